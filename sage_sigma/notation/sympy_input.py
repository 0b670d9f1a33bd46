"""
Read SymPy's expressions.

SymPy's own conversion lacks sums and harmonic numbers, and turns ``rf(-2, k)`` into 0.
"""

from __future__ import annotations

from typing import Any

from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from .construction import CONVERTERS, add_all, as_integer, multiply_all, power
from .vocabulary import CONSTANTS, READERS, call_formal, check_name

# The names in ``sympy.S``, and ours.
SYMPY_CONSTANTS = {
    "Infinity": "oo",
    "Pi": "pi",
    "Exp1": "e",
    "ImaginaryUnit": "I",
    "EulerGamma": "euler_gamma",
    "Catalan": "catalan",
}


def from_sympy(expr: Any) -> Expression:
    """Return the symbolic expression for one of SymPy. Assumptions on symbols are dropped."""
    import sympy

    if isinstance(expr, sympy.Poly):
        return from_sympy(expr.as_expr())
    if not isinstance(expr, sympy.Expr):
        raise UnsupportedError(f"SymPy's {expr} is not an expression")
    if expr.is_Atom:
        return _atom(expr)
    name = type(expr).__name__
    if hasattr(expr, "limits") and name in READERS["sympy"]:
        return _quantifier(expr)
    arguments = [from_sympy(argument) for argument in expr.args]
    if expr.is_Add:
        return add_all(arguments)
    if expr.is_Mul:
        return multiply_all(arguments)
    if expr.is_Pow:
        return power(*arguments)
    if isinstance(expr, sympy.core.function.AppliedUndef):
        return call_formal(check_name(name), arguments)
    if name in READERS["sympy"]:
        return READERS["sympy"][name](arguments)
    raise UnsupportedError(f"SymPy's {expr} has no counterpart in sage_sigma")


def _atom(expr: Any) -> Expression:
    if expr.is_Rational:
        return SR(QQ((int(expr.p), int(expr.q))))
    if expr.is_Dummy:
        # Two of them may share a name.
        return SR.symbol(check_name(f"{expr.name}_{expr.dummy_index}"))
    if expr.is_Symbol:
        return SR.symbol(check_name(expr.name))
    if expr.is_Float:
        raise UnsupportedError(f"{expr} is a float; write it as a fraction")
    name = type(expr).__name__
    if name == "NegativeInfinity":
        return -CONSTANTS["oo"]
    if name not in SYMPY_CONSTANTS:
        raise UnsupportedError(f"SymPy's {expr} has no counterpart in sage_sigma")
    return CONSTANTS[SYMPY_CONSTANTS[name]]


def _quantifier(expr: Any) -> Expression:
    value = from_sympy(expr.function)
    for bounds in expr.limits:
        index, lower, upper = map(from_sympy, bounds)
        if (as_integer(upper - lower) or 0) < -1:
            raise UnsupportedError(
                f"the range of {expr} is reversed: SymPy inverts it, and here it would be empty"
            )
        value = READERS["sympy"][type(expr).__name__]([value, index, lower, upper])
    return value


CONVERTERS["sympy", "Basic"] = from_sympy
