"""
Bernoulli numbers and polynomials.

They satisfy no recurrence of finite order, and are summed as unspecified sequences. What defines
them is used besides: ``B(n, x + y)`` is the sum of ``binomial(n, k)*B(k, x)*y^(n-k)``, and
``B(n, x + 1) - B(n, x)`` is ``n*x^(n-1)``.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from math import comb

from sage.arith.misc import bernoulli

from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import ZERO, RationalFunction
from ...limits import limits
from ...rings.elements import Element
from ...rings.products import Term, factorial, power
from ...rings.sequences import Indices
from ..germs import ZERO_GERM, Germ
from ..special_functions import integer_form
from .members import member_germ
from .transforms import Transformable


@dataclass(frozen=True)
class Bernoulli(Transformable):
    """The numbers, or with an argument the polynomials; the integer part of that is zero."""

    @staticmethod
    def at(x: RationalFunction) -> Bernoulli:
        return Bernoulli("bernoulli_polynomial", (x,)) if x else Bernoulli("bernoulli")

    @property
    def argument(self) -> RationalFunction:
        return self.arguments[0] if self.arguments else ZERO

    def value(self, point: tuple[int, ...]) -> Term:
        if (n := point[0]) < 0:
            raise ZeroDivisionError
        limits.check("degree", n, "the index of a Bernoulli number")
        x, numbers = self.argument, range(0 if self.arguments else n, n + 1)
        terms = (x ** (n - i) * (comb(n, i) * Fraction(str(bernoulli(i)))) for i in numbers)
        return Term(RationalFunction.sum(terms))

    def domain(self, indices: Indices) -> list[Form]:
        return [*indices]

    def border(self, indices: Indices) -> Germ | None:
        [n] = indices
        is_odd = n.sign > 0 and n.slopes and n.content % 2 == 0 and n.constant % 2
        return ZERO_GERM.requiring(n - 3) if is_odd and not self.arguments else None

    def operands(self, indices: Indices) -> list[RationalFunction]:
        return super().operands(indices)[::-1]

    def transform(self, fixed: Indices, ratio: RationalFunction, top: Form) -> Germ:
        value = bernoulli_germ(self.argument + ratio.inverse(), RationalFunction.of_form(top))
        return value.times(Element.of(power(ratio, top) / factorial(top)))


def bernoulli_germ(x: RationalFunction, index: RationalFunction) -> Germ:
    n = integer_form(index)
    whole = -(-x).integer_part() - 1 if n.slopes else 0
    limits.check("shift_distance", abs(whole), "the argument of a Bernoulli polynomial")
    parts = [member_germ(Bernoulli.at(x - whole), (n,))]
    for i in range(min(whole, 0), max(whole, 0)):
        if base := x - whole + i:
            parts.append(Germ(Element.of(power(base, n - 1)) * (index * (1 if i >= 0 else -1))))
        else:
            parts.append(ZERO_GERM.requiring(n - 2))
    return Germ.sum(parts)
