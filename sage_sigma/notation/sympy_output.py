"""Write expressions for SymPy."""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

import sympy

from sage.symbolic.expression import Expression
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import add_vararg, mul_vararg

from ..errors import UnsupportedError
from .construction import as_integer, as_rational, unpacked
from .entries import entry_of
from .functions import NestedSumFunction, SumLetter, quantifier_of, s_sum_parts
from .vocabulary import constant_name

_OPERATORS = {add_vararg: sympy.Add, mul_vararg: sympy.Mul, operator.pow: sympy.Pow}
_VALUES = {"-Infinity": -sympy.oo, "log2": sympy.log(2)}


class SympyWriter:
    """Converts one expression. A scope holds the names that are known to be at least 0."""

    def __init__(self, expr: Expression, own_symbols: Mapping[str, Any]) -> None:
        self._own = own_symbols
        self._taken = {str(symbol) for symbol in expr.variables()}

    def write(self, expr: Expression, scope: frozenset[str]) -> Any:
        head = expr.operator()
        if expr.is_symbol():
            return self._own.get(str(expr), sympy.Symbol(str(expr)))
        if head is None:
            return _leaf(expr)
        if (entry := entry_of(quantifier_of(expr))) and entry.sympy:
            return self._quantifier(getattr(sympy, entry.sympy), expr, scope)
        if isinstance(head, NestedSumFunction):
            letters, upper = s_sum_parts(expr)
            return self._s_sum(letters, self.write(upper, scope), scope)
        if entry := entry_of(head):
            arguments = unpacked(expr.operands())
            if call := entry.call_in("sympy", arguments):
                return getattr(sympy, call[0])(*(self._argument(x, scope) for x in call[1:]))
            if entry.definition:
                return self.write(entry.definition(*arguments), scope)
        operands = [self.write(operand, scope) for operand in expr.operands()]
        if head in _OPERATORS:
            return _OPERATORS[head](*operands)
        if isinstance(head, SymbolicFunction):
            own = self._own.get(f"{head.name()}()", sympy.Function(head.name()))
            return own[tuple(operands)] if isinstance(own, sympy.IndexedBase) else own(*operands)
        raise UnsupportedError(f"{expr} cannot be written for SymPy")

    def _argument(self, item: Any, scope: frozenset[str]) -> Any:
        if isinstance(item, tuple):
            return [self._argument(member, scope) for member in item]
        return self.write(item, scope) if isinstance(item, Expression) else item

    def _quantifier(self, kind: Any, expr: Expression, scope: frozenset[str]) -> Any:
        body, index, lower, upper = expr.operands()
        first, last = self.write(lower, scope), self.write(upper, scope)
        # SymPy inverts a reversed range, where ours is empty.
        is_finite = kind in (sympy.Sum, sympy.Product) and not first.is_infinite
        if is_finite and not (last.is_infinite or _is_natural(last - first + 1, scope)):
            last = sympy.Max(last, first - 1)
        inner = scope | {str(index)} if _is_natural(first, scope) else scope - {str(index)}
        return kind(self.write(body, inner), (self.write(index, scope), first, last))

    def _s_sum(self, letters: Sequence[SumLetter], upper: Any, scope: frozenset[str]) -> Any:
        (slope, offset, weight, base), *inner = letters
        if not inner and (slope, offset, as_integer(base)) == (1, 0, 1):
            return sympy.harmonic(upper, weight)
        names = (f"{'i' * length}{len(letters)}" for length in count(1))
        index = sympy.Symbol(next(name for name in names if name not in self._taken))
        body = self.write(base, scope) ** index / (slope * index + offset) ** weight
        rest = self._s_sum(inner, index, scope) if inner else 1
        return sympy.Sum(body * rest, (index, 1, upper))


def _is_natural(value: Any, scope: frozenset[str]) -> bool:
    """Whether a linear form is plainly not negative."""
    return all(
        coefficient >= 0 and (term == 1 or (term.is_Symbol and term.name in scope))
        for term, coefficient in value.as_coefficients_dict().items()
    )


def _leaf(expr: Expression) -> Any:
    name = str(expr)
    if (number := as_rational(expr)) is not None:
        return sympy.Rational(int(number.numerator()), int(number.denominator()))
    if (theirs := constant_name("sympy", expr)) or name in _VALUES:
        return getattr(sympy.S, theirs) if theirs else _VALUES[name]
    if expr.is_numeric():
        parts = expr.real_part(), expr.imag_part()
        if all(as_rational(part) is not None for part in parts):
            return _leaf(parts[0]) + sympy.I * _leaf(parts[1])
    raise UnsupportedError(f"{expr} cannot be written for SymPy")
