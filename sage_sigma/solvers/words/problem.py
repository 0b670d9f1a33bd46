"""One input on one domain: find a formula, then find out exactly where it holds."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...answers.cases import Piece
from ...answers.closed_form import ClosedForm
from ...answers.conditions import Conditions
from ...answers.contradictions import Contradiction, are_contradictory
from ...answers.remarks import remarks_of
from ...arithmetic.linear_forms import NeedsResidues
from ...errors import DivergentSumError, SigmaError, UnsupportedError, VerificationError
from ...multisums.definite.closing import OpenSum
from ...multisums.domains import Cell
from ...multisums.tree import is_cheap_at
from ...notation.functions import free_symbols, substitute
from ...notation.integrals import has_integral, with_own_integrals
from ...notation.syntax import function_name
from ...proofs.certificates import Provable
from ...proofs.text import Paragraph
from ...rings.elements import Element
from ...rings.gamma_relations import relate_gammas
from ...rings.generators import SHALLOW, Style
from ...translation.assumed import assumed_relations
from ...translation.factored_values import factored_value
from ...translation.formulas import Formula, write_formula
from ...translation.parameters import Domain, Expansion
from ...translation.plain_answers import Answers, plainer
from ...translation.workspace import Workspace, in_workspace
from ...translation.written_form import written_form
from ..coverage import Coverage
from ..integral_sums import integrals_as_sums
from .cells import InputOnCells
from .pieces import Pieces
from .read_back import ReadBack

_ZERO = Element.of(0)
_LONG = 3000  # nodes of an answer that is slower to evaluate than short sums are


def _is_long(expression: Expression) -> bool:
    queue = [expression]
    for part in queue:
        queue += part.operands()
        if len(queue) > _LONG:
            return True
    return False


def _require_as_assumed(needed: Sequence[Expression]) -> None:
    """Raise an error if Sage's ``assume`` rules out what convergence needs."""
    if needed and (assumed := assumed_relations()) and are_contradictory([*assumed, *needed]):
        kind = Contradiction if are_contradictory(assumed, closed=needed) else UnsupportedError
        raise kind(f"nothing that is assumed satisfies {' and '.join(map(str, needed))}")


@dataclass(frozen=True, eq=False)
class Problem(Provable):
    """
    ``expression`` on ``domain``; with an ``expansion``, its coefficient of the highest order.

    What the expression is ``given`` under, it has from the answers that it was made of.
    """

    expression: Expression
    domain: Domain
    expansion: Expansion | None = None
    style: Style = SHALLOW
    rewrites: bool = True  # whether the answer may leave its chart, as S(1, m + n) does
    given: Conditions = Conditions()  # noqa: RUF009 (immutable)

    shifts_parameters = False

    @staticmethod
    def under(conditions: Conditions, expression: Expression) -> Problem:
        return Problem(expression, conditions.domain, given=conditions)

    @property
    def order(self) -> int:
        return self.expansion.highest if self.expansion else 0

    def finished(self, conditions: Conditions) -> Conditions:
        """With what is given. A continuation turns bounds on its symbol into a caveat."""
        if self.expansion is not None and self.expansion.is_continued:
            name, relations = str(self.expansion.symbol), conditions.assumptions
            bounds = [x for x in relations if function_name(x.lhs()) == "real_part"]
            if bounds := [str(x) for x in bounds if name in map(str, free_symbols(x))]:
                caveat = f"continued analytically from {' and '.join(bounds)}"
                others = [x for x in relations if str(x) not in bounds]
                conditions = replace(conditions, assumptions=others) & Conditions(caveats=[caveat])
        return conditions & self.given

    def with_sums(self, regularize: bool = False) -> tuple[Problem, Conditions]:
        """The problem with multi-sums for its integrals, and where the two are the same."""
        parts = self.expression, self.domain, self.expansion
        try:
            sums, domain, own = integrals_as_sums(*parts, False)
        except DivergentSumError:
            if not (regularize or (self.expansion and self.expansion.is_continued)):
                raise
            sums, domain, own = integrals_as_sums(*parts, True)
            own &= Conditions(caveats=["continued analytically from where the integral converges"])
        return replace(self, expression=sums, domain=domain), self.finished(own)

    def at_point(self, point: tuple[int, ...]) -> tuple[Expression, Conditions]:
        """The exact value from the definition, and what that asks of the generic symbols."""
        if has_integral(self.expression):  # one that diverges nearby may converge here
            images = dict(zip(self.domain.parameters, point, strict=True))
            at = substitute(with_own_integrals(self.expression), images)
            sums, needed = Problem(at, Domain((), ()), self.expansion).with_sums()
            return replace(sums, given=needed & self.given.provisos).at_point(())

        def work(workspace: Workspace) -> tuple[Expression, Conditions]:
            values, region = Solver(self, workspace).orders(Cell.at(point))
            value = workspace.writer.write(relate_gammas(values.get(self.order, _ZERO)), {})
            if workspace.reader.has_opaque_parameter:  # as in cot(pi/n)
                value = substitute(value, dict(zip(self.domain.parameters, point, strict=True)))
            return value, remarks_of(region, workspace.writer, {}) & self.given.provisos

        return in_workspace(work, *self.scope())

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        def work(workspace: Workspace) -> Expression | None:
            chart = Cell.at(point).chart(workspace.names)
            if _is_long(known) and self._is_cheap_at(point, workspace):
                return None
            Solver(Problem(known, self.domain), workspace)  # chooses the way to write
            if (factored := factored_value(known, chart, workspace)) is not None:
                return factored
            value = workspace.evaluator.closed(workspace.reader.read(known), chart).element
            return workspace.writer.write(relate_gammas(value), {})

        inputs = [self.expression, known]
        value = None if known is None else in_workspace(work, self.domain.parameters, inputs)
        return self.at_point(point)[0] if value is None else value

    def _is_cheap_at(self, point: tuple[int, ...], workspace: Workspace) -> bool:
        if self.expansion is not None or _is_long(self.expression):
            return False
        tree = workspace.reader.read(self.expression)
        return tree.is_finite and is_cheap_at(tree, max(map(abs, point), default=0), 10 * _LONG)

    def definition(self) -> Expression | None:
        return self.expression if self.expansion is None else None

    def premises(self) -> Conditions:
        return self.given

    def pieces(self, answer: ClosedForm) -> list[Piece]:
        def work(workspace: Workspace) -> list[Piece]:
            self.prepare(workspace)
            found = Pieces(Solver(self, workspace), self.domain, {self.order: answer.expression})
            if found.conditions(self.order).nonzero:
                raise UnsupportedError("no formulas are known where a denominator vanishes")
            return found.at_order(self.order)

        if answer.conditions.exceptional_points() is not None:
            return super().pieces(answer)
        return in_workspace(work, *self.scope())

    def scope(self) -> tuple[Sequence[Expression], Sequence[Expression]]:
        return self.domain.parameters, [self.expression]

    def prepare(self, workspace: Workspace) -> None:
        with suppress(SigmaError, OpenSum):  # a bounded domain needs no germ for large parameters
            solver = Solver(self, workspace)  # its reader learns how the constants are written
            solver.write(*solver.main_cell(self.domain))

    def prove(self, workspace: Workspace, expression: Expression) -> Conditions:
        read_back = ReadBack(Solver(self, workspace), {self.order: expression})
        coverage = Coverage(self.domain, workspace, read_back.compare)
        return self.finished(coverage.conditions(self.order))

    def statement(self, expression: Expression) -> Paragraph:
        if self.expansion is None:
            return ["Claim:", (self.expression, expression)]
        opening = ["Claim: the coefficient of ", self.expansion.symbol**self.order, " in"]
        return [*opening, (self.expression,), "is", (expression,)]


class Solver(InputOnCells):
    """The work on one problem in one workspace."""

    def __init__(self, problem: Problem, workspace: Workspace) -> None:
        super().__init__(problem.expression, problem.expansion, workspace)
        self.problem, writer, text = problem, workspace.writer, str(problem.expression)
        writer.style = problem.style
        is_plain = problem.expansion is None and self.tree.is_finite
        writer.prefers_pi = is_plain and set(re.findall(r"\b(?:pi\b|zeta\()", text)) == {"pi"}

    def orders_from(self, present: Iterable[int]) -> range:
        """The orders that are asked for, and those down to the lowest that is present."""
        expansion = self.problem.expansion
        return range(min([expansion.lowest, *present]) if expansion else 0, self.problem.order + 1)

    def write(self, cell: Cell, formulas: dict[int, Formula]) -> Answers:
        orders = self.orders_from(formulas)
        return {i: write_formula(self.workspace, formulas.get(i, _ZERO), cell) for i in orders}

    def solve(self) -> dict[int, ClosedForm]:
        """The plainer form of the answers, if there is one and it holds at as many points."""
        cell, formulas = self.main_cell(self.problem.domain)
        answers = self.write(cell, formulas)
        other = self.problem.rewrites and plainer(answers, cell, self.workspace, self.formulas)
        results = self._in_written_form(other or answers, cell)
        # An empty Sum is zero, and a difference of S-sums is not.
        if other and cell.is_dense and any(x.conditions.exceptions for x in results.values()):
            first = self._in_written_form(answers, cell)
            if not all(first[i].validity.implies(results[i].validity) for i in answers):
                return first
        return results

    def _in_written_form(self, answers: Answers, cell: Cell) -> dict[int, ClosedForm]:
        """The answers as people write them, if that reads back and holds at as many points."""
        written = {order: written_form(answer) for order, answer in answers.items()}
        results = None
        if self.problem.rewrites and any(written[i] is not answers[i] for i in answers):
            with suppress(UnsupportedError, VerificationError):
                results = self.closed_forms(written, cell)
        if results and all(x.conditions.is_everywhere for x in results.values()):
            return results
        plain = self.closed_forms(answers, cell)
        if results and all(plain[i].validity.implies(results[i].validity) for i in answers):
            return results
        return plain

    def closed_forms(self, answers: Answers, main: Cell | None = None) -> dict[int, ClosedForm]:
        """Check the expressions on the cell that they come from, and find where else they hold."""
        problem, read_back = self.problem, ReadBack(self, answers)
        if main is not None:
            read_back.confirm(main)
        with self._judging_convergence():
            coverage, results = Coverage(problem.domain, self.workspace, read_back.compare), {}
            _require_as_assumed(coverage.conditions().assumptions)
        # An exceptional point may have a higher pole than all others.
        for order in self.orders_from([*answers, *coverage.wrong_orders]):
            expansion = problem.expansion and problem.expansion._replace(highest=order)
            conditions = problem.finished(coverage.conditions(order))
            source = replace(problem, expansion=expansion)
            results[order] = ClosedForm(answers.get(order, SR(0)), conditions, source)
        return results

    @contextmanager
    def _judging_convergence(self) -> Iterator[None]:
        """What a single sum asks for is necessary; nested ones may ask for more than they need."""
        try:
            yield
        except Contradiction as error:
            kind = DivergentSumError if self.tree.depth == 1 else UnsupportedError
            raise kind(f"{error}, as convergence needs, in {self.tree}") from None

    def simplified_so_far(self) -> Expression:
        """The input, for large parameters, with only the definite sums without closed form."""
        workspace, cell = self.workspace, next(self.problem.domain.cells())
        try:
            germ = workspace.evaluator.germ(self.tree, cell.chart(workspace.names))
        except (NeedsResidues, SigmaError):
            return self.problem.expression
        return workspace.writer.write_germ(germ, workspace.variables_of(cell))
