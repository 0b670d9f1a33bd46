"""
Combinations of S-sums as analytic functions of ``N``: their parity, and their Laurent series.

A Taylor coefficient of a sum at the integer ``i`` is again a nested sum up to ``i``, plus a
constant that makes it agree with the asymptotic series. That constant is the coefficient at 0.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import comb, factorial

from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from ..polylogs.hyperlogarithms import gathered, series_at_zero
from ..rings.constants import logarithm
from ..rings.elements import Element, sum_from_one
from ..rings.letters import Word
from ..rings.s_sums import index_of
from ..rings.shifts import shift
from .asymptotics import limit_constant, pieces
from .continuation import RealIndex, RealSum, check_bases
from .mellin import N, by_sum, to_the_n


def real_base(base: RationalFunction) -> Fraction:
    if (value := base.as_fraction()) is None:
        raise UnsupportedError("only powers and S-sums with rational bases are continued")
    return value


def real_sum(word: Word) -> RealSum:
    indices = [index for index in map(index_of, word) if index is not None]
    if len(indices) < len(word):
        raise UnsupportedError("only harmonic, generalized and cyclotomic sums are continued")
    return check_bases(tuple(RealIndex(a, b, c, real_base(x)) for a, b, c, x in indices))


def depends_on_parity(element: Element) -> bool:
    """Whether the continuations from even and from odd ``N`` differ."""
    for _, word, _ in by_sum(element):
        real_sum(word)
    signed = (piece for piece in pieces(element, 0) if real_base(piece.growth.base) < 0)
    return bool(gathered((p.tail, limit_constant(p.constant) * p.term) for p in signed))


def _power_series(base: Fraction, sign: int, count: int) -> list[Element]:
    """The series of ``base^ep``, where ``(-1)^ep`` is ``sign``."""
    scale, rate = ONE * (sign if base < 0 else 1), logarithm(ONE * abs(base))
    return [(rate**k if k else Element.of(1)) * (scale / factorial(k)) for k in range(count)]


@field_cache
def _taylor_at_integers(word: Word, sign: int, order: int) -> Element:
    """The coefficient of ``ep^order`` in the sum up to ``N + ep``."""
    if not word:
        return Element.of(int(not order))
    slope, offset, weight, base = real_sum(word)[0]
    terms = []
    for lower, power in enumerate(_power_series(base, sign, order + 1)):
        for k in range(order + 1 - lower):
            pole = (N * slope + offset) ** (-weight - k) * (comb(weight + k - 1, k) * (-slope) ** k)
            terms.append(_taylor_at_integers(word[1:], sign, order - lower - k) * (power * pole))
    total = sum_from_one(Element.sum(terms) * to_the_n(ONE * base), 0)
    far = Element.sum(limit_constant(inner) * c for inner, c in total.by_word(0).items())
    return total - far if order else total - far + limit_constant(word)


def _terms_at_zero(element: Element, sign: int, order: int) -> Iterator[tuple[int, Element]]:
    for base, word, coefficient in by_sum(element):
        for (lowest, _), c in series_at_zero({(): coefficient}, 0, order + 1).items():
            powers = _power_series(real_base(base), sign, order + 1 - lowest)
            for raised, power in enumerate(powers):
                for k in range(len(powers) - raised):
                    value = _taylor_at_integers(word, sign, k).by_word(0).get((), Element.of(0))
                    yield lowest + raised + k, c * power * value


def laurent_series(element: Element, point: int, parity: int, order: int) -> dict[int, Element]:
    """The coefficients of the powers of ``N - point``, up to ``order``."""
    sign = -parity if point % 2 else parity
    return gathered(_terms_at_zero(shift(element, 0, point), sign, order))
