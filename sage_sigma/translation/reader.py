"""From Sage's symbolic ring to the trees that the algorithms work on."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from math import factorial
from typing import Any

from sage.rings.qqbar import QQbar
from sage.symbolic.constants import pi
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.rational_functions import RationalFunction
from ..errors import UnsupportedError
from ..limits import limits
from ..multisums.symbols import Symbols
from ..multisums.tree import (
    Add,
    Call,
    Multiplication,
    Multiply,
    Node,
    Power,
    SSum,
    Summation,
    Value,
    Variable,
)
from ..notation.construction import as_integer, as_rational
from ..notation.functions import (
    NestedSumFunction,
    Sum,
    free_symbols,
    quantifier_of,
    s_sum,
    s_sum_parts,
)
from ..notation.syntax import (
    Scope,
    function_name,
    has_namesake,
    is_integer_linear,
    is_integer_polynomial,
    is_rational_function,
    largest_number,
    namesakes_in,
    refuse_floats,
)
from ..rings.constants import algebraic, named, zeta
from ..rings.elements import Element
from .radicals import indexed_root

_PLAIN_CALLS = {"binomial": 2, "exp": 1, "gamma": 1, "pochhammer": 2, "kronecker_delta": 2}


@dataclass(frozen=True)
class Opaque:
    """An expression that is carried along as a constant; ``slots`` are its generic symbols."""

    text: str
    slots: frozenset[int] = field(compare=False, repr=False)
    has_parameter: bool = field(compare=False, repr=False)
    expression: Expression = field(compare=False, repr=False)
    namesakes: tuple[bool, ...] = ()


def _number(value: Fraction | int) -> Node:
    return Value(Element.of(value), value)


@lru_cache(maxsize=4096)
def _rational(number: Any) -> Node:
    return _number(Fraction(int(number.numerator()), int(number.denominator())))


@lru_cache(maxsize=20_000)
def _plain_s_sums(expression_hash: int) -> list[SSum]:
    """The nodes of S-sums with rational bases up to a variable, which calls share."""
    return []


def _weight(order: Expression) -> int | None:
    weight = as_integer(order)
    limits.check("weight", abs(weight or 0), "the order of a function")
    return weight


class Reader:
    """
    Converts expressions in which the ``parameters`` are integers and other symbols generic.

    Unknown functions of the parameters are constants if ``shifts_parameters`` is false.
    """

    def __init__(
        self, symbols: Symbols, parameters: Iterable[str], shifts_parameters: bool = False
    ) -> None:
        self.symbols = symbols
        self.parameters = frozenset(parameters)
        self.shifts_parameters = shifts_parameters
        self.generic: dict[str, Expression] = {}
        self.known: dict[str, Element] = {}  # constants by the text that they were written as
        self.radicals: list[Expression] = []
        self._nodes: dict[tuple[int, Scope], list[tuple[Expression, Node]]] = {}
        self._functions: dict[str, Callable[..., Node | None]] = {
            "abs": self._piecewise,
            "ceil": self._ceil,
            "complex_root_of": self._root,
            "cos": self._trigonometric,
            "dilog": self._polylog,
            "factorial": self._factorial,
            "floor": self._piecewise,
            "harmonic_number": self._harmonic_number,
            "log": self._log,
            "max": self._extreme,
            "min": self._extreme,
            "polylog": self._polylog,
            "psi": self._psi,
            "sin": self._trigonometric,
            "unit_step": self._piecewise,
            "zeta": self._zeta,
        }

    def read(self, expr: Expression) -> Node:
        if not self.parameters.issuperset(map(str, expr.variables())):
            for symbol in free_symbols(expr):
                if str(symbol) not in self.parameters:
                    self.generic_slot(symbol)
        return self._node(expr, frozenset())

    def generic_slot(self, symbol: Expression) -> int:
        self.generic[str(symbol)] = symbol
        return self.symbols.slot(str(symbol))

    def _integers(self, expr: Expression, bound: Scope) -> set[str]:
        return {str(symbol) for symbol in free_symbols(expr)} & (bound | self.parameters)

    def _node(self, expr: Expression, bound: Scope) -> Node:
        head = expr.operator()
        if head is None:
            return self._leaf(expr, bound)
        if head is mul_vararg:
            return Multiply([self._node(operand, bound) for operand in expr.operands()], expr)
        candidates = self._nodes.setdefault((hash(expr), bound), [])
        for other, node in candidates:
            if other.is_trivially_equal(expr):
                return node
        if head is add_vararg:
            candidates.append((expr, Add([self._node(x, bound) for x in expr.operands()], expr)))
            return candidates[-1][1]
        known = self.known.get(str(expr)) if self.known else None
        is_known = known is not None and not self._integers(expr, bound) and not has_namesake(expr)
        found = Value(known, expr) if known and is_known else self._compound(expr, bound)
        candidates.append((expr, found or self._opaque(expr, bound)))
        return candidates[-1][1]

    def _leaf(self, expr: Expression, bound: Scope) -> Node:
        if (number := as_rational(expr)) is not None:
            return _rational(number)
        name = str(expr)
        if expr.is_symbol():
            if name in bound or name in self.parameters:
                return Variable(name)
            return Value(Element.of(RationalFunction.variable(self.generic_slot(expr))), expr)
        if expr.is_infinity():
            raise UnsupportedError("infinity may only be the upper bound of a sum")
        if name == "NaN":
            raise UnsupportedError("NaN is not a value")
        if name in ("pi", "euler_gamma", "catalan"):
            return Value(named(name), expr)
        if name == "log2":
            return Call("log", [_number(2)], expr)
        refuse_floats(expr)
        if expr.is_numeric() or name == "golden_ratio":
            return Value(Element.of(algebraic(QQbar(expr))), expr)
        return self._opaque(expr, bound)

    def _opaque(self, expr: Expression, bound: Scope) -> Node:
        integers = self._integers(expr, bound)
        if moving := sorted(integers if self.shifts_parameters else integers & bound):
            raise UnsupportedError(f"{expr} is not a supported function of {moving[0]}")
        if expr.is_relational():
            raise UnsupportedError(f"{expr} is a relation, not an expression")
        refuse_floats(expr)
        slots = frozenset(
            self.generic_slot(s) for s in free_symbols(expr) if str(s) not in integers
        )
        namesakes = namesakes_in(expr) if has_namesake(expr) else ()
        return Value(
            named("opaque", Opaque(str(expr), slots, bool(integers), expr, namesakes)), expr
        )

    def _compound(self, expr: Expression, bound: Scope) -> Node | None:
        """The node of a power or a call, or ``None`` if it is to be opaque."""
        operands, name = expr.operands(), function_name(expr)
        if expr.operator() is operator.pow:
            return self._power(expr, bound)
        if quantifier_of(expr) is not None:
            return self._quantifier(expr, bound)
        if isinstance(expr.operator(), NestedSumFunction):
            return self._s_sum(expr, bound)
        if _PLAIN_CALLS.get(name) == len(operands):
            return Call(name, [self._node(operand, bound) for operand in operands], expr)
        return self._functions[name](expr, bound) if name in self._functions else None

    def _power(self, expr: Expression, bound: Scope) -> Node | None:
        base, exponent = expr.operands()
        if as_integer(base) != -1:
            size = largest_number(exponent)
            limits.check("exponent", size, "an exponent")
            if base.operator() is add_vararg or self._integers(base, bound):
                limits.check("degree", size, "the degree of a power")
        if as_integer(exponent) is None and self._integers(base, bound):
            is_refused = self.shifts_parameters or self._integers(expr, bound) & bound
            return self._power_of_powers(base, exponent, bound, expr) if is_refused else None
        if (
            as_rational(exponent) is not None
            and as_integer(exponent) is None
            and not expr.variables()
        ):
            self.radicals.append(expr)
        return Power([self._node(base, bound), self._node(exponent, bound)], expr)

    def _power_of_powers(
        self, base: Expression, exponent: Expression, bound: Scope, source: Expression
    ) -> Node | None:
        """``(c*q^n)^k`` as ``c^k*q^(n*k)``, which holds for integer exponents."""
        if not self._integers(base, bound):
            limits.check("exponent", largest_number(exponent), "an exponent")
            return Power([self._node(base, bound), self._node(exponent, bound)], source)
        if not is_integer_polynomial(exponent, bound | self.parameters):
            return None
        head, operands = base.operator(), base.operands()
        if head is operator.pow:
            return self._power_of_powers(operands[0], operands[1] * exponent, bound, source)
        if head is not mul_vararg:
            return None
        powers = [self._power_of_powers(x, exponent, bound, source) for x in operands]
        return Multiply([x for x in powers if x], source) if all(powers) else None

    def _quantifier(self, expr: Expression, bound: Scope) -> Node:
        body, index, lower, upper = expr.operands()
        is_sum = quantifier_of(expr) is Sum
        if is_sum and lower.is_negative_infinity():
            mirrored = Sum(
                body.subs({index: -index}), index, 1 if upper.is_infinity() else -upper, -lower
            )
            halves = [mirrored, Sum(body, index, 0, upper)] if upper.is_infinity() else [mirrored]
            return Add([self._node(half, bound) for half in halves], expr)
        ends = [lower] if upper.is_positive_infinity() else [lower, upper]
        for end in ends:
            if not is_integer_linear(end):
                raise UnsupportedError(f"the bound {end} is not integer-linear, in {expr}")
        nodes = [self._node(end, bound) for end in ends]
        inside = self._node(body, bound | {str(index)})
        kind = Summation if is_sum else Multiplication
        return kind(inside, str(index), nodes[0], nodes[1] if nodes[1:] else None, expr)

    def _s_sum(self, expr: Expression, bound: Scope) -> Node:
        known = _plain_s_sums(hash(expr))
        for node in known:
            is_integer = node.variables[0] in bound or node.variables[0] in self.parameters
            if is_integer and node.source.is_trivially_equal(expr):
                limits.check("weight", max(c for *_, c in node.triples), "an index of S")
                return node
        new = self._new_s_sum(expr, bound)
        if isinstance(new, SSum) and new.numeric_indices and isinstance(new.children[-1], Variable):
            known.append(new)
        return new

    def _new_s_sum(self, expr: Expression, bound: Scope) -> Node:
        letters, upper = s_sum_parts(expr)
        limits.check("weight", max(letter[2] for letter in letters), "an index of S")
        if upper.is_infinity():
            (slope, offset, weight, base), index = letters[0], SR.symbol()
            body = base**index / (slope * index + offset) ** weight * s_sum(letters[1:], index)
            inside = self._node(body, bound | {str(index)})
            return Summation(inside, str(index), _number(1), None, expr)
        children = [self._node(part, bound) for part in (*(x for *_, x in letters), upper)]
        return SSum([letter[:3] for letter in letters], children, expr)

    def _factorial(self, expr: Expression, bound: Scope) -> Node:
        return Call("gamma", [self._node(expr.operands()[0] + 1, bound)], expr)

    def _piecewise(self, expr: Expression, bound: Scope) -> Node | None:
        [argument] = expr.operands()
        if {str(s) for s in argument.variables()} - self._integers(argument, bound):
            return None
        if not is_rational_function(argument) and not self._integers(argument, bound):
            return None
        return Call(function_name(expr), [self._node(argument, bound)], expr)

    def _ceil(self, expr: Expression, bound: Scope) -> Node | None:
        if self._piecewise(expr, bound) is None:
            return None
        return Multiply(
            [_number(-1), Call("floor", [self._node(-expr.operands()[0], bound)])], expr
        )

    def _extreme(self, expr: Expression, bound: Scope) -> Node | None:
        """``max(a, b)`` is ``(a + b + abs(a - b))/2``."""
        if not self._integers(expr, bound) or not is_integer_linear(expr):
            return None
        sign = _number(1 if function_name(expr) == "max" else -1)
        result, *others = (self._node(operand, bound) for operand in expr.operands())
        for other in others:
            distance = Call("abs", [Add([result, Multiply([_number(-1), other])])], expr)
            total = Add([result, other, Multiply([sign, distance])])
            result = Multiply([_number(Fraction(1, 2)), total], expr)
        return result

    def _is_plain_constant(self, argument: Expression, bound: Scope) -> bool:
        return is_rational_function(argument) and not self._integers(argument, bound)

    def _log(self, expr: Expression, bound: Scope) -> Node | None:
        argument = expr.operands()[0]
        if (scale := as_rational(argument / SR(pi))) is not None and scale > 0:
            return Add([Value(named("log_pi")), Call("log", [self._node(SR(scale), bound)])], expr)
        if not self._is_plain_constant(argument, bound):
            return None
        return Call("log", [self._node(argument, bound)], expr)

    def _root(self, expr: Expression, _: Scope) -> Node | None:
        number = indexed_root(expr)
        return None if number is None else Value(Element.of(algebraic(number)), expr)

    def _zeta(self, expr: Expression, _: Scope) -> Node | None:
        weight = as_integer(expr.operands()[0])
        return Value(zeta(weight), expr) if weight is not None and 1 < weight < 1000 else None

    def _polylog(self, expr: Expression, bound: Scope) -> Node | None:
        *order, argument = expr.operands()
        weight = _weight(order[0]) if order else 2
        if weight is None or weight < 1 or not self._is_plain_constant(argument, bound):
            return None
        return Call("polylog", [_number(weight), self._node(argument, bound)], expr)

    def _psi(self, expr: Expression, bound: Scope) -> Node:
        *order, argument = expr.operands()
        if order:
            _weight(order[0])
        derivative = self._node(order[0], bound) if order else _number(0)
        return Call("psi", [derivative, self._node(argument, bound)], expr)

    def _harmonic_number(self, expr: Expression, bound: Scope) -> Node | None:
        argument, *order = expr.operands()
        weight = _weight(order[0]) if order else 1
        if weight is None or weight < 1:
            return None
        value = Call("psi", [_number(weight - 1), self._node(argument + 1, bound)], expr)
        scale = _number(Fraction((-1) ** (weight - 1), factorial(weight - 1)))
        limit = Value(named("euler_gamma") if weight == 1 else zeta(weight))
        return Add([limit, Multiply([scale, value])], expr)

    def _trigonometric(self, expr: Expression, bound: Scope) -> Node | None:
        """``sin(pi*z)`` is ``pi / (Gamma(z) * Gamma(1 - z))``."""
        turn = (expr.operands()[0] / SR(pi)).expand()
        if not turn.variables() or not is_rational_function(turn):
            return None
        if function_name(expr) == "cos":
            turn += SR(1) / 2
        gammas = [Call("gamma", [self._node(z, bound)], expr) for z in (turn, 1 - turn)]
        return Multiply(
            [Value(named("pi")), *(Power([g, _number(-1)], expr) for g in gammas)], expr
        )
