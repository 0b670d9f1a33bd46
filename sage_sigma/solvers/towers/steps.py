"""
The steps of a proof in a tower: how each is taken from the journal, and how it is checked.

Solvers adjoin generators, so a step lists the definitions that precede it. The checks use only
the arithmetic and the shifts of the tower.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import RationalFunction
from ...karr.pairs import Pair
from ...multisums.journal import journal
from ...multisums.regions import Region
from ...multisums.steps import RecurrenceStep, Step, TelescopingStep, require
from .definitions import adjoin_checked, require_defined
from .guards import regular
from .level import Level

Window = Callable[[int], tuple[int, Sequence[RationalFunction]]]
Found = TypeVar("Found", bound=Step)


@dataclass
class ProductStep(Step):
    """``sigma(product) = quotient * product``."""

    quotient: Pair
    product: Pair


@dataclass
class CreativeStep(Step):
    """``sum(weights[i] * summands[i]) = sigma(certificate) - certificate``."""

    summands: list[Pair]
    weights: list[RationalFunction]
    certificate: Pair


@dataclass
class SummationStep(Step):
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


def _take(
    level: Level,
    kind: type[Found],
    question: Hashable,
    solve: Callable[[], Found | None],
    check: Callable[[Found], None],
) -> Any:
    """The step, or ``None`` if the solver found none."""
    setting = level.setting

    def solved() -> Step:
        step = solve() or Step()
        step.definitions = tuple(setting.definitions)
        return step

    def checked(step: Step) -> None:
        for definition in step.definitions[len(setting.definitions) :]:
            adjoin_checked(setting, definition)
        if isinstance(step, kind):
            check(step)

    step = journal.current.step(
        lambda: (kind.__name__, setting.cell.forms, level.number, question), solved, checked, level
    )
    return step if isinstance(step, kind) else None


def proved_primitive(level: Level, summand: Pair, solve: Callable[[], Pair]) -> Pair:
    """A ``g`` with ``sigma(g) - g = summand``."""
    body = level.tower.shift(summand, -1)

    def check(step: TelescopingStep) -> None:
        require_defined(level, step.primitive)
        step.confirm(body, level.tower.shift)

    def solved() -> TelescopingStep:
        return TelescopingStep(level.slot, body, solve())

    return _take(level, TelescopingStep, summand, solved, check).primitive


def proved_product(level: Level, quotient: Pair, solve: Callable[[Level, Pair], Pair]) -> Pair:
    """A unit ``h`` with ``sigma(h) = quotient * h``."""

    def check(step: ProductStep) -> None:
        require_defined(level, step.product)
        has_quotient = level.tower.shift(step.product) == quotient * step.product
        require(has_quotient and step.product.is_unit, "a product has another quotient")

    def solved() -> ProductStep:
        return ProductStep(quotient, solve(level, quotient))

    return _take(level, ProductStep, quotient, solved, check).product


def proved_telescoper(
    level: Level, summands: list[Pair], solve: Callable[[], CreativeStep | None]
) -> CreativeStep | None:
    def check(step: CreativeStep) -> None:
        weights = [Pair.of(weight) for weight in step.weights]
        require_defined(level, step.certificate, *weights)
        are_constant = all(c.slots.isdisjoint(level.tower.generators) for c in weights)
        require(are_constant and len(weights) == len(summands), "the weights are no constants")
        total = Pair.sum(c * summand for c, summand in zip(weights, summands))
        difference = level.tower.shift(step.certificate) - step.certificate
        require(difference == total, "a certificate does not telescope to its summands")

    return _take(level, CreativeStep, tuple(summands), solve, check)


def proved_solution(
    level: Level,
    relation: tuple[list[Pair], Pair, Region],
    window: Window,
    solve: Callable[[], RecurrenceStep | None],
) -> RecurrenceStep | None:
    """The recurrence of ``relation`` determines the sequence throughout its region."""
    coefficients, rhs, region = relation

    def check(step: RecurrenceStep) -> None:
        require((step.coefficients, step.rhs) == (coefficients, rhs), "a recurrence is false")
        require_defined(level, step.solution)
        start, values = window(step.first)
        least = Region(region, regular(level, step.solution)).least(level.slot)
        require(start == step.first >= least, "initial values come early")
        step.confirm(list(values), level.tower.shift, level.tower.value)

    # Different sequences may share a recurrence, so the question is the number of the sequence.
    return _take(level, RecurrenceStep, next(level.sequences), solve, check)
