"""Algebraic numbers that split a polynomial, and operators over a larger number field."""

from __future__ import annotations

from itertools import count
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar

from ..arithmetic.factors import Factor, factorize
from ..arithmetic.number_field import ConstantField, active, using_field
from ..arithmetic.polynomials import (
    ALGEBRAIC_SLOT,
    Polynomial,
    coefficients_in,
    coefficients_over,
    slots_of,
    substitute,
)
from ..arithmetic.rational_functions import RationalFunction
from .operators import Operator


def _embed(polynomial: Polynomial, generator: Polynomial, field: ConstantField) -> Polynomial:
    return field.reduce(substitute(polynomial, ALGEBRAIC_SLOT, generator))


def embedded(operator: Operator, field: ConstantField) -> Operator:
    """A normalized operator over an extension of the active field."""
    generator = field.from_qqbar(active.field.generator)
    images = (_embed(c.numerator, generator, field) for c in operator.coefficients)
    return Operator([RationalFunction(image) for image in images], operator.slot)


def _simple_root(factor: Factor, slot: int) -> Any:
    """A simple root of the factor, for some values of its symbols."""
    symbols = sorted(factor.slots - {slot, ALGEBRAIC_SLOT})
    for seed in count(1):
        values = {symbol: seed ** (place + 1) + place for place, symbol in enumerate(symbols)}
        coefficients = coefficients_in(factor.polynomial.subs(values), slot)
        numbers = [active.field.to_qqbar(coefficient) for coefficient in coefficients]
        roots = PolynomialRing(QQbar, "x")(numbers).roots() if numbers else []
        if len(roots) == factor.degrees[slot]:
            return roots[-1][0]


def _numbers_in(polynomial: Polynomial) -> list[Any]:
    """The coefficients, as elements of ``QQbar``."""
    parts = coefficients_over(polynomial, sorted(slots_of(polynomial) - {ALGEBRAIC_SLOT})).values()
    return [active.field.to_qqbar(part) for part in parts if not part.is_constant()]


def splitting_numbers(factor: Factor, slot: int) -> list[Any]:
    """Algebraic numbers over which the factor is reducible; none if there are none."""
    root = _simple_root(factor, slot)
    if factor.slots <= {slot, ALGEBRAIC_SLOT}:
        return [root]
    # The absolute factor through a simple point is defined over the field of that point.
    field = active.field.extended(root)
    polynomial = _embed(factor.polynomial, field.from_qqbar(active.field.generator), field)
    with using_field(field):
        pieces = list(factorize(polynomial)[1])
        smallest = min(pieces, key=lambda piece: piece.degrees[slot])
        return _numbers_in(smallest.polynomial) if len(pieces) > 1 else []
