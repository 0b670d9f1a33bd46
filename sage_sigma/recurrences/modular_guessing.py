"""
Recurrences of a sequence modulo a prime. An operator is the list of its coefficients.

The operators that vanish at the first points have a reduced basis, which is carried from point to
point (the interpolation basis of Beckermann and Labahn). While no recurrence shows, all its
operators have one degree, and a square block of points is passed with a few matrix products.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..arithmetic.flint_types import nmod_mat, nmod_poly
from ..arithmetic.modular import Image

_WANTED = 3  # the common right divisor of this many annihilators is nearly always the least one
_NARROWEST_BLOCK = 8


class GuessWindow(NamedTuple):
    """Operators up to ``order`` that are fitted to the first ``fitted`` values."""

    order: int
    fitted: int


@dataclass
class _BasisOperator:
    operator: Image  # the coefficient of x^k * E^i is at the place k * (order + 1) + i
    residuals: Image  # its coefficient of t^i is the operator's value at the i-th point left
    degree: int = 0


def _interpolate(rows: list[_BasisOperator], place: int, point: int) -> None:
    """Change a reduced basis to one of the operators that also vanish at ``point``."""
    failing = [row for row in rows if row.residuals[place]]
    if not failing:
        return
    pivot = min(failing, key=lambda row: row.degree)
    inverse = 1 / pivot.residuals[place]
    for row in failing:
        if row is not pivot:
            multiple = row.residuals[place] * inverse
            row.operator -= pivot.operator * multiple
            row.residuals -= pivot.residuals * multiple
    pivot.operator = pivot.operator.left_shift(len(rows)) - pivot.operator * point
    pivot.residuals = pivot.residuals.derivative().left_shift(1) - pivot.residuals * place
    pivot.degree += 1


def _pass_blocks(
    residuals: list[Sequence[int]], points: int, prime: int
) -> tuple[list[Any], list[Sequence[Any]]]:
    """
    Matrices ``A``, each for a block of the first ``points``, and the residuals after those blocks.

    The basis is multiplied by ``x - A``, whose eigenvectors are the residuals in the block.
    """
    width = len(residuals)
    if width < _NARROWEST_BLOCK or points < width:
        return [], residuals
    identity, diagonal = nmod_mat(width, width, prime), nmod_mat(width, width, prime)
    for i in range(width):
        identity[i, i], diagonal[i, i] = 1, i
    padded, starts = [[*row, *[0] * width] for row in residuals], range(0, len(residuals[0]), width)
    blocks = [nmod_mat([row[start : start + width] for row in padded], prime) for start in starts]
    places = [diagonal + identity * start for start in starts]
    steps: list[Any] = []
    with suppress(ZeroDivisionError):  # a singular block
        while len(steps) < points // width:
            steps.append(step := blocks[0] * places[len(steps)] * blocks[0].inv())
            blocks = [b * x - step * b for b, x in zip(blocks[1:], places[len(steps) :])]
    tables = [block.tolist() for block in blocks]
    return steps, [[value for table in tables for value in table[i]] for i in range(width)]


def _in_shifts(operator: Image, steps: Sequence[Any], width: int) -> list[Image]:
    """The coefficients of an operator that is given in the basis which the steps lead to."""
    prime, flat = operator.modulus(), [*operator.coeffs(), *[0] * width]
    powers = [nmod_mat([flat[k : k + width]], prime) for k in range(0, len(operator), width)]
    zero = nmod_mat(1, width, prime)
    for step in reversed(steps):
        powers = [lower - own * step for lower, own in zip([zero, *powers], [*powers, zero])]
    return [nmod_poly(list(c), prime) for c in zip(*(row.entries() for row in powers))]


def annihilators(
    values: Sequence[int], window: GuessWindow, prime: int
) -> tuple[list[list[Image]], int]:
    """Operators of the window that annihilate all values, and how many values it took."""
    width, equations = window.order + 1, len(values) - window.order
    points = window.fitted - window.order
    steps, left = _pass_blocks([values[i : i + equations] for i in range(width)], points, prime)
    rows = [
        _BasisOperator(nmod_poly([0] * i + [1], prime), nmod_poly(list(residuals), prime))
        for i, residuals in enumerate(left)
    ]
    point = passed = len(steps) * width
    while point < points:
        if sum(row.residuals.is_zero() for row in rows) >= min(_WANTED, width - 1) > 0:
            break
        _interpolate(rows, point - passed, point)
        point += 1
    found = sorted((row for row in rows if row.residuals.is_zero()), key=lambda row: row.degree)
    return [_in_shifts(row.operator, steps, width) for row in found[:_WANTED]], point + window.order


def continued(values: Sequence[int], operator: Sequence[Image], count: int) -> list[int]:
    """The first ``count`` values, or those before a new one meets a singularity."""
    *lower, leading = operator
    result = list(values[:count])
    for point in range(len(result) - len(lower), count - len(lower)):
        if not leading(point):
            break
        total = sum(c(point) * value for c, value in zip(lower, result[point:]))
        result.append(int(-total / leading(point)))
    return result
