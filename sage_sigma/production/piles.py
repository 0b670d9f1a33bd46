"""
Rational functions that are kept partly factored, so that adding thousands of them is cheap.

Shifted copies of one summand differ by a few linear factors. Only those are multiplied out.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from operator import mul
from typing import NamedTuple

from ..arithmetic.factors import Factor, exact_quotient, factorize
from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import active, field_cache
from ..arithmetic.polynomials import (
    INDEX_SLOTS,
    ONE_POLYNOMIAL,
    ZERO_POLYNOMIAL,
    Polynomial,
    slots_of,
)
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..multisums.domains import compose
from ..multisums.regions import Region, factorial_arguments, word_region
from ..rings.elements import Words
from ..rings.monomials import UNIT, Constant, Member, Monomial, Rising
from ..rings.products import Term, polynomial_product, power, rising
from .reading import compose_polynomial

_FACTORED_TERMS = 60
_SLOTS = tuple(map(Form.variable, range(INDEX_SLOTS)))


class Factored(NamedTuple):
    """The product of polynomials, powers of factors of either sign, a monomial and words."""

    polynomials: tuple[Polynomial, ...]
    powers: Mapping[Factor, int]
    monomial: Monomial = UNIT
    words: Words = ()

    @staticmethod
    def of(term: Term, words: Words = ()) -> Factored:
        numerator = term.coefficient.numerator
        is_small = 0 < len(numerator) <= _FACTORED_TERMS
        rest, factors = factorize(numerator) if is_small else (numerator, {})
        powers = factors | {f: -e for f, e in term.coefficient.denominator.items()}
        return Factored(() if rest.is_one() else (rest,), powers, term.monomial, words)

    @staticmethod
    def product(parts: Iterable[Factored]) -> Factored:
        """The product of parts of which at most one has words."""
        polynomials: list[Polynomial] = []
        powers: dict[Factor, int] = {}
        monomial, words = UNIT, Words()
        for part in parts:
            polynomials += part.polynomials
            for factor, exponent in part.powers.items():
                powers[factor] = powers.get(factor, 0) + exponent
            if part.monomial is not UNIT:
                monomial *= part.monomial
            words = words or part.words
        return Factored(tuple(polynomials), {f: e for f, e in powers.items() if e}, monomial, words)

    @property
    def is_zero(self) -> bool:
        return not all(self.polynomials)

    def require_regular(self, region: Region) -> None:
        """Add to a region what makes each factor of this product finite."""
        for factor, exponent in self.powers.items():
            if exponent < 0:
                region.include(_off_the_pole(factor))
        for argument in factorial_arguments(self.monomial):
            region.require(argument)
        for word in self.words:
            region.include(word_region(word))

    def at(self, images: Sequence[Form]) -> Factored:
        """The product without its words, with forms for the slots at which it is regular."""
        forms = tuple(images)
        if forms == _SLOTS[: len(forms)]:
            return Factored(self.polynomials, self.powers, self.monomial)
        values = [image.polynomial for image in images]
        parts = [Factored(tuple(compose_polynomial(p, values) for p in self.polynomials), {})]
        parts += [_power_at(factor, exponent, forms) for factor, exponent in self.powers.items()]
        return Factored.product([*parts, _monomial_at(self.monomial, forms)])


@field_cache
def _off_the_pole(factor: Factor) -> Region:
    region = Region()
    region.require_nonzero([factor])
    return region


@field_cache
def _power_at(factor: Factor, exponent: int, images: tuple[Form, ...]) -> Factored:
    image = compose_polynomial(factor.polynomial, [image.polynomial for image in images])
    return Factored.of(Term(RationalFunction(image) ** exponent))


@field_cache
def _monomial_at(monomial: Monomial, images: tuple[Form, ...]) -> Factored:
    terms = [power(base, images[slot]) for slot, base in monomial.bases.items()]
    for atom, degree in monomial.powers.items():
        if isinstance(atom, Constant):
            terms.append(Term(ONE, Monomial.of({atom: degree})))
        elif isinstance(atom, Member):
            indices = tuple(compose(index, images) for index in atom.indices)
            terms.append(atom.sequence.term(indices) ** int(degree))
        elif isinstance(atom, Rising):
            terms.append(rising(atom.offset, compose(atom.length, images)) ** int(degree))
        else:
            factors = RationalFunction(atom.factor.polynomial)
            terms.append(polynomial_product(factors, compose(atom.length, images)) ** int(degree))
    return Factored.product(map(Factored.of, terms))


def _multiplied(polynomial: Polynomial, factors: Iterable[Polynomial]) -> Polynomial:
    """One at a time: the factors have two or three terms, and their product would have many."""
    return active.field.reduce(reduce(mul, factors, polynomial))


@field_cache
def _lateness(factor: Factor) -> tuple[int, int, str]:
    indices = (slot for slot in factor.slots if slot < INDEX_SLOTS)
    return max(indices, default=-1), len(factor.slots), factor.text


class _Share(NamedTuple):
    numerator: Polynomial
    powers: Mapping[Factor, int]


def _added(left: _Share, right: _Share) -> _Share:
    """The sum, with the powers that both share."""
    if left.numerator.is_zero() or right.numerator.is_zero():
        return right if left.numerator.is_zero() else left
    mine: list[Polynomial] = []
    theirs: list[Polynomial] = []
    shared, differing = dict(left.powers), dict(left.powers.items() ^ right.powers.items())
    for factor in sorted(differing, key=_lateness):
        old, new = left.powers.get(factor, 0), right.powers.get(factor, 0)
        (mine if old > new else theirs).append(factor.power(abs(old - new)))
        shared[factor] = min(old, new)
        if not shared[factor]:
            del shared[factor]
    return _Share(_multiplied(left.numerator, mine) + _multiplied(right.numerator, theirs), shared)


def _total(summands: Sequence[_Share], factors: Sequence[Factor]) -> _Share:
    """Horner's scheme: those summands are added first that differ in the last factors only."""
    for place, factor in enumerate(factors if len(summands) > 2 else ()):
        groups: dict[int, list[_Share]] = {}
        for summand in summands:
            groups.setdefault(summand.powers.get(factor, 0), []).append(summand)
        if len(groups) > 1:
            return reduce(_added, (_total(groups[e], factors[place + 1 :]) for e in sorted(groups)))
    return reduce(_added, summands)


class Pile:
    """
    A sum of rational functions: ``numerator`` times the ``powers`` that all of them share.

    These two count only the summands that were added before the last ``collapse``.
    """

    def __init__(self) -> None:
        self.numerator = ZERO_POLYNOMIAL
        self.powers: dict[Factor, int] = {}
        self._waiting: list[_Share] = []

    def __bool__(self) -> bool:
        self.collapse()
        return not self.numerator.is_zero()

    def add(self, summand: Factored) -> int:
        """Add the rational part of a product, and return its number of terms."""
        *small, largest = sorted(summand.polynomials, key=len) or [ONE_POLYNOMIAL]
        numerator = _multiplied(largest, [reduce(mul, small)]) if small else largest
        self._waiting.append(_Share(numerator, summand.powers))
        return len(numerator)

    def collapse(self) -> None:
        """Bring the summands to one denominator. Factors with inner variables come in last."""
        if self._waiting:
            factors = {factor for summand in self._waiting for factor in summand.powers}
            total = _total(self._waiting, sorted(factors, key=_lateness, reverse=True))
            self.numerator, powers = _added(_Share(self.numerator, self.powers), total)
            self.powers, self._waiting = dict(powers), []

    def cancel(self) -> None:
        """Make the numerator coprime to the denominator."""
        self.collapse()
        may_divide = _DivisionTest(self.numerator)
        for factor in self.powers:
            while self.powers[factor] < 0 and may_divide(factor):
                if (quotient := exact_quotient(self.numerator, factor)) is None:
                    break
                self.numerator = quotient
                self.powers[factor] += 1
        self.powers = {factor: exponent for factor, exponent in self.powers.items() if exponent}


class _DivisionTest:
    """Rules out divisors along one variable, since a division that fails has a huge remainder."""

    def __init__(self, polynomial: Polynomial) -> None:
        self._polynomial = polynomial
        self._sections: dict[int, Polynomial] = {}

    @staticmethod
    def _section(polynomial: Polynomial, slot: int) -> Polynomial:
        others = sorted(slots_of(polynomial) - {slot}, reverse=True)
        return polynomial.subs({other: 29 + 14 * other for other in others})

    def __call__(self, factor: Factor) -> bool:
        if active.field.modulus is not None:
            return True
        slot = min(factor.slots)
        if slot not in self._sections:
            self._sections[slot] = self._section(self._polynomial, slot)
        divisor = self._section(factor.polynomial, slot)
        return bool(divisor.is_zero() or (self._sections[slot] % divisor).is_zero())
