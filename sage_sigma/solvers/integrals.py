"""Drives integrals through their multi-sums, or through creative telescoping."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from sage.symbolic.expression import Expression

from ..answers.closed_form import ClosedForm
from ..answers.conditions import Conditions
from ..answers.intake import Intake
from ..answers.recurrence import Recurrence
from ..answers.sources import Source
from ..arithmetic.linear_forms import Form
from ..differential.integrals.integrands import Integrand, Refusal
from ..differential.integrals.telescoping import (
    IntegralTelescoper,
    is_hyperexponential,
    telescopers,
)
from ..errors import DivergentSumError, NoClosedFormError, SigmaError, UnsupportedError
from ..multisums.regions import Region
from ..notation.construction import add_all
from ..notation.functions import free_symbols, substitute
from ..notation.integrals import with_own_integrals
from ..translation.integrals import IntegralRewriter
from ..translation.integrands import IntegrandTranslator
from ..translation.parameters import Domain
from ..translation.workspace import Workspace, in_workspace
from .integral_sums import needs_of
from .words.problem import Problem

Solve = Callable[[Problem], dict[int, ClosedForm]]
_NO_PARAMETERS = Domain((), ())


@dataclass(frozen=True, eq=False)
class IntegralSource(Source):
    """``problem`` has integrals, and ``inner`` is the answer for their multi-sums, ``sums``."""

    problem: Problem
    sums: Problem
    inner: ClosedForm | None
    conditions: Conditions

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        if known is None:
            return self.problem.at_point(point)[0]
        return Problem(known, self.sums.domain).value_at(point, known)

    def definition(self) -> Expression | None:
        return self.problem.definition()

    def _proved(self) -> ClosedForm:
        if self.inner is None:
            raise UnsupportedError("the step from an integral to its multi-sum has no certificate")
        return self.inner

    def certificate(self, answer: ClosedForm) -> Any:
        return self._proved().certificate()

    def verify(self, answer: ClosedForm, certificate: Any) -> bool:
        inner = self._proved()
        is_same = str(inner.expression) == str(answer.expression)
        return is_same and answer.conditions.implies(self.conditions) and inner.verify(certificate)

    def proof(self, answer: ClosedForm) -> Any:
        proof = self._proved().proof()
        opening = "Expand the integrand by the binomial theorem, and integrate term by term:"
        proof.paragraphs.insert(0, [opening, (self.problem.expression, self.sums.expression)])
        return proof


def solve_integrals(problem: Problem, solve: Solve) -> dict[int, ClosedForm]:
    sums, own = problem.with_sums()
    try:
        inner = solve(sums)
    except DivergentSumError as error:
        raise UnsupportedError(f"the multi-sum for {problem.expression} fails: {error}") from None
    answers = {}
    for order, answer in inner.items():
        conditions = own & replace(answer.conditions, domain=problem.domain)
        expansion = problem.expansion and problem.expansion._replace(highest=order)
        source = IntegralSource(replace(problem, expansion=expansion), sums, answer, conditions)
        answers[order] = ClosedForm(answer.expression, conditions, source)
    return answers


class IntegralRecurrence(Recurrence):
    """
    The recurrence of the integral of ``integrand`` over the unit cube.

    ``certificate`` maps the name of each variable to a function. The derivatives of these, each in
    its variable, add up to what the recurrence makes of the integrand; the right side is what they
    leave at the borders.

    EXAMPLES::

        sage: n, x = var('n x')
        sage: generate_recurrence(Integral((1 + x + x^2)^n, x, 0, 1), n).certificate
        {'x': (x^2 + x + 1)^(n + 1)*(2*x + 1)}
    """

    integrand: Expression
    certificate: dict[str, Expression]


class _IntegralFinder:
    def __init__(self, workspace: Workspace, expression: Expression, solve: Solve) -> None:
        self.workspace, self.solve = workspace, solve
        self.translator = IntegrandTranslator(workspace, expression)
        self.domain = Domain(tuple(workspace.parameters), (Form((1,)),))

    def find(self) -> Recurrence | None:
        rewriter = IntegralRewriter(self.workspace, self.domain, None)
        try:
            terms = self.translator.terms(rewriter.scope)
            if len(terms) != 1 or not is_hyperexponential(terms[0]):
                return None
            rewriter.tested(terms, rewriter.scope)
        except Refusal as refusal:
            raise self.translator.error(refusal) from None
        for found in telescopers(terms[0]):
            with suppress(Refusal, UnsupportedError, DivergentSumError, NoClosedFormError):
                return self._integrated(terms[0], found)
        return None

    def _integrated(self, term: Integrand, found: IntegralTelescoper) -> Recurrence:
        """By Fubini's theorem it is enough that each derivative is integrable."""
        rewriter, translator = IntegralRewriter(self.workspace, self.domain, None), self.translator
        region = Region()
        for part in (term, *found.derivatives()):
            rewriter.tested([part], rewriter.scope)
            region.require_nonzero(part.scale.denominator)
        borders = [rewriter.integrated(translator, x, rewriter.scope) for _, x in found.borders()]
        domain, conditions = needs_of(rewriter, self.domain)
        rhs = self.solve(Problem(add_all(borders), domain))[0]
        conditions &= replace(rhs.conditions, domain=self.domain)
        first = max([region.least(0), *(point + 1 for point in _exceptional(conditions))])
        writer, variables = self.workspace.writer, self.workspace.variables
        coefficients = [writer.fraction(c, variables) for c in found.coefficients]
        recurrence = IntegralRecurrence(coefficients, rhs.expression, variables[0], first)
        recurrence.integrand = translator.body
        primitives = found.primitives.items()
        recurrence.certificate = {
            str(translator.ends[i][0]): translator.write(g) for i, g in primitives
        }
        while first and not conditions.assumptions and self._holds_at(recurrence, first - 1):
            first = recurrence.valid_from = first - 1
        return recurrence.under(conditions)

    def _holds_at(self, recurrence: Recurrence, point: int) -> bool:
        """By direct evaluation, which is tried only if no other symbol makes it slow."""
        n, integral = recurrence.variable, self.translator.expression
        if len(free_symbols(integral)) > 1:
            return False
        with suppress(SigmaError):
            *weights, rhs = (substitute(part, {n: point}) for part in recurrence.parts)
            terms = [c * substitute(integral, {n: point + j}) for j, c in enumerate(weights)]
            excess = self.solve(Problem(add_all(terms) - rhs, _NO_PARAMETERS))[0]
            return bool(excess.expression.is_trivial_zero())
        return False


def _exceptional(conditions: Conditions) -> list[int]:
    strata = [conditions.domain.points(stratum) for stratum in conditions.exceptions]
    if None in strata or conditions.nonzero:
        raise UnsupportedError("the border terms have no formula for all large values")
    return [point for points in strata for (point,) in points or ()]


def recurrence_for_integrals(
    expression: Expression,
    variable: Expression,
    parameters: Sequence[Expression],
    solve: Solve,
    for_sums: Callable[[Expression], Recurrence],
) -> Recurrence:
    """By creative telescoping for one product of powers, and else from the multi-sum."""
    expression = with_own_integrals(expression)

    def work(workspace: Workspace) -> Recurrence | None:
        return _IntegralFinder(workspace, expression, solve).find()

    with suppress(UnsupportedError):
        if len(parameters) == 1 and (found := in_workspace(work, parameters, [expression])):
            return found
    domain = Domain(tuple(parameters), tuple(map(Form.variable, range(len(parameters)))))
    sums, conditions = Problem(expression, domain).with_sums()
    equal = ClosedForm(sums.expression, Conditions(sums.domain) & conditions.provisos, sums)
    recurrence = for_sums((intake := Intake(variable)).expression(equal))
    recurrence.conditions &= intake.along(0)
    return recurrence
