"""
Files of expressions in our notation, Mathematica's and FORM's.

S-sums are spelled as in the packages HarmonicSums and Summer; ``doc/formats.md`` has all the
conventions. A file is cut into statements and terms without being parsed, and one grammar then
reads each term, so memory follows the largest term and nothing is ever run as code.

EXAMPLES::

    sage: from sage_sigma.formats import read_expression, write_expression
    sage: path = tmp_filename(ext='.m')
    sage: write_expression(parse('S(2, 1, n)/(n + 1)'), path)
    sage: read_expression(path)
    S(2, 1, n)/(n + 1)
"""

from .detection import detect_format
from .reading import expression_names, iter_terms, read_expression
from .writing import format_expression, write_expression

__all__ = [
    "detect_format",
    "expression_names",
    "format_expression",
    "iter_terms",
    "read_expression",
    "write_expression",
]
