"""
Sums and products in ``k`` over the sign ``(-1)^k``, as sequences.

The shift exchanges the two components of a pair. Its square maps each component to itself, and
makes it a field of sums and products without a sign. So Karr's algorithm applies there.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from ..arithmetic.polynomials import Polynomial
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..limits import limits
from .fields import Field, Substitution
from .pairs import ONE_PAIR, ZERO_PAIR, Pair


class Extension(NamedTuple):
    """The sequence with ``t(start) = initial`` and ``t(k+1) = alpha(k)*t(k) + beta(k)``."""

    slot: int
    alpha: Pair
    beta: Pair
    start: int
    initial: RationalFunction

    @staticmethod
    def sum(slot: int, beta: Pair, start: int = 0, initial: RationalFunction = ZERO) -> Extension:
        return Extension(slot, ONE_PAIR, beta, start, initial)

    @staticmethod
    def product(
        slot: int, alpha: Pair, start: int = 0, initial: RationalFunction = ONE
    ) -> Extension:
        return Extension(slot, alpha, ZERO_PAIR, start, initial)

    @property
    def element(self) -> Pair:
        return Pair.of(RationalFunction.variable(self.slot))

    @property
    def inputs(self) -> frozenset[int]:
        """The slots in the definition."""
        return self.alpha.slots | self.beta.slots | self.initial.slots


class Tower:
    """
    Immutable. ``generators`` holds the ``Extension`` that defines each generator, by its slot.

    ``plain`` is the field of the generators that do not involve the sign.
    """

    def __init__(self, below: Tower | None = None, top: Extension | None = None) -> None:
        self._below, self._top = below, top
        self.generators: dict[int, Extension] = {}
        self.plain = Field()
        self._values: dict[int, list[RationalFunction]] = {}
        if below is not None and top is not None:
            self.generators = {**below.generators, top.slot: top}
            self.plain = below.plain
            self._values = {**below._values, top.slot: [top.initial]}
            if all(p.is_plain and below.is_over_plain(p) for p in (top.alpha, top.beta)):
                self.plain = Field(below.plain, top.slot, top.alpha.even, top.beta.even)

    @property
    def is_plain(self) -> bool:
        return self.plain.height == len(self.generators)

    def is_over_plain(self, element: Pair) -> bool:
        """Whether all generators of the element lie in ``plain``."""
        return self.is_plain or element.slots & self.generators.keys() <= self.plain.slots

    def closure(self, slots: Iterable[int]) -> frozenset[int]:
        """The slots, and all that their definitions refer to."""
        found = set(slots)
        for slot, extension in reversed(self.generators.items()):
            if slot in found:
                found |= extension.inputs
        return frozenset(found)

    def start_of(self, slots: Iterable[int]) -> int:
        """From where on the generators among ``slots`` have values."""
        return max((self.generators[s].start for s in slots if s in self.generators), default=0)

    @cached_property
    def _forward(self) -> tuple[Substitution, ...]:
        if self._below is None or (top := self._top) is None:
            return Substitution(), Substitution()
        image = top.alpha * top.element + top.beta
        return tuple(s.extended(top.slot, image.on(i)) for i, s in enumerate(self._below._forward))

    @cached_property
    def _backward(self) -> tuple[Substitution, ...]:
        if (below := self._below) is None or (top := self._top) is None:
            return Substitution(), Substitution()
        image = (top.element - below.shift(top.beta, -1)) / below.shift(top.alpha, -1)
        return tuple(s.extended(top.slot, image.on(i)) for i, s in enumerate(below._backward))

    def shift(self, element: Pair, steps: int = 1) -> Pair:
        """The automorphism to the power ``steps``."""
        if self.is_over_plain(element):
            moved = element.map(lambda fraction: self.plain.shift(fraction, steps))
            return Pair(moved.on(steps), moved.on(steps + 1))
        limits.check("shift_distance", abs(steps), "a shift")
        at_even, at_odd = self._forward if steps > 0 else self._backward
        for _ in range(abs(steps)):
            element = Pair(at_even(element.odd), at_odd(element.even))
        return element

    @cached_property
    def doubled(self) -> tuple[Field, ...]:
        """The even and the odd component under the square of the shift."""
        if (below := self._below) is None or (top := self._top) is None:
            return Field(), Field()
        later = below.shift(top.alpha)
        alpha, beta = later * top.alpha, later * top.beta + below.shift(top.beta)
        return tuple(
            Field(f, top.slot, alpha.on(i), beta.on(i)) for i, f in enumerate(below.doubled)
        )

    def value(self, element: Pair, point: int) -> RationalFunction:
        """The constant at an integer; raises ``ZeroDivisionError`` where there is none."""
        fraction = element.on(point)
        result = self._polynomial_value(fraction.numerator, point)
        for factor, exponent in fraction.denominator.items():
            result = result * self._polynomial_value(factor.polynomial, point) ** -exponent
        return result

    def _polynomial_value(self, polynomial: Polynomial, point: int) -> RationalFunction:
        result = RationalFunction(polynomial)
        for slot in result.slots & self.generators.keys():
            result = result.substitute(slot, self._generator_value(slot, point))
        return result

    def _generator_value(self, slot: int, point: int) -> RationalFunction:
        _, alpha, beta, start, _ = self.generators[slot]
        if point < start:
            raise ZeroDivisionError("a generator has no value before its start")
        limits.check("evaluated_terms", point - start, "the number of terms")
        known = self._values[slot]
        for place in range(start + len(known) - 1, point):
            known.append(self.value(alpha, place) * known[-1] + self.value(beta, place))
        return known[point - start]
