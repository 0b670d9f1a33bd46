"""
Lemmas that write sums in one parameter by *master sums*, and give each of those a recurrence.

A master sum runs from 1 to ``n - 1`` over one term of a remainder modulo differences. Inner sums
stay master sums in that term, so their number grows by a small factor with each level.
"""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from typing import Any, NamedTuple

from ...checker import (
    Cell,
    Exhausted,
    Form,
    Gamma,
    Monomial,
    Power,
    Range,
    Ratio,
    Rejected,
    Undecided,
    Undefined,
    Value,
    add,
    atoms,
    difference,
    is_fixed,
    mix,
    negated,
    parse,
    plus,
    require,
)
from .relations import Node, Relations
from .remainders import Difference, Remainders, by_factorials

_FAR = 40  # from the borders, where no case is special
_WIDEST_MARGIN = 10
_LONGEST_CHAIN = 60


class Lemma(NamedTuple):
    """From ``start`` on, a sum is ``value``."""

    number: int
    start: int
    value: Value


def moved(atom: Range, count: int) -> Range:
    """The sum at a parameter that is greater by ``count``."""
    arguments = tuple(x if is_fixed(x) else plus(x, count) for x in atom.arguments)
    return atom._replace(last=plus(atom.last, count), arguments=arguments)


class Masters:
    """For the parameter in ``slot``. The lemmas and abbreviations go to those of ``search``."""

    def __init__(self, search: Relations, slot: int) -> None:
        self.search, self.printer, self.slot = search, search.printer, slot
        self.name, self.n = search.names[slot], search.unit(slot)
        wide, self.k = search.widened(Cell({self.name: self.n}))
        self.index = search.names[self.k.index(1)]
        [self.inside] = wide.where(plus(self.k, -_FAR), plus(mix(self.n, self.k, -1), -_FAR))
        self.remainders = Remainders(search, self.k.index(1), self.inside, self.below, self.height)
        self.by_term: dict[tuple[Monomial, Ratio], Range] = {}
        self.names: dict[Range, str] = {}
        self.lemmas: dict[Range, Lemma] = {}
        self.lowered: dict[Range, Value] = {}
        self.heights: dict[Range, int] = {}
        self.chain: list[Range] = []

    def onwards(self, start: int) -> Cell:
        return Cell({self.name: self.n}).where(plus(self.n, -start))[0]

    def point(self, n: int) -> Cell:
        return self.onwards(n).where(mix(plus(self.search.origin, n), self.n, -1))[0]

    def located(self, atom: Range) -> tuple[Range, Form]:
        """A sum in ``n`` that ends at ``n - 1``, and the argument at which it is the atom."""
        forms = [atom.last, *(x for x in atom.arguments if not is_fixed(x))]
        slopes = {x[:-1] for x in forms}
        is_plain = atom.kind == "Sum" and is_fixed(atom.first) and len(slopes) == 1
        require(is_plain and max(map(abs, *slopes)) == 1, "a sum is no sequence in its bound")
        argument = plus(atom.last, 1)

        def in_n(form: Form) -> Form:
            return form if is_fixed(form) else plus(self.n, form[-1] - argument[-1])

        arguments = tuple(map(in_n, atom.arguments))
        return atom._replace(last=in_n(atom.last), arguments=arguments), argument

    def show(self, atom: Range) -> str:
        if self.search.word(atom):
            return self.printer.s_sum(atom)
        base, argument = self.located(atom)
        if base in self.names:
            return f"{self.names[base]}({self.printer.form(argument)})"
        return self.printer.range(atom)

    def text(self, value: Value) -> str:
        return self.printer.value(value, self.show)

    def normalised(
        self, value: Value, cell: Cell, has_words: bool = True
    ) -> tuple[list[Node], Value]:
        """By master sums and, if asked, S-sums, all at arguments without a constant term."""
        steps: list[Node] = []
        while True:
            uses, images = [], {}
            for atom in sorted(atoms([value], Range)):
                if self.search.word(atom):
                    if has_words and atom.last[-1]:
                        images[atom] = self._nearer(atom, cell)
                elif use := self._use(atom):
                    uses.append(use)
                    images[atom] = self.search.use(use, cell)[1]
            if not images:
                return steps, by_factorials(self.search, value) if has_words else value
            steps += [{"use": uses}] * bool(uses)
            value = self.search.replace(value, images, cell)

    def _nearer(self, atom: Range, cell: Cell) -> Value:
        """This needs no step, since the checker shifts S-sums by itself."""
        search, is_above = self.search, atom.last[-1] > 0
        nearer = moved(atom, -1 if is_above else 1)
        term = search.value(search.summand(atom, max(atom.last, nearer.last)), cell.scope, cell)
        return add(search.over(nearer, cell), term if is_above else negated(term))

    def _use(self, atom: Range) -> Node | None:
        base, argument = self.located(atom)
        offset = argument[-1]
        if base in self.names and not offset:
            return None
        offset = -1 if base in self.names and offset < 0 else offset
        number = self.lemma(moved(base, offset)).number
        return {"fact": number, "at": [self.printer.form(plus(argument, -offset))]}

    def below(self, atom: Range) -> Value:
        if atom not in self.lowered:
            self.height(atom)
            value = self.search.over(moved(atom, -1), self.inside)
            self.lowered[atom] = self.normalised(value, self.inside)[1]
        return self.lowered[atom]

    def recurrence(self, master: Range) -> tuple[Lemma, Ratio, Value]:
        """The lemma for one step down, the factor of the master sum there, and the other terms."""
        lemma = self.lemma(moved(master, -1))
        others = dict(lemma.value)
        require(frozenset([(master, 1)]) in others, "a sum has no recurrence of first order")
        return lemma, others.pop(frozenset([(master, 1)])), others

    def height(self, atom: Range) -> int:
        if word := self.search.word(atom):
            return len(word.letters)
        if (master := self.located(atom)[0]) not in self.heights:
            is_new = master not in self.chain and len(self.chain) < _LONGEST_CHAIN
            require(is_new, "a sum has no recurrence of first order")
            self.chain.append(master)
            try:
                others = self.recurrence(master)[2]
                heights = (
                    sum(self.height(a) * e for a, e in m if isinstance(a, Range)) for m in others
                )
                self.heights[master] = 1 + max(heights, default=0)
            finally:
                self.chain.pop()
        return self.heights[master]

    def _moves(self, atom: Any) -> bool:
        slot = self.k.index(1)
        if isinstance(atom, Gamma):
            return slot in atom.rest.slots()
        if isinstance(atom, Power):
            return bool(atom.degrees[slot])
        return isinstance(atom, Range) and bool(atom.last[slot])

    def _master(self, monomial: Monomial, c: Ratio) -> tuple[Range, Value]:
        """The master sum for a term, and the factors that stand before it."""
        search = self.search
        own = {factor for factor in monomial if self._moves(factor[0])}
        # With n! for each (n - k)!, binomials stay whole and closed forms free of factorials.
        far = Gamma(search.linear(mix(self.n, self.k, -1)), -1, 1, 1)  # type: ignore[arg-type]
        whole = [(far._replace(rest=search.linear(self.n)), -e) for a, e in own if a == far]
        term = frozenset(own.union(whole))
        if (term, c) not in self.by_term:
            text = f"Sum({self.text({term: c})}, {self.index}, 1, {self.name} - 1)"
            name = search.library.abbreviation("M", self.name, text)
            master = search.range(parse(f"{name}({self.name})"), self.inside.scope, self.inside)
            self.by_term[term, c], self.names[master] = master, name
        factors = [*(monomial - own), *((a, -e) for a, e in whole)]
        return self.by_term[term, c], search.term(search.one, factors)

    def _antidifference(self, differences: list[Difference]) -> Value:
        def before(atom: Any) -> Any:
            is_growing = isinstance(atom, Range) and atom.last[self.k.index(1)] > 0
            return moved(atom, -1) if is_growing else atom

        return {frozenset((before(a), e) for a, e in x.monomial): x.factor for x in differences}

    def _telescoping(self, atom: Range) -> Node:
        """The step that writes the sum by master sums, still without its range and its proof."""
        search, inside = self.search, self.inside
        term = search.value(search.summand(atom, self.k), inside.scope, inside)
        differences, remainder = self.remainders.reduced(self.normalised(term, inside)[1])
        weights: dict[Range, list[Value]] = defaultdict(list)
        for monomial, parts in remainder.items():
            for part, c in parts.items():
                master, factor = self._master(monomial, self.remainders.fractions.ratio(part))
                weights[master].append({m: -c * x for m, x in factor.items()})
        others = (
            {"sum": self.show(x), "times": self.text(add(*weights[x]))} for x in sorted(weights)
        )
        return {
            "telescope": [{"sum": self.show(atom), "times": "1"}, *others],
            "index": self.index,
            "antidifference": self.text(self._antidifference(differences)),
        }

    def lemma(self, atom: Range) -> Lemma:
        """For a sum in ``n``. Terms are taken off both ends of its range until the step holds."""
        if atom in self.lemmas:
            return self.lemmas[atom]
        step = self._telescoping(atom)
        for margin in range(2, _WIDEST_MARGIN):
            first, gap = max(atom.first[-1], margin), max(-atom.last[-1], margin)
            step |= {"from": str(first), "to": f"{self.name} - {gap}"}
            with suppress(Undecided, Undefined):
                self.lemmas[atom] = self._proved(atom, step, first + gap - 1)
                return self.lemmas[atom]
        raise Rejected("an antidifference has too many poles")

    def _proved(self, atom: Range, step: Node, start: int) -> Lemma:
        search, cell = self.search, self.onwards(start)
        _, image, goal, [inner] = search.relation(step, cell)
        uses, rest = self.normalised(search.value(goal, inner.scope, inner), inner, False)
        require(search.vanishes(rest, inner), "a term changes its form inside its range")
        later, value = self.normalised(image, cell)
        right = self.text(value)
        search.value(parse(right), cell.scope, cell)
        proof = {"steps": [step | {"proof": {"steps": uses}}, *later]}
        return self.stated(self.show(atom), right, value, start, proof)

    def stated(self, left: str, right: str, value: Value, start: int, proof: Node) -> Lemma:
        """Notes the lemma, with as many points down to 1 as evaluation shows it to hold at."""
        search, zero = self.search, difference(parse(left), parse(right))
        try:
            while start > 1:
                cell = self.point(start - 1)
                require(search.vanishes(search.value(zero, cell.scope, cell), cell), "it fails")
                proof = {"split": f"{self.name} - {start}", "then": proof, "else": {"steps": []}}
                start -= 1
        except Exhausted:
            raise
        except Rejected:
            pass
        lemma = {"left": left, "right": right, "variables": [self.name]}
        number = search.library.note(lemma | {"domain": [f"{self.name} - {start}"], "proof": proof})
        return Lemma(number, start, value)
