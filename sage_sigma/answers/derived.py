"""The source of an answer that comes from another by putting a value in for a symbol."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from sage.symbolic.expression import Expression

from ..notation.functions import substitute
from .closed_form import ClosedForm
from .validity import Validity


@dataclass(frozen=True, eq=False)
class DerivedSource:
    """``problem`` is that of ``inner`` with ``value`` in place of ``symbol``."""

    problem: Any
    inner: ClosedForm
    symbol: Expression
    value: Expression

    def expression(self) -> Expression:
        return substitute(self.inner.expression, {self.symbol: self.value})

    def validity(self) -> Validity:
        return self.inner.validity

    def answer(self) -> ClosedForm:
        assumptions = [
            x.operator()(*(substitute(side, {self.symbol: self.value}) for side in x.operands()))
            for x in self.inner.assumptions
        ]
        return ClosedForm(self.expression(), self.validity(), self, assumptions, self.inner.caveats)

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        return self.problem.value_at(point, None)

    def certificate(self) -> Any:
        return self.inner.certificate()

    def verify(self, answer: ClosedForm, certificate: Any) -> bool:
        is_same = str(self.expression()) == str(answer.expression)
        is_within = answer.validity.is_within(self.validity())
        return is_same and is_within and self.inner.verify(certificate)

    def proof(self, answer: ClosedForm, certificate: Any) -> Any:
        proof = self.inner.proof()
        claim = ["Claim:", (self.problem.expression, answer.expression)]
        proof.paragraphs.insert(
            0, [*claim, "This is the next claim, with", (self.symbol, self.value)]
        )
        return proof
