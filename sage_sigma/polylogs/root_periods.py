"""Values of iterated integrals with square roots, by a substitution that makes them rational."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..rings.elements import Element
from .atoms import atom_element, has_nested_sums, over_qqbar, quadratic_number, to_element
from .conformal import BOTH, COSINE, COVERS, EITHER, pulled_back, residues, smallest_cover
from .logarithms import algebraic_log, quadratic_coordinates
from .moebius_maps import moebius_value
from .periods import Period
from .polylogarithms import integral
from .root_forms import FRACTIONS, NO_ROOT, BasicForm, FormWord, Root, Z
from .tables import HIGHEST_WEIGHT
from .words import Combination, concatenations, lyndon_length, shuffle


class _Cover(NamedTuple):
    """``z`` and its roots in a variable that runs from 0 to ``end`` in a straight line."""

    z: Any
    roots: dict[Root, Any]
    end: Any  # None for infinity


def _cover(word: FormWord, x: Any) -> _Cover:
    """The smallest cover on which the roots of the word are rational."""
    kind = smallest_cover(form.root for form in word)
    sine, cosine = QQbar(x).sqrt(), QQbar(1 - x).sqrt()
    if kind == COSINE:  # this variable lies in the field of the root, with no denominator
        return _Cover(1 - (1 - Z) ** 2, {COSINE: 1 - Z}, 1 - cosine)
    below = {BOTH: cosine, EITHER: 1 + cosine}.get(kind, 1)
    return _Cover(*COVERS[kind], QQbar(x) if kind == NO_ROOT else sine / below if below else None)


def _residues(form: BasicForm, cover: _Cover) -> list[tuple[Any, Any]]:
    """The poles and residues of a form, with the path scaled to run from 0 to 1."""
    pulled, end = pulled_back(form, cover.z, cover.roots), cover.end
    if end is None:
        pulled, end = FRACTIONS(pulled(Z / (1 - Z)) / (1 - Z) ** 2), 1
    return [(pole / end, residue) for pole, residue in residues(pulled)]


def _lyndon_period(word: FormWord, x: Any) -> Period | None:
    cover = _cover(word, x)
    points: list[Any] = []
    letters, scale = [], QQbar(1)
    for form in word:
        poles = _residues(form, cover)
        points += [point for point, _ in poles if point not in points]
        unit = poles[0][1]
        letters.append({points.index(point): QQ(residue / unit) for point, residue in poles})
        scale *= unit
    value = _logarithms(letters[0], points) if len(word) == 1 else None
    if value is None:
        value = _rational_period(concatenations(letters), points)
    return None if value is None else over_qqbar(value * scale)


def _rational_period(combination: Combination, points: list[Any]) -> Period | None:
    value = moebius_value(combination, dict(enumerate(points)), max(HIGHEST_WEIGHT))
    if (value is None or has_nested_sums(value)) and _is_classical(combination, points):
        coordinates = [quadratic_coordinates(point) for point in points]
        if None not in coordinates:
            return Period.sum(
                Period.atom(("integral", *(coordinates[letter] for letter in word))) * c
                for word, c in combination.items()
            )
    return value


def _is_classical(combination: Combination, points: list[Any]) -> bool:
    """Whether ``integral`` writes the words in real logarithms and polylogarithms."""
    others = [point for point in points if point]
    highest = 3 if len(others) == 1 else 2
    is_outside = all(point.imag() == 0 and abs(point) >= 1 for point in others)
    return is_outside and all(len(word) <= highest for word in combination)


def period_element(value: Period) -> Element:
    """Like ``to_element``; the atom ``("integral", *letters)`` is a word of quadratic numbers."""

    def convert(atom: tuple[Any, ...]) -> Element:
        if atom[0] == "integral":
            return integral(tuple(quadratic_number(*letter) for letter in atom[1:]))
        return atom_element(atom)

    return to_element(value, convert)


def _logarithms(form: dict[int, Any], points: list[Any]) -> Period | None:
    return _combined(form, lambda letter: algebraic_log(1 - 1 / points[letter]))


def _combined(combination: Combination, value_of: Callable[[Any], Period | None]) -> Period | None:
    terms = []
    for key, coefficient in combination.items():
        if (value := value_of(key)) is None:
            return None
        terms.append(over_qqbar(value) * coefficient)
    return Period.sum(terms)


@lru_cache(maxsize=5000)
def period(word: FormWord, x: Any) -> Period | None:
    """
    The integral from 0 to a rational ``x <= 1`` of a word that converges at 0.

    ``None`` if it diverges at ``x``, or if no table holds it.
    """
    if not word:
        return Period.number(1)
    if word[0].pole == x and (x < 1 or word[0].root == NO_ROOT):
        return None
    ranks = [(f != (NO_ROOT, 0), f.pole == x, f.root == NO_ROOT, repr(f)) for f in word]
    cut = lyndon_length(ranks)
    if cut == len(word):
        return _lyndon_period(word, x)
    smaller = dict(shuffle(word[:cut], word[cut:]))
    count = smaller.pop(word)
    head, tail = period(word[:cut], x), period(word[cut:], x)
    if head is None or tail is None or (others := combined_periods(smaller, x)) is None:
        return None
    return over_qqbar((head * tail - others) * QQ((1, count)))


def combined_periods(combination: dict[FormWord, Any], x: Any) -> Period | None:
    return _combined(combination, lambda word: period(word, x))
