"""Read the text of a product factor by factor, so that each factor is parsed only once."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from sage.symbolic.expression import Expression

from ...errors import SigmaError
from ...formats.dialect import FileGrammar
from ...notation.construction import reciprocal
from ..nests import has_sum
from ..skeletons import MONOMIAL, PLAIN_NAME
from .monomials import LONGEST_NUMBER

LEVEL_NAME = "level7f3a9c51e2n"
"""With a number, it stands in a frame for the factors of that level."""

_LEVEL = "@"
_SHORTEST_POLYNOMIAL = 16  # shorter ones recur, and are worth keeping as factors
_LONGEST_KEPT = 400
_DEEPEST = 12
_MOST_VARIABLES = 128  # so that a key is one byte; further symbols are leaves


def _balanced(depth: int, excluded: str = "") -> str:
    """A pattern for text with balanced brackets, and no excluded character outside them."""
    flat = rf"[^()\[\]{{}}{excluded}]*"
    return rf"{flat}(?:[(\[{{]{_balanced(depth - 1)}[)\]}}]{flat})*" if depth else flat


_ARGUMENT = _balanced(_DEEPEST, ",")
_THREE = rf"\((?:{_ARGUMENT},){{3}}"
# Calls that are likely to be linear in one argument; the frame shows whether they are.
_WRAPPER = rf"((?:Sum|SigmaSum|HoldForm|Hold|sum(?={_THREE}))[(\[]|sum_{_THREE})({_ARGUMENT})(.*)"
_POLYNOMIAL = re.compile(rf"[-+]?{MONOMIAL}(?:[-+]{MONOMIAL})*")
_PLAIN_NAME = re.compile(PLAIN_NAME)


@cache
def _patterns(name: str, call: str) -> tuple[re.Pattern[str], ...]:
    """For a factor with its operator, for a power of a name, and for a wrapper."""
    inside = _balanced(_DEEPEST)
    atom = rf"[-+]?(?:(?:{name})(?:\{call[0]}{inside}\{call[1]})?|[0-9]+|\({inside}\))!?"
    texts = rf"[*/]{atom}(?:\^{atom})*", rf"\*({name})(\^[0-9]{{1,4}})?", _WRAPPER
    return tuple(map(re.compile, texts))


class ProductLevel(NamedTuple):
    """Factors under the same sums: the numbers of leaves, and a text for flint to multiply by."""

    leaves: tuple[int, ...] = ()
    polynomial: str = ""


class ProductParts(NamedTuple):
    """
    A product as ``levels``, the outermost first, and the ``frame`` of sums around them.

    The frame is the text of the factors that hold sums, with ``@`` for each inner level.
    """

    levels: tuple[ProductLevel, ...]
    frame: str = ""


class PlainSymbol(NamedTuple):
    spelling: str
    name: str
    symbol: Expression


def _polynomial(text: str) -> ProductParts:
    return ProductParts((ProductLevel((), text),))


class _NotUnderstood(Exception):
    """The general reader must decide what the text means."""


class ProductReader:
    """
    Reads texts without blanks. A *leaf* is a factor that the grammar has parsed.

    In the texts of polynomials a symbol is one character, the key to it in ``variables``.
    """

    def __init__(self, grammar: FileGrammar) -> None:
        self._grammar = grammar
        self._factor, self._power, self._wrapper = _patterns(
            grammar.names.pattern, grammar.call_brackets
        )
        self._known: dict[str, int | ProductParts] = {"*-1": _polynomial("*(-1)")}
        self._keys: dict[str, str | None] = {}
        self.leaves: list[Expression] = []
        self.frames: dict[str, Expression] = {}
        self.variables: dict[str, PlainSymbol] = {}

    def __len__(self) -> int:
        return len(self._known) + len(self.frames)

    def read(self, text: str) -> ProductParts | None:
        """A product, or ``None`` if it is malformed or unusual."""
        try:
            reading = self._product(self._split("*" + text))
            if reading.frame not in self.frames:
                self.frames[reading.frame] = self._grammar.parse(_with_names(reading.frame))
        except (SigmaError, _NotUnderstood):
            return None
        return reading

    def separate(self, text: str) -> tuple[str, str] | None:
        """Factors with their operators, as a monomial for flint and the text of the others."""
        monomial = others = ""
        try:
            for factor in self._split(text):
                (level, *_), frame = self._product([factor])
                if level.leaves or frame:
                    others += factor
                else:
                    monomial += level.polynomial
        except (SigmaError, _NotUnderstood):
            return None
        return monomial, others

    def _split(self, text: str) -> list[str]:
        factors = self._factor.findall(text)
        if sum(map(len, factors)) != len(text):
            raise _NotUnderstood
        return factors

    def _product(self, factors: list[str]) -> ProductParts:
        leaves: list[int] = []
        inner: list[ProductLevel] = []
        polynomial, frame, known = "", "", self._known
        for factor in factors:
            if (meaning := known.get(factor)) is None:
                meaning = self._meaning(factor)
            if isinstance(meaning, int):
                leaves.append(meaning)
            else:
                leaves += meaning.levels[0].leaves
                polynomial += meaning.levels[0].polynomial
                inner += meaning.levels[1:]
                frame += meaning.frame
        return ProductParts((ProductLevel(tuple(sorted(leaves)), polynomial), *inner), frame)

    def _meaning(self, factor: str) -> int | ProductParts:
        """The meaning of a factor with its operator. Numbers and polynomials seldom recur."""
        if factor[1:].isdigit() and factor[1] != "0" and len(factor) <= LONGEST_NUMBER:
            return _polynomial(factor)
        if factor[1] in "+-":
            return self._product([factor[0] + factor[2:], *["*-1"] * (factor[1] == "-")])
        meaning = self._opened(factor) or self._leaf(factor)
        is_rare = isinstance(meaning, ProductParts) and any(
            len(level.polynomial) >= _SHORTEST_POLYNOMIAL for level in meaning.levels
        )
        if len(factor) <= _LONGEST_KEPT and not is_rare:
            self._known[factor] = meaning
        return meaning

    def _opened(self, factor: str) -> ProductParts | None:
        if factor[1] == "(":
            return self._bracket(factor[0], factor[2:-1]) if factor[-1] == ")" else None
        if factor[0] == "/":
            return None
        if (power := self._power.fullmatch(factor)) and (key := self._variable(power[1])):
            return _polynomial(f"*{key}{power[2] or ''}")
        if wrapper := self._wrapper.fullmatch(factor, 1):
            opening, body, closing = wrapper.groups()
            levels, frame = self._product([f"*({body})"])
            return ProductParts((ProductLevel(), *levels), f"*{opening}{_LEVEL}{frame}{closing}")
        return None

    def _bracket(self, operator: str, content: str) -> ProductParts | None:
        is_long = operator == "*" and len(content) >= _SHORTEST_POLYNOMIAL
        if is_long and (polynomial := self._for_flint(content)):
            return _polynomial(f"*({polynomial})")
        try:
            factors = self._split("*" + content)
        except _NotUnderstood:
            return None
        if operator == "*":
            return self._product(factors)
        if any(factor[0] == "/" for factor in factors):  # a zero there must stay an error
            return None
        return self._product(["/" + factor[1:] for factor in factors])

    def _for_flint(self, text: str) -> str | None:
        """A polynomial with keys for its symbols, if flint then reads it as the grammar does."""
        if "^-" in text or not _POLYNOMIAL.fullmatch(text):
            return None
        for spelling in sorted(dict.fromkeys(_PLAIN_NAME.findall(text)), key=len, reverse=True):
            if (key := self._variable(spelling)) is None:
                return None
            text = text.replace(spelling, key)
        return text.lstrip("+")

    def _variable(self, spelling: str) -> str | None:
        """The key to a name, if that is a symbol."""
        if spelling not in self._keys:
            key, value = None, self._grammar.parse(spelling)
            if value.is_symbol() and len(self.variables) < _MOST_VARIABLES:
                key = chr(128 + len(self.variables))
                self.variables[key] = PlainSymbol(spelling, str(value), value)
            self._keys[spelling] = key
        return self._keys[spelling]

    def _leaf(self, factor: str) -> int | ProductParts:
        if len(factor) > _LONGEST_KEPT:  # the general reader is quicker with long polynomials
            raise _NotUnderstood
        value = self._grammar.parse(factor[1:])
        if value.is_trivial_zero() or value.is_infinity():
            raise _NotUnderstood
        if has_sum(value):  # FORM's summation factors reach beyond their text
            return ProductParts((ProductLevel(),), factor)
        self.leaves.append(value if factor[0] == "*" else reciprocal(value))
        return len(self.leaves) - 1


def _with_names(frame: str) -> str:
    return "".join(f"{LEVEL_NAME}{i}{text}" for i, text in enumerate(frame.split(_LEVEL)))
