"""The summation spiral on Laurent series: expand the innermost summand, then sum each order."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...arithmetic.linear_forms import Form, NeedsResidues
from ...arithmetic.rational_functions import RationalFunction
from ...errors import DivergentSumError, PoleError, UnsupportedError
from ...harmonic.formal_series import summed_growth
from ...rings.elements import Element
from ...rings.shifts import evaluate, shift
from ..blame import blaming
from ..definite.closing import OpenSum, find_relation, is_open, resolve, resolve_words
from ..evaluator import Chart, Evaluator
from ..germs import Germ
from ..infinity import lasting_parts
from ..numerical_checks import check_expansion
from ..progress import announce_order, working_on
from ..ranges import Head, Span
from ..regions import Assumption, Region
from ..symbols import Symbols
from ..tree import Add, Iteration, Multiply, Node, Summation, Value, flat_factors
from .laurent import expand, lowest_order, mentions, multiply_series, truncate, valuation
from .uniformity import slow_part

_MOST_CHECKS = 3
_MOST_TERMS = 5000  # in the numerators of a shifted sum


class _Hoisted(Multiply):
    """A sum with the factors that are free of its index in front; they may be undefined."""

    def __init__(self, factors: list[Node], original: Summation) -> None:
        super().__init__(factors, original.source)
        self.original = original


def hoist(node: Node) -> Node:
    """Move factors out of the sums that they do not depend on, so that they are expanded late."""
    if not node.has_sum or not isinstance(node, Add | Multiply | Summation):
        return node
    if not isinstance(node, Summation):
        return type(node)([hoist(child) for child in node.children], node.source)
    factors = flat_factors(hoist(node.body))
    inside = Multiply([f for f in factors if node.index in f.variables], node.body.source)
    inner = Summation(inside, node.index, node.lower, node.upper, node.source)
    return _Hoisted([*(f for f in factors if node.index not in f.variables), inner], node)


class Expander(Evaluator):
    """An evaluator whose germs are series in the symbol in ``slot``, to the order ``highest``."""

    exchanges_series = False  # the orders that are cut off may not converge absolutely

    def __init__(
        self,
        symbols: Symbols,
        slot: int,
        highest: int,
        is_uniform: bool = False,
        is_continued: bool = False,
    ) -> None:
        super().__init__(symbols)
        self.exact = Evaluator(symbols)
        self.slot = slot
        self.highest = highest
        self._series: dict[Any, tuple[int, Germ]] = {}
        self._mentioning: dict[Node, bool] = {}
        self._checked, self._is_continued = 0, is_continued
        self._is_uniform = is_uniform  # whether the convergence is known to be so

    @contextmanager
    def _up_to(self, highest: int) -> Iterator[None]:
        previous, self.highest = self.highest, highest
        try:
            yield
        finally:
            self.highest = previous

    def _mentions(self, node: Node) -> bool:
        if node not in self._mentioning:
            own = isinstance(node, Value) and mentions(node.element, self.slot)
            self._mentioning[node] = own or any(map(self._mentions, node.children))
        return self._mentioning[node]

    def _is_summed_as_series(self, node: Node) -> bool:
        if isinstance(node, Summation):
            return True
        is_polynomial = node.has_sum and isinstance(node, Add | Multiply)
        return is_polynomial and any(map(self._is_summed_as_series, node.children))

    def _expand(self, germ: Germ, highest: int) -> Germ:
        if mentions(tuple(self.symbols.root_orders), self.slot):
            raise UnsupportedError(
                "a base or denominator is not rational in the expansion parameter"
            )
        series = expand(germ.element, self.slot, highest).within(germ.region)
        if self._checked < _MOST_CHECKS and mentions(germ.element, self.slot):
            self._checked += check_expansion(germ, series, self.slot, highest, self.symbols)
        return series

    def _bound(self, node: Node, chart: Chart) -> Germ:
        return self.exact.closed(node, chart)

    def germ(self, node: Node, chart: Chart) -> Germ:
        key = self._key(node, chart)
        if key not in self._series or self._series[key][0] < self.highest:
            # What is free of the symbol is worked out even if it is not needed: it may diverge.
            highest = self.highest if self._mentions(node) else max(self.highest, 0)
            with blaming(node), self._up_to(highest):
                self._series[key] = highest, self._compute(node, chart)
        highest, germ = self._series[key]
        if highest == self.highest:
            return germ
        return germ.map(lambda series: truncate(series, self.highest))

    def _compute(self, node: Node, chart: Chart) -> Germ:
        if not self._is_summed_as_series(node):
            return self._expand(self.exact.closed(node, chart), self.highest)
        if isinstance(node, Add):
            return Germ.sum(self.germ(child, chart) for child in node.children)
        if isinstance(node, Summation):
            return self._quantifier(node, chart)
        try:
            return self._product(node, chart)
        except PoleError:
            if isinstance(node, _Hoisted):  # the sum may be empty
                return self.germ(node.original, chart)
            raise

    def _product(self, node: Node, chart: Chart) -> Germ:
        sums = [child for child in node.children if self._is_summed_as_series(child)]
        factor = self.exact.closed(Multiply([c for c in node.children if c not in sums]), chart)
        if not factor:
            return factor
        highest = self.highest - lowest_order(factor.element, self.slot)
        series = self._product_of_sums(sums, chart, highest)
        lowest = min(valuation(c, highest + 1) for c in (series.element, *series.pending.values()))
        front = self._expand(factor, self.highest - lowest)
        value = series.map(lambda part: multiply_series(front.element, part, self.highest))
        return value.within(front.region)

    def _product_of_sums(self, sums: list[Node], chart: Chart, highest: int) -> Germ:
        def first(order: int) -> Germ:
            with self._up_to(order):
                return self.germ(sums[0], chart)

        if len(sums) == 1:
            return first(highest)
        lowest = valuation(resolve(first(highest)).element, highest + 1)
        right = resolve(self._product_of_sums(sums[1:], chart, highest - lowest))
        left = resolve(
            first(max(highest, highest - valuation(right.element, highest - lowest + 1)))
        )
        value = multiply_series(left.element, right.element, highest)
        return Germ(value, Region(left.region, right.region))

    def _sum_head(self, node: Iteration, chart: Chart, span: Span, slot: int) -> Head:
        is_plain = span.last is not None or self._is_uniform or not self._mentions(node)
        body = self._summand(node, chart, span, slot) if is_plain else None
        first, primitive = span.first, Element.of(0)
        if body is None:
            body, primitive = self._uniform_summand(node, chart, span, slot)
            first = max(first, int(bool(primitive)))
        announce_order(f", orders {valuation(body.element, self.highest)} to {self.highest}")
        with working_on(node, body.element):
            head, first, top = self._head(node, chart, span._replace(first=first), slot, body, True)
        if primitive:
            start = self._expand(Germ(-evaluate(primitive, slot, first - 1)), self.highest)
            head = Germ.sum([head, start])
        return head, first, top

    def _uniform_summand(
        self, node: Iteration, chart: Chart, span: Span, slot: int
    ) -> tuple[Germ, Element]:
        """The series of an infinite sum's summand less ``T(x) - T(x-1)``, and ``T``."""
        try:
            self._require_short_recurrence(node, chart, span, slot)
            exact = self.exact._summand(node, chart, span, slot)
        except (UnsupportedError, DivergentSumError, OpenSum, NeedsResidues):
            return self._trusted_summand(node, chart, span, slot), Element.of(0)
        body = self._summand(node, chart, span, slot).within(exact.region)
        if _is_cut(body, slot):
            return body, Element.of(0)
        primitive, conditions = slow_part(exact.element, slot, self.slot, self._is_continued)
        slow = self._expand(Germ(shift(primitive, slot, -1) - primitive, conditions), self.highest)
        return Germ.sum([body, slow]), primitive

    def _require_short_recurrence(
        self, node: Iteration, chart: Chart, span: Span, slot: int
    ) -> None:
        """Raise ``OpenSum`` where many symbols make the search for an exact form hopeless."""
        for index in span.indices(Form.variable(slot)):
            body = resolve_words(self.exact._body(node, {**chart, node.index: index}))
            open_part = Germ(Element.of(0), Region(), body.pending)
            if open_part.slots:
                find_relation(open_part, max(open_part.slots), is_open, most_terms=_MOST_TERMS)

    def _trusted_summand(self, node: Iteration, chart: Chart, span: Span, slot: int) -> Germ:
        """
        The series of a summand that has no exact closed form. A term like ``ep^(j+1)/x^(1+ep)``
        adds to order ``j``, so the next order must converge too. This is evidence, not proof.
        """
        with self._up_to(self.highest + 1):
            body = self._summand(node, chart, span, slot)
        region = Region(body.region)
        if not _is_cut(body, slot):
            parts, conditions = lasting_parts(body.element, slot, summed_growth)
            if any(map(resolve, parts.values())):
                raise UnsupportedError("an order of the expansion diverges under the infinite sum")
            region.include(conditions)
            region.assumptions[Assumption("uniform", RationalFunction.variable(self.slot))] = None
        return Germ(truncate(body.element, self.highest), region)


def _is_cut(body: Germ, slot: int) -> bool:
    """Whether the formula for the summand ends at a finite index."""
    return any(form.slope(slot) < 0 for form in body.region.forms)
