"""A formula for each part of a domain on which one expression is not the input."""

from __future__ import annotations

from sage.symbolic.ring import SR

from ...answers.cases import Piece
from ...arithmetic.linear_forms import Form
from ...errors import UnsupportedError
from ...multisums.domains import Cell
from ...rings.gamma_relations import relate_gammas
from ...translation.parameters import Domain
from ...translation.plain_answers import Answers
from ..coverage import Comparison, Coverage
from .cells import InputOnCells
from .read_back import ReadBack


class Pieces(Coverage):
    """Where the ``answers`` fail, the input's germ there is written out and read back."""

    keeps_formulas = True

    def __init__(self, given: InputOnCells, domain: Domain, answers: Answers) -> None:
        self._given, self._main = given, ReadBack(given, answers)
        self._written: dict[tuple[Form, ...], Answers] = {}
        super().__init__(domain, given.workspace, self._written_out)

    def _written_out(self, cell: Cell) -> Comparison:
        wrong, region = self._main.compare(cell)
        if not wrong:
            return Comparison(wrong, region)
        workspace, values = self._given.workspace, self._given.orders(cell)[0]
        variables = workspace.variables_of(cell)
        written = {
            i: workspace.writer.write(relate_gammas(x), variables) for i, x in values.items()
        }
        self._written[cell.forms] = written
        own = ReadBack(self._given, written).compare(cell)
        if own.wrong:
            raise UnsupportedError("a formula cannot be written for this part of the domain")
        own.region.include(region)
        return Comparison(wrong, own.region)

    def at_order(self, order: int) -> list[Piece]:
        return [
            Piece(stratum, self._written[cell.forms].get(order, SR(0)) if isinstance(x, set) else x)
            for stratum, cell, x in self.failures
            if not isinstance(x, set) or order in x
        ]
