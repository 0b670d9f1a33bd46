"""
Symbolic summation in difference rings for SageMath.

EXAMPLES::

    sage: from sage_sigma import *
    sage: n, k = var('n k')
    sage: evaluate_multi_sum(binomial(n, k) * S(1, k), [(k, 0, n)])
    2^n*(S(1, n) - S((1,), (1/2,), n))
"""

from . import _bootstrap  # noqa: F401  (must run before any import from Sage or flint)

# isort: split
from . import _moved
from .answers.closed_form import ClosedForm
from .answers.recurrence import Recurrence
from .answers.series import LaurentExpansion
from .answers.solutions import RecurrenceSolutions
from .api.asymptotics import asymptotic_expansion
from .api.continuation import analytic_continuation, pole_expansion
from .api.difference_ring import DifferenceRing
from .api.evaluation import evaluate_multi_sum, series_for_product, sigma_reduce, to_s_sums
from .api.identities import prove_identity
from .api.integrals import integral_to_sums
from .api.mellin import inverse_mellin_transform, mellin_convolution, mellin_transform
from .api.polylogarithms import polylog_integral, polylog_reduce, polylog_series
from .api.solving import (
    find_linear_combination,
    generate_recurrence,
    guess_recurrence,
    solve_recurrence,
)
from .api.systems import series_coefficients, solve_differential_system, solve_recurrence_system
from .api.telescopers import parameterized_telescope, telescope
from .arithmetic.number_field import clear_caches
from .errors import (
    DivergentSumError,
    LimitError,
    NoClosedFormError,
    ParseError,
    PoleError,
    SigmaError,
    UnsupportedError,
    VerificationError,
)
from .formats import expression_names, read_expression, write_expression
from .formats.exports import to_sympy
from .formats.ginac import from_ginac, to_ginac
from .formats.matrices import read_matrix
from .karr.parent import NewConstantsError, PiSigmaField
from .notation.families.iterated_integrals import gpl, hpl
from .notation.functions import Product, S, Sum, pochhammer
from .notation.integrals import Integral
from .notation.parser import parse
from .notation.q_functions import qbinomial, qpochhammer
from .production import (
    CompactExpression,
    JobError,
    JobReport,
    combine_expression,
    job_status,
    process_each_sum,
    reduce_multi_sums,
)

__all__ = [
    "ClosedForm",
    "CompactExpression",
    "DifferenceRing",
    "DivergentSumError",
    "Integral",
    "JobError",
    "JobReport",
    "LaurentExpansion",
    "LimitError",
    "NewConstantsError",
    "NoClosedFormError",
    "ParseError",
    "PiSigmaField",
    "PoleError",
    "Product",
    "Recurrence",
    "RecurrenceSolutions",
    "S",
    "SigmaError",
    "Sum",
    "UnsupportedError",
    "VerificationError",
    "analytic_continuation",
    "asymptotic_expansion",
    "clear_caches",
    "combine_expression",
    "evaluate_multi_sum",
    "expression_names",
    "find_linear_combination",
    "from_ginac",
    "generate_recurrence",
    "gpl",
    "guess_recurrence",
    "hpl",
    "integral_to_sums",
    "inverse_mellin_transform",
    "job_status",
    "mellin_convolution",
    "mellin_transform",
    "parameterized_telescope",
    "parse",
    "pochhammer",
    "pole_expansion",
    "polylog_integral",
    "polylog_reduce",
    "polylog_series",
    "process_each_sum",
    "prove_identity",
    "qbinomial",
    "qpochhammer",
    "read_expression",
    "read_matrix",
    "reduce_multi_sums",
    "series_coefficients",
    "series_for_product",
    "sigma_reduce",
    "solve_differential_system",
    "solve_recurrence",
    "solve_recurrence_system",
    "telescope",
    "to_ginac",
    "to_s_sums",
    "to_sympy",
    "write_expression",
]


def __getattr__(name: str) -> object:
    return _moved.look_up("", name)
