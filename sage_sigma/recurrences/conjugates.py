"""
Hypergeometric solutions with algebraic bases, found and used without a splitting field.

A generic symbol ``z`` stands for one root of an irreducible polynomial, which may hold other
symbols, and all is reduced modulo that polynomial. A solution in ``z`` gives one for each root. A
sequence over the field of constants is a sum over all roots, and its values are traces.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ..arithmetic.factors import Factor
from ..arithmetic.linear_algebra import express, primitive, relations
from ..arithmetic.polynomials import coefficients_over
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction, common_denominator
from ..arithmetic.residues import residue, root
from ..errors import VerificationError
from ..limits import limits
from ..rings.elements import Element
from ..rings.products import Term, product_of
from ..rings.shifts import evaluate, shift
from .dalembertian import undo_factors
from .fitting import weights_for
from .local_types import newton_polygon, quotients_of_slope, valuation_growths
from .operators import Operator
from .polynomial import degree_bound
from .rational import bound_degree, normalized_sides, reciprocal_of, universal_bound

_MOST_QUOTIENTS = 500


class Conjugates(NamedTuple):
    """The roots of ``minimal``, an irreducible polynomial in the slot ``z``."""

    minimal: Factor
    z: int

    @property
    def degree(self) -> int:
        return self.minimal.degrees[self.z]

    @property
    def powers(self) -> list[RationalFunction]:
        """A basis of the field of one root."""
        return [RationalFunction.variable(self.z) ** j for j in range(self.degree)]

    def reduce(self, fraction: RationalFunction) -> RationalFunction:
        return residue(fraction, self.minimal, self.z)

    def trace(self, fraction: RationalFunction) -> RationalFunction:
        """The sum over all roots, by Euler's formula."""
        derivative = RationalFunction(self.minimal.polynomial.derivative(self.z))
        top = self.reduce(fraction * derivative).coefficients(self.z)[self.degree - 1 :]
        return top[0] * self.degree / derivative.coefficients(self.z)[-1] if top else ZERO


class RootSum(NamedTuple):
    """``plain``, plus each of the ``parts`` summed over its roots. Their bases hold ``z``."""

    plain: Element
    parts: dict[Conjugates, Element]

    @staticmethod
    def of(summands: Sequence[tuple[Conjugates, Element]], plain: Element) -> RootSum:
        parts = {}
        for roots in dict.fromkeys(roots for roots, _ in summands):
            total = Element.sum(element for own, element in summands if own == roots)
            moving, fixed = {}, {}
            for (monomial, words), c in total.terms.items():
                if any(base.depends_on(roots.z) for base in monomial.bases.values()):
                    moving[monomial, words] = roots.reduce(c)
                else:
                    fixed[monomial, words] = roots.trace(c)
            plain += Element({key: c for key, c in fixed.items() if c})
            parts[roots] = Element({key: c for key, c in moving.items() if c})
        return RootSum(plain, {roots: part for roots, part in parts.items() if part})

    def at(self, slot: int, point: int) -> Element:
        values = [(roots, evaluate(part, slot, point)) for roots, part in self.parts.items()]
        return RootSum.of(values, evaluate(self.plain, slot, point)).plain

    def confirm(self, operator: Operator, rhs: Element) -> RootSum:
        images = [(roots, operator.apply(part)) for roots, part in self.parts.items()]
        if RootSum.of(images, operator.apply(self.plain)) != (rhs, {}):
            raise VerificationError("a solution does not satisfy the recurrence")
        return self


Basis = list[tuple[Conjugates, Term]]


def _multiples(operator: Operator, roots: Conjugates) -> Iterator[RationalFunction]:
    """A basis of the rational solutions over the field of a root, for a normalized operator."""
    slot, reduced = operator.slot, primitive([*map(roots.reduce, operator.coefficients)])
    if (degree := degree_bound(Operator(reduced, slot), ())) is None:
        return
    bound = universal_bound(operator, ())
    degree += bound_degree(bound, slot)
    limits.check("shift_distance", degree, "the degree of a polynomial solution")
    x, lowest = RationalFunction.variable(slot), reciprocal_of(bound, slot)
    unknowns = [lowest * x**i * power for i in range(degree + 1) for power in roots.powers]
    images = [
        roots.reduce(RationalFunction.sum(c * u.shift(slot, i) for i, c in enumerate(reduced)))
        for u in unknowns
    ]
    poles = common_denominator(images)
    parts = (coefficients_over(f.numerator_over(poles), (slot, roots.z)) for f in images)
    for relation in relations(
        {key: RationalFunction.cancelled(c, {}) for key, c in p.items()} for p in parts
    ):
        last = max(place for place, c in enumerate(relation) if c)
        if last % roots.degree == 0:  # the others are such a solution times a power of z
            yield RationalFunction.sum(c * u for c, u in zip(relation, unknowns))


def conjugate_basis(operator: Operator, z: int) -> Basis | None:
    """Terms in the unused slot ``z`` whose conjugates span all solutions, if such are found."""
    operator, slot = operator.normalized, operator.slot
    basis, growths, variable = [], valuation_growths(operator), RationalFunction.variable(z)
    for slope, edge in newton_polygon(operator).items():
        quotients = list(islice(quotients_of_slope(growths, slope, slot), _MOST_QUOTIENTS))
        for minimal in (f for f in edge.substitute(slot, variable).factored()[1] if z in f.slots):
            roots = Conjugates(minimal, z)
            base = variable if roots.degree > 1 else root(minimal, z)
            for quotient in (base * monic for monic in quotients):
                for u in _multiples(operator.twisted(quotient).normalized, roots):
                    term = product_of(quotient.shift(slot, -1), slot) * Term(u)
                    RootSum.of([(roots, Element.of(term))], Element({})).confirm(
                        operator, Element({})
                    )
                    basis.append((roots, term))
    return basis if sum(roots.degree for roots, _ in basis) == operator.order else None


def particular_solution(operator: Operator, basis: Basis, rhs: Element) -> RootSum:
    """By variation of the constants, whose differences solve a system over the base field."""
    slot, normal = operator.slot, operator.normalized
    [scale] = normalized_sides(operator, [ONE])
    side = shift(rhs, slot, -operator.lowest_shift) * scale
    if not side:
        return RootSum(side, {})
    columns = [
        {
            s: roots.trace(term.shift(slot, s).coefficient * power)
            for s in range(1, normal.order + 1)
        }
        for roots, term in basis
        for power in roots.powers
    ]
    found = express([{normal.order: normal.coefficients[-1].inverse()}], columns)
    assert found is not None  # the solutions are independent
    weights, parts = iter(found[0]), []
    for roots, term in basis:
        weight = RationalFunction.sum([power * next(weights) for power in roots.powers])
        image = side * (weight * term.shift(slot, 1).coefficient)
        parts.append((roots, undo_factors([term], image, slot)))
    return RootSum.of(parts, Element({})).confirm(operator, rhs)


def with_values(
    basis: Basis, particular: RootSum, values: Sequence[Element], slot: int, first: int
) -> RootSum | None:
    """The solution with these values from ``first`` on, if there is one."""
    points, zero = range(first, first + len(values)), Element({})
    units = [(roots, Element.of(term) * power) for roots, term in basis for power in roots.powers]
    columns = [[RootSum.of([unit], zero).at(slot, x) for x in points] for unit in units]
    weights = weights_for(columns, [y - particular.at(slot, x) for x, y in zip(points, values)])
    if weights is None:
        return None
    parts = [(roots, unit * weight) for (roots, unit), weight in zip(units, weights)]
    return RootSum.of([*particular.parts.items(), *parts], particular.plain)
