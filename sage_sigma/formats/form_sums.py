"""Turn FORM's summation factors, as in ``sum1(j,1,n)*den(j)``, into ``Sum``."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from sage.symbolic.expression import Expression
from sage.symbolic.function_factory import function_factory
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..limits import limits
from ..notation.construction import add_all, multiply_all
from ..notation.functions import Sum

# No text can spell this name, so the factor is never confused with a user's function.
_FACTOR = function_factory("sum:", nargs=4)
_ANY_FACTOR = _FACTOR(*map(SR.wild, range(4)))


def summation_factor(
    number: int, index: Expression, lower: Expression, upper: Expression
) -> Expression:
    """Return a placeholder for ``sum<number>(index, lower, upper)``."""
    if not index.is_symbol():
        raise UnsupportedError(f"the index of a sum must be a symbol, not {index}")
    return _FACTOR(number, index, lower, upper)


def bind_sums(expr: Expression) -> Expression:
    """Replace each placeholder by a sum over its whole term, as FORM would expand that."""
    if not expr.has(_ANY_FACTOR):
        return expr
    return add_all([_nest(ranges, body) for ranges, body in _expanded_terms(expr)])


def _expanded_terms(expr: Expression) -> Iterator[tuple[list[Expression], Expression]]:
    """Yield the placeholders and the rest of each term, opening only brackets that hold one."""
    head = expr.operator()
    if not expr.has(_ANY_FACTOR):
        yield [], expr
    elif head is add_vararg:
        for operand in expr.operands():
            yield from _expanded_terms(operand)
    elif head is mul_vararg:
        choices, size = [list(_expanded_terms(factor)) for factor in expr.operands()], 1
        for choice in choices:
            size *= len(choice)
        limits.check("evaluated_terms", size, "the number of terms in a product of sums")
        for chosen in product(*choices):
            ranges = [factor for factors, _ in chosen for factor in factors]
            yield ranges, multiply_all([body for _, body in chosen])
    elif head is _FACTOR:
        yield [expr], SR.one()
    else:
        raise UnsupportedError("a summation factor cannot stand in a power or a denominator")


def _nest(factors: list[Expression], body: Expression) -> Expression:
    """Nest the sums as their bounds require, and otherwise with the lowest number outermost."""
    ranges = sorted((f.operands() for f in factors), key=lambda r: (-r[0].pyobject(), str(r[1])))
    if len({str(index) for _, index, _, _ in ranges}) < len(ranges):
        raise UnsupportedError("two sums of one term have the same index")
    while ranges:
        bounds = [bound for _, _, *pair in ranges for bound in pair]
        unused = (i for i, r in enumerate(ranges) if not any(b.has(r[1]) for b in bounds))
        innermost = next(unused, None)
        if innermost is None:
            raise UnsupportedError("the bounds of the sums depend on their own indices")
        body = Sum(body, *ranges.pop(innermost)[1:])
    return body
