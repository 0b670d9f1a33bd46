"""Logarithms of products, split where the assumptions keep all factors off the branch cut."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from typing import Any

from sage.functions.log import function_log
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..notation.construction import add_all, apply_function, as_integer, as_rational, rebuilt
from ..notation.functions import free_symbols, substitute
from ..notation.syntax import function_name, is_rational_function


def _discs(assumptions: Sequence[Expression]) -> Iterator[tuple[Expression, Expression, int]]:
    """For each ``abs(c*x^e) < 1`` with ``e`` 1 or -1 (any ``e`` if ``c`` is 1): ``x, c, e``."""
    for relation in (x for x in assumptions if x.operator() is operator.lt):
        if function_name(relation.lhs()) == "abs" and as_integer(relation.rhs()) == 1:
            inner = relation.lhs().operands()[0]
            for x in (symbols := free_symbols(inner))[: len(symbols) == 1]:
                scale, degree = substitute(inner, {x: 1}), as_integer(x * inner.diff(x) / inner)
                if degree and (abs(degree) == 1 or as_integer(scale) in (1, -1)):
                    yield x, scale, 1 if degree > 0 else -1


def _split(argument: Expression, assumptions: Sequence[Expression]) -> Expression | None:
    """
    A factor ``1 + p`` with ``abs(p) < 1`` has an angle below ``pi/2``. So two of them can be
    multiplied or inverted without crossing the cut.
    """
    small = {str(x): (x, scale, sign) for x, scale, sign in _discs(assumptions)}
    inside = substitute(argument, {x: (x / c) ** e for x, c, e in small.values()})
    if not is_rational_function(argument) or {*map(str, free_symbols(argument))} - small.keys():
        return None
    origin, back = dict.fromkeys(small, 0), {x: c * x**e for x, c, e in small.values()}
    number, parts = SR(1), []
    for factor, exponent in inside.factor_list():
        if not as_rational(at_origin := substitute(factor, origin)):
            return None
        number *= at_origin**exponent
        if not (rest := (factor / at_origin - 1).expand()).is_trivial_zero():
            terms = rest.operands() if rest.operator() is add_vararg else [rest]
            sizes: list[Any] = [
                as_rational(substitute(term, dict.fromkeys(small, 1))) for term in terms
            ]
            if None in sizes or sum(map(abs, sizes)) > 1:
                return None
            parts.append((substitute(1 + rest, back), exponent))
    if sum(abs(exponent) for _, exponent in parts) > 2 or (as_rational(number) or 0) <= 0:
        return None
    return add_all([e * apply_function(function_log, [x]) for x, e in [(number, 1), *parts]])


def with_split_logarithms(expr: Expression, assumptions: Sequence[Expression]) -> Expression:
    """An expression with the same value wherever the assumptions hold."""
    if function_name(expr) == "log" and expr.variables():
        split = _split(expr.operands()[0], assumptions)
        return expr if split is None else split
    if expr.operator() not in (add_vararg, mul_vararg, operator.pow):
        return expr
    return rebuilt(expr, [with_split_logarithms(x, assumptions) for x in expr.operands()])
