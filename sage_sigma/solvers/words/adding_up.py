"""Ranges of numbers over summands that no ring takes, or takes only at a high price."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from sage.symbolic.expression import Expression

from ...answers.closed_form import ClosedForm
from ...answers.conditions import Conditions
from ...errors import LimitError, UnsupportedError, VerificationError
from ...notation.construction import as_rational
from ...notation.functions import quantifier_of, substitute
from ...notation.syntax import function_name, refuse_floats, subexpressions
from ...notation.vocabulary import CONSTANTS
from ...proofs.certificates import Provable
from ...proofs.text import Paragraph
from ...translation.trigonometry.phases import HIGHEST_ORDER
from ...translation.trigonometry.reading import is_sine, slopes_of
from ...translation.workspace import Workspace
from .problem import Problem

Answers = dict[int, ClosedForm]

_MOST_TERMS, _MOST_CONSTANTS = 2000, 6


@dataclass(frozen=True, eq=False)
class AddedUp(Provable):
    """A problem without parameters, whose answer is the list of its terms."""

    problem: Problem

    def answer(self) -> ClosedForm:
        return ClosedForm(self.value_at((), None), self.problem.given.provisos, self)

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        return substitute(self.problem.expression, {})

    def definition(self) -> Expression:
        return self.problem.expression

    def scope(self) -> tuple[Sequence[Expression], Sequence[Expression]]:
        return self.problem.scope()

    def prove(self, workspace: Workspace, expression: Expression) -> Conditions:
        if str(expression) != str(self.value_at((), None)):
            raise VerificationError("the answer is not the list of the terms")
        return self.problem.given.provisos

    def statement(self, expression: Expression) -> Paragraph:
        return ["Claim, by writing out the terms:", (self.problem.expression, expression)]


def _is_short(expr: Expression) -> bool:
    """Whether this is a sum or product of a few terms."""
    ends = [*map(as_rational, expr.operands()[2:])] if quantifier_of(expr) else [None]
    return None not in ends and ends[1] - ends[0] < _MOST_TERMS  # type: ignore[operator]


def _has_wide_sines(quantifier: Expression) -> bool:
    """Whether a sine in the body has no short period, so that its values have no simple sum."""
    body, index = quantifier.operands()[:2]
    for call in filter(is_sine, subexpressions(body)):
        slopes = slopes_of(call.operands()[0], {str(index)})
        turns = [None] if slopes is None else [as_rational(x / CONSTANTS["pi"]) for x in slopes]
        if any(turn is None or turn.denominator() > HIGHEST_ORDER for turn in turns):
            return True
    return False


def _has_many_constants(quantifier: Expression) -> bool:
    """Whether the terms would each need a logarithm as a new symbol."""
    body, index, lower, upper = quantifier.operands()
    powers = [x.operands() for x in subexpressions(body) if x.operator() is operator.pow]
    for base, exponent in powers:
        if base.has(index) and (power := as_rational(exponent)) is not None:
            has_log = any(function_name(x) == "log" for x in subexpressions(base))
            if power < 0 and has_log:
                return bool(int(upper - lower) > _MOST_CONSTANTS)
    return False


def _has_quantifier(expr: Expression) -> bool:
    return any(map(quantifier_of, subexpressions(expr)))


def or_added_up(problem: Problem, solve: Callable[[Problem], Answers]) -> Answers:
    """What ``solve`` gives, if need be after the ranges of numbers have been written out."""
    expression = problem.expression
    is_number = not problem.domain.parameters and problem.expansion is None
    is_wide = is_number and _is_short(expression)
    is_wide = is_wide and (_has_wide_sines(expression) or _has_many_constants(expression))
    try:
        if not is_wide:
            return solve(problem)
    except (UnsupportedError, LimitError):
        if not any(map(_is_short, subexpressions(expression))):
            raise
    refuse_floats(expression)
    terms = substitute(expression, {})
    is_done = is_number and not _has_quantifier(terms)
    try:
        if not (is_wide and is_done):
            return solve(replace(problem, expression=terms))
    except (UnsupportedError, LimitError):
        if not is_done or any(x.is_infinity() or x.is_relational() for x in subexpressions(terms)):
            raise
    return {0: AddedUp(problem).answer()}
