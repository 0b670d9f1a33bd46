"""
The generators of the tables in terms of named constants.

Known constants are offered in order of preference, and each that is independent of the earlier
ones replaces a generator. Every level tries those of its divisors first, so the bases agree.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, product
from math import lcm
from typing import Any

from .atoms import PI, imaginary_unit, rational, root_of_unity
from .hurwitz import hurwitz, log_chord
from .integrals import at_roots_of_unity
from .periods import Elimination, Period
from .relations import ORIGIN, UNITY, RootWord
from .tables import WordProduct, combination_value, table
from .words import Combination

_Identity = tuple[Combination, Period]
_Kind = tuple[int, int, Fraction]  # slope, offset and turn of a letter


def _logarithms(level: int) -> Iterator[_Identity]:
    for letter in range(1, level):
        turn = Fraction(letter, level)
        argument = PI * (imaginary_unit() * rational(Fraction(1, 2) - turn))
        yield {(letter,): 1}, log_chord(turn) + argument


def _polylogarithms(level: int, weight: int) -> Iterator[_Identity]:
    for letter in range(level):
        classes = (
            hurwitz(weight, Fraction(m, level)) * root_of_unity(Fraction(-letter * m, level))
            for m in range(1, level + 1)
        )
        yield {(ORIGIN,) * (weight - 1) + (letter,): -(level**weight)}, Period.sum(classes)
    if level % 2 == 0:
        reversed_word = (level // 2,) + (UNITY,) * (weight - 1)
        yield {reversed_word: -((-1) ** weight)}, Period.atom(("polylog", weight, Fraction(1, 2)))


def _compositions(weight: int, depth: int) -> Iterator[tuple[int, ...]]:
    cuts = reversed(list(combinations(range(1, weight), depth - 1)))
    return (tuple(b - a for a, b in pairwise((0, *places, weight))) for places in cuts)


def _real_kinds(level: int) -> list[_Kind]:
    """The letters with base 1 or -1 that together span the level."""
    turns = [Fraction(0)] if level % 2 else [Fraction(0), Fraction(1, 2)]
    slope = level // len(turns)
    offsets = [Fraction(residue, slope) for residue in range(slope)]
    return [(q.denominator, q.numerator, turn) for q in offsets for turn in turns]


def _sums(level: int, weight: int, kinds: list[_Kind]) -> Iterator[_Identity]:
    for depth in range(2, weight + 1):
        for weights, chosen in product(_compositions(weight, depth), product(kinds, repeat=depth)):
            if weights[0] > 1 or chosen[0][2]:
                letters = tuple((a, b, c, turn) for (a, b, turn), c in zip(chosen, weights))
                shapes, turns = [letter[:3] for letter in letters], [kind[2] for kind in chosen]
                yield at_roots_of_unity(shapes, turns, level), Period.atom(("S", letters))


def _known_constants(level: int, weight: int) -> Iterator[_Identity]:
    if weight == 1:
        yield from _logarithms(level)
        return
    yield from _polylogarithms(level, weight)
    for divisor in range(1, level):
        if level % divisor == 0:
            yield from _chosen_sums(divisor, weight, level)
    yield from _sums(level, weight, _real_kinds(level))
    yield from _sums(level, weight, [(1, 0, Fraction(k, level)) for k in range(level)])


def _chosen_sums(divisor: int, weight: int, level: int) -> Iterator[_Identity]:
    values = _generator_names(divisor, weight).values()
    atoms = {atoms[0] for value in values for atoms in value.terms if len(atoms) == 1}
    for atom in sorted(atom for atom in atoms if atom[0] == "S"):
        shapes, turns = [letter[:3] for letter in atom[1]], [letter[3] for letter in atom[1]]
        yield at_roots_of_unity(shapes, turns, level), Period.atom(atom)


def _independent_constants(level: int, weight: int) -> Iterator[_Identity]:
    """Known constants that span the generators, judged by their parts without products."""
    known = table(level, weight)
    generators = Elimination(known.generators)
    candidates = _known_constants(level, weight)
    while generators.open:
        combination, constant = next(candidates)
        words = ((word, c) for word, c in combination.items() if len(word) == weight)
        if generators.add(Period.sum(known.value(word).linear_part() * c for word, c in words)):
            yield combination, constant


@cache
def _generator_names(level: int, weight: int) -> dict[RootWord, Period]:
    generators = Elimination(table(level, weight).generators)
    # Arithmetic between different cyclotomic fields is slow, so all is moved to one.
    one = root_of_unity(Fraction(1, lcm(4, level))) ** 0 if level > 2 else 1

    def name_lower(words: WordProduct) -> Period:
        is_new = len(words) == 1 and len(words[0]) == weight
        return Period.atom(words[0]) if is_new else _product_name(words, level)

    for combination, constant in _independent_constants(level, weight):
        value = combination_value(combination, level) * one
        generators.add(value.substitute(name_lower) - constant * one)
    return generators.solved


@cache
def _product_name(words: WordProduct, level: int) -> Period:
    if not words:
        return Period.number(1)
    return _generator_names(level, len(words[0]))[words[0]] * _product_name(words[1:], level)


def in_names(value: Period, level: int) -> Period:
    """A polynomial in the generators of a level as one in named constants."""
    return value.substitute(lambda words: _product_name(words, level))


def named_value(combination: Mapping[RootWord, Any], level: int) -> Period:
    """A combination of convergent words that lie within the tables."""
    return in_names(combination_value(combination, level), level)
