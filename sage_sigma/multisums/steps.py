"""
The steps of a proof.

Their values are elements of the ring of words or of a tower, and ``x`` is the variable in ``slot``.
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, fields
from functools import reduce
from typing import Any

from ..arithmetic.linear_forms import Form
from ..arithmetic.rational_functions import RationalFunction
from ..errors import VerificationError
from .germs import DefiniteWord, Germ, Pending, ProductOfSums
from .regions import Region

Shift = Callable[[Any, int], Any]


def require(condition: Any, failure: str) -> None:
    if not condition:
        raise VerificationError(failure)


def fingerprint(value: Any) -> Hashable:
    """A key that equal values of two runs share."""
    if isinstance(value, Germ):
        return value.element, frozenset((name_of(part), c) for part, c in value.pending.items())
    return tuple(map(fingerprint, value)) if isinstance(value, list) else value


def name_of(part: Pending) -> Hashable:
    if isinstance(part, DefiniteWord):
        return part
    if isinstance(part, ProductOfSums):
        return frozenset(Counter(map(name_of, part.factors)).items())
    return fingerprint(part.summand), part.slot, part.first, part.top


@dataclass
class Step:
    """
    What answers a ``question``, in a tower after these ``definitions`` of its generators.

    This base class claims nothing: it stands where a solver found no answer.
    """

    question: Hashable = field(default=None, kw_only=True, compare=False, repr=False)
    definitions: tuple[Any, ...] = field(default=(), kw_only=True, compare=False, repr=False)

    def content(self) -> Hashable:
        return type(self), *(fingerprint(getattr(self, x.name)) for x in fields(self) if x.compare)


@dataclass
class TelescopingStep(Step):
    """``primitive(x) - primitive(x-1) = summand(x)``."""

    slot: int
    summand: Any
    primitive: Any

    def confirm(self, summand: Any, shift: Shift) -> None:
        difference = self.primitive - shift(self.primitive, -1)
        require(difference == summand == self.summand, "an antidifference does not telescope")


@dataclass
class BorderStep(Step):
    """
    The sum of ``term`` from ``first`` to ``top`` is ``above - below``, or the product their
    quotient. No ``top`` is infinity.
    """

    slot: int
    term: Any
    first: int
    top: Form | None
    below: Any
    above: Any
    is_product: bool = False


@dataclass
class RecurrenceStep(Step):
    """
    A sequence and ``solution`` satisfy one recurrence, and have the ``initial`` values from
    ``first`` on. If the sequence is a ``germ``, the sums named in ``kept`` cancel from its
    recurrence, and the two are equal on ``region``.
    """

    slot: int
    coefficients: list[Any]
    rhs: Any
    first: int
    initial: list[Any]
    solution: Any
    germ: Germ | None = None
    kept: frozenset[Hashable] = frozenset()
    region: Region = field(default_factory=Region, compare=False)

    def confirm(self, initial: list[Any], shift: Shift, value_at: Shift) -> None:
        """Check the solution's side; ``initial`` are the sequence's own values."""
        terms = (shift(self.solution, i) * c for i, c in enumerate(self.coefficients))
        require(reduce(operator.add, terms) == self.rhs, "a solution violates its recurrence")
        require(initial == self.initial, "an initial value is false")
        own = [value_at(self.solution, self.first + i) for i in range(len(self.coefficients) - 1)]
        require(own == initial, "a solution misses an initial value")


@dataclass
class ReductionStep(Step):
    """
    ``summand`` plus the ``weights`` times the ``basis`` is ``G(x+1) - G(x)`` plus closed terms,
    for the germ ``G`` with the coordinates ``certificate``. Without one, it joins the basis.
    """

    summand: Germ
    slot: int
    basis: list[Germ]
    weights: list[RationalFunction]
    certificate: Germ | None
