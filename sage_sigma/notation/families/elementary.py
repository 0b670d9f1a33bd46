"""Roots, the exponential function, the logarithm and the trigonometric and hyperbolic functions."""

from __future__ import annotations

import operator
from functools import partial
from typing import Any

from sage.functions import hyperbolic, trig
from sage.functions.log import exp, function_log
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ...multisums.special_functions import natural_logarithm
from ...multisums.tree import Add, Multiply, Node, Power, Value, number
from ...rings.constants import named
from ..construction import apply_function, as_integer, as_rational, check_power, power, reciprocal
from ..defining import define
from ..entries import Reading
from ..syntax import function_name, is_rational_function
from ..vocabulary import CONSTANTS, read_as


def _exp(function: Any, argument: Expression) -> Expression:
    # Sage turns exp(c*log(b)) into the power b^c.
    if argument.operator() is mul_vararg:
        *others, last = argument.operands()
        coefficient = as_rational(last)
        if coefficient is not None and len(others) == 1 and function_name(others[0]) == "log":
            check_power(others[0].operands()[0], coefficient)
    return function(argument)


def _exp_node(reading: Reading, expr: Expression) -> Node:
    return reading.call("exp", expr, *expr.operands())


def _log(argument: Expression, base: Expression | None = None) -> Expression:
    value = apply_function(function_log, [argument])
    return value if base is None else value * reciprocal(_log(base))


def _is_elementary(expr: Expression) -> bool:
    """Whether the expression is rational in symbols and in exponentials of such, as ``1 - 1/e``."""
    operands = expr.operands()
    is_field_operation = expr.operator() in (add_vararg, mul_vararg) or (
        expr.operator() is operator.pow and as_integer(operands[1]) is not None
    )
    if is_field_operation or function_name(expr) == "exp":
        return all(map(_is_elementary, operands))
    return is_rational_function(expr)


def _log_node(reading: Reading, expr: Expression) -> Node | None:
    [argument] = expr.operands()
    if (scale := as_rational(argument / CONSTANTS["pi"])) is not None and scale > 0:
        return Add([Value(named("log_pi")), reading.call("log", expr, SR(scale))], expr)
    is_known = _is_elementary(argument) and not reading.integers(argument)
    return reading.call("log", expr, argument) if is_known else None


def _sine_node(reading: Reading, expr: Expression) -> Node | None:
    """``sin(pi*z)`` is ``pi / (Gamma(z) * Gamma(1 - z))``."""
    turn = (expr.operands()[0] / CONSTANTS["pi"]).expand()
    if not turn.variables() or not is_rational_function(turn):
        return None
    if function_name(expr) == "cos":
        turn += SR(1) / 2
    below = [Power([reading.call("gamma", expr, z), number(-1)], expr) for z in (turn, 1 - turn)]
    return Multiply([Value(named("pi")), *below], expr)


define("exp", 1, exp, mathematica="Exp", sympy="exp", build=_exp, node=_exp_node)
_LOG_NAMES = {"mathematica": "Log", "form": "log ln_", "sympy": "log"}
define("log", 1, function_log, germ=natural_logarithm, node=_log_node, **_LOG_NAMES)
read_as("sage", "log", (1, 2), _log)
read_as("mathematica", "Log", (1, 2), lambda *arguments: _log(*reversed(arguments)))
for _notation, _name in {"sage": "sqrt", "mathematica": "Sqrt", "form": "sqrt_"}.items():
    read_as(_notation, _name, 1, partial(power, exponent=SR.one() / 2))

define("sin", 1, trig.sin, mathematica="Sin", sympy="sin", node=_sine_node)
define("cos", 1, trig.cos, mathematica="Cos", sympy="cos", node=_sine_node)
for _name in ("tan", "cot", "sec", "csc"):
    define(_name, 1, getattr(trig, _name), mathematica=_name.title(), sympy=_name)
for _name in ("sinh", "cosh", "tanh", "coth", "sech", "csch"):
    define(_name, 1, getattr(hyperbolic, _name), mathematica=_name.title(), sympy=_name)
define("arcsin", 1, trig.arcsin, mathematica="ArcSin", sympy="asin")
define("arctan", 1, trig.arctan, mathematica="ArcTan", sympy="atan")
