"""The statements of a Mathematica file that define no expression, and what they bear on."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ..notation.vocabulary import NOT_IN_NAMES
from .decoding import blank_block_comments
from .splitting import Effect, Fragment

_LETTER = r"\$|\\\[[A-Za-z]+\]"
NAME = rf"(?:[^{NOT_IN_NAMES}\d_]|{_LETTER})(?:[^{NOT_IN_NAMES}_]|{_LETTER})*"
HEAD = re.compile(rf"({NAME}(?:\[[-A-Za-z0-9\s,]*\])?)\s*:?")

_COMMANDS = """
    AppendTo Assert Begin BeginPackage Block Clear ClearAll Close Do DumpSave Echo End EndPackage
    Exit Export For Get If Module Needs Off On Pause PrependTo Print Protect Put Quiet Quit Remove
    Save SetAttributes SetDirectory SetOptions Timing Unprotect Which While With Write WriteString
"""
OTHER_STATEMENT = re.compile(
    rf"""\s*(?: << | (?:{"|".join(_COMMANDS.split())})\s*\[ | \$[A-Z]\w*\s*:?\Z
        | \{{[^{{}}]*\}}\s*\Z | {NAME}\s*(?: :: | /: | >> | \[[^=]*_ | \[.*\]\s*\[ ) )""",
    re.VERBOSE,
)
_NEW_LINE = re.compile(r"\n\s*(?=[A-Za-z$<{]|\\\[)")
_LOADED = re.compile(r"""(?:<<|\b(?:Get|Import)\[)\s*"?([^\s"\];]*)""")
# These define functions only, such as S.
_PACKAGE = re.compile(r".*`|(?:.*/)?(?:Sigma|HarmonicSums|EvaluateMultiSums|SumProduction|HPL)\.m")
_ASSIGNED = re.compile(
    rf"""(?P<target>{NAME}|\{{[^{{}}]*\}}) \s* (?:\[[^=;]*\]\s*)? (?:[-+*/:^]?=(?![=!])|\+\+|--|/:)
       | \b(?:AppendTo|PrependTo|Set|SetDelayed|AddTo|SetAttributes) \[\s* (?P<first>{NAME})""",
    re.VERBOSE,
)
_DEFINED_FUNCTION = re.compile(rf"\s*({NAME})\s*\[[^=]*\][^=]*:=")

# What only changes the look. Blanks keep the columns.
_SPELLED_OUT = re.compile(
    r"\\\[(\w+)\]|Inactive\[(Sum|Product|Integrate)\]|\b(?:Global|System|HarmonicSums)`(?=\w)"
    r"|\A#!.*"
)
_SIGNS = {"Minus": "-", "Times": "*", "Divide": "/", "InvisibleTimes": "*", "ImplicitPlus": "+"}
_BLANK = re.compile(r"\w*(?:Space|NewLine)")


def plain_text(chunks: Iterable[str]) -> Iterator[str]:
    """The text without comments, and with plain signs for the named ones."""

    def plain(match: re.Match[str]) -> str:
        word = match[1] or "Space"
        text = match[2] or _SIGNS.get(word, "" if _BLANK.fullmatch(word) else match[0])
        return text.rjust(len(match[0]))

    def in_chunk(chunk: str) -> str:
        has_any = "\\[" in chunk or "`" in chunk or "Inactive[" in chunk or chunk[:2] == "#!"
        return _SPELLED_OUT.sub(plain, chunk) if has_any else chunk

    return blank_block_comments(map(in_chunk, chunks))


def ended_at_lines(pieces: Iterable[Fragment]) -> Iterator[Fragment]:
    """End a statement without ``;`` at a line that is complete, if another statement follows."""
    is_other, is_start = False, True
    for piece in pieces:
        while True:
            if is_start:
                if re.match(r"\s*(?:Quit|Exit)\b", piece.text):
                    return
                is_other = bool(OTHER_STATEMENT.match(piece.text))
            if (cut := _next_statement(piece, is_other)) is None:
                break
            yield replace(piece, text=piece.text[:cut], ending=";")
            piece, is_start = Fragment(piece.text[cut:], *piece.locate(cut), piece.ending), True
        yield piece
        is_start = piece.ending == ";"


def _next_statement(piece: Fragment, is_other: bool) -> int | None:
    text, depth, done = piece.text, 0, 0
    for line in _NEW_LINE.finditer(text):
        before, done = text[done : line.start()].rstrip(), line.start()
        depth += sum(map(before.count, "([{")) - sum(map(before.count, ")]}"))
        if depth == 0 and before and before[-1] not in "+-*/^\\,:<>@&|=":
            rest = text[line.end() :]
            is_head = piece.ending == "=" and HEAD.fullmatch(rest.rstrip())
            if is_other or is_head or OTHER_STATEMENT.match(rest):
                return line.end()
    return None


def effects_of(statement: Fragment) -> list[Effect]:
    """The names whose values a statement may change."""
    text = statement.text
    for loaded in _LOADED.finditer(text):
        if not _PACKAGE.fullmatch(loaded[1]):
            statement.fail(f"Get of {loaded[1]} may define any name; put its text in this file")
    if cleared := re.match(r"\s*(?:Clear|ClearAll|Remove)\s*\[(.*)\]", text, re.DOTALL):
        names = re.findall(rf"(?:{NAME})?\*|{NAME}(?![\w`])", cleared[1])
        return [Effect(name, "", statement) for name in names]
    if function := _DEFINED_FUNCTION.match(text):
        return [Effect(function[1], "has a definition by patterns", statement)]
    targets = " ".join(match["target"] or match["first"] for match in _ASSIGNED.finditer(text))
    cause = "is changed by a statement that is no plain definition"
    return [Effect(name, cause, statement) for name in re.findall(NAME, targets)]
