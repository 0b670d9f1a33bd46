"""
A proof that an operator has no first-order right factor, from its image modulo a small prime.

If the first and last coefficients survive a specialization, so does a factor ``E - q`` over the
algebraic closure. Modulo ``p``, the power ``E^p`` acts linearly on solutions, and then has
the eigenvalue ``q(x) * ... * q(x+p-1)``, a rational function of ``t = x^p - x``
(Cluzeau and van Hoeij, AAECC 17, 2006).
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any

from ..arithmetic.flint_types import nmod_mpoly_ctx, nmod_poly
from ..arithmetic.modular import Image, specializations
from .operators import Operator

_FIRST_PRIME = 11
_TRIALS = 6

Matrix = list[list[Image]]


def _curvature(coefficients: Sequence[Image], prime: int) -> Matrix:
    """The matrix of ``E^p``, times the product of the shifts of the last coefficient."""
    order = len(coefficients) - 1
    windows = [[nmod_poly([int(i == j)], prime) for i in range(order)] for j in range(order)]
    for step in range(prime):
        *lower, leading = (c.compose(nmod_poly([step, 1], prime)) for c in coefficients)
        for window in windows:
            following = -sum(c * value for c, value in zip(lower, window))
            window[:] = [*(value * leading for value in window[1:]), following]
    return windows


def _characteristic_polynomial(matrix: Matrix) -> list[Image]:
    """The coefficients, the leading one first, by Berkowitz's method."""
    one = matrix[0][0] ** 0
    result = [one]
    for size, row in enumerate(matrix):
        column, series = [matrix[i][size] for i in range(size)], [one, -row[size]]
        for _ in range(size):
            series.append(-sum(a * b for a, b in zip(row, column)))
            column = [sum(a * b for a, b in zip(matrix[i], column)) for i in range(size)]
        result = [
            sum(c * series[k - j] for j, c in enumerate(result[: k + 1])) for k in range(size + 2)
        ]
    return result


def _in_invariant(coefficients: Sequence[Image], prime: int) -> Any:
    """A polynomial whose coefficients are polynomials in ``x^p - x``, as one in two variables."""
    invariant = nmod_poly([0, -1, *[0] * (prime - 2), 1], prime)
    terms = {}
    for power, coefficient in enumerate(reversed(coefficients)):
        for degree in range(coefficient.degree() // prime + 1):
            coefficient, digit = divmod(coefficient, invariant)
            terms[power, degree] = int(digit[0])
    return nmod_mpoly_ctx.get(("e", "t"), modulus=prime).from_dict(terms)


def _may_split(irreducible: Any, prime: int) -> bool:
    """A product of conjugate linear factors stays a power of one factor at each value of ``t``."""
    return all(len(irreducible.subs({"t": t}).factor()[1]) == 1 for t in range(prime))


def excludes_first_order_factors(operator: Operator) -> bool:
    """``True`` proves that a normalized operator has no hypergeometric solution."""
    trials = (
        ([specialize(c.numerator) for c in operator.coefficients], specialize.prime)
        for specialize in specializations(operator.slot, _FIRST_PRIME)
    )
    usable = (trial for trial in trials if not any(trial[0][i].is_zero() for i in (0, -1)))
    for images, prime in islice(usable, _TRIALS):
        polynomial = _in_invariant(_characteristic_polynomial(_curvature(images, prime)), prime)
        if not any(_may_split(factor, prime) for factor, _ in polynomial.factor()[1]):
            return True
    return False
