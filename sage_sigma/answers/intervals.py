"""Conditions of statements about functions of a real variable."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from sage.functions.other import abs_symbolic
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..arithmetic.rational_functions import RationalFunction
from ..errors import UnsupportedError
from ..multisums.regions import Assumption, Region
from ..notation.construction import as_rational
from ..notation.functions import free_symbols, substitute
from ..notation.syntax import function_name
from ..polylogs.arguments import real_value
from ..translation.polylog_reading import FunctionOfOneSymbol
from ..translation.writer import Writer
from .assumptions import decide
from .conditions import Conditions
from .remarks import remarks_of
from .sources import Source


@dataclass(frozen=True, eq=False)
class Rewriting(Source):
    """The source of an answer without integer parameters that has no exceptions."""

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        assert known is not None
        return known


def in_unit_disc(ratios: Iterable[RationalFunction], writer: Writer) -> Conditions:
    region = Region()
    region.assumptions.update({Assumption("small", ratio): None for ratio in ratios})
    return remarks_of(region, writer, {})


def conditions_of_reading(reader: FunctionOfOneSymbol) -> Conditions:
    """Where what was read and written is the principal value."""
    writer, x = reader.workspace.writer, reader.x
    bounds = [x > 0] if reader.has_changed_argument else []
    if reader.turns:
        bounds.append(x < writer.fraction(min(reader.turns, key=real_value), {}))
    return in_unit_disc(reader.small, writer) & Conditions(assumptions=bounds)


def _throughout(relation: Expression, x: Expression) -> Expression | bool:
    """Whether a relation holds for ``0 < x < 1``, or one without ``x`` that ensures it."""
    left, right = relation.operands()
    if function_name(left) == "abs":
        [inside] = left.operands()
        degree = as_rational((inside.diff(x) * x / inside).normalize()) or 0
        if degree > 0 and len(free_symbols(inside)) > 1:
            return relation.operator()(
                abs_symbolic(substitute(inside, {x: SR.one()}), hold=True), right
            )
        left, right = inside**2, right**2
    try:
        above, below = (
            QQ[str(x)](p.polynomial(QQ)) for p in (left - right).numerator_denominator()
        )
    except (TypeError, ValueError):
        return False
    changes = (f for f, _ in (above * below).factor() if f(0) and f(1)) if above else ()
    if any(factor.number_of_roots_in_interval(0, 1) for factor in changes):
        return False
    return decide(relation, {str(x): SR.one() / 2})


def on_unit_interval(conditions: Conditions, x: Expression) -> Conditions:
    """The conditions of an integral over ``0 < x < 1``, from those of its integrand."""
    kept = []
    for relation in conditions.assumptions:
        is_moving = str(x) in map(str, free_symbols(relation))
        verdict = _throughout(relation, x) if is_moving else relation
        if verdict is False:
            raise UnsupportedError(
                f"the integrand holds only if {relation}, not on the whole range"
            )
        kept += [] if verdict is True else [verdict]
    return replace(conditions, assumptions=kept)
