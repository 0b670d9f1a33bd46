"""
The reduced echelon form of a space of solutions.

The coordinates of an element are the coefficients of its expansion at infinity, for each word
and monomial. Longer words come first, and then higher powers of the variable.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..arithmetic.linear_algebra import primitive
from ..arithmetic.rational_functions import ZERO, RationalFunction
from ..arithmetic.residues import divide
from ..rings.elements import Element, Key, take_word
from ..rings.monomials import UNIT
from ..rings.products import Term


class _Pivot(NamedTuple):
    key: Key
    degree: int


def _rank(key: Key, slot: int) -> tuple[Any, ...]:
    word = take_word(key[1], slot)[0]
    weight = sum(letter.basis.order for letter in word)
    return len(word), weight, [letter.rank for letter in word], key[0].text


def _pivot(element: Element, slot: int) -> _Pivot:
    key = max(element.terms, key=lambda key: _rank(key, slot))
    return _Pivot(key, element.terms[key].degree(slot))


def _coefficient_at_infinity(
    fraction: RationalFunction, degree: int, slot: int
) -> RationalFunction:
    """The coefficient of ``x^degree`` in the expansion at infinity."""
    if not fraction or fraction.degree(slot) < degree:
        return ZERO
    x = RationalFunction.variable(slot)
    numerator = RationalFunction(fraction.numerator) * x ** max(-degree, 0)
    denominator = RationalFunction(fraction.expanded_denominator()) * x ** max(degree, 0)
    return divide(numerator, denominator, slot)[0].substitute(slot, ZERO)


def reduced(element: Element, basis: Sequence[Element], slot: int) -> Element:
    """``element`` less constant multiples of an echelon basis, without any of its pivots."""
    for vector in reversed(basis):
        key, degree = _pivot(vector, slot)
        for (monomial, words), fraction in list(element.terms.items()):
            (moving, fixed), (word, others) = monomial.split(slot), take_word(words, slot)
            if (moving, (word,) if word else ()) != key:
                continue
            if weight := _coefficient_at_infinity(fraction, degree, slot):
                weight /= _coefficient_at_infinity(vector.terms[key], degree, slot)
                element -= vector * Term(weight, fixed) * Element({(UNIT, others): weight**0})
    return element


def _without_constant_factor(element: Element, slot: int) -> Element:
    fraction = element.terms[_pivot(element, slot).key]
    coefficients = RationalFunction(fraction.numerator).coefficients(slot)
    constants = {f: e for f, e in fraction.denominator.items() if slot not in f.slots}
    scale = primitive(coefficients)[-1] / coefficients[-1]
    return element * (scale * RationalFunction.of_factors(constants))


def echelon_form(elements: Iterable[Element], slot: int) -> list[Element]:
    """The canonical basis of the span of independent elements, the simplest first."""

    def position(element: Element) -> tuple[Any, ...]:
        key, degree = _pivot(element, slot)
        return _rank(key, slot), degree

    basis: list[Element] = []
    for element in elements:
        basis = sorted([*basis, reduced(element, basis, slot)], key=position)
    for place, vector in enumerate(basis):
        basis[place] = _without_constant_factor(reduced(vector, basis[:place], slot), slot)
    return basis
