"""
The last integer at which a polynomial in the generators vanishes.

A value that is not zero when numbers stand for the constants is not zero for generic ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..arithmetic.factors import Factor
from ..arithmetic.flint_types import ctx, fmpq
from .balls import Enclosures, Undecided
from .fields import as_element
from .pairs import Pair
from .signs import HORIZON, SignProver
from .tower import Tower

BOTH_PARITIES = (0, 1)
_BITS = 256
_TRIALS = 3
_EXACT_POINTS = 64  # beyond these, exact values with symbols take too long


class Nonvanishing(NamedTuple):
    """There is no zero from ``first`` on. If ``checked`` is given, that is proved only up to it."""

    first: int
    checked: int | None = None


def sample_constants(slots: Sequence[int], trial: int) -> dict[int, fmpq]:
    """Numbers without small relations: near 2, or near 1/2, or near -2."""
    values = [fmpq(211 + 18 * place, 101 + 2 * place) for place in range(len(slots))]
    return {slot: (x, 1 / x, -x)[trial] for slot, x in zip(slots, values)}


def _proved_from(values: Enclosures, factor: Factor, parities: Sequence[int]) -> int | None:
    tower, slots = values.tower, values.tower.closure(factor.slots)
    attempts = [[(tower.doubled[parity], 2, parity) for parity in parities]]
    if tower.is_over_plain(Pair.of(as_element(factor))):
        attempts.insert(0, [(tower.plain, 1, 0)])
    for attempt in attempts:
        with suppress(Undecided):
            provers = [SignProver(values, values.field(f, slots), *grid) for f, *grid in attempt]
            found = [prover.sign(values.element(as_element(factor))) for prover in provers]
            if all(eventual.sign for eventual in found):
                return max(eventual.first for eventual in found)
    return None


def _scan(values: Enclosures, factor: Factor, parities: Sequence[int], stop: int) -> Nonvanishing:
    """Look at each point before ``stop``, exactly where a ball holds zero."""
    tower, polynomial = values.tower, as_element(factor)
    first = tower.start_of(factor.slots)
    last_exact = first + _EXACT_POINTS if values.constants else stop
    for point in (k for k in range(first, stop) if k % 2 in parities):
        try:
            is_suspect = not values.sign(polynomial, point)
        except Undecided:
            return Nonvanishing(first, point - 1)
        if is_suspect and point > last_exact:
            return Nonvanishing(first, point - 1)
        if is_suspect and not tower.value(Pair.of(polynomial), point):
            first = point + 1
    return Nonvanishing(first)


@ctx.workprec(_BITS)
def nonvanishing(
    tower: Tower, factor: Factor, parities: Sequence[int] = BOTH_PARITIES
) -> Nonvanishing:
    """From where on the factor has a value that is not zero, at the points of these parities."""
    constants = sorted(tower.closure(factor.slots) - tower.generators.keys())

    def values(trial: int) -> Enclosures:
        return Enclosures(tower, sample_constants(constants, trial))

    for trial in range(_TRIALS if constants else 1):
        if (stop := _proved_from(values(trial), factor, parities)) is not None:
            found = _scan(values(trial), factor, parities, stop)
            if found.checked is None:
                return found
    stop = tower.start_of(factor.slots) + HORIZON
    first, checked = _scan(values(0), factor, parities, stop + 1)
    return Nonvanishing(first, stop if checked is None else checked)
