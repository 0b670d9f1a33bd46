"""The terms of a sequence that a recurrence and some of its values determine."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from ..arithmetic.rational_functions import RationalFunction
from ..errors import UnsupportedError
from ..rings.elements import Element

# A term as a constant, under the key None, plus multiples of the terms that are still unknown.
_Affine = dict[int | None, Element]
Instance = tuple[Sequence[RationalFunction], Element]

_ZERO = Element.of(0)


class Unrolling:
    """
    Goes through the equations from the lowest given value on, and eliminates as it goes.

    ``instance(n)`` gives the coefficients and the right side at ``n``, or ``None`` if there is no
    equation to heed. So values may have gaps, and an equation that is singular is a condition.
    """

    def __init__(
        self, order: int, given: Mapping[int, Element], instance: Callable[[int], Instance | None]
    ) -> None:
        self._order, self._given, self._instance = order, given, instance
        self._lowest = self._next = min(given)
        self._open: dict[int, _Affine] = {}
        self.values: dict[int, Element] = {}

    def extend(self, last: int) -> dict[int, Element]:
        """The terms that are determined, once those up to ``last`` are taken into account."""
        for point in range(self._next, max(last, *self._given) + 1):
            if point in self._given:
                self.values[point] = self._given[point]
            else:
                self._open[point] = {point: Element.of(1)}
            start, self._next = point - self._order, point + 1
            if start >= self._lowest and (equation := self._instance(start)) is not None:
                self._impose(start, *equation)
        return self.values

    def value(self, point: int) -> Element | None:
        return (self.values if point in self.values else self.extend(point)).get(point)

    def _impose(self, start: int, weights: Sequence[RationalFunction], rhs: Element) -> None:
        total: _Affine = {None: -rhs}
        for place, weight in enumerate(weights, start):
            term = self._open.get(place) or {None: self.values[place]}
            total = _plus(total, term, Element.of(weight))
        if unknowns := [key for key in total if key is not None]:
            self._eliminate(max(unknowns), total)
        elif total and weights[-1]:
            point = start + self._order
            raise UnsupportedError(f"the value at {point} does not satisfy the recurrence")
        elif total:
            raise UnsupportedError(
                f"the values contradict the equation at {start}, which is singular"
            )

    def _eliminate(self, unknown: int, zero: _Affine) -> None:
        scale = -(zero[unknown] ** -1)
        for point, term in list(self._open.items()):
            if unknown in term:
                self._open[point] = term = _plus(term, zero, term[unknown] * scale)
            if term.keys() <= {None}:
                self.values[point] = self._open.pop(point).get(None, _ZERO)

    def window(self, first: int) -> int:
        """The least start from ``first`` on of as many known terms in a row as the order."""
        first = max(first, self._lowest)
        self.extend(max(first, *self._given) + self._order)
        for start in range(first, max(first, self._next)):
            if all(start + i in self.values for i in range(self._order)):
                return start
        raise UnsupportedError(
            f"the values do not determine the sequence: {self._order} independent ones are needed, "
            f"and also those that the recurrence leaves open before {first + self._order}"
        )


def _plus(total: _Affine, term: _Affine, scale: Element) -> _Affine:
    sums = {**total, **{key: total.get(key, _ZERO) + x * scale for key, x in term.items()}}
    return {key: value for key, value in sums.items() if value}
