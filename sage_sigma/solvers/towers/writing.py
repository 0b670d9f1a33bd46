"""From the elements of a level to Sage's symbolic ring."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping
from contextlib import suppress

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...arithmetic.factors import Factor
from ...arithmetic.linear_forms import Form, NeedsResidues
from ...arithmetic.polynomials import ONE_POLYNOMIAL, Polynomial, coefficients_in
from ...arithmetic.rational_functions import ZERO, RationalFunction, common_denominator
from ...errors import PoleError
from ...karr.fields import as_element, order_at_zero
from ...karr.pairs import ONE_PAIR, Pair
from ...karr.reduction import partial_fractions
from ...notation.construction import add_all, multiply_all
from ...notation.functions import Product, Sum
from ...qseries.evaluator import in_terms
from ...rings.elements import Element
from ...rings.products import multiply_all as multiply_fractions
from ...translation.q_writer import TermWriter
from ...translation.writer import Variables
from .images import chart_of, to_words, tree_of
from .level import Level


def _depth(level: Level, slot: int) -> int:
    """The nesting depth of the quantifiers that are written here for a generator."""
    meaning = level.meanings.get(slot)
    if meaning is None or meaning.element is not None or meaning.power is not None:
        return 0
    return 1 + max((_depth(level, s) for s in level.tower.generators[slot].inputs), default=0)


def _monomial(exponents: Mapping[int, int]) -> RationalFunction:
    return multiply_fractions(RationalFunction.variable(slot) ** e for slot, e in exponents.items())


class Scribe:
    """Writes elements of a level and of the outer ones, with an expression for each variable."""

    def __init__(self, level: Level, variables: Variables) -> None:
        self._level, self._variables = level, variables
        self._writer = level.setting.workspace.writer

    def write(self, element: Pair) -> Expression:
        """The result has a pole only where the component of that parity has one."""
        if element.is_plain:
            return self.fraction(element.even)
        even, odd = element.even.denominator, element.odd.denominator
        shared = {f: min(e, odd[f]) for f, e in even.items() if f in odd}
        below = element.map(lambda f: RationalFunction(f.expanded_denominator()))
        below /= Pair.of(RationalFunction.of_factors(shared))
        if below.is_plain:
            return self._signed(element)
        return self._signed(element * below) / self._signed(below)

    def _signed(self, element: Pair) -> Expression:
        plain, alternating = map(self.fraction, element.parts())
        return plain + SR(-1) ** self._variables[self._level.slot] * alternating

    def _generators(self, slots: frozenset[int]) -> list[int]:
        """Those among the slots that are neither symbols nor integer variables, the last first."""
        levels = list(self._level.chain())
        ordered = [s for level in levels for s in (*reversed(level.meanings), level.sign_slot)]
        return [s for s in ordered if s is not None and s in slots and s > self._level.slot]

    def _is_sum(self, slot: int) -> bool:
        owner = self._level.owner(slot)
        generator = None if owner is None else owner.tower.generators.get(slot)
        return generator is not None and generator.alpha == ONE_PAIR

    def _is_in_words(self, slot: int) -> bool:
        meaning = self._level.meaning(slot)
        return meaning is not None and meaning.element is not None

    def fraction(self, fraction: RationalFunction) -> Expression:
        """Collected by the sums and products in which it is polynomial; the rest is factored."""
        if not fraction:
            return SR(0)
        if (whole := self._with_sums(fraction)) is not None:
            return whole
        if (whole := self._in_terms(fraction)) is not None:
            return whole
        inverted = {s for f in fraction.denominator if len(f.polynomial) > 1 for s in f.slots}
        for slot in sorted(self._generators(fraction.slots - inverted), key=self._is_in_words):
            lowest, t = order_at_zero(fraction, slot), RationalFunction.variable(slot)
            if (
                self._is_sum(slot)
                and self._level.setting.ring.bases
                and fraction.degree(slot) == lowest
            ):
                return self._generator(slot) ** lowest * self.fraction(fraction * t**-lowest)
            if self._level.power(slot) is None and fraction.degree(slot) > lowest:
                parts = enumerate((fraction * t**-lowest).coefficients(slot), lowest)
                return add_all([self.fraction(c * t**i) for i, c in parts if c])
        if parts_by_pole := self._by_poles(fraction):
            return add_all([self.fraction(part) for part in parts_by_pole])
        return self._factored(fraction)

    def _in_terms(self, fraction: RationalFunction) -> Expression | None:
        """A sum of q-hypergeometric terms, in q-Pochhammer symbols."""
        level, generators = self._level, self._generators(fraction.slots)
        ring, words = level.setting.ring, level.setting.workspace.evaluator
        is_plain = not ring.bases and all(map(self._is_in_words, generators))
        if is_plain or any(map(self._is_sum, generators)):
            return None
        chart = chart_of(*map(Form.variable, range(level.slot + 1)))
        with suppress(NeedsResidues, PoleError):
            if germ := in_terms(ring, words, tree_of(level, Pair.of(fraction)), chart):
                return TermWriter(self._writer, ring, self._variables).write(germ.element)
        return None

    def _by_poles(self, fraction: RationalFunction) -> list[RationalFunction]:
        """The partial fractions in the top generator, if they are much shorter and add no pole."""
        level = self._level.tower.plain.holding(fraction.slots)
        if level.height < 2 or sum(map(level.moves, fraction.denominator)) < 2:
            return []
        parts = [term for _, term in partial_fractions(level, fraction)]
        parts.append(fraction - RationalFunction.sum(parts))
        new_poles = common_denominator(parts).keys() - fraction.denominator.keys()
        is_shorter = 2 * sum(len(str(p.numerator)) for p in parts) < len(str(fraction.numerator))
        return parts if is_shorter and not new_poles else []

    def _factored(self, fraction: RationalFunction) -> Expression:
        coefficient, factors = fraction.factored()
        exponents, written = Counter[int](), []
        for factor, exponent in factors.items():
            if not (generators := self._generators(factor.slots)):
                coefficient *= as_element(factor) ** exponent
            elif len(factor.polynomial) == 1:
                exponents[generators[0]] += exponent
            else:
                common = self._least_term(factor, generators)
                exponents.update({slot: e * exponent for slot, e in common.items()})
                rest = as_element(factor) / _monomial(common)
                whole = self._with_sums(rest)
                written.append((self.expanded(rest) if whole is None else whole) ** exponent)
        return multiply_all([self._term(coefficient, exponents), *written])

    def _least_term(self, factor: Factor, generators: list[int]) -> dict[int, int]:
        """Hypergeometric terms to divide by, so that ``binomial(2*n, n) + 1`` stays as it is."""
        slots = [s for s in generators if self._term_of(s) is not None and not self._level.power(s)]
        terms = factor.polynomial.monoms()
        least = min(terms, key=lambda exponents: sum(exponents[slot] for slot in generators))
        return {slot: int(least[slot]) for slot in slots}

    def _term_of(self, slot: int) -> Element | None:
        """A product as a term of the ring of words, unless it is the power of a symbol."""
        meaning = self._level.meaning(slot)
        if meaning is None or meaning.element is None or meaning.element.as_term() is None:
            return None
        return None if meaning.power and meaning.power.base.slots else meaning.element

    def _with_sums(self, fraction: RationalFunction) -> Expression | None:
        """A polynomial in sums of the ring of words, in the basis that its answers have."""
        image = to_words(self._level, Pair.of(fraction))
        if image is None or not any(words for _, words in image.terms):
            return None
        return self._writer.write(image, self._variables)

    def expanded(self, fraction: RationalFunction) -> Expression:
        """A Laurent polynomial in the generators, term by term."""
        slots = self._generators(fraction.slots)
        lowest = {slot: order_at_zero(fraction, slot) for slot in slots}
        fraction /= _monomial(lowest)
        terms: list[tuple[Polynomial, dict[int, int]]] = [(fraction.numerator, {})]
        for slot in slots:
            terms = [
                (coefficient, {**exponents, slot: exponent})
                for part, exponents in terms
                for exponent, coefficient in enumerate(coefficients_in(part, slot), lowest[slot])
                if not coefficient.is_zero()
            ]
        scale = RationalFunction(ONE_POLYNOMIAL, fraction.denominator)
        return add_all([self._term(RationalFunction(c) * scale, e) for c, e in terms])

    def _term(self, coefficient: RationalFunction, exponents: Mapping[int, int]) -> Expression:
        """Powers of one base are merged, and so are hypergeometric terms."""
        powers: dict[RationalFunction, RationalFunction] = defaultdict(lambda: ZERO)
        term, written = Element.of(1), []
        for slot, exponent in ((s, e) for s, e in exponents.items() if e):
            if (element := self._term_of(slot)) is not None:
                term *= element**exponent
            elif power := self._level.power(slot):
                powers[power.base] += power.exponent * exponent
            else:
                written.append(self._generator(slot) ** exponent)
        for base, total in powers.items():
            if len(base.numerator) == 1 and base.slots:
                extra = order_at_zero(coefficient, min(base.slots))
                coefficient, total = coefficient * base**-extra, total + extra
            written.append(
                self._writer.fraction(base, {}) ** self._writer.expanded(total, self._variables)
            )
        return multiply_all([self._writer.write(term * coefficient, self._variables), *written])

    def _generator(self, slot: int) -> Expression:
        level = self._level.owner(slot)
        assert level is not None
        upper = self._variables[level.slot]
        if slot == level.sign_slot:
            return SR(-1) ** upper
        if (element := level.meanings[slot].element) is not None:
            return self._writer.write(element, self._variables)
        _, alpha, beta, start, _ = level.tower.generators[slot]
        index = self._writer.index(_depth(level, slot), "j")
        inside = Scribe(level, {**self._variables, level.slot: index})
        if alpha == ONE_PAIR:
            return Sum(inside.write(level.tower.shift(beta, -1)), index, start + 1, upper)
        body = level.tower.shift(alpha, -1)
        is_laurent = body.is_plain and all(len(f.polynomial) == 1 for f in body.even.denominator)
        factor = inside.expanded(body.even) if is_laurent else inside.write(body)
        return Product(factor, index, start + 1, upper)


def variables_of(level: Level) -> Variables:
    """The parameters; the variable of a level beyond them gets a name of its own."""
    workspace = level.setting.workspace
    spare = {v.slot: workspace.writer.index(v.slot, "k") for v in level.chain()}
    return {**spare, **workspace.variables_of(level.setting.cell)}


def write(level: Level, element: Pair) -> Expression:
    variables = variables_of(level)
    written = Scribe(level, variables).write(element)
    return level.setting.workspace.writer.real_form(written, variables)
