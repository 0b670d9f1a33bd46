"""Sequences that are known by a recurrence: their multiples, their sums, their closed forms."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...arithmetic.linear_algebra import express
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...errors import UnsupportedError
from ...karr.dalembertian import dalembertian_solutions
from ...karr.pairs import ZERO_PAIR, Pair
from ...karr.right_factors import NeedsAlgebraicNumbers
from ...karr.telescoping import weighted
from ...multisums.journal import journal
from ...multisums.regions import Region
from ...multisums.steps import RecurrenceStep
from ...multisums.tree import Node
from .guards import nonzero, regular, up_to
from .level import Known, Level
from .steps import CombinationStep, Window, proved_solution
from .sums import GrowingLevel

_Column = dict[tuple[int, int], RationalFunction]


class TowerRelation(NamedTuple):
    """``sum(coefficients[i] * A(n+i)) = rhs`` throughout ``region``."""

    coefficients: list[Pair]
    rhs: Pair
    region: Region


class Unclosed(NamedTuple):
    """A sequence that is known by its recurrence alone, as the sum ``cause`` has no closed form."""

    cause: Node
    relation: TowerRelation


class Unresolved(UnsupportedError):
    """A sum is no d'Alembertian sequence, which leaves open whether the whole input is one."""


def scaled(level: Level, relation: TowerRelation, factor: Known) -> TowerRelation:
    """The recurrence of the sequence times a unit."""
    terms = enumerate(relation.coefficients)
    coefficients = [c / level.tower.shift(factor.value, i) for i, c in terms]
    region = Region(relation.region, factor.region, nonzero(level, factor.value))
    return TowerRelation(coefficients, relation.rhs, region)


def _shifts(level: Level, relation: TowerRelation) -> Iterator[tuple[list[Pair], Pair]]:
    """Each ``A(n+j)`` as a combination of the first shifts, plus a term without ``A``."""
    *lower, leading = relation.coefficients
    weights, rest = [Pair.of(ZERO if i else ONE) for i in range(len(lower))], ZERO_PAIR
    while True:
        yield weights, rest
        *moved, top = [ZERO_PAIR, *map(level.tower.shift, weights)]
        weights = [weight - top * c / leading for weight, c in zip(moved, lower)]
        rest = level.tower.shift(rest) + top * relation.rhs / leading


def can_be_added(relation: TowerRelation) -> bool:
    return len(relation.coefficients) > 1 and all(c.is_plain for c in relation.coefficients)


def added(level: Level, relations: Sequence[TowerRelation]) -> TowerRelation:
    """A recurrence for the sum of the sequences."""
    columns, rests = list[_Column](), list[Pair]()
    for parts in zip(*(_shifts(level, relation) for relation in relations)):
        rows = enumerate(weights for weights, _ in parts)
        column = {(i, j): c.even for i, row in rows for j, c in enumerate(row) if c}
        rests.append(Pair.sum(rest for _, rest in parts))
        if columns and (found := express([column], columns)) is not None:
            break
        columns.append(column)
    assert found is not None
    weights = [*(-weight for weight in found[0]), ONE]
    coefficients, rhs = [*map(Pair.of, weights)], weighted(weights, rests)
    journal.current.note(CombinationStep(coefficients, rhs), level)
    region = Region(
        *(relation.region for relation in relations),
        *(nonzero(level, relation.coefficients[-1]) for relation in relations),
        *(regular(level, c) for c in (*coefficients, rhs)),
    )
    region.include(region.substitute(level.slot, level.variable + len(weights)))
    return TowerRelation(coefficients, rhs, region)


def _fitted(level: Level, relation: TowerRelation, window: Window) -> RecurrenceStep | None:
    coefficients, rhs, region = relation
    if not rhs:  # an identity needs no solver
        start, values = window(region.least(level.slot))
        if not any(values):
            return RecurrenceStep(level.slot, coefficients, rhs, start, list(values), ZERO_PAIR)
    homogeneous, particular, is_complete = dalembertian_solutions(
        GrowingLevel(level), coefficients, rhs
    )
    if particular is not None:
        region = Region(region, *(regular(level, y) for y in (particular, *homogeneous)))
        start, values = window(region.least(level.slot))
        points = range(start, start + len(values))
        gaps = {n: value - level.tower.value(particular, n) for n, value in zip(points, values)}
        found = express([gaps], [{n: level.tower.value(h, n) for n in points} for h in homogeneous])
        if found is not None:
            solution = particular + weighted(found[0], homogeneous)
            return RecurrenceStep(level.slot, coefficients, rhs, start, list(values), solution)
    if not is_complete:
        raise NeedsAlgebraicNumbers
    return None


def matching_solution(level: Level, relation: TowerRelation, window: Window) -> Known | None:
    """
    The d'Alembertian solution with given values, or ``None`` if there is none.

    ``window(first)`` gives a start from ``first`` on, and as many values from there as the order.
    """
    region = Region(relation.region, nonzero(level, relation.coefficients[-1]))
    relation = relation._replace(region=region)
    step = proved_solution(level, relation, window, lambda: _fitted(level, relation, window))
    if step is None:
        return None
    own = regular(level, step.solution).along(level.slot, step.first, level.variable)
    return Known(step.solution, Region(up_to(level, region, step.first), own))


def solution_with_values(
    level: Level, relation: TowerRelation, value_at: Callable[[int], Known]
) -> Known | None:
    """As ``matching_solution``, for a sequence whose values are constants of the level."""
    regions: dict[int, Region] = {}

    def window(first: int) -> tuple[int, list[RationalFunction]]:
        values = [value_at(first + i) for i in range(len(relation.coefficients) - 1)]
        regions[0] = Region(*(value.region for value in values))  # the last window counts
        return first, [value.value.even for value in values]

    found = matching_solution(level, relation, window)
    return found and Known(found.value, Region(found.region, regions[0]))
