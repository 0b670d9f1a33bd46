"""The solution of a recurrence that equals a given sequence."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from sage.symbolic.expression import Expression

from ..answers.closed_form import ClosedForm
from ..answers.recurrence import Recurrence
from ..answers.series import LaurentExpansion
from ..arithmetic.linear_forms import Form
from ..errors import NoClosedFormError, UnsupportedError
from ..multisums.powers import OutsideTheRing
from ..notation.construction import add_all
from ..notation.functions import substitute
from ..recurrences.dalembertian import solve
from ..recurrences.fitting import fit
from ..rings.elements import Element
from ..rings.shifts import evaluate, last_integer_pole
from ..solvers.towers.solving import fit_sum_in_tower, fit_values_in_tower
from ..solvers.words.equation import Equation, SequenceEquation, as_values, with_equation
from ..solvers.words.liouvillian import fit_interlaced
from ..solvers.words.problem import Expansion, Problem
from ..solvers.words.sequences import ProvedSequence, sequence_answer
from ..translation.parameters import Domain
from ..translation.workspace import as_expression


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
        expression = equation.write(_fitted(equation, solutions, window, start))
        source = ProvedSequence(recurrence, given, None, {0: expression})
        return sequence_answer(equation, expression, min(given), start, values.get, source)

    if known is not None and "floor(" in str(known):  # interlaced solutions are no elements
        known = None
    try:
        with suppress(OutsideTheRing):
            return with_equation(recurrence, work, list(given.values()))
    except NoClosedFormError as failure:
        return fit_interlaced(recurrence, given, failure)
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
        solution = equation.write(_fitted(equation, solutions, window, start))
        source = Problem(target, Domain((n,), (Form((1,)),)))
        return sequence_answer(
            equation, solution, 0, start, lambda i: equation.value(target, i), source
        )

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


def expand_solution(
    recurrence: Recurrence, given: Mapping[int, Expression], expansion: Expansion
) -> LaurentExpansion:
    """The Laurent expansion of the sequence with these values, which are taken as exact."""

    def work(equation: Equation) -> LaurentExpansion:
        sequence = SequenceEquation(equation, given, expansion)
        lower, found, answers = dict[int, Element](), dict[int, Expression](), {}
        for order in sequence.orders:
            rhs = sequence.rhs(order, lower)
            homogeneous, particular = solve(sequence.head, rhs)
            if particular is None:
                raise _no_match(recurrence)
            solutions = [particular, *homogeneous]
            window = sequence.window(order, [rhs, *solutions])
            lower[order] = _fitted(equation, solutions, window, sequence.first)
            found[order] = equation.write(lower[order])
            so_far = Expansion(expansion.symbol, sequence.orders[0], order)
            source = ProvedSequence(recurrence, given, so_far, found)
            values = partial(sequence.value, order)
            answers[order] = sequence_answer(
                equation, found[order], min(given), sequence.first, values, source
            )
        return LaurentExpansion(expansion.symbol, answers)

    return with_equation(recurrence, work, [*given.values(), expansion.symbol])
