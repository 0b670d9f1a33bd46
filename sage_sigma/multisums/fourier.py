"""
The values of Fourier series: logarithms and polylogarithms at conjugate points.

A series in ``cos(k*x)`` gives ``polylog(s, exp(I*x))`` and its conjugate. On one turn of the angle
the inversion formula makes a Bernoulli polynomial of such a pair. Conjugate logarithms from inside
the unit circle become a real logarithm and an arctangent.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from math import factorial

from ..arithmetic.flint_types import fmpq_poly
from ..arithmetic.number_field import FieldTooSmall, active
from ..arithmetic.polynomials import ALGEBRAIC_SLOT
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..polylogs.polylogarithms import log
from ..rings.constants import algebraic, as_algebraic, as_fraction, imaginary_unit, named
from ..rings.elements import Element
from ..rings.exponentials import is_real
from ..rings.monomials import Constant, Monomial
from .germs import Germ
from .regions import Assumption, Region
from .sizes import angle_of, compare_with_one, real_floor
from .symbols import Symbols


def _conjugate(value: RationalFunction, symbols: Symbols) -> RationalFunction | None:
    """The complex conjugate for real symbols, if the field holds it."""
    for slot in sorted(value.slots & symbols.meanings().keys()):
        if angle_of(phase := RationalFunction.variable(slot), symbols) is not None:
            value = value.substitute(slot, phase.inverse())
    try:
        image = algebraic(active.field.generator.conjugate())
    except FieldTooSmall:
        return None
    parts = value.numerator, value.expanded_denominator()
    above, below = (
        RationalFunction.sum(
            c * image**i for i, c in enumerate(RationalFunction(p).coefficients(ALGEBRAIC_SLOT))
        )
        for p in parts
    )
    return above / below


def whole_angle(point: RationalFunction, symbols: Symbols) -> Element | None:
    """The argument of a point on the unit circle; for a number it lies between 0 and ``2*pi``."""
    if (angle := angle_of(point, symbols)) is None:
        return None
    [(term, _)] = symbols.release(Element.of(point))
    if (turn := as_algebraic(term.coefficient).rational_argument()) is None:
        return None
    circle = named("pi") * 2
    if not angle or not is_real(angle):
        return angle + circle * (as_fraction(turn) % 1)
    angle += circle * as_fraction(turn)
    return angle - circle * (real_floor(angle * circle**-1, symbols) or 0)


def _is_first(point: RationalFunction, other: RationalFunction, symbols: Symbols) -> bool:
    """Whether of two conjugates this one turns forwards as the symbols grow."""
    angle = angle_of(point / other, symbols) or Element.of(0)
    moving = sorted((term for term, _ in angle if not is_real(Element.of(term))), key=repr)
    if not moving:
        return repr(point) < repr(other)
    return bool(moving[0].coefficient.numerator.leading_coefficient() > 0)


def _lies_in_disc(point: RationalFunction, region: Region, symbols: Symbols) -> bool:
    if (size := compare_with_one(point, symbols)) is not None:
        return size <= 0
    bounded = [value for kind, value in region.assumptions if kind in ("small", "bounded")]
    ratios = (as_algebraic(point**power / value) for value in bounded for power in (1, 2, 4))
    return any(ratio is not None and abs(ratio) <= 1 for ratio in ratios)


def _inversion(weight: int, angle: Element, unit: RationalFunction) -> Element:
    """``polylog(s, b) + (-1)^s*polylog(s, 1/b)``."""
    circle = named("pi") * 2
    coefficients = enumerate(fmpq_poly.bernoulli_poly(weight).coeffs())
    total = Element.sum(angle**i * circle ** (weight - i) * c for i, c in coefficients)
    return total * (unit**weight * Fraction(-1, factorial(weight)))


def _replaced(element: Element, values: Mapping[Constant, Element]) -> Element:
    terms = []
    for (monomial, words), coefficient in element.terms.items():
        found = {atom: int(e) for atom in values if (e := monomial.powers.get(atom, 0)) >= 1}
        term = Element({(monomial * Monomial.of(found) ** -1, words): coefficient})
        for atom, exponent in found.items():
            term *= values[atom] ** exponent
        terms.append(term)
    return Element.sum(terms)


def _atoms(element: Element) -> list[Constant]:
    atoms = {atom for monomial, _ in element.terms for atom in monomial.powers}
    return sorted((atom for atom in atoms if isinstance(atom, Constant)), key=repr)


def _paired(germ: Germ, atom: Constant, unit: RationalFunction, symbols: Symbols) -> Germ | None:
    """The germ with an atom and its conjugate written anew, if that makes it real."""
    *weight, argument = atom.arguments
    if (image := _conjugate(argument, symbols)) is None or image == argument:
        return None
    partner = Constant(atom.name, (*weight, image))
    point, mirrored = (argument, image) if weight else (ONE - argument, ONE - image)
    if partner not in _atoms(germ.element) or not _is_first(point, mirrored, symbols):
        return None
    if not all(_lies_in_disc(x, germ.region, symbols) for x in (point, mirrored)):
        return None
    angle, region = whole_angle(point, symbols), Region(germ.region)
    if weight and angle is not None:
        value = (_inversion(weight[0], angle, unit) - named("polylog", *atom.arguments)) * (
            -1
        ) ** weight[0]
        element = _replaced(germ.element, {partner: value})
    elif not weight:
        mean = log(argument * image) * Fraction(1, 2)
        slope = Element.of((argument - image) / ((argument + image) * unit))
        odd = named("inverse_function", "arctan", slope) * unit
        odd = odd if angle is None else _inversion(1, angle, unit) * Fraction(-1, 2)
        element = _replaced(germ.element, {atom: mean + odd, partner: mean - odd})
        if element == _replaced(germ.element, {atom: mean, partner: mean}):
            angle = None
    else:
        return None
    if angle is not None and not is_real(angle):
        region.assumptions[Assumption("closed turn" if weight else "turn", point)] = None
    return None if atom in _atoms(element) else Germ(element, region, germ.pending)


def with_real_constants(germ: Germ, symbols: Symbols) -> Germ:
    """The value of a series, with its conjugate logarithms and polylogarithms paired."""
    if (unit := imaginary_unit()) is not None:
        for atom in _atoms(germ.element):
            if atom.name in ("log", "polylog"):
                paired = _paired(germ, atom, unit, symbols)
                germ = germ if paired is None else paired
    return germ
