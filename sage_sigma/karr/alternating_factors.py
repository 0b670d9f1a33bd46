"""
First-order right factors of an operator whose coefficients involve the sign ``(-1)^n``.

The values of a solution at even ``n`` satisfy an operator in the square of the shift, over a
field without signs. If that has the same order, they determine the values at odd ``n``.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..arithmetic.linear_algebra import Vector, express, relations
from ..arithmetic.rational_functions import RationalFunction
from ..errors import UnsupportedError
from .operators import twisted
from .pairs import ONE_PAIR, ZERO_PAIR, Pair
from .right_factors import family
from .tower import Tower

_DEGENERATE = "the even and the odd values of a recurrence with signs are not coupled"


def _remainders(tower: Tower, monic: Sequence[Pair]) -> list[Vector]:
    """The shifts of a solution up to twice the order, in terms of the first, at even ``n``."""
    order = len(monic) - 1
    rows = [[ONE_PAIR, *[ZERO_PAIR] * (order - 1)]]
    for _ in range(2 * order):
        *lower, top = ZERO_PAIR, *map(tower.shift, rows[-1])
        rows.append([entry - top * coefficient for entry, coefficient in zip(lower, monic)])
    return [{i: entry.even for i, entry in enumerate(row)} for row in rows]


def right_quotient(tower: Tower, monic: Sequence[Pair]) -> Pair | None:
    """A unit ``q`` such that ``sigma - q`` is a right factor, or ``None`` if there is none."""
    if not monic[0].is_unit:
        raise UnsupportedError("the order of the recurrence depends on the parity")
    if len(monic) == 2:
        return -monic[0]
    field, remainders = tower.doubled[0], _remainders(tower, monic)
    operator, *others = relations(remainders[::2])
    coordinates = express([remainders[1]], remainders[:-1:2])
    if others or coordinates is None:
        raise UnsupportedError(_DEGENERATE)
    if (found := family(field, tuple(operator))) is None:
        return None
    for multiple in (*found[1], RationalFunction.sum(found[1])):
        double_step = found[0] * field.shift(multiple) / multiple
        if even := RationalFunction.sum(twisted(field, tuple(coordinates[0]), double_step)):
            return Pair(even, tower.shift(Pair.of(double_step / even), -1).odd)
    raise UnsupportedError(_DEGENERATE)
