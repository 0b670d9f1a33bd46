"""
Nested ranges of parameters and summation indices, and how to cut slices off them.

The domain is treated like the outermost sums. A slice off a summation range is a border term,
and a slice off the domain is the value at special parameters. So every step is an identity
on the whole domain, including the small parameters at which a range is empty.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ..arithmetic.linear_forms import Form
from ..errors import UnsupportedError
from ..multisums.domains import compose

MOST_SLICES = 24  # off one end of a range


class Unmergeable(UnsupportedError):
    """No bounded number of slices brings a term to its canonical form."""


class IndexRange(NamedTuple):
    """
    One variable runs from ``first`` to ``last``, a form in the outer ones or else infinity.

    A ``pinned`` parameter equals ``last``. An infinite sum keeps the ``origin`` by which its
    index was shifted, so that it is added only to sums with the same cutoff.
    """

    first: int
    last: Form | None
    pinned: bool = False
    origin: Form = Form()

    def composed(self, images: Sequence[Form]) -> IndexRange:
        last = None if self.last is None else compose(self.last, images)
        return self._replace(last=last, origin=compose(self.origin, images))


class Cut(NamedTuple):
    """One end of the range in a slot."""

    slot: int
    at_top: bool


class Box(NamedTuple):
    """The levels by slot; the first ``parameters`` of them belong to the domain."""

    levels: tuple[IndexRange, ...]
    parameters: int

    @property
    def dimension(self) -> int:
        return sum(not level.pinned for level in self.levels)

    @property
    def sum_slots(self) -> range:
        return range(self.parameters, len(self.levels))

    @property
    def is_infinite(self) -> bool:
        return any(self.levels[slot].last is None for slot in self.sum_slots)

    def is_frozen(self, slot: int) -> bool:
        """Whether an infinite sum lies outside this range; its slices might diverge."""
        return any(level.last is None for level in self.levels[self.parameters : slot])

    @property
    def shape(self) -> tuple[Any, ...]:
        """What boxes share that differ only by slices."""
        return tuple(
            level
            if level.pinned or self.is_frozen(slot)
            else (None if level.last is None else level.last.slopes, level.origin)
            for slot, level in enumerate(self.levels)
        )

    def with_level(self, slot: int, level: IndexRange) -> Box:
        return self._replace(levels=(*self.levels[:slot], level, *self.levels[slot + 1 :]))

    def end(self, cut: Cut) -> Form:
        level = self.levels[cut.slot]
        end = level.last if cut.at_top else Form((), level.first)
        if end is None:
            raise Unmergeable("a condition fails on an unbounded part of a range")
        return end

    def without(self, cut: Cut) -> Box:
        level = self.levels[cut.slot]
        if cut.at_top:
            return self.with_level(cut.slot, level._replace(last=self.end(cut) - 1))
        return self.with_level(cut.slot, level._replace(first=level.first + 1))

    def slice_at(self, slot: int, value: Form) -> tuple[Box, list[Form]]:
        """The box with one variable fixed, and each old slot as a form in the new ones."""
        is_parameter = slot < self.parameters
        inner = range(slot + 1, len(self.levels))
        images = [*map(Form.variable, range(slot)), value]
        images += [Form.variable(i if is_parameter else i - 1) for i in inner]
        levels = [*self.levels[:slot], *[IndexRange(0, value, pinned=True)] * is_parameter]
        levels += [self.levels[i].composed(images) for i in inner]
        return Box(tuple(levels), self.parameters), images

    def cut_for(self, condition: Form) -> Cut | None:
        """The next slice to take off so that ``condition >= 0``; ``None`` if that holds."""
        return _cut_for(self, condition)

    def cut_towards(self, target: Box) -> Cut | None:
        """The next slice to take off to reach a box that ``common_box`` gave."""
        for slot, (level, goal) in enumerate(zip(self.levels, target.levels, strict=True)):
            if level != goal:
                return Cut(slot, level.first == goal.first)
        return None


@lru_cache(maxsize=20_000)
def _cut_for(box: Box, condition: Form) -> Cut | None:
    ends = []
    while condition.slopes:
        ends.append(Cut(condition.innermost, condition.slopes[-1] < 0))
        condition = condition.substitute(condition.innermost, box.end(ends[-1]))
    if condition.constant >= 0:
        return None
    ends = [cut for cut in ends if not box.is_frozen(cut.slot)]
    if not ends or condition.constant < -MOST_SLICES:
        raise Unmergeable("a condition fails on too much of a range")
    cut = min(ends, key=lambda cut: (cut.slot < box.parameters, cut.slot))
    level = box.levels[cut.slot]
    # A slice exists only where the range is not empty.
    return cut if level.last is None else box.cut_for(level.last - level.first) or cut


def common_box(boxes: Sequence[Box]) -> Box:
    """The largest box that boxes of one shape can be cut down to."""
    target = boxes[0]
    for slot, levels in enumerate(zip(*(box.levels for box in boxes), strict=True)):
        lasts = [level.last for level in levels if level.last is not None]
        first = max(level.first for level in levels)
        target = target.with_level(
            slot, levels[0]._replace(first=first, last=min(lasts, default=None))
        )
    for slot in reversed(range(len(target.levels))):
        goal = target.levels[slot]
        distance = max(_distance(box.levels[slot], goal) for box in boxes)
        if distance > MOST_SLICES:
            raise Unmergeable("the ranges differ too much")
        if distance and goal.last is not None:
            while cut := target.cut_for(goal.last - goal.first + 1):
                target = target.without(cut)
    return target


def _distance(level: IndexRange, goal: IndexRange) -> int:
    above = 0 if level.last is None or goal.last is None else (level.last - goal.last).constant
    return max(goal.first - level.first, above)
