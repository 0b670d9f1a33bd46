"""Read the notation in which sage_sigma prints its expressions, and sums as people paste them."""

from __future__ import annotations

import re
from collections.abc import Callable
from unicodedata import normalize

from sage.symbolic.expression import Expression

from ..errors import ParseError, UnsupportedError
from .grammar import LOOKALIKES, position_after
from .pasted import MapleGrammar, SympyGrammar, TypedGrammar

_COMMENT = re.compile(r"#.*")
# Sage prints a^(1/sqrt(b)) without its brackets, and never prints an exponent 1.
_LOST_BRACKETS = re.compile(r"\^1/sqrt\(")
# Typeset letters, such as the italic ones of a PDF file, and full-width characters.
_STYLED = re.compile("[\U0001d400-\U0001d7ff\u210e\uff01-\uff5e]")
_SYMPY_RANGE = re.compile(r"(?<!,\)),\s*\(\s*[^\W\d]\w*\s*,")

OTHER_NOTATIONS: list[tuple[re.Pattern[str], Callable[[str], Expression]]] = [
    (re.compile(r"=[^=]*\.\."), lambda text: MapleGrammar().parse(text)),
]
"""What shows that a text is in another system's notation, and the reader of that."""


def parse(text: str) -> Expression:
    """
    Return the symbolic expression that ``text`` denotes. Nothing in it is run as code.

    ``parse(str(e))`` gives ``e`` back. Unknown names are symbols or formal functions. A text with
    a sum as Mathematica, Maple or SymPy write it is read in that notation. Malformed text raises
    ``ParseError``, a pole ``PoleError``, and a text past ``limits`` ``LimitError``.

    EXAMPLES::

        sage: from sage_sigma.notation.parser import parse
        sage: parse('Sum(binomial(n,k)*S(1,k)^2, k, 0, n)').subs(n=2)
        17/4
        sage: parse('zeta(2)'), parse('binomial(n, n)')
        (zeta(2), binomial(n, n))
        sage: parse('sum(k²/k!, k = 0..infinity)')
        Sum(k^2/factorial(k), k, 0, +Infinity)
        sage: parse('n + 0.5')
        Traceback (most recent call last):
        ...
        ParseError: line 1, column 5: 0.5 is a float; write an exact fraction such as 1/2
    """
    if not isinstance(text, str):
        raise UnsupportedError(f"parse takes a string, not {type(text).__name__}")
    code = _COMMENT.sub(lambda comment: " " * len(comment[0]), text)
    if not code.isascii():
        code = _STYLED.sub(lambda letter: normalize("NFKC", letter[0]), code)
        code = code.translate(str.maketrans(LOOKALIKES))
    for evidence, read in OTHER_NOTATIONS:
        if evidence.search(code):
            return read(code.rstrip().removesuffix(";"))
    if lost := _LOST_BRACKETS.search(code):
        raise ParseError(
            "a^1/sqrt(b) is ambiguous; write a^(1/sqrt(b)) or a/sqrt(b)",
            *position_after(code[: lost.start()]),
        )
    try:
        return TypedGrammar().parse(code)
    except ParseError:  # no sum of ours has a range in brackets
        if not (_SYMPY_RANGE.search(code) and re.search(r"[Ss]um|[Pp]roduct", code)):
            raise
    return SympyGrammar().parse(code)
