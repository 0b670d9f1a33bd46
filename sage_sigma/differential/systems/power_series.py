"""
The coefficients of the solution of a system of differential equations, in closed form.

A block that does not split is solved through the recurrences of its scalar equations.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...arithmetic.rational_functions import ONE, ZERO
from ...recurrences.operators import Operator
from ...rings.elements import Element
from ...rings.shifts import shift
from .blocks import BlockSolver, Multiples
from .gauges import BasisChange
from .matrices import Matrix, cyclic_relation, times
from .scalar_equations import on_powers
from .sequences import ClosedSequence, OpenBlock, ValueAt, solve_scalar


class CoefficientSolver(BlockSolver[ClosedSequence]):
    def total(self, multiples: Multiples[ClosedSequence]) -> ClosedSequence:
        return ClosedSequence.series_sum(multiples, self.slot)

    def integral(self, series: ClosedSequence, constant: Element) -> ClosedSequence:
        return series.integral(constant)

    def first_terms(self, series: ClosedSequence) -> list[Element]:
        return [series[n] for n in range(series.first + 3)]

    def irreducible(
        self,
        matrix: Matrix,
        sources: Sequence[Multiples[ClosedSequence]],
        i: int,
        values: Sequence[ValueAt],
    ) -> ClosedSequence:
        slot = self.slot
        operator, rows = cyclic_relation(i, BasisChange(matrix, slot).step)
        # Derivative k of the unknown is rows[k]*y plus a series that the sources give.
        rest, multiples = ClosedSequence(Element.of(0), 0, {}), {}
        for row, coefficient in zip(rows, operator[1:], strict=False):
            rest = ClosedSequence.series_sum({rest.derivative(): ONE, **times(row, sources)}, slot)
            multiples[rest] = coefficient
        rhs, images = ClosedSequence.series_sum(multiples, slot), on_powers(operator, slot)
        top = max(images)
        steps = range(top - min(images) + 1)
        recurrence = Operator([images.get(top - k, ZERO).shift(0, k) for k in steps], 0)
        try:
            first = max(rhs.first - top, 0)
            return solve_scalar(recurrence, shift(rhs.element, 0, top), first, values[i])
        except OpenBlock as signal:
            signal.differential, signal.unknown = operator, i
            raise
