"""
Checking a certificate.

The spiral runs again with a journal that has no solver. Each step that it asks for is looked
up, and checked with the arithmetic and the shifts of the ring.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from ..errors import VerificationError
from ..recurrences.operators import Operator
from ..rings.elements import Element
from ..rings.shifts import evaluate, shift
from .certificates import (
    AnyStep,
    Journal,
    RecurrenceStep,
    ReductionStep,
    Step,
    TelescopingStep,
    fingerprint,
    name_of,
)
from .definite.closing import (
    OpenSum,
    Relation,
    determining_region,
    initial_value,
    next_germ,
    region_of_solution,
    where_defined,
)
from .germs import Germ, Pending
from .ranges import with_borders


def _require(condition: Any, failure: str) -> None:
    if not condition:
        raise VerificationError(failure)


def check_telescoping(step: TelescopingStep) -> TelescopingStep:
    difference = step.primitive - shift(step.primitive, step.slot, -1)
    _require(difference == step.summand, "an antidifference does not telescope to its summand")
    true = with_borders(step.summand, step.slot, step.first, step.last, step.primitive)
    _require(true.below == step.below, "a lower border term is false")
    same_above = true.top == step.top and fingerprint(true.above) == fingerprint(step.above)
    _require(same_above, "an upper border term is false")
    return true


def check_recurrence(step: RecurrenceStep, germ: Germ) -> RecurrenceStep:
    def keep(part: Pending) -> bool:
        return name_of(part) in step.kept

    slot, shifts = step.slot, [where_defined(germ)]
    _require(step.coefficients[-1], "a recurrence has no leading coefficient")
    for _ in step.coefficients[1:]:
        shifts.append(next_germ(shifts[-1], slot, keep))
    total = Germ.sum(g.times(Element.of(c)) for g, c in zip(shifts, step.coefficients, strict=True))
    _require(not total.pending and total.element == step.rhs, "a sum violates its recurrence")
    operator = Operator(step.coefficients, slot)
    _require(operator.apply(step.solution) == step.rhs, "a solution violates its recurrence")
    relation = Relation(operator, step.rhs, total.region, shifts)
    _require(step.first >= determining_region(relation).least(slot), "initial values come early")
    places = range(step.first, step.first + operator.order)
    initial = [initial_value(germ, slot, place) for place in places]
    _require([value.element for value in initial] == step.initial, "an initial value is false")
    values = [evaluate(step.solution, slot, place) for place in places]
    _require(values == step.initial, "a solution misses an initial value")
    region = region_of_solution(relation, step.solution, step.first, initial, keep)
    return replace(step, region=region)


class Replay(Journal):
    """Hands out the steps of a certificate, each after it has been checked."""

    holds_proof = True

    def __init__(self, steps: Iterable[Step]) -> None:
        self._steps: dict[Any, Any] = {(type(step), step.key): step for step in steps}

    def step(self, kind: type[AnyStep], key: Any, compute: Callable[[], AnyStep]) -> Any:
        if kind is RecurrenceStep:
            germ, slot = key
            if (kind, fingerprint(germ)) not in self._steps:
                raise OpenSum(slot)
            return check_recurrence(self._steps[kind, fingerprint(germ)], germ)
        if kind is ReductionStep:  # its user telescopes the certificate, and so checks it
            summand, slot, basis = key
            key = ReductionStep(summand, slot, basis, [], None).key
        _require((kind, key) in self._steps, "the certificate lacks a step")
        step = self._steps[kind, key]
        return check_telescoping(step) if kind is TelescopingStep else step
