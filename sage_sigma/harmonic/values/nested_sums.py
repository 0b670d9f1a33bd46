"""The constant terms of harmonic, generalized and cyclotomic sums."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from operator import mul

from sage.rings.qqbar import QQbar

from ...arithmetic.number_field import field_cache
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...polylogs.atoms import root_of_unity, to_element
from ...polylogs.hurwitz import hurwitz
from ...polylogs.integrals import at_roots_of_unity, common_slope, constant_term_parts, level_of
from ...polylogs.names import named_value
from ...polylogs.periods import Period
from ...polylogs.polylogarithms import (
    PointWord,
    combination_element,
    exact_root,
    plain_integral,
    sum_as_integrals,
)
from ...polylogs.relations import UNITY
from ...polylogs.tables import HIGHEST_WEIGHT
from ...rings.constants import algebraic, as_algebraic
from ...rings.elements import Element
from ...rings.monomials import Constant
from ...rings.s_sums import Index

# The Lyndon form of a longer word has hundreds of terms; the more letters, the sooner.
_HIGHEST_NARROW_WEIGHT = 7
_HIGHEST_WIDE_WEIGHT = 5
_HIGHEST_WEIGHT = 10  # up to here a generic word is written as it is
_LARGEST_SLOPE = 12
_TURNS = [Fraction(k, 12) for k in (0, 6, 3, 9, 4, 8, 2, 10)]


@field_cache
def turn_of(base: RationalFunction) -> Fraction | None:
    """The argument over ``2*pi`` of a root of unity that is rational or quadratic."""
    number = as_algebraic(base)
    if number is None:
        return None
    return next((turn for turn in _TURNS if number == QQbar(root_of_unity(turn))), None)


def _single_sum(index: Index, turn: Fraction) -> Period:
    slope, offset, weight, _ = index
    period = slope * turn.denominator
    return Period.sum(
        hurwitz(weight, Fraction(slope * i + offset, period))
        * (root_of_unity(turn * i) / period**weight)
        for i in range(1, turn.denominator + 1)
    )


def on_unit_circle(indices: Sequence[Index], turns: Sequence[Fraction]) -> Element | None:
    """A sum whose bases are roots of unity, if it is a single sum or a table holds it."""
    if len(indices) == 1:
        return to_element(_single_sum(indices[0], turns[0]))
    shapes = [index[:3] for index in indices]
    level = level_of(shapes, turns)
    # Levels 5 and 10 serve the golden ratio; their logarithms would not cancel against psi values.
    if level % 5 == 0 or sum(index.weight for index in indices) > HIGHEST_WEIGHT.get(level, 0):
        return None
    combination = at_roots_of_unity(shapes, turns, level)
    parts = constant_term_parts(combination, UNITY, common_slope(shapes))
    return to_element(Period.sum(factor * named_value(words, level) for factor, words in parts))


def all_roots(point: RationalFunction, degree: int, largest_degree: int) -> PointWord | None:
    """All roots of a point, if they need no algebraic number above ``largest_degree``."""
    if degree == 1:
        return (point,)
    parts = exact_root(point, degree) if degree <= _LARGEST_SLOPE else None
    if parts is None:
        return None
    scales = parts[1].nth_root(degree, all=True)
    if any(scale.minpoly().degree() > largest_degree for scale in scales):
        return None
    return tuple(parts[0] * algebraic(scale) for scale in scales)


def names_in(element: Element) -> set[str]:
    """The kinds of constants that occur."""
    atoms = (atom for term, _ in element for atom in term.monomial.powers)
    return {atom.name for atom in atoms if isinstance(atom, Constant)}


def through_polylogarithms(indices: Sequence[Index]) -> Element | None:
    """A sum with any bases. Slopes are removed only where named constants result."""
    slope = common_slope([index[:3] for index in indices])
    weight = sum(index.weight for index in indices)
    products = list(accumulate((index.base for index in indices), mul))
    is_narrow = slope == 1 and len(set(products)) <= 2
    highest = _HIGHEST_NARROW_WEIGHT if is_narrow else _HIGHEST_WIDE_WEIGHT
    is_long = len(indices) > 1 and weight > highest
    if is_long and (slope > 1 or as_algebraic(products[0]) is not None or weight > _HIGHEST_WEIGHT):
        return None
    roots, is_light = [], weight == 2 and all(x.value is not None for x in products)
    for product in products:
        letters = all_roots(product.inverse(), slope, 2 if len(indices) == 1 or is_light else 1)
        if letters is None:
            return None
        roots.append(letters)
    integrals = sum_as_integrals(indices, roots)
    if is_long:
        return Element.sum(plain_integral(word) * c for word, c in integrals.items())
    parts = constant_term_parts(integrals, ONE, slope)
    result = Element.sum(to_element(factor) * combination_element(words) for factor, words in parts)
    return None if slope > 1 and names_in(result) & {"S", "gpl"} else result
