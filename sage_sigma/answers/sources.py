"""What answers stand for: their true values, and their proofs."""

from __future__ import annotations

from typing import Any

from sage.symbolic.expression import Expression

from ..errors import UnsupportedError


class Source:
    """The sequence behind a ``ClosedForm``, which the methods take as ``answer``."""

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        """The exact value; ``known`` is an expression for it that holds there, if there is one."""
        raise NotImplementedError

    def definition(self) -> Expression:
        """An expression with the true value on the whole domain."""
        raise UnsupportedError("the values of an answer at its exceptions have no expression")

    def certificate(self, answer: Any) -> Any:
        raise UnsupportedError("this kind of answer has no certificate")

    def verify(self, answer: Any, certificate: Any) -> bool:
        """Without a ``certificate``, one is made."""
        return bool(self.certificate(answer))

    def proof(self, answer: Any) -> Any:
        return self.certificate(answer)
