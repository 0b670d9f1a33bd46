"""What an answer from a tower stands for, and where it holds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sage.symbolic.expression import Expression

from ...answers.closed_form import ClosedForm
from ...answers.conditions import Conditions
from ...multisums.regions import Region
from ...multisums.steps import require
from ...proofs.certificates import Provable
from ...proofs.text import Teller
from ...qseries.powers import Powers
from ...rings.elements import Element
from ...translation.parameters import Domain
from ...translation.workspace import Workspace
from ..coverage import around
from .level import Known
from .narration import TermTeller, TowerTeller
from .session import Session, in_session

_CHECKED_POINTS = 4
MOST_CELLS = 100  # single points are evaluated directly, and the values of q-sums grow quickly

Truth = Callable[..., Element | None]


class TowerSequence(Provable):
    """A sequence on ``domain`` that is given by ``inputs``."""

    def __init__(self, domain: Domain, inputs: Sequence[Expression]) -> None:
        self.domain, self.inputs = domain, inputs

    def derive(self, session: Session) -> tuple[Known, Truth]:
        """The sequence as an element, and its values from the definition."""
        raise NotImplementedError

    def finished(self, expression: Expression, conditions: Conditions) -> Conditions:
        """The conditions as the user gets them."""
        raise NotImplementedError

    def scope(self) -> tuple[Sequence[Expression], Sequence[Expression]]:
        return self.domain.parameters, self.inputs

    def teller(self, workspace: Workspace, place: Any) -> Teller:
        if isinstance(place, Powers):
            return TermTeller(workspace.writer, place)
        return super().teller(workspace, place) if place is None else TowerTeller(place)

    def solve(self) -> ClosedForm:
        def work(session: Session) -> ClosedForm:
            known, truth = self.derive(session)
            expression, readable = session.written(known.value)
            region = Region(known.region, readable)
            return ClosedForm(expression, self._around(session, expression, region, truth), self)

        return in_session(work, *self.scope())

    def prove(self, workspace: Workspace, expression: Expression) -> Conditions:
        known, truth = self.derive(session := Session(workspace))
        value, readable = session.strict.convert(session.read(expression), session.chart)
        require(value == known.value, "the expression is another sequence")
        return self._around(session, expression, Region(known.region, readable), truth)

    def _around(
        self, session: Session, expression: Expression, region: Region, truth: Truth
    ) -> Conditions:
        """The expression is the sequence in ``region``; other points are evaluated directly."""
        dimension, tree = len(self.domain.parameters), session.read(expression)

        def holds_at(*point: int) -> bool:
            expected = truth(*point)
            return expected is not None and session.is_equal(session.value(tree, *point), expected)

        for margin in range(0 if region.nonzero else _CHECKED_POINTS if dimension == 1 else 2):
            point = region.interior_point(dimension, margin)
            require(
                holds_at(*point), f"the answer {tree} differs from direct evaluation at {point}"
            )
        conditions = around(region, holds_at, self.domain, session.workspace, MOST_CELLS)
        return self.finished(expression, conditions & Conditions(caveats=session.caveats))
