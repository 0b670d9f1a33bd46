"""
Convergence where a base or an exponent holds a number such as ``e`` or ``pi``.

The ring takes such a number for a generic symbol, and records what convergence needs of it. Here
that is decided in ball arithmetic. A modulus of exactly 1 is seen from the form of the base.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any

from sage.rings.complex_arb import ComplexBallField
from sage.rings.qqbar import QQbar

from ..arithmetic.number_field import active, sage_rational
from ..arithmetic.polynomials import ALGEBRAIC_SLOT, Polynomial
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import DivergentSumError, UnsupportedError
from ..harmonic.asymptotics import is_unreduced, pieces
from ..harmonic.formal_series import Growth, summed_growth
from ..rings.constants import as_algebraic, imaginary_unit
from ..rings.elements import Element
from ..rings.exponentials import exponent_of, is_positive, is_real
from ..rings.gamma_relations import relate_gammas
from ..rings.monomials import Constant, Exponent
from .definite.closing import resolve
from .germs import Germ
from .infinity import lasting_parts
from .regions import Assumption
from .symbols import Symbols

_PRECISIONS = (64, 512, 4096)


class HasSymbol(Exception):
    """A generic symbol occurs, so there is no number."""


class Balls:
    """Enclosures of constants; what cannot be enclosed is the whole plane."""

    def __init__(self, symbols: Symbols, bits: int) -> None:
        self._meanings, self._field = symbols.meanings(), ComplexBallField(bits)

    def element(self, constant: Element) -> Any:
        total = self._field(0)
        for (monomial, _), coefficient in constant.terms.items():
            value = self.fraction(coefficient)
            for atom, exponent in monomial.powers.items():
                value *= self._power(atom, exponent)
            total += value
        return total

    def fraction(self, fraction: RationalFunction) -> Any:
        return self._polynomial(fraction.numerator) / self._polynomial(
            fraction.expanded_denominator()
        )

    def _polynomial(self, polynomial: Polynomial) -> Any:
        total = self._field(0)
        for exponents, coefficient in polynomial.terms():
            value = self._field(sage_rational(coefficient))
            for slot, exponent in enumerate(exponents):
                value *= self._slot(slot) ** int(exponent) if exponent else 1
            total += value
        return total

    def _slot(self, slot: int) -> Any:
        if slot == ALGEBRAIC_SLOT:
            return self._field(active.field.generator)
        if slot not in self._meanings:
            raise HasSymbol
        return self._power(*self._meanings[slot])

    def _power(self, atom: Any, exponent: Exponent) -> Any:
        scale = self._field(exponent.numerator) / exponent.denominator
        if atom.name == "power":
            return (self.element(exponent_of(atom) or Element.of(0)) * scale).exp()
        return self._atom(atom) ** (exponent if isinstance(exponent, int) else scale)

    def _atom(self, atom: Constant) -> Any:
        reals = self._field.base()
        match atom.name, atom.arguments:
            case "pi" | "log_pi", _:
                return self._field.pi() if atom.name == "pi" else self._field.pi().log()
            case "euler_gamma" | "catalan", _:
                is_catalan = atom.name == "catalan"
                return self._field(
                    reals.catalan_constant() if is_catalan else reals.euler_constant()
                )
            case "log" | "gamma" | "zeta", [argument]:
                return getattr(self.fraction(ONE * argument), atom.name)()
            case "polylog" | "psi", [order, argument]:
                return getattr(self.fraction(argument), atom.name)(order)
            case "opaque", [opaque]:
                if opaque.slots or opaque.has_parameter:
                    raise HasSymbol
                with suppress(TypeError, ValueError, NotImplementedError, AttributeError):
                    return self._field(opaque.expression)
        for index in atom.arguments if atom.name == "S" else ():
            self.fraction(index.base)
        return self._field(float("nan"))


def _enclosures(constant: Element, symbols: Symbols) -> Iterator[Any]:
    """Ever smaller balls around a number."""
    return (Balls(symbols, bits).element(constant) for bits in _PRECISIONS)


def real_floor(constant: Element, symbols: Symbols) -> int | None:
    """The floor of the real part, or ``None`` if a generic symbol occurs."""
    with suppress(HasSymbol):
        for ball in _enclosures(constant, symbols):
            if ball.real().is_finite() and (floor := ball.real().floor()).is_exact():
                return int(floor.mid())
        raise UnsupportedError("cannot decide whether the real part of a constant is an integer")
    return None


def angle_of(base: RationalFunction, symbols: Symbols) -> Element | None:
    """``a`` in ``c*exp(I*a)`` for an algebraic ``abs(c) = 1``, if real symbols make ``a`` real."""
    term, unit = symbols.release(Element.of(base)).as_term(), imaginary_unit()
    number = None if term is None else as_algebraic(term.coefficient)
    if term is None or unit is None or number is None or abs(number) != 1:
        return None
    angle = Element.of(0)
    for atom, exponent in term.monomial.powers.items():
        if not isinstance(atom, Constant) or (logarithm := exponent_of(atom)) is None:
            return None
        angle += logarithm * (-unit * exponent)
    for (monomial, _), coefficient in angle.terms.items():
        numerator, below = coefficient.numerator, coefficient.expanded_denominator()
        if not (_has_real_numbers(numerator) and _has_real_numbers(below)):
            return None
        if not all(map(is_positive, monomial.powers)) or coefficient.slots & {*symbols.meanings()}:
            return None
    return angle


def _has_real_numbers(polynomial: Polynomial) -> bool:
    numbers: dict[Any, Any] = {}
    for (*exponents, power), coefficient in polynomial.terms():
        value = sage_rational(coefficient) * active.field.generator ** int(power)
        numbers[tuple(exponents)] = numbers.get(tuple(exponents), QQbar(0)) + value
    return all(number.imag() == 0 for number in numbers.values())


def compare_with_one(base: RationalFunction, symbols: Symbols) -> int | None:
    """The sign of ``abs(base) - 1``, or ``None`` if a generic symbol occurs."""
    if (number := as_algebraic(base)) is not None:
        return int((abs(number) - 1).sign())
    if (angle := angle_of(base, symbols)) is not None and is_real(angle):
        return 0
    with suppress(HasSymbol):
        for ball in _enclosures(Element.of(base), symbols):
            if (excess := abs(ball) - 1).is_nonzero():
                return 1 if excess > 0 else -1
        raise UnsupportedError("cannot decide whether the modulus of a base is below 1")
    return None


def is_met(assumption: Assumption, symbols: Symbols) -> bool | None:
    """The truth of an assumption, or ``None`` if a generic symbol occurs."""
    kind, value = assumption
    if kind == "negative":
        floor = real_floor(Element.of(value), symbols)
        return None if floor is None else floor < 0
    size = compare_with_one(value, symbols) if kind in ("small", "bounded") else None
    return None if size is None else size < (kind == "bounded")


def require_convergence(body: Germ, slot: int, symbols: Symbols) -> None:
    """Raise ``DivergentSumError`` if the promoted constants make the series diverge."""
    if any(form.slope(slot) < 0 for form in body.region.forms):
        return  # this formula for the terms ends at a finite index
    summand = body.element
    growths = {piece.growth for piece in pieces(summand, slot)}
    bases = {growth.base for growth in growths if not growth.factorials}

    def size_of(base: RationalFunction) -> int | None:
        size = compare_with_one(base, symbols)
        products = (as_algebraic(base * other) for other in bases)
        # Beside its inverse, a base can do no better than to lie on the unit circle.
        is_paired = size is None and any(x is not None and abs(x) >= 1 for x in products)
        return 0 if is_paired else size

    def like_numbers(growth: Growth) -> Growth:
        """The growth of the partial sums, with rational numbers that behave alike."""
        base, factorials, exponent = growth
        if not factorials and as_algebraic(base) is None and (size := size_of(base)) is not None:
            base = -((ONE * 2) ** size)
        if not factorials and base in (ONE, -ONE) and as_algebraic(exponent) is None:
            floor = real_floor(Element.of(exponent), symbols)
            exponent = exponent if floor is None else ONE * floor + Fraction(1, 2)
        return summed_growth(Growth(base, factorials, exponent))

    if all(like_numbers(growth) == summed_growth(growth) for growth in growths):
        return
    for part in lasting_parts(summand, slot, like_numbers)[0].values():
        coefficient = symbols.absorb(relate_gammas(resolve(part).element))
        if coefficient and not is_unreduced(coefficient):
            raise DivergentSumError("the partial sums have no limit")
