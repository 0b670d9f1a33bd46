"""Bounds for the powers of the top generator in the expansions of a solution."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from ..arithmetic.linear_algebra import Vector, express
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction, common_denominator
from ..arithmetic.residues import root
from ..limits import limits
from ..recurrences.polynomial import Solution
from ..rings.products import multiply_all
from .candidates import Candidates
from .fields import Field, cached_in_field, combination, order_at_zero
from .operators import DIFFERENCE, TowerOperator, combined, end_operator, shifts_of
from .quotients import product_exponents

GroundSolver = Callable[[Field, TowerOperator, Sequence[RationalFunction]], list[Solution]]


@cached_in_field
def _free_product_powers(level: Field, end: TowerOperator) -> list[int]:
    """All ``d``, and perhaps more, for which ``end(u * t^d) = 0`` with ``u`` in the field below."""
    found = (product_exponents(level, quotient) for quotient in Candidates().of(level.below, end))
    return [int(e[level]) for e in found if e and all(x.denominator == 1 for x in e.values())]


def _binomial(top: RationalFunction, bottom: int) -> RationalFunction:
    return multiply_all((top - i) / (i + 1) for i in range(bottom))


def _independent_values(field: Field, solutions: list[Solution]) -> list[Solution]:
    """A basis of the same space in which the values that are not zero are independent."""
    result = list(solutions)
    for relation in field.constant_relations([solution.value for solution in solutions]):
        result[max(i for i, c in enumerate(relation) if c)] = combined(relation, solutions)
    return result


class _LeadingTerms:
    """
    The solutions ``sum(y[i] * t^(d - i))`` of a homogeneous equation, for a sum ``t``.

    Each ``y[i]`` is a combination of ``layers[i]``. Its weights are the unknowns ``(i, place)``
    of ``conditions``, which are linear over ``K(d)``; the slot of ``t`` stands for ``d`` there.
    """

    def __init__(self, level: Field, operator: TowerOperator, solve: GroundSolver) -> None:
        self._level, self._solve = level, solve
        scale = RationalFunction.of_factors(common_denominator(operator))
        self._columns = [(c * scale).coefficients(level.slot) for c in operator]
        self._degree = max(map(len, self._columns)) - 1
        self._offsets = [
            t - level.generator for t in shifts_of(level, level.generator, len(operator))
        ]
        self.layers = [[s.value for s in solve(level.below, self._part(0, 0), [])]]
        self.conditions: list[Vector] = []

    def _part(self, drop: int, power: int) -> TowerOperator:
        """The coefficient of ``t^(degree - drop)``, term ``i`` times ``(sigma^i(t) - t)^power``."""
        place = self._degree - drop
        return tuple(
            column[place] * offset**power if 0 <= place < len(column) else ZERO
            for column, offset in zip(self._columns, self._offsets)
        )

    def _sides(self) -> Iterator[tuple[Vector, RationalFunction]]:
        """What the known layers contribute to the next power of ``t``, and with which weights."""
        level, depth = self._level, len(self.layers)
        for i, layer in enumerate(self.layers):
            for place, value in enumerate(layer):
                shifts = shifts_of(level, value, len(self._columns))
                for power in range(depth - i + 1):
                    if side := combination(self._part(depth - i - power, power), shifts):
                        yield {(i, place): _binomial(level.generator - i, power)}, side

    def deepen(self) -> None:
        below, depth, sides = self._level.below, len(self.layers), list(self._sides())
        solutions = self._solve(below, self._part(0, 0), [side for _, side in sides])
        solutions = _independent_values(below, solutions)
        for j, (weight, _) in enumerate(sides):
            new = {(depth, place): solution.weights[j] for place, solution in enumerate(solutions)}
            self.conditions.append({**weight, **new})
        self.layers.append([solution.value for solution in solutions])

    def exceptional_degrees(self) -> list[int] | None:
        """If ``y[0] = 0`` follows for generic ``d``, the integers for which it may not."""
        slot = self._level.slot
        targets = [{(0, place): ONE} for place in range(len(self.layers[0]))]
        found = express(targets, self.conditions)
        if found is None:
            return None
        poles = common_denominator(c for row in found for c in row)
        roots = (root(pole, slot).as_integer() for pole in poles if pole.degrees[slot] == 1)
        return [degree for degree in roots if degree is not None]


@cached_in_field
def _free_sum_powers(
    level: Field, operator: TowerOperator, solve: GroundSolver
) -> tuple[list[int], int]:
    """
    An ``s``, and the degrees of a ``y`` for which ``s + 1`` powers of ``operator(y)`` may cancel.

    There is such an ``s``, or the equation would have formal solutions of every degree.
    """
    if operator == DIFFERENCE:
        return [0], 1
    series = _LeadingTerms(level, operator, solve)
    while (degrees := series.exceptional_degrees()) is None:
        limits.check("recurrence_order", len(series.layers), "the number of terms in a bound")
        series.deepen()
    return degrees, len(series.layers) - 1


def highest_power(
    level: Field, operator: TowerOperator, sides: Sequence[RationalFunction], solve: GroundSolver
) -> int | None:
    """A bound for the degree of a solution in the top generator; ``None`` if all are zero."""
    degree, top = end_operator(operator, level.slot)
    if level.is_product:
        free, depth = _free_product_powers(level, top), 0
    else:
        free, depth = _free_sum_powers(level, operator, solve)
    return max([*free, *(f.degree(level.slot) - degree + depth for f in sides)], default=None)


def lowest_power(
    level: Field, operator: TowerOperator, sides: Sequence[RationalFunction]
) -> int | None:
    """A bound for the order of a solution at ``t = 0``, where ``t`` is a product; else 0."""
    if not level.is_product:
        return 0
    order, bottom = end_operator(operator, level.slot, leading=False)
    forced = (order_at_zero(side, level.slot) - order for side in sides)
    return min([*_free_product_powers(level, bottom), *forced], default=None)
