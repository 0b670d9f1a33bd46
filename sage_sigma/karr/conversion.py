"""Between the slots of a tower and Sage's fields of rational functions."""

from __future__ import annotations

from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..arithmetic.number_field import RATIONALS
from ..arithmetic.polynomials import ALGEBRAIC_SLOT
from ..arithmetic.rational_functions import RationalFunction
from ..errors import LimitError, UnsupportedError


def _symbols_of(constants: Any) -> tuple[str, ...]:
    return () if constants is QQ else tuple(constants.variable_names())


class SageVariables:
    """The symbols of ``constants`` and then the generators ``names``, in consecutive slots."""

    def __init__(self, constants: Any, names: tuple[str, ...] = ()) -> None:
        self.constants, self.names = constants, names
        self.slots = {name: slot for slot, name in enumerate(_symbols_of(constants) + names)}
        if len(self.slots) >= ALGEBRAIC_SLOT:
            raise LimitError(f"more than {ALGEBRAIC_SLOT - 1} symbols and generators are needed")
        self._ring = PolynomialRing(QQ, list(self.slots)) if self.slots else QQ
        self._field = self._ring.fraction_field() if names else constants

    @staticmethod
    def constant_field(ring: Any) -> Any:
        """Q, or the rational functions over Q in the variables of a ring."""
        field: Any = ring.fraction_field() if hasattr(ring, "fraction_field") else None
        if field is QQ:
            return QQ
        if not hasattr(field, "ring") or not QQ.has_coerce_map_from(field.ring().base_ring()):
            raise UnsupportedError(f"the constants must be rational functions over QQ, not {ring}")
        return PolynomialRing(QQ, list(_symbols_of(field))).fraction_field()

    def extended(self, name: str) -> SageVariables:
        return SageVariables(self.constants, (*self.names, name))

    def to_sage(self, value: RationalFunction) -> Any:
        if not self.slots:
            return QQ(value.as_fraction())
        above, below = (
            RATIONALS.to_sage_polynomial(part, list(self.slots.values()), self._ring)
            for part in (value.numerator, value.expanded_denominator())
        )
        return self._field(above) / self._field(below)

    def from_sage(self, value: Any) -> RationalFunction:
        fraction = self._field(value)
        if not self.slots:
            return RationalFunction.number(int(fraction.numerator())) / int(fraction.denominator())
        above, below = (
            RationalFunction(RATIONALS.from_sage_polynomial(part, list(self.slots.values())))
            for part in (fraction.numerator(), fraction.denominator())
        )
        return above / below
