"""
Series that satisfy a recurrence of order one in their parameters.

Move the parameters along a direction, by ``x`` times small integers. If ``S(x + 1)/S(x)`` is
rational, ``S`` is a quotient ``H`` of Gamma functions times a periodic function. That is entire, as
no lower parameter decreases. If it grows slower than ``exp(2*pi*abs(Im(x)))`` it is constant, and a
place where the series ends gives its value.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import islice, product, takewhile
from typing import Any, NamedTuple

from sage.arith.misc import factorial
from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.modules.free_module_element import vector
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA
from sage.rings.rational_field import QQ
from sage.rings.real_mpfi import RIF
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...notation.construction import multiply_all
from ...notation.vocabulary import call_named
from .contiguity import PochhammerSeries, SeriesRelation, are_proportional, partial_sum, relation
from .fractions import NotOfThisKind, SeriesField, as_number, as_whole, is_pole
from .reading import from_factorial

Slopes = tuple[int, ...]
_POLYNOMIALS = PolynomialRing(QQ, "k")
_SOME_STEP = QQ((17, 101))
_LONGEST_DIRECTION, _MOST_DIRECTIONS, _MOST_TRIALS = 6, 1000, 4000
_COST_OF_PROOF = 150  # in trials


class SeriesFamily(NamedTuple):
    """``series`` is the member at 0; its weight moves by ``drift`` in each step."""

    series: PochhammerSeries
    slopes: Slopes
    drift: Any = 0

    def at(self, x: Any) -> PochhammerSeries:
        moved = self.series.moved([slope * x for slope in self.slopes])
        return moved._replace(weight=moved.weight + self.drift * x) if self.drift else moved


class FamilySum(NamedTuple):
    """The ``value`` of a family at 0, from its ``recurrence`` and the place where it ``ends``."""

    family: SeriesFamily
    recurrence: SeriesRelation
    ends: Any
    value: Expression


def growth_type(family: SeriesFamily) -> Any:
    """
    The logarithm of the largest term over ``abs(Im(x))``, in the limit, as an interval.

    At ``k = t*abs(Im(x))`` the quotient of two terms tends to a function of ``t``. The integral of
    its logarithm is greatest where it is 1, or at an end.
    """
    series, t = family.series, _POLYNOMIALS.gen()
    count, base = len(series.upper), as_number(series.base)
    above, below = family.slopes[:count], family.slopes[count:]
    balance = base**2 * prod(t**2 + s**2 for s in above) - prod(t**2 + s**2 for s in below)
    signed = [(1, abs(s)) for s in above] + [(-1, abs(s)) for s in below]
    places = [RIF(root) for root, _ in (balance.roots(AA) if balance else []) if root > 0]
    values = [
        sum(sign * s * (place / s).arctan() for sign, s in signed if s)
        + (len(below) - count) * place
        for place in places
    ]
    if abs(base) == 1 and len(below) == count:
        values.append(RIF.pi() / 2 * sum(sign * s for sign, s in signed))
    return RIF(0).max(*values)


def _gamma_quotient(
    field: SeriesField, offsets: Sequence[tuple[Any, int]], x: Any
) -> tuple[int, Expression]:
    """The order of the pole at ``x``, and the leading coefficient there."""
    order, factors = 0, []
    for offset, exponent in offsets:
        if is_pole(offset + x):
            depth, order = -(as_whole(offset + x) or 0), order + exponent
            factors.append(SR((-1) ** depth / factorial(depth)) ** exponent)
        else:
            factors.append(call_named("gamma", [field.expanded(offset + x)]) ** exponent)
    return order, multiply_all(factors)


def _ends(family: SeriesFamily) -> Iterator[tuple[Any, Any]]:
    """Places where the series ends and is continuous, with its value there unless that is zero."""
    moving = [(a, slope) for a, slope in zip(family.series.upper, family.slopes) if slope]
    for last, (a, slope) in product(range(3), moving):
        series = family.at(x := (-last - a) / slope)
        if series.has_value and (value := partial_sum(series, last + 1)):
            yield x, value


def _converges_far_out(family: SeriesFamily) -> bool:
    series = family.series
    if len(series.upper) < len(series.lower) or abs(as_number(series.base)) < 1:
        return True
    gain = sum(family.slopes[len(series.upper) :]) - sum(family.slopes[: len(series.upper)])
    decay = as_number(series.decay)
    return gain > 0 or (gain == 0 and (decay is None or decay > series.is_at_one))


def solved_family(
    family: SeriesFamily, recurrence: SeriesRelation, field: SeriesField
) -> FamilySum:
    """Raises ``NotOfThisKind`` unless every condition of the method is met."""
    [ratio] = recurrence.coefficients
    if recurrence.constant or not ratio or not _converges_far_out(family):
        raise NotOfThisKind
    offsets = field.offsets(ratio, field.step)
    rate = as_number(ratio / prod((field.step + offset) ** e for offset, e in offsets))
    excess = sum(exponent for _, exponent in offsets)
    if rate is None or rate < 0 or not growth_type(family) + RIF.pi() / 2 * excess < 2 * RIF.pi():
        raise NotOfThisKind
    order, here = _gamma_quotient(field, offsets, 0)
    sums = []
    for x, value in _ends(family):
        other_order, there = _gamma_quotient(field, offsets, x)
        if not other_order and order <= 0:
            powers = [SR(p) ** field.expanded(-e * x) for p, e in rate.factor()]
            total = field.factored(value) * here / there * multiply_all(powers)
            sums.append(FamilySum(family, recurrence, x, total * int(not order)))
    if not sums:
        raise NotOfThisKind
    return min(sums, key=lambda found: len(str(found.value)))


def _vectors(ranges: Sequence[range], size: int) -> Iterator[Slopes]:
    """Those whose entries lie in the ranges, and add up to ``size`` in absolute value."""
    if not ranges:
        yield from [()] * (size == 0)
        return
    for entry in ranges[0]:
        if abs(entry) <= size:
            yield from ((entry, *rest) for rest in _vectors(ranges[1:], size - abs(entry)))


@cache
def _directions(upper: int, lower: int) -> list[Slopes]:
    """The shortest first. The factorial, which is the last lower parameter, stays."""
    ranges = [range(-3, 4)] * upper + [range(5)] * (lower - 1) + [range(1)]
    vectors = (x for size in range(_LONGEST_DIRECTION + 1) for x in _vectors(ranges, size))
    return [
        *islice((x for x in vectors if any(x[:upper]) and any(x[upper:])), 3 * _MOST_DIRECTIONS)
    ]


class FamilySearch:
    """Looks for summable series beside ``target``, with numbers in place of the symbols."""

    def __init__(self, target: PochhammerSeries, field: SeriesField) -> None:
        self.target, self.field, self.trials = target, field, 0
        self._sample = [QQ((37 + 64 * i * i, 211 + 6 * i)) for i in range(field.ring.ngens())]
        self.sums: list[FamilySum] = []

    def _numeric(self, series: PochhammerSeries) -> PochhammerSeries:
        upper, lower, [base], weight = (
            tuple(QQ(x(*self._sample)) for x in values)
            for values in (series.upper, series.lower, [series.base], series.weight.list())
        )
        return PochhammerSeries(upper, lower, base, _POLYNOMIALS(weight))

    def _usable_directions(self, centre: PochhammerSeries) -> list[Slopes]:
        """Those along which the series converges, up to the order of equal parameters."""
        count, values = len(centre.upper), [*map(str, centre.upper + centre.lower[:-1])]
        twins = [i for i in range(1, len(values)) if values[i - 1] == values[i] and i != count]
        is_slow = count == len(centre.lower) and abs(as_number(centre.base)) == 1
        return [
            x
            for x in _directions(count, len(centre.lower))
            if all(x[i - 1] <= x[i] for i in twins)
            and not (is_slow and sum(x[:count]) > sum(x[count:]))
        ][:_MOST_DIRECTIONS]

    def _along_symbols(self, directions: Sequence[Slopes]) -> list[Slopes]:
        """The directions that a shift of the symbols gives."""
        values = self.target.upper + self.target.lower
        rows = [[x.derivative(s)(*self._sample) for x in values] for s in self.field.ring.gens()]
        kernel = matrix(QQ, rows).right_kernel_matrix()
        return [x for x in directions if not kernel * vector(QQ, x)]

    def _centres(self) -> list[PochhammerSeries]:
        """The series from its factorial on, and that without far offsets and without its weight."""
        first = from_factorial(self.target)
        values = first.upper + first.lower
        constants = [0 if x.denominator().degree() else x(*[0] * len(self._sample)) for x in values]
        near = first.moved([1 - QQ(c).ceil() for c in constants])
        plain = [x._replace(weight=x.weight**0) for x in (first, near)]
        return [*{str(x): x for x in (first, *plain)}.values()]

    def _neighbours(self, centre: PochhammerSeries, size: int) -> Iterator[Slopes]:
        ranges = [range(-size, size + 1)] * (len(centre.upper + centre.lower) - 1) + [range(1)]
        return _vectors(ranges, size)

    def _drift(self, family: SeriesFamily) -> Any:
        """The change of a linear weight under which the first step is of order one."""
        after = family.at(1)
        found = relation(after, [family.series, after._replace(weight=after.weight**0)])
        return -found.coefficients[1] if found else 0

    def _is_of_order_one(self, family: SeriesFamily) -> bool:
        self.trials += 1
        return are_proportional(family.at(_SOME_STEP), family.at(_SOME_STEP + 1))

    def _screened(self, family: SeriesFamily, may_drift: bool) -> SeriesFamily | None:
        """The family in numbers, with the drift that gives it order one, if there is one."""
        if self._is_of_order_one(family):
            return family
        if may_drift and (drift := self._drift(family)):
            family = family._replace(drift=drift)
            return family if self._is_of_order_one(family) else None
        return None

    def _add(self, centre: PochhammerSeries, offsets: Slopes, directions: Sequence[Slopes]) -> bool:
        """Whether a neighbour is summable, and no combination of those that are known."""
        series, x = centre.moved(offsets), self.field.field(self.field.step)
        numeric = self._numeric(series)
        if not numeric.is_regular or self._in_known(numeric, numeric=True):
            return False
        is_linear = series.weight.degree() == 1 and as_number(series.weight[1]) is not None
        for slopes in takewhile(lambda _: self.trials < _MOST_TRIALS, directions):
            may_drift = is_linear and not any(offsets) and self.trials < _MOST_DIRECTIONS
            with suppress(NotOfThisKind, ZeroDivisionError):
                if found := self._screened(SeriesFamily(numeric, slopes), may_drift):
                    family = found._replace(series=series)
                    self.trials += _COST_OF_PROOF
                    if recurrence := relation(family.at(x + 1), [family.at(x)]):
                        self.sums.append(solved_family(family, recurrence, self.field))
                        return True
        return False

    def _in_known(self, series: PochhammerSeries, numeric: bool = False) -> SeriesRelation | None:
        known = [found.family.series for found in self.sums]
        return (
            relation(series, [*map(self._numeric, known)] if numeric else known) if known else None
        )

    def _trials(self) -> Iterator[tuple[PochhammerSeries, Slopes, Sequence[Slopes]]]:
        centres = self._centres()
        directions = self._usable_directions(centres[0])
        likely = self._along_symbols(directions)[:12] or [
            x for x in directions if sum(map(abs, x)) < 4
        ]
        yield centres[0], (0,) * len(directions[0]), [*dict.fromkeys(likely + directions)]
        for size, centre in product(range(5), centres):
            for offsets in self._neighbours(centre, size):
                if self.sums or self.trials > _MOST_TRIALS:
                    break
                yield centre, offsets, likely
        for first in self.sums[:1]:  # its relatives are summable in the same way
            self.trials, centre = 0, first.family.series
            for offsets in (x for size in range(1, 5) for x in self._neighbours(centre, size)):
                if self.trials < 2 * _MOST_DIRECTIONS:
                    yield centre, offsets, [first.family.slopes]

    def run(self) -> SeriesRelation | None:
        """The target in terms of the ``sums``."""
        if as_number(self.target.base) is None or not self._usable_directions(self.target):
            return None
        for trial in self._trials():
            if self._add(*trial) and self._in_known(self._numeric(self.target), numeric=True):
                return self._in_known(self.target)
        return None
