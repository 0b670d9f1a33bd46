"""What answers stand for: their true values, and their proofs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sage.symbolic.expression import Expression

from ..errors import SigmaError, UnsupportedError
from ..multisums.domains import Cell
from .cases import UNDEFINED, Piece


class Source:
    """The sequence behind a ``ClosedForm``, which the methods take as ``answer``."""

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        """The exact value; ``known`` is an expression for it that holds there, if there is one."""
        raise NotImplementedError

    def definition(self) -> Expression | None:
        """An expression with the true value on the whole domain, if one is at hand."""
        return None

    def recurrence_and_values(self) -> tuple[Any, Mapping[int, Expression]] | None:
        """Those that define the sequence, if no expression does."""
        return None

    def pieces(self, answer: Any) -> list[Piece]:
        """The values on disjoint strata that cover the answer's exceptions."""
        if (points := answer.conditions.exceptional_points()) is None:
            raise UnsupportedError("no formulas are known for the exceptions of this answer")
        return [Piece(Cell.at(point).conditions(), self._value_or_error(point)) for point in points]

    def _value_or_error(self, point: tuple[int, ...]) -> Expression | SigmaError:
        try:
            return self.value_at(point, None)
        except UNDEFINED as error:
            return error

    def certificate(self, answer: Any) -> Any:
        raise UnsupportedError("this kind of answer has no certificate")

    def verify(self, answer: Any, certificate: Any) -> bool:
        """Without a ``certificate``, one is made."""
        return bool(self.certificate(answer))

    def proof(self, answer: Any) -> Any:
        return self.certificate(answer)
