"""
The tower of one integer variable, which grows as the input is read.

The variable lies in the same slot as for the ring of words. The generators of the levels of
outer variables are constants here, and so is a symbol that stands for the sign of each.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any, NamedTuple

from sage.symbolic.expression import Expression

from ...arithmetic.linear_forms import Form
from ...arithmetic.number_field import active
from ...arithmetic.polynomials import INDEX_SLOTS
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...errors import LimitError, UnsupportedError
from ...karr.pairs import ONE_PAIR, Pair
from ...karr.tower import Extension, Tower
from ...multisums.domains import Cell
from ...multisums.regions import Region
from ...qseries.powers import Powers
from ...rings.constants import imaginary_unit
from ...rings.elements import Element
from ...translation.workspace import Workspace

MOST_LEVELS = 3


class Known(NamedTuple):
    """An element whose values are those of some input throughout ``region``."""

    value: Pair
    region: Region


class Exponential(NamedTuple):
    """An irreducible constant to the power of a polynomial in the integer variables."""

    base: RationalFunction
    exponent: RationalFunction


class Meaning(NamedTuple):
    """Where a generator has values, and what it is in the ring of words or as a power."""

    region: Region
    element: Element | None = None
    power: Exponential | None = None


class Definition(NamedTuple):
    """A new slot of the level with this number. Without a ``generator`` it holds the sign."""

    level: int
    slot: int
    generator: Extension | None = None
    element: Element | None = None
    power: Exponential | None = None


@dataclass(frozen=True)
class _Borrowed:
    """The name of a generic symbol's slot that serves for generators."""

    place: int


class Setting:
    """
    What the levels on one cell share. ``assumed`` has what is taken not to vanish, and where.

    The cells of a call share the ``ring`` of its q-terms.
    """

    def __init__(self, workspace: Workspace, cell: Cell, ring: Powers) -> None:
        if active.field.degree > (2 if imaginary_unit() else 1):  # sines need Q(I)
            raise UnsupportedError(
                "irrational algebraic numbers cannot be combined with sums or products in "
                "denominators, products over sums, or q-products"
            )
        ring.require_independent_symbols()
        self.workspace, self.cell, self.ring = workspace, cell, ring
        self.definitions: list[Definition] = []
        self.levels: list[Level] = []
        self.assumed: dict[str, tuple[Expression, str]] = {}
        self.free_slots = list(range(MOST_LEVELS, INDEX_SLOTS))
        self.free_slots += sorted(set(workspace.symbols.slots.values()) - self.symbol_slots)

    @property
    def symbol_slots(self) -> set[int]:
        """The slots of the generic symbols, without those that were borrowed for generators."""
        slots = self.workspace.symbols.slots
        return {s for name, s in slots.items() if not isinstance(name, _Borrowed)}

    def new_slot(self) -> int:
        if self.free_slots:
            self.free_slots.sort()  # so that the check of a certificate makes the same choice
            return self.free_slots.pop(0)
        symbols = self.workspace.symbols
        try:
            return symbols.slot(_Borrowed(len(symbols.slots)))
        except LimitError:
            raise LimitError("too many different sums, products and symbols occur") from None

    def with_constants_as_symbols(self, element: Element) -> Element:
        element = self.workspace.symbols.absorb(element)
        self.workspace.symbols.promote(element)
        return element

    def constant(self, element: Element) -> Pair:
        fraction = self.with_constants_as_symbols(element).as_rational()
        if fraction is None:
            raise UnsupportedError("a constant cannot be written as a symbol")
        return Pair.of(fraction)


class Level:
    def __init__(self, setting: Setting, outer: Level | None = None) -> None:
        self.setting, self.outer, self.sequences = setting, outer, count()
        self.number = len(setting.levels)
        setting.levels.append(self)
        self.slot: int = 0 if outer is None else outer.slot + 1
        if self.slot >= MOST_LEVELS:
            raise LimitError(f"more than {MOST_LEVELS} integer variables occur in one tower")
        self.variable = Form.variable(self.slot)
        self.tower = Tower(Tower(), Extension.sum(self.slot, ONE_PAIR))
        self.meanings = {
            self.slot: Meaning(Region(), Element.of(RationalFunction.variable(self.slot)))
        }
        self.sign_slot: int | None = None
        self.cache: dict[Hashable, Any] = {}

    def chain(self) -> Iterator[Level]:
        """This level and the outer ones."""
        yield self
        yield from () if self.outer is None else self.outer.chain()

    def owner(self, slot: int) -> Level | None:
        """The level with this generator or sign; ``None`` for a generic symbol."""
        return next((v for v in self.chain() if slot in v.meanings or slot == v.sign_slot), None)

    def meaning(self, slot: int) -> Meaning | None:
        owner = self.owner(slot)
        return None if owner is None else owner.meanings.get(slot)

    def power(self, slot: int) -> Exponential | None:
        meaning = self.meaning(slot)
        return None if meaning is None else meaning.power

    def is_rational(self, slots: frozenset[int]) -> bool:
        """Whether there are only integer variables and generic symbols."""
        return all(slot <= self.slot or self.owner(slot) is None for slot in slots)

    def adjoin(self, generator: Extension, meaning: Meaning) -> Pair:
        self.tower = Tower(self.tower, generator)
        self.meanings[generator.slot] = meaning
        self.setting.definitions.append(
            Definition(self.number, generator.slot, generator, meaning.element, meaning.power)
        )
        return generator.element

    def name_sign(self, slot: int) -> None:
        self.sign_slot = slot
        self.setting.definitions.append(Definition(self.number, slot))

    def release(self) -> None:
        """Give back the slots of a level that is not needed any more."""
        self.setting.free_slots += [slot for slot in self.meanings if slot != self.slot]

    def lifted(self, known: Known) -> Known:
        """An element of the outer level as a constant."""
        plain, alternating = known.value.parts()
        if alternating:
            assert self.outer is not None
            if self.outer.sign_slot is None:
                self.outer.name_sign(self.setting.new_slot())
            assert self.outer.sign_slot is not None
            plain += alternating * RationalFunction.variable(self.outer.sign_slot)
        return Known(Pair.of(plain), known.region)

    def lowered(self, constant: RationalFunction) -> Pair:
        """A constant as an element of the outer level."""
        if self.outer is None or (slot := self.outer.sign_slot) is None:
            return Pair.of(constant)
        try:
            return Pair(constant.substitute(slot, ONE), constant.substitute(slot, -ONE))
        except ZeroDivisionError:
            raise UnsupportedError("a denominator vanishes for one parity of a parameter") from None


def levels_of(setting: Setting) -> Level:
    """One level for each integer parameter; the result is that of the leading one."""
    level = Level(setting)
    for _ in setting.workspace.parameters[1:]:
        level = Level(level.setting, level)
    return level
