"""
The steps of a proof, and the journal through which the summation spiral gets them.

Normally a step is computed by a solver and forgotten. To make a certificate the steps are
recorded. To verify one, the spiral runs again and must take every step from the certificate.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import active
from ..arithmetic.rational_functions import RationalFunction
from ..rings.elements import Element
from .germs import DefiniteWord, Germ, Pending
from .regions import Region


def fingerprint(germ: Germ) -> Hashable:
    """A key that equal germs of two runs share."""
    parts = frozenset((name_of(part), c) for part, c in germ.pending.items())
    return germ.element, parts


def name_of(part: Pending) -> Hashable:
    if isinstance(part, DefiniteWord):
        return part
    return fingerprint(part.summand), part.slot, part.first, part.top


@dataclass
class TelescopingStep:
    """
    ``primitive(x) - primitive(x-1) = summand(x)``, so the sum from ``first`` to ``top`` is
    ``above - below``. ``top`` is as near to ``last`` as the primitive allows.
    """

    summand: Element
    slot: int
    first: int
    last: Form | None
    primitive: Element
    top: Form | None
    below: Element
    above: Germ

    @property
    def key(self) -> Hashable:
        return self.summand, self.slot, self.first, self.last


@dataclass
class RecurrenceStep:
    """
    ``germ`` and ``solution`` satisfy one recurrence in ``slot``, and both have the ``initial``
    values from ``first`` on. The sums named in ``kept`` cancel from the recurrence.
    """

    germ: Germ
    slot: int
    coefficients: list[RationalFunction]
    rhs: Element
    kept: frozenset[Hashable]
    first: int
    initial: list[Element]
    solution: Element
    region: Region

    @property
    def key(self) -> Hashable:
        return fingerprint(self.germ)


@dataclass
class ReductionStep:
    """
    ``summand`` plus the ``weights`` times the ``basis`` is ``G(x+1) - G(x)`` plus closed terms,
    for the germ ``G`` with the coordinates ``certificate``. Without one, it joins the basis.
    """

    summand: Germ
    slot: int
    basis: list[Germ]
    weights: list[RationalFunction]
    certificate: Germ | None

    @property
    def key(self) -> Hashable:
        return tuple(map(fingerprint, (self.summand, *self.basis))), self.slot


Step = TelescopingStep | RecurrenceStep | ReductionStep
AnyStep = TypeVar("AnyStep", TelescopingStep, RecurrenceStep, ReductionStep)


class Journal:
    """Computes each step."""

    holds_proof = False  # if so, no shortcut may go around the steps

    def step(self, kind: type[AnyStep], key: Any, compute: Callable[[], AnyStep]) -> AnyStep:
        """The step for ``key``: a tuple that starts with what the step is about."""
        return compute()


class Recorder(Journal):
    """Computes each step and keeps it, after the steps on which it rests."""

    holds_proof = True

    def __init__(self) -> None:
        self.steps: dict[Any, Step] = {}

    def step(self, kind: type[AnyStep], key: Any, compute: Callable[[], AnyStep]) -> AnyStep:
        step = compute()
        self.steps.setdefault((kind, step.key), step)
        return step


class _Current:
    current = Journal()


journal = _Current()


@contextmanager
def using_journal(new: Journal) -> Iterator[None]:
    """Work with another journal, and with empty caches so that no step is passed over."""
    field = active.field
    previous, caches = journal.current, field.caches
    journal.current, field.caches = new, {}
    try:
        yield
    finally:
        journal.current, field.caches = previous, caches
