"""
Parameterized linear difference equations of any order in a ΠΣ*-field.

The bounds leave a polynomial in the top generator. Its coefficients, from the highest down,
satisfy equations of the same kind in the field below.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.linear_algebra import RelationFinder, relations
from ..arithmetic.polynomials import GENERATORS
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction, common_denominator
from ..limits import limits
from .degrees import highest_power, lowest_power
from .denominators import denominator_bound
from .fields import Field, cached_in_field, combination
from .operators import (
    DIFFERENCE,
    TowerOperator,
    TowerSolution,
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


def _divided(sides: Sides, divisor: RationalFunction) -> list[TowerSolution]:
    inverse = divisor.inverse()
    return [TowerSolution(_unit(i, len(sides)), side * inverse) for i, side in enumerate(sides)]


def _with_value_zero(field: Field, sides: Sides) -> list[TowerSolution]:
    return [TowerSolution(tuple(relation), ZERO) for relation in field.constant_relations(sides)]


def _among_constants(field: Field, operator: TowerOperator, sides: Sides) -> list[TowerSolution]:
    if total := RationalFunction.sum(operator):
        return _divided(sides, total)
    return [TowerSolution((ZERO,) * len(sides), ONE), *_with_value_zero(field, sides)]


def _top_coefficient(polynomial: RationalFunction, slot: int, degree: int) -> RationalFunction:
    """The coefficient of a power that no term exceeds."""
    if degree < 0:
        return ZERO
    top = divmod(polynomial.numerator, GENERATORS[slot] ** degree)[0]
    return RationalFunction.cancelled(top, polynomial.denominator)


def _polynomials(
    level: Field, operator: TowerOperator, sides: Sides, bound: int
) -> list[TowerSolution]:
    """The solutions of degree at most ``bound``; everything is a polynomial in the generator."""
    slot, (degree, top) = level.slot, end_operator(operator, level.slot)
    partial = [TowerSolution(_unit(i, len(sides)), ZERO) for i in range(len(sides))]
    residuals = list(sides)
    for power in range(bound, -1, -1):
        leading = [_top_coefficient(r, slot, degree + power) for r in residuals]
        steps = solve(level.below, twisted(level, top, level.alpha**power), leading)
        terms = [step.value * level.generator**power for step in steps]
        residuals = [
            combination(step.weights, residuals) - apply(level, operator, term)
            for step, term in zip(steps, terms)
        ]
        empty = TowerSolution((ZERO,) * len(sides), ZERO)
        earlier = [combined(step.weights, partial) if partial else empty for step in steps]
        partial = [TowerSolution(s.weights, s.value + term) for s, term in zip(earlier, terms)]
    return [combined(relation, partial) for relation in level.constant_relations(residuals)]


def _within_bounds(level: Field, operator: TowerOperator, sides: Sides) -> list[TowerSolution]:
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
    return [TowerSolution(weights, value * frame) for weights, value in found]


def _solve_monic(field: Field, operator: TowerOperator, sides: Sides) -> list[TowerSolution]:
    return (_within_bounds if field.height else _among_constants)(field, operator, sides)


@cached_in_field
def _kernel(field: Field, operator: TowerOperator) -> list[TowerSolution]:
    return [TowerSolution((), ONE)] if operator == DIFFERENCE else _solve_monic(field, operator, [])


def solve(field: Field, operator: TowerOperator, sides: Sides) -> list[TowerSolution]:
    """A basis of the ``(c, y)`` with ``operator(y) = sum(c[i] * sides[i])``; not all are zero."""
    step, operator = trimmed(operator)
    if len(operator) == 1:
        found = _divided(sides, operator[0])
    else:
        inverse = operator[-1].inverse()
        monic = tuple(c * inverse for c in operator)
        present = [side * inverse for side in sides if side]
        found = [TowerSolution(_unit(i, len(sides)), ZERO) for i, f in enumerate(sides) if not f]
        for weights, value in (
            _solve_monic(field, monic, present) if present else _kernel(field, monic)
        ):
            given = iter(weights)
            found.append(TowerSolution(tuple(next(given) if f else ZERO for f in sides), value))
    return (
        [TowerSolution(weights, field.shift(value, -step)) for weights, value in found]
        if step
        else found
    )


def separated(
    solutions: Sequence[TowerSolution],
) -> tuple[list[RationalFunction], list[TowerSolution]]:
    """A basis of the values with weights zero, and solutions with independent weights."""
    vectors = [dict(enumerate(solution.weights)) for solution in solutions]
    finder = RelationFinder()
    independent = [s for s, vector in zip(solutions, vectors) if finder.add(vector) is None]
    return [combined(relation, solutions).value for relation in relations(vectors)], independent
