"""q-hypergeometric terms as expressions in few q-Pochhammer symbols and q-binomials."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import combinations, permutations

from sage.symbolic.expression import Expression

from ..arithmetic.factors import Factor
from ..arithmetic.linear_forms import Form
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..karr.fields import as_element
from ..notation.construction import add_all, multiply_all
from ..notation.functions import Product
from ..notation.vocabulary import CONSTANTS, call_named
from ..qseries.powers import Powers, by_exponent
from ..qseries.symbols import QSymbol, endless_symbols, in_symbols
from ..qseries.terms import QProduct, Quadratic, is_endless
from ..rings.elements import Element
from ..rings.monomials import Monomial
from ..rings.products import Term
from .writer import Variables, Writer

Signed = tuple[QSymbol, int]  # a symbol in the numerator or the denominator


class TermWriter:
    """Writes elements with q-terms, with an expression for each index slot."""

    def __init__(self, writer: Writer, ring: Powers, variables: Variables) -> None:
        self.writer, self.ring, self.variables = writer, ring, variables

    def write(self, element: Element) -> Expression:
        return add_all([_TermLayout(self, term).written() for term, _ in element])

    def form(self, form: Form) -> Expression:
        return self.writer.form(form, self.variables)

    def power(self, base: RationalFunction, exponent: RationalFunction) -> Expression:
        return self.writer.fraction(base, {}) ** self.writer.expanded(exponent, self.variables)

    def polynomial(self, polynomial: RationalFunction) -> Expression:
        """Term by term, with one power of each base in a term."""
        present = self.ring.names.keys() & polynomial.slots
        if not present:
            return self.writer.expanded(polynomial, self.variables)
        base = self.ring.names[min(present)].base
        scale = RationalFunction(ONE.numerator, polynomial.denominator)
        return add_all(
            [
                self.power(base, RationalFunction.of_form(form))
                * self.polynomial(RationalFunction(part) * scale)
                for form, part in by_exponent(self.ring, polynomial.numerator, base).items()
            ]
        )

    def start(self, symbol: QSymbol, place: Form) -> Expression:
        exponent = RationalFunction.of_form(place * symbol.step)
        return self.writer.fraction(symbol.scale, {}) * self.power(symbol.base, exponent)

    def nome(self, symbol: QSymbol) -> Expression:
        return self.writer.fraction(symbol.base**symbol.step, {})

    def product(self, factor: RationalFunction, length: Expression) -> Expression:
        index = self.writer.index(0, "j")
        body = TermWriter(self.writer, self.ring, {0: index}).polynomial(factor)
        return Product(body, index, 1, length)


def _signed(symbols: Counter[QSymbol]) -> list[Signed]:
    return [(s, 1 if e > 0 else -1) for s, e in symbols.items() for _ in range(abs(e))]


def _weight(factors: dict[Factor, int]) -> int:
    return sum(abs(e) * len(f.polynomial) for f, e in factors.items() if len(f.polynomial) > 1)


def _variables_in(form: Form) -> int:
    return sum(map(bool, form.slopes))


class _TermLayout:
    """One term, whose symbols take up as many factors of its coefficient as they can."""

    def __init__(self, pen: TermWriter, term: Term) -> None:
        self._pen, self._ring = pen, pen.ring
        finite, rest = in_symbols(pen.ring, term.monomial)
        endless, left = endless_symbols(pen.ring, rest.monomial)
        self._finite, self._endless, self._monomial = (
            _signed(finite),
            _signed(endless),
            left.monomial,
        )
        self._unit, factors = (term.coefficient * rest.coefficient * left.coefficient).factored()
        self._factors = Counter(factors)

    def _multiply(self, factor: RationalFunction, exponent: int) -> None:
        unit, factors = factor.factored()
        self._unit *= unit**exponent
        self._factors.update({f: e * exponent for f, e in factors.items()})

    def _move(self, entry: Signed, end: str, step: int) -> Signed:
        """The symbol with one end moved by a step; the coefficient makes up for it."""
        symbol, sign = entry
        if end == "last":
            place, moved = symbol.last + max(step, 0), symbol._replace(last=symbol.last + step)
        else:
            place = Form((), symbol.first + min(step, 0))
            moved, sign = symbol._replace(first=symbol.first + step), -sign
        self._multiply(symbol.factor(self._ring, place), -sign * step)
        return moved, entry[1]

    def _absorb(self, entries: list[Signed], ends: tuple[str, ...]) -> None:
        moves = [(i, end, step) for end in ends for i in range(len(entries)) for step in (1, -1)]
        weight = None
        while weight != (weight := _weight(self._factors)):
            for i, end, step in moves:
                if end == "last" or entries[i][0].scale != ONE:
                    before, entries[i] = _weight(self._factors), self._move(entries[i], end, step)
                    if _weight(self._factors) >= before:
                        entries[i] = self._move(entries[i], end, -step)

    def _with_plain_lengths(self) -> None:
        """Move all starts at once so that the lengths have no constants, if that costs nothing."""
        before = list(self._finite), self._unit, Counter(self._factors)
        for i, (symbol, _) in enumerate(self._finite):
            excess = 0 if symbol.scale == ONE else symbol.last.constant - symbol.first + 1
            for _ in range(abs(excess)):
                self._finite[i] = self._move(self._finite[i], "first", 1 if excess > 0 else -1)
        if _weight(self._factors) > _weight(before[2]):
            self._finite, self._unit, self._factors = before

    def _take_binomial(self) -> Expression | None:
        factorials = [entry for entry in self._finite if entry[0].scale == ONE]
        for top, sign in factorials:
            below = [s for s, e in factorials if e != sign and s[:3] == top[:3]]
            for a, b in (p for p in combinations(below, 2) if p[0].last + p[1].last == top.last):
                for entry in ((top, sign), (a, -sign), (b, -sign)):
                    self._finite.remove(entry)
                bottom = min(a.last, b.last, key=lambda f: (_variables_in(f), f.constant < 0, f))
                lengths = map(self._pen.form, (top.last, bottom))
                return call_named("qbinomial", [*lengths, self._pen.nome(top)]) ** sign
        return None

    def _take_quotient(self) -> Expression | None:
        """Two symbols as one that starts further on, if that has a simpler length."""
        for (a, sign), (b, other) in permutations(self._finite, 2):
            gap, most = a.last - b.last, max(map(_variables_in, (a.last, b.last)))
            if sign != other and a[:4] == b[:4] and gap.sign > 0 and _variables_in(gap) == 1 < most:
                self._finite.remove((a, sign))
                self._finite.remove((b, other))
                return self._pochhammer(a, b.last + 1, self._pen.form(gap)) ** sign
        return None

    def _pochhammer(self, symbol: QSymbol, first: Form, length: Expression) -> Expression:
        pen = self._pen
        return call_named("qpochhammer", [pen.start(symbol, first), pen.nome(symbol), length])

    def _symbols(self) -> Iterator[Expression]:
        self._absorb(self._finite, ("last", "first"))
        self._with_plain_lengths()
        self._absorb(self._endless, ("first",))
        while (found := self._take_binomial()) is not None:
            yield found
        while (found := self._take_quotient()) is not None:
            yield found
        for entry in self._finite:
            while entry[1] < 0 and entry[0].scale == ONE and entry[0].last.constant < 0:
                entry = self._move(entry, "last", 1)  # a zero of the term is not to become a pole
            symbol, sign = entry
            length = self._pen.form(symbol.last - symbol.first + 1)
            yield self._pochhammer(symbol, Form((), symbol.first), length) ** sign
        for symbol, sign in self._endless:
            yield self._pochhammer(symbol, Form((), symbol.first), CONSTANTS["oo"]) ** sign

    def _sums(self) -> Iterator[Expression]:
        """The factors of several terms that hold powers."""
        for factor, exponent in list(self._factors.items()):
            if exponent and len(factor.polynomial) > 1 and self._ring.names.keys() & factor.slots:
                polynomial = as_element(factor)
                self._multiply(polynomial, -exponent)
                yield self._pen.polynomial(polynomial) ** exponent

    def written(self) -> Expression:
        pen, parts, others = self._pen, [*self._symbols(), *self._sums()], {}
        exponents: dict[RationalFunction, RationalFunction] = defaultdict(lambda: ZERO)
        for atom, exponent in self._monomial.powers.items():
            if isinstance(atom, Quadratic):
                exponents[atom.base] += atom.exponent * exponent
            elif isinstance(atom, QProduct):
                parts.append(pen.product(atom.polynomial, pen.form(atom.length)) ** exponent)
            elif is_endless(atom):
                parts.append(pen.product(atom.arguments[1], CONSTANTS["oo"]) ** exponent)  # type: ignore[union-attr]
            else:
                others[atom] = exponent
        for factor in [f for f, e in self._factors.items() if e and len(f.polynomial) == 1]:
            if name := self._ring.names.get(min(factor.slots)):
                x = RationalFunction.variable(name.slot)
                exponents[name.base] += x * self._factors.pop(factor)
        for factor in [f for f in self._factors if as_element(f) in exponents]:
            exponents[as_element(factor)] += self._factors.pop(factor)
        parts += [pen.power(base, exponent) for base, exponent in exponents.items()]
        coefficient = self._unit * RationalFunction.of_factors({**+self._factors})
        coefficient /= RationalFunction.of_factors({**-self._factors})
        rest = Element.of(Term(coefficient, Monomial.of(others, self._monomial.bases)))
        return multiply_all([pen.writer.write(rest, pen.variables), *parts])
