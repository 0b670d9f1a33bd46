"""Files of expressions in our notation, Mathematica's and FORM's; see ``doc/formats.md``."""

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
