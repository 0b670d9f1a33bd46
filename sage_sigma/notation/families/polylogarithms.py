"""Polylogarithms and the zeta function."""

from __future__ import annotations

from typing import Any

from sage.functions.log import dilog, polylog
from sage.functions.transcendental import zeta
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...multisums.special_functions import polylogarithm
from ...multisums.tree import Node, Value
from ...rings import constants
from ..construction import as_integer, is_large, pole_of
from ..defining import define
from ..entries import Reading
from ..syntax import as_weight, is_plain_constant


def _zeta(function: Any, argument: Expression) -> Expression:
    if as_integer(argument) == 1:
        raise pole_of(function, [argument])
    return function(argument, hold=True)


def _zeta_node(_: Reading, expr: Expression) -> Node | None:
    weight = as_integer(expr.operands()[0]) or 0
    return Value(constants.zeta(weight), expr) if 1 < weight < 1000 else None


def _polylog(function: Any, *arguments: Expression) -> Expression:
    return function(*arguments, hold=is_large(*arguments))


def _polylog_node(reading: Reading, expr: Expression) -> Node | None:
    order, argument = [SR(2), *expr.operands()][-2:]
    is_known = as_weight(order) > 0 and is_plain_constant(reading, argument)
    return reading.call("polylog", expr, order, argument) if is_known else None


define("zeta", 1, zeta, mathematica="Zeta", sympy="zeta", build=_zeta, node=_zeta_node)
_POLYLOG: dict[str, Any] = {"build": _polylog, "node": _polylog_node}
define(
    "polylog", 2, polylog, mathematica="PolyLog", sympy="polylog", germ=polylogarithm, **_POLYLOG
)
_NAMES = {"mathematica": "PolyLog", "form": "polylog", "sympy": "polylog"}
_AS_POLYLOG = {notation: lambda x, name=name: (name, 2, x) for notation, name in _NAMES.items()}
define("dilog", 1, dilog, written=_AS_POLYLOG, **_POLYLOG)
