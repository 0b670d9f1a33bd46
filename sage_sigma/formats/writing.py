"""Write expressions to files."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any

from ..errors import UnsupportedError
from ..notation.construction import to_expression
from .atomic import write_atomically
from .detection import dialect_named, dialect_of_suffix
from .native import NATIVE


def format_expression(expr: Any, format: str = "sage", name: str | None = None) -> str:
    """
    Return the text of a file that holds ``expr``.

    EXAMPLES::

        sage: from sage_sigma.formats import format_expression
        sage: from sage_sigma.notation.parser import parse
        sage: print(format_expression(parse('(-1)^n*S(2,1,n)/(n+1)'), 'form', name='F'))
        * Written by sage_sigma
        Symbols n;
        CFunctions R, S, den, sign;
        Local F =
            + sign(n)*S(R(2, 1), n)*den(n + 1);
    """
    dialect = dialect_named(format)
    title, _, rest = dialect.render(to_expression(expr), name).partition("\n")
    notes = expr.restrictions() if hasattr(expr, "restrictions") else []
    # Each note is a comment of the same form as the title.
    comments = [title.replace("Written by sage_sigma", _harmless(note)) for note in notes]
    return "\n".join([title, *comments, rest])


def _harmless(note: str) -> str:
    """The note without what would end a comment or open another."""
    return " ".join(note.split()).replace("(*", "( *").replace("*)", "* )")


def write_expression(
    expr: Any, path: str | PathLike[str], format: str | None = None, name: str | None = None
) -> None:
    """
    Write ``expr`` to a file, from which ``read_expression`` reads it back.

    INPUT:

    - ``format`` -- ``'sage'``, ``'mathematica'`` or ``'form'``. By default ``.m`` and ``.wl``
      are Mathematica, ``.frm`` and ``.h`` are FORM, and any other suffix is our notation.
    - ``name`` -- the name of the expression in the file

    A ``.frm`` file is a complete program that prints the expression; any other FORM file is
    meant for ``#include``. If writing fails, an earlier file of that name is left as it was.

    EXAMPLES::

        sage: from sage_sigma.formats import read_expression, write_expression
        sage: from sage_sigma.notation.parser import parse
        sage: path = tmp_filename(ext='.m')
        sage: write_expression(parse('Sum(1/k, k, 1, n)'), path)
        sage: with open(path) as file:
        ....:     print(file.read())
        (* Written by sage_sigma *)
        expr = HoldForm[Sum[1/k, {k, 1, n}]];
        sage: read_expression(path)
        Sum(1/k, k, 1, n)
    """
    file = Path(path)
    if file.suffix.lower() == ".gz":
        raise UnsupportedError("compressed files are only read; write a plain one, and gzip that")
    dialect = dialect_named(format) if format else dialect_of_suffix(file) or NATIVE
    text = format_expression(expr, dialect.name, name)
    if dialect.name == "form" and file.suffix.lower() == ".frm":
        text = f"#-\n{text}Print +s;\n.end\n"
    if file.is_file() and not file.stat().st_size:
        _fill(file, text)
    else:
        write_atomically(file, text)


def _fill(file: Path, text: str) -> None:
    """An empty file has nothing to lose, and may be a temporary one that its maker holds open."""
    try:
        file.write_text(text, encoding="utf-8", newline="\n")
    except BaseException:
        file.write_bytes(b"")
        raise
