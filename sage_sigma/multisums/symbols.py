"""The assignment of generic symbols, and of constants that act as such, to slots."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from math import lcm
from typing import Any

from ..arithmetic.polynomials import CONTEXT, GENERIC_SLOTS
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import LimitError, UnsupportedError
from ..polylogs.polylogarithms import log
from ..rings.constants import PI, constant_power, constant_term
from ..rings.elements import Accumulator, Element
from ..rings.exponentials import is_positive, radicand, real_logarithm
from ..rings.monomials import UNIT, Constant, Exponent, Monomial
from ..rings.products import Term


class NewSymbol(Exception):
    """A constant has become a symbol, so that earlier results are not canonical any more."""


def _moebius_slot(base: RationalFunction) -> int | None:
    """A symbol that is a rational function of the base and of the other symbols."""
    degrees = zip(base.numerator.degrees(), base.expanded_denominator().degrees(), strict=True)
    return next((s for s, d in enumerate(degrees) if s in GENERIC_SLOTS and max(d) == 1), None)


class Symbols:
    """
    Slots for the user's symbols. A constant such as ``pi`` stays out of the coefficients until
    it occurs in a base, a denominator or an argument; then one of its roots gets a slot.

    A root ``t`` of a function of the symbols replaces one of them where it can, as in ``x = t^2``,
    so that the slots stay independent.
    """

    replaced: Mapping[Constant, int] = {}  # for such a root, the slot that it replaces
    has_roots = False
    expands_sines = False  # whether those of constants are exponentials too

    def __init__(self) -> None:
        self.slots: dict[Hashable, int] = {}
        self.root_orders: dict[Constant, int] = {}
        self.sequences: set[str] = set()  # the formal functions whose argument is shifted

    @property
    def is_plain(self) -> bool:
        """Whether ``absorb`` has nothing to do."""
        return not self.root_orders and not self.has_roots

    @property
    def has_turns(self) -> bool:
        """Whether ``pi`` or the exponential of a multiple of it has become a symbol."""
        powers = (atom.arguments[1] for atom in self.root_orders if atom.name == "power")
        return PI in self.root_orders or any(PI in monomial.powers for monomial in powers)

    def slot(self, name: Hashable) -> int:
        if name not in self.slots:
            if len(self.slots) == len(GENERIC_SLOTS):
                raise LimitError(f"more than {len(GENERIC_SLOTS)} generic symbols are needed")
            self.slots[name] = GENERIC_SLOTS[len(self.slots)]
        return self.slots[name]

    def promote(self, element: Element) -> None:
        """Make symbols of the element's constants, and raise ``NewSymbol`` if any is new."""
        before, roots = dict(self.root_orders), self._roots()
        for monomial, _ in element.terms:
            for atom, exponent in monomial.constant_part.powers.items():
                assert isinstance(atom, Constant)
                atom = roots.get(atom, atom)
                self.root_orders[atom] = lcm(exponent.denominator, self.root_orders.get(atom, 1))
                if atom not in before and (slot := self.replaceable(atom)) is not None:
                    self.replaced = {**self.replaced, atom: slot}
                    raise NewSymbol  # the other constants may hold that symbol
        if self.root_orders != before:
            raise NewSymbol

    def replaceable(self, atom: Any) -> int | None:
        """The slot that the roots of this atom replace, or could."""
        atom, base = self._roots().get(atom, atom), radicand(atom)
        return self.replaced.get(atom, None if base is None else _moebius_slot(base))

    def _images(self) -> Iterator[tuple[int, RationalFunction]]:
        for atom, slot in self.replaced.items():
            value = RationalFunction.variable(self.slot(atom)) ** self.root_orders[atom]
            constant, slope = RationalFunction((atom.arguments[0] - value).numerator).coefficients(
                slot
            )
            yield slot, -constant / slope

    def _current(self, fraction: RationalFunction) -> RationalFunction:
        """The fraction without the symbols that were replaced."""
        if not fraction.slots.isdisjoint(self.replaced.values()):
            for slot, image in self._images():
                fraction = fraction.substitute(slot, image)
        return fraction

    def _roots(self) -> dict[Constant, Constant]:
        """The atoms that replace a symbol, by the form that they have without it."""
        return {
            Constant("power", (self._current(atom.arguments[0]), UNIT, ONE)): atom
            for atom in self.replaced
        }

    def absorb(self, element: Element) -> Element:
        """The element with the promoted constants in its coefficients."""
        if self.is_plain:
            return element
        total, roots = Accumulator(), self._roots()
        values: dict[Monomial, Element] = {}
        for (monomial, words), coefficient in element.terms.items():
            constants = monomial.constant_part
            if constants not in values:
                values[constants] = self._absorbed(self._canonical(constants, roots), roots)
            rest = Term(coefficient, monomial * constants**-1)
            for (product, _), scale in (values[constants] * rest).terms.items():
                total.parts[product, words].append(self._current(scale))
        return total.result()

    def _canonical(self, constants: Monomial, roots: Mapping[Constant, Constant]) -> Element:
        """Powers and logarithms of promoted constants as they would be without the slots."""
        result = Element.of(1)
        for atom, exponent in constants.powers.items():
            assert isinstance(atom, Constant)
            if atom.name == "power" and atom not in roots:
                base, monomial, part = atom.arguments
                power = Element.of(Term(part * exponent, monomial))
                result *= self.power(None if base is None else Element.of(base), power)
            elif atom.name == "log" and exponent == abs(int(exponent)):
                result *= (self._logarithm(atom) or Element.of(constant_term(atom))) ** int(
                    exponent
                )
            else:
                result *= constant_term(atom, exponent)
        return result

    def _logarithm(self, atom: Constant) -> Element | None:
        term = self.release(Element.of(atom.arguments[0])).as_term()
        if term is None or term.monomial is UNIT:
            return None
        parts = [real_logarithm(*power) for power in term.monomial.powers.items()]
        return Element.sum([log(term.coefficient), *filter(None, parts)]) if all(parts) else None

    def _absorbed(self, constant: Element, roots: Mapping[Constant, Constant]) -> Element:
        terms = []
        for term, _ in constant:
            for atom, exponent in term.monomial.powers.items():
                assert isinstance(atom, Constant)
                name = roots.get(atom, atom)
                if order := self.root_orders.get(name):
                    count = exponent * order // 1
                    value = RationalFunction.variable(self.slot(name)) ** count
                    term *= Term(value, Monomial.of({atom: Fraction(-count, order)}))
            terms.append(Element.of(term))
        return Element.sum(terms)

    def meanings(self) -> dict[int, tuple[Constant, Fraction]]:
        """For the slot of each promoted constant, the power of an atom that it stands for."""
        return {self.slot(a): (a, Fraction(1, order)) for a, order in self.root_orders.items()}

    def release(self, element: Element) -> Element:
        """Undo ``absorb``, but for roots of symbols and for denominators that are sums."""
        meanings = {s: m for s, m in self.meanings().items() if radicand(m[0]) is None}
        if all(c.slots.isdisjoint(meanings) for c in element.terms.values()):
            return element
        total = Accumulator()
        for (monomial, words), coefficient in element.terms.items():
            poles = {f: e for f, e in coefficient.denominator.items() if len(f.polynomial) == 1}
            poles = {f: e for f, e in poles.items() if f.slots <= meanings.keys()}
            below = {min(factor.slots): e for factor, e in poles.items()}
            others = {f: e for f, e in coefficient.denominator.items() if f not in poles}
            for exponents, number in coefficient.numerator.terms():
                kept = tuple(0 if slot in meanings else e for slot, e in enumerate(exponents))
                powers = {
                    atom: unit * (int(exponents[slot]) - below.get(slot, 0))
                    for slot, (atom, unit) in meanings.items()
                }
                part = RationalFunction.cancelled(CONTEXT.from_dict({kept: number}), others)
                total.parts[monomial * Monomial.of(powers), words].append(part)
        return total.result()

    def coefficient(self, constant: Element) -> RationalFunction:
        """A constant as a rational function, if need be after its atoms have become symbols."""
        constant = self.absorb(constant)
        if (fraction := constant.as_rational()) is None:
            self.promote(constant)
            raise UnsupportedError("a constant cannot be written as a symbol")
        return fraction

    def power(self, base: Element | None, exponent: Element) -> Term:
        """The principal value of a non-zero constant (``None`` for e) to a constant power."""
        exponent, result = self.release(exponent), Term(ONE)
        if base is None:
            return self._noting_roots(constant_power(None, exponent))
        if (term := self._as_term(base)) is not None:
            for atom, multiple in term.monomial.powers.items():
                assert isinstance(atom, Constant)
                is_alone = term == constant_term(atom, multiple)
                if (factor := _power_of_atom(atom, multiple, exponent, is_alone)) is not None:
                    result, term = result * factor, term / constant_term(atom, multiple)
            base = Element.of(term)
        fraction = base.as_rational() or self.coefficient(base)
        fraction, scale = self._as_root(fraction)
        return self._noting_roots(result * constant_power(fraction, exponent * scale))

    def _as_term(self, constant: Element) -> Term | None:
        """One term, in which the promoted constants that are factors of it are atoms again."""
        term = constant.as_term()
        if term is None or term.coefficient.slots.isdisjoint(self.meanings()):
            return term
        powers = {f: e for f, e in term.coefficient.factored()[1].items() if len(f.polynomial) == 1}
        factor = RationalFunction.of_factors(powers)
        return (self.release(Element.of(factor)) * (term / Term(factor))).as_term()

    def _as_root(self, fraction: RationalFunction) -> tuple[RationalFunction, Fraction]:
        """A base and an exponent that give the fraction, and commute with a further power."""
        for atom in self.replaced:
            root, order = RationalFunction.variable(self.slot(atom)), self.root_orders[atom]
            for count in range(1 - order, order):
                if count and self._current(root**count) == fraction:
                    return self._current(atom.arguments[0]), Fraction(count, order)
        return fraction, Fraction(1)

    def note_roots(self, element: Element) -> None:
        """Let ``absorb`` reduce the powers of the element's roots, if it has any."""
        self.has_roots |= any(radicand(x) for monomial, _ in element.terms for x in monomial.powers)

    def _noting_roots(self, term: Term) -> Term:
        self.note_roots(Element.of(term))
        return term


def _power_of_atom(
    atom: Constant, multiple: Exponent, exponent: Element, is_alone: bool
) -> Term | None:
    """``(atom^multiple)^exponent``, if that can be taken out of a power on every branch."""
    if (logarithm := real_logarithm(atom, multiple)) is not None:
        return constant_power(None, exponent * logarithm)
    fraction = exponent.as_rational()
    rational = None if fraction is None else fraction.as_fraction()
    is_whole = rational is not None and rational.denominator == 1
    if (base := radicand(atom)) is not None and (is_whole or (is_alone and -1 < multiple < 1)):
        return constant_power(base, exponent * multiple)
    if rational is not None and (is_whole or is_positive(atom)):
        return constant_term(atom, multiple * rational)
    if rational is not None and is_alone and atom.name == "power" and atom.arguments[0] is None:
        raise UnsupportedError("a root of exp(x) depends on the branch; write exp(x/m)")
    return None
