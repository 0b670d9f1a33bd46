"""The number of polynomial solutions modulo a prime, in time linear in their degree."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from random import Random

from ..arithmetic.flint_types import nmod, nmod_mat, nmod_poly
from ..arithmetic.linear_algebra import free_columns
from ..arithmetic.modular import Image
from ..limits import limits

Powers = Sequence[tuple[Image, int]]  # a product with exponents of either sign


def as_fraction(powers: Powers, one: Image) -> tuple[Image, Image]:
    above = prod((piece**power for piece, power in powers if power > 0), start=one)
    below = prod((piece**-power for piece, power in powers if power < 0), start=one)
    return above, below


def _sequences(
    coefficients: Sequence[Image], sides: Sequence[Image], points: list[nmod]
) -> list[list[nmod]]:
    """A basis of the kernel and a solution for each side, as values at consecutive points."""
    *lower, leading = coefficients
    order, zero = len(lower), points[0] * 0
    sources = [leading * 0] * order + list(sides)
    sequences = [[zero + int(i == j) for i in range(order)] for j in range(len(sources))]
    for place, point in enumerate(points[: len(points) - order]):
        row, inverse = [c(point) for c in lower], 1 / leading(point)
        for values, source in zip(sequences, sources):
            known = sum(c * value for c, value in zip(row, values[place : place + order]))
            values.append((source(point) - known) * inverse)
    return sequences


def count_solutions(
    coefficients: Sequence[Image], sides: Sequence[Image], quotient: Powers, degree: int
) -> int:
    """
    A bound on the dimension of the solutions, with weights for the sides, that are a polynomial
    of at most this degree times a term with this quotient. It is nearly always attained.

    The difference of order ``degree + 1`` of such a polynomial vanishes.
    """
    limits.check("shift_distance", degree, "the degree of a polynomial solution")
    prime, differences = coefficients[-1].modulus(), max(0, degree + 1)
    size = len(coefficients) - 1 + len(sides)
    first = nmod(Random(prime + 1).randrange(prime), prime)
    points = [first + i for i in range(differences + size + 1)]
    above, below = as_fraction(quotient, nmod_poly([1], prime))
    reciprocals = [nmod(1, prime)]
    for point in points:
        reciprocals.append(reciprocals[-1] * below(point) / above(point))
    difference, rows = nmod_poly([1, -1], prime) ** differences, []
    for values in _sequences(coefficients, sides, points):
        series = nmod_poly([v * r for v, r in zip(values, reciprocals)], prime) * difference
        rows.append([series[place] for place in range(differences, len(points))])
    return len(free_columns(nmod_mat(rows, prime).transpose()))
