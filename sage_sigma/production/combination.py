"""Add the results of a job, and find where the total holds."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..answers.closed_form import ClosedForm
from ..answers.conditions import Conditions
from ..answers.series import LaurentExpansion
from ..answers.sources import Source
from ..arithmetic.linear_forms import Form
from ..errors import SigmaError
from ..multisums.domains import Condition
from ..notation.functions import substitute
from ..notation.parser import parse
from ..proofs.certificates import Certificate
from ..proofs.text import Proof
from ..solvers.words.far_offsets import has_far_offset
from ..solvers.words.problem import Expansion, Problem
from ..translation.parameters import Domain
from .compact import CompactExpression, Triple, as_compact
from .directory import JobDirectory, tasks_of
from .documents import JobError
from .evaluation import closed_forms, exact_value, exact_values
from .results import RELATIONS, Point, Result, Task
from .skeletons import SkeletonParser

Exceptions = list[Sequence[Condition]]


def _total(texts: Iterable[str]) -> str:
    return " + ".join(f"({text})" for text in texts if text != "0") or "0"


@dataclass(frozen=True, eq=False)
class _Coefficient(Source):
    """One order of the total of all parts."""

    parts: Sequence[tuple[Task, Result]]
    triples: tuple[Triple, ...]
    order: int
    expansion: Expansion | None = None

    @cached_property
    def _problem(self) -> Problem:
        """The compact expression as one input. Certificates start from it, not from the file."""
        task = self._task(_total(task.text for task, _ in self.parts))
        expansion = self.expansion and Expansion(self.expansion.symbol, self.order, self.order)
        return Problem(parse(task.text), task.domain, expansion)

    def definition(self) -> Expression:
        return self._problem.definition()

    def certificate(self, answer: ClosedForm) -> Certificate:
        return self._problem.certificate(answer)

    def verify(self, answer: ClosedForm, certificate: Certificate | None) -> bool:
        return self._problem.verify(answer, certificate)

    def proof(self, answer: ClosedForm) -> Proof:
        return self._problem.proof(answer)

    def _task(self, text: str) -> Task:
        return Task(text, self.triples)

    def _stored_value(self, task: Task, result: Result, point: Point) -> str | None:
        """An expression for a part at a point, if its result tells one."""
        if point in result.values:
            return result.values[point].get(self.order, "0")
        nonzero = [*map(parse, result.nonzero)]
        validity = Conditions(task.domain, result.exceptions_at(self.order), nonzero)
        return result.formulas.get(self.order, "0") if validity.contains(point) else None

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        texts = [] if known is None else [str(known)]
        for task, result in self.parts if known is None else ():
            stored = self._stored_value(task, result, point)
            texts.append(stored or str(exact_value(task, point).get(self.order, 0)))
        return exact_value(self._task(_total(texts)), point).get(0, SR(0))

    def _is_true_at(self, formula: Expression, point: Point, domain: Domain) -> bool:
        """Whether the stored values show that a formula is right at a point."""
        stored = [self._stored_value(task, result, point) for task, result in self.parts]
        if None in stored:
            return False
        try:
            value = substitute(formula, dict(zip(domain.parameters, point, strict=True)))
        except SigmaError:
            return False
        difference = self._task(f"{_total(map(str, stored))} - ({value})")
        return exact_values(difference, [point]).get(point) == {}

    def _narrowed(self, exceptions: Exceptions, formula: Expression, domain: Domain) -> Exceptions:
        """The exceptions without the single points at which those of the parts cancel."""
        large: Exceptions = []
        points: set[Point] = set()
        for conditions in dict.fromkeys(map(tuple, exceptions)):
            if (found := domain.points(conditions)) is None:
                large.append(conditions)
            points.update(found or ())
        elsewhere = Conditions(domain, large)
        wrong = [p for p in sorted(points) if elsewhere.contains(p)]
        return large + [_equations(p) for p in wrong if not self._is_true_at(formula, p, domain)]

    def closed_form(self) -> ClosedForm:
        results = [result for _, result in self.parts]
        near: list[str] = []
        far: list[str] = []
        for part, result in self.parts:
            (far if _stays_apart(part) else near).append(result.formulas.get(self.order, "0"))
        task = self._task(_total(near))
        total = closed_forms(task)[0]
        formula = total.expression + parse(_total(far)) if far else total.expression
        exceptions = [part for result in results for part in result.exceptions_at(self.order)]
        exceptions += total.conditions.exceptions
        narrowed = self._narrowed(exceptions, formula, task.domain)
        stored = Conditions(
            nonzero=[parse(text) for result in results for text in result.nonzero],
            assumptions=[_relation(triple) for result in results for triple in result.assumptions],
            caveats=[text for result in results for text in result.caveats],
        )
        conditions = replace(total.conditions, exceptions=narrowed) & stored
        return ClosedForm(formula, conditions, self)


def _stays_apart(part: Task) -> bool:
    """Whether its formula is in partial fractions, whose common denominator would be huge."""
    if part.expansion is not None or not re.search(r"\d{3}", part.text):
        return False
    return has_far_offset(SkeletonParser().parse(part.text).expression, part.domain)


def _equations(point: Point) -> list[Condition]:
    return [Condition(Form.variable(slot) - value, "==") for slot, value in enumerate(point)]


def _relation(triple: Triple) -> Expression:
    left, mark, right = triple
    return RELATIONS[mark](parse(left), parse(right))


def _finished_parts(compact: CompactExpression, job: JobDirectory) -> list[tuple[Task, Result]]:
    job.require(compact)
    if not (report := job.report()).is_complete:
        raise JobError(f"{job.path} is incomplete: {report}")
    parts = []
    for name, task in tasks_of(compact, job.expand_in).items():
        if job.inputs.get(name) != task.fingerprint or (result := job.result(name)) is None:
            raise JobError(f"{job.path} has no result for {name}")
        if not result.fits(task):
            raise JobError(f"{job.path}: the result of {name} has impossible orders or points")
        parts.append((task, result))
    return parts


def combine_expression(
    compact: CompactExpression | str | PathLike[str], directory: str | PathLike[str]
) -> ClosedForm | LaurentExpansion:
    """
    Add the results in a job directory, and eliminate the relations among sums and constants.

    A directory that is incomplete, damaged or from another job raises ``JobError``, which names
    the parts at fault.

    OUTPUT: a ``ClosedForm``, or a ``LaurentExpansion`` if the sums were expanded

    EXAMPLES::

        sage: n, k, ep = var('n k ep')
        sage: f = Sum(1/(k + ep), k, 0, n) - Sum(1/(k + 2*ep), k, 1, n)
        sage: compact, directory = reduce_multi_sums(f), tmp_dir()
        sage: _ = process_each_sum(compact, directory, expand_in=(ep, 0, 1))
        sage: combine_expression(compact, directory)
        (1)*ep^-1 + (0) + (S(2, n))*ep + O(ep^2)
    """
    compact, job = as_compact(compact), JobDirectory(directory)
    parts, triples = _finished_parts(compact, job), tuple(compact.domain)
    expansion = Task("0", triples, job.expand_in).expansion
    if expansion is None:
        return _Coefficient(parts, triples, 0).closed_form()
    stored = [orders for _, r in parts for orders in (r.formulas, *r.values.values())]
    lowest = min([expansion.lowest, *map(min, stored)])
    orders = range(lowest, expansion.highest + 1)
    answers = {i: _Coefficient(parts, triples, i, expansion).closed_form() for i in orders}
    while lowest < expansion.lowest and _vanishes(answers[lowest]):  # poles of parts that cancel
        del answers[lowest]
        lowest += 1
    return LaurentExpansion(expansion.symbol, answers)


def _vanishes(answer: ClosedForm) -> bool:
    return bool(answer.expression.is_trivial_zero()) and not answer.conditions.exceptions
