"""The public calls for indefinite and parameterized telescoping."""

from __future__ import annotations

from typing import Any

from sage.symbolic.expression import Expression

from ..answers.intake import Intake
from ..errors import UnsupportedError
from ..solvers.towers.telescopers import WrittenTelescoper
from ..supervision import time_limited
from ..translation.parameters import default_parameters
from ..translation.parent_elements import as_elements
from ..translation.workspace import as_symbol
from .engines import find_telescopers


def _solve(summands: Any, k: Any, monic: bool) -> list[WrittenTelescoper]:
    intake = Intake(variable := as_symbol(k, "the variable"))
    expressions = [intake.expression(f) for f in summands]
    others = [s for s in default_parameters(expressions) if str(s) != str(variable)]
    intake.warn()
    return find_telescopers(expressions, [*others[::-1], variable], monic)


@time_limited
def parameterized_telescope(
    summands: Any, k: Any = None, *, timeout: float | None = None
) -> list[WrittenTelescoper]:
    """
    A basis of the ``(constants, g)`` with ``sum(c[i] * summands[i]) == g(k+1) - g(k)``.

    The constants are free of ``k`` and not all zero, and ``g`` uses no sums beyond those that
    the summands consist of. The equation holds wherever all its terms are defined. An empty
    list is a proof that there is no solution.

    EXAMPLES::

        sage: n, k = var('n k')
        sage: parameterized_telescope([binomial(n, k), binomial(n + 1, k)], k)
        [([-2, 1], -k*binomial(n + 1, k)/(n + 1))]
        sage: parameterized_telescope([1/k, 1/k^2], k)
        []
    """
    if not isinstance(summands, list | tuple):
        raise UnsupportedError("the summands must be given as a list")
    if elements := as_elements(summands, k):
        return elements[0].parent().parameterized_telescope(elements)
    return _solve(summands, k, False)


@time_limited
def telescope(f: Any, k: Any = None, *, timeout: float | None = None) -> Expression | None:
    """
    A ``g`` with ``f(k) == g(k+1) - g(k)`` that uses no sums beyond those that ``f`` consists of.

    ``None`` is a proof that there is none. ``sigma_reduce`` of the sum adds the sums it needs.
    An element of a ``DifferenceRing`` or ``PiSigmaField`` needs no ``k``, and gets an element.

    EXAMPLES::

        sage: k = var('k')
        sage: telescope(k*factorial(k), k)
        factorial(k)
        sage: telescope(S(1, k), k)
        k*S(1, k) - k
        sage: telescope(1/k, k) is None
        True
    """
    if elements := as_elements([f], k):
        return elements[0].parent().telescope(*elements)
    found = _solve([f], k, True)
    return found[0][1] if found else None
