"""Read expressions from files, whole or one term at a time."""

from __future__ import annotations

from collections.abc import Iterator
from os import PathLike

from sage.symbolic.expression import Expression

from ..notation.construction import add_all
from .files import ExpressionFile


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
    return ExpressionFile(path, format).names()


def iter_terms(
    path: str | PathLike[str],
    name: str | None = None,
    format: str | None = None,
    interpret: bool = False,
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
    file = ExpressionFile(path, format)
    return file.terms(file.find(name), interpret)


def read_expression(
    path: str | PathLike[str],
    name: str | None = None,
    format: str | None = None,
    interpret: bool = False,
) -> Expression:
    """
    Return an expression from a file in our notation, Mathematica's or FORM's.

    INPUT:

    - ``name`` -- which expression; needed if the file defines several
    - ``format`` -- ``'sage'``, ``'mathematica'`` or ``'form'``; by default the content decides
    - ``interpret`` -- whether to read ``z3``, ``H(R(1, 0), x)``, ``[1-x]`` and ``delta_(1 - x)``
      as particle physicists mean them; see ``doc/formats.md``

    EXAMPLES::

        sage: from sage_sigma.formats import read_expression
        sage: path = tmp_filename()
        sage: with open(path, 'w') as file:
        ....:     print('eta = 1/(n + 1); F = eta*S[1, n]', file=file)
        sage: read_expression(path, 'F')
        S(1, n)/(n + 1)
    """
    return add_all(list(iter_terms(path, name, format, interpret)))
