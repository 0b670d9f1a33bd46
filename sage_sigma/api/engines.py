"""
The way through a call: which engine takes it, and when it starts again.

Every question goes to the ring of words first. The work there may end with a signal:

====================  ====================================  ================================
signal                cause                                 what follows
====================  ====================================  ================================
``NewSymbol``         a constant such as ``pi`` is a base   again, with a slot for it
``FieldTooSmall``     an algebraic number is needed         again, in a larger number field
``NewVariable``       the root of a symbol is needed        again, with the root as a symbol
``OutsideTheRing``    a sum or product is inverted          the towers take the question
====================  ====================================  ================================

``in_workspace`` serves the first two, for the towers too, and ``_route`` the others. Before any
of this, an integral becomes a multi-sum, and a far offset in a sum becomes a parameter. After it, a
domain with upper bounds gets another formula if that for large parameters fails there.
Where a route would need a splitting field, ``_or_over_roots`` tries a sum over conjugate roots.

A multiple series that is refused, or summed on a part of its region only, is tried in other orders.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from typing import TypeVar

from sage.symbolic.expression import Expression

from ..answers.closed_form import ClosedForm
from ..answers.derived import DerivedSource
from ..answers.recurrence import Recurrence
from ..answers.solutions import RecurrenceSolutions
from ..errors import DivergentSumError, NoClosedFormError, PoleError, SigmaError, UnsupportedError
from ..multisums.definite.closing import OpenSum
from ..multisums.definite.word_systems import NoRecurrence
from ..multisums.powers import OutsideTheRing
from ..notation.families.named_sequences import is_named_sequence
from ..notation.integrals import has_integral
from ..recurrences.hypergeometric import NeedsSplittingField, RootOfSymbolsError, sparing_roots
from ..solvers.integrals import recurrence_for_integrals, solve_integrals
from ..solvers.powers.solving import or_with_stand_ins, solve_with_powers
from ..solvers.rewritten import rewritten
from ..solvers.towers import evaluation as tower_sums
from ..solvers.towers import solving as tower_solving
from ..solvers.towers.recurrences import recurrence_in_tower
from ..solvers.towers.telescopers import WrittenTelescoper, telescope_in_tower
from ..solvers.words import fitting
from ..solvers.words.adding_up import or_added_up
from ..solvers.words.angles import solve_with_angle
from ..solvers.words.bounded import best_within_bounds
from ..solvers.words.conjugates import NoConjugateBasis, SumOverRoots, conjugate_solutions
from ..solvers.words.equation import Equation
from ..solvers.words.far_offsets import solve_with_far_offset
from ..solvers.words.induction import by_double_induction
from ..solvers.words.multiple_series import in_best_order
from ..solvers.words.problem import Problem, Solver
from ..solvers.words.rationalizing import NewVariable, rationalizing
from ..solvers.words.recurrence_finding import RecurrenceFinder
from ..solvers.words.solving import nested_solutions, simplified_solutions
from ..solvers.words.telescopers import telescope_in_words
from ..translation.workspace import Workspace, in_workspace

Result = TypeVar("Result")


def _route(
    parameters: Sequence[Expression],
    inputs: Sequence[Expression],
    in_words: Callable[[Workspace], Result],
    in_towers: Callable[[], Result],
    in_new_variable: Callable[[NewVariable], Result] | None = None,
    shifts_parameters: bool = True,
) -> Result:
    def work(workspace: Workspace) -> Result:
        with nullcontext() if in_new_variable is None else rationalizing(workspace):
            return in_words(workspace)

    try:
        return in_workspace(work, parameters, inputs, shifts_parameters)
    except NewVariable as change:
        assert in_new_variable is not None
        return in_new_variable(change)
    except OutsideTheRing:
        pass  # outside the handler, an error of the towers does not show this signal as its cause
    return in_towers()


def _or_over_roots(usual: Callable[[], Result], over_roots: Callable[[], Result]) -> Result:
    with suppress(NeedsSplittingField, RootOfSymbolsError), sparing_roots():
        return usual()
    with sparing_roots(False):
        with suppress(NoConjugateBasis, OutsideTheRing):
            return over_roots()
        return usual()


def _sum_over_roots(problem: Problem) -> ClosedForm:
    [n] = problem.domain.parameters
    return SumOverRoots(find_recurrence(problem.expression, n, "open", [n]), problem).answer()


def solve_problem(problem: Problem) -> dict[int, ClosedForm]:
    """The answer at each order; without an expansion, at order 0."""
    if has_integral(problem.expression):
        return solve_integrals(problem, solve_problem)
    if (answer := solve_with_angle(problem, solve_problem)) is not None:
        return {0: answer}
    return or_added_up(problem, partial(solve_with_powers, solve=_on_domain))


def _on_domain(problem: Problem) -> dict[int, ClosedForm]:
    if not problem.domain.upper_bounds:
        return _for_large_parameters(problem)
    try:
        found = _for_large_parameters(problem)
    except (PoleError, DivergentSumError, NoClosedFormError, UnsupportedError):
        if (within := best_within_bounds(problem, None)) is None:
            raise
        return within
    return best_within_bounds(problem, found) or found


def _for_large_parameters(problem: Problem) -> dict[int, ClosedForm]:
    try:
        return in_best_order(problem, _in_given_order)
    except NoRecurrence:
        if (answer := by_double_induction(problem, _in_given_order)) is None:
            raise
        return {0: answer}


def _in_given_order(problem: Problem) -> dict[int, ClosedForm]:

    def in_words(workspace: Workspace) -> dict[int, ClosedForm]:
        solver = Solver(problem, workspace)
        try:
            return solver.solve()
        except OpenSum as signal:
            raise _no_closed_form(solver, workspace.parameters[signal.slot]) from None

    def in_towers() -> dict[int, ClosedForm]:
        return {0: rewritten(tower_sums.evaluate_in_tower(problem))}

    def in_new_variable(change: NewVariable) -> dict[int, ClosedForm]:
        inner = solve_problem(replace(problem, expression=change.forward(problem.expression)))
        return {0: DerivedSource(problem, inner[0], change.new, change.root).answer()}

    if (answer := solve_with_far_offset(problem, _for_large_parameters)) is not None:
        return {0: answer}
    changed = in_new_variable if problem.expansion is None else None
    usual = partial(
        _route, *problem.scope(), in_words, in_towers, changed, problem.shifts_parameters
    )
    if problem.expansion is not None or len(problem.domain.parameters) != 1:
        return usual()
    return _or_over_roots(usual, lambda: {0: _sum_over_roots(problem)})


def solve_abridged(
    abridged: Problem, solver_in: Callable[[Workspace], Solver], whole: Callable[[], Problem]
) -> dict[int, ClosedForm]:
    """For a problem with placeholders, which only the solver in words can fill."""
    try:
        return _route(
            *abridged.scope(),
            lambda workspace: solver_in(workspace).solve(),
            lambda: solve_problem(whole()),
            shifts_parameters=False,
        )
    except OpenSum:
        message = "the sum is no combination of indefinite nested sums and products"
        raise NoClosedFormError(message) from None


def _no_closed_form(solver: Solver, variable: Expression) -> NoClosedFormError:
    problem, is_named = solver.problem, any(map(is_named_sequence, solver.workspace.reader.names))
    error = NoClosedFormError(
        f"{solver.tree} is no combination of indefinite nested sums and products in {variable}: "
        "its recurrence has no such solution with the right initial values"
        + ("" if solver.tree.is_finite else ", if distinct constants and series are independent")
        + (", if the named sequences are independent of such sums" if is_named else "")
    )
    with suppress(SigmaError):  # the verdict stands without the recurrence
        found = find_recurrence(problem.expression, variable, "open", problem.domain.parameters)
        error.recurrence = found.under(problem.given)
    error.simplified = solver.simplified_so_far()
    return error


def find_recurrence(
    expression: Expression, variable: Expression, mode: str, parameters: Sequence[Expression]
) -> Recurrence:
    if has_integral(expression):
        for_sums = partial(find_recurrence, variable=variable, mode=mode, parameters=parameters)
        return recurrence_for_integrals(expression, variable, parameters, solve_problem, for_sums)

    def mapped(found: Recurrence, image: Callable[[Expression], Expression]) -> Recurrence:
        *coefficients, rhs = map(image, found.parts)
        first = max(found.valid_from, 1)
        return Recurrence(coefficients, rhs, variable, first).under(found.conditions.provisos)

    def solve(inputs: Sequence[Expression]) -> Recurrence:
        return _recurrence_of(inputs[0], variable, mode, parameters)

    if len(parameters) > 1:  # a recurrence has no place for bounds on the others
        return solve([expression])
    return or_with_stand_ins([expression], parameters, solve, mapped)


def _recurrence_of(
    expression: Expression, variable: Expression, mode: str, parameters: Sequence[Expression]
) -> Recurrence:
    usual = partial(
        _route,
        parameters,
        [expression],
        lambda workspace: RecurrenceFinder(workspace, expression, variable).find(mode),
        lambda: recurrence_in_tower(expression, variable),
    )
    return _or_over_roots(usual, usual)


def find_telescopers(
    summands: Sequence[Expression], parameters: Sequence[Expression], monic: bool
) -> list[WrittenTelescoper]:
    """The certificates in the last of the ``parameters``."""

    def solve(inputs: Sequence[Expression]) -> list[WrittenTelescoper]:
        return _route(
            parameters,
            inputs,
            lambda workspace: telescope_in_words(workspace, inputs, monic),
            lambda: telescope_in_tower(inputs, parameters, monic),
        )

    def mapped(
        found: list[WrittenTelescoper], image: Callable[[Expression], Expression]
    ) -> list[WrittenTelescoper]:
        return [([*map(image, constants)], image(g)) for constants, g in found]

    return or_with_stand_ins(summands, parameters, solve, mapped)


def all_solutions(recurrence: Recurrence, simplify: bool = True) -> RecurrenceSolutions:
    solve = simplified_solutions if simplify else nested_solutions

    def in_new_variable(change: NewVariable) -> RecurrenceSolutions:
        *coefficients, rhs = map(change.forward, recurrence.parts)
        changed = Recurrence(coefficients, rhs, recurrence.variable, recurrence.valid_from)
        return all_solutions(changed, simplify).mapped(recurrence, change.backward)

    usual = partial(
        _route,
        [recurrence.variable],
        recurrence.parts,
        lambda workspace: solve(Equation(recurrence, workspace)),
        lambda: tower_solving.solve_in_tower(recurrence, all_solutions),
        in_new_variable,
    )
    return _or_over_roots(usual, lambda: conjugate_solutions(recurrence))


def fit_values(
    recurrence: Recurrence,
    given: Mapping[int, Expression],
    known: RecurrenceSolutions | None = None,
) -> ClosedForm:
    """The closed form of the sequence with these values; ``known`` saves solving again."""
    usual = partial(
        _route,
        [recurrence.variable],
        [*recurrence.parts, *given.values()],
        lambda workspace: fitting.fit_values(Equation(recurrence, workspace), given, known),
        lambda: tower_solving.fit_values_in_tower(recurrence, given),
    )
    return _or_over_roots(usual, SumOverRoots(recurrence, given).answer)


def fit_sum(known: RecurrenceSolutions, target: Problem) -> ClosedForm:
    """The closed form of a sum, which has to satisfy the recurrence."""
    recurrence = known.recurrence
    usual = partial(
        _route,
        [recurrence.variable],
        [*recurrence.parts, target.expression],
        lambda workspace: fitting.fit_sum(Equation(recurrence, workspace), target, known),
        lambda: tower_solving.fit_sum_in_tower(recurrence, target),
    )
    return _or_over_roots(usual, lambda: _sum_over_roots(target))
