"""
Creative telescoping for integrals, by the ansatz of Almkvist and Zeilberger.

For a product of powers ``F``, with ``n`` in slot 0, it finds ``c[j]`` free of the variables of
integration, and rational multiples ``G[i]`` of ``F``, with

    sum(c[j] * F(n + j)) = sum(derivative of G[i] in the variable i).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from random import Random
from typing import NamedTuple

from ...arithmetic.flint_types import nmod_mat
from ...arithmetic.linear_algebra import primitive, relations
from ...arithmetic.polynomials import SLOTS
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction, common_denominator
from ...errors import VerificationError
from ...limits import limits
from ..calculus import derivative
from .cube import Cube, Powers, edge, edges, monomials
from .indices import slope
from .integrands import Integrand, collected

_PRIME = 2**61 - 1
_MOST_UNKNOWNS = 2500
Column = dict[Powers, RationalFunction]


class IntegralTelescoper(NamedTuple):
    coefficients: list[RationalFunction]
    primitives: dict[int, Integrand]  # by the slot of their variable

    def derivatives(self) -> list[Integrand]:
        return [term for slot, g in self.primitives.items() for term in g.derivative(slot)]

    def borders(self) -> Iterator[tuple[int, list[Integrand]]]:
        """For each variable the primitive between its ends; a power of the distance vanishes."""
        for slot, g in self.primitives.items():
            ends = [end for end in (0, 1) if edge(slot, end) not in g.powers]
            values = (x * (ONE if end else -ONE) for end in ends for x in g.at(slot, ONE * end))
            yield slot, collected(values)


def is_hyperexponential(term: Integrand) -> bool:
    """Whether its shift and its derivatives are rational multiples of the term."""
    is_rational = (
        slope(exponent, 0).denominator == 1 and (exponent.as_integer() or not base.depends_on(0))
        for base, exponent in term.powers.items()
    )
    if term.logs or term.ranges or not all(is_rational):
        return False
    return [x.weights for x in term.at(0, RationalFunction.variable(0) + 1)] == [term.weights]


def _shifted(term: Integrand, step: int) -> Integrand:
    [result] = term.at(0, RationalFunction.variable(0) + step)
    return result


def _kernel(term: Integrand, order: int) -> tuple[Integrand, list[RationalFunction]]:
    """A product of powers, and the polynomials that turn it into the shifts of the term."""
    constant = {b: e.as_integer() or 0 for b, e in term.powers.items()}
    powers = {b: e for b, e in term.powers.items() if constant[b] <= 0}
    polynomial = prod((b**e for b, e in constant.items() if e > 0), start=term.scale)
    rates = {base: int(slope(exponent, 0)) for base, exponent in powers.items()}
    lowest = {base: min(0, rate * order) for base, rate in rates.items()}
    multiples = [
        prod((b ** (r * j - lowest[b]) for b, r in rates.items()), start=polynomial.shift(0, j))
        for j in range(order + 1)
    ]
    lowered = {base: exponent + lowest[base] for base, exponent in powers.items()}
    return Integrand(term.cube, powers=lowered, weights=term.weights), multiples


def _support(columns: Sequence[Column], first: int) -> list[int] | None:
    """The columns of the first relation that ends at ``first`` or later, found modulo a prime."""
    random = Random(0)
    point = [random.randrange(10**6, 10**7) for _ in range(SLOTS)]
    rows = {key: i for i, key in enumerate({key for column in columns for key in column})}
    matrix = nmod_mat(len(rows), len(columns), _PRIME)
    for j, column in enumerate(columns):
        for key, entry in column.items():
            value = entry.numerator(*point) / entry.expanded_denominator()(*point)
            matrix[rows[key], j] = int(value.p) * pow(int(value.q), -1, _PRIME) % _PRIME
    echelon, rank = matrix.rref()
    pivots: list[int] = []
    for j in range(len(columns)):
        if len(pivots) < rank and int(echelon[len(pivots), j]):
            pivots.append(j)
        elif j >= first:
            return [*(pivot for i, pivot in enumerate(pivots) if int(echelon[i, j])), j]
    return None


def _exponents(multiples: Sequence[RationalFunction], cube: Cube) -> list[Powers]:
    degrees = (max(multiple.degree(slot) for multiple in multiples) for slot in cube)
    return sorted(product(*(range(degree + 2) for degree in degrees)), key=sum)


def _solve(
    kernel: Integrand, multiples: list[RationalFunction], fronts: dict[int, RationalFunction]
) -> IntegralTelescoper | None:
    """The ansatz in which ``G[i]`` is ``fronts[i] * kernel`` times a polynomial."""
    cube = kernel.cube
    rates = {
        slot: front
        * RationalFunction.sum(e * derivative(b, slot) / b for b, e in kernel.powers.items())
        + derivative(front, slot)
        for slot, front in fronts.items()
    }
    scale = RationalFunction.of_factors(common_denominator(rates.values()))
    unknowns = [
        (slot, prod((edge(v, 0) ** e for v, e in zip(cube, powers, strict=True)), start=ONE))
        for powers in _exponents(multiples, cube)
        for slot in cube
    ]
    rates = {slot: rate * scale for slot, rate in rates.items()}
    images = [
        -(q * rates[slot] + derivative(q, slot) * fronts[slot] * scale) for slot, q in unknowns
    ]
    columns = [monomials(x, cube) for x in (*images, *(multiple * scale for multiple in multiples))]
    support = _support(columns, len(unknowns))
    found = relations(columns[j] for j in support) if support else []
    if not support or not found or not found[-1][-1]:
        return None
    own = [c for j, c in zip(support, found[-1], strict=True) if j >= len(unknowns)]
    unit = primitive(own)[-1] / own[-1]  # the recurrence is to have no common factor
    weights = {j: c * unit for j, c in zip(support, found[-1], strict=True)}
    primitives = {}
    for slot in cube:
        parts = (q * weights[j] for j, (i, q) in enumerate(unknowns) if i == slot and j in weights)
        if polynomial := RationalFunction.sum(parts):
            primitives[slot] = kernel * fronts[slot] * polynomial
    places = range(len(unknowns), support[-1] + 1)
    return IntegralTelescoper([weights.get(j, ZERO) for j in places], primitives)


def _fronts(kernel: Integrand) -> Iterator[dict[int, RationalFunction]]:
    """
    The factors that the primitives start with. A base of the kernel among them keeps the derivative
    integrable, but may raise the order. So may both ends, which make the border terms vanish.
    """
    cube, bases = kernel.cube, kernel.bases
    choices = [[base for base in bases if base in edges(cube)], bases]
    choices += [[*{*choice, *edges(cube)}] for choice in choices]
    for chosen in dict.fromkeys(map(frozenset, choices if len(cube) > 1 else choices[1::2])):
        yield {slot: prod((b for b in chosen if b.depends_on(slot)), start=ONE) for slot in cube}


def telescopers(term: Integrand) -> Iterator[IntegralTelescoper]:
    """Relations of rising order. Whether they may be integrated is left to the caller."""
    for order in range(limits.recurrence_order + 1):
        kernel, multiples = _kernel(term, order)
        if len(_exponents(multiples, term.cube)) * len(term.cube) > _MOST_UNKNOWNS:
            return
        for fronts in _fronts(kernel):
            if (found := _solve(kernel, multiples, fronts)) is not None:
                left = (_shifted(term, j) * -c for j, c in enumerate(found.coefficients))
                if collected([*left, *found.derivatives()]):
                    raise VerificationError("a certificate does not prove its recurrence")
                yield found
