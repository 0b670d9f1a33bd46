"""
Reciprocals of sums of two powers of algebraic numbers, such as those of Fibonacci numbers.

Each is a term times ``1/(1 - c*r^x)`` with ``abs(r) < 1``, which counts as a sequence. Partial
fractions in ``r^x`` leave one such factor in a term, and fix the base beside it.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import floor, log
from typing import Any

from sage.rings.qqbar import AA

from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from .constants import as_algebraic
from .elements import Element
from .monomials import Member, Monomial
from .products import Term, power
from .sequences import Indexed, Indices

_SLOPES = (1, -1, 2, -2, 3, -3, 4, -4)


def _relative_size(fraction: RationalFunction) -> Any:
    """The modulus of the number in a fraction, over the geometric mean for its conjugates."""
    number = as_algebraic(fraction.factored()[0])
    polynomial = number.minpoly()
    return abs(number) / AA(abs(polynomial[0])).nth_root(polynomial.degree())


@field_cache
def _steps_below_one(fraction: RationalFunction, ratio: RationalFunction) -> int:
    """The one ``j`` for which ``fraction/ratio^j`` represents all such quotients."""
    size, unit = _relative_size(fraction), _relative_size(ratio)
    if not unit < 1:
        size, unit = (abs(as_algebraic(x.factored()[0])) for x in (fraction, ratio))
    steps = floor(log(float(size)) / log(float(unit))) + 1
    while size > unit**steps:
        steps -= 1
    return steps


@dataclass(frozen=True)
class Reciprocal(Indexed):
    """``1/(1 - c*r^x)`` for the arguments ``c`` and ``r``, at a primitive form."""

    @staticmethod
    def of(scale: RationalFunction, ratio: RationalFunction, index: Form) -> Term:
        scale, main = scale * ratio**index.constant, index.homogeneous
        if not main.slopes:
            return Term((ONE - scale).inverse())
        if main.sign < 0:
            scale = scale.inverse()
            return Reciprocal.of(scale, ratio, -main) * power(ratio, -main) * Term(-scale)
        ratio, main = ratio**main.content, main.floor_divide(main.content)
        steps = _steps_below_one(scale, ratio)
        sequence = Reciprocal("a reciprocal", (scale * ratio**-steps, ratio))
        return Term(ONE, Monomial.of({Member(sequence, (main + steps,)): 1}))

    def term(self, indices: Indices) -> Term:
        scale, ratio = self.arguments
        return Reciprocal.of(scale, ratio, indices[0])

    def value(self, point: tuple[int, ...]) -> Term:
        return self.term((Form((), point[0]),))

    def domain(self, indices: Indices) -> list[Form]:
        return [indices[0] - 1] if self.arguments[0] == ONE else []

    def subtrahend(self, index: Form) -> Term:
        return Term(self.arguments[0]) * power(self.arguments[1], index)

    def related(self, member: Member, monomial: Monomial) -> list[Term] | None:
        [index], ratio = member.indices, self.arguments[1]
        own, whole = self.subtrahend(index), Term(ONE, monomial)
        without = Term(ONE, monomial * Monomial.of({member: -1}))
        for other in monomial.members:
            if other != member and isinstance(other.sequence, Reciprocal):
                theirs = other.sequence.subtrahend(other.indices[0])
                if theirs.monomial is own.monomial:
                    weight = own.coefficient / (own.coefficient - theirs.coefficient)
                    alone = monomial * Monomial.of({other: -1})
                    return [Term(weight, alone), Term(ONE - weight, without.monomial)]
                if other.indices[0].innermost == index.innermost:
                    raise UnsupportedError("a denominator holds powers that grow at several rates")
        slot = index.innermost
        slope = index.slope(slot)
        steps = _steps_below_one(monomial.bases.get(slot, ONE), ratio ** abs(slope)) * slope
        if steps > 0:
            return [whole / own, without / own * Term(-ONE)]
        return [whole * own, without] if steps else None


def binomial_reciprocal(element: Element) -> Term | None:
    """The inverse of two terms whose quotient is a power of one irrational algebraic number."""
    if len(element.terms) != 2 or any(words for _, words in element.terms):
        return None
    for (first, _), (second, _) in (list(element), list(element)[::-1]):
        scale, monomial = second / first
        if monomial.powers or not monomial.bases or as_algebraic(scale) is None:
            return None
        ratio = min(monomial.bases.values(), key=_distance_from_circle)
        if ratio.value is not None or (number := as_algebraic(ratio)) is None:
            return None
        bases = (monomial.bases.get(slot, ONE) for slot in range(max(monomial.bases) + 1))
        slopes = [next((e for e in (0, *_SLOPES) if ratio**e == base), None) for base in bases]
        if abs(number) < 1 and None not in slopes:
            return Reciprocal.of(-scale, ratio, Form.of([e or 0 for e in slopes])) / first
    return None


def _distance_from_circle(base: RationalFunction) -> float:
    number = as_algebraic(base)
    return 0 if number is None else abs(log(float(abs(number))))
