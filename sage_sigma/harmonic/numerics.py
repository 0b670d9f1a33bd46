"""
Numerical values of infinite sums. A value is returned only when two computations agree.

PARI sums the multiple polylogarithms, and Arb solves for the weights of an extrapolation. PARI's
``sumnum`` needs an analytic summand, and its ``sumalt`` also gives a value for a divergent series.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from math import comb, factorial, prod
from operator import mul
from typing import Any

from cypari2.handle_error import PariError

from sage.libs.pari import pari
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer import Integer
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ

from ..arithmetic.flint_types import arb, arb_mat, ctx
from ..errors import DivergentSumError, PoleError, UnsupportedError
from ..limits import limits

NumericLetter = tuple[int, int, int, Any]

_GUARD_BITS = 32
_WEAK_INEQUALITIES = 1
_PERIOD = 12  # nodes this far apart see a constant in any sign pattern whose period divides it
# The highest power of log(k) and the root of k in the expansions that are tried.
_EXPANSIONS = ((0, 1), (0, 2), (1, 1), (2, 1), (1, 2), (3, 1), (4, 1), (2, 2), (5, 1), (3, 2))
_MOST_UNKNOWNS = 400


def _agree(first: Any, second: Any, bits: int) -> bool:
    return bool(abs(first - second) * 2 ** (bits + 2) <= abs(second))


def _leading_products(letters: Sequence[NumericLetter], field: Any, bits: int) -> list[Any]:
    """The products of the leading bases; what only rounding keeps from 1 is set to 1."""
    bases = [x for *_, x in letters]
    known_bits = min(field.precision(), *(_precision_of(x, field) for x in bases))
    rounding = field(2).real() ** (4 - max(known_bits - _GUARD_BITS // 2, bits)) * len(bases)
    products = list(accumulate(map(field, bases), mul))
    if any(abs(product) > 1 + rounding for product in products):
        raise DivergentSumError("the terms of the sum grow exponentially")
    return [field(1) if abs(product - 1) <= rounding else product for product in products]


def _precision_of(number: Any, field: Any) -> int:
    if isinstance(number, float | complex):
        return 53
    parent = number.parent() if hasattr(number, "parent") else field
    return int((parent if hasattr(parent, "precision") else field).precision())


def _tail_series(inner: list[Any], letter: NumericLetter, ratio: Any) -> list[Any]:
    """
    The series ``A`` in ``1/n`` with ``A(n) - ratio*A(n + 1) = inner(n) / (a*n + b)^c``.

    For ``ratio = 1`` the last coefficient is undetermined and left out.
    """
    a, b, c, _ = letter
    right = inner
    for _ in range(c):
        quotient = [ratio * 0]
        for coefficient in right:
            quotient.append((coefficient - b * quotient[-1]) / a)
        right = quotient[: len(inner) + 1]
    if ratio == 1 and right[1]:
        raise DivergentSumError("the sum diverges like a power of a logarithm")
    series = [ratio * 0]
    for order in range(1 + (ratio == 1), len(right)):
        lower = (
            series[k] * ((-1) ** (order - k) * comb(order - 1, k - 1))
            for k in range(1, len(series))
        )
        total = right[order] + ratio * sum(lower)
        series.append(total / (order - 1 if ratio == 1 else 1 - ratio))
    return series[: len(inner)]


def _from_tails(letters: Sequence[NumericLetter], ratios: list[Any], field: Any) -> Any:
    """
    Sum backwards. The part of the first ``k`` sums with all indices from ``n`` up is a power
    times an asymptotic series in ``1/n``, free of logarithms, which gives the starting values.
    """
    order = field.precision() // 4 + sum(c for _, _, c, _ in letters)
    distance = min([1.0, *(float(abs(ratio.log())) for ratio in ratios if ratio != 1)])
    start = int(8 * order / max(distance, 1e-30)) + 32 * max(abs(b) // a for a, b, _, _ in letters)
    limits.check("evaluated_terms", start, "the number of terms of a numerical sum")
    series, tails = [field(1)] + [field(0)] * order, [field(1)]
    for letter, ratio in zip(letters, ratios):
        series = _tail_series(series, letter, ratio)
        tails.append(sum(c / field(start) ** k for k, c in enumerate(series)))
    for n in range(start - 1, 0, -1):
        for place, ((a, b, c, _), ratio) in enumerate(zip(letters, ratios)):
            tails[place + 1] = tails[place + 1] * ratio + tails[place] / (a * n + b) ** c
    return tails[-1] * ratios[-1]


def _nested_sum(letters: Sequence[NumericLetter], precision: int, bits: int) -> Any:
    field = ComplexField(precision)
    ratios = _leading_products(letters, field, bits)
    slopes, offsets, weights, bases = zip(*letters)
    is_exact = all(isinstance(x, int | Integer | Rational) for x in bases)
    if not any(offsets) and (is_exact or 1 not in ratios):  # PARI must see where a product is 1
        points = [*(bases if is_exact else map(field, bases))]
        with suppress(PariError):  # it refuses products close to 1, and what diverges
            value = pari.polylogmult([*weights], points, _WEAK_INEQUALITIES, precision=precision)
            return field(value) / prod(map(pow, slopes, weights))
    return _from_tails(letters, ratios, field)


def nested_sum_at_infinity(letters: Sequence[NumericLetter], bits: int) -> Any:
    """
    The sum of the product of ``x^i/(a*i + b)^c`` over ``i1 >= i2 >= ... >= 1``.

    There is one letter ``(a, b, c, x)`` for each index, with integers ``a, c > 0`` and ``b``.

    EXAMPLES::

        sage: from sage_sigma.harmonic.numerics import nested_sum_at_infinity
        sage: nested_sum_at_infinity(((1, 0, 2, 1), (1, 0, 1, 1)), 60) / 2
        1.2020569031595943
        sage: nested_sum_at_infinity(((1, 0, 1, 1),), 60)
        Traceback (most recent call last):
        ...
        DivergentSumError: the sum diverges like a power of a logarithm
    """
    letters = [(int(a), int(b), int(c), x) for a, b, c, x in letters]
    if any(a < 1 or c < 1 for a, _, c, _ in letters):
        raise UnsupportedError("the slope and the weight of a letter must be positive")
    if any(b < 0 and b % a == 0 for a, b, _, _ in letters):
        raise PoleError("a letter has a pole at a positive integer")
    if not letters or any(x == 0 for *_, x in letters):
        return ComplexField(bits)(not letters)
    previous = _nested_sum(letters, bits + _GUARD_BITS, bits)
    for precision in (
        bits + 2 * _GUARD_BITS,
        2 * bits + 4 * _GUARD_BITS,
        4 * bits + 8 * _GUARD_BITS,
    ):
        value = _nested_sum(letters, precision, bits)
        if _agree(previous, value, bits):
            return ComplexField(bits)(value)
        previous = value
    raise UnsupportedError("the sum is zero, or too close to zero to confirm any digits")


class _PartialSums:
    """The sums of the first 0, 1, 2, ... terms, computed as far as they are asked for."""

    def __init__(self, term: Callable[[int], Any], first: int, precision: int) -> None:
        self.field = ComplexField(precision)
        self.terms: list[Any] = []
        self.known_bits = precision
        self._term, self._first, self._sums = term, first, [self.field(0)]

    def __getitem__(self, count: int) -> Any:
        limits.check("evaluated_terms", count, "the number of terms of a numerical sum")
        while len(self._sums) <= count:
            term = self._term(self._first + len(self.terms))
            if isinstance(term, Fraction):
                term = QQ((term.numerator, term.denominator))
            self.known_bits = min(self.known_bits, _precision_of(term, self.field))
            self.terms.append(self.field(term))
            self._sums.append(self._sums[-1] + self.terms[-1])
        return self._sums[count]

    def largest_term(self, start: int, stop: int) -> Any:
        self[stop]
        return max(map(abs, self.terms[start:stop]))

    def decays(self, count: int, factor: float) -> bool:
        """Whether the terms near ``count`` shrink by more than ``factor`` as the index doubles."""
        late = self.largest_term(count, 2 * count)
        return bool(late * factor < self.largest_term(count // 2, count))

    def confirms(self, estimates: Sequence[Any], bits: int) -> bool:
        """Whether the estimates agree, to digits that the rounding of the terms leaves intact."""
        value = estimates[0]
        noise = max(map(abs, self.terms)) * self.field(2).real() ** -self.known_bits
        return _agree(value + noise, value, bits) and all(
            _agree(other, value, bits) for other in estimates[1:]
        )


def _by_truncation(sums: _PartialSums, count: int, bits: int) -> Any:
    rest = sums.largest_term(count // 2, count) * count
    return sums[count] if sums.confirms([sums[count], sums[count] + rest], bits + 8) else None


@lru_cache(maxsize=64)
def _weights(logs: int, root: int, powers: int, last: int, precision: int) -> list[tuple[int, Any]]:
    """Nodes and weights that keep a constant and remove ``log(k)^j / k^(i/root)``."""
    shapes = [(0, 0)] + [(i, j) for i in range(1, powers * root + 1) for j in range(logs + 1)]
    nodes = [last - _PERIOD * step for step in range(len(shapes))]
    with ctx.workprec(precision):
        points = [(arb(node) / last).root(root) for node in nodes]
        rows = arb_mat([[x**-i * (x.log() ** j if j else 1) for x in points] for i, j in shapes])
        unit = arb_mat([[int(shape == (0, 0))] for shape in shapes])
        weights = [w.mid().man_exp() for w in rows.solve(unit, algorithm="approx").entries()]
    real = ComplexField(precision)(0).real().parent()
    return [(node, real(int(m)) * real(2) ** int(e)) for node, (m, e) in zip(nodes, weights)]


def _by_extrapolation(sums: _PartialSums, logs: int, root: int, bits: int) -> Any:
    powers = bits // 9 + 4
    unknowns = (powers + 1) * root * (logs + 1)
    if unknowns > _MOST_UNKNOWNS:
        return None
    last, precision = 1200 + 2 * _PERIOD * unknowns, sums.field.precision()

    def estimate(extra_powers: int, back: int) -> Any:
        weights = _weights(logs, root, powers + extra_powers, last - back, precision)
        return sum(weight * sums[node] for node, weight in weights)

    first = estimate(1, 0)
    # Neighbouring nodes tell a limit from a cluster point.
    others = (estimate(0, back) for back in (1, _PERIOD // 2))
    return first if all(sums.confirms([first, other], bits) for other in others) else None


def _levin(sums: _PartialSums, start: int, order: int) -> Any:
    """Levin's u-transform, for terms like ``x^k * k^r`` times a series in ``1/k``."""
    places = range(start, start + order + 1)
    values = [sums[k] for k in places]
    weights = [
        (-1) ** j * comb(order, j) * k ** (order - 2) / sums.terms[k - 1]
        for j, k in enumerate(places)
    ]
    return sum(map(mul, weights, values)) / sum(weights) if sum(weights) else None


def _limit_of_quotients(terms: list[Any], start: int, order: int) -> Any:
    """Richardson's extrapolation of the quotient of neighbouring terms."""
    return sum(
        terms[k + 1] / terms[k] * ((-1) ** (order - j) * comb(order, j) * k**order)
        for j, k in enumerate(range(start, start + order + 1))
    ) / factorial(order)


def _by_levin(sums: _PartialSums, count: int, bits: int) -> Any:
    # The transform also sums divergent series, so convergence must be seen first.
    if not sums.decays(count, 1.1) or not all(sums.terms[count - 1 : 2 * count]):
        return None
    quotient = _limit_of_quotients(sums.terms, count, bits // 2 + 10)
    is_monotone = _agree(quotient, 1, bits)
    if (is_monotone and not sums.decays(count, 2.1)) or not _agree(max(abs(quotient), 1), 1, bits):
        return None
    estimates = [
        _levin(sums, count, bits // 2 + 10),
        _levin(sums, count + count // 2 + 1, bits // 2 + 13),
    ]
    is_confirmed = all(e is not None for e in estimates) and sums.confirms(estimates, bits)
    return estimates[0] if is_confirmed else None


def _attempts(term: Callable[[int], Any], first: int, bits: int) -> Iterator[Any]:
    sums = _PartialSums(term, first, 12 * bits + 1200)
    count = 4 * bits + 200
    yield _by_truncation(sums, count, bits)
    yield _by_levin(sums, count, bits)
    if sums.decays(count, 1):
        for logs, root in _EXPANSIONS:
            yield _by_extrapolation(sums, logs, root, bits)
    while count < 10_000 and sums.decays(count, 8):
        count *= 2
        yield _by_truncation(sums, count, bits)


def series_limit(term: Callable[[int], Any], first: int, bits: int) -> Any:
    """
    The sum of ``term(k)`` from ``k = first`` up, as a complex number with ``bits`` bits.

    The terms may decay geometrically, alternate, or expand in ``1/sqrt(k)`` and ``log(k)``, and
    must show that behaviour within the first few hundred. Slow series need exact terms, or
    ``12*bits + 1200`` bits of each. Raises ``UnsupportedError`` if no value is confirmed.

    EXAMPLES::

        sage: from sage_sigma.harmonic.numerics import series_limit
        sage: series_limit(lambda k: binomial(2*k, k) / 4^k / (2*k + 1), 0, 60) * 2
        3.1415926535897932
    """
    for value in _attempts(term, int(first), int(bits)):
        if value is not None:
            return ComplexField(bits)(value)
    raise UnsupportedError(
        "no digits of the series are confirmed: it may diverge, converge irregularly or be zero"
    )
