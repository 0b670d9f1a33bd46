"""Matrices in Mathematica's notation, as Fuchsia writes them."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from sage.symbolic.expression import Expression

from ..errors import UnsupportedError
from ..notation.vocabulary import Argument
from .mathematica import MATHEMATICA, MathematicaGrammar
from .statements import scan_terms


class _MatrixGrammar(MathematicaGrammar):
    """Lets a list stand as the value of the whole text."""

    def _scalar(self, value: Argument, offset: int) -> Expression:
        is_whole = offset == 0 and self.kind == "end"
        return value if is_whole else super()._scalar(value, offset)


def read_matrix(path: str | PathLike[str]) -> list[list[Expression]]:
    """
    The rows of the matrix in a Mathematica file, which holds ``{{...}, ...}`` and nothing else.

    EXAMPLES::

        sage: path = tmp_filename()
        sage: with open(path, 'w') as file:
        ....:     print('{{eps/x, 0}, {1/(x - 1), 2 eps/x}}', file=file)
        sage: read_matrix(path)
        [[eps/x, 0], [1/(x - 1), 2*eps/x]]
    """
    pieces = [piece for _, _, piece in scan_terms(Path(path), MATHEMATICA)]
    rows = _MatrixGrammar({}, {}).parse(pieces[0].joined(), pieces[0].locate_joined)
    is_table = isinstance(rows, tuple) and all(isinstance(row, tuple) for row in rows)
    if len(pieces) > 1 or not is_table or any(isinstance(x, tuple) for row in rows for x in row):
        raise UnsupportedError(f"{path} does not hold one matrix, as a list of rows")
    return [list(row) for row in rows]
