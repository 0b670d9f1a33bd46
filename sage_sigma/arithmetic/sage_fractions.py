"""Between rational functions in slots and the elements of Sage's fields of fractions."""

from __future__ import annotations

from typing import Any, NamedTuple

from .number_field import RATIONALS, ConstantField, using_field
from .rational_functions import RationalFunction


class SageFractions(NamedTuple):
    """Sage's rational functions ``parent`` over ``field``, with a slot for each variable."""

    parent: Any
    slots: list[int]
    field: ConstantField = RATIONALS

    def to_sage(self, fraction: RationalFunction) -> Any:
        with using_field(self.field):
            parts = fraction.numerator, fraction.expanded_denominator()
        if not self.slots:
            return self.field.to_sage(fraction.numerator)
        ring = self.parent.ring()
        above, below = (self.field.to_sage_polynomial(p, self.slots, ring) for p in parts)
        return self.parent(above) / below

    def from_sage(self, value: Any) -> RationalFunction:
        if not self.slots:
            return RationalFunction(self.field.from_sage(value))
        parts = (fraction := self.parent(value)).numerator(), fraction.denominator()
        above, below = (self.field.from_sage_polynomial(p, self.slots) for p in parts)
        with using_field(self.field):
            return RationalFunction(above) / RationalFunction(below)
