"""The steps of a certificate in towers, as paragraphs of a proof."""

from __future__ import annotations

from typing import Any

from sage.symbolic.expression import Expression

from ...karr.pairs import Pair
from ...multisums.steps import Step
from ...proofs.text import Paragraph, Teller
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
