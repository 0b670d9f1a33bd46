"""Values that depend on the residue classes of the parameters, as one expression."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.functions.generalized import kronecker_delta
from sage.functions.other import floor
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..multisums.domains import Cell
from ..multisums.residue_lifting import lift
from ..notation.construction import add_all, apply_function
from ..rings.elements import Element
from .workspace import Workspace
from .writer import Variables


class Split(NamedTuple):
    """The value on each residue class of one slot, if no single element covers them."""

    slot: int
    parts: Sequence[Formula]


Formula = Element | Split


def merge_residues(parts: Sequence[Formula], slot: int) -> Formula:
    if len(parts) == 1:
        return parts[0]
    elements = [part for part in parts if isinstance(part, Element)]
    lifted = lift(elements, slot) if len(elements) == len(parts) else None
    return Split(slot, parts) if lifted is None else lifted


def write_formula(
    workspace: Workspace, formula: Formula, cell: Cell, parameters: Variables | None = None
) -> Expression:
    variables = workspace.variables_of(cell, parameters)
    if isinstance(formula, Element):
        return workspace.writer.write(formula, variables)
    slot, modulus = formula.slot, len(formula.parts)
    classes = zip(formula.parts, cell.residue_classes(slot, modulus), strict=True)
    parts = [write_formula(workspace, part, subcell, parameters) for part, subcell in classes]
    if all(parts[0].is_trivially_equal(part) for part in parts):
        return parts[0]
    indicators = (_residue_indicator(variables[slot], r, modulus) for r in range(modulus))
    return add_all([indicator * part for indicator, part in zip(indicators, parts, strict=True)])


def _residue_indicator(variable: Expression, residue: int, modulus: int) -> Expression:
    if modulus == 2:
        return (1 + (-1) ** residue * SR(-1) ** variable) / 2
    multiple = modulus * apply_function(floor, [variable / modulus])
    return apply_function(kronecker_delta, [variable - multiple, SR(residue)])
