"""A certificate in words, in the variables of its claim."""

from __future__ import annotations

import json
from collections.abc import Iterator
from itertools import count
from typing import Any

from sage.symbolic.expression import Expression

from ... import checker
from ...checker import Tree, letters_of
from ...notation.parser import parse
from ..text import Paragraph
from .printing import plain_text, tree_text
from .relations import Node


def _is_routine(step: Node) -> bool:
    return bool(step.keys() & {"cut", "clear", "stride"})


def _is_direct(node: Node) -> bool:
    """Whether the proof only evaluates, perhaps in several cases."""
    parts = [node[key] for key in ("then", "else") if key in node] + node.get("cases", [])
    steps = node.get("steps", [])
    return (
        not node.keys() & {"induction", "exception"}
        and all(map(_is_routine, steps))
        and all(map(_is_direct, parts))
    )


class Story:
    """Steps are numbered as in ``2.1``, which is the first step in the proof of step 2."""

    def __init__(self, text: str) -> None:
        self.document = json.loads(text)
        self.used = {*self.document["variables"], *self.document["symbols"]}
        self.hypotheses = self.document.get("hypotheses", [])
        short = checker.definitions_in(
            self.document.get("abbreviations", []), {*self.used, "I", "pi"}
        )
        self.s_sums = {key: x for key, x in short.items() if letters_of(*x[1][1:3])}
        self.masters = {key: x for key, x in short.items() if key not in self.s_sums}

    def _spelled_out(self, tree: Tree) -> Tree:
        """S-sums have short names already, and need no others."""
        if not isinstance(tree, tuple):
            return tree
        if tree[0] in self.s_sums:
            (name,), body = self.s_sums[tree[0]]
            return "At", body, name, tree[1]
        return (tree[0], *map(self._spelled_out, tree[1:]))

    def _formula(self, text: str, *indices: str) -> Expression:
        tree = self._spelled_out(checker.parse(text))
        used = {*self.used, *indices, *checker.free_names(tree)}
        return parse(plain_text(tree, self.document["indices"], used))

    def paragraphs(self) -> list[Paragraph]:
        opening = "Let D be the left side less the right. We show that it vanishes."
        cuts = "Ranges are cut, border terms written out and denominators cleared as needed."
        proof = self._proof(self.document["proof"], "D", "", count(1))
        return [*self._given(), *self._lemmas(), [opening], *proof, [cuts]]

    def _given(self) -> Iterator[Paragraph]:
        texts = self.document.get("definitions", [])
        for text in texts:
            yield [f"Put {text}."]
        if texts and self.document["symbols"]:
            yield [f"The steps hold for generic {', '.join(self.document['symbols'])}."]
        for number, fact in enumerate(self.hypotheses):
            where = " and ".join(f"{x} >= 0" for x in fact["domain"])
            equation = f"{fact['left']} = {fact['right']}" + (where and f" for {where}")
            yield [f"Definition {number + 1}: {equation}."]
        for name, (variables, body) in self.masters.items():
            head = f"{name[1:]}({', '.join(variables)})"
            yield ["Put", (head, self._formula(tree_text(body)))]

    def _lemmas(self) -> Iterator[Paragraph]:
        for number, lemma in enumerate(self.document.get("lemmas", []), len(self.hypotheses) + 1):
            left, right = (self._formula(lemma[side]) for side in ("left", "right"))
            where = [x for form in lemma["domain"] for x in (self._formula(form) >= 0, ", ")]
            yield [f"Lemma {number}. For ", *where, left, " is", (right,)]
            yield [f"Let L{number} be the difference of these."]
            yield from self._proof(lemma["proof"], f"L{number}", f"{number}.", count(1))

    def _uses(self, uses: list[Node]) -> str:
        numbers = sorted({use["fact"] + 1 for use in uses})
        kinds = (("definition" if x <= len(self.hypotheses) else "lemma", x) for x in numbers)
        return ", ".join(f"{kind} {number}" for kind, number in kinds)

    def _proof(self, node: Node, goal: str, label: str, numbers: Any) -> Iterator[Paragraph]:
        if "exception" in node:
            yield ["Nothing is claimed there."]
        elif _is_direct(node):
            yield [f"Direct computation shows that {goal} is zero."]
        elif "induction" in node:
            way = "upwards" if node["direction"] > 0 else "downwards"
            yield [f"For {goal}, use induction on ", self._formula(node["induction"]), f", {way}."]
            yield from self._proof(node["proof"], goal, label, numbers)
        elif "steps" in node:
            yield from self._steps(node["steps"], goal, label, numbers)
        else:
            for case, proof in self._cases(node):
                if proof:
                    first, *others = self._proof(proof, goal, label, numbers)
                    yield from [[f"{goal}, case ", case, ". ", *first], *others]

    def _cases(self, node: Node) -> list[tuple[Expression, Node]]:
        if "split" in node:
            form = self._formula(node["split"])
            after = node["then"]
            if "split" in after and _is_direct(node["else"]) and _is_direct(after["else"]):
                gap = form - self._formula(after["split"])
                if after["else"] and gap.is_numeric() and gap.pyobject() > 0:
                    return self._cases(after)  # whose first case takes in this one
            return [(form < 0, node["else"]), (form >= 0, node["then"])]
        x, quotient = (self._formula(node[key]) for key in ("residues", "quotient"))
        return [(x == len(node["cases"]) * quotient + r, p) for r, p in enumerate(node["cases"])]

    def _steps(self, steps: list[Node], goal: str, label: str, numbers: Any) -> Iterator[Paragraph]:
        for step in (x for x in steps if not _is_routine(x)):
            name = f"{label}{next(numbers)}"
            if "earlier" in step:
                moving = step.get("moving", {}).items()
                others = "".join(f" and with {x} {shift:+} for {x}" for x, shift in moving)
                back = f"Step {name}. Add {goal} at the point {step['earlier']} before{others}, "
                yield [back + "which is zero by induction, times", (self._formula(step["times"]),)]
                continue
            if "use" in step:
                yield [f"Step {name}. Rewrite {goal} by {self._uses(step['use'])}."]
                continue
            if "lemma" in step:
                lemma = f"R{name}", self._formula(step["lemma"])
                yield [f"Step {name}. What is left of {goal} is", lemma]
            else:
                yield [f"Step {name}. ", *self._telescoping(step, f"R{name}")]
            yield from self._proof(step["proof"], f"R{name}", f"{name}.", count(1))
        if not any("lemma" in step for step in steps):
            yield [f"With this, all terms of {goal} cancel."]

    def _telescoping(self, step: Node, rest: str) -> Paragraph:
        total = " + ".join(f"({x['times']})*{x['sum']}" for x in step["telescope"])
        k, first, last = (self._formula(step[key]) for key in ("index", "from", "to"))
        g = f"G({k})", self._formula(step["antidifference"], step["index"])
        opening = ["Up to border terms,", (self._formula(total),), "telescopes from ", k == first]
        reason = f"Let {rest} be its summand less the forward difference of G."
        return [*opening, " to ", last, ", with", g, reason]
