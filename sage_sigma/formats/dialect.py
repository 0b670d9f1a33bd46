"""What a file format must provide, and how names pass between it and Sage."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..notation.grammar import Grammar
from ..notation.vocabulary import CONSTANTS, CONSTANTS_IN, Argument, call_formal, reserved_functions
from .interpretation import interpreted_call, interpreted_symbol
from .splitting import Effect, Fragment


def carry_name(name: str, reserved_here: Container[str], reserved_there: Container[str]) -> str:
    """
    Return what a user's name is called in another notation.

    A name that is reserved there gains an underscore, and loses it again on the way back.
    """
    if name in reserved_there:
        return name + "_"
    stem = name.removesuffix("_")
    return stem if stem in reserved_here and stem not in reserved_there else name


class FileGrammar(Grammar):
    """A grammar for the terms of one statement, in which earlier statements have values."""

    notation: ClassVar[str] = "sage"
    reserved_symbols: ClassVar[Container[str]] = ()
    reserved_functions: ClassVar[Container[str]] = ()
    interprets = False

    def __init__(self, defined: Mapping[str, Expression], spellings: dict[str, str]) -> None:
        super().__init__()
        self.defined = defined
        self._spellings = spellings

    def symbol(self, name: str) -> Expression:
        known = self.defined if name in self.defined else CONSTANTS_IN[self.notation]
        if name in known:
            return known[name]
        value = interpreted_symbol(name) if self.interprets else None
        return self.user_symbol(name, self.decode(name)) if value is None else value

    def call(self, name: str, arguments: list[Argument]) -> Expression:
        value = interpreted_call(name, arguments) if self.interprets else None
        return self.own_call(name, arguments) if value is None else value

    def own_call(self, name: str, arguments: list[Argument]) -> Expression:
        """Return what the format itself means by a name with arguments."""
        return super().call(name, arguments)

    def decode(self, name: str) -> str:
        """Return our identifier for a name of the format."""
        return name

    def user_symbol(self, spelling: str, name: str) -> Expression:
        """Return the symbol that the file writes as ``spelling``, which decodes to ``name``."""
        name = carry_name(name, self.reserved_symbols, CONSTANTS)
        self._claim(spelling, f"the symbol {name}")
        return SR.symbol(name)

    def user_call(self, spelling: str, arguments: list[Argument]) -> Expression:
        """Apply an opaque function, named like a symbol in ``user_symbol``."""
        ours = reserved_functions(len(arguments))
        name = carry_name(self.decode(spelling), self.reserved_functions, ours)
        self._claim(spelling, f"the function {name}")
        return call_formal(name, arguments)

    def _claim(self, spelling: str, meaning: str) -> None:
        other = self._spellings.setdefault(meaning, spelling)
        if other != spelling:
            raise UnsupportedError(f"{other} and {spelling} would both be {meaning}; rename one")


@dataclass(frozen=True)
class Dialect:
    """One file format."""

    name: str
    suffixes: tuple[str, ...]
    grammar: type[FileGrammar]
    pieces: Callable[[Iterable[str], Path], Iterator[Fragment]]
    """Cuts the text of a file, less its comments, at the marks outside all brackets."""
    head: re.Pattern[str]
    """Matches the text before the ``=`` of a definition; its group is the name."""
    render: Callable[[Expression, str | None], str]
    """Returns the text of a file that holds an expression under a name."""
    declaration: re.Pattern[str] | None = None
    """Matches the start of a statement that defines no expression."""
    effects: Callable[[Fragment], list[Effect]] = lambda _: []
    """What such a statement does to names."""
    binds_late: bool = False
    """Whether a name gets its value from a later definition if it has none so far."""
    strict_statements: bool = False
    """Whether every statement must be a definition or a declaration and end with ``;``."""
