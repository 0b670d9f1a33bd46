"""
Products up to a second integer parameter that cancel, as in q-binomials made of q-factorials.

Write ``P(x)`` for a product from 1 to ``x``. Then ``P(m - k)`` is ``P(m)`` over ``k`` factors.
If all the ``P(m)`` cancel, ``m`` is left in no bound, and can be a generic symbol.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence

from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ...arithmetic.linear_forms import Form
from ...errors import UnsupportedError
from ...limits import limits
from ...notation.construction import add_all, as_integer, multiply_all
from ...notation.functions import Product, Sum, free_symbols, quantifier_of, substitute
from ...translation.parameters import Domain, linear_form

Range = tuple[Expression, Expression, Expression]
Dropped = dict[tuple[str, str], int]  # the exponent of each P(m), by its factor and its bound


class Canceller:
    """
    Takes all parameters but ``variable`` out of the bounds, or raises ``UnsupportedError``.

    The result is equal to the input where ``variable`` and the ``conditions`` are not negative,
    if the ``products`` up to ``variable`` are finite and not zero.
    """

    def __init__(self, domain: Domain, variable: Expression) -> None:
        self._parameters, self._variable = domain.parameters, variable
        self._others = set(map(str, domain.parameters)) - {str(variable)}
        self.conditions: dict[Form, None] = {}
        self.products: dict[str, Expression] = {}

    def rewrite(self, expression: Expression) -> Expression:
        result, dropped = self._rewrite(expression, ())
        if dropped:
            raise UnsupportedError("the products up to a second parameter do not cancel")
        return result

    def _has_others(self, *parts: Expression) -> bool:
        return any(str(symbol) in self._others for part in parts for symbol in free_symbols(part))

    def _rewrite(self, expr: Expression, ranges: Sequence[Range]) -> tuple[Expression, Dropped]:
        head, operands, quantifier = expr.operator(), expr.operands(), quantifier_of(expr)
        if not self._has_others(expr):
            return expr, {}
        if quantifier is Product and self._has_others(*operands[2:]):
            return self._split(expr, ranges)
        if quantifier is Sum and not self._has_others(*operands[2:]):
            body, index, lower, upper = operands
            taken = [*self._parameters, *(outer for outer, _, _ in ranges)]
            if str(index) in map(str, taken):
                raise UnsupportedError("an index hides another integer variable")
            body, dropped = self._rewrite(body, [*ranges, (index, lower, upper)])
            return Sum(body, index, lower, upper), dropped
        if head is operator.pow and (exponent := as_integer(operands[1])):
            base, dropped = self._rewrite(operands[0], ranges)
            return base**exponent, {key: e * exponent for key, e in dropped.items()}
        if head is not add_vararg and head is not mul_vararg:
            return expr, {}
        parts, drops = zip(*(self._rewrite(operand, ranges) for operand in operands), strict=True)
        if head is mul_vararg:
            totals = {key: sum(d.get(key, 0) for d in drops) for drop in drops for key in drop}
            return multiply_all(parts), {key: e for key, e in totals.items() if e}
        if any(drop != drops[0] for drop in drops):
            raise UnsupportedError("terms differ in their products up to a second parameter")
        return add_all(parts), drops[0]

    def _extreme(self, value: Expression, ranges: Sequence[Range], sign: int) -> Form:
        """A lower bound of ``sign * value`` on the ranges, as a form in the variable alone."""
        value = sign * value
        for index, lower, upper in reversed(ranges):
            slope = as_integer(value.expand().coefficient(index, 1))
            if slope is None:
                raise UnsupportedError("a bound is not integer-linear")
            if slope:
                value = substitute(value, {index: lower if slope > 0 else upper})
        return linear_form(value, [self._variable])

    def _split(self, product: Expression, ranges: Sequence[Range]) -> tuple[Expression, Dropped]:
        body, index, lower, upper = product.operands()
        moving = [self._variable, *(outer for outer, _, _ in ranges)]
        names = {str(symbol) for symbol in free_symbols(body)} - {str(index)}
        if as_integer(lower) is None or names & {*self._others, *map(str, moving)}:
            raise UnsupportedError("the factor or lower bound of a product holds a parameter")
        taken = {*names, *self._others, *map(str, moving)}
        fresh = SR.symbol(next(x for i in range(len(taken) + 1) if (x := f"j{i}") not in taken))

        def factor(place: Expression) -> Expression:
            return substitute(body, {index: place + lower - 1})

        length = (upper - lower + 1).expand()
        anchor = substitute(length, dict.fromkeys(moving, 0))
        anchor -= substitute(anchor, dict.fromkeys(self._others, 0))
        least, negated = (self._extreme(length - anchor, ranges, sign) for sign in (1, -1))
        if least.sign >= 0 or not least.slopes:
            offset = least.constant
            rest = Product(factor(anchor + offset + fresh), fresh, 1, length - anchor - offset)
        elif negated.sign >= 0 or not negated.slopes:
            offset = -negated.constant
            rest = Product(factor(anchor + offset + 1 - fresh), fresh, 1, anchor + offset - length)
            rest **= -1
        else:
            raise UnsupportedError("a bound moves both ways from a parameter")
        limits.check("shift_distance", abs(offset), "the offset of a bound")
        steps = [factor(anchor + i) for i in range(1, offset + 1)]
        steps += [factor(anchor - i) ** -1 for i in range(-offset)]
        for end in (0, offset, least.slope(0) * self._variable + least.constant):
            self.conditions[linear_form(anchor + end, self._parameters)] = None
        whole = Product(factor(fresh), fresh, 1, self._variable)
        self.products[str(whole)] = whole
        return multiply_all([rest, *steps]), {(str(whole), str(anchor)): 1}
