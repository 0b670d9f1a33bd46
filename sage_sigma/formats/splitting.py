"""Cut a stream of text into top-level terms without parsing them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NoReturn

from ..errors import ParseError
from ..limits import limits
from .decoding import position_after

_MARK_OUTSIDE = re.compile(r"[-+=;()\[\]{}]")
_BRACKET = re.compile(r"[()\[\]{}]")
_MARK_INSIDE = re.compile(r"[=;()\[\]{}]")
_COMPARISON = re.compile(r"[<>!=]=|=!")
_LINE_BREAK = re.compile(r"(?P<backslash>\\[ \t]*[\n\r][ \t]*)|(?<=[0-9])[ \t]*\n[ \t]*(?=[0-9])")
# With fewer digits, two numbers on adjacent lines more likely lack an operator.
_SHORTEST_BROKEN_NUMBER = 10


@dataclass(frozen=True, slots=True)
class Fragment:
    """
    A stretch of the text and where it starts.

    ``ending`` is ``"+"`` if the sign of another term follows, ``"="`` or ``";"`` for those
    marks, which belong to no piece, and empty at the end of the file.
    """

    text: str
    line: int
    column: int
    ending: str

    def locate(self, offset: int) -> tuple[int, int]:
        """Return the line and column of ``text[offset]``."""
        return position_after(self.text[:offset], self.line, self.column)

    def fail(self, cause: str) -> NoReturn:
        """Raise ``ParseError`` at the first character that is not blank."""
        raise ParseError(cause, *self.locate(len(self.text) - len(self.text.lstrip())))

    def fail_at_end(self, cause: str) -> NoReturn:
        """Raise ``ParseError`` after the last character that is not blank."""
        raise ParseError(cause, *self.locate(len(self.text.rstrip())))

    def joined(self) -> str:
        """Return the text with continued lines and broken numbers put together again."""
        parts, done = [], 0
        for start, end in self._breaks():
            parts.append(self.text[done:start])
            done = end
        return "".join([*parts, self.text[done:]])

    def locate_joined(self, offset: int) -> tuple[int, int]:
        """Return the line and column of ``joined()[offset]``."""
        for start, end in self._breaks():
            if start > offset:
                break
            offset += end - start
        return self.locate(offset)

    def _breaks(self) -> Iterator[tuple[int, int]]:
        text, shortest = self.text, _SHORTEST_BROKEN_NUMBER
        if "\\" not in text and "\n" not in text.strip():
            return
        for match in _LINE_BREAK.finditer(text):
            start, end = match.span()
            if not match["backslash"]:
                before = text[max(0, start - shortest) : start]
                after = text[end : end + shortest]
                digits = len(before + after) - len(
                    before.rstrip("0123456789") + after.lstrip("0123456789")
                )
                if digits < shortest:
                    continue
            yield start, end


@dataclass(frozen=True)
class Effect:
    """
    What a statement that is not followed does to a name, or to all that start like ``x*``.

    Without a ``cause`` it only takes the value away.
    """

    name: str
    cause: str
    statement: Fragment

    def refuse(self, name: str) -> NoReturn:
        self.statement.fail(f"{name} {self.cause}")


class _Splitter:
    """Holds the piece being read, which may span several chunks."""

    def __init__(self, nests_statements: bool) -> None:
        self._inside = _BRACKET if nests_statements else _MARK_INSIDE
        self._parts: list[str] = []
        self._length = 0
        self._start = (1, 1)
        self._open: list[int] = []  # offsets, within the piece, of the unclosed brackets

    def feed(self, chunk: str) -> Iterator[Fragment]:
        begin = position = 0  # chunk[begin:position] belongs to the current piece
        while match := (self._inside if self._open else _MARK_OUTSIDE).search(chunk, position):
            mark, at, position = match[0], match.start(), match.end()
            if mark in "([{":
                self._open.append(self._length + at - begin)
                if len(self._open) > limits.nesting:
                    place = position_after("".join([*self._parts, chunk[begin:at]]), *self._start)
                    subject = "line {}, column {}: the depth of nesting".format(*place)
                    limits.check("nesting", len(self._open), subject)
            elif mark in ")]}":
                if not self._open:
                    piece = self.cut(chunk[begin:at], "")
                    raise ParseError(
                        f"this {mark!r} closes nothing", *piece.locate(len(piece.text))
                    )
                self._open.pop()
            elif mark == "=" and _COMPARISON.search(chunk, max(at - 1, 0), at + 2):
                continue
            elif mark in "=;":
                yield self.cut(chunk[begin:at], mark)
                begin = position
            elif self._follows_operand(chunk[begin:at]):
                yield self.cut(chunk[begin:at], "+")
                begin = at
        self._parts.append(chunk[begin:])
        self._length += len(chunk) - begin

    def cut(self, rest: str, ending: str) -> Fragment:
        piece = Fragment("".join([*self._parts, rest]), *self._start, ending)
        if self._open:
            offset = self._open[-1]
            raise ParseError(f"this {piece.text[offset]!r} is never closed", *piece.locate(offset))
        line, column = position_after(piece.text, *self._start)
        self._parts, self._length, self._start = [], 0, (line, column + (ending in ("=", ";")))
        return piece

    def _follows_operand(self, rest: str) -> bool:
        for part in (rest, *reversed(self._parts)):
            if stripped := part.rstrip().rstrip("\\ \t\n\r"):
                return stripped[-1] not in "+-*/^"
        return False


def split_pieces(chunks: Iterable[str], nests_statements: bool = False) -> Iterator[Fragment]:
    """Cut text without comments at every ``=``, ``;`` and sign that lies outside all brackets."""
    splitter = _Splitter(nests_statements)
    for chunk in chunks:
        yield from splitter.feed(chunk)
    yield splitter.cut("", "")
