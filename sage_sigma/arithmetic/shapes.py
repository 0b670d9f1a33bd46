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
    def slots(self) -> frozenset[int]:
        return slots_of(self.numerator).union(*(factor.slots for factor in self.denominator))


NUMBER = Shape(ONE_POLYNOMIAL, {})


def split_shape(numerator: Polynomial, denominator: dict[Factor, int]) -> tuple[fmpq, Shape] | None:
    """The scale and the shape of a fraction that is no number, if it is small."""
    if len(numerator) > _MOST_TERMS or len(denominator) > _MOST_FACTORS:
        return None
    scale = numerator.leading_coefficient()
    monic = numerator if scale == 1 else numerator / scale
    key = "" if monic.is_one() else str(monic), frozenset(denominator.items())
    shape = _shapes.get(key)
    if shape is None:
        ordered = dict(sorted(denominator.items(), key=lambda item: item[0].text))
        shape = _shapes[key] = Shape(monic, ordered)
    return scale, shape
