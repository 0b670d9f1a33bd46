"""
The poles that solutions acquire where they cross the singularities of one shift class.

Solutions are carried across as power series at a root of the class, modulo a prime (van Hoeij,
JPAA 139, 1999). The *place* ``j`` of a class is its representative shifted by ``j``.
All operators here are normalized and of positive order.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from ..arithmetic.factors import Factor
from ..arithmetic.linear_algebra import primitive
from ..arithmetic.modular import Image, Specialization, specializations
from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import RationalFunction, common_denominator
from ..limits import limits
from .operators import Operator

Places = dict[int, int]  # a multiplicity for each place


def by_class(factors: Iterable[tuple[tuple[Factor, int], int]]) -> dict[Factor, Places]:
    """Exponents, each given with a representative and a place; other classes are empty."""
    classes: dict[Factor, Places] = defaultdict(dict)
    for (representative, step), exponent in factors:
        classes[representative][step] = exponent
    return classes


def shift_classes(factors: Mapping[Factor, int], slot: int) -> dict[Factor, Places]:
    """The factors that hold the variable, by representative."""
    return by_class((f.shift_class(slot), e) for f, e in factors.items() if slot in f.slots)


@field_cache
def _zeros(polynomial: RationalFunction) -> Counter[Factor]:
    return Counter(polynomial.factored()[1])


def end_classes(
    operator: Operator, poles: Mapping[Factor, int]
) -> tuple[dict[Factor, Places], dict[Factor, Places]]:
    """The zeros of the first and of the last coefficient, once multiplied by ``poles``."""
    first, last = (_zeros(operator.coefficients[i]) + Counter(poles) for i in (0, -1))
    return shift_classes(first, operator.slot), shift_classes(last, operator.slot)


class Sweep(NamedTuple):
    """The orders of the poles at ``places`` of the solutions that have none before them."""

    places: range
    orders: list[int]
    beyond: int  # the order at all later places; it is negative if they are zeros

    def at(self, place: int) -> int:
        if place in self.places:
            return self.orders[self.places.index(place)]
        return self.beyond if (place - self.places.start) * self.places.step > 0 else 0


class Crossing(NamedTuple):
    rising: Sweep
    falling: Sweep

    @property
    def growths(self) -> range:
        """The total multiplicities that the class can have in the quotient of a solution."""
        return range(-self.falling.beyond, self.rising.beyond + 1)


def _valuation(values: Iterable[Image], point: Image, modulus: Image) -> int:
    """The highest power of ``point`` that divides all values and the modulus."""
    for value in values:
        if not (value % modulus).is_zero():
            modulus = modulus.gcd(value)
    count = modulus.degree() // point.degree()
    while not (modulus % point**count).is_zero():
        count -= 1
    return count


class _LocalEquation(NamedTuple):
    """``sum(coefficients[i] * y[i]) = side`` as series in ``point``, modulo ``modulus``."""

    coefficients: Sequence[Image]
    sides: Sequence[Image]
    point: Image
    modulus: Image


def _pole_orders(equation: _LocalEquation, zeros: Places, places: range) -> list[int] | None:
    """
    The order of the pole of the last term in the equation at each place.

    ``None`` if the image of the last coefficient has other zeros there than ``zeros``.
    """
    coefficients, sides, point, modulus = equation
    one, order = point**0, len(coefficients) - 1
    sources = [one * 0] * order + list(sides)
    # Each window holds the latest values of one solution, times the divisor.
    windows = [[one * int(i == j) for i in range(order)] for j in range(len(sources))]
    divisor, passed, orders = one, 0, []
    for place in places:
        argument = one.left_shift(1) - place
        *lower, leading = (c.compose(argument) % modulus for c in coefficients)
        for window, source in zip(windows, sources):
            following = source.compose(argument) * divisor
            following -= sum(c * value for c, value in zip(lower, window))
            window[:] = [*(value * leading % modulus for value in window[1:]), following % modulus]
        divisor, passed = divisor * leading % modulus, passed + zeros.get(place, 0)
        orders.append(passed - _valuation((window[-1] for window in windows), point, modulus))
    return orders if divisor.gcd(modulus) == point**passed else None


def _cross(
    images: list[Image], order: int, point: Image, first: Places, last: Places
) -> Crossing | None:
    """The crossing of one class; the images of the sides follow those of the coefficients."""
    low, high = min([*first, *last]), max([*first, *last])
    limits.check("shift_distance", high - low, "the distance between two singularities")
    modulus = point ** (max(sum(first.values()), sum(last.values())) + 1)
    sides, sweeps = images[order + 1 :], []
    for coefficients, zeros, places, solved in (
        (images[order::-1], first, range(low, high + 1), 0),
        (images[: order + 1], last, range(high, low - 1, -1), order),
    ):
        orders = _pole_orders(_LocalEquation(coefficients, sides, point, modulus), zeros, places)
        if orders is None:
            return None
        found = range(places.start - solved, places.stop - solved, places.step)
        sweeps.append(Sweep(found, orders, max(([0] * order + orders)[-order:])))
    return Crossing(*sweeps)


def crossings_under(
    specialize: Specialization,
    operator: Operator,
    sides: Sequence[RationalFunction] = (),
    wanted: Iterable[Factor] | None = None,
) -> dict[Factor, Crossing] | None:
    """
    The crossing of each singular class (or each one wanted), for the image of the equation that
    ``operator(y)`` is in the span of the sides. ``None`` if singularities vanish or collide.
    """
    slot, order = operator.slot, operator.order
    first, last = end_classes(operator, common_denominator(sides))
    cleared = primitive([*operator.coefficients, *sides]) if sides else operator.coefficients
    images = [specialize(c.numerator) for c in cleared]
    if any(images[i].degree() != cleared[i].degree(slot) for i in (0, order)):
        return None
    found = {}
    for factor in sorted({*first, *last} if wanted is None else wanted, key=lambda f: f.text):
        point = specialize.monic(factor.polynomial)
        if (crossing := _cross(images, order, point, first[factor], last[factor])) is None:
            return None
        found[factor] = crossing
    return found


def crossings(
    operator: Operator,
    sides: Sequence[RationalFunction] = (),
    wanted: Collection[Factor] | None = None,
) -> dict[Factor, Crossing]:
    """``crossings_under`` the first specialization that suits."""
    trials = (crossings_under(s, operator, sides, wanted) for s in specializations(operator.slot))
    return next(found for found in trials if found is not None)
