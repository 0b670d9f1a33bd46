"""
The constant term ``H(s, q)`` of the sum of ``1/(i + q)^s`` from ``i = 0``, for rational ``q > 0``.

It is ``(-1)^s * psi(s - 1, q) / (s - 1)!``, less ``euler_gamma`` for ``s = 1``. The reflection and
multiplication formulas are solved for one denominator after the other.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import factorial, gcd, lcm
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from .atoms import EULER_GAMMA, PI, imaginary_unit, rational, root_of_unity, zeta_value
from .logarithms import algebraic_log, rational_log
from .periods import Elimination, Period

_LARGEST_DENOMINATOR = 120
# Reflection brings in cot(pi*q), and is used where that is of degree at most four.
_REFLECTED = (16, 20, 24)
# Gauss's digamma theorem is used where it needs only sqrt(2) or sqrt(3).
_IN_LOGARITHMS = (8, 12)


def hurwitz(weight: int, offset: Fraction) -> Period:
    if offset > 1:
        return hurwitz(weight, offset - 1) - Period.number(rational(offset - 1) ** -weight)
    if offset == 1:
        return zeta_value(weight) if weight > 1 else Period.number(0)
    if weight == 1 and offset.denominator in _IN_LOGARITHMS:
        return _gauss_digamma(offset)
    return _through_psi(weight, offset, _solved(weight, offset.denominator))


def _through_psi(weight: int, offset: Fraction, psi: Elimination) -> Period:
    value = psi.value(("psi", weight - 1, offset)) * QQ(((-1) ** weight, factorial(weight - 1)))
    return value - EULER_GAMMA if weight == 1 else value


def _cotangent(offset: Fraction) -> Any:
    root = root_of_unity(Fraction(1, lcm(4, offset.denominator)))
    order = root.multiplicative_order()
    power = root ** int(order * rational(offset))
    return (power + 1) / (power - 1) * imaginary_unit()


def _two_sided_sum(weight: int, offset: Fraction) -> Period:
    """The sum of ``1/(i + q)^s`` over all integers, from the derivatives of ``pi*cot(pi*q)``."""
    polynomial = cotangent = QQ["cotangent"].gen()
    for order in range(1, weight):
        polynomial = polynomial.derivative() * (1 + cotangent**2) / order
    return PI**weight * polynomial(_cotangent(offset))


def log_chord(turn: Fraction) -> Period:
    """``log|1 - exp(2*pi*I*turn)|``, where the cosine of that angle is at most quadratic."""
    square = algebraic_log(2 - root_of_unity(turn) - root_of_unity(-turn))
    assert square is not None
    return square * QQ((1, 2))


def _gauss_digamma(offset: Fraction) -> Period:
    level = offset.denominator
    logs = (log_chord(Fraction(k, level)) * root_of_unity(k * offset) for k in range(1, level))
    return rational_log(level) + _two_sided_sum(1, offset) * QQ((1, 2)) - Period.sum(logs)


def _relations(weight: int, offsets: list[Fraction], psi: Elimination) -> Iterator[Period]:
    denominator = offsets[0].denominator

    def value(q: Fraction) -> Period:
        return _through_psi(weight, q, psi) if q.denominator == denominator else hurwitz(weight, q)

    for prime in map(int, ZZ(denominator).prime_divisors()):
        for q in sorted({offset * prime % 1 or Fraction(1) for offset in offsets}):
            whole = value(q) + rational_log(prime) if weight == 1 else value(q)
            yield Period.sum(value((q + k) / prime) for k in range(prime)) - whole * prime**weight
    if any(multiple % denominator == 0 for multiple in _REFLECTED):
        for q in offsets:
            yield value(q) + value(1 - q) * (-1) ** weight - _two_sided_sum(weight, q)
    if (weight, denominator) == (2, 4):  # the definition of Catalan's constant
        yield value(offsets[0]) - value(offsets[1]) - Period.atom(("catalan",)) * 16


@cache
def _solved(weight: int, denominator: int) -> Elimination:
    if denominator > _LARGEST_DENOMINATOR:
        return Elimination([])
    offsets = [Fraction(p, denominator) for p in range(denominator) if gcd(p, denominator) == 1]
    psi = Elimination(("psi", weight - 1, q) for q in reversed(offsets))
    for relation in _relations(weight, offsets, psi):
        psi.add(relation)
    return psi
