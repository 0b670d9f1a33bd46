"""Text for GiNaC and its shell ``ginsh``, whose ``G`` and ``H`` are ``gpl`` and ``hpl``."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from operator import mul
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.function import BuiltinFunction, Function
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..notation.construction import reciprocal, to_expression, unpacked
from ..notation.grammar import Grammar
from ..notation.nested_sums import S, s_sum_parts
from ..notation.syntax import as_weight
from ..notation.vocabulary import CONSTANTS, Argument, call_named
from .dialect import carry_name
from .printing import BREAK, Printer

_CONSTANTS = {"Pi": "pi", "Euler": "euler_gamma", "Catalan": "catalan", "I": "I"}
_SAME_NAME = ["abs", "binomial", "cos", "exp", "factorial", "log", "psi", "sin", "sqrt", "tan"]
_FUNCTIONS = {
    **{name: name for name in [*_SAME_NAME, "zeta"]},
    **{f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    "G": "gpl",
    "H": "hpl",
    "Li": "polylog",
    "Li2": "dilog",
    "tgamma": "gamma",
}
_SPELLINGS = {ours: theirs for theirs, ours in (_FUNCTIONS | _CONSTANTS).items()}


def _multiple_polylogarithm(weights: Argument, bases: Argument) -> Expression:
    """The sum of ``x1^i1/i1^m1 * x2^i2/i2^m2 * ...`` over ``i1 > i2 > ... > 0``."""
    orders = [*map(as_weight, weights)]
    if not isinstance(bases, tuple) or len(bases) != len(orders) or min(orders) < 1:
        raise UnsupportedError("Li and zeta take two lists of one length, the first of weights")
    letters = map(reciprocal, accumulate(bases, mul))
    word = [x for order, letter in zip(orders, letters) for x in [*[SR(0)] * (order - 1), letter]]
    return call_named("gpl", [tuple(word), SR(1)]) * (-1) ** len(orders)


class GinacGrammar(Grammar):
    list_brackets = "{}"

    def symbol(self, name: str) -> Expression:
        if name in _CONSTANTS:
            return CONSTANTS[_CONSTANTS[name]]
        return SR.symbol(carry_name(name, _CONSTANTS, CONSTANTS))

    def call(self, name: str, arguments: list[Argument]) -> Expression:
        match name, arguments:
            case "zeta", [tuple(weights)]:
                return _multiple_polylogarithm(weights, (SR(1),) * len(weights))
            case "zeta" | "Li", [tuple(weights), bases]:
                return _multiple_polylogarithm(weights, bases)
            case "S", [Expression() as n, Expression() as p, x] if min(map(as_weight, (n, p))) > 0:
                return call_named("hpl", [(n + 1, *[SR(1)] * (as_weight(p) - 1)), x])
            case "H" | "G", [Expression() as index, x]:
                return call_named(_FUNCTIONS[name], [(index,), x])
        if name not in _FUNCTIONS:
            raise UnsupportedError(f"GiNaC's function {name} is not known with these arguments")
        return call_named(_FUNCTIONS[name], arguments)


class GinacPrinter(Printer):
    notation = "ginac"
    format_name = "GiNaC"
    reserved_symbols = _CONSTANTS

    def constant(self, value: Expression) -> str | None:
        return {"e": "exp(1)", "log2": "log(2)"}.get(str(value), _SPELLINGS.get(str(value)))

    def sequence(self, items: Sequence[Any]) -> str:
        return self.listed(items, "{}")

    def _application(self, head: Function, expr: Expression) -> str | None:
        if head is S:
            return self._series(*s_sum_parts(expr))
        is_known = isinstance(head, BuiltinFunction) and head.name() in _SPELLINGS
        return self.call(_SPELLINGS[head.name()], unpacked(expr.operands())) if is_known else None

    def _series(self, letters: Sequence[Any], upper: Expression) -> str | None:
        """A sum at infinity, through those in which no two indices are equal."""
        if not upper.is_infinity() or any(letter[:2] != (1, 0) for letter in letters):
            return None
        strict: list[list[tuple[int, Expression]]] = [[letters[0][2:]]]
        for _, _, weight, base in letters[1:]:
            tied = [[*head, (last[0] + weight, last[1] * base)] for *head, last in strict]
            strict = [[*parts, (weight, base)] for parts in strict] + tied
        return f"({' + '.join(self.call('Li', [*zip(*parts)]) for parts in strict)})"


def to_ginac(expr: Any) -> str:
    """
    The expression as text that GiNaC reads. An answer gives its expression, without conditions.

    EXAMPLES::

        sage: a, x = var('a x')
        sage: print(to_ginac(pi*hpl((2, -1), x) + gpl((a, 0), x)))
        Pi*H({2, -1}, x) + G({a, 0}, x)
    """
    return GinacPrinter().text(to_expression(expr)).replace(BREAK, "")


def from_ginac(text: str) -> Expression:
    """
    The expression that GiNaC prints as ``text``. Its ``S`` is Nielsen's polylogarithm.

    EXAMPLES::

        sage: from_ginac('S(1,2,x) - Li({1,1},{x,y}) + zeta({3,1})')
        1/360*pi^4 - gpl((1/x, 1/(x*y)), 1) + hpl((2, 1), x)
    """
    if not isinstance(text, str):
        raise UnsupportedError(f"from_ginac takes text, not {text!r}")
    return GinacGrammar().parse(text.rstrip().removesuffix(";"))
