"""The checker's formulas and values as text that it reads back to the same atoms."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from itertools import chain, count
from typing import Any

from sage.symbolic.expression import Expression

from ...checker import (
    Call,
    Constant,
    Evaluator,
    Form,
    Inverse,
    Poly,
    Power,
    Range,
    Ratio,
    Tree,
    Value,
    letters_of,
)


def text_of(expression: Expression) -> str:
    text = re.sub(r"\+?\bInfinity\b", "oo", str(expression))
    if "e" in map(str, expression.variables()):
        return text
    return re.sub(r"\be\b(?:\^(\w+\b(?![(^])))?(\^(?=\())?", _as_exp, text)


def _as_exp(found: re.Match[str]) -> str:
    """For ``e^k``, for ``e^`` before a parenthesis, and for ``e``."""
    return f"exp({found[1]})" if found[1] else "exp" if found[2] else "exp(1)"


def _factor(text: str) -> str:
    return text if text.isalnum() else f"({text})"


def _power(base: str, exponent: Fraction | int) -> str:
    return base if exponent == 1 else f"{base}^{_factor(str(exponent))}"


def joined(terms: list[str]) -> str:
    return " + ".join(terms).replace("+ -", "- ") or "0"


def _scaled(number: object, factors: list[str]) -> str:
    if factors and number in (1, -1):
        return "-" * (number == -1) + "*".join(factors)
    return "*".join([str(number), *factors])


def _operand(tree: Tree, enclosed: str) -> str:
    """In parentheses if its operator is one of these; ``-`` stands for a negative number."""
    head = tree[0] if isinstance(tree, tuple) else "-" if str(tree)[0] == "-" else " "
    return f"({tree_text(tree)})" if head in {*enclosed} else tree_text(tree)


def _s_sum(letters: list[tuple[Tree, Tree]], top: Tree) -> Tree:
    if all(isinstance(order, int) and weight in (1, -1) for order, weight in letters):
        return ("S", *(order * weight for order, weight in letters), top)
    return ("S", *((",", *column) for column in zip(*letters)), top)


def tree_text(tree: Tree) -> str:
    match tree:
        case ("+", first, *others):
            parts = (
                f" - {_operand(x[2], '+-')}"
                if isinstance(x, tuple) and x[:2] == ("*", -1) and len(x) == 3
                else f" + {_operand(x, '+')}"
                for x in others
            )
            return _operand(first, "+") + "".join(parts)
        case ("*", -1, tuple() | str() as x):
            return f"-{_operand(x, '+*-')}"
        case ("Sum", term, index, 1, ("natural", top)) if letters := letters_of(term, index):
            return tree_text(_s_sum(letters, top))
        case ("*", first, *others):
            parts = (
                f"/{_operand(x[1], '+*-')}"
                if isinstance(x, tuple) and x[::2] == ("^", -1)
                else f"*{_operand(x, '+*-')}"
                for x in others
            )
            return _operand(first, "+*") + "".join(parts)
        case ("^", base, exponent):
            return f"{_operand(base, '+*^-')}^{_operand(exponent, '+*^')}"
        case ("infinite", a, q):
            return tree_text(("qpochhammer", a, q, "oo"))
        case (",", *items):
            return f"({', '.join(map(tree_text, items))},)"
        case (operator, *arguments):
            return f"{operator.lstrip('?')}({', '.join(map(tree_text, arguments))})"
    return str(tree)


def plain_text(tree: Tree, indices: Sequence[str], used: set[str]) -> str:
    """Without ``At``, with S-sums by name, and with indices that capture nothing."""

    def plain(tree: Tree, images: Mapping[str, Tree], used: set[str]) -> Tree:
        if not isinstance(tree, tuple):
            return images.get(tree, tree)
        if tree[0] == "At":
            values = (plain(x, images, used) for x in tree[3::2])
            return plain(tree[1], {**images, **dict(zip(tree[2::2], values))}, used)
        if tree[0] not in ("Sum", "Product"):
            parts = [plain(x, images, used) for x in tree[1:]]
            return parts[0] if tree[0] == "natural" else (tree[0], *parts)
        first, last = (plain(x, images, used) for x in tree[3:])
        if (tree[0], first) == ("Sum", 1) and (letters := letters_of(*tree[1:3])):
            return plain(_s_sum(letters, "#"), {**images, "#": last}, used)
        index = next(x for x in chain(indices, (f"i{i}" for i in count(1))) if x not in used)
        term = plain(tree[1], {**images, tree[2]: index}, used | {index})
        return (tree[0], term, index, first, last)

    return tree_text(plain(tree, {}, used))


class ValuePrinter:
    def __init__(self, algebra: Evaluator) -> None:
        self.algebra = algebra

    def _generator(self, slot: int, degree: int) -> str:
        names, roots = self.algebra.names, self.algebra.roots
        base, variable = self.algebra.powers.get(slot, (slot, None))
        exponent = Fraction(degree, roots.get(names[base], 1))
        if variable is None:
            return _power(names[base], exponent)
        return f"{names[base]}^{_factor(_scaled(exponent, [names[variable]]))}"

    def _generators(self, degrees: tuple[int, ...]) -> list[str]:
        return [self._generator(slot, int(d)) for slot, d in enumerate(degrees) if d]

    def polynomial(self, poly: Poly) -> str:
        return joined([_scaled(c, self._generators(degrees)) for degrees, c in poly.terms()])

    def form(self, form: Form) -> str:
        return self.polynomial(self.algebra.linear(form).num)

    def ratio(self, c: Ratio) -> str:
        """Factored, which is shorter, and spares the checker the factoring of denominators."""
        (top, above), (bottom, below) = (self._factored(p) for p in (c.num, c.den))
        return "/".join([_scaled(top / bottom, above), *below])

    def _factored(self, poly: Poly) -> tuple[Any, list[str]]:
        content, factors = poly.factor()
        return content, [_power(_factor(self.polynomial(p)), int(e)) for p, e in factors]

    def range(self, atom: Range) -> str:
        tree, names = self.algebra.bodies[atom.body]
        text = (
            f"{atom.kind}({tree_text(tree)}, _0, {self.form(atom.first)}, {self.form(atom.last)})"
        )
        values = [f"{name}, {self.form(x)}" for name, x in zip(names, atom.arguments)]
        return f"At({text}, {', '.join(values)})" if values else text

    def s_sum(self, atom: Range) -> str:
        """By its name, for an S-sum whose upper bound is not negative."""
        letters = letters_of(self.algebra.bodies[atom.body][0], "_0") or []
        return tree_text(_s_sum(letters, self.form(atom.last)))

    def _atom(self, atom: Any, exponent: Fraction | int, show: Callable[[Range], str]) -> str:
        if isinstance(atom, Range):
            return _power(show(atom), exponent)
        if isinstance(atom, Inverse):
            return _power(f"({self.value(dict(atom.terms))})", -exponent)
        if isinstance(atom, Power):
            base = atom.base
            text = self.ratio(base) if isinstance(base, Ratio) else self.value(dict(base))
            return f"{_factor(text)}^{_factor(_scaled(exponent, self._generators(atom.degrees)))}"
        if isinstance(atom, Call):
            texts = (
                self.form(x) if isinstance(x, tuple) else self.ratio(x) for x in atom.arguments
            )
            return _power(f"{atom.operator.lstrip('?')}({', '.join(texts)})", exponent)
        if isinstance(atom, Constant):
            return _power(_operand(atom.tree, "+*^"), exponent)
        if atom.base < 0:
            x = self.algebra.rising(atom, atom.offset)
            text = self.polynomial(x.num) if x.den.is_one() else self.ratio(x)
            return _power(f"gamma({text})", exponent)
        start = self.ratio(self.algebra.one - self.algebra.rising(atom, atom.offset))
        return _power(
            f"qpochhammer({start}, {self._generator(atom.base, atom.step)}, oo)", -exponent
        )

    def value(self, value: Value, show: Callable[[Range], str] | None = None) -> str:
        terms = []
        for monomial, c in value.items():
            factors = sorted(self._atom(*item, show or self.range) for item in monomial)
            terms.append(re.sub(r"^(-?)1\*", r"\1", "*".join([self.ratio(c), *factors])))
        return joined(sorted(terms))
