"""
Difference fields ``K(t1)...(te)`` with ``sigma(t) = alpha*t + beta``.

Each generator has a slot. All other slots are constants, and ``K`` is the field of rational
functions in them over Q. A generator is a sum (``alpha = 1``) or a product (``beta = 0``).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

from ..arithmetic.factors import Factor
from ..arithmetic.linear_algebra import relations
from ..arithmetic.polynomials import (
    ONE_POLYNOMIAL,
    ZERO_POLYNOMIAL,
    Polynomial,
    coefficients_in,
    coefficients_over,
    substitute,
)
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction, common_denominator
from ..limits import limits

Function = TypeVar("Function", bound=Callable[..., Any])


class Substitution:
    """Replaces generators at once; each image holds its own and earlier generators only."""

    def __init__(self, images: Sequence[tuple[int, RationalFunction]] = ()) -> None:
        self.images = tuple(images)
        self._inverses: dict[Factor, RationalFunction] = {}

    def extended(self, slot: int, image: RationalFunction) -> Substitution:
        return Substitution([*self.images, (slot, image)])

    def _polynomial(self, polynomial: Polynomial) -> RationalFunction:
        degrees, denominator = polynomial.degrees(), Counter[Factor]()
        for slot, image in self.images:
            if degrees[slot] <= 0 or polynomial.is_zero():
                continue
            if not image.denominator:
                polynomial = substitute(polynomial, slot, image.numerator)
                continue
            *lower, polynomial = coefficients_in(polynomial, slot)
            below, scale = image.expanded_denominator(), ONE_POLYNOMIAL
            for coefficient in reversed(lower):
                scale = scale * below
                polynomial = polynomial * image.numerator + coefficient * scale
            denominator.update({f: e * len(lower) for f, e in image.denominator.items()})
        return RationalFunction.cancelled(polynomial, denominator)

    def __call__(self, fraction: RationalFunction) -> RationalFunction:
        result = self._polynomial(fraction.numerator)
        for factor, exponent in fraction.denominator.items():
            if factor not in self._inverses:
                self._inverses[factor] = self._polynomial(factor.polynomial).inverse()
            result = result * self._inverses[factor] ** exponent
        return result


class Field:
    """The constants, or ``below`` with one more generator, which is not tested here."""

    def __init__(
        self,
        below: Field | None = None,
        slot: int = -1,
        alpha: RationalFunction = ONE,
        beta: RationalFunction = ZERO,
    ) -> None:
        self.below: Field = below or self
        self.slot, self.alpha, self.beta = slot, alpha, beta
        self.height: int = 0 if below is None else below.height + 1
        self.slots: frozenset[int] = frozenset() if below is None else below.slots | {slot}
        self.is_product = alpha != ONE
        self.cache: dict[Hashable, Any] = {}

    @property
    def generator(self) -> RationalFunction:
        return RationalFunction.variable(self.slot)

    def levels(self) -> Iterator[Field]:
        """One field for each generator, from this one down."""
        field = self
        while field.height:
            yield field
            field = field.below

    def holding(self, slots: frozenset[int]) -> Field:
        """The lowest level that has all generators among ``slots``."""
        field = self
        while field.height and field.slot not in slots:
            field = field.below
        return field

    def is_constant(self, fraction: RationalFunction) -> bool:
        return self.slots.isdisjoint(fraction.slots)

    def moves(self, factor: Factor) -> bool:
        """Whether the top generator occurs in a factor whose shifts all differ."""
        is_generator = len(factor.polynomial) == 1
        return self.slot in factor.slots and not (self.is_product and is_generator)

    @cached_property
    def forward(self) -> Substitution:
        if not self.height:
            return Substitution()
        return self.below.forward.extended(self.slot, self.alpha * self.generator + self.beta)

    @cached_property
    def backward(self) -> Substitution:
        if not self.height:
            return Substitution()
        back = self.below.backward
        return back.extended(self.slot, (self.generator - back(self.beta)) / back(self.alpha))

    def shift(self, fraction: RationalFunction, steps: int = 1) -> RationalFunction:
        """The automorphism to the power ``steps``."""
        limits.check("shift_distance", abs(steps), "a shift")
        field = self.holding(fraction.slots)
        if not field.height:
            return fraction
        if field.height == 1 and not field.is_product and (stride := field.beta.as_integer()):
            return fraction.shift(field.slot, stride * steps)
        for _ in range(abs(steps)):
            fraction = field.forward(fraction) if steps > 0 else field.backward(fraction)
        return fraction

    def constant_relations(
        self, fractions: Sequence[RationalFunction]
    ) -> list[list[RationalFunction]]:
        """A basis of the constants ``c`` with ``sum(c[i] * fractions[i]) = 0``."""
        denominator = common_denominator(fractions)
        return relations(self._coordinates(f.numerator_over(denominator)) for f in fractions)

    def _coordinates(self, polynomial: Polynomial) -> dict[tuple[int, ...], RationalFunction]:
        parts = coefficients_over(polynomial, sorted(self.slots))
        return {key: RationalFunction(part) for key, part in parts.items()}


def cached_in_field(function: Function) -> Function:
    """Memoize a function of a field and hashable arguments for as long as the field lives."""

    @wraps(function)
    def cached(field: Field, *arguments: Any) -> Any:
        key = function, arguments
        if key not in field.cache:
            field.cache[key] = function(field, *arguments)
        return field.cache[key]

    return cast(Function, cached)


def as_element(factor: Factor) -> RationalFunction:
    return RationalFunction(factor.polynomial)


def combination(
    weights: Iterable[RationalFunction], fractions: Iterable[RationalFunction]
) -> RationalFunction:
    return RationalFunction.sum(c * f for c, f in zip(weights, fractions) if c and f)


def order_at_zero(fraction: RationalFunction, slot: int) -> int:
    """The exponent of the first term of a non-zero fraction's Laurent series in one variable."""
    above = int(fraction.numerator.term_content().degrees()[slot])
    below = (
        e for f, e in fraction.denominator.items() if f.slots == {slot} and len(f.polynomial) == 1
    )
    return above - sum(below)


def laurent_coefficient(polynomial: RationalFunction, slot: int, power: int) -> RationalFunction:
    """A coefficient of a Laurent polynomial in one variable."""
    if not polynomial or power < (lowest := order_at_zero(polynomial, slot)):
        return ZERO
    coefficients = (polynomial * RationalFunction.variable(slot) ** -lowest).coefficients(slot)
    return [*coefficients[power - lowest :], ZERO][0]


def end_coefficient(
    fraction: RationalFunction, slot: int, leading: bool = True
) -> RationalFunction:
    """The first coefficient of the expansion at infinity in one variable, or else at zero."""

    def end(polynomial: Polynomial) -> RationalFunction:
        parts = [c for c in coefficients_in(polynomial, slot) if not c.is_zero()]
        return RationalFunction(parts[-1 if leading else 0] if parts else ZERO_POLYNOMIAL)

    result = end(fraction.numerator)
    for factor, exponent in fraction.denominator.items():
        if slot in factor.slots:
            result = result * end(factor.polynomial) ** -exponent
        else:
            result = result * RationalFunction(ONE_POLYNOMIAL, {factor: exponent})
    return result
