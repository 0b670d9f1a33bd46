r"""The harmonic polylogarithm ``hpl`` and Goncharov's polylogarithm ``gpl``."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from math import factorial
from typing import Any

from sage.functions.log import function_log, polylog
from sage.functions.transcendental import zeta
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...arithmetic.rational_functions import RationalFunction
from ...errors import PoleError, UnsupportedError
from ...limits import limits
from ...multisums.germs import Germ
from ...multisums.regions import Assumption, Region
from ...multisums.tree import Multiply, Node, number
from ...polylogs.arguments import harmonic_period, value_at
from ...polylogs.numerics import goncharov, without_logarithms
from ..construction import add_all, as_integer, multiply_all, to_expression, unpacked
from ..defining import DefinedFunction, define
from ..entries import Reading
from ..floats import ball_of, float_precision
from ..nested_sums import s_sum
from ..syntax import is_plain_constant
from ..vocabulary import CONSTANTS, read_as

SymbolicWord = tuple[Expression, ...]


def _letters_of_indices(indices: Sequence[Any]) -> list[int]:
    numbers = [m for m in map(as_integer, indices) if m is not None]
    if len(numbers) < len(indices):
        raise UnsupportedError(f"the indices of hpl are integers, unlike {tuple(indices)}")
    limits.check("weight", sum(map(abs, numbers)), "the weight of hpl")
    return [a for m in numbers for a in [*[0] * (abs(m) - 1), (m > 0) - (m < 0)]]


def _indices_of_letters(letters: Sequence[int]) -> SymbolicWord:
    indices, zeros = [], 0
    for letter in letters:
        indices += [letter * (zeros + 1)] if letter else []
        zeros = 0 if letter else zeros + 1
    return tuple(map(SR, indices + [0] * zeros))


def _checked(name: str, word: Any, x: Any) -> None:
    if not isinstance(word, tuple) or any(isinstance(part, tuple) for part in (*word, x)):
        raise UnsupportedError(f"{name} takes a tuple and an argument, as in {name}((0, 1), x)")
    if any(part.is_infinity() or part.is_relational() for part in (*word, x)):
        raise UnsupportedError(f"{name} takes finite numbers and expressions")


def as_goncharov(call: Expression) -> tuple[int, SymbolicWord, Expression]:
    """The sign, letters and argument with which a call of ``hpl`` or ``gpl`` is a ``gpl``."""
    return call.operator().as_goncharov(*unpacked(call.operands()))  # type: ignore[no-any-return]


def from_goncharov(word: Sequence[Expression], x: Expression) -> Expression:
    """``gpl(word, x)``, written with ``hpl`` if the letters allow it."""
    letters = [a for a in map(as_integer, word) if a is not None and abs(a) <= 1]
    if len(letters) < len(word):
        return SR(gpl(tuple(word), x))
    return SR(hpl(_indices_of_letters(letters), x)) * (-1) ** letters.count(1)


def _is_zero(expr: Expression) -> bool:
    return bool(expr.expand().is_trivial_zero())


def _named(atom: tuple[Any, ...]) -> Expression:
    match atom:
        case ("zeta", weight):
            return zeta(SR(weight))
        case ("log", _, prime, _):
            return function_log(SR(prime))
        case ("polylog", weight, point):
            return polylog(weight, to_expression(point), hold=True)
        case ("S", letters):
            signed = [(a, b, c, -1 if turn else 1) for a, b, c, turn in letters]
            return s_sum(signed, CONSTANTS["oo"])
    return CONSTANTS[atom[0]]


def _value_at_one(word: SymbolicWord) -> Expression | None:
    letters = [a for a in map(as_integer, word) if a is not None]
    if len(letters) < len(word) or (value := harmonic_period(tuple(letters))) is None:
        return None
    return add_all([multiply_all([SR(c), *map(_named, atoms)]) for atoms, c in value.terms.items()])


def _power_series(word: SymbolicWord, x: Expression, count: int) -> Expression:
    """The terms up to ``x^count`` of a word that does not end in 0."""
    coefficients = [SR.one()] + [SR.zero()] * count
    for letter in reversed(word):
        slopes = coefficients[1:]
        if not _is_zero(letter):
            slopes = [SR.zero()]
            for coefficient in coefficients[:-1]:
                slopes.append(((slopes[-1] - coefficient) / letter).expand())
            del slopes[0]
        coefficients = [SR.zero(), *(slope / power for power, slope in enumerate(slopes, 1))]
    return add_all([c * x**power if power else c for power, c in enumerate(coefficients)])


def _near_zero(word: SymbolicWord, x: Expression, count: int) -> Expression:
    places = tuple(0 if _is_zero(letter) else place for place, letter in enumerate(word, 1))
    letters = (SR.zero(), *word)
    return add_all(
        [
            function_log(x) ** logs * _power_series(tuple(letters[i] for i in rest), x, count) * c
            for logs, rest, c in without_logarithms(places, 0)
        ]
    )


def _series(call: Expression, symbol: Expression, at: Expression, order: int) -> Expression:
    """Sage's series object. Symbols stand in for constants, which Sage would expand again."""
    sign, word, x = as_goncharov(call)
    place, rest = {symbol: at}, SR.symbol() * (symbol - at) ** order
    if symbol not in set(call.variables()):
        return (stand_in := SR.symbol()).series(symbol == at, order).subs({stand_in: call})
    refusal = UnsupportedError(f"{call} is singular at {symbol} = {at}; use polylog_series")
    try:
        centre, *letters = (part.subs(place) for part in (x, *word))
    except (ValueError, ZeroDivisionError):
        raise refusal from None
    if at.is_infinity() or any(_is_zero(b) and not _is_zero(a) for a, b in zip(word, letters)):
        raise refusal
    if _is_zero(centre):
        return (sign * _near_zero(word, x, max(order, 0)) + rest).series(symbol == at, order)
    if any(_is_zero(letter - centre) for letter in letters):
        raise refusal
    values = {SR.symbol(): call.diff(symbol, k).subs(place) / factorial(k) for k in range(order)}
    terms = [stand_in * (symbol - at) ** k if k else stand_in for k, stand_in in enumerate(values)]
    return add_all([*terms, rest]).series(symbol == at, order).subs(values)


def _compiled(*numbers: Any) -> Any:
    """``gpl`` of floats. A plot leaves out a point whose value is not a number."""
    *word, x = points = unpacked(numbers)
    try:
        return SR(gpl(tuple(word), x)).n(float_precision(points) or 53)
    except PoleError:
        return float("nan")


class GoncharovFunction(DefinedFunction):
    r"""
    ``gpl((a1, ..., an), x)`` is `\int_0^x G(a_2, \ldots, a_n; t)/(t - a_1)\,dt`.

    The path is straight, and leaves a letter that lies on it to its left. A word of `n` zeros
    gives `\log(x)^n/n!`.

    EXAMPLES::

        sage: a, x = var('a x')
        sage: gpl((a, 1), x).diff(x)
        -gpl((1,), x)/(a - x)
        sage: gpl((2, I, 1), 1/2).n(digits=20)
        0.0035478939297919623990 + 0.013863459949057895196*I
        sage: gpl((1,), 3).n(), log(1 - 3).n()
        (0.693147180559945 + 3.14159265358979*I, 0.693147180559945 + 3.14159265358979*I)
        sage: latex(gpl((a, 1), x))
        G\left(a,1; x\right)
    """

    def as_goncharov(self, word: SymbolicWord, x: Expression) -> tuple[int, SymbolicWord, Any]:
        _checked(self.name(), word, x)
        return 1, word, x

    def exact(self, indices: SymbolicWord, x: Expression) -> Expression | None:
        sign, word, _ = self.as_goncharov(indices, x)
        if not word or x.is_trivial_zero():
            if word and all(letter.is_trivial_zero() for letter in word):
                raise PoleError("the logarithm of zero is taken")
            return SR(int(not word))
        if bits := float_precision((*word, x)):
            return SR(self.numeric(bits, indices, x))
        is_at_one = as_integer(x) == 1
        is_cancelled = is_at_one and len(word) > 1 and all(map(_is_zero, word[1:]))
        if (word[0] - x).is_trivial_zero() and not is_cancelled:
            raise PoleError("the argument is the first letter")
        value = _value_at_one(word) if is_at_one else None
        return None if value is None else sign * value

    def numeric(self, bits: int, indices: SymbolicWord, x: Expression) -> Any:
        sign, word, _ = self.as_goncharov(indices, x)
        return sign * goncharov(lambda precision: [ball_of(a, precision) for a in (*word, x)], bits)

    def total_derivative(
        self, symbol: Expression, indices: SymbolicWord, x: Expression
    ) -> Expression:
        """Each letter is taken out, times the logarithmic derivatives of its two gaps."""
        sign, word, _ = self.as_goncharov(indices, x)
        points = (x, *word, SR.zero())
        gaps = [left - right for left, right in pairwise(points)]
        rates = [SR.zero() if _is_zero(gap) else gap.diff(symbol) / gap for gap in gaps]
        return sign * add_all(
            [
                rate * self.of_letters(word[:place] + word[place + 1 :], x)
                for place, rate in enumerate(outer - inner for outer, inner in pairwise(rates))
                if not rate.is_trivial_zero()
            ]
        )

    def of_letters(self, word: SymbolicWord, x: Expression) -> Expression:
        return SR(self(word, x))

    def _series_(self, *operands: Any, var: Any, at: Any, order: int, **_options: Any) -> Any:
        return _series(self(*operands, hold=True), var, at, order)

    class EvaluationMethods:
        def _fast_callable_(self: Any, _indices: Any, x: Expression, builder: Any) -> Any:
            """Sage's compiler, which ``plot`` uses, takes no tuple as an argument."""
            sign, word, _ = as_goncharov(self)
            return builder.call(_compiled, *word, x) * sign


class HarmonicPolylogarithm(GoncharovFunction):
    r"""
    ``hpl((m1, m2, ...), x)`` is the harmonic polylogarithm of Remiddi and Vermaseren.

    The letters 0, 1 and -1 stand for `1/t`, `1/(1 - t)` and `1/(1 + t)`, and an index `m` for
    `|m| - 1` zeros and then its sign. The branches are those of ``gpl``.

    EXAMPLES::

        sage: x = var('x')
        sage: hpl((0, 1, -1), x)
        hpl((2, -1), x)
        sage: hpl((2, -1), x).diff(x)
        hpl((1, -1), x)/x
        sage: hpl((2, 1), 1), hpl((2, 1), 0.5)
        (zeta(3), 0.0947530042301277)
        sage: hpl((2, 1), x).series(x, 4)
        1/4*x^2 + 1/6*x^3 + Order(x^4)
    """

    def as_goncharov(self, word: SymbolicWord, x: Expression) -> tuple[int, SymbolicWord, Any]:
        _checked(self.name(), word, x)
        letters = _letters_of_indices(word)
        return (-1) ** letters.count(1), tuple(map(SR, letters)), x

    def exact(self, indices: SymbolicWord, x: Expression) -> Expression | None:
        value, short = super().exact(indices, x), _indices_of_letters(_letters_of_indices(indices))
        return self(short, x, hold=True) if value is None and len(short) < len(indices) else value

    def of_letters(self, word: SymbolicWord, x: Expression) -> Expression:
        return from_goncharov(word, x)


def _germ(*points: RationalFunction) -> Germ:
    value, small = value_at(points[:-1], points[-1])
    region = Region()
    region.assumptions.update({Assumption("small", ratio): None for ratio in small})
    return Germ(value, region)


def _node(reading: Reading, call: Expression) -> Node | None:
    sign, word, x = as_goncharov(call)
    if not all(is_plain_constant(reading, part) for part in (*word, x)):
        return None
    return Multiply([number(sign), reading.call("gpl", call, *word, x)], call)


def _items(text: str) -> str:
    """The members of a tuple from its LaTeX."""
    return text.removeprefix(r"\left(").removesuffix(r"\right)").replace(", ", ",")


def _read_form(function: Any, word: Expression, x: Expression) -> Any:
    if word.operator() is None or str(word.operator()) != "R":
        raise UnsupportedError(f"{function} is written {function}(R(...), x)")
    return function(tuple(word.operands()), x)


def _defined(head: GoncharovFunction, **fields: Any) -> Any:
    values = {"exact": head.exact, "numeric": head.numeric, "derivative": head.total_derivative}
    name = head.name()
    define(
        name, 2, head, takes_tuples=True, mathematica=name.upper(), node=_node, **values, **fields
    )
    read_as("form", name, 2, partial(_read_form, head))
    return head


hpl = _defined(
    HarmonicPolylogarithm("hpl"), latex=lambda w, x: rf"H_{{{_items(w)}}}\left({x}\right)"
)
gpl = _defined(
    GoncharovFunction("gpl"), germ=_germ, latex=lambda w, x: rf"G\left({_items(w)}; {x}\right)"
)
