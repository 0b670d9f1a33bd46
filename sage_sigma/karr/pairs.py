"""Fractions with the sign ``(-1)^k`` adjoined, as their values at even and at odd ``k``."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction


@dataclass(frozen=True, slots=True)
class Pair:
    """An element of ``F[(-1)^k]``, which is the product of two copies of ``F``."""

    even: RationalFunction
    odd: RationalFunction

    @staticmethod
    def of(plain: RationalFunction, alternating: RationalFunction = ZERO) -> Pair:
        """The element ``plain + (-1)^k * alternating``."""
        if not alternating:
            return Pair(plain, plain)
        return Pair(plain + alternating, plain - alternating)

    @staticmethod
    def sum(summands: Iterable[Pair]) -> Pair:
        parts = list(summands)
        even = RationalFunction.sum(part.even for part in parts)
        if all(part.is_plain for part in parts):
            return Pair(even, even)
        return Pair(even, RationalFunction.sum(part.odd for part in parts))

    @property
    def is_plain(self) -> bool:
        """Whether the sign does not occur."""
        return self.even is self.odd or self.even == self.odd

    @property
    def is_unit(self) -> bool:
        return bool(self.even and self.odd)

    @property
    def slots(self) -> frozenset[int]:
        return self.even.slots | self.odd.slots

    def parts(self) -> tuple[RationalFunction, RationalFunction]:
        """The inverse of ``of``."""
        if self.is_plain:
            return self.even, ZERO
        return (self.even + self.odd) / 2, (self.even - self.odd) / 2

    def on(self, parity: int) -> RationalFunction:
        return self.odd if parity % 2 else self.even

    def map(self, function: Callable[[RationalFunction], RationalFunction]) -> Pair:
        even = function(self.even)
        return Pair(even, even if self.is_plain else function(self.odd))

    def __bool__(self) -> bool:
        return bool(self.even or self.odd)

    def __neg__(self) -> Pair:
        return self.map(RationalFunction.__neg__)

    def __add__(self, other: Pair) -> Pair:
        return Pair.sum((self, other))

    def __sub__(self, other: Pair) -> Pair:
        return self + -other

    def __mul__(self, other: Pair) -> Pair:
        even = self.even * other.even
        return Pair(even, even if self.is_plain and other.is_plain else self.odd * other.odd)

    def __truediv__(self, other: Pair) -> Pair:
        return self * other**-1

    def __pow__(self, exponent: int) -> Pair:
        return self.map(lambda fraction: fraction**exponent)


ZERO_PAIR, ONE_PAIR, SIGN = Pair.of(ZERO), Pair.of(ONE), Pair(ONE, -ONE)
