"""Answers for the sequence that a recurrence and its values define, and their proofs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sage.symbolic.expression import Expression

from ...answers.conditions import Conditions, from_place
from ...answers.recurrence import Recurrence
from ...answers.sources import Source
from ...arithmetic.linear_forms import Form
from ...errors import UnsupportedError
from ...multisums.expansion.laurent import by_order, expand
from ...multisums.journal import journal
from ...multisums.regions import Region
from ...multisums.steps import RecurrenceStep, require
from ...proofs.certificates import Provable
from ...proofs.text import Paragraph, Teller, sequence_statement, teller_in_words
from ...rings.elements import Element
from ...rings.shifts import evaluate, shift
from ...translation.parameters import Expansion
from ...translation.workspace import Workspace
from ..coverage import around
from .equation import Equation, SequenceEquation, with_equation

_ZERO = Element.of(0)
ValueAt = Callable[[int], Element | None]


@dataclass(frozen=True, eq=False)
class GivenSequence(Source):
    """The sequence that a recurrence and some values define, or one order of its expansion."""

    recurrence: Recurrence
    values: Mapping[int, Expression]
    expansion: Expansion | None = None

    def recurrence_and_values(self) -> tuple[Recurrence, Mapping[int, Expression]] | None:
        return None if self.expansion else (self.recurrence, self.values)

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        def work(equation: Equation) -> Expression:
            workspace = equation.workspace
            if known is not None:
                return workspace.writer.write(equation.value(known, point[0]), {})
            value = equation.unrolling(self.values).value(*point)
            if value is None:
                raise UnsupportedError(f"the values do not determine the term at {point[0]}")
            if self.expansion is not None:
                symbol, order = self.expansion.symbol, self.expansion.highest
                series = expand(value, workspace.reader.generic_slot(symbol), order).element
                value = by_order(series).get(order, _ZERO)
            return workspace.writer.write(value, {})

        return with_equation(self.recurrence, work)


@dataclass(frozen=True, eq=False)
class ProvedSequence(GivenSequence, Provable):
    """``found`` has the expressions that the solver gave, up to the order of the answer."""

    found: dict[int, Expression] = field(default_factory=dict)

    def scope(self) -> tuple[Sequence[Expression], Sequence[Expression]]:
        return [self.recurrence.variable], [*self.recurrence.parts, *self.values.values()]

    def premises(self) -> Conditions | None:
        return None if self.expansion else self.recurrence.provisos_from(min(self.values))

    def prove(self, workspace: Workspace, expression: Expression) -> Conditions:
        """Put each order into its equation, and compare it with its initial values."""
        equation = Equation(self.recurrence, workspace)
        sequence = SequenceEquation(equation, self.values, self.expansion)
        lower, highest = dict[int, Element](), sequence.orders[-1]
        require(set(sequence.orders) <= self.found.keys(), "an order is missing")
        for order in sequence.orders:
            written = expression if order == highest else self.found[order]
            rhs, solution = sequence.rhs(order, lower), equation.element(written, strict=True)
            initial, coefficients = (
                sequence.window(order, [rhs, solution]),
                sequence.head.coefficients,
            )
            step = RecurrenceStep(0, [*coefficients], rhs, sequence.first, initial, solution)
            step.confirm(initial, lambda y, i: shift(y, 0, i), lambda y, x: evaluate(y, 0, x))
            journal.current.note(step, equation)
            lower[order] = solution
        values = partial(sequence.value, highest)
        return sequence_conditions(equation, expression, min(self.values), sequence.first, values)

    def teller(self, workspace: Workspace, place: Any) -> Teller:
        return teller_in_words(workspace.writer, place and workspace.variables)

    def statement(self, expression: Expression) -> Paragraph:
        claim = sequence_statement(self.recurrence, self.values)
        if self.expansion is None:
            return [*claim, "is", (expression,)]
        power = self.expansion.symbol**self.expansion.highest
        reason = "The steps go order by order, the lowest first."
        return [*claim, "has at ", power, " the coefficient", (expression,), reason]


def sequence_conditions(
    equation: Equation, expression: Expression, lowest: int, start: int, values: ValueAt
) -> Conditions:
    """Where an expression holds that is the sequence from ``start`` on."""

    def holds_at(point: int) -> bool:
        return equation.value(expression, point, strict=True) == values(point)

    recurrence, region = equation.recurrence, Region()
    region.require(Form.variable(0) - max(start, equation.first))
    found = around(
        region, holds_at, from_place(recurrence.variable, lowest).domain, equation.workspace
    )
    return found & recurrence.under(equation.needed).provisos_from(lowest)
