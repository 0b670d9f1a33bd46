"""
Sums that Sage cannot multiply.

Pynac orders the powers ``q^n`` and ``q^(2*n)`` by their exponents, but either against a plain ``q``
by the coefficients. Where these lead a sum, both it and its negative may seem to begin with a
minus sign. A product then changes that sign for ever, and the process ends in a segmentation fault.
"""

from __future__ import annotations

import operator

from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

_LONGEST = 64  # a longer sum all but surely has a leading term of higher degree
_ANY_POWER = SR.wild(0) ** SR.wild(1)

Power = tuple[Expression, Expression]


def _parts(term: Expression) -> tuple[Expression, list[Power]]:
    """The number in front, and the bases and exponents of the other factors."""
    number, powers = SR.one(), []
    for factor in term.operands() if term.operator() is mul_vararg else [term]:
        if factor.is_numeric():
            number = factor
        elif factor.operator() is operator.pow:
            powers.append((factor.op[0], factor.op[1]))
        else:
            powers.append((factor, SR.one()))
    return number, powers


def _is_above_linear(powers: list[Power]) -> bool:
    return bool(SR(sum(e if e.is_numeric() else 1 for _, e in powers) - 1).is_positive())


def safe_to_multiply(total: Expression) -> Expression:
    """The sum itself, or with the plain symbol taken out."""
    if total.operator() is not add_vararg or not 3 <= total.number_of_operands() <= _LONGEST:
        return total
    if not total.has(_ANY_POWER):
        return total
    terms = []
    for term in total.operands():
        terms.append(_parts(term))
        if _is_above_linear(terms[-1][1]):
            return total
    single = [(number, *powers[0]) for number, powers in terms if len(powers) == 1]
    for sign, q in ((c, base) for c, base, e in single if base.is_symbol() and str(e) == "1"):
        rivals = [c for c, base, e in single if not e.is_numeric() and base.is_trivially_equal(q)]
        if len(rivals) > 1 and len({c.is_positive() for c in (sign, *rivals)}) > 1:
            return q * sum(_divided(*term, q) for term in terms)
    return total


def _divided(number: Expression, powers: list[Power], q: Expression) -> Expression:
    if len(powers) == 1 and powers[0][0].is_trivially_equal(q):
        return number * q ** (powers[0][1] - 1)
    for base, exponent in powers:
        number *= base**exponent
    return number / q
