"""The printer that the three formats share."""

from __future__ import annotations

import operator
import re
from collections.abc import Container, Sequence
from itertools import count
from typing import Any, ClassVar

from sage.functions.log import function_log
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.function import Function, SymbolicFunction
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..notation.construction import as_rational, unpacked
from ..notation.entries import entry_of
from ..notation.functions import quantifier_of
from ..notation.grammar import NAME
from ..notation.vocabulary import CONSTANTS, constant_name, reserved_functions
from .dialect import carry_name

BREAK = "\0"
"""Marks a place in printed text where a line may end."""

_WIDTH = 78
_IDENTIFIER = re.compile(NAME)


def wrap(text: str, indent: str) -> str:
    """Break ``text`` at its marks into lines that are indented after the first."""
    lines, line = [], ""
    for word in text.split(BREAK):
        if len(line) + len(word) > _WIDTH and line.strip():
            lines.append(line.rstrip())
            line = indent
        line += word
    return "\n".join([*lines, line])


class Printer:
    """Prints sums, products and powers; a subclass spells the names and the functions."""

    notation: ClassVar[str]
    format_name: ClassVar[str]
    call_brackets: ClassVar[str] = "()"
    reserved_symbols: ClassVar[Container[str]]
    reserved_functions: ClassVar[Container[str]] = ()

    def __init__(self) -> None:
        self.symbols: dict[str, str] = {}
        self.functions: dict[str, str] = {}
        """The user's names that were printed, by their spelling."""

    def encode(self, name: str) -> str:
        """Spell an identifier with the characters that the format allows."""
        return name

    def constant(self, value: Expression) -> str | None:
        """Print a named constant."""
        name = constant_name(self.notation, value)
        return name or (self.text(function_log(2, hold=True)) if str(value) == "log2" else None)

    def sequence(self, items: Sequence[Any]) -> str:
        """Print a tuple that is an argument."""
        raise NotImplementedError

    def quantifier(self, name: str, operands: Sequence[Expression]) -> str:
        """Print ``(body, index, lower, upper)`` under the format's ``name`` of a quantifier."""
        return self.call(name, operands)

    def symbol(self, name: str) -> str:
        """Print a user's symbol."""
        return self._spell(name, carry_name(name, CONSTANTS, self.reserved_symbols), self.symbols)

    def call(self, name: str, arguments: Sequence[Any]) -> str:
        """Print a call; an argument may be printed already."""
        return name + self.listed(arguments, self.call_brackets)

    def listed(self, items: Sequence[Any], brackets: str) -> str:
        """Print items between brackets."""
        return brackets[0] + f", {BREAK}".join(map(self._argument, items)) + brackets[1]

    def _argument(self, item: Any) -> str:
        if isinstance(item, tuple):
            return self.sequence(item)
        return item if isinstance(item, str) else self.text(SR(item))

    def statement_name(self, name: str | None) -> str:
        """Return the spelling of ``name``, or of a default, once the expression is printed."""
        taken = self.symbols.keys() | self.functions.keys()
        if name is None:
            defaults = (f"expr{number or ''}" for number in count())
            return next(default for default in defaults if default not in taken)
        if name in taken or name in self.reserved_symbols or name in self.reserved_functions:
            raise UnsupportedError(f"{name} is in use and cannot name the expression")
        if not _IDENTIFIER.fullmatch(name) or self.encode(name) != name:
            raise UnsupportedError(f"{name!r} cannot name an expression in {self.format_name}")
        return name

    def terms(self, expr: Expression) -> list[tuple[str, str]]:
        """Return the sign and the text of each term."""
        if expr.operator() is add_vararg:
            return [term for operand in expr.operands() for term in self.terms(operand)]
        if expr.is_numeric() and as_rational(expr) is None:
            return self._complex_terms(expr)
        if expr.is_negative_infinity():
            return [("-", self._operand(-expr))]
        return [self._product(expr.operands() if expr.operator() is mul_vararg else [expr])]

    def text(self, expr: Expression) -> str:
        """Print an expression."""
        (sign, first), *others = self.terms(expr)
        return sign.strip("+") + first + "".join(f" {s} {BREAK}{text}" for s, text in others)

    def _complex_terms(self, number: Expression) -> list[tuple[str, str]]:
        real, imaginary = as_rational(number.real_part()), as_rational(number.imag_part())
        if real is None or imaginary is None:
            raise UnsupportedError(f"{number} is no exact rational number and cannot be written")
        unit = str(self.constant(CONSTANTS["I"]))
        terms = self.terms(SR(real)) if real or not imaginary else []
        if imaginary:
            text = unit if abs(imaginary) == 1 else f"{abs(imaginary)}*{unit}"
            terms.append(("-" if imaginary < 0 else "+", text))
        return terms

    def _product(self, factors: Sequence[Expression]) -> tuple[str, str]:
        coefficient, above, below = QQ.one(), [], []
        for factor in factors:
            number = as_rational(factor)
            base, exponent = (
                factor.operands() if factor.operator() is operator.pow else (factor, SR.one())
            )
            order = as_rational(exponent)
            if number is not None:
                coefficient *= number
            elif order is not None and order < 0 and order.denominator() == 1:
                below.append((base, -exponent))
            else:
                above.append(self.power(base, exponent))
        if abs(coefficient) != 1 or not (above or below):
            above.insert(0, str(abs(coefficient)))
        return "-" if coefficient < 0 else "+", self.quotient(above, below)

    def quotient(self, above: list[str], below: list[tuple[Expression, Expression]]) -> str:
        """Print the factors ``above`` over the powers ``(base, exponent)`` in ``below``."""
        # Sage multiplies out 2*(n + 1), so each divisor has its own bar.
        bars = "".join(f"/{BREAK}{self.power(*pair)}" for pair in below)
        return f"*{BREAK}".join(above or ["1"]) + bars

    def power(self, base: Expression, exponent: Expression) -> str:
        """Print ``base^exponent``."""
        text = self._operand(base)
        return text if as_rational(exponent) == 1 else f"{text}^{self._operand(exponent)}"

    def _operand(self, expr: Expression) -> str:
        """Print something that needs no further brackets."""
        head = expr.operator()
        if expr.is_numeric():
            text = self.text(expr)
            return text if text.isdigit() or text == self.constant(CONSTANTS["I"]) else f"({text})"
        if head in (add_vararg, mul_vararg, operator.pow):
            return f"({self.text(expr)})"
        if expr.is_symbol():
            return self.symbol(str(expr))
        call = self._application(head, expr) if isinstance(head, Function) else self.constant(expr)
        if call is None:
            raise UnsupportedError(f"{expr} cannot be written in {self.format_name}")
        return call

    def _application(self, head: Function, expr: Expression) -> str | None:
        quantifier, name, arguments = quantifier_of(expr), head.name(), unpacked(expr.operands())
        if isinstance(head, SymbolicFunction):
            ours = reserved_functions(len(arguments))
            carried = carry_name(name, ours, self.reserved_functions or ours)
            return self.call(self._spell(name, carried, self.functions), arguments)
        entry = entry_of(quantifier or head)
        if entry is None:
            is_sages = self.notation == "sage" and name in reserved_functions(len(arguments))
            return self.call(name, arguments) if is_sages else None
        if call := entry.call_in(self.notation, arguments):
            spelling = call[0] if call[0].endswith("_") else self.encode(call[0])
            return (self.quantifier if quantifier else self.call)(spelling, call[1:])
        return self._operand(SR(entry.definition(*arguments))) if entry.definition else None

    def _spell(self, name: str, carried: str, seen: dict[str, str]) -> str:
        if not _IDENTIFIER.fullmatch(name):
            raise UnsupportedError(f"{name!r} is no identifier and cannot be written")
        spelling = self.encode(carried)
        other = seen.setdefault(spelling, name)
        if other != name:
            raise UnsupportedError(f"{other} and {name} would both be {spelling}; rename one")
        return spelling
