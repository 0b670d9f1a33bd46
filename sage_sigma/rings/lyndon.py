"""Elements as polynomials in Lyndon words, which are algebraically independent."""

from __future__ import annotations

from collections import defaultdict
from heapq import heappop, heappush
from typing import Any, NamedTuple

from ..arithmetic.number_field import field_cache
from .elements import Accumulator, Element
from .letters import Word

LyndonMonomial = tuple[Word, ...]


@field_cache
def word_rank(word: Word) -> tuple[Any, ...]:
    return tuple(letter.rank for letter in word)


@field_cache
def lyndon_factors(word: Word) -> LyndonMonomial:
    """The unique factorization into Lyndon words that do not increase."""
    factors: list[Word] = []
    for letter in word:
        factors.append((letter,))
        while len(factors) > 1 and word_rank(factors[-2]) < word_rank(factors[-1]):
            factors[-2:] = [factors[-2] + factors[-1]]
    return tuple(factors)


@field_cache
def _expansion(word: Word) -> tuple[Element, dict[Word, Element]]:
    """A word over the product of its Lyndon factors, and what the product holds besides."""
    others = _product(lyndon_factors(word)).by_word(word[0].slot)
    return others.pop(word) ** -1, others


@field_cache
def _product(factors: LyndonMonomial) -> Element:
    last = Element.of(1, factors[-1])
    return last if len(factors) == 1 else _product(factors[:-1]) * last


class Reversed(NamedTuple):
    """A key that sorts the other way round."""

    key: Any

    def __lt__(self, other: Any) -> bool:
        return bool(self.key > other.key)

    def __gt__(self, other: Any) -> bool:
        return bool(self.key < other.key)


def _latest_first(word: Word) -> Reversed:
    """Orders words so that a heap gives the longest first, and among those the last."""
    return Reversed((len(word), word_rank(word), word))


def eliminate_words(element: Element, slot: int) -> dict[LyndonMonomial, Element]:
    """
    The coefficient of each product of Lyndon words in one variable.

    The product of a word's Lyndon factors is a multiple of that word plus words that are
    shorter or come earlier, so the words can be eliminated from the top.
    """
    totals: dict[Word, Accumulator] = defaultdict(Accumulator)
    for word, coefficient in element.by_word(slot).items():
        totals[word].add(coefficient)
    queue, result = sorted(map(_latest_first, totals)), {}
    while queue:
        word = heappop(queue).key[-1]
        coefficient, factors = totals.pop(word).result(), lyndon_factors(word)
        if coefficient and len(factors) > 1:
            scale, expansion = _expansion(word)
            coefficient *= scale
            negative = -coefficient
            for other, weight in expansion.items():
                if other not in totals:
                    heappush(queue, _latest_first(other))
                totals[other].add_product(negative, weight)
        if coefficient:
            result[factors] = coefficient
    return result


def in_lyndon_words(element: Element) -> dict[LyndonMonomial, Element]:
    """The coefficient, free of sums, of each product of Lyndon words in all variables."""
    slot = max((words[-1][0].slot for _, words in element.terms if words), default=None)
    if slot is None:
        return {(): element} if element else {}
    return {
        outer + factors: part
        for factors, coefficient in eliminate_words(element, slot).items()
        for outer, part in in_lyndon_words(coefficient).items()
    }
