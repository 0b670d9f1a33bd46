"""Numerical values, also where Sage's own functions give none."""

from __future__ import annotations

import operator
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from .construction import rebuilt
from .defining import OurFunction
from .entries import entry_of


def numerical_value(expr: Expression, bits: int) -> Any:
    """
    The value of an expression without symbols, computed with this precision.

    EXAMPLES::

        sage: from sage_sigma.notation.numbers import numerical_value
        sage: numerical_value(polylog(3, 1/sqrt(2)), 30)
        0.78910968
    """
    try:
        return expr.n(bits)
    except TypeError:
        return _with_numbers(expr, bits).n(bits)


def _with_numbers(expr: Expression, bits: int) -> Expression:
    """``expr`` with a number for each of Sage's functions whose entry has a ``numeric``."""
    head = expr.operator()
    if head is None or head is tuple or isinstance(head, OurFunction):
        return expr
    operands = [_with_numbers(operand, bits) for operand in expr.operands()]
    if head in (add_vararg, mul_vararg, operator.pow):
        return rebuilt(expr, operands)
    entry = entry_of(head)
    return SR(entry.numeric(bits, *operands)) if entry and entry.numeric else head(*operands)
