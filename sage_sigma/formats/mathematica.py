"""Mathematica's input form, with the S-sums of the package HarmonicSums."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..notation.construction import (
    add_all,
    as_integer,
    multiply_all,
    power,
    reciprocal,
    to_expression,
)
from ..notation.entries import ENTRIES
from ..notation.grammar import token_pattern
from ..notation.parser import OTHER_NOTATIONS
from ..notation.quantifiers import Quantifier
from ..notation.ranges import stepped
from ..notation.vocabulary import (
    CONSTANTS,
    CONSTANTS_IN,
    READERS,
    WRITERS,
    Argument,
    read_as,
)
from .dialect import Dialect, FileGrammar
from .indices import members, signed_s_sum
from .mathematica_names import LETTER, WITHOUT_VALUE, BuiltInFunctions
from .mathematica_statements import (
    HEAD,
    NAME,
    OTHER_STATEMENT,
    effects_of,
    ended_at_lines,
    plain_text,
)
from .printing import BREAK, Printer, wrap
from .splitting import split_pieces

_GREEK = re.compile(r"GREEK (?:SMALL LETTER|LUNATE) (\w+)(?: SYMBOL)?")
_OPENING = re.compile(r"\s*\[")
_EXPONENT = re.compile(r"\*\^([-+]?[0-9]{1,18})(?![0-9.])")
_NAMED_CHARACTER = re.compile(r"\\\[([A-Za-z]+)\]")


def _iterated(name: str, body: Argument, *iterators: Argument) -> Expression:
    for iterator in reversed(iterators):
        match iterator:
            case (index, upper):
                body = _FUNCTIONS[name]([body, index, SR.one(), upper])
            case (index, lower, upper):
                body = _FUNCTIONS[name]([body, index, lower, upper])
            case (_, _, _, _) if not any(isinstance(x, tuple) for x in (body, *iterator)):
                body = _FUNCTIONS[name](stepped(body, *iterator))
            case _:
                raise UnsupportedError(f"a range of {name} is {{index, lower, upper}}")
    return body


def _s_sum(*arguments: Argument) -> Expression:
    *indices, upper = [
        x if isinstance(x, tuple) else tuple(members(x, "R") or members(x, "X") or ()) or x
        for x in arguments
    ]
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
_read_as("Divide Rational", 2, lambda p, q: multiply_all([p, reciprocal(q)]))
_read_as("Subtract", 2, lambda p, q: add_all([p, -q]))
_read_as("Minus", 1, lambda p: -p)
_read_as("Complex", 2, lambda p, q: p + CONSTANTS["I"] * q)
_read_as("DirectedInfinity", 1, lambda sign: multiply_all([sign, CONSTANTS["oo"]]))
_SAME_VALUE = """
    HoldForm Hold Defer ReleaseHold Activate Evaluate Unevaluated Identity InputForm StandardForm
    TraditionalForm Simplify FullSimplify Expand ExpandAll Factor Together Cancel FunctionExpand
"""
_read_as(_SAME_VALUE, 1, SR)
_read_as("Apart Collect", (1, 2), lambda value, *_: to_expression(value), takes_tuples=True)
_FUNCTIONS = READERS["mathematica"]
_BUILT_IN = BuiltInFunctions()
_RESERVED_SYMBOLS = CONSTANTS_IN["mathematica"].keys() | WITHOUT_VALUE


def _is_quantifier(name: str) -> bool:
    binding = (entry for entry in ENTRIES.values() if isinstance(entry.head, Quantifier))
    return any(name in entry.names_in("mathematica") for entry in binding)


def _spelled(character: re.Match[str]) -> str:
    if not LETTER.fullmatch(word := character[1]):
        raise UnsupportedError(f"Mathematica's {character[0]} has no counterpart in sage_sigma")
    return word.removeprefix("Capital") if word[:7] == "Capital" != word else word.lower()


_OPERATORS = {
    "**": "NonCommutativeMultiply",
    "!!": "Factorial2",
    "/.": "ReplaceAll",
    "//.": "ReplaceRepeated",
    "->": "Rule",
    "==": "Equal",
    "^^": "a number in another base",
    "[[": "Part",
    "@": "Apply",
    "'": "Derivative",
    "#": "Slot",
    "&": "Function",
    "_": "Blank",
    ".": "Dot",
    "`": "a context or a precision",
}


class MathematicaGrammar(FileGrammar):
    """Calls in square brackets, lists in braces, and products without ``*``."""

    notation = "mathematica"
    reserved_symbols, reserved_functions = _RESERVED_SYMBOLS, _BUILT_IN
    tokens = token_pattern(
        NAME, r"[0-9]+\.[0-9]*|\.[0-9]+", marks=r"!!|//\.|//|/\.(?![0-9])|->|==|\^\^|\*\^|\[\["
    )
    names = re.compile(NAME)
    call_brackets = "[]"
    list_brackets = "{}"
    power_marks = ("^",)
    refused_marks: ClassVar = {
        mark: f"Mathematica's {mark} ({name}) has no counterpart in sage_sigma"
        for mark, name in _OPERATORS.items()
    }

    def decode(self, name: str) -> str:
        if name in WITHOUT_VALUE:
            raise UnsupportedError(f"{name} has no value")
        if len(name) == 1 and (greek := _GREEK.fullmatch(unicodedata.name(name, ""))):
            self._claim(name, f"the symbol {greek[1].lower()}")  # the same as its named character
        return _NAMED_CHARACTER.sub(_spelled, name).replace("$", "_")

    def own_call(self, name: str, arguments: list[Argument]) -> Expression:
        if name in self.defined:
            raise UnsupportedError(f"{name} is defined as an expression, and used as a function")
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
        return self.own_call("List", list(argument)) if isinstance(argument, tuple) else argument

    def continues_product(self) -> bool:
        if self.kind not in ("name", "integer", "float") and self.token != "(":
            return self.token in ("*", "/")
        before = self.text[max(0, self.start - 200) : self.start]
        previous = before.rstrip()
        if "\n" not in before[len(previous) :]:
            return True
        # Outside brackets a new line starts a new statement; between digits it may cut a number.
        return self.depth > 0 and not (self.kind == "integer" and previous[-1:].isdigit())

    def argument(self) -> Argument:
        value = super().argument()
        while self.token == "//":
            self.advance()
            if self.token not in (*_SAME_VALUE.split(), "Apart"):
                self.fail(f"// {self.token} may change the value, and is not followed", self.start)
            self.advance()
        return value

    def atom(self) -> Argument:
        kind, name = self.kind, self.token
        # Before the arguments, which may hold anything.
        is_unknown = kind == "name" and name not in _FUNCTIONS and name in _BUILT_IN
        if is_unknown and _OPENING.match(self.text, self.start + len(name)):
            self.fail(f"Mathematica's {name} has no counterpart in sage_sigma", self.start)
        value = super().atom()
        if kind == "integer" and self.token == "*^":
            exponent = _EXPONENT.match(self.text, self.start)
            if exponent is None:
                self.fail("*^ needs an integer", self.start)
            value *= self._charge(self.build(self.start, power, SR(10), SR(int(exponent[1]))))
            self._jump(exponent.end())
        return value


class MathematicaPrinter(Printer):
    """Prints input for Mathematica, with sums and products held."""

    notation = "mathematica"
    format_name = "Mathematica"
    call_brackets = "[]"
    reserved_symbols = _RESERVED_SYMBOLS
    reserved_functions = _BUILT_IN
    is_held = False

    def encode(self, name: str) -> str:
        return name.replace("_", "$")

    def sequence(self, items: Sequence[Any]) -> str:
        return self.listed(items, "{}")

    def quantifier(self, name: str, operands: Sequence[Expression]) -> str:
        was_held, self.is_held = self.is_held, True
        text = self.call(name, [operands[0], tuple(operands[1:])])
        self.is_held = was_held
        return text if was_held else f"HoldForm[{text}]"


def _render(expr: Expression, name: str | None) -> str:
    printer = MathematicaPrinter()
    body = printer.text(expr)
    # A line that ends in an operator tells Mathematica that the statement goes on.
    statement = wrap(f"{printer.statement_name(name)} = {body};", "    ")
    return f"(* Written by sage_sigma *)\n{statement}\n"


def _for_interface(expr: Expression) -> str:
    """Text for a session of Mathematica, which is to evaluate the sums."""
    printer = MathematicaPrinter()
    printer.is_held = True
    return printer.text(expr).replace(BREAK, "")


def _parse(text: str) -> Expression:
    return MathematicaGrammar({}, {}).parse("".join(plain_text([text])))


WRITERS["mathematica"] = _for_interface
OTHER_NOTATIONS.insert(0, (re.compile(r"(?:Sum|Product)\]?\s*\["), _parse))
MATHEMATICA = Dialect(
    name="mathematica",
    suffixes=(".m", ".wl", ".wls"),
    grammar=MathematicaGrammar,
    pieces=lambda chunks, _: ended_at_lines(split_pieces(plain_text(chunks), True)),
    head=HEAD,
    render=_render,
    declaration=OTHER_STATEMENT,
    effects=effects_of,
    binds_late=True,
)
