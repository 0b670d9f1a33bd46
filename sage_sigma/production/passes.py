"""One pass over the input, which brings each term to its canonical form and merges them."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from sage.symbolic.ring import SR

from ..arithmetic.linear_forms import Form
from ..arithmetic.polynomials import INDEX_SLOTS
from ..arithmetic.rational_functions import ONE
from ..multisums.domains import Cell, compose
from ..rings.elements import Element, Words
from ..rings.monomials import UNIT
from ..solvers.words.far_offsets import has_far_offset
from ..translation.parameters import Domain, default_parameters
from ..translation.workspace import Workspace, in_workspace
from ..translation.writer import Writer
from .boxes import Box, IndexRange, Unmergeable
from .merging import OBSTACLES, Group, Merger
from .nests import Nest, Scoped, has_sum, nests_of, split_terms
from .printing import GroupPrinter
from .reading import SkeletonReader
from .skeletons import Skeleton
from .slicing import Slice, settle
from .summands import NewParameter, Placed, SummandReader

logger = logging.getLogger("sage_sigma")

T = TypeVar("T")
PartTexts = tuple[list[str], list[str]]
"""The master sums, and the terms without sums."""

# A shift moves all Gamma functions and poles, which raises the degree of the merged summand.
# So a range that starts this near to zero stays where it is, and loses a few border terms.
_UNSHIFTED = range(9)


class LargerDomain(Exception):
    """The symbols in ``args`` are integer parameters too."""


class FarOffset(Unmergeable):
    """The canonical form would be huge, while the solver has a way around it."""


def refuse_far_offsets(part: Scoped) -> None:
    integers = Domain(tuple(map(SR.symbol, part.scope)), ())
    if has_far_offset(part.expression, integers):
        raise FarOffset("it has a large offset")


def _with_range(piece: Slice, lower: Form, upper: Form | None, is_sum: bool) -> Slice:
    """A piece with one more variable, shifted so that it starts at a constant from 0 up."""
    stays = lower.constant in _UNSHIFTED or (lower.constant > 0 and (upper is None or not is_sum))
    first = lower.constant if stays else 0
    origin, levels = lower - first, piece.box.levels
    if len(levels) >= INDEX_SLOTS - 1:
        raise Unmergeable("the sums are nested too deeply")
    if upper is None:
        level = IndexRange(first, None, origin=origin if is_sum else Form())
    else:
        level = IndexRange(first, upper - origin)
    box = Box((*levels, level), piece.box.parameters + (not is_sum))
    return Slice(box, [*piece.images, origin + Form.variable(len(levels))])


def _whole_domain(domain: Domain) -> Slice | None:
    """The domain as nested ranges, if it has that form. Constant upper bounds are ignored."""
    piece, count = Slice(Box((), 0), []), len(domain.parameters)
    forms = [f for f in domain.constraints if f.sign > 0 or sum(map(bool, f.slopes)) > 1]
    for slot in range(count):
        bounds = {f.slopes[slot]: f for f in forms if f.innermost == slot}
        if 1 not in bounds or not bounds.keys() <= {1, -1}:
            return None
        ends = {
            s: compose(f.substitute(slot, Form()) * -s, piece.images) for s, f in bounds.items()
        }
        piece = _with_range(piece, ends[1], ends.get(-1), is_sum=False)
    return piece


class Merging(NamedTuple):
    """What decides the result, besides the input."""

    domain: Domain
    by_range: bool

    def run(self, work: Callable[[ReductionPass], T]) -> T:
        """The result of work on a new pass; it may have to start several times."""
        parameters = self.domain.parameters
        return in_workspace(lambda space: work(ReductionPass(space, self)), parameters, [])


class ReductionPass:
    """``unmerged`` holds the terms that stay as they are: sums, far shifted sums, and others."""

    def __init__(self, workspace: Workspace, merging: Merging) -> None:
        self._workspace = workspace
        self.scope = {name: slot for slot, name in enumerate(workspace.names)}
        self.reader = SkeletonReader(workspace.symbols, workspace.names)
        self.summands = SummandReader(self.reader)
        self.whole = _whole_domain(merging.domain)
        self.merger = Merger(merging.by_range)
        self.unmerged: dict[str, list[str]] = {"sum": [], "term": [], "far": []}

    def add(self, skeleton: Skeleton) -> None:
        self.reader.polynomials = skeleton.polynomials
        for term in split_terms(skeleton.expression):
            try:
                nests = nests_of(term, self.scope)
                if all(nest.is_finite for nest in nests):  # infinite sums may diverge when apart
                    refuse_far_offsets(Scoped(term, self.scope))
                parts = [
                    part
                    for nest in nests
                    for part in settle(self.summands.summand(nest.factors), [self.piece(nest)])
                ]
            except (NewParameter, *OBSTACLES) as obstacle:
                self._keep_unmerged(Skeleton(term, skeleton.polynomials), obstacle)
            else:
                self.merger.add(parts)

    def piece(self, nest: Nest) -> Slice:
        """The domain and the ranges of a nest."""
        if (piece := self.whole) is None:
            raise Unmergeable("the domain is not made of nested ranges")
        for lower, upper in nest.ranges:
            is_infinite = upper.expression.is_positive_infinity()
            last = None if is_infinite else self.summands.bound(upper, piece.images)
            piece = _with_range(piece, self.summands.bound(lower, piece.images), last, True)
        return piece

    def _keep_unmerged(self, term: Skeleton, obstacle: Exception) -> None:
        found = [s for s in default_parameters([term.expression]) if str(s) not in self.scope]
        if found:
            raise LargerDomain(*found)
        logger.info("a term stays as it is: %s", obstacle)
        kind = "far" if isinstance(obstacle, FarOffset) else "sum"
        self.unmerged[kind if has_sum(term.expression) else "term"].append(str(term))

    def printer(self) -> GroupPrinter:
        """A printer for all that has been merged so far."""
        assert self.whole is not None
        writer = Writer(self.reader, [*self.scope, *self.reader.generic])
        variables = self._workspace.variables_of(Cell(tuple(self.whole.images)))
        return GroupPrinter(writer, self.whole.box, variables)

    def groups(self, printer: GroupPrinter) -> Iterator[Group]:
        """Take out all that has been merged, with synchronized ranges."""
        return self.merger.groups(lambda words, box: self._as_factors(words, box, printer))

    def texts(self) -> PartTexts:
        """Finish the work."""
        sums, special = self.unmerged["sum"], self.unmerged["term"]
        if far := self.unmerged["far"]:  # together, as they may cancel
            sums.append(" + ".join(sorted(far)))
        terms: list[str] = []
        if self.whole is not None:
            printer = self.printer()
            for group in self.groups(printer):
                if (text := printer.text(group)) is not None:
                    is_special = any(level.pinned for level in group.box.levels)
                    (sums if group.box.sum_slots else special if is_special else terms).append(text)
            terms += map(printer.undefined, self.merger.undefined)
        return sums, terms + [" + ".join(sorted(special))] * bool(special)

    def _as_factors(self, words: Words, box: Box, printer: GroupPrinter) -> list[Placed]:
        """Nested sums as a tree, which unlike a word can be evaluated at any bound."""
        if not words:
            return []
        symbols = [*self._workspace.parameters, *map(printer.index, box.sum_slots)]
        expression = printer.writer.write(Element({(UNIT, words): ONE}), dict(enumerate(symbols)))
        scope = {str(symbol): slot for slot, symbol in enumerate(symbols)}
        return [self.summands.placed(Scoped(expression, scope))]
