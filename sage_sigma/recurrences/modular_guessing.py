"""Recurrences of a sequence modulo a prime. An operator is the list of its coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from ..arithmetic.flint_types import nmod_poly
from ..arithmetic.modular import Image

_WANTED = 3  # the common right divisor of this many annihilators is nearly always the least one


class GuessWindow(NamedTuple):
    """Operators up to ``order`` that are fitted to the first ``fitted`` values."""

    order: int
    fitted: int


@dataclass
class _BasisOperator:
    operator: Image  # the coefficient of x^k * E^i is at the place k * (order + 1) + i
    residuals: Image  # its coefficient of t^x is the operator's value at x
    degree: int = 0


def _interpolate(rows: list[_BasisOperator], point: int) -> None:
    """Change a reduced basis of operators to one of those that also vanish at ``point``."""
    failing = [row for row in rows if row.residuals[point]]
    if not failing:
        return
    pivot = min(failing, key=lambda row: row.degree)
    inverse = 1 / pivot.residuals[point]
    for row in failing:
        if row is not pivot:
            multiple = row.residuals[point] * inverse
            row.operator -= pivot.operator * multiple
            row.residuals -= pivot.residuals * multiple
    pivot.operator = pivot.operator.left_shift(len(rows)) - pivot.operator * point
    pivot.residuals = pivot.residuals.derivative().left_shift(1) - pivot.residuals * point
    pivot.degree += 1


def annihilators(
    values: Sequence[int], ansatz: GuessWindow, prime: int
) -> tuple[list[list[Image]], int]:
    """
    Operators of the ansatz that annihilate all values, and how many values it took to find them.

    This is the iterative algorithm for interpolation bases of Beckermann and Labahn.
    """
    width, equations = ansatz.order + 1, len(values) - ansatz.order
    rows = [
        _BasisOperator(
            nmod_poly([0] * i + [1], prime), nmod_poly(list(values[i : i + equations]), prime)
        )
        for i in range(width)
    ]
    point = 0
    while point < ansatz.fitted - ansatz.order:
        if sum(row.residuals.is_zero() for row in rows) >= min(_WANTED, width - 1) > 0:
            break
        _interpolate(rows, point)
        point += 1
    found = [row.operator.coeffs() for row in rows if row.residuals.is_zero()]
    operators = [[nmod_poly(flat[i::width], prime) for i in range(width)] for flat in found]
    return operators, point + ansatz.order


def _primitive(operator: list[Image]) -> list[Image]:
    while operator and operator[-1].is_zero():
        operator.pop()
    if not operator:
        return operator
    common = operator[-1]
    for coefficient in operator[:-1]:
        if not (coefficient % common).is_zero():
            common = common.gcd(coefficient)
    common *= operator[-1].leading_coefficient() / common.leading_coefficient()
    return [coefficient // common for coefficient in operator]


def _right_remainder(dividend: list[Image], divisor: list[Image]) -> list[Image]:
    x = (divisor[-1] ** 0).left_shift(1)
    while len(dividend) >= len(divisor):
        step = len(dividend) - len(divisor)
        *lower, leading = [x * 0] * step + [c.compose(x + step) if step else c for c in divisor]
        common = leading.gcd(dividend[-1])
        scale, multiple = leading // common, dividend[-1] // common
        dividend = _primitive([a * scale - b * multiple for a, b in zip(dividend, lower)])
    return dividend


def _right_gcd(first: list[Image], second: list[Image]) -> list[Image]:
    while second:
        first, second = second, _right_remainder(first, second)
    return first


def common_right_divisor(operators: Sequence[list[Image]]) -> list[Image]:
    """The greatest one, with coprime coefficients of which the last is monic."""
    return reduce(_right_gcd, [_primitive(operator) for operator in operators])


def continued(values: Sequence[int], operator: Sequence[Image], count: int) -> list[int]:
    """The first ``count`` values, or those before a new one meets a singularity."""
    *lower, leading = operator
    result = list(values[:count])
    for point in range(len(result) - len(lower), count - len(lower)):
        if not leading(point):
            break
        total = sum(c(point) * value for c, value in zip(lower, result[point:]))
        result.append(int(-total / leading(point)))
    return result
