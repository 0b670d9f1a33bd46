"""Sums over any linear pole, alone or times a harmonic number, through psi."""

from __future__ import annotations

from fractions import Fraction
from math import factorial

from sage.rings.qqbar import QQbar

from ...arithmetic.factors import Factor
from ...arithmetic.number_field import FieldTooSmall
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...arithmetic.residues import root
from ...polylogs.atoms import to_element
from ...polylogs.hurwitz import hurwitz
from ...rings.constants import as_algebraic, named
from ...rings.elements import Element
from ...rings.letters import Letter


def hurwitz_element(weight: int, offset: RationalFunction) -> Element:
    """The constant term of the sum of ``1/(i + offset)^weight`` from ``i = 0``."""
    steps = offset.integer_part()
    reduced = offset - steps
    if (number := reduced.as_fraction()) is not None:
        result = to_element(hurwitz(weight, number))
    else:
        result = named("psi", weight - 1, reduced) * Fraction((-1) ** weight, factorial(weight - 1))
        if weight == 1:
            result -= named("euler_gamma")
    terms = ((reduced + i) ** -weight for i in range(min(steps, 0), max(steps, 0)))
    return result + Element.of(RationalFunction.sum(terms)) * (1 if steps < 0 else -1)


def _ask_for_roots(pole: Factor, slot: int) -> None:
    numbers = [as_algebraic(c) for c in RationalFunction(pole.polynomial).coefficients(slot)]
    if len(numbers) == 3 and all(number is not None for number in numbers):
        c, b, a = numbers
        raise FieldTooSmall(QQbar(b * b - 4 * a * c).sqrt())


def _euler_sum(weight: int, offset: RationalFunction) -> Element:
    """The constant term of the sum of ``S(1, i)/(i + offset)^weight``, by Euler's formula."""
    if not offset:
        return _euler_sum(weight, ONE) + hurwitz_element(weight + 1, ONE)
    single = {order: hurwitz_element(order, offset) for order in range(1, weight + 2)}
    products = Element.sum(single[i] * single[weight + 1 - i] for i in range(1, weight + 1))
    total = (single[weight + 1] * weight - products) * Fraction(1, 2)
    return total - hurwitz_element(2, ONE) if weight == 1 else total


def pole_sum(letter: Letter, with_harmonic: bool = False) -> Element | None:
    """The constant term for ``(±1)^i / (a*i + b)^c``, or for ``S(1, i) / (a*i + b)^c``."""
    (pole, weight, _), slot = letter.basis, letter.slot
    base = letter.term.monomial.bases.get(slot, ONE)
    if pole is None or base not in ((ONE,) if with_harmonic else (ONE, -ONE)):
        return None
    if pole.degrees[slot] > 1:
        _ask_for_roots(pole, slot)
        return None
    slope = RationalFunction(pole.polynomial.derivative(slot))
    first = ONE - root(pole, slot)
    if with_harmonic:
        return _euler_sum(weight, first - 1) * slope**-weight
    if base == ONE:
        return hurwitz_element(weight, first) * slope**-weight
    halves = hurwitz_element(weight, (first + 1) / 2) - hurwitz_element(weight, first / 2)
    return halves * (slope * 2) ** -weight
