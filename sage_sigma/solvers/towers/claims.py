"""What an answer from a tower stands for: where it holds, its certificate, and its proof."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...answers.closed_form import ClosedForm
from ...answers.validity import Validity
from ...arithmetic.linear_forms import Form
from ...errors import VerificationError
from ...multisums.domains import Condition
from ...multisums.regions import Region
from ...proofs.records import Record, recorded
from ...proofs.text import Paragraph, Proof
from ...rings.elements import Element
from ...translation.parameters import Domain
from ...translation.remarks import Remarks
from ...translation.workspace import Workspace
from .level import Known
from .narration import Narrator, closing, conditions, lemmas
from .session import Session, in_session
from .steps import Definition, Recorder, Step
from .verification import Replay, require

_CHECKED_POINTS = 4
_MOST_SINGLE_POINTS = 100

Truth = Callable[..., Element | None]
Exceptions = list[list[Condition]]


def _first_exceptions(domain: Domain, first: int, holds_at: Callable[[int], bool]) -> Exceptions:
    """The points of the domain below ``first`` at which the answer is not seen to hold."""
    n = Form.variable(0)
    lowest = max((-f.constant for f in domain.constraints if f.slopes == n.slopes), default=None)
    if lowest is None or first - lowest > _MOST_SINGLE_POINTS:
        return [[Condition(-n + (first - 1), ">=")]]
    points = (x for x in range(lowest, first) if domain.contains([x]) and not holds_at(x))
    return [[Condition(n - point, "==")] for point in points]


def _outside(domain: Domain, region: Region) -> Exceptions:
    """The parts of the domain that violate a bound of the region, or have a negative parameter."""
    forms = [*region.forms, *map(Form.variable, range(len(domain.parameters)))]
    beyond = (Domain(domain.parameters, (*domain.constraints, -form - 1)) for form in forms)
    return [[Condition(part.constraints[-1], ">=")] for part in beyond if not part.is_empty()]


def is_implied(answer: ClosedForm, proved: ClosedForm) -> bool:
    """Whether the answer claims no more than the same expression was proved for."""
    claimed, domain = answer.validity.domain, proved.validity.domain
    return (
        list(map(str, claimed.parameters)) == list(map(str, domain.parameters))
        and set(domain.constraints) <= set(claimed.constraints)
        and set(map(str, proved.assumptions)) <= set(map(str, answer.assumptions))
        and set(proved.caveats) <= set(answer.caveats)
        and answer.validity.is_within(proved.validity)
    )


@dataclass
class TowerCertificate:
    """The generators, the ``steps`` in them, and those for the parts in the ring of words."""

    definitions: list[Definition]
    steps: list[Step]
    in_words: Record


class TowerSequence(ABC):
    """A sequence on ``domain`` that is given by ``inputs``."""

    def __init__(self, domain: Domain, inputs: Sequence[Expression]) -> None:
        self.domain, self.inputs = domain, inputs
        self._found = SR(0)

    @abstractmethod
    def derive(self, session: Session) -> tuple[Known, Truth]:
        """The sequence as an element, and its values from the definition."""

    @abstractmethod
    def statement(self, expression: Expression) -> Paragraph:
        """In words, that the sequence is this expression."""

    @abstractmethod
    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        """As for ``Source``."""

    def finished(self, answer: ClosedForm) -> ClosedForm:
        """The answer as the user gets it."""
        return answer

    def solve(self) -> ClosedForm:
        def work(session: Session) -> ClosedForm:
            known, truth = self.derive(session)
            self._found, readable = session.written(known.value)
            return self._answer(session, self._found, Region(known.region, readable), truth)

        return in_session(work, self.domain.parameters, self.inputs)

    def _answer(
        self, session: Session, expression: Expression, region: Region, truth: Truth
    ) -> ClosedForm:
        """The expression is the sequence in ``region``; other points are evaluated directly."""
        domain, tree = self.domain, session.read(expression)

        def holds_at(*point: int) -> bool:
            expected = truth(*point)
            return expected is not None and session.is_equal(session.value(tree, *point), expected)

        dimension = len(domain.parameters)
        for margin in range(_CHECKED_POINTS if dimension == 1 else 2):
            point = region.interior_point(dimension, margin)
            if not region.nonzero and not holds_at(*point):
                raise VerificationError(
                    f"the answer {tree} differs from direct evaluation at {point}"
                )
        if dimension == 1:
            exceptions = _first_exceptions(domain, region.least(0), holds_at)
        else:
            exceptions = _outside(domain, region)
        remarks = Remarks(session.workspace.writer)
        remarks.add(region, session.workspace.variables)
        validity = Validity(domain, exceptions, remarks.nonzero)
        caveats = [*remarks.caveats, *session.caveats]
        return self.finished(ClosedForm(expression, validity, self, remarks.assumptions, caveats))

    def _prove(self, session: Session, expression: Expression) -> ClosedForm:
        known, truth = self.derive(session)
        value, readable = session.convert(session.read(expression))
        require(value == known.value, "the expression is another sequence")
        return self._answer(session, expression, Region(known.region, readable), truth)

    def certificate(self) -> TowerCertificate:
        def work(workspace: Workspace) -> Recorder:
            recorder = Recorder()
            self._prove(Session(workspace, recorder), self._found)
            return recorder

        recorder, record = recorded(work, self.domain.parameters, self.inputs)
        replay = Replay(recorder.definitions, recorder.steps)
        # Steps that only the solvers needed are left out.
        with suppress(VerificationError), self._replaying(record) as workspace:
            self._prove(Session(workspace, replay), self._found)
            recorder.steps = list(replay.used.values())
        return TowerCertificate(recorder.definitions, recorder.steps, record)

    def _replaying(self, record: Record) -> AbstractContextManager[Workspace]:
        return record.replaying(self.domain.parameters, self.inputs)

    def _check(self, answer: ClosedForm, workspace: Workspace, replay: Replay) -> None:
        proved = self._prove(Session(workspace, replay), answer.expression)
        require(is_implied(answer, proved), "the answer claims more than is proved")

    def verify(self, answer: ClosedForm, certificate: TowerCertificate) -> bool:
        try:
            with self._replaying(certificate.in_words) as workspace:
                self._check(answer, workspace, Replay(certificate.definitions, certificate.steps))
        except VerificationError:
            return False
        return True

    def proof(self, answer: ClosedForm, certificate: TowerCertificate) -> Proof:
        narrator = Narrator(certificate.definitions, certificate.steps)
        with self._replaying(certificate.in_words) as workspace:
            self._check(answer, workspace, narrator)
            first = lemmas(workspace, certificate.in_words)
        claim = [*self.statement(answer.expression), *conditions(answer)]
        return Proof([claim, *first, *narrator.paragraphs, *closing(answer)])
