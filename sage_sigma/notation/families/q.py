"""The q-analogues of Pochhammer symbols and binomials."""

from __future__ import annotations

from collections.abc import Callable
from itertools import count
from typing import Any

import mpmath

from sage.combinat.q_analogues import q_binomial
from sage.rings.complex_mpfr import ComplexField
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...errors import UnsupportedError
from ...limits import limits
from ...multisums.special_functions import RECIPROCALS
from ...multisums.tree import Node
from ...qseries.functions import fixed_binomial, fixed_pochhammer, fixed_reciprocal
from ..construction import add_all, as_integer, multiply_all, power, reciprocal
from ..defining import DefinedFunction, define
from ..entries import Reading
from ..quantifiers import Product, Sum
from ..vocabulary import CONSTANTS, call_named, read_as

_GUARD_BITS = 30


class QPochhammerFunction(DefinedFunction):
    r"""
    ``qpochhammer(a, q, k)`` is `(a; q)_k = (1 - a)(1 - aq) \cdots (1 - aq^{k-1})`.

    For `k < 0` it is `1/(aq^k; q)_{-k}`, and for `k = \infty` the limit, which needs `|q| < 1`.

    EXAMPLES::

        sage: a, q, k = var('a q k')
        sage: [qpochhammer(3, 2, k).subs(k=i) for i in (-1, 0, 3)]
        [-2, 1, -110]
        sage: latex(qpochhammer(a, q, oo))
        \left(a; q\right)_{\infty}
        sage: qpochhammer(1/2, 1/2, oo).n(digits=10)
        0.2887880951
    """

    def __init__(self) -> None:
        super().__init__("qpochhammer", 3)

    def __call__(self, a: Any, q: Any, k: Any, **options: Any) -> Any:  # type: ignore[override]
        return SR(super().__call__(a, q, k, **options))


class QBinomialFunction(DefinedFunction):
    r"""
    ``qbinomial(n, k, q)`` is the Gaussian binomial `(q^{n-k+1}; q)_k/(q; q)_k`, and 0 for `k < 0`.

    EXAMPLES::

        sage: n, k, q = var('n k q')
        sage: [qbinomial(4, k, 2).subs(k=i) for i in range(-1, 6)]
        [0, 1, 15, 35, 15, 1, 0]
        sage: qbinomial(3, 1, q)
        q^2 + q + 1
    """

    def __init__(self) -> None:
        super().__init__("qbinomial", 3)

    def __call__(self, n: Any, k: Any, q: Any, **options: Any) -> Any:  # type: ignore[override]
        return SR(super().__call__(n, k, q, **options))


def _index_for(*arguments: Expression) -> Expression:
    taken = {str(symbol) for argument in arguments for symbol in argument.variables()}
    return SR.symbol(next(f"l{i}" for i in count(1) if f"l{i}" not in taken))


def _exact_pochhammer(a: Expression, q: Expression, k: Expression) -> Expression | None:
    if (length := as_integer(k)) is None:
        return SR.one() if a.is_trivial_zero() else None
    limits.check("degree", abs(length), "the number of factors of a q-product")
    places = range(min(length, 0), max(length, 0))
    value = multiply_all([1 - a * (power(q, SR(i)) if i else 1) for i in places])
    return reciprocal(value) if length < 0 else value


def _exact_binomial(n: Expression, k: Expression, q: Expression) -> Expression | None:
    top, length = as_integer(n), as_integer(k)
    if as_integer(q) == 1:
        return call_named("binomial", [n, k])
    if length is None:
        return None
    if length < 0 or (top is not None and 0 <= top < length):
        return SR.zero()
    if top is None:
        return qpochhammer(q ** (n - k + 1), q, k) * reciprocal(qpochhammer(q, q, k))
    if top < 0:
        sign = (-1) ** length * power(q, n * k - k * (k - 1) / 2)
        return sign * qbinomial(k - n - 1, k, q)
    limits.check("degree", length * (top - length), "the degree of a q-binomial")
    coefficients = enumerate(q_binomial(top, length).list())
    return add_all([c * q**i if i else SR(c) for i, c in coefficients])


def _numerically(formula: Callable[..., Any]) -> Callable[..., Any]:
    """A function of mpmath's numbers as one of Sage's."""

    def numeric(bits: int, *arguments: Expression) -> Any:
        field = ComplexField(bits + _GUARD_BITS)
        with mpmath.workprec(field.precision()):
            values = [x if x.is_infinity() else field(x.n(field.precision())) for x in arguments]
            numbers = [
                mpmath.inf if isinstance(x, Expression) else mpmath.mpc(*map(str, x))
                for x in values
            ]
            value = mpmath.mpc(formula(*numbers))
            result = field(str(value.real), str(value.imag))
        return (result if result.imag() else result.real()).n(bits)

    return numeric


def _pochhammer_value(a: Any, q: Any, k: Any) -> Any:
    if abs(q) >= 1:
        raise UnsupportedError("an infinite q-product needs a base of absolute value below 1")
    return mpmath.qp(a, q) / (1 if k == mpmath.inf else mpmath.qp(a * q**k, q))


def _binomial_value(n: Any, k: Any, q: Any) -> Any:
    return _pochhammer_value(q ** (n - k + 1), q, k) / _pochhammer_value(q, q, k)


def _logarithmic_derivative(t: Expression, a: Expression, q: Expression, k: Expression) -> Any:
    if k.has(t):
        raise UnsupportedError("a q-product has no derivative in its length")
    i = _index_for(a, q, k, t)
    term = (1 - a * q**i).diff(t) / (1 - a * q**i)
    return Sum(term, i, 0, k) if k.is_infinity() else Sum(term, i, 0, k - 1) - Sum(term, i, k, -1)


def _pochhammer_node(reading: Reading, expr: Expression) -> Node:
    a, q, k = expr.operands()
    if not k.is_positive_infinity():
        return reading.call("qpochhammer", expr, a, q, k)
    index = _index_for(expr)
    node = reading.node(Product(1 - a * q**index, index, 0, k))
    node.source = expr
    return node


def _binomial_node(reading: Reading, expr: Expression) -> Node:
    n, k, q = expr.operands()
    if as_integer(q) == -1:
        raise UnsupportedError(f"the base of {expr} is a root of unity")
    return reading.call("qbinomial", expr, q ** (n - k + 1), q, k)


def _in_mathematica(a: Expression, *rest: Expression) -> Expression:
    """There the length may be left out, and then the base too."""
    return qpochhammer(a, *rest, *(a, CONSTANTS["oo"])[len(rest) :])


qpochhammer: Any = define(
    "qpochhammer",
    3,
    QPochhammerFunction(),
    mathematica="QPochhammer",
    exact=_exact_pochhammer,
    numeric=_numerically(_pochhammer_value),
    derivative=lambda t, *x: qpochhammer(*x) * _logarithmic_derivative(t, *x),
    latex=lambda a, q, k: rf"\left({a}; {q}\right)_{{{k.lstrip('+')}}}",
    germ=fixed_pochhammer,
    indices=slice(2, 3),
    node=_pochhammer_node,
)
RECIPROCALS["qpochhammer"] = fixed_reciprocal
read_as("mathematica", "QPochhammer", (1, 2, 3), _in_mathematica)

qbinomial: Any = define(
    "qbinomial",
    3,
    QBinomialFunction(),
    mathematica="QBinomial",
    exact=_exact_binomial,
    numeric=_numerically(_binomial_value),
    latex=r"\genfrac{{[}}{{]}}{{0pt}}{{}}{{{}}}{{{}}}_{{{}}}".format,
    germ=fixed_binomial,
    indices=slice(1, 2),
    node=_binomial_node,
)
