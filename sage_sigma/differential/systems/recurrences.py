"""Systems ``f(n+1) = matrix*f(n) + rhs``, with ``n`` in slot 0."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from ...arithmetic.rational_functions import ONE
from ...errors import VerificationError
from ...multisums.expansion.laurent import expand
from ...multisums.progress import tick
from ...multisums.regions import Region
from ...recurrences.operators import Operator
from ...rings.elements import Element
from ...rings.shifts import evaluate, shift
from .gauges import ShiftBasisChange
from .matrices import Matrix, Row, applied, blocks, cyclic_relation, restricted
from .orders import Orders, tame_small_poles
from .sequences import ClosedSequence, OpenBlock, ValueAt, solve_scalar

_ZERO = Element.of(0)


class Inhomogeneity(NamedTuple):
    """The right sides from ``first`` on; before that, ``at`` gives the matrix and these."""

    elements: Sequence[Element]
    first: int
    at: Callable[[int], tuple[Matrix, Sequence[Element]]]


def _at(row: Row, n: int) -> Row:
    return {j: entry.substitute(0, ONE * n) for j, entry in row.items()}


def _next(
    matrix: Matrix, rhs: Sequence[Element], values: Sequence[Element], n: int
) -> list[Element]:
    return [applied(_at(row, n), values) + b for row, b in zip(matrix, rhs, strict=True)]


def _scalar(matrix: Matrix, rhs: Sequence[Element], i: int) -> tuple[Operator, Element]:
    """The recurrence of one unknown; shift ``k`` of that is ``rows[k]*y`` plus ``rests[k]``."""
    coefficients, rows = cyclic_relation(i, ShiftBasisChange(matrix, 0).step)
    rests = [_ZERO]
    for row in rows[:-1]:
        rests.append(shift(rests[-1], 0) + applied({j: x.shift(0) for j, x in row.items()}, rhs))
    return Operator(coefficients, 0), applied(dict(enumerate(coefficients)), rests)


def _solve_blocks(
    matrix: Matrix, rhs: Sequence[Element], first: int, values: Sequence[ValueAt]
) -> list[ClosedSequence]:
    found: dict[int, ClosedSequence] = {}
    for block in blocks(matrix):
        known = [{j: x for j, x in matrix[i].items() if j in found} for i in block]
        elements = {j: found[j].element for row in known for j in row}
        sources = [rhs[i] + applied(row, elements) for i, row in zip(block, known, strict=True)]
        start = max([first, *(found[j].first for j in elements)])
        for place, i in enumerate(block):
            try:
                equation = _scalar(restricted(matrix, block), sources, place)
                found[i] = solve_scalar(*equation, start, values[i])
            except OpenBlock as signal:
                signal.unknown = i
                raise
            tick()
    return [found[i] for i in range(len(matrix))]


class RecurrenceSystem:
    """The solution with the values ``initial`` at ``start``, up to the order ``highest``."""

    def __init__(
        self,
        matrix: Matrix,
        rhs: Inhomogeneity,
        start: int,
        initial: Sequence[Element],
        small: int,
        highest: int,
    ) -> None:
        gauge = ShiftBasisChange(matrix, 0)
        tame_small_poles(gauge, small)
        self._orders = orders = Orders(gauge, small, highest)
        later = [{j: x.shift(0) for j, x in row.items()} for row in gauge.backward]
        sources = [applied(row, rhs.elements) for row in later]
        # Before ``first`` a step may raise the poles in the small parameter, so it is exact.
        entries = [(Element.of(x), 0) for row in (*matrix, *gauge.matrix) for x in row.values()]
        entries += zip(sources, orders.tops, strict=True)
        region = Region(*(expand(x, small, top).region for x, top in entries))
        self._first = first = max(start, rhs.first, region.least(0))
        self._exact = {start: list(initial)}
        for n in range(start, first):
            self._exact[n + 1] = _next(*rhs.at(n), self._exact[n], n)
        values = [applied(_at(row, first), self._exact[first]) for row in gauge.backward]
        self._rhs, *self._values = orders.start([sources, values])
        self.labels = orders.labels

    def _value(self, i: int, n: int) -> Element:
        while (point := self._first + len(self._values) - 1) < n:
            rhs = [evaluate(b, 0, point) for b in self._rhs]
            self._values.append(_next(self._orders.matrix, rhs, self._values[-1], point))
        return self._values[n - self._first][i] if n >= self._first else _ZERO

    def solve(self) -> list[dict[int, ClosedSequence]]:
        """For each component its orders, checked against the recursion."""
        values = [partial(self._value, i) for i in range(len(self.labels))]
        found = _solve_blocks(self._orders.matrix, self._rhs, self._first, values)
        for sequence, value in zip(found, values, strict=True):
            if any(sequence[n] != value(n) for n in range(max(sequence.first, self._first) + 3)):
                raise VerificationError("a closed form disagrees with the recursion of the system")
        return [self._component(i, found) for i in range(len(self._orders.outputs))]

    def _component(self, i: int, found: Sequence[ClosedSequence]) -> dict[int, ClosedSequence]:
        rows = self._orders.outputs[i]
        early = {
            n: self._orders.output_orders(x[i]) for n, x in self._exact.items() if n < self._first
        }
        result = {}
        for order in set(rows).union(*early.values()):
            late = ClosedSequence.combination((x, found[j]) for j, x in rows.get(order, {}).items())
            first = max(late.first, self._first)
            head = {n: late[n] for n in range(self._first, first)}
            head |= {n: series.get(order, _ZERO) for n, series in early.items()}
            result[order] = ClosedSequence(late.element, first, head)
        return result
