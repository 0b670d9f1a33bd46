"""An input on the cells of its domain. Without an expansion, all is at order 0."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice

from sage.symbolic.expression import Expression

from ...arithmetic.linear_forms import Form, NeedsResidues
from ...errors import SigmaError
from ...multisums.definite.closing import OpenSum
from ...multisums.domains import Cell, anchored, outside
from ...multisums.evaluator import Evaluator
from ...multisums.expansion.expander import Expander, hoist
from ...multisums.expansion.laurent import ORDER, by_order
from ...multisums.regions import Region
from ...rings.elements import Element
from ...rings.gamma_relations import relate_gammas
from ...translation.formulas import Formula, merge_residues
from ...translation.parameters import Domain, Expansion
from ...translation.workspace import Workspace

_ZERO = Element.of(0)
_MOST_EMPTY_CELLS = 40  # the comparison on the whole domain needs their germs anyway


class InputOnCells:
    """Finds the germs of an expression, and remembers them."""

    def __init__(
        self, expression: Expression, expansion: Expansion | None, workspace: Workspace
    ) -> None:
        self.workspace = workspace
        self.tree = workspace.reader.read(expression)
        self._evaluator: Evaluator = workspace.evaluator
        self._open: dict[tuple[Form, ...], Exception] = {}
        self._orders: dict[tuple[Form, ...], tuple[dict[int, Element], Region]] = {}
        if expansion is not None:
            slot = workspace.reader.generic_slot(expansion.symbol)
            self._evaluator = Expander(
                workspace.symbols,
                slot,
                expansion.highest,
                expansion.is_uniform,
                expansion.is_continued,
            )
            self.tree = hoist(self.tree)
            workspace.writer.named[ORDER.name] = expansion.symbol

    def orders(self, cell: Cell) -> tuple[dict[int, Element], Region]:
        """The germ on a cell; raises ``NeedsResidues`` if it has closed forms only on classes."""
        if cell.forms in self._open:
            raise self._open[cell.forms]
        if cell.forms in self._orders:
            return self._orders[cell.forms]
        try:
            germ = self._evaluator.closed(self.tree, cell.chart(self.workspace.names))
        except OpenSum as signal:
            slot = signal.slot
            modulus = signal.interlacing() if cell.stride(slot) == 1 else None
            self._open[cell.forms] = signal if modulus is None else NeedsResidues(slot, modulus)
            raise self._open[cell.forms] from None
        return self._orders.setdefault(cell.forms, (by_order(germ.element), germ.region))

    def formulas(self, cell: Cell) -> dict[int, Formula]:
        """The orders that are not zero, each for all residue classes of the cell."""
        try:
            orders = {i: relate_gammas(c) for i, c in self.orders(cell)[0].items()}
            return {i: coefficient for i, coefficient in orders.items() if coefficient}
        except NeedsResidues as signal:
            slot, modulus = signal.slot, signal.modulus
        parts = [self.formulas(part) for part in cell.residue_classes(slot, modulus)]
        present = sorted({order for part in parts for order in part})
        return {i: merge_residues([part.get(i, _ZERO) for part in parts], slot) for i in present}

    def main_cell(self, domain: Domain) -> tuple[Cell, dict[int, Formula]]:
        """The first cell of full dimension on which the input is not zero, or else the first."""
        cells = list(islice(domain.cells(), _MOST_EMPTY_CELLS))
        cells.sort(key=lambda cell: -len(cell.free_slots))
        first = cells[0], self.formulas(cells[0])
        if first[1]:
            return first
        for cell in islice(self._beside_zero(cells), _MOST_EMPTY_CELLS):
            try:
                if formulas := self.formulas(cell):
                    return cell, formulas
            except (SigmaError, OpenSum):
                continue
        return first

    def _beside_zero(self, cells: list[Cell]) -> Iterator[Cell]:
        """The cells of full dimension, and those that lie just outside their regions."""
        dimension = len(cells[0].free_slots)
        for cell in cells:
            if len(cell.free_slots) == dimension > 1:
                yield cell
                try:
                    rest = chain.from_iterable(map(anchored, outside(cell, self.orders(cell)[1])))
                    near = islice(rest, _MOST_EMPTY_CELLS)
                    cells += [part for part in near if len(part.free_slots) == dimension]
                except NeedsResidues as signal:
                    cells += cell.residue_classes(signal.slot, signal.modulus)
                except (SigmaError, OpenSum):
                    continue
