"""
The classical infinite series, without a table.

A series is the member ``m = 0`` of a family in which a symbol, or the argument and some factors of
the quotient of its terms, are multiplied by a power of ``q^m``. If the family has a recurrence of
order one, the series is an infinite product times the limit of the family. That limit may be taken
term by term (Tannery's theorem): the quotient is continuous where ``q^m`` and ``q^k`` are zero,
and below one there. It is a simpler series, or its first term alone.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from math import gcd

from ..arithmetic.linear_forms import Form, NeedsResidues
from ..arithmetic.polynomials import INDEX_SLOTS
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from ..karr.fields import as_element
from ..multisums.germs import Germ
from ..multisums.journal import journal
from ..multisums.regions import Region
from ..multisums.special_functions import fresh_slot, of_term
from ..multisums.steps import Step, require
from ..rings.elements import Element
from ..rings.products import Term, multiply_all
from .limits import at_zero, limit
from .powers import Powers, nonzero
from .telescoping import QSum, TermTelescoperStep, along, pending, summed, telescoper, terms_from
from .terms import invertible, quotient_of, regular, substitute, term_with

Settle = Callable[[Powers, Germ], Germ]
_SCALINGS = (1, 2, -1, -2)
_MOST_FREE_FACTORS = 4
_FAR_LEFT = 32  # how far before the origin a series may begin


@dataclass
class FamilyStep(Step):
    """``total`` is ``value``, by the limit of ``family`` in the variable before its index."""

    total: QSum
    family: QSum
    value: Element


def normalized(ring: Powers, quotient: RationalFunction, slot: int) -> QSum:
    """The series that starts with one, and whose terms have this quotient."""
    shape = term_with(ring, quotient, slot)
    require(quotient_of(ring, shape, slot) == quotient, "a product has another quotient")
    if Region(invertible(ring, shape), invertible(ring, Term(quotient))).least(slot):
        raise UnsupportedError("a term of a series is zero or infinite")
    return QSum(shape / substitute(ring, shape, slot, Form()), slot, 0, None)


def _families(ring: Powers, quotient: RationalFunction, slot: int) -> Iterator[RationalFunction]:
    """Quotients in the variable of ``slot``, which hold the variable before it too."""
    powers = [s for s, name in ring.names.items() if name.slot == slot and s in quotient.slots]
    if len(powers) != 1:
        return
    [power], m = powers, Form.variable(slot - 1)
    base, factors = ring.names[power].base, quotient.factored()[1]
    step = gcd(*(int(e[power]) for e in quotient.numerator.monoms()))
    step = gcd(step, *(int(e[power]) for e in quotient.expanded_denominator().monoms()))
    symbols = {s for s in quotient.slots - ring.names.keys() - base.slots if s >= INDEX_SLOTS}
    for rate in dict.fromkeys(t * unit for t in _SCALINGS for unit in (step, 1)):
        for symbol in sorted(symbols):
            image = RationalFunction.variable(symbol) * ring.power(base, m * rate)
            yield quotient.substitute(symbol, image)
    changes = [
        (ring.substitute(as_element(f), slot, Form.variable(slot) + m) / as_element(f))
        ** (1 if exponent > 0 else -1)
        for f, exponent in factors.items()
        if power in f.slots and len(f.polynomial) > 1
        for _ in range(abs(exponent))
    ]
    for rate in (1, 2, 0) if len(changes) <= _MOST_FREE_FACTORS else ():
        for chosen in product((0, 1, 2), repeat=len(changes)):
            if rate or any(chosen):
                parts = (_repeated(ring, c, slot - 1, times) for c, times in zip(changes, chosen))
                yield quotient * ring.power(base, m * (rate * step)) * multiply_all(parts)


def _repeated(ring: Powers, change: RationalFunction, slot: int, times: int) -> RationalFunction:
    return ring.substitute(change, slot, Form.variable(slot) * times)


def is_continuous(ring: Powers, quotient: RationalFunction, outer: int) -> bool:
    """Whether it has a value where the powers with the variables from ``outer`` on are zero."""
    zeros = {slot: 0 for slot, name in ring.names.items() if name.slot >= outer}
    return not any(factor.polynomial.subs(zeros).is_zero() for factor in quotient.denominator)


def through_limit(ring: Powers, step: TermTelescoperStep, region: Region, end: Germ) -> Germ | None:
    """The first member of a family with the limit ``end``, and a recurrence in ``region``."""
    outer, (lower, upper) = step.outer, step.weights
    ratios = normalized(ring, -lower / upper, outer).term
    region = Region(region, nonzero(ring, upper.factored()[1]), regular(ring, ratios))
    growth = limit(ring, ratios, outer)
    if region.least(outer) or not growth.element:
        return None
    return end.times(growth.element**-1).within(along(region, outer, 0, None), growth.region)


def _by_family(
    ring: Powers, quotient: RationalFunction, slot: int, settle: Settle
) -> tuple[QSum, Germ] | None:
    """The family with this quotient, and its member at zero."""
    if not is_continuous(ring, quotient, slot - 1):
        return None
    family = normalized(ring, quotient, slot)
    step = telescoper(ring, family.term, slot, slot - 1, 1)
    if step is None or not step.weights[0] or (rhs := summed(ring, family, step).rhs).element:
        return None
    last, small = at_zero(ring, quotient, slot - 1)
    end = settle(ring, pending(normalized(ring, last, slot))) if last else of_term(Term(ONE))
    value = None if end.pending else through_limit(ring, step, Region(rhs.region, small), end)
    return None if value is None else (family, value)


def _from_one(ring: Powers, quotient: RationalFunction, slot: int, settle: Settle) -> Germ | None:
    inner = fresh_slot(Form.variable(slot))
    moved = ring.substitute(quotient, slot, Form.variable(inner))
    for member in dict.fromkeys(_families(ring, moved, inner)):
        with suppress(UnsupportedError, NeedsResidues):
            if found := _by_family(ring, member, inner, settle):
                family, value = found
                step = FamilyStep(normalized(ring, quotient, slot), family, value.element)
                journal.current.note(step, ring)
                return value
    return None


def _from_natural_start(ring: Powers, total: QSum, settle: Settle) -> Germ | None:
    """The series as a multiple of the one that begins just past the last pole of its quotient."""
    term, slot, first, _ = total
    x, quotient, own = Form.variable(slot), quotient_of(ring, term, slot), invertible(ring, term)
    start = regular(ring, Term(ring.substitute(quotient, slot, x - _FAR_LEFT))).least(slot)
    if not start:
        return None
    start -= _FAR_LEFT
    quotient, anchor = (
        ring.substitute(quotient, slot, x + start),
        max(first, start, own.least(slot)),
    )
    whole = normalized(ring, quotient, slot).term
    if (value := _from_one(ring, quotient, slot, settle)) is None:
        return None
    head = terms_from(ring, whole, slot, Form(), anchor - start).times(Element.of(-1))
    there = Form((), anchor)
    scale = substitute(ring, term, slot, there) / substitute(ring, whole, slot, there - start)
    tail = Germ.sum([value, head]).times(Element.of(scale))
    tail = tail.within(
        along(own, slot, anchor, None), along(invertible(ring, whole), slot, 0, None)
    )
    return Germ.sum([terms_from(ring, term, slot, Form((), first), anchor - first), tail])


def by_powers(ring: Powers, total: QSum) -> list[QSum]:
    """The sum, split by the powers of the bases in the numerator of its term."""
    parts = [total.term.coefficient]
    for slot in (s for s, name in ring.names.items() if name.slot == total.slot):
        parts = [
            RationalFunction(c.numerator) * RationalFunction.variable(slot) ** degree * scale
            for part in parts
            for scale in [RationalFunction(ONE.numerator, part.denominator)]
            for degree, c in enumerate(RationalFunction(part.numerator).coefficients(slot))
            if c
        ]
    return [total._replace(term=Term(part, total.term.monomial)) for part in parts]


def classical_sum(ring: Powers, total: QSum, settle: Settle) -> Germ | None:
    """A convergent series in infinite products, if some family gives it."""
    with suppress(UnsupportedError, NeedsResidues):
        if (value := _from_natural_start(ring, total, settle)) is not None:
            return value
    if len(parts := by_powers(ring, total)) == 1:
        return None
    values = []
    for part in parts:
        values.append(settle(ring, pending(part)))
        if values[-1].pending:
            return None
    return Germ.sum(values)
