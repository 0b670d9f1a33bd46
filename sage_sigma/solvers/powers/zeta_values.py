"""
The constant term of a sum of ``b^k * (k + c)^(-s) * log(k + c)^m`` up to a large ``N``.

If a series converges, its value is the sum of the constant terms of its parts, whether or not those
converge. The logarithms come from a Taylor series in ``s``.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.arith.misc import bernoulli, factorial
from sage.functions.gamma import gamma, psi1
from sage.functions.log import exp, function_log, polylog
from sage.functions.transcendental import hurwitz_zeta, stieltjes, zeta, zetaderiv
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...errors import UnsupportedError
from ...limits import limits
from ...notation.construction import add_all, as_integer, as_rational, multiply_all
from ...notation.construction import rising_product as rising
from ...notation.functions import Sum
from ...notation.vocabulary import CONSTANTS
from .growth import PowerTerm

_STEP = SR.symbol("exponent_step")


class NoZetaValue(Exception):
    """The term is no multiple of a known derivative of Hurwitz's function."""


def _power(base: Expression, s: Expression) -> Expression:
    """``base^-(s + step)``."""
    return base**-s * exp(-_STEP * function_log(base))


def _riemann(s: Expression, order: int) -> Expression:
    """The Laurent series of the zeta function at ``s``, up to this order."""
    if as_integer(s) == 1:
        terms = (stieltjes(i) * (-_STEP) ** i / factorial(i) for i in range(order + 1))
        return add_all([1 / _STEP, *terms])
    values = [zeta(s), *(zetaderiv(i, s, hold=True) for i in range(1, order + 1))]
    if s.is_trivial_zero() and order:
        values[1] = -(function_log(SR(2)) + function_log(CONSTANTS["pi"])) / 2
    return add_all([value * _STEP**i / factorial(i) for i, value in enumerate(values)])


def _hurwitz(s: Expression, start: Expression, order: int, least: Expression) -> Expression:
    """The same for Hurwitz's function, through that at 1, at 1/2 or at the ``least`` start."""
    number = as_rational(start)
    first = least if number is None else SR(number - number.ceil() + 1)
    count = as_integer(start - first)
    first, count = (start, 0) if count is None else (first, count)
    limits.check("shift_distance", count, "the first index of a series")
    head = add_all([_power(first + i, s) for i in range(count)])
    if as_integer(1 / first) in (1, 2):
        return (1 if as_integer(first) else _power(first, s) - 1) * _riemann(s, order) - head
    if order == 1 and s.is_trivial_zero() and number is not None:
        slope = function_log(gamma(first)) + _riemann(s, 1).coefficient(_STEP, 1)
        return SR(1) / 2 - first + slope * _STEP - head
    if order:
        raise NoZetaValue
    return (1 / _STEP - psi1(first) if as_integer(s) == 1 else hurwitz_zeta(s, first)) - head


def _tail_constant(degree: int, offset: Expression) -> Expression:
    """The term in ``N^0`` of the Euler-Maclaurin series for ``(N + offset)^degree``."""
    s = _STEP - degree
    parts = {degree + 1: 1 / (1 - s), degree: SR(1) / 2}
    for j in range(2, degree + 2, 2):
        parts[degree + 1 - j] = -bernoulli(j) / factorial(j) * rising(s, j - 1)
    powers = {p: offset**p if p else SR.one() for p in parts}
    return add_all([c * rising(1 - _STEP, p) / factorial(p) * powers[p] for p, c in parts.items()])


def _generating(
    base: Expression,
    s: Expression,
    order: int,
    first: Expression,
    offset: Expression,
    least: Expression,
) -> Expression:
    """The constant term without logarithms, as a series in the exponent."""
    start, degree = first + offset, as_integer(-s)
    if as_integer(base) == 1:
        tail = SR(0) if degree is None or degree < 0 else _tail_constant(degree, offset)
        return _hurwitz(s, start, order, least) + tail
    if as_integer(base) == -1:
        even, odd = (_hurwitz(s, (start + i) / 2, order, least / 2) for i in (0, 1))
        return base**first * _power(SR(2), s) * (even - odd)
    if order or (count := as_integer(start)) is None:
        raise NoZetaValue
    limits.check("shift_distance", count, "the first index of a series")
    head = add_all([base**i * SR(i) ** -s for i in range(1, count)])
    return base**-offset * (polylog(s, base, hold=True) - head)


def _center(term: PowerTerm, index: Expression, first: Expression) -> tuple[Expression, Expression]:
    """The one linear factor that is no part of a polynomial, and its exponent."""
    special = {text for text, (_, e) in term.powers.items() if (as_integer(e) or -1) < 0}
    texts = special | term.logs.keys()
    if not texts:
        factor = index - first + 1
        return factor, term.powers.get(str(factor), (factor, SR(0)))[1]
    factor, _ = (term.powers | term.logs)[text := min(texts)]
    if len(texts) > 1 or as_integer(factor.degree(index)) != 1:
        raise NoZetaValue
    return factor, term.powers.get(text, (factor, SR(0)))[1]


def _constant_term(
    term: PowerTerm, index: Expression, first: Expression, offsets: Sequence[Expression]
) -> Expression:
    factor, exponent = _center(term, index, first)
    offset, order = factor - index, sum(int(e) for _, e in term.logs.values())
    if order < 0 or (as_rational(first + offset) or 0) < 0:
        raise NoZetaValue
    gaps = [gap for x in offsets if (gap := as_integer(x - offset)) is not None]
    least = first + offset + min([0, *gaps])
    others = multiply_all([x**e for text, (x, e) in term.powers.items() if text != str(factor)])
    total = add_all(
        [
            c * _generating(term.base, -exponent - p, order, first, offset, least)
            for c, p in others.subs({index: index - offset}).expand().coefficients(index)
        ]
    )
    series = (total * _STEP).expand().series(_STEP == 0, order + 2).truncate().expand()
    return term.scale * series.coefficient(_STEP, order + 1) * (-1) ** order * factorial(order)


def series_value(
    terms: Sequence[PowerTerm], index: Expression, first: Expression
) -> Expression | None:
    """The value of a convergent series, if it is known. Its rational parts may be left as sums."""
    parts, offsets = [], [x - index for t in terms for x, _ in (t.powers | t.logs).values()]
    for term in terms:
        is_rational = not term.logs and all(as_integer(e) for _, e in term.powers.values())
        if is_rational and (as_integer(term.degree(index)) or 0) < -(as_integer(term.base) == 1):
            parts.append(Sum(term.expression(index), index, first, CONSTANTS["oo"]))
            continue
        try:
            parts.append(_constant_term(term, index, first, offsets))
        except NoZetaValue:
            return None
        except (ArithmeticError, RuntimeError, ValueError):
            raise UnsupportedError("the series starts at a zero of a power") from None
    return add_all(parts)
