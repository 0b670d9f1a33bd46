"""Merged summands as text in the notation of ``parse``, without a large symbolic expression."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from sage.symbolic.expression import Expression

from ..arithmetic.factors import Factor
from ..arithmetic.linear_forms import Form
from ..arithmetic.polynomials import GENERATORS, Polynomial, slots_of
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..rings.constants import gamma_value
from ..rings.elements import Element, Words
from ..rings.monomials import UNIT, Monomial, Rising
from ..rings.products import Term
from ..translation.writer import Writer
from .boxes import Box
from .merging import Group
from .piles import Pile
from .skeletons import polynomial_text


def _quotient(powers: Iterable[tuple[str, int]]) -> str:
    above: list[str] = []
    below: list[str] = []
    for text, exponent in powers:
        side = above if exponent > 0 else below
        side += [text + f"^{abs(exponent)}" * (abs(exponent) > 1)] * (text != "1")
    denominator = f"({'*'.join(below)})" if below[1:] else "".join(below)
    return ("*".join(above) or "1") + f"/{denominator}" * bool(below)


def _operand(text: str) -> str:
    return text if text.isidentifier() or text.isdigit() else f"({text})"


class GroupPrinter:
    """``parameters`` gives the parameter slots in the user's symbols, on the box ``domain``."""

    def __init__(self, writer: Writer, domain: Box, parameters: Mapping[int, Expression]) -> None:
        self.writer = writer
        self._domain = domain
        self._variables = dict(parameters)

    def index(self, slot: int) -> Expression:
        """The symbol for a summation slot."""
        if slot not in self._variables:
            self._variables[slot] = self.writer.index(slot - self._domain.parameters + 1, "j")
        return self._variables[slot]

    def text(self, group: Group) -> str | None:
        """The sum of a group under its guards, or ``None`` if it is zero."""
        box = group.box
        indices = {slot: self.index(slot) for slot in box.sum_slots}
        by_monomial: dict[Monomial, list[str]] = {}
        for (monomial, words), pile in group.heap.items():
            if pile:
                by_monomial.setdefault(monomial, []).append(self._coefficient(pile, words))
        if not by_monomial:
            return None
        text = " + ".join(sorted(self._term(*item) for item in by_monomial.items()))
        for slot in reversed(box.sum_slots):
            first, last, *_ = box.levels[slot]
            text = f"Sum({text}, {indices[slot]}, {first}, {self._form(last)})"
        guards = self._guards(box)
        return "*".join([*guards, text if indices or not guards else f"({text})"])

    def undefined(self, point: Box) -> str:
        """An expression that has no value at a point of the domain, and is zero elsewhere."""
        last = point.levels[0].last
        assert last is not None
        return f"{'*'.join(self._guards(point))}/({self._form(Form.variable(0) - last)})"

    def product(self, monomial: Monomial, words: Words) -> str:
        """A monomial times words, in the symbols that ``index`` has given."""
        return self._term(monomial, [self._element(Element({(UNIT, words): ONE}))[0]])

    def _guards(self, box: Box) -> list[str]:
        guards = []
        for slot, (level, whole) in enumerate(zip(box.levels, self._domain.levels, strict=False)):
            variable = Form.variable(slot)
            if level.pinned:
                guards.append(f"kronecker_delta({self._form(variable)}, {self._form(level.last)})")
                continue
            if level.first != whole.first:
                guards.append(f"unit_step({self._form(variable - level.first)})")
            if level.last is not None and level.last != whole.last:
                guards.append(f"unit_step({self._form(level.last - variable)})")
        return guards

    def _form(self, form: Form | None) -> str:
        return "oo" if form is None else self._polynomial(form.polynomial)

    def _polynomial(self, polynomial: Polynomial) -> str:
        names = {
            slot: _operand(str(self.writer.polynomial(GENERATORS[slot], self._variables)))
            for slot in slots_of(polynomial)
        }
        return polynomial_text(polynomial, names)

    def _powers(self, powers: Mapping[Factor, int]) -> list[tuple[str, int]]:
        return sorted((_operand(self._polynomial(f.polynomial)), e) for f, e in powers.items())

    def _element(self, element: Element) -> tuple[str, int]:
        return _operand(str(self.writer.write(element, self._variables))), 1

    def _coefficient(self, pile: Pile, words: Words) -> str:
        pile.cancel()
        numerator = _operand(self._polynomial(pile.numerator)), 1
        sums = self._element(Element({(UNIT, words): ONE}))
        return _quotient([numerator, *self._powers(pile.powers), sums])

    def _term(self, monomial: Monomial, coefficients: Sequence[str]) -> str:
        """Pochhammer symbols become Gamma functions: the customary forms hold on less."""
        rest, gammas = Term(ONE, monomial), []
        for atom, exponent in monomial.powers.items():
            if isinstance(atom, Rising):
                argument = atom.offset + RationalFunction.of_form(atom.length)
                text = self.writer.expanded(argument, self._variables)
                gammas.append((f"gamma({text})", int(exponent)))
                whole = Term(ONE, Monomial.of({atom: 1})) * gamma_value(atom.offset)
                rest /= whole ** int(exponent)
        total = " + ".join(sorted(coefficients))
        front = f"({total})" if coefficients[1:] else total
        return _quotient([(front, 1), self._element(Element.of(rest)), *sorted(gammas)])
