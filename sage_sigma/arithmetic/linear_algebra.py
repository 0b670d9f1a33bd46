"""
Kernels: the linear relations among the columns of a matrix, or among sparse vectors.

Sage eliminates over Q. Modulo a prime FLINT is faster, and over rational functions the
fraction-free elimination of ``RelationFinder`` (doc/performance.md).
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from itertools import islice
from typing import Any

from flint import fmpq, nmod_mat
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from .factors import factorize, invert_number, leading_number
from .number_field import active, flint_rational, sage_rational
from .polynomials import ONE_POLYNOMIAL, ZERO_POLYNOMIAL, Polynomial, content
from .rational_functions import ONE, ZERO, RationalFunction, common_denominator

Vector = Mapping[Any, RationalFunction]
_Row = dict[Hashable, Polynomial]

_FEW_VECTORS = 6  # up to here, making a Sage matrix takes longer than the elimination


def free_columns(table: Any) -> dict[int, list[Any]]:
    """
    For each column that depends on earlier ones, the kernel vector with a one there.

    ``table`` is a matrix of Sage over Q, or one of FLINT modulo a prime.
    """
    echelon = table.rref()[0] if isinstance(table, nmod_mat) else table.echelon_form()
    pivots: list[int] = []
    found = {}
    for column in range(table.ncols()):
        if len(pivots) < table.nrows() and echelon[len(pivots), column]:
            pivots.append(column)
            continue
        relation = found[column] = [int(i == column) for i in range(table.ncols())]
        for row, pivot in enumerate(pivots):
            relation[pivot] = -echelon[row, column]
    return found


class _Tag:
    """The coordinate that counts how often one input vector went into a row."""

    __slots__ = ()


class RelationFinder:
    """Takes vectors one by one, and reports each that depends on the earlier ones."""

    def __init__(self) -> None:
        self._tags: list[_Tag] = []
        self._rows: list[tuple[Hashable, _Row]] = []

    def add(self, vector: Vector) -> list[RationalFunction] | None:
        """Polynomials ``c``, the last not zero, with ``sum(c[i] * vector i) = 0``, or ``None``."""
        denominator = common_denominator(vector.values())
        row: _Row = {
            k: active.field.reduce(c.numerator_over(denominator)) for k, c in vector.items() if c
        }
        self._tags.append(_Tag())
        row[self._tags[-1]] = RationalFunction.of_factors(denominator).numerator
        for pivot, other in self._rows:
            if pivot in row:
                row = _eliminate(row, other, pivot)
        candidates = [key for key in row if not isinstance(key, _Tag)]
        if candidates:
            self._rows.append((min(candidates, key=lambda key: len(row[key])), row))
            return None
        return primitive([RationalFunction(row.get(tag, ZERO_POLYNOMIAL)) for tag in self._tags])


def _eliminate(row: _Row, other: _Row, pivot: Hashable) -> _Row:
    common = row[pivot].gcd(other[pivot])
    scale, multiple = other[pivot] / common, row[pivot] / common
    result = {key: entry * scale for key, entry in row.items()}
    for key, entry in other.items():
        result[key] = result.get(key, ZERO_POLYNOMIAL) - entry * multiple
    reduced = {key: active.field.reduce(entry) for key, entry in result.items()}
    result = {key: entry for key, entry in reduced.items() if not entry.is_zero()}
    return dict(zip(result, _without_gcd(list(result.values())), strict=True))


def _without_gcd(polynomials: list[Polynomial]) -> list[Polynomial]:
    """Divide by the gcd over Q, with the sign that makes the last leading coefficient positive."""
    common = ZERO_POLYNOMIAL
    for polynomial in sorted(polynomials, key=len):
        common = common.gcd(polynomial)
        if common.is_one():
            break
    if not common.is_one():
        polynomials = [polynomial / common for polynomial in polynomials]
    contents = [content(polynomial) for polynomial in polynomials if not polynomial.is_zero()]
    scale = (1 if contents[-1] > 0 else -1) / reduce(fmpq.gcd, contents, fmpq())
    return polynomials if scale == 1 else [polynomial * scale for polynomial in polynomials]


def primitive(fractions: Sequence[RationalFunction]) -> list[RationalFunction]:
    """The multiple of a non-zero vector whose entries are coprime integer polynomials."""
    field = active.field
    denominator = common_denominator(fractions)
    entries = _without_gcd([field.reduce(f.numerator_over(denominator)) for f in fractions])
    if field.modulus is not None:
        # The gcd over Q misses factors that only the number field shows.
        smallest = min((entry for entry in entries if not entry.is_zero()), key=len)
        divisor = RationalFunction(ONE_POLYNOMIAL, factorize(smallest)[1])
        quotients = [RationalFunction(entry) * divisor for entry in entries]
        denominator = common_denominator(quotients)
        entries = [field.reduce(quotient.numerator_over(denominator)) for quotient in quotients]
        unit = invert_number(leading_number([e for e in entries if not e.is_zero()][-1]))
        entries = _without_gcd([field.reduce(entry * unit) for entry in entries])
    return [RationalFunction(entry) for entry in entries]


def _dependencies(vectors: Sequence[Vector]) -> Iterator[list[RationalFunction] | None]:
    """What ``RelationFinder.add`` gives for each vector in turn."""
    if len(vectors) <= _FEW_VECTORS or any(c.value is None for v in vectors for c in v.values()):
        yield from map(RelationFinder().add, vectors)
        return
    keys = {key: None for vector in vectors for key in vector}
    entries = [sage_rational(vector.get(key, ZERO).value) for key in keys for vector in vectors]
    found = free_columns(matrix(QQ, len(keys), len(vectors), entries))
    for place in range(len(vectors)):
        numbers = [ONE * flint_rational(QQ(c)) for c in found.get(place, [])[: place + 1]]
        yield primitive(numbers) if numbers else None


def relations(vectors: Iterable[Vector]) -> list[list[RationalFunction]]:
    """A basis of the ``c`` with ``sum(c[i] * vectors[i]) = 0``, in echelon form."""
    found = list(_dependencies(list(vectors)))
    return [c + [ZERO] * (len(found) - len(c)) for c in found if c is not None]


def express(
    targets: Sequence[Vector], vectors: Sequence[Vector]
) -> list[list[RationalFunction]] | None:
    """For each target its coordinates in ``vectors``; ``None`` if one lies outside their span."""
    coordinates = []
    for relation in islice(_dependencies([*vectors, *targets]), len(vectors), None):
        if relation is None:
            return None
        scale = -relation[-1].inverse()
        coordinates.append([c * scale for c in relation[: len(vectors)]])
    return coordinates
