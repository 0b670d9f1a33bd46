"""``sigma_reduce`` and ``evaluate_multi_sum`` beyond the ring of words."""

from __future__ import annotations

from contextlib import suppress
from itertools import islice
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...answers.closed_form import ClosedForm
from ...answers.conditions import Conditions
from ...answers.remarks import remarks_of
from ...errors import NoClosedFormError, PoleError, UnsupportedError
from ...multisums.domains import Cell
from ...multisums.powers import OutsideTheRing
from ...notation.functions import substitute
from ...proofs.text import Paragraph
from ...translation.workspace import Workspace, in_workspace
from ..coverage import Coverage
from ..words.problem import Problem
from .cells import TowerCells, TowerReadBack
from .claims import MOST_CELLS, TowerSequence
from .generic import in_one_parameter, on_whole_domain
from .relations import Unresolved

_POINTS_WITH_POLES = 8


class ExpressionClaim(TowerSequence):
    """The sequence that an expression gives."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.domain, [problem.expression])
        self.problem = problem

    def solve(self) -> ClosedForm:
        def work(workspace: Workspace) -> ClosedForm:
            given = TowerCells(self.problem.expression, workspace)
            cell, formulas = given.main_cell(self.domain)
            expression: Any = formulas.get(0, SR(0))
            return ClosedForm(expression, self._conditions(given, expression, cell), self)

        return in_workspace(work, *self.scope(), True)

    def prove(self, workspace: Workspace, expression: Expression) -> Conditions:
        return self._conditions(TowerCells(self.problem.expression, workspace), expression)

    def _conditions(
        self, given: TowerCells, expression: Expression, main: Cell | None = None
    ) -> Conditions:
        read_back = TowerReadBack(given, {0: expression})
        if main is not None:
            read_back.confirm(main)
        found = Coverage(self.domain, given.workspace, read_back.compare, MOST_CELLS).conditions()
        return self.finished(expression, found & Conditions(caveats=given.caveats))

    def statement(self, expression: Expression) -> Paragraph:
        return ["Claim:", (self.problem.expression, expression)]

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        problem = self.problem
        if known is not None and "qpochhammer" in str(known):  # multiplied out, it would be huge
            return substitute(known, dict(zip(problem.domain.parameters, point, strict=True)))
        try:
            return problem.value_at(point, known)
        except OutsideTheRing:
            return exact_value(problem, point)[0]

    def definition(self) -> Expression:
        return self.problem.expression

    def premises(self) -> Conditions:
        return self.problem.given

    def finished(self, expression: Expression, conditions: Conditions) -> Conditions:
        return conditions & self.problem.given


class _GenericClaim(ExpressionClaim):
    """A problem that is solved in one parameter, with generic symbols for the others."""

    def __init__(self, generic: Problem, problem: Problem) -> None:
        super().__init__(generic)
        self.problem = problem

    def finished(self, expression: Expression, conditions: Conditions) -> Conditions:
        return on_whole_domain(expression, conditions, self.problem)


class _CancelledClaim(ExpressionClaim):
    """A release saved under this name a claim whose input it had rewritten."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        ExpressionClaim.__init__(self, state["original"])


def exact_value(problem: Problem, point: tuple[int, ...]) -> tuple[Expression, Conditions]:
    """As ``problem.at_point``, and for infinite q-series too."""

    def work(workspace: Workspace) -> tuple[Expression, Conditions]:
        given, cell = TowerCells(problem.expression, workspace), Cell.at(point)
        remarks = remarks_of(given.value(cell).region, workspace.writer, {})
        return given.written(cell), remarks & problem.given.provisos

    try:
        return problem.at_point(point)
    except OutsideTheRing:
        if problem.expansion is not None:
            raise
    return in_workspace(work, *problem.scope(), True)


def _on_any_route(problem: Problem) -> ClosedForm:
    generic = in_one_parameter(problem)
    try:
        answer = ExpressionClaim(problem).solve()
    except UnsupportedError:
        if generic is None:
            raise
        with suppress(NoClosedFormError):  # that proves nothing for integer values
            return _GenericClaim(generic, problem).solve()
        raise
    if generic is not None and answer.caveats:
        with suppress(NoClosedFormError, UnsupportedError):
            return _GenericClaim(generic, problem).solve()
    return answer


def evaluate_in_tower(problem: Problem) -> ClosedForm:
    if problem.expansion is not None:
        raise UnsupportedError(
            f"an expansion needs input in the ring of words, not {problem.expression}"
        )
    if not problem.domain.upper_bounds:
        return _on_any_route(problem)
    try:
        return _on_any_route(problem)
    except (PoleError, NoClosedFormError) as error:  # a verdict on parameters that may not occur
        for point in islice(problem.domain.near_corners(), _POINTS_WITH_POLES):
            exact_value(problem, point)
        raise Unresolved(f"nothing was found for this domain; past its bounds, {error}") from None
