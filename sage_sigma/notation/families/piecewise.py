"""Steps, deltas, rounding, absolute values and extremes."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import Any

from sage.functions.generalized import dirac_delta, kronecker_delta, unit_step
from sage.functions.min_max import max_symbolic, min_symbolic
from sage.functions.other import abs_symbolic, ceil, floor
from sage.symbolic.expression import Expression
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ...multisums import special_functions as germs
from ...multisums.tree import Add, Call, Multiply, Node, number
from ..construction import as_rational, reciprocal
from ..defining import define
from ..entries import Reading
from ..syntax import function_name, is_integer_linear, is_rational_function
from ..vocabulary import read_as


def _held_unless_rational(function: Any, *arguments: Expression) -> Expression:
    if all(as_rational(argument) is not None for argument in arguments):
        return function(*arguments)
    # Their own __call__ rounds an irrational constant in spite of ``hold``, and may ask Maxima.
    return BuiltinFunction.__call__(function, *arguments, hold=True)


def _extreme(function: Any, first: Expression, *others: Expression) -> Expression:
    return _held_unless_rational(function, first, *others) if others else first


def _node(reading: Reading, expr: Expression) -> Node | None:
    [argument], name = expr.operands(), function_name(expr)
    integers = reading.integers(argument)
    if set(map(str, argument.variables())) - integers:
        return None
    if not integers and not is_rational_function(argument):
        return None
    if name == "ceil":
        return Multiply([number(-1), reading.call("floor", expr, -argument)], expr)
    return reading.call(name, expr, argument)


def _extreme_node(reading: Reading, expr: Expression) -> Node | None:
    """``max(a, b)`` is ``(a + b + abs(a - b))/2``."""
    if not reading.integers(expr) or not is_integer_linear(expr):
        return None
    sign = number(1 if function_name(expr) == "max" else -1)
    result, *others = map(reading.node, expr.operands())
    for other in others:
        distance = Call("abs", [Add([result, Multiply([number(-1), other])])], expr)
        total = Add([result, other, Multiply([sign, distance])])
        result = Multiply([number(Fraction(1, 2)), total], expr)
    return result


_linear = partial(define, kind="piecewise_linear", node=_node)
_held = partial(_linear, build=_held_unless_rational)
_ABS_NAMES = {"mathematica": "Abs", "form": "abs abs_", "sympy": "Abs"}
_linear("abs", 1, abs_symbolic, germ=germs.absolute_value, **_ABS_NAMES)
_held("floor", 1, floor, mathematica="Floor", sympy="floor", germ=germs.floor)
_held("ceil", 1, ceil, mathematica="Ceiling", sympy="ceiling")
_extremum = partial(_linear, build=_extreme, node=_extreme_node)
_extremum("max", (), max_symbolic, mathematica="Max", form="max max_", sympy="Max")
_extremum("min", (), min_symbolic, mathematica="Min", form="min min_", sympy="Min")


def _quotient(a: Expression, b: Expression) -> Expression:
    return _held_unless_rational(floor, a * reciprocal(b))


read_as("mathematica", "Quotient", 2, _quotient)
for _notation, _name in {"mathematica": "Mod", "form": "mod_", "sympy": "Mod"}.items():
    read_as(_notation, _name, 2, lambda a, b: a - b * _quotient(a, b))


def _heaviside(argument: Expression, at_zero: Expression | None = None) -> Expression:
    jump = SR(1) / 2 if at_zero is None else 1 - at_zero
    return unit_step(argument) - jump * _delta(kronecker_delta, argument)


define(
    "unit_step",
    1,
    unit_step,
    mathematica="UnitStep",
    form="theta theta_",
    written={"sympy": lambda x: ("Heaviside", x, 1)},
    germ=germs.unit_step,
    node=_node,
    kind="guard",
)
read_as("form", "thetap thetap_", 1, lambda x: 1 - unit_step(-x))
read_as("sympy", "Heaviside", (1, 2), _heaviside)


def _delta(function: Any, left: Expression, right: Expression | None = None) -> Expression:
    return SR(function(left, SR.zero() if right is None else right))


define(
    "kronecker_delta",
    (1, 2),
    kronecker_delta,
    mathematica="KroneckerDelta",
    form="delta delta_",
    sympy="KroneckerDelta",
    written={"form": lambda a, b: ("delta", b - a if a.is_numeric() else a - b)},
    build=_delta,
    germ=germs.kronecker_delta,
    kind="guard",
)
read_as("form", "deltap deltap_", (1, 2), lambda *sides: 1 - _delta(kronecker_delta, *sides))
read_as("form", "sig_", 1, lambda x: 2 * unit_step(x) - 1)
read_as("mathematica", "DiscreteDelta", 1, partial(_delta, kronecker_delta))
define("dirac_delta", 1, dirac_delta, mathematica="DiracDelta", sympy="DiracDelta")
