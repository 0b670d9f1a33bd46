"""
Answers for a domain that ends before the germ for large parameters begins.

The formula may then be that for parameters far below their upper bounds. If none serves most of
the domain, each part of it gets its own.
"""

from __future__ import annotations

from collections.abc import Callable

from ...answers.cases import selector
from ...answers.closed_form import ClosedForm
from ...errors import SigmaError, UnsupportedError, VerificationError
from ...multisums.definite.closing import OpenSum
from ...multisums.domains import compose, mirrored
from ...notation.construction import add_all
from ...translation.parameters import Domain
from ...translation.workspace import in_workspace
from .pieces import Pieces
from .problem import Problem, Solver

Found = dict[int, ClosedForm]

_MOST_PIECES = 64


def _from_above(solver: Solver) -> Found:
    cell = next(solver.problem.domain.cells())
    ends = (compose(form, cell.forms) for form in solver.problem.domain.upper_bounds)
    if (top := mirrored(cell.restricted(*ends))) is None:
        raise UnsupportedError("the domain has no upper end")
    return solver.closed_forms(solver.write(top, solver.formulas(top)), top)


def _piecewise(solver: Solver) -> Found:
    domain = solver.problem.domain
    pieces = Pieces(solver, domain, {})
    if len(pieces.failures) > _MOST_PIECES:
        raise UnsupportedError("the domain falls into too many parts")
    answers = {}
    for order in solver.orders_from(pieces.wrong_orders):
        formulas = [(s, x) for s, x in pieces.at_order(order) if not isinstance(x, SigmaError)]
        answers[order] = add_all([selector(domain, stratum) * x for stratum, x in formulas])
    return solver.closed_forms(answers)


def _share(found: Found | None, domain: Domain) -> float:
    """Of some points that are spread over the domain, the share at which all orders hold."""
    if found is None:
        return 0
    points = domain.spread()
    return sum(all(x.conditions.contains(p) for x in found.values()) for p in points) / len(points)


def best_within_bounds(problem: Problem, found: Found | None) -> Found | None:
    """``found`` if it serves half of the domain, and else the answers that serve the most."""

    def attempt(way: Callable[[Solver], Found]) -> Found | None:
        try:
            return in_workspace(lambda workspace: way(Solver(problem, workspace)), *problem.scope())
        except VerificationError:
            raise
        except (SigmaError, OpenSum):
            return None

    best = _share(found, problem.domain)
    for way in (_from_above, _piecewise):
        if best <= 1 / 2 and (share := _share(other := attempt(way), problem.domain)) > best:
            found, best = other, share
    return found
