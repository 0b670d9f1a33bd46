"""
Rational functions of the integer variables ``x`` and of the powers ``q^x``.

A *base* is a symbol, or one positive rational number. Each of its powers has a slot of its
own, which a shift of ``x`` scales.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from math import gcd
from typing import Any

from ..arithmetic.factors import Factor, factorize
from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import active
from ..arithmetic.polynomials import CONTEXT, INDEX_SLOTS, Polynomial
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from ..karr.equivalence import atoms_of
from ..karr.fields import Field, Substitution, as_element, order_at_zero
from ..karr.fields import cached_in_field as cached
from ..limits import limits
from ..multisums.journal import Replay, journal
from ..multisums.powers import OutsideTheRing
from ..multisums.regions import Region
from ..multisums.symbols import NewSymbol, Symbols
from ..rings.exponentials import radicand
from ..rings.products import multiply_all


@dataclass(frozen=True)
class PowerOf:
    """The name of the slot for ``base`` to the power of the variable in ``slot``."""

    base: RationalFunction
    slot: int


class Powers:
    """The bases of one call. A number is one in a q-function, or if the input ``is_infinite``."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols, self.is_infinite = symbols, False
        self.cache: dict[Hashable, Any] = {}

    @property
    def names(self) -> dict[int, PowerOf]:
        return {s: name for name, s in self.symbols.slots.items() if isinstance(name, PowerOf)}

    @property
    def bases(self) -> list[RationalFunction]:
        return [name.base for name in self.names.values() if name.slot == 0]

    def slot(self, base: RationalFunction, slot: int = 0) -> int:
        return self.symbols.slot(PowerOf(base, slot))

    def power(self, base: RationalFunction, exponent: Form) -> RationalFunction:
        size = max(map(abs, (exponent.constant, *exponent.slopes)))
        limits.check("exponent", size, "an exponent")
        slopes = ((self.slot(base, slot), e) for slot, e in enumerate(exponent.slopes) if e)
        powers = (RationalFunction.variable(slot) ** e for slot, e in slopes)
        return multiply_all([base**exponent.constant, *powers])

    def indices(self, slots: Iterable[int]) -> frozenset[int]:
        """The integer variables among the slots, and those in the powers among them."""
        names = self.names
        found = (names[slot].slot if slot in names else slot for slot in slots)
        return frozenset(slot for slot in found if slot < INDEX_SLOTS)

    def substitute(self, fraction: RationalFunction, slot: int, image: Form) -> RationalFunction:
        """Put a form in for an integer variable; raises ``ZeroDivisionError`` at a pole."""
        moving = frozenset(s for s in fraction.slots if slot in self.indices([s]))
        return _substitution(self, moving, image)(fraction) if moving else fraction

    def exponents(
        self, constant: RationalFunction, takes_number: bool = False
    ) -> tuple[int, dict[RationalFunction, int]]:
        """A constant as a sign times powers of bases; a new base starts the call again."""
        unit, factors = constant.factored()
        if active.field.modulus is not None or any(len(f.polynomial) > 1 for f in factors):
            raise OutsideTheRing("a base is no product of symbols and rational numbers")
        found, (sign, primes) = {as_element(f): e for f, e in factors.items()}, atoms_of(unit)
        if primes:
            order = gcd(*primes.values())
            root = multiply_all((ONE * p) ** (e // order) for p, e in primes.items())  # type: ignore[operator]
            is_large = self.is_infinite and (root.as_fraction() or 0) > 1
            is_inverse = root not in self.bases and (is_large or root**-1 in self.bases)
            found |= {root**-1: -order} if is_inverse else {root: order}
        for base in found:
            if base not in self.bases:
                self._admit(base, takes_number or self.is_infinite)
        return sign, found

    def require_independent_symbols(self) -> None:
        if any(map(radicand, self.symbols.root_orders.keys() - self.symbols.replaced.keys())):
            raise UnsupportedError("a root occurs that no change of a symbol makes rational")

    def _admit(self, base: RationalFunction, takes_number: bool) -> None:
        is_free = takes_number and all(other.slots for other in self.bases)
        if isinstance(journal.current, Replay) or not (base.slots or is_free):
            raise OutsideTheRing("a power of a number is no rational function of the others")
        self.slot(base)
        raise NewSymbol


@cached
def _substitution(ring: Powers, slots: frozenset[int], image: Form) -> Substitution:
    names, plain = ring.names, RationalFunction.of_form(image)
    images = [(s, ring.power(names[s].base, image) if s in names else plain) for s in slots]
    return Substitution(sorted(images, key=lambda pair: pair[0]))


def logarithm(constant: RationalFunction, base: RationalFunction) -> int:
    """An integer that grows by one when the constant is multiplied by the base."""
    if base.slots:
        return order_at_zero(constant, min(base.slots))
    prime, exponent = next(iter(atoms_of(base)[1].items()))
    return atoms_of(constant)[1].get(prime, 0) // exponent


def exact_logarithm(constant: RationalFunction, base: RationalFunction) -> int | None:
    exponent = logarithm(constant, base)
    return exponent if constant == base**exponent else None


def field_of(ring: Powers, slot: int, fractions: Iterable[RationalFunction]) -> Field:
    """The difference field in one variable that holds the fractions."""
    slots = frozenset().union(*(fraction.slots for fraction in fractions))
    return _field(ring, tuple(sorted(s for s in slots if slot in ring.indices([s]))))


@cached
def _field(ring: Powers, slots: tuple[int, ...]) -> Field:
    if not slots:
        return Field()
    below, name = _field(ring, slots[:-1]), ring.names.get(slots[-1])
    return Field(below, slots[-1], name.base) if name else Field(below, slots[-1], ONE, ONE)


def by_exponent(
    ring: Powers, polynomial: Polynomial, base: RationalFunction
) -> dict[Form, Polynomial]:
    """The coefficient of each power of a base, or of another symbol."""
    forms = {s: Form.variable(name.slot) for s, name in ring.names.items() if name.base == base}
    forms |= dict.fromkeys(base.slots, Form((), 1))
    groups: dict[Form, dict[tuple[int, ...], Any]] = defaultdict(dict)
    for exponents, number in polynomial.terms():
        total = sum((form * int(exponents[s]) for s, form in forms.items()), Form())
        groups[total][tuple(0 if s in forms else e for s, e in enumerate(exponents))] = number
    return {form: CONTEXT.from_dict(terms) for form, terms in groups.items()}


def nonzero(ring: Powers, factors: Iterable[Factor]) -> Region:
    """Where none of the factors vanishes for generic symbols."""
    return Region(*(_nonzero(ring, factor) for factor in factors))


@cached
def _nonzero(ring: Powers, factor: Factor) -> Region:
    names, region, polynomial = ring.names, Region(), factor.polynomial
    bases = {names[slot].base for slot in factor.slots if slot in names}
    if not bases:
        region.require_nonzero([factor])
        return region
    own = [s for s in factor.slots if s in names or RationalFunction.variable(s) in bases]
    if all(base.slots for base in bases):
        at_one = polynomial.subs(dict.fromkeys(own, 1))
        if not at_one.is_zero() and not (region := nonzero(ring, factorize(at_one)[1])).bounds:
            return region
    symbols = {slot for slot in factor.slots - names.keys() if slot >= INDEX_SLOTS}
    options = [
        option
        for slot in sorted(symbols.union(*(base.slots for base in bases)))
        for option in _by_extreme_term(ring, polynomial, RationalFunction.variable(slot))
    ]
    if not options:
        return _numbers_differ(ring, factor, bases.pop())
    return min(options, key=lambda option: (len(option.nonzero), len(option.bounds)))


def _by_extreme_term(ring: Powers, polynomial: Polynomial, base: RationalFunction) -> list[Region]:
    """Regions in which the highest or the lowest power of a symbol occurs only once."""
    groups, found = by_exponent(ring, polynomial, base), []
    for sign in (1, -1) if len(groups) > 1 else ():
        top = next(f for f in groups if all(((f - g) * sign).sign >= 0 for g in groups))
        try:
            found.append(nonzero(ring, factorize(groups[top])[1]))
        except UnsupportedError:
            continue
        for other in groups.keys() - {top}:
            found[-1].require((top - other) * sign - 1)
    return found


def _numbers_differ(ring: Powers, factor: Factor, base: RationalFunction) -> Region:
    """For a polynomial in the powers of a number alone."""
    region, groups = Region(), by_exponent(ring, factor.polynomial, base)
    numbers = [RationalFunction(part) for part in groups.values()]
    if len(factor.polynomial) == 1 or (
        min(factor.polynomial.coeffs()) > 0 and min(factor.slots) >= INDEX_SLOTS
    ):
        return region
    if len(groups) != 2 or any(number.slots for number in numbers):
        raise OutsideTheRing("the zeros of a polynomial in powers of a number are not known")
    if (exponent := exact_logarithm(-numbers[0] / numbers[1], base)) is not None:
        first, second = groups
        region.require_nonzero(factorize((first - second + exponent).polynomial)[1])
    return region
