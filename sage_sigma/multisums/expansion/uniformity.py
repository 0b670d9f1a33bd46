"""
Whether a summand may be expanded under an infinite sum.

It may if its sum converges for all small values of the expansion parameter, which the
asymptotic expansion of the exact summand shows. Terms like ``x^(-1-ep)`` converge on one side
of zero only; they are taken out as the difference of an element that tends to zero.
In a continuation, so are terms like ``x^(2-ep)``, whose sums converge only farther out.
"""

from __future__ import annotations

from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...errors import DivergentSumError, UnsupportedError
from ...harmonic.asymptotics import is_unreduced
from ...harmonic.formal_series import Growth, summed_growth
from ...rings.constants import as_algebraic, gamma_value
from ...rings.elements import Element, take_word
from ...rings.products import factorial, rising
from ...rings.s_sums import Index, s_sum
from ...rings.shifts import shift
from ..definite.closing import resolve
from ..infinity import Scale, lasting_parts
from ..regions import Assumption, Region
from .laurent import fraction_taylor

_REFUSAL = "the expansion is not uniform under the infinite sum"


def _check_denominators(summand: Element, slot: int, symbol: int) -> None:
    """Refuse poles like that of ``1/(ep*x + 1)``, which come in from infinity."""
    factors = {}
    for term, words in summand:
        for part in (term, *(letter.term for letter in take_word(words, slot)[0])):
            factors.update(part.coefficient.denominator)
    for factor in factors:
        if {slot, symbol} <= factor.slots:
            leading = RationalFunction(factor.polynomial).coefficients(slot)[-1]
            if leading.depends_on(symbol) and not leading.substitute(symbol, ZERO).as_fraction():
                raise UnsupportedError(_REFUSAL)


def _at_zero(growth: Growth, symbol: int) -> Growth:
    """The growth of the partial sums when the expansion parameter is zero."""
    base, exponent = (
        fraction_taylor(part, symbol, 1)[0] for part in (growth.base, growth.exponent)
    )
    if base != growth.base and not growth.factorials:
        number = as_algebraic(base)
        if not base or (number is not None and abs(number) == 1):
            raise UnsupportedError(_REFUSAL)
    return summed_growth(Growth(base, growth.factorials, exponent))


def slow_part(
    summand: Element, slot: int, symbol: int, is_continued: bool = False
) -> tuple[Element, Region]:
    """
    An element ``T`` that tends to zero, such that ``summand - (T(x) - T(x-1))`` has a sum that
    converges uniformly, and the conditions for both.
    """
    _check_denominators(summand, slot, symbol)
    primitive, region, x = Element.of(0), Region(), Form.variable(slot)
    directions = set()
    while True:
        rest = summand - primitive + shift(primitive, slot, -1)
        parts, conditions = lasting_parts(rest, slot, lambda growth: _at_zero(growth, symbol))
        closed = {key: resolve(part) for key, part in parts.items()}
        region.include(Region(conditions, *(part.region for part in closed.values())))
        lasting = {key: part.element for key, part in closed.items() if part}
        if not lasting:
            return primitive, region
        if any(map(is_unreduced, lasting.values())):
            raise UnsupportedError(_REFUSAL)
        directions |= {_direction(key, symbol, is_continued) for key in lasting}
        if len(directions) > 1:
            raise DivergentSumError("the sum diverges on both sides of the expansion point")
        key = max(lasting, key=lambda key: (_power(key, symbol)[0].as_fraction() or 0, key.logs))
        exponent = key.growth.exponent + 1
        region.assumptions[Assumption("negative", exponent)] = None
        leading = gamma_value(exponent + 1) * rising(exponent + 1, x) / factorial(x)
        logs = s_sum((Index(1, 0, 1, ONE),), slot) ** key.logs
        primitive += lasting[key] * logs * leading * exponent.inverse()


def _power(scale: Scale, symbol: int) -> list[RationalFunction]:
    """The exponent of the partial sums at zero, and its slope."""
    return fraction_taylor(summed_growth(scale.growth).exponent, symbol, 2)


def _direction(scale: Scale, symbol: int, is_continued: bool) -> bool:
    """On which side of zero a lasting term has a convergent sum."""
    growth, (value, slope) = scale.growth, _power(scale, symbol)
    if is_continued and scale.is_exact:
        raise UnsupportedError("a sum is continued only if its terms grow like fixed powers")
    if scale.is_exact or not growth.exponent.depends_on(symbol):
        raise DivergentSumError("the sum diverges near the expansion point")
    if value and not is_continued:
        raise DivergentSumError(
            "the sum diverges near the expansion point; regularize=True would continue it there"
        )
    rate = slope.as_fraction()
    if not growth.is_power or not rate:
        raise UnsupportedError(_REFUSAL)
    return rate < 0
