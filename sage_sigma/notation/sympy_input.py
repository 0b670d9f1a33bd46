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
from .vocabulary import CONSTANTS, CONSTANTS_IN, READERS, call_formal, check_name, read_as

_CONSTANTS = CONSTANTS_IN["sympy"] | {"NegativeInfinity": -CONSTANTS["oo"]}


def from_sympy(expr: Any) -> Expression:
    """Return the symbolic expression for one of SymPy. Assumptions on symbols are dropped."""
    import sympy

    if isinstance(expr, sympy.Poly):
        return from_sympy(expr.as_expr())
    if not isinstance(expr, sympy.Expr):
        raise UnsupportedError(f"SymPy's {expr} is not an expression")
    if expr.is_Rational:
        return SR(QQ((int(expr.p), int(expr.q))))
    if expr.is_Symbol:  # two dummies may share a name
        return SR.symbol(check_name(expr.name + (f"_{expr.dummy_index}" if expr.is_Dummy else "")))
    if expr.is_Float:
        raise UnsupportedError(f"{expr} is a float; write it as a fraction")
    name = type(expr).__name__
    if expr.is_Atom and name in _CONSTANTS:
        return _CONSTANTS[name]
    if hasattr(expr, "limits") and name in READERS["sympy"]:
        return _quantifier(expr)
    arguments = [from_sympy(argument) for argument in expr.args]
    if isinstance(expr, sympy.core.function.AppliedUndef):
        return call_formal(check_name(name), arguments)
    if name in READERS["sympy"]:
        return READERS["sympy"][name](arguments)
    raise UnsupportedError(f"SymPy's {expr} has no counterpart in sage_sigma")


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


read_as("sympy", "Add", (), lambda *terms: add_all(terms))
read_as("sympy", "Mul", (), lambda *factors: multiply_all(factors))
read_as("sympy", "Pow", 2, power)
CONVERTERS["sympy", "Basic"] = from_sympy
