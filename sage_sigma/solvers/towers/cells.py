"""
An input beyond the ring of words on the cells of its domain, and an answer read back there.

On each cell the value is a germ of q-terms if it can be, and otherwise an element of a tower.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...arithmetic.linear_forms import Form, NeedsResidues
from ...errors import NoClosedFormError, PoleError, UnsupportedError
from ...multisums.definite.closing import OpenSum
from ...multisums.domains import Cell
from ...multisums.evaluator import Evaluator
from ...multisums.germs import Germ
from ...multisums.powers import OutsideTheRing
from ...multisums.regions import Region
from ...multisums.tree import Node
from ...notation.construction import add_all
from ...qseries.evaluator import in_terms
from ...qseries.powers import Powers
from ...qseries.symbols import is_zero
from ...rings.gamma_relations import relate_gammas
from ...translation.formulas import _residue_indicator
from ...translation.q_writer import TermWriter
from ...translation.workspace import Workspace
from ..coverage import Comparison
from ..words.cells import InputOnCells
from ..words.read_back import ReadBack
from .level import Known
from .q_terms import known_of
from .recurrences import recurrence_of
from .relations import Unclosed
from .session import Session, locating_zeros


def convert_whole(session: Session, tree: Node) -> Known:
    """As ``session.convert``; if the whole input is an open sum, that is a proof."""
    outcome = session.reading.express(tree, session.chart)
    is_proof = isinstance(outcome, Unclosed) and outcome.cause is tree and not session.caveats
    if not is_proof or [*session.chart.values()] != [Form.variable(0)] or not tree.is_finite:
        return session.convert(tree)
    recurrence = None
    with suppress(UnsupportedError, NeedsResidues):  # the verdict stands without it
        recurrence = recurrence_of(session, tree)
    raise NoClosedFormError(
        f"{tree} is no combination of indefinite nested sums and products: "
        "its recurrence has no such solution with the right initial values",
        recurrence,
        tree.source,
    )


class TowerCells(InputOnCells):
    """Finds the values of an expression, and remembers them. Its formulas are expressions."""

    def __init__(self, expression: Expression, workspace: Workspace) -> None:
        super().__init__(expression, None, workspace)
        self.ring = Powers(workspace.symbols)
        self._sessions: dict[tuple[Form, ...], Session] = {}
        self._values: dict[tuple[Form, ...], Germ | Known] = {}

    @property
    def caveats(self) -> list[str]:
        return [caveat for session in self._sessions.values() for caveat in session.caveats]

    def session(self, cell: Cell) -> Session:
        if cell.forms not in self._sessions:
            self._sessions[cell.forms] = Session(self.workspace, cell, self.ring)
        return self._sessions[cell.forms]

    def germ(self, tree: Node, cell: Cell, words: Evaluator) -> Germ | None:
        """At a point, a finite input is evaluated from its definition."""
        chart = cell.chart(self.workspace.names)
        if not cell.free_slots:
            with suppress(OutsideTheRing):
                return words.closed(tree, chart)
        germ = in_terms(self.ring, words, tree, chart)
        return None if germ is None or germ.pending else germ

    def value(self, cell: Cell) -> Germ | Known:
        if cell.forms not in self._values:
            with locating_zeros():
                value: Germ | Known | None = self.germ(self.tree, cell, self.workspace.evaluator)
                if value is None:
                    value = convert_whole(self.session(cell), self.tree)
                self._values[cell.forms] = value
        return self._values[cell.forms]

    def orders(self, cell: Cell) -> tuple[dict[int, Any], Region]:
        value = self.value(cell)
        return {0: value}, value.region

    def written(self, cell: Cell) -> Expression:
        """An expression for the far corner of a cell, with all its residue classes."""
        variables = self.workspace.variables_of(cell)
        try:
            value = self.value(cell)
        except NeedsResidues as signal:
            slot, modulus = signal.slot, signal.modulus
        else:
            if isinstance(value, Known):
                return self.session(cell).write(value.value)
            if is_zero(self.ring, value.element):
                return SR(0)
            written = TermWriter(self.workspace.writer, self.ring, variables).write(value.element)
            return self.workspace.writer.real_form(written, variables)
        parts = [self.written(part) for part in cell.residue_classes(slot, modulus)]
        if all(parts[0].is_trivially_equal(part) for part in parts):
            return parts[0]
        indicators = (_residue_indicator(variables[slot], r, modulus) for r in range(modulus))
        return add_all([indicator * part for indicator, part in zip(indicators, parts)])

    def formulas(self, cell: Cell) -> dict[int, Any]:
        expression = self.written(cell)
        return {} if expression.is_trivial_zero() else {0: expression}


class TowerReadBack(ReadBack):
    """Compares an answer with the input as germs, or else in the tower of the cell."""

    _given: TowerCells

    def _compare(self, cell: Cell) -> Comparison:
        value = self._given.value(cell)
        try:
            with locating_zeros():
                is_right, region = self._with(value, cell)
        except (PoleError, UnsupportedError, OpenSum):
            return Comparison({0}, Region(value.region))
        return Comparison(set() if is_right else {0}, Region(value.region, region))

    def _with(self, value: Germ | Known, cell: Cell) -> tuple[bool, Region]:
        given, answer = self._given, self._trees[0]
        if isinstance(value, Germ):
            if (germ := given.germ(answer, cell, self._workspace.strict)) is not None:
                difference = germ.element - value.element
                if not cell.free_slots and given.tree.is_finite:
                    difference = relate_gammas(difference)
                return is_zero(given.ring, difference), germ.region
            value = known_of(given.session(cell).level, value)
        session = given.session(cell)
        known = session.strict.convert(answer, session.chart)
        return known.value == value.value, Region(known.region, value.region)
