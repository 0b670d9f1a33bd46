"""Sums, products, S-sums and harmonic numbers."""

from __future__ import annotations

from fractions import Fraction
from math import factorial
from typing import Any

from sage.functions.log import harmonic_number
from sage.functions.other import symbolic_product, symbolic_sum
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...errors import UnsupportedError
from ...multisums.tree import Add, Multiply, Node, Value, number
from ...rings.constants import named, zeta
from ..construction import as_rational, is_large, refuse_below
from ..defining import define
from ..entries import Reading
from ..nested_sums import S
from ..quantifiers import Product, Sum
from ..ranges import stepped
from ..syntax import as_weight
from ..vocabulary import call_formal, read_as

define("Sum", 4, Sum, mathematica="Sum SigmaSum", form="sum_", sympy="Sum")
define("Product", 4, Product, mathematica="Product SigmaProduct", sympy="Product")
read_as("form", "sum_", (4, 5), lambda *parts: Sum(*stepped(parts[-1], *[*parts[:-1], SR(1)][:4])))
# Sage's held ones, with the checks of ours.
read_as("sage", "sum", 4, lambda *parts: symbolic_sum(*Sum(*parts).operands()))
read_as("sage", "product", 4, lambda *parts: symbolic_product(*Product(*parts).operands()))


def _s_for_mathematica(*arguments: Any) -> tuple[Any, ...]:
    first = arguments[0]
    is_generalized = isinstance(first, tuple) and not isinstance(first[0], tuple)
    return ("S", *first, *arguments[1:]) if is_generalized else ("S", *arguments)


def _s_for_form(*arguments: Any) -> tuple[Any, ...]:
    *front, upper = arguments
    if isinstance(front[0], tuple):
        return "S", front[0], call_formal("X", front[1]), upper
    return "S", tuple(front), upper


_WRITTEN = {"mathematica": _s_for_mathematica, "form": _s_for_form}
define("S", (), S, takes_tuples=True, written=_WRITTEN)


def _harmonic_number(function: Any, upper: Expression, *order: Expression) -> Expression:
    refuse_below(0, function, upper)
    if order and not order[0].is_symbol() and as_rational(order[0]) is None:
        # Sage compares the order with 1, even to print it, and asks Maxima.
        raise UnsupportedError("the order of a harmonic number must be a number or a symbol")
    return function(upper, *order, hold=is_large(upper, *order))


def _harmonic_node(reading: Reading, expr: Expression) -> Node | None:
    argument, order = [*expr.operands(), SR.one()][:2]
    if (weight := as_weight(order)) < 1:
        return None
    value = reading.call("psi", expr, order - 1, argument + 1)
    scale = number(Fraction((-1) ** (weight - 1), factorial(weight - 1)))
    limit = Value(named("euler_gamma") if weight == 1 else zeta(weight))
    return Add([limit, Multiply([scale, value])], expr)


define(
    "harmonic_number",
    (1, 2),
    harmonic_number,
    mathematica="HarmonicNumber",
    sympy="harmonic",
    build=_harmonic_number,
    node=_harmonic_node,
    kind="shifted",
)
