"""
Integer parameters that occur in no bound, treated as generic symbols.

For fixed bounds the input is a rational function of such a parameter and of powers with it as
their exponent. So an identity for generic values holds at integers where no denominator vanishes.
"""

from __future__ import annotations

import operator
from collections.abc import Iterator
from dataclasses import replace

from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg

from ...answers.conditions import Conditions
from ...arithmetic.linear_forms import Form
from ...errors import UnsupportedError
from ...multisums.domains import Condition
from ...notation.construction import as_integer
from ...notation.functions import Product, free_symbols, quantifier_of
from ...translation.parameters import Domain
from ..words.problem import Problem


def _holds_any(expression: Expression, names: set[str]) -> bool:
    return not names.isdisjoint(map(str, free_symbols(expression)))


def _is_analytic(expression: Expression, names: set[str]) -> bool:
    """Whether the symbols occur in no bound, and in no argument of a function."""
    if expression.is_symbol() or not _holds_any(expression, names):
        return True
    head, operands = expression.operator(), expression.operands()
    if quantifier_of(expression) is not None:
        in_bounds = any(_holds_any(bound, names) for bound in operands[2:])
        return not in_bounds and _is_analytic(operands[0], names)
    is_arithmetic = head in (add_vararg, mul_vararg, operator.pow)
    return is_arithmetic and all(_is_analytic(operand, names) for operand in operands)


def in_one_parameter(problem: Problem) -> Problem | None:
    """The problem from 0 up in its only parameter that cannot be generic, if it has several."""
    parameters = problem.domain.parameters
    needed = [p for p in parameters if not _is_analytic(problem.expression, {str(p)})]
    if len(parameters) == 1 or len(needed) != 1:
        return None
    return Problem(problem.expression, Domain((needed[0],), (Form.variable(0),)))


def _denominators(expression: Expression, names: set[str]) -> Iterator[Expression]:
    """Expressions whose zeros are all the poles that depend on the symbols, the inner first."""
    operands = expression.operands()
    if quantifier_of(expression) is not None:
        yield from (Product(d, *operands[1:]) for d in _denominators(operands[0], names))
        return
    for operand in operands:
        yield from _denominators(operand, names)
    if expression.operator() is operator.pow and _holds_any(operands[0], names):
        base, exponent = operands[0], as_integer(operands[1])
        is_power = base.operator() is operator.pow and not _holds_any(base.operands()[0], names)
        if (exponent is None or exponent < 0) and not is_power:
            yield base


def on_whole_domain(answer: Expression, generic: Conditions, problem: Problem) -> Conditions:
    """Where an answer for generic values holds at the integers."""
    domain, [variable] = problem.domain, generic.domain.parameters
    names = [str(parameter) for parameter in domain.parameters]
    others, own = set(names) - {str(variable)}, Form.variable(names.index(str(variable)))
    if not _is_analytic(answer, others):
        raise UnsupportedError("the poles of the answer in its parameters are not known")
    poles = [p for side in (problem.expression, answer) for p in _denominators(side, others)]
    unbounded = replace(generic, domain=Domain((variable,), ()))
    whole = Conditions(domain, nonzero=poles) & unbounded & problem.given
    if not domain.is_covered(beyond := [Condition(-own - 1, ">=")], whole.exceptions):
        whole &= Conditions(domain, [beyond])
    return whole
