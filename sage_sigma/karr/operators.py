"""An operator is the tuple of the ``a[i]`` in ``sum(a[i] * sigma^i)``."""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..recurrences.operators import twist
from ..recurrences.polynomial import Solution
from .fields import Field, combination, end_coefficient, order_at_zero

TowerOperator = tuple[RationalFunction, ...]
DIFFERENCE: TowerOperator = (-ONE, ONE)


def combined(constants: Sequence[RationalFunction], solutions: Sequence[Solution]) -> Solution:
    columns = zip(*(solution.weights for solution in solutions))
    value = combination(constants, (solution.value for solution in solutions))
    return Solution(value, [combination(constants, column) for column in columns])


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
    return operator if quotient == ONE else twist(operator, quotient, field.shift)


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
