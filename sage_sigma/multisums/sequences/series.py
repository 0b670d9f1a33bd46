"""
Infinite sums over sequences with a recurrence, and over reciprocals of such.

Where the terms fall geometrically, so do the members in the antidifference, and its letters are
left. With a factor ``t^k`` put in, the sum of a letter and its derivative in ``t`` are reduced to
the same letters. If that gives a differential equation of order 1, it is solved from ``t = 0``.
"""

from __future__ import annotations

from collections import defaultdict
from fractions import Fraction
from operator import mul

from ...arithmetic.linear_forms import Form
from ...arithmetic.polynomials import SPARE_SLOT
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...arithmetic.residues import residue
from ...errors import UnsupportedError
from ...rings.constants import as_algebraic, constant_power
from ...rings.elements import Accumulator, Element, Key, sum_from_one, take_word
from ...rings.monomials import Monomial
from ...rings.products import Term, is_constant, power, shift_quotient
from ...rings.reciprocals import Reciprocal
from ...rings.recurrent import RecurrentSequence
from ...rings.shifts import evaluate
from ..germs import Germ, GermAccumulator
from ..regions import Assumption, Region
from ..special_functions import natural_logarithm

_T = RationalFunction.variable(SPARE_SLOT)


def _unknown(what: str, monomial: Monomial) -> UnsupportedError:
    names = sorted({member.sequence.name for member in monomial.members})
    return UnsupportedError(f"{what} of a series over {' and '.join(names)} is not known")


def _leading(fraction: RationalFunction, slot: int) -> tuple[int, RationalFunction]:
    """The degree and the leading coefficient."""
    above, below = (
        RationalFunction(x).coefficients(slot)
        for x in (fraction.numerator, fraction.expanded_denominator())
    )
    return len(above) - len(below), above[-1] / below[-1]


def _growth(sequence: RecurrentSequence) -> tuple[Fraction, list[RationalFunction]]:
    """
    ``g``, and a polynomial with the roots ``r``: by Perron's theorem the members grow at most like
    ``k!^g * max(abs(r))^k``, up to a factor that is less than geometric.
    """
    *lower, last = row = sequence.row(RationalFunction.variable(0))
    edges = {sequence.order - i: _leading(c / last, 0) for i, c in enumerate(lower) if c}
    rate = max(Fraction(degree, gap) for gap, (degree, _) in edges.items())
    on_edge = {gap: c for gap, (degree, c) in edges.items() if degree == rate * gap}
    return rate, [on_edge.get(gap, ZERO) for gap in range(len(row) - 1, 0, -1)] + [ONE]


def _small_roots(polynomial: RationalFunction, monomial: Monomial) -> Region:
    region = Region()
    for factor in (f for f in polynomial.factored()[1] if SPARE_SLOT in f.slots):
        *lower, last = RationalFunction(factor.polynomial).coefficients(SPARE_SLOT)
        numbers = [as_algebraic(c / last) for c in lower]
        if len(lower) == 1 and lower[0]:
            region.assumptions[Assumption("small", lower[0] / last)] = None
        elif len(lower) == 2 and None in numbers:
            region.assumptions[Assumption("roots", RationalFunction(factor.polynomial))] = None
        elif len(lower) == 2:
            root = (numbers[1] ** 2 - 4 * numbers[0]).sqrt()
            if max(abs(root + numbers[1]), abs(root - numbers[1])) >= 2:
                raise _unknown("the convergence", monomial)
        elif len(lower) > 2:
            raise _unknown("the convergence", monomial)
    return region


def _falling(monomial: Monomial, slot: int) -> Region:
    """Where a monomial with members falls at least geometrically."""
    moving = monomial.split(slot)[0]
    members = [member for member, e in moving.members.items() for _ in range(e)]
    slopes = [member.indices[0].slope(slot) for member in members]
    if min(slopes) < 0 or not all(
        isinstance(member.sequence, RecurrentSequence) for member in members
    ):
        raise _unknown("the convergence", monomial)
    degree, base = _leading(shift_quotient(moving * Monomial.of(moving.members) ** -1, slot), slot)
    rates, polynomials = zip(*(_growth(member.sequence) for member in members), strict=True)
    if (rate := degree + sum(map(mul, rates, slopes))) < 0:
        return Region()
    if rate == 0 and slopes == [1]:
        terms = (c * (_T / base) ** i for i, c in enumerate(polynomials[0]))
        return _small_roots(RationalFunction.sum(terms), monomial)
    if rate == 0 and slopes == [1, 1] and all(len(p) == 3 and not p[1] for p in polynomials):
        return _small_roots(_T**2 - polynomials[0][0] * polynomials[1][0] * base**2, monomial)
    raise _unknown("the convergence", monomial)


def _integral(
    fraction: RationalFunction,
) -> tuple[Element, list[tuple[RationalFunction, RationalFunction]]] | None:
    """
    From ``t = 0`` to 1: a rational part, and pairs ``(weight, x)`` for ``weight*log(x)``. With two
    roots at most, both outside the unit disc, the principal logarithm is the right one.
    """
    rational, logarithms = ZERO, []
    while poles := [factor for factor in fraction.denominator if SPARE_SLOT in factor.slots]:
        pole, order = poles[0], fraction.denominator[poles[0]]
        p, slope = (
            RationalFunction(x) for x in (pole.polynomial, pole.polynomial.derivative(SPARE_SLOT))
        )
        weight = residue(fraction * p**order, pole, SPARE_SLOT) / slope
        start, end = (p.substitute(SPARE_SLOT, x) for x in (ZERO, ONE))
        if weight.depends_on(SPARE_SLOT) or pole.degrees[SPARE_SLOT] > 2 or not start or not end:
            return None
        fraction -= weight * slope / p**order
        if order == 1:
            logarithms.append((weight, end / start))
        else:
            rational += weight * (end ** (1 - order) - start ** (1 - order)) / (1 - order)
    parts = (c / (i + 1) for i, c in enumerate(fraction.coefficients(SPARE_SLOT)))
    return Element.of(rational + RationalFunction.sum(parts)), logarithms


def _at_infinity(summand: Element, slot: int) -> tuple[RationalFunction, Element]:
    """The sum of falling terms from 1 on: a fraction, and the sums of letters that are left."""
    total = sum_from_one(summand, slot)
    free = Element({key: c for key, c in total.terms.items() if not key[0].members and not key[1]})
    if (fraction := free.as_rational()) is None:
        raise _unknown("the value", next(iter(summand.terms))[0])
    return fraction, Element({key: c for key, c in total.terms.items() if key[1]})


def _generating_function(letters: Element, slot: int) -> Element:
    """The sum of a combination of letters from 1 to infinity."""
    failure = _unknown("the value", next(iter(letters.terms))[0])
    if letters.slots != {slot}:
        raise failure
    summand = letters * power(_T, Form.variable(slot))
    free, sums = _at_infinity(summand, slot)
    free_slope, sums_slope = _at_infinity(summand * (RationalFunction.variable(slot) / _T), slot)
    if not sums_slope and (integral := _integral(free_slope)):
        logarithms = (natural_logarithm(x).element * weight for weight, x in integral[1])
        return integral[0] + Element.sum(logarithms)
    if not sums or any(c.has_pole_in(slot) for c in letters.terms.values()):
        raise failure
    key, first = next(iter(sums.terms)), evaluate(letters, slot, 0).as_rational() or ZERO
    rate = sums_slope.terms.get(key, ZERO) / sums.terms[key]
    if sums * rate != sums_slope or (free + first) * rate != free_slope:
        raise failure
    if (integral := _integral(rate)) is None:
        raise failure
    value = Element.of(constant_power(None, integral[0])) * first
    for weight, x in integral[1]:
        value *= constant_power(x, Element.of(weight))
    return value - Element.of(first)


def _with_reciprocals_as_one(term: Term, slot: int) -> Term:
    """They differ from 1 by a falling power, which the base beside them must not outgrow."""
    moving = term.monomial.split(slot)[0]
    for member in moving.members:
        slope = member.indices[0].slope(slot)
        base = as_algebraic(moving.bases.get(slot, ONE) * member.sequence.arguments[1] ** slope)
        if len(moving.powers) > 1 or slope < 0 or base is None or abs(base) >= 1:
            raise _unknown("the convergence", moving)
    return term / Term(ONE, Monomial.of(moving.members))


def has_recurrent_members(element: Element, slot: int) -> bool:
    members = (
        member for monomial, _ in element.terms for member in monomial.split(slot)[0].members
    )
    return any(isinstance(member.sequence, RecurrentSequence | Reciprocal) for member in members)


def without_members(primitive: Element, slot: int) -> Germ:
    """An element with the same limit as this one, and without members that move."""
    total = GermAccumulator()
    series: dict[tuple[Key, RationalFunction, object], Accumulator] = defaultdict(Accumulator)
    for term, words in primitive:
        word, others = take_word(words, slot)
        members = term.monomial.split(slot)[0].members
        if not members and not any(letter.term.monomial.members for letter in word):
            total.element.parts[term.monomial, words].append(term.coefficient)
        elif members and not word and all(isinstance(m.sequence, Reciprocal) for m in members):
            coefficient, monomial = _with_reciprocals_as_one(term, slot)
            total.element.parts[monomial, words].append(coefficient)
        elif members and not word:
            total.region.include(_falling(term.monomial, slot))
        elif len(word) == 1 and slot not in Element.of(term).slots:
            total.region.include(_falling(word[0].term.monomial, slot))
            outer = ONE if is_constant(term.coefficient) else term.coefficient
            key = (term.monomial, others), outer, word[0].term.monomial.bases.get(slot)
            series[key].add(Element.of(word[0].term) * (term.coefficient / outer))
        else:
            raise UnsupportedError("the limit of a nested sum over a named sequence is not known")
    for (outside, outer, _), letters in series.items():
        total.element.add_product(
            Element({outside: outer}), _generating_function(letters.result(), slot)
        )
    return total.result()
