"""
Finding the finite steps for a series or an expansion, and naming what is left.

Recurrences in the parameters remove the sums that hold both a parameter and the limit. A sum
without parameters is brought to the nested sums that the solver has for it, whose limits are
then named one by one.
"""

from __future__ import annotations

import re
import time
from collections import defaultdict
from contextlib import suppress
from itertools import count
from typing import Any, Protocol

from ...checker import (
    Cell,
    Exhausted,
    Indivisible,
    Induction,
    Range,
    Rejected,
    Tree,
    Undecided,
    Value,
    add,
    atoms,
    free_names,
    negated,
    parse,
    plus,
)
from .printing import plain_text
from .relations import Node
from .search import Search


class Hints(Protocol):
    """What a solver says of a formula in the cutoff; ``Rejected`` if it has nothing to say."""

    def closed_form(self, text: str, cutoff: str) -> tuple[str, int]:
        """Another formula for it, and the cutoff from which that holds."""

    def limit(self, text: str, cutoff: str) -> str: ...


class LimitSearch(Search):
    """When the time is up, the goals that are still open are put on trust as they stand."""

    def __init__(self, document: Any, seconds: float, hints: Hints | None) -> None:
        super().__init__(document, seconds / 4)
        self.hints, self.is_late = hints, False
        self.cutoff, self.small = self.limits.get("cutoff"), self.limits.get("symbol")

    def _attempt(self, goal: Tree, cell: Cell) -> Node:
        if not self.is_loose:
            return super()._attempt(goal, cell)
        if not (value := self.collect([self.value(goal, cell.scope, cell)])[0]):
            return {"steps": []}
        for way in (
            self._without_limit,
            self._by_recurrence,
            self._by_nested_sums,
            self._by_relations,
        ):
            try:
                if not self.is_late and (node := way(goal, cell)):
                    return node
            except Undecided:
                raise
            except Rejected as error:
                if isinstance(error, Indivisible) and error.slot not in self.large:
                    raise
                if isinstance(error, Exhausted) and time.process_time() >= self.deadline:
                    self.is_late, self.deadline = True, time.process_time() + self.seconds
        return {"steps": self._trusted(value, cell)}

    def _is_definite(self, atom: Range, slot: int) -> bool:
        if not self.is_loose:
            return super()._is_definite(atom, slot)
        ends = (atom.first, atom.last) * (self.small in free_names(self.bodies[atom.body][0]))
        return any(form[slot] for form in (*atom.arguments, *ends))

    def _without_limit(self, goal: Tree, cell: Cell) -> Node | None:
        if self.small or self._with_name(self.value(goal, cell.scope, cell), self.cutoff):
            return None
        with self.exactly():
            return {"exactly": self._proved(goal, cell)}

    def _by_recurrence(self, goal: Tree, cell: Cell) -> Node | None:
        sums = atoms([self.value(goal, cell.scope, cell)], Range)
        for slot in self.free(cell):
            slopes = [form[slot] for form in cell.forms if not self.growth(form) and form[slot]]
            if slopes and any(self._is_definite(atom, slot) for atom in sums):
                self._slice(cell)
                if not self._is_open(goal, cell, slot):
                    return self._finished(self.value(goal, cell.scope, cell), [], cell)
                return self._induction(goal, Induction(cell, slot, 1 if max(slopes) > 0 else -1))
        return None

    def _is_open(self, goal: Tree, cell: Cell, slot: int) -> bool:
        """Whether telescoping leaves a sum that moves with the variable."""
        sums = atoms([self._inside(goal, cell)], Range)
        return any(self._is_definite(atom, slot) for atom in sums)

    def _by_relations(self, goal: Tree, cell: Cell) -> Node:
        steps, [rest] = self.relate([self.value(goal, cell.scope, cell)], cell, True)
        return {"steps": steps + self._trusted(self.collect([rest])[0], cell)}

    def _by_nested_sums(self, goal: Tree, cell: Cell) -> Node | None:
        value = self.collect([self.value(goal, cell.scope, cell)])[0]
        moving = self._with_name(value, self.cutoff)
        text = self._text(moving, cell)
        if self.small or not self.hints or not atoms([moving], Range) or self._has_parameter(text):
            return None
        closed, first = self.hints.closed_form(self._plain(text, cell), self.cutoff)
        cell.decide(plus(cell.scope["oo"], -first))
        lemma = f"{text} - ({closed})"
        zero, steps = self.value(parse(lemma), cell.scope, cell), []
        if self.collect([zero])[0]:
            with self.exactly():
                steps.append(
                    {"lemma": lemma, "proof": {"exactly": self._proved(parse(lemma), cell)}}
                )
        rest = self.collect([add(value, negated(zero))])[0]
        limits, rest = self._single_limits(rest, cell)
        return {"steps": steps + limits + self._trusted(rest, cell)}

    def _single_limits(self, value: Value, cell: Cell) -> tuple[list[Node], Value]:
        """The limits of the terms that converge by themselves, and what they leave."""
        steps = []
        for monomial, c in self._with_name(value, self.cutoff).items():
            text = self._text({monomial: c}, cell)
            if self.hints and not c.slots() & self.large:
                with suppress(Rejected):
                    limit = self.hints.limit(self._plain(text, cell), self.cutoff)
                    value = add(value, self.value(parse(f"{limit} - ({text})"), cell.scope, cell))
                    steps.append({"trust": text, "is": limit})
        return sorted(steps, key=str), self.collect([value])[0]

    def _has_parameter(self, text: str) -> bool:
        return bool(free_names(parse(text)) - self.fixed - {self.cutoff})

    def _with_name(self, value: Value, name: str | None) -> Value:
        def has_it(part: Value) -> bool:
            return name in free_names(parse(self.printer.value(part)))

        return {monomial: c for monomial, c in value.items() if has_it({monomial: c})}

    def _trusted(self, value: Value, cell: Cell) -> list[Node]:
        """One statement, with the terms that need a limit or an expansion on its left."""
        unexpanded = {m: c for m, c in value.items() if self._with_name({m: self.one}, self.small)}
        left = self._with_name(value, self.cutoff) | unexpanded or value
        right = negated({monomial: c for monomial, c in value.items() if monomial not in left})
        return [{"trust": self._text(left, cell), "is": self._text(right, cell)}] * bool(value)

    def _plain(self, text: str, cell: Cell) -> str:
        return plain_text(parse(text), self.names[: self.count], {*cell.scope, *self.fixed})

    def _text(self, value: Value, cell: Cell) -> str:
        """For people to read, as far as the checker reads it back to the same atoms."""

        def show(atom: Range) -> str:
            text = self.printer.range(atom)
            with suppress(Rejected):
                if self.range(parse(plain := self._plain(text, cell)), cell.scope, cell) == atom:
                    return plain
            names = (f"{x}{i or ''}" for i in count() for x in "kjimlrs")
            unused = (x for x in names if x not in {*cell.scope, *self.fixed})
            letters: dict[str, str] = defaultdict(lambda: next(unused))
            return re.sub(r"\b_\d+", lambda found: letters[found[0]], text)

        return self.printer.value(value, show)
