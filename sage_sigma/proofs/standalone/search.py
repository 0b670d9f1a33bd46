"""Finding a proof: case distinctions, and inductions that remove the deepest sums first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

from ...checker import (
    ONE,
    Call,
    Cell,
    Exhausted,
    Indivisible,
    Induction,
    Inverse,
    Monomial,
    Range,
    Rejected,
    Tree,
    Undecided,
    Value,
    add,
    atoms,
    free_names,
    minus,
    negated,
    opposite,
    parse,
    plus,
    require,
    subtrees,
)
from .closing import Closing
from .equations import kernel
from .relations import MARGIN, Node, Relations, family, interior

_NARROW = 4 * MARGIN  # a cell of at most this width is taken slice by slice
_HIGHEST_ORDER, _HIGHEST_MIXED_ORDER = 14, 2
_FEW_SUMS = 4
_CLEAR = {"clear": "denominators"}

Attempt = Callable[[Cell], Node]


class Refuted(Rejected):
    """At a point of its domain, the sides of the claim differ by a rational function."""


class Search(Relations):
    def __init__(self, document: Any, seconds: float) -> None:
        super().__init__(document, seconds)
        # The symbols of definitions may be related, as exp(I*x) and cos(x) are.
        self.can_refute = "definitions" not in document
        self.open_goals: set[Any] = set()

    @cached_property
    def closing(self) -> Closing:
        return Closing(self)

    def proof(self) -> Node:
        require(cells := self.space.where(*self.domain), "the domain is empty")
        return self._by_cases(self._covering, cells[0])

    def _by_cases(self, attempt: Attempt, cell: Cell) -> Node:
        """Splits the cell wherever the attempt asks for it."""

        def on(cells: list[Cell]) -> Node:
            return self._by_cases(attempt, cells[0]) if cells else {}

        self.tick()
        try:
            return attempt(cell)
        except Undecided as doubt:
            form = doubt.form
        except Indivisible as doubt:
            slot, m, form = doubt.slot, doubt.modulus, ()
        if form:
            halves = {
                "else": on(self.half(cell, opposite(form))),
                "then": on(self.half(cell, form)),
            }
            return {"split": self.printer.form(form), **halves}
        name = [x for x in self.names[: self.count] if x not in cell.scope][-1:]
        require(name, "too many residue classes are needed")
        require(slot in self.free(cell), "the claim depends on the residue class of the cutoff")
        cases = [on(self.residue_class(cell, slot, m, r, name[0])) for r in range(m)]
        return {"residues": self.names[slot], "quotient": name[0], "cases": cases}

    def _covering(self, cell: Cell) -> Node:
        for number, stratum in enumerate(self.exceptions):
            if all(self.meets(*condition, cell) for condition in stratum):
                return {"exception": number}
        self.require_defined(self.claim, cell)
        return self._proved(self.claim, cell)

    def _proved(self, goal: Tree, cell: Cell) -> Node:
        place = goal, self.is_loose, cell.forms, cell.solved
        require(place not in self.open_goals, "no recurrence is found")
        self.open_goals.add(place)
        try:
            return self._by_cases(lambda part: self._attempt(goal, part), cell)
        finally:
            self.open_goals.remove(place)

    def _is_narrow(self, cell: Cell) -> bool:
        return any(cell.holds(plus(minus(form), _NARROW)) for form in cell.forms)

    def _slice(self, cell: Cell) -> None:
        """Asks for a split if the cell is narrow."""
        for form in sorted(cell.forms):
            if cell.holds(minus(form)):  # an equation that no variable can be solved for
                slopes = sorted((abs(a), slot) for slot, a in enumerate(form[:-1]) if a)
                slot = next(slot for a, slot in slopes if a % slopes[0][0])
                raise Indivisible(slot, slopes[0][0])
            if cell.holds(plus(minus(form), _NARROW)):
                raise Undecided(plus(form, -1))

    def _attempt(self, goal: Tree, cell: Cell) -> Node:
        value = self.collect([self.value(goal, cell.scope, cell)])[0]
        if not value or self._is_plainly_zero(value, cell):
            return {"steps": []}
        if not cell.live():
            steps, [rest] = self.relate([value], cell, True)
            if self.vanishes(self.cleared(rest), cell):
                return {"steps": steps + [_CLEAR] * bool(atoms([rest], Inverse))}
            if self.can_refute and goal is self.claim and rest.keys() == {ONE}:
                raise Refuted("the sides differ at a point of the domain")
            raise Rejected("two values are not recognised as equal")
        self._slice(cell)
        # One recurrence for the goal makes the shorter proof, but with many sums its order is high.
        is_long = sum(x[0] == "Sum" for x in subtrees(goal)) > _FEW_SUMS and len(cell.live()) == 1
        if is_long and (node := self._by_lemmas(self.closing.proof, goal, cell)):
            return node
        try:
            return self._by_recurrences(goal, value, cell)
        except (Undecided, Indivisible, Refuted):
            raise
        except Rejected:
            ways = [self.closing.proof] * (not is_long) + [self._by_masters] * (goal is self.claim)
            for way in ways:
                if node := self._by_lemmas(way, goal, cell):
                    return node
            raise

    def _is_plainly_zero(self, value: Value, cell: Cell) -> bool:
        return all(map(self.word, atoms([value], Range))) and self.vanishes(value, cell)

    def _by_recurrences(self, goal: Tree, value: Value, cell: Cell) -> Node:
        reduced = self._inside(goal, cell)
        if not reduced or (atoms([reduced], Inverse) and not atoms([reduced], Range)):
            return self._finished(value, [], cell)
        failure = Rejected("the domain has no face at which an induction could start")
        rows = [x.arguments[0] for x in atoms([value], Call) if self.members.is_defined(x)]
        for slot in sorted(cell.live(), key=lambda slot: not any(row[slot] for row in rows)):
            if slopes := [form[slot] for form in cell.forms if form[slot]]:
                try:
                    return self._induction(
                        goal, Induction(cell, slot, 1 if max(slopes) > 0 else -1)
                    )
                except (Undecided, Indivisible, Exhausted, Refuted):
                    raise
                except Rejected as error:
                    failure = error
        if not cell.forms:
            raise Undecided(self.unit(cell.live()[0]))
        raise failure

    def _by_lemmas(self, way: Callable[[Value, Cell], Node], goal: Tree, cell: Cell) -> Node | None:
        if self.is_loose or self.powers:  # master sums know neither limits nor q-terms
            return None
        try:
            return way(self.value(goal, cell.scope, cell), cell)
        except Undecided as doubt:
            if self.linear(doubt.form).slots() <= {*cell.live()}:
                cell.decide(doubt.form)
        except Rejected:
            self.tick()
        return None

    def _by_masters(self, value: Value, cell: Cell) -> Node:
        """A polynomial factor in a term may give its recurrence needless poles; these have none."""
        steps, rest = self.closing.masters.by_masters(value, cell)
        require(steps, "no recurrence is found")
        return self._finished(rest, steps, cell)

    def direct(self, goal: Tree, cell: Cell) -> Node:
        with self.exactly():
            return self._finished(self.value(goal, cell.scope, cell), [], cell)

    def _inside(self, goal: Tree, cell: Cell) -> Value:
        """What telescoping leaves of the goal, away from the faces of the cell."""
        inside = interior(cell)
        return self._reduced([self.value(goal, inside.scope, inside)], inside)[0]

    def _reduced(self, values: list[Value], cell: Cell) -> list[Value]:
        return self.collect(self.relate(values, cell, False)[1])

    def _finished(self, value: Value, steps: list[Node], cell: Cell) -> Node:
        """Relates the sums in the value; what is left becomes a lemma."""
        more, [rest] = self.relate([value], cell, True)
        if atoms([rest], Inverse) and not self.is_loose:
            after, [rest] = self.relate([self.cleared(rest)], cell, True)
            more += [_CLEAR, *after]
        if rest := self.collect([rest])[0]:
            text = self.printer.value(rest)
            more.append({"lemma": text, "proof": self._proved(parse(text), cell)})
        return {"steps": steps + more}

    def _induction(self, goal: Tree, known: Induction) -> Node:
        steps = self._recurrence(goal, known)

        def attempt(cell: Cell) -> Node:
            if cell.solved != known.cell.solved or self._is_narrow(cell):
                return self._proved(goal, cell)
            earlier = [self.earlier(goal, step, cell, known) for step in steps]
            return self._finished(add(self.value(goal, cell.scope, cell), *earlier), steps, cell)

        proof = self._by_cases(attempt, known.cell)
        return {"induction": self.names[known.slot], "direction": known.direction, "proof": proof}

    def _is_definite(self, atom: Range, slot: int) -> bool:
        """Whether its term moves with the variable, or an inner term with an outer index."""
        tree, names = self.bodies[atom.body]
        inner = (x for x in subtrees(tree) if x[0] == "Sum")
        outer = (free_names(x[1]) - {x[2], "I", *names, *self.symbols} for x in inner)
        holds_one = self.remembered(("definite", atom.body), lambda: any(outer))
        return bool(holds_one) or any(x[slot] for x in atom.arguments)

    def _has_members(self, atom: Range) -> bool:
        operators = (x[0] for x in subtrees(self.bodies[atom.body][0]))
        return bool(self.members.index_counts) and any(
            x in self.members.index_counts for x in operators
        )

    def _recurrence(self, goal: Tree, known: Induction) -> list[Node]:
        """Multiples of the goal at earlier points that cancel its deepest terms."""

        def own_rank(atom: Any) -> tuple[Any, ...]:
            if isinstance(atom, Call):
                return True, False, -1, self.members.family(atom)
            is_definite = self._is_definite(atom, known.slot)
            return self._has_members(atom), is_definite, self.depth(atom), family(atom)

        def rank(monomial: Monomial) -> list[Any]:
            ranked = (
                x for x in monomial if isinstance(x[0], Range) or self.members.is_defined(x[0])
            )
            return sorted((own_rank(a) for a, e in ranked for _ in range(abs(e))), reverse=True)

        inside = interior(known.cell)
        for order, points in enumerate(self._earlier_points(known), 1):
            inside = interior(inside) if order % 4 == 0 else inside
            values = [self.before(goal, point, inside, known) for point in points]
            values = self._reduced([*values, self.value(goal, inside.scope, inside)], inside)
            require(order < 3 or not atoms(values, Inverse), "no recurrence is found")
            top = max(map(rank, values[-1]), default=[])
            leading = [{m: c for m, c in value.items() if rank(m) >= top} for value in values]
            for relation in kernel(self, leading):
                if relation.pop(len(points), None):
                    weights = sorted(relation.items())
                    return [points[i] | {"times": self.printer.ratio(c)} for i, c in weights]
            if order == 1 and not self.is_loose and (weight := self._quotient(values, inside)):
                return [points[0] | {"times": self.printer.value(weight)}]
        raise Rejected("no recurrence is found")

    def _earlier_points(self, known: Induction) -> Iterator[list[Node]]:
        """More and more of them. The recurrence of a triangle leads into the next column too."""
        others = [self.names[x] for x in self.free(known.cell) if x != known.slot]
        is_mixed = max(self.members.index_counts.values(), default=0) > 1
        for order in range(1, (_HIGHEST_MIXED_ORDER if is_mixed else _HIGHEST_ORDER) + 1):
            points: list[Node] = [{"earlier": i} for i in range(1, order + 1)]
            yield points
            if is_mixed and others:
                yield points + [x | {"moving": {name: -1}} for x in points for name in others]

    def _quotient(self, values: list[Value], cell: Cell) -> Value:
        """The weight that cancels a product or a sequence whose factor is no rational function."""

        products = {x for x in atoms(values, Range) if x.kind == "Product"}
        products |= {*filter(self.members.is_defined, atoms(values, Call))}

        def by_products(value: Value) -> dict[Monomial, Value]:
            parts: dict[Monomial, Value] = {}
            for monomial, c in value.items():
                if own := frozenset(factor for factor in monomial if factor[0] in products):
                    parts.setdefault(own, {})[monomial - own] = c
            return parts

        before, now = map(by_products, values)
        if len(before) != 1 or before.keys() != now.keys():
            return {}
        [own] = before
        return self.multiply(negated(now[own]), self.inverse(before[own], cell))
