"""The steps of a certificate in towers, as paragraphs of a proof."""

from __future__ import annotations

from typing import Any

from sage.symbolic.expression import Expression

from ...arithmetic.polynomials import INDEX_SLOTS
from ...karr.pairs import Pair
from ...multisums.steps import Step
from ...notation.functions import Sum
from ...notation.vocabulary import CONSTANTS
from ...proofs.text import Paragraph, Teller
from ...qseries.classes import OperatorStep
from ...qseries.powers import Powers
from ...qseries.series import FamilyStep
from ...qseries.telescoping import QSum, TermSummationStep, TermTelescoperStep
from ...rings.elements import Element
from ...translation.q_writer import TermWriter
from ...translation.writer import Writer
from .level import Level
from .steps import CombinationStep, CreativeStep, SummationStep
from .writing import variables_of, write


class TowerTeller(Teller):
    """Tells the steps of one level."""

    def __init__(self, level: Level) -> None:
        def show(value: Any) -> Expression:
            return write(level, value if isinstance(value, Pair) else Pair.of(value))

        super().__init__(level.setting.workspace.writer, variables_of(level), show)
        self._x = self.variables[level.slot]

    def tell(self, step: Step) -> Paragraph:
        if isinstance(step, CreativeStep):
            return self._creative(step)
        if isinstance(step, SummationStep):
            return self._summation(step)
        if isinstance(step, CombinationStep):
            weights = [(f"c_{i}", self.show(c)) for i, c in enumerate(step.coefficients)]
            text = "Let A be the total of the terms with these sums. Their recurrences give, "
            return [text, *self._equation(step), "with", *weights]
        return super().tell(step)

    def _equation(self, step: CombinationStep | SummationStep) -> Paragraph:
        left = " + ".join(f"c_{i} A({self._x + i})" for i in range(len(step.coefficients)))
        return ["for large ", self._x, ",", (left, self.show(step.rhs))]

    def _creative(self, step: CreativeStep) -> Paragraph:
        n, k = self.variables[0], self._x
        weights = [(f"c_{i}", self.show(c)) for i, c in enumerate(step.weights)]
        terms = " + ".join(f"c_{i} F({n + i}, {k})" for i in range(len(weights)))
        functions = ("F", self.show(step.summands[0])), ("G", self.show(step.certificate))
        return ["Let", *functions, *weights, "Then", (terms, f"G({n}, {k} + 1) - G({n}, {k})")]

    def _summation(self, step: SummationStep) -> Paragraph:
        n, k = self._x, self.writer.index(1, "k")
        last, length = (self.writer.form(x, self.variables) for x in (step.last, step.length))
        return [
            *("Sum the identity for F from ", k == step.first, " to ", k == last),
            ". The border terms are",
            (f"G({n}, {step.first})", self.show(step.below)),
            (f"G({n}, {last + 1})", self.show(step.above)),
            *("Add the terms outside that range one by one. Then the sum A of F from ", k == 0),
            *(" to ", k == length, " satisfies, ", *self._equation(step)),
        ]


class TermTeller(Teller):
    """Tells the steps on q-hypergeometric terms, each in its own variables ``x0, x1, ...``."""

    def __init__(self, writer: Writer, ring: Powers) -> None:
        names = {slot: writer.index(slot, "x") for slot in range(INDEX_SLOTS)}
        pen = TermWriter(writer, ring, names)
        super().__init__(
            writer, names, lambda x: pen.write(x if isinstance(x, Element) else Element.of(x))
        )

    def _sum(self, total: QSum) -> Expression:
        term, slot, first, last = total
        upper = CONSTANTS["oo"] if last is None else self.writer.form(last, self.variables)
        lower = -CONSTANTS["oo"] if first is None else first
        return Sum(self.show(term), self.variables[slot], lower, upper)

    def _combination(self, name: str, outer: int, count: int) -> str:
        if outer < 0:
            return f"c_0 {name}"
        return " + ".join(f"c_{i} {name}({self.variables[outer] + i})" for i in range(count))

    def tell(self, step: Step) -> Paragraph:
        if isinstance(step, TermTelescoperStep):
            weights = [(f"c_{i}", self.show(c)) for i, c in enumerate(step.weights)]
            functions = ("F", self.show(step.term)), ("G", self.show(step.certificate))
            left = self._combination("F", step.outer, len(weights))
            x = self.variables[step.slot]
            return ["Let", *functions, *weights, "Then", (left, f"G({x} + 1) - G({x})")]
        if isinstance(step, TermSummationStep):
            left = self._combination("A", step.outer, len(step.weights))
            middle = "Summing that identity, with the border terms, gives"
            return ["Let", ("A", self._sum(step.total)), middle, (left, self.show(step.rhs))]
        if isinstance(step, OperatorStep):
            weights = [(f"c_{i}", self.show(c)) for i, c in enumerate(step.weights)]
            left = self._combination("A", step.outer, len(weights))
            reason = (
                "It runs over the whole support"
                if step.by_support
                else "The steps cover its residue classes"
            )
            opening = f"Let A be {step.source}. {reason}, and so"
            return [opening, (left, "0"), "with", *weights]
        if isinstance(step, FamilyStep):
            return [
                *("As ", self.variables[step.family.slot - 1], " grows, the terms of"),
                (self._sum(step.family),),
                "tend to limits under one geometric bound, and so their sum does. This gives",
                (self._sum(step.total), self.show(step.value)),
            ]
        return super().tell(step)
