"""Powers whose exponent is not an integer constant, and division."""

from __future__ import annotations

from math import lcm

from sage.rings.qqbar import QQbar

from ..arithmetic.linear_forms import Form, NeedsResidues
from ..arithmetic.polynomials import INDEX_SLOTS
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..errors import PoleError, UnsupportedError
from ..limits import limits
from ..rings.constants import algebraic, as_algebraic
from ..rings.elements import Element
from ..rings.exponentials import radicand
from ..rings.monomials import Monomial
from ..rings.products import Term, is_constant, power
from ..rings.shifts import evaluate, shift
from .germs import ZERO_GERM, Germ
from .special_functions import integer_form, invert_term
from .symbols import Symbols


class OutsideTheRing(UnsupportedError):
    """The input needs a field in which sums and products can be inverted."""


def as_coefficient(element: Element, symbols: Symbols, role: str) -> RationalFunction:
    """The element as a rational function, if need be after its constants have become symbols."""
    if any(words or monomial.slots for monomial, words in element.terms):
        raise OutsideTheRing(f"{role} contains sums or products of an integer variable")
    return symbols.coefficient(element)


def order_of_unity(base: RationalFunction) -> int | None:
    """The multiplicative order of a root of unity."""
    number = as_algebraic(base)
    if number is None or abs(number) != 1:
        return None
    order = number.multiplicative_order()
    return int(order) if order < float("inf") else None


def residue_indicator(slot: int, residue: int, modulus: int) -> Element:
    """One where the variable has this residue, and zero elsewhere."""
    root = algebraic(QQbar.zeta(modulus))
    waves = (power(root**j, Form.variable(slot) - residue) for j in range(modulus))
    return Element.sum(map(Element.of, waves)) * (ONE / modulus)


def reciprocal(germ: Germ, symbols: Symbols) -> Germ:
    element = germ.element
    if element.as_term() is not None:
        return invert_term(germ)
    (first, _), *others = element.terms
    quotients = [monomial * first**-1 for monomial, _ in others]
    if not any(words for _, words in element.terms):
        if not any(quotient.slots for quotient in quotients):
            symbols.promote(Element({(quotient, ()): ONE for quotient in quotients}))
            return invert_term(Germ(symbols.absorb(element), germ.region))
        for quotient in quotients:
            for slot, base in quotient.bases.items():
                if order := order_of_unity(base):
                    raise NeedsResidues(slot, order)
    raise OutsideTheRing("a denominator contains nested sums, or a sum of different products")


def general_power(base: Element | None, exponent: Element, symbols: Symbols) -> Germ:
    """A power of a constant, or of e if ``base`` is ``None``."""
    if any(words or monomial.slots for monomial, words in exponent.terms):
        raise UnsupportedError("an exponent contains sums or products")
    if base is not None and base.slots:
        raise UnsupportedError("an integer variable is raised to a power that is no fixed integer")
    if base is not None and not base:
        return _power_of_zero(integer_form(as_coefficient(exponent, symbols, "an exponent")))
    if base == Element.of(1):
        return Germ(base)
    result = Term(ONE)
    for slot in sorted(exponent.slots):
        slope = shift(exponent, slot) - exponent
        if slope.slots:
            number = None if base is None else as_coefficient(base, symbols, "a base")
            return Germ(_periodic_power(number, exponent, symbols) * result)
        result *= Term(ONE, Monomial.of({}, {slot: _ratio(base, slope, slot, symbols)}))
        exponent = evaluate(exponent, slot, 0)
    return Germ(Element.of(result * symbols.power(base, exponent)))


def _ratio(base: Element | None, slope: Element, slot: int, symbols: Symbols) -> RationalFunction:
    """``base^slope``. A root that cannot replace a symbol is avoided on residue classes."""
    ratio = symbols.absorb(Element.of(symbols.power(base, slope)))
    for monomial, _ in ratio.terms:
        for atom, exponent in monomial.powers.items():
            if radicand(atom) is not None and symbols.replaceable(atom) is None:
                raise NeedsResidues(slot, exponent.denominator)
    return symbols.coefficient(ratio)


def _power_of_zero(exponent: Form) -> Germ:
    if exponent.sign < 0:
        raise PoleError("zero is raised to a negative power")
    return ZERO_GERM.requiring(exponent - 1) if exponent.sign else Germ(Element.of(1))


def _periodic_power(base: RationalFunction | None, exponent: Element, symbols: Symbols) -> Element:
    """A root of unity to a polynomial power, through its values on residue classes."""
    order = None if base is None else order_of_unity(base)
    polynomial = exponent.as_rational()
    if base is None or order is None or polynomial is None or polynomial.denominator:
        raise OutsideTheRing("an exponent is not linear in the integer variables")
    slot = min(exponent.slots)
    moving = polynomial - polynomial.substitute(slot, ZERO)
    if max(moving.slots) >= INDEX_SLOTS or not is_constant(base):
        raise UnsupportedError("an exponent is not linear in the integer variables")
    period = order * lcm(*(int(c.q) for c in moving.numerator.coeffs()))
    limits.check("residue_classes", period, "the period of a power")
    return Element.sum(
        residue_indicator(slot, residue, period)
        * general_power(Element.of(base), evaluate(exponent, slot, residue), symbols).element
        for residue in range(period)
    )
