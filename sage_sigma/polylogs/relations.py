"""
Linear relations among iterated integrals whose letters are 0 and the roots of unity of a level.

The letter ``ORIGIN`` is the point 0, and the letter ``k >= 0`` is ``exp(2*pi*I*k/level)``.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import product

from .words import (
    Combination,
    collect,
    concatenations,
    difference,
    linear,
    lyndon_length,
    shuffle,
    without_leading,
)

ORIGIN = -1
UNITY = 0

RootWord = tuple[int, ...]
_Blocks = tuple[tuple[int, int], ...]  # the weight and the exponent of the base of each sum


def convergent_words(letters: Iterable[int], weight: int) -> list[RootWord]:
    words = product(letters, repeat=weight)
    return [word for word in words if not word or (word[0] != UNITY and word[-1] != ORIGIN)]


def alphabet(level: int) -> list[int]:
    """The letters in the order in which the Lyndon factors of a convergent word converge."""
    return [ORIGIN, *range(1, level), UNITY]


def shuffle_cut(word: RootWord, level: int) -> int:
    """The length of the first Lyndon factor."""
    return lyndon_length([level if letter == UNITY else letter for letter in word])


def _blocks(word: RootWord, level: int) -> _Blocks:
    blocks, start, previous = [], 0, UNITY
    for end, letter in enumerate(word, 1):
        if letter != ORIGIN:
            blocks.append((end - start, (letter - previous) % level))
            start, previous = end, letter
    return tuple(blocks)


def _word(blocks: _Blocks, level: int) -> RootWord:
    word: list[int] = []
    letter = UNITY
    for weight, step in blocks:
        letter = (letter + step) % level
        word += [ORIGIN] * (weight - 1) + [letter]
    return tuple(word)


@lru_cache(maxsize=20_000)
def _stuffle(u: _Blocks, v: _Blocks, level: int) -> Combination:
    if not u or not v:
        return {u + v: 1}
    merged = u[0][0] + v[0][0], (u[0][1] + v[0][1]) % level
    # An integral is its sum times (-1)^depth, hence the sign of a merged block.
    branches = ((u[0], u[1:], v, 1), (v[0], u, v[1:], 1), (merged, u[1:], v[1:], -1))
    return collect(
        ((head, *tail), sign * count)
        for head, left, right, sign in branches
        for tail, count in _stuffle(left, right, level).items()
    )


def _double_shuffle(u: _Blocks, v: _Blocks, level: int) -> Combination:
    as_sums = {_word(blocks, level): count for blocks, count in _stuffle(u, v, level).items()}
    return difference(as_sums, shuffle(_word(u, level), _word(v, level)))


def _double_shuffles(level: int, weight: int) -> Iterator[Combination]:
    for word in convergent_words(alphabet(level), weight):
        blocks = _blocks(word, level)
        cut = lyndon_length([(-size, -step) for size, step in blocks])
        if cut < len(blocks):
            yield _double_shuffle(blocks[:cut], blocks[cut:], level)
    # With the harmonic series as one factor, the divergent words cancel.
    for word in convergent_words(alphabet(level), weight - 1):
        yield _double_shuffle(((1, UNITY),), _blocks(word, level), level)


def _distributions(level: int, weight: int, degree: int) -> Iterator[Combination]:
    """The relations from the substitution ``t -> t^degree``."""
    roots = {
        letter: dict.fromkeys(range(letter // degree, level, level // degree), 1)
        for letter in range(0, level, degree)
    } | {ORIGIN: {ORIGIN: degree}}
    for word in convergent_words(roots, weight):
        yield difference({word: 1}, concatenations(roots[letter] for letter in word))
    if weight == 1:
        return
    # A leading 1 diverges like log(1 - t), which the substitution raises by log(degree).
    for rest in convergent_words(roots, weight - 1):
        word = (UNITY, *rest)
        excess = difference(concatenations(roots[letter] for letter in word), {word: 1})
        logarithm = {(letter,): 1 for letter in roots[UNITY] if letter != UNITY}
        yield difference(
            linear(lambda w: without_leading(w, UNITY), excess),
            linear(lambda w, rest=rest: shuffle(w, rest), logarithm),  # type: ignore[misc]
        )


def _reversals(level: int, weight: int) -> Iterator[Combination]:
    """The relations from Möbius maps that reverse the path and permute some of the letters."""
    images: list[dict[int, dict[int, int]]] = []
    if level % 4 == 0:  # (1 - t)/(1 + t), which sends infinity to -1
        i, minus_one = level // 4, level // 2
        pairs = ((ORIGIN, UNITY), (UNITY, ORIGIN), (i, 3 * i), (3 * i, i))
        images.append({a: {b: -1, minus_one: 1} for a, b in pairs} | {minus_one: {minus_one: 1}})
    if level % 6 == 0:  # 1 - t
        sixth = level // 6
        pairs = ((ORIGIN, UNITY), (UNITY, ORIGIN), (sixth, 5 * sixth), (5 * sixth, sixth))
        images.append({a: {b: -1} for a, b in pairs})
    for image in images:
        for word in convergent_words(image, weight):
            if shuffle_cut(word, level) == weight:
                yield difference({word: 1}, concatenations(image[a] for a in reversed(word)))


def _arguments(level: int) -> Iterator[Combination]:
    """The imaginary part of the letter ``k`` is ``pi * (level - 2*k) / (2*level)``."""
    for k in range(2, (level + 1) // 2):
        own, first = level - 2, level - 2 * k
        yield {(k,): own, (level - k,): -own, (1,): -first, (level - 1,): first}


def relations(level: int, weight: int) -> Iterator[Combination]:
    """Combinations of convergent words that vanish, with integer coefficients."""
    yield from _arguments(level) if weight == 1 else _double_shuffles(level, weight)
    for degree in range(2, level + 1):
        if level % degree == 0:
            yield from _distributions(level, weight, degree)
    yield from _reversals(level, weight)
