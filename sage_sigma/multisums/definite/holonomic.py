"""
Sums whose summand holds definite sums without closed form.

The inner sums span a module over the rational functions on which the shift acts. With a cyclic
vector ``B`` and its operator ``L``, a summand is a difference modulo closed terms exactly when
an equation in the adjoint of ``L`` has a rational solution. Summands that are independent
modulo differences become new pending sums; all others are reduced to them. The new sums then
shift like the definite words, and are solved with them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable
from itertools import count

from ...arithmetic.linear_algebra import express
from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...errors import UnsupportedError, VerificationError
from ...recurrences.operators import Operator
from ...recurrences.rational import rational_solutions
from ...rings.elements import Element, take_word
from ..borders import at_bound
from ..checks import check_sum
from ..germs import Germ, GermAccumulator, Images, SumOfGerms
from ..journal import journal
from ..progress import tick
from ..ranges import Head, last_allowed, sum_head
from ..regions import Region
from ..steps import ReductionStep, fingerprint, name_of
from .closing import (
    Relation,
    find_relation,
    is_open,
    next_germ,
    resolve,
    resolve_if_possible,
    resolve_words,
    where_defined,
)
from .word_systems import coordinates, place, substituted, substituted_form

_ZERO = Element.of(0)
_MOST_ATTEMPTS = 8


def germ_at(germ: Germ, slot: int, image: Form) -> Germ:
    """A germ with a form, at which it holds, put in for its innermost variable."""
    total = GermAccumulator()
    total.add(at_bound(germ.element, slot, image))
    for part, coefficient in germ.pending.items():
        factor = resolve(at_bound(coefficient, slot, image))
        total.add(place(part, ((slot, image),)).within(factor.region), factor.element)
    return resolve_words(total.result().within(germ.region.substitute(slot, image)))


def _inner_range(region: Region, slot: int, first: int, top: Form) -> tuple[int, Form]:
    """The part of a range on which the region holds; it may lack a few indices at each end."""
    last = last_allowed(sorted(region.forms), slot, top)
    if last is None or (top - last).slopes:
        raise UnsupportedError("a line of singularities crosses a sum of sums without closed form")
    return max(first, region.least(slot)), last


def _ends(first: int, top: Form, inner_first: int, inner_top: Form) -> list[Form]:
    """The indices of a range that lie outside an inner one."""
    lower = [Form((), index) for index in range(first, inner_first)]
    return lower + [top - back for back in range((top - inner_top).constant)]


def _closed_sum(summand: Element, slot: int, first: int, top: Form) -> Germ:
    """The sum of an element that is regular on the whole range."""
    head, _, last = sum_head(Germ(summand), slot, first, top, True)
    if last is None or (top - last).slopes:
        raise UnsupportedError("a line of singularities crosses a sum of sums without closed form")
    ends = [germ_at(Germ(summand), slot, index) for index in _ends(first, top, first, last)]
    return Germ.sum([head, *ends])


def _components(germ: Germ, slot: int) -> list[tuple[Element, Germ]]:
    """The pending part as a combination whose coefficients are free of ``x``."""
    groups: dict[Hashable, GermAccumulator] = defaultdict(GermAccumulator)
    factors = {}
    for part, coefficient in germ.pending.items():
        for (monomial, words), fraction in coefficient.terms.items():
            (moving, fixed), (word, others) = monomial.split(slot), take_word(words, slot)
            factors[fixed, others] = Element({(fixed, others): ONE})
            groups[fixed, others].pending[part].parts[moving, (word,) * bool(word)].append(fraction)
    return [(factor, groups[key].result()) for key, factor in factors.items()]


def _with_apparent_poles(
    closed: Element, components: list[tuple[Element, Germ]]
) -> tuple[Element, list[tuple[Element, Germ]]]:
    """
    Move the closed part of a summand to its only pending one, if it has a pole that is not
    integer-linear. Such a pole cancels between the two, and neither alone has a recurrence.
    """
    poles = (pole for c in closed.terms.values() for pole in c.denominator)
    if len(components) != 1 or all(pole.is_integer_linear for pole in poles):
        return closed, components
    [(factor, part)] = components
    if factor.as_term() is None:
        return closed, components
    return _ZERO, [(factor, Germ(closed * factor**-1, part.region, part.pending))]


class _SumFamily:
    """The sums over one variable whose summands are independent modulo differences."""

    def __init__(self, slot: int) -> None:
        self.slot = slot
        self.basis: list[_FamilyMember] = []
        self._cyclic: Relation | None = None

    def sum(self, summand: Germ, first: int, top: Form) -> Germ:
        """The sum over a range on which the germ holds."""
        total, slot = GermAccumulator(), self.slot
        summand = where_defined(summand)
        summand.region.require_regular(summand.element)
        total.region.include(summand.region.along(slot, first, top))
        closed, components = _with_apparent_poles(summand.element, _components(summand, slot))
        total.add(_closed_sum(closed, slot, first, top))
        for factor, component in components:
            total.add(self._reduce(where_defined(component), first, top), factor)
        result = total.result().requiring(top - first + 1)
        check_sum(summand, slot, first, top, result)
        return result

    def _reduce(self, summand: Germ, first: int, top: Form) -> Germ:
        tick()
        slot, others = self.slot, [known.summand for known in self.basis]
        step = journal.current.step(
            lambda: (ReductionStep, slot, fingerprint([summand, *others])),
            lambda: self._search(summand, others),
            lambda _: None,  # the certificate is telescoped below, which checks it
        )
        if step.certificate is None:
            self.basis.append(_FamilyMember(self, summand, first, top))
            return Germ.of_pending(self.basis[-1]).within(self.basis[-1].region)
        used = [(known, c) for known, c in zip(self.basis, step.weights, strict=False) if c]
        if any(known.top.slopes != top.slopes for known, _ in used):
            raise UnsupportedError("sums of sums without closed form have unrelated ranges")
        certificate = where_defined(self._in_this_run(step.certificate, summand))
        after = next_germ(certificate, slot, is_open)
        parts = [known.summand.times(Element.of(c)) for known, c in used]
        rest = where_defined(Germ.sum([summand, *parts, certificate, after.times(Element.of(-1))]))
        if rest.pending:
            raise VerificationError("a certificate of a sum of sums does not telescope")
        rest.region.require_regular(rest.element)
        start = max([first, *(known.first for known, _ in used)])
        end = min([top, *(known.top for known, _ in used)])
        start, end = _inner_range(rest.region, slot, start, end)
        total = GermAccumulator()
        total.region.include(rest.region.along(slot, start, end))
        total.region.require(end - start + 1)
        total.add(_closed_sum(rest.element, slot, start, end))
        total.add(germ_at(certificate, slot, end + 1))
        total.add(germ_at(certificate, slot, Form((), start)), Element.of(-1))
        for index in _ends(first, top, start, end):
            total.add(germ_at(summand, slot, index))
        for known, weight in used:
            total.region.require_nonzero(weight.denominator)
            total.add(Germ.of_pending(known).within(known.region), Element.of(-weight))
            for index in _ends(known.first, known.top, start, end):
                total.add(germ_at(known.summand, slot, index), Element.of(weight))
        return total.result()

    def _in_this_run(self, certificate: Germ, summand: Germ) -> Germ:
        """A stored certificate, with its inner sums of sums replaced by this run's equal ones."""
        families = {p.family for p in summand.pending if isinstance(p, _FamilyMember)}
        twins = {name_of(known): known for family in families for known in family.basis}
        pending = {twins.get(name_of(part), part): c for part, c in certificate.pending.items()}
        return Germ(_ZERO, Region(), pending)

    def _in_cyclic_basis(self, germs: list[Germ]) -> tuple[Relation, list[list[RationalFunction]]]:
        """A vector whose shifts span the germs, with its recurrence, and their coordinates."""
        x, targets = RationalFunction.variable(self.slot), [*map(coordinates, germs)]
        for attempt in count():
            if self._cyclic is not None:
                span = [*map(coordinates, self._cyclic.shifts[:-1])]
                if (rows := express(targets, span)) is not None:
                    return self._cyclic, rows
            if attempt > _MOST_ATTEMPTS:
                break
            outside = germs[-1]
            if self._cyclic is not None:
                outside = next(g for g, t in zip(germs, targets) if express([t], span) is None)
                outside = Germ.sum([self._cyclic.shifts[0], outside.times(Element.of(x**attempt))])
            self._cyclic = find_relation(outside, self.slot, is_open)
        raise UnsupportedError("no cyclic vector was found for the inner sums")

    def _search(self, summand: Germ, others: list[Germ]) -> ReductionStep:
        slot = self.slot
        cyclic, rows = self._in_cyclic_basis([*others, summand])
        coefficients, order = cyclic.operator.coefficients, cyclic.operator.order
        adjoint = Operator([c.shift(slot, j) for j, c in enumerate(reversed(coefficients))], slot)
        sides = [
            -RationalFunction.sum(p.shift(slot, order - i) for i, p in enumerate(row))
            for row in rows
        ]
        for solution, weights in rational_solutions(adjoint, sides):
            if weights[-1]:
                scale = weights[-1].inverse()
                weights, z = [weight * scale for weight in weights], solution * scale
                certificate, g = GermAccumulator(), ZERO
                for i, shifted in enumerate(cyclic.shifts[:-1]):
                    p = RationalFunction.sum(w * row[i] for w, row in zip(weights, rows))
                    g = g.shift(slot) - z * coefficients[i] - p
                    certificate.add(Germ(_ZERO, Region(), shifted.pending), Element.of(g))
                return ReductionStep(summand, slot, others, weights[:-1], certificate.result())
        return ReductionStep(summand, slot, others, [], None)


class _FamilyMember(SumOfGerms):
    def __init__(self, family: _SumFamily, summand: Germ, first: int, top: Form) -> None:
        super().__init__(summand, family.slot, first, top)
        self.family = family
        self._steps: dict[int, Germ] = {}

    def step(self, slot: int) -> Germ:
        if slot not in self._steps:
            shifted = where_defined(next_germ(self.summand, slot, is_open))
            shifted.region.require_regular(shifted.element)
            slope = self.top.slope(slot)
            first, top = _inner_range(shifted.region, self.slot, self.first, self.top + slope)
            # The end terms are put in first and shifted then, as the system fails there.
            ends = _ends(self.first, self.top, first, top - slope)
            terms = [next_germ(germ_at(self.summand, self.slot, i), slot, is_open) for i in ends]
            total = Germ.sum([self.family.sum(shifted, first, top), *terms])
            after = self.region.substitute(slot, Form.variable(slot) + 1)
            self._steps[slot] = total.within(self.region, after)
        return self._steps[slot]

    def place(self, images: Images) -> Germ:
        top = substituted_form(self.top, images)
        if not top.slopes:
            indices = (Form((), i) for i in range(self.first, top.constant + 1))
            return Germ.sum(_placed(self.summand, ((self.slot, i), *images)) for i in indices)
        region = self.summand.region
        for slot, image in images:
            region = region.substitute(slot, image)
        summand = _placed(self.summand, images).within(region)
        simplified = where_defined(resolve_if_possible(summand))
        simplified.region.require_regular(simplified.element)
        first, last = _inner_range(simplified.region, self.slot, self.first, top)
        ends = [germ_at(summand, self.slot, i) for i in _ends(self.first, top, first, last)]
        return Germ.sum([_SumFamily(self.slot).sum(simplified, first, last), *ends])


def _placed(germ: Germ, images: Images) -> Germ:
    """A germ with forms, at which it is known to hold, put in for some variables."""
    total = GermAccumulator()
    total.element.add(substituted(germ.element, images))
    for part, coefficient in germ.pending.items():
        total.add(place(part, images), substituted(coefficient, images))
    return total.result()


def holonomic_head(body: Germ, slot: int, first: int, last: Form) -> Head:
    """Like ``sum_head``, for a summand with pending parts."""
    body = where_defined(body)
    body.region.require_regular(body.element)
    first = max(first, body.region.least(slot))
    top = last_allowed(sorted(body.region.forms), slot, last)
    assert top is not None
    return _SumFamily(slot).sum(body, first, top), first, top
