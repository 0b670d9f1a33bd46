"""
Parameterized linear difference equations of any order in a ΠΣ*-field.

The bounds leave a polynomial in the top generator. Its coefficients, from the highest down,
satisfy equations of the same kind in the field below.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.linear_algebra import relations
from ..arithmetic.polynomials import GENERATORS
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction, common_denominator
from ..limits import limits
from ..recurrences.polynomial import Solution
from .degrees import highest_power, lowest_power
from .denominators import denominator_bound
from .fields import Field, cached_in_field, combination
from .operators import (
    DIFFERENCE,
    TowerOperator,
    apply,
    combined,
    end_operator,
    shifts_of,
    trimmed,
    twisted,
)

Sides = Sequence[RationalFunction]


def _unit(place: int, length: int) -> tuple[RationalFunction, ...]:
    return tuple(ONE if i == place else ZERO for i in range(length))


def _divided(sides: Sides, divisor: RationalFunction) -> list[Solution]:
    inverse = divisor.inverse()
    return [Solution(side * inverse, _unit(i, len(sides))) for i, side in enumerate(sides)]


def _with_value_zero(field: Field, sides: Sides) -> list[Solution]:
    return [Solution(ZERO, relation) for relation in field.constant_relations(sides)]


def _among_constants(field: Field, operator: TowerOperator, sides: Sides) -> list[Solution]:
    if total := RationalFunction.sum(operator):
        return _divided(sides, total)
    return [Solution(ONE, [ZERO] * len(sides)), *_with_value_zero(field, sides)]


def _top_coefficient(polynomial: RationalFunction, slot: int, degree: int) -> RationalFunction:
    """The coefficient of a power that no term exceeds."""
    if degree < 0:
        return ZERO
    top = divmod(polynomial.numerator, GENERATORS[slot] ** degree)[0]
    return RationalFunction.cancelled(top, polynomial.denominator)


def _polynomials(level: Field, operator: TowerOperator, sides: Sides, bound: int) -> list[Solution]:
    """The solutions of degree at most ``bound``; everything is a polynomial in the generator."""
    slot, (degree, top) = level.slot, end_operator(operator, level.slot)
    partial = [Solution(ZERO, _unit(i, len(sides))) for i in range(len(sides))]
    residuals = list(sides)
    for power in range(bound, -1, -1):
        leading = [_top_coefficient(r, slot, degree + power) for r in residuals]
        steps = solve(level.below, twisted(level, top, level.alpha**power), leading)
        terms = [step.value * level.generator**power for step in steps]
        residuals = [
            combination(step.weights, residuals) - apply(level, operator, term)
            for step, term in zip(steps, terms)
        ]
        empty = Solution(ZERO, [ZERO] * len(sides))
        earlier = [combined(step.weights, partial) if partial else empty for step in steps]
        partial = [Solution(s.value + term, s.weights) for s, term in zip(earlier, terms)]
    return [combined(relation, partial) for relation in level.constant_relations(residuals)]


def _within_bounds(level: Field, operator: TowerOperator, sides: Sides) -> list[Solution]:
    """Put in ``y = z * t^lowest / D`` and clear the denominators."""
    slot = level.slot
    highest = highest_power(level, operator, sides, solve)
    lowest = lowest_power(level, operator, sides)
    if highest is None or lowest is None:
        return _with_value_zero(level, sides)
    poles = RationalFunction(ONE.numerator, denominator_bound(level, operator, sides))
    frame = poles * level.generator**lowest
    bound = highest - frame.degree(slot)
    limits.check("shift_distance", bound, "the degree of a solution")
    if bound < 0:
        return _with_value_zero(level, sides)
    framed = [c * f for c, f in zip(operator, shifts_of(level, frame, len(operator)))]
    denominator = common_denominator([*framed, *sides])
    scale = RationalFunction.of_factors({f: e for f, e in denominator.items() if slot in f.slots})
    found = _polynomials(level, tuple(c * scale for c in framed), [f * scale for f in sides], bound)
    return [Solution(value * frame, weights) for value, weights in found]


def _solve_monic(field: Field, operator: TowerOperator, sides: Sides) -> list[Solution]:
    return (_within_bounds if field.height else _among_constants)(field, operator, sides)


@cached_in_field
def _kernel(field: Field, operator: TowerOperator) -> list[Solution]:
    return [Solution(ONE, [])] if operator == DIFFERENCE else _solve_monic(field, operator, [])


def solve(field: Field, operator: TowerOperator, sides: Sides) -> list[Solution]:
    """A basis of the ``(y, c)`` with ``operator(y) = sum(c[i] * sides[i])``; not all are zero."""
    step, operator = trimmed(operator)
    if len(operator) == 1:
        found = _divided(sides, operator[0])
    else:
        inverse = operator[-1].inverse()
        monic = tuple(c * inverse for c in operator)
        present = [side * inverse for side in sides if side]
        found = [Solution(ZERO, _unit(i, len(sides))) for i, f in enumerate(sides) if not f]
        for value, weights in (
            _solve_monic(field, monic, present) if present else _kernel(field, monic)
        ):
            given = iter(weights)
            found.append(Solution(value, [next(given) if f else ZERO for f in sides]))
    return [Solution(field.shift(y, -step), c) for y, c in found] if step else found


def separated(
    solutions: Sequence[Solution],
) -> tuple[list[RationalFunction], list[Solution]]:
    """A basis of the values with weights zero, and solutions with independent weights."""
    vectors = [dict(enumerate(solution.weights)) for solution in solutions]
    found = {max(i for i, c in enumerate(r) if c): r for r in relations(vectors)}
    independent = [solution for i, solution in enumerate(solutions) if i not in found]
    return [combined(relation, solutions).value for relation in found.values()], independent


def particular(
    field: Field, operator: TowerOperator, side: RationalFunction
) -> RationalFunction | None:
    """A ``y`` in the field with ``operator(y) = side``, if there is one."""
    return next((y / c for y, (c,) in solve(field, operator, [side]) if c), None)
