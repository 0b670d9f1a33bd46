"""
Parameterized telescoping in a space of monomials that the shift maps to itself.

The system is solved block by block, with Abramov's bound for the denominators. The bound for
the degrees is exact for a single equation in one variable, and else a guess. A solution that is
missed costs a proof, and a wrong one would not pass the checker.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import product
from math import prod
from typing import Any

from ...arithmetic.flint_types import nmod_mat
from ...checker import Algebra, Exhausted, Monomial, Poly, Ratio, Value, add, require, slots_of

Vector = dict[Any, Ratio]
Shifts = dict[Monomial, Value]

_PRIME = 2**61 - 1
_LONGEST_SHIFT = 24
_MOST_UNKNOWNS = 400
_TERMS_PER_SECOND = 3000  # a single gcd cannot be interrupted, so its size is bounded instead


def scaled(vector: Vector, c: Ratio) -> Vector:
    return {key: x * c for key, x in vector.items()}


def common_denominator(ratios: Iterable[Ratio], start: Poly) -> Poly:
    for c in ratios:
        start *= c.den / c.den.gcd(start)
    return start


def echelon(algebra: Algebra, rows: Iterable[Vector], columns: Iterable[Any]) -> dict[Any, Vector]:
    """The rows by their pivots, which are 1 and are sought among ``columns`` in that order."""
    left, pivots = list(rows), dict[Any, Vector]()

    def without(row: Vector, column: Any) -> Vector:
        if column not in row:
            return row
        weight, row = -row[column], dict(row)
        for key, c in pivots[column].items():
            algebra.tick()
            size = max(len(c.num) + len(c.den), len(weight.num) + len(weight.den))
            require(size < _TERMS_PER_SECOND * algebra.seconds, "a system is too large", Exhausted)
            row[key] = row[key] + c * weight if key in row else c * weight
        return {key: c for key, c in row.items() if c}

    for column in columns:
        if candidates := [row for row in left if column in row]:
            best = min(candidates, key=lambda row: (len(row[column].num), len(row)))
            pivots[column] = scaled(best, best[column] ** -1)
            left = [without(row, column) for row in left if row is not best]
    for place, column in reversed(list(enumerate(pivots))):
        for other in list(pivots)[:place]:
            pivots[other] = without(pivots[other], column)
    return pivots


def _essential(algebra: Algebra, rows: list[Vector], width: int) -> tuple[list[Vector], list[int]]:
    """The columns that occur in a relation and enough rows, as seen at a point modulo a prime."""
    if min(len(rows), width) < 6:
        return rows, list(range(width))
    point = [pow(7, 11 + 5 * i, 10007) for i in range(len(algebra.gens))]

    def image(c: Ratio) -> int:
        x = c.num(*point) / (c.den(*point) or 1)
        return int(x.p % _PRIME) * pow(int(x.q % _PRIME) or 1, -1, _PRIME)

    table = [[image(row[i]) if i in row else 0 for i in range(width)] for row in rows]
    null, count = nmod_mat(table, _PRIME).nullspace()
    places = [i for i in range(width) if any(int(null[i, j]) for j in range(count))]
    if not places:
        return [], []
    order = sorted(range(len(rows)), key=lambda i: sum(len(c.num) for c in rows[i].values()))
    reduced, rank = nmod_mat([[table[i][j] for i in order] for j in places], _PRIME).rref()
    chosen = (next(x for j, x in enumerate(order) if int(reduced[i, j])) for i in range(rank))
    return [{j: rows[i][j] for j in places if j in rows[i]} for i in chosen], places


def kernel(algebra: Algebra, columns: Sequence[Vector]) -> list[Vector]:
    """The relations among the columns, each with the weight 1 for its last column."""
    by_key: dict[Any, Vector] = {}
    for place, column in enumerate(columns):
        for key, c in column.items():
            by_key.setdefault(key, {})[place] = c
    rows, places = _essential(algebra, list(by_key.values()), len(columns))
    pivots = echelon(algebra, rows, places)
    return [
        {free: algebra.one} | {i: -row[free] for i, row in pivots.items() if free in row}
        for free in places
        if free not in pivots
    ]


def _blocks(shifts: Shifts) -> list[list[Monomial]]:
    """The strongly connected parts, each before those that its shifts reach."""
    blocks: dict[frozenset[Monomial], list[Monomial]] = {}
    for start in shifts:
        reached, todo = {start}, [start]
        while todo:
            todo += (new := shifts[todo.pop()].keys() - reached)
            reached |= new
        blocks.setdefault(frozenset(reached), []).append(start)
    return [blocks[key] for key in sorted(blocks, key=len, reverse=True)]


class SystemTelescoper:
    """Solves ``G(k + 1) - G(k) = sum of c[i]*f[i]`` for the variable ``k`` in ``slot``."""

    def __init__(self, algebra: Algebra, slot: int, shifts: Shifts) -> None:
        self.algebra, self.slot, self.shifts = algebra, slot, shifts
        self.bases = {i: q for i, (q, variable) in algebra.powers.items() if variable == slot}
        self.moving = [slot, *self.bases]
        self.images = list(gens := algebra.gens)
        self.images[slot] += 1
        for i, q in self.bases.items():
            self.images[i] *= gens[q]
        self.orbits: dict[str, list[Poly]] = {}

    def solve(self, terms: Sequence[Value]) -> list[tuple[Vector, Value]]:
        """Pairs ``c, G`` in echelon form, where the ``c[i]`` are polynomials."""
        algebra = self.algebra
        found = [
            {i: algebra.one} | {("f", m): c for m, c in f.items()} for i, f in enumerate(terms)
        ]
        for block in _blocks(self.shifts):
            found = list(self._extended(found, block))
        solutions = []
        for row in echelon(algebra, found, range(len(terms))).values():
            weights = {i: c for i, c in row.items() if isinstance(i, int)}
            scale = Ratio(common_denominator(weights.values(), algebra.one.num))
            g = {key[1]: c for key, c in row.items() if key not in weights}
            solutions.append((scaled(weights, scale), scaled(g, scale)))
        return solutions

    def _shift(self, poly: Poly) -> Poly:
        return poly.compose(*self.images)

    def _extended(self, found: list[Vector], block: list[Monomial]) -> Iterator[Vector]:
        """The combinations whose remainders ``f`` can be cleared of the block's monomials."""
        sides = [{m: row["f", m] for m in block if ("f", m) in row} for row in found]
        matrix = {m: {n: c for n, c in self.shifts[m].items() if n in block} for m in block}
        denominator, numerators = self._ansatz(matrix, sides)
        unknowns = list(product(numerators, block))
        columns = self._columns(matrix, sides, denominator, unknowns)
        for relation in kernel(self.algebra, columns):
            known = (
                scaled(found[i - len(unknowns)], c)
                for i, c in relation.items()
                if i >= len(unknowns)
            )
            new = (
                {m: relation[i] * Ratio(x)} for i, (x, m) in enumerate(unknowns) if i in relation
            )
            changes: list[Vector] = []
            for m, numerator in add(*new).items():
                g = numerator * Ratio(denominator) ** -1
                ahead = Ratio(-self._shift(g.num), self._shift(g.den))
                lower = {("f", n): c * ahead for n, c in self.shifts[m].items() if n not in block}
                changes += [{("g", m): g}, lower]
            cleared = {("f", m) for m in block}
            rests = ({key: c for key, c in row.items() if key not in cleared} for row in known)
            yield add(*rests, *changes)

    def _columns(
        self, matrix: Shifts, sides: list[Value], denominator: Poly, unknowns: list[Any]
    ) -> list[Vector]:
        here, ahead = Ratio(denominator) ** -1, Ratio(self._shift(denominator)) ** -1
        rows = {m: scaled(row, ahead) for m, row in matrix.items()}
        entries = (c for row in (*rows.values(), *sides) for c in row.values())
        common = common_denominator(entries, denominator)

        def cleared(row: Value) -> dict[Monomial, Poly]:
            return {m: c.num * (common / c.den) for m, c in row.items()}

        shifted, plain = {m: cleared(row) for m, row in rows.items()}, here.num * common / here.den
        columns = []
        for x, m in unknowns:
            column = {n: p * self._shift(x) for n, p in shifted[m].items()}
            columns.append(column | {m: column.get(m, 0) - plain * x})
        columns += [{m: -p for m, p in cleared(side).items()} for side in sides]
        shared = reduce(lambda a, b: a.gcd(b), (p for x in columns for p in x.values()), plain)
        columns = [{m: p / shared for m, p in column.items()} for column in columns]
        return [
            {(m, d): c for m, p in column.items() for d, c in self._split(p, self.moving).items()}
            for column in columns
        ]

    def _split(self, poly: Poly, slots: Sequence[int]) -> dict[tuple[int, ...], Ratio]:
        """The coefficients of the powers of some variables."""
        self.algebra.tick()
        parts: dict[Any, Poly] = {(): poly} if poly else {}
        for slot in slots:
            x, finer = self.algebra.gens[slot], dict[Any, Poly]()
            for key, rest in parts.items():
                for degree in range(rest.degrees()[slot] + 1):
                    rest, part = divmod(rest, x)
                    finer |= {(*key, degree): part} if part else {}
            parts = finer
        return {key: Ratio(part) for key, part in parts.items()}

    def _ansatz(self, matrix: Shifts, sides: list[Value]) -> tuple[Poly, list[Poly]]:
        """A denominator, and the monomials of the numerator from the highest down."""
        one, terms = self.algebra.one.num, [c for side in sides for c in side.values()]
        entries = [c for row in matrix.values() for c in row.values()]
        if not any(self.shifts[m] for m in matrix):  # its shift is not known, so G is without it
            return one, []
        denominator = (
            self._denominator(matrix, sides) if entries else common_denominator(terms, one)
        )
        present = set().union(*(c.slots() for c in (*terms, *entries)))
        factor = self._known_factor(entries * (len(matrix) == 1), terms, denominator)
        numerators = [factor]
        for slot in [i for i in self.moving if i in present] or [self.slot]:
            x, degree = (
                self.algebra.gens[slot],
                int(denominator.degrees()[slot] - factor.degrees()[slot]),
            )
            low, high = self._degrees(slot, entries, terms, len(matrix))
            denominator *= x ** max(-low, 0)
            span = range(high + degree + max(-low, 0), max(low, 0) - 1, -1)
            numerators = [p * x**d for p in numerators for d in span[-_MOST_UNKNOWNS:]]
        return denominator, numerators[-_MOST_UNKNOWNS:]

    def _known_factor(self, entries: list[Ratio], terms: list[Ratio], denominator: Poly) -> Poly:
        """A pole of a single equation that nothing else can cancel is a zero of ``g(k + 1)``."""
        algebra, factor = self.algebra, self.algebra.one.num
        others = common_denominator(terms, denominator)
        for pole, count in self._poles(Ratio(c.den.gcd(others), c.den) for c in entries):
            before = algebra.constant(0)
            for (k, *powers), c in self._split(pole, self.moving).items():
                c *= Ratio(algebra.gens[self.slot] - 1) ** k
                for (i, q), degree in zip(self.bases.items(), powers):
                    c *= Ratio(algebra.gens[i], algebra.gens[q]) ** degree
                before += c
            factor *= before.num**count
        return factor

    def _edge(self, c: Ratio, slot: int, pick: Any) -> tuple[int, Ratio]:
        """The highest or lowest power of a variable in the expansion of ``c``, with its factor."""
        (a, top), (b, bottom) = (pick(self._split(p, [slot]).items()) for p in (c.num, c.den))
        return a[0] - b[0], top * bottom**-1

    def _degrees(
        self, slot: int, entries: list[Ratio], terms: list[Ratio], size: int
    ) -> tuple[int, int]:
        """Bounds for the order of a solution at 0 and for its degree."""
        high = max((int(c.num.degrees()[slot] - c.den.degrees()[slot]) for c in terms), default=-99)
        if slot == self.slot:
            if size > 1:
                return 0, max(high, 0) + size + 2
            change = entries[0] - self.algebra.one if entries else self.algebra.one
            degree, lead = self._edge(change, slot, max) if change else (-2, change)
            if degree >= 0:
                return 0, high - degree
            root = (-lead).number() if degree == -1 else 0
            return 0, max(high + 1, int(root) if root is not None and root % 1 == 0 else -99)
        low = min((self._edge(c, slot, min)[0] for c in terms), default=99)
        if size > 1 or not entries:
            return min(low, 0) - size - 1, max(high, 0) + size + 1
        bounds, q = [], self.bases[slot]
        for bound, pick in ((low, min), (high, max)):
            degree, lead = self._edge(entries[0], slot, pick)
            root = int(lead.den.degrees()[q] - lead.num.degrees()[q])
            cancels = degree == 0 and lead == Ratio(self.algebra.gens[q]) ** -root
            bounds.append(pick([bound - pick(degree, 0), *[root] * cancels]))
        return bounds[0], bounds[1]

    def _denominator(self, matrix: Shifts, sides: list[Value]) -> Poly:
        """Chains of poles start at a pole of the equation, and end at one of its reverse."""
        one = self.algebra.one
        marked = ({("new", m): one} | row for m, row in matrix.items())
        inverse = echelon(self.algebra, marked, matrix)  # type: ignore[arg-type]
        backward = [add(*(scaled(inverse.get(m, {}), c) for m, c in f.items())) for f in sides]
        starts, ends = (
            self._poles(c for row in rows for c in row.values())
            for rows in ([*matrix.values(), *sides], [*inverse.values(), *backward])
        )
        powers: dict[str, tuple[Poly, int]] = {}
        for start, _ in starts:
            after = Counter[int]()
            for end, count in ends:
                after[self._distance(start, end)] += count
            for i, pole in enumerate(self._orbit(start)[: max([0, *after])] if after else ()):
                from_left = sum(count for p, count in starts if self._distance(p, pole) >= 0)
                from_right = sum(count for j, count in after.items() if j > i)
                powers[str(pole)] = pole, min(from_left, from_right)
        return prod((p**count for p, count in powers.values()), start=one.num)

    def _poles(self, ratios: Iterable[Ratio]) -> list[tuple[Poly, int]]:
        """The denominators are factored one by one, as their product may be huge."""
        poles: dict[Ratio, int] = {}
        for p, count in (x for c in ratios for x in self.algebra.factors(c.den)):
            if slots_of(p) & {*self.moving} and (len(p) > 1 or self.slot in slots_of(p)):
                pole = Ratio(p / p.leading_coefficient())
                poles[pole] = max(poles.get(pole, 0), int(count))
        return [(pole.num, count) for pole, count in poles.items()]

    def _orbit(self, poly: Poly) -> list[Poly]:
        if (key := str(poly)) not in self.orbits:
            self.orbits[key] = orbit = [poly]
            for _ in range(_LONGEST_SHIFT):
                p = self._shift(orbit[-1])
                p /= p.term_content() if self.bases and len(p) > 1 else 1
                orbit.append(p / p.leading_coefficient())
        return self.orbits[key]

    def _distance(self, start: Poly, end: Poly) -> int:
        """How often ``start`` is shifted to give ``end``, or -1."""
        orbit = self._orbit(start)
        return orbit.index(end) if end in orbit else -1
