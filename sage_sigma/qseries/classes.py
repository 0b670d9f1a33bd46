"""
One recurrence for a sum whose range differs between the residue classes of a parameter.

On a class the parameter moves in long steps, and telescoping in those is slow. So an operator is
taken from the summand alone, in single steps. Unless the sum runs over its whole support, the
operator is applied to the sum on each class, and is used only if the result telescopes to zero.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ..arithmetic.linear_forms import Form, NeedsResidues
from ..arithmetic.rational_functions import RationalFunction
from ..errors import UnsupportedError
from ..limits import limits
from ..multisums.germs import Germ
from ..multisums.journal import journal
from ..multisums.regions import Region
from ..multisums.steps import Step
from ..rings.elements import Element
from ..rings.products import Term
from .closing import collected
from .powers import Powers, nonzero
from .telescoping import (
    MOST_ORDER,
    QRelation,
    Recurrent,
    TermTelescoperStep,
    means,
    pending,
    summed,
    sums_of,
    symmetrized,
    telescoper,
)

SumAt = Callable[[Form], Germ]  # the sum, with a form for its leading variable


@dataclass
class OperatorStep(Step):
    """The sum ``source`` has this homogeneous recurrence: by its support, or on each class."""

    source: str
    outer: int
    weights: list[RationalFunction]
    by_support: bool


def operator_for(ring: Powers, term: Term, slot: int, outer: int) -> TermTelescoperStep:
    variants = [*means(ring, term, slot, Form()), term]
    for order in range(MOST_ORDER + 1):
        for variant in variants:
            if step := telescoper(ring, variant, slot, outer, order):
                return step
    raise UnsupportedError(f"no recurrence of order up to {MOST_ORDER} was found")


def _telescoped(ring: Powers, germ: Germ, outer: int) -> Germ:
    """The germ without its sums, all of which must telescope."""
    germ = collected(ring, germ)
    parts = [Germ(germ.element, germ.region)]
    for total, coefficient in sums_of(germ).items():
        if isinstance(total, Recurrent):
            raise UnsupportedError("a sum does not telescope")
        for variant in (*symmetrized(ring, total), total):
            if step := telescoper(ring, variant.term, total.slot, outer, 0):
                _, [weight], rhs = summed(ring, variant, step)
                parts.append(
                    rhs.times(coefficient * weight**-1).within(nonzero(ring, weight.factored()[1]))
                )
                break
        else:
            raise UnsupportedError("a sum does not telescope")
    return Germ.sum(parts)


def _annihilates(
    ring: Powers, weights: list[RationalFunction], sum_at: SumAt, outer: int, place: Form
) -> Region:
    """Where the operator takes the sum to zero, at the values ``place`` of its variable."""
    x = Form.variable(outer)
    try:
        factors = (Element.of(ring.substitute(weight, outer, place)) for weight in weights)
        image = Germ.sum(sum_at(place + i).times(factor) for i, factor in enumerate(factors))
        image = _telescoped(ring, image, outer)
    except NeedsResidues as signal:
        if signal.slot != outer:
            raise
        limits.check(
            "residue_classes", place.slope(outer) * signal.modulus, "the number of classes"
        )
        places = (place.substitute(outer, x * signal.modulus + r) for r in range(signal.modulus))
        return Region(*(_annihilates(ring, weights, sum_at, outer, part) for part in places))
    if image.element or image.region.nonzero or image.region.assumptions:
        raise UnsupportedError("the recurrence has a right side")
    region, stride = Region(), place.slope(outer)
    for form in image.region.forms:  # times the stride, and so in terms of the variable itself
        rest = form.substitute(outer, Form()) * stride + stride - 1
        region.require(rest + (x - place.constant) * form.slope(outer))
    return region


def _without_borders(ring: Powers, step: TermTelescoperStep, support: Region) -> Region:
    """The conditions of a sum over its whole support; those on the index do not count."""
    poles = [
        f
        for f in step.certificate.coefficient.denominator
        if step.slot not in ring.indices(f.slots)
    ]
    places = (Form.variable(step.outer) + i for i in range(len(step.weights)))
    return Region(nonzero(ring, poles), *(support.substitute(step.outer, x) for x in places))


def with_recurrence(
    ring: Powers, step: TermTelescoperStep, sum_at: SumAt, support: Region | None, source: str
) -> Germ:
    """A sum as a sequence with the operator of ``step``; ``support`` is from ``whole_support``."""
    outer, weights = step.outer, step.weights
    if support is None:
        region = _annihilates(ring, weights, sum_at, outer, Form.variable(outer))
    else:
        region = _without_borders(ring, step, support)
    journal.current.note(OperatorStep(source, outer, weights, support is not None), ring)
    relation = QRelation(outer, weights, Germ(Element.of(0), region))
    return pending(Recurrent(relation, lambda point: sum_at(Form((), point))))
