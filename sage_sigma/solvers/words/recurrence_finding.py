"""Recurrences for definite sums."""

from __future__ import annotations

from sage.symbolic.expression import Expression

from ...answers.conditions import Conditions
from ...answers.recurrence import Recurrence
from ...answers.remarks import remarks_of
from ...arithmetic.linear_forms import Form, NeedsResidues
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...errors import SigmaError, UnsupportedError, VerificationError
from ...multisums.definite.closing import OpenSum
from ...multisums.definite.recurrence_finding import find_split_relation
from ...multisums.domains import Cell, Condition
from ...multisums.evaluator import Evaluator
from ...multisums.germs import Germ
from ...multisums.regions import Region
from ...multisums.tree import Node, is_cheap_at
from ...recurrences.operators import Operator
from ...rings.elements import Element
from ...translation.formulas import merge_residues, write_formula
from ...translation.parameters import Domain
from ...translation.trigonometry.real_forms import real_equation
from ...translation.workspace import Workspace
from .lower_order import lower_order


def _germs_by_residue(
    evaluator: Evaluator, tree: Node, workspace: Workspace, slot: int
) -> tuple[list[Cell], list[Germ]]:
    modulus = 1
    while True:
        cells = workspace.whole.residue_classes(slot, modulus)
        try:
            return cells, [evaluator.germ(tree, cell.chart(workspace.names)) for cell in cells]
        except NeedsResidues as signal:
            if signal.slot != slot:
                raise
            modulus *= signal.modulus


class RecurrenceFinder:
    """The recurrence of one expression in one of its parameters."""

    def __init__(self, workspace: Workspace, expression: Expression, variable: Expression) -> None:
        self.workspace, self.slot = workspace, workspace.names.index(str(variable))
        self.tree = workspace.reader.read(expression)

    def find(self, mode: str) -> Recurrence:
        workspace, slot = self.workspace, self.slot
        evaluator = Evaluator(workspace.symbols, keep_pending=True)
        cells, germs = _germs_by_residue(evaluator, self.tree, workspace, slot)
        self.coefficients, sides = find_split_relation(germs, slot, mode)
        formula = merge_residues([side.element for side in sides], slot)
        rhs = write_formula(workspace, formula, workspace.whole)
        self.rhs = workspace.reader.read(rhs)
        remarks, first = Conditions(), 0
        domain = Domain(tuple(workspace.parameters), ())
        for residue, (cell, side) in enumerate(zip(cells, sides, strict=True)):
            written = workspace.strict.closed(self.rhs, cell.chart(workspace.names))
            if written.element != side.element:
                raise VerificationError(f"the right side for {self.tree} changed when written out")
            region = Region(side.region, written.region)
            first = max(first, len(cells) * (region.least(slot) - 1) + residue + 1)
            remarks &= remarks_of(region, workspace.writer, workspace.variables_of(cell))
            for form in region.forms:
                if form.slopes != Form.variable(slot).slopes:
                    relation = domain.relation(Condition(cell.in_parameters(form)[0], ">="))
                    remarks &= Conditions(assumptions=[relation])
        if mode != "open" and len(workspace.parameters) == 1 and rhs.is_trivial_zero():
            first = first if remarks.nonzero else self._lower_the_order(first)
        writer, variables = workspace.writer, workspace.variables
        row = [*(writer.fraction(c, variables) for c in self.coefficients), rhs]
        *coefficients, rhs = real_equation(row, writer.reader, variables.values(), writer.index)
        return Recurrence(
            coefficients,
            rhs,
            workspace.parameters[slot],
            first if len(workspace.parameters) > 1 else self._first_valid(first),
        ).under(remarks)

    def _lower_the_order(self, first: int) -> int:
        """For a multi-sum, take a shorter recurrence if there is one; return where it starts."""
        [name], evaluator = self.workspace.names, self.workspace.evaluator

        def value(place: int) -> RationalFunction:
            is_cheap = is_cheap_at(self.tree, place)
            germ = evaluator.closed(self.tree, {name: Form((), place)}) if is_cheap else None
            if germ is None or (fraction := germ.element.as_rational()) is None:
                raise UnsupportedError(f"{self.tree} has no simple value at {place}")
            return fraction

        is_tried = len(self.coefficients) > 3 and self.tree.is_finite and self.tree.depth > 1
        if is_tried and (shorter := lower_order(Operator(self.coefficients, 0), first, value)):
            self.coefficients, first = list(shorter.coefficients), 0
        return first

    def _holds_at(self, value: int) -> bool | None:
        """The result of direct evaluation, or ``None`` if that takes too long or has no value."""
        [name], evaluator = self.workspace.names, self.workspace.evaluator
        if not is_cheap_at(self.tree, value + len(self.coefficients)):
            return None
        try:
            left = Element.sum(
                evaluator.closed(self.tree, {name: Form((), value + i)}).element
                * c.substitute(0, ONE * value)
                for i, c in enumerate(self.coefficients)
            )
            return left == self.workspace.strict.closed(self.rhs, {name: Form((), value)}).element
        except (SigmaError, OpenSum):
            return None

    def _first_valid(self, proved_from: int) -> int:
        if self.tree.is_finite and self._holds_at(proved_from) is False:
            raise VerificationError(f"the recurrence for {self.tree} is false at {proved_from}")
        while proved_from > 0 and self._holds_at(proved_from - 1):
            proved_from -= 1
        return proved_from
