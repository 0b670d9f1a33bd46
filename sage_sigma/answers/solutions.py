"""The general solution of a recurrence."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sage.misc.latex import latex
from sage.symbolic.expression import Expression

from .conditions import IN_LATEX, Conditions, from_place
from .recurrence import Recurrence, SequenceResult


class RecurrenceSolutions(SequenceResult):
    """
    All solutions of ``recurrence`` in nested sums and products, for ``n >= valid_from``.

    They are ``particular`` plus any combination of ``homogeneous``. If ``particular`` is
    ``None``, there is none. The ``conditions`` include those of the recurrence.

    EXAMPLES::

        sage: n = var('n')
        sage: solve_recurrence(Recurrence([-2, 1], 3^n, n))
        homogeneous: [2^n], particular: 3^n, for n >= 0
    """

    def __init__(
        self,
        recurrence: Recurrence,
        homogeneous: Sequence[Expression],
        particular: Expression | None,
        valid_from: int,
        caveats: Sequence[str] = (),
    ) -> None:
        self.recurrence, self.particular = recurrence, particular
        self.homogeneous = list(homogeneous)
        own = from_place(recurrence.variable, valid_from) & Conditions(caveats=caveats)
        self.conditions = own & recurrence.conditions.provisos

    def mapped(
        self, recurrence: Recurrence, image: Callable[[Expression], Expression]
    ) -> RecurrenceSolutions:
        """The solutions of another recurrence, onto which ``image`` maps these."""
        particular = None if self.particular is None else image(self.particular)
        homogeneous = [*map(image, self.homogeneous)]
        return RecurrenceSolutions(
            recurrence.under(self.conditions), homogeneous, particular, self.valid_from
        )

    def _repr_(self) -> str:
        start = f"{self.recurrence.variable} >= {self.valid_from}"
        start += self.conditions.remarks(str, str)
        return f"homogeneous: {self.homogeneous}, particular: {self.particular}, for {start}"

    def _latex_(self) -> str:
        terms = [rf"c_{{{i}}} \left({latex(h)}\right)" for i, h in enumerate(self.homogeneous, 1)]
        last = (
            r"\text{(no particular solution)}"
            if self.particular is None
            else latex(self.particular)
        )
        start = latex(self.recurrence.variable >= self.valid_from)
        total = " + ".join([*terms, last]).replace("+ -", "- ")
        return rf"{total} \quad ({start}){self.conditions.remarks(*IN_LATEX)}"

    def _repr_latex_(self) -> str:
        return f"$${self._latex_()}$$"
