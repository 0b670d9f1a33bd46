"""
Rational functions near an irreducible factor: residue classes and partial fractions.

The series at a pole are kept free of denominators, so that each coefficient is cancelled once.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from flint import fmpq_poly

from .factors import Factor, factorize, invert_number
from .modular import univariate
from .number_field import active, field_cache
from .polynomials import ONE_POLYNOMIAL, ZERO_POLYNOMIAL, Polynomial, coefficients_in, product
from .rational_functions import ONE, ZERO, RationalFunction

Poles = frozenset[tuple[Factor, int]]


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
def _coefficients(factor: Factor, slot: int) -> list[Polynomial]:
    return coefficients_in(factor.polynomial, slot)


def _in_powers_of(
    coefficients: list[Polynomial], pole: Factor, slot: int, count: int
) -> list[Polynomial]:
    """The first coefficients in powers of ``pole``, times its slope to the degree."""
    constant, slope = _coefficients(pole, slot)
    rest, series = coefficients[::-1], []
    if not slope.is_one():
        rest = [c * slope**i for i, c in enumerate(rest)]
    for _ in range(min(count, len(rest))):
        for i in range(1, 0 if constant.is_zero() else len(rest)):
            rest[i] = rest[i] - rest[i - 1] * constant
        series.append(active.field.reduce(rest.pop()))
    return series


@field_cache
def _near(factor: Factor, pole: Factor, slot: int) -> tuple[list[Polynomial], RationalFunction]:
    """A factor in powers of the pole, and the inverse of the first coefficient."""
    coefficients = _coefficients(factor, slot)
    series = _in_powers_of(coefficients, pole, slot, len(coefficients))
    unit, factors = factorize(series[0])
    return series, RationalFunction(invert_number(unit), factors)


class _LocalSeries(NamedTuple):
    """The sum of ``numerators[i] * scales[i] * t^i``, where ``scales[i] = scales[0] / step^i``."""

    numerators: list[Polynomial]
    scales: list[RationalFunction]
    step: Polynomial


def _reciprocal(parts: list[tuple[RationalFunction, int]]) -> RationalFunction:
    """The product of powers of fractions whose numerators are numbers."""
    numerator, denominator = ONE_POLYNOMIAL, dict[Factor, int]()
    for part, exponent in parts:
        numerator = numerator * part.numerator**exponent
        for factor, power in part.denominator.items() if exponent else ():
            denominator[factor] = denominator.get(factor, 0) + power * exponent
    return RationalFunction(active.field.reduce(numerator), denominator)


@field_cache
def _local_series(pole: Factor, order: int, others: Poles, slot: int) -> _LocalSeries:
    """The inverse of the other factors, as ``_in_powers_of`` gives them."""
    near = [(*_near(f, pole, slot), e) for f, e in sorted(others, key=lambda item: item[0].text)]
    scales = [_reciprocal([(inverse, e + i) for _, inverse, e in near]) for i in range(order)]
    numerators = [ONE_POLYNOMIAL, *[ZERO_POLYNOMIAL] * (order - 1)]
    if order == 1:
        return _LocalSeries(numerators, scales, ONE_POLYNOMIAL)
    heads = [series[0] for series, *_ in near]
    step = product(heads)
    for head, (series, _, exponent) in zip(heads, near, strict=True):
        cofactor = step / head
        tail = [c * cofactor * step**j for j, c in enumerate(series[1:order])]
        for _ in range(exponent):
            for i in range(1, order):
                for j, c in enumerate(tail[:i], 1):
                    numerators[i] = numerators[i] - c * numerators[i - j]
    return _LocalSeries([*map(active.field.reduce, numerators)], scales, step)


@field_cache
def _slope_power(pole: Factor, slot: int, exponent: int) -> RationalFunction:
    return RationalFunction(_coefficients(pole, slot)[1]) ** exponent


def _polar_coefficients(
    numerator: list[Polynomial], pole: Factor, order: int, others: Poles, slot: int
) -> list[RationalFunction]:
    """The coefficients of the powers of ``1/pole`` in a fraction, the highest first."""
    below, scales, step = _local_series(pole, order, others, slot)
    above = _in_powers_of(numerator, pole, slot, order)
    above[1:] = [a * step**j for j, a in enumerate(above[1:], 1)]
    excess = sum(f.degrees[slot] * e for f, e in others) - len(numerator) + 1
    result = []
    for i, scale in enumerate(scales):
        total = above[0] * below[i]
        for j, a in enumerate(above[1 : i + 1], 1):
            total = total + a * below[i - j]
        fraction = RationalFunction.cancelled(total * scale.numerator, scale.denominator)
        result.append(fraction * _slope_power(pole, slot, excess))
    return result


@field_cache
def _rational_series(
    pole: Factor, order: int, others: Poles, slot: int
) -> tuple[fmpq_poly, fmpq_poly]:
    """The variable, and the inverse of the other factors, in powers of a linear factor over Q."""
    constant, slope = univariate(pole.polynomial, slot).coeffs()
    below = [c.value for c in _polar_coefficients([ONE_POLYNOMIAL], pole, order, others, slot)]
    return fmpq_poly([-constant, 1]) / slope, fmpq_poly(below)


def _rational_polar_coefficients(
    numerator: fmpq_poly, pole: Factor, order: int, others: Poles, slot: int
) -> list[RationalFunction]:
    variable, below = _rational_series(pole, order, others, slot)
    return [*map(RationalFunction.number, (numerator(variable) * below).coeffs()[:order])]


def _polynomial_part(
    numerator: Polynomial, poles: dict[Factor, int], slot: int
) -> RationalFunction:
    divisor = RationalFunction.of_factors(poles)
    leading, *lower = reversed(divisor.coefficients(slot))
    rest = RationalFunction(numerator).coefficients(slot)[len(lower) :][::-1]
    inverse, quotient = leading.inverse(), list[RationalFunction]()
    for coefficient in rest:
        for c, q in zip(lower, reversed(quotient)):
            coefficient -= c * q
        quotient.append(coefficient * inverse)
    return RationalFunction.from_coefficients(reversed(quotient), slot)


def linear_pole_parts(
    fraction: RationalFunction, slot: int
) -> tuple[list[tuple[RationalFunction, RationalFunction]], RationalFunction]:
    """Pairs of ``1/p^e`` for linear ``p`` and a coefficient free of ``x``, and what remains."""
    poles = {f: e for f, e in fraction.denominator.items() if slot in f.slots}
    if not poles:
        return [], fraction
    fixed = {f: e for f, e in fraction.denominator.items() if f not in poles}
    outside = RationalFunction(ONE.numerator, fixed)
    polar: Callable[[Factor, int, Poles, int], list[RationalFunction]]
    if fraction.slots == {slot}:
        polar = partial(_rational_polar_coefficients, univariate(fraction.numerator, slot))
    else:
        polar = partial(_polar_coefficients, coefficients_in(fraction.numerator, slot))
    parts, linear = [], {f: e for f, e in poles.items() if f.degrees[slot] == 1}
    everything = frozenset(poles.items())
    for pole, order in linear.items():
        series = enumerate(polar(pole, order, everything - {(pole, order)}, slot))
        parts += [(_pole_power(pole, order - i), c * outside) for i, c in series if c]
    if len(linear) < len(poles):
        return parts, fraction - RationalFunction.sum([power * c for power, c in parts])
    if fraction.degree(slot) < 0:
        return parts, ZERO
    return parts, _polynomial_part(fraction.numerator, poles, slot) * outside


@field_cache
def _pole_power(pole: Factor, order: int) -> RationalFunction:
    return RationalFunction.of_factors({pole: -order})
