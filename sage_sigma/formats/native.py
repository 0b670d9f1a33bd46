"""Files in our own notation."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from sage.symbolic.expression import Expression

from ..notation.parser import NativeGrammar
from ..notation.vocabulary import CONSTANTS, NAME
from .decoding import blank_line_comments
from .dialect import Dialect, FileGrammar, carry_name
from .printing import BREAK, Printer


class NativeFileGrammar(FileGrammar, NativeGrammar):
    """The notation of ``parse``, with the names of earlier statements."""

    def symbol(self, name: str) -> Expression:
        return self.defined[name] if name in self.defined else super().symbol(name)


class NativePrinter(Printer):
    """Prints what ``parse`` reads."""

    notation = "sage"
    format_name = "our notation"
    reserved_symbols = CONSTANTS

    def carry_function(self, name: str, ours: Collection[str]) -> str:
        return carry_name(name, ours, ours)

    def constant(self, name: str) -> str:
        return name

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
    blank_comments=partial(blank_line_comments, comment=re.compile(r"#.*")),
    head=re.compile(f"({NAME})"),
    render=_render,
)
