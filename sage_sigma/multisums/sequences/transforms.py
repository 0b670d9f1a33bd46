"""Sequences whose binomial convolution with a power is known, from the definition of a name."""

from __future__ import annotations

from dataclasses import dataclass

from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...rings.elements import Element, normalized
from ...rings.monomials import Member, Monomial
from ...rings.products import Term, factorial, multiply_all, power
from ...rings.sequences import Indexed, Indices
from ..germs import Germ, settled


@dataclass(frozen=True)
class Transformable(Indexed):
    """The sums run over its last index."""

    def transform(self, fixed: Indices, ratio: RationalFunction, top: Form) -> Germ | None:
        """The sum of ``ratio^k/(k!*(top - k)!)`` times the member, for ``0 <= k <= top``."""
        raise NotImplementedError

    def definite_sum(self, term: Term, slot: int, top: Form) -> Germ | None:
        if top.sign <= 0 or [*term.monomial.members.values()] != [1]:
            return None
        if any(x.slope(slot) for member in term.monomial.members for x in member.indices[:-1]):
            return None
        [(*_, index)] = (member.indices for member in term.monomial.members)
        is_mirrored = index == top - Form.variable(slot)
        upwards = term.substitute(slot, index) if is_mirrored else term
        if not (parts := self._parts(upwards, slot, top)):
            return None
        parts.append(Germ(-Element.of(term.substitute(slot, Form()))))
        total = Germ.sum(parts).map(normalized).requiring(top)
        total.region.require_regular(total.element)
        return settled(total)

    def _parts(self, term: Term, slot: int, top: Form) -> list[Germ] | None:
        """Of the sum from 0 to ``top``."""
        [(*fixed, _)] = (member.indices for member in term.monomial.members)
        k, ratio = Form.variable(slot), term.monomial.bases.get(slot, ONE)
        kernel = Term(ONE, Monomial.of({Member(self, (*fixed, k)): 1}))
        kernel *= power(ratio, k) / factorial(k)
        fraction, outside = term * factorial(top - k) / kernel
        if slot in outside.slots or (weights := _falling_weights(fraction, slot, top)) is None:
            return None
        parts = []
        for j, weight in weights.items():
            if (whole := self.transform(tuple(fixed), ratio, top + j)) is None:
                return None
            scale = Element.of(Term(weight, outside))
            parts.append(whole.times(scale))
            for i in range(1, j + 1):
                beyond = kernel.substitute(slot, top + i) / factorial(Form((), j - i))
                parts.append(Germ(-scale * beyond))
        return parts


def _falling_weights(
    fraction: RationalFunction, slot: int, top: Form
) -> dict[int, RationalFunction] | None:
    """The fraction as a combination of ``(top - k)!/(top - k + j)!``, by ``j``."""
    distance, weights = top - Form.variable(slot), {}
    poles = [(f.form, e) for f, e in fraction.denominator.items() if slot in f.slots]
    if any(not f or e > 1 or (f - distance).slopes or f.constant < 1 for f, e in poles):
        return None
    j = max((form.constant for form, _ in poles if form), default=0)
    fraction *= multiply_all(RationalFunction.of_form(distance + i + 1) for i in range(j))
    while fraction:
        weights[j] = fraction.substitute(slot, RationalFunction.of_form(top + j))
        fraction = (fraction - weights[j]) / RationalFunction.of_form(distance + j)
        j -= 1
    return {j: weight for j, weight in weights.items() if weight}
