"""An operator is the tuple of the ``a[i]`` in ``sum(a[i] * sigma^i)``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from .fields import Field, combination, end_coefficient, order_at_zero

TowerOperator = tuple[RationalFunction, ...]
DIFFERENCE: TowerOperator = (-ONE, ONE)


class TowerSolution(NamedTuple):
    """``operator(value) = sum(weights[i] * sides[i])``, with constant weights."""

    weights: tuple[RationalFunction, ...]
    value: RationalFunction


def combined(
    constants: Sequence[RationalFunction], solutions: Sequence[TowerSolution]
) -> TowerSolution:
    columns = zip(*(solution.weights for solution in solutions))
    value = combination(constants, (solution.value for solution in solutions))
    return TowerSolution(tuple(combination(constants, column) for column in columns), value)


def shifts_of(field: Field, element: RationalFunction, count: int) -> list[RationalFunction]:
    """The element and its next shifts, ``count`` in all."""
    shifts = [element]
    while len(shifts) < count:
        shifts.append(field.shift(shifts[-1]))
    return shifts


def apply(field: Field, operator: TowerOperator, element: RationalFunction) -> RationalFunction:
    return combination(operator, shifts_of(field, element, len(operator))) if element else ZERO


def twisted(field: Field, operator: TowerOperator, quotient: RationalFunction) -> TowerOperator:
    """The ``M`` with ``operator(u*h) = M(u)*h``, where ``sigma(h) = quotient*h``."""
    if quotient == ONE:
        return operator
    coefficients, product = [operator[0]], ONE
    for coefficient, step in zip(operator[1:], shifts_of(field, quotient, len(operator) - 1)):
        product = product * step
        coefficients.append(coefficient * product)
    return tuple(coefficients)


def trimmed(operator: Sequence[RationalFunction]) -> tuple[int, TowerOperator]:
    """The ``j`` and the ``M`` without zeros at its ends such that ``operator = M * sigma^j``."""
    places = [i for i, coefficient in enumerate(operator) if coefficient]
    return places[0], tuple(operator[places[0] : places[-1] + 1])


def end_operator(
    operator: TowerOperator, slot: int, leading: bool = True
) -> tuple[int, TowerOperator]:
    """The highest power of a generator in an operator, or else the lowest, and its coefficient."""
    measure = RationalFunction.degree if leading else order_at_zero
    powers = [measure(c, slot) if c else None for c in operator]
    power = (max if leading else min)(p for p in powers if p is not None)
    ends = (
        end_coefficient(c, slot, leading) if p == power else ZERO for c, p in zip(operator, powers)
    )
    return power, tuple(ends)
