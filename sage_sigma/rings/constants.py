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

``c^a`` is ``exp(a*log(c))`` with the principal logarithm. That exponent is split into terms which
are independent over Q, and each gives a ``power`` with a rational exponent. Only positive factors
are ever taken out of a base, so no branch is crossed.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import factorial
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..arithmetic.factors import prime_powers
from ..arithmetic.flint_types import fmpq
from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import FieldTooSmall, active, field_cache
from ..arithmetic.polynomials import ALGEBRAIC_SLOT, CONTEXT, content, to_fraction
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from .elements import Element
from .monomials import UNIT, Constant, Exponent, Monomial
from .products import Term, rising

PI = Constant("pi")
LOG_PI = Constant("log_pi")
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


def as_fraction(number: Any) -> Fraction:
    return Fraction(int(number.numerator()), int(number.denominator()))


@field_cache
def imaginary_unit() -> RationalFunction | None:
    """``I``, if the active field has it."""
    try:
        return algebraic(QQbar.gen())
    except FieldTooSmall:
        return None


@field_cache
def _field_basis() -> tuple[list[RationalFunction], Any]:
    """Products of ``I`` and the numbers that were adjoined; and the generator's powers in them."""
    field, basis = active.field, [ONE]

    def coordinates(numbers: list[RationalFunction]) -> Any:
        return matrix(QQ, [field.to_sage(number.numerator).list() for number in numbers])

    for number in [QQbar.gen()] * bool(imaginary_unit()) + list(field.numbers):
        if number.minpoly().degree() == 2:
            number = QQbar(number.minpoly().discriminant().squarefree_part()).sqrt()
        old, power = list(basis), (generator := algebraic(number))
        while coordinates([*basis, power]).rank() > len(basis):
            basis += [power * element for element in old]
            power *= generator
    return basis, ~coordinates(basis)


def _components(fraction: RationalFunction) -> Iterator[tuple[RationalFunction, Fraction]]:
    """Terms that add up to the fraction, as a part of a basis over Q and its multiple."""
    for exponents, number in fraction.numerator.terms():
        monomial = CONTEXT.from_dict({(*exponents[:ALGEBRAIC_SLOT], 0): 1})
        part = RationalFunction.cancelled(monomial, fraction.denominator)
        if not exponents[ALGEBRAIC_SLOT]:
            yield part, to_fraction(number)
            continue
        basis, powers = _field_basis()
        for element, scale in zip(basis, powers[int(exponents[ALGEBRAIC_SLOT])], strict=True):
            if scale:
                yield part * element, to_fraction(number) * as_fraction(scale)


def _collected(exponent: Element) -> dict[tuple[Monomial, RationalFunction], Fraction]:
    totals: dict[tuple[Monomial, RationalFunction], Fraction] = {}
    for (monomial, _), coefficient in exponent.terms.items():
        for part, scale in _components(coefficient):
            totals[monomial, part] = totals.get((monomial, part), 0) + scale
    return {key: scale for key, scale in totals.items() if scale}


def _positive_factor(base: RationalFunction) -> Fraction:
    """The rational factor that Sage, too, takes out of a power of this base."""
    if (value := base.as_fraction()) is not None:
        return abs(value)
    scale = abs(to_fraction(content(base.numerator)))
    is_monomial = all(len(p) == 1 for p in (base.numerator, base.expanded_denominator()))
    is_plain = ALGEBRAIC_SLOT not in base.slots and (is_monomial or scale.denominator == 1)
    return scale if is_plain else Fraction(1)


def _log_of_rational(value: Fraction) -> Element:
    return Element.sum(named("log", ONE * p) * e for p, e in prime_powers(value).items())


def _log_of_radical(number: Any) -> Element | None:
    """The logarithm of a root of a rational number, if the field allows it without a new atom."""
    if len((minimal := abs(number).minpoly()).exponents()) > 2:
        return None
    modulus = _log_of_rational(as_fraction(-minimal[0])) * Fraction(1, int(minimal.degree()))
    if (turn := (number / abs(number)).rational_argument()) is None:
        return None
    unit = imaginary_unit()
    half_turn = named("log", -ONE) if unit is None else named("pi") * unit
    return modulus + half_turn * (2 * as_fraction(turn))


@field_cache
def base_logarithm(base: RationalFunction) -> Element:
    """The principal logarithm of a non-zero constant, in terms of the independent bases."""
    if (number := as_algebraic(base)) is not None:
        return value if (value := _log_of_radical(number)) is not None else named("log", base)
    scale = _positive_factor(base)
    return _log_of_rational(scale) + named("log", base / scale)


def _exponential(monomial: Monomial, part: RationalFunction, scale: Fraction) -> Term:
    if part == ONE and monomial is Monomial.of({LOG_PI: 1}):
        return constant_term(PI, scale)
    if monomial is Monomial.of({PI: 1}) and part == imaginary_unit():
        return Term(algebraic(QQbar.zeta(2 * scale.denominator)) ** scale.numerator)
    logs = [
        atom
        for atom, e in monomial.powers.items()
        if isinstance(atom, Constant) and atom.name == "log" and e >= 1
    ]
    if not logs:
        return constant_term(Constant("power", (None, monomial, part)), scale)
    chosen = max(logs, key=lambda atom: atom.arguments[0].value is None)
    base, rest = chosen.arguments[0], monomial * Monomial.of({chosen: -1})
    if rest is UNIT and part == ONE:
        return _rational_power(base, scale)
    return constant_term(Constant("power", (base, rest, part)), scale)


def _rational_power(base: RationalFunction, exponent: Fraction) -> Term:
    whole, rest = divmod(exponent, 1)
    result = Term(base**whole)
    if not rest:
        return result
    if (number := as_algebraic(base)) is not None:
        return result * Term(algebraic(number ** QQ((rest.numerator, rest.denominator))))
    scale, size = _positive_factor(base), abs(content(base.numerator))
    if rest.denominator == 2 and size.p.is_square() and size.q.is_square():
        scale = to_fraction(size)  # Sage writes sqrt(x/4 + 1) as sqrt(x + 4)/2
    if scale != 1:
        return result * _rational_power(ONE * scale, rest) * _rational_power(base / scale, rest)
    if base.numerator.is_one() and [*base.denominator.values()] == [1]:
        raise UnsupportedError("Sage takes a root of 1/x for x^(-1/m), which differs at x < 0")
    return result * constant_term(Constant("power", (base, UNIT, ONE)), rest)


def constant_power(base: RationalFunction | None, exponent: Element) -> Term:
    """The principal value of a non-zero constant (``None`` for e) to the power of a constant."""
    result = Term(ONE)
    if base is not None:
        rational = _collected(exponent).get((UNIT, ONE), Fraction(0))
        result, exponent = _rational_power(base, rational), exponent - Element.of(rational)
        exponent = exponent and exponent * base_logarithm(base)
    for (monomial, part), scale in _collected(exponent).items():
        result *= _exponential(monomial, part, scale)
    return result
