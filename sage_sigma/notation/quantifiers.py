"""``Sum`` and ``Product``, and the operations that must respect their bound index."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from itertools import count
from typing import Any

from sage.functions.other import complex_root_of
from sage.misc.latex import latex
from sage.symbolic.expression import Expression
from sage.symbolic.function import BuiltinFunction, Function
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..errors import PoleError, UnsupportedError
from ..limits import limits
from .construction import (
    add_all,
    apply_function,
    as_integer,
    bits_of,
    multiply_all,
    rebuilt,
    to_expression,
)
from .defining import OurFunction
from .entries import kind_of
from .numbers import numerical_value

_GUARD_BITS = 10
_END_TERMS = 12
# Keyed by name: comparing two symbolic keys would build a relation and try to prove it.
_Images = Mapping[str, Expression]


class Quantifier(OurFunction):
    """A function of ``(body, index, lower, upper)`` that binds ``index`` in ``body``."""

    _latex_symbol: str
    _combine: Callable[[Sequence[Expression]], Expression]

    def __call__(self, *arguments: Any, **_options: Any) -> Expression:
        if len(arguments) != 4:
            raise UnsupportedError(f"{self} takes four arguments: body, index, lower, upper")
        body = arguments[0]._summand_() if hasattr(arguments[0], "_summand_") else arguments[0]
        body, index, lower, upper = map(to_expression, (body, *arguments[1:]))
        if not index.is_symbol():
            raise UnsupportedError(f"the index of {self} must be a symbol, not {index}")
        return Function.__call__(self, body, index, lower, upper)

    def unrolls(self, lower: Expression, upper: Expression) -> bool:
        """Whether the value between these bounds is found term by term."""
        return as_integer(lower) is not None and as_integer(upper) is not None

    def _subs_(self, mapping: Any, options: int, *operands: Any) -> Expression:
        body, index, lower, upper = map(SR, operands)
        lower, upper = mapping.apply_to(lower, options), mapping.apply_to(upper, options)
        # Constants go in by our own route, which finds the poles and the empty inner ranges.
        images = {
            name: mapping.apply_to(symbol, options)
            for name, symbol in _free_symbols(body).items()
            if name != str(index)
        }
        constants = {name: image for name, image in images.items() if not image.variables()}
        if self.unrolls(lower, upper):
            return mapping.apply_to(self._unroll(constants, body, index, lower, upper), options)
        hidden = SR.symbol()
        body = mapping.apply_to(_substitute(body, {**constants, str(index): hidden}), options)
        if str(index) in _free_symbols(body):
            index = unused_variant(index, [body, lower, upper])
        return self(_substitute(body, {str(hidden): index}), index, lower, upper)

    def _unroll(self, values: _Images, body: Expression, *span: Expression) -> Expression:
        index, lower, upper = span
        first, last, name = int(lower.pyobject()), int(upper.pyobject()), str(index)
        limits.check("evaluated_terms", last - first + 1, f"the range of {name}")
        terms = []
        for point in range(first, last + 1):
            try:
                terms.append(_substitute(body, {**values, name: to_expression(point)}))
            except PoleError as error:
                raise PoleError(f"{error} at {name} = {point}") from None
        return self._combine(terms)

    def _tderivative_(self, *operands: Any, diff_param: Expression) -> Expression:
        body, index, lower, upper = map(SR, operands)
        name = str(diff_param)
        if name in _free_symbols(lower) or name in _free_symbols(upper):
            raise UnsupportedError(f"a {self} has no derivative in its bound {name}")
        if name == str(index) or name not in _free_symbols(body):
            return SR.zero()
        if self is Product:
            return self(*operands) * Sum(body.diff(diff_param) / body, index, lower, upper)
        return self(body.diff(diff_param), index, lower, upper)

    def _series_(self, *operands: Any, var: Expression, at: Any, order: int, **_: Any) -> Any:
        call, point = self(*operands), {str(var): SR(at)}
        # Symbols stand in for the coefficients, or Sage would ask for their series in turn.
        taylor, values = SR.zero(), {}
        for degree in range(max(order, 1) if str(var) in _free_symbols(call) else 1):
            call = call.diff(var) / degree if degree else call
            try:
                value = _substitute(call, point)
                _try_end_terms(value)
            except PoleError:
                cause = f"a term of the {self} has no Taylor series at {var} = {at}"
                raise UnsupportedError(f"{cause}; use evaluate_multi_sum with expand_in") from None
            if not value.is_trivial_zero():
                values[stand_in := SR.symbol()] = value
                taylor += stand_in * (var - at) ** degree
        if str(var) in _free_symbols(self(*operands)):
            taylor += (var - at) ** max(order, 1)
        return taylor.series(var == at, order).subs(values)

    def _evalf_(self, *operands: Any, parent: Any = None, **_options: Any) -> Any:
        body, index, lower, upper = map(SR, operands)
        if self is Sum and upper.is_positive_infinity() and as_integer(lower) is not None:
            value = _series_value(body, str(index), int(lower), bits_of(parent))
            return value if parent is None else parent(value)
        if not self.unrolls(lower, upper):
            raise TypeError(f"cannot evaluate a {self} from {lower} to {upper} numerically")
        value = self._unroll({}, body, index, lower, upper)
        value = numerical_value(value, bits_of(parent) + _GUARD_BITS)
        return value if parent is None else parent(value)

    def _print_latex_(self, body: Any, index: Any, lower: Any, upper: Any) -> str:
        text = str(latex(body))
        if SR(body).operator() is add_vararg or text.startswith("-"):
            text = rf"\left({text}\right)"
        limits_text = f"_{{{latex(index)}={latex(lower)}}}^{{{latex(upper)}}}"
        # Without brackets a factor or an exponent that follows would seem part of the body.
        return rf"\left({self._latex_symbol}{limits_text} {text}\right)"


class SumFunction(Quantifier):
    r"""
    ``Sum(f, k, a, b)`` is the sum of ``f`` over ``a <= k <= b``, and 0 when ``b < a``.

    It is inert when built. It is evaluated by a ``subs`` after which both bounds are integers,
    and by ``n()``. No substitution reaches or captures the index.

    EXAMPLES::

        sage: from sage_sigma.notation.functions import Sum
        sage: n, k, x = var('n k x')
        sage: s = Sum(x/k, k, 1, n)
        sage: s.subs(n=3)
        11/6*x
        sage: s.subs(k=3)
        Sum(x/k, k, 1, n)
        sage: s.subs(x=k)
        Sum(k/k1, k1, 1, n)
        sage: Sum(1/k, k, 1, 4).n(digits=5)
        2.0833
    """

    _latex_symbol = r"\sum"
    _combine = staticmethod(add_all)

    def __init__(self) -> None:
        super().__init__("Sum", 4)


class ProductFunction(Quantifier):
    r"""
    ``Product(f, k, a, b)`` is the product of ``f`` over ``a <= k <= b``, and 1 when ``b < a``.

    It is evaluated like ``Sum``.

    EXAMPLES::

        sage: from sage_sigma.notation.functions import Product
        sage: n, k = var('n k')
        sage: p = Product(k^2 + 1, k, 1, n)
        sage: p.subs(n=3), p.subs(n=-2)
        (100, 1)
    """

    _latex_symbol = r"\prod"
    _combine = staticmethod(multiply_all)

    def __init__(self) -> None:
        super().__init__("Product", 4)


Sum = SumFunction()
Product = ProductFunction()
_HELD: dict[str, Quantifier] = {"sum": Sum, "product": Product}


def quantifier_of(expr: Expression) -> Quantifier | None:
    """
    Return ``Sum`` or ``Product`` if ``expr`` is one, or is Sage's held counterpart.

    EXAMPLES::

        sage: from sage_sigma.notation.functions import quantifier_of
        sage: n, k = var('n k')
        sage: quantifier_of(sum(1/k, k, 1, n, hold=True)), quantifier_of(n + 1)
        (Sum, None)
    """
    head = expr.operator()
    if isinstance(head, Quantifier):
        return head
    return _HELD.get(head.name()) if isinstance(head, BuiltinFunction) else None


def free_symbols(expr: Any) -> tuple[Expression, ...]:
    """
    Return the symbols of ``expr`` that no sum or product binds, sorted by name.

    EXAMPLES::

        sage: from sage_sigma.notation.functions import Sum, free_symbols
        sage: n, k, x = var('n k x')
        sage: free_symbols(Sum(x^k, k, 1, n))
        (n, x)
        sage: free_symbols(k * Sum(x^k, k, 1, n))
        (k, n, x)
    """
    found = _free_symbols(to_expression(expr))
    return tuple(found[name] for name in sorted(found))


def _is_indexed_root(expr: Expression) -> bool:
    """Whether ``expr`` is a root of a polynomial, which binds that polynomial's one variable."""
    return isinstance(expr.operator(), type(complex_root_of)) and len(expr.variables()) == 1


def _free_symbols(expr: Expression) -> dict[str, Expression]:
    if expr.is_symbol():
        return {str(expr): expr}
    found: dict[str, Expression] = {}
    if expr.is_numeric() or _is_indexed_root(expr):
        return found
    operands = expr.operands()
    if operands and quantifier_of(expr) is not None:
        body, index, *operands = operands
        found = _free_symbols(body)
        found.pop(str(index), None)
    for operand in operands:
        found.update(_free_symbols(operand))
    return found


def substitute(expr: Any, values: Mapping[Any, Any]) -> Expression:
    """
    Replace free symbols, given as symbols or by name, all at once.

    Unlike ``subs`` this never rewrites a binomial in a way that is false at negative integers,
    raises ``PoleError`` at every pole, and respects the index of Sage's held sums. Sums and
    products whose bounds end up as integers are evaluated. A factor ``unit_step`` or
    ``kronecker_delta`` that vanishes makes its product 0, whatever the other factors are.

    EXAMPLES::

        sage: from sage_sigma.notation.functions import substitute
        sage: n, k = var('n k')
        sage: substitute(binomial(n, k), {k: n})
        binomial(n, n)
        sage: substitute(1/gamma(n), {n: 0})
        Traceback (most recent call last):
        ...
        PoleError: gamma(0) is undefined
    """
    by_name = {str(symbol): to_expression(value) for symbol, value in values.items()}
    return _substitute(to_expression(expr), by_name)


def _substitute(expr: Expression, values: _Images) -> Expression:
    head = expr.operator()
    if head is None:
        return values.get(str(expr), expr) if expr.is_symbol() else expr
    if _is_indexed_root(expr):
        return expr
    if (quantifier := quantifier_of(expr)) is not None:
        return _substitute_inside(quantifier, expr, values)
    old = expr.operands()
    if head is mul_vararg and any(_is_closed_guard(factor, values) for factor in old):
        return SR.zero()
    new = [_substitute(operand, values) for operand in old]
    if all(map(operator.is_, old, new)):
        return expr
    if head in (add_vararg, mul_vararg, operator.pow):
        return rebuilt(expr, new)
    if head is tuple:
        return SR._force_pyobject(tuple(new))
    return apply_function(head, new) if isinstance(head, Function) else head(*new)


def _is_closed_guard(factor: Expression, values: _Images) -> bool:
    """Tell whether ``factor`` is a step or delta that vanishes, and so hides any pole beside it."""
    return kind_of(factor) == "guard" and bool(_substitute(factor, values).is_trivial_zero())


def _substitute_inside(quantifier: Quantifier, expr: Expression, values: _Images) -> Expression:
    body, index, lower, upper = expr.operands()
    lower, upper = _substitute(lower, values), _substitute(upper, values)
    if quantifier.unrolls(lower, upper):
        return quantifier._unroll(values, body, index, lower, upper)
    name = str(index)
    inner = {key: values[key] for key in _free_symbols(body) if key in values and key != name}
    if any(name in _free_symbols(value) for value in inner.values()):
        index = inner[name] = unused_variant(index, [body, lower, upper, *inner.values()])
    return quantifier(_substitute(body, inner), index, lower, upper)


def _try_end_terms(expr: Expression, count: int = _END_TERMS) -> None:
    """Raise ``PoleError`` if a term near an end of some range in ``expr`` is undefined."""
    operands = expr.operands()
    if quantifier_of(expr) in (Sum, Product):
        body, index, lower, upper = operands
        ends = [(end, step) for end, step in ((lower, 1), (upper, -1)) if not end.is_infinity()]
        points = (end + step * place for end, step in ends for place in range(count))
        operands = [_substitute(body, {str(index): point}) for point in points]
        count = max(count // 4, 1)
    for operand in operands:
        _try_end_terms(operand, count)


def _sequence(expr: Expression, name: str) -> Callable[[int], Expression]:
    """``expr`` at the integer values of its one symbol; a sum in it goes on from its last value."""
    operands, quantifier = expr.operands(), quantifier_of(expr)
    is_arithmetic = expr.operator() in (add_vararg, mul_vararg, operator.pow)
    if is_arithmetic and all(kind_of(operand) != "guard" for operand in operands):
        parts = [_sequence(operand, name) for operand in operands]
        return lambda point: rebuilt(expr, [part(point) for part in parts])
    first = as_integer(operands[2]) if quantifier in (Sum, Product) else None
    if quantifier is None or first is None or set(_free_symbols(operands[0])) - {str(operands[1])}:
        return lambda point: _substitute(expr, {name: to_expression(point)})
    term, totals = _sequence(operands[0], str(operands[1])), [quantifier._combine([])]

    def total(point: int) -> Expression:
        last = as_integer(_substitute(operands[3], {name: to_expression(point)}))
        if last is None:
            return _substitute(expr, {name: to_expression(point)})
        limits.check("evaluated_terms", last - first + 1, f"the range of {operands[1]}")
        for index in range(first + len(totals) - 1, last + 1):
            totals.append(quantifier._combine([totals[-1], term(index)]))
        return totals[max(0, last - first + 1)]

    return total


def _series_value(body: Expression, index: str, first: int, bits: int) -> Any:
    """An infinite sum, by extrapolation."""
    if set(_free_symbols(body)) - {index}:
        raise TypeError("cannot evaluate a sum with free symbols numerically")

    exact = _sequence(body, index)

    def term(point: int) -> Any:
        value = exact(point)
        return value.pyobject() if value.is_numeric() else numerical_value(value, 12 * bits + 1200)

    value = import_module("sage_sigma.harmonic.numerics").series_limit(term, first, bits)
    return value if value.imag() else value.real()


def unused_variant(index: Expression, context: Sequence[Expression]) -> Expression:
    taken = {str(symbol) for expr in context for symbol in expr.variables()}
    names = (f"{index}{number}" for number in count(1))
    return SR.symbol(next(name for name in names if name not in taken))
