"""
The named constants inside a ``Period``, and the conversion to an element.

| atom | value |
| --- | --- |
| ``("pi",)``, ``("euler_gamma",)``, ``("catalan",)``, ``("zeta", s)`` | |
| ``("log", d, x, y)`` | the principal logarithm of ``x + y*sqrt(d)`` |
| ``("polylog", s, x)``, ``("psi", s, x)`` | for a rational ``x`` |
| ``("S", letters)`` | a letter ``(a, b, c, turn)`` is ``exp(2*pi*I*turn*i)/(a*i + b)^c`` |
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import prod
from typing import Any

from sage.rings.number_field.number_field import CyclotomicField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..arithmetic.number_field import field_cache, flint_rational, sage_rational
from ..arithmetic.rational_functions import RationalFunction
from ..rings.constants import algebraic, even_zeta, named
from ..rings.elements import Element
from ..rings.s_sums import Index
from .periods import Period

PI = Period.atom(("pi",))
EULER_GAMMA = Period.atom(("euler_gamma",))


def rational(number: Fraction | int) -> Any:
    return QQ((number.numerator, number.denominator))


def root_of_unity(turn: Fraction) -> Any:
    """``exp(2*pi*I*turn)``, in the smallest cyclotomic field."""
    root = QQ(-1) if turn.denominator == 2 else QQ(1)
    return (root if turn.denominator <= 2 else CyclotomicField(turn.denominator).gen()) ** (
        turn.numerator % turn.denominator
    )


def imaginary_unit() -> Any:
    return root_of_unity(Fraction(1, 4))


def zeta_value(weight: int) -> Period:
    if weight % 2:
        return Period.atom(("zeta", weight))
    return PI**weight * sage_rational(even_zeta(weight))


def over_qqbar(value: Period) -> Period:
    """The value with coefficients that mix with those of any other field."""
    return Period({atoms: QQ(c) if c in QQ else QQbar(c) for atoms, c in value.terms.items()})


def as_coefficient(number: Any) -> RationalFunction:
    """A Sage number in the active field; may raise ``FieldTooSmall``."""
    if number in QQ:
        return RationalFunction.number(flint_rational(QQ(number)))
    return algebraic(QQbar(number))


def quadratic_number(radicand: Any, x: Any, y: Any) -> RationalFunction:
    return as_coefficient(x + y * QQbar(radicand).sqrt() if y else x)


def has_nested_sums(value: Period) -> bool:
    return any(atom[0] == "S" for atoms in value.terms for atom in atoms)


@field_cache
def atom_element(atom: tuple[Any, ...]) -> Element:
    match atom:
        case ("log", *coordinates):
            return named("log", quadratic_number(*coordinates))
        case ("polylog" | "psi" as name, order, argument):
            return named(name, order, RationalFunction.number(argument))
        case ("S", letters):
            bases = [as_coefficient(root_of_unity(turn)) for *_, turn in letters]
            return named("S", *(Index(a, b, c, x) for (a, b, c, _), x in zip(letters, bases)))
    return named(*atom)


def to_element(value: Period, convert: Callable[[Any], Element] = atom_element) -> Element:
    terms = ((atoms, Element.of(as_coefficient(c))) for atoms, c in value.terms.items())
    return Element.sum(prod(map(convert, atoms), start=c) for atoms, c in terms)
