"""All d'Alembertian solutions of a recurrence over a tower, which grows to hold them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...errors import UnsupportedError, VerificationError
from ...rings.towers.pairs import ONE_PAIR, ZERO_PAIR, Pair
from ...rings.towers.tower import Tower
from ...telescoping.karr.operators import Operator, twisted
from ...telescoping.karr.solver import separated, solve
from .alternating import right_quotient, without_right_factor
from .factors import factor


class GrowingTower(Protocol):
    @property
    def tower(self) -> Tower:
        """The generators so far."""

    def product(self, quotient: Pair) -> Pair:
        """A unit ``h`` with ``sigma(h) = quotient * h``."""

    def sum(self, summand: Pair) -> Pair:
        """A ``g`` with ``sigma(g) - g = summand``."""


class Solutions(NamedTuple):
    """A basis of the d'Alembertian kernel, and one solution, or ``None`` if there is none."""

    homogeneous: list[Pair]
    particular: Pair | None


def _in_field(tower: Tower, operator: Operator, side: RationalFunction) -> RationalFunction | None:
    for (weight,), value in separated(solve(tower.plain, operator, [side]))[1]:
        return value / weight
    return None


def _factor(tower: Tower, monic: Sequence[Pair]) -> tuple[list[Pair], list[Pair]]:
    """The quotients of the first-order right factors, and the monic operator that is left."""
    quotients: list[Pair] = []
    is_plain = all(c.is_plain and tower.is_over_plain(c) for c in monic)
    if is_plain:
        found, rest = factor(tower.plain, tuple(c.even for c in monic))
        quotients, monic = [*map(Pair.of, found)], [*map(Pair.of, rest)]
    if len(monic) == 1 or _is_double_step(monic) or (is_plain and len(monic) > 3):
        return quotients, list(monic)
    try:
        quotient = right_quotient(tower, monic)
    except UnsupportedError:
        if not is_plain:
            raise
        quotient = None  # the search without signs has already proved what is promised
    if quotient is None:
        return quotients, list(monic)
    others, left = _factor(tower, without_right_factor(tower, monic, quotient))
    return [*quotients, quotient, *others], left


def _is_double_step(monic: Sequence[Pair]) -> bool:
    return len(monic) == 3 and monic[0].is_unit and not monic[1]


def _interlaced(builder: GrowingTower, quotient: Pair, rhs: Pair) -> Solutions:
    """The solutions of ``sigma^2(y) = quotient*y + rhs``, one parity at a time."""
    kernel, particular = [], ZERO_PAIR
    for indicator in (Pair(ONE, ZERO), Pair(ZERO, ONE)):
        product = builder.product(indicator * (quotient - ONE_PAIR) + ONE_PAIR)
        kernel.append(indicator * product)
        particular += kernel[-1] * builder.sum(indicator * rhs / (quotient * product))
    return Solutions(kernel, particular)


def _solve_rest(builder: GrowingTower, rest: Sequence[Pair], rhs: Pair) -> Solutions:
    """Without hypergeometric solutions, a new sum or product cannot occur in a solution."""
    if _is_double_step(rest):
        return _interlaced(builder, -rest[0], rhs)
    if len(rest) == 1 or not rhs:
        return Solutions([], rhs)
    tower = builder.tower
    if not all(map(tower.is_over_plain, (rhs, *rest))) or not all(c.is_plain for c in rest):
        raise UnsupportedError("an irreducible recurrence with a right side has signs")
    plain, alternating = (
        _in_field(tower, twisted(tower.plain, tuple(c.even for c in rest), sign), side)
        for sign, side in zip((ONE, -ONE), rhs.parts())
    )
    return Solutions(
        [], None if plain is None or alternating is None else Pair.of(plain, alternating)
    )


def _preimage(builder: GrowingTower, products: Sequence[Pair], image: Pair) -> Pair:
    """Undo first-order factors: ``y = h*g`` has the image ``sigma(h) * (sigma(g) - g)``."""
    for product in reversed(products):
        image = product * builder.sum(image / builder.tower.shift(product))
    return image


def image_of(tower: Tower, coefficients: Sequence[Pair], element: Pair) -> Pair:
    return Pair.sum(c * tower.shift(element, i) for i, c in enumerate(coefficients) if c)


def dalembertian_solutions(
    builder: GrowingTower, coefficients: Sequence[Pair], rhs: Pair
) -> Solutions:
    """The ``y`` with ``sum(coefficients[i] * sigma^i(y)) = rhs``."""
    places = [i for i, coefficient in enumerate(coefficients) if coefficient]
    step, leading = places[0], coefficients[places[-1]]
    if not leading.is_unit:
        raise UnsupportedError("the order of the recurrence depends on the parity")
    monic = [c / leading for c in coefficients[step : places[-1] + 1]]
    quotients, rest = _factor(builder.tower, monic)
    products = [builder.product(quotient) for quotient in quotients]
    others, image = _solve_rest(builder, rest, rhs / leading)
    kernel = [_preimage(builder, products[:i], h) for i, h in enumerate(products)]
    kernel += [_preimage(builder, products, other) for other in others]
    special = [] if image is None else [_preimage(builder, products, image)]
    kernel, special = ([builder.tower.shift(y, -step) for y in ys] for ys in (kernel, special))
    checks = [*((y, ZERO_PAIR) for y in kernel), *((y, rhs) for y in special)]
    if any(image_of(builder.tower, coefficients, y) != side for y, side in checks):
        raise VerificationError("a solution does not satisfy the recurrence")
    return Solutions(kernel, special[0] if special else None)
