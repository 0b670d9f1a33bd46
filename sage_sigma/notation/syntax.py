"""Questions about the form of a symbolic expression."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from math import prod
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import add_vararg, mul_vararg

from ..errors import UnsupportedError
from ..limits import limits
from .construction import as_integer, as_rational
from .entries import Reading, kind_of
from .vocabulary import CONSTANTS, reserved_functions

Scope = frozenset[str]


def function_name(expr: Expression) -> str:
    """The name of a known function; a user's formal function has none, whatever it is called."""
    head = expr.operator()
    is_known = hasattr(head, "name") and not isinstance(head, SymbolicFunction)
    return str(head.name()) if is_known else ""


def subexpressions(expr: Expression) -> Iterator[Expression]:
    """The expression and all below it, the outer ones first."""
    queue = [expr]
    for part in queue:
        yield part
        queue += part.operands()


def namesakes_in(expr: Expression) -> tuple[bool, ...]:
    """For each name in ``expr`` whether it is a user's, which printing does not show."""
    head = expr.operator()
    is_users = bool(expr.is_symbol()) or isinstance(head, SymbolicFunction)
    return (is_users, *(flag for operand in expr.operands() for flag in namesakes_in(operand)))


def has_namesake(expr: Expression) -> bool:
    """Whether a user's symbol or function in ``expr`` prints like one with a fixed meaning."""
    head, operands = expr.operator(), expr.operands()
    if isinstance(head, SymbolicFunction) and head.name() in reserved_functions(len(operands)):
        return True
    return str(expr) in CONSTANTS if expr.is_symbol() else any(map(has_namesake, operands))


def largest_number(expr: Expression) -> int:
    """A bound on the constant and the slopes of an exponent."""
    if (number := as_rational(expr)) is not None:
        return int(abs(number))
    sizes = [max(largest_number(operand), 1) for operand in expr.operands()]
    if expr.operator() is mul_vararg:
        return prod(sizes)
    return max(sizes) if expr.operator() is add_vararg else 1


def is_rational_function(expr: Expression) -> bool:
    """Whether the expression is built from symbols and algebraic numbers by field operations."""
    head = expr.operator()
    if head is operator.pow:
        base, exponent = expr.operands()
        is_root = as_rational(exponent) is not None and not base.variables()
        return (is_root or as_integer(exponent) is not None) and is_rational_function(base)
    if head in (add_vararg, mul_vararg):
        return all(map(is_rational_function, expr.operands()))
    return bool(expr.is_symbol() or expr.is_numeric())


def is_plain_constant(reading: Reading, expr: Expression) -> bool:
    return is_rational_function(expr) and not reading.integers(expr)


def as_weight(order: Expression) -> int:
    """The order of a special function, or 0 if it is no integer."""
    weight = as_integer(order) or 0
    limits.check("weight", abs(weight), "the order of a function")
    return weight


def refuse_floats(expr: Expression) -> None:
    is_number = expr.is_numeric() and not expr.is_infinity()
    if is_number and (isinstance(expr.pyobject(), float | complex) or not expr.is_exact()):
        raise UnsupportedError(f"{expr} is a float; write it as a fraction")
    for operand in expr.operands():
        refuse_floats(operand)


def is_integer_polynomial(expr: Expression, integers: Scope) -> bool:
    head, operands = expr.operator(), expr.operands()
    if head is None:
        return str(expr) in integers or as_integer(expr) is not None
    if head is operator.pow and (as_integer(operands[1]) or 0) <= 0:
        return False
    is_polynomial = head in (add_vararg, mul_vararg, operator.pow)
    return is_polynomial and all(is_integer_polynomial(x, integers) for x in operands)


def is_integer_linear(expr: Expression) -> bool:
    """Whether a bound is linear, or piecewise so through floors, absolute values and maxima."""
    head: Any = expr.operator()
    if head is None:
        refuse_floats(expr)
        return bool(expr.is_symbol()) or as_rational(expr) is not None
    operands = expr.operands()
    if head is mul_vararg and sum(bool(operand.variables()) for operand in operands) > 1:
        return False
    is_linear = head in (add_vararg, mul_vararg) or kind_of(expr) == "piecewise_linear"
    return is_linear and all(map(is_integer_linear, operands))
