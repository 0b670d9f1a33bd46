"""Recurrences that know the sum which they are for."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sage.symbolic.expression import Expression

from ...answers.recurrence import Recurrence
from ...notation.functions import free_symbols
from .claims import exported, with_limits, with_names
from .documents import StatedIdentity
from .printing import text_of


@dataclass
class RecurrenceCertificate:
    """The claim that a sum satisfies its ``recurrence``."""

    recurrence: SumRecurrence

    def _bounds(self) -> Iterator[str]:
        """The assumptions that are bounds on the integer parameters."""
        names = {*map(str, self.recurrence.parameters)}
        for relation in self.recurrence.assumptions:
            gap = relation.lhs() - relation.rhs()
            if relation.operator() is operator.ge and names >= {*map(str, free_symbols(gap))}:
                yield str(gap)

    def _claim(self) -> StatedIdentity:
        own = self.recurrence
        n, total, names = own.variable, text_of(own.sum), [*map(str, own.parameters)]
        terms = (
            f"({text_of(c)})*" + (f"At({total}, {n}, {n + i})" if i else f"({total})")
            for i, c in enumerate(own.coefficients)
        )
        domain = [str(n - own.valid_from), *(x for x in names if x != str(n)), *self._bounds()]
        claim = StatedIdentity(" + ".join(terms), text_of(own.rhs), names, domain, [])
        return with_limits(with_names(claim, [own.sum, *own.parts]), own.conditions)

    def to_json(self, seconds: float | None = None) -> str:
        """As ``to_json`` of the certificate of an answer."""
        return exported(self._claim, seconds)


class SumRecurrence(Recurrence):
    """A recurrence for ``sum``, in which the ``parameters`` are integers."""

    def __init__(
        self, found: Recurrence, sum: Expression, parameters: Sequence[Expression]
    ) -> None:
        self.__dict__.update(found.__dict__)
        self.sum, self.parameters = sum, list(parameters)

    def certificate(self) -> RecurrenceCertificate:
        """
        Its ``to_json`` proves to the stand-alone checker that the sum satisfies the recurrence.

        EXAMPLES::

            sage: from sage_sigma.checker import check
            sage: n, k = var('n k')
            sage: franel = generate_recurrence(Sum(binomial(n, k)^3, k, 0, n), n)
            sage: print(check(franel.certificate().to_json()))
            (-8*(n + 1)^2)*(Sum(binomial(n, k)^3, k, 0, n)) + ... = 0
            for all integers n
            with n >= 0
        """
        return RecurrenceCertificate(self)
