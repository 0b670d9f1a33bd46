"""The one description of a function, which the readers and writers of all notations look up."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from sage.symbolic.expression import Expression
from sage.symbolic.function import BuiltinFunction

from ..multisums.germs import Germ
from ..multisums.tree import Call, Node


class Reading(NamedTuple):
    """What the ``node`` of an entry can ask about the parts of its call."""

    node: Callable[[Expression], Node]
    integers: Callable[[Expression], set[str]]
    """The names of the integer variables in an expression."""

    def call(self, name: str, source: Expression, *arguments: Expression) -> Node:
        """The node whose value is the ``germ`` of the entry ``name`` at the arguments."""
        return Call(name, [*map(self.node, arguments)], source)


@dataclass(frozen=True)
class FunctionEntry:
    """
    What is known about a function; ``doc/extending.md`` has the meaning of each field.

    The callables get the arguments as expressions, or as tuples of them.
    """

    name: str
    head: Any
    takes_tuples: bool = False

    # In other notations. Of several names, with blanks between them, the first is written.
    mathematica: str = ""
    form: str = ""
    sympy: str = ""
    written: Mapping[str, Callable[..., Sequence[Any]]] = field(default_factory=dict)

    # Values. Sage's own functions bring theirs, and need at most a ``build``.
    build: Callable[..., Expression] | None = None
    definition: Callable[..., Expression] | None = None
    exact: Callable[..., Expression | None] | None = None
    numeric: Callable[..., Any] | None = None
    derivative: Callable[..., Expression] | None = None
    latex: Callable[..., str] | None = None

    # In a ring.
    germ: Callable[..., Germ] | None = None
    node: Callable[[Reading, Expression], Node | None] | None = None
    indices: slice = field(default_factory=lambda: slice(0))
    kind: Literal["guard", "piecewise_linear", "shifted"] | None = None

    def names_in(self, notation: str) -> list[str]:
        """FORM knows few functions, so there our own name is the default."""
        default = self.name if notation in ("sage", "form") else ""
        return (getattr(self, notation, "") or default).split()

    def call_in(self, notation: str, arguments: Sequence[Any]) -> Sequence[Any] | None:
        """The name and then the arguments of a call in a notation, if that has the function."""
        if notation in self.written:
            return self.written[notation](*arguments)
        return next(((name, *arguments) for name in self.names_in(notation)), None)


ENTRIES: dict[str, FunctionEntry] = {}


def entry_of(head: Any) -> FunctionEntry | None:
    """The entry of an operator; a user's formal function has none, whatever it is called."""
    return ENTRIES.get(head.name()) if isinstance(head, BuiltinFunction) else None


def kind_of(expr: Expression) -> str | None:
    entry = entry_of(expr.operator())
    return entry.kind if entry else None
