"""
Iterated integrals at points of the active field, generic ones included.

Words that no table holds become polynomials in Lyndon words. Those are logarithms, classical
polylogarithms or else the constant ``gpl``, whose arguments are the letters. A generic letter is
taken to lie outside the unit disc.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from math import factorial, prod
from typing import Any

from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..errors import PoleError
from ..rings.constants import as_algebraic, logarithm, named, zeta
from ..rings.elements import Element
from ..rings.s_sums import Index
from .atoms import as_coefficient, has_nested_sums, to_element
from .integrals import as_integrals
from .logarithms import algebraic_log
from .moebius_maps import moebius_value
from .words import Combination, concatenations, linear, lyndon_length, shuffle

PointWord = tuple[RationalFunction, ...]


def exact_root(fraction: RationalFunction, degree: int) -> tuple[RationalFunction, Any] | None:
    """``r`` and an algebraic number ``c`` with ``fraction = c * r^degree``."""
    unit, factors = fraction.factored()
    if any(exponent % degree for exponent in factors.values()):
        return None
    root = RationalFunction.of_factors({f: e // degree for f, e in factors.items()})
    return root, as_algebraic(unit)


def _square_root(fraction: RationalFunction) -> RationalFunction | None:
    parts = exact_root(fraction, 2)
    if parts is None or (scale := parts[1].sqrt()).minpoly().degree() > 1:
        return None
    return parts[0] * as_coefficient(scale)


def _is_positive(constant: RationalFunction) -> bool:
    number = as_algebraic(constant)
    return number is not None and number.imag() == 0 and bool(number.real() > 0)


@field_cache
def log(argument: RationalFunction) -> Element:
    """The principal logarithm of a non-zero constant."""
    number = as_algebraic(argument)
    if _is_positive(-argument):
        return log(-argument) + logarithm(-ONE)
    value = None if number is None else algebraic_log(number)
    return named("log", argument) if value is None else to_element(value)


def _from_table(word: PointWord) -> Element | None:
    points = {letter: as_algebraic(letter) for letter in word}
    if any(point is None for point in points.values()):
        return None
    # Higher levels hold some rational points too, but hide them behind complex constants.
    is_rational = all(letter.as_fraction() is not None for letter in word)
    value = moebius_value({word: 1}, points, 2 if is_rational else 5)
    if value is None:
        return None
    is_real = all(point.imag() == 0 for point in points.values())
    return None if is_real and not is_rational and has_nested_sums(value) else to_element(value)


def _by_inversion(weight: int, x: RationalFunction) -> Element:
    """The polylogarithm of a number below -1."""
    terms = [polylog(weight, x.inverse()) * -((-1) ** weight)]
    for even in range(0, weight + 1, 2):
        factor = polylog(even, -ONE) * 2 if even else Element.of(-1)
        terms.append(factor * log(-x) ** (weight - even) * Fraction(1, factorial(weight - even)))
    return Element.sum(terms)


@field_cache
def polylog(weight: int, x: RationalFunction) -> Element:
    """The polylogarithm of a positive order; a value on the branch cut is left as it is."""
    if not x:
        return Element.of(0)
    if x == ONE and weight == 1:
        raise PoleError("the polylogarithm of order 1 is taken at 1")
    if x == ONE:
        return zeta(weight)
    if _is_positive(x - 1):
        return named("polylog", weight, x)
    if weight > 1 and x == -ONE:
        return zeta(weight) * (Fraction(2, 2**weight) - 1)
    if weight > 1 and (known := _from_table((ZERO,) * (weight - 1) + (x.inverse(),))) is not None:
        return -known
    if (root := _square_root(x)) is not None:
        return (polylog(weight, root) + polylog(weight, -root)) * 2 ** (weight - 1)
    if weight == 1:
        return -log(ONE - x)
    value = x.as_fraction() or 0
    if weight == 2 and value < 0:
        return -polylog(2, x / (x - 1)) - log(ONE - x) ** 2 * Fraction(1, 2)
    if weight == 2 and 2 * value > 1:
        return zeta(2) - log(x) * log(ONE - x) - polylog(2, ONE - x)
    return _by_inversion(weight, x) if value < -1 else named("polylog", weight, x)


def _first_factor(word: PointWord) -> int:
    return lyndon_length([(bool(letter), letter == ONE, repr(letter)) for letter in word])


@field_cache
def _lyndon_form(word: PointWord) -> tuple[dict[PointWord, Fraction], Element]:
    """The word as a combination of Lyndon words with the same letters, plus products."""
    cut = _first_factor(word)
    if cut == len(word):
        return {word: Fraction(1)}, Element.of(0)
    smaller = dict(shuffle(word[:cut], word[cut:]))
    scale = Fraction(1, smaller.pop(word))
    lyndon = linear(lambda w: _lyndon_form(w)[0], {w: -c * scale for w, c in smaller.items()})
    products = Element.sum(_lyndon_form(other)[1] * count for other, count in smaller.items())
    return lyndon, (integral(word[:cut]) * integral(word[cut:]) - products) * scale


def _solve_for(word: PointWord, combination: Combination, value: Element) -> Element:
    """The only Lyndon word with these letters, from the value of a combination."""
    own, known = Fraction(0), []
    for other, coefficient in combination.items():
        if sorted(map(repr, other)) == sorted(map(repr, word)):
            lyndon, products = _lyndon_form(other)
            own += lyndon.get(word, 0) * coefficient
            known.append(products * coefficient)
        else:
            known.append(integral(other) * coefficient)
    return (value - Element.sum(known)) * (1 / own)


def _as_polylogarithm(word: PointWord) -> Element | None:
    """
    Use ``polylog(n, f(t))`` for the Möbius map that sends ``0, p, q`` to ``0, 1, oo``.

    It is real and above 1 only between ``p`` and ``q``, so the path meets no branch cut.
    """
    first, *rest = word
    if len(word) == 2:
        q, last, inverse_p = first, {rest[0]: 1, first: -1}, rest[0].inverse()
    elif not first and len(set(rest)) == 1 and rest[0] != ONE:
        q, last, inverse_p = rest[0], {rest[0]: -1}, ZERO
    else:
        return None
    combination = concatenations([{ZERO: 1, q: -1}] * len(rest) + [last])
    argument = (inverse_p - q.inverse()) / (ONE - q.inverse())
    return _solve_for(word, combination, -polylog(len(word), argument))


def sum_as_integrals(indices: Sequence[Index], roots: Sequence[PointWord]) -> Combination:
    def coefficient(factor: Fraction, powers: list[tuple[Any, int]]) -> RationalFunction:
        return prod((letter**exponent for letter, exponent in powers), start=ONE * factor)

    return as_integrals([index[:3] for index in indices], roots, ZERO, coefficient)


def plain_integral(word: PointWord) -> Element:
    """A convergent word in a form that holds wherever its letters lie."""
    return named("gpl", *word) if any(word[:-1]) else -polylog(len(word), word[-1].inverse())


def _keeps_off_cuts(word: PointWord) -> bool:
    """Whether the letters are real or outside the unit disc; generic ones count as such."""
    numbers = [a for a in map(as_algebraic, word) if a]
    return all(abs(a) >= 1 for a in numbers) or all(a.imag() == 0 for a in numbers)


@field_cache
def integral(word: PointWord) -> Element:
    """A convergent word without a letter between 0 and 1."""
    if not word:
        return Element.of(1)
    if not any(word[:-1]):
        return plain_integral(word)
    if (known := _from_table(word)) is not None:
        return known
    if _first_factor(word) < len(word):
        lyndon, products = _lyndon_form(word)
        return products + combination_element(lyndon)
    classical = _as_polylogarithm(word) if _keeps_off_cuts(word) else None
    return plain_integral(word) if classical is None else classical


def combination_element(combination: Combination) -> Element:
    return Element.sum(integral(word) * c for word, c in combination.items())
