"""The recurrences and values by which a claim says what its named sequences are."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from sage.symbolic.ring import SR

from ...checker import Tree, free_names, parse, renamed, require, subtrees
from ...multisums.sequences.triangles import TRIANGLES, Triangle
from ...notation.families.named_sequences import DECLARATIONS
from ...rings.recurrent import Declaration
from .printing import text_of, tree_text

Hypothesis = dict[str, Any]


def _stated(left: str, right: object, variables: Sequence[str] = (), *domain: str) -> Hypothesis:
    return {"left": left, "right": str(right), "variables": [*variables], "domain": [*domain]}


def _solved_for(
    place: int, members: Sequence[str], row: Sequence[Any], rhs: Any
) -> tuple[str, str]:
    """The sides of a recurrence, with one member on the left."""
    left = f"({text_of(row[place])})*{members[place]}".removeprefix("(1)*")
    others = (i for i, c in enumerate(row) if i != place and not c.is_trivial_zero())
    terms = [f"({text_of(-row[i])})*{members[i]}".removeprefix("(1)*") for i in others]
    return left, " + ".join(terms + [text_of(rhs)] * (not rhs.is_trivial_zero())) or "0"


def of_recurrence(
    call: str, n: str, row: Sequence[Any], rhs: Any, start: int | None, values: Mapping[int, Any]
) -> list[Hypothesis]:
    """``call`` has braces for the index. Without a ``start``, the recurrence always holds."""
    members = [call.format(f"{n} + {i}" if i else n) for i in range(len(row))]
    found = [_stated(call.format(i), text_of(value)) for i, value in sorted(values.items())]
    forwards = _solved_for(len(row) - 1, members, row, rhs)
    if start is not None:
        return [*found, _stated(*forwards, [n], str(SR.symbol(n) - start))]
    backwards = _solved_for(0, members, row, rhs)
    return [*found, _stated(*backwards, [n], f"-{n} - 1"), _stated(*forwards, [n])]


def _of_declaration(declaration: Declaration, others: Sequence[Tree], n: str) -> list[Hypothesis]:
    holes = {f"{n}_{i}": tree for i, tree in enumerate(others)}
    arguments = [*map(SR.symbol, holes)]
    row = [SR(c) for c in declaration.row(SR.symbol(n), *arguments)]
    row = [-c for c in row] if str(row[-1]) == "-1" else row
    values = dict(enumerate(map(SR, declaration.initial(SR(1), *arguments))))
    start = None if declaration.is_bilateral else len(values) - len(row) + 1
    call = f"{declaration.name}({', '.join(['{}', *holes])})"

    def filled(text: str) -> str:
        return tree_text(renamed(parse(text), lambda name: holes.get(name, name)))

    found = of_recurrence(call, n, row, SR(0), start, values)
    return [x | {side: filled(x[side]) for side in ("left", "right")} for x in found]


def _of_triangle(triangle: Triangle, n: str, k: str) -> list[Hypothesis]:
    name, both = triangle.name, [n, k]
    same, lower = triangle.weights(SR.symbol(n), SR.symbol(k))
    right = f"({same})*{name}({n} - 1, {k}) + ({lower})*{name}({n} - 1, {k} - 1)"
    return [
        _stated(f"{name}(0, 0)", 1),
        _stated(f"{name}({n}, {k})", 0, both, n, f"-{k} - 1"),
        _stated(f"{name}({n}, {k})", 0, both, n, f"{k} - {n} - 1"),
        _stated(f"{name}({n}, {k})", right.replace("(1)*", ""), both, f"{n} - 1"),
    ]


def hypotheses_for(
    tree: Tree, integers: Collection[str], taken: Collection[str]
) -> Iterator[tuple[str, Hypothesis]]:
    """With the name of its sequence. Its variables are none of those ``taken``."""
    free = (x for i in count() for x in (f"n{i or ''}", f"k{i or ''}") if x not in taken)
    n, k = next(free), next(free)
    calls = dict.fromkeys((x[0][1:], x[2:]) for x in subtrees(tree) if x[0][0] == "?")
    for name, others in calls:
        if name in DECLARATIONS:
            is_fixed = free_names(("+", *others)).isdisjoint(integers)
            require(is_fixed, f"an argument of {name} beside its index holds an integer variable")
            yield from ((name, x) for x in _of_declaration(DECLARATIONS[name], others, n))
    for triangle in TRIANGLES:
        if any(name == triangle.name for name, _ in calls):
            yield from ((triangle.name, x) for x in _of_triangle(triangle, n, k))
