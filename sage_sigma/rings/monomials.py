"""
Monomials: products of geometric terms, hypergeometric atoms and transcendental constants.

Distinct monomials are linearly independent over the rational functions. Geometric terms need
no multiplicative relations for that, since a monomial holds one base for each variable.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

from ..arithmetic.factors import Factor
from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import ONE, RationalFunction


@dataclass(frozen=True)
class Rising:
    """
    The Pochhammer symbol ``(offset)_length``.

    ``length`` is homogeneous, primitive and of positive sign, and ``offset`` has integer part
    zero. The offset 1 gives a factorial, the only atom that can have a pole.
    """

    length: Form
    offset: RationalFunction

    @cached_property
    def is_factorial(self) -> bool:
        return self.offset == ONE


@dataclass(frozen=True)
class PolynomialProduct:
    """
    The product of ``factor(i)`` for ``1 <= i <= length``, with ``i`` in slot 0.

    ``factor`` is not linear and represents its shift class; ``length`` is as in ``Rising``.
    """

    length: Form
    factor: Factor


@dataclass(frozen=True)
class Constant:
    """
    A constant that is taken as transcendental over the coefficients, such as ``zeta(3)``.

    The arguments are hashable and have a ``repr`` that tells them apart.
    """

    name: str
    arguments: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Member:
    """A ``sequences.Indexed`` at some forms, of which one at least is not constant."""

    sequence: Any
    indices: tuple[Form, ...]

    @cached_property
    def length(self) -> Form:
        """A form that has a slope where some index has one."""
        return sum((Form(tuple(map(abs, index.slopes))) for index in self.indices), Form())


Atom = Rising | PolynomialProduct | Member | Constant
Exponent = int | Fraction

_monomials: WeakValueDictionary[Any, Monomial] = WeakValueDictionary()


class Monomial:
    """``bases[slot]`` to the power of each slot, times atoms. Equal monomials are identical."""

    def __init__(self, bases: dict[int, RationalFunction], powers: dict[Atom, Exponent]) -> None:
        self.bases = bases
        self.powers = powers
        self.members = {a: int(e) for a, e in powers.items() if isinstance(a, Member)}
        self._splits: dict[int, tuple[Monomial, Monomial]] = {}

    @staticmethod
    def of(
        powers: Mapping[Any, Exponent], bases: Mapping[int, RationalFunction] | None = None
    ) -> Monomial:
        bases = {slot: base for slot, base in sorted((bases or {}).items()) if base != ONE}
        powers = {atom: int(e) if e.denominator == 1 else e for atom, e in powers.items() if e}
        key = tuple(bases.items()), frozenset(powers.items())
        monomial = _monomials.get(key)
        if monomial is None:
            ordered = dict(sorted(powers.items(), key=lambda item: repr(item[0])))
            monomial = _monomials[key] = Monomial(bases, ordered)
        return monomial

    @cached_property
    def text(self) -> str:
        """A sort key that does not depend on the history of the session."""
        return f"{self.powers}{self.bases}" if self.powers or self.bases else ""

    def __repr__(self) -> str:
        return self.text or "1"

    @cached_property
    def slots(self) -> frozenset[int]:
        """The index slots that occur."""
        lengths = [atom.length for atom in self.powers if not isinstance(atom, Constant)]
        inside = {slot for length in lengths for slot, slope in enumerate(length.slopes) if slope}
        return frozenset(inside | self.bases.keys())

    def __mul__(self, other: Monomial) -> Monomial:
        if self is UNIT:
            return other
        return self if other is UNIT else _product(self, other)

    def __pow__(self, exponent: int) -> Monomial:
        return Monomial.of(
            {atom: power * exponent for atom, power in self.powers.items()},
            {slot: base**exponent for slot, base in self.bases.items()},
        )

    def split(self, slot: int) -> tuple[Monomial, Monomial]:
        """The part that depends on ``slot``, and the rest."""
        if slot not in self.slots:
            return UNIT, self
        if slot not in self._splits:
            powers = {
                atom: power
                for atom, power in self.powers.items()
                if not isinstance(atom, Constant) and atom.length.slope(slot)
            }
            moving = Monomial.of(powers, {slot: self.bases.get(slot, ONE)})
            self._splits[slot] = moving, self * moving**-1
        return self._splits[slot]

    @cached_property
    def constant_part(self) -> Monomial:
        return Monomial.of({a: e for a, e in self.powers.items() if isinstance(a, Constant)})


@field_cache
def _product(left: Monomial, right: Monomial) -> Monomial:
    powers, bases = dict(left.powers), dict(left.bases)
    for atom, power in right.powers.items():
        powers[atom] = powers.get(atom, 0) + power
    for slot, base in right.bases.items():
        bases[slot] = bases.get(slot, ONE) * base
    return Monomial.of(powers, bases)


UNIT = Monomial.of({})
