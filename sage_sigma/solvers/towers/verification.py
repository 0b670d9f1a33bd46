"""
Checking the steps of a certificate with the arithmetic and the shifts of a tower.

Nothing here needs the generators to be independent: equal elements are equal sequences in any
tower. So a generator only has to be well defined, and no solver is called.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...errors import VerificationError
from ...karr.equivalence import atoms_of
from ...karr.pairs import ONE_PAIR, Pair
from ...karr.tower import Extension
from ...multisums.regions import Region
from .guards import nonzero, regular, up_to
from .level import Exponential, Level, Meaning
from .steps import (
    CreativeStep,
    Definition,
    Journal,
    OpenStep,
    ProductStep,
    SolutionStep,
    Step,
    TelescopingStep,
    Window,
)

AnyStep = TypeVar("AnyStep", bound=Step)


def require(condition: Any, failure: str) -> None:
    if not condition:
        raise VerificationError(failure)


def _require_defined(level: Level, *elements: Pair) -> None:
    symbols = level.setting.symbol_slots
    slots = (slot for element in elements for slot in element.slots)
    require(all(s in symbols or level.owner(s) for s in slots), "a generator has no definition")


def _is_power(level: Level, generator: Extension, power: Exponential) -> bool:
    """Whether the product is ``base^exponent``; the guards of denominators rely on that."""
    base, exponent = power
    rate = exponent.shift(level.slot) - exponent
    if generator.start or exponent.substitute(level.slot, ZERO) or not generator.alpha.is_plain:
        return False
    if rate == ONE:
        sign, atoms = atoms_of(base)
        is_atom = sign > 0 and list(atoms.values()) == [1]
        return is_atom and generator.alpha.even == base and not any(map(level.owner, base.slots))
    slots = (s for s in generator.alpha.slots if level.power(s) == (base, rate))
    return any(generator.alpha.even == RationalFunction.variable(slot) for slot in slots)


def _region_of(level: Level, generator: Extension) -> Region:
    """Where a new sum has values, or a new product has values other than zero."""
    slot, alpha, beta, start, _ = generator
    _require_defined(level, alpha, beta)
    if alpha == ONE_PAIR:
        body, plain = level.tower.shift(beta, -1), Extension.sum(slot, beta, start)
        step = regular(level, body).substitute(level.slot, level.variable + 1)
    else:
        body, plain = alpha, Extension.product(slot, alpha, start)
        step = nonzero(level, alpha)
    first = max(step.least(level.slot), level.tower.start_of(body.slots))
    require(generator == plain and start >= first, "a generator is not well defined")
    return up_to(level, step, start)


def _adjoin(level: Level, definition: Definition) -> None:
    slot, generator, power = definition.slot, definition.generator, definition.power
    require(slot in level.setting.free_slots, "a slot is defined twice")
    level.setting.free_slots.remove(slot)
    if generator is None:
        require(level.sign_slot is None, "a sign is defined twice")
        level.sign_slot = slot
        return
    require(generator.slot == slot, "a generator lies in another slot")
    require(power is None or _is_power(level, generator, power), "a product is not its power")
    level.adjoin(generator, Meaning(_region_of(level, generator), definition.element, power))


class Replay(Journal):
    """Hands out the steps of a certificate, each after it has been checked."""

    is_proof = True

    def __init__(self, definitions: Sequence[Definition], steps: Sequence[Step]) -> None:
        self._definitions, self._steps = definitions, steps
        self._defined = 0
        self.used: dict[int, Step] = {}

    def _define_next(self, level: Level) -> None:
        require(self._defined < len(self._definitions), "the certificate lacks a definition")
        definition = self._definitions[self._defined]
        require(definition.level < len(level.setting.levels), "a definition comes early")
        _adjoin(level.setting.levels[definition.level], definition)
        self._defined += 1

    def _find(
        self, kind: type[AnyStep], level: Level, fits: Callable[[AnyStep], bool]
    ) -> AnyStep | None:
        for step in self._steps:
            if isinstance(step, kind) and step.level == level.number and fits(step):
                while self._defined < step.defined:
                    self._define_next(level)
                return step
        return None

    def _take(self, kind: type[AnyStep], level: Level, fits: Callable[[AnyStep], bool]) -> AnyStep:
        if (step := self._find(kind, level, fits)) is None:
            raise VerificationError("the certificate lacks a step, or has a false border term")
        return step

    def accept(self, level: Level, step: Step) -> None:
        """Learn of a step that has passed its check."""
        self.used.setdefault(id(step), step)

    def note(self, level: Level, step: Step) -> None:
        self.accept(level, self._take(type(step), level, lambda other: other == step))

    def name_sign(self, level: Level) -> None:
        while level.sign_slot is None:
            self._define_next(level)

    def primitive(self, level: Level, summand: Pair, solve: Callable[[], Pair]) -> Pair:
        step = self._take(TelescopingStep, level, lambda step: step.summand == summand)
        _require_defined(level, step.primitive)
        difference = level.tower.shift(step.primitive) - step.primitive
        require(difference == summand, "an antidifference does not telescope to its summand")
        self.accept(level, step)
        return step.primitive

    def product(self, level: Level, quotient: Pair, solve: Callable[[], Pair]) -> Pair:
        step = self._take(ProductStep, level, lambda step: step.quotient == quotient)
        _require_defined(level, step.product)
        has_quotient = level.tower.shift(step.product) == quotient * step.product
        require(has_quotient and step.product.is_unit, "a product has another quotient")
        self.accept(level, step)
        return step.product

    def telescoper(
        self, level: Level, summands: list[Pair], solve: Callable[[], CreativeStep | None]
    ) -> CreativeStep | None:
        step = self._find(CreativeStep, level, lambda step: step.summands == summands)
        if step is None:
            return None
        weights = [Pair.of(weight) for weight in step.weights]
        _require_defined(level, step.certificate, *weights)
        are_constant = all(c.slots.isdisjoint(level.tower.generators) for c in weights)
        require(are_constant and len(weights) == len(summands), "the weights are no constants")
        total = Pair.sum(c * summand for c, summand in zip(weights, summands))
        difference = level.tower.shift(step.certificate) - step.certificate
        require(difference == total, "a certificate does not telescope to its summands")
        self.accept(level, step)
        return step

    def solution(
        self,
        level: Level,
        relation: tuple[list[Pair], Pair, Region],
        window: Window,
        solve: Callable[[], SolutionStep | None],
    ) -> SolutionStep | None:
        coefficients, rhs, region = relation
        kinds = SolutionStep, OpenStep
        step = self._take(Step, level, lambda s: isinstance(s, kinds) and id(s) not in self.used)
        if not isinstance(step, SolutionStep):
            self.accept(level, step)
            return None
        require((step.coefficients, step.rhs) == (coefficients, rhs), "a recurrence is false")
        tower, solution = level.tower, step.solution
        _require_defined(level, solution)
        image = Pair.sum(c * tower.shift(solution, i) for i, c in enumerate(coefficients))
        require(image == rhs, "a solution violates its recurrence")
        least = Region(region, regular(level, solution)).least(level.slot)
        require(step.first >= least, "initial values come early")
        start, values = window(step.first)
        require((start, list(values)) == (step.first, step.initial), "an initial value is false")
        own = [tower.value(solution, start + i) for i in range(len(coefficients) - 1)]
        require(own == step.initial, "a solution misses an initial value")
        self.accept(level, step)
        return step
