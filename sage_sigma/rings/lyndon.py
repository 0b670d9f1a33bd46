"""Elements as polynomials in Lyndon words, which are algebraically independent."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from ..arithmetic.number_field import field_cache
from .elements import Accumulator, Element
from .letters import Word

LyndonMonomial = tuple[Word, ...]


def word_rank(word: Word) -> tuple[Any, ...]:
    return tuple(letter.rank for letter in word)


def lyndon_factors(word: Word) -> LyndonMonomial:
    """The unique factorization into Lyndon words that do not increase."""
    factors: list[Word] = []
    for letter in word:
        factors.append((letter,))
        while len(factors) > 1 and word_rank(factors[-2]) < word_rank(factors[-1]):
            factors[-2:] = [factors[-2] + factors[-1]]
    return tuple(factors)


@field_cache
def _product(factors: LyndonMonomial) -> Element:
    last = Element.of(1, factors[-1])
    return last if len(factors) == 1 else _product(factors[:-1]) * last


def in_lyndon_words(element: Element) -> dict[LyndonMonomial, Element]:
    """
    The coefficient, free of sums, of each product of Lyndon words.

    The product of a word's Lyndon factors is a multiple of that word plus words that are
    shorter or come earlier, so the words can be eliminated from the top.
    """
    slot = max((words[-1][0].slot for _, words in element.terms if words), default=None)
    if slot is None:
        return {(): element} if element else {}
    by_length: dict[int, dict[Word, Accumulator]] = defaultdict(lambda: defaultdict(Accumulator))
    for word, coefficient in element.by_word(slot).items():
        by_length[len(word)][word].add(coefficient)
    result = {}
    for length in range(max(by_length), -1, -1):
        words = by_length[length]
        while words:
            word = max(words, key=word_rank)
            coefficient, factors = words.pop(word).result(), lyndon_factors(word)
            if coefficient and len(factors) > 1:
                expansion = _product(factors).by_word(slot)
                coefficient *= expansion.pop(word) ** -1
                for other, weight in expansion.items():
                    by_length[len(other)][other].add_product(coefficient, -weight)
            for outer, part in in_lyndon_words(coefficient).items():
                result[outer + factors] = part
    return result
