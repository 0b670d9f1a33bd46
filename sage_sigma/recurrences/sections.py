"""Solutions of a recurrence that are d'Alembertian on each residue class ``n = d*m + r``."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import count

from ..arithmetic.linear_algebra import RelationFinder, Vector, relations
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction, common_denominator
from ..rings.elements import Element
from ..rings.shifts import shift
from .dalembertian import solve
from .operators import Operator

Interlaced = list[Element]  # for each residue, an element in m


class Sections:
    """The recurrence ``operator(y) = rhs`` seen on residue classes; ``rhs`` is given on each."""

    def __init__(self, operator: Operator, rhs: Interlaced) -> None:
        self.operator, self.rhs = operator, rhs
        self.slot, self.modulus = operator.slot, len(rhs)
        # y(d*m + t), as a combination of the first values plus an element
        self._values = [({t: ONE}, Element.of(0)) for t in range(operator.order)]

    def _coefficients(self, offset: int) -> list[RationalFunction]:
        image = RationalFunction.variable(self.slot) * self.modulus + offset
        return [c.substitute(self.slot, image) for c in self.operator.coefficients]

    def _at(self, sequence: Interlaced, offset: int) -> Element:
        steps, residue = divmod(offset, self.modulus)
        return shift(sequence[residue], self.slot, steps)

    def _value(self, offset: int) -> tuple[dict[int, RationalFunction], Element]:
        while len(self._values) <= offset:
            start = len(self._values) - self.operator.order
            *lower, leading = self._coefficients(start)
            pairs = [(v, -c / leading) for v, c in zip(self._values[start:], lower, strict=True)]
            vector = {
                t: RationalFunction.sum([known.get(t, ZERO) * c for (known, _), c in pairs])
                for t in range(len(lower))
            }
            rest = Element.sum(element * c for (_, element), c in pairs)
            self._values.append((vector, rest + self._at(self.rhs, start) * leading.inverse()))
        return self._values[offset]

    def recurrence(self, residue: int) -> tuple[Operator, Element]:
        """The recurrence of least order for ``y(d*m + residue)``."""
        finder, rests = RelationFinder(), []
        for offset in count(residue, self.modulus):
            vector, rest = self._value(offset)
            rests.append(rest)
            if (coefficients := finder.add(vector)) is not None:
                side = Element.sum(e * c for e, c in zip(rests, coefficients, strict=True))
                return Operator(coefficients, self.slot), side
        raise AssertionError

    def _image(self, sequence: Interlaced) -> Interlaced:
        return [
            Element.sum(self._at(sequence, r + i) * c for i, c in enumerate(self._coefficients(r)))
            for r in range(self.modulus)
        ]

    def solve(self) -> tuple[list[Interlaced], Interlaced | None]:
        """A basis of the homogeneous solutions, and a particular one if there is any."""
        zero, classes = Element.of(0), range(self.modulus)
        solved = [solve(*self.recurrence(residue)) for residue in classes]
        units = [
            [solution if r == residue else zero for r in classes]
            for residue, solutions in enumerate(solved)
            for solution in solutions.homogeneous
        ]
        start = [solutions.particular or zero for solutions in solved]
        defect = [a - b for a, b in zip(self._image(start), self.rhs, strict=True)]
        homogeneous, particular = [], None
        for *weights, last in relations(
            over_constants([*map(self._image, units), defect], self.slot)
        ):
            parts = [(unit, c / (last or ONE)) for unit, c in zip(units, weights, strict=True)]
            total = [Element.sum(unit[r] * c for unit, c in parts) for r in classes]
            if last:
                particular = [a + b for a, b in zip(start, total, strict=True)]
            else:
                homogeneous.append(total)
        return homogeneous, particular


def over_constants(sequences: Sequence[Interlaced], slot: int) -> list[Vector]:
    """Vectors with constant entries that have the same linear relations as the sequences."""
    rows: dict[Hashable, dict[int, RationalFunction]] = defaultdict(dict)
    for column, sequence in enumerate(sequences):
        for residue, element in enumerate(sequence):
            for key, coefficient in element.terms.items():
                rows[residue, key][column] = coefficient
    vectors: list[dict[Hashable, RationalFunction]] = [{} for _ in sequences]
    for name, row in rows.items():
        denominator = RationalFunction.of_factors(common_denominator(row.values()))
        for column, coefficient in row.items():
            for degree, entry in enumerate((coefficient * denominator).coefficients(slot)):
                vectors[column][name, degree] = entry
    return [*vectors]
