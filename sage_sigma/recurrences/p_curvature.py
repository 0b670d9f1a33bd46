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

from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF

from ..arithmetic.flint_types import nmod_poly
from ..arithmetic.modular import Image, specializations
from .operators import Operator

_FIRST_PRIME = 11
_TRIALS = 6


def _curvature(coefficients: Sequence[Image], prime: int) -> Any:
    """The matrix of ``E^p``, times the product of the shifts of the last coefficient."""
    order, ring = len(coefficients) - 1, GF(prime)["x"]
    windows = [[nmod_poly([int(i == j)], prime) for i in range(order)] for j in range(order)]
    for step in range(prime):
        *lower, leading = (c.compose(nmod_poly([step, 1], prime)) for c in coefficients)
        for window in windows:
            following = -sum(c * value for c, value in zip(lower, window))
            window[:] = [*(value * leading for value in window[1:]), following]
    return matrix(ring, [[ring([*map(int, c.coeffs())]) for c in window] for window in windows])


def _in_invariant(polynomial: Any, prime: int) -> Any:
    """A polynomial whose coefficients are polynomials in ``x^p - x``, as one in two variables."""
    x, terms = polynomial.base_ring().gen(), {}
    for power, coefficient in enumerate(polynomial):
        for degree in range(coefficient.degree() // prime + 1):
            coefficient, digit = coefficient.quo_rem(x**prime - x)
            terms[power, degree] = digit[0]
    return GF(prime)["e", "t"](terms)


def _may_split(irreducible: Any, prime: int) -> bool:
    """A product of conjugate linear factors stays a power of one factor at each value of ``t``."""
    return all(len(irreducible.subs(t=t).factor()) == 1 for t in range(prime))


def excludes_first_order_factors(operator: Operator) -> bool:
    """``True`` proves that a normalized operator has no hypergeometric solution."""
    trials = (
        ([specialize(c.numerator) for c in operator.coefficients], specialize.prime)
        for specialize in specializations(operator.slot, _FIRST_PRIME)
    )
    usable = (trial for trial in trials if not any(trial[0][i].is_zero() for i in (0, -1)))
    for images, prime in islice(usable, _TRIALS):
        polynomial = _in_invariant(_curvature(images, prime).charpoly("e", algorithm="df"), prime)
        if not any(_may_split(factor, prime) for factor, _ in polynomial.factor()):
            return True
    return False
