"""Answers for the sequence that a recurrence and its values define, and their proofs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

from sage.symbolic.expression import Expression

from ...answers.closed_form import ClosedForm, Source
from ...answers.recurrence import Recurrence
from ...answers.validity import Validity
from ...arithmetic.linear_forms import Form
from ...errors import SigmaError, UnsupportedError, VerificationError
from ...multisums.definite.closing import OpenSum
from ...multisums.domains import Condition
from ...multisums.expansion.laurent import by_order, expand
from ...proofs.records import Record, recorded
from ...proofs.text import Paragraph, Proof
from ...rings.elements import Element
from ...rings.shifts import evaluate
from ...translation.parameters import Domain
from ...translation.workspace import Workspace
from ..towers.claims import is_implied
from ..towers.narration import closing, conditions, lemmas, sequence_statement
from ..towers.verification import require
from .equation import Equation, SequenceEquation, with_equation
from .problem import Expansion

_ZERO = Element.of(0)
ValueAt = Callable[[int], Element | None]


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
class GivenSequence:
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


@dataclass(frozen=True, eq=False)
class ProvedSequence(GivenSequence):
    """``found`` has the expressions that the solver gave, up to the order of the answer."""

    found: dict[int, Expression] = field(default_factory=dict)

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
        proved = sequence_answer(
            equation, expression, min(self.values), sequence.first, values, self
        )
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


def sequence_answer(
    equation: Equation,
    expression: Expression,
    lowest: int,
    start: int,
    values: ValueAt,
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
