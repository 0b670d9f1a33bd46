"""
The special functions that are hypergeometric series.

Each function is given by the series that defines it. All its contiguous relatives, with any
polynomial weight and any start, follow from ``contiguity``.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import Any, NamedTuple

from sage.functions.hyperbolic import arcsinh, cosh, sinh
from sage.functions.trig import arcsin, arctan, cos, sin
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...notation.construction import as_integer, as_rational, multiply_all
from ...notation.vocabulary import call_named
from ...translation.written_form import as_power, factors_of
from .contiguity import PochhammerSeries
from .fractions import PI, NotOfThisKind, SeriesField, as_number, as_whole, is_pole, square_root

_HALF = QQ((1, 2))


class NamedSeries(NamedTuple):
    series: PochhammerSeries
    value: Expression


Definition = tuple[Sequence[Any], Sequence[Any], Expression]  # upper, lower, and the value


def _call(name: str, *arguments: Any) -> Expression:
    return call_named(name, [*map(SR, arguments)])


def _positive(expr: Expression) -> Expression:
    return -expr if str(expr).startswith("-") else expr


def signed_root(square: Expression) -> tuple[bool, Expression]:
    """Whether the square is written with a minus sign, and some root of the rest."""
    is_negative = str(square).startswith("-")
    powers = [as_power(factor) for factor in factors_of(-square if is_negative else square)]
    halves = [(as_integer(e) or 0) // 2 * ((as_integer(e) or 0) % 2 == 0) for _, e in powers]
    outside = multiply_all([base**half for (base, _), half in zip(powers, halves)])
    inside = multiply_all([base**e for (base, e), half in zip(powers, halves) if not half])
    return is_negative, outside * square_root(inside)


def _bessel(series: PochhammerSeries, field: SeriesField, z: Expression) -> Iterator[Definition]:
    is_negative, w = signed_root(z)
    b = series.lower[0] - series.lower[1] + 1
    if as_whole(b) is None and w.denominator().variables():  # Sage changes the branch of (1/x)^b
        return
    for c in (b, b + 1):
        order = field.expanded(c - 1)
        value = _call("bessel_J" if is_negative else "bessel_I", order, 2 * w)
        yield [], [c, 1], _call("gamma", order + 1) * value / w**order


def _error_function(z: Expression) -> Iterator[Definition]:
    is_negative, w = signed_root(z)
    integral = PI.sqrt() / (2 * w)
    yield [_HALF], [1 + _HALF, 1], integral * _call("erf" if is_negative else "erfi", w)
    yield [_HALF], [_HALF, 1], _call("exp", z)
    yield (
        [1],
        [1 + _HALF, 1],
        integral * _call("exp", z) * _call("erfi" if is_negative else "erf", w),
    )


def _elliptic(z: Expression) -> Iterator[Definition]:
    yield [_HALF, _HALF], [1, 1], 2 * _call("elliptic_kc", z) / PI
    yield [-_HALF, _HALF], [1, 1], 2 * _call("elliptic_ec", z) / PI


def _multiple_angles(a: Any, field: SeriesField, z: Expression) -> Iterator[Definition]:
    """The algebraic functions that Chebyshev's polynomials are special cases of."""
    (is_negative, w), n, root = signed_root(z), field.expanded(2 * a), square_root(1 - z)
    wave, angle = (cosh, arcsinh(w)) if is_negative else (cos, arcsin(w))
    yield [a, -a], [_HALF, 1], wave(_positive(n) * angle)
    yield [a, 1 - a], [_HALF, 1], wave(_positive(n - 1) * angle) / root
    if 2 * a != 1:
        m = _positive(n - 1)
        yield [a, 1 - a], [1 + _HALF, 1], (sinh if is_negative else sin)(m * angle) / (m * w)
    for b, m in ((a, n), (a + _HALF, n + 1)):
        if is_negative:
            yield [b, b + _HALF], [_HALF, 1], cos(m * arctan(w)) / (1 - z) ** (m / 2)
        else:
            yield [b, b + _HALF], [_HALF, 1], ((1 + w) ** -m + (1 - w) ** -m) / 2
    yield [a, a + _HALF], [2 * a + 1, 1], 2**n * (1 + root) ** -n
    yield [a, a + _HALF], [2 * a, 1], 2 ** (n - 1) * (1 + root) ** (1 - n) / root


def _definitions(series: PochhammerSeries, field: SeriesField) -> Iterator[Definition]:
    z, shape = field.expanded(series.base), (len(series.upper), len(series.lower))
    if shape == (0, 2):
        yield from _bessel(series, field, z)
    elif shape == (1, 2):
        yield from _error_function(z)
    elif shape == (2, 2) and as_rational(z) != 1:
        yield from _elliptic(z)
        for a in series.upper:
            number = as_number(a)
            yield from _multiple_angles(a if number is None else a - number.floor(), field, z)


def _aligned(values: Sequence[Any], model: Sequence[Any]) -> tuple[Any, ...] | None:
    """The values in an order in which they differ from the model by integers."""
    orders = permutations([model[0].parent()(x) for x in values]) if model else [()]
    return next(
        (x for x in orders if all(as_whole(a - b) is not None for a, b in zip(x, model))), None
    )


def named_relatives(series: PochhammerSeries, field: SeriesField) -> list[NamedSeries]:
    """The series with a name that are contiguous to this one, which has a factorial."""
    found = []
    for upper, lower, value in _definitions(series, field):
        above, below = _aligned(upper, series.upper), _aligned(lower, series.lower)
        if above is not None and below is not None:
            found.append(
                NamedSeries(PochhammerSeries(above, below, series.base, series.weight**0), value)
            )
    return [named for named in found if named.series.is_regular]


def as_hypergeometric(series: PochhammerSeries, field: SeriesField) -> Expression:
    """Sage's function, for a series whose weight has linear factors only."""
    upper, lower = list(series.upper), list(series.lower)
    for offset, count in field.offsets(series.weight(field.field(field.index)), field.index):
        upper, lower = upper + [offset + 1] * count, lower + [offset] * count
    if any(map(is_pole, upper + lower)):
        raise NotOfThisKind
    if 1 in lower:
        lower.remove(1)
    else:
        upper.append(1)
    lists = [tuple(sorted(map(field.expanded, values), key=str)) for values in (upper, lower)]
    function = call_named("hypergeometric", [*lists, field.expanded(series.base)])
    return field.factored(series.weight[0]) * function
