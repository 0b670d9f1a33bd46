"""
Nested sums with ``B(i) = binomial(2*i, i) / 4^i`` or its inverse, and poles at integers and
half-integers. The bases are rational, but the first may be generic.

The generating function of the summand solves a first-order differential equation whose right
side belongs to a shorter word. Its constant term at ``t = 1`` gives that of the sum. Every
product of leading letters must hold ``B`` at most once, and those that do must share one base
``x``; the functions are written in ``z = x*t``.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate
from math import factorial, prod
from operator import mul
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ

from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...arithmetic.sage_fractions import SageFractions
from ...polylogs.atoms import as_coefficient, has_nested_sums, rational
from ...polylogs.conformal import function_value
from ...polylogs.integrals import divergence_constants
from ...polylogs.periods import Period
from ...polylogs.root_forms import (
    FRACTIONS,
    HALF,
    NO_ROOT,
    BasicForm,
    Function,
    Neighbourhood,
    Z,
    derivative,
    integrate,
    times,
)
from ...polylogs.root_periods import combined_periods, period_element
from ...polylogs.words import collect, linear, without_leading
from ...rings.constants import as_algebraic
from ...rings.elements import Element
from ...rings.letters import Letter, Word
from ...rings.monomials import Rising

_HIGHEST_WEIGHT = 10
_ROOTS_OF_UNITY = [QQ((k, 4)) for k in (1, 2, 3)]  # bases whose conformal variable is one


class _BinomialTerm(NamedTuple):
    """``base^i * B(i)^power * fraction(i)``."""

    base: Any
    power: int
    fraction: Any

    def __mul__(self, other: _BinomialTerm) -> _BinomialTerm:  # type: ignore[override]
        return _BinomialTerm(
            self.base * other.base, self.power + other.power, self.fraction * other.fraction
        )

    @property
    def degree(self) -> Any:
        above, below = self.fraction.numerator(), self.fraction.denominator()
        return above.degree() - below.degree() - self.power * HALF


def _read(letter: Letter, scale: RationalFunction = ONE) -> _BinomialTerm | None:
    (coefficient, monomial), slot = letter.term, letter.slot
    half, whole = (Rising(Form.variable(slot), offset) for offset in (ONE / 2, ONE))
    power = int(monomial.powers.get(half, 0))
    base = (monomial.bases.get(slot, ONE) / scale).as_fraction()
    expected = {half: power, whole: -power} if power else {}
    if base is None or monomial.powers != expected or coefficient.slots - {slot}:
        return None
    forms = [factor.form for factor in coefficient.denominator]
    if any(form is None or form.slopes[-1] > 2 for form in forms):
        return None
    return _BinomialTerm(
        rational(base), power, SageFractions(FRACTIONS, [slot]).to_sage(coefficient)
    )


@lru_cache(maxsize=2000)
def _pure(base: Any, power: int, inner: tuple[_BinomialTerm, ...], x: Any) -> Function:
    """The generating function of ``base^i * B(i)^power`` times the inner sum, from ``i = 1``."""
    a, b = (HALF, QQ(1)) if power > 0 else (QQ(1), HALF)  # B(i)^power is (a)_i/(b)_i
    weight = Z + b - 1 if power else FRACTIONS(1)
    if inner:
        source = _generating_function(_BinomialTerm(base, power, weight) * inner[0], inner[1:], x)
    else:
        source = {((), NO_ROOT): Z * (a if power else base / x)}
    if not power:
        return times(source, 1 / (1 - Z * base / x))
    return times(integrate(times(source, 1, b - 2, a - b)), 1, 1 - b, b - a - 1)


def _generating_function(
    outer: _BinomialTerm, inner: tuple[_BinomialTerm, ...], x: Any
) -> Function:
    pure = _pure(outer.base, outer.power, inner, x)
    fraction = outer.fraction
    terms: list[tuple[Any, Any]] = []
    for pole, highest in fraction.denominator().roots():
        divided = [pure]
        for _ in range(highest):
            divided.append(times(integrate(times(divided[-1], 1, -pole - 1)), 1, pole))
        for order in range(highest, 0, -1):
            coefficient = (fraction * (Z - pole) ** order)(pole)
            fraction -= coefficient / (Z - pole) ** order
            terms += times(divided[order], coefficient).items()
    for coefficient in (fraction.numerator() / fraction.denominator()[0]).list():
        terms += times(pure, coefficient).items()
        pure = times(derivative(pure), Z)
    return collect(terms)


def _constant_term(function: Function, x: Any) -> Period | None:
    """Split each path just before its end, and expand the last piece."""
    end, by_logarithm = Neighbourhood(x, -x), defaultdict(list)
    for (word, root), fraction in function.items():
        for cut in range(len(word) + 1):
            for logs, coefficient in end.finite_part(fraction, root, word[:cut]).items():
                by_logarithm[logs].append(
                    (word[cut:], coefficient * (-1) ** logs * factorial(logs))
                )
    total = Period.number(0)
    for logs, factor in zip(
        range(max(by_logarithm, default=-1) + 1), divergence_constants(Period.number(0))
    ):
        words = linear(
            lambda w: without_leading(w, BasicForm(NO_ROOT, x)), collect(by_logarithm[logs])
        )
        if (value := combined_periods(words, x)) is None:
            return None
        total += value * factor
    return total


def _grows_too_fast(letters: Sequence[_BinomialTerm]) -> bool:
    """Whether the sum may grow like ``n``, which would shift the constant term of the function."""
    for last in range(1, len(letters) + 1):
        bases = [prod(letter.base for letter in letters[first:last]) for first in range(last)]
        exponent = sum(letter.degree for letter in letters[:last]) + bases.count(1)
        if abs(bases[0]) > 1 or (bases[0] == 1 and exponent >= 1):
            return True
    return False


def binomial_sum(word: Word) -> Element | None:
    """The constant term of a word of this kind."""
    scale = word[0].term.monomial.bases.get(word[0].slot, ONE)
    is_generic = as_algebraic(scale) is None
    read = [_read(word[0], scale if is_generic else ONE), *map(_read, word[1:])]
    letters = [letter for letter in read if letter is not None]
    if len(letters) < len(word) or (not is_generic and _grows_too_fast(letters)):
        return None
    products = list(accumulate(letters, mul))
    bases = {product.base for product in products if product.power}
    if is_generic and not bases:  # odd denominators alone bring the root of the base
        bases = {products[0].base}
    if len(bases) != 1 or any(abs(product.power) > 1 for product in products):
        return None
    if products[-1].fraction.denominator().degree() > _HIGHEST_WEIGHT:
        return None
    [x] = bases
    function = _generating_function(letters[0], tuple(letters[1:]), x)
    if is_generic:
        return function_value(function, scale * as_coefficient(x))
    value = _constant_term(function, x)
    is_special = x in _ROOTS_OF_UNITY and all(abs(product.base) < 1 for product in products)
    # The conformal variable leads to tables of lower level, whose constants are shorter.
    is_long = is_special and (value is None or has_nested_sums(value))
    if is_long and (other := function_value(function, as_coefficient(x))) is not None:
        return other
    return None if value is None else period_element(value)
