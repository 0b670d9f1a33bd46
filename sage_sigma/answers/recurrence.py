"""Linear recurrences as objects of a Sage session."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from importlib import import_module
from itertools import count
from typing import Any

from sage.misc.latex import latex
from sage.symbolic.expression import Expression
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.operators import add_vararg
from sage.symbolic.ring import SR

from ..errors import PoleError, UnsupportedError
from ..limits import limits
from ..notation.construction import add_all, as_integer, as_rational, reciprocal
from ..notation.functions import Product, free_symbols, substitute
from ..notation.quantifiers import unused_variant
from ..translation.ore_operators import from_ore, is_ore_operator, to_ore
from ..translation.parent_elements import as_elements, as_sequences
from ..translation.workspace import as_expression, as_symbol
from .conditions import GUESSED, Conditional, Conditions, from_place
from .intake import Intake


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
    limits.check("shift_distance", max(unknowns) - lowest, "the order of the recurrence")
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


def _integer(value: Any, role: str) -> int:
    integer = as_integer(as_expression(value))
    if integer is None:
        raise UnsupportedError(f"{role} must be an integer, not {value}")
    return integer


class SequenceResult(Conditional):
    """A statement about sequences, from ``valid_from`` on."""

    @property
    def valid_from(self) -> int:
        return max(-form.constant for form in self.conditions.domain.constraints)

    @valid_from.setter
    def valid_from(self, first: int) -> None:
        [variable] = self.conditions.domain.parameters
        self.conditions = from_place(variable, int(first)) & self.conditions.provisos


class Recurrence(SequenceResult):
    r"""
    The recurrence `\sum_i c_i(n) A(n+i) = \mathrm{rhs}`, for `n \ge` ``valid_from``.

    In place of the coefficients, an equation in a Sage ``function``, an Ore polynomial or an
    ore_algebra operator may be given. ``guessed`` is true if it was fitted and not proved, and
    ``assumptions`` are its conditions on other symbols. An answer among the arguments adds its own.

    EXAMPLES::

        sage: n = var('n')
        sage: Recurrence([-(n + 2), n + 1], 2*n, n)
        -(n + 2)*A(n) + (n + 1)*A(n + 1) == 2*n for n >= 0
        sage: f = function('f')
        sage: Recurrence(f(n) == f(n - 1) + f(n - 2)).coefficients
        [-1, -1, 1]
    """

    elements: list[Any] | None = None
    """The coefficients and the right side in their parent, if they were given as its elements."""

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
        elif is_ore_operator(coefficients):
            coefficients, variable = from_ore(coefficients)
            n = variable if n is None else n
        if isinstance(coefficients, list | tuple) and (own := as_elements([*coefficients, rhs], n)):
            self.elements = own
            *coefficients, rhs, n = as_sequences(own, n)
        if not isinstance(coefficients, list | tuple) or n is None:
            raise UnsupportedError("a recurrence needs a list of coefficients, a right side and n")
        self.variable = as_symbol(n, "the variable of a recurrence")
        intake = Intake(self.variable)
        self.coefficients = [intake.expression(c) for c in coefficients]
        while self.coefficients and self.coefficients[-1].is_trivial_zero():
            self.coefficients.pop()
        if not self.coefficients:
            raise UnsupportedError("all coefficients of the recurrence are zero")
        self.rhs = intake.expression(rhs)
        stated = Conditions(assumptions=assumptions, caveats=[GUESSED] * bool(guessed))
        self.conditions = intake.along(_integer(valid_from, "valid_from")) & stated

    @property
    def guessed(self) -> bool:
        return bool(self.caveats)

    @guessed.setter
    def guessed(self, guessed: bool) -> None:
        self.caveats = [GUESSED] * bool(guessed)

    @property
    def parts(self) -> list[Expression]:
        """The coefficients, and then the right side."""
        return [*self.coefficients, self.rhs]

    def under(self, conditions: Conditions) -> Recurrence:
        """The same recurrence, with the provisos of ``conditions`` added to its own."""
        result, nonzero = copy(self), Conditions(assumptions=[p != 0 for p in conditions.nonzero])
        result.conditions = self.conditions & conditions.provisos & nonzero
        return result

    def provisos_from(self, first: int) -> Conditions:
        """What a term rests on that is reached from ``first``: each step on the way must hold."""
        n, relations = self.variable, self.assumptions
        for relation in (x for x in self.assumptions if str(n) in map(str, free_symbols(x))):
            if relation.operator() is operator.ne:
                index = unused_variant(SR.symbol("i"), [relation])
                factor = substitute(relation.lhs() - relation.rhs(), {n: index})
                relations.append(Product(factor, index, max(first, self.valid_from), n) != 0)
            else:  # linear in n, so the ends are enough
                sides = (
                    substitute(x, {n: max(first, self.valid_from)}) for x in relation.operands()
                )
                relations.append(relation.operator()(*sides))
        return Conditions(assumptions=relations, caveats=self.caveats)

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    def terms(self, initial_values: Any, count: Any) -> list[Expression]:
        """
        The first ``count`` terms, from the lowest of the ``initial_values`` on.

        These are ``{n: value}``, or a list that starts at ``n = 0``. A term that the recurrence
        leaves open must be among them, and one that contradicts it is refused.

        EXAMPLES::

            sage: n, k = var('n k')
            sage: franel = generate_recurrence(Sum(binomial(n, k)^3, k, 0, n), n)
            sage: franel.terms([1, 2], 7)
            [1, 2, 10, 56, 346, 2252, 15184]
        """
        intake = Intake(self.variable)
        values = intake.values(initial_values) if initial_values else {}
        intake.warn()
        first, length = min(values, default=0), _integer(count, "the number of terms")
        limits.check("evaluated_terms", length, "the number of terms")
        for point in range(first, first + length):
            if point - self.order >= max(first, self.valid_from):
                self._step(point - self.order, values)
            if point not in values:
                raise UnsupportedError(f"the term at {point} is left open; give it as a value")
        return [values[point] for point in range(first, first + length)]

    def _step(self, start: int, values: dict[int, Expression]) -> None:
        """Add the term that the recurrence at ``start`` determines, or check the given one."""
        point = start + self.order
        try:
            *others, leading, rhs = (
                substitute(part, {self.variable: start}) for part in self.parts
            )
        except PoleError:
            return
        rest = rhs - add_all([c * values[start + i] for i, c in enumerate(others)])
        if point in values or leading.is_trivial_zero():
            excess = (rest - leading * values.get(point, 0)).expand()
            if as_rational(excess):
                raise UnsupportedError(
                    f"the values contradict the recurrence at {self.variable} = {start}"
                )
        else:
            values[point] = (rest * reciprocal(leading)).expand()

    def to_ore_operator(self, algebra: Any = None) -> Any:
        """
        The left side as an operator of the package ore_algebra, without denominators.

        The right side must be 0; for another, convert ``Recurrence(rec.coefficients, 0, n)``.
        By default the algebra is over the polynomials in the variable, with the other symbols
        in the field of constants.

        EXAMPLES::

            sage: n = var('n')
            sage: Recurrence([-(4*n + 2), n + 2], 0, n).to_ore_operator()  # optional - ore_algebra
            (n + 2)*Sn - 4*n - 2
        """
        operator = self.to_ore_polynomial(algebra)
        if algebra is not None:
            return operator
        try:
            return self.to_ore_polynomial(import_module("ore_algebra").OreAlgebra)
        except ModuleNotFoundError as error:
            raise UnsupportedError(f"this needs the package {error.name}") from None

    def to_ore_polynomial(self, ring: Any = None) -> Any:
        """
        The left side in Sage's ``OrePolynomialRing``, without denominators; the right must be 0.

        EXAMPLES::

            sage: n = var('n')
            sage: operator = Recurrence([-(4*n + 2), n + 2], 0, n).to_ore_polynomial(); operator
            (n + 2)*Sn - 4*n - 2
            sage: Recurrence(operator^2).order
            2
        """
        if not self.rhs.is_trivial_zero():
            raise UnsupportedError(f"an operator cannot hold the right side {self.rhs}")
        return to_ore(self.coefficients, self.variable, ring)

    def _left_side(self, show: Callable[[Expression], str], brackets: str, times: str) -> str:
        parts = (*self.coefficients, self.rhs, self.variable)
        taken = {str(symbol) for part in parts for symbol in part.variables()}
        unknown = next(name for i in count() if (name := f"A{i or ''}") not in taken)
        text = ""
        for step, coefficient in enumerate(self.coefficients):
            if coefficient.is_trivial_zero():
                continue
            is_sum = coefficient.operator() is add_vararg
            is_negative = str(coefficient).startswith("-")
            factor = show(-coefficient if is_negative else coefficient)
            factor = brackets.format(factor) if is_sum else factor
            sign = (" - " if is_negative else " + ") if text else "-" * is_negative
            call = unknown + brackets.format(show(self.variable + step))
            text += sign + (call if factor == "1" else factor + times + call)
        return text

    def _short_caveats(self) -> list[str]:
        return [caveat.removeprefix("the recurrence was ") for caveat in self.caveats]

    def _repr_(self) -> str:
        conditions = " and ".join(
            [f"{self.variable} >= {self.valid_from}", *map(str, self.assumptions)]
        )
        guess = "".join(f" ({caveat})" for caveat in self._short_caveats())
        return f"{self._left_side(str, '({})', '*')} == {self.rhs} for {conditions}{guess}"

    def _latex_(self) -> str:
        left = self._left_side(lambda expr: str(latex(expr)), r"\left({}\right)", r"\,")
        conditions = [self.variable >= self.valid_from, *self.assumptions]
        guess = "".join(rf"\text{{ ({caveat})}}" for caveat in self._short_caveats())
        return rf"{left} = {latex(self.rhs)} \quad ({', '.join(map(latex, conditions))}){guess}"

    def _repr_latex_(self) -> str:
        return f"$${self._latex_()}$$"
