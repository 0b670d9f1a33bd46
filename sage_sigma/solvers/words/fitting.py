"""The solution of a recurrence that equals a given sequence."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import partial

from sage.symbolic.expression import Expression

from ...answers.closed_form import ClosedForm
from ...answers.recurrence import Recurrence
from ...answers.series import LaurentExpansion
from ...answers.solutions import RecurrenceSolutions
from ...errors import NoClosedFormError, UnsupportedError
from ...notation.construction import add_all
from ...notation.functions import substitute
from ...recurrences.dalembertian import solve
from ...recurrences.fitting import fit
from ...rings.elements import Element
from ...rings.shifts import evaluate, last_integer_pole
from ...translation.parameters import Expansion
from .equation import Equation, SequenceEquation, lag
from .liouvillian import fit_interlaced
from .problem import Problem
from .sequences import ProvedSequence, sequence_conditions

_ROOTS = re.compile(r"complex_root_of|sqrt|\^\(1/")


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


def _solutions(equation: Equation, given: RecurrenceSolutions | None) -> list[Element]:
    """The particular solution and then the homogeneous ones, as elements."""
    if given is None or _ROOTS.search(str(given)):  # to read roots back takes their splitting field
        homogeneous, particular = solve(equation.operator, equation.rhs)
    else:
        homogeneous = [equation.element(solution) for solution in given.homogeneous]
        particular = None if given.particular is None else equation.element(given.particular)
    if particular is None:
        raise _no_match(equation.recurrence)
    return [particular, *homogeneous]


def fit_values(
    equation: Equation, given: Mapping[int, Expression], known: RecurrenceSolutions | None
) -> ClosedForm:
    """The closed form of the sequence with these values; ``known`` saves solving again."""
    if known is not None and "floor(" in str(known):  # interlaced solutions are no elements
        known = None
    try:
        solutions = _solutions(equation, known)
        start, terms = equation.initial_window(given, _first_regular(solutions))
        window = [terms.values[start + i] for i in range(equation.operator.order)]
        expression = equation.write(_fitted(equation, solutions, window, start))
    except NoClosedFormError:
        if (interlaced := fit_interlaced(equation, given)) is None:
            raise
        return interlaced
    source = ProvedSequence(equation.recurrence, given, None, {0: expression})
    conditions = sequence_conditions(equation, expression, min(given), start, terms.value)
    return ClosedForm(expression, conditions, source)


def fit_sum(equation: Equation, problem: Problem, known: RecurrenceSolutions) -> ClosedForm:
    """The closed form of a sum, after it is shown to satisfy the recurrence."""
    recurrence, target, n = equation.recurrence, problem.expression, equation.recurrence.variable
    terms = [c * substitute(target, {n: n + i}) for i, c in enumerate(recurrence.coefficients)]
    if equation.element(add_all(terms) - recurrence.rhs):
        raise UnsupportedError(f"{target} does not satisfy the recurrence")
    solutions, value_at = _solutions(equation, known), partial(equation.value, target)
    start = max(equation.determined_from + lag(equation.operator), _first_regular(solutions))
    window = [value_at(start + i) for i in range(equation.operator.order)]
    solution = equation.write(_fitted(equation, solutions, window, start))
    lowest = -problem.domain.constraints[0].constant
    conditions = sequence_conditions(equation, solution, lowest, start, value_at)
    return ClosedForm(solution, conditions & problem.given, problem)


def expand_solution(
    equation: Equation, given: Mapping[int, Expression], expansion: Expansion
) -> LaurentExpansion:
    """The Laurent expansion of the sequence with these values, which are taken as exact."""
    sequence = SequenceEquation(equation, given, expansion)
    lower, found, answers = dict[int, Element](), dict[int, Expression](), {}
    for order in sequence.orders:
        rhs = sequence.rhs(order, lower)
        homogeneous, particular = solve(sequence.head, rhs)
        if particular is None:
            raise _no_match(equation.recurrence)
        solutions = [particular, *homogeneous]
        window = sequence.window(order, [rhs, *solutions])
        lower[order] = _fitted(equation, solutions, window, sequence.first)
        found[order], values = equation.write(lower[order]), partial(sequence.value, order)
        so_far = Expansion(expansion.symbol, sequence.orders[0], order)
        source = ProvedSequence(equation.recurrence, given, so_far, found)
        conditions = sequence_conditions(equation, found[order], min(given), sequence.first, values)
        answers[order] = ClosedForm(found[order], conditions, source)
    return LaurentExpansion(expansion.symbol, answers)
