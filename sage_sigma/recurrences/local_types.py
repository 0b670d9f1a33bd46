"""
The possible local behaviour of a hypergeometric solution (van Hoeij, JPAA 139, 1999).

Its quotient is ``base * x^slope * (1 + exponent/x + ...)`` at infinity, and holds each shift
class of irreducible polynomials with a total multiplicity, the valuation growth.
All operators here are normalized and of positive order.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product

from ..arithmetic.factors import Factor
from ..arithmetic.rational_functions import ONE, RationalFunction
from .operators import Operator
from .polynomial import indicial_polynomial, roots_in, split_top
from .singularities import crossings

Growths = dict[Factor, range]


def newton_polygon(operator: Operator) -> dict[int, RationalFunction]:
    """For each integer slope the polynomial, in the operator's slot, whose roots are its bases."""
    edges = newton_edges(operator).items()
    return {int(slope): edge for slope, edge in edges if slope.denominator == 1}


def polygon_edges(coefficients: Sequence[RationalFunction], slot: int) -> dict[Fraction, list[int]]:
    """For each degree of a quotient at which the highest powers of terms meet, those terms."""
    degrees = {i: c.degree(slot) for i, c in enumerate(coefficients) if c}
    slopes = {Fraction(degrees[i] - degrees[j], j - i) for i, j in combinations(degrees, 2)}
    edges = {}
    for slope in sorted(slopes, key=lambda s: (abs(s), s)):
        heights = {i: d * slope.denominator + i * slope.numerator for i, d in degrees.items()}
        top = max(heights.values())
        edges[slope] = [i for i, height in heights.items() if height == top]
    return {slope: edge for slope, edge in edges.items() if len(edge) > 1}


def newton_edges(operator: Operator) -> dict[Fraction, RationalFunction]:
    """As ``newton_polygon``, with the fractional slopes."""
    slot, c, x = operator.slot, operator.coefficients, RationalFunction.variable(operator.slot)
    return {
        slope: RationalFunction.sum(split_top(c[i], slot)[0] * x ** (i - edge[0]) for i in edge)
        for slope, edge in polygon_edges(c, slot).items()
    }


def possible_signs(operator: Operator) -> list[RationalFunction]:
    """Those of 1 and -1 that are a base for the slope zero."""
    edge = newton_polygon(operator).get(0, ONE)
    return [sign for sign in (ONE, -ONE) if not edge.substitute(operator.slot, sign)]


def valuation_growths(operator: Operator) -> Growths:
    """
    For each class the growths that a solution can have at each of its roots, unless only zero.

    The image of a solution solves the image of the operator, so a modular image suffices.
    """
    found = crossings(operator)
    return {factor: c.growths for factor, c in found.items() if c.growths != range(1)}


def _modulo_integers(value: RationalFunction) -> RationalFunction:
    return value - value.integer_part()


def _partial_types(
    growths: Growths, slot: int
) -> Iterator[tuple[dict[Factor, int], int, RationalFunction]]:
    """Each choice of growths, with the slope and the exponent that it contributes."""
    traces = []
    for factor in growths:
        *_, second, leading = RationalFunction(factor.polynomial).coefficients(slot)
        traces.append(second / leading)
    for choice in product(*growths.values()):
        powers = dict(zip(growths, choice))
        slope = sum(factor.degrees[slot] * growth for factor, growth in powers.items())
        yield powers, slope, RationalFunction.sum(t * g for t, g in zip(traces, choice) if g)


def _monic(powers: dict[Factor, int], slot: int) -> RationalFunction:
    result = RationalFunction.of_factors(powers)
    for factor, exponent in powers.items():
        result *= split_top(RationalFunction(factor.polynomial), slot)[0] ** -exponent
    return result


def quotients_of_slope(growths: Growths, slope: int, slot: int) -> Iterator[RationalFunction]:
    """The monic quotients of this degree that the growths allow."""
    return (
        _monic(powers, slot) for powers, own, _ in _partial_types(growths, slot) if own == slope
    )


def _types_at_infinity(
    operator: Operator,
) -> Iterator[tuple[int, RationalFunction, RationalFunction]]:
    """The slopes, bases and exponents modulo integers that lie in the field of constants."""
    slot, x = operator.slot, RationalFunction.variable(operator.slot)
    for slope, characteristic in newton_polygon(operator).items():
        for base in roots_in(characteristic, slot):
            indicial = indicial_polynomial(operator.twisted(base * x**slope).normalized)[1]
            for exponent in dict.fromkeys(map(_modulo_integers, roots_in(indicial, slot))):
                yield slope, base, exponent


def candidate_quotients(operator: Operator, growths: Growths) -> Iterator[RationalFunction]:
    """
    Quotients of terms such that each hypergeometric solution over the field of constants is a
    rational multiple of one. The two halves of the classes meet in the Fuchs relations.
    """
    slot, classes = operator.slot, list(growths.items())
    at_infinity = list(_types_at_infinity(operator))
    if not at_infinity:
        return
    halves: dict[tuple[int, RationalFunction], list[dict[Factor, int]]] = {}
    for powers, slope, exponent in _partial_types(dict(classes[::2]), slot):
        halves.setdefault((slope, _modulo_integers(exponent)), []).append(powers)
    for powers, slope, exponent in _partial_types(dict(classes[1::2]), slot):
        for total_slope, base, total_exponent in at_infinity:
            missing = total_slope - slope, _modulo_integers(total_exponent - exponent)
            for others in halves.get(missing, ()):
                yield base * _monic(powers | others, slot)
