"""Turn the bytes of a file into chunks of text, with comments blanked where they stand."""

from __future__ import annotations

import gzip
import re
import zlib
from collections.abc import Iterable, Iterator
from json import detect_encoding
from pathlib import Path
from typing import Any

from ..errors import ParseError
from ..limits import limits
from ..notation.grammar import LOOKALIKES, position_after

CHUNK_LENGTH = 1 << 18

_NOT_NEWLINE = re.compile(r"[^\n]")
_BLOCK_MARK = re.compile(r'\(\*|\*\)|\\[\\"]|"')
_MARK_IN_STRING = re.compile(r"[-+=;()\[\]{}]")


def read_chunks(path: Path) -> Iterator[str]:
    """
    Yield the text in pieces of bounded length, which end with a line unless that is very long.

    The file may be compressed with gzip. Undecodable bytes become U+FFFD: harmless in a comment,
    an error in an expression.
    """
    limits.check("file_size", path.stat().st_size, f"the size of {path}")
    with path.open("rb") as raw:
        open_file: Any = gzip.open if raw.read(2) == b"\x1f\x8b" else open
    try:
        with open_file(path, "rb") as raw:
            encoding, size = detect_encoding(raw.read(4)), 0
        with open_file(path, "rt", encoding=encoding, errors="replace") as file:
            while chunk := file.read(CHUNK_LENGTH) + file.readline(CHUNK_LENGTH):
                limits.check("file_size", size := size + len(chunk), f"the size of {path}")
                for lookalike, plain in () if chunk.isascii() else LOOKALIKES.items():
                    chunk = chunk.replace(lookalike, plain)
                yield chunk
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise ParseError("the compressed file is cut off or damaged", 1, 1) from None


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
    """Blank comments of the form ``(* ... *)``, which nest, and the marks within strings."""
    depth, in_string, carried, position, opened_at = 0, False, "", (1, 1), (1, 1)

    def blanked(text: str) -> str:
        return (_NOT_NEWLINE if depth else _MARK_IN_STRING).sub(" ", text) if is_inside() else text

    def is_inside() -> bool:
        return in_string or depth > 0

    for chunk in chunks:
        text, parts, done, scanned, opening = carried + chunk, [], 0, 0, None
        for mark in _BLOCK_MARK.finditer(text):
            scanned = mark.end()
            is_quote = mark[0] == '"' and not depth
            if not is_inside() and (is_quote or mark[0] == "(*"):
                parts.append(text[done : mark.start()])
                done = opening = mark.start()
            elif is_quote or (mark[0] == "*)" and depth == 1):
                parts.append(blanked(text[done:scanned]))
                done = scanned
            in_string ^= is_quote
            if not in_string:
                depth = max(depth + (mark[0] == "(*") - (mark[0] == "*)"), 0)
        if is_inside() and opening is not None:
            opened_at = position_after(text[:opening], *position)
        # The last character may be the first half of a mark.
        end = max(scanned, len(text) - (not text.endswith("\n")))
        parts.append(blanked(text[done:end]))
        carried, position = text[end:], position_after(text[:end], *position)
        yield "".join(parts)
    if is_inside():
        raise ParseError(f"this {'comment' if depth else 'string'} is never closed", *opened_at)
    yield carried
