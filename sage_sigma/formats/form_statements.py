"""FORM's preprocessor, and the declarations that change the value of an expression."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import ParseError
from ..limits import limits
from ..notation.vocabulary import READERS
from .decoding import blank_line_comments, read_chunks
from .splitting import Effect, Fragment

NAME = r"[A-Za-z][A-Za-z0-9_]*|\[[^\[\]\n]+\]"
_BANNER = r"(?:T|Par)?FORM\ [0-9]"
_IGNORED_LINE = re.compile(
    rf"""(?mx)
      ^(?<!\\\n)\*.* | (?<=;)[ \t]*\*.*
    | ^[ \t]*(?: \.(?i:sort|end|store|global)\b | \#[-+:] ).*
    # what FORM prints around a result
    | ^{_BANNER}.* | ^W?Time\ =\ .*\ sec\b.*
    | ^[ \t]+(?:\S{{1,60}}[ \t]+){{0,3}}(?:Terms\ (?:in\ output|left|active)|Bytes\ used)\ *=.*
    | ^[ \t]*[0-9]+\.[0-9]+\ sec\ .*
    """
)
_PRINTED_RESULT = re.compile(rf"\n*(?:W?Time = |   (?:{NAME}) =)")
_SPECIAL_LINE = re.compile(rf"(?m)^((?:[ \t]*[#.]|{_BANNER}|[^`\n]*`).*\n?)")
_DEFINITION = re.compile(r"(?m)^[^*\n][^=\n]*=")
_DIRECTIVE = re.compile(r"\s*#([A-Za-z]+)[-+]?\s*(.*)")
_SILENT = ("message", "write", "printtimes", "show", "close", "create", "append")
_VARIABLE = re.compile(r"`([^`']*)'")

DECLARATION = re.compile(
    r"\s*(?i:s|sym|symb|symbols?|c|[cn]?f|[cn]?fun|[cn]?func|[cn]?functions?|commuting|v|vectors?"
    r"|i|index|indices|[cn]?t|[cn]?tensors?|[cn]?table|fill|set|dimension|auto|autodeclare|on|off"
    r"|a?b|(?:anti)?brackets?|keep|moduleoption|save)[\s,+]+[\w\[+-]"
    r"|\s*(?i:n?print|n?write|format)\b|\s*(?i:n?drop|n?skip|n?hide|unhide)(?:\s*\Z|[\s,]+[\w\[])"
)
_KIND = re.compile(r"\s*(?i:(auto(?:declare)?)[\s,]+)?(\w+)(.*)", re.DOTALL)
_DECLARED = re.compile(rf"({NAME})\s*(#\s*=?\s*\w+)?\s*(\([^()]*\))?")
# By the start of the keyword.
_CAUSES = {
    r"n?f(?:u\w*)?": "is declared as a Function, which does not commute; declare it as a CFunction",
    r"v\w*|[cn]?t|[cn]?tensors?": "is a vector or a tensor, whose indices FORM contracts",
    r"[cn]?table": "is a Table, whose values FORM fills in",
}


def effects_of(statement: Fragment) -> list[Effect]:
    """The names that a declaration makes more than a symbol or a commuting function."""
    parts = _KIND.match(statement.text)
    assert parts is not None
    keyword = parts[2].lower()
    general = next((cause for kind, cause in _CAUSES.items() if re.fullmatch(kind, keyword)), "")
    has_options = re.fullmatch(r"s|sym\w*|c|cf\w*|commuting", keyword)
    effects = []
    for name, mark, option in _DECLARED.findall(parts[3]):
        is_special = has_options and (option or "=" in mark)
        # The functions that we know stand for numbers, however they are declared.
        is_number = keyword[0] in "fn" and (name in READERS["form"] or name in ("R", "X"))
        if is_special or (general and not is_number):
            cause = general or f"is declared as {name}{mark}{option}, which changes its products"
            effects.append(Effect(name + ("*" if parts[1] else ""), cause, statement))
    return effects


class Preprocessor:
    """Follows ``#define``, ``#include`` and ``.end``, and refuses what needs FORM itself."""

    def __init__(self) -> None:
        self._variables: dict[str, str] = {}
        self._is_log = self._has_ended = self._in_procedure = self._has_definition = False
        self._depth = 0

    def text(self, chunks: Iterable[str], path: Path) -> Iterator[str]:
        """The text without comments and directives, on the lines that it has in the file."""
        return blank_line_comments(self._expanded(chunks, path), _IGNORED_LINE)

    def _expanded(self, chunks: Iterable[str], path: Path) -> Iterator[str]:
        number = 1
        for chunk in chunks:
            parts = _SPECIAL_LINE.split(chunk) if any(mark in chunk for mark in "#`.") else [chunk]
            for place, part in enumerate(parts):
                if self._has_ended and part.strip():
                    if not _PRINTED_RESULT.match(part):
                        return
                    self._has_ended, self._is_log = False, True
                if place % 2:
                    yield from self._line(part, number, path)
                else:
                    self._has_definition = self._has_definition or bool(_DEFINITION.search(part))
                    yield "\n" * part.count("\n") if self._in_procedure else part
                number += part.count("\n")

    def _line(self, line: str, number: int, path: Path) -> Iterator[str]:
        def value(variable: re.Match[str]) -> str:
            if variable[1] not in self._variables:
                cause = f"the preprocessor variable {variable[0]} is not defined"
                raise ParseError(cause, number, variable.start() + 1)
            return self._variables[variable[1]]

        directive = _DIRECTIVE.match(line)
        word = directive[1].lower() if directive else ""
        if self._in_procedure or word == "procedure":
            self._in_procedure = word != "endprocedure"
        elif directive is None:
            comment = re.search(r"^\*|(?<=;)[ \t]*\*|\Z", line)
            code = line[: comment.start()] if comment else line
            self._is_log |= bool(re.match(_BANNER, line))
            self._has_ended |= not self._is_log and bool(re.match(r"\s*\.(?i:end)\b", line))
            self._has_definition |= "=" in code
            yield _VARIABLE.sub(value, code) + line[len(code) :]
            return
        elif word not in _SILENT:
            if word not in ("define", "redefine", "undefine", "include"):
                cause = f"#{word} is not followed; run the program and read what it prints"
                raise ParseError(cause, number, 1)
            yield from self._follow(word, _VARIABLE.sub(value, directive[2]).strip(), number, path)
        yield "\n" if line.endswith("\n") else ""

    def _follow(self, word: str, rest: str, number: int, path: Path) -> Iterator[str]:
        definition = re.fullmatch(r'(\w+)\s*(?:"(.*)")?\s*;?', rest)
        if word in ("define", "redefine") and definition:
            self._variables[definition[1]] = "1" if definition[2] is None else definition[2]
            limits.check("token_length", len(rest), "the length of a preprocessor variable")
        elif word == "undefine":
            self._variables.pop(rest, None)
        elif word != "include":
            raise ParseError(f"#{word} with arguments is not followed", number, 1)
        elif not self._is_log:  # a log repeats the text of the file
            yield from self._included(path.parent / rest.strip('"'), number)

    def _included(self, path: Path, number: int) -> Iterator[str]:
        if not path.is_file():
            if self._has_definition:  # before the first expression it is a header
                raise ParseError(f"the file {path.name} of this #include is missing", number, 1)
            return
        self._depth += 1
        limits.check("nesting", 10 * self._depth, "the depth of #include")
        # The included lines end in a character that is not counted as the end of a line.
        yield from (chunk.replace("\n", "\r") for chunk in self.text(read_chunks(path), path))
        self._depth -= 1
