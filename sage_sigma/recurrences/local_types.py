"""
The possible local behaviour of a hypergeometric solution (van Hoeij, JPAA 139, 1999).

Its quotient is ``base * x^slope * (1 + exponent/x + ...)`` at infinity, and holds each shift
class of irreducible polynomials with a total multiplicity, the valuation growth.
All operators here are normalized and of positive order.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, product

from ..arithmetic.factors import Factor
from ..arithmetic.modular import Image, specializations
from ..arithmetic.rational_functions import RationalFunction
from ..limits import limits
from .operators import Operator
from .polynomial import indicial_polynomial, roots_in, split_top
from .rational import Places, end_classes

Growths = dict[Factor, range]


def newton_polygon(operator: Operator) -> dict[int, RationalFunction]:
    """For each integer slope the polynomial, in the operator's slot, whose roots are its bases."""
    slot, x = operator.slot, RationalFunction.variable(operator.slot)
    degrees = {i: c.degree(slot) for i, c in enumerate(operator.coefficients) if c}
    ratios = (divmod(degrees[i] - degrees[j], j - i) for i, j in combinations(degrees, 2))
    edges = {}
    for slope in sorted({ratio for ratio, rest in ratios if not rest}, key=lambda s: (abs(s), s)):
        height = max(degree + slope * i for i, degree in degrees.items())
        edge = [i for i, degree in degrees.items() if degree + slope * i == height]
        if len(edge) > 1:
            edges[slope] = RationalFunction.sum(
                split_top(operator.coefficients[i], slot)[0] * x ** (i - edge[0]) for i in edge
            )
    return edges


def _valuation(image: Image, prime_element: Image, at_most: int) -> int:
    for count in range(at_most):
        image, rest = divmod(image, prime_element)
        if not rest.is_zero():
            return count
    return at_most


def _least_growth(
    coefficients: Sequence[Image], point: Image, steps: range, zeros: int, precision: int
) -> int | None:
    """
    The valuation at ``point`` of the matrix that carries solutions across the ``steps``.

    The last coefficient vanishes ``zeros`` times on the way; ``None`` if its image does not.
    """
    modulus, one = point**precision, point**0
    x, order = one.left_shift(1), len(coefficients) - 1
    windows = [[one * int(i == j) for i in range(order)] for j in range(order)]
    divisor = one
    for step in steps:
        *lower, leading = (c.compose(x + step) % modulus for c in coefficients)
        divisor = divisor * leading % modulus
        for window in windows:
            following = -sum(c * value for c, value in zip(lower, window)) % modulus
            window[:] = [*(value * leading % modulus for value in window[1:]), following]
    if divisor.gcd(modulus) != point**zeros:
        return None
    return min(_valuation(value, point, precision) for w in windows for value in w) - zeros


def _growth_range(images: Sequence[Image], point: Image, first: Places, last: Places) -> range:
    up, down = sum(first.values()), sum(last.values())
    low, high = -max([*first, *last]), -min([*first, *last])
    limits.check("shift_distance", high - low, "the distance between two singularities")
    precision = max(up, down) + 1
    least = _least_growth(images, point, range(low, high + 1), down, precision)
    most = _least_growth(images[::-1], point, range(high, low - 1, -1), up, precision)
    if least is None or most is None:
        return range(-down, up + 1)
    return range(least, 1 - most)


def valuation_growths(operator: Operator) -> Growths:
    """
    For each class the growths that a solution can have at each of its roots, unless only zero.

    The image of a solution solves the image of the operator, so a modular image suffices.
    """
    slot = operator.slot
    first, last = end_classes(operator)
    for specialize in specializations(slot):
        images = [specialize(c.numerator) for c in operator.coefficients]
        if all(images[i].degree() == operator.coefficients[i].degree(slot) for i in (0, -1)):
            break
    growths = {}
    for factor in sorted({*first, *last}, key=lambda factor: factor.text):
        point = specialize(factor.polynomial)
        point *= 1 / point.leading_coefficient()
        growths[factor] = _growth_range(images, point, first[factor], last[factor])
    return {factor: growth for factor, growth in growths.items() if growth != range(1)}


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
