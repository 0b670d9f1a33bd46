"""
Tables that write each convergent word of a level as a polynomial in a few words, the generators.

The shuffle product leaves only Lyndon words as unknowns, and exact elimination of the other
relations leaves the generators.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..arithmetic.flint_types import fmpq_mat
from ..arithmetic.linear_algebra import free_columns
from ..arithmetic.number_field import flint_rational
from . import cache as files
from .periods import Period
from .relations import ORIGIN, RootWord, alphabet, convergent_words, relations, shuffle_cut
from .words import shuffle

HIGHEST_WEIGHT = {1: 10, 2: 7, 3: 5, 4: 5, 6: 4, 5: 3, 8: 3, 10: 2, 12: 2}
"""For each level that has tables, the cheapest first, the weight up to which they are built."""

WordProduct = tuple[RootWord, ...]

_log = logging.getLogger(__name__)


def _word_text(word: RootWord) -> str:
    return ",".join(map(str, word))


def _read_word(text: str) -> RootWord:
    return tuple(map(int, text.split(",")))


class Table:
    """
    The words of one level and weight. The first line of ``text`` lists the basis, which
    consists of products of generators; each other line holds a word and its coordinates.
    """

    def __init__(self, text: str) -> None:
        head, *lines = text.split("\n")
        self.basis = [tuple(map(_read_word, product.split("*"))) for product in head.split()]
        self.generators = [product[0] for product in self.basis if len(product) == 1]
        self._lines = {
            _read_word(word): rest for word, _, rest in (s.partition(" ") for s in lines)
        }
        self._values: dict[RootWord, Period] = {}

    def value(self, word: RootWord) -> Period:
        if word not in self._values:
            coordinates = zip(self.basis, self._lines[word].split(), strict=True)
            self._values[word] = Period({key: QQ(c) for key, c in coordinates if c != "0"})
        return self._values[word]


@cache
def table(level: int, weight: int) -> Table:
    name = f"level-{level}-weight-{weight}"
    text = files.load(name)
    if text is None:
        _log.info("solving the relations of level %d and weight %d", level, weight)
        text = _Builder(level, weight).text()
        files.store(name, text)
    return Table(text)


def word_value(word: RootWord, level: int) -> Period:
    """A convergent word as a polynomial in the generators."""
    return table(level, len(word)).value(word) if word else Period.number(1)


def combination_value(combination: Mapping[RootWord, Any], level: int) -> Period:
    return Period.sum(word_value(word, level) * c for word, c in combination.items())


def _products(generators: list[RootWord], weight: int) -> Iterator[WordProduct]:
    if not weight:
        yield ()
    for place, generator in enumerate(generators):
        if len(generator) <= weight:
            for rest in _products(generators[place:], weight - len(generator)):
                yield (generator, *rest)


class _Builder:
    """Holds each word as a row over the Lyndon words and the products of earlier generators."""

    def __init__(self, level: int, weight: int) -> None:
        self.level, self.weight = level, weight
        words = convergent_words(alphabet(level), weight)
        lyndon = [word for word in words if shuffle_cut(word, level) == weight]
        lyndon.sort(key=lambda word: word.count(ORIGIN))  # the shallow ones stay as generators
        earlier = sorted(g for lower in range(1, weight) for g in table(level, lower).generators)
        self.columns = [(word,) for word in lyndon] + list(_products(earlier, weight))
        self.places = {product: place for place, product in enumerate(self.columns)}
        self.rows: dict[RootWord, Any] = {}
        for word in words:
            self.rows[word] = self._row(word)

    def _vector(self, value: Period) -> Any:
        vector = fmpq_mat(1, len(self.columns))
        for product, coefficient in value.terms.items():
            vector[0, self.places[product]] = flint_rational(coefficient)
        return vector

    def _combine(self, combination: Mapping[RootWord, int]) -> Any:
        total = fmpq_mat(1, len(self.columns))
        for word, count in combination.items():
            total += self.rows[word] * count
        return total

    def _row(self, word: RootWord) -> Any:
        cut = shuffle_cut(word, self.level)
        if cut == self.weight:
            return self._vector(Period.atom(word))
        head, tail = word[:cut], word[cut:]
        smaller = dict(shuffle(head, tail))
        count = smaller.pop(word)
        product = word_value(head, self.level) * word_value(tail, self.level)
        return (self._vector(product) - self._combine(smaller)) / count

    def _solution(self) -> tuple[list[int], Any]:
        """The columns that stay free, and the matrix that writes all columns in them."""
        width = len(self.columns)
        rows = [self._combine(r).numer_denom()[0] for r in relations(self.level, self.weight) if r]
        entries = [int(entry) for row in rows for entry in row.entries()]
        free = free_columns(matrix(QQ, len(rows), width, entries))
        kernel = [flint_rational(QQ(vector[i])) for i in range(width) for vector in free.values()]
        return list(free), fmpq_mat(width, len(free), kernel)

    def text(self) -> str:
        free, solution = self._solution()
        lines = [" ".join("*".join(map(_word_text, self.columns[column])) for column in free)]
        for word, row in self.rows.items():
            lines.append(" ".join([_word_text(word), *map(str, (row * solution).entries())]))
        return "\n".join(lines)
