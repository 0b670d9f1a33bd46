"""All d'Alembertian solutions of a recurrence over a tower, which grows to hold them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ...arithmetic.rational_functions import ONE, RationalFunction
from ...errors import UnsupportedError, VerificationError
from ...rings.towers.pairs import ZERO_PAIR, Pair
from ...rings.towers.tower import Tower
from ...telescoping.karr.operators import Operator, trimmed, twisted
from ...telescoping.karr.solver import separated, solve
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


def _solve_rest(tower: Tower, rest: Operator, rhs: Pair) -> Pair | None:
    """Without hypergeometric solutions, a new sum or product cannot occur in a solution."""
    if len(rest) == 1 or not rhs:
        return rhs / Pair.of(rest[0])
    if not tower.is_over_plain(rhs):
        raise UnsupportedError("the right side of an irreducible recurrence has alternating sums")
    plain, alternating = (
        _in_field(tower, twisted(tower.plain, rest, sign), side)
        for sign, side in zip((ONE, -ONE), rhs.parts())
    )
    return None if plain is None or alternating is None else Pair.of(plain, alternating)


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
    leading = next(c for c in reversed(coefficients) if c)
    if not leading.is_unit:
        raise UnsupportedError("the order of the recurrence depends on the parity")
    monic = [c / leading for c in coefficients]
    step = next(i for i, c in enumerate(monic) if c)
    if all(c.is_plain and builder.tower.is_over_plain(c) for c in monic):
        found, rest = factor(builder.tower.plain, trimmed([c.even for c in monic])[1])
        quotients = [Pair.of(quotient) for quotient in found]
    elif len(monic) == step + 2 and monic[step].is_unit:
        quotients, rest = [-monic[step]], (ONE,)
    else:
        raise UnsupportedError("a recurrence of higher order has signs in its coefficients")
    image = _solve_rest(builder.tower, rest, rhs / leading)
    products = [builder.product(quotient) for quotient in quotients]
    kernel = [_preimage(builder, products[:i], h) for i, h in enumerate(products)]
    special = [] if image is None else [_preimage(builder, products, image)]
    kernel, special = ([builder.tower.shift(y, -step) for y in ys] for ys in (kernel, special))
    checks = [*((y, ZERO_PAIR) for y in kernel), *((y, rhs) for y in special)]
    if any(image_of(builder.tower, coefficients, y) != side for y, side in checks):
        raise VerificationError("a solution does not satisfy the recurrence")
    return Solutions(kernel, special[0] if special else None)
