"""
Iterated integrals whose singular points a Möbius map sends to 0, infinity and roots of unity.

Only maps that keep the image of the path inside the unit disc are used. The path then deforms
into a ray to the centre, a turn around it, and a ray outwards, and the tables hold the rays.
"""

from __future__ import annotations

from cmath import exp, phase, pi
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from math import factorial
from typing import Any, NamedTuple

from sage.rings.complex_double import CDF
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from .atoms import PI, imaginary_unit, over_qqbar, root_of_unity
from .names import in_names
from .periods import Period
from .relations import ORIGIN, UNITY, RootWord
from .tables import HIGHEST_WEIGHT, combination_value
from .words import Combination, collect, concatenations, linear, without_leading, without_trailing

INFINITY = -2  # as a letter it stands for the zero form

_TOLERANCE = 1e-9
_ProjectivePoint = tuple[Any, Any]  # homogeneous coordinates
_Entries = tuple[Any, Any, Any, Any]


class _MoebiusMap(NamedTuple):
    level: int
    images: list[int]  # the letters of the points, of which the first two are 0 and 1
    half_turns: Any  # the angle that the path sweeps around the centre, over pi


def _to_standard(zero: _ProjectivePoint, pole: _ProjectivePoint, one: _ProjectivePoint) -> _Entries:
    """The map that sends three points to 0, infinity and 1."""
    above, below = one[0] * pole[1] - one[1] * pole[0], one[0] * zero[1] - one[1] * zero[0]
    return above * zero[1], -above * zero[0], below * pole[1], -below * pole[0]


def _map_between(sources: list[_ProjectivePoint], targets: list[_ProjectivePoint]) -> _Entries:
    a, b, c, d = _to_standard(*sources[:3])
    e, f, g, h = _to_standard(*targets[:3])
    return h * a - f * c, h * b - f * d, e * c - g * a, e * d - g * b


def _apply(matrix: _Entries, point: _ProjectivePoint) -> _ProjectivePoint:
    a, b, c, d = matrix
    return a * point[0] + b * point[1], c * point[0] + d * point[1]


def _target(letter: int, root: Any) -> _ProjectivePoint:
    return (1, 0) if letter == INFINITY else (0, 1) if letter == ORIGIN else (root**letter, 1)


def _nearest_letter(point: _ProjectivePoint, level: int) -> int | None:
    x, y = point
    if min(abs(x), abs(y)) < _TOLERANCE * max(abs(x), abs(y)):
        return ORIGIN if abs(x) < abs(y) else INFINITY
    letter = round(phase(x / y) * level / (2 * pi)) % level
    return letter if abs(x / y - exp(2j * pi * letter / level)) < _TOLERANCE else None


def _stays_in_disc(matrix: _Entries) -> bool:
    """An arc with one end on the circle crosses it at most once more, so its ends tell."""
    ends = (_apply(matrix, (t, 1)) for t in (1e-4, 1 - 1e-4))
    return all(abs(x) <= abs(y) * (1 + _TOLERANCE) for x, y in ends)


def _half_turns(matrix: _Entries, level: int) -> Any:
    a, b, c, d = matrix
    return QQ((2 * round((phase(1 + a / b) - phase(1 + c / d)) * level / (2 * pi)), level))


def _approximate_maps(points: list[_ProjectivePoint], level: int) -> Iterator[_MoebiusMap]:
    root = exp(2j * pi / level)
    ends = [(ORIGIN, UNITY), (UNITY, ORIGIN), *((UNITY, end) for end in range(1, level))]
    for start, end in ends:
        for third in sorted(set(range(INFINITY, level)) - {start, end}):
            matrix = _map_between(points, [_target(a, root) for a in (start, end, third)])
            images = [_nearest_letter(_apply(matrix, point), level) for point in points]
            if None not in images and _stays_in_disc(matrix):
                turns = 0 if ORIGIN in (start, end) else _half_turns(matrix, level)
                yield _MoebiusMap(level, [a for a in images if a is not None], turns)


def _is_exact(moebius: _MoebiusMap, points: tuple[_ProjectivePoint, ...]) -> bool:
    root = QQbar(root_of_unity(Fraction(1, moebius.level)))
    targets = [_target(letter, root) for letter in moebius.images]
    matrix = _map_between(list(points), targets)
    images = (_apply(matrix, point) for point in points[3:])
    return all(x * v == y * u for (x, y), (u, v) in zip(images, targets[3:]))


@lru_cache(maxsize=2000)
def _find_map(points: tuple[_ProjectivePoint, ...], level: int) -> _MoebiusMap | None:
    rounded = [(complex(CDF(x)), y) for x, y in points]
    if any(x and not 1e-6 < min(abs(x), abs(x - 1) or 1) <= abs(x) < 1e6 for x, _ in points[2:]):
        return None
    return next((c for c in _approximate_maps(rounded, level) if _is_exact(c, points)), None)


def _along_ray(combination: Combination, end: int, level: int) -> Period:
    """The integral from the centre to a root of unity, regularised at both ends."""
    turned = {
        tuple(a if a == ORIGIN else (a - end) % level for a in word): c
        for word, c in combination.items()
    }
    inner = linear(lambda word: without_trailing(word, ORIGIN), turned)
    return combination_value(linear(lambda word: without_leading(word, UNITY), inner), level)


def _reverse(combination: Combination) -> Combination:
    return {word[::-1]: c * (-1) ** len(word) for word, c in combination.items()}


def _along_path(combination: Combination, moebius: _MoebiusMap) -> Period:
    level, (start, end, *_), half_turns = moebius
    if start == ORIGIN:
        return in_names(_along_ray(combination, end, level), level)
    if end == ORIGIN:
        return in_names(_along_ray(_reverse(combination), start, level), level)
    pieces: dict[int, dict[RootWord, Combination]] = defaultdict(lambda: defaultdict(dict))
    for word, coefficient in combination.items():
        for first in range(len(word) + 1):
            for last in range(first, len(word) + 1):
                if set(word[first:last]) <= {ORIGIN}:
                    pieces[last - first][word[:first]][word[last:]] = coefficient
    turn, total = PI * (imaginary_unit() * half_turns), []
    for power, tails in pieces.items():
        rays = Period.sum(
            _along_ray({head: 1}, end, level) * _along_ray(_reverse(tail), start, level)
            for head, tail in tails.items()
        )
        total.append(in_names(rays, level) * turn**power * QQ((1, factorial(power))))
    return Period.sum(total)


def _is_singular_at_infinity(combination: Combination) -> bool:
    """Whether the residues of the forms fail to add up to zero at some place of the words."""
    return bool(
        collect(
            ((word[:place], word[place + 1 :]), c)
            for word, c in combination.items()
            for place in range(len(word))
        )
    )


def moebius_value(
    combination: Combination, points: Mapping[Any, Any], highest_level: int
) -> Period | None:
    """
    A rational combination of convergent words in named constants, if a table holds it.

    ``points`` gives each letter as an algebraic number, which does not lie between 0 and 1.
    """
    letters = sorted({letter for word in combination for letter in word}, key=repr)
    pairs = {letter: (QQbar(points[letter]), 1) for letter in letters}
    sources = [(QQbar(0), 1), (QQbar(1), 1)]
    sources += [pair for pair in pairs.values() if pair not in sources]
    infinity = (QQbar(1), 0)
    if len(sources) < 3 or _is_singular_at_infinity(combination):
        sources.append(infinity)
    weight = max(map(len, combination), default=0)
    levels = (n for n, most in HIGHEST_WEIGHT.items() if n <= highest_level and weight <= most)
    moebius = next(filter(None, (_find_map(tuple(sources), level) for level in levels)), None)
    if moebius is None:
        return None
    common = moebius.images[-1] if sources[-1] is infinity else INFINITY
    forms = {
        letter: collect([(moebius.images[sources.index(pair)], 1), (common, -1)])
        for letter, pair in pairs.items()
    }
    for form in forms.values():
        form.pop(INFINITY, None)
    mapped = linear(lambda word: concatenations(forms[letter] for letter in word), combination)
    return over_qqbar(_along_path(mapped, moebius))
