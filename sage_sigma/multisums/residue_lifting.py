"""One element in ``n`` from elements in ``m`` for each residue class ``n = d*m + r``."""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import FieldTooSmall
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..arithmetic.residues import root as root_of
from ..rings.constants import algebraic, as_algebraic
from ..rings.elements import Element, Words, antidifference, sum_from_one
from ..rings.letters import word_slots
from ..rings.monomials import Monomial, Rising
from ..rings.products import Term, power, rising
from ..rings.shifts import evaluate, last_integer_pole, map_element, word_value
from .powers import residue_indicator


class _NoLiftError(Exception):
    """A product in ``m`` is no product in ``n``."""


def lift(parts: Sequence[Element], slot: int) -> Element | None:
    """An element that is ``parts[r]`` at ``m`` for ``n = len(parts)*m + r``, if one is found."""
    modulus = len(parts)
    try:
        lifts = [_Lifter(slot, modulus, r).element(part) for r, part in enumerate(parts)]
    except _NoLiftError:
        return None
    if all(other == lifts[0] for other in lifts):
        return lifts[0]
    return Element.sum(part * residue_indicator(slot, r, modulus) for r, part in enumerate(lifts))


def _root(base: RationalFunction, degree: int) -> RationalFunction:
    unit, factors = base.factored()
    if any(exponent % degree for exponent in factors.values()):
        raise _NoLiftError
    symbolic = RationalFunction.of_factors({f: e // degree for f, e in factors.items()})
    if unit.value is None:  # factoring in the field is much faster than exact work in QQbar
        binomial = RationalFunction.variable(0) ** degree - unit
        if linear := [f for f in binomial.factored()[1] if f.degrees[0] == 1]:
            return symbolic * root_of(min(linear, key=lambda factor: factor.text), 0)
    number = as_algebraic(unit)
    roots = [number ** QQ((1, degree)) * QQbar.zeta(degree) ** j for j in range(degree)]
    roots.sort(key=lambda root: root.minpoly().degree())
    for root in roots:
        try:
            return symbolic * algebraic(root)
        except FieldTooSmall:
            continue
    raise FieldTooSmall(roots[0])


class _Lifter:
    """Rewrites an element in ``m`` as one in ``n`` that is right for this residue of ``n``."""

    def __init__(self, slot: int, modulus: int, residue: int) -> None:
        self.slot, self.modulus, self.residue = slot, modulus, residue
        self.multiple = Form.variable(slot) - residue  # d*m

    def element(self, element: Element) -> Element:
        return map_element(element, self._term, self._words)

    def _term(self, term: Term) -> Term:
        slot, modulus = self.slot, self.modulus
        image = RationalFunction.of_form(self.multiple) / modulus
        result = Term(term.coefficient.substitute(slot, image))
        monomial = term.monomial
        while atoms := list(monomial.split(slot)[0].powers):
            lifted, original = self._lift_atom(atoms[0], monomial)
            exponent = int(monomial.powers[atoms[0]])
            result *= lifted**exponent
            monomial *= original**-exponent
        moving, fixed = monomial.split(slot)
        root = _root(moving.bases.get(slot, ONE), modulus)
        return result * Term(ONE, fixed) * power(root, self.multiple)

    def _lift_atom(self, atom: object, monomial: Monomial) -> tuple[Term, Monomial]:
        """A Pochhammer symbol in ``n``, and its value in ``m``, which holds the atom once."""
        if not isinstance(atom, Rising):
            raise _NoLiftError
        for stride in range(1, self.modulus + 1):
            length = atom.length * stride
            slope, remainder = divmod(length.slope(self.slot), self.modulus)
            if not remainder:
                break
        offset = atom.offset * stride
        offset -= offset.integer_part()
        original = rising(offset, length).monomial
        if any(monomial.powers.get(other) != monomial.powers[atom] for other in original.powers):
            raise _NoLiftError
        return rising(
            offset, length.substitute(self.slot, Form()) + self.multiple * slope
        ), original

    def _words(self, words: Words) -> Element:
        result = Element.of(1)
        for word in words:
            own = word[0].slot
            if self.slot not in word_slots(word):
                result *= Element.of(1, word)
                continue
            lifter = _Lifter(own, self.modulus, 0) if own == self.slot else self
            summand = lifter.element(Element.of(word[0].term, word[1:]))
            if own != self.slot:
                result *= sum_from_one(summand, own)
                continue
            # Only the multiples of d up to n count. The other indices may be poles.
            primitive = antidifference(summand * residue_indicator(own, 0, self.modulus), own)
            anchor = last_integer_pole(primitive, own) + 1
            start = word_value(word, anchor) - evaluate(primitive, own, anchor * self.modulus)
            result *= primitive + start
        return result
