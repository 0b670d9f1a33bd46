"""One expression for an answer and its values at single exceptional points."""

from __future__ import annotations

from collections.abc import Callable

from sage.functions.generalized import kronecker_delta, unit_step
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import DivergentSumError, PoleError
from ..notation.construction import add_all, apply_function, multiply_all
from .conditions import Conditions
from .exceptional_sets import as_lower_bound


def with_true_values(
    expression: Expression,
    conditions: Conditions,
    value_at: Callable[[tuple[int, ...], None], Expression],
) -> Expression | None:
    """The factors that select the parts hide the poles beside them. ``None`` if points are many."""
    domain = conditions.domain
    strata = [domain.points(stratum) for stratum in conditions.exceptions]
    if conditions.nonzero or None in strata:
        return None
    selectors, parts = [], []
    for point in sorted({point for points in strata for point in points or ()}):
        pairs = zip(domain.parameters, map(SR, point))
        selectors.append(multiply_all([apply_function(kronecker_delta, pair) for pair in pairs]))
        try:
            parts.append(selectors[-1] * value_at(point, None))
        except (PoleError, DivergentSumError):
            parts.append(selectors[-1] / (1 - selectors[-1]))  # undefined there alone
    if (bound := as_lower_bound(domain, conditions.exceptions)) is not None:
        elsewhere = apply_function(unit_step, [domain.expression(bound.form)])
    else:
        elsewhere = apply_function(kronecker_delta, [add_all(selectors), SR(0)])
    return add_all([elsewhere * expression, *parts])
