"""Rational recurrences in disguise, which the ring of words solves over number fields."""

from __future__ import annotations

from typing import NamedTuple

from sage.symbolic.expression import Expression

from ...answers.recurrence import Recurrence
from ...arithmetic.factors import Factor
from ...arithmetic.rational_functions import RationalFunction
from ...karr.operators import twisted
from ...karr.pairs import Pair
from ...karr.quotients import decompose, shell
from ...multisums.regions import Region
from .guards import nonzero, regular
from .images import to_words
from .level import Level
from .products import product_with
from .relations import TowerRelation
from .session import Session


class Gauge(NamedTuple):
    """The solutions are ``factor`` times those of ``recurrence``."""

    factor: Expression
    recurrence: Recurrence


def _irrational_part(level: Level, quotient: RationalFunction) -> RationalFunction:
    """A quotient that differs from the given one by a rational function of the variable."""
    field = level.tower.plain
    _, powers, moved = decompose(field, quotient)
    kept = {
        f: e for f, e in powers.items() if isinstance(f, Factor) and not level.is_rational(f.slots)
    }
    part = shell(
        field, {p: e for p, e in moved.items() if not level.is_rational(p.representative.slots)}
    )
    return RationalFunction.of_factors(kept) * field.shift(part) / part


def rational_form(session: Session, relation: TowerRelation) -> Gauge | None:
    """Divide the solutions by a product such that the coefficients become rational, if possible."""
    level, (coefficients, rhs, region) = session.level, relation
    operator = tuple(c.even for c in coefficients)
    place = next((i for i in range(len(operator) - 1) if operator[i] and operator[i + 1]), None)
    if place is None or not all(c.is_plain and level.tower.is_over_plain(c) for c in coefficients):
        return None
    field = level.tower.plain
    quotient = _irrational_part(level, field.shift(operator[place] / operator[place + 1], -place))
    operator, factor = twisted(field, operator, quotient), product_with(level, Pair.of(quotient))
    scale = Pair.of(operator[-1])
    monic, side = [Pair.of(c) / scale for c in operator], rhs / (scale * factor)
    if not all(level.is_rational(c.slots) for c in monic) or to_words(level, side) is None:
        return None
    guards = [
        nonzero(level, scale),
        nonzero(level, factor),
        *(regular(level, c) for c in (*monic, side)),
    ]
    first, variable = Region(region, *guards).least(0), session.workspace.parameters[0]
    written = [session.write(c) for c in monic]
    return Gauge(session.write(factor), Recurrence(written, session.write(side), variable, first))
