"""Drives a coupled system through the algorithms, and turns the outcome into answers."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from sage.symbolic.expression import Expression

from ..answers.closed_form import ClosedForm
from ..answers.coefficients import CoefficientTable, SeriesCoefficients
from ..answers.conditions import Conditions
from ..answers.intervals import Rewriting
from ..answers.remarks import remarks_of
from ..answers.series import LaurentExpansion
from ..answers.sources import Source
from ..arithmetic.linear_forms import Form
from ..differential.systems.functions import FunctionSolver
from ..differential.systems.matrices import Matrix
from ..differential.systems.moments import IntegerRecursion, exact_moments, is_rational
from ..differential.systems.origin import SeriesSystem, series_system
from ..differential.systems.power_series import CoefficientSolver
from ..differential.systems.recurrences import Inhomogeneity, RecurrenceSystem
from ..differential.systems.sequences import ClosedSequence, OpenBlock
from ..errors import SigmaError, VerificationError
from ..multisums.definite.closing import OpenSum
from ..multisums.domains import Condition
from ..multisums.progress import progress_bar
from ..notation.functions import substitute
from ..rings.elements import Element
from ..translation.parameters import Domain, Expansion
from ..translation.polylog_reading import FunctionOfOneSymbol
from ..translation.systems import GivenValue, RationalTable, Rows, SystemReader, WrittenTable
from ..translation.workspace import Workspace, in_workspace
from .open_blocks import block_error
from .words.problem import Problem

Result = TypeVar("Result")
Solution = list[dict[int, ClosedSequence]]  # by component and order
_NOTHING = ClosedSequence(Element.of(0), 0, {})


@dataclass(frozen=True, eq=False)
class SystemTerm(Source):
    """A sequence that is ``formula`` on the ``domain``, but for the values in ``early``."""

    formula: Expression
    domain: Domain
    early: Mapping[int, Expression]

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        if point[0] in self.early:
            return self.early[point[0]]
        return Problem(self.formula, self.domain).value_at(point, self.formula)


@dataclass(frozen=True, eq=False)
class CoupledSystem:
    """A matrix and first values, as expressions; ``conditions`` are those that these came with."""

    rows: Rows
    given: Mapping[int, Sequence[GivenValue | None]]
    expansion: Expansion | None
    conditions: Conditions

    @property
    def highest(self) -> int:
        return self.expansion.highest if self.expansion else 0

    def _run(
        self,
        work: Callable[[SystemReader], Result],
        n: Sequence[Expression],
        others: Sequence[Expression],
    ) -> Result:
        small = self.expansion and self.expansion.symbol
        values = [x.expression for vector in self.given.values() for x in vector if x is not None]
        inputs = [*(x for row in self.rows for x in row), *values, *others]
        return in_workspace(lambda w: work(SystemReader(w, small)), n, inputs, True)

    def _values(self, reader: SystemReader) -> dict[int, list[Element | None]]:
        return {
            place: [
                x and reader.value(x, f"the value {i} at {place}") for i, x in enumerate(vector)
            ]
            for place, vector in self.given.items()
        }

    def _provisos(self, reader: SystemReader) -> Conditions:
        own = remarks_of(reader.region, reader.workspace.writer, reader.workspace.variables)
        return (self.conditions & own).provisos

    def _series_system(self, reader: SystemReader, x: Expression) -> tuple[Matrix, SeriesSystem]:
        slot = reader.workspace.reader.generic_slot(x)
        matrix = reader.matrix(self.rows, slot)
        return matrix, series_system(matrix, slot, self._values(reader), reader.small, self.highest)

    def moments(self, x: Expression, count: int, progress: bool | None) -> list[SeriesCoefficients]:
        def work(reader: SystemReader) -> tuple[CoefficientTable, Conditions]:
            system, workspace = self._series_system(reader, x)[1], reader.workspace
            if is_rational(system):
                recursion = IntegerRecursion(system)
                constants = [workspace.writer.write(c, {}) for c in recursion.constants]
                moments = _collected(recursion, count + system.lookahead, progress)
                return RationalTable(system, moments, constants), self._provisos(reader)
            exact = _collected(exact_moments(system), count + system.lookahead, progress)
            return WrittenTable(system, exact, count, workspace), self._provisos(reader)

        table, provisos = self._run(work, [], [x])
        components, orders = range(len(self.rows)), self.expansion and self.expansion[:3]
        return [SeriesCoefficients(table, i, count, orders, provisos) for i in components]

    def solve_differential(self, x: Expression, n: Expression) -> list[Any]:
        def work(reader: SystemReader) -> list[Any]:
            matrix, system = self._series_system(reader, x)
            try:
                return self._answers(reader, CoefficientSolver(system).outputs(), 0)
            except OpenBlock as signal:
                raise block_error(
                    signal, reader.workspace, matrix, system.labels, self.expansion
                ) from None

        return self._run(work, [n], [x])

    def solve_in_functions(self, x: Expression, point: Expression) -> list[Any]:
        def work(reader: SystemReader) -> list[Any]:
            matrix, system = self._series_system(reader, x)
            try:
                solution = FunctionSolver(system).outputs()
            except OpenBlock as signal:
                raise block_error(
                    signal, reader.workspace, matrix, system.labels, self.expansion
                ) from None
            functions, provisos = FunctionOfOneSymbol(reader.workspace, x), self._provisos(reader)

            def answer(words: Any) -> ClosedForm:
                written = functions.write(words or {}, "words")
                return ClosedForm(substitute(written, {x: x - point}), provisos, Rewriting())

            present = ({k: f.words for k, f in orders.items() if f.words} for orders in solution)
            return [self._assembled(orders, answer) for orders in present]

        return self._run(work, [], [x])

    def solve_recurrences(self, rhs: Sequence[Expression], n: Expression) -> list[Any]:
        def work(reader: SystemReader) -> list[Any]:
            matrix, [(start, values)] = reader.matrix(self.rows, 0), self._values(reader).items()
            elements = [reader.element(b) for b in rhs]

            def step(point: int) -> tuple[Matrix, list[Element]]:
                return reader.matrix(self.rows, 0, point), [reader.element(b, point) for b in rhs]

            sources = Inhomogeneity(elements, reader.region.least(0), step)
            initial = [x for x in values if x is not None]
            system = RecurrenceSystem(matrix, sources, start, initial, reader.small, self.highest)
            try:
                return self._answers(reader, system.solve(), start)
            except OpenBlock as signal:
                raise block_error(
                    signal, reader.workspace, matrix, system.labels, self.expansion
                ) from None

        return self._run(work, [n], rhs)

    def _answers(self, reader: SystemReader, solution: Solution, start: int) -> list[Any]:
        workspace = reader.workspace
        domain = Domain(tuple(workspace.parameters), (Form((1,), -start),))
        conditions = Conditions(domain) & self._provisos(reader)

        def answer(sequence: ClosedSequence | None) -> ClosedForm:
            return _closed_form(workspace, sequence or _NOTHING, start, conditions)

        present = ({k: x for k, x in orders.items() if x.element or x.head} for orders in solution)
        return [self._assembled(orders, answer) for orders in present]

    def _assembled(
        self, orders: Mapping[int, Result], answer: Callable[[Result | None], ClosedForm]
    ) -> ClosedForm | LaurentExpansion:
        """One component, from its orders that are not zero."""
        if self.expansion is None:
            return answer(orders.get(0))
        symbol, lowest, highest = self.expansion[:3]
        wanted = range(min([lowest, *orders]), highest + 1)
        return LaurentExpansion(symbol, {k: answer(orders.get(k)) for k in wanted})


def _collected(moments: Any, count: int, progress: bool | None) -> list[Any]:
    first = islice(moments, count)
    bar = progress_bar(progress, iterable=first, total=count, unit=" coefficients")
    return list(first if bar is None else bar)


def _closed_form(
    workspace: Workspace, sequence: ClosedSequence, start: int, conditions: Conditions
) -> ClosedForm:
    """The sequence written out, read back, and compared with its first values."""
    expression = workspace.writer.write(sequence.element, workspace.variables)
    tree = workspace.reader.read(expression)
    germ = workspace.strict.closed(tree, workspace.chart)
    if germ.element != sequence.element:
        raise VerificationError("a solution changed when it was written out")
    early = {}
    for point in range(start, max(sequence.first, germ.region.least(0))):
        try:
            value = workspace.strict.closed(tree, {workspace.names[0]: Form((), point)}).element
        except (SigmaError, OpenSum):
            value = None
        if value != sequence[point]:
            early[point] = workspace.writer.write(sequence[point], {})
    exceptions = [[Condition(Form((1,), -point), "==")] for point in early]
    source = SystemTerm(expression, conditions.domain, early)
    return ClosedForm(expression, conditions & Conditions(conditions.domain, exceptions), source)
