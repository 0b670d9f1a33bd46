"""The elements of a level that also lie in the ring of words."""

from __future__ import annotations

from ...arithmetic.rational_functions import ONE, RationalFunction
from ...karr.fields import order_at_zero
from ...karr.pairs import Pair
from ...rings.elements import Element
from ...rings.products import power
from .level import Level


def _fraction_in_words(level: Level, fraction: RationalFunction) -> Element | None:
    slot = next((s for s in fraction.slots if not level.is_rational(frozenset([s]))), None)
    if slot is None:
        return Element.of(fraction)
    meaning, lowest = level.meaning(slot), order_at_zero(fraction, slot)
    polynomial = fraction * RationalFunction.variable(slot) ** -lowest
    if meaning is None or meaning.element is None or polynomial.has_pole_in(slot):
        return None
    if lowest < 0 and meaning.element.as_term() is None:
        return None
    terms = []
    for exponent, coefficient in enumerate(polynomial.coefficients(slot), lowest):
        if (part := _fraction_in_words(level, coefficient)) is None:
            return None
        terms.append(part * meaning.element**exponent)
    return Element.sum(terms)


def to_words(level: Level, element: Pair) -> Element | None:
    """The same sequence in the ring of words, if it is written in that ring's terms."""
    plain, alternating = (_fraction_in_words(level, part) for part in element.parts())
    if plain is None or alternating is None:
        return None
    return plain + alternating * power(-ONE, level.variable)
