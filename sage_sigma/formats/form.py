"""FORM's notation, with the function names of the package Summer."""

from __future__ import annotations

import re
from collections.abc import Sequence
from copy import copy
from functools import partial
from itertools import count
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..notation.construction import as_integer, power, reciprocal
from ..notation.functions import free_symbols
from ..notation.grammar import Locator, token_pattern
from ..notation.syntax import function_name
from ..notation.vocabulary import (
    CONSTANTS_IN,
    READERS,
    Argument,
    check_count,
    read_as,
    refuse_tuples,
)
from .dialect import Dialect, FileGrammar
from .form_names import decode_name, encode_name
from .form_statements import DECLARATION, NAME, Preprocessor, effects_of
from .form_sums import bind_sums, summation_factor
from .indices import members, signed_s_sum
from .interpretation import linear_text
from .printing import BREAK, Printer, wrap
from .splitting import split_pieces

_SUMMATION_FACTOR = re.compile(r"sum([0-9]{0,9})")
_RECIPROCALS = {("factorial", 1): "invfac", ("binomial", 2): "invbino", ("gamma", 1): "InvGamma"}


def _s_sum(*arguments: Expression) -> Expression:
    weights = members(arguments[0], "R")
    bases = members(arguments[1], "X")
    if weights is None or (bases is None) != (len(arguments) == 2):
        raise UnsupportedError("an S-sum is written S(R(...), n) or S(R(...), X(...), n)")
    indices = [tuple(triple) if (triple := members(w, "R")) else w for w in weights]
    return signed_s_sum(indices, bases, arguments[-1])


_read_as = partial(read_as, "form")
_read_as("S", (2, 3), _s_sum)
_read_as("den denom_", 1, reciprocal)
_read_as("sign sign_", 1, partial(power, -SR.one()))
_read_as("pow exp_", 2, power)
_FUNCTIONS = READERS["form"]


class _Reserved:
    """The names of functions, and some others: FORM has one name space."""

    def __init__(self, *others: str) -> None:
        self._others = others

    def __contains__(self, name: Any) -> bool:
        # A user's name with an underscore goes in brackets, and so never meets one of FORM's own.
        is_taken = name in _FUNCTIONS or name in self._others or _SUMMATION_FACTOR.fullmatch(name)
        return bool(is_taken) and not name.endswith("_")


_RESERVED_FUNCTIONS = _Reserved()
_RESERVED_SYMBOLS = _Reserved("R", "X", *map(decode_name, CONSTANTS_IN["form"]))


def _in_one_case(name: str) -> str:
    """FORM's own names, which end in an underscore, may be written in any case."""
    return name.lower() if name.endswith("_") else name


class FormGrammar(FileGrammar):
    """Names in square brackets, and sums written as factors."""

    notation = "form"
    reserved_symbols, reserved_functions = _RESERVED_SYMBOLS, _RESERVED_FUNCTIONS
    tokens = token_pattern(NAME)
    names = re.compile(NAME)
    list_brackets = ""
    _has_factors = False

    def parse(self, text: str, locate: Locator | None = None) -> Expression:
        value = super().parse(text, locate)
        if not self._has_factors:
            return value
        return self.build(len(text) - len(text.lstrip()), bind_sums, value)

    def decode(self, name: str) -> str:
        if name.endswith("_"):
            raise UnsupportedError(f"FORM's {name} has no counterpart in sage_sigma")
        return decode_name(name)

    def symbol(self, name: str) -> Expression:
        if self.interprets and name not in self.defined and (text := linear_text(name)):
            return copy(self).parse(text)
        return super().symbol(_in_one_case(name))

    def call(self, name: str, arguments: list[Argument]) -> Expression:
        return super().call(_in_one_case(name), arguments)

    def own_call(self, name: str, arguments: list[Argument]) -> Expression:
        refuse_tuples(name, arguments)
        if self._has_factors:
            arguments = [*map(bind_sums, arguments)]
        if numbered := _SUMMATION_FACTOR.fullmatch(name):
            check_count(name, arguments, 3)
            self._has_factors = True
            return summation_factor(int(numbered[1] or 0), *arguments)
        ours = decode_name(name)
        if ours in _FUNCTIONS and not name.endswith("_]"):
            return _FUNCTIONS[ours](arguments)
        return self.user_call(name, arguments)


class FormPrinter(Printer):
    """Prints an expression for FORM and collects the names to declare."""

    notation = "form"
    encode = staticmethod(encode_name)
    format_name = "FORM"
    reserved_symbols = _RESERVED_SYMBOLS
    reserved_functions = _RESERVED_FUNCTIONS

    def __init__(self, expr: Expression) -> None:
        super().__init__()
        self.called: set[str] = set()
        self.constants: set[str] = set()
        self._in_scope = {str(symbol): str(symbol) for symbol in free_symbols(expr)}
        self._taken = {str(symbol) for symbol in expr.variables()}

    def symbol(self, name: str) -> str:
        return super().symbol(self._in_scope.get(name, name))

    def constant(self, value: Expression) -> str | None:
        if (spelling := super().constant(value)) and spelling in CONSTANTS_IN["form"]:
            self.constants.add(spelling)
        return spelling

    def call(self, name: str, arguments: Sequence[Any]) -> str:
        self.called.add(name)
        return super().call(name, arguments)

    def sequence(self, items: Sequence[Any]) -> str:
        return self.call("R", items)

    def quantifier(self, name: str, operands: Sequence[Expression]) -> str:
        body, index, *bounds = operands
        bound_texts = [*map(self.text, bounds)]
        # FORM does not bind an index, so one that hides another symbol gets a new name.
        outer, key = self._in_scope, str(index)
        unused = (f"{key}{i}" for i in count(1) if f"{key}{i}" not in self._taken)
        self._in_scope = {**outer, key: next(unused) if key in outer else key}
        self._taken.add(self._in_scope[key])
        body_text, index_text = self.text(body), self.text(index)
        self._in_scope = outer
        if name == "sum_":
            return self.call("sum_", [index_text, *bound_texts, body_text])
        return self.call(name, [body_text, index_text, *bound_texts])

    def power(self, base: Expression, exponent: Expression) -> str:
        if as_integer(base) == -1 and not exponent.is_numeric():
            return self.call("sign", [exponent])
        return super().power(base, exponent)

    def quotient(self, above: list[str], below: list[tuple[Expression, Expression]]) -> str:
        for base, exponent in below:
            text = self._inverse(base)
            above.append(text if as_integer(exponent) == 1 else f"{text}^{exponent}")
        return f"*{BREAK}".join(above)

    def _inverse(self, base: Expression) -> str:
        theirs = _RECIPROCALS.get((function_name(base), len(base.operands())))
        return self.call(theirs, base.operands()) if theirs else self.call("den", [base])


def _declaration(keyword: str, names: set[str]) -> list[str]:
    # The names that end in an underscore are FORM's own.
    listed = f", {BREAK}".join(sorted(name for name in names if not name.endswith("_")))
    return [wrap(f"{keyword} {listed};", "    ")] if listed else []


def _render(expr: Expression, name: str | None) -> str:
    printer = FormPrinter(expr)
    # Every line is indented, since a '*' in the first column starts a comment.
    terms = [wrap(f"    {sign} {text}", "      ") for sign, text in printer.terms(expr)]
    lines = [
        "* Written by sage_sigma",
        *_declaration("Symbols", {*printer.symbols, *printer.constants} - printer.called),
        *_declaration("CFunctions", printer.called),
        f"Local {printer.statement_name(name)} =",
        *terms,
    ]
    return "\n".join(lines) + ";\n"


FORM = Dialect(
    name="form",
    suffixes=(".frm", ".h", ".form", ".prc"),
    grammar=FormGrammar,
    pieces=lambda chunks, path: split_pieces(Preprocessor().text(chunks, path)),
    head=re.compile(rf"(?:(?i:l|loc|local|g|global)[\s,]+)?({NAME})"),
    render=_render,
    declaration=DECLARATION,
    effects=effects_of,
    strict_statements=True,
)
