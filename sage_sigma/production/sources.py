"""The input of a reduction: an expression, or a statement of a file."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.function import SymbolicFunction

from ..errors import UnsupportedError
from ..formats import detect_format, iter_terms
from ..formats.detection import dialect_named
from ..notation.syntax import refuse_floats
from ..notation.vocabulary import CONSTANTS, reserved_functions
from ..translation.workspace import as_expression
from .flat.batches import NotPlain
from .flat.segments import Means, reduce_statement
from .flat.statements import FileStatement
from .passes import Merging, PartTexts, ReductionPass
from .skeletons import Skeleton

Source = Callable[[Merging], PartTexts]
"""Reduces the input."""


def source_of(source: Any, name: str | None, format: str | None, means: Means) -> Source:
    """A string is always a path: a mistyped file name must not pass for a quotient of symbols."""
    if isinstance(source, str | PathLike):
        return _file_source(Path(source), name, format, means)
    if name is not None or format is not None:
        raise UnsupportedError("a name or a format can be given only with a file")
    expression = as_expression(source)
    require_printable([expression])
    refuse_floats(expression)
    return partial(_reduce_terms, lambda: [expression], means)


def require_printable(expressions: Iterable[Expression]) -> None:
    """Sums and results travel as text, in which a symbol ``e`` would turn into the constant."""
    for expr in expressions:
        head, operands = expr.operator(), expr.operands()
        if expr.is_symbol() and (str(expr) in CONSTANTS or not str(expr).isidentifier()):
            raise UnsupportedError(f"a symbol cannot be called {expr} here; rename it")
        if isinstance(head, SymbolicFunction):
            name = head.name()
            if name in reserved_functions(len(operands)) or not name.isidentifier():
                raise UnsupportedError(f"a function of yours cannot be called {name}; rename it")
        require_printable(operands)


def _reduce_terms(
    terms: Callable[[], Iterable[Expression]], means: Means, merging: Merging
) -> PartTexts:
    def work(reduction: ReductionPass) -> PartTexts:
        with means.counter("reducing", unit=" terms") as show:
            for count, term in enumerate(terms(), 1):
                reduction.add(Skeleton(term))
                show(count)
            return reduction.texts()

    return merging.run(work)


def _file_source(path: Path, name: str | None, format: str | None, means: Means) -> Source:
    dialect = dialect_named(format or detect_format(path))
    term_by_term = partial(_reduce_terms, lambda: iter_terms(path, name, dialect.name), means)
    try:
        with means.counter("checking", unit="B", unit_scale=True) as show:
            statement = FileStatement(path, dialect, name, show)
    except NotPlain:
        return term_by_term

    def reduce(merging: Merging) -> PartTexts:
        with suppress(NotPlain):
            return reduce_statement(statement, means, merging)
        return term_by_term(merging)

    return reduce
