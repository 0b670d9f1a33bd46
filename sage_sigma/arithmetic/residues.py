"""Rational functions modulo an irreducible factor, as polynomials in one of its variables."""

from __future__ import annotations

from .factors import Factor
from .number_field import field_cache
from .rational_functions import ONE, ZERO, RationalFunction


def divide(
    dividend: RationalFunction, divisor: RationalFunction, slot: int
) -> tuple[RationalFunction, RationalFunction]:
    """Quotient and remainder of two polynomials in ``slot``."""
    rest = dividend.coefficients(slot)
    *lower, leading = divisor.coefficients(slot)
    inverse = leading.inverse()
    quotient = []
    while len(rest) > len(lower):
        quotient.append(rest.pop() * inverse)
        for place, coefficient in enumerate(lower, len(rest) - len(lower)):
            rest[place] -= quotient[-1] * coefficient
    return (
        RationalFunction.from_coefficients(reversed(quotient), slot),
        RationalFunction.from_coefficients(rest, slot),
    )


@field_cache
def root(factor: Factor, slot: int) -> RationalFunction:
    """The root of a factor that is linear in ``slot``."""
    constant, slope = RationalFunction(factor.polynomial).coefficients(slot)
    return -constant / slope


@field_cache
def _inverse(element: Factor, modulus: Factor, slot: int) -> RationalFunction:
    previous, current = RationalFunction(modulus.polynomial), RationalFunction(element.polynomial)
    previous_cofactor, cofactor = ZERO, ONE
    while current.depends_on(slot):
        quotient, rest = divide(previous, current, slot)
        previous, current = current, rest
        previous_cofactor, cofactor = cofactor, previous_cofactor - quotient * cofactor
    return cofactor / current


def residue(fraction: RationalFunction, modulus: Factor, slot: int) -> RationalFunction:
    """The polynomial in ``slot`` of least degree that is congruent to ``fraction``."""
    if modulus.degrees[slot] == 1:
        return fraction.substitute(slot, root(modulus, slot))
    divisor = RationalFunction(modulus.polynomial)
    result = divide(RationalFunction(fraction.numerator), divisor, slot)[1]
    for factor, exponent in fraction.denominator.items():
        result = divide(result * _inverse(factor, modulus, slot) ** exponent, divisor, slot)[1]
    return result
