"""Sparse matrices of rational functions: their blocks, linear systems and cyclic vectors."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from ...arithmetic.linear_algebra import RelationFinder
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...rings.elements import Element

Key = TypeVar("Key")
Row = dict[int, RationalFunction]  # without zeros
Matrix = list[Row]


def combine(
    multiples: Iterable[tuple[RationalFunction, Mapping[Key, RationalFunction]]],
) -> dict[Key, RationalFunction]:
    """A linear combination of sparse vectors."""
    parts = defaultdict(list)
    for factor, vector in multiples:
        for key, entry in vector.items():
            parts[key].append(entry * factor)
    return {key: total for key, part in parts.items() if (total := RationalFunction.sum(part))}


def times(
    row: Row, matrix: Sequence[Mapping[Key, RationalFunction]]
) -> dict[Key, RationalFunction]:
    return combine((entry, matrix[j]) for j, entry in row.items())


def applied(row: Row, vector: Sequence[Element] | Mapping[int, Element]) -> Element:
    return Element.sum(vector[j] * entry for j, entry in row.items())


def identity(size: int) -> Matrix:
    return [{i: ONE} for i in range(size)]


def blocks(matrix: Matrix) -> list[list[int]]:
    """The diagonal blocks of the triangular form; each depends only on earlier ones."""
    groups = defaultdict(list)
    for start in range(len(matrix)):
        reached, queue = {start}, [start]
        for i in queue:
            queue += matrix[i].keys() - reached
            reached.update(matrix[i])
        groups[frozenset(reached)].append(start)
    return [groups[reached] for reached in sorted(groups, key=len)]


def restricted(matrix: Matrix, block: Sequence[int]) -> Matrix:
    return [{k: matrix[i][j] for k, j in enumerate(block) if j in matrix[i]} for i in block]


def cyclic_relation(
    start: int, step: Callable[[Row], Row]
) -> tuple[list[RationalFunction], Matrix]:
    """The first linear relation among a unit vector and its images under ``step``, and these."""
    finder, rows = RelationFinder(), [{start: ONE}]
    while (relation := finder.add(rows[-1])) is None:
        rows.append(step(rows[-1]))
    return relation, rows


class SparseElimination:
    """Linear equations with elements on the right, taken one by one."""

    def __init__(self) -> None:
        self._solved: dict[Any, tuple[dict[Any, RationalFunction], Element]] = {}
        self._open: set[Any] = set()  # those whose solution holds unknowns

    def reduced(
        self, row: Mapping[Any, RationalFunction]
    ) -> tuple[dict[Any, RationalFunction], Element]:
        """A combination of unknowns as one of those that are still free, plus an element."""
        parts = [(c, *self._solved.get(k, ({k: ONE}, Element.of(0)))) for k, c in row.items()]
        return combine((c, free) for c, free, _ in parts), Element.sum(x * c for c, _, x in parts)

    def add(self, row: Mapping[Any, RationalFunction], rhs: Element) -> Element:
        """Add ``row = rhs``, and return by how much it contradicts the earlier equations."""
        free, known = self.reduced(row)
        if not free:
            return rhs - known
        pivot = max(free)
        inverse = free.pop(pivot).inverse()
        self._solved[pivot] = combine([(-inverse, free)]), (rhs - known) * inverse
        for key in [key for key in self._open if pivot in self._solved[key][0]]:
            others, value = self._solved[key]
            others, more = self.reduced(others)
            self._solved[key] = others, value + more
            if not others:
                self._open.remove(key)
        if free:
            self._open.add(pivot)
        return Element.of(0)
