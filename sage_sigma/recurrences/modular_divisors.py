"""
The greatest common right divisor of operators modulo a large prime, from its values at points.

At a point, an operator is a polynomial in ``E``. If ``M = Q * L``, then ``M(x)`` less multiples of
the ``E^j * L(x + j)`` for ``j > 0`` is a multiple of ``L(x)``. So a few values of ``L`` give all
those before them, without the swell of Euclid's algorithm. The points are pseudo-random.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count, islice
from random import Random
from typing import Any

from ..arithmetic.flint_types import nmod_mat, nmod_poly
from ..arithmetic.linear_algebra import free_columns
from ..arithmetic.modular import Image


def _first_values(operators: Sequence[list[Image]], first: int, prime: int) -> list[Image]:
    """The divisor at ``first`` and the next points, from the common solutions there."""
    width = len(operators[0])
    rows = [
        [0] * j + [c(first + j) for c in operator] + [0] * (2 * width - len(operator) - j)
        for operator in map(_trimmed, operators)
        for j in range(2 * width - len(operator) + 1)
    ]
    solutions = list(free_columns(nmod_mat(rows, prime)).values())
    order, values = len(solutions), []
    for j in range(width - order):
        window = [value for solution in solutions for value in solution[j : j + order + 1]]
        values.append(
            nmod_poly(free_columns(nmod_mat(order, order + 1, window, prime))[order], prime)
        )
    return values


def _trimmed(operator: list[Image]) -> list[Image]:
    return operator[: max(i for i, c in enumerate(operator) if not c.is_zero()) + 1]


def _values(operators: Sequence[list[Image]], first: int, draw: Random) -> Iterator[Image]:
    """The divisor, made monic, at ``first - 1``, ``first - 2`` and so on."""
    prime = operators[0][0].modulus()
    weights = [draw.randrange(prime) for _ in operators]
    multiple: list[Image] = [
        sum(c * w for c, w in zip(column, weights)) for column in zip(*operators)
    ]
    later = _first_values(operators, first, prime)[:-1]
    for point in count(first - 1, -1):
        rest = nmod_poly([c(point) for c in multiple], prime)
        for j in range(len(later), 0, -1):
            rest %= later[j - 1].left_shift(j)
        yield (value := rest * (1 / rest.leading_coefficient()))
        later = [value, *later][:-1]


class _Interpolation:
    """Lagrange's formula for some points, by a tree of products."""

    def __init__(self, points: Sequence[int], prime: int) -> None:
        self._one = nmod_poly([1], prime)
        self._tree = [[nmod_poly([-point, 1], prime) for point in points]]
        while len(level := self._tree[-1]) > 1:
            level += [self._one] * (len(level) % 2)
            self._tree.append([a * b for a, b in zip(level[::2], level[1::2])])
        [self.modulus] = self._tree.pop()
        derivative = self.modulus.derivative()
        self._weights = [1 / derivative(point) for point in points]

    def __call__(self, values: Sequence[Any]) -> Image:
        parts = [value * weight for value, weight in zip(values, self._weights)]
        for level in self._tree:
            parts.append(0)
            parts = [
                parts[i] * level[i + 1] + parts[i + 1] * level[i] for i in range(0, len(level), 2)
            ]
        return parts[0]


def _as_fraction(residue: Image, modulus: Image) -> tuple[Image, Image] | None:
    """The numerator and denominator, if they are smaller than those of just any residue."""
    previous, before, cofactor = modulus, modulus * 0, modulus**0
    while not residue.is_zero():
        if previous.degree() > residue.degree() + 1:
            return residue, cofactor * (1 / cofactor.leading_coefficient())
        quotient, rest = divmod(previous, residue)
        previous, residue, before, cofactor = residue, rest, cofactor, before - quotient * cofactor
    return None


def common_right_divisor(operators: Sequence[list[Image]], degree: int = 2) -> list[Image]:
    """
    The greatest one, with coprime coefficients of which the last is monic.

    The lists have one length. ``degree`` is an estimate of the divisor's, and only saves time.
    """
    prime = operators[0][0].modulus()
    if all(operator[0].is_zero() for operator in operators):  # E has no solutions that show it
        return [operators[0][0], *common_right_divisor([each[1:] for each in operators], degree)]
    draw = Random(prime)
    first, mixer = draw.randrange(prime), draw.randrange(prime)
    source, values, fraction = _values(operators, first, draw), list[Image](), None
    while fraction is None:
        values += islice(source, len(values) or 2 * degree + 2)
        points = range(first - 1, first - 1 - len(values), -1)
        interpolate = _Interpolation(points, prime)
        fraction = _as_fraction(interpolate([v(mixer) for v in values]), interpolate.modulus)
    points = points[: max(part.degree() for part in fraction) + 2]
    cleared = [(value * fraction[1](point)).coeffs() for value, point in zip(values, points)]
    return [*map(_Interpolation(points, prime), zip(*cleared))]
