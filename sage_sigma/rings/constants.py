"""
Named constants as elements.

| name | arguments | value |
| --- | --- | --- |
| ``pi``, ``log_pi``, ``euler_gamma``, ``catalan`` | | |
| ``zeta`` | odd ``s`` | even values are rational multiples of powers of ``pi`` |
| ``log`` | a prime, or another rational function | |
| ``polylog`` | ``s``, a rational function | |
| ``psi`` | ``s``, a rational function | the derivative of order ``s`` of the digamma function |
| ``gamma`` | a rational function with integer part zero | |
| ``power`` | base, monomial, rational function | the base (``None`` for e) to their product |
| ``S`` | tuples ``(a, b, c, x)`` | the nested sum over ``x^i/(a*i + b)^c`` at infinity |
| ``opaque`` | an object of the symbolic layer | whatever that stands for |
"""

from __future__ import annotations

from fractions import Fraction
from math import factorial
from typing import Any

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..arithmetic.factors import prime_powers
from ..arithmetic.flint_types import fmpq
from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import active
from ..arithmetic.polynomials import ALGEBRAIC_SLOT, CONTEXT, to_fraction
from ..arithmetic.rational_functions import ONE, RationalFunction
from .elements import Element
from .monomials import UNIT, Constant, Exponent, Monomial
from .products import Term, rising

PI = Constant("pi")
EULER_GAMMA = Constant("euler_gamma")


def constant_term(constant: Constant, exponent: Exponent = 1) -> Term:
    return Term(ONE, Monomial.of({constant: exponent}))


def named(name: str, *arguments: Any) -> Element:
    return Element.of(constant_term(Constant(name, arguments)))


def algebraic(number: Any) -> RationalFunction:
    """An element of ``QQbar``; raises ``FieldTooSmall`` if the active field lacks it."""
    return RationalFunction(active.field.from_qqbar(number))


def as_algebraic(fraction: RationalFunction) -> Any:
    """The value in ``QQbar``, or ``None`` if a variable or symbol occurs."""
    if fraction.slots <= {ALGEBRAIC_SLOT}:
        return active.field.to_qqbar(fraction.numerator)
    return None


def even_zeta(weight: int) -> fmpq:
    """``zeta(weight) / pi^weight``."""
    return abs(fmpq.bernoulli(weight)) * 2 ** (weight - 1) / factorial(weight)


def zeta(weight: int) -> Element:
    """The Riemann zeta function at an integer from 2 up."""
    if weight % 2:
        return named("zeta", weight)
    return Element.of(constant_term(PI, weight)) * even_zeta(weight)


def logarithm(argument: RationalFunction) -> Element:
    """The principal logarithm of a non-zero constant, split into primes if it is rational."""
    value = argument.as_fraction()
    if value is None:
        return named("log", argument)
    result = Element.sum(named("log", ONE * p) * e for p, e in prime_powers(value).items())
    return result + named("pi") * algebraic(QQbar.gen()) if value < 0 else result


def gamma_value(argument: RationalFunction) -> Term:
    """The Gamma function of a constant that is no pole."""
    step = argument.integer_part()
    offset = argument - step
    value = offset.as_fraction()
    if value == 1:
        head = Term(ONE)
    elif value == Fraction(1, 2):
        head = constant_term(PI, value)
    else:
        head = constant_term(Constant("gamma", (offset,)))
    return head * rising(offset, Form((), step))


def constant_power(base: RationalFunction | None, exponent: Element) -> Term:
    """The principal value of a non-zero constant (``None`` for e) to the power of a constant."""
    value = None if base is None else base.as_fraction()
    factors: list[tuple[RationalFunction | None, int]] = [(base, 1)]
    if value is not None:
        primes = prime_powers(value) | ({-1: 1} if value < 0 else {})
        factors = [(ONE * prime, exponent) for prime, exponent in primes.items()]
    result = Term(ONE)
    for (monomial, _), coefficient in exponent.terms.items():
        for exponents, number in coefficient.numerator.terms():
            scale = to_fraction(number)
            part = RationalFunction.cancelled(
                CONTEXT.from_dict({exponents: 1}), coefficient.denominator
            )
            if base is not None and monomial is UNIT and part == ONE:
                result *= _rational_power(base, scale)
                continue
            for factor, multiplicity in factors:
                atom = Constant("power", (factor, monomial, part))
                result *= constant_term(atom, scale * multiplicity)
    return result


def _rational_power(base: RationalFunction, exponent: Fraction) -> Term:
    whole, rest = divmod(exponent, 1)
    result = Term(base**whole)
    if not rest:
        return result
    if (number := as_algebraic(base)) is not None:
        return result * Term(algebraic(number ** QQ((rest.numerator, rest.denominator))))
    return result * constant_term(Constant("power", (base, UNIT, ONE)), rest)
