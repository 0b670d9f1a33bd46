"""The source of an answer that comes from another by putting a value in for a symbol."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sage.symbolic.expression import Expression

from ..notation.functions import substitute
from .cases import Piece
from .closed_form import ClosedForm
from .conditions import Conditions
from .sources import Source


@dataclass(frozen=True, eq=False)
class DerivedSource(Source):
    """``problem`` is that of ``inner`` with ``value`` in place of ``symbol``."""

    problem: Any
    inner: ClosedForm
    symbol: Expression
    value: Expression

    def expression(self) -> Expression:
        return substitute(self.inner.expression, {self.symbol: self.value})

    def conditions(self) -> Conditions:
        return self.inner.conditions.subs({str(self.symbol): self.value})

    def answer(self) -> ClosedForm:
        return ClosedForm(self.expression(), self.conditions(), self)

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        return self.problem.value_at(point, None)

    def definition(self) -> Expression | None:
        return self.problem.definition()

    def pieces(self, answer: ClosedForm) -> list[Piece]:
        return self.problem.pieces(answer)

    def certificate(self, answer: ClosedForm) -> Any:
        return self.inner.certificate()

    def verify(self, answer: ClosedForm, certificate: Any) -> bool:
        is_same = str(self.expression()) == str(answer.expression)
        is_implied = answer.conditions.implies(self.conditions())
        return is_same and is_implied and self.inner.verify(certificate)

    def proof(self, answer: ClosedForm) -> Any:
        proof = self.inner.proof()
        claim = ["Claim:", (self.problem.expression, answer.expression)]
        proof.paragraphs.insert(
            0, [*claim, "This is the next claim, with", (self.symbol, self.value)]
        )
        return proof
