"""Powers and logarithms of rational functions, as those of monic factors."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass

from sage.arith.misc import gcd
from sage.functions.log import function_log
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ...answers.intake import is_ensured as is_ensured
from ...errors import UnsupportedError
from ...notation.construction import add_all, as_integer, as_rational, multiply_all, power, rebuilt
from ...notation.functions import free_symbols, quantifier_of
from ...notation.syntax import function_name, subexpressions
from ...translation.parameters import Domain, Triple
from ...translation.trigonometry.reading import terms_of

_MOST_ROOTS = 4  # in one denominator


@dataclass(frozen=True)
class Enclosing:
    """The ``ranges`` around a subexpression, the innermost first, over a domain."""

    domain: Domain
    ranges: tuple[Triple, ...] = ()

    def integers_in(self, expr: Expression) -> list[Expression]:
        names = {*map(str, self.domain.parameters), *(str(x) for x, _, _ in self.ranges)}
        return [symbol for symbol in free_symbols(expr) if str(symbol) in names]

    def argument_of(self, expr: Expression) -> Expression | None:
        """The base of a power, or the argument of a logarithm, that no ring takes."""
        operands = expr.operands()
        is_power = expr.operator() is operator.pow and as_integer(operands[1]) is None
        is_foreign = is_power or function_name(expr) == "log"
        return operands[0] if is_foreign and self.integers_in(operands[0]) else None

    def has_argument(self, expr: Expression) -> bool:
        indices = [x.operands()[1] for x in subexpressions(expr) if quantifier_of(x)]
        inside = Enclosing(self.domain, (*self.ranges, *((x, x, x) for x in indices)))
        return any(inside.argument_of(x) is not None for x in subexpressions(expr))

    def is_at_least_zero(self, factor: Expression, strictly: bool = False) -> bool:
        """Whether that is shown for a linear form, or for a polynomial without real roots."""
        integers = self.integers_in(factor)
        if len(integers) < len(factor.variables()):
            return False
        try:
            polynomial = factor.polynomial(QQ) if integers else QQ["t"](factor)
        except TypeError:
            return False
        if polynomial.degree() > 1:
            return len(integers) == 1 and not polynomial.roots(AA) and bool(polynomial(0) > 0)
        return is_ensured(
            factor * polynomial.denominator() - int(strictly), self.ranges, self.domain
        )

    def mapped(
        self, expr: Expression, change: Callable[[Enclosing, Expression], Expression]
    ) -> Expression:
        """The expression with ``change`` applied to the parts that have such arguments."""
        head, operands = expr.operator(), expr.operands()
        if (quantifier := quantifier_of(expr)) is not None:
            body, index, lower, upper = operands
            inside = Enclosing(self.domain, ((index, lower, upper), *self.ranges))
            return quantifier(change(inside, body), index, lower, upper)
        if head in (add_vararg, mul_vararg):
            return rebuilt(expr, [change(self, operand) for operand in operands])
        if head is operator.pow and as_integer(operands[1]) is not None:
            return power(change(self, operands[0]), operands[1])
        return expr


def as_power(expr: Expression) -> tuple[Expression, Expression]:
    """A base and an exponent; Sage keeps ``k^-s`` as an inverse of ``k^s``."""
    if expr.operator() is not operator.pow:
        return expr, SR.one()
    base, exponent = expr.operands()
    if as_integer(exponent) is None:
        return base, exponent
    base, inner = as_power(base)
    return base, inner * exponent


def factors_of(fraction: Expression) -> list[tuple[Expression, int]]:
    """The irreducible factors over Q, with exponents of either sign."""
    factors = []
    for part, sign in zip(fraction.numerator_denominator(), (1, -1), strict=True):
        try:
            found = part.polynomial(QQ).factor() if part.variables() else []
        except (TypeError, ValueError):
            raise UnsupportedError(f"{fraction} is no rational function") from None
        factors += [(SR(factor), sign * int(exponent)) for factor, exponent in found]
    return factors


def _scale(factor: Expression, place: Enclosing) -> Expression | None:
    """The positive content of the highest terms in the integer variables, if it is rational."""
    integers = place.integers_in(factor)
    expanded = factor.expand()
    if not all(expanded.is_polynomial(x) for x in integers):
        return None
    leading = [as_rational(expanded.leading_coefficient(x)) for x in integers]
    return None if None in leading else SR(gcd(leading))


def _positive_factors(
    call: Expression, place: Enclosing
) -> tuple[Expression, list[tuple[Expression, int]]]:
    """A constant and monic factors of the argument, among which a power or logarithm splits."""
    argument, is_log = call.operands()[0], function_name(call) == "log"
    integers, scale = place.integers_in(argument), _scale(argument, place)
    if scale is not None and all(argument.expand().degree(x) == 1 for x in integers):
        offset = argument.subs(dict.fromkeys(integers, SR(0)))
        if as_rational(offset) is None:  # a generic offset keeps the argument off the cut
            return scale, [((argument / scale).expand(), 1)]
    factors = []
    for factor, exponent in factors_of(argument):
        if place.integers_in(factor):
            monic = factor / (_scale(factor, place) or 1)
            signs = [
                x for x in (monic, -monic) if place.is_at_least_zero(x, is_log or exponent < 0)
            ]
            if not signs:
                raise UnsupportedError(f"{factor} is not shown to keep its sign, in {call}")
            factors.append((signs[0].expand(), exponent))
    return (argument / multiply_all([x**e for x, e in factors])).normalize(), factors


def _square_roots(expr: Expression, place: Enclosing) -> list[Expression]:
    calls = (x for x in subexpressions(expr) if place.argument_of(x) is not None)
    halves = (x for x in calls if x.operator() is operator.pow and _is_half(x.operands()[1]))
    return list({str(x.operands()[0]): x.operands()[0] for x in halves}.values())


def _is_half(exponent: Expression) -> bool:
    return as_integer(2 * exponent) is not None


def _reciprocal(below: Expression, place: Enclosing) -> Expression:
    """``1/below``, with the square roots moved to the numerator."""
    above = SR.one()
    for radicand in _square_roots(below, place)[:_MOST_ROOTS]:
        terms = terms_of(below)
        odd = [any(r.is_trivially_equal(radicand) for r in _square_roots(x, place)) for x in terms]
        conjugate = add_all([-x if is_odd else x for x, is_odd in zip(terms, odd, strict=True)])
        above, below = above * conjugate, (below * conjugate).expand()
    return above * power(below, -SR.one())


def split(place: Enclosing, expr: Expression) -> Expression:
    """The same function, in powers and logarithms of monic factors only."""
    head, operands = expr.operator(), expr.operands()
    if place.argument_of(expr) is not None:
        constant, factors = _positive_factors(expr, place)
        if head is operator.pow:
            parts = [power(x, operands[1] * e) for x, e in [(constant, 1), *factors]]
            return multiply_all(parts)
        return add_all([function_log(x) * e for x, e in [(constant, 1), *factors]])
    result = place.mapped(expr, split)
    if result.operator() is operator.pow and (as_integer(result.operands()[1]) or 0) < 0:
        result = _reciprocal(result.operands()[0], place) ** -result.operands()[1]
    is_product = result.operator() in (mul_vararg, operator.pow)
    has_sum = any(map(quantifier_of, subexpressions(result)))
    return (
        result.expand() if is_product and not has_sum and _square_roots(result, place) else result
    )
