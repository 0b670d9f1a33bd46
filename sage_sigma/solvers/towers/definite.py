"""
Definite sums: a recurrence by creative telescoping, and its solution with the sum's values.

The certificate is used only on the part of the range where none of its denominators vanishes.
The terms before and after that part are added one by one.
"""

from __future__ import annotations

from functools import partial

from ...arithmetic.linear_algebra import primitive
from ...arithmetic.linear_forms import Form, NeedsResidues
from ...errors import LimitError, PoleError, UnsupportedError
from ...karr.pairs import Pair
from ...karr.telescoping import telescopers
from ...multisums.evaluator import Chart
from ...multisums.journal import journal
from ...multisums.regions import Region
from ...multisums.tree import Iteration
from .guards import regular
from .images import chart_of, tree_of
from .level import Known, Level
from .reading import LevelReader, at_point
from .relations import TowerRelation, Unclosed
from .steps import CreativeStep, SummationStep, proved_telescoper
from .words import sum_of_all

MOST_ORDER = 6
_N, _K = Form.variable(0), Form.variable(1)


def _creative_step(level: Level, summands: list[Pair]) -> CreativeStep | None:
    for weights, certificate in telescopers(level.tower, summands):
        coprime = primitive(weights)
        scale = Pair.of(coprime[-1] / weights[-1])
        return CreativeStep(summands, list(coprime), certificate * scale)
    return None


def _telescoper(
    inner: LevelReader, node: Iteration, chart: Chart, lower: Form
) -> tuple[CreativeStep, Region]:
    """The relation of least order among the terms ``k`` places above the lower bound."""
    level, summands = inner.level, list[Known]()
    for step in range(MOST_ORDER + 1):
        shifted = at_point({**chart, node.index: lower + _K}, 0, _N + step)
        summands.append(inner.convert(node.body, shifted))
        values = [summand.value for summand in summands]
        found = proved_telescoper(level, values, partial(_creative_step, level, values))
        if found is not None:
            own = regular(level, found.certificate)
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


def _certificate_at(reading: LevelReader, inner: Level, certificate: Pair, place: Form) -> Known:
    """At a place that depends on ``n``, the generators are sums and products in ``n``."""
    if not place.slopes:
        value = inner.lowered(inner.tower.value(certificate, place.constant))
        return Known(value, regular(reading.level, value))
    try:
        return reading.convert(tree_of(inner, certificate), chart_of(_N, place))
    except PoleError:
        raise UnsupportedError("the certificate has a pole at the end of the range") from None


def relation_of(reading: LevelReader, node: Iteration, chart: Chart) -> TowerRelation:
    """A recurrence for a sum whose range grows with the variable of an outermost level."""
    lower, upper, bounded = reading.bounds(node, chart)
    inner = Level(reading.level.setting, reading.level)
    try:
        inside = LevelReader(inner, reading.definite, reading.words)
        found, region = _telescoper(inside, node, chart, lower)
    except NeedsResidues as signal:
        if signal.slot < inner.slot:
            raise
        raise UnsupportedError("the summand differs between residue classes of its index") from None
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
    summed = SummationStep(first, last, upper - lower, below, above, coefficients, rhs)
    journal.current.note(summed, reading.level)
    return TowerRelation(
        coefficients,
        rhs,
        Region(region, needed, *(regular(reading.level, c) for c in coefficients)),
    )


def closed_form(reading: LevelReader, node: Iteration, chart: Chart) -> Known | Unclosed:
    relation = relation_of(reading, node, chart)
    return reading.matching([node], chart, relation) or Unclosed(node, relation)
