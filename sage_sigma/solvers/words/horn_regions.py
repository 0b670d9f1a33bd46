"""Where a multiple series converges absolutely, in the user's symbols."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from operator import le, lt
from typing import NamedTuple

from sage.functions.other import abs_symbolic
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...answers.assumptions import decide
from ...answers.conditions import Conditions
from ...answers.intervals import in_unit_disc
from ...arithmetic.rational_functions import RationalFunction
from ...multisums.definite.closing import OpenSum
from ...multisums.horn_series import Ball, HornSeries, NotOfHornType, bailey_parameters
from ...notation.construction import add_all, to_expression
from ...notation.functions import free_symbols
from ...rings.constants import as_algebraic
from ...translation.parameters import Domain
from ...translation.workspace import Workspace, in_workspace
from ...translation.writer import Writer
from .problem import Problem


class Convergence(NamedTuple):
    """
    The ``conditions``, and the text of further assumptions that they imply.

    For a double series that grows like Appell's F4, ``bailey`` holds its two bases and the
    parameters of the two Pochhammer symbols of ``j + k``.
    """

    conditions: Conditions
    implied: set[str]
    dimension: int
    bailey: list[Expression] | None


def _relation(ball: Ball, writer: Writer) -> list[Expression]:
    if len(ball) == 1 and as_algebraic(ball[0][0]) is None:
        return [*in_unit_disc([ball[0][0]], writer).assumptions]
    terms = []
    for base, exponent in ball:
        unit, power = base.factored()[0], to_expression(exponent)
        rest = (
            SR.one() if base == unit else abs_symbolic(writer.fraction(base / unit, {}), hold=True)
        )
        terms.append(abs_symbolic(writer.fraction(unit, {})) ** power * rest**power)
    verdict = decide(add_all(terms) < 1, {})
    if verdict is False:
        raise NotOfHornType
    return [] if verdict is True else [verdict]


def _inside_disc(ball: Ball) -> Iterator[RationalFunction]:
    """Sums of bases that the triangle inequality keeps below 1."""
    for signs in product((0, 1, -1), repeat=len(ball) if len(ball) > 1 else 0):
        total = RationalFunction.sum(base * sign for (base, _), sign in zip(ball, signs))
        if as_algebraic(total) is None:
            yield total


def convergence_of(
    body: Expression, indices: Sequence[Expression], around: Sequence[Expression], problem: Problem
) -> Convergence:
    """For a series inside finite sums over ``around``; raises ``NotOfHornType`` if unknown."""
    variables = (*problem.domain.parameters, *around, *indices)
    if len(set(map(str, variables))) < len(variables):
        raise NotOfHornType
    domain = Domain(variables, problem.domain.constraints)

    def work(workspace: Workspace) -> Convergence:
        series = HornSeries(workspace.reader.read(body), workspace.evaluator, domain.ensures)
        slots = {str(index): workspace.names.index(str(index)) for index in indices}
        writer, growths = workspace.writer, series.growths(workspace.chart, slots)
        balls = {ball: None for growth in growths for ball in growth.balls()}
        implied = in_unit_disc((x for ball in balls for x in _inside_disc(ball)), writer)
        relations = [relation for ball in balls for relation in _relation(ball, writer)]
        texts = {str(kind(*x.operands())) for x in implied.assumptions for kind in (lt, le)}
        conditions = Conditions() & Conditions(
            assumptions=[x for x in relations if str(x) not in texts]
        )
        bases = [writer.fraction(base, {}) for growth in growths for base in growth.bases.values()]
        small = problem.expansion and str(problem.expansion.symbol)
        if any(str(symbol) == small for base in bases for symbol in free_symbols(base)):
            raise NotOfHornType
        element = workspace.evaluator.closed(series.body, workspace.chart).element
        found = bailey_parameters(element, [*slots.values()])
        bailey = found and [writer.fraction(x, {}) for x in found]
        return Convergence(conditions, texts, len(indices), bailey)

    try:
        return in_workspace(work, variables, [body])
    except OpenSum:
        raise NotOfHornType from None
