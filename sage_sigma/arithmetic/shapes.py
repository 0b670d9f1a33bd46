"""
Small fractions up to a rational multiple, as unique objects.

The thousands of coefficients of a long element are multiples of few fractions. What is linear in
a coefficient is computed once for its shape, and then scaled.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

from flint import fmpq

from .factors import Factor
from .polynomials import ONE_POLYNOMIAL, Polynomial, slots_of

_MOST_TERMS, _MOST_FACTORS = 16, 8  # larger fractions seldom recur

_shapes: WeakValueDictionary[Any, Shape] = WeakValueDictionary()


class Shape:
    """A numerator with the leading coefficient one, over factors in a fixed order."""

    def __init__(self, numerator: Polynomial, denominator: dict[Factor, int]) -> None:
        self.numerator = numerator
        self.denominator = denominator

    @cached_property
    def degrees(self) -> tuple[int, ...]:
        """Those of the numerator."""
        return tuple(map(int, self.numerator.degrees()))

    @cached_property
    def slots(self) -> frozenset[int]:
        return slots_of(self.numerator).union(*(factor.slots for factor in self.denominator))


class _Keyed:
    """A polynomial as a part of a key. Its hash tells few apart, but its text is slow."""

    __slots__ = ("_hash", "polynomial")

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial = polynomial
        self._hash = hash((len(polynomial), int(sum(polynomial.coeffs(), fmpq()).p)))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Keyed) and self.polynomial == other.polynomial


NUMBER = Shape(ONE_POLYNOMIAL, {})


def split_shape(numerator: Polynomial, denominator: dict[Factor, int]) -> tuple[fmpq, Shape] | None:
    """The scale and the shape of a fraction that is no number, if it is small."""
    if len(numerator) > _MOST_TERMS or len(denominator) > _MOST_FACTORS:
        return None
    scale = numerator.leading_coefficient()
    monic = numerator if scale == 1 else numerator / scale
    above = "" if monic.is_one() else _Keyed(monic) if denominator else str(monic)
    key = above, frozenset(denominator.items())
    shape = _shapes.get(key)
    if shape is None:
        ordered = dict(sorted(denominator.items(), key=lambda item: item[0].text))
        shape = _shapes[key] = Shape(monic, ordered)
    return scale, shape
