"""
Read SymPy's expressions.

SymPy's own conversion lacks sums and harmonic numbers, and turns ``rf(-2, k)`` into 0.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from .construction import CONVERTERS, add_all, multiply_all, power
from .quantifiers import Product, Sum
from .ranges import karr_range
from .vocabulary import (
    CONSTANTS,
    CONSTANTS_IN,
    READERS,
    call_formal,
    call_named,
    check_name,
    read_as,
)

_CONSTANTS = CONSTANTS_IN["sympy"] | {"NegativeInfinity": -CONSTANTS["oo"]}
_INVERTED = {"Sum": Sum, "Product": Product}
Ranges = Sequence[Any]
"""SymPy's ``(index, lower, upper)`` around a part of an expression, the innermost first."""


def from_sympy(expr: Any) -> Expression:
    """Return the symbolic expression for one of SymPy; ``facts_of`` gives its assumptions."""
    import sympy

    if isinstance(expr, sympy.Poly):
        return from_sympy(expr.as_expr())
    if not isinstance(expr, sympy.Expr):
        raise UnsupportedError(f"SymPy's {expr} is not an expression")
    names = Counter(map(_name, expr.atoms(sympy.Symbol)))
    if twice := sorted(name for name, count in names.items() if count > 1):
        raise UnsupportedError(f"two of SymPy's symbols are called {twice[0]}; use one, or rename")
    return _convert(expr, ())


def _name(symbol: Any) -> str:
    return symbol.name + (f"_{symbol.dummy_index}" if symbol.is_Dummy else "")


def _convert(expr: Any, ranges: Ranges) -> Any:
    import sympy

    name = type(expr).__name__
    if isinstance(expr, sympy.Tuple):
        return tuple(_convert(item, ranges) for item in expr)
    if expr.is_Rational:
        return SR(QQ((int(expr.p), int(expr.q))))
    if expr.is_Float:
        raise UnsupportedError(f"{expr} is a float; write it as a fraction")
    if expr.is_commutative is False and (expr.is_Atom or expr.is_Function or expr.is_Matrix):
        raise UnsupportedError(f"SymPy's {expr} does not commute, and all of our symbols do")
    if isinstance(expr, sympy.Indexed):
        return call_formal(check_name(expr.base.name), [_convert(i, ranges) for i in expr.indices])
    if isinstance(expr, sympy.Idx):
        return _convert(expr.label, ranges)
    if expr.is_Symbol:
        return SR.symbol(check_name(_name(expr)))
    if isinstance(expr, sympy.core.function.AppliedUndef):
        return call_formal(check_name(name), [_convert(x, ranges) for x in expr.args])
    if expr.is_Atom and name in _CONSTANTS:
        return _CONSTANTS[name]
    if isinstance(expr, sympy.Piecewise):
        return _piecewise(expr, ranges)
    if name not in READERS["sympy"] or not type(expr).__module__.startswith("sympy."):
        raise UnsupportedError(f"SymPy's {expr} has no counterpart in sage_sigma")
    if hasattr(expr, "limits"):
        return _quantifier(name, expr.function, expr.limits, ranges)
    return READERS["sympy"][name]([_convert(argument, ranges) for argument in expr.args])


def _quantifier(name: str, function: Any, limits: Ranges, ranges: Ranges) -> Expression:
    if not limits:
        return _convert(function, ranges)
    *inner, span = limits
    if len(span) != 3:
        raise UnsupportedError(f"SymPy's {name} over {span[0]} needs both bounds")
    is_inverted = name in _INVERTED and _may_be_reversed(span, ranges)
    # The index of a range that may be reversed is not known to lie between its bounds.
    body = _quantifier(name, function, inner, [span[:1] if is_inverted else span, *ranges])
    parts = [body, *_convert(span, ranges)]
    return karr_range(_INVERTED[name], *parts) if is_inverted else READERS["sympy"][name](parts)


def _least_length(span: Any, ranges: Ranges) -> Any:
    """The length of a range where the indices around it make it least, or ``None``."""
    length = (span[2] - span[1] + 1).expand()
    for index, *bounds in ranges:
        if length.has(index):
            slope = length.diff(index)
            if not bounds or not slope.is_Rational or bounds[bool(slope < 0)].is_infinite:
                return None
            length = length.subs(index, bounds[bool(slope < 0)]).expand()
    return length


def _is_plainly_natural(length: Any) -> bool:
    """Whether a length is not negative as long as no symbol is."""
    terms = length.as_coefficients_dict().values()
    return bool(length.is_extended_nonnegative) or all(slope >= 0 for slope in terms)


def _may_be_reversed(span: Any, ranges: Ranges) -> bool:
    """Whether numbers or outer indices can reverse a range; ``facts_of`` sees to parameters."""
    if span[1].is_infinite or span[2].is_infinite:
        if (span[1].is_infinite and span[1] > 0) or (span[2].is_infinite and span[2] < 0):
            raise UnsupportedError(f"the range of {span[0]} is reversed and infinite")
        return False
    length = span[2] - span[1] + 1
    if length.free_symbols and not any(length.has(index) for index, *_ in ranges):
        return False
    least = _least_length(span, ranges)
    return least is None or not _is_plainly_natural(least)


def free_ranges(expr: Any, bound: frozenset[Any] = frozenset()) -> Iterator[tuple[Any, Any]]:
    """The index and the length of each finite range whose length depends on parameters only."""
    for index, lower, upper in reversed(expr.limits) if type(expr).__name__ in _INVERTED else ():
        if not (lower.is_infinite or upper.is_infinite):
            length = (upper - lower + 1).expand()
            if length.free_symbols and not length.free_symbols & bound:
                yield index, length
        bound |= {index}
    for argument in expr.args:
        yield from free_ranges(argument, bound)


def _piecewise(expr: Any, ranges: Ranges) -> Expression:
    """A sum of guarded terms."""
    import sympy

    if expr.args[-1].cond is not sympy.true:
        raise UnsupportedError(f"SymPy's {expr} needs a last case with the condition True")
    terms = []
    earlier: list[Any] = []
    for value, condition in expr.args:
        guard = _guard(sympy.And(condition, *map(sympy.Not, earlier)).to_nnf(), ranges)
        terms.append(guard * _convert(value, ranges))
        earlier.append(condition)
    return add_all(terms)


def _guard(condition: Any, ranges: Ranges) -> Expression:
    """1 where a condition on integers holds, and otherwise 0."""
    from sympy import Dummy

    name = type(condition).__name__
    if name in ("BooleanTrue", "BooleanFalse"):
        return SR(int(bool(condition)))
    if name in ("And", "Or"):
        guards = [_guard(part, ranges) for part in condition.args]
        return multiply_all(guards) if name == "And" else 1 - multiply_all([1 - g for g in guards])
    if condition.is_Relational:
        gap = condition.lhs - condition.rhs
        integers = {index: Dummy(integer=True) for index, *_ in ranges}
        if gap.subs(integers).is_integer:
            x = _convert(gap, ranges)
            steps = {">=": x, ">": x - 1, "<=": -x, "<": -x - 1}
            if condition.rel_op in steps:
                return call_named("unit_step", [steps[condition.rel_op]])
            delta = call_named("kronecker_delta", [x])
            return delta if condition.rel_op == "==" else 1 - delta
    raise UnsupportedError(f"SymPy's condition {condition} is no comparison of integers")


read_as("sympy", "Add", (), lambda *terms: add_all(terms))
read_as("sympy", "Mul", (), lambda *factors: multiply_all(factors))
read_as("sympy", "Pow", 2, power)
read_as("sympy", "UnevaluatedExpr", 1, SR)
CONVERTERS["sympy", "Basic"] = from_sympy
