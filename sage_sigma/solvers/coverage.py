"""
Where an answer holds: it is compared with its input on each part of the domain.

A comparison on a cell settles the cell's far corner, on a region. What the region leaves out is
covered by further cells, down to single points.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..answers.conditions import Conditions
from ..answers.remarks import remarks_of
from ..arithmetic.linear_forms import Form
from ..errors import SigmaError, VerificationError
from ..multisums.definite.closing import OpenSum
from ..multisums.domains import Cell, compose, cover
from ..multisums.regions import Region
from ..translation.parameters import Domain
from ..translation.workspace import Workspace


class Comparison(NamedTuple):
    """Throughout ``region`` the answer is the input, but for the ``wrong`` orders."""

    wrong: set[int]
    region: Region


class Coverage:
    """The outcome of ``compare`` on a whole domain. Without an expansion, all is at order 0."""

    def __init__(
        self,
        domain: Domain,
        workspace: Workspace,
        compare: Callable[[Cell], Comparison],
        budget: int | None = None,
    ) -> None:
        self._workspace, self._compare = workspace, compare
        self._remarks = Conditions(domain)
        self._failures: list[tuple[Cell, set[int] | None]] = []  # None stands for all orders
        unexamined = [*cover(domain.cells(), self._examine, budget)]
        self._failures += [(cell, None) for cell in unexamined]
        self._strata = [(domain.describe(cell), wrong) for cell, wrong in self._failures]

    def _examine(self, cell: Cell) -> Region | None:
        try:
            wrong, region = self._compare(cell)
        except VerificationError:
            raise
        except (SigmaError, OpenSum):
            self._failures.append((cell, None))
            return None
        if region.nonzero:
            region = Region(region)
            for form in cell.constraints:
                region.require(form)
            region.settle_nonzero()
        if wrong:
            self._failures.append((cell.restricted(*region.forms), wrong))
        if region.nonzero or region.assumptions:
            variables = self._workspace.variables_of(cell)
            self._remarks &= remarks_of(region, self._workspace.writer, variables)
        return region

    @property
    def wrong_orders(self) -> Iterable[int]:
        return (order for _, wrong in self._failures for order in wrong or ())

    def conditions(self, order: int = 0) -> Conditions:
        strata = [s for s, wrong in self._strata if s is not None and order in (wrong or [order])]
        return self._remarks & Conditions(self._remarks.domain, strata)


def around(
    region: Region,
    holds_at: Callable[..., bool],
    domain: Domain,
    workspace: Workspace,
    budget: int | None = None,
) -> Conditions:
    """Where an answer holds that is proved on one region; single points are tried directly."""
    forms = [*region.forms, *map(Form.variable, range(len(domain.parameters)))]

    def compare(cell: Cell) -> Comparison:
        images, inside = [compose(form, cell.forms) for form in forms], Region()
        if any(image.sign < 0 for image in images):
            is_right = not cell.free_slots and holds_at(*(form.constant for form in cell.forms))
            return Comparison(set() if is_right else {0}, inside)
        for image in images:
            inside.require(image)
        return Comparison(set(), inside)

    conditions = Coverage(domain, workspace, compare, budget).conditions()
    return conditions & remarks_of(region, workspace.writer, workspace.variables)
