"""One public call in towers: its levels, and direct evaluation to check what they give."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

from sage.symbolic.expression import Expression

from ...arithmetic.linear_forms import Form
from ...errors import PoleError, UnsupportedError, VerificationError
from ...karr.pairs import Pair
from ...multisums.definite.closing import OpenSum
from ...multisums.domains import Cell
from ...multisums.regions import Region
from ...multisums.tree import Node
from ...qseries.powers import Powers
from ...rings.elements import Element
from ...translation.workspace import Workspace, in_workspace
from .definite import closed_form
from .guards import regular
from .level import Known, Setting, levels_of
from .reading import LevelReader
from .writing import write

Result = TypeVar("Result")


class Session:
    """The towers on one cell; by default that of the parameters from 0 up."""

    def __init__(
        self, workspace: Workspace, cell: Cell | None = None, ring: Powers | None = None
    ) -> None:
        self.workspace, cell = workspace, cell or workspace.whole
        self.chart, self.ring = cell.chart(workspace.names), ring or Powers(workspace.symbols)
        self.level = levels_of(Setting(workspace, cell, self.ring))
        self.reading = LevelReader(self.level, closed_form, workspace.evaluator)
        self.strict = LevelReader(self.level, closed_form, workspace.strict)
        self.read = workspace.reader.read

    def convert(self, node: Node) -> Known:
        return self.reading.convert(node, self.chart)

    def write(self, element: Pair) -> Expression:
        return write(self.level, element)

    def written(self, element: Pair) -> tuple[Expression, Region]:
        """The expression, and where it has the element's values, as reading it back shows."""
        expression, region = self.write(element), regular(self.level, element)
        if self.level.outer is None:
            value, readable = self.strict.convert(self.read(expression), self.chart)
            if value != element:
                raise VerificationError(f"{expression} changed when it was written out")
            region.include(readable)
        return expression, region

    def value(self, node: Node, *point: int) -> Element | None:
        """The exact value from the definitions, without any tower; ``None`` if there is none."""
        chart = {name: Form((), x) for name, x in zip(self.workspace.names, point)}
        try:
            return self.workspace.evaluator.closed(node, chart).element
        except (PoleError, UnsupportedError, OpenSum):
            return None

    def is_equal(self, value: Element | None, expected: Element) -> bool:
        return value is not None and not self.workspace.symbols.absorb(value - expected)

    def residual(
        self, coefficients: Sequence[Node], rhs: Node, term: Node, point: int
    ) -> Element | None:
        """What a sequence leaves of a recurrence at one point; ``None`` if a part has no value."""
        total = self.value(rhs, point)
        for step, coefficient in enumerate(coefficients):
            weight, value = self.value(coefficient, point), self.value(term, point + step)
            if total is None or weight is None or value is None:
                return None
            total -= weight * value
        return None if total is None else self.workspace.symbols.absorb(total)

    @property
    def caveats(self) -> list[str]:
        assumed = self.level.setting.assumed.values()
        return [f"it was not proved that {p} has no zero {where}" for p, where in assumed]

    def refuse_caveats(self) -> None:
        """For answers that cannot carry a caveat."""
        for caveat in self.caveats:
            raise UnsupportedError(caveat)


@contextmanager
def locating_zeros() -> Iterator[None]:
    try:
        yield
    except ZeroDivisionError:
        raise UnsupportedError("a denominator has a zero that could not be located") from None


def in_session(
    work: Callable[[Session], Result],
    parameters: Sequence[Expression],
    inputs: Sequence[Expression],
) -> Result:
    with locating_zeros():
        return in_workspace(lambda workspace: work(Session(workspace)), parameters, inputs, True)
