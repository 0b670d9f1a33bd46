"""Closing the pending sums of a germ, where they are terms again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable

from ..arithmetic.linear_forms import Form, NeedsResidues
from ..arithmetic.rational_functions import RationalFunction
from ..limits import limits
from ..multisums.germs import ZERO_GERM, Germ
from ..multisums.journal import journal
from ..multisums.regions import Region
from ..multisums.steps import RecurrenceStep, require
from ..rings.elements import Element
from ..rings.products import Term
from .bilateral import with_bilateral_sums
from .limits import decay
from .powers import Powers, cached, nonzero
from .series import classical_sum
from .telescoping import (
    AnySum,
    QRelation,
    QSum,
    Recurrent,
    germ_at,
    is_infinite,
    leading_slot,
    pending,
    region_of,
    relation_of,
    summed,
    sums_of,
    telescoper,
    terms_from,
)
from .terms import invertible, quotient_of, regular, slots_in, substitute, term_with
from .theta import with_theta_functions


def _merged(ring: Powers, sums: list[QSum]) -> Germ:
    """Sums of similar terms over nearly the same range, as one sum and the terms outside it."""
    (_, monomial), slot, _, last = sums[0]
    first, parts = max(total.first for total in sums), []
    if last is not None:
        last = min((total.last or last for total in sums), key=lambda end: end.constant)
    for term, _, start, end in sums:
        parts.append(terms_from(ring, term, slot, Form((), start), first - start))
        if last is not None and end is not None:
            parts.append(terms_from(ring, term, slot, last + 1, (end - last).constant))
    coefficient = RationalFunction.sum(total.term.coefficient for total in sums)
    whole = QSum(Term(coefficient, monomial), slot, first, last)
    parts += [pending(whole)] if coefficient else []
    return Germ.sum(parts).requiring(*([] if last is None else [last - first + 1]))


def collected(ring: Powers, germ: Germ) -> Germ:
    """The same value, with the coefficients inside the sums and similar sums merged."""
    sums = {total: c for total, c in sums_of(germ).items() if isinstance(total, QSum)}
    entries = [(total, term) for total, c in sums.items() for term, _ in c]
    others = {total: c for total, c in germ.pending.items() if isinstance(total, Recurrent)}
    outside = [s for _, term in entries for s in slots_in(ring, term)]
    slot = max([0, *(total.slot for total, _ in entries), *(s + 1 for s in outside)])
    groups: dict[Hashable, list[QSum]] = defaultdict(list)
    for (term, own, first, last), factor in entries:
        term = substitute(ring, term, own, Form.variable(slot)) * factor
        groups[term.monomial, last and last.homogeneous].append(QSum(term, slot, first, last))
    parts = [_merged(ring, group) for group in groups.values()]
    return Germ.sum([Germ(germ.element, germ.region, others), *parts])


def settled(ring: Powers, germ: Germ) -> Germ:
    """The same value, with only those sums pending whose recurrence is not that of a term."""
    if not germ.pending:
        return germ
    germ = collected(ring, germ)
    parts = [_closed(ring, total).times(c) for total, c in sums_of(germ).items()]
    germ = Germ.sum([Germ(germ.element, germ.region), *parts])
    if any(map(is_infinite, sums_of(germ))):
        for way in (with_theta_functions, with_bilateral_sums):
            germ = way(ring, collected(ring, germ), settled)
    return germ


def sum_at(ring: Powers, total: AnySum, slot: int, point: int) -> Germ:
    """A sum at a value of its leading variable."""
    if isinstance(total, Recurrent):
        return settled(ring, total.value_at(point))
    image, (term, index, first, last) = Form((), point), total
    last = last and last.substitute(slot, image)
    if last is not None and not last.slopes:  # the index goes in first, as it is the smaller
        terms = terms_from(ring, term, index, Form((), first), last.constant - first + 1)
        value = germ_at(ring, Germ(terms.element), slot, image)
    elif (term := substitute(ring, term, slot, image)).coefficient:
        value = settled(ring, pending(QSum(term, index, first, last)))
    else:
        value = ZERO_GERM
    return value.within(region_of(ring, total).substitute(slot, image))


@cached
def _closed(ring: Powers, total: AnySum) -> Germ:
    if isinstance(total, Recurrent):
        return _by_relation(ring, total, total.relation)
    term, slot, first, last = total
    if last is not None and not last.slopes:
        limits.check("evaluated_terms", last.constant - first, "the number of terms")
        return terms_from(ring, term, slot, Form((), first), last.constant - first + 1)
    if last is not None:
        return _by_relation(ring, total, relation_of(ring, total))
    outer, region = leading_slot(ring, total), decay(ring, term, slot)
    if step := telescoper(ring, term, slot, outer, 0):
        value = _by_relation(ring, total, summed(ring, total, step))
    elif (found := classical_sum(ring, total, settled)) is not None:
        value = found
    else:
        value = pending(total) if outer < 0 else _by_relation(ring, total, relation_of(ring, total))
    return value.within(region)


def _by_relation(ring: Powers, total: AnySum, relation: QRelation) -> Germ:
    slot, weights, rhs = relation
    if len(weights) == 1:
        value = rhs.times(Element.of(weights[0].inverse()))
        return value.within(nonzero(ring, weights[0].factored()[1]))
    if rhs.element or not weights[0] or any(weights[1:-1]):
        return pending(total)
    if len(weights) > 2:
        raise NeedsResidues(slot, len(weights) - 1)
    quotient = -weights[0] / weights[1]
    shape, x = term_with(ring, quotient, slot), Form.variable(slot)
    require(quotient_of(ring, shape, slot) == quotient, "a product has another quotient")
    step = Region(rhs.region, nonzero(ring, weights[1].factored()[1]))
    own = regular(ring, shape)
    start = Region(step, invertible(ring, shape)).least(slot)
    anchor, initial = (
        substitute(ring, shape, slot, Form((), start)),
        sum_at(ring, total, slot, start),
    )
    value = initial.times(Element.of(shape / anchor)).requiring(x - start)
    if not value.pending:
        found = RecurrenceStep(slot, weights, rhs.element, start, [initial.element], value.element)
        journal.current.note(found, ring)
    at_start = invertible(ring, shape).substitute(slot, Form((), start))
    return value.within(step.along(slot, start, x - 1), own.along(slot, start, x), at_start)
