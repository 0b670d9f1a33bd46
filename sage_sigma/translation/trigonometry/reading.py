"""Euler's formulas, and when they are applied."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from typing import Any

from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from ...multisums.tree import Add, Call, Multiply, Node, Power, number
from ...notation.construction import as_rational
from ...notation.syntax import function_name, is_rational_function, subexpressions
from ...notation.vocabulary import CONSTANTS

_CIRCULAR = {
    "sin": (1, 0),
    "cos": (0, 1),
    "tan": (1, -1),
    "cot": (-1, 1),
    "sec": (0, -1),
    "csc": (-1, 0),
}
EXPONENTS = _CIRCULAR | {f"{name}h": pair for name, pair in _CIRCULAR.items()}
"""Each function as powers of the sine and the cosine of its kind."""


def rational_in(expr: Expression) -> Any:
    """The value in ``QQ`` of a number, also of one that Sage keeps as a Gaussian rational."""
    is_exact = expr.is_numeric() and not expr.is_infinity() and expr.is_exact()
    return QQ(expr.pyobject()) if is_exact and expr.pyobject() in QQ else None


def is_sine(expr: Expression) -> bool:
    """Whether the expression is a call of any of the twelve functions."""
    return function_name(expr) in EXPONENTS


def is_hyperbolic(call: Expression) -> bool:
    return function_name(call) not in _CIRCULAR


def terms_of(expr: Expression) -> list[Expression]:
    expanded = expr.expand()
    return expanded.operands() if expanded.operator() is add_vararg else [expanded]


def slopes_of(argument: Expression, integers: set[str]) -> list[Expression] | None:
    """The slopes in the integer variables, if the argument is linear in them."""
    terms = ((x, [s for s in x.variables() if str(s) in integers]) for x in terms_of(argument))
    slopes = [term / found[0] for term, found in terms if found]
    is_linear = not any(str(x) in integers for slope in slopes for x in slope.variables())
    return slopes if is_linear else None


def is_stepwise_linear(argument: Expression, integers: set[str]) -> bool:
    """Whether the argument is linear in the integer variables and in floors of such forms."""
    steps = {
        x: SR.symbol(next(iter(integers)))
        for x in subexpressions(argument)
        if function_name(x) in ("floor", "ceil")
        and (slopes := slopes_of(x.operands()[0], integers))
        and integers.issuperset(map(str, x.variables()))
        and None not in map(rational_in, slopes)
    }
    return slopes_of(argument.subs(steps) if steps else argument, integers) is not None


def is_of_rational_turn(call: Expression) -> bool:
    return not is_hyperbolic(call) and rational_in(call.operands()[0] / CONSTANTS["pi"]) is not None


def is_reflection(call: Expression, integers: set[str]) -> bool:
    """Whether ``sin(pi*z)`` or ``cos(pi*z)`` is best taken for a product of Gamma functions."""
    turn = (call.operands()[0] / CONSTANTS["pi"]).expand()
    if function_name(call) not in ("sin", "cos") or not is_rational_function(turn):
        return False
    slopes = slopes_of(turn, integers)
    has_symbol = not integers.issuperset(map(str, turn.variables()))
    return has_symbol and slopes is not None and None not in map(as_rational, slopes)


def may_be_related(expr: Expression) -> bool:
    """Whether two different sines share a symbol, as in ``sin(x)^2 + cos(x)^2``."""
    calls = {str(x): x for x in subexpressions(expr) if is_sine(x) and not is_reflection(x, set())}
    symbols = [set(map(str, call.variables())) for call in calls.values()]
    return any(first & second for first, second in combinations(symbols, 2))


def in_exponentials(call: Expression, read: Callable[[Expression], Node]) -> Node:
    unit = SR.one() if is_hyperbolic(call) else CONSTANTS["I"]
    up, down = (Call("exp", [read(sign * unit * call.operands()[0])], call) for sign in (1, -1))
    sine = Multiply([Add([up, Multiply([number(-1), down], call)], call), read(~unit / 2)], call)
    cosine = Multiply([Add([up, down], call), read(SR.one() / 2)], call)
    pairs = zip((sine, cosine), EXPONENTS[function_name(call)], strict=True)
    return Multiply([x if e > 0 else Power([x, number(-1)], call) for x, e in pairs if e], call)
