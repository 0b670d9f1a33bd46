"""Many coefficients of a power series, which become expressions only when they are asked for."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression

from ..errors import UnsupportedError
from ..notation.saving import KeepsHeldForms
from .closed_form import ClosedForm
from .conditions import Conditions
from .series import LaurentExpansion
from .sources import Source


class CoefficientTable(Protocol):
    def orders(self, component: int) -> Sequence[int]:
        """The orders in the small parameter that may differ from zero."""

    def value(self, component: int, order: int, power: int) -> Expression: ...


@dataclass(frozen=True, eq=False)
class ExactValue(Source):
    value: Expression

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        return self.value


class SeriesCoefficients(KeepsHeldForms, SageObject):
    """
    The first coefficients of one component; item ``i`` belongs to ``x^i``.

    It is a ``LaurentExpansion``, or a ``ClosedForm`` if nothing was expanded.

    EXAMPLES::

        sage: x, ep = var('x ep')
        sage: [f] = series_coefficients([[ep/(1 - x)]], x, 5, [1], (ep, 0, 2))
        sage: f, f[3]
        (5 coefficients up to ep^2, (0) + (1/3)*ep + (1/2)*ep^2 + O(ep^3))
    """

    def __init__(
        self,
        table: CoefficientTable,
        component: int,
        count: int,
        expansion: tuple[Expression, int, int] | None,
        conditions: Conditions,
    ) -> None:
        self._table, self._component, self._count = table, component, count
        self._expansion, self.conditions = expansion, conditions

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Any]:
        return (self[power] for power in range(self._count))

    def __getitem__(self, place: Any) -> Any:
        if isinstance(place, slice):
            return [self[power] for power in range(self._count)[place]]
        power = range(self._count)[operator.index(place)]
        if self._expansion is None:
            return self._answer(0, power)
        symbol, lowest, highest = self._expansion
        poles = (k for k in self._table.orders(self._component) if k < lowest)
        present = [k for k in poles if not self._answer(k, power).expression.is_trivial_zero()]
        orders = range(min(present, default=lowest), highest + 1)
        return LaurentExpansion(symbol, {k: self._answer(k, power) for k in orders})

    def _answer(self, order: int, power: int) -> ClosedForm:
        value = self._table.value(self._component, order, power)
        return ClosedForm(value, self.conditions, ExactValue(value))

    def order(self, order: int = 0) -> list[Expression]:
        """
        All coefficients at one order of the expansion, as ``guess_recurrence`` takes them.

        EXAMPLES::

            sage: x, n, ep = var('x n ep')
            sage: [f] = series_coefficients([[ep/(1 - x)]], x, 30, [1], (ep, 0, 1))
            sage: f.order(1)[:4]
            [0, 1, 1/2, 1/3]
            sage: guess_recurrence(f.order(1)[1:], n, start=1)
            -n*A(n) + (n + 1)*A(n + 1) == 0 for n >= 1 (guessed, not proved)
        """
        highest = self._expansion[2] if self._expansion else 0
        if order > highest:
            raise UnsupportedError(f"the orders end at {highest}; order {order} was not computed")
        return [self._table.value(self._component, int(order), i) for i in range(self._count)]

    def _repr_(self) -> str:
        orders = f" up to {self._expansion[0]}^{self._expansion[2]}" if self._expansion else ""
        return f"{self._count} coefficients{orders}{self.conditions.remarks(str, str)}"
