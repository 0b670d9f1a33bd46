"""``sigma_reduce`` and ``evaluate_multi_sum`` in towers."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial

from sage.symbolic.expression import Expression

from ...answers.closed_form import ClosedForm
from ...answers.conditions import Conditions
from ...errors import NoClosedFormError, PoleError, UnsupportedError
from ...multisums.tree import Node
from ...proofs.text import Paragraph
from ..words.problem import Problem
from .cancelling import Canceller
from .claims import TowerSequence, Truth
from .generic import UnclearPoles, in_one_parameter, on_whole_domain
from .level import Known
from .recurrences import recurrence_of
from .relations import Unclosed
from .session import Session


def convert_whole(session: Session, tree: Node) -> Known:
    """As ``session.convert``; if the whole input is an open sum, that is a proof."""
    outcome = session.reading.express(tree, session.workspace.chart)
    if not isinstance(outcome, Unclosed) or outcome.cause is not tree or session.caveats:
        return session.convert(tree)
    raise NoClosedFormError(
        f"{tree} is no combination of indefinite nested sums and products: "
        "its recurrence has no such solution with the right initial values",
        recurrence_of(session, tree),
        tree.source,
    )


class ExpressionClaim(TowerSequence):
    """The sequence that an expression gives."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.domain, [problem.expression])
        self.problem = problem

    def derive(self, session: Session) -> tuple[Known, Truth]:
        tree = session.read(self.problem.expression)
        return convert_whole(session, tree), partial(session.value, tree)

    def statement(self, expression: Expression) -> Paragraph:
        return ["Claim:", (self.problem.expression, expression)]

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        return self.problem.value_at(point, known)

    def definition(self) -> Expression:
        return self.problem.expression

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
    """A problem in which the products up to all parameters but one have cancelled."""

    def __init__(self, problem: Problem, variable: Expression) -> None:
        canceller = Canceller(problem.domain, variable)
        self.original = problem
        self.cancelled = replace(problem, expression=canceller.rewrite(problem.expression))
        self.conditions = list(canceller.conditions)
        generic = in_one_parameter(self.cancelled)
        if generic is None or str(generic.domain.parameters[0]) != str(variable):
            raise UnsupportedError("several parameters are left in the bounds")
        super().__init__(generic)
        for product in canceller.products.values():
            inverse = ExpressionClaim(Problem(1 / product, generic.domain)).solve()
            if not inverse.conditions.is_everywhere or inverse.caveats:
                raise UnsupportedError(f"{product} may be zero")

    def statement(self, expression: Expression) -> Paragraph:
        return [
            "Claim:",
            (self.original.expression, expression),
            "Split the products that run up to a second parameter; the common parts cancel:",
            (self.original.expression, self.cancelled.expression),
        ]

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        return self.original.value_at(point, known)

    def definition(self) -> Expression:
        return self.original.expression

    def finished(self, expression: Expression, conditions: Conditions) -> Conditions:
        return on_whole_domain(expression, conditions, self.cancelled, self.conditions)


def evaluate_in_tower(problem: Problem) -> ClosedForm:
    if problem.expansion is not None:
        raise UnsupportedError(
            f"an expansion needs input in the ring of words, not {problem.expression}"
        )
    if (generic := in_one_parameter(problem)) is not None:
        with suppress(NoClosedFormError, UnclearPoles):  # that proves nothing for integer values
            return _GenericClaim(generic, problem).solve()
    try:
        return ExpressionClaim(problem).solve()
    except UnsupportedError:
        for variable in reversed(problem.domain.parameters) if generic is None else ():
            with suppress(UnsupportedError, NoClosedFormError, PoleError):
                return _CancelledClaim(problem, variable).solve()
        raise
