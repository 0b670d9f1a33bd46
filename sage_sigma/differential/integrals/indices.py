"""What is known of the integer variables, and how the first terms come off a sum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import inf, lcm

from ...arithmetic.polynomials import INDEX_SLOTS
from ...arithmetic.rational_functions import ZERO, RationalFunction
from ...errors import LimitError
from ..calculus import derivative
from .integrands import Integrand, SumRange, is_integral


def slope(form: RationalFunction, slot: int) -> Fraction:
    return derivative(form, slot).as_fraction() or Fraction(0)


def numeric_part(form: RationalFunction) -> RationalFunction:
    """A linear form in the integer variables, without the part that has generic symbols."""
    generic = [slot for slot in form.slots if slot >= INDEX_SLOTS]
    return RationalFunction(form.numerator.subs(dict.fromkeys(generic, 0)))


def margin(form: RationalFunction, strict: bool) -> RationalFunction:
    """An integral form that is negative exactly where ``form > 0``, or ``>= 0``, fails."""
    return form * lcm(*(int(c.q) for c in form.numerator.coeffs())) - int(strict)


@dataclass
class IndexScope:
    """
    The slots below ``parameters`` satisfy ``constraints``, which are forms that are not negative.
    The indices of the sums around the integral follow, in ``outer``.

    ``required`` lists the constraints that the treatment of the integral has added.
    """

    parameters: int
    constraints: Sequence[RationalFunction]
    outer: Sequence[SumRange] = ()
    required: list[RationalFunction] = field(default_factory=list)
    last_used: int = -1

    def beside(self, terms: Sequence[Integrand]) -> IndexScope:
        """The scope of another factor, whose indices must differ from those of these terms."""
        slots = (r.slot for term in terms for r in term.ranges)
        return replace(self, last_used=max([self.last_used, *slots]))

    def copy(self) -> IndexScope:
        return replace(self, required=list(self.required))

    def worst(self, form: RationalFunction, term: Integrand) -> RationalFunction | None:
        """A lower bound in the parameters alone."""
        for slot, lower, upper in reversed([*self.outer, *term.ranges]):
            if rate := slope(form, slot):
                if (end := lower if rate > 0 else upper) is None:
                    return None
                form = form.substitute(slot, end)
        return form

    def least(self, form: RationalFunction, term: Integrand) -> Fraction | float:
        """A lower bound on the numeric part."""
        worst = self.worst(numeric_part(form), term)
        return -inf if worst is None else self._least(worst)

    def _least(self, form: RationalFunction) -> Fraction | float:
        if (value := form.as_fraction()) is not None:
            return value
        slot = max(form.slots)
        own = (c for c in (*self.constraints, *self.required) if max(c.slots, default=-1) == slot)
        ratios = ((c, slope(form, slot) / slope(c, slot)) for c in own)
        return max(
            (self._least(form - c * ratio) for c, ratio in ratios if ratio > 0), default=-inf
        )

    def is_natural(self, form: RationalFunction, term: Integrand) -> bool:
        return is_integral(form) and self.least(form, term) >= 0

    def ensure(self, form: RationalFunction, term: Integrand) -> bool:
        """Whether an integral form is not negative, if need be with a further constraint."""
        if self.least(form, term) >= 0:
            return True
        worst = self.worst(form, term)
        if worst is None or self._least(-worst) > 0:
            return False
        if self._least(worst) == -inf and all(slope(worst, slot) < 0 for slot in worst.slots):
            return False  # it would fail at all but a few points
        self.required.append(worst)
        return True

    def new_index(self, term: Integrand) -> int:
        used = (r.slot for r in (*self.outer, *term.ranges))
        slot = max(self.parameters - 1, self.last_used, *used) + 1
        if slot >= INDEX_SLOTS:
            raise LimitError(f"the integral needs more than {INDEX_SLOTS} integer variables")
        return slot

    def summed(
        self, term: Integrand, lower: RationalFunction, upper: RationalFunction | None
    ) -> tuple[Integrand, RationalFunction]:
        """The term inside one more sum, and the index of that."""
        slot = self.new_index(term)
        ranges = (*term.ranges, SumRange(slot, lower, upper))
        return replace(term, ranges=ranges), RationalFunction.variable(slot)

    def peeled(self, term: Integrand, form: RationalFunction) -> list[Integrand] | None:
        """The term with the summand taken off at which the form is least, if that can raise it."""
        own = [(place, r) for place, r in enumerate(term.ranges) if slope(form, r.slot)]
        if not own or self.least(form, term) == -inf:
            return None
        place, (slot, lower, upper) = own[-1]
        if slope(form, slot) > 0:
            end, rest = lower, SumRange(slot, lower + 1, upper)
        else:
            assert upper is not None
            end, rest = upper, SumRange(slot, lower, upper - 1)
        single, length = term, ZERO if upper is None else upper - lower
        if self.least(length, term) < 0:
            single = term.times("unit_step", length)
        others = replace(term, ranges=(*term.ranges[:place], rest, *term.ranges[place + 1 :]))
        return [*single.at(slot, end), others]
