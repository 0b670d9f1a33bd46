"""The assignment of generic symbols, and of constants that act as such, to slots."""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from math import lcm

from ..arithmetic.polynomials import GENERIC_SLOTS
from ..arithmetic.rational_functions import RationalFunction
from ..errors import LimitError
from ..rings.elements import Accumulator, Element
from ..rings.monomials import Constant, Monomial


class NewSymbol(Exception):
    """A constant has become a symbol, so that earlier results are not canonical any more."""


class Symbols:
    """
    Slots for the user's symbols. A constant such as ``pi`` stays out of the coefficients until
    it occurs in a base, a denominator or an argument; then one of its roots gets a slot.
    """

    def __init__(self) -> None:
        self.slots: dict[Hashable, int] = {}
        self.root_orders: dict[Constant, int] = {}

    def slot(self, name: Hashable) -> int:
        if name not in self.slots:
            if len(self.slots) == len(GENERIC_SLOTS):
                raise LimitError(f"more than {len(GENERIC_SLOTS)} generic symbols are needed")
            self.slots[name] = GENERIC_SLOTS[len(self.slots)]
        return self.slots[name]

    def promote(self, element: Element) -> None:
        """Make symbols of the element's constants, and raise ``NewSymbol`` if any is new."""
        before = dict(self.root_orders)
        for monomial, _ in element.terms:
            for atom, exponent in monomial.constant_part.powers.items():
                assert isinstance(atom, Constant)
                order = Fraction(exponent).denominator
                self.root_orders[atom] = lcm(order, self.root_orders.get(atom, 1))
        if self.root_orders != before:
            raise NewSymbol

    def absorb(self, element: Element) -> Element:
        """The element with the promoted constants in its coefficients."""
        if not self.root_orders:
            return element
        total = Accumulator()
        for (monomial, words), coefficient in element.terms.items():
            for atom, order in self.root_orders.items():
                exponent = Fraction(monomial.powers.get(atom, 0) * order)
                if exponent and exponent.denominator == 1:
                    coefficient *= RationalFunction.variable(self.slot(atom)) ** int(exponent)
                    monomial *= Monomial.of({atom: -exponent / order})
            total.parts[monomial, words].append(coefficient)
        return total.result()
