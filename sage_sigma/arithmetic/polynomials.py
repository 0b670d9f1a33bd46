"""
Polynomials over Q in one fixed list of variables, called slots.

The first ``INDEX_SLOTS`` slots hold integer variables, the outermost first. Generic symbols
follow, and the last slot holds the generator of the number field. A public call assigns the
user's symbols to slots, so cached results do not depend on names. The term order is
lexicographic: a leading coefficient is positive when the polynomial is positive wherever
each integer variable is much larger than those after it.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

Polynomial = Any  # flint.fmpq_mpoly, whose stubs lack most of its operators

INDEX_SLOTS = 12
GENERIC_SLOTS = range(INDEX_SLOTS, 31)
ALGEBRAIC_SLOT = 31
SLOTS = 32

CONTEXT: Any = fmpq_mpoly_ctx.get(("v", SLOTS), "lex")
GENERATORS: tuple[Polynomial, ...] = CONTEXT.gens()
ZERO_POLYNOMIAL: Polynomial = CONTEXT.constant(0)
ONE_POLYNOMIAL: Polynomial = CONTEXT.constant(1)

_TAYLOR_DEGREE = 12  # up to here derivatives beat flint's general composition


def to_fmpq(value: int | Fraction | fmpq) -> fmpq:
    if isinstance(value, Fraction):
        return fmpq(value.numerator, value.denominator)
    return value if isinstance(value, fmpq) else fmpq(value)


def to_fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def is_number(polynomial: Polynomial) -> bool:
    """Whether no slot occurs; flint's own test builds the tuple of all degrees."""
    return len(polynomial) < 2 and polynomial.total_degree() < 1


def slots_of(polynomial: Polynomial) -> frozenset[int]:
    return frozenset([slot for slot, degree in enumerate(polynomial.degrees()) if degree > 0])


def coefficients_in(polynomial: Polynomial, slot: int) -> list[Polynomial]:
    """The coefficients of the powers of one variable, constant term first."""
    coefficients = []
    generator = GENERATORS[slot]
    while not polynomial.is_zero():
        polynomial, rest = divmod(polynomial, generator)
        coefficients.append(rest)
    return coefficients


def product(polynomials: list[Polynomial]) -> Polynomial:
    if len(polynomials) > 8:
        half = len(polynomials) // 2
        return product(polynomials[:half]) * product(polynomials[half:])
    if not polynomials:
        return ONE_POLYNOMIAL
    result = polynomials[0]
    for polynomial in polynomials[1:]:
        result = result * polynomial
    return result


def translate(polynomial: Polynomial, slot: int, step: Polynomial | int) -> Polynomial:
    """Replace the variable ``x`` in ``slot`` by ``x + step``."""
    derivative = polynomial.derivative(slot)
    if derivative.is_zero():
        return polynomial
    if len(polynomial) > _TAYLOR_DEGREE and polynomial.degrees()[slot] > _TAYLOR_DEGREE:
        images = list(GENERATORS)
        images[slot] += step
        return polynomial.compose(*images)
    derivatives = [polynomial]
    while not derivative.is_zero():
        derivatives.append(derivative)
        derivative = derivative.derivative(slot) / len(derivatives)
    result = derivatives.pop()
    while derivatives:
        result = result * step + derivatives.pop()
    return result


def substitute(polynomial: Polynomial, slot: int, image: Polynomial) -> Polynomial:
    """Replace the variable in ``slot`` by ``image``, which may contain it."""
    if is_number(image):
        return polynomial.subs({slot: image.leading_coefficient()})
    step = image - GENERATORS[slot]
    if is_number(step):
        return translate(polynomial, slot, step)
    result = ZERO_POLYNOMIAL
    for coefficient in reversed(coefficients_in(polynomial, slot)):
        result = result * image + coefficient
    return result


def content(polynomial: Polynomial) -> fmpq:
    """The rational number that leaves coprime integers, the leading one positive."""
    coefficients = polynomial.coeffs()
    numerator, denominator = abs(coefficients[0].p), coefficients[0].q
    for coefficient in coefficients[1:]:
        numerator = numerator.gcd(coefficient.p)
        denominator = denominator.lcm(coefficient.q)
    return fmpq(numerator if coefficients[0] > 0 else -numerator, denominator)


def constant_term(polynomial: Polynomial) -> fmpq:
    return polynomial[(0,) * SLOTS]
