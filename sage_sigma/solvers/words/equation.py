"""A recurrence as an operator and an element, and the values that it determines."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import TypeVar

from sage.symbolic.expression import Expression

from ...answers.conditions import Conditions
from ...answers.recurrence import Recurrence
from ...answers.remarks import remarks_of
from ...arithmetic.flint_types import fmpq, fmpz
from ...arithmetic.linear_forms import Form, NeedsResidues
from ...arithmetic.modular import univariate
from ...arithmetic.number_field import active
from ...arithmetic.rational_functions import ONE, RationalFunction, common_denominator
from ...errors import PoleError, UnsupportedError, VerificationError
from ...multisums.definite.closing import OpenSum
from ...multisums.expansion.laurent import by_order, expand, fraction_taylor, mentions, pole_order
from ...multisums.germs import Germ
from ...multisums.powers import OutsideTheRing, as_coefficient
from ...multisums.regions import Region
from ...notation.construction import as_rational
from ...recurrences.operators import Operator
from ...rings.elements import Element
from ...rings.shifts import evaluate, last_integer_pole, shift
from ...translation.parameters import Expansion
from ...translation.workspace import Workspace, in_workspace
from ..unrolling import Instance, Unrolling

Result = TypeVar("Result")
_ZERO = Element.of(0)
_LONG_TABLE = 30


def _as_number(value: Expression) -> fmpq | None:
    number = as_rational(value)
    return None if number is None else fmpq(int(number.numerator()), int(number.denominator()))


def lag(operator: Operator) -> int:
    """How many of the first terms of a sequence the operator never sees."""
    return next(i for i, coefficient in enumerate(operator.coefficients) if coefficient)


def settled_from(operator: Operator) -> int:
    """From where on each equation gives the next term, and also the earliest one in it."""
    region = Region()
    for coefficient in (operator.coefficients[lag(operator)], operator.coefficients[-1]):
        region.require_nonzero(coefficient.factored()[1])
    return region.least(0)


class Equation:
    """A recurrence inside a workspace; both sides are defined from ``first`` on."""

    def __init__(self, recurrence: Recurrence, workspace: Workspace) -> None:
        self.recurrence, self.workspace = recurrence, workspace
        self.first, self._needed = recurrence.valid_from, Region()
        try:
            parts = [self.element(c) for c in recurrence.parts]
        except NeedsResidues as signal:
            if signal.modulus != 2:
                raise
            raise OutsideTheRing("the recurrence has another form for each parity") from None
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
        return self._noted(germ)

    def _noted(self, germ: Germ) -> Element:
        self._needed.assumptions.update(germ.region.assumptions)
        return germ.element

    @property
    def needed(self) -> Conditions:
        """What the infinite sums that were read so far ask of the generic symbols."""
        return remarks_of(self._needed, self.workspace.writer, self.workspace.variables)

    def write(self, element: Element) -> Expression:
        expression = self.workspace.writer.write(element, self.workspace.variables)
        if self.element(expression, strict=True) != element:
            raise VerificationError("a solution changed when it was written out")
        return expression

    def value(self, expression: Expression, point: int, strict: bool = False) -> Element:
        workspace = self.workspace
        evaluator = workspace.strict if strict else workspace.evaluator
        chart = {workspace.names[0]: Form((), point)}
        return self._noted(evaluator.closed(workspace.reader.read(expression), chart))

    @property
    def determined_from(self) -> int:
        return max(self.first, settled_from(self.operator))

    def _instance(self, start: int) -> Instance | None:
        """The equation at an integer, if it is stated and defined there."""
        if start < self.recurrence.valid_from:
            return None
        try:
            if start >= self.first:
                weights = [c.substitute(0, ONE * start) for c in self.operator.coefficients]
                return weights, evaluate(self.rhs, 0, start)
            *parts, rhs = [self.value(part, start) for part in self.recurrence.parts]
        except PoleError:
            return None
        weights = [as_coefficient(c, self.workspace.symbols, "a coefficient") for c in parts]
        if any(weights[self.operator.order + 1 :]):  # a coefficient that is zero for large n only
            return None
        return weights[: self.operator.order + 1], rhs

    def _confirmed(self, numbers: Mapping[int, fmpq]) -> set[int]:
        """The points whose values follow from those before; in integers, long tables are quick."""
        order, rhs = self.operator.order, self.rhs.as_rational()
        if rhs is None or len(numbers) < _LONG_TABLE or active.field.modulus is not None:
            return set()
        fractions = [*self.operator.coefficients, rhs]
        if any(fraction.slots - {0} for fraction in fractions):
            return set()
        poles = RationalFunction.of_factors(common_denominator(fractions))
        *weights, side = (univariate((fraction * poles).numerator, 0) for fraction in fractions)
        scale = reduce(fmpz.lcm, (number.q for number in numbers.values()))
        whole = {point: number.p * (scale // number.q) for point, number in numbers.items()}
        return {
            n + order
            for n in whole
            if n >= self.first
            and all(n + i in whole for i in range(order + 1))
            and sum(c(n) * whole[n + i] for i, c in enumerate(weights)) == side(n) * scale
        }

    def unrolling(self, given: Mapping[int, Expression]) -> Unrolling:
        """The given values, which it checks, and those that follow from them."""
        numbers = {p: x for p, y in given.items() if (x := _as_number(y)) is not None}
        confirmed, order = self._confirmed(numbers), self.operator.order
        values = {
            point: Element.of(numbers[point]) if point in numbers else self.value(value, point)
            for point, value in given.items()
        }
        return Unrolling(
            order,
            values,
            lambda start: None if start + order in confirmed else self._instance(start),
        )

    def initial_window(self, given: Mapping[int, Expression], first: int) -> tuple[int, Unrolling]:
        """A start from ``first`` on at which the values determine the sequence, and the values."""
        terms, first = self.unrolling(given), max(first, self.determined_from, min(given))
        return terms.window(first + lag(self.operator)), terms


class SequenceEquation:
    """
    The equations for the sequence with ``given`` values, or for the orders of its expansion.

    With ``L = sum(ep^j * L[j])``, the coefficient ``A[t]`` of a solution satisfies
    ``head(A[t]) = rhs[t] - sum(L[j](A[t - j]) for j >= 1)``, where ``head = L[0]``. Without an
    expansion all is at order 0. Each equation determines its next value from ``first`` on.
    """

    def __init__(
        self, equation: Equation, given: Mapping[int, Expression], expansion: Expansion | None
    ) -> None:
        self.equation, self.given = equation, given
        self._slot: int | None = None
        self.head, self._rhs, self.orders = equation.operator, {0: equation.rhs}, range(1)
        self._layers: list[Sequence[RationalFunction]] = []
        if expansion is None:
            self.first, self._terms = equation.initial_window(given, 0)
        else:
            self._expand(expansion)

    def _expand(self, expansion: Expansion) -> None:
        equation, (symbol, lowest, highest) = self.equation, expansion[:3]
        self._slot = slot = equation.workspace.reader.generic_slot(symbol)
        if mentions(tuple(equation.workspace.symbols.root_orders), slot):
            raise UnsupportedError("a coefficient is not rational in the expansion parameter")
        pole = max(pole_order(c, slot) for c in equation.operator.coefficients if c)
        scale = RationalFunction.variable(slot) ** pole
        coefficients = [c * scale for c in equation.operator.coefficients]
        rhs = expand(equation.rhs * scale, slot, highest)
        self._rhs, region = by_order(rhs.element), Region(rhs.region)
        heads = [fraction_taylor(c, slot, 1)[0] for c in coefficients]
        if not heads[-1]:
            raise UnsupportedError("the leading coefficient vanishes where the expansion is taken")
        for coefficient in coefficients:
            region.include(expand(Element.of(coefficient), slot, 0).region)
        self.head = Operator(heads, 0)
        self.first, self._terms = equation.initial_window(
            self.given, max(region.least(0), settled_from(self.head))
        )
        values = [
            y for point, y in self._terms.values.items() if point < self.first + self.head.order
        ]
        poles = [order for y in values for order in by_order(expand(y, slot, lowest).element)]
        self.orders = range(min([lowest, *self._rhs, *poles]), highest + 1)
        self._layers = [fraction_taylor(c, slot, len(self.orders)) for c in coefficients]

    def rhs(self, order: int, lower: Mapping[int, Element]) -> Element:
        """The right side for one order, from the solutions of the ``lower`` ones."""
        rhs = self._rhs.get(order, _ZERO)
        for earlier, solution in lower.items():
            for step, layer in enumerate(self._layers):
                rhs -= shift(solution, 0, step) * layer[order - earlier]
        return rhs

    def value(self, order: int, point: int) -> Element | None:
        value = self._terms.value(point)
        if value is None or self._slot is None:
            return value
        return by_order(expand(value, self._slot, order).element).get(order, _ZERO)

    def window(self, order: int, solutions: Sequence[Element]) -> list[Element]:
        """The values from ``first`` on, after that has moved past the poles of the solutions."""
        poles = (last_integer_pole(solution, 0) for solution in solutions)
        self.first = max(self.first, self.equation.first, *(pole + 1 for pole in poles))
        self.first += lag(self.head) if self._slot is not None else 0  # each order begins later
        values = (self.value(order, self.first + i) for i in range(self.head.order))
        return [value for value in values if value is not None]


def with_equation(
    recurrence: Recurrence, work: Callable[[Equation], Result], others: Sequence[Expression] = ()
) -> Result:
    """Call ``work(equation)`` in a workspace of its own."""
    inputs = [*recurrence.parts, *others]
    return in_workspace(
        lambda workspace: work(Equation(recurrence, workspace)), [recurrence.variable], inputs, True
    )
