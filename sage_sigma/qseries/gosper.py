"""
Parameterized telescoping of the multiples of one product.

In Gosper's form of the equation the unknown is a polynomial without the factors that every
certificate has. With many symbols that is far smaller than what Karr's bounds alone would leave.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ..arithmetic.factors import Factor
from ..arithmetic.linear_algebra import primitive
from ..arithmetic.rational_functions import ONE, RationalFunction, common_denominator
from ..karr.equivalence import place_of, shifted_factor
from ..karr.fields import Field
from ..karr.solver import solve
from ..recurrences.polynomial import Solution


def _moving(field: Field, factors: dict[Factor, int]) -> dict[Factor, int]:
    return {f: e for f, e in factors.items() if field.holding(f.slots).moves(f)}


def _polynomial_part(field: Field, quotient: RationalFunction) -> RationalFunction:
    """The ``c`` such that in ``quotient * c/sigma(c)`` no zero is a forward shift of a pole."""
    factors, part = _moving(field, quotient.factored()[1]), Counter[Factor]()
    places = {factor: place_of(field.holding(factor.slots), factor) for factor in factors}
    pairs = [
        (places[zero].step - places[pole].step, zero, pole)
        for zero in factors
        for pole in factors
        if factors[zero] > 0 > factors[pole] and places[zero][0] is places[pole][0]
    ]
    for distance, zero, pole in sorted(pairs, key=lambda pair: pair[0]):
        if distance > 0 and (count := min(factors[zero], -factors[pole])):
            factors[zero], factors[pole] = factors[zero] - count, factors[pole] + count
            level = field.holding(pole.slots)
            part.update({shifted_factor(level, pole, i): count for i in range(distance)})
    return RationalFunction.of_factors(part)


def parameterized_gosper(
    field: Field, quotient: RationalFunction, sides: Sequence[RationalFunction]
) -> Solution | None:
    """
    Coprime weights ``c``, the last not zero, and a ``g`` with
    ``quotient * sigma(g) - g = sum(c[i] * sides[i])``.
    """
    frame = RationalFunction(ONE.numerator, _moving(field, common_denominator(sides)))
    frame /= _polynomial_part(field, quotient * field.shift(frame) / frame)
    ratio = quotient * field.shift(frame) / frame
    below = RationalFunction.of_factors(_moving(field, ratio.denominator))
    earlier = field.shift(below, -1)
    for value, weights in solve(field, (-earlier, ratio * below), [f / frame for f in sides]):
        if weights[-1]:
            coprime = primitive(weights)
            return Solution(value * (coprime[-1] / weights[-1]) * earlier * frame, coprime)
    return None
