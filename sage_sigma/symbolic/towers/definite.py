"""
Definite sums: a recurrence by creative telescoping, and its solution with the sum's values.

The certificate is used only on the part of the range where none of its denominators vanishes.
The terms before and after that part are added one by one.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

from ...arithmetic.linear_algebra import express, primitive
from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import RationalFunction
from ...errors import LimitError, PoleError, UnsupportedError, VerificationError
from ...multisums.evaluator import Chart
from ...multisums.regions import Region
from ...multisums.tree import Quantifier
from ...recurrences.in_towers.factors import NeedsAlgebraicNumbers
from ...recurrences.in_towers.solutions import dalembertian_solutions
from ...rings.towers.pairs import Pair
from ...telescoping.karr.telescoping import telescopers, weighted
from ..functions import Sum
from .guards import nonzero, regular
from .level import Known, Level
from .reading import Reading, at_point
from .steps import CreativeStep, RecurrenceStep, SolutionStep, Window
from .sums import Growth
from .words import sum_of_all
from .writing import Scribe

MOST_ORDER = 6
_N, _K = Form.variable(0), Form.variable(1)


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


def _creative_step(level: Level, summands: list[Pair]) -> CreativeStep | None:
    for weights, certificate in telescopers(level.tower, summands):
        coprime = primitive(weights)
        scale = Pair.of(coprime[-1] / weights[-1])
        return CreativeStep(summands, list(coprime), certificate * scale)
    return None


def _as_written(inner: Reading, certificate: Pair) -> Region:
    """Where the certificate is the expression from which its upper border term is taken."""
    workspace = inner.level.setting.workspace
    n, k = workspace.parameters[0], workspace.writer.index(1, "k")
    total = workspace.reader.read(
        Sum(Scribe(inner.level, {0: n, 1: k}).write(certificate), k, 0, n)
    )
    body = total.body if isinstance(total, Quantifier) else total
    value, region = inner.convert(body, {str(n): _N, str(k): _K})
    if value != certificate:
        raise VerificationError("a certificate changed when it was written out")
    return region


def _telescoper(
    inner: Reading, node: Quantifier, chart: Chart, lower: Form
) -> tuple[CreativeStep, Region]:
    """The relation of least order among the terms ``k`` places above the lower bound."""
    level, summands = inner.level, list[Known]()
    for step in range(MOST_ORDER + 1):
        shifted = at_point({**chart, node.index: lower + _K}, 0, _N + step)
        summands.append(inner.convert(node.body, shifted))
        values = [summand.value for summand in summands]
        found = level.journal.telescoper(level, values, partial(_creative_step, level, values))
        if found is not None:
            own = regular(level, found.certificate)
            if level.journal.is_proof:
                own.include(_as_written(inner, found.certificate))
            return found, Region(own, own.substitute(1, _K + 1), *(f.region for f in summands))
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
    found, region = _telescoper(Reading(inner, reading.definite), node, chart, lower)
    weights, certificate = found.weights, found.certificate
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
    below, above = (end.value for end in ends)
    summed = RecurrenceStep(first, last, upper - lower, below, above, coefficients, rhs)
    inner.journal.note(reading.level, summed)
    return Relation(
        coefficients,
        rhs,
        Region(region, needed, *(regular(reading.level, c) for c in coefficients)),
    )


def _fitted(level: Level, relation: Relation, window: Window) -> SolutionStep | None:
    coefficients, rhs, region = relation
    homogeneous, particular, is_complete = dalembertian_solutions(Growth(level), coefficients, rhs)
    if particular is not None:
        region = Region(region, *(regular(level, y) for y in (particular, *homogeneous)))
        start, values = window(region.least(0))
        points = range(start, start + len(values))
        gaps = {n: value - level.tower.value(particular, n) for n, value in zip(points, values)}
        found = express([gaps], [{n: level.tower.value(h, n) for n in points} for h in homogeneous])
        if found is not None:
            solution = particular + weighted(found[0], homogeneous)
            return SolutionStep(coefficients, rhs, start, list(values), solution)
    if not is_complete:
        raise NeedsAlgebraicNumbers
    return None


def matching_solution(level: Level, relation: Relation, window: Window) -> Known | None:
    """
    The d'Alembertian solution with given values, or ``None`` if there is none.

    ``window(first)`` gives a start from ``first`` on, and as many values from there as the order.
    """
    region = Region(relation.region, nonzero(level, relation.coefficients[-1]))
    relation = relation._replace(region=region)
    step = level.journal.solution(level, relation, window, lambda: _fitted(level, relation, window))
    if step is None:
        return None
    region = Region(region, regular(level, step.solution))
    region.require(_N - step.first)
    return Known(step.solution, region)


def closed_form(reading: Reading, node: Quantifier, chart: Chart) -> Known:
    relation = relation_of(reading, node, chart)

    def window(first: int) -> tuple[int, list[RationalFunction]]:
        points = (Form((), first + i) for i in range(len(relation.coefficients) - 1))
        return first, [reading.convert(node, at_point(chart, 0, n)).value.even for n in points]

    found = matching_solution(reading.level, relation, window)
    if found is None:
        raise Unresolved(node)
    return found
