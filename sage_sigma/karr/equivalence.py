"""
Shift equivalence of irreducible polynomials (Karr, J. ACM 28, 1981).

Two factors with the same top generator are equivalent if a shift of one is the other times an
element of the field below. The shift is unique, except for a product generator itself.
"""

from __future__ import annotations

from typing import NamedTuple

from ..arithmetic.factors import Factor, prime_powers
from ..arithmetic.rational_functions import RationalFunction
from ..errors import UnsupportedError
from ..limits import limits
from .fields import Field, as_element, cached_in_field

Irreducible = Factor | int  # an integer is a prime


class Place(NamedTuple):
    """A factor as the shift by ``step`` of its class's representative."""

    representative: Factor
    step: int


def atoms_of(fraction: RationalFunction) -> tuple[int, dict[Irreducible, int]]:
    """The sign of a non-zero fraction, and the exponents of its primes and irreducible factors."""
    unit, factors = fraction.factored()
    number = unit.as_fraction()
    if number is None:
        raise UnsupportedError("a product has an irrational number as a factor")
    return (1 if number > 0 else -1), dict([*factors.items(), *prime_powers(number).items()])


@cached_in_field
def _neighbour(level: Field, factor: Factor, direction: int) -> Factor:
    factors = level.shift(as_element(factor), direction).factored()[1]
    return next(image for image in factors if level.slot in image.slots)


def shifted_factor(level: Field, factor: Factor, steps: int) -> Factor:
    """The factor of ``sigma^steps(factor)`` that holds the top generator."""
    limits.check("shift_distance", abs(steps), "the distance between two factors")
    for _ in range(abs(steps)):
        factor = _neighbour(level, factor, 1 if steps > 0 else -1)
    return factor


def _logarithm(power: RationalFunction, base: RationalFunction) -> int:
    """The only ``j`` for which ``power = base^j`` is possible; ``base`` is no root of unity."""
    atom, exponent = next(iter(atoms_of(base)[1].items()))
    if isinstance(atom, Factor):
        return power.factored()[1].get(atom, 0) // exponent
    return atoms_of(power)[1].get(atom, 0) // exponent


def _orbit_step(field: Field, source: RationalFunction, target: RationalFunction) -> int | None:
    """The only ``j`` for which ``sigma^j(source) = target`` is possible; neither is constant."""
    level = field.holding(source.slots)
    if field.holding(target.slots) is not level:
        return None
    ours, theirs = (
        [place_of(level, factor) for factor in fraction.factored()[1] if level.moves(factor)]
        for fraction in (source, target)
    )
    if ours:
        steps = [
            [step for member, step in places if member is ours[0].representative]
            for places in (ours, theirs)
        ]
        return min(steps[1]) - min(steps[0]) if steps[1] else None
    if theirs:
        return None
    quotient = level.shift(source) / source  # both are monomials in a product
    if level.is_constant(quotient):
        return _logarithm(target / source, quotient)
    return _orbit_step(level, quotient, level.shift(target) / target)


def _possible_step(level: Field, source: Factor, target: Factor) -> int | None:
    """Compare what the monic polynomials have at ``t^0`` for a product, else at ``t^(d-1)``."""
    degree = source.degrees[level.slot]
    ends = [as_element(factor).coefficients(level.slot) for factor in (source, target)]
    if level.is_product:
        ours, theirs = (c[0] / c[-1] * level.generator**-degree for c in ends)
        return _orbit_step(level, ours, theirs)
    ours, theirs = (c[-2] / c[-1] / degree for c in ends)
    slopes = [level.shift(offset) - offset + level.beta for offset in (ours, theirs)]
    if level.is_constant(slopes[0]):
        return ((theirs - ours) / slopes[0]).as_integer()
    return _orbit_step(level, *slopes)


def shift_distance(level: Field, source: Factor, target: Factor) -> int | None:
    """The ``j`` with ``shifted_factor(source, j) = target``, if there is one."""
    if source.degrees[level.slot] != target.degrees[level.slot]:
        return None
    step = _possible_step(level, source, target)
    return step if step is not None and shifted_factor(level, source, step) is target else None


def _size(factor: Factor) -> tuple[int, int, int]:
    polynomial = factor.polynomial
    return len(polynomial), int(polynomial.total_degree()), int(sum(map(abs, polynomial.coeffs())))


def _simplest_shift(level: Field, factor: Factor) -> Place:
    if level.height == 1 and not level.is_product and level.beta.as_integer() == 1:
        return Place(*factor.shift_class(level.slot))
    step = 0
    for direction in (-1, 1):
        while _size(other := _neighbour(level, factor, direction)) < _size(factor):
            factor, step = other, step - direction
    return Place(factor, step)


@cached_in_field
def _representatives(level: Field) -> list[Factor]:
    """The classes that have been met so far."""
    return []


@cached_in_field
def place_of(level: Field, factor: Factor) -> Place:
    """The class of a factor that moves with the top generator, and its place in the class."""
    for representative in _representatives(level):
        if (step := shift_distance(level, representative, factor)) is not None:
            return Place(representative, step)
    place = _simplest_shift(level, factor)
    _representatives(level).append(place.representative)
    return place
