"""Polynomial solutions of a recurrence with polynomial coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb, inf
from typing import NamedTuple

from ..arithmetic.linear_algebra import relations
from ..arithmetic.polynomials import GENERATORS, ZERO_POLYNOMIAL
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..arithmetic.residues import root
from ..limits import limits
from .operators import Operator


class Solution(NamedTuple):
    """``operator(value) = sum(weights[i] * right_sides[i])`` with constant weights."""

    value: RationalFunction
    weights: Sequence[RationalFunction]


def split_top(polynomial: RationalFunction, slot: int) -> tuple[RationalFunction, RationalFunction]:
    """The leading coefficient in ``slot``, and the polynomial without its leading term."""
    top, lower = divmod(polynomial.numerator, GENERATORS[slot] ** polynomial.degree(slot))
    below = polynomial.denominator
    return RationalFunction.cancelled(top, below), RationalFunction.cancelled(lower, below)


def roots_in(polynomial: RationalFunction, slot: int) -> list[RationalFunction]:
    """The distinct roots in the field of constants."""
    return [root(f, slot) for f in polynomial.factored()[1] if f.degrees[slot] == 1]


def indicial_polynomial(operator: Operator) -> tuple[int, RationalFunction]:
    """
    ``gain`` and ``I``, in the operator's slot, with ``operator(x^d) = I(d) * x^(d + gain) + ...``.

    The coefficients are polynomials.
    """
    slot, x = operator.slot, RationalFunction.variable(operator.slot)
    numerators = [c.numerator for c in operator.coefficients]
    in_differences = [
        RationalFunction(sum((a * comb(i, j) for i, a in enumerate(numerators)), ZERO_POLYNOMIAL))
        for j in range(len(numerators))
    ]
    gain = max(b.degree(slot) - j for j, b in enumerate(in_differences) if b)
    indicial, falling = ZERO, ONE
    for j, b in enumerate(in_differences):
        if b and b.degree(slot) - j == gain:
            indicial += split_top(b, slot)[0] * falling
        falling *= x - j
    return gain, indicial


def free_degrees(indicial: RationalFunction, slot: int) -> list[int]:
    """The integer roots, in increasing order."""
    roots = (value.as_integer() for value in roots_in(indicial, slot))
    return sorted(value for value in roots if value is not None)


def degree_bound(operator: Operator, right_sides: Sequence[RationalFunction]) -> int | None:
    """A bound on the degree of rational solutions; ``None`` if only zero is left."""
    gain, indicial = indicial_polynomial(operator)
    forced = [side.degree(operator.slot) - gain for side in right_sides if side]
    return max(free_degrees(indicial, operator.slot) + forced, default=None)


class _TopReduction:
    """Division of polynomials by the images of the powers of the variable."""

    def __init__(self, operator: Operator) -> None:
        self.operator = operator
        self.gain, indicial = indicial_polynomial(operator)
        self.free = [d for d in free_degrees(indicial, operator.slot) if d >= 0]

    def image(self, degree: int) -> RationalFunction:
        limits.check("shift_distance", degree, "the degree of a polynomial solution")
        x = GENERATORS[self.operator.slot]
        terms = (c.numerator * (x + i) ** degree for i, c in enumerate(self.operator.coefficients))
        return RationalFunction(sum(terms, ZERO_POLYNOMIAL))

    def divide(
        self, polynomial: RationalFunction
    ) -> tuple[RationalFunction, dict[int, RationalFunction]]:
        """``y``, and the coefficients of ``polynomial - operator(y)``, which is linear in it."""
        slot = self.operator.slot
        x = RationalFunction.variable(slot)
        terms, remainder = [], {}
        while polynomial:
            degree = polynomial.degree(slot) - self.gain
            top, polynomial = split_top(polynomial, slot)
            if degree < 0 or degree in self.free:
                remainder[degree] = top
                continue
            pivot, lower = split_top(self.image(degree), slot)
            coefficient = top / pivot
            terms.append(coefficient * x**degree)
            polynomial -= coefficient * lower
        return RationalFunction.sum(terms), remainder


def polynomial_solutions(
    operator: Operator, right_sides: Sequence[RationalFunction] = (), highest: float = inf
) -> list[Solution]:
    """
    A basis of the solutions whose value is a polynomial; those with zero weights come first.

    The coefficients have no denominators, and the right sides none that hold the variable.
    Solutions of degree above ``highest`` may be left out.
    """
    reduction = _TopReduction(operator)
    x = RationalFunction.variable(operator.slot)
    values, remainders = [], []
    free = [degree for degree in reduction.free if degree <= highest]
    for degree in free:
        lower, remainder = reduction.divide(-reduction.image(degree))
        values.append(x**degree + lower)
        remainders.append(remainder)
    for value, remainder in map(reduction.divide, right_sides):
        values.append(value)
        remainders.append(remainder)
    return [
        Solution(RationalFunction.sum(a * y for a, y in zip(c, values)), c[len(free) :])
        for c in relations(remainders)
    ]
