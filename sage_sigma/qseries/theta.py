"""
Theta series: sums of ``z^k * Q^(k*(k-1)/2)``.

Two series that are the halves of one sum over all integers add up to its value. That is the limit
of the sums with the further factor ``(Q; Q)_m^2/((Q; Q)_(m+k) (Q; Q)_(m-k))``, which is bounded and
tends to one; and those terminate.
"""

from __future__ import annotations

from ..arithmetic.linear_forms import Form
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from ..multisums.germs import Germ
from ..multisums.journal import journal
from ..multisums.special_functions import fresh_slot, of_term
from ..rings.elements import Element
from .limits import limit
from .powers import Powers, logarithm
from .series import FamilyStep, Settle, by_powers
from .telescoping import QSum, along, pending, sums_of
from .terms import X, product, quotient_of, regular, substitute

_MINUS = Element.of(-1)


def _nome(ring: Powers, total: QSum) -> tuple[RationalFunction, int] | None:
    """The base and the exponent of ``Q``, if the sum is a theta series."""
    quotient = quotient_of(ring, total.term, total.slot)
    moving = {
        f: e for f, e in quotient.factored()[1].items() if total.slot in ring.indices(f.slots)
    }
    if total.last is not None or len(moving) != 1:
        return None
    [(factor, exponent)] = moving.items()
    name = ring.names.get(min(factor.slots))
    return (name.base, exponent) if name and len(factor.polynomial) == 1 and exponent > 0 else None


def _from_zero(ring: Powers, total: QSum, base: RationalFunction, step: int) -> tuple[QSum, Germ]:
    """The series with the representative of its argument, and the terms by which it differs."""
    term, slot, first, _ = total
    offset = logarithm(quotient_of(ring, term, slot), base) // step
    term, first = substitute(ring, term, slot, Form.variable(slot) - offset), first + offset
    places = (Form((), i) for i in range(min(first, 0), max(first, 0)))
    terms = Germ.sum(of_term(substitute(ring, term, slot, place)) for place in places)
    return QSum(term, slot, 0, None), terms.times(_MINUS) if first > 0 else terms


def _bilateral(ring: Powers, half: QSum, base: RationalFunction, step: int, settle: Settle) -> Germ:
    m, inner = Form.variable(half.slot), fresh_slot(Form.variable(half.slot))
    j, factor = Form.variable(inner), ONE - ring.power(base, X * step)
    middle, left, right = (product(ring, base, factor, length) for length in (m, j, m * 2 - j))
    term = substitute(ring, half.term, half.slot, j - m) * middle**2 / (left * right)
    finite = settle(ring, pending(family := QSum(term, inner, 0, m * 2)))
    if finite.pending:
        raise UnsupportedError("no product was found for a theta series")
    value = Germ.sum(limit(ring, part, half.slot) for part, _ in finite.element)
    whole = half._replace(first=None)  # type: ignore[arg-type]
    journal.current.note(FamilyStep(whole, family, value.element), ring)
    return value.within(along(finite.region, half.slot, finite.region.least(half.slot), None))


def _by_reflection(ring: Powers, total: QSum, settle: Settle) -> Germ:
    """The series through the first of itself and its mirror image."""
    if (nome := _nome(ring, total)) is None or [*regular(ring, total.term).forms]:
        return pending(total)
    half, extra = _from_zero(ring, total, *nome)
    mirrored = substitute(ring, half.term, half.slot, -Form.variable(half.slot) - 1)
    other, gap = _from_zero(ring, half._replace(term=mirrored), *nome)
    names = [repr(quotient_of(ring, series.term, half.slot)) for series in (half, other)]
    if half != other and names[0] <= names[1]:
        return Germ.sum([pending(half), extra])
    both = Germ.sum([_bilateral(ring, half, *nome, settle), gap.times(_MINUS)])
    if half == other:
        return Germ.sum([both.times(Element.of(ONE / 2)), extra])
    return Germ.sum([both, pending(other).times(_MINUS), extra])


def with_theta_functions(ring: Powers, germ: Germ, settle: Settle) -> Germ:
    """The same value, in which the two halves of a theta series cancel when they are collected."""
    parts = [Germ(germ.element, germ.region)]
    for total, coefficient in sums_of(germ).items():
        pieces = by_powers(ring, total) if isinstance(total, QSum) else []
        if pieces and all(_nome(ring, piece) for piece in pieces):
            parts += [_by_reflection(ring, piece, settle).times(coefficient) for piece in pieces]
        else:
            parts.append(pending(total).times(coefficient))
    return Germ.sum(parts)
