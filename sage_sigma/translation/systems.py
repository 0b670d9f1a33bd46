"""A coupled system as rational functions and elements, and its moments as expressions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..arithmetic.flint_types import fmpq
from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import sage_rational
from ..arithmetic.rational_functions import RationalFunction
from ..differential.systems.blocks import coefficient_of
from ..differential.systems.matrices import Matrix
from ..differential.systems.moments import ScaledMoment, taps
from ..differential.systems.orders import remainder
from ..differential.systems.origin import SeriesSystem
from ..errors import UnsupportedError
from ..multisums.definite.closing import OpenSum
from ..multisums.expansion.laurent import mentions
from ..multisums.germs import Germ
from ..multisums.powers import as_coefficient
from ..multisums.regions import Region
from ..notation.construction import add_all
from ..rings.elements import Element
from .workspace import Workspace

Rows = Sequence[Sequence[Expression]]


class GivenValue(NamedTuple):
    """An initial value; one that came as an expansion is unknown from the order ``cut`` on."""

    expression: Expression
    cut: int | None = None


class SystemReader:
    """
    Reads in a workspace; ``region`` collects what that takes for granted.

    Without a symbol to expand in, ``small`` is a slot that nothing depends on.
    """

    def __init__(self, workspace: Workspace, small: Expression | None) -> None:
        self.workspace, self.region = workspace, Region()
        self.small = workspace.reader.generic_slot(SR.symbol() if small is None else small)

    def element(self, expression: Expression, point: int | None = None) -> Element:
        """The formula for large values of the integer variable, or the value at a point."""
        workspace = self.workspace
        chart = workspace.chart if point is None else {workspace.names[0]: Form((), point)}
        try:
            germ: Germ = workspace.evaluator.closed(workspace.reader.read(expression), chart)
        except OpenSum:
            raise UnsupportedError(f"{expression} has no closed form") from None
        if mentions(tuple(workspace.symbols.root_orders), self.small):
            raise UnsupportedError(f"{expression} cannot be expanded in the small parameter")
        self.region.include(germ.region)
        return germ.element

    def matrix(self, rows: Rows, slot: int, point: int | None = None) -> Matrix:
        """A matrix that is rational in the variable in ``slot`` and in the small parameter."""

        def fraction(entry: Expression) -> RationalFunction:
            element, symbols = self.element(entry, point), self.workspace.symbols
            others = (*element.terms, *symbols.root_orders)
            is_moving = any(words or monomial.slots for monomial, words in element.terms)
            if is_moving or mentions(others, slot) or mentions(others, self.small):
                raise UnsupportedError(f"the entry {entry} of the matrix is no rational function")
            return as_coefficient(element, symbols, "an entry of the matrix")

        fractions = ((None if x.is_trivial_zero() else fraction(x) for x in row) for row in rows)
        return [{j: x for j, x in enumerate(row) if x} for row in fractions]

    def value(self, given: GivenValue, name: str) -> Element:
        value = self.element(given.expression)
        if given.cut is None:
            return value
        power = RationalFunction.variable(self.small) ** given.cut
        return value + remainder(name, given.cut) * power


class RationalTable:
    """The outputs of a system over Q, from the moments of its unknowns."""

    def __init__(
        self, system: SeriesSystem, moments: list[ScaledMoment], constants: Sequence[Expression]
    ) -> None:
        self._moments, self._constants = moments, list(constants)
        self._taps = [
            {
                k: [(*key, c.value) for key, c in taps(row, system.slot).items()]
                for k, row in rows.items()
            }
            for rows in system.outputs
        ]

    def orders(self, component: int) -> Sequence[int]:
        return list(self._taps[component])

    def value(self, component: int, order: int, power: int) -> Expression:
        totals = [fmpq(0) for _ in self._constants]
        for back, unknown, weight in self._taps[component].get(order, ()):
            if back <= power:
                numerators, denominator = self._moments[power - back]
                for place, numerator in enumerate(numerators[unknown]):
                    totals[place] += fmpq(numerator, denominator) * weight
        return add_all([sage_rational(x) * c for x, c in zip(totals, self._constants, strict=True)])


class WrittenTable:
    """The outputs of any system, written out at once."""

    def __init__(
        self,
        system: SeriesSystem,
        moments: Iterable[list[Element]],
        count: int,
        workspace: Workspace,
    ) -> None:
        values = [column.__getitem__ for column in zip(*moments, strict=True)]
        self._values: list[dict[int, list[Expression]]] = [{} for _ in system.outputs]
        for written, rows in zip(self._values, system.outputs, strict=True):
            for order, row in rows.items():
                coefficients = map(coefficient_of(row, values, system.slot), range(count))
                written[order] = [workspace.writer.write(x, {}) for x in coefficients]

    def orders(self, component: int) -> Sequence[int]:
        return list(self._values[component])

    def value(self, component: int, order: int, power: int) -> Expression:
        values = self._values[component].get(order)
        return SR.zero() if values is None else values[power]
