"""What the user has told Sage's ``assume``."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from sage.symbolic.assumptions import assumptions
from sage.symbolic.expression import Expression


def assumed_relations() -> list[Expression]:
    return [x for x in assumptions() if isinstance(x, Expression)]


def declared(*features: str) -> list[tuple[Expression, str]]:
    """The symbols that have one of these features, such as ``even``, each with its feature."""
    declarations = (x for x in assumptions() if not isinstance(x, Expression))
    return [(x._var, x._assumption) for x in declarations if x._assumption in features]


@contextmanager
def without_parities() -> Iterator[None]:
    """Keep Sage from rewriting ``(-1)^n``: the work is done for both parities at once."""
    parities = declared("even", "odd")
    try:
        for symbol, parity in parities:
            symbol.decl_forget(parity)
        yield
    finally:
        for symbol, parity in parities:
            symbol.decl_assume(parity)
