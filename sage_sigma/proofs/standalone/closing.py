"""Lemmas that give master sums as S-sums, each by induction with its recurrence."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import Any

from ...checker import (
    ONE,
    Cell,
    Monomial,
    Range,
    Ratio,
    Value,
    Word,
    add,
    atoms,
    minus,
    negated,
    parse,
    plus,
    require,
    scalar,
)
from .charts import Chart, located, moved
from .masters import FAR, Lemma, Masters
from .printing import joined
from .relations import Node, Relations
from .remainders import LONGEST_CHAIN, Partial, Remainders, by_factorials, number_and_shape

Letters = tuple[tuple[int, str], ...]


def _split(monomial: Monomial) -> tuple[Monomial, Letters]:
    for factor in monomial:
        if isinstance(factor[0], Word):
            return monomial - {factor}, factor[0].letters
    return monomial, ()


class Closing:
    """Closed forms are in the first integer variable, and each term has at most one ``Word``."""

    def __init__(self, search: Relations) -> None:
        self.search, self.printer, self.masters = search, search.printer, Masters(search)
        self.name, self.n = search.names[0], search.unit(0)
        self.chart, self.far = Chart(1, frozenset([self.n])), self._cell(FAR)
        self.remainders = Remainders(search, 0, self.far, self._below, lambda _: 1)
        self.fractions = self.remainders.fractions
        self.lemmas: dict[Range, Lemma] = {}
        self.names: dict[Letters, str] = {}
        self.chain = 0

    def _cell(self, start: int, is_point: bool = False) -> Cell:
        form = plus(self.n, -start)
        return self.masters.space(1).where(form, *[minus(form)] * is_point)[0]

    def proof(self, value: Value, cell: Cell) -> Node:
        """The steps that leave only S-sums, which the checker compares."""
        search = self.search
        steps, value = self.masters.by_masters(value, cell)
        uses = self._uses(value, cell)
        value = search.replace(value, dict(search.use(x, cell) for x in uses), cell)
        require(search.vanishes(value, cell), "two values are not recognised as equal")
        return {"steps": steps + [{"use": uses}] * bool(uses)}

    def _masters_in(self, value: Value) -> list[Range]:
        return sorted(atom for atom in atoms([value], Range) if not self.search.word(atom))

    def _uses(self, value: Value, cell: Cell) -> list[Node]:
        places = [located(atom, cell) for atom in self._masters_in(value)]
        require(all(chart.size == 1 for chart, _, _ in places), "a sum has several parameters")
        return [
            {"fact": self.lemma(x).number, "at": [self.printer.form(n)]} for _, x, [n] in places
        ]

    def _below(self, word: Word) -> Value:
        return self.search.lifted(word._replace(last=plus(word.last, -1)), word.last)

    def _in_words(self, value: Value) -> Value:
        search, images = self.search, {}
        for atom in atoms([value], Range):
            require(atom.last[:-1] == self.n[:-1], "a sum is no sequence in its bound")
            word = search.word(atom)
            images[atom] = search.lifted(word, self.n) if word else self.lemma(atom).value
        return search.multiplied_out(search.replace(value, images, self.far), self.n)

    def _product(self, quotient: Ratio) -> Value:
        """A term with this quotient at ``n`` and at ``n - 1``."""
        search, k, factors = self.search, self.fractions.k, []
        for poly, sign in ((quotient.num, 1), (quotient.den, -1)):
            for root, count in self.fractions.roots(poly):
                gamma = search.gamma(Ratio(k - root + 1), sign, self.far)
                factors.append(search.raised(gamma, count))
                quotient *= Ratio(k - root) ** (-sign * count)
        power = search.term_power(ONE, quotient, Ratio(k), self.far)
        return by_factorials(search, search.product([power, *factors]))

    def _summed(self, value: Value) -> Value:
        """A sequence with this backward difference."""
        search = self.search
        differences, remainder = self.remainders.reduced(value)
        terms = [{x.monomial: x.ahead for x in differences}]
        for monomial, parts in remainder.items():
            plain, letters = _split(monomial)
            for part, c in parts.items():
                weight, factor = search.remembered(("weight", plain), partial(self._weight, plain))
                is_letter = part == Partial(search.constant(0), 0, part.order)
                require(is_letter, "a closed form needs more than S-sums")
                word = Word((search.letter(part.order, weight), *letters), self.n)
                terms.append({m | {(word, 1)}: c * x for m, x in factor.items()})
        return add(*terms)

    def _weight(self, plain: Monomial) -> tuple[Ratio, Value]:
        """The monomial as ``weight^n`` times a constant."""
        search, weight = self.search, self.remainders.quotient(plain)
        require(weight.slots().isdisjoint(search.moving), "a closed form needs more than S-sums")
        power = search.term_power(ONE, weight, -search.linear(self.n), self.far)
        return weight, search.multiply({plain: search.one}, power)

    def _word_at(self, letters: Letters, n: int) -> Ratio:
        search = self.search
        if not letters or not n:
            return search.constant(int(not letters))

        def work() -> Ratio:
            term = search.weights[letters[0][1]] ** n * search.constant(n) ** -letters[0][0]
            return self._word_at(letters, n - 1) + term * self._word_at(letters[1:], n)

        return search.remembered(("word at", letters, n), work)  # type: ignore[no-any-return]

    def _groups(self, value: Value) -> dict[tuple[Monomial, Ratio], list[tuple[Ratio, Letters]]]:
        """Combinations of words with numbers, by the term that they are multiplied with."""
        groups: dict[Any, list[Any]] = defaultdict(list)
        for monomial, c in value.items():
            (plain, letters), (number, shape) = _split(monomial), number_and_shape(c)
            groups[plain, shape].append((number, letters))
        return groups

    def _at(self, value: Value, n: int) -> Value:
        search, cell, terms = self.search, self._cell(n, True), []
        for (plain, shape), words in self._groups(value).items():
            factor = search.value(parse(self.printer.value({plain: shape})), cell.scope, cell)
            inner = add(*(scalar(c * self._word_at(letters, n)) for c, letters in words))
            terms.append(search.multiply(factor, inner))
        return add(*terms)

    def _word_text(self, letters: Letters) -> str:
        if letters not in self.names:
            orders = "".join(f"{order}," for order, _ in letters)
            weights = "".join(f"{self.printer.ratio(self.search.weights[x])}," for _, x in letters)
            text = f"S(({orders}), ({weights}), {self.name})"
            self.names[letters] = self.search.library.abbreviation("W", self.name, text)
        return f"{self.names[letters]}({self.name})"

    def _text(self, value: Value) -> str:
        terms = []
        for (plain, shape), words in self._groups(value).items():
            inner = (f"{c.num}*{self._word_text(x)}" if x else str(c.num) for c, x in words)
            terms.append(f"{self.printer.value({plain: shape})}*({' + '.join(sorted(inner))})")
        return joined(sorted(terms))

    def _last_pole(self, ratios: list[Ratio]) -> int:
        dens = {str(c.den): c.den for c in ratios}.values()
        roots = (Ratio(root).number() for den in dens for root, _ in self.fractions.roots(den))
        return max((int(x) for x in roots if x is not None and x.denominator == 1), default=-1)

    def lemma(self, master: Range) -> Lemma:
        if master not in self.lemmas:
            require(self.chain < LONGEST_CHAIN, "a sum has no recurrence of first order")
            self.chain += 1
            try:
                self.lemmas[master] = self._solved(master)
            finally:
                self.chain -= 1
        return self.lemmas[master]

    def _solved(self, master: Range) -> Lemma:
        """From ``M(n - 1) = factor*M(n) + others``, by variation of the constant."""
        search, rule = self.search, self.masters.lemma(self.chart, moved(master, 0, -1))
        others = dict(rule.value)
        require(frozenset([(master, 1)]) in others, "a sum has no recurrence of first order")
        weight = -(others.pop(frozenset([(master, 1)])) ** -1)
        needed = [rule, *map(self.lemma, self._masters_in(others))]
        product = self._product(-weight)
        scale = search.multiply(scalar(weight), reciprocal := search.inverse(product, self.far))
        value = self._summed(self._in_words(search.multiply(scale, others)))
        value = search.multiply(product, value)
        pole = self._last_pole([*value.values(), *product.values(), *reciprocal.values(), weight])
        start = max(pole + 1, *(-form[-1] - 1 for x in needed for form in x.cell.forms))
        left, point = self.masters.show(master), self._cell(start, True)
        gap = add(search.value(parse(left), point.scope, point), negated(self._at(value, start)))
        value = add(value, search.product([gap, self._at(reciprocal, start), product]))
        proof = self._induction(start, weight, rule, others)
        return self.masters.stated(left, self._text(value), value, self._cell(start), proof)

    def _induction(self, start: int, weight: Ratio, rule: Lemma, others: Value) -> Node:
        uses = [[{"fact": rule.number, "at": [self.name]}], self._uses(others, self.far)]
        steps = [
            {"earlier": 1, "times": self.printer.ratio(weight)},
            *({"use": x} for x in uses if x),
        ]
        later = self.printer.form(plus(self.n, -start - 1))
        cases = {"split": later, "then": {"steps": steps}, "else": {"steps": []}}
        return {"induction": self.name, "direction": 1, "proof": cases}
