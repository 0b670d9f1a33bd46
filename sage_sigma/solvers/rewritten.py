"""Other forms for an answer that is finished, and whose source can check them."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg

from ..answers.closed_form import ClosedForm
from ..errors import SigmaError
from ..notation.construction import add_all, as_rational
from ..notation.functions import Sum, free_symbols, quantifier_of
from ..notation.syntax import subexpressions
from ..proofs.certificates import Provable
from ..translation.parameters import Domain
from ..translation.workspace import in_workspace
from ..translation.written_form import (
    everywhere,
    factors_of,
    has_sums,
    is_short,
    length,
    written_form,
)
from .words.problem import Problem

Solve = Callable[[Problem], dict[int, ClosedForm]]


def _checked(answer: ClosedForm, other: Expression) -> ClosedForm:
    """The answer with the other expression, if that reads back and holds at as many points."""
    source = answer.source
    if other is not answer.expression and isinstance(source, Provable):
        with suppress(SigmaError):
            proved = in_workspace(
                lambda workspace: source.prove(workspace, other),
                *source.scope(),
                source.shifts_parameters,
            )
            if answer.conditions.implies(proved):
                return ClosedForm(other, answer.conditions, source)
    return answer


def rewritten(answer: ClosedForm) -> ClosedForm:
    """The answer as people write it."""
    return _checked(answer, written_form(answer.expression))


def _is_simple_sum(expr: Expression) -> bool:
    """Whether it is a finite sum with no sum inside, nor a parameter in its summand."""
    if quantifier_of(expr) is not Sum:
        return False
    body, _, lower, upper = expr.operands()
    parameters = {*map(str, free_symbols(upper))}
    is_indefinite = parameters and parameters.isdisjoint(map(str, free_symbols(body)))
    return bool(is_indefinite) and lower.is_numeric() and not has_sums(body)


def _joined(total: Expression, solve: Solve) -> Expression:
    """The multiples of simple sums over one range as one sum, where that is shorter."""
    groups: dict[str, list[tuple[Expression, Expression]]] = {}
    for term in total.operands():
        for call in [x for x in factors_of(term) if _is_simple_sum(x)][:1]:
            scale = as_rational(factors_of(term / call)[-1]) or 1
            key = str([term / call / scale, *call.operands()[1:]])
            groups.setdefault(key, []).append((term, call))
    for group in (group for group in groups.values() if len(group) > 1):
        (term, call), (_, index, lower, upper) = group[0], group[0][1].operands()
        outside = term / call / (as_rational(factors_of(term / call)[-1]) or 1)
        body = add_all([x / y / outside * y.operands()[0] for x, y in group])
        body = solve(Problem(body, Domain.of([(index, lower, "oo")], [body])))[0].expression
        joined = total - add_all([x for x, _ in group]) + outside * Sum(body, index, lower, upper)
        total = min(total, joined, key=length)
    return total


def with_fewer_sums(answer: ClosedForm, problem: Problem, solve: Solve) -> ClosedForm:
    """One sum in place of the several that a summand falls into; or the input, if no longer."""
    expression, given = answer.expression, problem.expression
    if quantifier_of(expression) or not is_short(expression):
        return answer
    if sum(map(_is_simple_sum, subexpressions(expression))) < (1 if _is_simple_sum(given) else 2):
        return answer
    with suppress(SigmaError):
        joined = everywhere(add_vararg, lambda total: _joined(total, solve))(expression)
        forms = [expression, joined, *[given] * _is_simple_sum(given)]
        return _checked(answer, min(forms, key=length))
    return answer
