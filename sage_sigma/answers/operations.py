"""Arithmetic on answers. The outcome is an answer again, and holds where all operands do."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..limits import limits
from ..notation.construction import as_integer, as_rational, power, reciprocal, to_expression
from ..notation.functions import free_symbols, substitute
from .conditions import Conditions
from .sources import Source

Operation = Callable[[Any, Any], Any]


def _quotient(left: Expression, right: Expression) -> Expression:
    return left * reciprocal(right)


def derivative(expression: Expression, symbol: Expression) -> Expression:
    return expression.diff(symbol)


@dataclass(frozen=True, eq=False)
class _Outcome(Source):
    """The source of an answer that was computed from answers and expressions."""

    operation: Operation
    operands: tuple[Any, ...]
    names: tuple[str, ...]

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        values = dict(zip(self.names, point, strict=True))
        return self.operation(
            *(
                substitute(operand, values)
                if isinstance(operand, Expression)
                else operand.at(**values)
                for operand in self.operands
            )
        )

    def verify(self, answer: Any, certificate: Any) -> bool:
        """The operands prove their outcome."""
        own = self.operation(*map(to_expression, self.operands))
        answers = [x for x in self.operands if not isinstance(x, Expression)]
        return (
            certificate is None
            and str(own) == str(answer.expression)
            and all(answer.conditions.implies(x.conditions) and x.verify() for x in answers)
        )

    def definition(self) -> Expression:
        return self.operation(
            *(x if isinstance(x, Expression) else x.true_expression() for x in self.operands)
        )


def _divisors(expr: Expression) -> Iterator[Expression]:
    """The denominators outside of all functions."""
    head, operands = expr.operator(), expr.operands()
    if head is operator.pow and (as_rational(operands[1]) or 0) < 0:
        yield operands[0]
    if not hasattr(head, "name"):
        for operand in operands:
            yield from _divisors(operand)


class _Operators(SageObject):
    """Python's operators in terms of ``_operate``."""

    def _operate(self, operation: Operation, left: Any, right: Any) -> Any:
        raise NotImplementedError

    def __add__(self, other: Any) -> Any:
        return self._operate(operator.add, self, other)

    def __radd__(self, other: Any) -> Any:
        return self._operate(operator.add, other, self)

    def __sub__(self, other: Any) -> Any:
        return self._operate(operator.sub, self, other)

    def __rsub__(self, other: Any) -> Any:
        return self._operate(operator.sub, other, self)

    def __mul__(self, other: Any) -> Any:
        return self._operate(operator.mul, self, other)

    def __rmul__(self, other: Any) -> Any:
        return self._operate(operator.mul, other, self)

    def __truediv__(self, other: Any) -> Any:
        return self._operate(_quotient, self, other)

    def __rtruediv__(self, other: Any) -> Any:
        return self._operate(_quotient, other, self)

    def __pow__(self, exponent: Any) -> Any:
        if as_integer(exponent) is None:
            raise UnsupportedError(f"the power of an answer must be an integer, not {exponent}")
        return self._operate(power, self, exponent)

    def __neg__(self) -> Any:
        return self * -1


class ClosedFormArithmetic(_Operators):
    """
    The operators of ``ClosedForm``. They do not simplify; ``sigma_reduce`` does.

    EXAMPLES::

        sage: n, k = var('n k')
        sage: result = n * evaluate_multi_sum((-1)^k * binomial(n, k) * S(1, k), [(k, 0, n)]) + 3
        sage: result, result.at(n=0)
        (2 for n >= 1, 3)
    """

    def _operate(self, operation: Operation, left: Any, right: Any) -> Any:
        if isinstance(right, ExpansionArithmetic):
            return NotImplemented
        operands = [x if isinstance(x, _Operators) else to_expression(x) for x in (left, right)]
        answers: list[Any] = [x for x in operands if isinstance(x, _Operators)]
        first, second = map(to_expression, operands)
        divisors = [d for x in operands if isinstance(x, Expression) for d in _divisors(x)]
        if operation is _quotient:
            divisors.append(second)
        elif operation is power and int(second) < 0:
            divisors.append(first)
        conditions = reduce(operator.and_, (answer.conditions for answer in answers))
        names = tuple(map(str, conditions.domain.parameters))
        moving = [d for d in divisors if any(str(symbol) in names for symbol in free_symbols(d))]
        source = _Outcome(operation, tuple(operands), names)
        conditions &= Conditions(nonzero=moving)
        return type(answers[0])(operation(first, second), conditions, source)


class ExpansionArithmetic(_Operators):
    """
    The operators of ``LaurentExpansion``, which keep only the orders that are determined.

    EXAMPLES::

        sage: ep = var('ep')
        sage: series = series_for_product(1/(ep*(1 - ep)), (ep, -1, 1))
        sage: series * series
        (1)*ep^-2 + (2)*ep^-1 + (3) + O(ep)
        sage: ep * series - 1
        (0) + (1)*ep + (1)*ep^2 + O(ep^3)
    """

    symbol: Expression
    coefficients: dict[int, Any]
    lowest: int
    highest: int

    def _with(self, coefficients: dict[int, Any]) -> Any:
        kind: Any = type(self)
        return kind(self.symbol, coefficients)

    def _terms(self, value: Any) -> dict[int, Any]:
        """The coefficients of an expansion, or of a Laurent polynomial."""
        if isinstance(value, ExpansionArithmetic):
            if str(value.symbol) != str(self.symbol):
                raise UnsupportedError(f"the expansions are in {self.symbol} and {value.symbol}")
            return value.coefficients
        expr = to_expression(value)
        if not self._has_symbol(expr):
            return {0: value if isinstance(value, _Operators) else expr}
        pairs = [] if isinstance(value, _Operators) else expr.expand().coefficients(self.symbol)
        if not pairs or any(as_integer(i) is None or self._has_symbol(c) for c, i in pairs):
            raise UnsupportedError(
                f"{expr} is no Laurent polynomial in {self.symbol}; expand it first"
            )
        return {int(order): coefficient for coefficient, order in pairs}

    def _has_symbol(self, expr: Expression) -> bool:
        return str(self.symbol) in map(str, free_symbols(expr))

    def _operate(self, operation: Operation, left: Any, right: Any) -> Any:
        if operation is power and right >= 1:
            limits.check("expansion_order", int(right), "the power of an expansion")
            return reduce(operator.mul, [self] * int(right))
        if operation is power or (
            operation is _quotient and isinstance(right, ExpansionArithmetic)
        ):
            raise UnsupportedError("an expansion cannot be inverted; expand the quotient instead")
        if operation is _quotient:
            is_answer = isinstance(right, _Operators)
            return self * (1 / right if is_answer else reciprocal(to_expression(right)))
        sides = [(x, self._terms(x)) for x in (left, right)]
        if operation is operator.mul:
            return self._with(_product(sides))
        lowest = min(min(terms) for _, terms in sides)
        highest = min(x.highest for x, _ in sides if isinstance(x, ExpansionArithmetic))
        limits.check("expansion_order", -lowest, "the order of a pole")

        def coefficient(value: Any, terms: dict[int, Any], order: int) -> Any:
            # Where the lowest coefficient fails, the zeros before it are in doubt too.
            is_series = isinstance(value, ExpansionArithmetic)
            return terms[order] if order in terms else 0 * terms[min(terms)] if is_series else SR(0)

        return self._with(
            {
                order: operation(*(coefficient(*side, order) for side in sides))
                for order in range(lowest, highest + 1)
            }
        )


def _product(sides: Sequence[tuple[Any, dict[int, Any]]]) -> dict[int, Any]:
    (left, first), (right, second) = sides
    ends = [(left, second), (right, first)]
    highest = min(x.highest + min(other) for x, other in ends if isinstance(x, ExpansionArithmetic))
    return {
        order: reduce(
            operator.add, (c * second[order - i] for i, c in first.items() if order - i in second)
        )
        for order in range(min(first) + min(second), highest + 1)
    }
