"""The terms of the input, one at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from sage.symbolic.expression import Expression

from ..errors import UnsupportedError
from ..formats import detect_format, iter_terms
from ..formats.detection import dialect_named
from ..formats.dialect import Dialect
from ..formats.statements import scan_terms
from ..notation.vocabulary import CONSTANTS
from ..translation.workspace import as_expression
from .skeletons import Skeleton, SkeletonParser

Terms = Callable[[], Iterator[Skeleton]]
"""Starts a pass over the input."""


def terms_of(source: Any, name: str | None, format: str | None) -> Terms:
    """The terms of an expression, or of a file if ``source`` is a path."""
    if _is_path(source):
        return _file_terms(Path(source), name, format)
    if name is not None or format is not None:
        raise UnsupportedError("a name or a format can be given only with a file")
    expression = as_expression(source)
    require_printable(expression.variables())
    _require_exact(expression)
    return lambda: iter([Skeleton(expression)])


def require_printable(symbols: Iterable[Expression]) -> None:
    """Sums and results travel as text, in which a symbol ``e`` would turn into the constant."""
    for name in map(str, symbols):
        if name in CONSTANTS or not name.isidentifier():
            raise UnsupportedError(f"a symbol cannot be called {name} here; rename it")


def _require_exact(expr: Expression) -> None:
    if expr.is_numeric() and not expr.is_infinity():
        number = expr.pyobject()
        if isinstance(number, float | complex) or not expr.is_exact():
            raise UnsupportedError(f"{number} is a float; write it as a fraction")
    for operand in expr.operands():
        _require_exact(operand)


def _is_path(source: Any) -> bool:
    """A string is always a path: a mistyped file name must not pass for a quotient of symbols."""
    return isinstance(source, str | PathLike)


def _file_terms(path: Path, name: str | None, format: str | None) -> Terms:
    dialect = dialect_named(format or detect_format(path))
    wanted = _independent_statement(path, dialect, name)
    if wanted is None:
        return lambda: map(Skeleton, iter_terms(path, name, dialect.name))

    def terms() -> Iterator[Skeleton]:
        parser = SkeletonParser(dialect.grammar)
        for number, _, piece in scan_terms(path, dialect):
            if number == wanted:
                yield parser.parse(piece.joined(), piece.locate_joined)

    return terms


def _independent_statement(path: Path, dialect: Dialect, name: str | None) -> int | None:
    """The number of the wanted statement, if there is one and it uses no earlier ones."""
    names: list[str | None] = []
    dependent = set()
    for number, defined, piece in scan_terms(path, dialect):
        if number == len(names):
            names.append(defined)
        is_candidate = number > 0 and name in (None, defined)
        if is_candidate and dialect.grammar.names_in(piece.joined()).intersection(names[:-1]):
            dependent.add(number)
    if name is None:
        return 0 if len(names) == 1 else None
    wanted = max((number for number, other in enumerate(names) if other == name), default=None)
    return None if wanted in dependent else wanted
