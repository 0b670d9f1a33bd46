"""Rational functions near an irreducible factor: residue classes and partial fractions."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from flint import fmpq_poly

from .factors import Factor
from .modular import univariate
from .number_field import field_cache
from .polynomials import GENERATORS, substitute
from .rational_functions import ONE, ZERO, RationalFunction

Series = list[RationalFunction]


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


@field_cache
def _local_series(
    pole: Factor, order: int, others: frozenset[tuple[Factor, int]], slot: int
) -> Series:
    """The inverse of the other factors, as a series in the linear factor ``pole``."""
    series = [ONE, *[ZERO] * (order - 1)]
    for factor, exponent in others:
        head, *tail = _in_powers_of(RationalFunction(factor.polynomial), pole, slot, order)
        inverse = head.inverse()
        for _ in range(exponent):
            for i in range(order):
                lower = (-c * series[i - j] for j, c in enumerate(tail[:i], 1) if c)
                series[i] = RationalFunction.sum([series[i], *lower]) * inverse
    return series


@field_cache
def _inverse_slope(pole: Factor, slot: int) -> RationalFunction:
    return RationalFunction(pole.polynomial.derivative(slot)).inverse()


def _in_powers_of(polynomial: RationalFunction, pole: Factor, slot: int, count: int) -> Series:
    """The first coefficients of a polynomial in ``slot``, written in powers of a linear factor."""
    rest, series = polynomial.numerator, []
    if (form := pole.form) is not None and (form.outermost == slot or abs(form.slope(slot)) == 1):
        divisor = pole.polynomial
        if form.outermost != slot:  # one substitution turns the factor into the variable
            divisor = GENERATORS[slot]
            rest = substitute(rest, slot, divisor + (divisor - pole.polynomial) * form.slope(slot))
        for _ in range(count):
            rest, coefficient = divmod(rest, divisor)
            series.append(RationalFunction(coefficient))
        return series
    scale = ONE
    for i in range(1, count + 1):
        series.append(RationalFunction(rest).substitute(slot, root(pole, slot)) * scale)
        rest, scale = rest.derivative(slot), scale * _inverse_slope(pole, slot) / i
    return series


Poles = frozenset[tuple[Factor, int]]


def _polar_coefficients(
    numerator: RationalFunction, pole: Factor, order: int, others: Poles, slot: int
) -> Series:
    """The coefficients of the powers of ``1/pole`` in a fraction, the highest first."""
    below = _local_series(pole, order, others, slot)
    above = _in_powers_of(numerator, pole, slot, order)
    return [
        RationalFunction.sum([a * below[i - j] for j, a in enumerate(above[: i + 1]) if a])
        for i in range(order)
    ]


@field_cache
def _rational_series(
    pole: Factor, order: int, others: Poles, slot: int
) -> tuple[fmpq_poly, fmpq_poly]:
    """The variable, and the inverse of the other factors, in powers of a linear factor over Q."""
    constant, slope = univariate(pole.polynomial, slot).coeffs()
    below = [c.value for c in _local_series(pole, order, others, slot)]
    return fmpq_poly([-constant, 1]) / slope, fmpq_poly(below)


def _rational_polar_coefficients(
    numerator: fmpq_poly, pole: Factor, order: int, others: Poles, slot: int
) -> Series:
    variable, below = _rational_series(pole, order, others, slot)
    return [*map(RationalFunction.number, (numerator(variable) * below).coeffs()[:order])]


def linear_pole_parts(
    fraction: RationalFunction, slot: int
) -> tuple[list[tuple[RationalFunction, RationalFunction]], RationalFunction]:
    """Pairs of ``1/p^e`` for linear ``p`` and a coefficient free of ``x``, and what remains."""
    poles = {f: e for f, e in fraction.denominator.items() if slot in f.slots}
    outside = RationalFunction.of_factors(
        {f: -e for f, e in fraction.denominator.items() if f not in poles}
    )
    polar: Callable[[Factor, int, Poles, int], Series]
    if fraction.slots == {slot}:
        polar = partial(_rational_polar_coefficients, univariate(fraction.numerator, slot))
    else:
        polar = partial(_polar_coefficients, RationalFunction(fraction.numerator))
    parts, is_complete = [], fraction.degree(slot) < 0
    for pole, order in poles.items():
        if pole.degrees[slot] > 1:
            is_complete = False
            continue
        others = frozenset(item for item in poles.items() if item[0] is not pole)
        series = enumerate(polar(pole, order, others, slot))
        parts += [(_pole_power(pole, order - i), c * outside) for i, c in series if c]
    if is_complete:
        return parts, ZERO
    return parts, fraction - RationalFunction.sum([power * c for power, c in parts])


@field_cache
def _pole_power(pole: Factor, order: int) -> RationalFunction:
    return RationalFunction.of_factors({pole: -order})
