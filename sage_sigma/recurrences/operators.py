"""Linear recurrence operators with rational coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from ..arithmetic.linear_algebra import primitive
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import SigmaError
from ..rings.elements import Element
from ..rings.shifts import shift


class Operator:
    """
    The map from ``A(x)`` to ``sum(coefficients[i] * A(x+i))``, for the variable in ``slot``.

    The last coefficient is not zero. All other slots are constants for the shift ``E``.
    """

    def __init__(self, coefficients: Sequence[RationalFunction], slot: int) -> None:
        if not any(coefficients):
            raise SigmaError("a recurrence needs a coefficient that is not zero")
        self.order = max(i for i, coefficient in enumerate(coefficients) if coefficient)
        self.coefficients = tuple(coefficients[: self.order + 1])
        self.slot = slot

    def __repr__(self) -> str:
        return f"Operator({list(self.coefficients)}, {self.slot})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Operator):
            return NotImplemented
        return self.slot == other.slot and self.coefficients == other.coefficients

    def __hash__(self) -> int:
        return hash((self.slot, self.coefficients))

    def __mul__(self, other: Operator) -> Operator:
        """The composition, in which ``other`` acts first."""
        parts: list[list[RationalFunction]] = [[] for _ in range(self.order + other.order + 1)]
        for i, left in enumerate(self.coefficients):
            for j, right in enumerate(other.coefficients):
                parts[i + j].append(left * right.shift(self.slot, i))
        return Operator([RationalFunction.sum(part) for part in parts], self.slot)

    def apply(self, element: Element) -> Element:
        return Element.sum(
            shift(element, self.slot, i) * coefficient
            for i, coefficient in enumerate(self.coefficients)
            if coefficient
        )

    @cached_property
    def lowest_shift(self) -> int:
        """The place of the first coefficient that is not zero."""
        return next(i for i, coefficient in enumerate(self.coefficients) if coefficient)

    @cached_property
    def normalized(self) -> Operator:
        """The operator with the same kernel, coprime polynomials and no zero at either end."""
        step = self.lowest_shift
        coefficients = [c.shift(self.slot, -step) for c in self.coefficients[step:]]
        result = Operator(primitive(coefficients), self.slot)
        result.normalized = result
        return result

    def twisted(self, quotient: RationalFunction) -> Operator:
        """The operator ``M`` with ``self(u*h) = M(u)*h``, where ``h(x+1) = quotient*h(x)``."""
        if quotient == ONE:
            return self
        coefficients, product = [self.coefficients[0]], ONE
        for i, coefficient in enumerate(self.coefficients[1:]):
            product = product * quotient.shift(self.slot, i)
            coefficients.append(coefficient * product)
        return Operator(coefficients, self.slot)

    def without_right_factor(self, quotient: RationalFunction) -> Operator:
        """The operator ``M`` with ``self = M * (E - quotient)``, which must exist."""
        coefficients = [self.coefficients[-1]]
        for i in range(self.order - 1, 0, -1):
            carried = coefficients[-1] * quotient.shift(self.slot, i)
            coefficients.append(self.coefficients[i] + carried)
        return Operator(coefficients[::-1], self.slot)
