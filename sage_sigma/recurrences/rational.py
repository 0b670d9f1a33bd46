"""Rational solutions: a bound for the denominator, then polynomial solutions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ..arithmetic.factors import Factor, exact_quotient, factorize
from ..arithmetic.number_field import active
from ..arithmetic.polynomials import Polynomial
from ..arithmetic.rational_functions import RationalFunction, common_denominator
from ..limits import limits
from .operators import Operator
from .polynomial import Solution, polynomial_solutions

Places = dict[int, int]  # the multiplicity of each shift of a representative


def shift_classes(factors: Mapping[Factor, int], slot: int) -> dict[Factor, Places]:
    """The factors that hold the variable, by representative; other classes are empty."""
    classes: dict[Factor, Places] = defaultdict(dict)
    for factor, exponent in factors.items():
        if slot in factor.slots:
            representative, step = factor.shift_class(slot)
            classes[representative][step] = exponent
    return classes


def end_classes(operator: Operator) -> tuple[dict[Factor, Places], dict[Factor, Places]]:
    """The shift classes of the first and of the last coefficient of a normalized operator."""
    first, last = (factorize(operator.coefficients[i].numerator)[1] for i in (0, -1))
    return shift_classes(first, operator.slot), shift_classes(last, operator.slot)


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


def denominator_bound(operator: Operator, poles: Mapping[Factor, int]) -> dict[Factor, int]:
    """
    A multiple of the denominator of each rational ``y`` for which ``operator(y)`` has at most
    these poles. The operator is normalized.
    """
    slot = operator.slot
    first, last = end_classes(operator)
    given = shift_classes(poles, slot)
    bound = {}
    for representative in [*first, *(f for f in given if f not in first)]:
        right = given[representative]
        low = min([*first[representative], *right])
        high = max([*last[representative], *right], default=low - 1)
        if high - operator.order < low:
            continue
        limits.check("shift_distance", high - low, "the distance between two poles")
        rising, falling = range(low, high + 1), range(high, low - 1, -1)
        from_left = _pole_orders(operator, representative, first[representative], right, rising)
        from_right = _pole_orders(operator, representative, last[representative], right, falling)
        for place in range(low, high - operator.order + 1):
            if order := min(from_left[place], from_right[place]):
                bound[representative.shift(slot, place)] = order
    return bound


def rational_solutions(
    operator: Operator, right_sides: Sequence[RationalFunction] = ()
) -> list[Solution]:
    """A basis of the solutions whose value is rational; those with zero weights come first."""
    slot, normal = operator.slot, operator.normalized
    if right_sides and normal is not operator:
        step = operator.lowest_shift
        scale = normal.coefficients[0] / operator.coefficients[step].shift(slot, -step)
        right_sides = [side.shift(slot, -step) * scale for side in right_sides]
    bound = denominator_bound(normal, common_denominator(right_sides))
    reciprocal = RationalFunction.of_factors({factor: -e for factor, e in bound.items()})
    coefficients = [c * reciprocal.shift(slot, i) for i, c in enumerate(normal.coefficients)]
    fractions = [*coefficients, *right_sides]
    common = common_denominator(fractions)
    cleared = [RationalFunction(active.field.reduce(f.numerator_over(common))) for f in fractions]
    count = len(coefficients)
    numerators = polynomial_solutions(Operator(cleared[:count], slot), cleared[count:])
    return [Solution(value * reciprocal, weights) for value, weights in numerators]
