"""
Series over all integers that are no theta series, such as Ramanujan's.

They are put into families as in ``series``, with the bound at both ends. The limit of a family is
again a series over all integers, with fewer symbols; the last is a theta series.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, product

from ..arithmetic.linear_forms import Form, NeedsResidues
from ..arithmetic.polynomials import INDEX_SLOTS
from ..arithmetic.rational_functions import RationalFunction
from ..errors import UnsupportedError
from ..multisums.germs import Germ
from ..multisums.journal import journal
from ..multisums.regions import Region
from ..multisums.special_functions import fresh_slot
from ..rings.elements import Element
from ..rings.products import Term
from .limits import at_zero, decay
from .powers import Powers
from .series import FamilyStep, Settle, is_continuous, normalized, through_limit
from .telescoping import QSum, is_infinite, pending, sums_of, telescoper, terms_from
from .terms import quotient_of, regular, substitute


def _mirrored(ring: Powers, term: Term, slot: int) -> Term:
    """The terms at negative indices, from -1 on."""
    return substitute(ring, term, slot, -Form.variable(slot) - 1)


def _halves(ring: Powers, term: Term, slot: int) -> list[QSum]:
    halves = [QSum(half, slot, 0, None) for half in (term, _mirrored(ring, term, slot))]
    if any(regular(ring, half.term).bounds for half in halves):
        raise UnsupportedError("a series over all integers has a pole")
    return halves


def _families(ring: Powers, quotient: RationalFunction, slot: int) -> Iterator[RationalFunction]:
    """The quotient with one or two symbols scaled by the variable before ``slot``."""
    powers = [s for s, name in ring.names.items() if name.slot == slot and s in quotient.slots]
    if len(powers) != 1:
        return
    base, power = ring.names[powers[0]].base, powers[0]
    step = min(f.degrees[power] for f in quotient.factored()[1] if power in f.slots)
    symbols = sorted(s for s in quotient.slots - ring.names.keys() - base.slots if s >= INDEX_SLOTS)
    for chosen in (*combinations(symbols, 1), *combinations(symbols, 2)):
        for rates in product((step, -step), repeat=len(chosen)):
            member = quotient
            for symbol, rate in zip(chosen, rates):
                scale = ring.power(base, Form.variable(slot - 1) * rate)
                member = member.substitute(symbol, RationalFunction.variable(symbol) * scale)
            yield member


def _by_family(ring: Powers, quotient: RationalFunction, slot: int, settle: Settle) -> Germ | None:
    outer, backwards = slot - 1, ring.substitute(quotient, slot, -Form.variable(slot) - 2) ** -1
    if not (is_continuous(ring, quotient, outer) and is_continuous(ring, backwards, outer)):
        return None
    family, (last, small) = normalized(ring, quotient, slot), at_zero(ring, quotient, outer)
    step = telescoper(ring, family.term, slot, outer, 1) if last else None
    if step is None or not step.weights[0] or not step.certificate.coefficient:
        return None
    halves = [*_halves(ring, family.term, slot), *_halves(ring, step.certificate, slot)]
    region = Region(small, *(decay(ring, half.term, slot) for half in halves))
    ends = _halves(ring, normalized(ring, last, slot).term, slot)
    if (end := settle(ring, Germ.sum(map(pending, ends)))).pending:
        return None
    value = through_limit(ring, step, region, end)
    if value is not None:
        whole = family._replace(first=None)  # type: ignore[arg-type]
        total = whole._replace(term=substitute(ring, family.term, outer, Form()))
        journal.current.note(FamilyStep(total, whole, value.element), ring)
    return value


def _over_all_integers(ring: Powers, term: Term, slot: int, settle: Settle) -> Germ | None:
    inner = fresh_slot(Form.variable(slot))
    quotient = ring.substitute(quotient_of(ring, term, slot), slot, Form.variable(inner))
    for member in _families(ring, quotient, inner):
        with suppress(UnsupportedError, NeedsResidues):
            if (value := _by_family(ring, member, inner, settle)) is not None:
                return value.times(Element.of(substitute(ring, term, slot, Form())))
    return None


def with_bilateral_sums(ring: Powers, germ: Germ, settle: Settle) -> Germ:
    """The value of a collected germ whose two series are the halves of one, if that is found."""
    sums = [total for total in sums_of(germ) if isinstance(total, QSum) and is_infinite(total)]
    if len(sums) != 2 or len(germ.pending) != 2:
        return germ
    right, left = sorted(sums, key=lambda total: total.first)
    slot, x = right.slot, Form.variable(right.slot)
    with suppress(UnsupportedError, ZeroDivisionError):
        offsets = (i for i in (0, 1) if substitute(ring, right.term, slot, -x - i) == left.term)
        if (offset := next(offsets, None)) is None or right.first:
            return germ
        _halves(ring, right.term, slot)
        if (value := _over_all_integers(ring, right.term, slot, settle)) is not None:
            overlap = 1 - offset - left.first  # the term at zero may be counted twice
            head = terms_from(
                ring, left.term, slot, Form((), min(left.first, 1 - offset)), abs(overlap)
            )
            head = head.times(Element.of(1 if overlap > 0 else -1))
            return Germ.sum([Germ(germ.element, germ.region), value, head])
    return germ
