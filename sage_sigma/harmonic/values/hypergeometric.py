"""
Words that start with a hypergeometric letter, from the exponential series, the binomial series
and Gauss's sum.

Each such series, and each of its derivatives by the parameters, reduces to a combination of
words. A word has a value if it is a combination of those.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from ...arithmetic.linear_algebra import express
from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...arithmetic.residues import root
from ...polylogs.polylogarithms import log
from ...rings.constants import as_algebraic, constant_power, gamma_value
from ...rings.elements import Element, sum_from_one
from ...rings.letters import Word
from ...rings.monomials import UNIT, Monomial, Rising
from ...rings.products import Term, factorial, power, rising
from .nested_sums import all_roots
from .poles import hurwitz_element

_HIGHEST_ORDER = 4

_SeriesParts = tuple[Element, Element]  # a summand, and its sum from 1 to infinity
_PowerSum = Callable[[int], Element]


class _PochhammerQuotient(NamedTuple):
    """``base^i`` times the Pochhammer symbols of ``upper`` over those of ``lower``."""

    base: RationalFunction
    upper: list[RationalFunction]
    lower: list[RationalFunction]


def _pochhammer_quotient(monomial: Monomial, slot: int) -> _PochhammerQuotient | None:
    quotient = _PochhammerQuotient(monomial.bases.get(slot, ONE), [], [])
    for atom, exponent in monomial.powers.items():
        if not isinstance(atom, Rising):
            return None
        (quotient.upper if exponent > 0 else quotient.lower).extend(
            [atom.offset] * abs(int(exponent))
        )
    return quotient


def _taylor_coefficients(
    factors: Sequence[tuple[int, int, _PowerSum]], order: int
) -> list[Element]:
    """
    The expansion in ``e`` of a product of ``(1 + rate*e/z)^sign`` over sets of ``z``.

    A factor holds the sign, the rate, and the sum of ``1/z^k`` as a function of ``k``.
    """
    logarithmic = [
        Element.sum(sums(k) * (-sign * (-rate) ** k) for sign, rate, sums in factors if rate)
        for k in range(1, order + 1)
    ]
    coefficients = [Element.of(1)]
    for k in range(1, order + 1):
        terms = (a * b for a, b in zip(logarithmic, reversed(coefficients)))
        coefficients.append(Element.sum(terms) * Fraction(1, k))
    return coefficients


def _pochhammer_sums(offset: RationalFunction, slot: int, weight: int) -> Element:
    """For ``(offset)_i``; a zero factor is left out."""
    i = RationalFunction.variable(slot)
    if offset:
        return sum_from_one(Element.of((i + offset - 1) ** -weight), slot)
    return _pochhammer_sums(ONE, slot, weight) - Element.of(i**-weight)


def _exponential_series(quotient: _PochhammerQuotient, slot: int) -> Iterator[_SeriesParts]:
    """The sums of ``y^(m*i + j) / (m*i + j)!``."""
    m, i = len(quotient.lower), Form.variable(slot)
    if set(quotient.lower) != {ONE * Fraction(k, m) for k in range(1, m + 1)}:
        return
    base = quotient.base * m**m
    if (roots := all_roots(base, m, 2)) is None:
        return
    for j in range(m):
        sections = (
            Element.of(constant_power(None, Element.of(y)) * Term(y**-j / m)) for y in roots
        )
        first = Element.of(factorial(Form((), j)) ** -1)
        yield Element.of(power(base, i) / factorial(i * m + j)), Element.sum(sections) - first


def _binomial_series(
    x: RationalFunction, a: RationalFunction, slot: int, order: int
) -> Iterator[_SeriesParts]:
    i = Form.variable(slot)
    term = power(x, i) * rising(a, i) / factorial(i)
    value = Element.of(constant_power(ONE - x, Element.of(-a)))
    for k, factor in enumerate(
        _taylor_coefficients([(1, 1, partial(_pochhammer_sums, a, slot))], order)
    ):
        yield factor * term, value - Element.of(int(k == 0))
        value *= log(ONE - x) * Fraction(-1, k + 1)


def _gauss_series(
    a: RationalFunction, b: RationalFunction, c: RationalFunction, slot: int, order: int
) -> Iterator[_SeriesParts]:
    """``2F1(a + p*e, b + e; c + q*e; 1)`` by powers of ``e``, in enough directions to span all."""
    i = Form.variable(slot)
    term = rising(a, i) * (rising(b, i) if b else factorial(i - 1)) / (rising(c, i) * factorial(i))
    value = gamma_value(c) * gamma_value(c - a - b) / (gamma_value(c - a) * gamma_value(c - b))
    directions = [(p, q) for p in range(order + 1) for q in range(order + 1 - p)]
    for p, q in directions:
        symbols = ((1, p, a), (1, 1, b), (-1, q, c))
        gammas = ((-1, q, c), (-1, q - p - 1, c - a - b), (1, q - p, c - a), (1, q - 1, c - b))
        left = _taylor_coefficients(
            [(s, r, partial(_pochhammer_sums, z, slot)) for s, r, z in symbols], order
        )
        right = _taylor_coefficients(
            [(s, r, partial(hurwitz_element, offset=z)) for s, r, z in gammas], order + (not b)
        )
        for k in range(p + q, order + 1):
            lag = k + (not b)  # for b = 0 every term from i = 1 has the factor e
            yield left[k] * term, right[lag] * value - Element.of(int(lag == 0))


def _gauss_parameters(
    quotient: _PochhammerQuotient, word: Word
) -> Iterator[Sequence[RationalFunction]]:
    _, upper, lower = quotient
    if len(upper) == 2 and ONE in lower:
        yield *upper, lower[1 - lower.index(ONE)]
    if len(upper) == 1:
        yield upper[0], ZERO, lower[0]
    if len(upper) == 1 and lower == [ONE]:
        slot = word[0].slot
        poles = (letter.basis.pole for letter in word)
        offsets = {-root(pole, slot) for pole in poles if pole and pole.degrees[slot] == 1}
        for b in sorted({offset - offset.integer_part() for offset in offsets} - {ONE}, key=repr):
            yield upper[0], b, b + 1


def _known_series(quotient: _PochhammerQuotient, word: Word, order: int) -> Iterator[_SeriesParts]:
    (base, upper, lower), slot = quotient, word[0].slot
    if not upper:
        yield from _exponential_series(quotient, slot)
    elif base != ONE and len(upper) == 1 and lower == [ONE]:
        if abs(as_algebraic(base) or 0) <= 1:
            yield from _binomial_series(base, upper[0], slot, order)
    elif base == ONE and len(upper) == len(lower):
        for a, b, c in _gauss_parameters(quotient, word):
            # With an integer here, the summable parts would add to the constant term.
            if (c - a - b).as_integer() is None and not _is_pole(c - a):
                yield from _gauss_series(a, b, c, slot, order)


def _is_pole(argument: RationalFunction) -> bool:
    value = argument.as_integer()
    return value is not None and value <= 0


def _logarithmic_gauss_sum(quotient: _PochhammerQuotient, word: Word) -> Element | None:
    """``2F1(a, b; a + b; 1)``, whose partial sums grow like a logarithm."""
    base, upper, lower = quotient
    if len(word) > 1 or base != ONE or len(upper) != 2 or word[0].term.coefficient != ONE:
        return None
    a, b = upper
    if lower not in ([ONE, a + b], [a + b, ONE]):
        return None
    scale = gamma_value(a + b) / (gamma_value(a) * gamma_value(b))
    return (hurwitz_element(1, a) + hurwitz_element(1, b)) * scale - Element.of(1)


def _as_relation(series: _SeriesParts, slot: int) -> tuple[dict[Word, RationalFunction], Element]:
    """Words and the constant term of their combination; terms with Gamma functions have none."""
    summand, value = series
    terms = sum_from_one(summand, slot).terms
    words = {w[0] if w else (): c for (monomial, w), c in terms.items() if monomial is UNIT}
    return words, value - Element.of(words.pop((), ZERO))


def hypergeometric_sum(word: Word) -> Element | None:
    """The constant term of a word whose inner letters are rational functions."""
    quotient = _pochhammer_quotient(word[0].term.monomial, word[0].slot)
    if quotient is None or any(letter.term.monomial is not UNIT for letter in word[1:]):
        return None
    order = sum(letter.basis.order for letter in word)
    if not quotient.lower or order > _HIGHEST_ORDER:
        return None
    relations = [_as_relation(s, word[0].slot) for s in _known_series(quotient, word, order)]
    solution = express([{word: ONE}], [words for words, _ in relations])
    if solution is None:
        return _logarithmic_gauss_sum(quotient, word)
    return Element.sum(value * c for (_, value), c in zip(relations, solution[0]))
