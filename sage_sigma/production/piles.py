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
from ..arithmetic.number_field import active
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
from ..rings.monomials import UNIT, Constant, Monomial, Rising
from ..rings.products import Term, polynomial_product, power, rising
from .reading import compose_polynomial

_FACTORED_TERMS = 60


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
            monomial, words = monomial * part.monomial, words or part.words
        return Factored(tuple(polynomials), {f: e for f, e in powers.items() if e}, monomial, words)

    @property
    def is_zero(self) -> bool:
        return any(polynomial.is_zero() for polynomial in self.polynomials)

    def require_regular(self, region: Region) -> None:
        """Add to a region what makes each factor of this product finite."""
        region.require_nonzero(f for f, exponent in self.powers.items() if exponent < 0)
        for argument in factorial_arguments(self.monomial):
            region.require(argument)
        for word in self.words:
            region.include(word_region(word))

    def at(self, images: Sequence[Form]) -> Factored:
        """The product without its words, with forms for the slots at which it is regular."""
        values = [image.polynomial for image in images]
        parts = [Factored(tuple(compose_polynomial(p, values) for p in self.polynomials), {})]
        for factor, exponent in self.powers.items():
            image = RationalFunction(compose_polynomial(factor.polynomial, values))
            parts.append(Factored.of(Term(image**exponent)))
        for slot, base in self.monomial.bases.items():
            parts.append(Factored.of(power(base, images[slot])))
        for atom, degree in self.monomial.powers.items():
            if isinstance(atom, Constant):
                term = Term(ONE, Monomial.of({atom: degree}))
            elif isinstance(atom, Rising):
                term = rising(atom.offset, compose(atom.length, images)) ** int(degree)
            else:
                factors = RationalFunction(atom.factor.polynomial)
                term = polynomial_product(factors, compose(atom.length, images)) ** int(degree)
            parts.append(Factored.of(term))
        return Factored.product(parts)


def _index_slots(polynomial: Polynomial) -> int:
    """The number of slots up to the innermost integer variable of a polynomial."""
    degrees = polynomial.degrees()[:INDEX_SLOTS]
    return max((slot + 1 for slot, degree in enumerate(degrees) if degree > 0), default=0)


def _multiplied(polynomials: Iterable[Polynomial]) -> Polynomial:
    """A product, in an order that adds variables to the largest factor as late as it can."""
    *small, result = sorted([ONE_POLYNOMIAL, *polynomials], key=len)
    if len(result) <= _FACTORED_TERMS:
        return active.field.reduce(reduce(mul, small, result))
    own = _index_slots(result)
    groups: dict[int, list[Polynomial]] = {}
    for polynomial in small:
        groups.setdefault(max(own, _index_slots(polynomial)), []).append(polynomial)
    for depth in sorted(groups):
        result = result * reduce(mul, groups[depth])
    return active.field.reduce(result)


class Pile:
    """A sum of rational functions: ``numerator`` times the ``powers`` that all of them share."""

    def __init__(self) -> None:
        self.numerator = ZERO_POLYNOMIAL
        self.powers: dict[Factor, int] = {}

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def add(self, summand: Factored) -> None:
        """Add the rational part of a product."""
        if not self:
            self.numerator, self.powers = _multiplied(summand.polynomials), dict(summand.powers)
            return
        mine, theirs, shared = [self.numerator], list(summand.polynomials), {}
        for factor in {**self.powers, **summand.powers}:
            old, new = self.powers.get(factor, 0), summand.powers.get(factor, 0)
            if old != new:
                (mine if old > new else theirs).append(factor.power(abs(old - new)))
            if least := min(old, new):
                shared[factor] = least
        before = _multiplied(mine) if mine[1:] else self.numerator
        self.numerator, self.powers = before + _multiplied(theirs), shared

    def cancel(self) -> None:
        """Make the numerator coprime to the denominator."""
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
