"""
Two nested sums in the other order, where the given one leads nowhere.

A line like ``3*j = k`` splits ``k`` into residue classes. If the inner sum has no closed form on
them, its recurrences for a step of three are huge; summed over ``k`` first, no split is needed.
A series is exchanged only if it is shown to converge absolutely.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import NamedTuple

from ..arithmetic.linear_forms import Form, NeedsResidues
from ..errors import DivergentSumError, PoleError, UnsupportedError
from ..harmonic.asymptotics import pieces
from ..rings.monomials import Rising
from .definite.closing import OpenSum
from .germs import Germ
from .infinity import vanishing
from .ranges import Span
from .regions import Region
from .special_functions import fresh_slot
from .tree import Add, Call, Iteration, Multiply, Node, Summation, Variable, flat_factors, number

Chart = Mapping[str, Form]
Bound = tuple[Form, Region]

_FAILURES = (UnsupportedError, PoleError, DivergentSumError, NeedsResidues, OpenSum)
_MOST_CLASSES = 12


class Evaluation(NamedTuple):
    """What an evaluator does: find a germ with its sums closed, a bound, and a sum over a span."""

    germ: Callable[[Node, Chart], Germ]
    bound: Callable[[Node, Chart], Bound]
    over: Callable[[Iteration, Chart, Span], Germ]


class _DoubleSum(NamedTuple):
    """The body of ``outer`` is ``weights`` times ``inner``, and that of ``inner`` the rest."""

    outer: Summation
    inner: Summation
    weights: list[Node]
    terms: list[Node]
    sums: list[Node]  # those that are free of the outer index

    def outer_sum(self, factors: list[Node], lower: Node | None = None) -> Summation:
        outer, body = self.outer, Multiply(factors, self.outer.body.source)
        return Summation(body, outer.index, lower or outer.lower, outer.upper, outer.source)

    def turned(self, guards: list[Node], lower: Node | None = None) -> Summation:
        """The other order; the span of the new outer sum is left to the caller."""
        first = self.outer_sum([*guards, *self.weights, *self.terms], lower)
        body, inner = Multiply([first, *self.sums], self.outer.source), self.inner
        return Summation(body, inner.index, inner.lower, inner.upper, self.outer.source)


def _is_monotonic(node: Node, name: str) -> bool:
    if not (moving := [child for child in node.children if name in child.variables]):
        return True
    is_plain = isinstance(node, Add | Multiply) or (isinstance(node, Call) and node.name == "floor")
    return is_plain and len(moving) == 1 and _is_monotonic(moving[0], name)


def _as_double_sum(node: Iteration) -> _DoubleSum | None:
    factors = flat_factors(node.body)
    sums = [factor for factor in factors if factor.has_sum]
    if not isinstance(node, Summation) or len(sums) != 1 or not node.body.is_finite:
        return None
    if not isinstance(inner := sums[0], Summation) or inner.index == node.index:
        return None
    if {inner.index, node.index} & {*node.variables} or inner.index in inner.variables:
        return None
    if not all(_is_monotonic(bound, node.index) for bound in inner.children[1:]):
        return None
    parts = flat_factors(inner.body)
    outside = [part for part in parts if part.has_sum and node.index not in part.variables]
    weights = [factor for factor in factors if not factor.has_sum]
    return _DoubleSum(node, inner, weights, [p for p in parts if p not in outside], outside)


def _without_floor(bound: Node) -> Node:
    """An upper bound that admits the same integers."""
    terms = list(bound.children) if isinstance(bound, Add) else [bound]
    for place, term in enumerate(terms):
        if isinstance(term, Call) and term.name == "floor":
            return Add([*terms[:place], *term.children, *terms[place + 1 :]], bound.source)
    return bound


def _if_at_most(low: Node, high: Node) -> Node:
    return Call("unit_step", [Add([high, Multiply([number(-1), low])])], f"{low} <= {high}")


def _span(lower: Form, upper: Form | None) -> Span:
    return Span(Form(), 1, 0, upper).from_place(lower)


def _widened(lowers: list[Bound], uppers: list[Bound]) -> tuple[Span, Region]:
    """The range that covers those at both ends of the outer sum, and where it does."""
    region, ends = Region(*(part for _, part in lowers + uppers)), []
    for (first, _), (second, _) in (lowers, uppers):
        low, high = (first, second) if (second - first).sign >= 0 else (second, first)
        region.require(high - low)
        ends.append((low, high))
    return _span(ends[0][0], ends[1][1]), region


def _is_open(node: Iteration, chart: Chart, start: Form, use: Evaluation, classes: int) -> bool:
    """Whether the body has no closed form on the first of at most so many residue classes."""
    slot, stride = fresh_slot(*chart.values()), 1
    while stride <= classes:
        try:
            index = start + Form.variable(slot) * stride
            return bool(use.germ(node.body, {**chart, node.index: index}).pending)
        except NeedsResidues as signal:
            if signal.slot != slot:
                raise
            stride *= signal.modulus
    return True


def _finite(double: _DoubleSum, chart: Chart, span: Span, use: Evaluation) -> Germ | None:
    outer, inner = double.outer, double.inner
    first, last = (use.bound(bound, chart)[0] for bound in outer.children[1:])
    if span != _span(first, last) or not _is_open(outer, chart, span.start, use, _MOST_CLASSES):
        return None
    ends = [{**chart, outer.index: form} for form in (first, last)]
    wide, region = _widened(*([use.bound(b, end) for end in ends] for b in inner.children[1:]))
    index, upper = Variable(inner.index), _without_floor(inner.children[2])
    turned = double.turned([_if_at_most(inner.lower, index), _if_at_most(index, upper)])
    if _is_open(turned, chart, wide.start, use, 1):
        return None
    poles = use.germ(double.outer_sum(double.weights), chart).region  # an empty sum hides none
    return use.over(turned, chart, wide).within(region, poles)


def _has_one_sign(germ: Germ, slot: int, corner: list[int]) -> bool:
    """Whether the sign is free of the variable in ``slot``, everywhere from the corner on."""
    if germ.pending or (term := germ.element.as_term()) is None or not term.coefficient:
        return False
    moving = term.monomial.split(slot)[0]
    factors = [factor for factor in term.coefficient.factored()[1] if slot in factor.slots]
    forms = [form for form in germ.region.forms if form.slope(slot) or min(form.slopes) < 0]
    return (
        all(f.only_indices and min(f.polynomial.coeffs()) > 0 for f in factors)
        and all(isinstance(atom, Rising) and atom.is_factorial for atom in moving.powers)
        and all(base.value is not None and base.value > 0 for base in moving.bases.values())
        and all(min(form.slopes) >= 0 and form.at(corner) >= 0 for form in forms)
    )


def _converges_absolutely(summand: Germ, slot: int) -> bool:
    regions = (vanishing(piece.growth.raised(1)) for piece in pieces(summand.element, slot))
    is_sure = (r is not None and not r.bounds and not r.assumptions for r in regions)
    return not summand.pending and all(is_sure)


def _series(double: _DoubleSum, chart: Chart, span: Span, use: Evaluation) -> Germ | None:
    """The sum over ``k`` and ``lowest <= j <= k - gap``, by Tonelli's theorem."""
    outer, inner, slot = double.outer, double.inner, fresh_slot(*chart.values())
    at_k = {**chart, outer.index: (row := Form.variable(slot))}
    (lowest, below), (top, above) = (use.bound(bound, at_k) for bound in inner.children[1:])
    gap, is_whole = row - top, span == _span(use.bound(outer.lower, chart)[0], None)
    if not is_whole or span.start != Form() or lowest.slopes or gap.slopes:
        return None
    start = lowest.constant + gap.constant
    if lowest.constant < 0 or start < span.first or Region(below, above).bounds:
        return None
    column = {**chart, inner.index: row}
    along = {**column, outer.index: row + gap + Form.variable(slot + 1)}
    terms = use.germ(Multiply([*double.weights, *double.terms], outer.source), along)
    if not _has_one_sign(terms, slot + 1, [*[0] * slot, lowest.constant, 0]):
        return None
    turned = double.turned([], Add([Variable(inner.index), number(gap.constant)]))
    if not _converges_absolutely(use.germ(turned.body, column), slot):
        return None
    empty = use.over(outer, chart, span._replace(last=Form((), start - 1)))  # they may have poles
    return Germ.sum([empty, use.over(turned, chart, _span(lowest, None))])


def in_other_order(node: Iteration, chart: Chart, span: Span, use: Evaluation) -> Germ | None:
    """The germ of a double sum through the exchanged one; ``None`` if that does not serve."""
    if span.stride == 1 and (double := _as_double_sum(node)) is not None:
        with suppress(*_FAILURES):
            return (_series if node.upper is None else _finite)(double, chart, span, use)
    return None
