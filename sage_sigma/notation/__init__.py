"""
What users type: the symbolic functions, ``Sum``, the parser, and the bridge to SymPy.

The syntax and the names are Sage's. The S-sums are those of ``doc/formats.md``, outermost index
first, and a binomial is a falling factorial over a factorial, so 0 if its lower argument is
negative. Each function has one entry, in ``families``; ``doc/extending.md`` shows how to add one.

EXAMPLES::

    sage: from sage_sigma.notation.parser import parse
    sage: total = parse('Sum(binomial(n, k)*S(1, k), k, 0, n)')
    sage: total.subs(n=3)
    28/3
"""

from . import families, saving, sympy_input  # noqa: F401  (they fill the tables)
from .defining import define
from .vocabulary import read_as

__all__ = ["define", "read_as"]
