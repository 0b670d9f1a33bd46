"""Collect canonical summands, and bring those that can share a sum to one range."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ..arithmetic.linear_forms import Form, NeedsResidues
from ..arithmetic.number_field import field_cache
from ..errors import DivergentSumError, LimitError, PoleError, UnsupportedError
from ..multisums.definite.closing import OpenSum
from ..rings.elements import Words
from ..rings.monomials import UNIT, Monomial
from .boxes import Box, Unmergeable, common_box
from .piles import Factored, Pile
from .slicing import Settled, Slice, settle
from .summands import Placed, Summand

# What makes a sum stay as it is. Evaluating it reports the cause, if that is a fault.
OBSTACLES = (DivergentSumError, LimitError, NeedsResidues, OpenSum, PoleError, UnsupportedError)

_MOST_WAITING_TERMS = 2 * 10**6  # of about 50 bytes
_OVERHEAD_TERMS = 25

Heap = dict[tuple[Monomial, Words], Pile]
WordsAsFactors = Callable[[Words, Box], Sequence[Placed]]


class Group(NamedTuple):
    """The summands over one box that make one part of the compact expression."""

    box: Box
    heap: Heap


def products_of(heap: Heap) -> Iterator[Factored]:
    return (Factored((p.numerator,), p.powers, *key) for key, p in heap.items() if p)


@field_cache
def _part_in(monomial: Monomial, slots: range) -> Monomial:
    rest = monomial
    for slot in slots:
        rest = rest.split(slot)[1]
    return monomial * rest**-1


class Merger:
    """With ``by_range`` all summands over a range share a sum, else those with one product."""

    def __init__(self, by_range: bool) -> None:
        self._by_range = by_range
        self._classes: dict[tuple[Any, ...], dict[Box, Heap]] = {}
        self._waiting: dict[Pile, None] = {}
        self._waiting_terms = 0
        self.undefined: dict[Box, None] = {}

    def add(self, parts: Iterable[Settled]) -> None:
        for box, products in parts:
            if products is None:
                self.undefined[box] = None
            for product in products or ():
                key = box.dimension, box.shape, self._kernel(box, product.monomial)
                heap = self._classes.setdefault(key, {}).setdefault(box, {})
                self._put(heap, product)

    def _put(self, heap: Heap, product: Factored) -> None:
        key = product.monomial, product.words
        pile = heap[key] if key in heap else heap.setdefault(key, Pile())
        self._waiting[pile] = None
        self._waiting_terms += pile.add(product) + _OVERHEAD_TERMS
        if self._waiting_terms > _MOST_WAITING_TERMS:
            for pile in self._waiting:
                pile.collapse()
            self._waiting, self._waiting_terms = {}, 0

    def _kernel(self, box: Box, monomial: Monomial) -> Monomial:
        """The part of a monomial that sets its sum apart."""
        if self._by_range or box.is_infinite:  # there single products might diverge
            return UNIT
        return _part_in(monomial, box.sum_slots or range(box.parameters))

    def groups(self, as_factors: WordsAsFactors) -> Iterator[Group]:
        """Synchronize the ranges, the deepest sums first, since their borders join the others."""
        while self._classes:
            heaps = self._classes.pop(max(self._classes, key=lambda key: key[0]))
            for target, boxes in _clusters([box for box in heaps if any(heaps[box].values())]):
                merged: Heap = {}
                for box in boxes:
                    heap = heaps.pop(box)
                    if not self._cut_down(Group(box, heap), Group(target, merged), as_factors):
                        yield Group(box, heap)
                yield Group(target, merged)

    def _cut_down(self, source: Group, target: Group, as_factors: WordsAsFactors) -> bool:
        """Move a group to a smaller box and keep its borders, or else change nothing."""
        box, borders, settled = source.box, [], []
        rest = Slice(box, [*map(Form.variable, range(len(box.levels)))])
        while cut := rest.box.cut_towards(target.box):
            border, rest = rest.split(cut)
            borders.append(border)
        try:
            for product in products_of(source.heap) if borders else ():
                settled += settle(Summand(product, as_factors(product.words, box)), borders)
        except OBSTACLES:
            return False
        self.add(settled)
        for product in products_of(source.heap):
            self._put(target.heap, product)
        return True


def _clusters(boxes: Sequence[Box]) -> list[tuple[Box, list[Box]]]:
    """Boxes of one shape, in sets that have a common box."""
    clusters: list[tuple[Box, list[Box]]] = []
    for box in sorted(boxes, key=repr):
        for place, (_, members) in enumerate(clusters):
            try:
                clusters[place] = common_box([*members, box]), [*members, box]
                break
            except Unmergeable:
                continue
        else:
            clusters.append((box, [box]))
    return clusters
