"""Certificates of answers: making them, checking them, and showing them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..answers.closed_form import ClosedForm
from ..arithmetic.linear_forms import NeedsResidues
from ..arithmetic.number_field import ConstantField, FieldTooSmall, active, using_field
from ..errors import SigmaError
from ..multisums.certificates import Recorder, Step, using_journal
from ..multisums.definite.closing import OpenSum
from ..multisums.domains import Cell
from ..multisums.symbols import NewSymbol, Symbols
from ..multisums.verification import Replay
from ..translation.workspace import Workspace, in_workspace, roomy_interpreter
from .text import Paragraph, Proof, StepWriter, closing_paragraphs

if TYPE_CHECKING:
    from ..solvers.words.problem import Problem


@dataclass
class Certificate:
    """The ``steps`` that prove an answer, and the number field and symbols that they are in."""

    steps: list[Step]
    main_cell: Cell
    field: ConstantField
    symbols: Symbols
    known_constants: dict[str, Any]

    def workspace(self, problem: Problem) -> Workspace:
        symbols = Symbols()
        symbols.slots.update(self.symbols.slots)
        symbols.root_orders.update(self.symbols.root_orders)
        workspace = Workspace(symbols, problem.domain.parameters, [problem.expression], False)
        workspace.reader.known.update(self.known_constants)
        return workspace


def make_certificate(problem: Problem) -> Certificate:
    def work(workspace: Workspace) -> Certificate:
        recorder, solver = Recorder(), problem.solver(workspace)
        with using_journal(recorder):
            solver.solve()
        steps, known = list(recorder.steps.values()), workspace.reader.known
        return Certificate(steps, solver.main_cell, active.field, workspace.symbols, known)

    return in_workspace(work, problem.domain.parameters, [problem.expression])


def check_certificate(problem: Problem, answer: ClosedForm, certificate: Certificate) -> bool:
    """Whether the certificate proves the answer's expression wherever the answer claims it."""
    order = problem.expansion.highest if problem.expansion else 0
    try:
        with using_field(certificate.field), using_journal(Replay(certificate.steps)):
            solver = problem.solver(certificate.workspace(problem))
            with roomy_interpreter():
                proved = solver.certify({order: answer.expression}, certificate.main_cell, True)
    except (SigmaError, OpenSum, ZeroDivisionError, FieldTooSmall, NewSymbol, NeedsResidues):
        return False
    return answer.validity.is_within(proved[order].validity)


def show_certificate(problem: Problem, answer: ClosedForm, certificate: Certificate) -> Proof:
    claim: Paragraph = ["Claim:", (problem.expression, answer.expression)]
    if problem.expansion is not None:
        power = problem.expansion.symbol**problem.expansion.highest
        sides = (problem.expression,), (answer.expression,)
        claim = ["Claim: the coefficient of ", power, " in", sides[0], "is", sides[1]]
    claim.append(answer.validity.clauses(str, str).strip())
    for assumption in answer.assumptions:
        claim += [" if ", assumption]
    with using_field(certificate.field), roomy_interpreter():
        workspace = certificate.workspace(problem)
        problem.solver(workspace)  # introduces the symbols to the writer
        steps = list(StepWriter(workspace.writer).paragraphs(certificate.steps))
    return Proof([claim, *steps, *closing_paragraphs(certificate.steps, answer.caveats)])
