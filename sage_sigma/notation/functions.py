"""Our symbolic functions, and the operations that respect a bound index, in one place."""

from .families.gamma_like import PochhammerFunction, pochhammer  # noqa: F401
from .nested_sums import NestedSumFunction, S, SumLetter, s_sum, s_sum_parts  # noqa: F401
from .quantifiers import Product, Sum, free_symbols, quantifier_of, substitute  # noqa: F401
