"""Mathematica's input form, with the S-sums of the package HarmonicSums."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..notation.construction import add_all, as_integer, multiply_all, power, reciprocal
from ..notation.entries import ENTRIES
from ..notation.grammar import token_pattern
from ..notation.quantifiers import Quantifier
from ..notation.vocabulary import CONSTANTS_IN, READERS, Argument, call_named, read_as
from .decoding import blank_block_comments
from .dialect import Dialect, FileGrammar
from .indices import signed_s_sum
from .printing import Printer, wrap

_NAME = r"(?:[^\W\d_]|\$|\\\[[A-Za-z]+\])(?:[^\W_]|\$|\\\[[A-Za-z]+\])*"
_NAMED_CHARACTER = re.compile(r"\\\[([A-Za-z]+)\]")

_WITHOUT_VALUE = {"ComplexInfinity", "Indeterminate", "Null", "$Aborted", "$Failed"}


def _iterated(name: str, body: Argument, *iterators: Argument) -> Expression:
    for iterator in reversed(iterators):
        match iterator:
            case (index, upper):
                body = _FUNCTIONS[name]([body, index, SR.one(), upper])
            case (index, lower, upper, *step) if [*map(as_integer, step)] in ([], [1]):
                body = _FUNCTIONS[name]([body, index, lower, upper])
            case _:
                raise UnsupportedError(f"a range of {name} is {{index, lower, upper}}")
    return body


def _s_sum(*arguments: Argument) -> Expression:
    *indices, upper = arguments
    bases = None
    if len(indices) > 1 and isinstance(indices[-1], tuple):
        bases = indices.pop()
    if len(indices) == 1 and isinstance(indices[0], tuple):
        indices = list(indices[0])
    return signed_s_sum(indices, bases, upper)


_read_as = partial(read_as, "mathematica")
_read_as("S", (), _s_sum, takes_tuples=True)
_read_as("Plus", (), lambda *terms: add_all(terms))
_read_as("Times", (), lambda *factors: multiply_all(factors))
_read_as("Power SigmaPower", 2, power)
_read_as("Rational", 2, lambda p, q: multiply_all([p, reciprocal(q)]))
_read_as("HoldForm Hold Defer ReleaseHold", 1, SR)
_FUNCTIONS = READERS["mathematica"]
_RESERVED_SYMBOLS = CONSTANTS_IN["mathematica"].keys() | _WITHOUT_VALUE


def _is_quantifier(name: str) -> bool:
    binding = (entry for entry in ENTRIES.values() if isinstance(entry.head, Quantifier))
    return any(name in entry.names_in("mathematica") for entry in binding)


def _spelled(character: re.Match[str]) -> str:
    word = character[1]
    return word.removeprefix("Capital") if word[:7] == "Capital" != word else word.lower()


class MathematicaGrammar(FileGrammar):
    """Calls in square brackets, lists in braces, postfix ``!`` and products without ``*``."""

    notation = "mathematica"
    reserved_symbols, reserved_functions = _RESERVED_SYMBOLS, _FUNCTIONS
    tokens = token_pattern(_NAME, floating=r"[0-9]+\.[0-9]*|\.[0-9]+")
    names = re.compile(_NAME)
    call_brackets = "[]"
    list_brackets = "{}"

    def decode(self, name: str) -> str:
        if name in _WITHOUT_VALUE:
            raise UnsupportedError(f"{name} has no value")
        return _NAMED_CHARACTER.sub(_spelled, name).replace("$", "_")

    def call(self, name: str, arguments: list[Argument]) -> Expression:
        if name in _FUNCTIONS:
            is_iterated = len(arguments) > 1 and _is_quantifier(name)
            return _iterated(name, *arguments) if is_iterated else _FUNCTIONS[name](arguments)
        arguments = [*map(self._without_lists, arguments)]
        if name == "Subscript" and len(arguments) > 1 and arguments[0].is_symbol():
            numbers = [*map(as_integer, arguments[1:])]
            if all(number is not None and number >= 0 for number in numbers):
                spelling = f"Subscript[{', '.join(map(str, arguments))}]"
                return self.user_symbol(spelling, "_".join(map(str, arguments)))
        return self.user_call(name, arguments)

    def _without_lists(self, argument: Argument) -> Expression:
        return self.call("List", list(argument)) if isinstance(argument, tuple) else argument

    def continues_product(self) -> bool:
        if self.kind not in ("name", "integer", "float") and self.token != "(":
            return self.token in ("*", "/")
        before = self.text[max(0, self.start - 200) : self.start]
        previous = before.rstrip()
        if "\n" not in before[len(previous) :]:
            return True
        # Outside brackets a new line starts a new statement; between digits it may cut a number.
        return self.depth > 0 and not (self.kind == "integer" and previous[-1:].isdigit())

    def atom(self) -> Argument:
        value = super().atom()
        if self.token == "!":
            value = self.build(self.start, call_named, "factorial", [value])
            self.advance()
        return value


class MathematicaPrinter(Printer):
    """Prints input for Mathematica, with sums and products held."""

    notation = "mathematica"
    format_name = "Mathematica"
    call_brackets = "[]"
    reserved_symbols = _RESERVED_SYMBOLS
    reserved_functions = _FUNCTIONS
    _is_held = False

    def encode(self, name: str) -> str:
        return name.replace("_", "$")

    def sequence(self, items: Sequence[Any]) -> str:
        return self.listed(items, "{}")

    def quantifier(self, name: str, operands: Sequence[Expression]) -> str:
        was_held, self._is_held = self._is_held, True
        text = self.call(name, [operands[0], tuple(operands[1:])])
        self._is_held = was_held
        return text if was_held else f"HoldForm[{text}]"


def _render(expr: Expression, name: str | None) -> str:
    printer = MathematicaPrinter()
    body = printer.text(expr)
    # A line that ends in an operator tells Mathematica that the statement goes on.
    statement = wrap(f"{printer.statement_name(name)} = {body};", "    ")
    return f"(* Written by sage_sigma *)\n{statement}\n"


MATHEMATICA = Dialect(
    name="mathematica",
    suffixes=(".m", ".wl", ".wls"),
    grammar=MathematicaGrammar,
    blank_comments=blank_block_comments,
    head=re.compile(rf"({_NAME})\s*:?"),
    render=_render,
)
