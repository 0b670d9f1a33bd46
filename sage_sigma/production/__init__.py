"""
Thousands of sums to one result, on one machine or a cluster; see ``doc/production.md``.

The method is that of SumProduction, in C. Schneider's survey *Modern Summation Methods for Loop
Integrals in Quantum Field Theory*: merge the sums into a few master sums, evaluate each in a
process of its own into a job directory, and add the results.

EXAMPLES::

    sage: n, k = var('n k')
    sage: sums = Sum(binomial(n, k), k, 0, n) + Sum(k*binomial(n, k), k, 0, n)
    sage: compact, directory = reduce_multi_sums(sums), tmp_dir()
    sage: process_each_sum(compact, directory).is_complete
    True
    sage: combine_expression(compact, directory).at(n=4)
    48
"""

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
