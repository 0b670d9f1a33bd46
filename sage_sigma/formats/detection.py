"""Tell the format of a file from its content."""

from __future__ import annotations

import re
from os import PathLike
from pathlib import Path

from ..errors import ParseError, UnsupportedError
from .decoding import position_after, read_chunks
from .dialect import Dialect
from .form import FORM
from .mathematica import MATHEMATICA
from .native import NATIVE

DIALECTS = (NATIVE, MATHEMATICA, FORM)

_OPENINGS = [
    (MATHEMATICA, re.compile(r"\(\*|<<|#!.*wolfram")),
    (
        FORM,
        re.compile(r"\*|#[-+][ \t]*\n|#:\w|#(?i:include|define|do|procedure)\b|#\w+ +`|T?FORM \d"),
    ),
    (NATIVE, re.compile(r"#")),
]
_LINE_COMMENT = re.compile(r"(?m)#.*|^\*.*")
_CONTINUATION = re.compile(r"\\[ \t]*\n[ \t]*")
# In this order: FORM programs use our names for their own functions, but not the other way round.
_EVIDENCE = [
    (MATHEMATICA, re.compile(r"\(\*|\\\[")),
    (
        FORM,
        re.compile(
            r"(?m)(?:^|;)[ \t]*(?i:l|local|g|global)\s+(?:\w+|\[[^\]\n]*\])\s*="
            r"|^[ \t]*\.(?:sort|end)\b"
        ),
    ),
    (MATHEMATICA, re.compile(r"[\w$][ \t]*\[|\{|\*\^")),
    (
        FORM,
        re.compile(
            r"\b(?:R|den|fac|invfac|bino|invbino|sign|thetap?|deltap?|Gamma|InvGamma|sum\d+"
            r"|(?i:sum|fac|invfac|binom|sign|thetap?|deltap?|denom|sqrt|ln)_)\(|\b(?:pi|i)_\b|[-+*/^=]\s*\["
        ),
    ),
    (NATIVE, re.compile(r"\b(?:Sum|Product|binomial|factorial|gamma|pochhammer)\(|\bS\([-(\d]")),
]
_MATHEMATICA_CONSTANT = re.compile(r"\b(?:Pi|EulerGamma|Catalan)\b|!")
_STARRED_LINE = re.compile(r"(?m)^\*")


def dialect_named(format: str) -> Dialect:
    """Return the format called ``format``."""
    for dialect in DIALECTS:
        if dialect.name == str(format).lower():
            return dialect
    known = ", ".join(repr(dialect.name) for dialect in DIALECTS)
    raise UnsupportedError(f"unknown format {format!r}; the formats are {known}")


def dialect_of_suffix(path: Path) -> Dialect | None:
    """Return the format that the suffix of ``path`` suggests."""
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    return next((d for d in DIALECTS if suffix in d.suffixes), None)


def _dialect_of_content(text: str, is_start: bool) -> Dialect | None:
    """Return the format that ``text`` shows, or ``None`` if it is plain arithmetic."""
    if is_start:
        for dialect, opening in _OPENINGS:
            if opening.match(text.lstrip()):
                return dialect
    code = _LINE_COMMENT.sub("", _CONTINUATION.sub("", text))
    return next((dialect for dialect, evidence in _EVIDENCE if evidence.search(code)), None)


def detect_format(path: str | PathLike[str]) -> str:
    """
    Return ``'sage'``, ``'mathematica'`` or ``'form'``.

    The content decides; the suffix counts only for a file of plain arithmetic.

    EXAMPLES::

        sage: from sage_sigma.formats import detect_format
        sage: path = tmp_filename()
        sage: with open(path, 'w') as file:
        ....:     print('S[2, 1, n]', file=file)
        sage: detect_format(path)
        'mathematica'
    """
    file = Path(path)
    fallback, position, starred = dialect_of_suffix(file), (1, 1), None
    for number, chunk in enumerate(read_chunks(file)):
        dialect = _dialect_of_content(chunk, is_start=number == 0)
        if dialect is not None:
            return dialect.name
        if fallback is None and _MATHEMATICA_CONSTANT.search(chunk):
            fallback = MATHEMATICA
        if starred is None and (star := _STARRED_LINE.search(chunk)):
            starred = position_after(chunk[: star.start()], *position)
        position = position_after(chunk, *position)
    if fallback is None and starred is not None:
        raise ParseError("this '*' is a comment in FORM, else a product; give the format", *starred)
    return (fallback or NATIVE).name
