"""Linear relations among sparse vectors of rational functions, by fraction-free elimination."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from flint import fmpq

from .factors import factorize, invert_number, leading_number
from .number_field import active
from .polynomials import ONE_POLYNOMIAL, ZERO_POLYNOMIAL, Polynomial, content
from .rational_functions import ZERO, RationalFunction, common_denominator

Vector = Mapping[Any, RationalFunction]
_Row = dict[Hashable, Polynomial]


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
        reduce = active.field.reduce
        denominator = common_denominator(vector.values())
        row: _Row = {
            key: reduce(entry.numerator_over(denominator)) for key, entry in vector.items() if entry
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
    numerator, denominator = abs(contents[0].p), contents[0].q
    for value in contents:
        numerator, denominator = numerator.gcd(value.p), denominator.lcm(value.q)
    scale = fmpq(denominator if contents[-1] > 0 else -denominator, numerator)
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


def relations(vectors: Iterable[Vector]) -> list[list[RationalFunction]]:
    """A basis of the ``c`` with ``sum(c[i] * vectors[i]) = 0``, in echelon form."""
    finder = RelationFinder()
    found = [finder.add(vector) for vector in vectors]
    return [c + [ZERO] * (len(found) - len(c)) for c in found if c is not None]


def express(
    targets: Sequence[Vector], vectors: Sequence[Vector]
) -> list[list[RationalFunction]] | None:
    """For each target its coordinates in ``vectors``; ``None`` if one lies outside their span."""
    finder = RelationFinder()
    for vector in vectors:
        finder.add(vector)
    coordinates = []
    for target in targets:
        relation = finder.add(target)
        if relation is None:
            return None
        scale = -relation[-1].inverse()
        coordinates.append([c * scale for c in relation[: len(vectors)]])
    return coordinates
