"""Finding the steps that bring the sums in some values to a common basis."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from itertools import count
from typing import Any

from ...checker import (
    ONE,
    Call,
    Cell,
    Checker,
    Exhausted,
    Form,
    Gamma,
    Indivisible,
    Monomial,
    Poly,
    Power,
    Range,
    Ratio,
    Rejected,
    Tree,
    Undecided,
    Value,
    add,
    atoms,
    is_fixed,
    minus,
    mix,
    negated,
    opposite,
    parse,
    plus,
    require,
)
from .equations import Shifts, SystemTelescoper, Vector
from .library import Library
from .members import Members, Node
from .printing import ValuePrinter

Rewrite = tuple[Node, Range, Value]

MARGIN = 10  # solutions are sought this far from the faces of a cell, where no case is special
_MOST_MONOMIALS = 150
_MOST_KEPT = 30
_FREE_SHIFTS = 2
_SHORT, _FACTORED_PER_SECOND = 200, 500  # terms of a polynomial


class Wall(Exception):
    """A term changes its form inside the range of its index, which is in ``slot``."""

    def __init__(self, form: Form, slot: int) -> None:
        self.form, self.slot = form, slot


class NeedsStride(Exception):
    """A term depends on the residue class of its index."""

    def __init__(self, modulus: int) -> None:
        self.modulus = modulus


def interior(cell: Cell) -> Cell:
    inside = cell.where(*(plus(form, -MARGIN) for form in cell.forms))
    require(inside and inside[0].solved == cell.solved, "a part of the domain is too narrow")
    return inside[0]


def family(atom: Range) -> tuple[Any, ...]:
    """What the sums have in common that are shifts of each other."""
    return atom.kind, atom.body, *(x[:-1] for x in (atom.first, atom.last, *atom.arguments))


def nesting(tree: Tree, abbreviations: Mapping[str, Any] = {}) -> int:
    if not isinstance(tree, tuple):
        return 0
    parts = abbreviations[tree[0]][1:] if tree[0] in abbreviations else tree[1:]
    return max(nesting(x, abbreviations) for x in parts) + (tree[0] in ("Sum", "Product"))


class Relations(Checker):
    """Without ``is_proving``, steps lack their inner proofs and serve only the search."""

    def __init__(self, document: Any, seconds: float) -> None:
        self.irreducibles: dict[str, Poly] = {}
        super().__init__(document, seconds)
        self.printer = ValuePrinter(self)
        self.library, self.members = Library(self), Members(self)

    def direct(self, goal: Tree, cell: Cell) -> Node:
        """A proof that makes no case distinction of its own."""
        raise NotImplementedError

    def factors(self, poly: Poly) -> list[tuple[Poly, int]]:
        """Factoring cannot be interrupted, so a long polynomial is first divided by known ones."""
        found = []
        for factor in self.irreducibles.values() if len(poly) > _SHORT else ():
            self.tick()
            exponent = 0
            while not (parts := divmod(poly, factor))[1]:
                poly, exponent = parts[0], exponent + 1
            found += [(factor, exponent)] * bool(exponent)
        require(len(poly) < _FACTORED_PER_SECOND * self.seconds, "a system is too large", Exhausted)
        new = super().factors(poly)
        self.irreducibles |= {str(factor): factor for factor, _ in new if len(factor) < _SHORT}
        return found + new

    def depth(self, atom: Range) -> int:
        tree = self.bodies[atom.body][0]
        return self.remembered(("depth", atom.body), lambda: nesting(tree, self.abbreviations))

    def relate(
        self, values: Sequence[Value], cell: Cell, is_proving: bool, keep: Collection[Any] = ()
    ) -> tuple[list[Node], list[Value]]:
        """Outer sums go first, since their border terms hold inner ones."""
        steps: list[Node] = []
        settled: dict[Any, list[set[Range]]] = defaultdict(list)
        while True:
            families: dict[Any, set[Range]] = {}
            for atom in atoms(values, Range) - set(keep):
                families.setdefault(family(atom), set()).add(atom)
            for atom in (x for x in keep if isinstance(x, Range)):
                families.get(family(atom), set()).add(atom)
            pending = [x for key, x in families.items() if not any(x <= y for y in settled[key])]
            if not pending:
                uses, images = self.members.rewriting(values, cell, keep)
                if not images:
                    return steps, list(values)
                steps.append({"use": uses})
                values = [self.replace(value, images, cell) for value in values]
                continue
            members = sorted(max(pending, key=lambda x: (self.depth(min(x)), min(x))), reverse=True)
            members.sort(key=lambda atom: (atom not in keep, atom.arguments), reverse=True)
            for atom in members:  # one that is empty on a part of the cell is another sum there
                cell.decide(plus(mix(atom.last, atom.first, -1), 1))
            rewrites = self._aligned(members, cell, keep)
            rewrites = rewrites or self._telescoped(members, cell, keep, is_proving)
            if not any(step.keys() & {"cut", "stride"} for step, _, _ in rewrites):
                settled[family(members[0])].append({*members} - {atom for _, atom, _ in rewrites})
            for step, atom, image in rewrites:
                steps.append(step)
                values = [self.replace(value, {atom: image}, cell) for value in values]

    def _cut(self, atom: Range, place: Form, cell: Cell) -> Rewrite:
        step = {"cut": self.printer.range(atom), "after": self.printer.form(place)}
        return step, *self.cut(step, cell)

    def _aligned(self, members: list[Range], cell: Cell, keep: Collection[Range]) -> list[Rewrite]:
        """Sums with the same term are written by the shortest, or by the one to keep."""
        rewrites = []
        for atom in (x for x in members if x not in keep):
            alike = [x for x in members if x.arguments == atom.arguments]
            if kept := [x for x in alike if x in keep]:
                rewrites.append(({"cut": None}, atom, self._by(atom, kept[0], cell)))
            elif atom.last != (last := min(x.last for x in alike)):
                rewrites.append(self._cut(atom, last, cell))
            elif atom.first != (first := max(x.first for x in alike)):
                rewrites.append(self._cut(atom, plus(first, -1), cell))
        return rewrites

    def _by(self, atom: Range, kept: Range, cell: Cell) -> Value:
        first, last = max(atom.first, kept.first), min(atom.last, kept.last)
        mine, theirs = (self.outside(x, first, last, cell) for x in (atom, kept))
        if atom.kind == "Sum":
            return add(self.over(kept, cell), *mine, *map(negated, theirs))
        return self.product(
            [self.over(kept, cell), *mine, *(self.inverse(x, cell) for x in theirs)]
        )

    def _telescoped(
        self, members: list[Range], cell: Cell, keep: Collection[Range], is_proving: bool
    ) -> list[Rewrite]:
        if members[0].kind != "Sum" or not members[0].arguments:
            return []
        key = "solutions", *members, *cell.scope, frozenset(form[:-1] for form in cell.forms)
        try:
            solutions = self.remembered(key, lambda: self._solutions(members, cell))
            return [
                self._telescoping_step(members, weights, g, cell, is_proving)
                for weights, g in solutions
                if members[min(weights)] not in keep
            ]
        except NeedsStride as stride:
            require(not keep, "a term depends on the residue class of its index")
            steps = [{"stride": self.printer.range(x), "by": stride.modulus} for x in members]
            return [(step, *self.stride(step, cell)) for step in steps]
        except Wall as wall:
            slope = wall.form[wall.slot]
            rest = mix(wall.form, self.unit(wall.slot), -slope)
            bound = self.linear(rest if slope < 0 else opposite(rest))
            place = self.function("floor", [bound * self.constant(Fraction(1, abs(slope)))], cell)
            form = self.whole(place[ONE]) if place else self.origin
            return [self._cut(atom, form, cell) for atom in members if atom not in keep]

    def _common_range(self, members: list[Range]) -> list[Form]:
        return [max(atom.first for atom in members), min(atom.last for atom in members)]

    def _inner(self, ends: Sequence[Form], cell: Cell) -> tuple[Cell, int]:
        """The cell with an index between the ends, and the slot of that."""
        wide, k = self.widened(cell)
        if not cell.decide(plus(mix(ends[1], ends[0], -1), -1)):
            raise Rejected("a range is too short to telescope")
        return wide.where(mix(k, ends[0], -1), mix(ends[1], k, -1))[0], k.index(1)

    def _solutions(self, members: list[Range], cell: Cell) -> list[tuple[Vector, Value]]:
        inner, slot = self._inner(self._common_range(members), interior(cell))
        inner = interior(inner)
        try:
            terms = [
                self.value(self.summand(x, self.unit(slot)), inner.scope, inner) for x in members
            ]
            terms = self.collect(self.relate(terms, inner, False)[1])
            found = SystemTelescoper(self, slot, self._shifts(terms, slot, inner)).solve(terms)
        except Undecided as doubt:
            raise Wall(doubt.form, slot) if doubt.form[slot] else doubt from None
        except Indivisible as doubt:
            raise NeedsStride(doubt.modulus) if doubt.slot == slot else doubt from None
        return found

    def _sequences_in(self, values: Collection[Value], slot: int) -> set[Any]:
        """The atoms that need not be hypergeometric."""
        powers = (x for x in atoms(values, Power) if isinstance(x.base, Ratio))
        return {
            *atoms(values, Range),
            *atoms(values, Call),
            *(x for x in powers if slot in x.base.slots()),
        }

    def _is_finite(self, atom: Any) -> bool:
        return isinstance(atom, Range) or self.members.has_finite_rank(atom)

    def _shifts(self, terms: list[Value], slot: int, cell: Cell) -> Shifts:
        """The shifts of a set of monomials that holds those of the terms and is closed."""
        scope = cell.scope | {self.names[slot]: plus(self.unit(slot), 1)}
        kept, gammas = self._sequences_in(terms, slot), list(atoms(terms, Gamma))
        images: dict[Any, Value] = {}
        for rounds in count():
            # The shifts of a sequence without a recurrence have no end.
            new = [x for x in kept - images.keys() if rounds < _FREE_SHIFTS or self._is_finite(x)]
            if not (new := sorted(new, key=repr)):
                break
            require(len(kept) <= _MOST_KEPT, "the shifts of an inner sum are not related")
            texts = (self.printer.value({frozenset([(x, 1)]): self.one}) for x in new)
            moved = [self.value(parse(text), scope, cell) for text in texts]
            images.update(zip(new, self.relate(moved, cell, False, kept)[1]))
            kept |= self._sequences_in(images.values(), slot)

        def shifted(monomial: Monomial) -> Value:
            if any(atom in kept and atom not in images for atom, _ in monomial):
                return {}
            plain = frozenset(x for x in monomial if x[0] not in images or isinstance(x[0], Power))
            value = self.value(parse(self.printer.value({plain: self.one})), scope, cell)
            for atom, exponent in monomial - plain:
                image = images[atom] if exponent > 0 else self.inverse(images[atom], cell)
                value = self.multiply(value, self.raised(image, abs(exponent)))
            return self.collect([value], gammas)[0]

        shifts: Shifts = {}
        todo = [monomial for term in terms for monomial in term]
        while todo:
            if (monomial := todo.pop()) not in shifts:
                require(len(shifts) < _MOST_MONOMIALS, "a summand has too many terms")
                shifts[monomial] = shifted(monomial)
                gammas += atoms([shifts[monomial]], Gamma) - set(gammas)
                todo += shifts[monomial]
        return shifts

    def _telescoping_step(
        self, members: list[Range], weights: Vector, g: Value, cell: Cell, is_proving: bool
    ) -> Rewrite:
        """Terms are taken off the ends of the range until the step holds on the rest."""
        show = self.printer
        sums = [
            {"sum": show.range(members[i]), "times": show.ratio(weights[i])}
            for i in sorted(weights)
        ]
        ends, text = self._common_range([members[i] for i in weights]), show.value(g)
        poles = parse(show.value({m: Ratio(self.one.num, c.den) for m, c in g.items()}))
        for _ in range(3 * MARGIN):
            inner, slot = self._inner(ends, cell)
            index = self.names[slot]
            step: Node = {"telescope": sums, "index": index, "antidifference": text}
            step |= {"from": show.form(ends[0]), "to": show.form(ends[1])}
            try:
                for shift in (0, 1):
                    self.value(poles, inner.scope | {index: plus(self.unit(slot), shift)}, inner)
                for i in weights:
                    self.value(self.summand(members[i], self.unit(slot)), inner.scope, inner)
                atom, image, goal, _ = self.relation(step, cell)
                if is_proving:
                    step["proof"] = self.direct(goal, inner)
                elif any(x.arguments for x in atoms([g], Range)):  # they may be related only inside
                    self.relate([self.value(goal, inner.scope, inner)], inner, False)
                return step, atom, image
            except Undecided as doubt:
                if not doubt.form[slot]:
                    raise
                self._narrow(ends, doubt.form, slot, inner, cell)
            except Indivisible as doubt:
                raise NeedsStride(doubt.modulus) if doubt.slot == slot else doubt from None
        raise Exhausted("an antidifference has too many poles")

    def _narrow(self, ends: list[Form], form: Form, slot: int, inner: Cell, cell: Cell) -> None:
        """Moves the end at which ``form`` has not the sign that it has in the interior."""
        inside = interior(inner)
        if not inside.holds(form) and not inside.holds(form := opposite(form)):
            raise Wall(form, slot)
        side = int(form[slot] < 0)
        at_end = mix(form, mix(ends[side], minus(self.unit(slot))), form[slot])
        if not is_fixed(at_end):
            cell.decide(at_end)
        ends[side] = plus(ends[side], 1 - 2 * side)
