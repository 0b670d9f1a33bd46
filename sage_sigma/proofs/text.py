"""Proofs for people to read, as text and as LaTeX."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from sage.misc.latex import latex
from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression

from ..answers.recurrence import Recurrence
from ..arithmetic.polynomials import INDEX_SLOTS
from ..multisums.certificates import RecurrenceStep, ReductionStep, Step, TelescopingStep
from ..multisums.germs import Germ
from ..notation.functions import Sum
from ..notation.vocabulary import CONSTANTS
from ..rings.elements import Element
from ..translation.writer import Writer

Equality = tuple[Any, ...]  # expressions or names that are all equal
Paragraph = list[str | Expression | Equality | Recurrence]  # a bare expression stands inline

_SPECIAL = {c: f"\\{c}" for c in "#$%&_{}"} | {"^": r"\^{}", "~": r"\~{}", "\\": r"$\backslash$"}
_ASSEMBLY = (
    "Each step holds where its terms are defined. The indices and parameter values that this "
    "leaves out are treated in steps of their own, or directly. Putting the steps together, from "
    "the innermost sum outwards, gives the claim."
)
_AT_INFINITY = (
    "A divergent sum to infinity stands for the constant term of its asymptotic expansion. "
    "Constants are reduced by exact relations among iterated sums and integrals, which this "
    "proof takes as known."
)


class Proof(SageObject):
    """
    A proof; ``str`` gives it as text, ``latex`` as paragraphs, and ``document`` as a LaTeX file.

    EXAMPLES::

        sage: n, k = var('n k')
        sage: evaluate_multi_sum(k*factorial(k), [(k, 0, n)]).proof()
        Claim:
            Sum(k*factorial(k), k, 0, n) = factorial(n + 1) - 1
        Step 1. Let
            G = factorial(x0 + 1)
        Its value at x0 less that at x0 - 1 is the summand, so
            Sum(j0*factorial(j0), j0, 0, x0) = factorial(x0 + 1) - 1
        ...
    """

    def __init__(self, paragraphs: Sequence[Paragraph]) -> None:
        self.paragraphs = list(paragraphs)

    def _repr_(self) -> str:
        def show(item: Any) -> str:
            if isinstance(item, tuple):
                return f"\n    {' = '.join(map(str, item))}\n"
            return f"\n    {item}\n" if isinstance(item, Recurrence) else str(item)

        texts = ("".join(map(show, paragraph)) for paragraph in self.paragraphs)
        return "\n".join(text.replace("\n\n", "\n").rstrip() for text in texts)

    def _latex_(self, opening: str = r"\[", closing: str = r"\]") -> str:
        def formula(item: Any) -> str:
            return item if isinstance(item, str) else str(latex(item))

        def show(item: Any) -> str:
            if isinstance(item, str):
                return "".join(_SPECIAL.get(character, character) for character in item)
            if isinstance(item, Expression):
                return f"${formula(item)}$"
            parts = item if isinstance(item, tuple) else [item]
            return f"\n{opening} {' = '.join(map(formula, parts))} {closing}\n"

        return "\n\n".join("".join(map(show, paragraph)).strip() for paragraph in self.paragraphs)

    def _repr_markdown_(self) -> str:
        return self._latex_("$$", "$$")

    def document(self) -> str:
        r"""
        A complete LaTeX document.

        EXAMPLES::

            sage: n, k = var('n k')
            sage: print(evaluate_multi_sum(k, [(k, 0, n)]).proof().document())
            \documentclass{article}
            ...
            \end{document}
        """
        head = "\\documentclass{article}\n\\usepackage{amsmath,amssymb}\n\\begin{document}"
        return f"{head}\n{self._latex_()}\n\\end{{document}}"


class StepWriter:
    """Writes the steps of a certificate. Each step has its own variables ``x0, x1, ...``."""

    def __init__(self, writer: Writer) -> None:
        self.writer = writer
        self.variables: Mapping[int, Expression] = {
            slot: writer.index(slot, "x") for slot in range(INDEX_SLOTS)
        }

    def _show(self, value: Element | Germ) -> Expression:
        germ = value if isinstance(value, Germ) else Germ(value)
        return self.writer.write_germ(germ, self.variables)

    def paragraphs(self, steps: Sequence[Step]) -> Iterator[Paragraph]:
        shown = (s for s in steps if not isinstance(s, ReductionStep) or s.certificate is not None)
        for number, step in enumerate(shown, 1):
            if isinstance(step, TelescopingStep):
                yield [f"Step {number}. ", *self._telescoping(step)]
            elif isinstance(step, RecurrenceStep):
                yield [f"Step {number}. ", *self._recurrence(step)]
            else:
                yield [f"Step {number}. ", *self._reduction(step)]

    def _telescoping(self, step: TelescopingStep) -> Paragraph:
        x, index = self.variables[step.slot], self.writer.index(step.slot, "j")
        top = CONSTANTS["oo"] if step.top is None else self.writer.form(step.top, self.variables)
        summand = self.writer.write(step.summand, {**self.variables, step.slot: index})
        value = self._show(Germ.sum([step.above, Germ(-step.below)]))
        conclusion = (Sum(summand, index, step.first, top), value)
        reason = " is the summand, so" if step.top else " is the summand, so by its asymptotics"
        primitive = ("G", self._show(step.primitive))
        return ["Let", primitive, "Its value at ", x, " less that at ", x - 1, reason, conclusion]

    def _recurrence(self, step: RecurrenceStep) -> Paragraph:
        x = self.variables[step.slot]
        coefficients = [self.writer.fraction(c, self.variables) for c in step.coefficients]
        recurrence = Recurrence(coefficients, self._show(step.rhs), x, step.first)
        initial = [(f"A({i})", self._show(v)) for i, v in enumerate(step.initial, step.first)]
        claim = ("A", self._show(step.germ), self._show(step.solution))
        return [
            "We have",
            claim,
            "since both sides satisfy",
            recurrence,
            "and start with",
            *initial,
        ]

    def _reduction(self, step: ReductionStep) -> Paragraph:
        assert step.certificate is not None
        pairs = zip(step.basis, step.weights, strict=True)
        combination = Germ.sum([step.summand, *(g.times(Element.of(c)) for g, c in pairs)])
        x = self.variables[step.slot]
        middle = ["is, up to terms in closed form, the forward difference in ", x, " of"]
        return ["The summand", (self._show(combination),), *middle, (self._show(step.certificate),)]


def closing_paragraphs(steps: Sequence[Step], caveats: Sequence[str]) -> list[Paragraph]:
    is_infinite = any(isinstance(step, TelescopingStep) and step.top is None for step in steps)
    texts = [_ASSEMBLY, *[_AT_INFINITY] * is_infinite, *(f"Not proved: {c}." for c in caveats)]
    return [[text] for text in texts]
