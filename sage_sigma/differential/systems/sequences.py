"""Sequences in closed form, the operations on their power series, and scalar recurrences."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...arithmetic.residues import linear_pole_parts
from ...multisums.regions import Region
from ...polylogs.hyperlogarithms import linear_root
from ...recurrences.dalembertian import solve
from ...recurrences.fitting import fit
from ...recurrences.operators import Operator
from ...rings.elements import Accumulator, Element, antidifference
from ...rings.products import Term, power
from ...rings.shifts import evaluate, last_integer_pole, shift

_ZERO = Element.of(0)
_N = RationalFunction.variable(0)
ValueAt = Callable[[int], Element]


class ClosedSequence:
    """
    ``element`` from ``first >= 0`` on, and before that ``head``, or zero where that has no value.

    The variable of the element is in slot 0. As a series, it is the sum of ``self[n]*x^n``.
    """

    def __init__(self, element: Element, first: int, head: Mapping[int, Element]) -> None:
        self.element, self.first = element, first
        self.head = {n: value for n, value in head.items() if value and n < first}
        self._values: dict[int, Element] = {}

    @staticmethod
    def of(element: Element, first: int, values: ValueAt, lowest: int = 0) -> ClosedSequence:
        """The sequence with these values from ``lowest`` on, until the element takes over."""
        first = max(first, last_integer_pole(element, 0) + 1)
        return ClosedSequence(element, first, {n: values(n) for n in range(lowest, first)})

    def __getitem__(self, n: int) -> Element:
        if n < self.first:
            return self.head.get(n, _ZERO)
        if n not in self._values:
            self._values[n] = evaluate(self.element, 0, n)
        return self._values[n]

    @property
    def lowest(self) -> int:
        return min(self.head, default=self.first)

    def trimmed(self) -> ClosedSequence:
        """The same sequence with the least ``first``."""
        first, pole = self.first, last_integer_pole(self.element, 0)
        while first > pole + 1 and evaluate(self.element, 0, first - 1) == self[first - 1]:
            first -= 1
        return ClosedSequence(self.element, first, self.head)

    @staticmethod
    def combination(multiples: Iterable[tuple[RationalFunction, ClosedSequence]]) -> ClosedSequence:
        """A combination whose coefficients are constants, or have no pole where they are used."""
        parts, total = list(multiples), Accumulator()
        for factor, part in parts:
            total.add(part.element, Term(factor))

        def value(n: int) -> Element:
            return Element.sum(x * c.substitute(0, ONE * n) for c, part in parts if (x := part[n]))

        first = max((part.first for _, part in parts), default=0)
        lowest = min((part.lowest for _, part in parts), default=0)
        return ClosedSequence.of(total.result(), first, value, lowest)

    def delayed(self, steps: int) -> ClosedSequence:
        """The series times ``x^steps``."""
        if not steps:
            return self
        element = shift(self.element, 0, -steps)
        return ClosedSequence.of(
            element, self.first + steps, lambda n: self[n - steps], self.lowest + steps
        )

    def derivative(self) -> ClosedSequence:
        return ClosedSequence.combination([(_N, self)]).delayed(-1)

    def integral(self, constant: Element) -> ClosedSequence:
        """The primitive with this constant term, of a series without a residue."""
        moved = self.delayed(1)

        def value(n: int) -> Element:
            return moved[n] * (ONE / n) if n else constant

        return ClosedSequence.of(
            moved.element * _N.inverse(), moved.first, value, min(moved.lowest, 0)
        )

    def accumulated(self, ratio: RationalFunction) -> ClosedSequence:
        """The series over ``1 - ratio*x``."""
        geometric = power(ratio, Form.variable(0))
        primitive = antidifference(self.element * geometric**-1, 0) * geometric
        first = max(self.first - 1, last_integer_pole(primitive, 0) + 1)
        values, total = {}, _ZERO
        for n in range(self.lowest, first + 1):
            values[n] = total = total * ratio + self[n]
        constant = (total - evaluate(primitive, 0, first)) * ratio**-first
        return ClosedSequence(primitive + constant * geometric, first, values)

    @staticmethod
    def series_sum(
        multiples: Mapping[ClosedSequence, RationalFunction], slot: int
    ) -> ClosedSequence:
        """A combination of series with rational functions of the variable in ``slot``."""
        Parts = dict[int, list[tuple[RationalFunction, ClosedSequence]]]
        powers: Parts = defaultdict(list)
        poles: dict[RationalFunction, Parts] = defaultdict(lambda: defaultdict(list))
        for series, fraction in multiples.items():
            if not series.element and not series.head:
                continue
            roots = {f: linear_root(f, slot) for f in fraction.denominator if slot in f.slots}
            parts, polynomial = linear_pole_parts(fraction, slot)
            for degree, coefficient in enumerate(polynomial.coefficients(slot)):
                powers[degree].append((coefficient, series))
            for pole, coefficient in parts:
                [(factor, order)] = pole.denominator.items()
                if roots[factor]:
                    scale = coefficient * pole.substitute(slot, ZERO)
                    poles[roots[factor].inverse()][order].append((scale, series))
                else:
                    powers[-order].append((coefficient, series))
        totals = [ClosedSequence.combination(part).delayed(k) for k, part in powers.items()]
        for ratio, orders in poles.items():
            carried: list[tuple[RationalFunction, ClosedSequence]] = []
            for order in range(max(orders), 0, -1):  # Horner's rule, for one sum per order
                inner = ClosedSequence.combination([*carried, *orders[order]])
                carried = [(ONE, inner.accumulated(ratio))]
            totals.append(carried[0][1])
        return ClosedSequence.combination((ONE, total) for total in totals).trimmed()


class ScalarRecurrence(NamedTuple):
    """The operator maps a sequence to ``rhs`` from ``first`` on."""

    operator: Operator
    rhs: Element
    first: int


class OpenBlock(Exception):
    """
    The unknown with the number ``unknown`` was not solved for.

    It has no closed form if its ``recurrence`` is given. ``differential`` has the coefficients of
    its scalar differential operator, if it has one.
    """

    def __init__(self, recurrence: ScalarRecurrence | None) -> None:
        super().__init__()
        self.recurrence, self.unknown = recurrence, 0
        self.differential: list[RationalFunction] = []


def solve_scalar(operator: Operator, rhs: Element, first: int, values: ValueAt) -> ClosedSequence:
    """The sequence with these values, which the operator maps to ``rhs`` from ``first`` on."""
    region = Region()
    region.require_nonzero(operator.coefficients[-1].factored()[1])
    start = max(first, region.least(0), last_integer_pole(rhs, 0) + 1)
    if not rhs and not any(values(start + i) for i in range(operator.order)):
        return ClosedSequence.of(_ZERO, start, values).trimmed()
    homogeneous, particular = solve(operator, rhs)
    if particular is not None:
        start = max(start, *(last_integer_pole(y, 0) + 1 for y in (particular, *homogeneous)))
        window = range(start, start + operator.order)
        gaps = [values(n) - evaluate(particular, 0, n) for n in window]
        if (rest := fit(homogeneous, gaps, 0, start)) is not None:
            return ClosedSequence.of(particular + rest, start, values).trimmed()
    raise OpenBlock(ScalarRecurrence(operator, rhs, first))
