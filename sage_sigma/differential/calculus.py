"""Derivatives and Laurent coefficients of rational functions."""

from __future__ import annotations

from ..arithmetic.rational_functions import ZERO, RationalFunction
from ..multisums.expansion.laurent import fraction_taylor, pole_order
from ..polylogs.hyperlogarithms import fraction_derivative


def derivative(fraction: RationalFunction, slot: int) -> RationalFunction:
    return fraction_derivative(fraction, slot) if fraction.depends_on(slot) else ZERO


def laurent_terms(
    fraction: RationalFunction, slot: int, highest: int
) -> dict[int, RationalFunction]:
    """The coefficients at zero, up to the order ``highest``, that do not vanish."""
    lowest = -pole_order(fraction, slot) if fraction else highest + 1
    if lowest > highest:
        return {}
    if not fraction.depends_on(slot):
        return {0: fraction}
    regular = fraction * RationalFunction.variable(slot) ** -lowest
    series = fraction_taylor(regular, slot, highest - lowest + 1)
    return {order: coefficient for order, coefficient in enumerate(series, lowest) if coefficient}


def laurent_polynomial(fraction: RationalFunction, slot: int) -> dict[int, RationalFunction]:
    """All coefficients of a fraction whose only pole in this variable is at zero."""
    return laurent_terms(fraction, slot, fraction.degree(slot))
