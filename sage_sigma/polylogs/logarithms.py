"""
Logarithms of rational and quadratic numbers in a basis.

The basis holds the logarithms of the primes, ``pi``, and for each quadratic field those of its
fundamental unit and of one generator for each prime that splits.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from sage.rings.complex_mpfr import ComplexField
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from .atoms import PI, imaginary_unit
from .periods import Period

_LARGEST_HEIGHT = 10**12  # of a number that is factored
_LARGEST_RADICAND = 1000  # units and class numbers grow quickly with it
_COMPLEX = ComplexField(200)


def rational_log(number: Any) -> Period:
    """The logarithm of a positive rational number."""
    return Period.sum(Period.atom(("log", 1, p, 0)) * e for p, e in QQ(number).factor())


def _first_quadrant(number: Any) -> Any:
    """The one among the number, its conjugate and their negatives with positive coordinates."""
    return number.parent()([abs(coordinate) for coordinate in number.list()])


def _log_atom(number: Any) -> Period:
    return Period.atom(("log", QQ(number.parent().gen() ** 2), *number.list()))


def _numeric_log(number: Any) -> Any:
    x, y = number.list()
    return _COMPLEX(x + y * QQbar(QQ(number.parent().gen() ** 2)).sqrt()).log()


@cache
def _split_prime(field: Any, prime: Any) -> tuple[Any, Any, int] | None:
    """An ideal over the prime, a generator of its least principal power, and the exponent."""
    ideals = field.primes_above(prime)
    if len(ideals) == 1:
        return None
    order = next(h for h in range(1, field.class_number() + 1) if (ideals[0] ** h).is_principal())
    generator = _first_quadrant((ideals[0] ** order).gens_reduced()[0])
    return next(ideal for ideal in ideals if generator in ideal), generator, order


def _quadratic_log(number: Any) -> Period:
    """The logarithm of an irrational number that is not negative."""
    field, norm = number.parent(), abs(number.norm())
    result = rational_log(norm) * QQ((1, 2))
    rest = _numeric_log(number) - _COMPLEX(norm).log() / 2
    for prime in (norm.numerator() * number.denominator()).prime_divisors():
        if split := _split_prime(field, prime):
            ideal, generator, order = split
            excess = QQ(number.valuation(ideal) - number.galois_conjugate().valuation(ideal))
            result += _log_atom(generator) * (excess / order) - rational_log(prime) * (excess / 2)
            rest -= (_numeric_log(generator) / order - _COMPLEX(prime).log() / 2) * excess
    # The exponential of this multiple of the rest is a unit, so rounding is exact.
    scale = 24 * field.class_number()
    if field.discriminant() < 0:
        turns = (rest.imag() / _COMPLEX.pi().real() * scale).round() / scale
        return result + PI * (imaginary_unit() * turns)
    unit = _first_quadrant(field.units()[0])
    return result + _log_atom(unit) * ((rest / _numeric_log(unit) * scale).real().round() / scale)


def quadratic_coordinates(number: Any) -> tuple[Any, Any, Any] | None:
    """``(d, x, y)`` with ``number = x + y*sqrt(d)``, if there are such of moderate size."""
    number = QQbar(number)
    minimal = number.minpoly()
    if minimal.degree() > 2 or max(c.height() for c in minimal) > _LARGEST_HEIGHT:
        return None
    if minimal.degree() == 1:
        return QQ(1), -minimal[0], QQ(0)
    radicand, x = minimal.discriminant().squarefree_part(), -minimal[1] / 2
    if abs(radicand) > _LARGEST_RADICAND:
        return None
    return radicand, x, QQ((number - x) / QQbar(radicand).sqrt())


def algebraic_log(number: Any) -> Period | None:
    """The logarithm of a number off the negative axis; ``None`` if it is too complicated."""
    coordinates = quadratic_coordinates(number)
    if coordinates is None:
        return None
    radicand, x, y = coordinates
    return _quadratic_log(QuadraticField(radicand)([x, y])) if y else rational_log(x)
