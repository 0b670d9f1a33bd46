"""Integer-linear forms in the index slots."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import zip_longest
from math import gcd
from typing import NamedTuple

from .polynomials import CONTEXT, GENERATORS, Polynomial


class NeedsResidues(Exception):
    """The work can go on once the variable in ``slot`` is split into residue classes."""

    def __init__(self, slot: int, modulus: int) -> None:
        super().__init__(slot, modulus)
        self.slot = slot
        self.modulus = modulus


class Form(NamedTuple):
    """
    ``constant`` plus the sum of ``slopes[i]`` times slot ``i``; the last slope is not zero.

    Its *sign* is that of the first non-zero slope, or else of the constant. This is the sign
    of its values where each variable is much larger than those after it.
    """

    slopes: tuple[int, ...] = ()
    constant: int = 0

    @staticmethod
    def of(slopes: Sequence[int], constant: int = 0) -> Form:
        length = len(slopes)
        while length and not slopes[length - 1]:
            length -= 1
        return Form(tuple(slopes[:length]), constant)

    @staticmethod
    def variable(slot: int) -> Form:
        return Form((0,) * slot + (1,))

    def __add__(self, other: Form | int) -> Form:  # type: ignore[override]
        if isinstance(other, int):
            return Form(self.slopes, self.constant + other)
        pairs = zip_longest(self.slopes, other.slopes, fillvalue=0)
        return Form.of([a + b for a, b in pairs], self.constant + other.constant)

    def __neg__(self) -> Form:
        return self * -1

    def __sub__(self, other: Form | int) -> Form:
        return self + -other

    def __mul__(self, factor: int) -> Form:  # type: ignore[override]
        return Form.of([a * factor for a in self.slopes], self.constant * factor)

    @property
    def sign(self) -> int:
        for value in (*self.slopes, self.constant):
            if value:
                return 1 if value > 0 else -1
        return 0

    @property
    def innermost(self) -> int:
        """The last slot that occurs, or -1."""
        return len(self.slopes) - 1

    @property
    def outermost(self) -> int:
        return next(slot for slot, slope in enumerate(self.slopes) if slope)

    @property
    def homogeneous(self) -> Form:
        return Form(self.slopes)

    @property
    def content(self) -> int:
        return gcd(*self.slopes)

    def slope(self, slot: int) -> int:
        return self.slopes[slot] if slot < len(self.slopes) else 0

    def substitute(self, slot: int, image: Form) -> Form:
        slope = self.slope(slot)
        return self + (image - Form.variable(slot)) * slope if slope else self

    def floor_divide(self, divisor: int) -> Form:
        """The floor of this form over a positive integer, if that is a form."""
        for slot in reversed(range(len(self.slopes))):
            if self.slopes[slot] % divisor:
                raise NeedsResidues(slot, divisor // gcd(divisor, self.slopes[slot]))
        return Form(tuple(a // divisor for a in self.slopes), self.constant // divisor)

    def at(self, point: Sequence[int]) -> int:
        return self.constant + sum(a * x for a, x in zip(self.slopes, point, strict=False))

    @property
    def polynomial(self) -> Polynomial:
        return _polynomial(self)


@lru_cache(maxsize=50_000)
def _polynomial(form: Form) -> Polynomial:
    result = CONTEXT.constant(form.constant)
    for slope, generator in zip(form.slopes, GENERATORS, strict=False):
        if slope:
            result = result + generator * slope
    return result
