"""Cut a sum into boxes on each of which the canonical form of its summand is the true value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..arithmetic.linear_forms import Form
from ..errors import PoleError
from ..multisums.domains import compose
from ..multisums.regions import Region
from .boxes import Box, Cut, Unmergeable
from .piles import Factored
from .summands import Summand

_MOST_PIECES = 3000
_MOST_UNROLLED = 200


class Slice(NamedTuple):
    """A box, and each variable of a summand as a form in its slots."""

    box: Box
    images: Sequence[Form]

    def slice_at(self, slot: int, value: Form) -> Slice:
        box, slots = self.box.slice_at(slot, value)
        return Slice(box, [compose(image, slots) for image in self.images])

    def split(self, cut: Cut) -> tuple[Slice, Slice]:
        """The slice at one end, and the rest."""
        border = self.slice_at(cut.slot, self.box.end(cut))
        return border, Slice(self.box.without(cut), self.images)

    def outside(self, slot: int) -> Slice:
        """The ranges and variables outside one range."""
        count = next(i for i, image in enumerate(self.images) if image.slope(slot))
        return Slice(self.box._replace(levels=self.box.levels[:slot]), self.images[:count])


class Settled(NamedTuple):
    """The sum of products over a box, on which they are finite; ``None`` if there is no value."""

    box: Box
    products: Sequence[Factored] | None


def settle(summand: Summand, pieces: Sequence[Slice]) -> list[Settled]:
    """The sum over the pieces in canonical parts; raises ``Unmergeable`` if there are none."""
    queue, settled = list(pieces), []
    for piece in queue:
        if len(queue) > _MOST_PIECES:
            raise Unmergeable("a term falls into too many pieces")
        try:
            settled += _settle_piece(summand, piece, queue)
        except PoleError:
            if any(not level.pinned for level in piece.box.levels[: piece.box.parameters]):
                raise
            if not piece.box.parameters:
                raise
            domain = piece.box._replace(levels=piece.box.levels[: piece.box.parameters])
            settled.append(Settled(domain, None))
    return settled


def _short_range(box: Box) -> tuple[int, int, Form] | None:
    """The slot and ends of the outermost range that does not grow with the outer variables."""
    for slot, (first, last, pinned, _) in enumerate(box.levels):
        if not pinned and last is not None and last.homogeneous.sign <= 0:
            return slot, first, last
    return None


def _settle_piece(summand: Summand, piece: Slice, queue: list[Slice]) -> list[Settled]:
    """Settle the bulk of a piece, and add its other slices to the queue."""
    short = _short_range(piece.box)
    if short is None:
        products, region = summand.at(piece.images)
        box = _trimmed(piece, region, queue)
        return [Settled(box, products)] if products else []
    slot, first, last = short
    if not last.slopes and last.constant >= first:
        if last.constant - first >= _MOST_UNROLLED:
            raise Unmergeable("a range has many terms, but a fixed number")
        queue += [piece.slice_at(slot, Form((), i)) for i in range(first, last.constant + 1)]
        return []
    # The range is empty, except perhaps for small outer variables.
    is_sum = slot >= piece.box.parameters
    region = summand.outer_region(piece.outside(slot).images) if is_sum else Region()
    region.require(-last + first - 1)
    _trimmed(piece, region, queue)
    return []


def _trimmed(piece: Slice, region: Region, queue: list[Slice]) -> Box:
    """Cut slices off a piece, and queue them, until the rest lies in the region."""
    if region.nonzero or region.assumptions:
        raise Unmergeable("the canonical form needs conditions that are not linear")
    for condition in sorted(region.forms):
        while cut := piece.box.cut_for(condition):
            border, piece = piece.split(cut)
            queue.append(border)
    return piece.box
