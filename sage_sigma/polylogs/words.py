"""
Words as tuples, their linear combinations as dictionaries, and the shuffle product.

The word ``(a, *rest)`` stands for the iterated integral

    G(a, *rest; z) = integral of G(*rest; t) / (t - a) from t = 0 to z,

taken at ``z = 1``. It converges unless it starts with 1 or ends with 0.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

Letters = tuple[Any, ...]
Combination = dict[Any, Any]


def collect(terms: Iterable[tuple[Any, Any]]) -> Combination:
    """Add the coefficients of equal keys, and drop those that cancel."""
    totals: Combination = {}
    for key, coefficient in terms:
        totals[key] = totals[key] + coefficient if key in totals else coefficient
    return {key: total for key, total in totals.items() if total}


def linear(
    image: Callable[[Any], Mapping[Any, Any]], combination: Mapping[Any, Any]
) -> Combination:
    """The linear extension of a map from keys to combinations."""
    return collect(
        (key, coefficient * factor)
        for source, coefficient in combination.items()
        for key, factor in image(source).items()
    )


def difference(left: Mapping[Any, Any], right: Mapping[Any, Any]) -> Combination:
    return collect([*left.items(), *((key, -c) for key, c in right.items())])


def concatenations(choices: Iterable[Mapping[Any, Any]]) -> Combination:
    """Multiply out a word whose letters are combinations of letters."""
    words: Combination = {(): 1}
    for choice in choices:
        words = {(*word, a): d * c for word, c in words.items() for a, d in choice.items()}
    return words


@lru_cache(maxsize=50_000)
def shuffle(u: Letters, v: Letters) -> Combination:
    """The product of two iterated integrals. Do not alter the result."""
    if not u or not v:
        return {u + v: 1}
    return collect(
        ((first[0], *word), count)
        for first, second in ((u, v), (v, u))
        for word, count in shuffle(first[1:], second).items()
    )


def lyndon_length(ranks: Sequence[Any]) -> int:
    """
    The length of the longest prefix that is a Lyndon word (Duval).

    The shuffle of that prefix with the rest holds the word itself, and otherwise smaller words.
    """
    matched = 0
    for place in range(1, len(ranks)):
        if ranks[place] < ranks[matched]:
            return place - matched
        matched = matched + 1 if ranks[place] == ranks[matched] else 0
    return len(ranks) - matched


def leading_run(word: Letters, letter: Any) -> int:
    return next((place for place, a in enumerate(word) if a != letter), len(word))


def without_leading(word: Letters, letter: Any) -> Combination:
    """The word in terms of words that do not start with ``letter``, whose integral is set to 0."""
    run = leading_run(word, letter)
    if run == len(word):
        return {} if word else {(): 1}
    tails = shuffle(word[:run], word[run + 1 :])
    return {(word[run], *tail): (-1) ** run * count for tail, count in tails.items()}


def without_trailing(word: Letters, letter: Any) -> Combination:
    """The mirror image of ``without_leading``."""
    return {w[::-1]: count for w, count in without_leading(word[::-1], letter).items()}
