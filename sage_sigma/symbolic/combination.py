"""The solution of a recurrence that equals a given sequence."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from sage.symbolic.expression import Expression

from ..arithmetic.linear_forms import Form
from ..errors import NoClosedFormError, SigmaError, UnsupportedError, VerificationError
from ..multisums.definite_words import OpenSum
from ..multisums.domains import Condition
from ..multisums.laurent import by_order, expand
from ..multisums.powers import OutsideTheRing
from ..recurrences.dalembertian import solve
from ..recurrences.fitting import fit
from ..rings.elements import Element
from ..rings.shifts import evaluate, last_integer_pole
from .answers import ClosedForm, LaurentExpansion, Source, Validity
from .construction import add_all
from .equation import Equation, SequenceEquation, as_values, with_equation
from .functions import substitute
from .liouvillian import fit_interlaced
from .parameters import Domain
from .problem import Expansion, Problem
from .proof_text import Paragraph, Proof
from .recurrence import Recurrence
from .towers.claims import is_implied
from .towers.narration import closing, conditions, lemmas, sequence_statement
from .towers.records import Record, recorded
from .towers.solving import fit_sum_in_tower, fit_values_in_tower
from .towers.verification import require
from .workspace import Workspace, as_expression

_ZERO = Element.of(0)
Values = Callable[[int], Element | None]


@dataclass
class InitialValueStep:
    """At one order, ``solution`` satisfies the equation and has these values from ``first`` on."""

    order: int
    rhs: Element
    first: int
    initial: list[Element]
    solution: Element


@dataclass
class SequenceCertificate:
    """One step for each order up to that of the answer, and the steps that read the answer."""

    steps: list[InitialValueStep]
    in_words: Record


@dataclass(frozen=True, eq=False)
class _Table:
    """
    The sequence that a recurrence and some values define, or the highest order of its expansion.

    ``found`` has the expressions that the solver gave for each order.
    """

    recurrence: Recurrence
    values: Mapping[int, Expression]
    expansion: Expansion | None = None
    found: dict[int, Expression] = field(default_factory=dict)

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

    def _symbols(self) -> tuple[list[Expression], list[Expression]]:
        recurrence = self.recurrence
        inputs = [*recurrence.coefficients, recurrence.rhs, *self.values.values()]
        return [recurrence.variable], inputs

    def _prove(
        self, workspace: Workspace, expression: Expression
    ) -> tuple[list[InitialValueStep], ClosedForm, SequenceEquation]:
        """Put each order into its equation, and compare it with its initial values."""
        equation = Equation(self.recurrence, workspace)
        sequence, steps = SequenceEquation(equation, self.values, self.expansion), []
        lower, highest = dict[int, Element](), sequence.orders[-1]
        require(set(sequence.orders) <= self.found.keys(), "an order is missing")
        for order in sequence.orders:
            written = expression if order == highest else self.found[order]
            rhs, solution = sequence.rhs(order, lower), equation.element(written, strict=True)
            require(sequence.head.apply(solution) == rhs, "a solution violates its recurrence")
            initial = sequence.window(order, [rhs, solution])
            own = [evaluate(solution, 0, sequence.first + i) for i in range(sequence.head.order)]
            require(own == initial, "a solution misses an initial value")
            steps.append(InitialValueStep(order, rhs, sequence.first, initial, solution))
            lower[order] = solution
        values = partial(sequence.value, highest)
        proved = _answer(equation, expression, min(self.values), sequence.first, values, self)
        return steps, proved, sequence

    def certificate(self) -> SequenceCertificate:
        expression = self.found[self.expansion.highest if self.expansion else 0]
        steps, record = recorded(lambda w: self._prove(w, expression)[0], *self._symbols())
        return SequenceCertificate(steps, record)

    def _check(
        self, workspace: Workspace, answer: ClosedForm, certificate: SequenceCertificate
    ) -> SequenceEquation:
        steps, proved, sequence = self._prove(workspace, answer.expression)
        require(steps == certificate.steps, "a step is false")
        require(is_implied(answer, proved), "the answer claims more than is proved")
        return sequence

    def verify(self, answer: ClosedForm, certificate: SequenceCertificate) -> bool:
        try:
            with certificate.in_words.replaying(*self._symbols()) as workspace:
                self._check(workspace, answer, certificate)
        except VerificationError:
            return False
        return True

    def proof(self, answer: ClosedForm, certificate: SequenceCertificate) -> Proof:
        claim = sequence_statement(self.recurrence, self.values)
        if self.expansion is not None:
            claim += ["has at ", self.expansion.symbol**self.expansion.highest, " the coefficient"]
        claim += [*["is"] * (self.expansion is None), (answer.expression,), *conditions(answer)]
        with certificate.in_words.replaying(*self._symbols()) as workspace:
            sequence = self._check(workspace, answer, certificate)
            paragraphs = lemmas(workspace, certificate.in_words)
            for number, step in enumerate(certificate.steps, 1):
                paragraphs.append([f"Step {number}. ", *self._text(sequence, step)])
        return Proof([claim, *paragraphs, *closing(answer)])

    def _text(self, sequence: SequenceEquation, step: InitialValueStep) -> Paragraph:
        workspace = sequence.equation.workspace
        show = partial(workspace.writer.write, variables=workspace.variables)
        coefficients = [show(Element.of(c)) for c in sequence.head.coefficients]
        recurrence = Recurrence(coefficients, show(step.rhs), self.recurrence.variable, step.first)
        initial = [(f"A({i})", show(value)) for i, value in enumerate(step.initial, step.first)]
        opening: Paragraph = ["We have"]
        if self.expansion is not None:
            power = self.expansion.symbol**step.order
            opening = ["Compare the coefficients of ", power, ". That of the solution is"]
        claim, start = ("A", show(step.solution)), ["and start with"] * bool(initial)
        return [*opening, claim, "since both sides satisfy", recurrence, *start, *initial]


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
    equation: Equation,
    expression: Expression,
    lowest: int,
    start: int,
    values: Values,
    source: Source,
) -> ClosedForm:
    """The expression, which is the sequence from ``start`` on, with its exceptions below that."""
    recurrence, exceptions = equation.recurrence, []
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
        expression = equation.write(_fitted(equation, solutions, window, start))
        source = _Table(recurrence, given, None, {0: expression})
        return _answer(equation, expression, min(given), start, values.get, source)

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
            source = _Table(recurrence, given, so_far, found)
            values = partial(sequence.value, order)
            answers[order] = _answer(
                equation, found[order], min(given), sequence.first, values, source
            )
        return LaurentExpansion(expansion.symbol, answers)

    return with_equation(recurrence, work, [*given.values(), expansion.symbol])
