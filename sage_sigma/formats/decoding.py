"""Turn the bytes of a file into chunks of text, with comments blanked where they stand."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from json import detect_encoding
from pathlib import Path

from ..errors import ParseError
from ..limits import limits
from ..notation.grammar import position_after

CHUNK_LENGTH = 1 << 18

# What editors and word processors leave behind: marks of joined files, Ctrl-Z, the typeset minus.
_LOOKALIKES = {"\ufeff": " ", "\u200b": " ", "\x1a": " ", "\u2212": "-"}
_NOT_NEWLINE = re.compile(r"[^\n]")
_BLOCK_MARK = re.compile(r"\(\*|\*\)")


def read_chunks(path: Path) -> Iterator[str]:
    """
    Yield the text in pieces of bounded length, which end with a line unless that is very long.

    Undecodable bytes become U+FFFD: harmless in a comment, an error in an expression.
    """
    limits.check("file_size", path.stat().st_size, f"the size of {path}")
    with path.open("rb") as raw:
        encoding = detect_encoding(raw.read(4))
    with path.open(encoding=encoding, errors="replace") as file:
        while chunk := file.read(CHUNK_LENGTH) + file.readline(CHUNK_LENGTH):
            for lookalike, plain in _LOOKALIKES.items():
                chunk = chunk.replace(lookalike, plain)
            yield chunk


def blank_line_comments(chunks: Iterable[str], comment: re.Pattern[str]) -> Iterator[str]:
    """Blank the matches of ``comment``, each of which runs to the end of its line."""
    context, in_comment = "", False
    for chunk in chunks:
        parts, done = [], 0
        if in_comment:
            done = len(chunk.partition("\n")[0])
            parts.append(" " * done)
        in_comment = in_comment and done == len(chunk)
        # The pattern may look behind, to tell whether it is at the start of a line.
        shift = len(context)
        for match in comment.finditer(context + chunk, shift + done):
            parts += [chunk[done : match.start() - shift], " " * len(match[0])]
            done = match.end() - shift
            in_comment = done == len(chunk)
        yield "".join([*parts, chunk[done:]])
        context = (context + chunk)[-2:]


def blank_block_comments(chunks: Iterable[str]) -> Iterator[str]:
    """Blank comments of the form ``(* ... *)``, which nest."""
    depth, carried, position, opened_at = 0, "", (1, 1), (1, 1)
    for chunk in chunks:
        text, parts, done, scanned, opening = carried + chunk, [], 0, 0, None
        for mark in _BLOCK_MARK.finditer(text):
            scanned = mark.end()
            if mark[0] == "(*":
                depth += 1
                if depth == 1:
                    parts.append(text[done : mark.start()])
                    done = opening = mark.start()
            elif depth:
                depth -= 1
                if depth == 0:
                    parts.append(_NOT_NEWLINE.sub(" ", text[done:scanned]))
                    done = scanned
        if depth and opening is not None:
            opened_at = position_after(text[:opening], *position)
        # The last character may be the first half of a mark.
        end = max(scanned, len(text) - 1)
        parts.append(_NOT_NEWLINE.sub(" ", text[done:end]) if depth else text[done:end])
        carried, position = text[end:], position_after(text[:end], *position)
        yield "".join(parts)
    if depth:
        raise ParseError("this comment is never closed", *opened_at)
    yield carried
