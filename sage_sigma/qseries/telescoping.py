"""
Recurrences for the sum of a term, by creative telescoping.

The certificate is used only on the part of the range where it is regular. The terms before and
after that part are added one by one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..arithmetic.linear_forms import Form
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import LimitError, UnsupportedError
from ..karr.fields import combination
from ..multisums.germs import Germ
from ..multisums.journal import journal
from ..multisums.regions import Region
from ..multisums.special_functions import of_term
from ..multisums.steps import Step, require
from ..rings.elements import Element
from ..rings.products import Term
from .gosper import parameterized_gosper
from .limits import limit
from .powers import Powers, cached, field_of
from .terms import QProduct, quotient_of, regular, shift, slots_in, substitute

MOST_ORDER = 6


class QSum(NamedTuple):
    """The sum of a term over ``first <= x <= last``, for the innermost variable ``x``."""

    term: Term
    slot: int
    first: int
    last: Form | None


class QRelation(NamedTuple):
    """``sum(weights[i] * A(y+i)) = rhs.element`` in ``rhs.region``, for ``y`` in ``slot``."""

    slot: int
    weights: list[RationalFunction]
    rhs: Germ


@dataclass(frozen=True, eq=False)
class Recurrent:
    """A finite sum that is known by its recurrence, and at each value of that one's variable."""

    relation: QRelation
    value_at: Callable[[int], Germ]


AnySum = QSum | Recurrent


@dataclass
class TermTelescoperStep(Step):
    """``sum(weights[i] * term(y+i, x)) = G(x+1) - G(x)``, with ``y`` in ``outer``."""

    term: Term
    slot: int
    outer: int
    weights: list[RationalFunction]
    certificate: Term


@dataclass
class TermSummationStep(Step):
    """The last telescoper, summed over the range with its border terms, gives this recurrence."""

    total: QSum
    outer: int
    weights: list[RationalFunction]
    rhs: Element


def leading_slot(ring: Powers, total: AnySum) -> int:
    """The innermost variable that a sum depends on, or -1."""
    if isinstance(total, Recurrent):
        return total.relation.slot
    in_bound = -1 if total.last is None else total.last.innermost
    return max([in_bound, *(slots_in(ring, total.term) - {total.slot})])


def along(region: Region, slot: int, first: int, last: Form | None) -> Region:
    if last is None and any(form.slope(slot) < 0 for form in region.forms):
        raise UnsupportedError("a line of poles crosses an infinite range")
    return region.along(slot, first, last)


def pending(total: AnySum) -> Germ:
    return Germ.of_pending(total)  # type: ignore[arg-type]


def sums_of(germ: Germ) -> dict[AnySum, Element]:
    return germ.pending  # type: ignore[return-value]


def is_infinite(total: AnySum) -> bool:
    return isinstance(total, QSum) and total.last is None


def region_of(ring: Powers, total: QSum) -> Region:
    """Where all terms of the sum have values, and its range has no negative length."""
    term, slot, first, last = total
    region = along(regular(ring, term), slot, first, last)
    if last is not None:
        region.require(last - first + 1)
    return region


def germ_at(ring: Powers, germ: Germ, slot: int, image: Form) -> Germ:
    """A germ without sums, at a form in its region."""
    terms = [substitute(ring, term, slot, image) for term, _ in germ.element]
    region = Region(germ.region.substitute(slot, image), *(regular(ring, x) for x in terms))
    return Germ(Element.sum(map(Element.of, terms)), region)


def terms_from(ring: Powers, term: Term, slot: int, start: Form, count: int) -> Germ:
    """The sum of ``count`` terms."""
    germ = of_term(term).within(regular(ring, term))
    return Germ.sum(germ_at(ring, germ, slot, start + i) for i in range(count))


@cached
def telescoper(
    ring: Powers, term: Term, slot: int, outer: int, order: int
) -> TermTelescoperStep | None:
    sides = [term.coefficient, *(shift(ring, term, outer, i + 1).coefficient for i in range(order))]

    def solved() -> Step:
        quotient = quotient_of(ring, Term(ONE, term.monomial), slot)
        found = parameterized_gosper(field_of(ring, slot, [quotient, *sides]), quotient, sides)
        if found is not None:
            certificate = Term(found.value, term.monomial)
            return TermTelescoperStep(term, slot, outer, list(found.weights), certificate)
        return Step()

    def check(step: Step) -> None:
        if isinstance(step, TermTelescoperStep):
            inside = (slot in ring.indices(c.slots) for c in step.weights)
            is_plain = len(step.weights) == order + 1 and step.weights[-1] and not any(inside)
            require(is_plain and step.certificate.monomial is term.monomial, "a step is malformed")
            after = shift(ring, step.certificate, slot).coefficient
            is_right = combination(step.weights, sides) == after - step.certificate.coefficient
            require(is_right, "a certificate does not telescope to its summands")

    question = TermTelescoperStep, term, slot, outer, order
    step = journal.current.step(lambda: question, solved, check, ring)
    return step if isinstance(step, TermTelescoperStep) else None


def _last_regular(region: Region, slot: int, last: Form) -> Form:
    """The last index up to ``last`` in the region, for large outer variables."""
    for form in (form for form in region.forms if form.slope(slot) < 0):
        margin = form.substitute(slot, last)
        if margin.slopes and margin.sign < 0:
            raise UnsupportedError("a line of poles of the certificate crosses the range")
        if margin.sign < 0:
            last += margin.constant // -form.slope(slot)
    return last


def summed(ring: Powers, total: QSum, step: TermTelescoperStep) -> QRelation:
    """The recurrence that a telescoper of the summand gives."""
    (term, slot, first, last), outer, g = total, step.outer, step.certificate
    y = Form.variable(max(outer, 0))
    images = [y + i for i in range(1, len(step.weights))]
    terms = [term, *(substitute(ring, term, outer, image) for image in images)]
    own, whole = regular(ring, g), region_of(ring, total)
    inside = Region(own, own.substitute(slot, Form.variable(slot) + 1))
    inside = Region(inside, *(regular(ring, f) for f in terms))
    start = max(first, inside.least(slot))
    region = Region(whole, *(whole.substitute(outer, image) for image in images))
    parts = [terms_from(ring, f, slot, Form((), first), start - first) for f in terms]
    if last is None:
        top, above = None, limit(ring, g, slot)
    else:
        ends = [last, *(last.substitute(outer, image) for image in images)]
        top = _last_regular(inside, slot, min(ends, key=lambda end: end.constant))
        region.require(top - start + 1)
        above = terms_from(ring, g, slot, top + 1, 1)
        for i, end in enumerate(ends):  # these terms are regular only before the shift
            tail = terms_from(
                ring, term, slot, top.substitute(outer, y - i) + 1, (end - top).constant
            )
            parts[i] = Germ.sum([parts[i], germ_at(ring, tail, outer, y + i) if i else tail])
    below = terms_from(ring, g, slot, Form((), start), 1).times(Element.of(-1))
    borders = (part.times(Element.of(c)) for part, c in zip(parts, step.weights))
    rhs = Germ.sum([above, below, *borders]).within(region, along(inside, slot, start, top))
    journal.current.note(TermSummationStep(total, outer, step.weights, rhs.element), ring)
    return QRelation(outer, step.weights, rhs)


def means(ring: Powers, term: Term, slot: int, middle: Form) -> Iterator[Term]:
    """The mean of the terms at ``x`` and at ``middle - x``, if the two are similar."""
    lengths = [atom.length for atom in term.monomial.powers if isinstance(atom, QProduct)]
    if any(length.slope(slot) < 0 for length in lengths):
        try:
            mirrored = substitute(ring, term, slot, middle - Form.variable(slot))
        except ZeroDivisionError:  # the term has no values there
            return
        mean = (term.coefficient + mirrored.coefficient) / 2
        if mirrored.monomial is term.monomial and mean != term.coefficient:
            yield Term(mean, term.monomial)


def symmetrized(ring: Powers, total: QSum) -> list[QSum]:
    """The mean of the sum and its reversal, whose recurrence is often shorter."""
    term, slot, first, last = total
    return [total._replace(term=x) for x in means(ring, term, slot, last + first)] if last else []


@cached
def relation_of(ring: Powers, total: AnySum) -> QRelation:
    """A recurrence in the leading variable, of the least order that telescoping gives."""
    if isinstance(total, Recurrent):
        return total.relation
    outer, variants = leading_slot(ring, total), [*symmetrized(ring, total), total]
    for order in range(MOST_ORDER + 1):
        for variant in variants:
            if step := telescoper(ring, variant.term, total.slot, outer, order):
                found = summed(ring, variant, step)
                return found._replace(rhs=found.rhs.within(region_of(ring, total)))
    raise LimitError(f"no recurrence of order up to {MOST_ORDER} was found")
