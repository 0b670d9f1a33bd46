"""
Sequences whose shift is no rational multiple of them, as atoms of monomials.

Each shift of such a sequence is an atom of its own, a ``Member``. So a term shifts to a term. A
sequence with a recurrence says how a member is rewritten, and elements hold only members that are
not. See Kauers and Schneider, "Indefinite summation with unspecified summands" (2006).
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from ..limits import limits
from .monomials import UNIT, Constant, Member, Monomial
from .products import Term

Indices = tuple[Form, ...]
Combination = list[tuple[RationalFunction, Indices]]


@dataclass(frozen=True)
class Indexed:
    """A sequence in some integer indices; its ``arguments`` hold no integer variable."""

    name: str
    arguments: tuple[RationalFunction, ...] = ()

    is_invertible: ClassVar[bool] = False  # whether its members may be taken not to vanish
    has_relations: ClassVar[bool] = True  # whether members may be related in ways unknown here

    @property
    def order(self) -> int:
        """How many members span all their shifts, or 0 if no number does."""
        return 0

    @property
    def slots(self) -> frozenset[int]:
        return frozenset().union(*(argument.slots for argument in self.arguments))

    def value(self, point: tuple[int, ...]) -> Term:
        """The member at integers; raises ``ZeroDivisionError`` if there is none."""
        return Term(ONE, Monomial.of({Constant("member", (self, point)): 1}))

    def term(self, indices: Indices) -> Term:
        if any(index.slopes for index in indices):
            return Term(ONE, Monomial.of({Member(self, indices): 1}))
        return self.value(tuple(index.constant for index in indices))

    def rewritten(self, indices: Indices) -> Combination | None:
        """A member through others that are nearer to the normal form, unless it has that."""
        return None

    def related(self, member: Member, monomial: Monomial) -> list[Term] | None:
        """A monomial with the member as a sum of terms nearer to the normal form, if any are."""
        if (combination := self.rewritten(member.indices)) is None:
            return None
        rest = monomial * Monomial.of({member: -1})
        return [Term(c, rest) * self.term(indices) for c, indices in combination]

    def domain(self, indices: Indices) -> list[Form]:
        """The forms that must not be negative for a member in normal form to have a value."""
        return []

    def border(self, indices: Indices) -> Any:
        """The germ of a member that has a closed form for large variables, or ``None``."""
        return None

    def definite_sum(self, term: Term, slot: int, top: Form) -> Any:
        """The germ of the sum from 1 on of a term with a member, if a definition gives it."""
        return None

    def operands(self, indices: Indices) -> list[RationalFunction]:
        """The arguments of the call that a member is written as."""
        return [*map(RationalFunction.of_form, indices), *self.arguments]


@dataclass(frozen=True)
class Unspecified(Indexed):
    """A formal function. Each argument is an index plus the entry of ``arguments``."""

    is_invertible = True
    has_relations = False

    def operands(self, indices: Indices) -> list[RationalFunction]:
        pairs = zip(indices, self.arguments, strict=True)
        return [RationalFunction.of_form(index) + offset for index, offset in pairs]


@dataclass(frozen=True)
class Cumulative(Indexed):
    """The product of ``factor`` from 1 up to the index, which is kept homogeneous."""

    factor: Indexed = Indexed("")

    is_invertible = True
    has_relations = False

    def term(self, indices: Indices) -> Term:
        [index] = indices
        main = index.homogeneous
        if main.sign < 0:
            raise UnsupportedError(f"a product of {self.name} runs over falling indices")
        head = super().term((main,)) if main.slopes else Term(ONE)
        return head * _run(self.factor, (main,), (1,), index.constant)

    def value(self, point: tuple[int, ...]) -> Term:
        return self.term((Form((), point[0]),))

    def domain(self, indices: Indices) -> list[Form]:
        return [*indices]


def _run(sequence: Indexed, start: Indices, slopes: tuple[int, ...], count: int) -> Term:
    """The product of the members 1 to ``count`` steps after ``start``, for any integer count."""
    limits.check("shift_distance", abs(count), "the shift in the argument of a product")
    result = Term(ONE)
    for place in range(min(count, 0) + 1, max(count, 0) + 1):
        result *= sequence.term(tuple(x + place * a for x, a in zip(start, slopes, strict=True)))
    return result if count >= 0 else result**-1


def position(member: Member, slot: int) -> int:
    """By how many shifts in ``slot`` the member lies past the representative of its shifts."""
    index = next(index for index in member.indices if index.slope(slot))
    slope = index.slope(slot)
    return -(-index.constant // slope) if slope > 0 else index.constant // slope


def product_of_members(monomial: Monomial, slot: int) -> Term | None:
    """A term ``h`` with ``h(x)/h(x-1) = monomial``, if that has only unspecified members."""
    members = monomial.members
    if monomial is not Monomial.of(members) or monomial.split(slot)[1] is not UNIT:
        return None
    result, left = Term(ONE), dict[Member, int]()
    for member, exponent in members.items():
        if not member.sequence.is_invertible or isinstance(member.sequence, Cumulative):
            return None
        slopes, steps = tuple(x.slope(slot) for x in member.indices), position(member, slot)
        start = tuple(x - steps * a for x, a in zip(member.indices, slopes, strict=True))
        result *= _run(member.sequence, start, slopes, steps) ** exponent
        first = Member(member.sequence, start)
        left[first] = left.get(first, 0) + exponent
    for member, exponent in Monomial.of(left).members.items():
        factor, (index, *others) = member.sequence, member.indices
        if others or abs(slope := index.slope(slot)) != 1:
            return None
        whole = Cumulative(factor.name, factor.arguments, factor)
        result *= whole.term((index - (slope < 0),)) ** (exponent * slope)
    return result


def _collected(terms: list[Term]) -> list[Term]:
    parts: dict[Monomial, list[RationalFunction]] = {}
    for coefficient, monomial in terms:
        parts.setdefault(monomial, []).append(coefficient)
    totals = (Term(RationalFunction.sum(part), monomial) for monomial, part in parts.items())
    return [term for term in totals if term.coefficient]


@field_cache
def normal_terms(monomial: Monomial) -> list[Term]:
    """The monomial as a sum of terms whose members have the normal form."""
    for member, exponent in monomial.members.items():
        if (terms := member.sequence.related(member, monomial)) is not None:
            if exponent < 0:
                raise UnsupportedError(f"{member.sequence.name} stands in a denominator")
            return _collected([part for term in terms for part in normal_form(term)])
    return [Term(ONE, monomial)]


def normal_form(term: Term) -> list[Term]:
    return [Term(term.coefficient * c, monomial) for c, monomial in normal_terms(term.monomial)]
