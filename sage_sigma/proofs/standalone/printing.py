"""The checker's formulas and values as text that it reads back to the same atoms."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from ...checker import Evaluator, Form, Gamma, Inverse, Poly, Power, Range, Ratio, Tree, Value


def _factor(text: str) -> str:
    return text if text.isalnum() else f"({text})"


def _power(base: str, exponent: Fraction | int) -> str:
    return base if exponent == 1 else f"{base}^{_factor(str(exponent))}"


def _joined(terms: list[str]) -> str:
    return " + ".join(terms).replace("+ -", "- ") or "0"


def _scaled(number: object, factors: list[str]) -> str:
    if factors and number in (1, -1):
        return "-" * (number == -1) + "*".join(factors)
    return "*".join([str(number), *factors])


def tree_text(tree: Tree) -> str:
    if not isinstance(tree, tuple):
        return str(tree)
    operator, parts = tree[0], [tree_text(x) for x in tree[1:]]
    if operator in ("+", "*", "^"):
        return str(operator.join(map(_factor, parts)))
    if operator == "infinite":
        operator, parts = "qpochhammer", [*parts, "oo"]
    return f"{operator}({', '.join(parts)})"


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
        return _joined([_scaled(c, self._generators(degrees)) for degrees, c in poly.terms()])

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

    def _atom(self, atom: object, exponent: Fraction | int) -> str:
        if isinstance(atom, Range):
            return _power(self.range(atom), exponent)
        if isinstance(atom, Inverse):
            return _power(f"({self.value(dict(atom.terms))})", -exponent)
        if isinstance(atom, Power):
            base = atom.base
            text = self.ratio(base) if isinstance(base, Ratio) else self.value(dict(base))
            return f"{_factor(text)}^{_factor(_scaled(exponent, self._generators(atom.degrees)))}"
        if not isinstance(atom, Gamma):
            return _power("{}({})".format(*atom), exponent)  # type: ignore[misc]
        if atom.base < 0:
            return _power(f"gamma({self.ratio(self.algebra.rising(atom, atom.offset))})", exponent)
        start = self.ratio(self.algebra.one - self.algebra.rising(atom, atom.offset))
        return _power(
            f"qpochhammer({start}, {self._generator(atom.base, atom.step)}, oo)", -exponent
        )

    def value(self, value: Value) -> str:
        terms = []
        for monomial, c in value.items():
            factors = sorted(self._atom(*item) for item in monomial)
            terms.append("*".join([self.ratio(c), *factors]) if factors else self.ratio(c))
        return _joined(sorted(terms))
