"""
A stand-alone checker for certificates of summation identities.

Run it as ``python checker.py FILE``. It needs python-flint and nothing else, and exits with 0
only if the file proves its claim. The manual specifies the format under "Certificates".

A goal says that a formula is zero at all integer points of a polyhedron, a *cell*. On a cell,
a formula is brought to a ``Value``: a polynomial in *atoms* (Gamma functions, powers, and sums
that stay opaque) whose coefficients are rational functions. One invariant carries the proof:

    at every point of the cell, each atom and each coefficient is defined,
    and the value equals the formula.

Whatever needs a sign or a non-zero denominator asks the cell, which answers for all of its
points or raises ``Undecided``. No relation among atoms is assumed beyond those applied here,
so a goal is proved when its value has no terms. In the course of a proof an undefined term of
an opaque sum counts as 0 (as 1 in a product); that the claim has no such term is checked apart.

The file goes from formulas to cells, rational functions, ``Algebra`` (values), ``Evaluator``
(formulas to values), ``ZeroTest`` (the relations that need no step) and ``Checker`` (the steps).

A document with ``limits`` is about a series, an expansion or an integral. Its goals need only be
*negligible*, which it may ask us to trust. Such statements are listed, and the exit code is 7.
"""

from __future__ import annotations

import json
import re
import signal
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import combinations, product, starmap
from math import factorial, floor, gcd, lcm, prod
from operator import mul
from pathlib import Path
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_poly

FORMAT, VERSION = "sage-sigma-certificate", 1
SECONDS = 240
MAX_BYTES = 50_000_000
MAX_NAMES = 32
MAX_DEGREE = 10_000  # also bounds exponents, factorials and the length of a sum that is written out
MAX_WORK = 200_000_000  # pairs of terms in one product of polynomials
MAX_TERMS = 5_000_000  # of that product, and of a claim with its definitions put in
MAX_FACTORED = 1000  # the degree of a polynomial that is factored
MAX_BITS = 1_000_000
MAX_CONSTRAINTS = 2000
EXIT_ON_TRUST = 7
FIELDS = {"format", "version", "left", "right", "variables", "domain", "exceptions", "symbols"}
FIELDS |= {"indices", "bases", "roots", "definitions", "sequences", "limits", "proof"}
FIELDS |= {"hypotheses", "abbreviations", "lemmas"}
LIMITS = {"cutoff": str, "symbol": str, "order": int, "sums": str, "assumptions": str}

Tree = Any  # an integer, a name, or a tuple of an operator and its arguments
Form = tuple[int, ...]  # the slopes in the integer variables, then the constant
Poly = Any
Scope = dict[str, Form]


class Rejected(Exception):
    """The document is not a proof."""


class Undefined(Rejected):
    """A formula has a pole."""


class Exhausted(Rejected):
    """A limit on size or time is reached."""


class OnTrust(Rejected):
    """The finite steps are right. The message has the claim, and what else it rests on."""


class Undecided(Rejected):
    """The cell may have points with ``form >= 0``, and others."""

    def __init__(self, form: Form) -> None:
        super().__init__("a sign or a denominator is not settled on a part of the domain")
        self.form = form


class Indivisible(Rejected):
    """The residue of a variable is needed."""

    def __init__(self, slot: int, modulus: int) -> None:
        super().__init__("a residue class is not settled on a part of the domain")
        self.slot, self.modulus = slot, modulus


def require(condition: object, reason: str, error: type[Rejected] = Rejected) -> None:
    if not condition:
        raise error(reason)


def typed(item: Any, kind: type) -> Any:
    require(type(item) is kind, f"expected {kind.__name__}, found {type(item).__name__}")
    return item


def field(node: Any, key: str, kind: type) -> Any:
    require(key in typed(node, dict), f"the field '{key}' is missing")
    return typed(node[key], kind)


# Reading formulas

NAME = re.compile(r"[A-Za-z_][A-Za-z_0-9]*")
TOKEN = re.compile(rf"[0-9]+|{NAME.pattern}|\S")
ARITY = {
    **dict.fromkeys(("gamma", "factorial", "sqrt", "floor", "ceil", "abs", "unit_step"), 1),
    **dict.fromkeys(("zeta", "log", "natural"), 1),
    **dict.fromkeys(("binomial", "pochhammer", "kronecker_delta", "max", "min"), 2),
    "qpochhammer": 3,
    "qbinomial": 3,
    "Sum": 4,
    "Product": 4,
}
RESERVED = {"I", "pi", "oo", "Infinity", "infinity"}


class Parser:
    def __init__(self, text: str) -> None:
        self.tokens = ["", *reversed(TOKEN.findall(text))]

    def take(self, *choices: str) -> str:
        return self.tokens.pop() if self.tokens[-1] in choices else ""

    def sum(self) -> Tree:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else ("*", -1, self.product()))
        return ("+", *terms) if terms[1:] else terms[0]

    def product(self) -> Tree:
        factors = [self.power()]
        while sign := self.take("*", "/"):
            factors.append(self.power() if sign == "*" else ("^", self.power(), -1))
        return ("*", *factors) if factors[1:] else factors[0]

    def power(self) -> Tree:
        if self.take("-"):
            inner = self.power()
            return -inner if isinstance(inner, int) else ("*", -1, inner)
        base = self.primary()
        return ("^", base, self.power()) if self.take("^") else base

    def items(self) -> tuple[list[Tree], bool]:
        """What stands before the closing parenthesis, and whether it has a comma."""
        items, has_comma = [self.sum()], False
        while self.take(","):
            has_comma = True
            if self.tokens[-1] != ")":
                items.append(self.sum())
        require(self.take(")"), "a parenthesis is not closed")
        return items, has_comma

    def primary(self) -> Tree:
        require(self.tokens[-1], "a formula ends too early")
        token = self.tokens.pop()
        if token == "(":
            items, has_comma = self.items()
            return (",", *items) if has_comma else items[0]
        if token.isascii() and token.isdigit():
            require(len(token) < MAX_BITS // 4, "a number is too long", Exhausted)
            return int(fmpz(token))
        require(NAME.fullmatch(token), f"unexpected {token!r} in a formula")
        return call(token, self.items()[0]) if self.take("(") else token


def parse(text: Any) -> Tree:
    parser = Parser(typed(text, str))
    tree = parser.sum()
    require(parser.tokens == [""], f"unexpected {parser.tokens[-1][:20]!r} in a formula")
    return tree


def call(name: str, arguments: list[Tree]) -> Tree:
    if name == "S":
        return s_sum(arguments[:-1], arguments[-1])
    if name in ("max", "min") and arguments[2:]:
        return name, arguments[0], call(name, arguments[1:])
    if name not in ARITY and name != "At":
        return (f"?{name}", *arguments)
    is_right = len(arguments) % 2 if name == "At" else len(arguments) == ARITY[name]
    require(is_right, f"{name} has the wrong number of arguments")
    tree = (name, *arguments)
    own = {x for x in bound(tree) if isinstance(x, str)} - RESERVED
    require(len(own) == len(bound(tree)), "a bad index")
    if name == "qpochhammer" and arguments[2] == "oo":
        return ("infinite", *arguments[:2])
    if name == "sqrt":
        return ("^", arguments[0], ("^", 2, -1))
    return ("gamma", ("+", arguments[0], 1)) if name == "factorial" else tree


def s_sum(indices: list[Tree], top: Tree) -> Tree:
    """An S-sum as nested sums, over an index that no text can name."""

    def entries(tree: Tree) -> Sequence[Tree]:
        require(isinstance(tree, tuple) and tree[0] == ",", "an S-sum is malformed")
        return tree[1:]

    if all(isinstance(a, int) for a in indices):
        letters = [((1, 0, abs(a)), -1 if a < 0 else 1) for a in indices]
    else:
        require(len(indices) == 2, "an S-sum is malformed")
        orders, weights = map(entries, indices)
        require(len(orders) == len(weights), "an S-sum is malformed")
        triples: list[Any] = [(1, 0, a) if isinstance(a, int) else entries(a) for a in orders]
        letters = list(zip(triples, weights))
    require(0 < len(letters) <= 100, "an S-sum has no indices, or too many")
    inner: list[Tree] = []
    for place, (triple, weight) in reversed(list(enumerate(letters))):
        require(len(triple) == 3 and typed(triple[2], int) > 0, "an S-sum is malformed")
        linear = ("+", ("*", typed(triple[0], int), "#"), typed(triple[1], int))
        term = ("*", ("^", weight, "#"), ("^", linear, -triple[2]), *inner)
        inner = [("Sum", term, "#", 1, "#" if place else ("natural", top))]
    return inner[0]


def letters_of(term: Tree, index: str) -> list[tuple[Tree, Tree]] | None:
    """The orders or triples, and the weights, of the S-sum with this term."""
    match term:
        case ("*", ("^", weight, i), ("^", ("+", ("*", int(a), j), int(b)), int(c)), *inner):
            if i == j == index and c < 0 and index not in free_names(weight):
                letter = -c if (a, b) == (1, 0) else (",", a, b, -c), weight
                match inner:
                    case []:
                        return [letter]
                    case [("Sum", body, name, 1, top)] if name == top == index:
                        return (rest := letters_of(body, index)) and [letter, *rest]
    return None


def subtrees(tree: Tree) -> Iterator[Tree]:
    todo = [tree]
    while todo:
        if isinstance(tree := todo.pop(), tuple):
            yield tree
            todo += tree[:0:-1]


def bound(tree: Tree) -> Sequence[str]:
    """The names that the operator at the root binds in its first argument."""
    return tree[2::2] if tree[0] == "At" else tree[2:3] if tree[0] in ("Sum", "Product") else ()


def is_guard(tree: Tree) -> bool:
    """Where it is 0, so is a product of which it is a factor, even if another one is undefined."""
    return isinstance(tree, tuple) and tree[0] in ("unit_step", "kronecker_delta")


def free_names(tree: Tree) -> set[str]:
    if not isinstance(tree, tuple):
        return {tree} if isinstance(tree, str) else set()
    if not (names := bound(tree)):
        return set().union(*map(free_names, tree[1:]))
    outside = tree[3::2] if tree[0] == "At" else tree[3:]
    return (free_names(tree[1]) - set(names)).union(*map(free_names, outside))


def indices_in(tree: Tree) -> set[str]:
    return {name for part in subtrees(tree) for name in bound(part)}


def renamed(tree: Tree, rename: Callable[[str], Tree]) -> Tree:
    if isinstance(tree, tuple):
        return (tree[0], *(renamed(x, rename) for x in tree[1:]))
    return rename(tree) if isinstance(tree, str) else tree


def definitions_in(texts: Iterable[Any], symbols: set[str]) -> dict[str, tuple[Tree, Tree]]:
    """The arguments and formulas in texts such as ``f(n, x) = formula``, by their operators."""
    definitions, used = {}, set[str]()
    for text in texts:
        head, body = map(parse, typed(text, str).partition("=")[::2])
        require(isinstance(head, tuple) and head[0][0] == "?", "this name cannot be defined")
        own = {typed(x, str) for x in head[1:]}
        is_closed = len(own) == len(head) - 1 and free_names(body) <= own | symbols
        require(is_closed and own.isdisjoint(indices_in(body)), "a definition is malformed")
        used |= {part[0] for part in subtrees(body)}
        require(head[0] not in used and len(text) < 1000, "a definition is circular or too long")
        used.add(head[0])
        definitions[head[0]] = head[1:], body
    return definitions


def with_definitions(tree: Tree, texts: Iterable[Any], symbols: set[str]) -> Tree:
    """Puts in the definitions, with indices that no text can name."""
    definitions, size = definitions_in(texts, symbols), 0

    def expanded(tree: Tree) -> Tree:
        nonlocal size
        if not isinstance(tree, tuple):
            return tree
        arguments = [*map(expanded, tree[1:])]
        if tree[0] not in definitions:
            return (tree[0], *arguments)
        names, body = definitions[tree[0]]
        require(len(names) == len(arguments), f"{tree[0][1:]} has the wrong number of arguments")
        size += sum(map(len, subtrees(body))) * sum(map(len, subtrees((",", *arguments))))
        require(size <= MAX_TERMS, "the definitions make a formula too long", Exhausted)
        require(symbols.isdisjoint(hidden := indices_in(body)), "a symbol is used as an index")
        images = {x: f"#{x}" for x in hidden} | dict(zip(names, arguments))
        return renamed(body, lambda x: images.get(x, x))

    return expanded(tree)


DUPLICATION = parse("sqrt(pi)*gamma(2*m + 1)/(4^m*gamma(m + 1))")  # gamma(m + 1/2) for m >= 0
REFLECTION = parse("sqrt(pi)*gamma(1 - m)/((-4)^m*gamma(1 - 2*m))")  # and for m < 0


# Cells


def plus(form: Form, constant: int) -> Form:
    return (*form[:-1], form[-1] + constant)


def mix(first: Form, second: Form, weight: int = 1) -> Form:
    return tuple(a + weight * b for a, b in zip(first, second))


def minus(form: Form) -> Form:
    return tuple(-a for a in form)


def opposite(form: Form) -> Form:
    """Not negative exactly where ``form`` is negative."""
    return plus(minus(form), -1)


def is_fixed(form: Form) -> bool:
    return not any(form[:-1])


def tightened(forms: Iterable[Form]) -> frozenset[Form]:
    """Inequalities ``form >= 0`` with the same integer solutions, one for each direction."""
    least: dict[Form, int] = {}
    for form in forms:
        if (divisor := gcd(*form[:-1])) or form[-1] < 0:
            scaled = tuple(a // divisor for a in form) if divisor > 1 else form
            least[scaled[:-1]] = min(scaled[-1], least.get(scaled[:-1], scaled[-1]))
    return frozenset((*slopes, constant) for slopes, constant in least.items())


@lru_cache(maxsize=100_000)
def is_empty(forms: frozenset[Form]) -> bool:
    """Fourier-Motzkin elimination. True is a proof that there is no integer point."""
    if not forms or any(map(is_fixed, forms)):
        return bool(forms)
    slot = max(i for form in forms for i, a in enumerate(form[:-1]) if a)
    lower, upper = [f for f in forms if f[slot] > 0], [f for f in forms if f[slot] < 0]
    require(len(lower) * len(upper) <= MAX_CONSTRAINTS, "too many inequalities", Exhausted)
    pairs = (tuple(b * f[slot] - a * g[slot] for a, b in zip(f, g)) for f in lower for g in upper)
    return is_empty(tightened([*pairs, *(f for f in forms if not f[slot])]))


class Cell(NamedTuple):
    """The points with ``form >= 0`` for all ``forms``; some variables are ``solved`` for."""

    scope: Scope
    forms: frozenset[Form] = frozenset()
    solved: tuple[tuple[int, Form], ...] = ()  # a slot, and a vanishing form with slope 1 in it

    def reduce(self, form: Form) -> Form:
        for slot, zero in self.solved:
            form = mix(form, zero, -form[slot]) if form[slot] else form
        return form

    def live(self) -> list[int]:
        slots = {form.index(1) for form in self.scope.values()}
        return sorted(slots - {slot for slot, _ in self.solved})

    def holds(self, form: Form) -> bool:
        form = self.reduce(form)
        if is_fixed(form):
            return form[-1] >= 0
        return is_empty(tightened([*self.forms, opposite(form)]))

    def decide(self, form: Form) -> bool:
        """Whether ``form >= 0``, which must be the same at all points."""
        if self.holds(form):
            return True
        if self.holds(opposite(form)):
            return False
        raise Undecided(self.reduce(form))

    def is_zero(self, form: Form) -> bool:
        form = self.reduce(form)
        if form[-1] % (gcd(*form[:-1]) or 1) or self.holds(plus(form, -1)):
            return False
        return not self.holds(opposite(form)) and self.decide(form) and self.decide(minus(form))

    def where(self, *forms: Form) -> list[Cell]:
        """The part on which the forms are not negative; no cell if it is seen to be empty."""
        cell = self._replace(forms=tightened([*self.forms, *map(self.reduce, forms)]))
        require(len(cell.forms) <= MAX_CONSTRAINTS // 20, "too many inequalities", Exhausted)
        if is_empty(cell.forms):
            return []
        for form in sorted(cell.forms):
            if 1 in map(abs, form[:-1]) and cell.holds(minus(form)):
                slot = max(i for i, a in enumerate(form[:-1]) if abs(a) == 1)
                return cell.solve(slot, form if form[slot] == 1 else minus(form))
        return [cell]

    def solve(self, slot: int, zero: Form) -> list[Cell]:
        return Cell(self.scope, frozenset(), (*self.solved, (slot, zero))).where(*self.forms)


# Rational functions


class Ratio:
    """A quotient of coprime polynomials with a monic denominator."""

    __slots__ = ("_text", "den", "num")

    def __init__(self, num: Poly, den: Poly = None, is_reduced: bool = False) -> None:
        if den is None:
            den = num.context().constant(1)
        elif not is_reduced:
            num, den = coprime(num / den.leading_coefficient(), den / den.leading_coefficient())
        self.num, self.den, self._text = num, den, ""

    def __add__(self, other: Ratio) -> Ratio:
        if self.den == other.den:
            return Ratio(*coprime(self.num + other.num, self.den), True)
        mine, theirs = coprime(self.den, other.den)
        top = times(self.num, theirs) + times(other.num, mine)
        return Ratio(*coprime(top, times(self.den, theirs)), True)

    def __mul__(self, other: Ratio) -> Ratio:
        (a, b), (c, d) = coprime(self.num, other.den), coprime(other.num, self.den)
        return Ratio(times(a, c), times(b, d), True)

    def __neg__(self) -> Ratio:
        return Ratio(-self.num, self.den, True)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __pow__(self, exponent: int) -> Ratio:
        require(self or exponent >= 0, "division by zero", Undefined)
        base = self if exponent >= 0 else Ratio(self.den, self.num)
        return repeated(Ratio.__mul__, base, abs(exponent)) if exponent else Ratio(self.den**0)

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio) and self.num == other.num and self.den == other.den

    def __repr__(self) -> str:
        self._text = self._text or f"({self.num})/({self.den})"
        return self._text

    def __hash__(self) -> int:
        return hash(repr(self))

    def slots(self) -> set[int]:
        return slots_of(self.num) | slots_of(self.den)

    def number(self) -> Fraction | None:
        if not (self.den.is_one() and self.num.is_constant()):
            return None
        return fraction(self.num.leading_coefficient()) if self else Fraction(0)


def coprime(first: Poly, second: Poly) -> tuple[Poly, Poly]:
    if second.is_one() or (common := first.gcd(second)).is_one():
        return first, second
    return first / common, second / common


def fraction(number: Any) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def slots_of(poly: Poly) -> set[int]:
    return {slot for slot, degree in enumerate(poly.degrees()) if degree > 0}


def times(first: Poly, second: Poly) -> Poly:
    if first.is_one() or second.is_zero():
        return second
    if second.is_one() or first.is_zero():
        return first
    bits = first.leading_coefficient().height_bits() + second.leading_coefficient().height_bits()
    degree, work = first.total_degree() + second.total_degree(), len(first) * len(second)
    is_small = bits <= MAX_BITS and degree <= MAX_DEGREE and work <= MAX_WORK
    if is_small and work > MAX_TERMS:
        is_small = prod(a + b + 1 for a, b in zip(first.degrees(), second.degrees())) <= MAX_TERMS
    require(is_small, "a polynomial is too large", Exhausted)
    return first * second


def repeated(multiply: Callable[[Any, Any], Any], base: Any, count: int) -> Any:
    require(count <= MAX_DEGREE, "an exponent is too large", Exhausted)
    if count == 1:
        return base
    half = repeated(multiply, base, count // 2)
    return multiply(multiply(half, half), base) if count % 2 else multiply(half, half)


# Atoms, and polynomials in them


class Gamma(NamedTuple):
    """
    ``gamma(rest + offset)`` if ``base`` is -1, and else ``1/(rest*q^offset; q^step)_oo`` for the
    symbol ``q`` in that slot. It is finite and not zero.
    """

    rest: Ratio
    base: int
    step: int
    offset: Fraction


class Constant(NamedTuple):
    """A formula that is not looked into, and is finite."""

    tree: Tree


class Call(NamedTuple):
    """A sequence, ``log`` or ``zeta``. An argument is a form if it can be, and else a ratio."""

    operator: str
    arguments: tuple[Any, ...]


class Power(NamedTuple):
    """Raised to ``e``, this is ``exp(e*m*log(base))`` for the monomial ``m`` with these degrees."""

    base: Any  # a Ratio, or the terms of a Value with square roots
    degrees: tuple[int, ...]


class Range(NamedTuple):
    """A sum or product. Its term is ``Algebra.bodies[body]``, with values for the free names."""

    kind: str
    body: int
    first: Form
    last: Form
    arguments: tuple[Form, ...]


class Word(NamedTuple):
    """An S-sum. Each of its letters is an order, and a key of ``Evaluator.weights``."""

    letters: tuple[tuple[int, str], ...]
    last: Form


class Inverse(NamedTuple):
    """The reciprocal of a value with these terms, which is nowhere zero."""

    terms: frozenset[Any]


def is_square_root(atom: Any, exponent: Any) -> bool:
    return isinstance(atom, Power) and not any(atom.degrees) and 2 * exponent == 1


Monomial = frozenset[tuple[Any, Any]]  # atoms with their exponents
Value = dict[Monomial, Ratio]
ONE: Monomial = frozenset()


def total(terms: list[Ratio]) -> Ratio:
    """By halves, as a long polynomial would be copied for each term."""
    half = len(terms) // 2
    return total(terms[:half]) + total(terms[half:]) if half else terms[0]


def add(*values: Value) -> Value:
    terms: dict[Monomial, list[Ratio]] = {}
    for value in values:
        for monomial, c in value.items():
            terms.setdefault(monomial, []).append(c)
    return {monomial: c for monomial, parts in terms.items() if (c := total(parts))}


def negated(value: Value) -> Value:
    return {monomial: -c for monomial, c in value.items()}


def scalar(c: Ratio) -> Value:
    return {ONE: c} if c else {}


def atoms(values: Iterable[Value], kind: type) -> set[Any]:
    return {a for value in values for m in value for a, _ in m if isinstance(a, kind)}


class Algebra:
    """
    Arithmetic of values. The polynomials have slots for the integer variables, then for the
    generic symbols, then for each power ``base^variable``. The slot of a symbol ``x`` with an
    entry ``d`` in ``roots`` stands for ``x^(1/d)``.
    """

    def __init__(self, document: Any, seconds: float) -> None:
        self.seconds, self.deadline = seconds, time.process_time() + seconds
        self.earliest = time.monotonic()
        keys = "variables", "indices", "symbols", "bases"
        variables, indices, symbols, bases = (field(document, key, list) for key in keys)
        names = [typed(name, str) for name in (*variables, *indices, *symbols)]
        require(len(names) <= MAX_NAMES and len(bases) <= 3, "too many names", Exhausted)
        require(all(NAME.fullmatch(x) and x[0] != "_" for x in names), "a name is malformed")
        require(len(set(names) - RESERVED) == len(names), "a name is reserved or declared twice")
        require(all(bases.count(q) == 1 and q in symbols for q in bases), "a base is no symbol")
        self.names, self.count = [*names, "pi"], len(variables) + len(indices)
        self.symbols = {x: i for i, x in enumerate(self.names) if i >= self.count}
        self.roots = field(document, "roots", dict)
        for name, order in self.roots.items():
            require(name in symbols and 1 <= typed(order, int) <= 24, "a root is malformed")
        self.bases = [self.symbols[q] for q in bases]
        pairs = product(self.bases, range(self.count))
        self.powers = dict(enumerate(pairs, len(self.names)))
        self.ring = fmpq_mpoly_ctx.get(("x", len(self.names) + len(self.powers)), "lex")
        self.gens, self.unity = self.ring.gens(), self.ring.constant(1)
        self.moving = {*range(self.count), *self.powers}
        self.known: dict[Any, Any] = {}
        self.origin, self.one = (0,) * (self.count + 1), self.constant(1)
        self.minus_one, self.flat = self.constant(-1), (0,) * len(self.gens)
        self.bodies: list[tuple[Tree, list[str]]] = []
        self.weights: dict[str, Ratio] = {}

    def tick(self) -> None:
        if time.monotonic() >= self.earliest:  # this clock is the cheaper one to read
            left = self.deadline - time.process_time()
            require(left > 0, "the time is up", Exhausted)
            self.earliest = time.monotonic() + left

    def remembered(self, key: Any, work: Callable[[], Any]) -> Any:
        if (result := self.known.get(key)) is None:
            result = self.known[key] = work()
        return result

    def constant(self, number: int | Fraction) -> Ratio:
        if (c := self.known.get(number)) is None:
            top = self.ring.constant(fmpq(number.numerator, number.denominator))
            c = self.known[number] = Ratio(top, self.unity, True)
        return c

    def unit(self, slot: int) -> Form:
        return tuple(int(i == slot) for i in range(self.count + 1))

    def linear(self, form: Form) -> Ratio:
        terms = map(mul, form, (*self.gens[: self.count], self.unity))
        return self.remembered(form, lambda: Ratio(sum(terms)))

    def slopes(self, c: Ratio) -> list[Fraction] | None:
        """The slopes and the constant, if ``c`` is linear in the integer variables alone."""
        if not c.den.is_one() or c.num.total_degree() > 1:
            return None
        slopes = [Fraction(0)] * (self.count + 1)
        for degrees, a in c.num.terms():
            if any(degrees[self.count :]):
                return None
            slopes[degrees.index(1) if any(degrees) else -1] = fraction(a)
        return slopes

    def integer(self, c: Ratio) -> Form | None:
        """``c`` as a form; ``None`` if it is not linear, or nowhere an integer."""
        if (slopes := self.slopes(c)) is None:
            return None
        for slot, slope in enumerate(slopes[:-1]):
            if slope.denominator > 1:
                raise Indivisible(slot, slope.denominator)
        return tuple(map(int, slopes)) if slopes[-1].denominator == 1 else None

    def factors(self, poly: Poly) -> list[tuple[Poly, int]]:
        self.tick()
        require(poly.total_degree() <= MAX_FACTORED, "a polynomial is too large", Exhausted)
        return self.remembered(("factors", str(poly)), lambda: poly.factor()[1])

    # Denominators

    def require_nonzero(self, poly: Poly, cell: Cell) -> None:
        """At no point of the cell is this the zero function of the generic symbols."""
        require(not poly.is_zero(), "division by zero", Undefined)
        for factor, _ in self.factors(poly) if slots_of(poly) & self.moving else ():
            if max(slots := slots_of(factor)) >= self.count:
                self.require_lone_term(factor, cell)
            elif factor.total_degree() == 1:
                slopes = self.slopes(Ratio(factor)) or []
                scale = lcm(*(a.denominator for a in slopes))
                form = tuple(int(a * scale) for a in slopes)
                require(not cell.is_zero(form), "division by zero", Undefined)
            elif len(slots) > 1:  # in one variable, an irreducible polynomial has no integer root
                self.require_one_sign(factor, cell)

    def require_lone_term(self, poly: Poly, cell: Cell) -> None:
        """Some power product of the symbols has a non-zero coefficient and meets no other."""
        terms: dict[tuple[Form, ...], Poly] = {}
        for degrees, c in poly.terms():
            exponents = {i: plus(self.origin, int(degrees[i])) for i in self.symbols.values()}
            for slot, (base, variable) in self.powers.items():
                exponents[base] = mix(exponents[base], self.unit(variable), int(degrees[slot]))
            term = self.ring.term(c, (*degrees[: self.count], *self.flat[self.count :]))
            key = tuple(exponents.values())
            terms[key] = terms.get(key, 0) + term
        failures = []
        for key, c in terms.items():
            self.tick()
            try:
                self.require_nonzero(c, cell)
                for other in terms.keys() - {key}:
                    gaps = sorted((mix(a, b, -1) for a, b in zip(key, other)), key=is_fixed)
                    require(not all(map(cell.is_zero, gaps[::-1])), "a denominator may vanish")
                return
            except Rejected as failure:
                failures.append(failure)
        raise next((x for x in failures if isinstance(x, Undecided)), failures[0])

    def require_one_sign(self, poly: Poly, cell: Cell) -> None:
        """Written in some of the cell's non-negative forms, all coefficients have one sign."""
        slots = slots_of(poly).union(i for f in cell.forms for i, a in enumerate(f[:-1]) if a)
        for forms in combinations(sorted(cell.forms), len(slots)):
            self.tick()
            matrix = fmpq_mat([[form[i] for i in slots] for form in forms])
            if matrix.det() == 0:
                continue
            images, slack = list(self.gens), [self.gens[i] - f[-1] for i, f in zip(slots, forms)]
            for slot, row in zip(slots, matrix.inv().tolist()):
                images[slot] = sum(a * x for a, x in zip(row, slack))
            image = poly.compose(*images)
            if len({c > 0 for c in image.coeffs()}) == 1 and image[self.flat]:
                return
            # A certificate may take the faces apart, and try again further inside.
            inside = [x + 8 * (i in slots) for i, x in enumerate(self.gens)]
            if len({c > 0 for c in image.compose(*inside).coeffs()}) == 1:
                for form in sorted(forms, key=lambda form: -form[-1]):
                    if not cell.holds(plus(form, -1)) and not cell.holds(minus(form)):
                        raise Undecided(plus(form, -1))
        raise Rejected("a denominator is not shown to be free of zeros")

    # Products and quotients

    def term(self, c: Ratio, factors: Iterable[tuple[Any, Any]]) -> Value:
        """A product of powers of atoms; whole powers of a rational base join the coefficient."""
        exponents: dict[Any, Any] = {}
        for atom, exponent in factors:
            exponents[atom] = exponents.get(atom, 0) + exponent
        for atom, exponent in exponents.items():
            if isinstance(atom, Power) and isinstance(atom.base, Ratio):
                if (whole := self.as_ratio(atom)) is not None:
                    c, exponents[atom] = c * whole ** floor(exponent), exponent % 1
                elif atom.base == self.minus_one and not any(atom.degrees[self.count :]):
                    exponents[atom] = exponent % 2
        return {frozenset(item for item in exponents.items() if item[1]): c}

    def as_ratio(self, atom: Power) -> Ratio | None:
        if not any(atom.degrees):
            return atom.base
        for slot, (base, variable) in self.powers.items() if sum(atom.degrees) == 1 else ():
            if atom.degrees[variable] and atom.base == Ratio(self.gens[base]):
                return Ratio(self.gens[slot])
        return None

    def multiply(self, first: Value, second: Value) -> Value:
        terms = []
        for (m, a), (n, b) in product(first.items(), second.items()):
            self.tick()
            terms.append(self.term(a * b, (*m, *n)) if m and n else {m or n: a * b})
        return terms[0] if len(terms) == 1 else add(*terms)

    def product(self, values: Iterable[Value]) -> Value:
        values = iter(values)
        return reduce(self.multiply, values, next(values, scalar(self.one)))

    def raised(self, value: Value, count: int) -> Value:
        return repeated(self.multiply, value, count) if count else scalar(self.one)

    def rising(self, atom: Gamma, offset: Fraction) -> Ratio:
        """The quotient of the atom at ``offset + step`` and at ``offset``."""
        if atom.base < 0:
            return atom.rest + self.constant(offset)
        return self.one - atom.rest * Ratio(self.gens[atom.base]) ** int(offset)

    def collect(self, values: Sequence[Value], keep: Iterable[Gamma] = ()) -> list[Value]:
        """
        Gamma atoms that differ by whole steps are written by the lowest, or by one in ``keep``.
        The factors between two finite, non-zero atoms do not vanish.
        """
        chosen: dict[Any, Gamma] = {}
        images = {}
        for atom in (*keep, *sorted(atoms(values, Gamma), key=lambda atom: atom.offset)):
            target = chosen.setdefault((*atom[:3], atom.offset % atom.step), atom)
            low, high = sorted((target.offset, atom.offset))
            require(high - low <= MAX_DEGREE, "a shift is too large", Exhausted)
            c = self.one
            for i in range(0, int(high - low), atom.step):
                self.tick()
                c *= self.rising(atom, low + i)
            images[atom] = target, c if target.offset == low else c**-1

        def moved(monomial: Monomial, c: Ratio) -> Value:
            self.tick()
            c = prod((images[a][1] ** e for a, e in monomial if a in images), start=c)
            return self.term(c, ((images[a][0] if a in images else a, e) for a, e in monomial))

        return [add(*(moved(*item) for item in value.items())) for value in values]


class Evaluator(Algebra):
    """Brings formulas to values on a cell. A scope gives the integer names their forms."""

    is_strict = False  # whether opaque sums are searched for undefined terms
    unknown: set[str] | None = None  # with limits: what is taken on trust to be a finite constant
    fixed: set[str]  # the names that are no integers
    sequences: set[str]  # the operators of arbitrary functions
    abbreviations: dict[str, tuple[Tree, Tree]]

    def value(self, tree: Tree, scope: Scope, cell: Cell) -> Value:
        try:
            if not isinstance(tree, tuple) or tree[0] in "+*":
                return self.known_value(tree, scope, cell)
            key = tree, self.is_strict, cell.forms, cell.solved, *scope.items()
            return self.remembered(key, lambda: self.known_value(tree, scope, cell))
        except Rejected as error:
            if self.unknown is None or type(error) is not Rejected or free_names(tree) - self.fixed:
                raise
        self.unknown.add(tree if isinstance(tree, str) else tree[0].strip("?"))
        return self.term(self.one, [(Constant(tree), 1)])

    def known_value(self, tree: Tree, scope: Scope, cell: Cell) -> Value:
        if isinstance(tree, int):
            return scalar(self.constant(tree))
        if isinstance(tree, str):
            return self.named(tree, scope, cell)
        operator, *arguments = tree
        if operator == "+":
            self.tick()
            return add(*(self.value(x, scope, cell) for x in arguments))
        if operator == "*":
            if any(not self.value(x, scope, cell) for x in arguments if is_guard(x)):
                return {}
            return self.product(self.value(x, scope, cell) for x in arguments)
        if operator == "^":
            return self.power(tree[1], self.ratio(tree[2], scope, cell), scope, cell)
        if operator == "At" or operator in self.abbreviations:
            return self.value(*self.opened(tree, scope, cell), cell)
        if operator in ("Sum", "Product"):
            return self.over(self.range(tree, scope, cell), cell)
        is_known = operator[0] not in ",?" or operator in self.sequences
        require(is_known, f"the checker does not know {operator.strip('?')[:20]}")
        return self.function(operator, [self.ratio(x, scope, cell) for x in arguments], cell)

    def opened(self, tree: Tree, scope: Scope, cell: Cell) -> tuple[Tree, Scope]:
        """The formula of an ``At`` or an abbreviation, and its scope."""
        is_at = tree[0] == "At"
        names, body = (bound(tree), tree[1]) if is_at else self.abbreviations[tree[0]]
        forms = [self.form(x, scope, cell) for x in (tree[3::2] if is_at else tree[1:])]
        require(len(names) == len(forms), "an abbreviation has the wrong number of arguments")
        require(self.fixed.isdisjoint(names), "an integer replaces a generic symbol")
        return body, (scope if is_at else {}) | dict(zip(names, forms))

    def named(self, name: str, scope: Scope, cell: Cell) -> Value:
        if name in scope:
            return scalar(self.linear(cell.reduce(scope[name])))
        if name == "I":
            return self.exponential(self.minus_one, self.constant(Fraction(1, 2)))
        require(name in self.symbols, f"the name {name[:20]} is not declared")
        return scalar(Ratio(self.gens[self.symbols[name]] ** self.roots.get(name, 1)))

    def ratio(self, tree: Tree, scope: Scope, cell: Cell) -> Ratio:
        value = self.value(tree, scope, cell)
        require(value.keys() <= {ONE}, "an argument or exponent is not a rational function")
        return value[ONE] if value else self.constant(0)

    def whole(self, c: Ratio) -> Form:
        if (form := self.integer(c)) is None:
            raise Rejected("a bound or an argument is not an integer linear form")
        return form

    def form(self, tree: Tree, scope: Scope, cell: Cell) -> Form:
        if isinstance(tree, str) and tree in scope:
            return cell.reduce(scope[tree])
        return self.whole(self.ratio(tree, scope, cell))

    def inverse(self, value: Value, cell: Cell) -> Value:
        value = self.collect([value])[0] if len(value) > 1 else value
        require(value, "division by zero", Undefined)
        if len(value) > 1 and all(is_square_root(*factor) for factor in set().union(*value)):
            return self.rationalized(value, cell)
        if len(value) > 1 or any(atom.kind == "Sum" for atom in atoms([value], Range)):
            is_nonzero = self.is_generic(value) or self.is_positive(value, cell)
            require(is_nonzero, "a denominator is not shown to be positive")
            return self.term(self.one, [(Inverse(frozenset(value.items())), 1)])
        [(monomial, c)] = value.items()
        self.require_nonzero(c.num, cell)
        for atom, _ in monomial:
            if isinstance(atom, Range) and atom.kind == "Product":
                self.require_terms(atom, cell, -1)
            else:
                require(isinstance(atom, Gamma | Power), "this denominator is not supported")
        return self.term(c**-1, ((atom, -exponent) for atom, exponent in monomial))

    def rationalized(self, value: Value, cell: Cell) -> Value:
        """``1/u = v/(u*v)``, where ``v`` is ``u`` with the other sign of a square root."""
        factors = set().union(*value)
        require(all(is_square_root(*x) for x in factors), "a base is a sum of unlike terms")
        root = min(factors, key=repr)
        other = {monomial: -c if root in monomial else c for monomial, c in value.items()}
        return self.multiply(other, self.inverse(self.multiply(value, other), cell))

    def is_generic(self, value: Value) -> bool:
        """It has no integer variable, and its atoms are powers of symbols: they are independent."""
        symbols = [Ratio(self.gens[self.symbols[x]]) for x in self.symbols if x != "pi"]
        powers = (isinstance(a, Power) and a.base in symbols for a in atoms([value], tuple))
        is_constant = all(c.slots().isdisjoint(self.moving) for c in value.values())
        degrees = (a.degrees[: self.count] for a in atoms([value], Power))
        return all(powers) and is_constant and not any(map(any, degrees))

    def is_positive(self, value: Value, cell: Cell) -> bool:
        """All terms are seen to be positive, each by its factors."""

        def is_positive_atom(atom: Any) -> bool:
            if isinstance(atom, Gamma):
                return atom.base < 0 and bool(self.integer(self.rising(atom, atom.offset)))
            if isinstance(atom, Power) and isinstance(atom.base, Ratio):
                return (atom.base.number() or 0) > 0 and not any(atom.degrees[self.count :])
            if isinstance(atom, Inverse):
                return self.is_positive(dict(atom.terms), cell)
            if not isinstance(atom, Range) or not cell.decide(mix(atom.last, atom.first, -1)):
                return False
            terms = self.terms(atom, cell)
            return all(self.is_positive(self.value(f, x.scope, x), x) for f, x in terms)

        for monomial, c in value.items():
            if max(c.slots(), default=0) >= self.count:
                return False
            if dict(self.prime_factors(c, cell))[self.minus_one]:
                return False
            if not all(is_positive_atom(atom) for atom, _ in monomial):
                return False
        return bool(value)

    def cleared(self, value: Value) -> Value:
        """The value times all denominators that are atoms."""
        for atom in atoms([value], Inverse):
            counts = {monomial: dict(monomial).get(atom, 0) for monomial in value}
            base, top = dict(atom.terms), max(counts.values(), default=0)
            terms = (({m - {(atom, i)}: value[m]}, top - i) for m, i in counts.items())
            value = add(*(self.multiply(x, self.raised(base, i)) for x, i in terms))
        return value

    def reciprocal(self, tree: Tree, scope: Scope, cell: Cell) -> Value:
        """As ``inverse``, but a Gamma function that is a factor may be at a pole."""
        match tree:
            case ("*", *factors):
                return self.product(self.reciprocal(x, scope, cell) for x in factors)
            case ("^", base, int(count)) if count > 0:
                return self.raised(self.reciprocal(base, scope, cell), count)
            case ("gamma", argument):
                return self.gamma(self.ratio(argument, scope, cell), -1, cell)
            case ("qpochhammer", a, q, k):
                other = ("qpochhammer", ("*", a, ("^", q, k)), q, ("*", -1, k))
                return self.value(other, scope, cell)
        return self.inverse(self.value(tree, scope, cell), cell)

    # Powers

    def power(self, tree: Tree, exponent: Ratio, scope: Scope, cell: Cell) -> Value:
        if (count := exponent.number()) is not None and count.denominator == 1:
            base = (self.value if count >= 0 else self.reciprocal)(tree, scope, cell)
            return self.raised(base, abs(int(count)))
        base = self.value(tree, scope, cell)
        if not base and (count or 0) > 0:
            return {}
        if not base:
            form = self.whole(exponent)
            require(cell.decide(form), "division by zero", Undefined)
            return scalar(self.one) if cell.is_zero(form) else {}
        is_polynomial = exponent.den.is_one() and exponent.slots().isdisjoint(self.powers)
        require(is_polynomial, "an exponent is not a polynomial")
        if len(base) > 1:
            return self.algebraic_power(base, self.whole(exponent), cell)
        [(monomial, c)] = base.items()
        return self.term_power(monomial, c, exponent, cell)

    def term_power(self, monomial: Monomial, c: Ratio, exponent: Ratio, cell: Cell) -> Value:
        """The principal value: only positive factors, or those of a whole power, come apart."""
        if not self.is_integral(exponent.num):
            require(not monomial, "a fractional power of this base is not supported")
            if not c.slots() <= set(range(self.count)):
                return self.fractional_power(c, exponent)
        parts = [(b, self.constant(e)) for b, e in self.prime_factors(c, cell)]
        for atom, e in monomial:
            is_plain = isinstance(atom, Power) and isinstance(atom.base, Ratio)
            require(is_plain, "a power of this base is not supported")
            parts.append((atom.base, Ratio(self.ring.term(1, atom.degrees)) * self.constant(e)))
        return self.product(self.exponential(b, e * exponent) for b, e in parts)

    def is_integral(self, poly: Poly) -> bool:
        """A polynomial is integer-valued if it is so on a grid that determines it."""
        degrees = [max(int(d), 0) + 1 for d in poly.degrees()]
        require(prod(degrees) <= MAX_DEGREE, "an exponent is too large", Exhausted)
        grid = product(*map(range, degrees))
        return max(degrees[self.count :]) == 1 and all(poly(*point).q == 1 for point in grid)

    def is_above_zero(self, factor: Poly, cell: Cell) -> bool:
        """Whether an irreducible polynomial in integer variables is positive; it is never zero."""
        self.require_nonzero(factor, cell)
        is_natural = all(i < self.count and cell.holds(self.unit(i)) for i in slots_of(factor))
        return (is_natural and min(factor.coeffs()) > 0) or cell.decide(self.whole(Ratio(factor)))

    def prime_factors(self, c: Ratio, cell: Cell) -> Iterator[tuple[Ratio, int]]:
        """A factor with an integer variable is a power of a base, or is made positive."""
        content = c
        for poly, sign in ((c.num, 1), (c.den, -1)):
            for factor, count in self.factors(poly):
                if slots_of(factor) & self.moving and factor not in self.gens[len(self.names) :]:
                    factor = factor if self.is_above_zero(factor, cell) else -factor
                content *= Ratio(factor) ** (-sign * count)
                yield Ratio(factor), sign * count
        number = content.number() or Fraction(0)
        yield self.minus_one, int(number < 0)
        for part, sign in ((abs(number.numerator), 1), (number.denominator, -1)):
            primes = fmpz(part).factor() if part < 2**64 else [(part, 1)]
            yield from ((self.constant(int(p)), sign * int(count)) for p, count in primes)

    def fractional_power(self, base: Ratio, exponent: Ratio) -> Value:
        require(not base.slots() & self.moving, "a fractional power of this base is not supported")
        for name, order in self.roots.items():
            if base == (root := Ratio(self.gens[self.symbols[name]])) ** order:
                return self.exponential(root, exponent * self.constant(order))
        return self.exponential(base, exponent)

    def exponential(self, base: Ratio, exponent: Ratio) -> Value:
        for slot, (q, variable) in self.powers.items():
            if base.num == self.gens[slot] and base.den.is_one():  # the exponent is an integer
                base, exponent = Ratio(self.gens[q]), exponent * Ratio(self.gens[variable])
        powers = ((Power(base, tuple(map(int, d))), fraction(e)) for d, e in exponent.num.terms())
        return self.term(self.one, powers)

    def algebraic_power(self, base: Value, exponent: Form, cell: Cell) -> Value:
        require(not any(c.slots() & self.moving for c in base.values()), "a base is not constant")
        inverse, key = self.rationalized(base, cell), frozenset(base.items())
        units = (self.unit(slot)[:-1] + self.flat[self.count :] for slot in range(self.count))
        moving = self.term(self.one, ((Power(key, d), e) for d, e in zip(units, exponent)))
        fixed = self.raised(base if exponent[-1] > 0 else inverse, abs(exponent[-1]))
        return self.multiply(moving, fixed)

    # Functions

    def function(self, name: str, arguments: list[Ratio], cell: Cell) -> Value:
        x, y = arguments[0], arguments[-1]
        match name:
            case "gamma":
                return self.gamma(x, 1, cell)
            case "pochhammer":
                return self.pochhammer(x, y, cell)
            case "binomial":
                return self.binomial(x, y, cell)
            case "qpochhammer":
                return self.q_pochhammer(x, arguments[1], self.whole(y), cell)
            case "infinite":
                return self.q_product(x, y, cell)
            case "qbinomial":
                return self.q_binomial(self.whole(x), self.whole(arguments[1]), y, cell)
            case "floor" | "ceil":
                constant = (self.slopes(x) or [Fraction(0)])[-1]
                rounded = floor(constant) if name == "floor" else -floor(-constant)
                return scalar(self.linear(plus(self.whole(x - self.constant(constant)), rounded)))
            case "natural":
                require(cell.decide(self.whole(x)), "an S-sum has a negative argument", Undefined)
                return scalar(x)
            case "abs":
                return scalar(x if cell.decide(self.whole(x)) else -x)
            case "max" | "min":
                return scalar(x if cell.decide(self.whole(x - y)) == (name == "max") else y)
            case "unit_step":
                return scalar(self.constant(int(cell.decide(self.whole(x)))))
            case "kronecker_delta":
                return scalar(self.constant(int(cell.is_zero(self.whole(x - y)))))
            case "log":
                require(x and x.slots() <= set(range(self.count)), "this log is not supported")
                parts = dict(self.prime_factors(x, cell))
                require(not parts.pop(self.minus_one), "a log has a negative argument")
                return add(*(self.call(name, [b], self.constant(e)) for b, e in parts.items()))
        require(name != "zeta" or (x.number() or 0) > 1, "zeta is known only at numbers above 1")
        return self.call(name, arguments, self.one)

    def call(self, name: str, arguments: list[Ratio], c: Ratio) -> Value:
        return self.term(c, [(Call(name, tuple(self.integer(x) or x for x in arguments)), 1)])

    def gamma(self, x: Ratio, sign: int, cell: Cell) -> Value:
        """``gamma(x)^sign``."""
        if (form := self.integer(x)) is not None:
            if not cell.decide(plus(form, -1)):
                require(sign < 0, "a Gamma function is at a pole", Undefined)
                return {}
            if is_fixed(form):
                require(form[-1] <= MAX_DEGREE, "a factorial is too large", Exhausted)
                return scalar(self.constant(factorial(form[-1] - 1)) ** sign)
        elif (form := self.integer(x - self.constant(Fraction(1, 2)))) is not None:
            tree = ("^", DUPLICATION if cell.decide(form) else REFLECTION, sign)
            return self.value(tree, {"m": form}, cell)
        elif self.slopes(x) is None:  # a part that is not constant must keep it off the poles
            require(not slots_of(x.den) & self.moving, "a Gamma argument is not linear")
            generic = Ratio(x.num.subs(dict.fromkeys(self.moving, 0)), x.den)
            require(self.slopes(x - generic), "a Gamma argument is not linear")
        offset = fraction(x.num[self.flat]) if x.den.is_one() else Fraction(0)
        return self.term(self.one, [(Gamma(x - self.constant(offset), -1, 1, offset), sign)])

    def pochhammer(self, x: Ratio, length: Ratio, cell: Cell) -> Value:
        count = length.number()
        if count is not None and count.denominator == 1 and 0 <= count <= 40:
            return scalar(prod((x + self.constant(i) for i in range(int(count))), start=self.one))
        start = self.integer(x)
        if start is None or cell.decide(plus(start, -1)):
            return self.multiply(self.gamma(x + length, 1, cell), self.gamma(x, -1, cell))
        if cell.decide(plus(mix(start, self.whole(length)), -1)):
            return {}
        sign = self.exponential(self.minus_one, length)
        return self.multiply(sign, self.pochhammer(self.one - x - length, length, cell))

    def binomial(self, x: Ratio, k: Ratio, cell: Cell) -> Value:
        if (form := self.integer(k)) is None:
            top = self.gamma(x + self.one, 1, cell), self.gamma(x - k + self.one, -1, cell)
            return self.product([*top, self.gamma(k + self.one, -1, cell)])
        if not cell.decide(form):
            return {}
        falling = self.pochhammer(x - k + self.one, k, cell)
        return falling and self.multiply(falling, self.gamma(k + self.one, -1, cell))

    def q_parts(self, c: Ratio, base: int) -> tuple[Ratio, Form]:
        """``c`` as a factor without ``q`` and integer variables, times a power of ``q``."""
        degrees = [int(a - b) for a, b in zip(c.num.degrees(), c.den.degrees())]
        slopes = [degrees[slot] for slot, (q, _) in self.powers.items() if q == base]
        form = (*slopes, degrees[base])
        rest = c * self.q_power(base, minus(form))
        require(not rest.slots() & {base, *self.moving}, "a q-symbol has an unsupported argument")
        return rest, form

    def q_power(self, base: int, form: Form) -> Ratio:
        return self.exponential(Ratio(self.gens[base]), self.linear(form))[ONE]

    def q_base(self, q: Ratio) -> tuple[int, int]:
        for base in self.bases:
            if (step := int(q.num.degrees()[base])) > 0 and q == Ratio(self.gens[base] ** step):
                return base, step
        raise Rejected("the base of a q-symbol is not a positive power of a declared base")

    def q_pochhammer(self, a: Ratio, q: Ratio, length: Form, cell: Cell) -> Value:
        base, step = self.q_base(q)
        if not a:
            return scalar(self.one)
        c, start = self.q_parts(a, base)
        end, factor = mix(start, length, step), scalar(self.one)
        if is_fixed(length) and 0 <= length[-1] <= 12:
            return self.product(scalar(self.one - a * q**i) for i in range(length[-1]))
        if self.may_be_one(c, step, cell, start, end):
            starts_high, ends_high = cell.decide(plus(start, -1)), cell.decide(plus(end, -1))
            require(ends_high or not starts_high, "a q-Pochhammer symbol is at a pole", Undefined)
            if ends_high and not starts_high:
                return {}
            if not ends_high:  # each factor 1 - x is written as -x*(1 - 1/x)
                k, mean = self.linear(length), self.linear(plus(mix(start, end), -step))
                power = self.exponential(Ratio(self.gens[base]), k * mean * self.constant(2) ** -1)
                factor = self.multiply(power, self.exponential(self.minus_one, k))
                start, end = plus(minus(end), step), plus(minus(start), step)
        ends = (self.q_gamma(c, base, step, end), 1), (self.q_gamma(c, base, step, start), -1)
        return self.multiply(factor, self.term(self.one, ends))

    def q_gamma(self, c: Ratio, base: int, step: int, form: Form) -> Gamma:
        return Gamma(c * self.q_power(base, (*form[:-1], 0)), base, step, Fraction(form[-1]))

    def q_product(self, a: Ratio, q: Ratio, cell: Cell) -> Value:
        base, step = self.q_base(q)
        require(a, "a q-symbol has an unsupported argument")
        c, start = self.q_parts(a, base)
        if self.may_be_one(c, step, cell, start) and not cell.decide(plus(start, -1)):
            return {}
        return self.term(self.one, [(self.q_gamma(c, base, step, start), -1)])

    def may_be_one(self, c: Ratio, step: int, cell: Cell, *forms: Form) -> bool:
        """Whether ``c*q^(form + step*i)`` may be 1, for forms that differ by whole steps."""
        if c != self.one or all(cell.holds(plus(form, -1)) for form in forms):
            return False
        return self.integer(self.linear(forms[0]) * self.constant(Fraction(1, step))) is not None

    def q_binomial(self, n: Form, k: Form, q: Ratio, cell: Cell) -> Value:
        base, step = self.q_base(q)
        if not cell.decide(k):
            return {}
        start = self.q_power(base, plus(mix(n, k, -1), 1)) ** step
        top, bottom = (self.q_pochhammer(a, q, k, cell) for a in (start, q))
        return self.multiply(top, self.inverse(bottom, cell))

    # Sums and products

    def range(self, tree: Tree, scope: Scope, cell: Cell) -> Range:
        """The names in the term are numbered one to one, so that equal sums are equal atoms."""
        require(isinstance(tree, tuple), "expected a sum")
        if tree[0] == "At" or tree[0] in self.abbreviations:
            return self.range(*self.opened(tree, scope, cell), cell)
        require(tree[0] in ("Sum", "Product"), "expected a sum")
        kind, term, index, first, last = tree
        require(index not in self.fixed, "a generic symbol is used as an index")
        body, free = self.remembered(("term", term, index), lambda: self.numbered(term, index))
        arguments = tuple(self.form(name, scope, cell) for name in free)
        ends = self.form(first, scope, cell), self.form(last, scope, cell)
        return Range(kind, body, *ends, arguments)

    def numbered(self, term: Tree, index: str) -> tuple[int, list[str]]:
        new, fixed = {index: "_0"}, self.fixed
        tree = renamed(term, lambda x: x if x in fixed else new.setdefault(x, f"_{len(new)}"))
        free = sorted(free_names(term) - fixed - {index}, key=new.__getitem__)
        body = self.remembered(("body", tree), lambda: len(self.bodies))
        if body == len(self.bodies):
            self.bodies.append((tree, [new[name] for name in free]))
        return body, free

    def tree(self, form: Form) -> Tree:
        return ("+", *(("*", a, x) for a, x in zip(form[:-1], self.names) if a), form[-1])

    def summand(self, atom: Range, index: Form) -> Tree:
        tree, names = self.bodies[atom.body]
        pairs = zip(("_0", *names), map(self.tree, (index, *atom.arguments)))
        return ("At", tree, *(x for pair in pairs for x in pair))

    def over(self, atom: Range, cell: Cell) -> Value:
        """The value of a sum or product: written out if its length is fixed, and else opaque."""
        length = plus(mix(atom.last, atom.first, -1), 1)
        if cell.holds(minus(length)):
            return {} if atom.kind == "Sum" else scalar(self.one)
        if not is_fixed(length):
            if self.is_strict and not self.word(atom):
                self.require_terms(atom, cell, 1)
            return self.term(self.one, [(atom, 1)])
        require(length[-1] <= MAX_DEGREE, "a sum is too long", Exhausted)
        self.tick()
        tree, names = self.bodies[atom.body]
        scope = dict(zip(names, atom.arguments))
        scopes = (scope | {"_0": plus(atom.first, i)} for i in range(length[-1]))
        terms = (self.value(tree, x, cell) for x in scopes)
        return add(*terms) if atom.kind == "Sum" else self.product(terms)

    def replace(self, value: Value, images: Mapping[Any, Value], cell: Cell) -> Value:
        """Puts in the images of some atoms, all at once."""
        parts: dict[Monomial, Value] = {}
        for monomial, c in value.items():
            found = frozenset(factor for factor in monomial if factor[0] in images)
            parts.setdefault(found, {})[monomial - found] = c

        def power(atom: Any, count: int) -> Value:
            base = self.inverse(images[atom], cell) if count < 0 else images[atom]
            return self.raised(base, abs(count))

        return add(*(self.product([x, *starmap(power, found)]) for found, x in parts.items()))

    def widened(self, cell: Cell, name: str | None = None) -> tuple[Cell, Form]:
        """The cell with one more variable, and that variable."""
        unused = [x for x in self.names[: self.count] if x not in cell.scope]
        require(unused and name in (None, *unused), "an index is in use, or is not declared")
        unit = self.unit(self.names.index(name := name or unused[0]))
        return cell._replace(scope=cell.scope | {name: unit}), unit

    def residue_class(self, cell: Cell, slot: int, modulus: int, r: int, name: Any) -> list[Cell]:
        require(slot in cell.live() and 2 <= modulus <= 64, "these residues cannot be taken")
        wide, quotient = self.widened(cell, name)
        return wide.solve(slot, plus(mix(self.unit(slot), quotient, -modulus), -r))

    def terms(self, atom: Range, cell: Cell) -> list[tuple[Tree, Cell]]:
        """The term at a new index, with the cell on which that is in the range."""
        wide, k = self.widened(cell)
        parts = wide.where(mix(k, atom.first, -1), mix(atom.last, k, -1))
        return [(self.summand(atom, k), part) for part in parts]

    def require_terms(self, atom: Range, cell: Cell, exponent: int) -> None:
        for term, part in self.terms(atom, cell):
            self.require_defined(("^", term, exponent), part)

    def require_defined(self, tree: Tree, cell: Cell) -> None:
        """The formula is defined on the whole cell, down to the terms of its innermost sums."""
        self.tick()
        was_strict, self.is_strict = self.is_strict, True
        try:
            self.value(tree, cell.scope, cell)
            return
        except Undecided as doubt:
            parts = cell.where(doubt.form) + cell.where(opposite(doubt.form))
        except Indivisible as doubt:
            slot, m = doubt.slot, doubt.modulus
            parts = [x for r in range(m) for x in self.residue_class(cell, slot, m, r, None)]
        finally:
            self.is_strict = was_strict
        for part in parts:
            self.require_defined(tree, part)

    def letter(self, order: int, weight: Ratio) -> tuple[int, str]:
        self.weights[repr(weight)] = weight
        return order, repr(weight)

    def word(self, atom: Range) -> Word | None:
        """The atom as an S-sum, if it is one whose weights are rational functions of symbols."""

        def letters() -> tuple[tuple[int, str], ...]:
            pairs = letters_of(self.bodies[atom.body][0], "_0") or []
            values = [(order, self.value(weight, {}, Cell({}))) for order, weight in pairs]
            is_plain = all(isinstance(order, int) and x.keys() == {ONE} for order, x in values)
            return tuple(self.letter(order, x[ONE]) for order, x in values if is_plain)

        if atom.kind != "Sum" or atom.arguments or atom.first != plus(self.origin, 1):
            return None
        found = self.remembered(("letters", atom.body), letters)
        return Word(found, atom.last) if found else None


class ZeroTest(Evaluator):
    """The relations among Gamma functions, among S-sums, and among roots of numbers."""

    def vanishes(self, value: Value, cell: Cell) -> bool:
        rest = self.collect([value])[0]
        return not rest or not self.in_roots_of_unity(self.in_words(rest, cell))

    def lifted(self, word: Word, top: Form) -> Value:
        """The word by those up to ``top``, by ``S(a, w; m - 1) = S(a, w; m) - a(m)*S(w; m)``."""
        if word.last == top or not word.letters:
            return {frozenset([(word, 1)] if word.letters else []): self.one}
        (order, x), m = word.letters[0], plus(word.last, 1)

        def factor() -> Value:
            power = self.term_power(ONE, self.weights[x], self.linear(m), Cell({}))
            return self.multiply(power, scalar(-(self.linear(m) ** -order)))

        def work() -> Value:
            whole, rest = (self.lifted(Word(word.letters[i:], m), top) for i in (0, 1))
            return add(whole, self.multiply(self.remembered(("letter", order, x, m), factor), rest))

        return self.remembered(("lifted", word, top), work)

    def stuffle(self, u: Any, v: Any) -> dict[Any, int]:
        """The product of two S-sums: the larger outer index is that of either, or of both."""

        def work() -> dict[Any, int]:
            self.tick()
            both = self.letter(u[0][0] + v[0][0], self.weights[u[0][1]] * self.weights[v[0][1]])
            counts = Counter[Any]()
            for head, sign, i, j in ((u[0], 1, 1, 0), (v[0], 1, 0, 1), (both, -1, 1, 1)):
                for rest, count in self.stuffle(u[i:], v[j:]).items():
                    counts[head, *rest] += sign * count
            return counts

        return self.remembered(("stuffle", u, v), work) if u and v else {u or v: 1}

    def in_words(self, value: Value, cell: Cell) -> Value:
        """S-sums whose bounds differ by a number get the highest, and are multiplied out."""
        words = {atom: word for atom in atoms([value], Range) if (word := self.word(atom))}
        tops = {last[:-1]: last for last in sorted({word.last for word in words.values()})}
        require(all(cell.decide(word.last) for word in words.values()), "an S-sum is empty")
        images = {atom: self.lifted(word, tops[word.last[:-1]]) for atom, word in words.items()}
        value = self.replace(value, images, cell)
        for top in tops.values():
            value = self.multiplied_out(value, top)
        return value

    def multiplied_out(self, value: Value, top: Form) -> Value:
        """Long words go first, and over one denominator, so that like terms soon meet."""
        den, kept = self.unity, {}
        for c in value.values():
            den = times(den, coprime(c.den, den)[0])
        rounds: dict[int, dict[Any, Poly]] = defaultdict(lambda: defaultdict(int))
        for monomial, c in value.items():
            found = {(a, e) for a, e in monomial if isinstance(a, Word) and a.last == top}
            require(sum(e for _, e in found) <= 64, "a product has too many S-sums", Exhausted)
            words = sorted(sorted(a.letters for a, e in found for _ in range(e)), key=len)
            if len(words) > 1:
                rounds[len(words)][monomial - found, *words] += times(c.num, den / c.den)
            else:
                kept[monomial] = c
        for count in range(max(rounds, default=1), 1, -1):
            for (*others, u, v), num in rounds.pop(count, {}).items():
                self.tick()
                for w, factor in self.stuffle(u, v).items() if num else ():
                    rounds[count - 1][*others, w] += factor * num
        done = rounds[1].items()
        return add(kept, {m | {(Word(w, top), 1)}: Ratio(c, den) for (m, w), c in done if c})

    def in_roots_of_unity(self, value: Value) -> Value:
        """Roots of -1, and square roots of small primes by Gauss's sum, in a basis over Q."""
        bases = {Power(self.constant(m), self.flat): m for m in (-1, 2, 3, 5, 7)}
        factors = (x for monomial in value for x in monomial if x[0] in bases)
        roots = {(x, e): bases[x] for x, e in factors if bases[x] < 0 or 2 * e == 1}
        order = lcm(4, *(4 * m if m > 0 else 2 * e.denominator for (_, e), m in roots.items()))
        require(order <= MAX_DEGREE, "a root of unity has too high an order", Exhausted)
        z, modulus, terms = fmpq_poly([0, 1]), fmpq_poly(fmpz_poly.cyclotomic(order)), []

        def image(m: int, exponent: Fraction) -> Any:
            gauss = sum(z ** (k * k * order // (4 * m) % order) for k in range(4 * m))
            return gauss * (1 - z ** (order // 4)) / 4 if m > 0 else z ** int(exponent * order / 2)

        for monomial, c in value.items():
            self.tick()
            poly = prod((image(roots[x], x[1]) for x in monomial if x in roots), start=z**0)
            for i, a in enumerate((poly % modulus).coeffs()):
                terms.append(
                    {monomial.difference(roots) | {(i, 1)}: c * self.constant(fraction(a))}
                )
        return add(*terms)


# Proofs


class Induction(NamedTuple):
    """The goal is known at the points of ``cell`` that lie before the present one."""

    cell: Cell
    slot: int
    direction: int


class Fact(NamedTuple):
    """The sides are equal wherever the variables make no form of the domain negative."""

    left: Tree
    right: Tree
    variables: list[str]
    domain: list[Tree]


def difference(left: Tree, right: Tree) -> Tree:
    return ("+", left, ("*", -1, right))


class Checker(ZeroTest):
    """A goal must be zero; where it ``is_loose``, it need only be negligible in the limit."""

    is_loose = False

    def __init__(self, document: Any, seconds: float) -> None:
        require(field(document, "format", str) == FORMAT, "this is not a certificate")
        require(field(document, "version", int) == VERSION, "this version is not known")
        super().__init__(document, seconds)
        require(document.keys() <= FIELDS, "the document has an unknown field")
        self.fixed = {*self.symbols, "I"}
        keys = "definitions", "sequences", "abbreviations", "hypotheses"
        definitions, names, short, hypotheses = (typed(document.get(x, []), list) for x in keys)
        self.abbreviations = {}
        require(all(NAME.fullmatch(typed(x, str)) for x in names), "a name is malformed")
        self.sequences = {f"?{name}" for name in names}
        self.space = Cell({x: self.unit(i) for i, x in enumerate(document["variables"])})
        self.domain = [self.read(x, self.space) for x in field(document, "domain", list)]
        strata = field(document, "exceptions", list)
        self.exceptions = [[*map(self.condition, typed(stratum, list))] for stratum in strata]
        self.limits = typed(document.get("limits", {}), dict)
        is_known = all(type(x) is LIMITS.get(key) for key, x in self.limits.items())
        require(is_known and ("symbol" in self.limits) == ("order" in self.limits), "bad limits")
        left, right = (parse(field(document, side, str)) for side in ("left", "right"))
        left = parse(self.limits["sums"]) if "sums" in self.limits else left
        self.claim = with_definitions(difference(left, right), definitions, self.fixed)
        self.trusted: list[str] = []
        self.large: set[int] = set()  # the slots that grow with the cutoff
        if self.limits:
            self.take_limits()
        for name in sorted(free_names(self.claim) - self.fixed - self.space.scope.keys()):
            raise Rejected(f"the name {name[:20]} is not declared")
        self.abbreviations = definitions_in(short, self.fixed)
        self.facts = [self.fact(x, definitions) for x in hypotheses]
        self.hypothesis_count = len(self.facts)
        self.require_readable(self.claim, *(x for f in self.facts for x in (*f[:2], *f.domain)))

    def require_readable(self, *trees: Tree) -> None:
        """The verdict does not print the abbreviations."""
        operators = {x[0] for tree in trees for x in subtrees(tree)} | self.sequences
        require(operators.isdisjoint(self.abbreviations), "a statement uses an abbreviation")

    def fact(self, item: Any, definitions: Sequence[Any] = ()) -> Fact:
        left, right = (parse(field(item, side, str)) for side in ("left", "right"))
        domain, names = [*map(parse, field(item, "domain", list))], field(item, "variables", list)
        own = {x for x in names if NAME.fullmatch(typed(x, str))} - self.fixed
        require(len(own) == len(names), "a lemma or a hypothesis has a bad variable")
        return Fact(left, with_definitions(right, definitions, self.fixed), names, domain)

    def learn(self, lemma: Any) -> None:
        fact = self.fact(lemma)
        space = reduce(lambda cell, x: self.widened(cell, x)[0], fact.variables, Cell({}))
        with self.exactly():
            for cell in space.where(*(self.form(x, space.scope, space) for x in fact.domain)):
                self.prove(difference(*fact[:2]), field(lemma, "proof", dict), cell)
        self.facts.append(fact)

    def take_limits(self) -> None:
        """The cutoff is a further variable, for which ``oo`` stands. Other names are constants."""
        self.unknown, self.is_loose = set(), True
        self.fixed |= {
            x for x in free_names(self.claim) - {*self.names, *RESERVED} if x[0].isalpha()
        }
        require(self.limits.get("assumptions", "").isprintable(), "the assumptions are no text")
        if "symbol" in self.limits:
            is_plain = self.symbols.get(small := self.limits["symbol"], -1) not in (-1, *self.bases)
            require(is_plain and small not in (*self.roots, "pi"), "a bad symbol for an expansion")
        if "cutoff" in self.limits:
            used = free_names(self.claim) | indices_in(self.claim)
            require(self.limits["cutoff"] not in used, "the cutoff is in use")
            wide, unit = self.widened(self.space, self.limits["cutoff"])
            self.space, slot = Cell(wide.scope | {"oo": unit}), unit.index(1)
            self.large = {slot, *(i for i, (_, x) in self.powers.items() if x == slot)}
            self.domain.append(unit)

    def read(self, text: Any, cell: Cell) -> Form:
        return self.form(parse(text), cell.scope, cell)

    def condition(self, item: Any) -> tuple[Form, int]:
        """A form that is not negative (modulus -1), zero (0), or divisible by the modulus."""
        if "modulus" in typed(item, dict):
            require(field(item, "modulus", int) > 0, "a modulus is not positive")
        key = "nonnegative" if "nonnegative" in item else "zero"
        require(item.keys() <= ({key, "modulus"} if key == "zero" else {key}), "a bad condition")
        modulus = item.get("modulus", 0) if key == "zero" else -1
        return self.read(field(item, key, str), self.space), modulus

    def meets(self, form: Form, modulus: int, cell: Cell) -> bool:
        if modulus <= 0:
            return cell.decide(form) if modulus else cell.is_zero(form)
        scaled = self.linear(cell.reduce(form)) * self.constant(Fraction(1, modulus))
        return self.integer(scaled) is not None

    def cases(self, node: Any, cell: Cell) -> list[tuple[Any, Cell]] | None:
        """The parts of a case distinction with their proofs, if the node is one."""
        self.tick()
        if "split" in typed(node, dict):
            form = self.read(node["split"], cell)
            halves = ("then", form), ("else", opposite(form))
            return [(field(node, key, dict), x) for key, f in halves for x in self.half(cell, f)]
        if "residues" in node:
            slot, proofs = self.slot(node["residues"], cell), field(node, "cases", list)
            name, m = field(node, "quotient", str), len(proofs)
            require(m >= 2, "these residues cannot be taken")
            classes = (self.residue_class(cell, slot, m, r, name) for r in range(m))
            return [(proof, part) for proof, parts in zip(proofs, classes) for part in parts]
        return None

    def growth(self, form: Form) -> int:
        """The slope in the cutoff, if the goal is about its limit."""
        return form[min(self.large)] if self.is_loose and self.large else 0

    def half(self, cell: Cell, form: Form) -> list[Cell]:
        """A part on which the cutoff is bounded does not bear on a limit."""
        return [] if self.growth(form) < 0 else cell.where(form)

    def free(self, cell: Cell) -> list[int]:
        return [slot for slot in cell.live() if not self.growth(self.unit(slot))]

    def slot(self, name: Any, cell: Cell) -> int:
        require(name in [self.names[i] for i in self.free(cell)], "expected a free variable")
        return self.names.index(name)

    @contextmanager
    def exactly(self) -> Iterator[None]:
        was_loose, self.is_loose = self.is_loose, False
        try:
            yield
        finally:
            self.is_loose = was_loose

    def cover(self, node: Any, cell: Cell) -> None:
        """The claim is defined and true on the cell, or is not made there."""
        if (cases := self.cases(node, cell)) is not None:
            for case in cases:
                self.cover(*case)
        elif "exception" in node:
            number = field(node, "exception", int)
            require(0 <= number < len(self.exceptions), "the claim has no such exception")
            is_inside = all(self.meets(form, m, cell) for form, m in self.exceptions[number])
            require(is_inside, "a part of the domain is left out, and is no exception")
        else:
            self.require_defined(self.claim, cell)
            self.prove(self.claim, node, cell)

    def prove(self, goal: Tree, node: Any, cell: Cell, known: Induction | None = None) -> None:
        if (cases := self.cases(node, cell)) is not None:
            for proof, part in cases:
                self.prove(goal, proof, part, known)
        elif "exactly" in node:
            with self.exactly():
                self.prove(goal, node["exactly"], cell)
        elif "induction" in node:
            slot, direction = self.slot(node["induction"], cell), field(node, "direction", int)
            has_start = any(x[slot] * direction > 0 and not self.growth(x) for x in cell.forms)
            require(has_start, "an induction has no start")
            self.prove(goal, field(node, "proof", dict), cell, Induction(cell, slot, direction))
        else:
            value = self.value(goal, cell.scope, cell)
            for step in field(node, "steps", list):
                if "earlier" in typed(step, dict):
                    value = add(value, self.earlier(goal, step, cell, known))
                elif step == {"clear": "denominators"} and not self.is_loose:
                    value = self.cleared(value)
                elif "trust" in step:
                    value = add(value, negated(self.trust(step, cell)))
                elif "lemma" in step:
                    self.prove(lemma := parse(step["lemma"]), field(step, "proof", dict), cell)
                    value = add(value, negated(self.value(lemma, cell.scope, cell)))
                elif "use" in step:
                    images = dict(self.use(x, cell) for x in field(step, "use", list))
                    value = self.replace(value, images, cell)
                else:
                    rules = {"cut": self.cut, "stride": self.stride}
                    rule = next((rules[key] for key in rules if key in step), self.telescope)
                    value = self.replace(value, dict([rule(step, cell)]), cell)
            require(self.vanishes(value, cell), "a formula that should vanish does not")

    def use(self, item: Any, cell: Cell) -> tuple[Any, Value]:
        """The sides of a hypothesis or a lemma at a point, solved for the atom on the left."""
        number = field(item, "fact", int)
        require(0 <= number < len(self.facts), "a lemma is used before it is proved")
        fact, point = self.facts[number], [self.read(x, cell) for x in field(item, "at", list)]
        require(len(point) == len(fact.variables), "a lemma has the wrong number of arguments")

        def sides() -> tuple[Any, Value]:
            scope = dict(zip(fact.variables, point))
            is_inside = all(cell.decide(self.form(x, scope, cell)) for x in fact.domain)
            require(is_inside, "a lemma is used outside its domain")
            left, right = (self.value(x, scope, cell) for x in fact[:2])
            found = [x for monomial in left for x in monomial if isinstance(x[0], Call | Range)]
            require(
                len(left) == 1 and [e for _, e in found] == [1], "a left side is no single atom"
            )
            [(monomial, c)], atom = left.items(), found[0][0]
            is_member = isinstance(atom, Call) and atom.operator in self.sequences
            require(is_member or number >= self.hypothesis_count, "a hypothesis is on no sequence")
            if (factor := {monomial - {*found}: c}) != scalar(self.one):
                right = self.multiply(right, self.inverse(factor, cell))
            return atom, right

        return self.remembered(("use", number, *point, cell.forms, cell.solved), sides)

    def before(self, goal: Tree, step: Any, cell: Cell, known: Induction) -> Value:
        """The goal at an earlier point. If other variables move too, all lines need one start."""
        count, others = field(step, "earlier", int), typed(step.get("moving", {}), dict)
        shifts = {self.slot(x, known.cell): typed(shift, int) for x, shift in others.items()}
        shifts[known.slot] = -count * known.direction

        def moved(form: Form) -> Form:
            return plus(form, sum(shift * form[slot] for slot, shift in shifts.items()))

        start = mix(plus(self.origin, MAX_DEGREE), self.unit(known.slot), known.direction)
        require(not others or known.cell.holds(start), "an induction has no start")
        is_inside = all(cell.decide(moved(form)) for form in sorted(known.cell.forms))
        require(count > 0 and is_inside, "an induction uses a point that it has not reached")
        scope = {name: moved(known.cell.reduce(x)) for name, x in known.cell.scope.items()}
        return self.value(goal, scope, cell)

    def earlier(self, goal: Tree, step: Any, cell: Cell, known: Induction | None) -> Value:
        if known is None:
            raise Rejected("an earlier point is used outside an induction")
        zero = self.before(goal, step, cell, known)
        weight = parse(field(step, "times", str))
        if self.is_loose:  # a negligible goal must stay so
            c = self.ratio(weight, cell.scope, cell)
            require(not c.slots() & self.large, "a weight depends on the cutoff")
            if "symbol" in self.limits:
                self.require_nonzero(c.den.subs({self.symbols[self.limits["symbol"]]: 0}), cell)
        return self.multiply(zero, self.value(weight, cell.scope, cell))

    def trust(self, step: Any, cell: Cell) -> Value:
        """Notes that the difference of two formulas is taken to be negligible, and returns it."""
        require(self.is_loose, "an exact goal can take nothing on trust")
        left, right = field(step, "trust", str), field(step, "is", str)
        tree, cutoff = difference(parse(left), parse(right)), self.limits.get("cutoff")
        self.require_readable(tree)
        kind, sign = "relation among constants", "="
        if free_names(tree) & {cutoff, "oo"}:
            kind, sign = f"limit for {cutoff} -> oo", "->"
        if "symbol" in self.limits:
            kind = "expansion" if sign == "=" else f"expansion of a {kind}"
        facts = [(self.linear(x), "==") for _, x in cell.solved]
        facts += [(self.linear(x), ">=") for x in sorted(cell.forms)]
        text = " and ".join(f"{c.num} {x} 0" for c, x in facts if not c.slots() & self.large)
        where = re.sub(r"x(\d+)", lambda x: self.names[int(x[1])], text and f", where {text}")
        self.trusted.append(f"{kind}: {left} {sign} {right}{remainder(self.limits)}{where}")
        return self.value(tree, cell.scope, cell)

    def outside(self, atom: Range, first: Form, last: Form, cell: Cell) -> list[Value]:
        """The parts of a range below ``first`` and above ``last``."""
        gaps = mix(first, atom.first, -1), plus(mix(last, first, -1), 1), mix(atom.last, last, -1)
        require(all(map(cell.decide, gaps)), "a range is cut outside its bounds")
        parts = atom._replace(last=plus(first, -1)), atom._replace(first=plus(last, 1))
        return [self.over(part, cell) for part in parts]

    def cut(self, step: Any, cell: Cell) -> tuple[Range, Value]:
        atom = self.range(parse(step["cut"]), cell.scope, cell)
        place = self.read(field(step, "after", str), cell)
        parts = self.outside(atom, plus(place, 1), place, cell)
        return atom, add(*parts) if atom.kind == "Sum" else self.product(parts)

    def stride(self, step: Any, cell: Cell) -> tuple[Range, Value]:
        atom, m = self.range(parse(step["stride"]), cell.scope, cell), field(step, "by", int)
        require(atom.kind == "Sum" and 2 <= m <= 64, "these residues cannot be taken")
        tree, names = self.bodies[atom.body]
        term = "At", tree, "_0", parse(f"{m}*_0 + _a")
        part = "Sum", term, "_0", 0, parse(f"floor((_b - _a)/{m})")
        scope = dict(zip(names, atom.arguments), _b=atom.last)
        scopes = (scope | {"_a": plus(atom.first, r)} for r in range(m))
        return atom, add(*(self.value(part, x, cell) for x in scopes))

    def relation(self, step: Any, cell: Cell) -> tuple[Range, Value, Tree, list[Cell]]:
        """What a telescoping step gives for its first sum, if a goal holds on some cells."""
        wide, k = self.widened(cell, index := field(step, "index", str))
        first, last = (self.read(field(step, key, str), cell) for key in ("from", "to"))
        g = parse(field(step, "antidifference", str))

        def at(form: Form) -> Tree:
            return ("At", g, index, self.tree(form))

        goal = ["+", g, ("*", -1, at(plus(k, 1)))]
        total = self.value(difference(at(plus(last, 1)), at(first)), cell.scope, cell)
        sums: list[tuple[Range, Value]] = []
        for item in field(step, "telescope", list):
            atom = self.range(parse(field(item, "sum", str)), cell.scope, cell)
            require(atom.kind == "Sum", "only sums telescope")
            c = self.value(weight := parse(field(item, "times", str)), cell.scope, cell)
            goal.append(("*", weight, self.summand(atom, k)))
            rest = add(*self.outside(atom, first, last, cell))
            others = negated(self.over(atom, cell)) if sums else {}
            total = add(total, self.multiply(c, add(rest, others)))
            sums.append((atom, c))
        require(sums, "a telescoping step has no sum")
        image = self.multiply(total, self.inverse(sums[0][1], cell))
        return sums[0][0], image, tuple(goal), wide.where(mix(k, first, -1), mix(last, k, -1))

    def telescope(self, step: Any, cell: Cell) -> tuple[Range, Value]:
        atom, image, goal, cells = self.relation(step, cell)
        with self.exactly():
            for inner in cells:
                self.prove(goal, field(step, "proof", dict), inner)
        return atom, image


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "a field is given twice")
    return dict(pairs)


def check(text: str | bytes, seconds: float = SECONDS) -> str:
    """The claim in words if the JSON text proves it; otherwise ``Rejected`` is raised."""
    require(len(text) <= MAX_BYTES, "the document is too large", Exhausted)
    try:
        try:
            document = json.loads(text, object_pairs_hook=without_repeats)
        except ValueError as error:
            raise Rejected(f"this is not JSON: {error}") from None
        checker = Checker(document, seconds)
        require(cells := checker.space.where(*checker.domain), "the domain is empty")
        for lemma in typed(document.get("lemmas", []), list):
            checker.learn(lemma)
        checker.cover(field(document, "proof", dict), cells[0])
    except (RecursionError, MemoryError, OverflowError):
        raise Exhausted("the document is too deep or too large") from None
    lines = claim_in_words(document, checker.limits)
    if trusted := [*readings(checker), *dict.fromkeys(checker.trusted)]:
        lines += ["The finite steps are right. Taken on trust:"]
        lines += [f"{number}. {statement}" for number, statement in enumerate(trusted, 1)]
    words = "\n".join(" ".join(line.split()) for line in lines)
    require(not trusted, words, OnTrust)
    return words


def remainder(limits: Any) -> str:
    return f" + O({limits['symbol']}^{fmpz(limits['order']) + 1})" if "symbol" in limits else ""


def readings(checker: Checker) -> Iterator[str]:
    """What is trusted in taking the claim for a statement on finite sums."""
    if "sums" in checker.limits:
        yield f"integration: the left side is {checker.limits['sums']}"
    if cutoff := checker.limits.get("cutoff"):
        yield f"cutoff: the claim is the limit for {cutoff} -> oo of that with {cutoff} for each oo"
    if checker.unknown:
        yield f"constants: those written with {', '.join(sorted(checker.unknown))} are finite"


def claim_in_words(document: Any, limits: Any) -> list[str]:
    def show(item: Any) -> str:
        if "nonnegative" in item:
            return f"{item['nonnegative']} >= 0"
        return f"{item['zero']} == 0" + (f" mod {item['modulus']}" if "modulus" in item else "")

    def hypothesis(item: Any) -> str:
        where = ", ".join([*item["variables"], *(f"{x} >= 0" for x in item["domain"])])
        return f"{item['left']} = {item['right']}" + (where and f" (for all {where})")

    strata = (" and ".join(map(show, x)) or "true" for x in document["exceptions"])
    clauses = {
        "for all integers": ", ".join(document["variables"]),
        "with": " and ".join(f"{form} >= 0" for form in document["domain"]),
        "unless": ", or ".join(strata),
        "for generic": ", ".join(document["symbols"]),
        "for all sequences": ", ".join(document.get("sequences", [])),
        "such that": ", and ".join(map(hypothesis, document.get("hypotheses", []))),
        "where": ", and ".join(document.get("definitions", [])),
        "if": limits.get("assumptions") and json.dumps(limits["assumptions"]),
    }
    claim = f"{document['left']} = {document['right']}{remainder(limits)}"
    return [claim, *(f"{words} {text}" for words, text in clauses.items() if text)]


def set_timer(seconds: float) -> None:
    if hasattr(signal, "setitimer"):  # ends even a single long operation of FLINT
        signal.setitimer(signal.ITIMER_PROF, seconds)


def main(arguments: Sequence[str]) -> int:
    """0 if the file proves its claim, 1 if not, 2 if it cannot be read, and 7 if only on trust."""
    if len(arguments) != 1:
        print("usage: checker.py FILE", file=sys.stderr)
        return 2
    set_timer(SECONDS + 10)
    try:
        with Path(arguments[0]).open("rb") as file:
            print(f"proved: {check(file.read(MAX_BYTES + 1))}")
    except OSError as error:
        print(f"cannot read the certificate: {error}", file=sys.stderr)
        return 2
    except OnTrust as verdict:
        print(f"not a full proof: {verdict}")
        return EXIT_ON_TRUST
    except Rejected as error:
        print(f"not proved: {error}", file=sys.stderr)
        return 1
    finally:
        set_timer(0)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
