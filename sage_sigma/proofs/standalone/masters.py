"""
Lemmas that write sums by *master sums*; for a shifted master sum that is its recurrence.

A master sum runs over one term of a remainder modulo differences, strictly between two bounds
that have no constant terms. Inner sums stay master sums in that term, so their number grows by a
small factor with each level.
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

from ...checker import (
    Cell,
    Exhausted,
    Form,
    Gamma,
    Indivisible,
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
    minus,
    mix,
    negated,
    opposite,
    parse,
    plus,
    require,
)
from .charts import Chart, forms_of, located, moved, point_of, slopes_of
from .relations import Node, Relations, family
from .remainders import Difference, Remainders, by_factorials

FAR = 40  # from the borders, where no case is special
_MARGIN = 2  # an antidifference holds sums one step down, whose lemmas start at this distance
_MOST_RETREATS = 24


class Lemma(NamedTuple):
    """On the cell, a sum is ``value``."""

    number: int
    cell: Cell
    value: Value


class Masters:
    """The lemmas and abbreviations go to the library of ``search``."""

    def __init__(self, search: Relations) -> None:
        self.search, self.printer = search, search.printer
        self.by_range: dict[tuple[Chart, Form, Form], SumsOverRange] = {}
        self.by_family: dict[tuple[Chart, Any], Range] = {}
        self.names: dict[int, list[tuple[str, int, Range]]] = defaultdict(list)
        self.lemmas: dict[tuple[Chart, Range], Lemma] = {}

    def space(self, size: int) -> Cell:
        return Cell({x: self.search.unit(i) for i, x in enumerate(self.search.names[:size])})

    def show(self, atom: Range) -> str:
        if self.search.word(atom):
            return self.printer.s_sum(atom)
        for name, size, master in self.names[atom.body]:
            if point := point_of(master, size, atom):
                return f"{name}({', '.join(map(self.printer.form, point))})"
        return self.printer.range(atom)

    def text(self, value: Value) -> str:
        return self.printer.value(value, self.show)

    def master(self, text: str, chart: Chart, cell: Cell) -> Range:
        """One that depends on less than the chart is no master sum itself, but has some."""
        atom = self.search.range(parse(text), cell.scope, cell)
        if located(atom, cell)[:2] == (chart, atom):
            self.by_family[chart, family(atom)] = atom
        if all(atom != other for _, _, other in self.names[atom.body]):
            variables = ", ".join(self.search.names[: chart.size])
            name = self.search.library.abbreviation("M", variables, text)
            self.names[atom.body].append((name, chart.size, atom))
        return atom

    def by_masters(self, value: Value, cell: Cell) -> tuple[list[Node], Value]:
        """The steps that leave only S-sums, and master sums at points without constant terms."""
        steps: list[Node] = []
        while True:
            sums = sorted(x for x in atoms([value], Range) if not self.search.word(x))
            if not (uses := [use for atom in sums if (use := self._use(atom, cell))]):
                return steps, value
            steps.append({"use": uses})
            value = self.search.replace(value, dict(self.search.use(x, cell) for x in uses), cell)

    def normalised(self, value: Value, cell: Cell) -> tuple[list[Node], Value]:
        """The same for S-sums and factorials too, which the checker shifts without a step."""
        search, (steps, value) = self.search, self.by_masters(value, cell)
        while shifted := [x for x in atoms([value], Range) if x.last[-1] and search.word(x)]:
            value = search.replace(value, {x: self._nearer(x, cell) for x in shifted}, cell)
        return steps, by_factorials(search, value)

    def _nearer(self, atom: Range, cell: Cell) -> Value:
        search, is_above = self.search, atom.last[-1] > 0
        nearer = atom._replace(last=plus(atom.last, -1 if is_above else 1))
        term = search.value(search.summand(atom, max(atom.last, nearer.last)), cell.scope, cell)
        return add(search.over(nearer, cell), term if is_above else negated(term))

    def _use(self, atom: Range, cell: Cell) -> Node | None:
        """A shifted master sum comes back one step at a time."""
        chart, base, point = located(atom, cell)
        if (master := self.by_family.get((chart, family(base)))) == base:
            return None
        if master and (place := point_of(master, chart.size, base)):
            offsets = [form[-1] for form in place]
            slot = next(i for i, offset in enumerate(offsets) if offset)
            step = 1 if offsets[slot] > 0 else -1
            offsets[slot] -= step
            base, point = moved(master, slot, step), [*map(plus, point, offsets)]
        lemma = self.lemma(chart, base)
        if self.by_family.get((chart, family(base))) == base:  # it has just become a master sum
            return None
        return {"fact": lemma.number, "at": [*map(self.printer.form, point)]}

    def lemma(self, chart: Chart, atom: Range) -> Lemma:
        if (chart, atom) not in self.lemmas:
            key = chart, slopes_of(atom.first), slopes_of(atom.last)
            try:
                if key not in self.by_range:
                    self.by_range[key] = SumsOverRange(self, *key)
                self.lemmas[chart, atom] = self.by_range[key].lemma(atom)
            except (Undecided, Indivisible):
                raise Rejected("a term changes its form inside its range") from None
        return self.lemmas[chart, atom]

    def stated(self, left: str, right: str, value: Value, cell: Cell, proof: Node) -> Lemma:
        """Notes the lemma, with the further faces on which evaluation alone shows it."""
        zero, space, domain = difference(parse(left), parse(right)), Cell(cell.scope), {*cell.forms}
        for form in sorted(cell.forms):
            while form[-1] < -1:
                wider = domain - {form} | {plus(form, 1)}
                if not all(self._is_plain(zero, x) for x in space.where(*wider, opposite(form))):
                    break
                proof = {"split": self.printer.form(form), "then": proof, "else": {"steps": []}}
                domain, form = wider, plus(form, 1)
        lemma = {"left": left, "right": right, "variables": [*cell.scope]}
        lemma |= {"domain": [*map(self.printer.form, sorted(domain))]}
        return Lemma(
            self.search.library.note(lemma | {"proof": proof}), space.where(*domain)[0], value
        )

    def _is_plain(self, zero: Any, cell: Cell) -> bool:
        try:
            return self.search.vanishes(self.search.value(zero, cell.scope, cell), cell)
        except Exhausted:
            raise
        except Rejected:
            return False


class SumsOverRange:
    """The sums on a chart whose bounds differ from ``low`` and ``high`` by numbers."""

    def __init__(self, masters: Masters, chart: Chart, low: Form, high: Form) -> None:
        self.masters, self.search, self.printer = masters, masters.search, masters.printer
        self.chart, self.low, self.high = chart, low, high
        self.space, self.slot = masters.space(chart.size), chart.size
        wide, self.k = self.search.widened(self.space)
        faces = *chart.cone, mix(self.k, low, -1), mix(high, self.k, -1)
        inside = wide.where(*(plus(form, -FAR) for form in faces))
        require(inside and not inside[0].solved, "a part of the domain is too narrow")
        self.inside = inside[0]
        self.remainders = Remainders(self.search, self.slot, self.inside, self._below, self._slope)
        self.by_term: dict[tuple[Monomial, Ratio], Range] = {}

    def _slope(self, atom: Range) -> int:
        """1 or -1 for a sum that moves with the index, by the way in which its range grows."""
        is_moving = any(form[self.slot] for form in forms_of(atom))
        return is_moving * (-1 if atom.last[self.slot] < atom.first[self.slot] else 1)

    def _below(self, atom: Range) -> Value:
        value = self.search.over(moved(atom, self.slot, -self._slope(atom)), self.inside)
        return self.masters.normalised(value, self.inside)[1]

    def _moves(self, atom: Any) -> bool:
        if isinstance(atom, Gamma):
            return self.slot in atom.rest.slots()
        if isinstance(atom, Power):
            return bool(atom.degrees[self.slot])
        return isinstance(atom, Range) and bool(self._slope(atom))

    def _master(self, monomial: Monomial, c: Ratio) -> tuple[Range, Value]:
        """The master sum for a term, and the factors that stand before it."""
        search, show = self.search, self.printer.form
        own = {factor for factor in monomial if self._moves(factor[0])}
        # With n! for each (n - k)!, binomials stay whole and closed forms free of factorials.
        rest, length = (search.linear(mix(self.high, x, -1)) for x in (self.k, self.low))
        whole = [
            (a._replace(rest=length), -e) for a, e in own if isinstance(a, Gamma) and a.rest == rest
        ]
        if (key := (frozenset(own.union(whole)), c)) not in self.by_term:
            bounds = f"{show(self.k)}, {show(plus(self.low, 1))}, {show(plus(self.high, -1))}"
            text = f"Sum({self.masters.text(dict([key]))}, {bounds})"
            self.by_term[key] = self.masters.master(text, self.chart, self.inside)
        factors = [*(monomial - own), *((a, -e) for a, e in whole)]
        return self.by_term[key], search.term(search.one, factors)

    def _antidifference(self, differences: list[Difference]) -> Value:
        def before(atom: Any) -> Any:
            is_growing = isinstance(atom, Range) and self._slope(atom) > 0
            return moved(atom, self.slot, -1) if is_growing else atom

        return {frozenset((before(a), e) for a, e in x.monomial): x.factor for x in differences}

    def _telescoping(self, atom: Range) -> Node:
        """The step that writes the sum by master sums, still without its range and its proof."""
        search, masters, inside = self.search, self.masters, self.inside
        term = search.value(search.summand(atom, self.k), inside.scope, inside)
        differences, remainder = self.remainders.reduced(masters.normalised(term, inside)[1])
        weights: dict[Range, list[Value]] = defaultdict(list)
        for monomial, parts in remainder.items():
            for part, c in parts.items():
                master, factor = self._master(monomial, self.remainders.fractions.ratio(part))
                weights[master].append({m: -c * x for m, x in factor.items()})
        pairs = [(atom, "1"), *((x, masters.text(add(*weights[x]))) for x in sorted(weights))]
        return {
            "telescope": [{"sum": masters.show(x), "times": weight} for x, weight in pairs],
            "index": search.names[self.slot],
            "antidifference": masters.text(self._antidifference(differences)),
        }

    def lemma(self, atom: Range) -> Lemma:
        """The range and the domain retreat from their borders until the step holds."""
        step, domain = self._telescoping(atom), [*self.chart.cone]
        ends = [max(atom.first, plus(self.low, _MARGIN)), min(atom.last, plus(self.high, -_MARGIN))]
        for _ in range(_MOST_RETREATS):
            step |= {"from": self.printer.form(ends[0]), "to": self.printer.form(ends[1])}
            [cell] = self.space.where(*domain, plus(mix(ends[1], ends[0], -1), 1))
            try:
                return self._proved(atom, step, cell)
            except Undefined:
                ends = [plus(ends[0], 1), plus(ends[1], -1)]
            except Undecided as doubt:
                form = doubt.form if self.inside.decide(doubt.form) else opposite(doubt.form)
                side = int(form[self.slot] < 0)
                if is_fixed(at_end := mix(form, mix(ends[side], minus(self.k)), form[self.slot])):
                    ends[side] = plus(ends[side], 1 - 2 * side)
                else:
                    domain.append(at_end)
        raise Rejected("an antidifference has too many poles")

    def _proved(self, atom: Range, step: Node, cell: Cell) -> Lemma:
        search, masters = self.search, self.masters
        _, image, goal, [inner] = search.relation(step, cell)
        uses, rest = masters.by_masters(search.value(goal, inner.scope, inner), inner)
        require(search.vanishes(rest, inner), "a term changes its form inside its range")
        later, value = masters.normalised(image, cell)
        search.value(parse(right := masters.text(value)), cell.scope, cell)
        proof = {"steps": [step | {"proof": {"steps": uses}}, *later]}
        return masters.stated(masters.show(atom), right, value, cell, proof)
