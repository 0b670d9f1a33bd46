"""The customary names in the results of particle physics, for ``interpret=True``."""

from __future__ import annotations

import re
from collections.abc import Sequence

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..notation.parser import parse
from ..notation.vocabulary import Argument, call_named
from .indices import members

_SYMBOLS = {
    re.compile(r"(?:z|zeta)([2-9]|[1-9][0-9])"): r"zeta(\1)",
    re.compile(r"ln2"): "log(2)",
    re.compile(r"[lL]i([2-9])half"): r"polylog(\1, 1/2)",
}
_LINEAR_NAME = re.compile(r"\[([0-9]+[-+][A-Za-z][A-Za-z0-9]*|[A-Za-z][A-Za-z0-9]*[-+][0-9]+)\]")
_FRACTIONS = ("x", "y", "z")


def interpreted_symbol(name: str) -> Expression | None:
    """The value of a name such as ``z3``."""
    matches = ((pattern.fullmatch(name), text) for pattern, text in _SYMBOLS.items())
    return next((parse(match.expand(text)) for match, text in matches if match), None)


def linear_text(name: str) -> str | None:
    """What is in the brackets of one of FORM's names such as ``[1-x]``."""
    return match[1] if (match := _LINEAR_NAME.fullmatch(name)) else None


def interpreted_call(name: str, arguments: Sequence[Argument]) -> Expression | None:
    """A polylogarithm, or Dirac's delta at the end of the range of a momentum fraction."""
    *front, last = arguments
    if name == "H" and front:
        grouped = front[0] if isinstance(front[0], tuple) else members(front[0], "R")
        return call_named("hpl", [tuple(grouped if grouped and not front[1:] else front), last])
    if name == "G" and front:
        is_listed = len(front) == 1 and isinstance(front[0], tuple)
        return call_named("gpl", [front[0] if is_listed else tuple(front), last])
    is_end = not front and isinstance(last, Expression) and str(SR(1) - last) in _FRACTIONS
    return call_named("dirac_delta", [last]) if name in ("delta_", "delta") and is_end else None
