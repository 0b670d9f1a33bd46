"""Rational solutions: a bound for the denominator, then polynomial solutions."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from ..arithmetic.factors import Factor, exact_quotient
from ..arithmetic.linear_algebra import primitive
from ..arithmetic.modular import specializations
from ..arithmetic.number_field import active
from ..arithmetic.polynomials import Polynomial
from ..arithmetic.rational_functions import RationalFunction, common_denominator
from ..limits import limits
from .counting import count_solutions
from .operators import Operator
from .polynomial import Solution, degree_bound, polynomial_solutions
from .singularities import Places, crossings, end_classes, shift_classes

Bound = dict[Factor, Places]  # the order of the pole at each place of each class

_SMALL_DEGREE = 16  # up to here the exact solver is faster than a modular count
_LOW_DEGREE = 100


def _multiplicity(polynomial: Polynomial, factor: Factor, at_most: int) -> int:
    for count in range(at_most):
        polynomial = exact_quotient(polynomial, factor)
        if polynomial is None:
            return count
    return at_most


def _pole_orders(
    operator: Operator, representative: Factor, zeros: Places, poles: Places, places: range
) -> Places:
    """
    Bounds on the poles of a solution in one class, found by solving for one end of the operator.

    Rising ``places`` solve for the first term and falling ones for the last; ``zeros`` are
    those of its coefficient, and ``poles`` those of the right side.
    """
    solved = 0 if places.step > 0 else operator.order
    others = [(i, c.numerator) for i, c in enumerate(operator.coefficients) if c and i != solved]
    orders: Places = {}
    near_zero = {place + i * places.step for place in zeros for i in range(operator.order + 1)}
    for place in places:
        worst = poles.get(place, 0)
        for i, coefficient in others:
            order = orders.get(place - i, 0)
            if order > worst and place in near_zero:
                factor = representative.shift(operator.slot, place)
                order -= _multiplicity(coefficient, factor, order - worst)
            worst = max(worst, order)
        orders[place - solved] = worst + zeros.get(place, 0)
    return orders


def universal_bound(operator: Operator, sides: Sequence[RationalFunction]) -> Bound:
    """Abramov's bound on the poles of all rational solutions of a normalized operator."""
    first, last = end_classes(operator, {})
    given = shift_classes(common_denominator(sides), operator.slot)
    bound = {}
    for factor in [*first, *(f for f in given if f not in first)]:
        poles = given[factor]
        low = min([*first[factor], *poles])
        high = max([*last[factor], *poles], default=low - 1)
        if places := range(low, high - operator.order + 1):
            limits.check("shift_distance", high - low, "the distance between two poles")
            rising = _pole_orders(operator, factor, first[factor], poles, range(low, high + 1))
            falling = _pole_orders(operator, factor, last[factor], poles, range(high, low - 1, -1))
            bound[factor] = {place: min(rising[place], falling[place]) for place in places}
    return bound


def bound_degree(bound: Bound, slot: int) -> int:
    return sum(factor.degrees[slot] * sum(places.values()) for factor, places in bound.items())


def reciprocal_of(bound: Bound, slot: int) -> RationalFunction:
    """One over the denominator with these poles."""
    poles = ((f, place, order) for f, places in bound.items() for place, order in places.items())
    return RationalFunction.of_factors({f.shift(slot, j): -order for f, j, order in poles if order})


def _solutions_within(
    operator: Operator, sides: Sequence[RationalFunction], bound: Bound, highest: float = inf
) -> list[Solution]:
    slot, count = operator.slot, operator.order + 1
    reciprocal = reciprocal_of(bound, slot)
    fractions = [
        *(c * reciprocal.shift(slot, i) for i, c in enumerate(operator.coefficients)),
        *sides,
    ]
    common = common_denominator(fractions)
    cleared = [RationalFunction(active.field.reduce(f.numerator_over(common))) for f in fractions]
    numerators = polynomial_solutions(Operator(cleared[:count], slot), cleared[count:], highest)
    return [Solution(value * reciprocal, weights) for value, weights in numerators]


def _most_solutions(
    operator: Operator, sides: Sequence[RationalFunction], bound: Bound, degree: int
) -> int:
    """A bound on the dimension: independent solutions have independent images modulo a prime."""
    slot, count = operator.slot, operator.order + 1
    cleared = [c.numerator for c in primitive([*operator.coefficients, *sides])]
    specialize = next(s for s in specializations(slot) if not s(cleared[count - 1]).is_zero())
    quotient = [
        (specialize(factor.shift(slot, place).polynomial), power)
        for factor, orders in bound.items()
        for place in range(min(orders), max(orders) + 2)
        if (power := orders.get(place, 0) - orders.get(place - 1, 0))
    ]
    images = [specialize(polynomial) for polynomial in cleared]
    return count_solutions(images[:count], images[count:], quotient, degree)


def _sharpened(operator: Operator, sides: Sequence[RationalFunction], bound: Bound) -> Bound:
    """The poles that the modular images of solutions can have."""
    return {
        factor: {j: max(0, min(rising.at(j), falling.at(j))) for j in bound[factor]}
        for factor, (rising, falling) in crossings(operator, sides, bound).items()
    }


def _without_long_runs(orders: Places) -> Places:
    """The poles near a place where their order changes."""
    return {
        place: order
        for place, order in orders.items()
        if any(orders.get(place + step) != order for step in range(-_SMALL_DEGREE, _SMALL_DEGREE))
    }


def _solutions_by_count(
    operator: Operator, sides: Sequence[RationalFunction], bound: Bound, degree: int
) -> list[Solution]:
    """Try small denominators and degrees first, and stop when no solution can be missing."""
    slot = operator.slot
    most = _most_solutions(operator, sides, bound, degree + bound_degree(bound, slot))
    if not most:
        return []
    sharp = _sharpened(operator, sides, bound)
    short = {factor: _without_long_runs(orders) for factor, orders in sharp.items()}
    attempts = [(short, bound_degree(short, slot) + _LOW_DEGREE), (sharp, inf), (bound, inf)]
    for poles, highest in attempts:
        if len(solutions := _solutions_within(operator, sides, poles, highest)) == most:
            break
    return solutions


def normalized_sides(
    operator: Operator, right_sides: Sequence[RationalFunction]
) -> Sequence[RationalFunction]:
    """The right sides of the same equations for ``operator.normalized``."""
    slot, step = operator.slot, operator.lowest_shift
    if not right_sides or operator.normalized is operator:
        return right_sides
    scale = operator.normalized.coefficients[0] / operator.coefficients[step].shift(slot, -step)
    return [side.shift(slot, -step) * scale for side in right_sides]


def rational_solutions(
    operator: Operator, right_sides: Sequence[RationalFunction] = ()
) -> list[Solution]:
    """A basis of the solutions whose value is rational; those with zero weights come first."""
    normal, sides = operator.normalized, normalized_sides(operator, right_sides)
    degree = degree_bound(normal, sides)
    if degree is None and not sides:
        return []
    bound = universal_bound(normal, sides)
    poles = bound_degree(bound, normal.slot)
    if normal.order and degree is not None and max(poles, degree + poles) > _SMALL_DEGREE:
        return _solutions_by_count(normal, sides, bound, degree)
    return _solutions_within(normal, sides, bound)
