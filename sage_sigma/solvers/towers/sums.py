"""Indefinite sums as elements of a level, with new generators that are as plain as may be."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from ...arithmetic.linear_forms import NeedsResidues
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...errors import UnsupportedError, VerificationError
from ...karr.fields import laurent_coefficient
from ...karr.pairs import ONE_PAIR, ZERO_PAIR, Pair
from ...karr.reduction import polynomial_part, reduce
from ...karr.telescoping import antidifference, telescopers, weighted
from ...karr.tower import Tower
from ...rings import elements
from ...rings.elements import Element
from .images import to_words
from .level import Level
from .products import product_with
from .words import adjoin_sum, from_words


def sum_depth(level: Level, slots: Iterable[int]) -> int:
    """How deeply sums are nested in the generators among the slots."""
    generators = (level.tower.generators.get(slot) for slot in slots if slot != level.slot)
    depths = (sum_depth(level, t.inputs) + (t.alpha == ONE_PAIR) for t in generators if t)
    return max(depths, default=0)


def _coefficient(element: Pair, slot: int, power: int) -> Pair:
    return element.map(lambda fraction: laurent_coefficient(fraction, slot, power))


def _top_part(level: Level, top: Pair, slot: int, power: int) -> Pair | None:
    """A ``g`` whose difference starts with ``top * t^power``, with no other sum as deep."""
    depth, t = sum_depth(level, [slot]), level.tower.generators[slot].element
    is_shallow = sum_depth(level, top.slots) + 1 < depth
    primitive = sum_with(level, top) if is_shallow else antidifference(level.tower, top)
    if primitive is None or sum_depth(level, primitive.slots - {slot}) >= depth:
        return None
    slope, offset = (_coefficient(primitive, slot, i) for i in (1, 0))
    return (slope * t * Pair.of(ONE / (power + 1)) + offset) * t**power


def _without_deepest_sum(level: Level, summand: Pair) -> Pair:
    """By parts, a ``g`` such that ``summand - sigma(g) + g`` lacks the deepest sum; or zero."""
    generators = level.tower.generators
    sums = [s for s in summand.slots if s in generators and generators[s].alpha == ONE_PAIR]
    slot = max(sums, key=lambda s: sum_depth(level, [s]), default=level.slot)
    has_pole = summand.even.has_pole_in(slot) or summand.odd.has_pole_in(slot)
    is_inside = slot in level.tower.closure(summand.slots - {slot})
    if level.meanings[slot].element is not None or has_pole or is_inside:
        return ZERO_PAIR
    total = ZERO_PAIR
    for power in range(max(summand.even.degree(slot), summand.odd.degree(slot)), 0, -1):
        part = _top_part(level, _coefficient(summand, slot, power), slot, power)
        if part is None:
            return ZERO_PAIR
        total, summand = total + part, summand - level.tower.shift(part) + part
    return ZERO_PAIR if slot in summand.slots else total


def _part_in_words(level: Level, polynomial: RationalFunction) -> RationalFunction:
    """The terms of a Laurent polynomial that have no generator beyond the ring of words."""
    for slot in (s for s, meaning in level.meanings.items() if meaning.element is None):
        polynomial = laurent_coefficient(polynomial, slot, 0)
    return polynomial


def _split(level: Level, body: Pair) -> tuple[Pair, list[Pair]]:
    """A ``g`` and pieces with ``body = sigma(g) - g + sum(pieces)``."""
    tower = level.tower
    if not tower.is_over_plain(body):
        polynomial = Pair(*map(polynomial_part, tower.doubled, (body.even, body.odd)))
        in_words = polynomial.map(partial(_part_in_words, level))
        return ZERO_PAIR, [in_words, body - in_words]
    plain, alternating = (
        reduce(tower.plain, f, sign) for f, sign in zip(body.parts(), (ONE, -ONE))
    )
    pieces = [*map(Pair.of, plain.pieces), *(Pair.of(ZERO, piece) for piece in alternating.pieces)]
    return Pair.of(plain.certificate, alternating.certificate), pieces


def _sum_in_words(level: Level, body: Element) -> Pair | None:
    try:
        primitive = elements.antidifference(body, level.slot)
    except (NeedsResidues, UnsupportedError):
        return None
    return from_words(level, primitive).value


def _new_sum(level: Level, body: Pair) -> Pair:
    """A ``g`` with ``g(k) - g(k-1) = body``, with at most one new generator."""
    if (found := antidifference(level.tower, level.tower.shift(body))) is not None:
        return found
    unit, factors = (body.even or body.odd).factored()
    fixed = {f: e for f, e in factors.items() if f.slots.isdisjoint(level.tower.generators)}
    scale = Pair.of(
        unit
        * RationalFunction.of_factors(
            {f: e for f, e in fixed.items() if not any(map(level.owner, f.slots))}
        )
    )
    return scale * adjoin_sum(level, body / scale)


def _through_earlier_sums(level: Level, deep: Pair, shallow: Pair) -> Pair | None:
    """The sum of ``deep + shallow``, if earlier sums account for ``deep`` up to shallower terms."""
    depth, tower = sum_depth(level, deep.slots), level.tower
    earlier = level.cache.setdefault("shallow parts", [])
    others = [part for part in earlier if sum_depth(level, part.slots) < depth]
    summands = [tower.shift(part) for part in (deep, *others)]
    for (weight, *weights), found in telescopers(tower, summands) if others or shallow else ():
        if weight:
            rest = shallow - weighted(weights, others) / Pair.of(weight)
            return found / Pair.of(weight) + sum_with(level, tower.shift(rest))
    earlier += [shallow] if shallow else []
    return None


def _sum_of_pieces(level: Level, pieces: list[Pair]) -> Pair:
    depth = max((sum_depth(level, piece.slots) for piece in pieces), default=0)
    deep = Pair.sum(piece for piece in pieces if sum_depth(level, piece.slots) == depth)
    body = Pair.sum(pieces)
    is_deep = depth > 0 and sum_depth(level, deep.slots) == depth
    found = _through_earlier_sums(level, deep, body - deep) if is_deep else None
    return _new_sum(level, body) if found is None else found


def sum_with(level: Level, summand: Pair) -> Pair:
    """A ``g`` with ``sigma(g) - g = summand``. What the ring of words can sum is left to it."""
    if (found := antidifference(level.tower, summand)) is not None:
        return found
    if part := _without_deepest_sum(level, summand):
        return part + sum_with(level, summand - level.tower.shift(part) + part)
    body = level.tower.shift(summand, -1)
    certificate, pieces = _split(level, body)
    if any(sum_depth(level, piece.slots) > sum_depth(level, body.slots) for piece in pieces):
        certificate, pieces = ZERO_PAIR, [body]
    images = [to_words(level, piece) for piece in pieces]
    in_words = _sum_in_words(level, Element.sum(image for image in images if image is not None))
    rest = [p for p, image in zip(pieces, images) if image is None or in_words is None]
    result = level.tower.shift(certificate) + (in_words or ZERO_PAIR) + _sum_of_pieces(level, rest)
    if level.tower.shift(result) - result != summand:
        raise VerificationError("a sum does not have its summand as its difference")
    return result


class GrowingLevel:
    """A level as the tower that the solver of recurrences extends."""

    def __init__(self, level: Level) -> None:
        self._level = level

    @property
    def tower(self) -> Tower:
        return self._level.tower

    def product(self, quotient: Pair) -> Pair:
        return product_with(self._level, quotient)

    def sum(self, summand: Pair) -> Pair:
        return sum_with(self._level, summand)
