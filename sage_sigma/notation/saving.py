"""
Let ``save`` and ``load`` keep expressions as they are.

Sage evaluates an expression anew when it loads one: ``zeta(2)`` becomes ``pi^2/6``, and
``binomial(n, n)`` becomes 1, which is another value at ``n = -1``.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, fields, is_dataclass
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.function import BuiltinFunction, Function
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..supervision import REDUCERS
from .construction import add_all, multiply_all
from .defining import OurFunction


@dataclass(frozen=True)
class _Node:
    """An operator with its operands, which are nodes or expressions without an operator."""

    head: Any
    operands: tuple[Any, ...]


def _take_apart(expr: Expression) -> Any:
    head = expr.operator()
    return expr if head is None else _Node(head, tuple(map(_take_apart, expr.operands())))


def _put_together(node: Any) -> Any:
    if not isinstance(node, _Node):
        return node
    head, operands = node.head, [*map(_put_together, node.operands)]
    if head is add_vararg:
        return add_all(operands)
    if head is mul_vararg:
        # The number comes last, or Sage would multiply it into a bracket.
        *factors, last = sorted(operands, key=Expression.is_numeric)
        if len(factors) == 1 and factors[0].operator() is add_vararg and last.is_numeric():
            return factors[0].mul(last, hold=True)
        return multiply_all(factors) * last
    if head is tuple:
        return SR._force_pyobject(tuple(operands))
    if isinstance(head, BuiltinFunction) and not isinstance(head, OurFunction):
        return Function.__call__(head, *operands, hold=True)
    return head(*operands)


def _mapped(value: Any, kind: type, change: Callable[[Any], Any]) -> Any:
    """A copy of nested containers and dataclasses, with ``change`` applied to each ``kind``."""
    if isinstance(value, kind):
        return change(value)
    if type(value) is dict:
        return {key: _mapped(item, kind, change) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_mapped(item, kind, change) for item in value)
    if is_dataclass(value) and not isinstance(value, type):
        value = copy(value)
        for field in fields(value):
            item = _mapped(getattr(value, field.name), kind, change)
            object.__setattr__(value, field.name, item)
    return value


class KeepsHeldForms:
    """A base for objects whose expressions come back from ``load`` as they were saved."""

    def __getstate__(self) -> Any:
        return _mapped(vars(self), Expression, _take_apart)

    def __setstate__(self, state: Any) -> None:
        vars(self).update(_mapped(state, _Node, _put_together))


def _reduced(expr: Expression) -> Any:
    is_leaf = expr.operator() is None
    return expr.__reduce_ex__(2) if is_leaf else (_put_together, (_take_apart(expr),))


REDUCERS[Expression] = _reduced
