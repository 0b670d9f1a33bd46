"""Group the pieces of a file into statements."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import ParseError
from .decoding import read_chunks
from .dialect import Dialect
from .splitting import Effect, Fragment


@dataclass
class Surroundings:
    """What a file says besides its expressions."""

    effects: list[tuple[int, Effect]] = field(default_factory=list)
    """Each with the number of the next statement."""
    delayed: set[int] = field(default_factory=set)
    """The numbers of the definitions with ``:=``."""


def scan_terms(
    path: Path,
    dialect: Dialect,
    chunks: Iterable[str] | None = None,
    surroundings: Surroundings | None = None,
) -> Iterator[tuple[int, str | None, Fragment]]:
    """
    Yield ``(number, name, term)`` for each term of each statement that holds an expression.

    Statements are numbered from 0. The name is ``None`` for a bare expression, which must be
    alone in its file. ``chunks`` may stand in for the text of the file. What the other statements
    do is noted in ``surroundings``.
    """
    pieces = dialect.pieces(read_chunks(path) if chunks is None else chunks, path)
    notes = surroundings or Surroundings()
    number, name, is_open, names = -1, None, False, set()
    for piece in pieces:
        if not is_open and dialect.declaration and dialect.declaration.match(piece.text):
            statement = _whole_statement(piece, pieces, dialect)
            notes.effects += [(number + 1, effect) for effect in dialect.effects(statement)]
            continue
        if piece.ending == "=":
            if is_open:
                term, piece = _split_off_head(piece, dialect)
                yield number, name, term
            if number >= 0 and name is None:
                piece.fail("a definition cannot follow an expression without a name")
            number, name, is_open = number + 1, _defined_name(piece, dialect), True
            names.add(name)
            if piece.text.rstrip().endswith(":"):
                notes.delayed.add(number)
            continue
        if not is_open:
            is_shown = dialect.binds_late and piece.text.partition("//")[0].strip() in names
            if piece.ending != "+" and (is_shown or not piece.text.strip()):
                continue
            if number >= 0 or (dialect.strict_statements and _is_command(piece)):
                piece.fail(_not_a_definition(piece, dialect))
            number = 0
        if not piece.ending and dialect.strict_statements and name is not None:
            piece.fail_at_end(f"the file ends before the ';' of {name}")
        yield number, name, piece
        is_open = piece.ending == "+"
    if number < 0:
        raise ParseError("the file holds no expression", 1, 1)


def _defined_name(head: Fragment, dialect: Dialect) -> str:
    match = dialect.head.fullmatch(head.joined().strip())
    if match is None:
        head.fail(_not_a_definition(head, dialect))
    return match[1] if match[1][0] == "[" else "".join(match[1].split())


def _split_off_head(piece: Fragment, dialect: Dialect) -> tuple[Fragment, Fragment]:
    """Separate the last term of a statement without ``;`` from the name on a later line."""
    cut = piece.text.rstrip().rfind("\n") + 1
    term = replace(piece, text=piece.text[:cut], ending=";")
    if not term.text.strip():
        raise ParseError("unexpected '='", *piece.locate(len(piece.text)))
    if dialect.strict_statements:
        term.fail_at_end("expected ';' before the next statement")
    return term, Fragment(piece.text[cut:], *piece.locate(cut), "=")


def _whole_statement(first: Fragment, pieces: Iterator[Fragment], dialect: Dialect) -> Fragment:
    piece, parts = first, [first.text]
    while piece.ending in ("+", "="):
        if piece.ending == "=":
            # Another line that ends in a name is the next definition.
            if dialect.strict_statements and re.search(r"\S\s*\n\s*\w+\s+\S+\s*\Z", piece.text):
                break
            parts.append("=")
        piece = next(pieces)
        parts.append(piece.text)
    if dialect.strict_statements and piece.ending != ";":
        piece.fail_at_end("expected ';' at the end of the declaration")
    return replace(first, text="".join(parts))


def _is_command(piece: Fragment) -> bool:
    """Tell a statement such as ``Multiply x`` or ``#do`` from the start of an expression."""
    words = piece.text.split(maxsplit=2)
    return words[0][0] == "#" or (len(words) > 1 and words[0].isalpha() and words[1][0].isalnum())


def _not_a_definition(piece: Fragment, dialect: Dialect) -> str:
    found = " ".join(piece.text[:200].split())[:30]
    advice = "; run the program and read what it prints" if dialect.strict_statements else ""
    return f"expected a definition 'name = ...', found {found!r}{advice}"
