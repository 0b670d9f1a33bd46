"""
Changes of basis.

Rows are only added to each other with polynomial factors, or scaled by the symbol whose poles are
to go. So no change brings an apparent singularity, and with it needless algebraic numbers.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...arithmetic.linear_algebra import primitive
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...arithmetic.residues import divide
from ...multisums.expansion.laurent import pole_order
from ..calculus import derivative
from .matrices import Matrix, Row, blocks, combine, identity, restricted


def least_weights(
    edges: Sequence[Mapping[int, int]], start: Mapping[int, int]
) -> dict[int, int] | None:
    """
    The largest ``w`` below ``start`` with ``w[i] <= edges[i][j] + w[j]``; a missing value is
    infinite. It is ``None`` if a cycle has negative weight.
    """
    weights = dict(start)
    for _ in range(len(edges) + 1):
        before = dict(weights)
        for i, row in enumerate(edges):
            bounds = [weight + weights[j] for j, weight in row.items() if j in weights]
            if bounds:
                weights[i] = min(*bounds, weights.get(i, bounds[0]))
        if weights == before:
            return weights
    return None


def valuations(matrix: Matrix, slot: int, offset: int = 0) -> list[dict[int, int]]:
    return [{j: offset - pole_order(entry, slot) for j, entry in row.items()} for row in matrix]


def shears(matrix: Matrix, slot: int, allowed: int) -> dict[int, int] | None:
    """Powers of a symbol to divide the unknowns by, so that no pole is above ``allowed``."""
    return least_weights(valuations(matrix, slot, allowed), dict.fromkeys(range(len(matrix)), 0))


def _polynomial(vector: Row) -> Row:
    return dict(zip(vector, primitive([*vector.values()]), strict=True))


class BasisChange:
    """
    The system ``g' = matrix*g`` in the variable in ``slot``, with ``f = forward*g`` and
    ``g = backward*f`` for the unknowns ``f`` that it started with.
    """

    def __init__(self, matrix: Matrix, slot: int) -> None:
        self.matrix, self.slot = [dict(row) for row in matrix], slot
        self.forward, self.backward = identity(len(matrix)), identity(len(matrix))

    def step(self, row: Row) -> Row:
        """The derivative of ``row*g``, as a row."""
        own = {j: derivative(entry, self.slot) for j, entry in row.items()}
        return combine([(ONE, own), *((entry, self.matrix[j]) for j, entry in row.items())])

    def _before_step(self, entry: RationalFunction) -> RationalFunction:
        """An entry of a column of the matrix, as one of a vector of unknowns."""
        return entry

    def _replace(self, i: int, row: Row) -> None:
        """Take ``row*g`` as the new unknown ``i``."""
        self.matrix[i] = self.step(row)
        self.backward[i] = combine((entry, self.backward[j]) for j, entry in row.items())
        inverse = row[i].inverse()
        old = {j: inverse if j == i else -entry * inverse for j, entry in row.items()}
        for rows in (self.matrix, self.forward):
            for k, other in enumerate(rows):
                if i in other:
                    rows[k] = combine([(other.pop(i), old), (ONE, other)])

    def concentrate(self, vector: Row) -> int:
        """Turn the vector into a multiple of a unit vector, by Euclid's algorithm; return which."""
        column = _polynomial(vector)
        while len(column) > 1:
            j, *others = sorted(column, key=lambda i: column[i].degree(self.slot))
            for i in others:
                quotient, column[i] = divide(column[i], column[j], self.slot)
                self._replace(i, {i: ONE, j: -quotient})
                if not column[i]:
                    del column[i]
        return next(iter(column))

    def tame_poles(self, slot: int, allowed: int) -> list[int] | None:
        """
        Change the basis until ``shears`` exist; return a block for which they never will.

        Each round adds a column of the most singular part to the lattice that the basis spans.
        A stable lattice, if there is one, is reached within ``size`` derivatives of the first.
        """
        symbol = RationalFunction.variable(slot)
        for block in blocks(self.matrix):
            rounds = len(block) * (len(block) - 1) * self._pole(block, slot)
            while shears(restricted(self.matrix, block), slot, allowed) is None:
                if (rounds := rounds - 1) < 0:
                    return block
                i = self.concentrate(self._singular_column(block, slot))
                self._replace(i, {i: symbol})
        return None

    def _pole(self, block: Sequence[int], slot: int) -> int:
        rows = restricted(self.matrix, block)
        return max((pole_order(entry, slot) for row in rows for entry in row.values()), default=0)

    def _singular_column(self, block: Sequence[int], slot: int) -> Row:
        """That of the least degree; taking several at once makes the degrees swell."""
        scale = RationalFunction.variable(slot) ** self._pole(block, slot)
        columns: dict[int, Row] = {j: {} for j in block}
        for i in block:
            for j in columns.keys() & self.matrix[i].keys():
                if entry := (self.matrix[i][j] * scale).substitute(slot, ZERO):
                    columns[j][i] = self._before_step(entry)
        vectors = [_polynomial(column) for column in columns.values() if column]
        return min(vectors, key=lambda v: max(x.degree(self.slot) for x in v.values()))

    def shear(self, allowed: int) -> None:
        """Lower the poles at the origin to the order ``allowed``, after ``tame_poles``."""
        weights = shears(self.matrix, self.slot, allowed)
        assert weights is not None
        for i, weight in weights.items():
            if weight:
                self._replace(i, {i: RationalFunction.variable(self.slot) ** -weight})


class ShiftBasisChange(BasisChange):
    """The same for ``g(n+1) = matrix*g(n)``."""

    def step(self, row: Row) -> Row:
        return combine((entry.shift(self.slot), self.matrix[j]) for j, entry in row.items())

    def _before_step(self, entry: RationalFunction) -> RationalFunction:
        return entry.shift(self.slot, -1)
