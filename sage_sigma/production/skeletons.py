"""
Texts whose long polynomials go straight into flint, past the symbolic ring.

What is left of a text is its skeleton, a small expression with a hole for each polynomial.
"""

from __future__ import annotations

import operator
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.function_factory import function_factory
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.flint_types import fmpq_mpoly, fmpq_mpoly_ctx
from ..arithmetic.polynomials import Polynomial
from ..errors import SigmaError
from ..formats.dialect import FileGrammar
from ..formats.native import NativeFileGrammar
from ..notation.functions import quantifier_of
from ..notation.grammar import Locator

# No text can spell this name. The arguments are the polynomial's number and its variables.
HOLE = function_factory("polynomial:")
HOLE_MARK = "polynomial:("
_PRINTED_HOLE = re.compile(r"polynomial:\((\d+), ([^()]*)\)")
STAND_IN = "longPolynomial"
_SHORTEST = 24
_MOST_HOLES = 2000
_KEPT_SKELETONS = 4096

PLAIN_NAME = r"[A-Za-z][A-Za-z0-9]{0,30}"
_FACTOR = rf"(?:[0-9]{{1,9999}}|{PLAIN_NAME}(?:\^-?[0-9]{{1,4}})?)"
_DIVISOR = r"/\s*[1-9][0-9]{0,9999}"
_PRODUCT = rf"{_FACTOR}(?:\s*(?:\*\s*{_FACTOR}|{_DIVISOR}))*"
MONOMIAL = rf"(?:{_PRODUCT}|\(-?{_PRODUCT}\){_DIVISOR})"
_POLYNOMIAL = re.compile(
    rf"\((?<![\w\]]\()(\s*(?:[-+]\s*)?{MONOMIAL}(?:\s*[-+]\s*{MONOMIAL})+\s*)\)"
)
_NOT_LETTERS = str.maketrans("+-*/^()", " " * 7)


@dataclass(frozen=True, eq=False)
class Skeleton:
    """An expression with holes, and the polynomials that fill them."""

    expression: Expression
    polynomials: Sequence[Polynomial] = ()

    def __str__(self) -> str:
        """The whole expression in the notation of ``parse``."""

        def filled(hole: re.Match[str]) -> str:
            names = dict(enumerate(hole[2].split(", ")))
            return f"({polynomial_text(self.polynomials[int(hole[1])], names)})"

        return _PRINTED_HOLE.sub(filled, str(self.expression))


def polynomial_text(polynomial: Polynomial, names: Mapping[int, str]) -> str:
    """A polynomial in ``v0``, ``v1``, ... with the given texts for those variables."""
    text = str(polynomial).replace("v", "\0")
    for slot in sorted(names, reverse=True):  # v12 before v1
        text = text.replace(f"\0{slot}", names[slot])
    return text


def is_hole(expr: Expression) -> bool:
    return expr.operator() is HOLE


def _holes_are_operands(expr: Expression, holes: Sequence[Expression]) -> bool:
    """Whether no hole is in an argument or a bound, where its form would matter."""
    head, operands = expr.operator(), expr.operands()
    if head is HOLE:
        return True
    if head is add_vararg or head is mul_vararg:
        allowed = len(operands)
    else:
        is_whole_power = head is operator.pow and str(operands[1]).lstrip("-").isdigit()
        allowed = int(is_whole_power or quantifier_of(expr) is not None)
    return all(
        place < allowed and _holes_are_operands(operand, holes)
        for place, operand in enumerate(operands)
        if any(map(operand.has, holes))
    )


class SkeletonParser:
    """Parses like ``grammar``, with the same values and the same errors."""

    def __init__(self, grammar: Callable[..., FileGrammar] = NativeFileGrammar) -> None:
        self._holes: dict[str, Expression] = {}
        self._stand_ins: dict[tuple[int, tuple[str, ...]], str | None] = {}
        self.spellings: dict[str, str] = {}
        self.grammar = grammar({}, self.spellings)
        self._with_stand_ins = grammar(self._holes, self.spellings)
        self._parse_outline = lru_cache(_KEPT_SKELETONS)(self._checked_outline)

    def parse(self, text: str, locate: Locator | None = None) -> Skeleton:
        skeleton = None if STAND_IN in text else self._with_holes(text, [], [])
        return skeleton or Skeleton(self.grammar.parse(text, locate))

    def parse_times(self, text: str, factor: Polynomial, names: tuple[str, ...]) -> Skeleton:
        """A well-formed product, times a polynomial in the named symbols as the hole number 0."""
        stand_in = str(self._stand_in(0, names))
        text = f"{text}*{stand_in}"
        skeleton = self._with_holes(text, [factor], [stand_in])
        return skeleton or Skeleton(self._with_stand_ins.parse(text), [factor])

    def _with_holes(
        self, text: str, polynomials: list[Polynomial], stand_ins: list[str]
    ) -> Skeleton | None:
        def extract(match: re.Match[str]) -> str:
            is_long = len(match[1]) >= _SHORTEST and "^" in match[1]
            if not is_long or len(polynomials) == _MOST_HOLES:
                return match[0]
            content = "".join(match[1].split()).lstrip("+")
            words = set(content.translate(_NOT_LETTERS).split())
            names = tuple(sorted(word for word in words if not word.isdigit()))
            if (stand_in := self._stand_in(len(polynomials), names)) is None:
                return match[0]
            polynomial, divisor = _parse_laurent_polynomial(content, names)
            polynomials.append(polynomial)
            stand_ins.append(stand_in)
            return f"({stand_in}{divisor})"

        outline = _POLYNOMIAL.sub(extract, text)
        if not polynomials:
            return None
        is_short = len(outline) < 2000
        parse = self._parse_outline if is_short else self._checked_outline
        expression = parse(outline, tuple(stand_ins))
        return None if expression is None else Skeleton(expression, polynomials)

    def _stand_in(self, number: int, names: tuple[str, ...]) -> str | None:
        """The name of a hole, or ``None`` unless ``names`` are plain symbols."""
        if (number, names) not in self._stand_ins:
            name: str | None = None
            try:
                symbols = [self._with_stand_ins.parse(name) for name in names]
            except SigmaError:
                symbols = []
            if symbols and all(symbol.is_symbol() for symbol in symbols):
                name = f"{STAND_IN}{len(self._stand_ins)}"
                self._holes[name] = HOLE(SR(number), *symbols)
            self._stand_ins[number, names] = name
        return self._stand_ins[number, names]

    def _checked_outline(self, outline: str, stand_ins: tuple[str, ...]) -> Expression | None:
        try:
            expression = self._with_stand_ins.parse(outline)
        except SigmaError:  # the whole text gives the same error at its true position
            return None
        holes = [self._holes[name] for name in stand_ins]
        is_complete = all(map(expression.has, holes))  # a name in FORM may hold brackets
        return expression if is_complete and _holes_are_operands(expression, holes) else None


def _parse_laurent_polynomial(content: str, names: tuple[str, ...]) -> tuple[Polynomial, str]:
    """The polynomial with its negative powers cleared, and the text that divides it again."""
    if "^-" not in content:
        return _parse_polynomial(content, names), ""
    count, inverses = len(names), tuple(f"{name}_" for name in names)
    terms = _parse_polynomial(content.replace("^-", "_^"), names + inverses).to_dict()
    net: dict[tuple[int, ...], Any] = defaultdict(int)
    for exponents, coefficient in terms.items():
        net[tuple(map(operator.sub, exponents[:count], exponents[count:]))] += coefficient
    present = [exponents for exponents, coefficient in net.items() if coefficient]
    shifts = [-min([0, *(exponents[i] for exponents in present)]) for i in range(count)]
    cleared = {tuple(map(operator.add, e, shifts)): net[e] for e in present}
    divisor = "".join(f"/{name}^{shift}" for name, shift in zip(names, shifts) if shift)
    return fmpq_mpoly_ctx.get(("v", count), "lex").from_dict(cleared), divisor


def _parse_polynomial(content: str, names: tuple[str, ...]) -> Polynomial:
    polynomial = fmpq_mpoly(content, fmpq_mpoly_ctx.get(names, "lex"))
    numbered = fmpq_mpoly_ctx.get(("v", len(names)), "lex")
    return polynomial.project_to_context(numbered, {i: i for i in range(len(names))})
