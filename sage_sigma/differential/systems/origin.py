"""A system of differential equations near 0: its regular form, and the first coefficients."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...errors import UnsupportedError
from ...multisums.expansion.laurent import pole_order
from ...multisums.regions import Region
from ...rings.elements import Element
from ..calculus import laurent_terms
from .gauges import BasisChange
from .matrices import (
    Matrix,
    Row,
    SparseElimination,
    blocks,
    combine,
    cyclic_relation,
    restricted,
    times,
)
from .orders import Orders, Outputs, may_vanish, tame_small_poles

Given = Mapping[int, Sequence[Element | None]]  # coefficients of powers; None where left open
_ZERO = Element.of(0)


@dataclass
class SeriesSystem:
    """
    ``y' = matrix*y`` in the variable in ``slot``, with at most a simple pole at 0.

    The first coefficients of ``y`` are ``head``, and determine the others. ``labels`` and
    ``outputs`` are those of ``Orders``; the entries of the latter have no pole but 0.
    """

    matrix: Matrix
    slot: int
    head: list[list[Element]]
    labels: list[tuple[int, int]]
    outputs: Outputs

    @property
    def lookahead(self) -> int:
        """How far beyond a coefficient of an output those of the unknowns are needed."""
        rows = [row for orders in self.outputs for row in orders.values()]
        return max([0, *(pole_order(x, self.slot) for row in rows for x in row.values())])


def _check_poles(matrix: Matrix, slot: int, small: int) -> None:
    for factor in {f for row in matrix for entry in row.values() for f in entry.denominator}:
        if factor.slots >= {slot, small} and factor.polynomial.subs({slot: 0, small: 0}).is_zero():
            raise UnsupportedError(
                "a singular point tends to the origin as the expansion parameter tends to 0"
            )


def _last_resonance(matrix: Matrix, slot: int, small: int) -> int:
    """The largest integer eigenvalue of the residue where the small parameter is 0, or 0."""
    region = Region()
    for block in blocks(matrix):
        terms = [
            {j: laurent_terms(x, slot, -1) for j, x in row.items()}
            for row in restricted(matrix, block)
        ]
        residue = [{j: x[-1] for j, x in row.items() if x} for row in terms]
        for i in range(len(block)):
            relation = cyclic_relation(i, partial(times, matrix=residue))[0]
            polynomial = RationalFunction.from_coefficients(relation, 0).substitute(small, ZERO)
            region.require_nonzero(polynomial.factored()[1])
    return max(region.least(0) - 1, 0)


def _coefficient(row: Row, slot: int, power: int) -> dict[tuple[int, int], RationalFunction]:
    """The coefficient of a power in ``row*g``, as a combination of the coefficients of ``g``."""
    terms = {j: laurent_terms(entry, slot, power) for j, entry in row.items()}
    return {(power - k, j): c for j, series in terms.items() for k, c in series.items()}


def _first_coefficients(gauge: BasisChange, given: Given, small: int) -> list[list[Element]]:
    """
    The coefficients of the new unknowns, exact in the small parameter, up to the last that the
    equations leave open, or that has a pole which its predecessors lack.
    """
    slot, size = gauge.slot, len(gauge.matrix)
    pole = max(pole_order(entry, slot) for row in gauge.forward for entry in row.values())
    count = max(max(given) + pole, _last_resonance(gauge.matrix, slot, small)) + 1
    equations = SparseElimination()

    def require(row: Mapping[tuple[int, int], RationalFunction], rhs: Element, power: int) -> None:
        if not may_vanish(equations.add(row, rhs), small):
            raise UnsupportedError(
                "no power series with the given coefficients solves the system: the equations "
                f"contradict them by the power {power}; a logarithm or another exponent may "
                "be needed"
            )

    for power in range(-pole, max(given) + 1):
        values = [_ZERO] * size if power < min(given) else given.get(power, ())
        for row, value in zip(gauge.forward, values, strict=False):
            if value is not None:
                require(_coefficient(row, slot, power), value, power)
    order = [i for block in blocks(gauge.matrix) for i in block]
    for power in range(count):
        for i in order:
            right = _coefficient(gauge.matrix[i], slot, power - 1)
            require(combine([(ONE * power, {(power, i): ONE}), (-ONE, right)]), _ZERO, power)
    head = [[equations.reduced({(power, i): ONE}) for i in range(size)] for power in range(count)]
    if any(free for vector in head for free, _ in vector):
        raise _undetermined(gauge, equations, count)
    return [[value for _, value in vector] for vector in head]


def _undetermined(gauge: BasisChange, equations: SparseElimination, count: int) -> UnsupportedError:
    power = 0
    while True:
        for i, row in enumerate(gauge.forward):
            free = equations.reduced(_coefficient(row, gauge.slot, power))[0]
            if any(place < count for place, _ in free):
                return UnsupportedError(
                    f"the values do not determine the solution: give the coefficient of the "
                    f"power {power} in the component {i}"
                )
        power += 1


def series_system(
    matrix: Matrix, slot: int, given: Given, small: int, highest: int
) -> SeriesSystem:
    """The problem for the orders of the power series with the ``given`` coefficients."""
    _check_poles(matrix, slot, small)
    gauge = BasisChange(matrix, slot)
    if (block := gauge.tame_poles(slot, 1)) is not None:
        raise UnsupportedError(
            f"the origin is an irregular singular point of the components {block}"
        )
    gauge.shear(1)
    tame_small_poles(gauge, small)
    orders = Orders(gauge, small, highest)
    head = orders.start(_first_coefficients(gauge, given, small))
    return SeriesSystem(orders.matrix, slot, head, orders.labels, orders.outputs)
