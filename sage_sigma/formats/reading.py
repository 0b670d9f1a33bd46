"""Read expressions from files, whole or one term at a time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from os import PathLike
from pathlib import Path

from sage.symbolic.expression import Expression

from ..errors import UnsupportedError
from ..notation.construction import add_all, check_number_size
from .detection import detect_format, dialect_named
from .splitting import Fragment
from .statements import scan_terms

# Text that the first pass keeps, so that small statements need no second one.
_KEPT_CHARACTERS = 1 << 22
_PIECE_OVERHEAD = 150


@dataclass
class _Statement:
    name: str | None
    kept_terms: list[Fragment] | None = field(default_factory=list)
    uses: dict[str, int] = field(default_factory=dict)
    """The earlier statements that it mentions: their numbers by name."""


class _File:
    """The statements of a file, which is checked for balance and completeness when opened."""

    def __init__(self, path: str | PathLike[str], format: str | None) -> None:
        self._path = Path(path)
        self._dialect = dialect_named(format or detect_format(path))
        self._statements: list[_Statement] = []
        self._spellings: dict[str, str] = {}
        self._index()

    def _index(self) -> None:
        earlier: dict[str, int] = {}
        room = _KEPT_CHARACTERS
        for number, name, piece in scan_terms(self._path, self._dialect):
            if number == len(self._statements):
                if number:
                    earlier[str(self._statements[-1].name)] = number - 1
                self._statements.append(_Statement(name))
            statement = self._statements[number]
            if earlier:
                mentioned = self._dialect.grammar.names_in(piece.joined())
                statement.uses.update((x, earlier[x]) for x in mentioned if x in earlier)
            if statement.kept_terms is not None:
                statement.kept_terms.append(piece)
                room -= _weight(piece)
                if room < 0:
                    room += sum(map(_weight, statement.kept_terms))
                    statement.kept_terms = None

    def names(self) -> list[str]:
        return list(dict.fromkeys(s.name for s in self._statements if s.name is not None))

    def find(self, name: str | None) -> int:
        names = self.names()
        if name is None and len(names) <= 1:
            return len(self._statements) - 1
        if name in names:
            return max(i for i, s in enumerate(self._statements) if s.name == name)
        listed = ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
        if name is None:
            raise UnsupportedError(f"{self._path} holds several expressions; name one of {listed}")
        holds = f"it has {listed}" if names else "its only expression has no name"
        raise UnsupportedError(f"{self._path} has no expression {name}; {holds}")

    def terms(self, number: int) -> Iterator[Expression]:
        needed = set(self._statements[number].uses.values())
        for earlier in reversed(range(number)):
            if earlier in needed:
                needed.update(self._statements[earlier].uses.values())
        values: dict[int, Expression] = {}
        for earlier in sorted(needed):
            values[earlier] = add_all(list(self._parsed_terms(earlier, values)))
            check_number_size(values[earlier], f"the size of {self._statements[earlier].name}")
        yield from self._parsed_terms(number, values)

    def _parsed_terms(self, number: int, values: dict[int, Expression]) -> Iterator[Expression]:
        defined = {name: values[i] for name, i in self._statements[number].uses.items()}
        grammar = self._dialect.grammar(defined, self._spellings)
        for piece in self._statements[number].kept_terms or self._rescan(number):
            yield grammar.parse(piece.joined(), piece.locate_joined)

    def _rescan(self, number: int) -> Iterator[Fragment]:
        scanned = takewhile(lambda term: term[0] <= number, scan_terms(self._path, self._dialect))
        return (piece for current, _, piece in scanned if current == number)


def _weight(piece: Fragment) -> int:
    return len(piece.text) + _PIECE_OVERHEAD


def expression_names(path: str | PathLike[str], format: str | None = None) -> list[str]:
    """
    Return the names that a file defines, in their order. A bare expression has none.

    EXAMPLES::

        sage: from sage_sigma.formats import expression_names
        sage: path = tmp_filename()
        sage: with open(path, 'w') as file:
        ....:     print('eta = 1/(n + 1); F = eta*S[1, n]', file=file)
        sage: expression_names(path)
        ['eta', 'F']
    """
    return _File(path, format).names()


def iter_terms(
    path: str | PathLike[str], name: str | None = None, format: str | None = None
) -> Iterator[Expression]:
    """
    Yield the terms of an expression that stand outside all brackets, one at a time.

    Memory follows the largest term, and the earlier expressions that this one uses. A file that
    is cut off inside a bracket or a FORM statement raises ``ParseError`` before the first term.

    EXAMPLES::

        sage: from sage_sigma.formats import iter_terms
        sage: path = tmp_filename()
        sage: with open(path, 'w') as file:
        ....:     print('L F = sum1(j,1,n)*den(j) - cf*S(R(2,1),n);', file=file)
        sage: list(iter_terms(path))
        [Sum(1/j, j, 1, n), -cf*S(2, 1, n)]
    """
    file = _File(path, format)
    return file.terms(file.find(name))


def read_expression(
    path: str | PathLike[str], name: str | None = None, format: str | None = None
) -> Expression:
    """
    Return an expression from a file in our notation, Mathematica's or FORM's.

    INPUT:

    - ``name`` -- which expression; needed if the file defines several
    - ``format`` -- ``'sage'``, ``'mathematica'`` or ``'form'``; by default the content decides

    EXAMPLES::

        sage: from sage_sigma.formats import read_expression
        sage: path = tmp_filename()
        sage: with open(path, 'w') as file:
        ....:     print('eta = 1/(n + 1); F = eta*S[1, n]', file=file)
        sage: read_expression(path, 'F')
        S(1, n)/(n + 1)
    """
    return add_all(list(iter_terms(path, name, format)))
