"""The value of an expression for large integer variables, with the region where it holds."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from ..arithmetic.linear_forms import Form
from ..rings.elements import Accumulator, Element, normalized
from ..rings.letters import Word, word_slots
from ..rings.monomials import Monomial
from .regions import Region

Images = tuple[tuple[int, Form], ...]  # forms for some slots, the innermost slot first


class DefiniteWord(NamedTuple):
    """
    A word at a homogeneous form in outer variables.

    If ``top`` is ``None``, it is the constant term of the word's expansion at infinity.
    """

    word: Word
    top: Form | None

    @property
    def slots(self) -> frozenset[int]:
        """The outer variables on which it depends."""
        slopes = self.top.slopes if self.top is not None else ()
        in_bound = {slot for slot, slope in enumerate(slopes) if slope}
        return (word_slots(self.word) - {self.word[0].slot}) | in_bound


class SumOfGerms:
    """
    The sum of a germ with pending parts, over ``first <= x <= top``. It is defined on ``region``.

    The module ``holonomic`` knows how such sums shift.
    """

    word: Word = ()  # it is no word, and so counts as the shortest

    def __init__(self, summand: Germ, slot: int, first: int, top: Form) -> None:
        self.summand, self.slot, self.first, self.top = summand, slot, first, top
        self.region = summand.region.along(slot, first, top)
        self.region.require(top - first + 1)
        in_bound = {place for place, slope in enumerate(top.slopes) if slope}
        self.slots = (summand.slots - {slot}) | in_bound

    def step(self, slot: int) -> Germ:
        """The sum after a shift of an outer variable."""
        raise NotImplementedError

    def place(self, images: Images) -> Germ:
        """The sum with forms put in for outer variables."""
        raise NotImplementedError


class ProductOfSums:
    """A product of two or more definite sums that have no closed form."""

    word: Word = ()

    def __init__(self, *parts: Pending) -> None:
        nested = (p.factors if isinstance(p, ProductOfSums) else (p,) for p in parts)
        self.factors: tuple[DefiniteWord | SumOfGerms, ...] = tuple(chain.from_iterable(nested))
        self.slots: frozenset[int] = frozenset().union(*(part.slots for part in parts))
        self._key = frozenset(Counter(self.factors).items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ProductOfSums) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


Pending = DefiniteWord | SumOfGerms | ProductOfSums


@dataclass(slots=True)
class Germ:
    """``element`` plus the ``pending`` definite sums with their coefficients; never altered."""

    element: Element
    region: Region = field(default_factory=Region)
    pending: dict[Pending, Element] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.element or self.pending)

    @staticmethod
    def of_pending(part: Pending) -> Germ:
        return Germ(Element.of(0), Region(), {part: Element.of(1)})

    @property
    def slots(self) -> frozenset[int]:
        inside = (part.slots | coefficient.slots for part, coefficient in self.pending.items())
        return self.element.slots.union(*inside)

    @staticmethod
    def sum(germs: Iterable[Germ]) -> Germ:
        total = GermAccumulator()
        for germ in germs:
            total.add(germ)
        return total.result()

    def times(self, factor: Element) -> Germ:
        return self.map(lambda element: element * factor)

    def __mul__(self, other: Germ) -> Germ:
        total = GermAccumulator()
        total.add(self.within(other.region), other.element)
        for part, coefficient in other.pending.items():
            total.pending[part].add_product(self.element, coefficient)
            for own, c in self.pending.items():
                total.pending[ProductOfSums(own, part)].add_product(c, coefficient)
        return total.result()

    def map(self, linear: Callable[[Element], Element]) -> Germ:
        images = {part: linear(c) for part, c in self.pending.items()}
        return Germ(linear(self.element), self.region, {p: c for p, c in images.items() if c})

    def within(self, *regions: Region) -> Germ:
        return Germ(self.element, Region(self.region, *regions), self.pending)

    def requiring(self, *forms: Form) -> Germ:
        """The same value where the forms are not negative."""
        region = Region(self.region)
        for form in forms:
            region.require(form)
        return Germ(self.element, region, self.pending)


class GermAccumulator:
    """A linear combination of germs under construction."""

    def __init__(self) -> None:
        self.element = Accumulator()
        self.region = Region()
        self.pending: dict[Pending, Accumulator] = defaultdict(Accumulator)

    def add(self, germ: Germ, factor: Element | None = None) -> None:
        self.region.include(germ.region)
        parts = [(self.pending[word], c) for word, c in germ.pending.items()]
        for total, part in [(self.element, germ.element), *parts]:
            if factor is None:
                total.add(part)
            else:
                total.add_product(part, factor)

    def result(self) -> Germ:
        pending = {word: total.result() for word, total in self.pending.items()}
        return Germ(self.element.result(), self.region, {w: c for w, c in pending.items() if c})


def settled(germ: Germ) -> Germ:
    """The germ without those members of sequences that have a closed form on its chart."""
    if not any(monomial.members for monomial, _ in germ.element.terms):
        return germ
    total = GermAccumulator()
    total.add(Germ(Element.of(0), germ.region, germ.pending))
    for (monomial, words), coefficient in germ.element.terms.items():
        value = Element.of(1)
        for member, exponent in monomial.members.items():
            if exponent > 0 and (border := member.sequence.border(member.indices)) is not None:
                value *= border.element**exponent
                monomial *= Monomial.of({member: -exponent})
                total.region.include(border.region)
        total.element.add_product(Element({(monomial, words): coefficient}), value)
    return total.result().map(normalized)


ZERO_GERM = Germ(Element.of(0))
