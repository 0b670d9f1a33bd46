"""
Take most of a large file past the scanner of ``formats``, which reads a few megabytes a second.

A *block* is a run of terms without comments or statement marks. The scanner gets one short term
in its place. If that comes back as a term of its own, the block is part of the statement.
"""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np

from ...errors import LimitError, ParseError
from ...formats.decoding import read_chunks
from ...formats.dialect import Dialect
from ...formats.splitting import Fragment
from ...formats.statements import scan_terms
from ...limits import limits
from ...notation.grammar import position_after

SHORTEST_BLOCK = 2000
KEPT_LENGTH = 1 << 22

_SPECIAL = b"\"#%&'.:;<=>?@`|~"
_SIGN = re.compile(rb"[-+]")
_NAMED_CHARACTER = re.compile(rb"\\\[\w+\]\Z")  # which may be an operator
_STAND_IN = f"+block{uuid4().hex}n"  # which no file holds
STAND_INS = re.compile(rf"{re.escape(_STAND_IN)}\d+")
_PLACE = re.compile(r"^line (\d+), column (\d+)")

Array = Any
Position = tuple[int, int]


def among(codes: Array, characters: str) -> Array:
    """Whether each byte is one of a few characters; this beats a table."""
    found = codes == ord(characters[0])
    for character in characters[1:]:
        found |= codes == ord(character)
    return found


def depth_steps(codes: Array) -> Array:
    """The change in the depth of brackets at each byte."""
    return among(codes, "([{").view(np.int8) - among(codes, ")]}").view(np.int8)


def _special_places(data: bytes) -> list[int]:
    """The places of all that may belong to a comment or end a statement."""
    codes = np.frombuffer(b"\n" + data + b" ", np.uint8)
    is_special = (codes[1:-1] == ord("*")) & (among(codes[:-2], "\n(") | (codes[2:] == ord(")")))
    for code in _SPECIAL:
        if code in data:
            is_special |= codes[1:-1] == code
    return list(np.flatnonzero(is_special).tolist())


def _runs(data: bytes) -> Iterator[tuple[bytes, bool]]:
    """The text in parts, and for each whether it is free of comments and statement marks."""
    done = 0
    for place in _special_places(data):
        if place >= done:
            start = max(done, data.rfind(b"\n", done, place) + 1)
            end = data.find(b"\n", place) + 1 or len(data)
            yield data[done:start], True
            yield data[start:end], False
            done = end
    yield data[done:], True


def _outermost_terms(data: bytes) -> tuple[int, int]:
    """The first and the last sign that start a term where the brackets are least deep."""
    steps = depth_steps(np.frombuffer(data, np.uint8))
    brackets = np.flatnonzero(steps != 0)
    depths = np.concatenate(([0], steps[brackets].cumsum()))
    if np.ptp(depths) > limits.nesting:
        return 0, 0
    edges = np.concatenate(([0], brackets, [len(data)]))

    def signs(gaps: Iterable[int], step: int) -> Iterator[int]:
        for gap in gaps:
            for sign in [*_SIGN.finditer(data, edges[gap], edges[gap + 1])][::step]:
                before = data[max(0, sign.start() - 200) : sign.start()].rstrip()
                if before[-1:] not in b"+-*/^\\" and not _NAMED_CHARACTER.search(before):
                    yield sign.start()

    gaps = np.flatnonzero(depths == depths.min())
    return next(signs(gaps, 1), 0), next(signs(gaps[::-1], -1), 0)


class _Places:
    """Tells the line and column in the file from those in the shortened text."""

    def __init__(self) -> None:
        self._short, self._true = [(1, 1)], [(1, 1)]
        self._end = (1, 1)

    def copy(self, text: str) -> str:
        self._end = position_after(text, *self._end)
        return text

    def shorten(self, block: str, stand_in: str) -> str:
        self._true.append(position_after(block, *self.in_file(*self._end)))
        self.copy(stand_in)
        self._short.append(self._end)
        return stand_in

    def in_file(self, line: int, column: int) -> Position:
        latest = bisect(self._short, (line, column)) - 1
        short_line, short_column = self._short[latest]
        true_line, true_column = self._true[latest]
        shift = true_column - short_column if line == short_line else 0
        return line + true_line - short_line, column + shift

    def in_message(self, match: re.Match[str]) -> str:
        return "line {}, column {}".format(*self.in_file(int(match[1]), int(match[2])))


class BlockScanner:
    """One pass over a file. ``watch`` gets its text, and ``position`` counts the bytes of that."""

    def __init__(self, path: Path, watch: Callable[[bytes], object] = len) -> None:
        self._path, self._watch = path, watch
        self._places = _Places()
        self._kept: dict[str, tuple[str, int]] = {}
        self._second: tuple[BlockScanner, Iterator[str]] | None = None
        self._numbers = count()
        self.position = 0

    @contextmanager
    def true_places(self) -> Iterator[None]:
        """Make the errors about the shortened text point into the file."""
        try:
            yield
        except ParseError as error:
            raise ParseError(error.cause, *self._places.in_file(error.line, error.column)) from None
        except LimitError as error:
            raise LimitError(_PLACE.sub(self._places.in_message, str(error))) from None

    def short_pieces(self, dialect: Dialect, statement: int) -> Iterator[Fragment]:
        """What ``scan_terms`` gives for one statement of the shortened text."""
        with self.true_places():
            for number, _, piece in scan_terms(self._path, dialect, self.chunks()):
                if number > statement:
                    return
                if number == statement:
                    yield piece

    def restored(self, piece: Fragment) -> tuple[Fragment, int]:
        """A piece with its blocks, and the position after the last of them, or else 0."""
        blocks = {name: self._take(name) for name in STAND_INS.findall(piece.text)}
        text = STAND_INS.sub(lambda match: blocks[match[0]][0], piece.text)
        position = max((position for _, position in blocks.values()), default=0)
        return Fragment(text, *self._places.in_file(piece.line, piece.column), ""), position

    def _take(self, stand_in: str) -> tuple[str, int]:
        """The blocks of a huge piece were not kept, and come from a second pass."""
        kept = self._kept
        while stand_in not in kept:
            if self._second is None:
                self._second = (scanner := BlockScanner(self._path)), scanner.chunks()
            kept = self._second[0]._kept
            if stand_in not in kept and next(self._second[1], None) is None:
                raise OSError(f"{self._path} has changed while it was read")
        return kept.pop(stand_in)

    def chunks(self) -> Iterator[str]:
        """The text with a stand-in for each block."""
        starts_line = True
        for data in map(str.encode, read_chunks(self._path)):
            self.position += len(data)
            self._watch(data)
            while self._kept and self.position - next(iter(self._kept.values()))[1] > KEPT_LENGTH:
                del self._kept[next(iter(self._kept))]
            # The rest of a line may be a comment that ends inside the chunk.
            rest = 0 if starts_line else data.find(b"\n") + 1
            runs = [(data[:rest], False), *_runs(data[rest:])]
            yield "".join(text for run in runs for text in self._shortened(*run))
            starts_line = data.endswith(b"\n")

    def _shortened(self, data: bytes, is_plain: bool) -> Iterator[str]:
        start, end = _outermost_terms(data) if is_plain and len(data) > SHORTEST_BLOCK else (0, 0)
        if end - start < SHORTEST_BLOCK:
            yield self._places.copy(data.decode())
            return
        stand_in, block = f"{_STAND_IN}{next(self._numbers)}", data[start:end].decode()
        self._kept[stand_in] = block, self.position
        yield self._places.copy(data[:start].decode())
        yield self._places.shorten(block, stand_in)
        yield self._places.copy(data[end:].decode())
