"""The terms of a series as products of powers and logarithms, and whether their sum converges."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sage.functions.log import function_log
from sage.functions.other import abs_symbolic, real_part
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ...answers.assumptions import is_surely_nonzero, sign_of
from ...errors import DivergentSumError, UnsupportedError
from ...notation.construction import add_all, as_integer, as_rational, multiply_all
from ...notation.syntax import function_name
from ...translation.trigonometry.phases import numeric_factor
from ...translation.trigonometry.reading import terms_of
from .splitting import as_power, factors_of

_SPARE_ORDERS, _MOST_ORDERS = 4, 24
_SMALL, _LOG = SR.symbol("inverse_index"), SR.symbol("log_index")

Powers = dict[str, tuple[Expression, Expression]]  # monic polynomials and exponents, by text


class PowerTerm(NamedTuple):
    """``scale * base^k`` times powers of polynomials in ``k``, and of their logarithms."""

    scale: Expression
    base: Expression
    powers: Powers
    logs: Powers

    def expression(self, index: Expression) -> Expression:
        factors = [x**e for x, e in self.powers.values()]
        factors += [function_log(x) ** e for x, e in self.logs.values()]
        return multiply_all([self.scale, self.base**index, *factors])

    def degree(self, index: Expression) -> Expression:
        return add_all([x.degree(index) * e for x, e in self.powers.values()]).expand()


def _summands(expr: Expression, index: Expression) -> Iterator[list[Expression]]:
    """The factors of each term; only sums that are not rational in the index are multiplied out."""
    head, operands = expr.operator(), expr.operands()
    count = as_integer(operands[1]) or 0 if head is operator.pow else 0
    if head is add_vararg and expr.has(index) and not expr.is_polynomial(index):
        for operand in operands:
            yield from _summands(operand, index)
    elif head is mul_vararg or (count > 1 and not operands[0].is_polynomial(index)):
        first, *rest = operands if head is mul_vararg else [operands[0]] * count
        is_call = first.operator() is not add_vararg and head is not mul_vararg
        tails = [rest] if is_call else list(_summands(multiply_all(rest), index))
        yield from (left + right for left in _summands(first, index) for right in tails)
    else:
        yield [expr]


def _raise(powers: Powers, polynomial: Expression, exponent: Expression) -> None:
    total = powers.pop(str(polynomial), (polynomial, SR(0)))[1] + exponent
    if not total.is_trivial_zero():
        powers[str(polynomial)] = polynomial, total


def _term(factors: Sequence[Expression], index: Expression) -> PowerTerm:
    scale, base, powers, logs = SR.one(), SR.one(), Powers(), Powers()
    for factor in factors:
        inner, exponent = as_power(factor)
        if function_name(factor) == "exp":
            inner, exponent = SR.one().exp(), factor.operands()[0]
        if not factor.has(index):
            scale *= factor
        elif not inner.has(index) and not (slope := exponent.diff(index)).has(index):
            scale, base = scale * factor.subs({index: 0}), base * inner**slope
        elif function_name(inner) == "log" and as_integer(exponent) is not None:
            _raise(logs, inner.operands()[0], exponent)
        elif inner.is_polynomial(index) and not exponent.has(index):
            is_whole = as_integer(exponent) is not None and int(inner.expand().degree(index)) > 1
            parts = factors_of(inner) if is_whole else [(inner, 1)]
            scale *= inner.expand().leading_coefficient(index) ** exponent
            for part, count in (pair for pair in parts if pair[0].has(index)):
                monic = (part / part.expand().leading_coefficient(index)).expand()
                _raise(powers, monic, exponent * count)
        else:
            raise UnsupportedError(f"no limit is known for {factor} beside a power or a logarithm")
    return PowerTerm(scale, base, powers, logs)


def power_terms(summand: Expression, index: Expression) -> list[PowerTerm]:
    """The terms of a summand whose powers and logarithms have been split."""
    return [_term(factors, index) for factors in _summands(summand, index)]


def _series(term: PowerTerm, index: Expression, orders: int) -> list[Expression]:
    """The coefficients of ``1/k^i`` after the leading power, with a symbol for ``log(k)``."""

    def ratio(polynomial: Expression) -> Expression:
        return (polynomial.subs({index: 1 / _SMALL}) * _SMALL ** polynomial.degree(index)).expand()

    factors = [ratio(x) ** e for x, e in term.powers.values()]
    factors += [
        (x.degree(index) * _LOG + function_log(ratio(x))) ** e for x, e in term.logs.values()
    ]
    series = multiply_all(factors).series(_SMALL == 0, orders).truncate().expand()
    return [term.scale * series.coefficient(_SMALL, i) for i in range(orders)]


class Leading(NamedTuple):
    """``scale * base^k * k^exponent * log(k)^logs``; without a scale, only a bound on the terms."""

    base: Expression
    exponent: Expression
    logs: int = 0
    scale: Expression | None = None


def _leading(terms: Sequence[PowerTerm], index: Expression) -> Leading:
    """For terms with one base, whose degrees differ by integers."""
    gaps = [as_integer(t.degree(index) - terms[0].degree(index)) or 0 for t in terms]
    top = terms[0].degree(index) + max(gaps)
    orders = min(max(as_integer(_whole_part(top)) or 0, 0) + _SPARE_ORDERS, _MOST_ORDERS)
    rows = [[SR(0)] * (max(gaps) - g) + _series(t, index, orders) for t, g in zip(terms, gaps)]
    for order in range(orders):
        total = add_all([row[order] for row in rows]).expand()
        for scale, logs in reversed(total.coefficients(_LOG)):
            if not (scale := scale.normalize()).is_trivial_zero():
                is_sure = is_surely_nonzero(scale, [], {})
                return Leading(terms[0].base, top - order, int(logs), scale if is_sure else None)
    return Leading(terms[0].base, top - orders + SR(1) / 2)


def _whole_part(exponent: Expression) -> Expression:
    numbers = (QQ(x.real_part()) for x in terms_of(exponent) if x.is_numeric())
    return SR(sum(numbers, QQ(0)).floor())


def leading_parts(terms: Sequence[PowerTerm], index: Expression) -> list[Leading]:
    """The leading part for each kind of growth; these cannot cancel."""
    kinds = defaultdict(list)
    for term in terms:
        degree = term.degree(index)
        kinds[str(term.base), str(degree - _whole_part(degree))].append(term)
    return [_leading(group, index) for group in kinds.values()]


def _sign(number: Expression) -> int:
    if (sign := sign_of(number)) is None:
        raise UnsupportedError(f"convergence rests on the sign of {number}, which is not decided")
    return sign


def _below(exponent: Expression, bound: int) -> Expression:
    """The relation that the real part is less than the bound."""
    symbolic = add_all([x for x in terms_of(exponent) if x.variables()])
    scale = as_rational(numeric_factor(terms_of(symbolic)[0])) or 1
    side, limit = real_part(symbolic / scale, hold=True), (bound - exponent + symbolic).real_part()
    return side < limit / scale if scale > 0 else side > limit / scale


def convergence(terms: Sequence[PowerTerm], index: Expression) -> list[Expression]:
    """The conditions under which the series converges; raises ``DivergentSumError`` if none do."""
    relations, doubt = [], None
    for base, exponent, logs, scale in leading_parts(terms, index):
        bound = -1 if as_integer(base) == 1 else 0
        if base.variables():
            relations.append(abs_symbolic(base, hold=True) < 1)
        elif not (excess := _sign(abs(base) - 1)) and exponent.variables():
            relations.append(_below(exponent, bound))
        elif excess >= 0 and (excess := excess or _sign(exponent.real_part() - bound)) >= 0:
            if not excess and logs < bound:
                continue
            if scale is not None and (excess or logs >= 0 or as_integer(exponent) is not None):
                raise DivergentSumError("the partial sums have no limit")
            doubt = UnsupportedError("convergence rests on a term that may or may not vanish")
    if doubt:
        raise doubt
    return relations
