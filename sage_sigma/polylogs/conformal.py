"""
Iterated integrals with ``sqrt(z)`` and ``sqrt(1 - z)``, up to a point ``z`` of the unit disc.

Each Lyndon word is taken to the smallest cover on which its roots are rational. There it is a
polylogarithm of the conformal variable ``t``, and the straight path to ``t`` stays in the disc.
Logarithms of ``t`` become ``arcsin(sqrt(z))``, ``arctanh(sqrt(z))`` and two logarithms in ``z``.

| constant | arguments | value |
| --- | --- | --- |
| ``on_cover`` | a constant, a cover, ``sqrt(z)``, ``sqrt(1 - z)`` | it at ``t``, in slot 0 |
| ``on_cover`` | a constant, ``CIRCLE``, ``log(t)`` | the same |
| ``inverse_function`` | a name, an element | that function of the element |
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cache, cached_property
from math import prod
from typing import Any

from sage.rings.qqbar import QQbar

from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..rings.constants import algebraic, constant_power, named
from ..rings.elements import Element
from .arguments import composed, value_at
from .atoms import as_coefficient
from .hyperlogarithms import added, in_lyndon_words, plain_combination, scaled
from .numerics import without_logarithms
from .polylogarithms import combination_element, exact_root, log
from .root_forms import FRACTIONS, NO_ROOT, BasicForm, FormWord, Function, Root, Z
from .words import Combination, concatenations

SINE, COSINE, BOTH = (1, 0), (0, 1), (1, 1)
EITHER = (2, 2)  # the cover on which each of the two roots is rational
CIRCLE = (3, 3)  # the cover of ``BOTH``, with the variable exp(2*I*arcsin(sqrt(z)))

_T = RationalFunction.variable(0)
_MOST_WORDS, _MOST_WIDE_WORDS = 3000, 100  # the second with further poles
_HALF = Fraction(1, 2)
_S, _C = 2 * Z / (1 + Z**2), (1 - Z**2) / (1 + Z**2)
COVERS: dict[Root, tuple[Any, dict[Root, Any]]] = {  # z and its roots as functions of t
    NO_ROOT: (Z, {}),
    SINE: (Z**2, {SINE: Z}),
    COSINE: (4 * Z / (1 + Z) ** 2, {COSINE: (1 - Z) / (1 + Z)}),
    BOTH: (Z**2 / (1 + Z**2), {BOTH: Z / (1 + Z**2)}),
    EITHER: (_S**2, {SINE: _S, COSINE: _C, BOTH: _S * _C}),
}


def cover_variable(cover: Root, sine: Element, cosine: Element) -> tuple[Element, Element]:
    """The numerator and denominator of ``t``, from ``sqrt(z)`` and ``sqrt(1 - z)``."""
    one = Element.of(1)
    if cover == COSINE:
        return one - cosine, one + cosine
    if cover == CIRCLE:
        return cosine + sine * _imaginary_unit(), cosine - sine * _imaginary_unit()
    return sine, {SINE: one, BOTH: cosine, EITHER: one + cosine}[cover]


def smallest_cover(roots: Iterable[Root]) -> Root:
    distinct = set(roots) - {NO_ROOT}
    return EITHER if len(distinct) > 1 else max(distinct, default=NO_ROOT)


def pulled_back(form: BasicForm, z: Any, roots: dict[Root, Any]) -> Any:
    """The factor of ``dt``."""
    return FRACTIONS(sum(f(z) / roots.get(root, 1) for root, f in form.parts) * z.derivative())


def residues(fraction: Any) -> list[tuple[Any, Any]]:
    """The simple poles of a fraction over the rationals, with their residues."""
    above, below = fraction.numerator(), fraction.denominator()
    poles = below.roots(QQbar, multiplicities=False)
    return [(pole, above(pole) / below.derivative()(pole)) for pole in poles]


def _principal_root(radicand: RationalFunction) -> Element:
    """The content of a product is taken out, as Sage would do when it is written."""
    unit, factors = radicand.factored()
    size = abs(unit.as_fraction() or 1) if [*factors.values()] != [1] else 1
    parts = (constant_power(part, Element.of(_HALF)) for part in (ONE * size, radicand / size))
    return Element.of(next(parts) * next(parts))


class DiscPoint:
    """A point ``z``, with the principal ``sqrt(1 - z)`` and either value of ``sqrt(z)``."""

    def __init__(self, z: RationalFunction) -> None:
        self.z = z
        self.is_negative = z.numerator.leading_coefficient() < 0

    @cached_property
    def cosine(self) -> Element:
        square = ONE - self.z  # its real part is positive, so the root commutes with inversion
        if RationalFunction(square.numerator).value is not None:
            return _principal_root(square.inverse()) * square
        return _principal_root(square)

    @cached_property
    def modulus(self) -> Element:
        """A square root of ``z``, or of ``-z`` if that has a minus sign."""
        unit, factors = (-self.z if self.is_negative else self.z).factored()
        odd = RationalFunction.of_factors({f: e % 2 for f, e in factors.items()})
        whole = RationalFunction.of_factors({f: e // 2 for f, e in factors.items()})
        return _principal_root(unit) * _principal_root(odd) * whole

    @cached_property
    def sine(self) -> Element:
        return self.modulus * _imaginary_unit() if self.is_negative else self.modulus

    @cached_property
    def has_principal_sine(self) -> bool:
        """Then the sine is never negative imaginary, so the variable of the circle avoids cuts."""
        return set(self.z.factored()[1].values()) <= {1}

    def rational_variable(self, cover: Root) -> RationalFunction | None:
        """``t``, if it needs no root of a symbol."""
        if cover == NO_ROOT:
            return self.z
        if self.z.value is not None:
            above, below = (x.as_rational() for x in cover_variable(cover, self.sine, self.cosine))
            return above and below and above / below
        square = self.z if cover == SINE else self.z / (ONE - self.z)
        parts = exact_root(square, 2) if cover in (SINE, BOTH) else None
        return parts and parts[0] * as_coefficient(parts[1].sqrt())

    def over_root(self, root: Root, cover: Root) -> Element:
        """The inverse of a root, in a function on the cover."""
        if root == cover != NO_ROOT and cover != COSINE and (t := self.rational_variable(cover)):
            return Element.of(t / self.z)
        result = self.sine * self.z.inverse() if root[0] else Element.of(1)
        return result * self.cosine * (ONE - self.z).inverse() if root[1] else result

    def _odd(self, name: str, for_negative: str) -> Element:
        if self.is_negative:
            return named("inverse_function", for_negative, self.modulus) * _imaginary_unit()
        return named("inverse_function", name, self.modulus)

    @cached_property
    def _angle(self) -> Element:
        """Half the logarithm of the variable of the circle."""
        return self._odd("arcsin", "arcsinh") * _imaginary_unit()

    def logarithm(self, cover: Root, slope: RationalFunction) -> Element | None:
        """``log(1 + slope*t)``, if ``-1/slope`` lies over 0, 1 or infinity."""
        is_real, half_log = slope**2 == ONE, log(ONE - self.z) * _HALF
        if slope**4 != ONE or (cover != EITHER and is_real == (cover == BOTH)):
            return None
        if cover in (SINE, BOTH):
            odd = self._odd("arctanh", "arctan") if is_real else self._odd("arcsin", "arcsinh")
            return odd * slope + (half_log if is_real else -half_log)
        mean = named("inverse_function", "log", (self.cosine + Element.of(1)) * _HALF)
        if cover == COSINE:
            return -mean if slope == ONE else half_log - mean
        # The sum of the two logarithms is one of the cover of the cosine, at -t^2 or t^2.
        if is_real:
            return (half_log - mean + self._odd("arctanh", "arctan") * slope) * _HALF
        return (self._odd("arcsin", "arcsinh") * slope - mean) * _HALF

    def _constant(self, atom: Any, cover: Root) -> Element:
        """A constant in ``t`` at this point."""
        if atom.name == "log" and cover == CIRCLE:
            if atom.arguments[0] == _T:
                return self._angle * 2
            if atom.arguments[0] == _T + 1:
                return self._angle + log(ONE * 2) + log(ONE - self.z) * _HALF
        elif atom.name == "log":
            slope = (atom.arguments[0] - 1) / _T
            if not slope.depends_on(0) and (known := self.logarithm(cover, slope)) is not None:
                return known
        if not any(isinstance(x, RationalFunction) and x.depends_on(0) for x in atom.arguments):
            return named(atom.name, *atom.arguments)
        if cover == CIRCLE:
            return named("on_cover", atom, cover, self._angle * 2)
        sine = Element.of(0) if cover == COSINE else self.sine
        return named("on_cover", atom, cover, sine, Element.of(1) if cover == SINE else self.cosine)

    def at_variable(self, value: Element, cover: Root) -> Element:
        return Element.sum(
            prod(
                (self._constant(atom, cover) ** int(e) for atom, e in monomial.powers.items()),
                start=Element.of(coefficient),
            )
            for (monomial, _), coefficient in value.terms.items()
        )


@field_cache
def _imaginary_unit() -> RationalFunction:
    return algebraic(QQbar.gen())


def _rank(form: BasicForm) -> tuple[Any, ...]:
    return form != (NO_ROOT, 0), form.root == NO_ROOT, repr(form)


@cache
def _pulled_forms(form: BasicForm, cover: Root) -> list[tuple[Any, Any]]:
    return residues(pulled_back(form, *COVERS[cover]))


def _is_plain(word: FormWord) -> bool:
    """Whether there is no further pole, whose image may lie closer to 0 than ``t`` does."""
    return all(form.pole in (None, 0, 1) for form in word)


def _on_circle(words: Combination, end: RationalFunction) -> Element:
    """Words in ``t`` through ``y = (1 + I*t)/(1 - I*t)``, in which they are much sparser."""
    turned = {tuple(-a * _imaginary_unit() for a in word): c for word, c in words.items()}
    function = added(*(scaled(composed(w, (ONE - _T) / (_T + 1), 0), c) for w, c in turned.items()))
    if not end.depends_on(0):
        return Element.sum(c * value_at(w, end)[0] if w else c for w, c in function.items())
    return Element.sum(
        c
        * log(end) ** logs
        * plain_combination({tuple(a / end for a in rest): as_coefficient(count)})
        for w, c in function.items()
        for logs, rest, count in without_logarithms(w, ZERO)
    )


@field_cache
def _lyndon_integral(word: FormWord, z: RationalFunction, whole: Root) -> Element:
    """A word in a function that lives on the cover ``whole``."""
    point, cover = DiscPoint(z), smallest_cover(form.root for form in word)
    if whole != EITHER and (len(word) > 1 or point.rational_variable(whole)):
        cover = whole
    # A sign of the root that suits one cover need not suit the others.
    end = point.rational_variable(cover) if cover in (whole, NO_ROOT) or z.value else None
    forms = (_pulled_forms(form, cover) for form in word)
    words = concatenations({as_coefficient(a): as_coefficient(c) for a, c in f} for f in forms)
    if cover == BOTH and len(word) > 1 and _is_plain(word) and point.has_principal_sine:
        cover, end = CIRCLE, point.rational_variable(CIRCLE)
        value = _on_circle(words, end or _T)
    else:
        words = {tuple(a / (end or _T) for a in w): c for w, c in words.items()}
        is_plain = cover == NO_ROOT or _is_plain(word)
        value = combination_element(words) if is_plain else plain_combination(words)
    return value if end else point.at_variable(value, cover)


def function_value(function: Function, z: RationalFunction) -> Element | None:
    """A power series, given as a function of ``root_forms``; ``None`` if the value is too long."""
    roots = (root for word, own in function for root in (own, *(form.root for form in word)))
    point, cover, terms = DiscPoint(z), smallest_cover(roots), []
    sizes = (prod(len(_pulled_forms(form, cover)) for form in word) for word, _ in function)
    is_wide = any(len(word) > 3 and not _is_plain(word) for word, _ in function)
    if sum(sizes) > (_MOST_WIDE_WORDS if is_wide else _MOST_WORDS):
        return None
    for (word, root), fraction in function.items():
        above, below = (
            RationalFunction.sum(z**k * as_coefficient(c) for k, c in enumerate(part.list()))
            for part in (fraction.numerator(), fraction.denominator())
        )
        for factors, count in in_lyndon_words(word, _rank).items():
            start = point.over_root(root, cover) * (above / below * count)
            terms.append(prod((_lyndon_integral(w, z, cover) for w in factors), start=start))
    return Element.sum(terms)
