"""Files in our own notation."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from sage.symbolic.expression import Expression

from ..notation.vocabulary import CONSTANTS, NAME
from .decoding import blank_line_comments
from .dialect import Dialect, FileGrammar
from .printing import BREAK, Printer
from .splitting import split_pieces

NativeFileGrammar = FileGrammar


class NativePrinter(Printer):
    """Prints what ``parse`` reads."""

    notation = "sage"
    format_name = "our notation"
    reserved_symbols = CONSTANTS

    def sequence(self, items: Sequence[Any]) -> str:
        return self.listed(items, "()")[:-1] + (",)" if len(items) == 1 else ")")


def _render(expr: Expression, name: str | None) -> str:
    printer = NativePrinter()
    lines = [f"{sign} {text}".replace(BREAK, "") for sign, text in printer.terms(expr)]
    body = "\n".join(lines).removeprefix("+ ")
    if name is not None:
        body = f"{printer.statement_name(name)} =\n{body};"
    return f"# Written by sage_sigma\n{body}\n"


NATIVE = Dialect(
    name="sage",
    suffixes=(".sage",),
    grammar=NativeFileGrammar,
    pieces=lambda chunks, _: split_pieces(blank_line_comments(chunks, re.compile(r"#.*"))),
    head=re.compile(f"({NAME})"),
    render=_render,
)
