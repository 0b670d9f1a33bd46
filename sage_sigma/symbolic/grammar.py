"""The expression grammar that our notation, Mathematica's and FORM's have in common."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import ClassVar, NoReturn

from sage.rings.integer import Integer
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import LimitError, ParseError, PoleError, UnsupportedError
from ..limits import limits
from .construction import add_all, multiply_all, power, reciprocal
from .vocabulary import Argument

Locator = Callable[[int], tuple[int, int]]
"""Maps an offset in the parsed text to the line and column that the user sees."""

FLOAT = r"(?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+"
NAME = r"[^\W\d]\w*"


def token_pattern(name: str = NAME, floating: str = FLOAT) -> re.Pattern[str]:
    """Return the pattern that skips blanks and matches one token; it never fails."""
    return re.compile(
        rf"\s*+(?:(?P<name>{name})|(?P<float>{floating})|(?P<integer>[0-9]+)"
        r"|(?P<mark>\*\*|\S)|(?P<end>\Z))"
    )


def locate_in(text: str, offset: int) -> tuple[int, int]:
    """Return the line and column of ``text[offset]``, both counted from 1."""
    return text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)


class Grammar:
    """
    A recursive-descent parser of one text. A subclass gives the names their meaning.

    ::

        sum     = product {("+" | "-") product}
        product = factor {("*" | "/") factor}
        factor  = {"+" | "-"} atom [("^" | "**") factor]
        atom    = integer | name | name "(" arguments ")" | "(" arguments ")"
    """

    tokens: ClassVar[re.Pattern[str]] = token_pattern()
    call_brackets: ClassVar[str] = "()"
    list_brackets: ClassVar[str] = "[]"

    def __init__(self, text: str, locate: Locator | None = None) -> None:
        self._text = text
        self._locate = locate or (lambda offset: locate_in(text, offset))
        self._depth = 0
        self._end = 0
        self.kind, self.token, self.start = "", "", 0

    def symbol(self, name: str) -> Expression:
        """Return the meaning of a name that stands alone."""
        raise NotImplementedError

    def call(self, name: str, arguments: list[Argument]) -> Expression:
        """Return the meaning of a name with arguments."""
        raise NotImplementedError

    def parse(self) -> Expression:
        """Return the value of the whole text."""
        self.advance()
        try:
            value = self._scalar(self._sum(), 0)
        except RecursionError:
            raise LimitError("the text is nested too deeply for Python's stack") from None
        if self.kind != "end":
            self._unexpected("an operator")
        return value

    def advance(self) -> None:
        """Move to the next token."""
        match = self.tokens.match(self._text, self._end)
        assert match is not None
        self.kind = kind = match.lastgroup or ""
        self.token = match[kind]
        self.start, self._end = match.span(kind)
        if self._end - self.start > limits.token_length:
            self._check_limit("token_length", self._end - self.start, "the length of a token")

    def fail(self, cause: str, offset: int) -> NoReturn:
        """Raise ``ParseError`` for the text at ``offset``."""
        raise ParseError(cause, *self._locate(offset)) from None

    def _unexpected(self, wanted: str) -> NoReturn:
        found = "the end of the text" if self.kind == "end" else repr(self.token[:30])
        self.fail(f"expected {wanted}, found {found}", self.start)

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
            terms.append(self._product())
            self._scalar(terms[-1], term_start)
        return self.build(start, add_all, terms)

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
        if self.token in ("^", "**"):
            offset = self.start
            self._descend()
            exponent = self._scalar(self._factor(), offset)
            self._depth -= 1
            value = self.build(offset, power, self._scalar(value, offset), exponent)
        return -self._scalar(value, start) if negative else value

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
            arguments, _ = self._bracketed(self.call_brackets[1])
            return self.build(start, self.call, token, arguments)
        if token == "(":
            items, has_comma = self._bracketed(")")
            return tuple(items) if has_comma else items[0]
        if token and token == self.list_brackets[:1]:
            return tuple(self._bracketed(self.list_brackets[1])[0])
        if kind == "float":
            self.fail(f"{token[:30]} is a float; write an exact fraction such as 1/2", start)
        self._unexpected("an expression")

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > limits.nesting:
            self._check_limit("nesting", self._depth, "the depth of nesting")
        self.advance()

    def _bracketed(self, closing: str) -> tuple[list[Argument], bool]:
        """Read the items up to ``closing``, and tell whether there was a comma."""
        opening, start = self.token, self.start
        self._descend()
        items, has_comma = [self._sum()], False
        while self.token == ",":
            has_comma = True
            self.advance()
            if self.token != closing:
                items.append(self._sum())
        if self.kind == "end":
            self.fail(f"this {opening!r} is never closed", start)
        if self.token != closing:
            self._unexpected(f"an operator or {closing!r}")
        self._depth -= 1
        self.advance()
        return items, has_comma
