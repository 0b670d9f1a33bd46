"""
The Mellin transform, the integral of ``x^(N-1)*f(x)`` over (0, 1), of a hyperlogarithm.

Integration by parts takes the first letter ``a`` off a word, and the integral of
``(x^N - a^N)/(x - a)`` times a function is a sum over its transform. So each letter becomes
one index of an S-sum in ``N``, which lies in slot 0. An integral that diverges at 1 stands for
its finite part, in which the powers of ``log(1 - x)`` are dropped: that is the plus prescription.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import DivergentSumError, UnsupportedError
from ..polylogs.arguments import singular_part_at_one, value_at_one
from ..polylogs.hyperlogarithms import (
    Hyperlogarithm,
    Kernel,
    added,
    differentiated,
    gathered,
    partial_fractions,
    scaled,
)
from ..polylogs.polylogarithms import PointWord
from ..rings.elements import Accumulator, Element, sum_from_one
from ..rings.letters import Word
from ..rings.monomials import Monomial
from ..rings.products import Term
from ..rings.shifts import shift

N = RationalFunction.variable(0)


def to_the_n(base: RationalFunction) -> Term:
    return Term(ONE, Monomial.of({}, {0: base}))


@field_cache
def _of_word(word: PointWord) -> Element:
    if not word:
        return Element.of(N.inverse())
    letter, value = word[0], value_at_one(word)
    if letter:
        return (value - value * to_the_n(letter) - _subtracted(letter, word[1:])) * N.inverse()
    return (value - _of_word(word[1:])) * N.inverse()


@field_cache
def _subtracted(point: RationalFunction, word: PointWord) -> Element:
    """The integral of ``(x^N - point^N)/(x - point)`` times the word."""
    return sum_from_one(_of_word(word) * to_the_n(point.inverse()), 0) * to_the_n(point)


@field_cache
def basic_transform(kernel: Kernel, word: PointWord) -> Element:
    """The transform of a word times a power of ``x``, or over a simple pole."""
    point, exponent = kernel
    if not point:
        return shift(_of_word(word), 0, exponent)
    end = value_at_one((point, *word)) * to_the_n(point)
    return (_subtracted(point, word) - _of_word(word) + end) * point.inverse()


def euler_derivative(function: Hyperlogarithm, slot: int) -> Hyperlogarithm:
    return scaled(differentiated(function, slot), RationalFunction.variable(slot))


def boundary_value(function: Hyperlogarithm, slot: int) -> Element | None:
    """The constant term at 1, or ``None`` if the function grows faster than logarithms there."""
    series = singular_part_at_one(function, slot)
    return None if any(power for power, _ in series) else series.get((0, 0), Element.of(0))


def _higher_poles(function: Hyperlogarithm, slot: int) -> Hyperlogarithm:
    """An ``h`` such that ``x*h'`` has the leading terms of the multiple poles outside 0."""
    return gathered(
        (word, c * (Kernel(point, exponent + 1).fraction(slot) / (point * (exponent + 1))))
        for word, coefficient in function.items()
        if any(order > 1 for c in coefficient.terms.values() for order in c.denominator.values())
        for (point, exponent), c in partial_fractions(coefficient, slot).items()
        if point and exponent < -1
    )


def transform(function: Hyperlogarithm, slot: int) -> Element:
    """The transform for large ``N`` of a function without letters or poles between 0 and 1."""
    total, primitive = Accumulator(), added()
    while part := _higher_poles(function, slot):
        primitive = added(primitive, part)
        function = added(function, scaled(euler_derivative(part, slot), -1))
    if primitive:
        if (boundary := boundary_value(primitive, slot)) is None:
            raise DivergentSumError("the integral diverges like a power at the upper end")
        total.add(boundary - transform(primitive, slot) * N)
    for word, coefficient in function.items():
        for kernel, constant in partial_fractions(coefficient, slot).items():
            total.add_product(constant, basic_transform(kernel, word))
    return total.result()


def by_sum(element: Element) -> Iterator[tuple[RationalFunction, Word, Element]]:
    """The coefficient of each base of a power ``c^N`` and each sum."""
    groups: dict[tuple[RationalFunction, Word], Element] = defaultdict(lambda: Element({}))
    for (monomial, words), coefficient in element.terms.items():
        moving, fixed = monomial.split(0)
        if moving.powers:
            raise UnsupportedError("a term holds a factorial or another product")
        groups[moving.bases.get(0, ONE), words[0] if words else ()].terms[fixed, ()] = coefficient
    return ((base, sums, coefficient) for (base, sums), coefficient in groups.items())
