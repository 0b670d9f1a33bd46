"""``sigma_reduce`` and ``evaluate_multi_sum`` in towers."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from ...arithmetic.linear_forms import Form
from ...errors import NoClosedFormError, UnsupportedError, VerificationError
from ...multisums.domains import Condition
from ...multisums.regions import Region
from ...multisums.tree import Node
from ...rings.elements import Element
from ..answers import ClosedForm, Source, Validity
from ..parameters import Domain
from ..problem import Problem
from ..remarks import Remarks
from .definite import Unresolved
from .generic import in_one_parameter, on_whole_domain
from .level import Known
from .recurrences import recurrence_of
from .session import Session, in_session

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


def certified(
    session: Session, known: Known, domain: Domain, truth: Truth, source: Source
) -> ClosedForm:
    """The answer, after it is read back and compared with ``truth`` at integer points."""
    answer, readable = session.written(known.value)
    region, tree = Region(known.region, readable), session.read(answer)

    def holds_at(*point: int) -> bool:
        expected = truth(*point)
        return expected is not None and session.value(tree, *point) == expected

    dimension = len(domain.parameters)
    for margin in range(_CHECKED_POINTS if dimension == 1 else 2):
        point = region.interior_point(dimension, margin)
        if not region.nonzero and not holds_at(*point):
            raise VerificationError(f"the answer {tree} differs from direct evaluation at {point}")
    if dimension == 1:
        exceptions = _first_exceptions(domain, region.least(0), holds_at)
    else:
        exceptions = _outside(domain, region)
    remarks = Remarks(session.workspace.writer)
    remarks.add(region, session.workspace.variables)
    validity, caveats = Validity(domain, exceptions, remarks.nonzero), session.caveats
    return ClosedForm(answer, validity, source, remarks.assumptions, [*remarks.caveats, *caveats])


def convert_whole(session: Session, tree: Node) -> Known:
    """As ``session.convert``; if the whole input is an open sum, that is a proof."""
    try:
        return session.convert(tree)
    except Unresolved as signal:
        if signal.node is not tree or session.caveats:
            raise
    raise NoClosedFormError(
        f"{tree} is no combination of indefinite nested sums and products: "
        "its recurrence has no such solution with the right initial values",
        recurrence_of(session, tree),
        tree.source,
    )


def evaluate_in_tower(problem: Problem) -> ClosedForm:
    if problem.expansion is not None:
        raise UnsupportedError(
            f"an expansion needs input in the ring of words, not {problem.expression}"
        )

    if (generic := in_one_parameter(problem)) is not None:
        with suppress(NoClosedFormError):  # that proves nothing for integer values
            if (answer := on_whole_domain(evaluate_in_tower(generic), problem)) is not None:
                return answer

    def work(session: Session) -> ClosedForm:
        tree = session.read(problem.expression)
        known = convert_whole(session, tree)
        return certified(
            session, known, problem.domain, lambda *x: session.value(tree, *x), problem
        )

    return in_session(work, problem.domain.parameters, [problem.expression])
