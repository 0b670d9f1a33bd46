"""
The reduction modulo differences of terms that hold members of sequences.

If some sequence has no recurrence, summation by parts moves the term to one representative of its
shifts, and no further relation is left. Otherwise the members span a space of finite dimension,
and the differences of its simplest terms are brought to echelon form. That finds the relations
whose certificate exceeds the summand's degree by little; one that is missed leaves a sum unsolved.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement, product
from typing import Any, NamedTuple

from ..arithmetic.factors import Factor
from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..arithmetic.reduction import BasisFraction
from ..arithmetic.residues import residue
from ..limits import limits
from .monomials import Member, Monomial
from .products import Term
from .sequences import Cumulative, normal_form, position

_SPARE_DEGREES = 2


class BasisTerm(NamedTuple):
    monomial: Monomial
    basis: BasisFraction

    def term(self, slot: int) -> Term:
        return Term(self.basis.fraction(slot), self.monomial)


Coordinates = dict[BasisTerm, RationalFunction]


class Reduced(NamedTuple):
    """The backward difference of ``certificate``, plus ``rest``."""

    certificate: Coordinates
    rest: Coordinates


def _add(total: Coordinates, other: Coordinates, scale: RationalFunction = ONE) -> None:
    for key, c in other.items():
        if value := total.pop(key) + c * scale if key in total else c * scale:
            total[key] = value


def _partial_fractions(
    fraction: RationalFunction, slot: int
) -> Iterator[tuple[BasisFraction, RationalFunction]]:
    while poles := [factor for factor in fraction.denominator if slot in factor.slots]:
        pole, order = poles[0], fraction.denominator[poles[0]]
        others = {f: e for f, e in fraction.denominator.items() if f is not pole}
        top = residue(RationalFunction(fraction.numerator, others), pole, slot)
        fraction -= top * RationalFunction(ONE.numerator, {pole: order})
        yield from (
            (BasisFraction(pole, order, i), c) for i, c in enumerate(top.coefficients(slot))
        )
    yield from ((BasisFraction(None, 0, i), c) for i, c in enumerate(fraction.coefficients(slot)))


def _coordinates(terms: Iterable[Term], slot: int) -> Coordinates:
    total: Coordinates = {}
    for fraction, monomial in (part for term in terms for part in normal_form(term)):
        _add(total, {BasisTerm(monomial, b): c for b, c in _partial_fractions(fraction, slot)})
    return total


def _shifted(vector: Coordinates, slot: int, step: int) -> Coordinates:
    return _coordinates(
        ((Term(c) * t.term(slot)).shift(slot, step) for t, c in vector.items()), slot
    )


def _moved(vector: Coordinates, slot: int, steps: int) -> Reduced:
    """The vector, with its shift as the rest."""
    limits.check("shift_distance", abs(steps), "the shift of a sequence")
    certificate: Coordinates = {}
    for _ in range(steps):
        vector = _shifted(vector, slot, 1)
        _add(certificate, vector, -ONE)
    for _ in range(-steps):
        _add(certificate, vector)
        vector = _shifted(vector, slot, -1)
    return Reduced(certificate, vector)


def _distance(pole: Factor | None, slot: int) -> int:
    return 0 if pole is None else pole.shift_class(slot)[1]


def _is_in_range(pole: Factor | None, slot: int) -> bool:
    """Whether the pole lies on that side of its representative where a sum from 1 may meet it."""
    if pole is None or pole.form is None or pole.form.constant % pole.form.content:
        return False
    return _distance(pole, slot) * pole.form.slope(slot) < 0


def _excess(monomial: Monomial, slot: int) -> int:
    """By how many shifts the members without a recurrence lie past their representative."""
    exponents, floors = Counter[Member](), Counter[Member]()
    for member, exponent in monomial.members.items():
        if isinstance(member.sequence, Cumulative):
            floors[Member(member.sequence.factor, member.indices)] = exponent
        elif not member.sequence.order:
            exponents[member] = exponent
    for top, exponent in floors.items():  # a product holds all members up to its index
        for back in range(len(exponents) + 1):
            exponents[Member(top.sequence, (top.indices[0] - back,))] += exponent
    present = [member for member, exponent in exponents.items() if exponent]

    def family(member: Member) -> str:
        return repr((member.sequence, [index.slopes for index in member.indices]))

    first = min(map(family, present))
    return max(position(member, slot) for member in present if family(member) == first)


def _reduce_freely(term: BasisTerm, slot: int) -> Reduced:
    if excess := _excess(term.monomial, slot):
        certificate, rest = _moved({term: ONE}, slot, -excess)
        return _reduced(Reduced(certificate, rest), slot)
    pole, order, _ = term.basis
    if pole is None or not _is_in_range(pole, slot):
        return Reduced({}, {term: ONE})
    # The letter is the highest part of the pole, moved to where a sum from 1 does not meet it.
    representative, distance = pole.shift_class(slot)
    certificate, there = _moved({term: ONE}, slot, -distance)
    if max([t.basis.order for t in there if t.basis.pole is representative], default=0) != order:
        return Reduced({}, {term: ONE})
    letters = {t: there.pop(t) for t in list(there) if t.basis[:2] == (representative, order)}
    result = _reduced(_moved(there, slot, distance), slot)
    _add(result.certificate, certificate)
    _add(result.rest, letters)
    return result


@field_cache
def _span(monomial: Monomial) -> tuple[Monomial, ...]:
    """The monomials in normal form whose rational multiples span the shifts of this one."""
    degrees = Counter[Member]()
    for member, exponent in monomial.members.items():
        degrees[Member(member.sequence, (member.indices[0].homogeneous,))] += exponent
    choices = []
    for first, degree in degrees.items():
        sequence, [index] = first.sequence, first.indices
        members = [Member(sequence, (index + sequence.start + i,)) for i in range(sequence.order)]
        choices.append(combinations_with_replacement(members, degree))
    others = monomial * Monomial.of(monomial.members) ** -1
    return tuple(others * Monomial.of(Counter(sum(choice, ()))) for choice in product(*choices))


@field_cache
def _difference(term: BasisTerm, slot: int) -> Coordinates:
    result = {term: ONE}
    _add(result, _shifted(result, slot, -1), -ONE)
    return result


@field_cache
def _singularities(span: tuple[Monomial, ...], slot: int) -> list[Factor]:
    images = (normal_form(Term(ONE, m).shift(slot, step)) for m in span for step in (1, -1))
    poles = {f for image in images for term in image for f in term.coefficient.denominator}
    return sorted((f for f in poles if slot in f.slots), key=lambda f: f.text)


def _fractions(poles: list[Factor], order: int, degree: int, slot: int) -> list[BasisFraction]:
    """Powers of the variable, and the poles from the given ones to their representatives."""
    between: dict[Factor, None] = {}
    for pole in poles:
        representative, step = pole.shift_class(slot)
        limits.check("shift_distance", abs(step), "the distance of a pole")
        places = range(min(step, 0), max(step + 1, 1) + 1)
        between.update(dict.fromkeys(representative.shift(slot, place) for place in places))
    return [BasisFraction(None, 0, i) for i in range(degree + 1)] + [
        BasisFraction(pole, j, i)
        for j in range(1, order + 1)
        for pole in between
        for i in range(pole.degrees[slot])
    ]


def _rank(term: BasisTerm, slot: int) -> tuple[Any, ...]:
    """The higher terms are eliminated in favour of the lower."""
    pole, order, degree = term.basis
    distance, is_in_range = abs(_distance(pole, slot)), _is_in_range(pole, slot)
    shifts = sum(member.indices[0].constant * e for member, e in term.monomial.members.items())
    place = distance * is_in_range, order, distance, pole.text if pole else ""
    return *place, degree, shifts, term.monomial.text


@field_cache
def _echelon(
    span: tuple[Monomial, ...], pole: Factor | None, order: int, degree: int, slot: int
) -> dict[BasisTerm, Reduced]:
    """For some terms, how they are reduced to lower ones."""
    poles = _singularities(span, slot) + ([pole] if pole else [])
    rows: dict[BasisTerm, Reduced] = {}
    for basis, monomial in product(_fractions(poles, order, degree, slot), span):
        term = BasisTerm(monomial, basis)
        certificate, zero = {term: -ONE}, dict(_difference(term, slot))
        while zero:
            highest = max(zero, key=lambda t: _rank(t, slot))
            weight = zero.pop(highest)
            if highest not in rows:
                scale = -weight.inverse()
                parts = ({t: c * scale for t, c in x.items()} for x in (certificate, zero))
                rows[highest] = Reduced(*parts)
                break
            _add(certificate, rows[highest].certificate, weight)
            _add(zero, rows[highest].rest, weight)
    return rows


@field_cache
def _reduce_basis_term(term: BasisTerm, slot: int) -> Reduced:
    if not all(member.sequence.order for member in term.monomial.members):
        return _reduce_freely(term, slot)
    span, (pole, order, degree) = _span(term.monomial), term.basis
    if pole is not None and pole in _singularities(span, slot):
        pole = None
    rows = _echelon(span, pole, max(order, 1), max(degree, 1) + _SPARE_DEGREES, slot)
    return _reduced(rows[term], slot) if term in rows else Reduced({}, {term: ONE})


def _reduced(start: Reduced, slot: int) -> Reduced:
    result = Reduced(dict(start.certificate), {})
    for term, weight in start.rest.items():
        for total, part in zip(result, _reduce_basis_term(term, slot), strict=True):
            _add(total, part, weight)
    return result


def reduce_members(term: Term, slot: int) -> tuple[list[Term], Coordinates]:
    """Like ``reduce_term``, with a certificate of several terms."""
    certificate, rest = _reduced(Reduced({}, _coordinates([term], slot)), slot)
    parts = defaultdict(list)
    for (monomial, basis), weight in certificate.items():
        parts[monomial].append(basis.fraction(slot) * weight)
    return [Term(RationalFunction.sum(part), monomial) for monomial, part in parts.items()], rest
