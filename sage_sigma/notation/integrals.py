"""``Integral``, and how to find it in an expression."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import Any

from sage.misc.latex import latex
from sage.symbolic.expression import Expression
from sage.symbolic.function import Function
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from .construction import apply_function, rebuilt
from .quantifiers import Quantifier, free_symbols, substitute


class IntegralFunction(Quantifier):
    r"""
    ``Integral(f, x, a, b)`` is the integral of ``f`` over ``x`` from ``a`` to ``b``.

    It stays inert until a solver takes it. No substitution reaches or captures ``x``.

    EXAMPLES::

        sage: n, x = var('n x')
        sage: moment = Integral(x^n*log(1 - x), x, 0, 1)
        sage: moment.subs(n=2, x=5)
        Integral(x^2*log(-x + 1), x, 0, 1)
        sage: evaluate_multi_sum(moment, domain=[(n, 0, oo)])
        -S(1, n)/(n + 1) - 1/(n + 1)^2
    """

    def __init__(self) -> None:
        super().__init__("Integral")

    def unrolls(self, lower: Expression, upper: Expression) -> bool:
        return False

    def _evalf_(self, *operands: Any, **_options: Any) -> Any:
        raise TypeError("an Integral has no numerical value; use evaluate_multi_sum(...).n()")

    def _tderivative_(self, *operands: Any, diff_param: Expression) -> Expression:
        body, variable, lower, upper = map(SR, operands)
        moving = str(diff_param) in set(map(str, free_symbols(body))) - {str(variable)}
        total = self(body.diff(diff_param), variable, lower, upper) if moving else SR.zero()
        for end, sign in ((lower, -1), (upper, 1)):
            if end.has(diff_param):
                total += sign * end.diff(diff_param) * substitute(body, {variable: end})
        return total

    def _print_latex_(self, body: Any, variable: Any, lower: Any, upper: Any) -> str:
        text = str(latex(body))
        if SR(body).operator() is add_vararg or text.startswith("-"):
            text = rf"\left({text}\right)"
        return (
            rf"\left(\int_{{{latex(lower)}}}^{{{latex(upper)}}} {text}\,d{latex(variable)}\right)"
        )


Integral = IntegralFunction()


@cache
def _heads() -> tuple[Any, Any]:
    return Integral, import_module("sage.symbolic.integration.integral").definite_integral


@cache
def _patterns() -> list[Expression]:
    return [Function.__call__(head, *map(SR.wild, range(4)), hold=True) for head in _heads()]


def has_integral(expr: Expression) -> bool:
    return any(map(expr.has, _patterns()))


def with_operands(expr: Expression, operands: list[Expression]) -> Expression:
    head = expr.operator()
    return apply_function(head, operands) if isinstance(head, Function) else rebuilt(expr, operands)


def with_own_integrals(expr: Expression) -> Expression:
    """The expression with ``Integral`` for those that Sage holds, whose variable is not bound."""
    if not has_integral(expr):
        return expr
    operands = [*map(with_own_integrals, expr.operands())]
    is_call = isinstance(expr.operator(), tuple(map(type, _heads())))
    return Integral(*operands) if is_call else with_operands(expr, operands)
