"""
Hypergeometric solutions over the algebraic closure, sought modulo a large prime.

The symbols get values and the prime is chosen such that the roots in question lie in its field.
A solution has an image with the same base and growths, so one that has no image does not exist.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, product
from math import comb, prod
from typing import NamedTuple

from ..arithmetic.factors import Factor
from ..arithmetic.modular import Image, Specialization, specializations
from ..limits import limits
from .counting import Powers, as_fraction, count_solutions
from .operators import Operator
from .singularities import Crossing, crossings_under

_TRIALS = 2000  # primes that are tried until the classes split
_DEGREE_BITS = 40  # a residue below 2^40 is taken for the degree of a polynomial


class _Choice(NamedTuple):
    """A growth at some roots of a class, and the quotient of the term with the worst poles."""

    factor: Factor
    growth: int
    powers: Powers
    slope: int
    exponent: int


def _choices(factor: Factor, piece: Image, crossing: Crossing) -> Iterator[_Choice]:
    """The choices at the roots of a monic piece of the image of a class."""
    rising, falling = crossing
    x, degree = (piece**0).left_shift(1), piece.degree()
    places = range(falling.places[-1] - 1, rising.places[-1] + 2)
    for growth in crossing.growths:
        poles = [min(rising.at(j), growth + falling.at(j)) for j in places]
        steps = zip(places[1:], poles, poles[1:])
        powers = [(piece.compose(x + j), new - old) for j, old, new in steps if new != old]
        exponent = sum(int(shifted[degree - 1]) * power for shifted, power in powers)
        yield _Choice(factor, growth, powers, growth * degree, exponent)


def _twisted(images: Sequence[Image], base: int, powers: Powers) -> list[Image]:
    """The operator twisted by ``base`` times the powers, without denominators."""
    one, order = images[0] ** 0, len(images) - 1
    above, below = as_fraction(powers, one)
    shifts = [one.left_shift(1) + i for i in range(order)]
    aboves, belows = [above.compose(x) * base for x in shifts], [below.compose(x) for x in shifts]
    return [prod([*aboves[:i], *belows[i:]], start=image) for i, image in enumerate(images)]


def _exponents(images: Sequence[Image]) -> list[int]:
    """The roots of the indicial polynomial."""
    sums: list[Image] = [
        sum(a * comb(i, j) for i, a in enumerate(images)) for j in range(len(images))
    ]
    gain = max(b.degree() - j for j, b in enumerate(sums) if not b.is_zero())
    x = (images[0] ** 0).left_shift(1)
    indicial: Image = sum(
        prod((x - k for k in range(j)), start=x**0 * b[gain + j])
        for j, b in enumerate(sums)
        if gain + j >= 0
    )
    return [int(root) for root, _ in indicial.roots()]


def _fuchs_solutions(
    options: Sequence[Sequence[_Choice]], slope: int, exponents: Sequence[int], prime: int
) -> Iterator[tuple[tuple[_Choice, ...], int]]:
    """The choices with this slope for which an exponent exceeds theirs by a possible degree."""
    buckets = defaultdict(list)
    for half in product(*options[::2]):
        own = sum(choice.exponent for choice in half) % prime
        buckets[sum(choice.slope for choice in half), own >> _DEGREE_BITS].append((half, own))
    for half, exponent in product(product(*options[1::2]), exponents):
        missing = slope - sum(choice.slope for choice in half)
        target = (exponent - sum(choice.exponent for choice in half)) % prime
        ends = (target, (target - 2**_DEGREE_BITS) % prime, prime - 1)
        for bucket in {end >> _DEGREE_BITS for end in ends}:
            for other, own in buckets.get((missing, bucket), ()):
                if not (degree := (target - own) % prime) >> _DEGREE_BITS:
                    yield half + other, degree


def _suitable(
    operator: Operator, characteristic: Factor, unsplit: Sequence[Factor]
) -> tuple[Specialization, int, dict[Factor, Crossing]] | None:
    """A specialization that splits the classes, a root of ``characteristic``, the crossings."""
    slot = operator.slot
    for specialize in islice(specializations(slot), _TRIALS):
        image = specialize(characteristic.polynomial)
        if image.degree() != characteristic.degrees[slot] or not image[0] or not image.roots():
            continue
        if any(len(specialize(f.polynomial).roots()) != f.degrees[slot] for f in unsplit):
            continue
        found = crossings_under(specialize, operator)
        if found is not None:
            return specialize, int(image.roots()[0][0]), found
    return None


def factors_to_split(
    operator: Operator, slope: int, characteristic: Factor, unsplit: Sequence[Factor]
) -> list[Factor]:
    """
    The polynomials whose roots a solution with this slope and a root of ``characteristic`` as
    its base would need. If there are none, every such solution needs no larger field.

    ``unsplit`` are the non-linear classes in which the growth is not unique. One base suffices,
    since the conjugates of a solution are solutions.
    """
    slot = operator.slot
    for_base = [characteristic] if characteristic.degrees[slot] > 1 else []
    if not (for_base or unsplit) or not (setting := _suitable(operator, characteristic, unsplit)):
        return [*for_base, *unsplit]
    specialize, base, found = setting
    images = [specialize(c.numerator) for c in operator.coefficients]
    x, options = (images[0] ** 0).left_shift(1), []
    for factor, crossing in found.items():
        whole = specialize.monic(factor.polynomial)
        pieces = [x - root for root, _ in whole.roots()] if factor in unsplit else [whole]
        options += [list(_choices(factor, piece, crossing)) for piece in pieces]
    exponents = _exponents(_twisted(images, base, [(x, slope)]))
    for choices, degree in _fuchs_solutions(options, slope, exponents, specialize.prime):
        uneven = [f for f in unsplit if len({c.growth for c in choices if c.factor is f}) > 1]
        if not (for_base or uneven):
            continue
        quotient = [(x**0 * base, 1), *(power for c in choices for power in c.powers)]
        if degree > limits.shift_distance or count_solutions(images, (), quotient, degree):
            return [*for_base, *uneven]
    return []
