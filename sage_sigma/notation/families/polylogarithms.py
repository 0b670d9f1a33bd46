"""Polylogarithms and the zeta function."""

from __future__ import annotations

from functools import partial
from typing import Any

from sage.functions.log import dilog, polylog
from sage.functions.transcendental import zeta
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...errors import UnsupportedError
from ...multisums.special_functions import polylogarithm
from ...multisums.tree import Node, Value
from ...rings import constants
from ..construction import as_integer, is_large, pole_of
from ..defining import define
from ..entries import Reading
from ..syntax import as_weight, is_plain_constant
from ..vocabulary import call_named, read_as


def _zeta(function: Any, argument: Expression) -> Expression:
    if as_integer(argument) == 1:
        raise pole_of(function, [argument])
    return function(argument, hold=True)


def _zeta_node(_: Reading, expr: Expression) -> Node | None:
    weight = as_integer(expr.operands()[0]) or 0
    return Value(constants.zeta(weight), expr) if 1 < weight < 1000 else None


def _polylog(function: Any, *arguments: Expression) -> Expression:
    return function(*arguments, hold=is_large(*arguments))


def _polylog_numerically(bits: int, *arguments: Expression) -> Any:
    # Sage leaves the argument as it is, and then has no value at an irrational one.
    order, argument = [SR(2), *arguments][-2:]
    return SR(polylog(order, argument.n(bits))).n(bits)


def _nielsen(n: Expression, p: Expression, x: Expression | None = None) -> Expression:
    """Mathematica's ``PolyLog[n, x]`` and ``PolyLog[n, p, x]``."""
    if x is None or as_integer(p) == 1:
        return call_named("polylog", [n, p] if x is None else [n + 1, x])
    zeros, ones = as_integer(n) or 0, as_weight(p)
    if min(zeros, ones) < 1:
        raise UnsupportedError("the indices of Nielsen's PolyLog must be positive integers")
    return call_named("hpl", [(n + 1, *[SR.one()] * (ones - 1)), x])


def _polylog_node(reading: Reading, expr: Expression) -> Node | None:
    order, argument = [SR(2), *expr.operands()][-2:]
    is_known = as_weight(order) > 0 and is_plain_constant(reading, argument)
    return reading.call("polylog", expr, order, argument) if is_known else None


define("zeta", 1, zeta, mathematica="Zeta", sympy="zeta", build=_zeta, node=_zeta_node)
_POLYLOG: dict[str, Any] = {
    "build": _polylog,
    "numeric": _polylog_numerically,
    "node": _polylog_node,
}
define(
    "polylog", 2, polylog, mathematica="PolyLog", sympy="polylog", germ=polylogarithm, **_POLYLOG
)
_NAMES = {"mathematica": "PolyLog", "form": "polylog", "sympy": "polylog"}
_AS_POLYLOG = {notation: lambda x, name=name: (name, 2, x) for notation, name in _NAMES.items()}
define("dilog", 1, dilog, written=_AS_POLYLOG, **_POLYLOG)
read_as("mathematica", "PolyLog", (2, 3), _nielsen)
read_as("form", "li2_", 1, dilog)
read_as("sage", "ζ", 1, partial(_zeta, zeta))
read_as("sage", "ln", 1, lambda x: call_named("log", [x]))
