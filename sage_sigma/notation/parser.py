"""Read the notation in which sage_sigma prints its expressions."""

from __future__ import annotations

import re

from sage.symbolic.expression import Expression

from ..errors import ParseError, UnsupportedError
from .grammar import Grammar, position_after

_COMMENT = re.compile(r"#.*")
# Sage prints a^(1/sqrt(b)) without its brackets, and never prints an exponent 1.
_LOST_BRACKETS = re.compile(r"\^1/sqrt\(")


def parse(text: str) -> Expression:
    """
    Return the symbolic expression that ``text`` denotes. Nothing in it is run as code.

    ``parse(str(e))`` gives ``e`` back. Unknown names are symbols or formal functions. Malformed
    text raises ``ParseError``, a pole ``PoleError``, and a text past ``limits`` ``LimitError``.

    EXAMPLES::

        sage: from sage_sigma.notation.parser import parse
        sage: parse('Sum(binomial(n,k)*S(1,k)^2, k, 0, n)').subs(n=2)
        17/4
        sage: parse('zeta(2)'), parse('binomial(n, n)')
        (zeta(2), binomial(n, n))
        sage: parse('n + 0.5')
        Traceback (most recent call last):
        ...
        ParseError: line 1, column 5: 0.5 is a float; write an exact fraction such as 1/2
    """
    if not isinstance(text, str):
        raise UnsupportedError(f"parse takes a string, not {type(text).__name__}")
    code = _COMMENT.sub(lambda comment: " " * len(comment[0]), text)
    if lost := _LOST_BRACKETS.search(code):
        raise ParseError(
            "a^1/sqrt(b) is ambiguous; write a^(1/sqrt(b)) or a/sqrt(b)",
            *position_after(code[: lost.start()]),
        )
    return Grammar().parse(code)
