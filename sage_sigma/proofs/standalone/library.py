"""The abbreviations and lemmas of a search, of which a certificate keeps those in use."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from itertools import count
from typing import Any

from ...checker import NAME, Checker, definitions_in, subtrees


def _uses(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict):
        yield from node.get("use", [])
        node = [*node.values()]
    for part in node if isinstance(node, list) else ():
        yield from _uses(part)


class Library:
    def __init__(self, checker: Checker) -> None:
        self.checker = checker
        self.taken = {x[0][1:] for x in subtrees(checker.claim)} | {
            x[1:] for x in checker.sequences
        }
        self.abbreviations: dict[str, str] = {}
        self.lemmas: dict[int, dict[str, Any]] = {}

    def abbreviation(self, letter: str, variables: str, text: str) -> str:
        """A new name for a formula in these variables, which commas separate."""
        names = (f"{letter}{i}" for i in count(len(self.abbreviations) + 1))
        self.taken.add(name := next(x for x in names if x not in self.taken))
        self.abbreviations[name] = definition = f"{name}({variables}) = {text}"
        self.checker.abbreviations |= definitions_in([definition], self.checker.fixed)
        return name

    def note(self, lemma: dict[str, Any]) -> int:
        """The number by which the lemma is used."""
        number = len(self.checker.facts)
        self.checker.facts.append(self.checker.fact(lemma))
        self.lemmas[number] = lemma
        return number

    def fields(self, proof: dict[str, Any]) -> dict[str, Any]:
        """The proof with what it needs, and nothing of the attempts that failed."""
        needed = {x["fact"] for x in _uses(proof)}
        for number, lemma in reversed(self.lemmas.items()):
            needed.update(x["fact"] for x in _uses(lemma) if number in needed)
        used = sorted(needed & self.lemmas.keys())
        kept = [*range(self.checker.hypothesis_count), *used]
        lemmas = [self.lemmas[number] for number in used]
        text = json.dumps({"lemmas": lemmas, "proof": proof})
        fields, numbers = json.loads(text), {old: new for new, old in enumerate(kept)}
        for use in _uses(fields):
            use["fact"] = numbers[use["fact"]]
        names = set(re.findall(NAME, text))
        for name, definition in reversed(self.abbreviations.items()):
            names.update(re.findall(NAME, definition) if name in names else ())
        short = [definition for name, definition in self.abbreviations.items() if name in names]
        return {key: x for key, x in ({"abbreviations": short} | fields).items() if x}
