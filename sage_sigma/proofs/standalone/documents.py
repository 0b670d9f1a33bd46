"""Claims, and the documents that prove them."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain, count, islice
from typing import Any, NamedTuple

from ...checker import (
    FORMAT,
    RESERVED,
    VERSION,
    Exhausted,
    OnTrust,
    Tree,
    bound,
    check,
    free_names,
    indices_in,
    parse,
    subtrees,
    with_definitions,
)
from .definitions import definitions_for
from .hypotheses import Hypothesis, hypotheses_for
from .on_trust import Hints, LimitSearch
from .relations import nesting
from .search import Search

_SPARE_INDICES = 3


def _bases(tree: Tree, symbols: set[str], integers: set[str]) -> set[str]:
    """The bases of q-symbols, and the symbols whose powers stand in a sum below the line."""
    found: set[str] = set()
    for node in subtrees(tree):
        if node[0] in ("qpochhammer", "infinite", "qbinomial"):
            found |= free_names(node[3 if node[0] == "qbinomial" else 2])
        elif node[0] == "^" and isinstance(node[2], int) and node[2] < 0:
            sums = (x for x in subtrees(node[1]) if x[0] == "+")
            powers = (x for total in sums for x in subtrees(total) if x[0] == "^")
            found.update(*(free_names(x[1]) for x in powers if free_names(x[2]) & integers))
    return found & symbols


def _roots(tree: Tree, symbols: set[str]) -> dict[str, int]:
    """The symbols that have a square root in a q-symbol."""
    nodes = (x for x in subtrees(tree) if x[0] in ("qpochhammer", "qbinomial"))
    powers = (x for node in nodes for x in subtrees(node) if x[0] == "^" and x[1] in symbols)
    return {x[1]: 2 for x in powers if ("^", 2, -1) in subtrees(x[2])}


class StatedIdentity(NamedTuple):
    """The fields of a certificate that say what it proves."""

    left: str
    right: str
    variables: Sequence[str]
    domain: Sequence[str]
    exceptions: Sequence[Sequence[dict[str, Any]]]
    sequences: Sequence[str] = ()  # the names of arbitrary functions
    limits: Mapping[str, Any] = {}  # the cutoff is added where it is needed
    constants: Sequence[str] = ()  # names that are no generic symbols
    hypotheses: Sequence[Hypothesis] = ()  # those on named sequences are added

    def _tree(self) -> Tree:
        sides = (x[side] for x in self.hypotheses for side in ("left", "right"))
        return ("+", *map(parse, [self.limits.get("sums", self.left), self.right, *sides]))

    def has_limits(self) -> bool:
        return bool(self.limits) or "oo" in free_names(self._tree())

    def _row_bases(self) -> set[str]:
        """The symbols whose powers stand beside the members in a given recurrence."""
        sides = (parse(x[side]) for x in self.hypotheses for side in ("left", "right"))
        terms = (x for side in sides for x in subtrees(side) if x[0] == "*")
        with_member = (x for x in terms if any(y[0][1:] == self.sequences[0] for y in subtrees(x)))
        powers = (
            y for x in with_member for y in subtrees(x) if y[0] == "^" and isinstance(y[1], str)
        )
        names = {x[1] for x in powers if free_names(x[2]) & {*self.variables}}
        return names - {*self.variables, *self.constants, *RESERVED}

    def _heading(self) -> dict[str, Any]:
        tree, limits = self._tree(), {key: x for key, x in self.limits.items() if x != ""}
        symbols = free_names(tree) - {*self.variables, *self.constants, *RESERVED}
        symbols |= {limits["symbol"]} if "symbol" in limits else set()
        names = {*free_names(tree), *indices_in(tree), *self.variables, *symbols}
        definitions = [] if self.has_limits() else definitions_for(tree, symbols, names)
        sides = ([*map(parse, text.split("="))] for text in definitions)
        symbols.update(*(free_names(body) - free_names(head) - RESERVED for head, body in sides))
        tree = with_definitions(tree, definitions, symbols | RESERVED)
        own = dict.fromkeys(x for node in subtrees(tree) for x in bound(node))
        taken = {*self.variables, *self.constants, *symbols}
        fresh = (f"t{i}" for i in count(1) if f"t{i}" not in {*taken, *own})
        depth = nesting(tree)
        indices = [x for x in own if x[0].isalpha() and x not in taken][:depth]
        indices += islice(fresh, depth + _SPARE_INDICES - len(indices))
        if "oo" in free_names(tree):
            limits["cutoff"] = next(x for x in chain("NML", fresh) if x not in {*taken, *own})
            indices.insert(0, limits["cutoff"])
        named = [*hypotheses_for(tree, {*self.variables, *own}, {*symbols, *self.constants})]
        optional = {
            "sequences": [*dict.fromkeys([*self.sequences, *(name for name, _ in named)])],
            "hypotheses": [*self.hypotheses, *(hypothesis for _, hypothesis in named)],
            "definitions": definitions,
            "limits": limits,
        }
        return {
            "format": FORMAT,
            "version": VERSION,
            **json.loads(json.dumps(dict(zip(self._fields[:5], self)))),
            **{key: value for key, value in optional.items() if value},
            "symbols": sorted(symbols),
            "indices": indices,
            "bases": sorted(_bases(tree, symbols, {*self.variables, *own}) | self._row_bases()),
            "roots": _roots(tree, symbols),
        }

    def document(self, seconds: float, hints: Hints | None = None) -> str:
        """A JSON text in which the checker finds no fault; otherwise ``Rejected`` is raised."""
        try:
            if "limits" in (heading := self._heading()):
                search: Search = LimitSearch(heading, seconds, hints)
            else:
                search = Search(heading, seconds)
            text = json.dumps(heading | search.library.fields(search.proof()), indent=1)
        except RecursionError:
            raise Exhausted("the proof is nested too deeply") from None
        with suppress(OnTrust):
            check(text, seconds)
        return text
