"""
Proofs that an element of a tower over Q keeps its sign from an explicit point on.

Dividing a polynomial by one of its terms and taking the difference removes that term. So by
induction the difference keeps its sign, and the quotient is monotonic. It keeps its sign once
it moves away from zero, or once a bound for the rest of its way shows that it stays short of it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..arithmetic.factors import Factor
from ..arithmetic.polynomials import constant_term, translate
from ..arithmetic.rational_functions import ONE, RationalFunction
from .balls import Enclosures, Undecided
from .fields import Field, as_element, end_coefficient

HORIZON = 1000
_NEAR = 24
_MOST_FACTORS = 120
_MOST_TERMS = 250
_TAIL_MARGIN = 4  # the tail of terms w(k) that decay like k^(-4/3) or faster is below 4*k*w(k)


class Eventual(NamedTuple):
    """A sequence is defined and has this sign at all points from ``first`` on."""

    sign: int
    first: int


class _Criterion(NamedTuple):
    """From ``first`` on: once ``witness`` has the sign ``wanted``, the factor keeps ``sign``."""

    witness: RationalFunction
    wanted: int
    sign: int
    first: int


class SignProver:
    """Signs at the points ``residue`` modulo ``stride``; one shift of ``field`` is one stride."""

    def __init__(self, values: Enclosures, field: Field, stride: int, residue: int) -> None:
        self._values, self._field, self._stride, self._residue = values, field, stride, residue
        self._known: dict[Factor, Eventual | None] = {}
        self._ready: dict[int, int] = {}
        self._budget = _MOST_FACTORS
        counters = (level for level in field.levels() if self._counts(level))
        self._index = next((level.generator for level in counters), ONE)

    def _counts(self, level: Field) -> bool:
        """Whether the generator is ``k`` itself."""
        extension = self._values.tower.generators[level.slot]
        is_aligned = extension.initial == ONE * extension.start
        return is_aligned and not level.is_product and level.beta == ONE * self._stride

    def sign(self, fraction: RationalFunction) -> Eventual:
        if not fraction:
            return Eventual(0, 0)
        if len(fraction.numerator) > _MOST_TERMS:
            raise Undecided
        unit, factors = fraction.factored()
        sign, first = (1 if unit.numerator.leading_coefficient() > 0 else -1), 0
        for factor, exponent in factors.items():
            if factor not in self._known:
                self._known[factor] = None  # a failure is not tried again
                self._known[factor] = self._factor_sign(factor)
            if (known := self._known[factor]) is None:
                raise Undecided
            sign, first = sign * known.sign ** abs(exponent), max(first, known.first)
        return Eventual(sign, first)

    def _regular_from(self, slots: Iterable[int]) -> int:
        """From where on the generators follow their equations, with positive quotients."""
        for slot in (slot for slot in slots if slot not in self._ready):
            level = self._field.holding(frozenset([slot]))
            quotient = self.sign(level.alpha)
            if quotient.sign <= 0:
                raise Undecided
            self._ready[slot] = max(
                self._values.tower.generators[slot].start,
                quotient.first,
                self.sign(RationalFunction(ONE.numerator, level.beta.denominator)).first,
                self._regular_from(level.beta.slots),
            )
        return max((self._ready[slot] for slot in slots), default=0)

    def _points(self, first: int, count: int) -> range:
        first += (self._residue - first) % self._stride
        return range(first, first + count, self._stride)

    def _factor_sign(self, factor: Factor) -> Eventual:
        self._budget -= 1
        if self._budget < 0:
            raise Undecided
        first, level = self._regular_from(factor.slots), self._field.holding(factor.slots)
        if factor.slots == self._index.slots:
            return Eventual(1, max(first, _positive_from(factor, level.slot)))
        if not level.moves(factor):
            point = self._points(first, _NEAR)[0]
            if not (sign := self._values.sign(level.generator, point)):
                raise Undecided
            return Eventual(sign, point)
        if len(factor.polynomial) > 1 and (found := self._common_sign(factor)):
            return found
        criteria: list[_Criterion] = []
        for make in (self._moving_away, self._staying_short):
            for term in _end_terms(level, as_element(factor)):
                try:
                    criteria += make(as_element(factor) / term, self.sign(term))
                except Undecided:
                    continue
                if found := self._search(criteria, first, _NEAR):
                    return found
        if found := self._search(criteria, first, HORIZON):
            return found
        raise Undecided

    def _common_sign(self, factor: Factor) -> Eventual | None:
        """The sign of all coefficients in the top generator times its powers, if they have one."""
        slot = self._field.holding(factor.slots).slot
        try:
            t = self.sign(RationalFunction.variable(slot))
            parts = [*map(self.sign, as_element(factor).coefficients(slot))]
        except Undecided:
            return None
        signs = {part.sign * t.sign**power for power, part in enumerate(parts) if part.sign}
        first = max(part.first for part in (t, *parts))
        return Eventual(signs.pop(), first) if len(signs) == 1 else None

    def _difference(self, fraction: RationalFunction) -> RationalFunction:
        return self._field.shift(fraction) - fraction

    def _moving_away(self, quotient: RationalFunction, term: Eventual) -> list[_Criterion]:
        slope = self.sign(self._difference(quotient))
        first = max(term.first, slope.first)
        return [_Criterion(quotient, s, s * term.sign, first) for s in (1, -1) if s != -slope.sign]

    def _staying_short(self, quotient: RationalFunction, term: Eventual) -> list[_Criterion]:
        """``quotient + tail`` lies between zero and ``quotient``, and moves away from zero."""
        tail = self._difference(quotient) * self._index * _TAIL_MARGIN
        pull, slope = self.sign(tail), self.sign(self._difference(quotient + tail))
        if pull.sign == 0 or slope.sign == pull.sign:
            return []
        first = max(term.first, pull.first, slope.first)
        return [_Criterion(quotient + tail, -pull.sign, -pull.sign * term.sign, first)]

    def _search(self, criteria: list[_Criterion], first: int, count: int) -> Eventual | None:
        if not criteria:
            return None
        for point in self._points(max(first, min(c.first for c in criteria)), count):
            for witness, wanted, sign, earliest in criteria:
                if sign and point >= earliest and self._values.sign(witness, point) == wanted:
                    return Eventual(sign, point)
        return None


def _end_terms(level: Field, polynomial: RationalFunction) -> Iterator[RationalFunction]:
    """The divisors after which the difference has fewer powers of the top generator."""
    slot = level.slot
    if not level.is_product:
        yield end_coefficient(polynomial, slot)
        return
    yield end_coefficient(polynomial, slot, leading=False)
    yield end_coefficient(polynomial, slot) * level.generator ** polynomial.degree(slot)


def _positive_from(factor: Factor, slot: int) -> int:
    """A point from which on a polynomial in ``k`` has positive Taylor coefficients."""
    point = 0
    while True:
        moved = translate(factor.polynomial, slot, point)
        if min(moved.coeffs()) > 0 and constant_term(moved):
            return point
        point += 1 + point // 4
