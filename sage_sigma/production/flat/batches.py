"""The terms of a statement, some hundred at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from ...errors import SigmaError
from ...formats.dialect import Dialect
from ...formats.splitting import Fragment, split_pieces
from . import blocks

BATCH_LENGTH = 1 << 17


class NotPlain(Exception):
    """Only the general reader can judge the statement, as when others bear on its names."""


def _within(outer: Fragment, offset: int, piece: Fragment) -> Fragment:
    """A piece of the text that starts at an offset of another, with its place in the file."""
    line, column = outer.locate(offset)
    column = piece.column + (column - 1) * (piece.line == 1)
    return replace(piece, line=piece.line + line - 1, column=column)


@dataclass(frozen=True)
class Batch:
    """Consecutive terms, and the bytes of the text that had been read by their end."""

    pieces: list[Fragment]
    position: int
    is_bracketed: bool

    def terms(self, dialect: Dialect) -> Iterator[Fragment]:
        """The terms as ``scan_terms`` would give them."""
        for piece in self.pieces:
            if len(piece.text.encode()) < blocks.SHORTEST_BLOCK:
                yield piece
                continue
            for term in dialect.pieces([piece.text], Path()):
                if term.ending not in ("+", ""):  # in Mathematica a line can end a statement
                    raise NotPlain
                yield _within(piece, 0, term)

    def standing_alone(self, term: Fragment) -> Fragment:
        """A term for the grammar, to which it may matter that there are brackets around it."""
        if not self.is_bracketed:
            return term
        return replace(term, text=f"({term.text})", column=term.column - 1)


def _opened(piece: Fragment) -> list[Fragment] | None:
    """The terms of a piece that is one pair of brackets around blocks."""
    front, _, rest = piece.text.rstrip().partition("(")
    if front.strip() not in ("", "+") or rest[-1:] != ")" or not blocks.STAND_INS.search(rest):
        return None
    try:
        terms = list(split_pieces([rest[:-1]]))
    except SigmaError:  # the first bracket closes earlier
        return None
    if any(term.ending not in ("+", "") for term in terms):
        return None
    return [_within(piece, len(front) + 1, term) for term in terms]


def batches(path: Path, dialect: Dialect, statement: int) -> Iterator[Batch]:
    """The terms of the statement with that number."""
    scanner, position = blocks.BlockScanner(path), 1
    pieces: list[Fragment] = []
    length = 0

    def taken(is_bracketed: bool) -> Iterator[Batch]:
        nonlocal pieces, length
        if pieces:
            yield Batch(pieces, position, is_bracketed)
        pieces, length = [], 0

    for outer in scanner.short_pieces(dialect, statement):
        if inner := _opened(outer):
            yield from taken(False)
        for short in inner or [outer]:
            piece, after_blocks = scanner.restored(short)
            position = max(position, after_blocks) if inner else scanner.position
            pieces.append(piece)
            if (length := length + len(piece.text)) >= BATCH_LENGTH:
                yield from taken(bool(inner))
        if inner:
            yield from taken(True)
    yield from taken(False)
