"""
Powers and logarithms as unspecified sequences, and back.

What holds for any sequence holds for these, wherever their members exist and those that are
inverted do not vanish.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from math import lcm
from typing import Any, NamedTuple

from sage.functions.log import function_log
from sage.functions.other import factorial
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.function_factory import function_factory
from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ...errors import UnsupportedError
from ...notation.construction import add_all, as_integer, as_rational, multiply_all, power
from ...notation.functions import Product, Sum, quantifier_of, substitute
from ...notation.syntax import function_name, is_integer_polynomial
from ...notation.vocabulary import call_named
from ...translation.parameters import Domain
from ...translation.trigonometry.phases import numeric_factor
from ...translation.trigonometry.reading import rational_in, terms_of
from .splitting import Enclosing, as_power, split

_VARIABLE = SR.symbol("stand_in")


class PowerOrLog(NamedTuple):
    """``polynomial^exponent``, or else its logarithm; the ``integers`` are further indices."""

    polynomial: Expression
    exponent: Expression | None
    integers: Sequence[Expression] = ()


def _exponent_parts(exponent: Expression) -> list[tuple[Expression, Any]]:
    """Independent parts with their rational multiples."""
    parts = []
    for term in terms_of(exponent):
        number = numeric_factor(term)
        for unit, scale in ((SR.one(), number.real_part()), (SR(-1).sqrt(), number.imag_part())):
            if multiple := rational_in(scale):
                parts.append((term / number * unit, multiple))
    return parts


def _template(factor: Expression, place: Enclosing) -> tuple[Expression, Expression]:
    """A polynomial that stands for all shifts of the factor, and its argument."""
    index, *_ = place.integers_in(factor)
    if (degree := as_integer(factor.degree(index)) or 1) == 1:
        return _VARIABLE, factor
    shift = (as_rational(factor.coefficient(index, degree - 1)) or 0) / degree
    return factor.subs({index: _VARIABLE - shift}).expand(), index + shift


def _denominator(factor: Expression) -> Expression:
    numbers = [rational_in(numeric_factor(term)) or QQ(1) for term in terms_of(factor)]
    return SR(lcm(*(int(number.denominator()) for number in numbers)))


class StandIns:
    """The ``generic`` forms of some expressions on a domain, and the way back."""

    def __init__(self, expressions: Sequence[Expression], domain: Domain) -> None:
        self._top = Enclosing(domain)
        self._orders: dict[str, int] = {}
        self._heads: dict[str, Any] = {}
        self._meanings: dict[str, PowerOrLog] = {}
        self.doubtful: list[Expression] = []
        """Linear forms in the parameters; the answers have values where these are positive."""
        parts = [split(self._top, x) for x in expressions]
        for part in parts:  # finds the roots that are needed
            self._generic(self._top, part)
        self.generic = [self._generic(self._top, part) for part in parts]

    def _call(self, meaning: PowerOrLog, argument: Expression) -> Expression:
        if (key := str(meaning)) not in self._heads:
            name = f"{'Log' if meaning.exponent is None else 'Power'}_{len(self._heads) + 1}"
            self._heads[key], self._meanings[name] = function_factory(name), meaning
        return self._heads[key](argument, *meaning.integers)

    def _generic(self, place: Enclosing, expr: Expression) -> Expression:
        if (factor := place.argument_of(expr)) is None:
            is_inverse = (
                expr.operator() is operator.pow and (as_integer(expr.operands()[1]) or 0) < 0
            )
            if (
                is_inverse
                and as_integer(as_power(expr)[1]) is not None
                and place.has_argument(expr)
            ):
                raise UnsupportedError(f"a denominator holds a logarithm or a power, in {expr}")
            return place.mapped(expr, self._generic)
        polynomial, argument = _template(factor, place)
        if function_name(expr) == "log":
            return self._call(PowerOrLog(polynomial, None), argument)
        factors = []
        for part, multiple in _exponent_parts(expr.operands()[1]):
            if len(integers := place.integers_in(part)) > len(self._top.integers_in(part)):
                raise UnsupportedError(f"the base and the exponent of {expr} both vary")
            if as_integer(part) == 1:
                factors.append(power(factor, SR(multiple.floor())))
                multiple -= multiple.floor()
            order = lcm(self._orders.get(str(part), 1), int(multiple.denominator()))
            self._orders[str(part)] = order
            call = self._call(PowerOrLog(polynomial, part / order, integers), argument)
            factors.append(call ** (multiple * order))
        return multiply_all(factors)

    def concrete(self, expr: Expression) -> Expression:
        """An expression in the stand-ins with their meanings put in."""
        return self._concrete(self._top, expr)

    def _concrete(self, place: Enclosing, expr: Expression) -> Expression:
        head, operands = expr.operator(), expr.operands()
        meaning = self._meanings.get(head.name()) if hasattr(head, "name") else None
        if meaning is None:
            result = place.mapped(expr, self._concrete)
            if result is expr and any(name in str(expr) for name in self._meanings):
                raise UnsupportedError(f"the answer needs a function of a power, in {expr}")
            return _named(_joined(result), place)
        factor = meaning.polynomial.subs({_VARIABLE: operands[0]}).expand()
        if meaning.exponent is None:
            self._require_positive(factor, place)
            scale = _denominator(factor)
            return call_named("log", [factor * scale]) - function_log(scale)
        exponent = substitute(meaning.exponent, dict(zip(meaning.integers, operands[1:])))
        if as_rational(exponent) is None and not meaning.integers:
            self._require_positive(factor, place)
        return power(factor, exponent)

    def _require_positive(self, factor: Expression, place: Enclosing) -> None:
        integers = place.integers_in(factor)
        is_generic = as_rational(factor.subs(dict.fromkeys(integers, SR(0)))) is None
        if is_generic or not integers or place.is_at_least_zero(factor, strictly=True):
            return
        if len(integers) > len(self._top.integers_in(factor)):
            raise UnsupportedError(f"the answer would need a power or logarithm of {factor} at 0")
        self.doubtful.append(factor * _denominator(factor))


def _joined(expr: Expression) -> Expression:
    """A product with one power of each base that has a symbol in an exponent."""
    if expr.operator() is not mul_vararg:
        return expr
    groups: dict[str, tuple[Expression, list[Expression]]] = {}
    for factor in expr.operands():
        base, exponent = as_power(factor)
        groups.setdefault(str(base), (base, []))[1].append(exponent)
    return multiply_all([power(base, add_all(exponents)) for base, exponents in groups.values()])


def _named(expr: Expression, place: Enclosing) -> Expression:
    """Power sums as Bernoulli polynomials, and sums of logarithms as that of a factorial."""
    if (quantifier := quantifier_of(expr)) is None or as_integer(expr.operands()[2]) != 1:
        return expr
    body, index, _, upper = expr.operands()
    if not body.operands() or not place.is_at_least_zero(upper):
        return expr
    base, *exponents = body.operands()
    if not base.is_trivially_equal(index) or any(x.has(index) for x in exponents):
        return expr
    if quantifier is Sum and function_name(body) == "log":
        return function_log(factorial(upper))
    if body.operator() is not operator.pow:
        return expr
    if quantifier is Product:
        return factorial(upper) ** exponents[0]
    names = frozenset(map(str, place.domain.parameters))
    if not is_integer_polynomial(exponents[0], names) or not place.is_at_least_zero(exponents[0]):
        return expr
    degree = exponents[0] + 1
    ends = [call_named("bernoulli_polynomial", [x, degree]) for x in (upper + 1, SR.one())]
    return (ends[0] - ends[1]) / degree
