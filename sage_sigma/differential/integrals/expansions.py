"""
The binomial theorem, applied until no base is left but ``x``, ``1 - x`` and plain polynomials.

A polynomial can be split into two summands in several ways. The one that leads to the fewest sums
is taken. Series come first, so that the finite sums stand inside them: their terms alone may vanish
more slowly at a corner than their total does.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import comb, factorial, inf, prod
from typing import NamedTuple

from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...arithmetic.residues import linear_pole_parts
from .convergence import degree_on, hard_bases
from .cube import Cube, bernstein_values, edge, edges, is_numeric, sign_on, vertex_values
from .indices import IndexScope, numeric_part
from .integrands import Integrand, Refusal, logarithm, multiplied, power

_LARGEST_PERIOD = 24
_DETOUR = 0.05  # the cost, in sums, of a choice that only makes a summand harder


class BinomialSplit(NamedTuple):
    """A base is ``(first + second)/cofactor``; in a series ``first`` is constant and the larger."""

    first: RationalFunction
    second: RationalFunction
    cofactor: RationalFunction = ONE


def _size(base: RationalFunction, cube: Cube) -> tuple[int, int, int]:
    degrees = [base.degree(slot) for slot in cube]
    return sum(map(bool, degrees)), sum(degrees), len(base.numerator)


def _finite_splits(base: RationalFunction, cube: Cube) -> Iterator[BinomialSplit]:
    for slot in sorted(base.slots.intersection(cube)):
        start, stop = (base.substitute(slot, ONE * end) for end in (0, 1))
        if base.degree(slot) == 1:
            yield BinomialSplit(start * edge(slot, 1), stop * edge(slot, 0))
        yield from (BinomialSplit(value, base - value) for value in (start, stop))


def _period(base: RationalFunction, slot: int) -> RationalFunction | None:
    """The least ``1 - x^m`` that the base divides."""
    multiples = (ONE - edge(slot, 0) ** m for m in range(2, _LARGEST_PERIOD + 1))
    return next((p for p in multiples if not (p / base).denominator), None)


class BinomialExpander:
    def __init__(self, scope: IndexScope, cube: Cube) -> None:
        self.scope, self.cube = scope, cube
        self._finite: dict[RationalFunction, tuple[float, BinomialSplit]] = {}

    def expanded(self, term: Integrand) -> list[Integrand]:
        """The same sum in terms whose other bases have constant natural exponents."""
        parts = self._step(term)
        return [term] if parts is None else [y for x in parts for y in self.expanded(x)]

    def _step(self, term: Integrand) -> list[Integrand] | None:
        def largest(bases: list[RationalFunction]) -> RationalFunction:
            return max(bases, key=lambda base: (_size(base, self.cube), repr(base)))

        if logs := [base for base in term.logs if base not in edges(self.cube)]:
            return self._logarithm(term, largest(logs))
        whole = self._merged_bases(term)
        if hard := [base for base in hard_bases(term, self.scope) if base not in whole]:
            return self._partial_fractions(term, hard) or [self._series(term, largest(hard))]
        others = (base for base in term.bases if base not in (*edges(self.cube), *whole))
        if moving := [base for base in others if term.powers[base].slots]:
            return [self._finite_sum(term, largest(moving))]
        return None

    def _merged_bases(self, term: Integrand) -> list[RationalFunction]:
        strides = (stride_of(term, slot, self.scope) for slot in self.cube)
        return [base for stride in strides if stride is not None for base in stride.bases]

    def _cost(self, split: BinomialSplit) -> float:
        """The further sums that the powers of the two summands need."""
        bases = {base for part in split[:2] for base in power(part, ONE, self.cube).bases}
        return sum(self._best_finite(base)[0] for base in bases.difference(edges(self.cube)))

    def _best_finite(self, base: RationalFunction) -> tuple[float, BinomialSplit]:
        if base not in self._finite:
            splits = [
                split for split in _finite_splits(base, self.cube) if split.first and split.second
            ]
            self._finite[base] = inf, splits[0]
            self._finite[base] = min(((1 + self._cost(s), s) for s in splits), key=lambda x: x[0])
        return self._finite[base]

    def _finite_sum(self, term: Integrand, base: RationalFunction) -> Integrand:
        exponent, (first, second, _) = term.powers[base], self._best_finite(base)[1]
        term, k = self.scope.summed(term.without(base), ZERO, exponent)
        parts = power(first, exponent - k, self.cube) * power(second, k, self.cube)
        return (term * parts).times("binomial", exponent, k)

    def _partial_fractions(self, term: Integrand, hard: list[RationalFunction]) -> list[Integrand]:
        """Linear denominators in the same variable need one series each, and not their product."""
        for slot in self.cube:
            linear = (base for base in hard if base.slots == {slot} and base.degree(slot) == 1)
            poles = [base**e for base in linear if (e := term.powers[base].as_integer())]
            if len(poles) > 1:
                fraction = prod(poles, start=ONE)
                return [term * (x * c / fraction) for x, c in linear_pole_parts(fraction, slot)[0]]
        return []

    def _series_splits(
        self, term: Integrand, base: RationalFunction, exponent: RationalFunction
    ) -> Iterator[tuple[float, BinomialSplit]]:
        """The splits whose series may be integrated term by term, each with an extra cost."""
        cube, origin = self.cube, vertex_values(base, self.cube)[0]
        if not is_numeric(base, cube):  # the test of convergence has assumed that it is near 1
            yield 0, BinomialSplit(ONE, base - 1)
            return
        largest = ONE * max(bernstein_values(base, cube))
        for first in dict.fromkeys(filter(None, [*vertex_values(base, cube), largest])):
            ratio = base - first
            is_damped = min(bernstein_values(first - ratio, cube)) > 0 and all(
                vertex_values(base, cube)
            )
            is_bounded = sign_on(first - ratio, cube) > 0 and self._decays(term, base, exponent)
            if sign_on(ratio, cube) < 0 or is_damped or (is_bounded and sign_on(ratio, cube)):
                yield _DETOUR * 2 * (first != origin), BinomialSplit(first, ratio)
        slot, *others = base.slots
        is_pole = not others and (exponent.as_integer() or 0) < 0
        converges = self.scope.least(degree_on(term, ((slot, 1, 1),)), term) > 0
        if is_pole and converges and (period := _period(base, slot)):
            yield _DETOUR, BinomialSplit(ONE, period - 1, period / base)

    def _decays(self, term: Integrand, base: RationalFunction, exponent: RationalFunction) -> bool:
        """Whether the terms of an alternating series tend to zero where its ratio reaches -1."""
        others = set(hard_bases(term, self.scope)) - {base}
        if any(not all(vertex_values(other, self.cube)) for other in others):
            return False
        faces = [((slot, end, 1),) for slot in base.slots for end in (0, 1)]
        decay = min(self.scope.least(degree_on(term, face), term) for face in faces)
        return self.scope.least(exponent, term) + 1 + min(decay, 1) > 0

    def _best_series(
        self, term: Integrand, base: RationalFunction, exponent: RationalFunction
    ) -> BinomialSplit:
        options = [(x + self._cost(s), s) for x, s in self._series_splits(term, base, exponent)]
        if not options:
            raise Refusal("has the base {}, for which no series is known to converge", base)
        return min(options, key=lambda option: option[0])[1]

    def _series(self, term: Integrand, base: RationalFunction) -> Integrand:
        exponent = term.powers[base]
        first, second, cofactor = self._best_series(term, base, exponent)
        term, k = self.scope.summed(term.without(base), ZERO, None)
        term *= power(first, exponent, self.cube) * power(cofactor, -exponent, self.cube)
        term *= power(-second / first, k, self.cube)
        if (order := exponent.as_integer()) is not None:
            return term * prod(((k + i) / i for i in range(1, -order)), start=ONE)
        return term.times("pochhammer", -exponent, k).times("gamma", k + 1, exponent=-1)

    def _logarithm(self, term: Integrand, base: RationalFunction) -> list[Integrand]:
        """``log(1 - u)^m/m!`` is ``(-1)^m`` times the sum of ``u^k/(k*i*...)``, ``k > i > ...``."""
        count, rest = term.logs.count(base), term.without_log(base)
        first, second, _ = self._best_series(rest, base, ZERO)
        terms = []
        for m in range(count + 1):
            series, bound = rest * (ONE * (comb(count, m) * (-1) ** m * factorial(m))), None
            for _ in range(m):
                series, k = self.scope.summed(series, ONE, bound)
                if bound is None:
                    series *= power(-second / first, k, self.cube)
                series, bound = series * k.inverse(), k - 1
            terms += multiplied([[series], *[logarithm(first, self.cube)] * (count - m)], self.cube)
        return terms


class Stride(NamedTuple):
    """The ``bases`` are the factors of ``1 - x^length``, and have at least this ``exponent``."""

    length: int
    bases: list[RationalFunction]
    exponent: RationalFunction


def stride_of(term: Integrand, slot: int, scope: IndexScope) -> Stride | None:
    """The power of ``1 - x^m``, if the term is that times powers of ``x`` and a polynomial."""
    own = [base for base in term.bases if base.depends_on(slot) and base != edge(slot, 0)]
    bases = [base for base in own if (term.powers[base].as_integer() or 0) <= 0]
    length = sum(base.degree(slot) for base in bases)
    if len(bases) < 2 or prod(bases, start=ONE) != ONE - edge(slot, 0) ** length:
        return None
    gaps = [(term.powers[base] - term.powers[bases[0]]).as_integer() for base in bases]
    if None in gaps or any(base.depends_on(slot) and base != edge(slot, 0) for base in term.logs):
        return None
    exponent = term.powers[bases[0]] + min(gap or 0 for gap in gaps)
    # Finite parts must all be taken with the same regulator.
    ends = (exponent + 1, term.exponent(edge(slot, 0)) + 1)
    if any(form == numeric_part(form) and scope.least(form, term) <= 0 for form in ends):
        return None
    return Stride(length, bases, exponent)
