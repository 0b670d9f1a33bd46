"""``generate_recurrence`` in towers."""

from __future__ import annotations

from sage.symbolic.expression import Expression

from ...answers.conditions import Conditions
from ...answers.recurrence import Recurrence
from ...answers.remarks import remarks_of
from ...errors import UnsupportedError, VerificationError
from ...karr.dalembertian import image_of
from ...karr.pairs import ONE_PAIR
from ...multisums.regions import Region
from ...multisums.tree import Add, Multiply, Node, Summation
from ...qseries.evaluator import in_terms
from ...rings.elements import Element
from ...translation.parameters import default_parameters
from .definite import relation_of
from .q_terms import relation_for
from .relations import TowerRelation
from .session import Session, in_session
from .words import sum_of_all

_CHECKED_POINTS = 2


def _as_one_sum(session: Session, node: Node) -> Summation | None:
    """The tree as a sum over a growing range, with any factor in front of it moved inside."""
    factors = list(node.children) if isinstance(node, Multiply) else [node]
    sums = [factor for factor in factors if isinstance(factor, Summation)]
    for total in sorted(sums, key=lambda candidate: not candidate.outer_variables):
        lower, upper, _ = session.reading.bounds(total, session.workspace.chart)
        others = [factor for factor in factors if factor is not total]
        if (upper - lower).slope(0) > 0 and not any(total.index in f.variables for f in others):
            body = Multiply([total.body, *others], node.source) if others else total.body
            return Summation(body, total.index, total.lower, total.upper, node.source)
    return None


def _relation(session: Session, tree: Node) -> TowerRelation:
    """The recurrence of one definite sum; the other terms go to the right side."""
    words = session.workspace.evaluator
    if (germ := in_terms(session.ring, words, tree, session.chart, settles=False)) is not None:
        return relation_for(session.level, germ)
    terms = list(tree.children) if isinstance(tree, Add) else [tree]
    sums = [(term, total) for term in terms if (total := _as_one_sum(session, term))]
    if not sums:
        return TowerRelation([ONE_PAIR], *session.convert(tree))
    main, total = max(sums, key=lambda pair: bool(pair[1].outer_variables))
    coefficients, rhs, region = relation_of(session.reading, total, session.workspace.chart)
    rest = sum_of_all(session.convert(term) for term in terms if term is not main)
    rhs += image_of(session.level.tower, coefficients, rest.value)
    return TowerRelation(coefficients, rhs, Region(region, rest.region))


def recurrence_of(session: Session, tree: Node) -> Recurrence:
    coefficients, rhs, region = _relation(session, tree)
    (*written, side), regions = zip(*map(session.written, (*coefficients, rhs)))
    first = Region(region, *regions).least(0)
    trees, side_tree = [session.read(c) for c in written], session.read(side)

    def holds_at(point: int) -> bool:
        return session.residual(trees, side_tree, tree, point) == Element.of(0)

    if tree.is_finite and not all(map(holds_at, range(first, first + _CHECKED_POINTS))):
        raise VerificationError(f"the recurrence for {tree} differs from direct evaluation")
    while first > 0 and holds_at(first - 1):
        first -= 1
    workspace, assumed = session.workspace, session.level.setting.assumed.values()
    remarks = remarks_of(region, workspace.writer, workspace.variables)
    remarks &= Conditions(nonzero=[p for p, _ in assumed])
    return Recurrence(written, side, workspace.parameters[0], first).under(remarks)


def recurrence_in_tower(expression: Expression, variable: Expression) -> Recurrence:
    if any(str(symbol) != str(variable) for symbol in default_parameters([expression])):
        raise UnsupportedError(f"{expression} may have no integer parameter but {variable}")
    return in_session(lambda s: recurrence_of(s, s.read(expression)), [variable], [expression])
