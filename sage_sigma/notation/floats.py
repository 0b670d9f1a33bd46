"""Expressions without symbols, on their way into numerical algorithms."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..polylogs.numerics import to_ball


def float_precision(parts: Sequence[Expression]) -> int | None:
    """The least precision of a float among numbers."""
    floats = [part.pyobject() for part in parts if part.is_numeric()]
    floats = [x for x in floats if isinstance(x, float | complex) or not SR(x).is_exact()]
    if any(part.variables() for part in parts):
        return None
    return min((int(getattr(x, "prec", lambda: 53)()) for x in floats), default=None)


def ball_of(expr: Expression, bits: int) -> Any:
    return to_ball(expr.pyobject() if expr.is_numeric() else expr.n(bits + 20), bits)
