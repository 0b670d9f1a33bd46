"""Summation by parts that removes the deepest sum from a summand, with shallower new sums."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ...arithmetic.rational_functions import ONE
from ...karr.fields import laurent_coefficient
from ...karr.pairs import ONE_PAIR, ZERO_PAIR, Pair
from ...karr.telescoping import antidifference
from .level import Level

Summer = Callable[[Level, Pair], Pair]


def sum_depth(level: Level, slots: Iterable[int]) -> int:
    """How deeply sums are nested in the generators among the slots."""
    generators = (level.tower.generators.get(slot) for slot in slots if slot != level.slot)
    depths = (sum_depth(level, t.inputs) + (t.alpha == ONE_PAIR) for t in generators if t)
    return max(depths, default=0)


def _coefficient(element: Pair, slot: int, power: int) -> Pair:
    return element.map(lambda fraction: laurent_coefficient(fraction, slot, power))


def _top_part(level: Level, top: Pair, slot: int, power: int, summer: Summer) -> Pair | None:
    """A ``g`` whose difference starts with ``top * t^power``, with no other sum as deep."""
    depth, t = sum_depth(level, [slot]), level.tower.generators[slot].element
    is_shallow = sum_depth(level, top.slots) + 1 < depth
    primitive = summer(level, top) if is_shallow else antidifference(level.tower, top)
    if primitive is None or sum_depth(level, primitive.slots - {slot}) >= depth:
        return None
    slope, offset = (_coefficient(primitive, slot, i) for i in (1, 0))
    return (slope * t * Pair.of(ONE / (power + 1)) + offset) * t**power


def without_deepest_sum(level: Level, summand: Pair, summer: Summer) -> Pair:
    """A ``g`` such that ``summand - sigma(g) + g`` lacks the summand's deepest sum, or zero."""
    generators = level.tower.generators
    sums = [s for s in summand.slots if s in generators and generators[s].alpha == ONE_PAIR]
    slot = max(sums, key=lambda s: sum_depth(level, [s]), default=level.slot)
    has_pole = summand.even.has_pole_in(slot) or summand.odd.has_pole_in(slot)
    is_inside = slot in level.tower.closure(summand.slots - {slot})
    if level.meanings[slot].element is not None or has_pole or is_inside:
        return ZERO_PAIR
    total = ZERO_PAIR
    for power in range(max(summand.even.degree(slot), summand.odd.degree(slot)), 0, -1):
        part = _top_part(level, _coefficient(summand, slot, power), slot, power, summer)
        if part is None:
            return ZERO_PAIR
        total, summand = total + part, summand - level.tower.shift(part) + part
    return ZERO_PAIR if slot in summand.slots else total
