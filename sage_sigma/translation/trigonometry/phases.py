"""An expression as a rational function of exponentials and other kernels, with complex numbers."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

from sage.arith.functions import lcm
from sage.arith.misc import gcd
from sage.functions.log import exp
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ...arithmetic.number_field import field_of
from ...notation.construction import add_all, as_integer, as_rational, fold_pairwise
from ...notation.syntax import function_name
from ...notation.vocabulary import CONSTANTS
from ..radicals import FieldBasis
from .reading import EXPONENTS, is_hyperbolic, is_sine, rational_in, terms_of

HIGHEST_ORDER = 30  # of an angle pi/m whose sine is taken as an algebraic number
_HIGHEST_DEGREE = 2000
_UNIT, _PI = CONSTANTS["I"], CONSTANTS["pi"]


class NotPaired(Exception):
    """The expression has no real form that can be found at a fair price."""


class Gaussian(NamedTuple):
    """``real + I*imaginary``, for two rational functions with real numbers in them."""

    real: Any
    imaginary: Any

    def plus(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.real + other.real, self.imaginary + other.imaginary)

    def times(self, other: Gaussian) -> Gaussian:
        (a, b), (c, d) = self, other
        return Gaussian(a * c - b * d, a * d + b * c)

    def power(self, exponent: int) -> Gaussian:
        a, b = self
        if not b:
            return Gaussian(a**exponent, b)
        base = self if exponent > 0 else Gaussian(a / (a * a + b * b), -b / (a * a + b * b))
        return reduce(Gaussian.times, [base] * abs(exponent))


class Phase(NamedTuple):
    """A variable ``exp(rate)``, or ``exp(I*rate)`` if it ``turns``."""

    rate: Expression
    turns: bool


def is_algebraic(expr: Expression) -> bool:
    """Whether the form of the expression shows it to be an algebraic number."""
    head, operands = expr.operator(), expr.operands()
    if head is None:
        return bool(expr.is_numeric())
    if head is operator.pow:
        return as_rational(operands[1]) is not None and is_algebraic(operands[0])
    if function_name(expr) == "exp" or (is_sine(expr) and not is_hyperbolic(expr)):
        turn = rational_in(operands[0] / (_PI if is_sine(expr) else _PI * _UNIT))
        return turn is not None and turn.denominator() <= HIGHEST_ORDER
    return head in (add_vararg, mul_vararg) and all(map(is_algebraic, operands))


def numeric_factor(term: Expression) -> Expression:
    last = term.operands()[-1] if term.operator() is mul_vararg else term
    return last if last.is_numeric() else SR.one()


def _euler(call: Expression) -> Expression:
    unit = SR.one() if is_hyperbolic(call) else _UNIT
    up, down = (exp(sign * unit * call.operands()[0]) for sign in (1, -1))
    sines, cosines = EXPONENTS[function_name(call)]
    return ((up - down) / (2 * unit)) ** sines * ((up + down) / 2) ** cosines


Builder = Callable[[], Gaussian]


class PhaseRing:
    """
    Polynomials in the ``exponentials`` of an expression, and then in its ``kernels``.

    The expression is their ``value``. ``numbers`` gives real algebraic ones to write with.
    """

    def __init__(self, expr: Expression, numbers: Callable[[], Sequence[Expression]]) -> None:
        self._rates: dict[tuple[str, bool], tuple[Expression, list[Any]]] = {}
        self._kernels: dict[str, Expression] = {}
        self._numbers: list[Any] = []
        build = self._scan(expr)
        self._units = {key: self._unit(found[1]) for key, found in sorted(self._rates.items())}
        self.exponentials = [
            Phase(self._rates[key][0] * unit, key[1]) for key, unit in self._units.items()
        ]
        self.kernels = [self._kernels[text] for text in sorted(self._kernels)]
        self._field = field_of(tuple(self._numbers))
        self._basis = FieldBasis(self._field, numbers()) if self._field.degree > 1 else None
        names = [*self._units, *sorted(self._kernels)]
        self.ring = PolynomialRing(self._field.sage_field, len(names) + 1, "v")
        self._variables = dict(zip(names, self.ring.fraction_field().gens()))
        self.value = build()

    @staticmethod
    def _unit(multiples: list[Any]) -> Any:
        below = lcm([multiple.denominator() for multiple in multiples])
        unit = gcd([(multiple * below).numerator() for multiple in multiples]) / below
        if max(map(abs, multiples)) > _HIGHEST_DEGREE * unit:
            raise NotPaired
        return unit

    def _real(self, value: Any) -> Gaussian:
        fractions = self.ring.fraction_field()
        return Gaussian(fractions(value), fractions(0))

    def _scan(self, expr: Expression) -> Builder:
        """Note the variables and numbers; the result gives the value once the ring is there."""
        head, operands = expr.operator(), expr.operands()
        if (rational := rational_in(expr)) is not None:
            return lambda: self._real(rational)
        if is_algebraic(expr):
            return self._number(QQbar(expr))
        if head in (add_vararg, mul_vararg):
            combine = Gaussian.plus if head is add_vararg else Gaussian.times
            return self._combined(combine, [*map(self._scan, operands)])
        if head is operator.pow and (exponent := as_integer(operands[1])) is not None:
            base = self._scan(operands[0])
            return lambda: base().power(exponent)
        if is_sine(expr):
            return self._scan(_euler(expr))
        if function_name(expr) == "exp":
            factors = [x for term in terms_of(operands[0]) for x in self._exponentials(term)]
            return self._combined(Gaussian.times, [self._scan(SR.one()), *factors])
        self._kernels[text := str(expr)] = expr
        return lambda: self._real(self._variables[text])

    @staticmethod
    def _combined(combine: Any, parts: list[Builder]) -> Builder:
        return lambda: fold_pairwise(combine, [part() for part in parts])  # type: ignore[no-any-return]

    def _number(self, number: Any) -> Builder:
        parts, field = [QQbar(number.real()), QQbar(number.imag())], lambda: self._field
        self._numbers += [part for part in parts if part not in self._numbers]
        return lambda: Gaussian(
            *(self._real(field().to_sage(field().from_qqbar(part))).real for part in parts)
        )

    def _exponentials(self, term: Expression) -> list[Builder]:
        if term.is_trivial_zero():
            return []
        factor = numeric_factor(term)
        rate, builders = term / factor, []
        for turns, multiple in enumerate(map(QQ, (factor.real_part(), factor.imag_part()))):
            if multiple and turns and rate.is_trivially_equal(_PI):
                if multiple.denominator() > 2 * HIGHEST_ORDER:
                    raise NotPaired
                root = QQbar.zeta(2 * multiple.denominator()) ** multiple.numerator()
                builders.append(self._number(root))
            elif multiple:
                builders.append(self._exponential(rate, bool(turns), multiple))
        return builders

    def _exponential(self, rate: Expression, turns: bool, multiple: Any) -> Builder:
        key = str(rate), turns
        self._rates.setdefault(key, (rate, []))[1].append(multiple)
        return lambda: self._real(self._variables[key] ** int(multiple / self._units[key]))

    def number(self, coefficient: Any) -> Expression:
        """A coefficient as an expression."""
        if self._basis is None:
            return SR(coefficient)
        terms = (
            scale * coordinate * element
            for power, scale in enumerate(self._field.sage_field(coefficient).list())
            for coordinate, element in zip(
                self._basis.generator_power(power), self._basis.expressions, strict=True
            )
        )
        return add_all(list(terms))

    def as_monomial(self, value: Gaussian) -> tuple[list[int], Any]:
        """The exponents, and the coefficient in ``QQbar``, of a value that is one term."""
        exponents, number = set(), QQbar(0)
        for part, unit in zip(value, (1, QQbar.gen()), strict=True):
            above, below = part.numerator(), part.denominator()
            if part:
                exponents.add(tuple(map(operator.sub, above.degrees(), below.degrees())))
                scale = self._field.from_sage(above.lc() / below.lc())
                number += unit * self._field.to_qqbar(scale)
            if len(above.dict()) > 1 or len(below.dict()) > 1 or len(exponents) > 1:
                raise NotPaired
        return [*exponents.pop()], number
