"""All d'Alembertian solutions of a recurrence over a tower, which grows to hold them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple, Protocol

from ..arithmetic.rational_functions import ONE, ZERO
from ..errors import UnsupportedError, VerificationError
from ..recurrences.operators import left_cofactor, without_family
from .alternating_factors import right_quotient
from .operators import twisted
from .pairs import ONE_PAIR, ZERO_PAIR, Pair
from .right_factors import NeedsAlgebraicNumbers, family
from .solver import particular
from .tower import Tower


class GrowingTower(Protocol):
    @property
    def tower(self) -> Tower:
        """The generators so far."""

    def product(self, quotient: Pair) -> Pair:
        """A unit ``h`` with ``sigma(h) = quotient * h``."""

    def sum(self, summand: Pair) -> Pair:
        """A ``g`` with ``sigma(g) - g = summand``."""


class TowerSolutions(NamedTuple):
    """
    A basis of the d'Alembertian kernel, and one solution, or ``None`` if there is none.

    Unless ``is_complete``, further solutions may hold algebraic numbers.
    """

    homogeneous: list[Pair]
    particular: Pair | None
    is_complete: bool = True


def _factor(tower: Tower, monic: Sequence[Pair]) -> tuple[list[Pair], list[Pair], bool]:
    """
    The quotients of first-order right factors, the rest, and whether algebraic numbers give none.

    A plain rest of order 2 is also tried for factors with signs.
    """
    quotients: list[Pair] = []
    is_plain, is_complete = all(c.is_plain and tower.is_over_plain(c) for c in monic), True
    if is_plain:
        field, rest = tower.plain, tuple(c.even for c in monic)
        try:
            while found := family(field, rest):
                multiples, rest = without_family(rest, found, field.shift)
                quotients += [Pair.of(found[0] * field.shift(u) / u) for u in multiples]
        except NeedsAlgebraicNumbers:
            is_complete = False
        monic = [*map(Pair.of, rest)]
    quotient = None
    if is_complete and len(monic) > 1 and not _is_double_step(monic):
        if not is_plain:
            quotient = right_quotient(tower, monic)
        elif len(monic) == 3:
            with suppress(UnsupportedError):  # the d'Alembertian solutions are already known
                quotient = right_quotient(tower, monic)
    if quotient is None:
        return quotients, list(monic), is_complete
    others, left, is_complete = _factor(tower, left_cofactor(monic, quotient, tower.shift))
    return [*quotients, quotient, *others], left, is_complete


def _is_double_step(monic: Sequence[Pair]) -> bool:
    return len(monic) == 3 and monic[0].is_unit and not monic[1]


def _interlaced(builder: GrowingTower, quotient: Pair, rhs: Pair) -> TowerSolutions:
    """The solutions of ``sigma^2(y) = quotient*y + rhs``, one parity at a time."""
    kernel, special = [], ZERO_PAIR
    for indicator in (Pair(ONE, ZERO), Pair(ZERO, ONE)):
        product = builder.product(indicator * (quotient - ONE_PAIR) + ONE_PAIR)
        kernel.append(indicator * product)
        special += kernel[-1] * builder.sum(indicator * rhs / (quotient * product))
    return TowerSolutions(kernel, special)


def _solve_rest(tower: Tower, rest: Sequence[Pair], rhs: Pair) -> Pair | None:
    """Without hypergeometric solutions, a new sum or product cannot occur in a solution."""
    if len(rest) == 1 or not rhs:
        return rhs
    if not all(map(tower.is_over_plain, (rhs, *rest))) or not all(c.is_plain for c in rest):
        raise UnsupportedError("an irreducible recurrence with a right side has signs")
    plain, alternating = (
        particular(tower.plain, twisted(tower.plain, tuple(c.even for c in rest), sign), side)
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
) -> TowerSolutions:
    """The ``y`` with ``sum(coefficients[i] * sigma^i(y)) = rhs``."""
    places = [i for i, coefficient in enumerate(coefficients) if coefficient]
    step, leading = places[0], coefficients[places[-1]]
    if not leading.is_unit:
        raise UnsupportedError("the order of the recurrence depends on the parity")
    monic = [c / leading for c in coefficients[step : places[-1] + 1]]
    quotients, rest, is_complete = _factor(builder.tower, monic)
    products = [builder.product(quotient) for quotient in quotients]
    if is_complete and _is_double_step(rest):
        others, image, _ = _interlaced(builder, -rest[0], rhs / leading)
    else:
        others, image = [], _solve_rest(builder.tower, rest, rhs / leading)
    kernel = [_preimage(builder, products[:i], h) for i, h in enumerate(products)]
    kernel += [_preimage(builder, products, other) for other in others]
    special = [] if image is None else [_preimage(builder, products, image)]
    kernel, special = ([builder.tower.shift(y, -step) for y in ys] for ys in (kernel, special))
    checks = [*((y, ZERO_PAIR) for y in kernel), *((y, rhs) for y in special)]
    if any(image_of(builder.tower, coefficients, y) != side for y, side in checks):
        raise VerificationError("a solution does not satisfy the recurrence")
    return TowerSolutions(kernel, special[0] if special else None, is_complete)
