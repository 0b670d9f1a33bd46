"""
The coefficients of the solution, one after the other.

Over Q they are vectors of integers with one denominator, so that a step multiplies large numbers
only by small ones, and takes no gcd of two large ones.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

from ...arithmetic.flint_types import fmpq, fmpq_mat, fmpz
from ...arithmetic.polynomials import CONTEXT
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction, common_denominator
from ...rings.elements import Element
from ..calculus import laurent_polynomial
from .matrices import Matrix, SparseElimination, applied, blocks, combine
from .origin import SeriesSystem

Taps = dict[tuple[int, int], RationalFunction]  # by the distance back, and the unknown


def taps(row: dict[int, RationalFunction], slot: int) -> Taps:
    """The coefficient of a power in ``row*y``, for a row of Laurent polynomials."""
    return {(k, j): c for j, x in row.items() for k, c in laurent_polynomial(x, slot).items()}


def _recursion(system: SeriesSystem) -> list[tuple[Matrix, Matrix]]:
    """
    Pairs of matrices with ``sum((P[k] - (n - k)*D[k]) * y[n - k]) = 0``; ``D[0]`` is the unit.
    """
    slot, size = system.slot, len(system.matrix)
    layers: dict[int, tuple[Matrix, Matrix]] = defaultdict(
        lambda: ([{} for _ in range(size)], [{} for _ in range(size)])
    )
    for i, row in enumerate(system.matrix):
        scaled = combine([(RationalFunction.variable(slot), row)])
        poles = {f: e for f, e in common_denominator(scaled.values()).items() if slot in f.slots}
        below = RationalFunction.of_factors(poles)
        below /= below.substitute(slot, ZERO)
        for side, part in enumerate([combine([(below, scaled)]), {i: below}]):
            for (k, j), entry in taps(part, slot).items():
                layers[k][side][i][j] = entry
    return [layers[k] for k in range(max(layers, default=0) + 1)]


def exact_moments(system: SeriesSystem) -> Iterator[list[Element]]:
    """The coefficients of the unknowns, over any field of constants."""
    yield from system.head
    (residue, _), *layers = _recursion(system)
    window = system.head[::-1]
    order = [i for block in blocks(residue) for i in block]
    for n in count(len(window)):
        equations = SparseElimination()
        for i in order:
            rhs = Element.sum(
                applied(combine([(ONE, above[i]), (ONE * (k - n), below[i])]), vector)
                for k, ((above, below), vector) in enumerate(zip(layers, window, strict=False), 1)
            )
            equations.add(combine([(ONE * n, {i: ONE}), (-ONE, residue[i])]), rhs)
        window = [
            [equations.reduced({i: ONE})[1] for i in range(len(order))],
            *window[: len(layers)],
        ]
        yield window[0]


def is_rational(system: SeriesSystem) -> bool:
    """Whether the equations hold no symbol but the variable, and no algebraic number."""
    rows = [*system.matrix, *(row for orders in system.outputs for row in orders.values())]
    return all(entry.slots <= {system.slot} for row in rows for entry in row.values())


class ScaledMoment(NamedTuple):
    """Unknown ``i`` has ``numerators[i][c] / denominator`` as its coordinate at constant ``c``."""

    numerators: list[list[fmpz]]
    denominator: fmpz


def _coordinates(value: Element) -> dict[Element, fmpq]:
    """A constant as a rational combination of simple ones."""
    return {
        Element({key: RationalFunction.cancelled(CONTEXT.from_dict({powers: 1}), c.denominator)}): x
        for key, c in value.terms.items()
        for powers, x in c.numerator.terms()
    }


def _dense(rows: Sequence[dict[int, Any]], columns: int) -> Any:
    matrix = fmpq_mat(len(rows), columns)
    for i, row in enumerate(rows):
        for j, entry in row.items():
            matrix[i, j] = entry
    return matrix


def _over_one_denominator(matrices: Sequence[Any]) -> tuple[list[Any], fmpz]:
    denominator = fmpz(1)
    for matrix in matrices:
        denominator = denominator.lcm(matrix.numer_denom()[1])
    return [(matrix * denominator).numer_denom()[0] for matrix in matrices], denominator


class IntegerRecursion:
    """The coefficients of a system over Q, as combinations of ``constants``."""

    def __init__(self, system: SeriesSystem) -> None:
        head = [[_coordinates(value) for value in vector] for vector in system.head]
        self.constants = list(
            dict.fromkeys(c for vector in head for value in vector for c in value)
        )
        places = {constant: place for place, constant in enumerate(self.constants)}
        rows = ([{places[c]: x for c, x in value.items()} for value in vector] for vector in head)
        self._head = _over_one_denominator([_dense(part, len(places)) for part in rows])
        matrices = [
            _dense([{j: c.value for j, c in row.items()} for row in matrix], len(matrix))
            for layer in _recursion(system)
            for matrix in layer
        ]
        (self._residue, _, *others), self._scale = _over_one_denominator(matrices)
        self._layers = list(zip(others[::2], others[1::2], strict=True))
        self._minimal = self._residue.minpoly().coeffs() if places else [1]

    def __iter__(self) -> Iterator[ScaledMoment]:
        head, denominator = self._head
        yield from (ScaledMoment(vector.tolist(), denominator) for vector in head)
        window = head[::-1]
        for n in count(len(head)):
            rhs = window[0] * 0
            for k, ((above, below), vector) in enumerate(
                zip(self._layers, window, strict=False), 1
            ):
                rhs += (above - below * (n - k)) * vector
            vector, divisor = self._solved(self._scale * n, rhs)
            common = divisor
            for entry in vector.entries():
                common = common.gcd(entry)
            vector, divisor = vector / common, divisor // common
            window = [vector, *(earlier * divisor for earlier in window[: len(self._layers) - 1])]
            denominator *= divisor
            yield ScaledMoment(vector.tolist(), denominator)

    def _solved(self, point: fmpz, rhs: Any) -> tuple[Any, fmpz]:
        """``rhs/(p - R)``, which is ``(m(p) - m(R))/(p - R) * rhs/m(p)`` if ``m(R) = 0``."""
        *lower, _ = self._minimal
        vector, value = rhs, fmpz(1)
        for coefficient in lower[:0:-1]:
            value = value * point + coefficient
            vector = self._residue * vector + rhs * value
        return vector, value * point + lower[0] if lower else value
