"""
Where a multiple series of Horn's type converges absolutely.

Up to powers of the indices, a term grows like ``L!^p`` times a power and a factorial of each
index, for one linear form ``L`` with positive slopes. By Stirling's formula the series then
converges in a polydisc if ``p <= 0``, and else where the multinomial series does.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from ..arithmetic.factors import Factor
from ..arithmetic.linear_forms import Form
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from ..rings.constants import as_algebraic
from ..rings.elements import Element
from ..rings.monomials import Monomial, Rising
from ..rings.products import Term
from .evaluator import Evaluator
from .tree import Node

_WIDEST_STRIP = 12

Ball = tuple[tuple[RationalFunction, Fraction], ...]
"""The set on which the sum of ``abs(base)^exponent`` is below 1."""


class NotOfHornType(UnsupportedError):
    """The growth of the terms is not of the kind that is understood here."""


class HornGrowth(NamedTuple):
    """``length!^power`` times ``bases[i]^i * i!^factorials[i]`` for each index ``i``."""

    bases: dict[int, RationalFunction]
    factorials: dict[int, int]
    length: Form
    power: int

    @staticmethod
    def of(monomial: Monomial, slots: list[int]) -> HornGrowth:
        exponents: dict[Form, int] = {}
        for atom, exponent in monomial.powers.items():
            if any(atom in monomial.split(slot)[0].powers for slot in slots):
                if not isinstance(atom, Rising) or atom.offset.denominator:
                    raise NotOfHornType
                part = Form.of([atom.length.slope(s) * (s in slots) for s in range(max(slots) + 1)])
                exponents[part] = exponents.get(part, 0) + int(exponent)
        factorials = {slot: exponents.pop(Form.variable(slot), 0) for slot in slots}
        coupled = [(form, exponent) for form, exponent in exponents.items() if exponent]
        if len(coupled) > 1 or any(min(form.slopes) < 0 for form in exponents):
            raise NotOfHornType
        bases = {slot: monomial.bases.get(slot, ONE) for slot in slots}
        return HornGrowth(bases, factorials, *(coupled[0] if coupled else (Form(), 0)))

    def balls(self) -> Iterator[Ball]:
        """An index whose terms fall like a factorial needs no condition."""
        joint = []
        for slot, base in self.bases.items():
            slope = self.length.slope(slot)
            weight = slope * self.power
            if weight + self.factorials[slot] > 0:
                raise NotOfHornType
            if weight + self.factorials[slot] == 0:
                scaled = base * Fraction(slope or 1) ** weight
                if weight > 0:
                    joint.append((scaled, Fraction(1, weight)))
                else:
                    yield ((scaled, Fraction(1)),)
        if joint:
            yield tuple(joint) if len(joint) > 1 else ((joint[0][0], Fraction(1)),)


def _is_tame(factor: Factor, slots: list[int]) -> bool:
    """Whether the inverse of the factor is bounded on the lattice, apart from its poles."""
    slopes = (RationalFunction(factor.polynomial.derivative(slot)) for slot in slots)
    return all(slope.value is not None and slope.value >= 0 for slope in slopes)


def _check_slow_parts(element: Element, slots: list[int]) -> None:
    """Coefficients and inner sums must grow at most like powers."""
    letters = {letter for _, words in element.terms for word in words for letter in word}
    for term in (letter.term for letter in letters if not letter.slots.isdisjoint(slots)):
        sizes = [as_algebraic(base) for base in term.monomial.bases.values()]
        if term.monomial.powers or any(size is None or abs(size) > 1 for size in sizes):
            raise NotOfHornType
    for fraction in (*element.terms.values(), *(letter.term.coefficient for letter in letters)):
        if not all(_is_tame(factor, slots) for factor in fraction.denominator):
            raise NotOfHornType


class HornSeries:
    """A summand whose ``indices``, given with their slots, run from 0 to infinity."""

    def __init__(self, body: Node, evaluator: Evaluator, ensures: Callable[[Form], bool]) -> None:
        """``ensures`` tells whether a form in the other variables is nowhere negative."""
        self.body, self._evaluator, self._ensures = body, evaluator, ensures

    def growths(self, chart: Mapping[str, Form], indices: Mapping[str, int]) -> list[HornGrowth]:
        """Of the formula far out, and of those on the strips along the border."""
        slots, germ = [*indices.values()], self._evaluator.closed(self.body, chart)
        _check_slow_parts(germ.element, slots)
        monomials = {monomial: None for monomial, _ in germ.element.terms}
        found = [HornGrowth.of(monomial, slots) for monomial in monomials]
        widths = dict.fromkeys(slots, 0)
        for form in germ.region.forms:
            width = self._strip_width(form, slots)
            widths.update({slot: max(widths[slot], width) for slot in slots if form.slope(slot)})
        for name, slot in indices.items() if len(indices) > 1 else ():
            others = {other: place for other, place in indices.items() if other != name}
            for value in range(widths[slot]):
                found += self.growths({**chart, name: Form((), value)}, others)
        return found

    def _strip_width(self, form: Form, slots: list[int]) -> int:
        """How far from the border the inequality may fail."""
        rest = form
        for slot in slots:
            rest = rest.substitute(slot, Form())
        widths = (width for width in range(_WIDEST_STRIP) if self._ensures(rest + width))
        width, slopes = next(widths, None), [form.slope(slot) for slot in slots]
        if width is None or min(slopes) < 0 or (width and not any(slopes)):
            raise NotOfHornType
        return width


def _effective_start(offset: RationalFunction, term: Term, length: Form) -> RationalFunction:
    """The start of the Pochhammer symbol together with the factors that lengthen or shorten it."""
    factors, end = term.coefficient.factored()[1], RationalFunction.of_form(length)

    def order(linear: RationalFunction) -> int:
        return sum(factors.get(factor, 0) for factor in linear.factored()[1])

    while order(end + offset) > 0:
        offset += 1
    while order(end + offset - 1) < 0:
        offset -= 1
    return offset


def bailey_parameters(element: Element, slots: list[int]) -> list[RationalFunction] | None:
    """``[x, y, a, b]`` for terms that grow like ``(a)_(j+k)*(b)_(j+k)*x^j*y^k/(j!*k!)^2``."""
    length = Form.of([int(slot in slots) for slot in range(max(slots) + 1)])
    growths = [HornGrowth.of(monomial, slots) for monomial, _ in element.terms]
    if len(slots) != 2 or not growths:
        return None
    expected = HornGrowth(growths[0].bases, dict.fromkeys(slots, -2), length, 2)
    if any(growth != expected for growth in growths):
        return None
    term = next(iter(element))[0]
    starts = [
        atom.offset
        for atom, exponent in term.monomial.powers.items()
        if isinstance(atom, Rising) and atom.length == length
        for _ in range(int(exponent))
    ]
    first, second = [*starts, ONE, ONE][:2]
    second = second if first == second else _effective_start(second, term, length)
    return [*expected.bases.values(), _effective_start(first, term, length), second]
