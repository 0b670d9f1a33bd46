"""The steps of a certificate in towers, as paragraphs of a proof."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sage.symbolic.expression import Expression

from ...answers.closed_form import ClosedForm
from ...answers.recurrence import Recurrence
from ...karr.pairs import Pair
from ...notation.functions import Sum
from ...proofs.records import Record
from ...proofs.text import Paragraph, StepWriter
from ...translation.workspace import Workspace
from .level import Level
from .steps import (
    BorderStep,
    CombinationStep,
    CreativeStep,
    Definition,
    OpenStep,
    ProductStep,
    RecurrenceStep,
    SolutionStep,
    Step,
    TelescopingStep,
)
from .verification import Replay
from .writing import variables_of, write

_SHOWN_VALUES = 12


def sequence_statement(recurrence: Recurrence, given: Mapping[int, Expression]) -> Paragraph:
    """The start of a claim about the sequence with these values."""
    values = [(f"A({point})", given[point]) for point in sorted(given)[:_SHOWN_VALUES]]
    more = ["and the other given values "] * (len(given) > _SHOWN_VALUES)
    return ["Claim: the solution of", recurrence, "with", *values, *more]


def lemmas(workspace: Workspace, record: Record) -> list[Paragraph]:
    """The steps in the ring of words."""
    steps = StepWriter(workspace.writer).paragraphs(record.steps)
    return [[str(head).replace("Step", "Lemma", 1), *rest] for head, *rest in steps]


def conditions(answer: ClosedForm) -> Paragraph:
    """Where the answer is claimed."""
    clauses: Paragraph = [answer.validity.clauses(str, str).strip()]
    return clauses + [part for assumption in answer.assumptions for part in (" if ", assumption)]


def closing(answer: ClosedForm) -> list[Paragraph]:
    rest = (
        "Each step holds where its terms are defined and its denominators do not vanish. The "
        "remaining points at which the claim is made are checked by direct evaluation."
    )
    return [[text] for text in (rest, *(f"Caveat: {caveat}." for caveat in answer.caveats))]


def _variable(level: Level) -> Expression:
    return variables_of(level)[level.slot]


def _telescoping(level: Level, step: TelescopingStep) -> Paragraph:
    x, primitive = _variable(level), ("G", write(level, step.primitive))
    summand = (write(level, step.summand),)
    return ["Let", primitive, "Its value at ", x + 1, " less that at ", x, " is", summand]


def _border(level: Level, step: BorderStep) -> Paragraph:
    kind = "product with the quotient" if step.is_product else "sum with the difference"
    change, border, value = (write(level, part) for part in (step.change, step.border, step.value))
    place = _variable(level) == step.first
    return [f"The {kind}", (change,), "and the value ", border, " at ", place, " is", (value,)]


def _creative(level: Level, step: CreativeStep) -> Paragraph:
    assert level.outer is not None
    n, k = _variable(level.outer), _variable(level)
    weights = [(f"c_{i}", write(level, Pair.of(c))) for i, c in enumerate(step.weights)]
    terms = " + ".join(f"c_{i} F({n + i}, {k})" for i in range(len(weights)))
    functions = ("F", write(level, step.summands[0])), ("G", write(level, step.certificate))
    identity = terms, f"G({n}, {k} + 1) - G({n}, {k})"
    return ["Let", *functions, *weights, "Then", identity]


def _equation(
    level: Level, step: RecurrenceStep | CombinationStep | SolutionStep
) -> list[Expression]:
    return [write(level, part) for part in (*step.coefficients, step.rhs)]


def _combination(level: Level, step: CombinationStep) -> Paragraph:
    *coefficients, rhs = _equation(level, step)
    n = _variable(level)
    weights = [(f"c_{i}", c) for i, c in enumerate(coefficients)]
    text = "Let A be the total of the terms with these sums. Their recurrences give, for large "
    return [text, n, ",", (_left_side(n, len(weights)), rhs), "with", *weights]


def _left_side(n: Expression, count: int) -> str:
    return " + ".join(f"c_{i} A({n + i})" for i in range(count))


def _solution(level: Level, step: SolutionStep) -> Paragraph:
    *coefficients, rhs = _equation(level, step)
    recurrence = Recurrence(coefficients, rhs, _variable(level), step.first)
    values = enumerate(step.initial, step.first)
    initial = [(f"A({i})", write(level, Pair.of(value))) for i, value in values]
    start = ["and start with", *initial] if initial else []
    claim = "A", write(level, step.solution)
    return ["We have", claim, "since both sides satisfy", recurrence, *start]


class Narrator(Replay):
    """Writes each step when it is checked, since the slots of an inner level are used again."""

    def __init__(self, definitions: Sequence[Definition], steps: Sequence[Step]) -> None:
        super().__init__(definitions, steps)
        self.paragraphs: list[Paragraph] = []
        self._summand: tuple[Expression, Expression] | None = None

    def accept(self, level: Level, step: Step) -> None:
        # The quotient of a product is plain to see, and its border step states it.
        if id(step) not in self.used and not isinstance(step, ProductStep | OpenStep):
            self.paragraphs.append([f"Step {len(self.paragraphs) + 1}. ", *self._text(level, step)])
        super().accept(level, step)

    def _text(self, level: Level, step: Step) -> Paragraph:
        if isinstance(step, TelescopingStep):
            return _telescoping(level, step)
        if isinstance(step, BorderStep):
            return _border(level, step)
        if isinstance(step, CreativeStep):
            self._summand = write(level, step.summands[0]), _variable(level)
            return _creative(level, step)
        if isinstance(step, RecurrenceStep):
            return self._recurrence(level, step)
        if isinstance(step, CombinationStep):
            return _combination(level, step)
        assert isinstance(step, SolutionStep)
        return _solution(level, step)

    def _recurrence(self, level: Level, step: RecurrenceStep) -> Paragraph:
        assert self._summand is not None
        (summand, k), n = self._summand, _variable(level)
        writer = level.setting.workspace.writer
        last, length = (writer.form(form, variables_of(level)) for form in (step.last, step.length))
        *coefficients, rhs = _equation(level, step)
        terms = _left_side(n, len(coefficients))
        return [
            *("Sum the identity for F from ", k == step.first, " to ", k == last),
            ". The border terms are",
            (f"G({n}, {step.first})", write(level, step.below)),
            (f"G({n}, {last + 1})", write(level, step.above)),
            "Add the terms outside that range one by one. Then",
            ("A", Sum(summand, k, 0, length)),
            *("satisfies, for large ", n, ",", (terms, rhs)),
        ]
