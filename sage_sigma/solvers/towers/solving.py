"""``solve_recurrence`` and ``find_linear_combination`` in towers."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...answers.closed_form import ClosedForm
from ...answers.conditions import Conditions
from ...answers.recurrence import Recurrence
from ...answers.solutions import RecurrenceSolutions
from ...arithmetic.linear_forms import Form
from ...arithmetic.polynomials import content
from ...arithmetic.rational_functions import RationalFunction
from ...errors import NoClosedFormError, UnsupportedError, VerificationError
from ...karr.dalembertian import dalembertian_solutions, image_of
from ...karr.pairs import Pair
from ...karr.right_factors import NeedsAlgebraicNumbers
from ...multisums.regions import Region
from ...multisums.tree import Node
from ...proofs.text import Paragraph, sequence_statement
from ...rings.elements import Element
from ...translation.parameters import Domain
from ..unrolling import Instance, Unrolling
from ..words.problem import Problem
from .cells import convert_whole
from .claims import TowerSequence, Truth
from .evaluation import ExpressionClaim
from .gauge import Gauge, rational_form
from .level import Known
from .relations import TowerRelation, matching_solution
from .session import Session, in_session
from .sums import GrowingLevel


def _relation(session: Session, recurrence: Recurrence) -> TowerRelation:
    *coefficients, rhs = parts = [session.convert(session.read(e)) for e in recurrence.parts]
    while coefficients and not coefficients[-1].value:
        coefficients.pop()
    if not coefficients:
        raise UnsupportedError("all coefficients of the recurrence are zero")
    region = Region(*(part.region for part in parts))
    region.require(Form.variable(0) - recurrence.valid_from)
    return TowerRelation([c.value for c in coefficients], rhs.value, region)


def _without_number(element: Pair) -> Pair:
    return element / Pair.of(
        RationalFunction.number(content((element.even or element.odd).numerator))
    )


def _solved(session: Session, recurrence: Recurrence) -> RecurrenceSolutions | Gauge:
    coefficients, rhs, region = relation = _relation(session, recurrence)
    kernel, particular, is_complete = dalembertian_solutions(
        GrowingLevel(session.level), coefficients, rhs
    )
    if not is_complete:
        if (gauge := rational_form(session, relation)) is None or session.caveats:
            raise NeedsAlgebraicNumbers
        return gauge
    elements = [*map(_without_number, kernel), *([] if particular is None else [particular])]
    pairs = [session.written(y) for y in elements]
    written, first = [y for y, _ in pairs], Region(region, *(own for _, own in pairs)).least(0)
    trees = [session.read(c) for c in recurrence.coefficients]
    for y, side in zip(written, [*[SR(0)] * len(kernel), recurrence.rhs]):
        if session.residual(trees, session.read(side), session.read(y), first) != Element.of(0):
            raise VerificationError("a solution differs from direct evaluation")
    special = None if particular is None else written[-1]
    return RecurrenceSolutions(recurrence, written[: len(kernel)], special, first, session.caveats)


def solve_in_tower(
    recurrence: Recurrence, solve_rational: Callable[[Recurrence], RecurrenceSolutions]
) -> RecurrenceSolutions:
    found = in_session(lambda s: _solved(s, recurrence), [recurrence.variable], recurrence.parts)
    if not isinstance(found, Gauge):
        return found
    return solve_rational(found.recurrence).mapped(recurrence, lambda y: found.factor * y)


def _unrolling(
    session: Session, recurrence: Recurrence, given: Mapping[int, Expression]
) -> Unrolling:
    """The given values of a sequence, and those that its recurrence then determines."""
    trees = [session.read(expression) for expression in recurrence.parts]

    def constant(node: Node, point: int) -> RationalFunction | None:
        value = session.value(node, point)
        return None if value is None else session.level.setting.constant(value).even

    def instance(point: int) -> Instance | None:
        found = [constant(tree, point) for tree in trees] if point >= recurrence.valid_from else []
        parts = [part for part in found if part is not None]
        return (parts[:-1], Element.of(parts[-1])) if len(parts) == len(trees) else None

    values = {point: constant(session.read(value), point) for point, value in given.items()}
    for point in (point for point, value in values.items() if value is None):
        raise UnsupportedError(f"the value at {point} is no constant")
    return Unrolling(len(trees) - 2, {p: Element.of(y or 0) for p, y in values.items()}, instance)


class _SequenceClaim(TowerSequence):
    """The sequence that a recurrence and some values define."""

    def __init__(self, recurrence: Recurrence, given: Mapping[int, Expression]) -> None:
        domain = Domain((recurrence.variable,), (Form.variable(0) - min(given),))
        super().__init__(domain, [*recurrence.parts, *given.values()])
        self.recurrence, self.given = recurrence, given

    def derive(self, session: Session) -> tuple[Known, Truth]:
        relation = _relation(session, self.recurrence)
        table, order = _unrolling(session, self.recurrence, self.given), len(relation[0]) - 1

        def window(first: int) -> tuple[int, list[RationalFunction]]:
            start, constant = table.window(first), session.level.setting.constant
            return start, [constant(table.values[start + i]).even for i in range(order)]

        table.extend(max(self.given))
        known = matching_solution(session.level, relation, window)
        if known is None:
            session.refuse_caveats()
            message = "no solution in nested sums and products has the values of the sequence"
            raise NoClosedFormError(message, self.recurrence)
        return known, table.value

    def finished(self, expression: Expression, conditions: Conditions) -> Conditions:
        return conditions & self.premises()

    def premises(self) -> Conditions:
        return self.recurrence.provisos_from(min(self.given))

    def statement(self, expression: Expression) -> Paragraph:
        return [*sequence_statement(self.recurrence, self.given), "is", ("A", expression)]

    def recurrence_and_values(self) -> tuple[Recurrence, Mapping[int, Expression]]:
        return self.recurrence, self.given

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        def work(session: Session) -> Expression:
            if known is None:
                value = _unrolling(session, self.recurrence, self.given).value(*point)
            else:
                value = session.value(session.read(known), *point)
            if value is None:
                raise UnsupportedError(f"the values do not determine the term at {point[0]}")
            return session.workspace.writer.write(value, {})

        return in_session(work, [self.recurrence.variable], self.recurrence.parts)


def fit_values_in_tower(recurrence: Recurrence, given: Mapping[int, Expression]) -> ClosedForm:
    return _SequenceClaim(recurrence, given).solve()


class _SolutionClaim(ExpressionClaim):
    """An expression that also has to satisfy a recurrence."""

    solve, prove = TowerSequence.solve, TowerSequence.prove  # on the recurrence's own chart

    def __init__(self, recurrence: Recurrence, target: Problem) -> None:
        super().__init__(target)
        self.recurrence, self.inputs = recurrence, [*recurrence.parts, target.expression]

    def derive(self, session: Session) -> tuple[Known, Truth]:
        coefficients, rhs, _ = _relation(session, self.recurrence)
        tree = session.read(self.problem.expression)
        known, truth = convert_whole(session, tree), partial(session.value, tree)
        if image_of(session.level.tower, coefficients, known.value) != rhs:
            raise UnsupportedError(f"{self.problem.expression} does not satisfy the recurrence")
        return known, truth


def fit_sum_in_tower(recurrence: Recurrence, target: Problem) -> ClosedForm:
    return _SolutionClaim(recurrence, target).solve()
