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
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...limits import limits
from ...rings.elements import Element
from ...rings.letters import Letter
from ...rings.products import Term, factorial, multiply_all, power
from ...rings.sequences import Indexed, Indices
from ..germs import ZERO_GERM, Germ
from ..special_functions import integer_form
from .members import member_germ


@dataclass(frozen=True)
class Bernoulli(Indexed):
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

    def definite_sum(self, letter: Letter, top: Form) -> Germ | None:
        """The sum from 1 to ``top``, if the letter is a combination of binomial convolutions."""
        slot, term = letter.slot, letter.term
        if top.sign <= 0 or len(term.monomial.members) > 1:
            return None
        [member] = term.monomial.members
        is_mirrored = member.indices[0] == top - Form.variable(slot)
        upwards = term.substitute(slot, member.indices[0]) if is_mirrored else term
        if (total := self._convolution(upwards, slot, top)) is None:
            return None
        return Germ.sum([total, Germ(-Element.of(term.substitute(slot, Form())))]).requiring(top)

    def _convolution(self, term: Term, slot: int, top: Form) -> Germ | None:
        """The sum from 0 to ``top``."""
        k, ratio = Form.variable(slot), term.monomial.bases.get(slot, ONE)
        kernel = power(ratio, k) / factorial(k)
        fraction, outside = term / (kernel * self.term((k,)) / factorial(top - k))
        weights = _falling_weights(fraction, slot, top)
        if weights is None or slot in outside.slots:
            return None
        parts = []
        for j, weight in weights.items():
            whole, scale = top + j, Term(weight, outside)
            total = bernoulli_germ(self.argument + ratio.inverse(), RationalFunction.of_form(whole))
            parts.append(total.times(Element.of(scale * kernel.substitute(slot, whole))))
            for i in range(1, j + 1):
                rest = scale * kernel.substitute(slot, top + i) / factorial(Form((), j - i))
                parts.append(member_germ(self, (top + i,)).times(-Element.of(rest)))
        return Germ.sum(parts)


def _falling_weights(
    fraction: RationalFunction, slot: int, top: Form
) -> dict[int, RationalFunction] | None:
    """The fraction as a combination of ``(top - k)!/(top - k + j)!``, by ``j``."""
    distance, weights = top - Form.variable(slot), {}
    poles = [(f.form, e) for f, e in fraction.denominator.items() if slot in f.slots]
    if any(not f or e > 1 or (f - distance).slopes or f.constant < 1 for f, e in poles):
        return None
    j = max((form.constant for form, _ in poles if form), default=0)
    fraction *= multiply_all(RationalFunction.of_form(distance + i + 1) for i in range(j))
    while fraction:
        weights[j] = fraction.substitute(slot, RationalFunction.of_form(top + j))
        fraction = (fraction - weights[j]) / RationalFunction.of_form(distance + j)
        j -= 1
    return {j: weight for j, weight in weights.items() if weight}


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
