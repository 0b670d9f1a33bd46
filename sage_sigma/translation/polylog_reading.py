"""Expressions in logarithms and polylogarithms of one symbol, as hyperlogarithms and back."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from functools import reduce
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.rational_functions import ZERO, RationalFunction
from ..errors import UnsupportedError
from ..limits import limits
from ..multisums.definite.closing import OpenSum
from ..multisums.germs import Germ
from ..multisums.powers import as_coefficient
from ..notation.construction import add_all, as_integer, multiply_all
from ..notation.families.iterated_integrals import as_goncharov, from_goncharov
from ..notation.syntax import function_name
from ..notation.vocabulary import CONSTANTS
from ..polylogs.arguments import composed, divisor, real_value, value_at
from ..polylogs.hyperlogarithms import (
    Hyperlogarithm,
    added,
    gathered,
    in_lyndon_words,
    letter_rank,
    multiplied,
    scaled,
)
from ..polylogs.polylogarithms import PointWord
from ..rings.constants import as_algebraic
from ..rings.elements import Element
from .workspace import Workspace

BASES = ("classical", "lyndon", "words")


def germ_of(expr: Expression, workspace: Workspace) -> Germ:
    """The formula that an expression has where the integer parameters are large."""
    try:
        return workspace.evaluator.closed(workspace.reader.read(expr), workspace.chart)
    except OpenSum:
        raise UnsupportedError(f"{expr} holds a sum without a closed form") from None


def _as_words(call: Expression) -> Iterator[tuple[Any, tuple[Any, ...], Expression]]:
    """The coefficient, letters and argument of each ``gpl`` in a known function."""
    name, operands = function_name(call), call.operands()
    weight = 2 if name == "dilog" else as_integer(operands[0]) or 0
    if name in ("hpl", "gpl"):
        yield as_goncharov(call)
    elif name == "log":
        yield 1, (0,), operands[0]
    elif name in ("polylog", "dilog") and weight > 0:
        limits.check("weight", weight, "the order of a polylogarithm")
        yield -1, (0,) * (weight - 1) + (1,), operands[-1]
    elif name in ("arctanh", "arctan"):
        unit = CONSTANTS["I"] if name == "arctan" else SR.one()
        yield from ((-point / 2, (point,), operands[0]) for point in (unit, -unit))
    else:
        raise UnsupportedError(f"{call} is neither a logarithm nor a polylogarithm")


class FunctionOfOneSymbol:
    """
    Converts functions of ``x``, which is small and positive.

    What was read is the principal value as long as ``x`` has passed none of the ``turns``, the
    positive points where a changed argument meets a letter. ``small`` lists the quotients that
    must lie in the unit disc for what was read or written.
    """

    def __init__(self, workspace: Workspace, x: Expression) -> None:
        self.workspace, self.x = workspace, x
        self.slot = workspace.reader.generic_slot(x)
        self.variable = RationalFunction.variable(self.slot)
        self.has_changed_argument = False
        self.turns: list[RationalFunction] = []
        self.small: list[RationalFunction] = []

    def constant(self, expr: Expression) -> Element:
        """An element without sums; its rational functions may hold ``x``."""
        germ = germ_of(expr, self.workspace)
        for kind, value in germ.region.assumptions:
            if kind not in ("small", "bounded"):
                raise UnsupportedError(f"{expr} has conditions; evaluate it first")
            self.small.append(value)
        return germ.element

    def fraction(self, expr: Expression) -> RationalFunction:
        if not self._is_rational(expr):
            raise UnsupportedError(f"{expr} is no rational function of {self.x}")
        return as_coefficient(self.constant(expr), self.workspace.symbols, "an argument")

    def _is_rational(self, expr: Expression) -> bool:
        head, operands = expr.operator(), expr.operands()
        if head is None or self.x not in set(expr.variables()):
            return True
        if head is operator.pow:
            return as_integer(operands[1]) is not None and self._is_rational(operands[0])
        return head in (add_vararg, mul_vararg) and all(map(self._is_rational, operands))

    def read(self, expr: Expression) -> Hyperlogarithm:
        head, operands = expr.operator(), expr.operands()
        if self._is_rational(expr):
            return gathered([((), self.constant(expr))])
        if head is add_vararg:
            return added(*map(self.read, operands))
        if head is mul_vararg:
            return reduce(multiplied, sorted(map(self.read, operands), key=len))
        if head is operator.pow:
            if (exponent := as_integer(operands[1]) or 0) <= 0:
                raise UnsupportedError(f"{expr} is no polynomial in polylogarithms of {self.x}")
            limits.check("weight", exponent, "the power of a polylogarithm")
            return reduce(multiplied, [self.read(operands[0])] * exponent)
        terms = ((self._call(word, x), self.constant(SR(c))) for c, word, x in _as_words(expr))
        return added(*(scaled(*term) for term in terms))

    def _call(self, letters: tuple[Any, ...], argument: Expression) -> Hyperlogarithm:
        word, x = tuple(self.fraction(SR(a)) for a in letters), self.fraction(argument)
        if word[-1].depends_on(self.slot):  # without a last 0, only the quotients count
            word, x = tuple(letter / word[-1] for letter in word), x / word[-1]
        if any(letter.depends_on(self.slot) for letter in word):
            raise UnsupportedError(f"the letters {letters} depend on {self.x}")
        if not x.depends_on(self.slot):
            value, small = value_at(word, x)
            self.small += small
            return gathered([((), value)])
        if x != self.variable:
            self._note_change(word, x, argument)
        return composed(word, x, self.slot)

    def _note_change(self, word: PointWord, x: RationalFunction, argument: Expression) -> None:
        """Record where the principal value may leave the continuation from small ``x``."""
        slope = (x - int(word == (ZERO,))) / self.variable
        is_linear = not slope.depends_on(self.slot)
        if is_linear and (word[-1] or word == (ZERO,) or (real_value(slope) or 0) > 0):
            return
        self.has_changed_argument = True
        points = [point for letter in word for point in divisor(x - letter, self.slot)]
        poles = [point for point, order in divisor(x, self.slot).items() if order < 0]
        self.turns += [point for point in (*points, *poles) if (real_value(point) or 0) > 0]
        if x.slots == {self.slot} and all(as_algebraic(letter) is not None for letter in word):
            return
        # A logarithm of c*x^k stays on its ray; other words need their letters far away.
        if set(divisor(x, self.slot)) != {ZERO} or (any(word) and x.has_pole_in(self.slot)):
            raise UnsupportedError(
                f"the argument {argument} must have rational coefficients, with numbers as "
                f"letters, or be a constant times a power of {self.x}"
            )

    def write(self, function: Hyperlogarithm, basis: str) -> Expression:
        """The function in one of the ``BASES``."""
        writer = self.workspace.writer
        if basis == "classical":
            values = [
                (value_at(w, self.variable) if w else (1, []), c) for w, c in function.items()
            ]
            self.small += [ratio for (_, small), _ in values for ratio in small]
            return writer.write(Element.sum(c * value for (value, _), c in values), {})
        products = gathered(
            (factors, c * count)
            for word, c in function.items()
            for factors, count in (
                in_lyndon_words(word, letter_rank) if basis == "lyndon" else {(word,): 1}
            ).items()
        )
        return add_all(
            [
                multiply_all([writer.write(c, {}), *map(self._word, factors)])
                for factors, c in products.items()
            ]
        )

    def _word(self, word: PointWord) -> Expression:
        return from_goncharov([self.workspace.writer.fraction(a, {}) for a in word], self.x)
