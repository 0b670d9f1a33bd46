"""
A recurrence from the first values of a sequence.

The recurrence of least order usually has a high degree, and more unknowns than there are values.
It is the common right divisor of recurrences of higher order and low degree, which need few
values but have huge coefficients over Q. So all that is done modulo primes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import isqrt, lcm, log, prod
from typing import NamedTuple

from ..arithmetic.flint_types import fmpz, fmpz_poly
from ..arithmetic.modular import Image, Univariate, multivariate, primes_from
from ..arithmetic.rational_functions import RationalFunction
from ..arithmetic.reconstruction import Reconstruction
from ..errors import SigmaError
from .modular_divisors import common_right_divisor
from .modular_guessing import GuessWindow, annihilators, continued
from .operators import Operator

FIRST_PRIME = 2**60  # a dot product of residues still fits into two words
_LEAST_SPARE = 3
_EXTRA_VALUES = 300
_MANY_VALUES = 400
_BLOCK = 100


class _Stage(NamedTuple):
    """
    A window on ``length`` values, which gives an operator of this ``degree``.

    The operator of the stage before supplies the values that are not given.
    """

    window: GuessWindow
    length: int
    degree: int


def _fitted_count(values: Sequence[Fraction | int]) -> int:
    """How many values may be fitted. Zeros confirm nothing, unless the later half is all zero."""
    spare = _LEAST_SPARE + len(values) // 100
    support = [place for place, value in enumerate(values) if value]
    if not support or 2 * (support[-1] + 1) < len(values):
        return len(values) - spare
    return support[-spare] if len(support) >= spare else 0


def _orders(fitted: int) -> list[int]:
    """The orders to try; each covers the lower ones at the price of a few more values."""
    highest, orders = min(fitted // 2, max(100, 2 * isqrt(fitted))), [0]
    while orders[-1] < highest:
        orders.append(min(highest, orders[-1] + 1 + orders[-1] // 4))
    # The window that needs the fewest values is usually about twice as high as it is wide.
    best = isqrt(fitted // 2) if fitted > _MANY_VALUES else 0
    return sorted(orders, key=lambda order: order and 1 + abs(log((order + 1) / (best + 1))))


def _degree(operator: Sequence[Image]) -> int:
    return int(max(c.degree() for c in operator))


def _images(values: Sequence[Fraction]) -> Iterator[tuple[list[int], int]]:
    pairs = [(fmpz(value.numerator), fmpz(value.denominator)) for value in values]
    for prime in primes_from(FIRST_PRIME):
        residues = [(int(above % prime), int(below % prime)) for above, below in pairs]
        if all(below for _, below in residues):
            yield [above * pow(below, -1, prime) % prime for above, below in residues], prime


def _plan(values: list[int], fitted: int, prime: int) -> tuple[list[_Stage], list[Image]]:
    """The stages that lead to the operator of least order, and that operator."""
    for order in _orders(fitted):
        operators, used = annihilators(values, GuessWindow(order, fitted), prime)
        if operators:
            break
    else:
        raise SigmaError(
            f"no recurrence of order up to {max(_orders(fitted))} was found: either there is none, "
            f"or {len(values)} values are too few"
        )
    operator = common_right_divisor(operators)
    length = min(len(values), used + len(values) - fitted)
    stages = [_Stage(GuessWindow(order, used), length, _degree(operator))]
    while len(operator) > 2:
        # A right factor may need more values than there are, so the operator makes them.
        count = 2 * min(len(operator) * (_degree(operator) + 2), len(values)) + _EXTRA_VALUES
        longer = continued(values, operator, max(len(values), count))
        order = len(operator) - 2
        operators, used = annihilators(longer, GuessWindow(order, _fitted_count(longer)), prime)
        if not operators:
            break
        operator = common_right_divisor(operators)
        stages.append(_Stage(GuessWindow(order, used), len(longer), _degree(operator)))
    return stages, operator


def _follow(stages: Sequence[_Stage], values: list[int], prime: int) -> list[Image]:
    """The operator that the stages give for another prime; it is empty if they fail."""
    operator: list[Image] = []
    for window, count, degree in stages:
        known = continued(values, operator, count) if operator else values[:count]
        operators = annihilators(known, window, prime)[0]
        if not operators:
            return []
        operator = common_right_divisor(operators, degree)
    return operator


def _proposals(values: Sequence[Fraction], fitted: int) -> Iterator[list[Univariate]]:
    """Operators over Z, one for each prime from the point where the images seem to suffice."""
    stages: list[_Stage] = []
    degrees: list[int] = []
    for residues, prime in _images(values):
        operator = _follow(stages, residues, prime)
        if not operator or [c.degree() for c in operator] != degrees:
            # This is the first prime, or it or the earlier ones are unlucky.
            stages, operator = _plan(residues, fitted, prime)
            degrees, reconstruction = [c.degree() for c in operator], Reconstruction()
        powers = range(max(degrees), -1, -1)
        reconstruction.add([int(c[power]) for power in powers for c in operator], prime)
        if proposal := reconstruction.propose():
            width = len(operator)
            yield [fmpz_poly(proposal[0][i::width][::-1]) for i in range(width)]


def _failures(operator: Sequence[Univariate], values: Sequence[Fraction]) -> Iterator[int]:
    """The points at which the operator does not annihilate the values."""
    order = len(operator) - 1
    for first in range(0, len(values) - order, _BLOCK):
        block = values[first : first + _BLOCK + order]
        common = fmpz(lcm(*(value.denominator for value in block)))
        integers = [common // value.denominator * value.numerator for value in block]
        for offset in range(len(block) - order):
            if sum(c(first + offset) * a for c, a in zip(operator, integers[offset:])):
                yield first + offset


def guess(values: Sequence[Fraction], start: int, slot: int = 0) -> Operator:
    """
    An operator that annihilates ``A(start + i) = values[i]`` wherever all its terms are given.

    The last few values are not fitted; they confirm it.
    """
    fitted = _fitted_count(values)
    if fitted < 1:
        raise SigmaError(
            f"too few values to guess a recurrence: the last {_LEAST_SPARE} that are not zero "
            "only serve to confirm it"
        )
    x, previous = fmpz_poly([0, 1]), None
    for operator in _proposals(values, fitted):
        # Taking the common divisor loses the factors that excuse exceptional values.
        failures = list(_failures(operator, values))
        if not failures or (operator == previous and failures[-1] + len(operator) <= fitted):
            excuse = prod(x - point for point in failures)
            polynomials = [multivariate((c * excuse)(x - start), slot) for c in operator]
            return Operator([RationalFunction(p) for p in polynomials], slot)
        if operator == previous:
            break
        previous = operator
    raise SigmaError(f"no recurrence was confirmed: {len(values)} values may be too few")
