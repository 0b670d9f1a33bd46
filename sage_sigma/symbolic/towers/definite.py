"""
Definite sums: a recurrence by creative telescoping, and its solution with the sum's values.

The certificate is used only on the part of the range where none of its denominators vanishes.
The terms before and after that part are added one by one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...arithmetic.linear_algebra import express, primitive
from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import RationalFunction
from ...errors import LimitError, PoleError, UnsupportedError
from ...multisums.evaluator import Chart
from ...multisums.regions import Region
from ...multisums.tree import Quantifier
from ...recurrences.in_towers.factors import NeedsAlgebraicNumbers
from ...recurrences.in_towers.solutions import Solutions, dalembertian_solutions
from ...rings.towers.pairs import Pair
from ...telescoping.karr.telescoping import Telescoper, telescopers, weighted
from .guards import nonzero, regular
from .level import Known, Level
from .reading import Reading, at_point
from .sums import Growth
from .words import sum_of_all
from .writing import Scribe

MOST_ORDER = 6
_N, _K = Form.variable(0), Form.variable(1)

Window = Callable[[int], tuple[int, Sequence[RationalFunction]]]


class Relation(NamedTuple):
    """``sum(coefficients[i] * A(n+i)) = rhs`` throughout ``region``."""

    coefficients: list[Pair]
    rhs: Pair
    region: Region


class Unresolved(UnsupportedError):
    """The sum ``node`` is no d'Alembertian sequence. A larger expression may still be one."""

    def __init__(self, node: Quantifier) -> None:
        super().__init__("a definite sum has no closed form")
        self.node = node


def _telescoper(
    inner: Reading, node: Quantifier, chart: Chart, lower: Form
) -> tuple[Telescoper, Region]:
    """The relation of least order among the terms ``k`` places above the lower bound."""
    summands: list[Known] = []
    for step in range(MOST_ORDER + 1):
        shifted = at_point({**chart, node.index: lower + _K}, 0, _N + step)
        summands.append(inner.convert(node.body, shifted))
        for weights, certificate in telescopers(inner.level.tower, [f.value for f in summands]):
            coprime = primitive(weights)
            certificate *= Pair.of(coprime[-1] / weights[-1])
            own = regular(inner.level, certificate)
            region = Region(own, own.substitute(1, _K + 1), *(f.region for f in summands))
            return Telescoper(tuple(coprime), certificate), region
    raise LimitError(f"no recurrence of order up to {MOST_ORDER} was found")


def _last_regular(region: Region, length: Form) -> Form:
    """The last ``k`` up to ``length`` in the region, for large ``n``."""
    for form in (form for form in region.forms if form.slope(1) < 0):
        margin = form.substitute(1, length)
        if margin.slopes and margin.sign < 0:
            raise UnsupportedError("a line of zeros or poles crosses the range of summation")
        if margin.sign < 0:
            length += margin.constant // -form.slope(1)
    return length


def _certificate_at(reading: Reading, inner: Level, certificate: Pair, place: Form) -> Known:
    """At a place that depends on ``n``, the generators are sums and products in ``n``."""
    workspace = inner.setting.workspace
    if not place.slopes:
        value = inner.lowered(inner.tower.value(certificate, place.constant))
        return Known(value, regular(reading.level, value))
    variables = {0: workspace.parameters[0]}
    variables[1] = workspace.writer.form(place, variables)
    written = Scribe(inner, variables).write(certificate)
    try:
        return reading.convert(workspace.reader.read(written), {workspace.names[0]: _N})
    except PoleError:
        raise UnsupportedError("the certificate has a pole at the end of the range") from None


def relation_of(reading: Reading, node: Quantifier, chart: Chart) -> Relation:
    """A recurrence for a sum whose range grows with the variable of an outermost level."""
    lower, upper, bounded = reading.bounds(node, chart)
    inner = Level(reading.level.setting, reading.level)
    (weights, certificate), region = _telescoper(
        Reading(inner, reading.definite), node, chart, lower
    )
    first, last = region.least(1), _last_regular(region, upper - lower)
    ends = [_certificate_at(reading, inner, certificate, k) for k in (Form((), first), last + 1)]
    inner.release()
    region = Region(region.along(1, first, last), bounded)
    region.require(last + 1 - first)
    coefficients = [inner.lowered(weight) for weight in weights]
    parts = [Known(-ends[0].value, ends[0].region), ends[1]]
    for step, coefficient in enumerate(coefficients):
        shifted = at_point(chart, 0, _N + step)
        bottom, top = (end.substitute(0, _N + step) for end in (lower, upper))
        for start, count in ((bottom, first), (bottom + last + 1, (top - bottom - last).constant)):
            border = reading.terms(node, shifted, start, count)
            parts.append(Known(coefficient * border.value, border.region))
    rhs, needed = sum_of_all(parts)
    return Relation(
        coefficients,
        rhs,
        Region(region, needed, *(regular(reading.level, c) for c in coefficients)),
    )


def _fitted(level: Level, solutions: Solutions, region: Region, window: Window) -> Known | None:
    homogeneous, particular, _ = solutions
    if particular is None:
        return None
    region = Region(region, *(regular(level, y) for y in (particular, *homogeneous)))
    start, values = window(region.least(0))
    points = range(start, start + len(values))
    gaps = {n: value - level.tower.value(particular, n) for n, value in zip(points, values)}
    found = express([gaps], [{n: level.tower.value(h, n) for n in points} for h in homogeneous])
    region.require(_N - start)
    return None if found is None else Known(particular + weighted(found[0], homogeneous), region)


def matching_solution(level: Level, relation: Relation, window: Window) -> Known | None:
    """
    The d'Alembertian solution with given values, or ``None`` if there is none.

    ``window(first)`` gives a start from ``first`` on, and as many values from there as the order.
    """
    coefficients, rhs, region = relation
    solutions = dalembertian_solutions(Growth(level), coefficients, rhs)
    found = _fitted(level, solutions, Region(region, nonzero(level, coefficients[-1])), window)
    if found is None and not solutions.is_complete:
        raise NeedsAlgebraicNumbers
    return found


def closed_form(reading: Reading, node: Quantifier, chart: Chart) -> Known:
    relation = relation_of(reading, node, chart)

    def window(first: int) -> tuple[int, list[RationalFunction]]:
        points = (Form((), first + i) for i in range(len(relation.coefficients) - 1))
        return first, [reading.convert(node, at_point(chart, 0, n)).value.even for n in points]

    found = matching_solution(reading.level, relation, window)
    if found is None:
        raise Unresolved(node)
    return found
