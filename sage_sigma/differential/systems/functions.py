"""The solution of a system of differential equations in iterated integrals from the origin."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...polylogs.hyperlogarithms import (
    Hyperlogarithm,
    added,
    antiderivative,
    scaled,
    series_at_zero,
)
from ...rings.elements import Element
from .blocks import BlockSolver, Multiples
from .gauges import BasisChange
from .matrices import Matrix, cyclic_relation
from .sequences import OpenBlock, ValueAt


@dataclass(frozen=True, eq=False)
class SolutionFunction:
    """A hyperlogarithm that can be a key."""

    words: Hyperlogarithm


class FunctionSolver(BlockSolver[SolutionFunction]):
    def total(self, multiples: Multiples[SolutionFunction]) -> SolutionFunction:
        return SolutionFunction(added(*(scaled(f.words, c) for f, c in multiples.items())))

    def integral(self, series: SolutionFunction, constant: Element) -> SolutionFunction:
        return SolutionFunction(added(antiderivative(series.words, self.slot), {(): constant}))

    def first_terms(self, series: SolutionFunction) -> list[Element]:
        count = len(self.system.head) + 2
        terms = series_at_zero(series.words, self.slot, count)
        return [terms.get((n, 0), Element.of(0)) for n in range(count)]

    def irreducible(
        self,
        matrix: Matrix,
        sources: Sequence[Multiples[SolutionFunction]],
        i: int,
        values: Sequence[ValueAt],
    ) -> SolutionFunction:
        starts = (value(n) for value in values for n in range(len(self.system.head)))
        if not any(starts) and not any(self.total(source).words for source in sources):
            return SolutionFunction({})
        signal = OpenBlock(None)
        signal.differential = cyclic_relation(i, BasisChange(matrix, self.slot).step)[0]
        signal.unknown = i
        raise signal
