"""A bound for the denominator of a solution, apart from the powers of a product generator."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..arithmetic.factors import Factor
from ..arithmetic.rational_functions import RationalFunction, common_denominator
from ..limits import limits
from ..recurrences.singularities import Places, by_class
from .equivalence import place_of, shifted_factor
from .fields import Field
from .operators import TowerOperator


def _classes(level: Field, exponents: Mapping[Factor, int]) -> dict[Factor, Places]:
    return by_class((place_of(level, f), e) for f, e in exponents.items() if level.moves(f))


def _sweep(valuations: Mapping[int, Places], poles: Places, end: int, places: range) -> Places:
    """
    Pole orders of ``y``, from those already known and the equation at each place in turn.

    The pole of ``a[end] * sigma^end(y)`` is no higher than that of another term or the right side.
    """
    orders: Places = {}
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
        i: _classes(
            level,
            c.factored()[1] if i in (0, order) else {f: -e for f, e in c.denominator.items()},
        )
        for i, c in enumerate(operator)
        if c
    }
    poles, bound = _classes(level, common_denominator(sides)), {}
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
