"""
The possible quotients ``sigma(h)/h`` of hypergeometric solutions (Abramov, Bronstein, Petkovšek
and Schneider, J. Symb. Comput. 107, 2021).

Up to a ``sigma(g)/g``, a quotient is ``u*a/b`` with ``u`` in the field below, and with monic
divisors ``a`` of the first and ``b`` of the last coefficient. The highest power of the generator
must cancel, and so ``u`` is such a quotient for an operator over the field below.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import product
from math import prod

from ..arithmetic.factors import Factor
from ..arithmetic.linear_algebra import primitive
from ..arithmetic.polynomials import ALGEBRAIC_SLOT
from ..arithmetic.rational_functions import RationalFunction
from ..arithmetic.residues import root
from ..errors import LimitError
from ..recurrences.local_types import polygon_edges
from .equivalence import place_of
from .fields import Field, end_coefficient
from .operators import TowerOperator, end_operator, trimmed, twisted

_MOST_DIVISORS = 100_000


class Candidates:
    """
    Finds finitely many quotients that represent all in a field.

    ``may_be_algebraic`` is set if a larger field of constants could give further ones.
    """

    def __init__(self) -> None:
        self.may_be_algebraic = False

    def of(self, field: Field, operator: TowerOperator) -> Iterator[RationalFunction]:
        operator = trimmed(operator)[1]
        if len(operator) == 2:
            yield -operator[0] / operator[1]
        elif len(operator) > 2:
            operator = tuple(primitive(operator))
            level = field.holding(frozenset().union(*(c.slots for c in operator)))
            yield from self._above(level, operator) if level.height else self._roots(operator)

    def _roots(self, operator: TowerOperator) -> Iterator[RationalFunction]:
        spare = min(set(range(ALGEBRAIC_SLOT)).difference(*(c.slots for c in operator)))
        factors = RationalFunction.from_coefficients(operator, spare).factored()[1]
        self.may_be_algebraic |= any(factor.degrees[spare] > 1 for factor in factors)
        return (root(factor, spare) for factor in factors if factor.degrees[spare] == 1)

    def _above(self, level: Field, operator: TowerOperator) -> Iterator[RationalFunction]:
        growths = _growths(level, operator)
        for slope in (int(s) for s in polygon_edges(operator, level.slot) if s.denominator == 1):
            top = end_operator(twisted(level, operator, level.generator**slope), level.slot)[1]
            lower = list(dict.fromkeys(self.of(level.below, top)))
            self.may_be_algebraic |= bool(lower) and any(_may_split(level, f) for f in growths)
            for divisor in _divisors(growths, level.slot, slope) if lower else ():
                yield from (divisor * quotient for quotient in lower)


def _may_split(level: Field, factor: Factor) -> bool:
    """An irreducible polynomial that is linear in a generator is absolutely irreducible."""
    return all(factor.degrees[slot] != 1 for slot in level.slots)


def _growths(level: Field, operator: TowerOperator) -> dict[Factor, range]:
    """For each shift class the total exponents that it may have in a quotient."""
    first, last = Counter[Factor](), Counter[Factor]()
    for counts, coefficient in ((first, operator[0]), (last, operator[-1])):
        for factor, exponent in coefficient.factored()[1].items():
            if level.slot in factor.slots:
                counts[place_of(level, factor)[0] if level.moves(factor) else factor] += exponent
    return {factor: range(-last[factor], first[factor] + 1) for factor in first + last}


def _divisors(growths: dict[Factor, range], slot: int, degree: int) -> Iterator[RationalFunction]:
    """The monic fractions of one degree with these exponents, the simplest first."""
    if prod(map(len, growths.values())) > _MOST_DIVISORS:
        raise LimitError("the ends of a recurrence have too many factors")
    sizes = [factor.degrees[slot] for factor in growths]
    fitting = (e for e in product(*growths.values()) if sum(map(int.__mul__, e, sizes)) == degree)
    lengths = [len(factor.polynomial) for factor in growths]
    for exponents in sorted(fitting, key=lambda e: sum(abs(a) * b for a, b in zip(e, lengths))):
        divisor = RationalFunction.of_factors(dict(zip(growths, exponents)))
        yield divisor / end_coefficient(divisor, slot)
