"""
Where an answer holds: it is compared with its input on each part of the domain.

A comparison on a cell settles the cell's far corner, on a region. What the region leaves out is
covered by further cells, down to single points.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..answers.conditions import Conditions
from ..answers.exceptional_sets import Stratum
from ..answers.remarks import remarks_of
from ..arithmetic.linear_forms import Form
from ..errors import LimitError, SigmaError, UnsupportedError, VerificationError
from ..multisums.definite.closing import OpenSum
from ..multisums.domains import Cell, compose, cover, outside
from ..multisums.regions import Region
from ..translation.parameters import Domain
from ..translation.workspace import Workspace


class Comparison(NamedTuple):
    """Throughout ``region`` the answer is the input, but for the ``wrong`` orders."""

    wrong: set[int]
    region: Region


class Shortfall(NamedTuple):
    """On a stratum, the orders that are wrong or else why the input was not evaluated."""

    stratum: Stratum
    cell: Cell
    cause: set[int] | SigmaError


class Coverage:
    """The outcome of ``compare`` on a whole domain. Without an expansion, all is at order 0."""

    keeps_formulas = False  # whether a wrong germ is worth more than its single values

    def __init__(
        self,
        domain: Domain,
        workspace: Workspace,
        compare: Callable[[Cell], Comparison],
        budget: int | None = None,
    ) -> None:
        self._domain, self._workspace, self._compare = domain, workspace, compare
        self._remarks = Conditions(domain)
        self.failures: list[Shortfall] = []  # their strata are disjoint
        for cell in cover(domain.cells(), self._examine, budget):
            self._fail(cell, LimitError("the domain has more parts than limits.cases"))

    def _fail(self, cell: Cell, cause: set[int] | SigmaError) -> None:
        if (stratum := self._domain.describe(cell)) is not None:
            self.failures.append(Shortfall(stratum, cell, cause))

    def _examine(self, cell: Cell) -> Iterable[Cell]:
        try:
            wrong, region = self._compare(cell)
        except VerificationError:
            raise
        except OpenSum:
            return self._missed(cell, UnsupportedError("a sum has no closed form"))
        except SigmaError as error:
            return self._missed(cell, error)
        if region.nonzero:
            region = Region(region)
            for form in (form for form in cell.constraints if form.sign >= 0):
                region.require(form)
            region.settle_nonzero()
        left = self._missed(cell.restricted(*region.forms), wrong) if wrong else []
        if region.nonzero or region.assumptions:
            variables = self._workspace.variables_of(cell)
            self._remarks &= remarks_of(region, self._workspace.writer, variables)
        return [*left, *outside(cell, region)]

    def _missed(self, cell: Cell, cause: set[int] | SigmaError) -> list[Cell]:
        """What fails far out may hold on a domain that ends before, so that is examined anew."""
        ends = (compose(form, cell.forms) for form in self._domain.upper_bounds)
        new = [end for end in ends if end.sign < 0 and end not in cell.constraints]
        if new and not (self.keeps_formulas and isinstance(cause, set)):
            return [cell.restricted(*new)]
        self._fail(cell, cause)
        return []

    @property
    def wrong_orders(self) -> Iterable[int]:
        return (i for *_, cause in self.failures if isinstance(cause, set) for i in cause)

    def conditions(self, order: int = 0) -> Conditions:
        strata = [
            s for s, _, cause in self.failures if not isinstance(cause, set) or order in cause
        ]
        return self._remarks & Conditions(self._domain, strata)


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
