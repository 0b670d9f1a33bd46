"""Enclosures of the values of a tower's sequences, with rational numbers for the constants."""

from __future__ import annotations

from collections.abc import Mapping
from math import prod

from ..arithmetic.flint_types import arb, fmpq
from ..arithmetic.polynomials import Polynomial
from ..arithmetic.rational_functions import ONE, RationalFunction
from .fields import Field
from .tower import Tower

_MOST_TERMS_EVALUATED = 150_000

_BallTerms = list[tuple[arb, list[tuple[int, int]]]]


class Undecided(Exception):
    """No proof was found within the limits."""


def _terms(polynomial: Polynomial) -> _BallTerms:
    return [
        (arb(number), [(slot, int(e)) for slot, e in enumerate(exponents) if e])
        for exponents, number in polynomial.terms()
    ]


def _power(ball: arb, exponent: int) -> arb:
    """By multiplying, because flint has no power of a ball that holds zero."""
    result = prod([ball] * (abs(exponent) - 1), start=ball)
    return result if exponent > 0 else 1 / result


class Enclosures:
    """Raises ``Undecided`` where a value may not exist, and once its budget of work is spent."""

    def __init__(self, tower: Tower, constants: Mapping[int, fmpq]) -> None:
        self.tower, self.constants = tower, constants
        self._known: dict[int, list[arb]] = {}
        self._compiled: dict[RationalFunction, list[tuple[_BallTerms, int]]] = {}
        self._budget = _MOST_TERMS_EVALUATED

    def element(self, fraction: RationalFunction) -> RationalFunction:
        try:
            for slot in fraction.slots & self.constants.keys():
                fraction = fraction.substitute(slot, ONE * self.constants[slot])
        except ZeroDivisionError:
            raise Undecided from None
        return fraction

    def field(self, field: Field, slots: frozenset[int]) -> Field:
        """The image of the generators among ``slots``; it may have more constants."""
        image = Field()
        for level in reversed(list(field.levels())):
            if level.slot in slots:
                alpha, beta = self.element(level.alpha), self.element(level.beta)
                image = Field(image, level.slot, alpha, beta)
        return image

    def sign(self, fraction: RationalFunction, point: int) -> int:
        """The sign of a value, or 0 if the value may be zero."""
        value = self._value(fraction, point)
        return int(value > 0) - int(value < 0)

    def _value(self, fraction: RationalFunction, point: int) -> arb:
        if fraction not in self._compiled:
            poles = [(_terms(f.polynomial), -e) for f, e in fraction.denominator.items()]
            self._compiled[fraction] = [(_terms(fraction.numerator), 1), *poles]
        result = arb(1)
        for terms, exponent in self._compiled[fraction]:
            result *= _power(self._polynomial(terms, point), exponent)
        if self._budget < 0 or not result.is_finite():
            raise Undecided
        return result

    def _polynomial(self, terms: _BallTerms, point: int) -> arb:
        self._budget -= len(terms)
        total = arb(0)
        for term, powers in terms:
            for slot, exponent in powers:
                term = term * _power(self._variable(slot, point), exponent)
            total += term
        return total

    def _variable(self, slot: int, point: int) -> arb:
        if slot in self.constants:
            return arb(self.constants[slot])
        _, alpha, beta, start, initial = self.tower.generators[slot]
        if point < start:
            raise Undecided
        if slot not in self._known:
            self._known[slot] = [self._value(initial, start)]
        known = self._known[slot]
        for k in range(start + len(known) - 1, point):
            known.append(self._value(alpha.on(k), k) * known[-1] + self._value(beta.on(k), k))
        return known[point - start]
