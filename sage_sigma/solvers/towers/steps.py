"""
The steps of a proof in a tower, and the journal through which reading gets them.

Normally a solver computes each step. A certificate records them, with the generators that the
solvers adjoined. To verify it, the input is read again with the steps of the certificate.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import RationalFunction
from ...karr.pairs import Pair
from ...karr.tower import Extension
from ...multisums.regions import Region
from ...rings.elements import Element

if TYPE_CHECKING:
    from .level import Exponential, Level

Window = Callable[[int], tuple[int, Sequence[RationalFunction]]]


@dataclass
class Definition:
    """A new slot of the level with this number. Without a ``generator`` it holds the sign."""

    level: int
    slot: int
    generator: Extension | None = None
    element: Element | None = None
    power: Exponential | None = None


@dataclass
class Step:
    """A statement in the level with this number, after the first ``defined`` definitions."""

    level: int = field(default=0, kw_only=True, compare=False)
    defined: int = field(default=0, kw_only=True, compare=False)


@dataclass
class TelescopingStep(Step):
    """``sigma(primitive) - primitive = summand``."""

    summand: Pair
    primitive: Pair


@dataclass
class ProductStep(Step):
    """``sigma(product) = quotient * product``."""

    quotient: Pair
    product: Pair


@dataclass
class BorderStep(Step):
    """The sequence with this difference or quotient that is ``border`` at ``first``."""

    change: Pair
    is_product: bool
    first: int
    border: Pair
    value: Pair


@dataclass
class CreativeStep(Step):
    """``sum(weights[i] * summands[i]) = sigma(certificate) - certificate``."""

    summands: list[Pair]
    weights: list[RationalFunction]
    certificate: Pair


@dataclass
class RecurrenceStep(Step):
    """
    The last ``CreativeStep`` summed from ``first`` to ``last`` gives ``above - below``. With
    the terms up to ``length`` outside that range, the sum satisfies this recurrence.
    """

    first: int
    last: Form
    length: Form
    below: Pair
    above: Pair
    coefficients: list[Pair]
    rhs: Pair


@dataclass
class CombinationStep(Step):
    """The total of some sums without closed forms satisfies this recurrence."""

    coefficients: list[Pair]
    rhs: Pair


@dataclass
class OpenStep(Step):
    """Stands in place of a ``SolutionStep`` where no solution was found. It claims nothing."""


@dataclass
class SolutionStep(Step):
    """``solution`` satisfies the recurrence and has the ``initial`` values from ``first`` on."""

    coefficients: list[Pair]
    rhs: Pair
    first: int
    initial: list[RationalFunction]
    solution: Pair


class Journal:
    """Leaves each step to the solver that is passed in, and forgets it."""

    is_proof = False

    def define(self, definition: Definition) -> None:
        """Learn of a new generator."""

    def note(self, level: Level, step: Step) -> None:
        """Learn of a step that needs no solver."""

    def name_sign(self, level: Level) -> None:
        level.sign_slot = level.setting.new_slot()
        self.define(Definition(level.number, level.sign_slot))

    def primitive(self, level: Level, summand: Pair, solve: Callable[[], Pair]) -> Pair:
        return solve()

    def product(self, level: Level, quotient: Pair, solve: Callable[[], Pair]) -> Pair:
        return solve()

    def telescoper(
        self, level: Level, summands: list[Pair], solve: Callable[[], CreativeStep | None]
    ) -> CreativeStep | None:
        if (step := solve()) is not None:
            self.note(level, step)
        return step

    def solution(
        self,
        level: Level,
        relation: tuple[list[Pair], Pair, Region],
        window: Window,
        solve: Callable[[], SolutionStep | None],
    ) -> SolutionStep | None:
        """The recurrence of ``relation`` determines the sequence throughout its region."""
        step = solve()
        self.note(level, step or OpenStep())
        return step


class Recorder(Journal):
    """Keeps each step, after those on which it rests."""

    is_proof = True

    def __init__(self) -> None:
        self.definitions: list[Definition] = []
        self.steps: list[Step] = []
        self._solved: dict[tuple[type, int, Pair], Pair] = {}

    def define(self, definition: Definition) -> None:
        self.definitions.append(definition)

    def note(self, level: Level, step: Step) -> None:
        step.level, step.defined = level.number, len(self.definitions)
        self.steps.append(step)

    def _once(
        self,
        kind: type[TelescopingStep | ProductStep],
        level: Level,
        change: Pair,
        solve: Callable[[], Pair],
    ) -> Pair:
        key = kind, level.number, change
        if key not in self._solved:
            found = solve()
            if key not in self._solved:  # the solver may have asked for this very step
                self._solved[key] = found
                self.note(level, kind(change, found))
        return self._solved[key]

    def primitive(self, level: Level, summand: Pair, solve: Callable[[], Pair]) -> Pair:
        return self._once(TelescopingStep, level, summand, solve)

    def product(self, level: Level, quotient: Pair, solve: Callable[[], Pair]) -> Pair:
        return self._once(ProductStep, level, quotient, solve)
