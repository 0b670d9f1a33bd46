"""A recurrence as an operator and an element, and the values that it determines."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from sage.symbolic.expression import Expression

from ..arithmetic.linear_forms import Form
from ..arithmetic.rational_functions import ONE
from ..errors import PoleError, UnsupportedError, VerificationError
from ..multisums.definite_words import OpenSum
from ..multisums.powers import as_coefficient
from ..multisums.regions import Region
from ..recurrences.operators import Operator
from ..rings.elements import Element
from ..rings.shifts import evaluate
from .construction import as_integer
from .recurrence import Recurrence
from .workspace import Workspace, as_expression, in_workspace

Result = TypeVar("Result")


class Equation:
    """A recurrence inside a workspace; both sides are defined from ``first`` on."""

    def __init__(self, recurrence: Recurrence, workspace: Workspace) -> None:
        self.recurrence, self.workspace = recurrence, workspace
        self.first = recurrence.valid_from
        parts = [self.element(c) for c in (*recurrence.coefficients, recurrence.rhs)]
        fractions = [as_coefficient(c, workspace.symbols, "a coefficient") for c in parts[:-1]]
        while fractions and not fractions[-1]:
            fractions.pop()
        if not fractions:
            raise UnsupportedError("all coefficients of the recurrence are zero")
        self.operator, self.rhs = Operator(fractions, 0), parts[-1]

    def element(self, expression: Expression, strict: bool = False) -> Element:
        """An expression as an element; ``first`` moves on to where the two agree."""
        workspace = self.workspace
        try:
            evaluator = workspace.strict if strict else workspace.evaluator
            germ = evaluator.closed(workspace.reader.read(expression), workspace.chart)
        except OpenSum:
            raise UnsupportedError(f"{expression} has no closed form") from None
        self.first = max(self.first, germ.region.least(0))
        return germ.element

    def write(self, element: Element) -> Expression:
        expression = self.workspace.writer.write(element, self.workspace.variables)
        if self.element(expression, strict=True) != element:
            raise VerificationError("a solution changed when it was written out")
        return expression

    def value(self, expression: Expression, point: int, strict: bool = False) -> Element:
        workspace = self.workspace
        evaluator = workspace.strict if strict else workspace.evaluator
        chart = {workspace.names[0]: Form((), point)}
        return evaluator.closed(workspace.reader.read(expression), chart).element

    @property
    def determined_from(self) -> int:
        """From where on the recurrence gives each next value."""
        region = Region()
        region.require_nonzero(self.operator.coefficients[-1].factored()[1])
        return max(self.first, region.least(0))

    def next_value(self, values: Mapping[int, Element], point: int) -> Element | None:
        """The value at ``point`` as the recurrence gives it, if it does."""
        start = point - self.operator.order
        if start < self.recurrence.valid_from or any(i not in values for i in range(start, point)):
            return None
        try:
            if start >= self.first:
                weights = [c.substitute(0, ONE * start) for c in self.operator.coefficients]
                rhs = evaluate(self.rhs, 0, start)
            else:
                parts = [self.value(c, start) for c in self.recurrence.coefficients]
                weights = [
                    as_coefficient(c, self.workspace.symbols, "a coefficient") for c in parts
                ]
                rhs = self.value(self.recurrence.rhs, start)
        except PoleError:
            return None
        *lower, leading = weights[: self.operator.order + 1]
        if not leading:
            return None
        known = Element.sum(values[start + i] * weight for i, weight in enumerate(lower))
        return (rhs - known) * leading.inverse()

    def unroll(self, given: Mapping[int, Expression], last: int) -> dict[int, Element]:
        """The given values, checked, and those that follow from them up to ``last``."""
        values: dict[int, Element] = {}
        for point in range(min(given), max(last, *given) + 1):
            value = self.next_value(values, point)
            if point in given:
                stated = self.value(given[point], point)
                if value is not None and value != stated:
                    raise UnsupportedError(f"the value at {point} does not satisfy the recurrence")
                value = stated
            if value is not None:
                values[point] = value
        return values

    def initial_window(
        self, given: Mapping[int, Expression], first: int
    ) -> tuple[int, dict[int, Element]]:
        """A start from ``first`` on at which the values determine the sequence, and all values."""
        order = self.operator.order
        first = max(first, self.determined_from, min(given))
        values = self.unroll(given, max(first, *given) + order)
        for start in range(first, max(values) + 2):
            if all(start + i in values for i in range(order)):
                return start, values
        raise UnsupportedError(
            f"the values do not determine the sequence: {order} consecutive ones are needed, "
            f"and also those that the recurrence leaves open before {first + order}"
        )


def as_recurrence(rec: Any) -> Recurrence:
    return rec if isinstance(rec, Recurrence) else Recurrence(rec)


def with_equation(
    recurrence: Recurrence, work: Callable[[Equation], Result], others: Sequence[Expression] = ()
) -> Result:
    """Call ``work(equation)`` in a workspace of its own."""
    inputs = [*recurrence.coefficients, recurrence.rhs, *others]
    return in_workspace(
        lambda workspace: work(Equation(recurrence, workspace)), [recurrence.variable], inputs, True
    )


def as_values(values: Any) -> dict[int, Expression]:
    """A mapping from integers to expressions; a list counts from 0."""
    pairs = values.items() if isinstance(values, Mapping) else enumerate(values)
    table = {as_integer(as_expression(point)): as_expression(value) for point, value in pairs}
    if not table or None in table:
        raise UnsupportedError("values must be given as {integer: value}")
    return {point: value for point, value in table.items() if point is not None}
