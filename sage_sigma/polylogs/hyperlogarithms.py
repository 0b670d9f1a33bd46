"""
Functions of one variable: iterated integrals with rational functions as coefficients.

A *hyperlogarithm* maps each word ``w`` to the coefficient of ``G(w; x)``. The variable lies in
a slot of the coefficients, the letters are free of it, and ``G(0; x)`` is ``log(x)``. The words
are linearly independent, so the function is zero exactly when the map is empty.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import lru_cache
from math import perm, prod
from typing import Any, NamedTuple, TypeVar

from sage.rings.qqbar import QQbar

from ..arithmetic.factors import Factor
from ..arithmetic.number_field import FieldTooSmall, field_cache
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..arithmetic.residues import linear_pole_parts, root
from ..errors import UnsupportedError
from ..rings.constants import as_algebraic
from ..rings.elements import Accumulator, Element
from .polylogarithms import PointWord, plain_integral
from .words import Combination, Letters, collect, lyndon_length, shuffle

Label = TypeVar("Label")
Hyperlogarithm = dict[PointWord, Element]
LogSeries = dict[tuple[int, int], Element]  # by the exponents of x and of log(x)
WordPolynomial = dict[tuple[Letters, ...], Fraction]


class Kernel(NamedTuple):
    """``(x - point)^exponent``; only at the point 0 may the exponent be positive or zero."""

    point: RationalFunction
    exponent: int

    def fraction(self, slot: int) -> RationalFunction:
        return (RationalFunction.variable(slot) - self.point) ** self.exponent


def gathered(terms: Iterable[tuple[Label, Element]]) -> dict[Label, Element]:
    """Add the elements of equal labels, and drop those that cancel."""
    totals: dict[Label, Accumulator] = defaultdict(Accumulator)
    for word, coefficient in terms:
        totals[word].add(coefficient)
    return {word: value for word, total in totals.items() if (value := total.result())}


def scaled(function: Hyperlogarithm, factor: Element | RationalFunction | int) -> Hyperlogarithm:
    return {word: value for word, c in function.items() if (value := c * factor)}


def added(*functions: Hyperlogarithm) -> Hyperlogarithm:
    return gathered(term for function in functions for term in function.items())


def multiplied(left: Hyperlogarithm, right: Hyperlogarithm) -> Hyperlogarithm:
    products = ((u, v, a * b) for u, a in left.items() for v, b in right.items())
    return gathered((w, c * count) for u, v, c in products for w, count in shuffle(u, v).items())


def linear_root(factor: Factor, slot: int) -> RationalFunction:
    """The root of a factor; the field of constants grows until the factor is linear."""
    if factor.degrees[slot] == 1:
        return root(factor, slot)
    numbers = [as_algebraic(c) for c in RationalFunction(factor.polynomial).coefficients(slot)]
    if any(number is None for number in numbers):
        raise UnsupportedError("the roots of a polynomial with symbols in it are needed")
    raise FieldTooSmall(*QQbar["x"](numbers).roots(multiplicities=False))


def _kernels(fraction: RationalFunction, slot: int) -> Iterator[tuple[Kernel, RationalFunction]]:
    roots = {f: linear_root(f, slot) for f in fraction.denominator if slot in f.slots}
    parts, polynomial = linear_pole_parts(fraction, slot) if roots else ([], fraction)
    for power, coefficient in parts:
        [(factor, order)] = power.denominator.items()
        slope = RationalFunction(factor.polynomial.derivative(slot))
        yield Kernel(roots[factor], -order), coefficient * slope**-order
    for degree, coefficient in enumerate(polynomial.coefficients(slot) if polynomial else ()):
        if coefficient:
            yield Kernel(ZERO, degree), coefficient


def partial_fractions(element: Element, slot: int) -> dict[Kernel, Element]:
    """The coefficient of each kernel; its rational functions are free of the variable."""
    parts: dict[Kernel, Element] = defaultdict(lambda: Element({}))
    for key, fraction in element.terms.items():
        for kernel, coefficient in _kernels(fraction, slot):
            parts[kernel].terms[key] = coefficient
    return dict(parts)


def fraction_derivative(fraction: RationalFunction, slot: int) -> RationalFunction:
    terms = [RationalFunction.cancelled(fraction.numerator.derivative(slot), fraction.denominator)]
    for factor, order in fraction.denominator.items():
        slope = RationalFunction(factor.polynomial.derivative(slot))
        terms.append(fraction * RationalFunction.of_factors({factor: -1}) * slope * -order)
    return RationalFunction.sum(terms)


def differentiated(function: Hyperlogarithm, slot: int) -> Hyperlogarithm:
    terms = []
    for word, coefficient in function.items():
        slopes = ((key, fraction_derivative(c, slot)) for key, c in coefficient.terms.items())
        terms.append((word, Element(collect(slopes))))
        if word:
            terms.append((word[1:], coefficient * Kernel(word[0], -1).fraction(slot)))
    return gathered(terms)


def antiderivative(function: Hyperlogarithm, slot: int) -> Hyperlogarithm:
    """The one whose series at 0 has no constant term."""
    terms = []
    while function:
        length = max(map(len, function))
        rest = [(word, c) for word, c in function.items() if len(word) < length]
        for word in (word for word in function if len(word) == length):
            for (point, exponent), c in partial_fractions(function[word], slot).items():
                if exponent == -1:
                    terms.append(((point, *word), c))
                    continue
                primitive = c * (Kernel(point, exponent + 1).fraction(slot) / (exponent + 1))
                terms.append((word, primitive))
                if word:
                    rest.append((word[1:], -primitive * Kernel(word[0], -1).fraction(slot)))
        function = gathered(rest)
    result = gathered(terms)
    return added(result, {(): -series_at_zero(result, slot, 1).get((0, 0), Element({}))})


def _kernel_series(kernel: Kernel, order: int) -> Iterator[tuple[int, RationalFunction]]:
    point, exponent = kernel
    if not point:
        yield exponent, ONE
        return
    coefficient = (-point) ** exponent
    for power in range(order):
        yield power, coefficient
        coefficient *= point.inverse() * Fraction(power - exponent, power + 1)


@field_cache
def _word_series(word: PointWord, order: int) -> dict[tuple[int, int], RationalFunction]:
    """The terms below ``x^order``, for a positive order."""
    if not word:
        return {(0, 0): ONE}
    inner = _word_series(word[1:], order)
    integrand = collect(
        ((power + raised + 1, logs), a * b)
        for raised, a in _kernel_series(Kernel(word[0], -1), order)
        for (power, logs), b in inner.items()
        if power + raised + 1 < order
    )
    terms = []
    for (power, logs), c in integrand.items():
        if power:
            factors = (
                Fraction((-1) ** k * perm(logs, k), power ** (k + 1)) for k in range(logs + 1)
            )
            terms += [((power, logs - k), c * factor) for k, factor in enumerate(factors)]
        else:
            terms.append(((0, logs + 1), c / (logs + 1)))
    return collect(terms)


def series_at_zero(function: Hyperlogarithm, slot: int, order: int) -> LogSeries:
    """The terms below ``x^order``."""
    terms = []
    for word, coefficient in function.items():
        for kernel, constant in partial_fractions(coefficient, slot).items():
            for raised, a in _kernel_series(kernel, order):
                series = _word_series(word, order - raised) if raised < order else {}
                terms += [
                    ((p + raised, logs), constant * (a * b)) for (p, logs), b in series.items()
                ]
    return gathered(terms)


def letter_rank(letter: RationalFunction) -> tuple[bool, bool, str]:
    """An order in which no Lyndon word of two letters or more ends in 0 or starts with 1."""
    return bool(letter), letter == ONE, repr(letter)


@lru_cache(maxsize=20_000)
def in_lyndon_words(word: Letters, rank: Callable[[Any], Any]) -> WordPolynomial:
    """The word as a polynomial in Lyndon words, which are algebraically independent."""
    cut = lyndon_length([*map(rank, word)]) if word else 0
    if cut == len(word):
        return {(word,) if word else (): Fraction(1)}
    smaller = dict(shuffle(word[:cut], word[cut:]))
    count = smaller.pop(word)
    terms = [
        (tuple(sorted((word[:cut], *factors), key=repr)), c / count)
        for factors, c in in_lyndon_words(word[cut:], rank).items()
    ]
    for other, times in smaller.items():
        terms += [
            (factors, -c * times / count) for factors, c in in_lyndon_words(other, rank).items()
        ]
    return collect(terms)


def plain_combination(combination: Combination) -> Element:
    """Convergent words at 1, in a form that holds wherever their letters lie."""
    return Element.sum(
        prod(map(plain_integral, factors), start=Element.of(c * count))
        for word, c in combination.items()
        for factors, count in in_lyndon_words(word, letter_rank).items()
    )
