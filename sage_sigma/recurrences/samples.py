"""Terms as their values at consecutive points modulo a prime, where equations become matrices."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from math import prod
from operator import mul
from typing import Any

from ..arithmetic.flint_types import nmod, nmod_mat
from ..arithmetic.modular import Specialization
from ..arithmetic.rational_functions import RationalFunction
from ..rings.monomials import UNIT
from ..rings.products import Term, shift_quotient
from .operators import Operator

Values = list[Any]  # of flint.nmod


class Samples:
    """
    Enough points for ``equations`` values of ``operator(y)``. The first one is pseudo-random,
    so terms that are linearly independent nearly always stay so; there each monomial is one.
    """

    def __init__(self, operator: Operator, equations: int, specialize: Specialization) -> None:
        self.operator = operator
        self.equations = equations
        self.specialize = specialize
        self.prime = specialize.prime
        first = nmod(specialize.values[operator.slot], self.prime)
        self.points = [first + i for i in range(equations + operator.order)]

    def of_fraction(self, fraction: RationalFunction) -> Values:
        above = self.specialize(fraction.numerator)
        powers = (self.specialize(f.polynomial) ** e for f, e in fraction.denominator.items())
        below = prod(powers, start=above**0)
        return [above(point) / below(point) for point in self.points]

    def of_term(self, term: Term) -> Values:
        values = self.of_fraction(term.coefficient)
        if term.monomial is UNIT:
            return values
        quotients = self.of_fraction(shift_quotient(term.monomial, self.operator.slot))
        return [*map(mul, values, accumulate(quotients, mul, initial=1))]

    def of_powers(self, term: Term, count: int) -> list[Values]:
        """The term times each of the first ``count`` powers of the variable."""
        rows = [self.of_term(term)]
        while len(rows) < count:
            rows.append([value * point for value, point in zip(rows[-1], self.points)])
        return rows[:count]

    def system(self, unknowns: Sequence[Values], sides: Sequence[Values]) -> Any:
        """The matrix whose columns are the images of the unknowns, and then the sides."""
        band = nmod_mat(len(self.points), self.equations, self.prime)
        for i, coefficient in enumerate(self.operator.coefficients):
            for place, value in enumerate(self.of_fraction(coefficient)[: self.equations]):
                band[place + i, place] = value
        flat = [value for row in unknowns for value in row]
        images = nmod_mat(len(unknowns), len(self.points), flat, self.prime) * band
        if sides:
            flat = images.entries() + [value for side in sides for value in side[: self.equations]]
            images = nmod_mat(len(unknowns) + len(sides), self.equations, flat, self.prime)
        return images.transpose()
