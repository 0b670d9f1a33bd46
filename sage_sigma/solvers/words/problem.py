"""
One input on one domain: find a formula, then find out exactly where it holds.

The formula is read back as the user will see it, and compared with the input on every part of
the domain. So the exceptional set is a proved statement about the printed answer.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import NamedTuple

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...answers.closed_form import ClosedForm
from ...answers.validity import Validity
from ...arithmetic.linear_forms import Form, NeedsResidues
from ...errors import PoleError, SigmaError, UnsupportedError, VerificationError
from ...multisums.definite.closing import OpenSum
from ...multisums.domains import Cell, anchored, cover, outside
from ...multisums.evaluator import Evaluator
from ...multisums.expansion.expander import Expander, hoist
from ...multisums.expansion.laurent import ORDER, by_order
from ...multisums.regions import Region
from ...multisums.tree import Node, is_cheap_at
from ...proofs.certificates import (
    Certificate,
    check_certificate,
    make_certificate,
    show_certificate,
)
from ...proofs.text import Proof
from ...rings.elements import Element
from ...rings.gamma_relations import relate_gammas
from ...rings.generators import SHALLOW, Style
from ...translation.factored_values import factored_value
from ...translation.formulas import Formula, merge_residues, write_formula
from ...translation.parameters import Domain
from ...translation.plain_answers import plainer
from ...translation.remarks import Remarks
from ...translation.workspace import Workspace, in_workspace

_ZERO = Element.of(0)
_MOST_EMPTY_CELLS = 40  # the comparison on the whole domain needs their germs anyway
_LONG = 3000  # nodes of an answer that is slower to evaluate than short sums are


def _is_long(expression: Expression) -> bool:
    queue = [expression]
    for part in queue:
        queue += part.operands()
        if len(queue) > _LONG:
            return True
    return False


class Expansion(NamedTuple):
    symbol: Expression
    lowest: int
    highest: int


@dataclass(frozen=True, eq=False)
class Problem:
    """``expression`` on ``domain``; with an ``expansion``, its coefficient of the highest order."""

    expression: Expression
    domain: Domain
    expansion: Expansion | None = None
    style: Style = SHALLOW
    rewrites: bool = True  # whether the answer may leave its chart, as S(1, m + n) does

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        def work(workspace: Workspace) -> Expression:
            is_direct = known is None or (_is_long(known) and self._is_cheap_at(point, workspace))
            problem = self if is_direct else Problem(known, self.domain)
            cell = Cell(tuple(Form((), value) for value in point))
            solver, chart = Solver(problem, workspace), cell.chart(workspace.names)
            if not is_direct and (factored := factored_value(known, chart, workspace)) is not None:
                return factored
            order = problem.expansion.highest if problem.expansion else 0
            value = solver.orders(cell)[0].get(order, _ZERO)
            return workspace.writer.write(relate_gammas(value), {})

        inputs = [self.expression] if known is None else [self.expression, known]
        return in_workspace(work, self.domain.parameters, inputs)

    def _is_cheap_at(self, point: tuple[int, ...], workspace: Workspace) -> bool:
        if self.expansion is not None or _is_long(self.expression):
            return False
        tree = workspace.reader.read(self.expression)
        return tree.is_finite and is_cheap_at(tree, max(map(abs, point), default=0), 10 * _LONG)

    def solver(self, workspace: Workspace) -> Solver:
        return Solver(self, workspace)

    def certificate(self) -> Certificate:
        return make_certificate(self)

    def verify(self, answer: ClosedForm, certificate: Certificate) -> bool:
        return check_certificate(self, answer, certificate)

    def proof(self, answer: ClosedForm, certificate: Certificate) -> Proof:
        return show_certificate(self, answer, certificate)


class Solver:
    """The work on one problem in one workspace. Without an expansion, all is at order 0."""

    def __init__(self, problem: Problem, workspace: Workspace) -> None:
        self.problem, self.workspace = problem, workspace
        self.tree = workspace.reader.read(problem.expression)
        self.evaluator: Evaluator = workspace.evaluator
        self._other_orders_vanish = True
        self._open: dict[tuple[Form, ...], Exception] = {}
        self._orders: dict[tuple[Form, ...], tuple[dict[int, Element], Region]] = {}
        self._compared: dict[tuple[Form, ...], tuple[set[int], Region]] = {}
        workspace.writer.style = problem.style
        # To read Cardano's formula back, all would be done again in a far larger number field.
        workspace.writer.uses_cardano = False
        text = str(problem.expression)
        is_plain = problem.expansion is None and self.tree.is_finite
        workspace.writer.prefers_pi = is_plain and "pi" in text and "zeta(" not in text
        if problem.expansion is not None:
            slot = workspace.reader.generic_slot(problem.expansion.symbol)
            self.evaluator = Expander(workspace.symbols, slot, problem.expansion.highest)
            self.tree = hoist(self.tree)
            workspace.writer.named[ORDER.name] = problem.expansion.symbol

    def orders(self, cell: Cell) -> tuple[dict[int, Element], Region]:
        """The input on a cell; raises ``NeedsResidues`` if it has closed forms only on classes."""
        if cell.forms in self._open:
            raise self._open[cell.forms]
        if cell.forms in self._orders:
            return self._orders[cell.forms]
        try:
            germ = self.evaluator.closed(self.tree, cell.chart(self.workspace.names))
        except OpenSum as signal:
            slot = signal.slot
            modulus = signal.interlacing() if cell.stride(slot) == 1 else None
            self._open[cell.forms] = signal if modulus is None else NeedsResidues(slot, modulus)
            raise self._open[cell.forms] from None
        return self._orders.setdefault(cell.forms, (by_order(germ.element), germ.region))

    def _formulas(self, cell: Cell) -> dict[int, Formula]:
        try:
            orders = {i: relate_gammas(c) for i, c in self.orders(cell)[0].items()}
            return {i: coefficient for i, coefficient in orders.items() if coefficient}
        except NeedsResidues as signal:
            slot, modulus = signal.slot, signal.modulus
        parts = [self._formulas(part) for part in cell.residue_classes(slot, modulus)]
        present = sorted({order for part in parts for order in part})
        return {i: merge_residues([part.get(i, _ZERO) for part in parts], slot) for i in present}

    def _main_cell(self) -> tuple[Cell, dict[int, Formula]]:
        """The first cell of full dimension on which the input is not zero, or else the first."""
        cells = list(islice(self.problem.domain.cells(), _MOST_EMPTY_CELLS))
        cells.sort(key=lambda cell: -len(cell.free_slots))
        first = cells[0], self._formulas(cells[0])
        if first[1]:
            return first
        for cell in islice(self._beside_zero(cells), _MOST_EMPTY_CELLS):
            try:
                if formulas := self._formulas(cell):
                    return cell, formulas
            except (SigmaError, OpenSum):
                continue
        return first

    def _beside_zero(self, cells: list[Cell]) -> Iterator[Cell]:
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

    def solve(self) -> dict[int, ClosedForm]:
        cell, formulas = self._main_cell()
        self.main_cell = cell
        expansion = self.problem.expansion
        orders = [0]
        if expansion is not None:
            orders = list(range(min([expansion.lowest, *formulas]), expansion.highest + 1))
        answers = {i: write_formula(self.workspace, formulas.get(i, _ZERO), cell) for i in orders}
        other = self.problem.rewrites and plainer(answers, cell, self.workspace, self._formulas)
        if not other:
            return self.certify(answers, cell)
        results = self.certify(other, cell)
        # An empty Sum is zero, and a difference of S-sums is not.
        if cell.is_dense and any(result.validity.exceptions for result in results.values()):
            first = self.certify(answers, cell)
            if not all(first[i].validity.is_within(results[i].validity) for i in orders):
                return first
        return results

    def certify(
        self, answers: dict[int, Expression], main: Cell, only_these: bool = False
    ) -> dict[int, ClosedForm]:
        """
        Closed forms from expressions that are claimed to hold far out in the cell ``main``.

        The other orders are claimed to be zero, unless ``only_these`` are of interest.
        """
        self._other_orders_vanish = not only_these
        problem, domain = self.problem, self.problem.domain
        trees = {order: self.workspace.reader.read(answer) for order, answer in answers.items()}
        self._compared.clear()
        self._confirm(trees, main)
        remarks = Remarks(self.workspace.writer)
        failures: list[tuple[Cell, set[int] | None]] = []  # None stands for all orders

        def examine(cell: Cell) -> Region | None:
            try:
                wrong, region = self._compare(trees, cell)
            except VerificationError:
                raise
            except (SigmaError, OpenSum):
                failures.append((cell, None))
                return None
            if region.nonzero:
                region = Region(region)
                for form in cell.constraints:
                    region.require(form)
                region.settle_nonzero()
            if wrong:
                failures.append((cell.restricted(*region.forms), wrong))
            remarks.add(region, self.workspace.variables_of(cell))
            return region

        failures += [(cell, None) for cell in cover(domain.cells(), examine)]
        described = [(domain.describe(cell), wrong) for cell, wrong in failures]
        # An exceptional point may have a higher pole than all others.
        lowest = min([*answers, *(order for _, wrong in failures for order in wrong or ())])
        results = {}
        for order in range(lowest, max(answers) + 1):
            parts = [p for p, wrong in described if p is not None and order in (wrong or [order])]
            expansion = problem.expansion and problem.expansion._replace(highest=order)
            results[order] = ClosedForm(
                answers.get(order, SR(0)),
                Validity(domain, parts, remarks.nonzero),
                replace(problem, expansion=expansion),
                remarks.assumptions,
                remarks.caveats,
            )
        return results

    def _compare(self, trees: dict[int, Node], cell: Cell) -> tuple[set[int], Region]:
        """The orders at which the answer is not the input, throughout the region."""
        if cell.forms not in self._compared:
            self._compared[cell.forms] = self._compare_anew(trees, cell)
        return self._compared[cell.forms]

    def _compare_anew(self, trees: dict[int, Node], cell: Cell) -> tuple[set[int], Region]:
        values, region = self.orders(cell)
        others = values if self._other_orders_vanish else ()
        region, wrong = (
            Region(region),
            {i for i in others if i not in trees and relate_gammas(values[i])},
        )
        for order, tree in trees.items():
            try:
                germ = self.workspace.strict.closed(tree, cell.chart(self.workspace.names))
            except (PoleError, UnsupportedError, OpenSum):
                wrong.add(order)
                continue
            region.include(germ.region)
            if germ.element != (value := values.get(order, _ZERO)) and relate_gammas(
                germ.element - value
            ):
                wrong.add(order)
        return wrong, region

    def _confirm(self, trees: dict[int, Node], cell: Cell) -> None:
        """Check the written answer against the germ, and against direct evaluation."""
        try:
            wrong, region = self._compare(trees, cell)
        except NeedsResidues as signal:
            for part in cell.residue_classes(signal.slot, signal.modulus):
                self._confirm(trees, part)
            return
        if wrong:
            raise VerificationError(f"the answer for {self.tree} changed when it was written out")
        region = Region(region)
        for form in cell.constraints:
            if form.sign >= 0:
                region.require(form)
        margins = (0, 2) if self.tree.has_sum else (2,)  # without a sum there is no border
        for margin in margins if cell.free_slots and self.tree.is_finite else ():
            slots = region.interior_point(len(cell.forms), margin)
            point = [form.at(slots) for form in cell.forms]
            if region.nonzero or not is_cheap_at(self.tree, max(map(abs, point))):
                break
            if self._compare(trees, Cell(tuple(Form((), value) for value in point)))[0]:
                raise VerificationError(f"the answer for {self.tree} is false at {point}")

    def simplified_so_far(self) -> Expression:
        """The input, for large parameters, with only the definite sums without closed form."""
        workspace, cell = self.workspace, next(self.problem.domain.cells())
        try:
            germ = workspace.evaluator.germ(self.tree, cell.chart(workspace.names))
        except (NeedsResidues, SigmaError):
            return self.problem.expression
        return workspace.writer.write_germ(germ, workspace.variables_of(cell))
