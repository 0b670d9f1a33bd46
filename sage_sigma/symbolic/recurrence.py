"""Linear recurrences as objects of a Sage session."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sage.misc.latex import latex
from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from .construction import as_integer
from .functions import free_symbols, substitute
from .workspace import as_expression, as_symbol


def _unknown_calls(expr: Expression) -> Iterator[Expression]:
    if isinstance(expr.operator(), SymbolicFunction):
        yield expr
    else:
        for operand in expr.operands():
            yield from _unknown_calls(operand)


def _from_equation(equation: Expression, n: Any) -> tuple[list[Expression], Expression, Expression]:
    """The coefficients, right side and variable of a linear equation in a formal function."""
    difference = equation.lhs() - equation.rhs() if equation.is_relational() else equation
    calls = {str(call): call for call in _unknown_calls(difference)}
    symbols = {str(s): s for call in calls.values() for s in free_symbols(call)}
    names = {call.operator().name() for call in calls.values()}
    if len(names) != 1 or (n is None and len(symbols) != 1):
        raise UnsupportedError(f"{equation} is no equation in one function of one variable")
    variable = next(iter(symbols.values())) if n is None else as_symbol(n, "the variable")
    unknowns, linear = {}, difference
    for call in calls.values():
        step = as_integer((call.operands()[0] - variable).expand())
        if step is None or len(call.operands()) != 1:
            raise UnsupportedError(f"the argument of {call} is not {variable} plus an integer")
        unknowns[step] = SR.symbol()
        linear = linear.subs(call == unknowns[step])
    lowest = min(unknowns)
    zeros = dict.fromkeys(map(str, unknowns.values()), 0)
    parts = [
        linear.derivative(unknowns[step]) if step in unknowns else SR(0)
        for step in range(lowest, max(unknowns) + 1)
    ]
    if any(part.has(unknown) for part in parts for unknown in unknowns.values()):
        raise UnsupportedError(f"{equation} is not linear")
    *coefficients, rhs = [
        substitute(p, {variable: variable - lowest}) for p in (*parts, -substitute(linear, zeros))
    ]
    return coefficients, rhs, variable


def _from_ore_operator(operator: Any) -> tuple[list[Expression], Expression]:
    algebra = operator.parent()
    if not getattr(algebra, "is_S", lambda: False)():
        raise UnsupportedError(f"{operator} is not an operator in the shift")
    return [SR(c) for c in operator.list()], SR(algebra.base_ring().gen())


class Recurrence(SageObject):
    r"""
    The recurrence `\sum_i c_i(n) A(n+i) = \mathrm{rhs}`, for `n \ge` ``valid_from``.

    In place of the coefficients, an equation in a Sage ``function`` or an ore_algebra operator
    may be given. ``guessed`` is true if it was fitted to values and not proved, and
    ``assumptions`` are its conditions on other symbols.

    EXAMPLES::

        sage: n = var('n')
        sage: Recurrence([-(n + 2), n + 1], 2*n, n)
        -(n + 2)*A(n) + (n + 1)*A(n + 1) == 2*n for n >= 0
        sage: f = function('f')
        sage: Recurrence(f(n) == f(n - 1) + f(n - 2)).coefficients
        [-1, -1, 1]
    """

    def __init__(
        self,
        coefficients: Any,
        rhs: Any = 0,
        n: Any = None,
        valid_from: int = 0,
        *,
        guessed: bool = False,
        assumptions: Sequence[Expression] = (),
    ) -> None:
        if isinstance(coefficients, Expression | str):
            coefficients, rhs, n = _from_equation(as_expression(coefficients), n)
        elif hasattr(coefficients, "parent") and hasattr(coefficients.parent(), "is_S"):
            coefficients, variable = _from_ore_operator(coefficients)
            n = variable if n is None else n
        if not isinstance(coefficients, list | tuple) or n is None:
            raise UnsupportedError("a recurrence needs a list of coefficients, a right side and n")
        self.coefficients = [as_expression(c) for c in coefficients]
        while self.coefficients and self.coefficients[-1].is_trivial_zero():
            self.coefficients.pop()
        if not self.coefficients:
            raise UnsupportedError("all coefficients of the recurrence are zero")
        self.rhs = as_expression(rhs)
        self.variable = as_symbol(n, "the variable of a recurrence")
        self.valid_from = int(valid_from)
        self.guessed = guessed
        self.assumptions = list(assumptions)

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    def _left_side(self, show: Callable[[Expression], str], brackets: str, times: str) -> str:
        text = ""
        for step, coefficient in enumerate(self.coefficients):
            if coefficient.is_trivial_zero():
                continue
            is_sum = coefficient.operator() is add_vararg
            is_negative = str(coefficient).startswith("-")
            factor = show(-coefficient if is_negative else coefficient)
            factor = brackets.format(factor) if is_sum else factor
            sign = (" - " if is_negative else " + ") if text else "-" * is_negative
            call = "A" + brackets.format(show(self.variable + step))
            text += sign + (call if factor == "1" else factor + times + call)
        return text

    def _repr_(self) -> str:
        conditions = " and ".join(
            [f"{self.variable} >= {self.valid_from}", *map(str, self.assumptions)]
        )
        guess = " (guessed, not proved)" if self.guessed else ""
        return f"{self._left_side(str, '({})', '*')} == {self.rhs} for {conditions}{guess}"

    def _latex_(self) -> str:
        left = self._left_side(lambda expr: str(latex(expr)), r"\left({}\right)", r"\,")
        conditions = [self.variable >= self.valid_from, *self.assumptions]
        guess = r"\text{ (guessed, not proved)}" if self.guessed else ""
        return rf"{left} = {latex(self.rhs)} \quad ({', '.join(map(latex, conditions))}){guess}"

    def _repr_latex_(self) -> str:
        return f"$${self._latex_()}$$"
