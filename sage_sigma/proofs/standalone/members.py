"""Using the hypotheses of a claim to write the members of its sequences by a few of them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from math import inf
from typing import Any, NamedTuple

from ...checker import (
    Call,
    Cell,
    Checker,
    Fact,
    Form,
    Tree,
    Value,
    add,
    atoms,
    is_fixed,
    negated,
    plus,
    scalar,
    subtrees,
)
from .printing import ValuePrinter

Node = dict[str, Any]

_NEAR = 8


class Rule(NamedTuple):
    """
    A hypothesis for the member ``left``. Its right side reaches ``depth`` rows further down, where
    the first index is the row. That is 0 for a value, and negative for a step towards higher rows.
    """

    number: int
    fact: Fact
    left: Call
    depth: int


def _row(member: Call) -> int:
    return int(member.arguments[0][-1])


def _in_row(member: Call, row: int) -> Call:
    first, *others = member.arguments
    return member._replace(arguments=(plus(first, row - first[-1]), *others))


def _is_near_edge(member: Call, index_count: int) -> bool:
    """Whether it runs along an edge of a triangle, where one more step may lead to values."""
    n, k = member.arguments[0], member.arguments[index_count - 1]
    return index_count > 1 and (is_fixed(k) or n[:-1] == k[:-1])


def _holds(domain: Sequence[Form], cell: Cell) -> bool:
    """Where the inequalities fail only near a face of the cell, a split is asked for."""
    return all(cell.holds(plus(x, _NEAR)) for x in domain) and all(map(cell.decide, domain))


class Members:
    def __init__(self, checker: Checker) -> None:
        self.checker, self.printer = checker, ValuePrinter(checker)
        self.rules = [self._rule(*item) for item in enumerate(checker.facts)]
        self.index_counts = {x.left.operator: n for x in self.rules if (n := len(x.fact.variables))}

    def _rule(self, number: int, fact: Fact) -> Rule:
        checker = self.checker
        cell = Cell({x: checker.unit(i) for i, x in enumerate(fact.variables)})

        def members(side: Tree, operators: Collection[str]) -> set[Call]:
            calls = (x for x in subtrees(side) if x[0] in operators)
            return atoms((checker.value(x, cell.scope, cell) for x in calls), Call)

        own = min(members(fact.left, checker.sequences), key=repr)
        lowest = min(map(_row, members(fact.right, [own.operator])), default=_row(own))
        return Rule(number, fact, own, _row(own) - lowest)

    def is_defined(self, atom: Any) -> bool:
        if not isinstance(atom, Call) or atom.operator not in self.index_counts:
            return False
        return all(isinstance(x, tuple) for x in atom.arguments[: self.index_counts[atom.operator]])

    def has_finite_rank(self, member: Call) -> bool:
        """Whether all its shifts are combinations of a few."""
        return self.is_defined(member) and self.index_counts[member.operator] == 1

    def family(self, member: Call) -> str:
        """What the members have in common that are shifts of each other."""
        count = self.index_counts[member.operator]
        slopes = [form[:-1] for form in member.arguments[:count]]
        return repr((member.operator, slopes, member.arguments[count:]))

    def _matches(self, member: Call, cell: Cell) -> Iterator[tuple[Rule, Node, list[Form]]]:
        """The rules that fit, each with its use and the forms that must not be negative."""
        for rule in self.rules:
            count, own = len(rule.fact.variables), rule.left.arguments
            if member.operator == rule.left.operator and member.arguments[count:] == own[count:]:
                point = [plus(x, -y[-1]) for x, y in zip(member.arguments[:count], own)]
                scope = dict(zip(rule.fact.variables, point))
                use = {"fact": rule.number, "at": [*map(self.printer.form, point)]}
                yield rule, use, [self.checker.form(x, scope, cell) for x in rule.fact.domain]

    def _has_value(self, member: Call, cell: Cell) -> bool:
        matches = self._matches(member, cell)
        return any(not x.depth and _holds(domain, cell) for x, _, domain in matches)

    def _use(self, member: Call, lowest: int, cell: Cell) -> Node | None:
        """A member goes to its value if it has one, and else as far down as ``lowest`` allows."""
        for rule, use, domain in self._matches(member, cell):
            if is_fixed(member.arguments[0]) or not rule.depth:
                applies = _holds(domain, cell)
            elif 0 < rule.depth <= _row(member) - lowest:
                applies = all(map(cell.decide, domain))
            else:
                applies = _is_near_edge(member, len(use["at"])) and all(map(cell.decide, domain))
                others = atoms([self.checker.use(use, cell)[1]], Call) if applies else ()
                applies = applies and all(self._has_value(x, cell) for x in others)
            if applies:
                return use
        return None

    def _lowest(self, members: Iterable[Call]) -> dict[str, int]:
        return {self.family(x): _row(x) for x in sorted(members, key=_row, reverse=True)}

    def rewriting(
        self, values: Iterable[Value], cell: Cell, keep: Collection[Any]
    ) -> tuple[list[Node], dict[Call, Value]]:
        """Members below those to ``keep`` come up without a step; only the search keeps any."""
        members = sorted(filter(self.is_defined, atoms(values, Call)), key=repr)
        kept = self._lowest(filter(self.is_defined, keep))
        lowest = self._lowest(x for x in members if not self._has_value(x, cell)) | kept
        uses = [use for x in members if (use := self._use(x, lowest.get(self.family(x), 0), cell))]
        images = dict(self.checker.use(x, cell) for x in uses)
        for member in filter(self.has_finite_rank, members):
            if member not in images and _row(member) < kept.get(self.family(member), -inf):
                images |= self._raised(member, cell)
        return uses, images

    def _raised(self, member: Call, cell: Cell) -> dict[Call, Value]:
        checker, key = self.checker, frozenset([(member, 1)])
        depth = max(x.depth for x in self.rules if x.left.operator == member.operator)
        if use := self._use(top := _in_row(member, _row(member) + depth), _row(member), cell):
            others = dict(checker.use(use, cell)[1])
            if factor := others.pop(key, None):
                rest = add(checker.term(checker.one, [(top, 1)]), negated(others))
                return {member: checker.multiply(scalar(factor**-1), rest)}
        return {}
