"""The source of an answer for a multiple series that was summed in another order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sage.symbolic.expression import Expression

from .cases import Piece
from .closed_form import ClosedForm
from .conditions import Conditions
from .sources import Source


@dataclass(frozen=True, eq=False)
class Rearrangement(Source):
    """
    Under ``conditions`` the series of ``problem`` converge absolutely, and so equal those of
    ``inner``, whose symbols have the ``images``. In those of the problem that is ``expression``.
    """

    problem: Any
    inner: ClosedForm
    expression: Expression
    conditions: Conditions
    images: tuple[tuple[Expression, Expression], ...] = ()

    def answer(self) -> ClosedForm:
        return ClosedForm(self.expression, self.conditions, self)

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        if self.images:
            return self.problem.value_at(point, known)
        return self.inner.source.value_at(point, known)

    def definition(self) -> Expression | None:
        return self.problem.definition()

    def pieces(self, answer: ClosedForm) -> list[Piece]:
        return super().pieces(answer) if self.images else self.inner.source.pieces(answer)

    def certificate(self, answer: ClosedForm) -> Any:
        return self.inner.certificate()

    def verify(self, answer: ClosedForm, certificate: Any) -> bool:
        is_same = str(self.expression) == str(answer.expression)
        is_implied = answer.conditions.implies(self.conditions)
        return is_same and is_implied and self.inner.verify(certificate)

    def proof(self, answer: ClosedForm) -> Any:
        proof = self.inner.proof()
        reason = "The series converges absolutely, so this is the next claim"
        claim = [*self.problem.statement(answer.expression), reason + ", with" * bool(self.images)]
        proof.paragraphs.insert(0, [*claim, *self.images])
        return proof
