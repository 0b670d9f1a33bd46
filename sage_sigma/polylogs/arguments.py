"""
Values of iterated integrals at any algebraic point, and changes of their argument.

``G(w; r(x))`` has the same derivative as an iterated integral in ``x``, and the constant of
integration is its regularized value as ``x`` tends to 0 from above.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import factorial
from typing import Any

from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..errors import PoleError, UnsupportedError
from ..rings.constants import as_algebraic, logarithm
from ..rings.elements import Element
from ..rings.monomials import Constant
from .atoms import to_element
from .hyperlogarithms import (
    Hyperlogarithm,
    LogSeries,
    added,
    gathered,
    linear_root,
    scaled,
    series_at_zero,
)
from .names import named_value
from .periods import Period
from .polylogarithms import PointWord, integral, log
from .relations import ORIGIN, UNITY
from .tables import HIGHEST_WEIGHT
from .words import concatenations, leading_run, linear, without_leading, without_trailing

_ZERO = Element.of(0)
_TABLE_LETTERS = {0: ORIGIN, 1: UNITY, -1: 1}


def real_value(constant: RationalFunction) -> Any:
    """The constant as a number that can be compared, if it is real."""
    if constant.value is not None:
        return constant.as_fraction()
    number = as_algebraic(constant)
    return None if number is None or number.imag() != 0 else number.real()


def lies_on_path(letter: RationalFunction) -> bool:
    value = real_value(letter)
    return value is not None and bool(0 < value < 1)


def harmonic_period(letters: tuple[int | None, ...]) -> Period | None:
    """A word in 0, 1 and -1 that converges at 1, if a table holds it."""
    level = 2 if -1 in letters else 1
    if len(letters) > HIGHEST_WEIGHT[level] or not _TABLE_LETTERS.keys() >= set(letters):
        return None
    word = tuple(_TABLE_LETTERS[letter or 0] for letter in letters)
    return named_value(without_trailing(word, ORIGIN), level)


@field_cache
def _convergent(word: PointWord) -> Element:
    if (known := harmonic_period(tuple(letter.as_integer() for letter in word))) is not None:
        return to_element(known)
    obstacles = [letter for letter in word if lies_on_path(letter)]
    return _around(word, obstacles[0]) if obstacles else integral(word)


def _around(word: PointWord, point: RationalFunction) -> Element:
    """The path up to a letter on it, half a turn below that, and the path from there to 1."""
    terms = []
    for start in range(len(word) + 1):
        after = tuple((letter - point) / (ONE - point) for letter in word[:start])
        for turns in range(leading_run(word[start:], point) + 1):
            before = tuple(letter / point for letter in word[start + turns :])
            terms.append(
                regularized(after, log(ONE - point), _ZERO)
                * (logarithm(-ONE) ** turns * (ONE / factorial(turns)) if turns else ONE)
                * regularized(before, _ZERO, -log(point))
            )
    return Element.sum(terms)


@field_cache
def value_at_one(word: PointWord) -> Element:
    """``G(word; 1)``, with ``G(0; 1)`` and ``G(1; 1)`` set to zero."""
    words = linear(lambda w: without_trailing(w, ZERO), without_leading(word, ONE))
    return Element.sum(_convergent(w) * count for w, count in words.items())


def regularized(word: PointWord, at_zero: Element, at_one: Element) -> Element:
    """``G(word; 1)``, with these values for ``G(0; 1)`` and ``G(1; 1)``."""
    ones = leading_run(word, ONE) if at_one else 0
    zeros = leading_run(word[::-1], ZERO) if at_zero else 0
    return Element.sum(
        value_at_one(word[i : len(word) - j])
        * (at_one**i * at_zero**j * (ONE / (factorial(i) * factorial(j))))
        for i in range(ones + 1)
        for j in range(zeros + 1)
    )


def value_at(word: PointWord, x: RationalFunction) -> tuple[Element, list[RationalFunction]]:
    """``G(word; x)``, and the quotients that must lie in the unit disc for this form of it."""
    if not x:
        raise PoleError("a polylogarithm is taken at zero")
    if word[0] == x and (any(word[1:]) or len(word) == 1 or x != ONE):
        raise PoleError("the argument of a polylogarithm is its first letter")
    points = tuple(letter / x for letter in word)
    ratios = [point.inverse() for point in points if point]
    symbolic = [ratio for ratio in ratios if as_algebraic(ratio) is None]
    if symbolic and any(map(lies_on_path, points)):
        raise UnsupportedError("a polylogarithm with symbols has a letter on its path")
    value = regularized(points, _log_of_zero_letter(word, x), _ZERO)
    atoms = {atom for monomial, _ in value.terms for atom in monomial.powers}
    arguments = {a.arguments[1] for a in atoms if isinstance(a, Constant) and a.name == "polylog"}
    return value, [] if arguments <= set(ratios) else symbolic


def divisor(fraction: RationalFunction, slot: int) -> dict[RationalFunction, int]:
    """The zeros and poles of a function that is not zero, with their orders."""
    factors = fraction.factored()[1]
    return {linear_root(f, slot): order for f, order in factors.items() if slot in f.slots}


def leading_term(fraction: RationalFunction, slot: int) -> tuple[RationalFunction, int]:
    """The first coefficient and exponent of the series at 0."""
    order = divisor(fraction, slot).get(ZERO, 0)
    return (fraction * RationalFunction.variable(slot) ** -order).substitute(slot, ZERO), order


def _log_of_zero_letter(word: PointWord, scale: RationalFunction) -> Element:
    """``log(scale)`` if the word needs it; it may enlarge the field."""
    return log(scale) if word and not word[-1] else _ZERO


def _limit(word: PointWord, argument: RationalFunction, slot: int) -> Element:
    """The constant term of ``G(word; argument)`` as a polynomial in ``log(x)``."""
    scale, order = leading_term(argument, slot)
    if order > 0:
        return _ZERO if any(word) else log(scale) ** len(word) * (ONE / factorial(len(word)))
    at_zero = _log_of_zero_letter(word, scale)
    if order == 0:
        at_one = log(leading_term(ONE - argument / scale, slot)[0]) if word[0] == scale else _ZERO
        return regularized(tuple(letter / scale for letter in word), at_zero, at_one)
    # With argument = scale*s/(1 - s) the path ends at s = 1, and 1 - s starts with x^-order.
    forms = ({**({a / (a + scale): 1} if a + scale else {}), ONE: -1} for a in word)
    return Element.sum(regularized(w, at_zero, _ZERO) * c for w, c in concatenations(forms).items())


@field_cache
def composed(word: PointWord, argument: RationalFunction, slot: int) -> Hyperlogarithm:
    """
    ``G(word; argument)`` for small positive ``x``. Do not alter the result.

    The argument must be real there, or have a zero at 0, so that it does not run along a cut.
    """
    if not word or argument == RationalFunction.variable(slot):
        return {word: Element.of(1)}
    inner, form = composed(word[1:], argument, slot), divisor(argument - word[0], slot)
    terms = [((a, *w), c * order) for a, order in form.items() for w, c in inner.items()]
    return gathered([*terms, ((), _limit(word, argument, slot))])


def _reflected_terms(function: Hyperlogarithm, slot: int) -> Iterator[Hyperlogarithm]:
    image = ONE - RationalFunction.variable(slot)
    for word, coefficient in function.items():
        moved = Element({key: c.substitute(slot, image) for key, c in coefficient.terms.items()})
        yield scaled(composed(word, image, slot), moved)


def _has_pole_at_one(coefficient: Element, slot: int) -> bool:
    factors = (f for c in coefficient.terms.values() for f in c.denominator if slot in f.slots)
    return any(linear_root(factor, slot) == ONE for factor in factors)


def singular_part_at_one(function: Hyperlogarithm, slot: int) -> LogSeries:
    """The terms of the series in ``1 - x`` and its logarithm that do not tend to zero."""
    polar = {word: c for word, c in function.items() if _has_pole_at_one(c, slot)}
    terms = [*series_at_zero(added(*_reflected_terms(polar, slot)), slot, 1).items()]
    for word in function.keys() - polar.keys():
        values = ((key, c.substitute(slot, ONE)) for key, c in function[word].terms.items())
        if coefficient := Element({key: c for key, c in values if c}):
            for logs in range(leading_run(word, ONE) + 1):
                value = value_at_one(word[logs:]) * (ONE / factorial(logs))
                terms.append(((0, logs), coefficient * value))
    return gathered(terms)


def require_regular_inside(function: Hyperlogarithm, slot: int) -> list[RationalFunction]:
    """Refuse a letter or pole between 0 and 1, and return those that hold a symbol."""
    fractions = (c for coefficient in function.values() for c in coefficient.terms.values())
    factors = {f: None for c in fractions for f in c.denominator if slot in f.slots}
    points = {letter: None for word in function for letter in word}
    points.update({linear_root(factor, slot): None for factor in factors})
    if any(map(lies_on_path, points)):
        raise UnsupportedError("a term is singular inside the interval of integration")
    return [point for point in points if as_algebraic(point) is None]
