"""The expression grammar that our notation, Mathematica's and FORM's have in common."""

from __future__ import annotations

import re
from collections.abc import Callable
from copy import copy
from typing import ClassVar, NoReturn
from unicodedata import normalize

from sage.rings.integer import Integer
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import LimitError, ParseError, PoleError, UnsupportedError
from ..limits import limits
from .construction import add_all, multiply_all, number_size, power, reciprocal
from .vocabulary import CONSTANTS, NAME, SUPERSCRIPTS, Argument, call_named

Locator = Callable[[int], tuple[int, int]]
"""Maps an offset in the parsed text to the line and column that the user sees."""

FLOAT = r"(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+"

# What editors and typesetting leave behind; each stands for one plain character.
LOOKALIKES = {
    lookalike: plain
    for plain, lookalikes in {
        " ": "\ufeff\u200b\x1a\u2061",
        "-": "\u2212\u2010\u2011\u2012\u2013",
        "*": "×·⋅∙∗\u2062",
        "/": "÷∕⁄",
    }.items()
    for lookalike in lookalikes
}

# Large inputs repeat a few power products and short calls, whose values are kept by their text.
# No possessive quantifiers: Python before 3.11.5 matches them wrongly.
_POWER = r"[A-Za-z][A-Za-z0-9]{0,20}(?:\^[0-9]{1,5})?"
_MONOMIAL = re.compile(
    rf"\s*([-+])\s*([0-9]{{1,999}})\*({_POWER}(?:\*{_POWER}){{0,9}})(?=\s*[-+)])"
)
_FLAT = r"[^()\[\]{}]{0,60}"
_EMPTY_LIST = re.compile(r"(\(\)|\{\})(?=\s*,)")  # as the parameters of a hypergeometric function
_SHORT_ARGUMENTS = re.compile(rf"[(\[]{_FLAT}(?:[({{]{_FLAT}[)}}]{_FLAT}){{0,3}}[)\]]")
_KNOWN_TEXTS = 50_000
_LARGE_BITS = 10**5


def token_pattern(name: str = NAME, floating: str = FLOAT, marks: str = "!!") -> re.Pattern[str]:
    """Return the pattern that skips blanks and matches one token; it never fails."""
    return re.compile(
        rf"\s*(?:(?P<name>{name}|∞)|(?P<float>{floating})|(?P<integer>[0-9]+)"
        rf"|(?P<raised>[{SUPERSCRIPTS}]+)|(?P<mark>\*\*|{marks}|\S)|(?P<end>\Z))"
    )


def position_after(text: str, line: int = 1, column: int = 1) -> tuple[int, int]:
    """Return the line and column that follow ``text`` if it starts at the given ones."""
    breaks = text.count("\n")
    return (line + breaks, len(text) - text.rfind("\n")) if breaks else (line, column + len(text))


class Grammar:
    """
    A recursive-descent parser. A subclass gives the names another meaning than ours.

    ::

        sum     = product {("+" | "-") product}
        product = factor {("*" | "/") factor}
        factor  = {"+" | "-"} atom {"!" | superscript} [("^" | "**") factor]
        atom    = integer | name | name "(" arguments ")" | "(" arguments ")" | "√" atom
    """

    tokens: ClassVar[re.Pattern[str]] = token_pattern()
    names: ClassVar[re.Pattern[str]] = re.compile(NAME)
    call_brackets: ClassVar[str] = "()"
    list_brackets: ClassVar[str] = "[]"
    power_marks: ClassVar[tuple[str, ...]] = ("^", "**")
    refused_marks: ClassVar[dict[str, str]] = {
        "!!": "the double factorial is not supported; for a factorial of one write (n!)!",
        "|": "for an absolute value write abs(x)",
        "∑": "write a sum as Sum(body, index, lower, upper)",
        "∏": "write a product as Product(body, index, lower, upper)",
        "\\": "LaTeX is not read; write a sum as Sum(body, index, lower, upper)",
    }
    """The message for a mark that has a meaning which we do not follow."""

    def __init__(self) -> None:
        self.text, self.depth, self._large_bits = "", 0, 0
        self.kind, self.token, self.start, self._end = "", "", 0, 0
        self.call_start = 0
        self._locate: Locator
        self._known: dict[str, Expression] = {}

    @classmethod
    def names_in(cls, text: str) -> set[str]:
        """Return the names that occur in ``text``."""
        return set(cls.names.findall(text))

    def symbol(self, name: str) -> Expression:
        """Return the meaning of a name that stands alone."""
        return CONSTANTS[name] if name in CONSTANTS else SR.symbol(name)

    def call(self, name: str, arguments: list[Argument]) -> Expression:
        """Return the meaning of a name with arguments."""
        return call_named(name, arguments)

    def parse(self, text: str, locate: Locator | None = None) -> Expression:
        """Return the value of the whole of ``text``."""
        self.text, self.depth, self._large_bits = text, 0, 0
        self._locate = locate or (lambda offset: position_after(text[:offset]))
        self._jump(0)
        try:
            value = self._scalar(self.argument(), 0)
        except RecursionError:
            raise LimitError("the text is nested too deeply for Python's stack") from None
        if self.kind != "end":
            self.unexpected("an operator")
        return value

    def advance(self) -> None:
        """Move to the next token."""
        match = self.tokens.match(self.text, self._end)
        assert match is not None
        self.kind = kind = match.lastgroup or ""
        self.token = match[kind]
        self.start, self._end = match.span(kind)
        if self._end - self.start > limits.token_length:
            self._check_limit("token_length", self._end - self.start, "the length of a token")

    def _jump(self, offset: int) -> None:
        self._end = offset
        self.advance()

    def _remember(self, text: str, value: Expression) -> Expression:
        if len(self._known) >= _KNOWN_TEXTS:
            self._known.clear()
        self._known[text] = value
        return value

    def fail(self, cause: str, offset: int) -> NoReturn:
        """Raise ``ParseError`` for the text at ``offset``."""
        raise ParseError(cause, *self._locate(offset)) from None

    def unexpected(self, wanted: str) -> NoReturn:
        if self.token in self.refused_marks:
            self.fail(self.refused_marks[self.token], self.start)
        found = "the end of the text" if self.kind == "end" else repr(self.token[:30])
        is_factor = self.kind in ("name", "integer") or self.token in ("(", "√")
        advice = "; a product needs a '*'" if is_factor and "operator" in wanted else ""
        self.fail(f"expected {wanted}, found {found}{advice}", self.start)

    def _check_limit(self, field: str, size: int, subject: str) -> None:
        self.build(self.start, limits.check, field, size, subject)

    def build(self, offset: int, constructor: Callable[..., Argument], *args: object) -> Argument:
        """Call ``constructor``, adding the position to any error."""
        try:
            return constructor(*args)
        except UnsupportedError as error:
            self.fail(str(error), offset)
        except (LimitError, PoleError) as error:
            line, column = self._locate(offset)
            raise type(error)(f"line {line}, column {column}: {error}") from None

    def _scalar(self, value: Argument, offset: int) -> Expression:
        if isinstance(value, tuple):
            self.fail("a list is allowed only as an argument of a function", offset)
        return value

    def _sum(self) -> Argument:
        start = self.start
        first = self._product()
        if self.token not in ("+", "-"):
            return first
        terms = [self._scalar(first, start)]
        while self.token in ("+", "-"):
            term_start = self.start
            terms += self._monomials() or [self._scalar(self._product(), term_start)]
        return self.build(start, add_all, terms)

    def _monomials(self) -> list[Expression]:
        """Read a run of terms such as ``- 12*x^2*y`` without going through the tokens."""
        terms, position = [], self.start
        while match := _MONOMIAL.match(self.text, position):
            sign, digits, powers = match.groups()
            value = self._known.get(powers)
            if value is None:
                self._jump(match.start(3))
                value = self._remember(powers, self._product())
            if value.is_infinity():
                break
            terms.append(value * Integer(sign + digits, 10))
            position = match.end()
        if self.start != position:
            self._jump(position)
        return terms

    def continues_product(self) -> bool:
        """Return whether the current token joins one more factor to a product."""
        return self.token in ("*", "/")

    def _product(self) -> Argument:
        start = self.start
        first = self._factor()
        if not self.continues_product():
            return first
        factors = [self._scalar(first, start)]
        while self.continues_product():
            mark, offset = self.token, self.start
            if mark in ("*", "/"):
                self.advance()
            factor = self._scalar(self._factor(), offset)
            factors.append(self.build(offset, reciprocal, factor) if mark == "/" else factor)
        return self.build(start, multiply_all, factors)

    def _factor(self) -> Argument:
        start, negative = self.start, False
        while self.token in ("+", "-"):
            negative ^= self.token == "-"
            self.advance()
        value = self.atom()
        while self.token == "!" or self.kind == "raised":
            value = self._charge(self._postfix(self._scalar(value, start)))
        if self.token in self.power_marks:
            offset = self.start
            self._descend()
            exponent = self._scalar(self._factor(), offset)
            self.depth -= 1
            value = self.build(offset, power, self._scalar(value, offset), exponent)
            self._charge(value)
        return -self._scalar(value, start) if negative else value

    def _postfix(self, value: Expression) -> Expression:
        token, start = self.token, self.start
        self.advance()
        if token == "!":
            return self.build(start, call_named, "factorial", [value])
        text = normalize("NFKC", token).replace("\u2212", "-")
        # Superscripts have no sign for a product, and their names are single letters.
        text = re.sub(r"(?<=[\w)])(?=[a-z(])", "*", text)
        exponent = copy(self).parse(text, lambda _: self._locate(start))
        return self.build(start, power, value, exponent)

    def argument(self) -> Argument:
        """Read one item between brackets, or a whole text."""
        return self._sum()

    def atom(self) -> Argument:
        """Read a number, a name, a call, a list or an expression in brackets."""
        kind, token, start = self.kind, self.token, self.start
        if kind == "integer":
            self.advance()
            return SR(Integer(token, 10))
        if kind == "name":
            self.advance()
            if self.token != self.call_brackets[0]:
                return self.build(start, self.symbol, token)
            return self._charge(self._call(token, start))
        if empty := token in ("(", "{") and _EMPTY_LIST.match(self.text, start):
            self._jump(empty.end())
            return ()
        if token == "(":
            items, has_comma = self._bracketed(")")
            return tuple(items) if has_comma else items[0]
        if token and token == self.list_brackets[:1]:
            return tuple(self._bracketed(self.list_brackets[1])[0])
        if token == "√":
            self._descend()
            radicand = self.atom()
            self.depth -= 1
            return self.build(start, call_named, "sqrt", [radicand])
        if kind == "float":
            self.fail(f"{token[:30]} is a float; write an exact fraction such as 1/2", start)
        self.unexpected("an expression")

    def _call(self, name: str, start: int) -> Expression:
        short = _SHORT_ARGUMENTS.match(self.text, self.start)
        if short and (value := self._known.get(name + short[0])) is not None:
            self._jump(short.end())
            return value
        arguments, _ = self._bracketed(self.call_brackets[1])
        self.call_start = start
        value = self.build(start, self.call, name, arguments)
        return self._remember(name + short[0], value) if short else value

    def _charge(self, value: Expression) -> Expression:
        """Count the large numbers of a text together, since a few characters make one."""
        if (bits := number_size(value)) > _LARGE_BITS:
            self._large_bits += bits
            self._check_limit("integer_bits", self._large_bits, "the size of the numbers")
        return value

    def _descend(self) -> None:
        self.depth += 1
        if self.depth > limits.nesting:
            self._check_limit("nesting", self.depth, "the depth of nesting")
        self.advance()

    def _bracketed(self, closing: str) -> tuple[list[Argument], bool]:
        """Read the items up to ``closing``, and tell whether there was a comma."""
        opening, start = self.token, self.start
        self._descend()
        items, has_comma = [self.argument()], False
        while self.token == ",":
            has_comma = True
            self.advance()
            if self.token != closing:
                items.append(self.argument())
        if self.kind == "end":
            self.fail(f"this {opening!r} is never closed", start)
        if self.token != closing:
            self.unexpected(f"an operator or {closing!r}")
        self.depth -= 1
        self.advance()
        return items, has_comma
