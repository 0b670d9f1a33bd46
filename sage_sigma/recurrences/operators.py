"""Linear recurrence operators with rational coefficients."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import accumulate
from operator import mul
from typing import Any

from ..arithmetic.linear_algebra import primitive
from ..arithmetic.rational_functions import ONE, RationalFunction, common_denominator
from ..errors import SigmaError
from ..rings.elements import Element
from ..rings.shifts import shift

_MANY_TERMS = 60

Shift = Callable[[Any, int], Any]
Family = tuple[RationalFunction, list[RationalFunction]]  # the quotient of h, and the u in u*h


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
        if len(self.coefficients[-1].numerator) > _MANY_TERMS:
            return self._apply_large(element)
        return Element.sum(
            shift(element, self.slot, i) * coefficient
            for i, coefficient in enumerate(self.coefficients)
            if coefficient
        )

    def _apply_large(self, element: Element) -> Element:
        """Cancel only at the end, as dividing a large coefficient is slow and seldom succeeds."""
        parts = defaultdict(list)
        for i, c in enumerate(self.coefficients):
            shifted = shift(element, self.slot, i) * RationalFunction(ONE.numerator, c.denominator)
            for key, fraction in shifted.terms.items():
                parts[key].append((c.numerator, fraction))
        totals = {}
        for key, pairs in parts.items():
            poles = common_denominator(fraction for _, fraction in pairs)
            numerator = sum(c * fraction.numerator_over(poles) for c, fraction in pairs)
            totals[key] = RationalFunction.cancelled(numerator, poles)
        return Element({key: total for key, total in totals.items() if total})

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
        return Operator(twist(self.coefficients, quotient, self.shift), self.slot)

    def shift(self, fraction: RationalFunction, steps: int = 1) -> RationalFunction:
        return fraction.shift(self.slot, steps)


def twist(coefficients: Sequence[Any], quotient: Any, shift: Shift) -> tuple[Any, ...]:
    """``Operator.twisted`` for the coefficients of an operator in any difference ring."""
    steps = accumulate(coefficients[2:], lambda step, _: shift(step, 1), initial=quotient)
    return coefficients[0], *map(mul, coefficients[1:], accumulate(steps, mul))


def left_cofactor(coefficients: Sequence[Any], quotient: Any, shift: Shift) -> tuple[Any, ...]:
    """The coefficients of the ``M`` with ``operator = M * (E - quotient)``, which must exist."""
    cofactor = [coefficients[-1]]
    for i in range(len(coefficients) - 2, 0, -1):
        cofactor.append(coefficients[i] + cofactor[-1] * shift(quotient, i))
    return tuple(reversed(cofactor))


def without_family(
    coefficients: Sequence[RationalFunction], family: Family, shift: Shift
) -> tuple[list[RationalFunction], tuple[RationalFunction, ...]]:
    """A ``u`` for each right factor ``E - base*u(x+1)/u(x)`` of a family, and what is left."""
    (base, multiples), taken = family, []
    while multiples:
        taken.append(multiples[0])
        quotient = base * shift(multiples[0], 1) / multiples[0]
        coefficients = left_cofactor(coefficients, quotient, shift)
        multiples = [base * shift(u, 1) - quotient * u for u in multiples[1:]]
    return taken, tuple(coefficients)
