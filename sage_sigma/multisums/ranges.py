"""Sums and products over a range, once the germ of their body is known."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..arithmetic.linear_forms import Form
from ..arithmetic.polynomials import substitute
from ..arithmetic.rational_functions import ZERO
from ..errors import DivergentSumError, UnsupportedError
from ..harmonic.asymptotics import is_unreduced
from ..harmonic.formal_series import summed_growth
from ..rings.elements import Element, antidifference
from ..rings.gamma_relations import relate_gammas
from ..rings.letters import word_slots
from ..rings.products import product_of
from ..rings.sequences import product_of_members
from ..rings.shifts import evaluate, shift
from .borders import at_bound, at_integer
from .checks import check_sum
from .definite.closing import resolve, resolve_words
from .definite.convolutions import Slots, convolution, split
from .germs import Germ, settled
from .infinity import lasting_parts
from .journal import journal
from .numerical_checks import is_numerically_zero
from .powers import OutsideTheRing
from .regions import Assumption, Region, factorial_arguments, letter_region
from .sequences.series import has_recurrent_members, without_members
from .sequences.triangles import telescoping_form
from .special_functions import invert_term, multiply
from .steps import BorderStep, TelescopingStep
from .tree import Iteration, Node

_MIXED_WORDS = 30  # words whose letters hold a parameter, from which on a convolution is split

Head = tuple[Germ, int, Form | None]  # the value over some places, the first of them, the last


class UnknownConstant(UnsupportedError):
    """A series converges only if a constant is zero, of which that is not known."""


class Span(NamedTuple):
    """
    The places ``first <= x <= last``, where ``None`` is infinity.

    A place stands for ``width`` evenly spaced indices from ``start + stride*x`` on.
    """

    start: Form
    stride: int
    first: int
    last: Form | None
    width: int = 1

    def indices(self, place: Form) -> list[Form]:
        step = self.stride // self.width
        return [self.start + place * self.stride + step * i for i in range(self.width)]

    def from_place(self, place: Form) -> Span:
        """The span that begins at ``place``, counted from a new origin."""
        first = max(place.constant, 0)
        origin = place - first
        last = None if self.last is None else self.last - origin
        return Span(self.start + origin * self.stride, self.stride, first, last, self.width)

    def sections(self, modulus: int) -> list[Span]:
        """The span by residue classes; an infinite one goes in groups, and keeps its order."""
        start, stride = self.start + self.first * self.stride, self.stride * modulus
        if self.last is None:
            return [Span(start, stride, 0, None, self.width * modulus)]
        lasts = [(self.last - self.first - r).floor_divide(modulus) for r in range(modulus)]
        return [Span(start + self.stride * r, stride, 0, last) for r, last in enumerate(lasts)]


def _is_below(left: tuple[Form, int], right: tuple[Form, int]) -> bool:
    """Compare two forms, each with a positive divisor, for large variables."""
    return (left[0] * right[1] - right[0] * left[1]).sign < 0


def last_allowed(conditions: Iterable[Form], slot: int, last: Form | None) -> Form | None:
    """The largest index up to ``last`` that meets all conditions, for large outer variables."""
    best = None if last is None else (last, 1)
    for condition in conditions:
        if (slope := condition.slope(slot)) < 0:
            edge = condition.substitute(slot, Form()), -slope
            if best is None or _is_below(edge, best):
                best = edge
    return None if best is None else best[0].floor_divide(best[1])


def last_regular(element: Element, slot: int, last: Form | None) -> Form | None:
    """The largest index up to ``last`` that can be put into the element."""
    region, poles = Region(), {}
    for (monomial, words), coefficient in element.terms.items():
        poles.update(coefficient.denominator)
        for argument in factorial_arguments(monomial):
            region.require(argument)
        for letter in {letter for word in words for letter in word}:
            region.include(letter_region(letter))
    top = last_allowed(sorted(region.forms), slot, last)
    while top is not None and any(
        substitute(pole.polynomial, slot, top.polynomial).is_zero() for pole in poles
    ):
        top -= 1
    return top


def _on_range(region: Region, slot: int, first: int, top: Form | None) -> Region:
    result = region.along(slot, first, top)
    if top is not None:
        result.require(top - first + 1)
    return result


def _doubted(coefficient: Germ) -> Assumption:
    """What it takes for a part that does not tend to zero to be absent after all."""
    has_constants = any(monomial.constant_part.powers for monomial, _ in coefficient.element.terms)
    is_zero = is_numerically_zero(coefficient) if has_constants else False
    if is_zero is None and is_unreduced(coefficient.element):
        raise UnknownConstant("convergence rests on a constant that may or may not be zero")
    if not is_zero:
        raise DivergentSumError("the partial sums have no limit")
    return Assumption("zero", ZERO)


def limit(element: Element, slot: int) -> Germ:
    """The limit in the innermost variable; raises ``DivergentSumError`` if there is none."""
    parts, region = lasting_parts(element, slot)
    for part in map(resolve, parts.values()):
        coefficient = relate_gammas(part.element)
        if coefficient:
            region.assumptions[_doubted(Germ(coefficient, part.region))] = None
        region.include(part.region)
    return at_bound(element, slot, None).within(region)


def _series_limit(summand: Element, primitive: Element, slot: int) -> Germ:
    """
    The limit of the primitive. Single terms of it may need more of a generic exponent than the
    summand does; the limit is analytic in that exponent, so the summand's condition suffices.
    """
    if has_recurrent_members(summand, slot):
        rest = without_members(primitive, slot)
        return limit(rest.element, slot).within(rest.region)
    value = limit(primitive, slot)
    if any(assumption.kind == "negative" for assumption in value.region.assumptions):
        parts, region = lasting_parts(summand, slot, summed_growth)
        if not parts:
            kept = {a: None for a in value.region.assumptions if a.kind != "negative"}
            value.region.assumptions = kept | region.assumptions
    return value


def sum_head(body: Germ, slot: int, first: int, last: Form | None, resolving: bool) -> Head:
    """The sum over as much of ``first..last`` as one formula covers, and that part's two ends."""
    body = telescoping_form(body, slot)
    summand, first = body.element, max(first, body.region.least(slot))
    last = last_allowed(sorted(body.region.forms), slot, last)
    step = _with_borders(summand, slot, first, last, _primitive(summand, slot))
    conditions = _on_range(body.region, slot, first, step.top)
    total = Germ.sum([step.above, Germ(-step.below, conditions)])
    total = resolve_words(total) if resolving else settled(total)
    if step.top is not None:
        check_sum(Germ(summand), slot, first, step.top, total)
    return total, first, step.top


def _mixes(node: Node, names: set[str]) -> bool:
    """Whether the body of a sum in ``node`` holds one of these variables."""
    if isinstance(node, Iteration):
        return not names.isdisjoint(node.outer_variables)
    return node.has_sum and any(_mixes(child, names) for child in node.children)


def convolution_slot(
    node: Iteration, chart: Mapping[str, Form], span: Span, slot: int, body: Germ
) -> int | None:
    """The slot of ``n``, if the sum is a large convolution that runs up to about ``n``."""
    if journal.current.holds_proof or span.last is None or span.start.slopes or span.stride != 1:
        return None
    outer = span.last.innermost
    forms = [span.last, *(chart[name] for name in node.outer_variables)]
    if outer == slot or {form.homogeneous for form in forms} - {Form()} != {Form.variable(outer)}:
        return None
    mixed = sum(any(len(word_slots(w)) > 1 for w in words) for _, words in body.element.terms)
    return None if mixed < _MIXED_WORDS or _mixes(node.body, {*node.outer_variables}) else outer


def convolution_head(body: Germ, apart: Germ, slots: Slots, span: Span) -> Head:
    """Like ``sum_head``; ``apart`` is the body with ``n - k`` in the slot of ``n``."""
    outer, slot = slots
    region = Region(body.region, apart.region.substitute(outer, slots.distance))
    region.require(slots.distance)
    first = max(1, span.first, region.least(slot))
    top = last_allowed(sorted(region.forms), slot, span.last)
    if apart.pending or top is None or top.homogeneous != Form.variable(outer):
        raise UnsupportedError("the summand is no convolution on its whole range")
    total = convolution(split(apart.element, slots), slots, first, -top.constant)
    total = total.within(_on_range(region, slot, first, top))
    check_sum(Germ(body.element), slot, first, top, total)
    return total, first, top


def _primitive(summand: Element, slot: int) -> Element:
    return journal.current.step(  # type: ignore[no-any-return]
        lambda: (TelescopingStep, summand, slot),
        lambda: TelescopingStep(slot, summand, antidifference(summand, slot)),
        lambda step: step.confirm(summand, lambda g, steps: shift(g, slot, steps)),
    ).primitive


def _with_borders(
    summand: Element, slot: int, first: int, last: Form | None, primitive: Element
) -> BorderStep:
    """Put both ends into an antidifference, the upper as near to ``last`` as that allows."""
    top = last_regular(primitive, slot, last)
    if first:
        below = at_integer(primitive, slot, first - 1)
    else:
        below = evaluate(primitive, slot, 0) - evaluate(summand, slot, 0)
    above = (
        _series_limit(summand, primitive, slot) if top is None else at_bound(primitive, slot, top)
    )
    journal.current.note(step := BorderStep(slot, summand, first, top, below, above))
    return step


def product_head(body: Germ, slot: int, first: int, last: Form | None) -> Head:
    """Like ``sum_head``, for a product whose factor is not zero."""
    whole = body.element.as_term()
    of_members = None if whole is None else product_of_members(whole.monomial, slot)
    if whole is None or of_members is None:
        raise OutsideTheRing("the factor of a product is not a rational function")
    factor, region = whole.coefficient, Region(body.region)
    region.require_nonzero(factor.factored()[1])
    first = max(1, first, region.least(slot))
    term = product_of(factor, slot) * of_members
    top = last_regular(Element.of(term), slot, last_allowed(sorted(region.forms), slot, last))
    below = invert_term(Germ(Element.of(term.substitute(slot, Form((), first - 1)))))
    value = multiply(_product_up_to(Element.of(term), slot, top), below)
    return value.within(_on_range(region, slot, first, top)), first, top


def _product_up_to(product: Element, slot: int, top: Form | None) -> Germ:
    try:
        return limit(product, slot) if top is None else at_bound(product, slot, top)
    except DivergentSumError:
        raise DivergentSumError("the products of the non-zero factors have no limit") from None
