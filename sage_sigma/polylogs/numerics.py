"""
Numerical values of iterated integrals, by Taylor series along a path from 0 to 1.

A letter on the path is passed below, so that ``G(a; z)`` is ``log(1 - z/a)`` and
``G(0, a; z)`` is ``-polylog(2, z/a)`` with Sage's values on their cuts too.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, count
from math import ceil, factorial, log
from operator import floordiv
from typing import Any

from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer import Integer
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField

from ..arithmetic.flint_types import acb, arb, ctx
from ..arithmetic.number_field import flint_rational
from ..errors import PoleError
from .words import Letters, leading_run, without_trailing

GUARD_BITS = 20
UNIT_BALL = acb(arb(0, 1), arb(0, 1))

_REACH, _LAST_REACH = 0.45, 0.65  # of a step, in units of the radius of convergence
_NOISE_BITS = 12  # that rounding may spoil

_Fixed = tuple[int, int]  # the real and imaginary part in fixed point
_FixedSeries = tuple[list[int], ...]


def to_ball(number: Any, bits: int) -> Any:
    """A ball of radius zero at a Sage or Python number, rounded to at least this many bits."""
    if isinstance(number, int | Integer | Rational):
        with ctx.workprec(bits):
            return acb(flint_rational(QQ(number))).mid()
    if isinstance(number, float | complex):
        return acb(number)
    number = ComplexField(bits)(number)
    parts = (part.sign_mantissa_exponent() for part in (number.real(), number.imag()))
    return acb(*(arb((int(sign * mantissa), int(shift))) for sign, mantissa, shift in parts))


def _from_ball(ball: Any, bits: int) -> Any:
    """The midpoint, and zero for a part of which no digit is known."""
    real = RealField(bits)
    parts = ((0, 0) if x.contains(0) else x.mid().man_exp() for x in (ball.real, ball.imag))
    value = ComplexField(bits)(*(real(int(m)) * real(2) ** int(e) for m, e in parts))
    return value if value.imag() else value.real()


def to_precision(compute: Callable[[int], Any], bits: int) -> Any:
    """
    The ball ``compute(precision)`` as a Sage number, with the precision raised until ``bits``
    bits are right. What cancels to far more bits than that is taken as zero.
    """
    for precision in (bits + GUARD_BITS, 2 * bits + 60, 4 * bits + 200, 8 * bits + 600):
        with ctx.workprec(precision + GUARD_BITS):
            ball = compute(precision)
            if ball.rel_accuracy_bits() > bits:
                break
    if not ball.is_finite():
        raise PoleError("the point is a pole, or too close to one")
    return _from_ball(ball, bits)


def _fixed(ball: Any, bits: int) -> _Fixed:
    """The midpoint in units of ``2^-bits``."""
    parts = (
        (int(m), int(e) + bits) for m, e in (x.mid().man_exp() for x in (ball.real, ball.imag))
    )
    real, imaginary = (m << shift if shift > 0 else m >> -shift for m, shift in parts)
    return real, imaginary


def _integrated(series: _FixedSeries, ratio: _Fixed | None, bits: int) -> _FixedSeries:
    """The integral of a series in ``s`` over ``s - 1/ratio``, or over ``s``, from 0."""
    real, imaginary = series
    if ratio is None:
        return tuple([0, *map(floordiv, part[1:], count(1))] for part in series)
    (a, b), u, v = ratio, 0, 0
    us, vs = [0], [0]
    if not b and not any(imaginary):
        us += [(u := (u - c) * a >> bits) // k for k, c in enumerate(real[:-1], 1)]
        return us, [0] * len(us)
    for k, c, d in zip(range(1, len(real)), real, imaginary):
        u, v = u - c, v - d
        u, v = (u * a - v * b) >> bits, (u * b + v * a) >> bits
        us.append(u // k)
        vs.append(v // k)
    return us, vs


def _step(letters: Sequence[Any], values: list[_Fixed], here: Any, there: Any, bits: int) -> None:
    """Move the values of the tails of a word; at 0 they vanish, so a letter there is no pole."""
    ratios = [None if a == here else (there - here) / (a - here) for a in letters]
    rate = max(float(abs(ratio).log()) for ratio in ratios if ratio is not None)
    terms = ceil((bits + len(letters)) * log(2) / -rate) + len(letters)
    series: _FixedSeries = [1 << bits] + [0] * terms, [0] * (terms + 1)
    for place, ratio in reversed([*enumerate(ratios)]):
        real, imaginary = series = _integrated(
            series, None if ratio is None else _fixed(ratio, bits), bits
        )
        real[0], imaginary[0] = values[place]
        values[place] = sum(real), sum(imaginary)


def _tails(letters: Sequence[Any], corners: Sequence[Any], bits: int) -> list[Any]:
    """``G`` of each tail of a word that does not end in 0, along a polygon from 0."""
    # Each far letter makes the value smaller, and fixed-point numbers must make up for that.
    bits += sum(max(0, int(float(abs(a).log()) * 1.45)) for a in letters if a != 0) + _NOISE_BITS
    values, here, largest = [(0, 0)] * len(letters), acb(0), 1 << bits
    with ctx.workprec(max(ctx.prec, bits)):
        for corner in corners:
            while here is not corner:
                radius = min(abs(a - here).mid() for a in letters if a != here)
                distance, there = abs(corner - here).mid(), corner
                if distance > radius * _LAST_REACH:
                    there = (here + (corner - here) * (radius * _REACH / distance)).mid()
                _step(letters, values, here, there, bits)
                here, largest = there, max(largest, *map(abs, chain(*values)))
        error = UNIT_BALL * arb((largest, _NOISE_BITS - 2 * bits))
        return [*(acb(*(arb((x, -bits)) for x in value)) + error for value in values), acb(1)]


def _detour(letters: Sequence[Any]) -> Any:
    """A point below the middle of the path, such that no letter lies in the triangle."""
    below = (a for a in letters if a.imag < 0 < a.real < 1)
    slopes = [arb(1), *((-a.imag / min(a.real, 1 - a.real) / 2).mid() for a in below)]
    is_blocked = any(a.imag == 0 and 0 < a.real < 1 for a in letters)
    return acb(0.5, (-min(slopes) / 2).mid() if is_blocked else 0)


def _at_one(letters: Sequence[Any], bits: int) -> Any:
    """A word that neither starts with 1 nor ends in 0."""
    middle = _detour(letters)
    if not any(a == 1 for a in letters):
        return _tails(letters, [middle, acb(1)] if middle.imag != 0 else [acb(1)], bits)[0]
    forward = _tails(letters, [middle], bits)
    mirrored = {id(a): (1 - a).mid() for a in letters}
    backward = _tails([mirrored[id(a)] for a in reversed(letters)], [(1 - middle).mid()], bits)
    return sum((-1) ** k * a * b for k, (a, b) in enumerate(zip(forward, reversed(backward))))


def _scaled(letter: Any, argument: Any, noise: Any) -> Any:
    """The quotient, moved onto the path or its end if only rounding keeps it from there."""
    quotient = (letter / argument).mid()
    if abs(quotient - 1) < noise:
        return acb(1)
    cross = letter.imag * argument.real, letter.real * argument.imag
    return acb(quotient.real) if abs(cross[0] - cross[1]) < noise * abs(cross[0]) else quotient


def without_logarithms(word: Letters, zero: Any) -> Iterator[tuple[int, Letters, Any]]:
    """Triples of a power of ``log(z)``, a word that does not end in 0, and a rational factor."""
    for power in range(leading_run(word[::-1], zero) + 1):
        for rest, times in without_trailing(word[: len(word) - power], zero).items():
            yield power, rest, QQ((times, factorial(power)))


def goncharov(numbers: Callable[[int], Sequence[Any]], bits: int) -> Any:
    """
    ``G(a1, ..., an; z)``, where ``numbers(precision)`` gives balls for the letters and ``z``.

    EXAMPLES::

        sage: from sage_sigma.polylogs.numerics import goncharov, to_ball
        sage: goncharov(lambda precision: [to_ball(a, precision) for a in (0, 1, 1, 1)], 60r)
        1.2020569031595943
    """

    def compute(precision: int) -> Any:
        # A letter close to the path must keep the digits of its distance.
        with ctx.workprec(2 * precision):
            *letters, argument = numbers(2 * precision)
            noise = arb(2) ** (8 - 2 * precision)
            points = [acb(0), *(_scaled(a, argument, noise) for a in letters)]
            word = tuple(map(points.index, points[1:]))
            gaps = [abs(points[a] - 1) for a in word if points[a] != 1]
            gaps += [abs(a.imag) for a in points if a.imag != 0 and 0 < a.real < 1]
            extra = max([0, *(int(-float(gap.log()) * 1.5) for gap in gaps)])
        if points[word[0]] == 1 and (any(word[1:]) or len(word) == 1 or argument != 1):
            return acb("nan")  # more precision may tell the argument from the first letter
        with ctx.workprec(precision + extra + GUARD_BITS):
            total = acb(0)
            for power, rest, c in without_logarithms(word, 0):
                if not power or argument != 1:
                    value = _at_one([points[a] for a in rest], precision) if rest else 1
                    total += argument.log() ** power * value * flint_rational(c)
            return total

    return to_precision(compute, bits)
