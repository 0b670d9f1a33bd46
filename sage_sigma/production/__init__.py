"""Thousands of sums to one result, on one machine or a cluster; see ``doc/production.md``."""

from .combination import combine_expression
from .compact import CompactExpression
from .directory import JobReport, job_status
from .documents import JobError
from .processing import process_each_sum
from .reduction import reduce_multi_sums

__all__ = [
    "CompactExpression",
    "JobError",
    "JobReport",
    "combine_expression",
    "job_status",
    "process_each_sum",
    "reduce_multi_sums",
]
