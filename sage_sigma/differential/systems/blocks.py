"""
A system of differential equations, solved one diagonal block after the other.

A rational solution of a block splits one equation off it, which variation of the constant solves.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import Generic, TypeVar

from ...arithmetic.rational_functions import ONE, RationalFunction
from ...errors import VerificationError
from ...multisums.progress import tick
from ...rings.elements import Element
from ..calculus import laurent_terms
from .gauges import BasisChange
from .matrices import Matrix, Row, blocks, combine, restricted, times
from .moments import exact_moments, taps
from .origin import SeriesSystem
from .scalar_equations import rational_solution
from .sequences import OpenBlock, ValueAt

Series = TypeVar("Series")
Multiples = dict[Series, RationalFunction]  # a combination that is not worked out yet


def coefficient_of(row: Row, values: Sequence[ValueAt], slot: int) -> ValueAt:
    """The coefficients of ``row*y``, for a row of Laurent polynomials."""
    weights = taps(row, slot).items()
    return lambda n: Element.sum(values[j](n - k) * c for (k, j), c in weights if n >= k)


class BlockSolver(Generic[Series]):
    """A subclass says how power series are written, and solves the blocks that do not split."""

    def __init__(self, system: SeriesSystem) -> None:
        self.system, self.slot = system, system.slot
        self._moments, self._known = exact_moments(system), list[list[Element]]()
        self._rational: dict[tuple[frozenset[object], ...], Row | None] = {}

    def total(self, multiples: Multiples[Series]) -> Series:
        raise NotImplementedError

    def integral(self, series: Series, constant: Element) -> Series:
        raise NotImplementedError

    def first_terms(self, series: Series) -> list[Element]:
        """Some coefficients, which go beyond those that a formula had to be fitted to."""
        raise NotImplementedError

    def irreducible(
        self,
        matrix: Matrix,
        sources: Sequence[Multiples[Series]],
        i: int,
        values: Sequence[ValueAt],
    ) -> Series:
        """Unknown ``i`` of a block without a rational solution."""
        raise NotImplementedError

    def outputs(self) -> list[dict[int, Series]]:
        """For each component its orders, checked against the recursion."""
        matrix, outputs = self.system.matrix, self.system.outputs
        values = [partial(self._value, i) for i in range(len(matrix))]
        found = self._solve(matrix, [{} for _ in values], values)
        for series, value in zip(found, values, strict=True):
            if any(term != value(n) for n, term in enumerate(self.first_terms(series))):
                raise VerificationError("a closed form disagrees with the recursion of the system")
        return [{k: self._combined(row, found) for k, row in rows.items()} for rows in outputs]

    def _value(self, i: int, n: int) -> Element:
        self._known.extend(islice(self._moments, max(n + 1 - len(self._known), 0)))
        return self._known[n][i]

    def _solve(
        self, matrix: Matrix, sources: Sequence[Multiples[Series]], values: Sequence[ValueAt]
    ) -> list[Series]:
        """The solution of ``y' = matrix*y + sources`` whose coefficients are ``values``."""
        found: dict[int, Series] = {}
        for block in blocks(matrix):
            known = [{found[j]: x for j, x in matrix[i].items() if j in found} for i in block]
            pairs = zip(block, known, strict=True)
            inputs = [combine([(ONE, sources[i]), (ONE, more)]) for i, more in pairs]
            try:
                solved = self._block(restricted(matrix, block), inputs, [values[i] for i in block])
            except OpenBlock as signal:
                signal.unknown = block[signal.unknown]
                raise
            found.update(zip(block, solved, strict=True))
            tick()
        return [found[i] for i in range(len(matrix))]

    def _block(
        self, matrix: Matrix, sources: Sequence[Multiples[Series]], values: Sequence[ValueAt]
    ) -> list[Series]:
        key = tuple(frozenset(row.items()) for row in matrix)
        if key not in self._rational:  # all orders have the same blocks
            self._rational[key] = rational_solution(matrix, self.slot)
        if (solution := self._rational[key]) is None:
            return [self.irreducible(matrix, sources, i, values) for i in range(len(matrix))]
        if len(matrix) == 1:
            return [self._by_variation(solution[0], sources[0], values[0])]
        gauge = BasisChange(matrix, self.slot)
        gauge.concentrate(solution)
        new = self._solve(
            gauge.matrix,
            [times(row, sources) for row in gauge.backward],
            [coefficient_of(row, values, self.slot) for row in gauge.backward],
        )
        return [self._combined(row, new) for row in gauge.forward]

    def _combined(self, row: Row, series: Sequence[Series]) -> Series:
        return self.total({series[j]: x for j, x in row.items()})

    def _by_variation(
        self, homogeneous: RationalFunction, source: Multiples[Series], value: ValueAt
    ) -> Series:
        inverse, slot = homogeneous.inverse(), self.slot
        constant = Element.sum(value(-k) * c for k, c in laurent_terms(inverse, slot, 0).items())
        integrand = self.total(combine([(inverse, source)]))
        return self.total({self.integral(integrand, constant): homogeneous})
