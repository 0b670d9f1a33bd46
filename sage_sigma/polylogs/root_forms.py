"""
Iterated integrals in ``z`` of differential forms with ``sqrt(z)`` and ``sqrt(1 - z)``.

A *function* maps a word of basic forms and a root to a rational function ``R``, and stands for
the sum of ``R(z) / sqrt(radicand)`` times the iterated integral of the word from 0 to ``z``.
These terms are linearly independent.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from math import perm
from typing import Any, NamedTuple

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from .words import Combination, collect

FRACTIONS = QQ["z"].fraction_field()
Z = FRACTIONS.gen()
HALF = QQ((1, 2))

Root = tuple[int, int]  # the exponents of z and of 1 - z in the radicand, each 0 or 1
NO_ROOT: Root = (0, 0)


class BasicForm(NamedTuple):
    """
    ``dz / sqrt(radicand)``, over ``z - pole`` if there is a pole.

    Where the radicand is 1 at the pole, ``dz / (z - pole)`` is subtracted, so that only forms
    without a root diverge at 0 and at 1.
    """

    root: Root
    pole: Any = None

    @property
    def parts(self) -> list[tuple[Root, Any]]:
        fraction = FRACTIONS(1) if self.pole is None else 1 / (Z - self.pole)
        is_corrected = (self.root, self.pole) in (((0, 1), 0), ((1, 0), 1))
        return [(self.root, fraction), *([(NO_ROOT, -fraction)] if is_corrected else [])]


FormWord = tuple[BasicForm, ...]
Function = dict[tuple[FormWord, Root], Any]
LocalSeries = dict[tuple[Any, int], Any]  # by the exponents of the distance and of its logarithm


def radicand(root: Root) -> Any:
    return Z ** root[0] * (1 - Z) ** root[1]


def times(
    function: Function, fraction: Any, z_power: Any = 0, complement_power: Any = 0
) -> Function:
    """The product with ``fraction * z^z_power * (1 - z)^complement_power``; powers are halves."""
    terms = []
    for (word, root), coefficient in function.items():
        first, second = z_power - root[0] * HALF, complement_power - root[1] * HALF
        whole = Z ** first.ceil() * (1 - Z) ** second.ceil()
        terms.append(
            ((word, (int(2 * first) % 2, int(2 * second) % 2)), coefficient * fraction * whole)
        )
    return collect(terms)


def _times_form(function: Function, form: BasicForm) -> Iterator[tuple[Any, Any]]:
    for (first, second), fraction in form.parts:
        yield from times(function, fraction, -first * HALF, -second * HALF).items()


def _derivative_over_root(fraction: Any, root: Root) -> Any:
    return fraction.derivative() - fraction * radicand(root).derivative() / radicand(root) / 2


def derivative(function: Function) -> Function:
    terms = []
    for (word, root), fraction in function.items():
        terms.append(((word, root), _derivative_over_root(fraction, root)))
        if word:
            terms += _times_form({(word[1:], root): fraction}, word[0])
    return collect(terms)


def _hermite(fraction: Any, root: Root) -> tuple[Any, dict[BasicForm, Any]]:
    """Write ``fraction / sqrt(radicand)`` as the derivative of such a term plus basic forms."""
    primitive, forms, square = FRACTIONS(0), [], radicand(root)
    while fraction:
        poles = fraction.denominator().roots()
        if poles:
            pole, order = poles[0]
            is_basic = order == 1 and square(pole)
            trial = square * (Z - pole) ** (bool(square(pole)) - order)
        else:
            pole, order = None, fraction.numerator().degree()
            is_basic = order < sum(root) - 1
            trial = square * Z ** (order + 1 - sum(root))
        form = BasicForm(root, pole)
        image = form.parts[0][1] if is_basic else _derivative_over_root(trial, root)
        scale = _limit(fraction / image, pole)
        fraction -= scale * image
        if is_basic:
            forms += [(form, scale), (BasicForm(NO_ROOT, pole), scale * len(form.parts[1:]))]
        else:
            primitive += scale * trial
    return primitive, collect(forms)


def _limit(fraction: Any, point: Any) -> Any:
    if point is not None:
        return fraction(point)
    return fraction.numerator().leading_coefficient() / fraction.denominator().leading_coefficient()


def integrate(function: Function) -> Function:
    """The integral from 0, where it must converge."""
    result: list[tuple[Any, Any]] = []
    while function:
        length = max(len(word) for word, _ in function)
        rest = [(key, fraction) for key, fraction in function.items() if len(key[0]) < length]
        for (word, root), fraction in function.items():
            if len(word) == length:
                primitive, forms = _hermite(fraction, root)
                result.append(((word, root), primitive))
                result += [(((form, *word), NO_ROOT), FRACTIONS(c)) for form, c in forms.items()]
                rest += _times_form({(word[1:], root): -primitive}, word[0]) if word else ()
        function = collect(rest)
    at_zero = sum(
        Neighbourhood(QQ(0), QQ(1)).finite_part(fraction, root, word).get(0, 0)
        for (word, root), fraction in collect(result).items()
    )
    return collect([*result, (((), NO_ROOT), FRACTIONS(-QQ(at_zero)))])


class Neighbourhood(NamedTuple):
    """The neighbourhood ``z = point + direction * distance`` for a small positive distance."""

    point: Any
    direction: Any

    def finite_part(self, fraction: Any, root: Root, word: FormWord) -> Combination:
        """
        The coefficients of the powers of ``log(distance)`` in a term of a function, with its
        word integrated from this place.
        """
        factor = _expand(self, fraction, root, 0)
        if not factor:
            return {}
        series = _multiply(factor, _local_integral(self, word, -min(factor)[0]), 0)
        return {logs: c for (exponent, logs), c in series.items() if exponent == 0}


def _multiply(left: LocalSeries, right: LocalSeries, highest: Any) -> LocalSeries:
    return collect(
        ((e + f, j + k), a * b)
        for ((e, j), a), ((f, k), b) in product(left.items(), right.items())
        if e + f <= highest
    )


def _expand(near: Neighbourhood, fraction: Any, root: Root, highest: Any) -> LocalSeries:
    """The series of ``fraction / sqrt(radicand)`` up to the exponent ``highest``."""
    z = near.point + near.direction * Z
    fraction, square = FRACTIONS(fraction(z)), FRACTIONS(radicand(root)(z))
    numerator, denominator = fraction.numerator(), fraction.denominator()
    square = square.numerator() / square.denominator()[0]
    lowest = numerator.valuation() - denominator.valuation() - square.valuation() * HALF
    if lowest > highest:
        return {}
    ring = QQ[["z"]]
    count = (highest - lowest).floor() + 1
    above, below, unit = (
        ring(p.list()[p.valuation() :], count) for p in (numerator, denominator, square)
    )
    series = above / below * ((unit / unit[0]).log() * -HALF).exp() if count > 1 else above / below
    scale = 1 if unit[0] == 1 else ~QQbar(unit[0]).sqrt()
    return {(lowest + k, 0): c * scale for k, c in enumerate(series.list()[:count]) if c}


@lru_cache(maxsize=5000)
def _local_integral(near: Neighbourhood, word: FormWord, highest: Any) -> LocalSeries:
    """The iterated integral in which every constant of integration is zero."""
    if not word:
        return {(QQ(0), 0): QQ(1)}
    parts = (_expand(near, f * near.direction, root, highest - 1) for root, f in word[0].parts)
    form = collect(term for part in parts for term in part.items())
    integrand = _multiply(form, _local_integral(near, word[1:], highest), highest - 1)
    terms = []
    for (exponent, logs), c in integrand.items():
        if exponent == -1:
            terms.append(((QQ(0), logs + 1), c / (logs + 1)))
            continue
        terms += [
            ((exponent + 1, logs - k), c * (-1) ** k * perm(logs, k) / (exponent + 1) ** (k + 1))
            for k in range(logs + 1)
        ]
    return collect(terms)
