"""
Splitting a summand that does not telescope into a difference and simple pieces.

Poles move to the representative of their class, and powers of a sum go down by parts. The
pieces are not canonical; the test for extensions keeps the new sums independent.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..arithmetic.factors import Factor
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..arithmetic.residues import residue
from .equivalence import place_of
from .fields import Field, end_coefficient
from .solver import particular


class SplitSummand(NamedTuple):
    """``summand = twist * sigma(certificate) - certificate + sum(pieces)``."""

    certificate: RationalFunction
    pieces: list[RationalFunction]


def partial_fractions(
    level: Field, fraction: RationalFunction
) -> Iterator[tuple[Factor, RationalFunction]]:
    """Terms with one pole each, which leave a Laurent polynomial in the top generator."""
    while pole := next(filter(level.moves, fraction.denominator), None):
        power = RationalFunction(ONE.numerator, {pole: fraction.denominator[pole]})
        term = residue(fraction / power, pole, level.slot) * power
        yield pole, term
        fraction -= term


def polynomial_part(field: Field, fraction: RationalFunction) -> RationalFunction:
    """The fraction without its poles in any generator but the first, from the top down."""
    for level in list(field.levels())[:-1]:
        fraction -= RationalFunction.sum(term for _, term in partial_fractions(level, fraction))
    return fraction


def _moved_home(
    level: Field, pole: Factor, term: RationalFunction, twist: RationalFunction
) -> SplitSummand:
    step, certificate = place_of(level, pole).step, ZERO
    for _ in range(step):
        term = level.shift(term / twist, -1)
        certificate += term
    for _ in range(-step):
        certificate -= term
        term = twist * level.shift(term)
    return SplitSummand(certificate, [term])


def _powers(level: Field, polynomial: RationalFunction, twist: RationalFunction) -> SplitSummand:
    """Reduce the coefficients of a Laurent polynomial, the highest first."""
    slot, t, certificate = level.slot, level.generator, ZERO
    pieces: list[RationalFunction] = []
    while polynomial:
        power, top = polynomial.degree(slot), end_coefficient(polynomial, slot)
        inner = reduce(level.below, top, twist * level.alpha**power)
        part, rest = inner.certificate * t**power, [piece * t**power for piece in inner.pieces]
        polynomial -= RationalFunction.sum([twist * level.shift(part), -part, *rest])
        certificate, pieces = certificate + part, pieces + rest
    return SplitSummand(certificate, pieces)


def _summable(
    field: Field, summand: RationalFunction, twist: RationalFunction
) -> SplitSummand | None:
    certificate = particular(field, (-ONE, twist), summand)
    return None if certificate is None else SplitSummand(certificate, [])


def reduce(field: Field, summand: RationalFunction, twist: RationalFunction = ONE) -> SplitSummand:
    """The reduction of ``summand * h``, for a product ``h`` with the quotient ``twist``."""
    if found := _summable(field, summand, twist):
        return found
    level = field.holding(summand.slots | twist.slots)
    if not level.height or level.slot in twist.slots:
        return SplitSummand(ZERO, [summand])
    terms = list(partial_fractions(level, summand))
    polynomial = summand - RationalFunction.sum(term for _, term in terms)
    parts = [_moved_home(level, pole, term, twist) for pole, term in terms]
    parts.append(
        (_summable(level, polynomial, twist) if terms else None)
        or _powers(level, polynomial, twist)
    )
    certificate = RationalFunction.sum(part.certificate for part in parts)
    return SplitSummand(certificate, [piece for part in parts for piece in part.pieces])
