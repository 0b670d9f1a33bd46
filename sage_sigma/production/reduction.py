"""From many sums to a few master sums."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import Any

from sage.symbolic.expression import Expression

from ..arithmetic.linear_forms import Form
from ..arithmetic.polynomials import INDEX_SLOTS
from ..arithmetic.rational_functions import ONE
from ..errors import UnsupportedError
from ..multisums.domains import Cell, compose
from ..multisums.progress import progress_bar
from ..rings.elements import Element, Words
from ..rings.monomials import UNIT
from ..translation.parameters import Domain, as_triples, default_parameters
from ..translation.workspace import Workspace, as_expression, in_workspace
from ..translation.writer import Writer
from .boxes import Box, IndexRange, Unmergeable
from .compact import CompactExpression, Triple
from .merging import OBSTACLES, Merger
from .nests import Nest, Scoped, has_sum, nests_of, split_terms
from .printing import GroupPrinter
from .reading import SkeletonReader
from .skeletons import Skeleton
from .slicing import Slice, settle
from .sources import Terms, require_printable, terms_of
from .summands import NewParameter, Placed, SummandReader

logger = logging.getLogger("sage_sigma")

MERGES = ("summand", "range")
# A shift moves all Gamma functions and poles, which raises the degree of the merged summand.
# So a range that starts this near to zero stays where it is, and loses a few border terms.
_UNSHIFTED = range(9)


class _LargerDomain(Exception):
    """The symbols in ``args`` are integer parameters too."""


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


class _Pass:
    """One pass over the input."""

    def __init__(self, workspace: Workspace, domain: Domain, by_range: bool) -> None:
        self._workspace = workspace
        self._scope = {name: slot for slot, name in enumerate(workspace.names)}
        self._reader = SkeletonReader(workspace.symbols, workspace.names)
        self._summands = SummandReader(self._reader)
        self._whole = _whole_domain(domain)
        self._merger = Merger(by_range)
        self._unmerged: dict[bool, list[str]] = {True: [], False: []}

    def add(self, skeleton: Skeleton) -> None:
        self._reader.polynomials = skeleton.polynomials
        for term in split_terms(skeleton.expression):
            try:
                nests = nests_of(term, self._scope)
                parts = [
                    part
                    for nest in nests
                    for part in settle(self._summands.summand(nest.factors), [self._piece(nest)])
                ]
            except (NewParameter, *OBSTACLES) as obstacle:
                self._keep_unmerged(Skeleton(term, skeleton.polynomials), obstacle)
            else:
                self._merger.add(parts)

    def _piece(self, nest: Nest) -> Slice:
        if (piece := self._whole) is None:
            raise Unmergeable("the domain is not made of nested ranges")
        for lower, upper in nest.ranges:
            is_infinite = upper.expression.is_positive_infinity()
            last = None if is_infinite else self._summands.bound(upper, piece.images)
            piece = _with_range(piece, self._summands.bound(lower, piece.images), last, True)
        return piece

    def _keep_unmerged(self, term: Skeleton, obstacle: Exception) -> None:
        found = [s for s in default_parameters([term.expression]) if str(s) not in self._scope]
        if found:
            raise _LargerDomain(*found)
        logger.info("a term stays as it is: %s", obstacle)
        self._unmerged[has_sum(term.expression)].append(str(term))

    def texts(self) -> tuple[list[str], list[str]]:
        """The master sums, and the terms without sums."""
        sums, special = self._unmerged[True], self._unmerged[False]
        terms: list[str] = []
        if self._whole is not None:
            writer = Writer(self._reader, [*self._scope, *self._reader.generic])
            variables = self._workspace.variables_of(Cell(tuple(self._whole.images)))
            printer = GroupPrinter(writer, self._whole.box, variables)
            for group in self._merger.groups(
                lambda words, box: self._as_factors(words, box, writer, printer)
            ):
                if (text := printer.text(group)) is not None:
                    is_special = any(level.pinned for level in group.box.levels)
                    (sums if group.box.sum_slots else special if is_special else terms).append(text)
            terms += map(printer.undefined, self._merger.undefined)
        return sums, terms + [" + ".join(sorted(special))] * bool(special)

    def _as_factors(
        self, words: Words, box: Box, writer: Writer, printer: GroupPrinter
    ) -> list[Placed]:
        """Nested sums as a tree, which unlike a word can be evaluated at any bound."""
        if not words:
            return []
        symbols = [*self._workspace.parameters, *map(printer.index, box.sum_slots)]
        expression = writer.write(Element({(UNIT, words): ONE}), dict(enumerate(symbols)))
        scope = {str(symbol): slot for slot, symbol in enumerate(symbols)}
        return [self._summands.placed(Scoped(expression, scope))]


def _reduce(
    terms: Terms, triples: Sequence[tuple[Expression, ...]], by_range: bool, progress: bool | None
) -> CompactExpression:
    domain = Domain.of(list(triples), [])
    given = {str(symbol) for symbol, _, _ in triples}
    implied = [symbol for symbol in reversed(domain.parameters) if str(symbol) not in given]
    texts: list[Triple] = [tuple(map(str, triple)) for triple in triples]
    texts += [(str(symbol), "0", "+Infinity") for symbol in implied]

    def work(workspace: Workspace) -> CompactExpression:
        reduction = _Pass(workspace, domain, by_range)
        bar = progress_bar(progress, desc="reducing", unit=" terms")
        try:
            for term in terms():
                reduction.add(term)
                if bar is not None:
                    bar.update()
            return CompactExpression(*reduction.texts(), texts)
        finally:
            if bar is not None:
                bar.close()

    try:
        return in_workspace(work, domain.parameters, [])
    except _LargerDomain as signal:
        symbols = [*implied, *signal.args]
    wider = [*triples, *((symbol, *map(as_expression, (0, "oo"))) for symbol in symbols)]
    return _reduce(terms, wider, by_range, progress)


def reduce_multi_sums(
    expr_or_path: Any,
    domain: Any = (),
    *,
    merge: str = "summand",
    name: str | None = None,
    format: str | None = None,
    progress: bool | None = None,
) -> CompactExpression:
    """
    Merge a linear combination of multi-sums into a few master sums.

    The ranges are synchronized, and the summands written with algebraically independent
    products and sums. A sum that cannot be brought to that form stays as it is.

    INPUT:

    - ``expr_or_path`` -- an expression, or the path of a file, which is read term by term;
      a string is a path
    - ``domain`` -- the integer parameters, as for ``evaluate_multi_sum``
    - ``merge`` -- ``'summand'`` for one sum for each range and hypergeometric product, or
      ``'range'`` for one sum for each range. Infinite sums are always merged by range.
    - ``name``, ``format`` -- as for ``read_expression``
    - ``progress`` -- whether to show a progress bar; by default in a terminal or notebook

    OUTPUT: a ``CompactExpression``

    EXAMPLES::

        sage: n, k = var('n k')
        sage: f = Sum(binomial(n, k)*k, k, 0, n) - Sum(n*binomial(n - 1, k - 1), k, 2, n)
        sage: compact = reduce_multi_sums(f, [(n, 2, oo)]); compact
        0 master sums and 1 term without sums
        sage: compact.expression
        n
        sage: g = Sum(2^k/k, k, 1, n) + Sum(S(1, k + 1)/k, k, 1, n)
        sage: [len(reduce_multi_sums(g, merge=way).master_sums) for way in ('summand', 'range')]
        [2, 1]
    """
    if merge not in MERGES:
        raise UnsupportedError(f"merge must be 'summand' or 'range', not {merge!r}")
    triples = as_triples(domain, "the domain")
    require_printable(symbol for triple in triples for end in triple for symbol in end.variables())
    return _reduce(terms_of(expr_or_path, name, format), triples, merge == "range", progress)
