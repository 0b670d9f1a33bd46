"""The statements of a file, and what each name in them stands for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import takewhile
from os import PathLike
from pathlib import Path

from sage.symbolic.expression import Expression

from ..errors import SigmaError, UnsupportedError
from ..notation.construction import add_all, check_number_size
from .detection import detect_format, dialect_named
from .splitting import Effect, Fragment
from .statements import Surroundings, scan_terms

# Text that the first pass keeps, so that small statements need no second one.
_KEPT_CHARACTERS = 1 << 22
_PIECE_OVERHEAD = 150

Event = tuple[float, int | Effect]
"""A place among the statements, with the number of a definition or another effect on a name."""


@dataclass
class _Statement:
    name: str | None
    start: Fragment
    kept_terms: list[Fragment] | None = field(default_factory=list)
    mentions: set[str] = field(default_factory=set)


class ExpressionFile:
    """
    The statements of a file, which is checked for balance and completeness when opened.

    ``chunks`` may stand in for its text in that first pass.
    """

    def __init__(
        self, path: str | PathLike[str], format: str | None, chunks: Iterable[str] | None = None
    ) -> None:
        self._path = Path(path)
        self._dialect = dialect_named(format or detect_format(path))
        self._statements: list[_Statement] = []
        self._spellings: dict[str, str] = {}
        self._surroundings = Surroundings()
        self._index(chunks)
        self._events: dict[str, list[Event]] = defaultdict(list)
        for place, effect in self._surroundings.effects:
            self._events[effect.name].append((place - 0.5, effect))
        for number, statement in enumerate(self._statements):
            self._events[str(statement.name)].append((number, number))
            if (stem := str(statement.name).partition("[")[0]) not in ("", str(statement.name)):
                effect = Effect(stem, "is defined at single arguments", statement.start)
                self._events[stem].append((number, effect))
        self._prefixes = [name for name in self._events if name.endswith("*")]

    def _index(self, chunks: Iterable[str] | None) -> None:
        room = _KEPT_CHARACTERS
        for number, name, piece in scan_terms(
            self._path, self._dialect, chunks, self._surroundings
        ):
            if number == len(self._statements):
                self._statements.append(_Statement(name, Fragment("", *piece.locate(0), "")))
            statement = self._statements[number]
            if number or self._surroundings.effects or self._dialect.binds_late:
                statement.mentions |= self._dialect.grammar.names_in(piece.joined())
            if statement.kept_terms is not None:
                statement.kept_terms.append(piece)
                room -= _weight(piece)
                if room < 0:
                    room += sum(map(_weight, statement.kept_terms))
                    statement.kept_terms = None

    def names(self) -> list[str]:
        return list(dict.fromkeys(s.name for s in self._statements if s.name is not None))

    def find(self, name: str | None) -> int:
        """The number of the last statement that defines ``name``, or of the only expression."""
        names = self.names()
        if name in names or (name is None and len(names) <= 1):
            number = max(i for i, s in enumerate(self._statements) if name in (None, s.name))
            chosen = str(self._statements[number].name)
            for place, effect in self._history(chosen):
                if place > number and isinstance(effect, Effect) and effect.cause:
                    effect.refuse(chosen)
            return number
        listed = ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
        if name is None:
            raise UnsupportedError(f"{self._path} holds several expressions; name one of {listed}")
        holds = f"it has {listed}" if names else "its only expression has no name"
        raise UnsupportedError(f"{self._path} has no expression {name}; {holds}")

    def is_plain(self, number: int, further_names: Iterable[str] = ()) -> bool:
        """Whether no other statement bears on the names in this one."""
        try:
            return not self._uses(number, further_names)
        except SigmaError:
            return False

    def _history(self, name: str) -> list[Event]:
        keys = [name, *(prefix for prefix in self._prefixes if name.startswith(prefix[:-1]))]
        events = (event for key in keys for event in self._events.get(key, ()))
        return sorted(events, key=lambda event: event[0])

    def _uses(self, number: int, further_names: Iterable[str] = ()) -> dict[str, int]:
        """The statements whose values a statement needs: their numbers by name."""
        names = sorted(self._statements[number].mentions.union(further_names))
        sources = {name: self._source(name, number) for name in names}
        return {name: source for name, source in sources.items() if source is not None}

    def _source(self, name: str, number: int) -> int | None:
        history = self._history(name)
        found = [what for place, what in history if place < number][-1:]
        if found and isinstance(found[0], Effect) and not found[0].cause:
            found = []
        # In Mathematica a name without a value gets the one that it has when the file is read.
        if self._dialect.binds_late and (not found or number in self._surroundings.delayed):
            found += [what for place, what in history if place >= number]
        for what in found:
            if isinstance(what, Effect) and what.cause:
                what.refuse(name)
        definitions = [what for what in found if isinstance(what, int)]
        if definitions and len(found) > 1:
            self._statements[number].start.fail(f"{name} is used here and changes its value later")
        return definitions[0] if definitions else None

    def terms(self, number: int, interpret: bool = False) -> Iterator[Expression]:
        """The terms of a statement, with the values of the names that the file defines."""
        uses, waiting = {}, [number]
        while waiting:
            if (current := waiting.pop()) not in uses:
                uses[current] = self._uses(current)
                waiting += uses[current].values()
        try:
            order = [
                *TopologicalSorter({i: set(u.values()) for i, u in uses.items()}).static_order()
            ]
        except CycleError as error:
            circular = self._statements[error.args[1][0]]
            circular.start.fail(f"{circular.name} is defined in terms of itself")
        values: dict[int, Expression] = {}
        for current in order:
            defined = {name: values[i] for name, i in uses[current].items()}
            grammar = self._dialect.grammar(defined, self._spellings)
            grammar.interprets = interpret
            pieces = self._statements[current].kept_terms or self._rescan(current)
            terms = (grammar.parse(piece.joined(), piece.locate_joined) for piece in pieces)
            if current == number:
                yield from terms
            else:
                values[current] = add_all(list(terms))
                check_number_size(values[current], f"the size of {self._statements[current].name}")

    def _rescan(self, number: int) -> Iterator[Fragment]:
        scanned = takewhile(lambda term: term[0] <= number, scan_terms(self._path, self._dialect))
        return (piece for current, _, piece in scanned if current == number)


def _weight(piece: Fragment) -> int:
    return len(piece.text) + _PIECE_OVERHEAD
