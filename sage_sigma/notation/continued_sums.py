"""Numerical values of S-sums whose bound is a large integer or no integer."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from sage.symbolic.expression import Expression

from ..errors import UnsupportedError
from ..harmonic.continuation import RealIndex, RealSum, nested_sum_at
from .construction import as_integer, as_rational
from .floats import ball_of


def continued_indices(letters: Sequence[tuple[int, int, int, Expression]]) -> RealSum | None:
    """The indices of a sum whose bases are rational numbers from -1 to 1."""
    indices = []
    for a, b, c, x in letters:
        if not (base := as_rational(x)) or abs(base) > 1:
            return None
        indices.append(RealIndex(a, b, c, Fraction(*map(int, base.as_integer_ratio()))))
    return tuple(indices)


def continued_value(
    letters: Sequence[tuple[int, int, int, Expression]], upper: Expression, bits: int
) -> Any:
    """The analytic continuation; with signs, it is unique at integers only."""
    if (indices := continued_indices(letters)) is None:
        raise UnsupportedError("only S-sums with rational bases from -1 to 1 are continued")
    whole = as_integer(upper)
    if whole is None and (point := ball_of(upper, 4 * bits).unique_fmpz()) is not None:
        whole = int(point)
    if whole is None and any(index.base < 0 for index in indices):
        raise UnsupportedError(
            f"an alternating sum has two values at {upper}; give analytic_continuation a parity"
        )
    parity = -1 if (whole or 0) % 2 else 1
    return nested_sum_at(indices, lambda precision: ball_of(upper, precision), parity, bits)
