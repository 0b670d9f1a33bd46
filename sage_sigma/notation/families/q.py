"""The q-analogues of Pochhammer symbols and binomials, as products."""

from __future__ import annotations

from itertools import count
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..construction import to_expression
from ..quantifiers import Product
from ..vocabulary import read_as


def _with_index(*arguments: Any) -> list[Expression]:
    """The arguments as expressions, and then a symbol that none of them holds."""
    expressions = [to_expression(argument) for argument in arguments]
    taken = {str(symbol) for expression in expressions for symbol in expression.variables()}
    return [*expressions, SR.symbol(next(f"l{i}" for i in count(1) if f"l{i}" not in taken))]


def qpochhammer(a: Any, q: Any, k: Any) -> Expression:
    r"""
    The product `(a; q)_k = (1 - a)(1 - aq) \cdots (1 - aq^{k-1})`, for `k \ge 0`.

    EXAMPLES::

        sage: a, q, k = var('a q k')
        sage: qpochhammer(a, q, k)
        Product(-a*q^(l1 - 1) + 1, l1, 1, k)
        sage: qpochhammer(3, 2, k).subs(k=3)
        -110
    """
    a, q, k, index = _with_index(a, q, k)
    return Product(1 - a * q ** (index - 1), index, 1, k)


def qbinomial(n: Any, k: Any, q: Any) -> Expression:
    r"""
    The Gaussian binomial `\prod_{i=1}^k (1 - q^{n-i+1})/(1 - q^i)`, for `k \ge 0`.

    EXAMPLES::

        sage: n, k, q = var('n k q')
        sage: qbinomial(n, k, q).subs(n=4, k=2, q=2)
        35
    """
    n, k, q, index = _with_index(n, k, q)
    return Product((1 - q ** (n - index + 1)) / (1 - q**index), index, 1, k)


read_as("sage", "qpochhammer", 3, qpochhammer)
read_as("sage", "qbinomial", 3, qbinomial)
