"""
Assumptions that nothing satisfies.

Bounds on moduli of products are linear in the logarithms of the factors' moduli, and bounds on real
parts in those of the symbols. So elimination (Fourier and Motzkin) can show a contradiction.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from sage.functions.log import function_log
from sage.functions.other import abs_symbolic
from sage.symbolic.expression import Expression
from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..notation.construction import as_rational
from ..notation.functions import free_symbols, substitute
from ..notation.syntax import function_name
from .assumptions import sign_of

_SIGNS = {operator.lt: 1, operator.le: 1, operator.gt: -1, operator.ge: -1}
_MOST_ROWS = 200


class Contradiction(UnsupportedError):
    """No values of the symbols satisfy all assumptions."""


class _Inequality(NamedTuple):
    """The sum of ``slopes`` times unknown reals, plus ``constant``, is below zero or at most it."""

    slopes: dict[str, Any]
    constant: Expression
    is_strict: bool


def _modulus(inner: Expression) -> tuple[dict[str, Any], Expression]:
    """The logarithm of the modulus."""
    slopes, constant = dict[str, Any](), SR(0)
    for factor in inner.operands() if inner.operator() is mul_vararg else [inner]:
        base, exponent = factor.operands() if factor.operator() is operator.pow else (factor, 1)
        if not free_symbols(factor):
            constant += function_log(abs(factor))
        elif as_rational(exponent) is None:
            slopes[f"abs({factor})"] = 1
        else:
            slopes[f"abs({base})"] = as_rational(exponent)
    return slopes, constant


def _inequalities(relation: Expression, is_closed: bool) -> Iterator[_Inequality]:
    if (sign := _SIGNS.get(relation.operator())) is None:
        return
    is_strict = relation.operator() in (operator.lt, operator.gt) and not is_closed
    left, right = relation.operands()
    if free_symbols(right) and not free_symbols(left):
        left, right, sign = right, left, -sign
    name, is_positive = function_name(left), not free_symbols(right) and sign_of(right) == 1
    if name == "abs" and is_positive:
        slopes, constant = _modulus(inner := left.operands()[0])
        scaled = {key: sign * slope for key, slope in slopes.items()}
        yield _Inequality(scaled, sign * (constant - function_log(right)), is_strict)
        if sign > 0 and inner.is_symbol():
            yield from (_Inequality({str(inner): s}, -right, is_strict) for s in (1, -1))
        return
    gap = sign * ((left.operands()[0] if name == "real_part" else left) - right)
    slopes = {str(x): as_rational(gap.diff(x)) for x in free_symbols(gap)}
    if None not in slopes.values():
        yield _Inequality(slopes, substitute(gap, dict.fromkeys(slopes, 0)), is_strict)
    if left.is_symbol() and not free_symbols(right) and sign_of(right) == -sign:
        yield _Inequality({f"abs({left})": -1}, function_log(abs(right)), is_strict)


def _eliminated(rows: list[_Inequality], key: str) -> Iterator[_Inequality]:
    yield from (row for row in rows if not row.slopes.get(key))
    for up in (row for row in rows if row.slopes.get(key, 0) > 0):
        for down in (row for row in rows if row.slopes.get(key, 0) < 0):
            a, b = -down.slopes[key], up.slopes[key]
            keys = {*up.slopes, *down.slopes}
            slopes = {x: a * up.slopes.get(x, 0) + b * down.slopes.get(x, 0) for x in keys}
            constant = a * up.constant + b * down.constant
            yield _Inequality(slopes, constant, up.is_strict or down.is_strict)


def _intervals(relations: list[Expression]) -> Iterator[Expression]:
    """A real symbol between two numbers is bounded in modulus."""
    bounds = [x for x in relations if x.lhs().is_symbol() and as_rational(x.rhs()) is not None]
    for above in (x for x in bounds if _SIGNS.get(x.operator()) == 1):
        for below in (x for x in bounds if _SIGNS.get(x.operator()) == -1):
            if str(above.lhs()) == str(below.lhs()):
                far = max(above, below, key=lambda x: (abs(x.rhs().pyobject()), _is_weak(x)))
                kind = operator.le if _is_weak(far) else operator.lt
                yield kind(abs_symbolic(far.lhs(), hold=True), abs(far.rhs()))


def _is_weak(relation: Expression) -> bool:
    return relation.operator() in (operator.le, operator.ge)


def are_contradictory(relations: Iterable[Expression], closed: Iterable[Expression] = ()) -> bool:
    """True only if nothing satisfies the relations, and the ``closed`` ones with their borders."""
    given = list(relations)
    rows = [row for x in (*given, *_intervals(given)) for row in _inequalities(x, False)]
    rows += [row for x in closed for row in _inequalities(x, True)]
    for key in sorted({key for row in rows for key in row.slopes}):
        rows = list(_eliminated(rows, key))[:_MOST_ROWS]
    signs = ((sign_of(row.constant.real_part()), row.is_strict) for row in rows)
    return any(sign == 1 or (sign == 0 and is_strict) for sign, is_strict in signs)
