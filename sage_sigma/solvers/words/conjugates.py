"""Answers that are sums over the roots of a polynomial, written without a splitting field."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...answers.closed_form import ClosedForm
from ...answers.conditions import Conditions, from_place
from ...answers.recurrence import Recurrence
from ...answers.solutions import RecurrenceSolutions
from ...answers.sources import Source
from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import RationalFunction
from ...errors import UnsupportedError, VerificationError
from ...multisums.regions import Region
from ...notation.construction import add_all
from ...notation.functions import substitute
from ...proofs.certificates import Certificates, Provable
from ...recurrences.conjugates import (
    Conjugates,
    RootSum,
    conjugate_basis,
    particular_solution,
    with_values,
)
from ...rings.elements import Element
from ...rings.shifts import last_integer_pole
from ...translation.radicals import all_roots
from ..coverage import around
from .equation import Equation, with_equation
from .problem import Problem
from .sequences import ProvedSequence


class NoConjugateBasis(Exception):
    """The solutions are not all hypergeometric, or their bases have no expression."""


class _OverRoots:
    """The solutions of an equation in a new symbol for the roots, and their written forms."""

    def __init__(self, equation: Equation) -> None:
        self.equation, self.symbol = equation, SR.symbol()
        z = equation.workspace.reader.generic_slot(self.symbol)
        if (basis := conjugate_basis(equation.operator, z)) is None:
            raise NoConjugateBasis
        self.basis, self.particular = (
            basis,
            particular_solution(equation.operator, basis, equation.rhs),
        )
        parts = [self.particular.plain, *self.particular.parts.values()]
        poles = (last_integer_pole(y, 0) for y in (*parts, *(Element.of(t) for _, t in basis)))
        equation.first = max(equation.first, max(poles) + 1)

    def conjugates(self, roots: Conjugates, written: Expression) -> list[Expression]:
        coefficients = RationalFunction(roots.minimal.polynomial).coefficients(roots.z)
        values = all_roots([self.equation.workspace.writer.expanded(c, {}) for c in coefficients])
        if values is None:
            raise NoConjugateBasis
        return [substitute(written, {self.symbol: value}) for value in values]

    def write(self, sequence: RootSum) -> Expression:
        write = self.equation.write
        parts = (self.conjugates(roots, write(part)) for roots, part in sequence.parts.items())
        return add_all([write(sequence.plain), *(term for part in parts for term in part)])

    def value_as_written(self, sequence: RootSum, point: int) -> Element:
        def value(part: Element) -> Element:
            return self.equation.value(self.equation.write(part), point, strict=True)

        parts = [(roots, value(part)) for roots, part in sequence.parts.items()]
        return RootSum.of(parts, value(sequence.plain)).plain


def conjugate_solutions(recurrence: Recurrence) -> RecurrenceSolutions:
    def work(equation: Equation) -> RecurrenceSolutions:
        found = _OverRoots(equation)
        terms = [(roots, equation.write(Element.of(term))) for roots, term in found.basis]
        homogeneous = [y for term in terms for y in found.conjugates(*term)]
        particular = found.write(found.particular)
        stated = recurrence.under(equation.needed)
        return RecurrenceSolutions(stated, homogeneous, particular, equation.first)

    return with_equation(recurrence, work)


@dataclass(frozen=True, eq=False)
class SumOverRoots(Source):
    """
    A sum that satisfies ``recurrence``, or the solution with the given values.

    Its certificate reads the answer back, and so does need the splitting field.
    """

    recurrence: Recurrence
    target: Problem | Mapping[int, Expression]

    def answer(self) -> ClosedForm:
        target = self.target
        inputs = [target.expression] if isinstance(target, Problem) else [*target.values()]
        return with_equation(self.recurrence, self._fitted, inputs)

    def _fitted(self, equation: Equation) -> ClosedForm:
        found, target, operator = _OverRoots(equation), self.target, equation.operator
        value_at: Any
        if isinstance(target, Problem):
            start = equation.determined_from + operator.lowest_shift
            value_at = partial(equation.value, target.expression)
            given = Conditions(target.domain) & target.given
        else:
            start, terms = equation.initial_window(target, 0)
            given, value_at = from_place(self.recurrence.variable, min(target)), terms.value
        window = [value_at(start + i) for i in range(operator.normalized.order)]
        if (sequence := with_values(found.basis, found.particular, window, 0, start)) is None:
            raise NoConjugateBasis
        expression, region = found.write(sequence), Region()
        region.require(Form.variable(0) - max(start, equation.first))

        def holds_at(point: int) -> bool:
            return bool(found.value_as_written(sequence, point) == value_at(point))

        conditions = around(region, holds_at, given.domain, equation.workspace)
        provisos = self.recurrence.under(equation.needed).conditions.provisos
        return ClosedForm(expression, conditions & given & provisos, self)

    @property
    def _sequence(self) -> Provable:
        if isinstance(self.target, Problem):
            return self.target
        found = {0: SR(0)}  # a proof puts the answer in here
        return ProvedSequence(self.recurrence, self.target, None, found)

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        return self._sequence.value_at(point, None)

    def definition(self) -> Expression:
        return self._sequence.definition()

    def recurrence_and_values(self) -> tuple[Recurrence, Mapping[int, Expression]] | None:
        return self._sequence.recurrence_and_values()

    def _replayed(self, work: Callable[[ClosedForm], Any], answer: ClosedForm) -> Any:
        """``None`` for a right answer whose radicals in symbols the solver's steps cannot read."""
        try:
            return work(answer)
        except VerificationError:
            if not self.verify(answer, None):
                raise
            return None

    def certificate(self, answer: ClosedForm) -> Any:
        return self._replayed(self._sequence.certificate, answer) or Certificates(answer, [])

    def proof(self, answer: ClosedForm) -> Any:
        if (proof := self._replayed(self._sequence.proof, answer)) is None:
            raise UnsupportedError("no proof in words is found for roots that hold symbols")
        return proof

    def verify(self, answer: ClosedForm, certificate: Any) -> bool:
        """Without a certificate: solve again, which puts each solution into the recurrence."""
        if certificate is not None and not isinstance(certificate, Certificates):
            return self._sequence.verify(answer, certificate)
        again = self.answer()
        is_same = str(again.expression) == str(answer.expression)
        return is_same and answer.conditions.implies(again.conditions)
