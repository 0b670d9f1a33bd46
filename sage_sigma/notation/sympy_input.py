"""
Read SymPy's expressions.

SymPy's own conversion lacks sums and harmonic numbers, and turns ``rf(-2, k)`` into 0.
"""

from __future__ import annotations

from typing import Any

import sympy

from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from .construction import add_all, as_integer, multiply_all, power, reciprocal
from .vocabulary import CONSTANTS, call_formal, call_named, check_name

SYMPY_CONSTANTS = {
    "oo": sympy.oo,
    "pi": sympy.pi,
    "e": sympy.E,
    "I": sympy.I,
    "euler_gamma": sympy.EulerGamma,
    "catalan": sympy.Catalan,
}
SYMPY_FUNCTIONS = {
    "abs": sympy.Abs,
    "arcsin": sympy.asin,
    "arctan": sympy.atan,
    "binomial": sympy.binomial,
    "ceil": sympy.ceiling,
    "cos": sympy.cos,
    "cot": sympy.cot,
    "exp": sympy.exp,
    "factorial": sympy.factorial,
    "floor": sympy.floor,
    "gamma": sympy.gamma,
    "harmonic_number": sympy.harmonic,
    "kronecker_delta": sympy.KroneckerDelta,
    "log": sympy.log,
    "pochhammer": sympy.RisingFactorial,
    "polylog": sympy.polylog,
    "psi": sympy.polygamma,
    "sin": sympy.sin,
    "tan": sympy.tan,
    "zeta": sympy.zeta,
}
_OUR_CONSTANTS = {theirs: CONSTANTS[ours] for ours, theirs in SYMPY_CONSTANTS.items()}
_OUR_CONSTANTS[-sympy.oo] = -CONSTANTS["oo"]
_OUR_NAMES = {theirs: ours for ours, theirs in SYMPY_FUNCTIONS.items()}


def from_sympy(expr: Any) -> Expression:
    """Return the symbolic expression for one of SymPy. Assumptions on symbols are dropped."""
    if isinstance(expr, sympy.Poly):
        return from_sympy(expr.as_expr())
    if not isinstance(expr, sympy.Expr):
        raise UnsupportedError(f"SymPy's {expr} is not an expression")
    if expr.is_Atom:
        return _atom(expr)
    if isinstance(expr, sympy.Sum | sympy.Product):
        return _quantifier(expr)
    arguments = [from_sympy(argument) for argument in expr.args]
    if expr.is_Add:
        return add_all(arguments)
    if expr.is_Mul:
        return multiply_all(arguments)
    if expr.is_Pow:
        return power(*arguments)
    if expr.func in _OUR_NAMES:
        return call_named(_OUR_NAMES[expr.func], arguments)
    if isinstance(expr, sympy.FallingFactorial):
        top, length = arguments
        return call_named("pochhammer", [top - length + 1, length])
    if isinstance(expr, sympy.Heaviside) and as_integer(arguments[-1]) == 1:
        return call_named("unit_step", arguments[:1])
    if isinstance(expr, sympy.catalan):
        [order] = arguments
        return call_named("binomial", [2 * order, order]) * reciprocal(order + 1)
    if isinstance(expr, sympy.core.function.AppliedUndef):
        return call_formal(check_name(expr.func.__name__), arguments)
    raise UnsupportedError(f"SymPy's {expr} has no counterpart in sage_sigma")


def _atom(expr: Any) -> Expression:
    if expr.is_Rational:
        return SR(QQ((int(expr.p), int(expr.q))))
    if isinstance(expr, sympy.Dummy):
        # Two of them may share a name.
        return SR.symbol(check_name(f"{expr.name}_{expr.dummy_index}"))
    if expr.is_Symbol:
        return SR.symbol(check_name(expr.name))
    if expr.is_Float:
        raise UnsupportedError(f"{expr} is a float; write it as a fraction")
    if expr not in _OUR_CONSTANTS:
        raise UnsupportedError(f"SymPy's {expr} has no counterpart in sage_sigma")
    return _OUR_CONSTANTS[expr]


def _quantifier(expr: Any) -> Expression:
    value = from_sympy(expr.function)
    for bounds in expr.limits:
        index, lower, upper = map(from_sympy, bounds)
        if (as_integer(upper - lower) or 0) < -1:
            raise UnsupportedError(
                f"the range of {expr} is reversed: SymPy inverts it, and here it would be empty"
            )
        name = "Sum" if isinstance(expr, sympy.Sum) else "Product"
        value = call_named(name, [value, index, lower, upper])
    return value
