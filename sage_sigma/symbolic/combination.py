"""The solution of a recurrence that equals a given sequence."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from sage.symbolic.expression import Expression

from ..arithmetic.linear_forms import Form
from ..arithmetic.rational_functions import RationalFunction
from ..errors import NoClosedFormError, SigmaError, UnsupportedError
from ..multisums.definite_words import OpenSum
from ..multisums.domains import Condition
from ..multisums.laurent import by_order, expand, fraction_taylor, pole_order
from ..multisums.powers import OutsideTheRing
from ..multisums.regions import Region
from ..recurrences.dalembertian import solve
from ..recurrences.fitting import fit
from ..recurrences.operators import Operator
from ..rings.elements import Element
from ..rings.shifts import evaluate, last_integer_pole, shift
from .answers import ClosedForm, LaurentExpansion, Source, Validity
from .construction import add_all
from .equation import Equation, as_values, with_equation
from .functions import substitute
from .parameters import Domain
from .problem import Expansion, Problem
from .recurrence import Recurrence
from .towers.solving import fit_sum_in_tower, fit_values_in_tower
from .workspace import as_expression

_ZERO = Element.of(0)
Values = Callable[[int], Element | None]


@dataclass(frozen=True, eq=False)
class _Table:
    """The sequence that a recurrence and some values define, or one order of its expansion."""

    recurrence: Recurrence
    values: Mapping[int, Expression]
    expansion: Expansion | None = None

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        def work(equation: Equation) -> Expression:
            workspace = equation.workspace
            if known is not None:
                return workspace.writer.write(equation.value(known, point[0]), {})
            value = equation.unroll(self.values, point[0]).get(point[0])
            if value is None:
                raise UnsupportedError(f"the values do not determine the term at {point[0]}")
            if self.expansion is not None:
                symbol, _, order = self.expansion
                series = expand(value, workspace.reader.generic_slot(symbol), order).element
                value = by_order(series).get(order, _ZERO)
            return workspace.writer.write(value, {})

        return with_equation(self.recurrence, work)


def _no_match(recurrence: Recurrence) -> NoClosedFormError:
    message = "no solution in nested sums and products has the values of the sequence"
    return NoClosedFormError(message, recurrence)


def _first_regular(solutions: Sequence[Element]) -> int:
    return max(last_integer_pole(solution, 0) for solution in solutions) + 1


def _fitted(
    equation: Equation, solutions: Sequence[Element], values: Sequence[Element], start: int
) -> Element:
    """The particular solution, which comes first, plus a combination of the others."""
    particular, *homogeneous = solutions
    gaps = [value - evaluate(particular, 0, start + i) for i, value in enumerate(values)]
    combination = fit(homogeneous, gaps, 0, start)
    if combination is None:
        raise _no_match(equation.recurrence)
    return particular + combination


def _answer(
    equation: Equation, solution: Element, lowest: int, start: int, values: Values, source: Source
) -> ClosedForm:
    """The solution, which is the sequence from ``start`` on, with its exceptions below that."""
    expression, recurrence = equation.write(solution), equation.recurrence
    exceptions = []
    for point in range(lowest, max(start, equation.first)):
        try:
            holds = equation.value(expression, point, strict=True) == values(point)
        except (SigmaError, OpenSum):
            holds = False
        if not holds:
            exceptions.append([Condition(Form((1,), -point), "==")])
    domain = Domain((recurrence.variable,), (Form((1,), -lowest),))
    caveats = ["the recurrence was guessed, not proved"] if recurrence.guessed else []
    return ClosedForm(
        expression, Validity(domain, exceptions), source, recurrence.assumptions, caveats
    )


def _solutions(equation: Equation, given: Any) -> list[Element]:
    """The particular solution and then the homogeneous ones, as elements."""
    if given is None:
        homogeneous, particular = solve(equation.operator, equation.rhs)
    else:
        homogeneous = [equation.element(solution) for solution in given.homogeneous]
        particular = None if given.particular is None else equation.element(given.particular)
    if particular is None:
        raise _no_match(equation.recurrence)
    return [particular, *homogeneous]


def fit_values(
    recurrence: Recurrence, given: Mapping[int, Expression], known: Any = None
) -> ClosedForm:
    """The closed form of the sequence with these values; ``known`` saves solving again."""

    def work(equation: Equation) -> ClosedForm:
        solutions = _solutions(equation, known)
        start, values = equation.initial_window(given, _first_regular(solutions))
        window = [values[start + i] for i in range(equation.operator.order)]
        solution = _fitted(equation, solutions, window, start)
        return _answer(equation, solution, min(given), start, values.get, _Table(recurrence, given))

    with suppress(OutsideTheRing):
        return with_equation(recurrence, work, list(given.values()))
    return fit_values_in_tower(recurrence, given)


def _fit_sum(known: Any, target: Expression) -> ClosedForm:
    recurrence, n = known.recurrence, known.recurrence.variable
    terms = [c * substitute(target, {n: n + i}) for i, c in enumerate(recurrence.coefficients)]

    def work(equation: Equation) -> ClosedForm:
        if equation.element(add_all(terms) - recurrence.rhs):
            raise UnsupportedError(f"{target} does not satisfy the recurrence")
        solutions = _solutions(equation, known)
        start = max(equation.determined_from, _first_regular(solutions))
        window = [equation.value(target, start + i) for i in range(equation.operator.order)]
        solution = _fitted(equation, solutions, window, start)
        source = Problem(target, Domain((n,), (Form((1,)),)))
        return _answer(equation, solution, 0, start, lambda i: equation.value(target, i), source)

    with suppress(OutsideTheRing):
        return with_equation(recurrence, work, [target])
    return fit_sum_in_tower(recurrence, target)


def find_linear_combination(solutions: Any, target: Any) -> ClosedForm:
    """
    The combination of a recurrence's solutions that equals a sequence.

    ``solutions`` comes from ``solve_recurrence``. ``target`` is a sum, which is first proved to
    satisfy the recurrence, or ``{n: value}`` with enough values to determine the sequence.

    EXAMPLES::

        sage: n, k = var('n k')
        sage: total = Sum(binomial(n, k)*S(1, k), k, 0, n)
        sage: solutions = solve_recurrence(generate_recurrence(total, n))
        sage: find_linear_combination(solutions, total)
        2^n*(S(1, n) - S((1,), (1/2,), n))
        sage: find_linear_combination(solutions, {0: 1, 1: 3})
        2^n*(S(1, n) - S((1,), (1/2,), n) + 1)
    """
    if not hasattr(solutions, "homogeneous"):
        raise UnsupportedError("the first argument must come from solve_recurrence")
    if isinstance(target, Mapping | list | tuple):
        return fit_values(solutions.recurrence, as_values(target), solutions)
    return _fit_sum(solutions, as_expression(target))


class _SeriesSolver:
    """
    With ``L = sum(ep^j * L[j])``, the coefficient ``A[t]`` of a solution satisfies
    ``L[0](A[t]) = rhs[t] - sum(L[j](A[t - j]) for j >= 1)``.
    """

    def __init__(
        self, equation: Equation, given: Mapping[int, Expression], expansion: Expansion
    ) -> None:
        self.equation, self.given, self.expansion = equation, given, expansion
        self.slot = slot = equation.workspace.reader.generic_slot(expansion.symbol)
        coefficients = equation.operator.coefficients
        scale = RationalFunction.variable(slot) ** max(
            pole_order(c, slot) for c in coefficients if c
        )
        self.coefficients = [c * scale for c in coefficients]
        rhs = expand(equation.rhs * scale, slot, expansion.highest)
        self.rhs, region = by_order(rhs.element), Region(rhs.region)
        heads = [fraction_taylor(c, slot, 1)[0] for c in self.coefficients]
        if not heads[-1]:
            raise UnsupportedError("the leading coefficient vanishes where the expansion is taken")
        region.require_nonzero(heads[-1].factored()[1])
        for coefficient in self.coefficients:
            region.include(expand(Element.of(coefficient), slot, 0).region)
        self.head = Operator(heads, 0)
        self.start, self.values = equation.initial_window(given, region.least(0))

    def _value(self, order: int, point: int) -> Element | None:
        if point not in self.values:
            self.values = self.equation.unroll(self.given, point)
        if point not in self.values:
            return None
        return by_order(expand(self.values[point], self.slot, order).element).get(order, _ZERO)

    def solve(self) -> LaurentExpansion:
        symbol, lowest, highest = self.expansion
        window = range(self.start + self.head.order)
        values = [self.values[point] for point in window if point in self.values]
        poles = [order for v in values for order in by_order(expand(v, self.slot, lowest).element)]
        lowest = min([lowest, *self.rhs, *poles])
        layers = [fraction_taylor(c, self.slot, highest - lowest + 1) for c in self.coefficients]
        found: dict[int, Element] = {}
        answers = {}
        for order in range(lowest, highest + 1):
            rhs = self.rhs.get(order, _ZERO)
            for earlier, solution in found.items():
                for step, layer in enumerate(layers):
                    rhs -= shift(solution, 0, step) * layer[order - earlier]
            found[order] = self._coefficient(order, rhs)
            source = _Table(self.equation.recurrence, self.given, Expansion(symbol, order, order))
            answers[order] = _answer(
                self.equation,
                found[order],
                min(self.given),
                self.start,
                partial(self._value, order),
                source,
            )
        return LaurentExpansion(symbol, answers)

    def _coefficient(self, order: int, rhs: Element) -> Element:
        homogeneous, particular = solve(self.head, rhs)
        if particular is None:
            raise _no_match(self.equation.recurrence)
        solutions = [particular, *homogeneous]
        self.start = max(self.start, _first_regular([rhs, *solutions]))
        window = [self._value(order, self.start + i) for i in range(self.head.order)]
        return _fitted(self.equation, solutions, [v for v in window if v is not None], self.start)


def expand_solution(
    recurrence: Recurrence, given: Mapping[int, Expression], expansion: Expansion
) -> LaurentExpansion:
    """The Laurent expansion of the sequence with these values, which are taken as exact."""
    return with_equation(
        recurrence,
        lambda equation: _SeriesSolver(equation, given, expansion).solve(),
        [*given.values(), expansion.symbol],
    )
