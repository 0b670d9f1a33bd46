"""
The reduced echelon form of a space of solutions.

The coordinates of an element are those of the partial fractions of its coefficients. Longer
words come first, then higher poles, and then higher powers of the variable.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..arithmetic.factors import Factor
from ..arithmetic.linear_algebra import primitive
from ..arithmetic.rational_functions import ZERO, RationalFunction
from ..arithmetic.reduction import BasisFraction
from ..arithmetic.residues import divide, residue
from ..rings.elements import Element, Key, take_word
from .polynomial import split_top


class _Pivot(NamedTuple):
    """An element whose first coordinate, at ``key`` and ``place``, is ``leading``."""

    rank: tuple[Any, ...]
    element: Element
    key: Key
    place: BasisFraction
    leading: RationalFunction


def _key_rank(key: Key, slot: int) -> tuple[Any, ...]:
    word = take_word(key[1], slot)[0]
    weight = sum(letter.basis.order for letter in word)
    return len(word), weight, [letter.rank for letter in word], key[0].text


def _pole_rank(pole: Factor, order: int, slot: int) -> tuple[Any, ...]:
    """Among equal orders a larger root comes first, as it shortens the range of validity."""
    representative, step = pole.shift_class(slot)
    return order, representative.text, -step


def _partial_numerator(
    fraction: RationalFunction, pole: Factor | None, order: int, slot: int
) -> RationalFunction:
    """The numerator of ``pole^order`` among the partial fractions, or the polynomial part."""
    if pole is None:
        if fraction.degree(slot) < 0:
            return ZERO
        below = RationalFunction(fraction.expanded_denominator())
        return divide(RationalFunction(fraction.numerator), below, slot)[0]
    while (highest := fraction.denominator.get(pole, 0)) >= order:
        others = {f: e for f, e in fraction.denominator.items() if f is not pole}
        top = residue(RationalFunction(fraction.numerator, others), pole, slot)
        if highest == order:
            return top
        fraction -= top * RationalFunction.of_factors({pole: -highest})
    return ZERO


def _pivot(element: Element, slot: int) -> _Pivot:
    key = max(element.terms, key=lambda key: _key_rank(key, slot))
    fraction = element.terms[key]
    poles = {
        _pole_rank(f, e, slot): (f, e) for f, e in fraction.denominator.items() if slot in f.slots
    }
    pole_rank = max(poles, default=())
    pole, order = poles.get(pole_rank, (None, 0))
    top = fraction if pole is None else _partial_numerator(fraction, pole, order, slot)
    place = BasisFraction(pole, order, top.degree(slot))
    rank = _key_rank(key, slot), pole_rank, place.degree
    return _Pivot(rank, element, key, place, split_top(top, slot)[0])


def _reduce(element: Element, pivots: Sequence[_Pivot], slot: int) -> Element:
    for _, vector, key, (pole, order, degree), leading in reversed(pivots):
        for (monomial, words), fraction in list(element.terms.items()):
            (moving, fixed), (word, others) = monomial.split(slot), take_word(words, slot)
            if (moving, (word,) if word else ()) != key:
                continue
            coordinates = _partial_numerator(fraction, pole, order, slot).coefficients(slot)
            if degree < len(coordinates) and coordinates[degree]:
                constant = Element({(fixed, others): coordinates[degree] / leading})
                element -= vector * constant
    return element


def reduced(element: Element, basis: Sequence[Element], slot: int) -> Element:
    """``element`` less constant multiples of an echelon basis, without any of its pivots."""
    return (
        _reduce(element, [_pivot(vector, slot) for vector in basis], slot) if element else element
    )


def _without_constant_factor(element: Element, key: Key, slot: int) -> Element:
    fraction = element.terms[key]
    coefficients = RationalFunction(fraction.numerator).coefficients(slot)
    constants = {f: e for f, e in fraction.denominator.items() if slot not in f.slots}
    scale = primitive(coefficients)[-1] / coefficients[-1]
    return element * (scale * RationalFunction.of_factors(constants))


def echelon_form(elements: Iterable[Element], slot: int) -> list[Element]:
    """The canonical basis of the span of independent elements, the simplest first."""
    pivots: list[_Pivot] = []
    for element in elements:
        pivots.append(_pivot(_reduce(element, pivots, slot), slot))
        pivots.sort(key=lambda pivot: pivot.rank)
    return [
        _without_constant_factor(_reduce(pivot.element, pivots[:place], slot), pivot.key, slot)
        for place, pivot in enumerate(pivots)
    ]
