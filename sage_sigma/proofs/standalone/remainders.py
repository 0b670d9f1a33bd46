"""
Reduction modulo differences, in a space of monomials on which the shift is triangular.

A monomial is a hypergeometric term times sums that move with the index. Its coefficient is split
into partial fractions, and each pole is moved to the one place that stands for all its shifts.
Fractions that cannot be moved or removed are the remainder. It need not be the least possible:
a needless one costs time, and no step rests on its being needed.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from math import floor, prod
from typing import Any, NamedTuple

from ...checker import (
    Cell,
    Evaluator,
    Gamma,
    Monomial,
    Poly,
    Range,
    Ratio,
    Value,
    Word,
    add,
    atoms,
    fraction,
    negated,
    parse,
    require,
    slots_of,
    total,
)
from .equations import Vector, scaled
from .printing import ValuePrinter

Fractions = Vector  # coefficients, by their ``Partial``

LONGEST_CHAIN = 60  # of sums whose recurrences lead from one to the next


class Partial(NamedTuple):
    """``(k - root - shift)^-order`` for the index ``k``, or ``k^order`` without a root."""

    root: Ratio | None
    shift: int
    order: int

    def size(self) -> tuple[bool, int, int]:
        return self.root is not None, abs(self.shift), self.order


class Difference(NamedTuple):
    """
    ``G(k)`` is ``factor`` times the monomial, with each sum that grows with ``k`` taken at
    ``k - 1``. So both ``G(k)`` and ``G(k + 1)`` need only the rule for one step down.
    """

    monomial: Monomial
    factor: Ratio
    ahead: Ratio  # the factor in G(k + 1), if the hypergeometric term is left at k


def is_sum(atom: Any) -> bool:
    return isinstance(atom, Range | Word)


def by_factorials(algebra: Evaluator, value: Value) -> Value:
    """Of the Gamma functions that differ by whole steps, always the same one is taken."""
    keep = [x._replace(offset=x.offset % 1 or 1) for x in atoms([value], Gamma)]
    return algebra.collect([value], keep)[0] if keep else value


def number_and_shape(c: Ratio) -> tuple[Ratio, Ratio]:
    lead = c.num.leading_coefficient()
    one = c.den**0
    return Ratio(one * lead, one, True), Ratio(c.num / lead, c.den, True)


class PartialFractions:
    """Rational functions of the variable in ``slot`` whose poles are polynomials in the others."""

    def __init__(self, algebra: Evaluator, slot: int) -> None:
        self.algebra, self.slot, self.k = algebra, slot, algebra.gens[slot]

    def at(self, c: Ratio, point: Poly) -> Ratio:
        images = [point if i == self.slot else x for i, x in enumerate(self.algebra.gens)]
        return Ratio(c.num.compose(*images), c.den.compose(*images))

    def roots(self, poly: Poly) -> Iterator[tuple[Poly, int]]:
        for factor, count in self.algebra.factors(poly):
            if self.slot in slots_of(factor):
                slope = factor.derivative(self.slot)
                require(slope.is_constant(), "a denominator is not linear")
                yield self.k - factor / slope, int(count)

    def ratio(self, part: Partial) -> Ratio:
        if part.root is None:
            return Ratio(self.k**part.order)
        return Ratio(self.k - part.root.num - part.shift) ** -part.order

    def of(self, c: Ratio) -> Fractions:
        parts: Fractions = {}
        for root, count in self.roots(c.den):
            shift = floor(fraction(root[self.algebra.flat]))
            for order in range(count, 0, -1):
                pole = self.ratio(part := Partial(Ratio(root - shift), shift, order))
                if lead := self.at(c * pole**-1, root):
                    parts[part], c = lead, c - lead * pole
        rest = c.num
        for degree in range(rest.degrees()[self.slot] + 1):
            rest, lead = divmod(rest, self.k)
            if lead:
                parts[Partial(None, 0, degree)] = Ratio(lead, c.den)
        return parts


class TermReduction:
    """Writes ``c`` as ``quotient*g(k + 1) - g(k)`` plus a remainder."""

    def __init__(self, fractions: PartialFractions, quotient: Ratio) -> None:
        self.fractions, self.above = fractions, Ratio(quotient.num)
        self.below = fractions.at(Ratio(quotient.den), fractions.k - 1)
        self.relations: dict[Partial, Fractions] = {}
        self.known: dict[Ratio, tuple[Ratio, Fractions]] = {}

    def _difference(self, part: Partial) -> Fractions:
        if part not in self.relations:
            fractions = self.fractions
            g = fractions.ratio(part)
            change = self.above * fractions.at(g, fractions.k + 1) - self.below * g
            self.relations[part] = fractions.of(change)
        return self.relations[part]

    def _candidates(self, part: Partial) -> Iterator[Partial]:
        if part.root is None:
            yield from (part._replace(order=i) for i in range(part.order + 1, -1, -1))
        else:
            shifts = [part.shift + (part.shift < 0)] if part.shift else [0, 1]
            yield from (Partial(part.root, x, part.order + i) for i in range(3) for x in shifts)

    def _reduced(self, c: Ratio) -> tuple[Ratio, Fractions]:
        algebra = self.fractions.algebra
        todo, terms, remainder = self.fractions.of(c), [algebra.constant(0)], {}
        while todo:
            algebra.tick()
            part = max(todo, key=Partial.size)
            for g in self._candidates(part):
                relation = self._difference(g)
                if part in relation and max(map(Partial.size, relation)) == part.size():
                    weight = todo[part] * relation[part] ** -1
                    terms.append(weight * self.fractions.ratio(g))
                    todo = add(todo, scaled(relation, -weight))
                    break
            else:
                remainder[part] = todo.pop(part)
        return total(terms) * self.below, remainder

    def reduced(self, c: Ratio) -> tuple[Ratio, Fractions]:
        number, shape = number_and_shape(c)
        if shape not in self.known:
            self.known[shape] = self._reduced(shape)
        g, remainder = self.known[shape]
        return g and g * number, scaled(remainder, number)


class Remainders:
    """
    For the index in ``slot``. The ``slope`` of a sum is 1 or -1 if it grows or shrinks with the
    index, and else 0. ``below`` gives it one step down, as a multiple of itself plus lesser terms.
    """

    def __init__(
        self,
        algebra: Evaluator,
        slot: int,
        cell: Cell,
        below: Callable[[Any], Value],
        slope: Callable[[Any], int],
    ) -> None:
        self.algebra, self.slot, self.cell = algebra, slot, cell
        self.below, self.slope = cache(below), slope
        self.heights: dict[Range, int] = {}
        self.chain = 0
        self.fractions = PartialFractions(algebra, slot)
        self.quotients: dict[Monomial, Ratio] = {}
        self.terms: dict[Monomial, tuple[TermReduction, Ratio]] = {}
        self.reductions: dict[Ratio, TermReduction] = {}

    def quotient(self, monomial: Monomial) -> Ratio:
        """That of the factors which are no sums, at ``k + 1`` and at ``k``."""
        plain = frozenset(factor for factor in monomial if not is_sum(factor[0]))
        if plain not in self.quotients:
            algebra, name = self.algebra, self.algebra.names[self.slot]
            text = f"At({ValuePrinter(algebra).value({plain: algebra.one})}, {name}, {name} + 1)"
            ahead = by_factorials(algebra, algebra.value(parse(text), self.cell.scope, self.cell))
            require(ahead.keys() == {plain}, "a factor is not hypergeometric")
            self.quotients[plain] = ahead[plain]
        return self.quotients[plain]

    def _moving(self, monomial: Monomial, slope: int) -> Monomial:
        return frozenset(x for x in monomial if is_sum(x[0]) and self.slope(x[0]) == slope)

    def _height(self, monomial: Monomial) -> int:
        """It is greater than that of all lesser terms."""
        return sum(self._own_height(a) * e for a, e in monomial if is_sum(a) and self.slope(a))

    def _own_height(self, atom: Any) -> int:
        if isinstance(atom, Word):
            return len(atom.letters)
        if atom not in self.heights:
            lesser = self.below(atom).keys() - {frozenset([(atom, 1)])}
            is_plain = len(lesser) < len(self.below(atom)) and self.chain < LONGEST_CHAIN
            require(is_plain, "a sum has no recurrence of first order")
            self.chain += 1
            try:
                self.heights[atom] = 1 + max(map(self._height, lesser), default=0)
            finally:
                self.chain -= 1
        return self.heights[atom]

    def _term(self, monomial: Monomial) -> tuple[TermReduction, Ratio]:
        """The reduction for its leading terms, and what turns the ``g`` of that into a factor."""
        key = frozenset(factor for factor in monomial if not isinstance(factor[0], Word))
        if key not in self.terms:
            one, fractions = self.algebra.one, self.fractions
            here, ahead = (
                prod((self.below(a)[frozenset([(a, 1)])] ** e for a, e in factors), start=one)
                for factors in (self._moving(key, 1), self._moving(key, -1))
            )
            quotient = self.quotient(key) * ahead * fractions.at(here, fractions.k + 1) ** -1
            if quotient not in self.reductions:
                self.reductions[quotient] = TermReduction(fractions, quotient)
            self.terms[key] = self.reductions[quotient], here**-1
        return self.terms[key]

    def _lowered(self, monomial: Monomial, c: Ratio, slope: int) -> Value:
        """The lesser terms that arise when the sums with this slope go one step down."""
        moving, algebra = self._moving(monomial, slope), self.algebra
        factors = (algebra.raised(self.below(atom), count) for atom, count in moving)
        value = algebra.product([{monomial - moving: c}, *factors])
        return {other: x for other, x in value.items() if other != monomial}

    def reduced(self, value: Value) -> tuple[list[Difference], dict[Monomial, Fractions]]:
        """The value is ``G(k + 1) - G(k)`` for the total of these, plus the remainder."""
        waiting: dict[int, list[Value]] = defaultdict(list)

        def put(terms: Value) -> None:
            for monomial, c in terms.items():
                waiting[self._height(monomial)].append({monomial: c})

        put(value)
        differences, remainder = [], {}
        while waiting:
            for monomial, c in add(*waiting.pop(max(waiting))).items():
                self.algebra.tick()
                reduction, scale = self._term(monomial)
                g, remainder[monomial] = reduction.reduced(c)
                if g:
                    g *= scale
                    ahead = self.fractions.at(g, self.fractions.k + 1) * self.quotient(monomial)
                    differences.append(Difference(monomial, g, ahead))
                    put(self._lowered(monomial, g, 1))
                    put(negated(self._lowered(monomial, ahead, -1)))
        return differences, remainder
