"""Claims, and the documents that prove them."""

from __future__ import annotations

import json
from collections.abc import Sequence
from itertools import count, islice
from typing import Any, NamedTuple

from ...checker import (
    FORMAT,
    RESERVED,
    VERSION,
    Exhausted,
    Tree,
    bound,
    check,
    free_names,
    parse,
)
from .relations import nesting, subtrees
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

    def _heading(self) -> dict[str, Any]:
        tree = ("+", parse(self.left), parse(self.right))
        symbols = free_names(tree) - {*self.variables, *RESERVED}
        own = dict.fromkeys(x for node in subtrees(tree) for x in bound(node))
        taken = {*self.variables, *symbols}
        fresh = (f"t{i}" for i in count(1) if f"t{i}" not in {*taken, *own})
        depth = nesting(tree)
        indices = [x for x in own if x[0].isalpha() and x not in taken][:depth]
        indices += islice(fresh, depth + _SPARE_INDICES - len(indices))
        return {
            "format": FORMAT,
            "version": VERSION,
            **json.loads(json.dumps(self._asdict())),
            "symbols": sorted(symbols),
            "indices": indices,
            "bases": sorted(_bases(tree, symbols, {*self.variables, *own})),
            "roots": _roots(tree, symbols),
        }

    def document(self, seconds: float) -> str:
        """A JSON text that the checker has accepted; otherwise ``Rejected`` is raised."""
        try:
            heading = self._heading()
            text = json.dumps(heading | {"proof": Search(heading, seconds).proof()}, indent=1)
        except RecursionError:
            raise Exhausted("the proof is nested too deeply") from None
        check(text, seconds)
        return text
