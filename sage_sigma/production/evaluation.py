"""Evaluate one task, with its long polynomials kept out of the symbolic ring."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import TypeVar

from sage.symbolic.expression import Expression

from ..answers.closed_form import ClosedForm
from ..api.engines import solve_abridged, solve_problem
from ..errors import SigmaError, UnsupportedError
from ..multisums.definite.closing import OpenSum
from ..multisums.domains import Cell
from ..notation.parser import parse
from ..solvers.words.problem import Problem, Solver
from ..translation.workspace import Workspace, in_workspace
from .reading import SkeletonReader
from .results import RELATIONS, Point, Result, Task
from .skeletons import Skeleton, SkeletonParser

Answer = TypeVar("Answer")

_LONGEST_PLAIN = 1500
_MOST_POINTS = 64


def _skeleton(task: Task) -> Skeleton:
    is_plain = len(task.text) <= _LONGEST_PLAIN
    return Skeleton(parse(task.text)) if is_plain else SkeletonParser().parse(task.text)


def _solver(task: Task, skeleton: Skeleton, workspace: Workspace) -> Solver:
    reader = SkeletonReader(workspace.symbols, workspace.names)
    reader.polynomials = skeleton.polynomials
    workspace.reader = workspace.writer.reader = reader
    return Solver(Problem(skeleton.expression, task.domain, task.expansion), workspace)


def _with_solver(task: Task, work: Callable[[Solver], Answer]) -> Answer:
    skeleton = _skeleton(task)
    scope = task.domain.parameters, [skeleton.expression]
    return in_workspace(lambda workspace: work(_solver(task, skeleton, workspace)), *scope)


def closed_forms(task: Task) -> dict[int, ClosedForm]:
    """The answer at each order. Use only its expression and conditions."""
    skeleton = _skeleton(task)
    problem = Problem(skeleton.expression, task.domain, task.expansion)
    if not skeleton.polynomials:
        return solve_problem(problem)
    solver_in = partial(_solver, task, skeleton)
    return solve_abridged(problem, solver_in, lambda: replace(problem, expression=parse(task.text)))


def _orders_at(solver: Solver, point: Point) -> dict[int, Expression]:
    orders = solver.orders(Cell.at(point))[0]
    return {order: solver.workspace.writer.write(value, {}) for order, value in orders.items()}


def exact_value(task: Task, point: Point) -> dict[int, Expression]:
    """The orders that are not zero at a point."""
    return _with_solver(task, lambda solver: _orders_at(solver, point))


def exact_values(task: Task, points: Iterable[Point]) -> dict[Point, dict[int, Expression]]:
    """Like ``exact_value``, without the points at which that fails."""
    wanted = list(points)

    def work(solver: Solver) -> dict[Point, dict[int, Expression]]:
        values = {}
        for point in wanted:
            try:
                values[point] = _orders_at(solver, point)
            except (SigmaError, OpenSum):
                continue
        return values

    return _with_solver(task, work) if wanted else {}


def _relation_texts(relation: Expression) -> tuple[str, str, str]:
    for mark, compare in RELATIONS.items():
        if relation.operator() is compare:
            return str(relation.lhs()), mark, str(relation.rhs())
    raise UnsupportedError(f"the assumption {relation} cannot be saved")


def _result_of(answers: Mapping[int, ClosedForm]) -> Result:
    every = answers.values()
    return Result(
        formulas={order: str(answer.expression) for order, answer in answers.items()},
        exceptions={order: list(answer.conditions.exceptions) for order, answer in answers.items()},
        nonzero=sorted({str(p) for answer in every for p in answer.conditions.nonzero}),
        assumptions=sorted({_relation_texts(r) for answer in every for r in answer.assumptions}),
        caveats=sorted({caveat for answer in every for caveat in answer.caveats}),
    )


def evaluate_task(task: Task) -> Result:
    """The formulas, and the true values at single exceptional points."""
    result = _result_of(closed_forms(task))
    exceptions = {tuple(part) for parts in result.exceptions.values() for part in parts}
    points = sorted({point for part in exceptions for point in task.domain.points(part) or ()})
    for point, values in exact_values(task, points[:_MOST_POINTS]).items():
        orders = sorted({*values, *result.formulas})
        result.values[point] = {order: str(values.get(order, 0)) for order in orders}
    return result
