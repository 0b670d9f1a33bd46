"""The summation spiral on q-hypergeometric terms."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from ..arithmetic.linear_forms import Form, NeedsResidues
from ..arithmetic.rational_functions import ONE
from ..errors import LimitError, PoleError, UnsupportedError
from ..limits import limits
from ..multisums import special_functions as special
from ..multisums.definite.closing import OpenSum
from ..multisums.evaluator import Chart, Evaluator
from ..multisums.germs import Germ
from ..multisums.powers import OutsideTheRing, as_coefficient, general_power
from ..multisums.ranges import Head, Span, last_allowed
from ..multisums.regions import Region
from ..multisums.tree import Add, Call, Iteration, Multiply, Node, Power, Summation
from ..rings.elements import Element
from ..rings.monomials import Monomial
from ..rings.products import Term
from .classes import operator_for, with_recurrence
from .closing import collected, settled
from .functions import Q_GERMS, inverse, reciprocal
from .limits import decay, limit
from .powers import Powers, cached, nonzero
from .support import whole_support
from .telescoping import QSum, pending, terms_from
from .terms import (
    Quadratic,
    as_fraction,
    invertible,
    lifted,
    quadratic_parts,
    regular,
    slots_in,
    term_with,
)


class TermEvaluator(Evaluator):
    """
    Finds germs that are sums of q-hypergeometric terms; all else is ``OutsideTheRing``.

    Sums stay pending until ``closed``. Other functions are left to the evaluator ``words``.
    """

    def __init__(self, ring: Powers, words: Evaluator) -> None:
        super().__init__(ring.symbols, strict=words._strict)
        self.ring, self._words = ring, words

    def closed(self, node: Node, chart: Chart) -> Germ:
        return self._without_sums(self.germ(node, chart))

    def _without_sums(self, germ: Germ) -> Germ:
        if (germ := settled(self.ring, germ)).pending:
            raise OutsideTheRing("a sum is no q-hypergeometric term")
        return germ

    def _lifted(self, germ: Germ) -> Germ:
        if any(words for _, words in germ.element.terms):
            raise OutsideTheRing("a nested sum is no q-hypergeometric term")
        terms = [lifted(self.ring, term) for term, _ in self.symbols.absorb(germ.element)]
        region = Region(germ.region, *(regular(self.ring, term) for term in terms))
        return Germ(Element.sum(map(Element.of, terms)), region)

    def _compute(self, node: Node, chart: Chart) -> Germ:
        head = node.children[0] if isinstance(node, Power) else node
        if isinstance(node, Call) and node.name in Q_GERMS:
            return self._call(Q_GERMS[node.name], node, chart)
        is_foreign = isinstance(head, Call) and head.name not in Q_GERMS
        if isinstance(node, Add | Multiply | Power | Iteration) and not is_foreign:
            self.ring.is_infinite |= not node.is_finite
            return super()._compute(node, chart)
        try:
            return self._lifted(self._words.closed(node, chart))
        except OpenSum:
            raise OutsideTheRing("a sum is no q-hypergeometric term") from None

    def _call(self, function: Callable[..., Germ], node: Call, chart: Chart) -> Germ:
        start, *rest = parts = [self.closed(child, chart) for child in node.children]
        base, length = (as_fraction(self.ring, part.element) for part in rest)
        germ = function(self.ring, start.element, base, special.integer_form(length))
        return germ.within(*(part.region for part in parts))

    def _addition(self, node: Add, chart: Chart) -> Germ:
        return Germ.sum(self.germ(child, chart) for child in node.children)

    def _product(self, node: Multiply, chart: Chart) -> Germ:
        result = Germ(Element.of(1))
        for group in node.stages:
            for factor in [self.germ(child, chart) for child in group]:
                is_second = result.pending and factor.pending
                result = special.multiply(
                    result, self._without_sums(factor) if is_second else factor
                )
            if not result and not self._strict:
                break
        return result

    def _power(self, base: Node, exponent: Node, chart: Chart) -> Germ:
        degree = self._words.closed(exponent, chart)
        fraction = as_coefficient(degree.element, self.symbols, "an exponent")
        if (whole := fraction.as_integer()) is not None:
            limits.check("exponent", abs(whole), "an exponent")
            value = self._inverse(base, chart) if whole < 0 else self.closed(base, chart)
            return Germ(value.element ** abs(whole), value.region).within(degree.region)
        value = self.closed(base, chart)
        if self.ring.indices(as_fraction(self.ring, value.element).slots):
            raise OutsideTheRing("the base of a power depends on an integer variable")
        parts, linear = quadratic_parts(fraction)
        result = self._lifted(general_power(value.element, Element.of(linear), self.symbols))
        for slots, rate in parts.items():
            result = result.times(self._quadratic(value.element, Element.of(rate), slots))
        return result.within(value.region, degree.region)

    def _inverse(self, node: Node, chart: Chart) -> Germ:
        if isinstance(node, Call) and node.name == "qpochhammer" and not self._strict:
            return self._call(reciprocal, node, chart)
        return inverse(self.ring, self.closed(node, chart))

    def _quadratic(self, base: Element, rate: Element, slots: tuple[int, int]) -> Element:
        if not base:
            raise UnsupportedError("zero is raised to a power that is not linear")
        ratio = self._lifted(general_power(base, rate, self.symbols)).element
        sign, powers = self.ring.exponents(as_fraction(self.ring, ratio))
        if sign < 0:
            raise NeedsResidues(slots[1], 2)
        atoms = {Quadratic(root, slots): exponent for root, exponent in powers.items()}
        return Element.of(Term(ONE, Monomial.of(atoms)))

    def _quantifier(self, node: Iteration, chart: Chart) -> Germ:
        """Many lines or residue classes are avoided where an operator needs no border terms."""
        slots = {s for name in node.variables for s, x in enumerate(chart[name].slopes) if x}
        if not isinstance(node, Summation) or not node.is_finite or not slots:
            return super()._quantifier(node, chart)
        with suppress(UnsupportedError, NeedsResidues, PoleError):
            if len(slots) > 1:
                return self._by_operator(node, chart, max(slots), needs_support=True)
        try:
            return super()._quantifier(node, chart)
        except NeedsResidues as signal:
            if signal.slot == max(slots):
                with suppress(UnsupportedError, PoleError, LimitError):
                    return self._by_operator(node, chart, max(slots), needs_support=False)
            raise

    def _by_operator(self, node: Summation, chart: Chart, outer: int, needs_support: bool) -> Germ:
        def sum_at(place: Form) -> Germ:
            there = {name: form.substitute(outer, place) for name, form in chart.items()}
            find = Evaluator._quantifier if place.slopes else TermEvaluator.germ
            return find(self, node, there)

        slot = special.fresh_slot(Form.variable(outer))
        typical, width = self._typical_term(node, chart, slot, 1)
        term = typical.as_term()
        if term is None or not term.coefficient or outer not in slots_in(self.ring, term):
            raise UnsupportedError("the summand is not one term with the parameter")
        try:
            support: Region | None = whole_support(self.ring, self, node, chart, slot, width)
        except (UnsupportedError, NeedsResidues):
            if needs_support:
                raise
            support = None
        step = operator_for(self.ring, term, slot, outer)
        return with_recurrence(self.ring, step, sum_at, support, str(node))

    def _typical_term(
        self, node: Summation, chart: Chart, slot: int, width: int
    ) -> tuple[Element, int]:
        """The sum of the terms at small indices, one of each residue class, and their number."""
        charts = ({**chart, node.index: Form.variable(slot) * width + i} for i in range(width))
        try:
            return Element.sum(self.closed(node.body, there).element for there in charts), width
        except NeedsResidues as signal:
            if signal.slot != slot:
                raise
            limits.check("residue_classes", width * signal.modulus, "the number of classes")
            return self._typical_term(node, chart, slot, width * signal.modulus)

    def _long_sum(self, node: Iteration, chart: Chart, span: Span, last: int) -> None:
        return None

    def _slot_for(self, node: Iteration, chart: Chart, span: Span) -> int:
        outer = (chart[name] for name in node.outer_variables)
        return special.fresh_slot(span.start, span.last or Form(), *outer)

    def _sum_head(self, node: Iteration, chart: Chart, span: Span, slot: int) -> Head:
        places = span.indices(Form.variable(slot))
        parts = [self.closed(node.body, {**chart, node.index: index}) for index in places]
        body = Germ.sum(parts)
        first = max(span.first, body.region.least(slot))
        last = last_allowed(sorted(body.region.forms), slot, span.last)
        total = Germ.sum(pending(QSum(term, slot, first, last)) for term, _ in body.element)
        total = total.within(body.region.along(slot, first, last))
        if last is not None:
            return total.requiring(last - first + 1), first, last
        # Each series is to converge by itself, whatever may cancel later.
        terms = (term for part in parts for term, _ in part.element)
        return total.within(*(decay(self.ring, term, slot) for term in terms)), first, last

    def _product_head(self, node: Iteration, chart: Chart, span: Span, slot: int) -> Head:
        ring, x = self.ring, Form.variable(slot)
        body = self.closed(node.body, {**chart, node.index: span.indices(x)[0]})
        if span.width > 1 or not body:
            return super()._product_head(node, chart, span, slot)
        factor = as_fraction(ring, body.element)
        shape = term_with(ring, ring.substitute(factor, slot, x + 1), slot)
        own = invertible(ring, shape)
        region = Region(body.region, nonzero(ring, factor.factored()[1]), own)
        region.include(own.substitute(slot, x - 1))
        first = max(1, span.first, region.least(slot))
        top = last_allowed(sorted(region.forms), slot, span.last)
        if top is None:
            value = limit(ring, shape, slot)
        else:
            value = terms_from(ring, shape, slot, top, 1).requiring(top - first + 1)
        below = inverse(ring, terms_from(ring, shape, slot, Form((), first - 1), 1))
        return special.multiply(value, below).within(region.along(slot, first, top)), first, top


@cached
def _evaluator(ring: Powers, words: Evaluator) -> TermEvaluator:
    return TermEvaluator(ring, words)


def in_terms(
    ring: Powers, words: Evaluator, node: Node, chart: Chart, settles: bool = True
) -> Germ | None:
    """The germ of a tree, if that is made of q-terms and their sums; ``settles`` closes those."""
    try:
        germ = _evaluator(ring, words).germ(node, chart)
        ring.require_independent_symbols()
        return (settled if settles else collected)(ring, germ) if ring.bases else None
    except UnsupportedError:
        if node.is_finite or not ring.bases:
            return None
        raise  # nothing else takes an infinite sum
