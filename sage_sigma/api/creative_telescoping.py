"""Recurrences for definite sums."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from sage.symbolic.expression import Expression

from ..answers.recurrence import Recurrence
from ..arithmetic.linear_forms import Form, NeedsResidues
from ..arithmetic.rational_functions import ONE
from ..errors import SigmaError, VerificationError
from ..multisums.definite.closing import OpenSum
from ..multisums.definite.recurrence_finding import find_split_relation
from ..multisums.domains import Cell, Condition
from ..multisums.evaluator import Evaluator
from ..multisums.germs import Germ
from ..multisums.powers import OutsideTheRing
from ..multisums.progress import supervised
from ..multisums.regions import Region
from ..multisums.tree import Node, is_cheap_at
from ..rings.elements import Element
from ..solvers.towers.recurrences import recurrence_in_tower
from ..translation.formulas import merge_residues, write_formula
from ..translation.parameters import Domain, default_parameters
from ..translation.remarks import Remarks
from ..translation.workspace import Workspace, as_expression, as_symbol, in_workspace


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


class _Finder:
    """The recurrence of one expression in the parameter in ``slot``."""

    def __init__(self, workspace: Workspace, expression: Expression, slot: int) -> None:
        self.workspace, self.slot = workspace, slot
        self.tree = workspace.reader.read(expression)

    def find(self, mode: str) -> Recurrence:
        workspace, slot = self.workspace, self.slot
        evaluator = Evaluator(workspace.symbols, keep_pending=True)
        cells, germs = _germs_by_residue(evaluator, self.tree, workspace, slot)
        self.coefficients, sides = find_split_relation(germs, slot, mode)
        formula = merge_residues([side.element for side in sides], slot)
        rhs = write_formula(workspace, formula, workspace.whole)
        self.rhs = workspace.reader.read(rhs)
        remarks, first, conditions = Remarks(workspace.writer), 0, {}
        domain = Domain(tuple(workspace.parameters), ())
        for residue, (cell, side) in enumerate(zip(cells, sides, strict=True)):
            written = workspace.strict.closed(self.rhs, cell.chart(workspace.names))
            if written.element != side.element:
                raise VerificationError(f"the right side for {self.tree} changed when written out")
            region = Region(side.region, written.region)
            first = max(first, len(cells) * (region.least(slot) - 1) + residue + 1)
            remarks.add(region, workspace.variables_of(cell))
            for form in region.forms:
                if form.slopes != Form.variable(slot).slopes:
                    relation = domain.relation(Condition(cell.in_parameters(form)[0], ">="))
                    conditions[str(relation)] = relation
        return Recurrence(
            [workspace.writer.fraction(c, workspace.variables) for c in self.coefficients],
            rhs,
            workspace.parameters[slot],
            first if len(workspace.parameters) > 1 else self._first_valid(first),
            guessed=bool(remarks.caveats),
            assumptions=[
                *conditions.values(),
                *remarks.assumptions,
                *(p != 0 for p in remarks.nonzero),
            ],
        )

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


def find_recurrence(
    expression: Expression, variable: Expression, mode: str, domain: Domain | None = None
) -> Recurrence:
    if domain is not None:
        parameters = list(domain.parameters)
    else:  # a parameter that is in no bound is larger than the bounds
        parameters = default_parameters([expression])[::-1]
        if str(variable) not in map(str, parameters):
            parameters.insert(0, variable)
    slot = [str(parameter) for parameter in parameters].index(str(variable))

    def work(workspace: Workspace) -> Recurrence:
        return _Finder(workspace, expression, slot).find(mode)

    with suppress(OutsideTheRing):
        return in_workspace(work, parameters, [expression], shifts_parameters=True)
    return recurrence_in_tower(expression, variable)


def generate_recurrence(
    sum: Any,
    n: Any,
    refine: bool = False,
    *,
    timeout: float | None = None,
) -> Recurrence:
    """
    A proved linear recurrence in ``n`` for a definite sum, by creative telescoping.

    With ``refine``, simpler definite sums may enter the right side, in closed form. That often
    lowers the order.

    EXAMPLES::

        sage: n, k = var('n k')
        sage: generate_recurrence(Sum(binomial(n - k, k), k, 0, n), n)
        -A(n) - A(n + 1) + A(n + 2) == 0 for n >= 0
        sage: total = Sum(binomial(n, k)*S(1, k)^2, k, 0, n)
        sage: generate_recurrence(total, n).order, generate_recurrence(total, n, refine=True).order
        (4, 1)
    """
    with supervised(None, timeout):
        mode = "refined" if refine else "plain"
        return find_recurrence(as_expression(sum), as_symbol(n, "the variable"), mode)
