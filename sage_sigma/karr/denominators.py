"""A bound for the denominator of a solution, apart from the powers of a product generator."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ..arithmetic.factors import Factor
from ..arithmetic.rational_functions import RationalFunction, common_denominator
from ..limits import limits
from .equivalence import place_of, shifted_factor
from .fields import Field
from .operators import TowerOperator

Orders = dict[int, int]  # by the place in one shift class


def _by_class(level: Field, exponents: Mapping[Factor, int]) -> dict[Factor, Orders]:
    classes: dict[Factor, Orders] = defaultdict(dict)
    for factor in filter(level.moves, exponents):
        representative, step = place_of(level, factor)
        classes[representative][step] = exponents[factor]
    return classes


def _sweep(valuations: Mapping[int, Orders], poles: Orders, end: int, places: range) -> Orders:
    """
    Pole orders of ``y``, from those already known and the equation at each place in turn.

    The pole of ``a[end] * sigma^end(y)`` is no higher than that of another term or the right side.
    """
    orders: Orders = {}
    for j in places:
        others = (orders.get(j - i, 0) - v.get(j, 0) for i, v in valuations.items() if i != end)
        orders[j - end] = max(0, valuations[end].get(j, 0) + max(poles.get(j, 0), *others))
    return orders


def denominator_bound(
    level: Field, operator: TowerOperator, sides: Sequence[RationalFunction]
) -> dict[Factor, int]:
    """Factors ``D`` such that ``D*y`` is a Laurent polynomial in the top generator."""
    order = len(operator) - 1
    valuations = {
        i: _by_class(
            level,
            c.factored()[1] if i in (0, order) else {f: -e for f, e in c.denominator.items()},
        )
        for i, c in enumerate(operator)
        if c
    }
    poles, bound = _by_class(level, common_denominator(sides)), {}
    for member in dict.fromkeys(f for classes in (poles, *valuations.values()) for f in classes):
        local = {i: classes.get(member, {}) for i, classes in valuations.items()}
        steps = [j for orders in (poles.get(member, {}), *local.values()) for j in orders]
        places = range(min(steps), max(steps) + 1)
        limits.check("shift_distance", len(places), "the distance between two poles")
        upwards = _sweep(local, poles.get(member, {}), 0, places)
        downwards = _sweep(local, poles.get(member, {}), order, places[::-1])
        for j in places:
            if exponent := min(upwards[j], downwards.get(j, 0)):
                bound[shifted_factor(level, member, j)] = exponent
    return bound
