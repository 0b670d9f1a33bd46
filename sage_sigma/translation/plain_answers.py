"""Answers in several parameters, freed of the floors and summands that their chart left in them."""

from __future__ import annotations

from collections.abc import Callable

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.symbolic.expression import Expression

from ..arithmetic.linear_forms import Form
from ..errors import UnsupportedError
from ..multisums.definite.closing import OpenSum
from ..multisums.domains import Cell
from ..rings.elements import Element
from .formulas import Formula, write_formula
from .shifted_sums import Coordinates, has_parameter_in_sum, in_s_sums
from .workspace import Workspace

Answers = dict[int, Expression]  # by their order in an expansion


def _unimodular(cell: Cell, workspace: Workspace) -> Coordinates:
    """
    A chart with all residue classes, for the far corner of a cell that has only one of them.

    The Hermite form is triangular with a positive diagonal, so every form keeps its sign.
    """
    slots = range(len(cell.forms))
    steps = matrix(ZZ, [[form.slope(slot) for slot in slots] for form in cell.forms])
    _, to_slots = steps.hermite_form(transformation=True)
    forms, inverse = ([Form.of([*map(int, row)]) for row in rows] for rows in (~to_slots, to_slots))
    return Coordinates(forms, [workspace.writer.form(f, workspace.variables) for f in inverse])


def plainer(
    answers: Answers,
    cell: Cell,
    workspace: Workspace,
    formulas_on: Callable[[Cell], dict[int, Formula]],
) -> Answers | None:
    """Other expressions for the far corner of the cell, if there are plainer ones."""
    if not 1 < len(cell.forms) == len(cell.free_slots):
        return None
    if cell.is_dense:
        at, other = Coordinates(cell.forms, [*workspace.variables_of(cell).values()]), answers
    else:
        at = _unimodular(cell, workspace)
        try:
            formulas = formulas_on(Cell(tuple(at.forms)))
        except (UnsupportedError, OpenSum):
            return None
        slots, zero = dict(enumerate(at.variables)), Element.of(0)
        other = {
            order: write_formula(workspace, formulas.get(order, zero), workspace.whole, slots)
            for order in answers
        }
    other = {order: in_s_sums(answer, at, workspace) for order, answer in other.items()}
    changed = [answer for order, answer in other.items() if answer is not answers[order]]
    is_plain = not any(has_parameter_in_sum(answer, workspace.names) for answer in changed)
    return other if changed and is_plain else None
