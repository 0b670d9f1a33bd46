"""
S-sums at complex points.

Far from the negative axis a sum is its asymptotic series in ``1/z`` and ``log(z)``, which the
Euler-Maclaurin formula gives up to a constant that one large integer fixes. The sum's own
recurrence then leads back to any other point. For a negative base, ``(-1)^z`` is the parity.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from itertools import accumulate
from math import ceil, comb, factorial, hypot, log, pi
from typing import Any, NamedTuple

import numpy as np

from ..arithmetic.flint_types import acb, arb, arb_poly, ctx, fmpq
from ..errors import UnsupportedError
from ..limits import limits
from ..polylogs.numerics import GUARD_BITS, UNIT_BALL, to_precision


class RealIndex(NamedTuple):
    """The summand ``base^i / (slope*i + offset)^weight``."""

    slope: int
    offset: int
    weight: int
    base: Fraction


RealSum = tuple[RealIndex, ...]
_Series = list[Any]  # for each power of log(z) a polynomial in 1/z
_Expansion = dict[Fraction, _Series]  # the factor of each base^z


def check_bases(indices: RealSum) -> RealSum:
    """Beside a sum that grows exponentially, the asymptotic series leaves the constant open."""
    if not all(0 < abs(index.base) <= 1 for index in indices):
        raise UnsupportedError("only S-sums with bases from -1 to 1 are continued")
    return indices


def _ball(number: Fraction) -> Any:
    return arb(fmpq(number.numerator, number.denominator))


def _derivative(series: _Series, order: int) -> _Series:
    following = [*series[1:], arb_poly()]
    return [
        (after * (logs + 1) - own.derivative().left_shift(1)).left_shift(1).truncate(order)
        for logs, (own, after) in enumerate(zip(series, following))
    ]


def _antiderivative(series: _Series) -> _Series:
    """For a series without a term of order 0."""
    result, carried = [arb_poly()] * (len(series) + 1), arb_poly()
    for logs in reversed(range(len(series))):
        result[logs + 1] += series[logs][1] / (logs + 1)
        result[logs] = (carried - series[logs].right_shift(2)).integral()
        carried = result[logs].right_shift(1) * logs
    return result


@lru_cache(maxsize=200)
def _summation_weights(base: Fraction, order: int, _precision: int) -> list[Any]:
    """The regular part of ``1/(1 - exp(-D)/base)``, in powers of the derivative ``D``."""
    if base == 1:
        return [arb(fmpq.bernoulli(k) * (-1) ** k) / factorial(k) for k in range(1, order + 1)]
    weights = [fmpq(base.numerator, base.numerator - base.denominator)]
    for k in range(1, order):
        lower = (weights[k - j] * fmpq((-1) ** j, factorial(j)) for j in range(1, k + 1))
        weights.append(sum(lower) * (weights[0] - 1))
    return [*map(arb, weights)]


def _summed(series: _Series, base: Fraction, order: int) -> _Series:
    total = _antiderivative(series) if base == 1 else [arb_poly()] * len(series)
    for weight in _summation_weights(base, order, ctx.prec):
        if weight != 0:
            for logs, polynomial in enumerate(series):
                total[logs] = total[logs] + polynomial * weight
        series = _derivative(series, order)
    while len(total) > 1 and not total[-1].length():
        total.pop()
    return total


def _safe_distance(sums: Iterable[RealSum], order: int) -> int:
    """An even distance from which ``order`` terms of each series give three bits apiece."""
    distance = 3 * order / (2 * pi)
    for indices in sums:
        base = Fraction(1)
        for slope, offset, _, factor in check_bases(indices):
            base *= factor
            gap = hypot(log(abs(base)), pi * (base < 0)) or 2 * pi
            distance = max(distance, 3 * order / gap, 8 * abs(offset) / slope)
    limits.check("evaluated_terms", ceil(distance), "the number of terms of a numerical sum")
    return 2 * ceil(distance / 2)


class ContinuedSums:
    """Some sums and all their inner ones, to ``bits`` bits in absolute terms."""

    def __init__(self, sums: Iterable[RealSum], bits: int) -> None:
        inner = {indices[cut:]: None for indices in sums for cut in range(len(indices))}
        self.sums = sorted(inner, key=len)
        self.bits, self.order = bits, bits // 3 + 6
        self.distance = _safe_distance(self.sums, self.order)
        self.bases = {index.base for indices in self.sums for index in indices}
        self._expansions: dict[RealSum, _Expansion] = {(): {Fraction(1): [arb_poly([1])]}}
        with ctx.workprec(bits + 2 * GUARD_BITS):
            at_integers: dict[RealSum, list[Any]] = {(): [arb(1)] * self.distance}
            for indices in self.sums:
                at_integers[indices] = _partial_sums(indices[0], at_integers[indices[1:]])
                self._expansions[indices] = self._expansion(indices, at_integers[indices][-1])

    def _expansion(self, indices: RealSum, far_value: Any) -> _Expansion:
        slope, offset, weight, base = indices[0]
        terms = range(self.order if offset else 1)
        pole = arb_poly(
            [comb(weight + k - 1, k) * _ball(Fraction(-offset, slope) ** k) for k in terms]
        )
        pole = pole.left_shift(weight) * _ball(Fraction(1, slope**weight))
        expansion = {}
        for inner, series in self._expansions[indices[1:]].items():
            summand = [(polynomial * pole).truncate(self.order) for polynomial in series]
            expansion[base * inner] = _summed(summand, base * inner, self.order)
        constant = far_value - _far_value(expansion, acb(self.distance), 1).real
        expansion.setdefault(Fraction(1), [arb_poly()])[0] += constant
        return expansion

    def _steps(self, real: Any, imaginary: Any) -> Any:
        """How far to the right the series hold; with a base below 1 only in that half-plane."""
        steps = np.maximum(np.ceil(self.distance - real), 0)
        if all(abs(base) == 1 for base in self.bases):
            steps = np.where(abs(imaginary) >= self.distance, 0, steps)
        limits.check("evaluated_terms", int(np.max(steps, initial=0)), "the distance to the origin")
        return steps.astype(int)

    def _step_back(self, values: Any, z: Any, power: Callable[[Fraction], Any]) -> None:
        """From ``z`` to ``z - 1``; ``values`` holds the sums in their order, and then 1."""
        summands: dict[RealIndex, Any] = {}
        for place, inner, index in self._recurrences:
            if index not in summands:
                summands[index] = (
                    power(index.base) / (index.slope * z + index.offset) ** index.weight
                )
            values[place] -= summands[index] * values[inner]

    @cached_property
    def places(self) -> dict[RealSum, int]:
        """The place of each sum, the empty one included, among the values."""
        return {indices: place for place, indices in enumerate([*self.sums, ()])}

    @cached_property
    def _recurrences(self) -> list[tuple[int, int, RealIndex]]:
        return [(self.places[w], self.places[w[1:]], w[0]) for w in reversed(self.sums)]

    def at_ball(self, z: Any, parity: int) -> list[Any]:
        """The values at one point, in the working precision."""
        steps = int(self._steps(*np.clip([float(z.real), float(z.imag)], -1e300, 1e300)))
        error = UNIT_BALL * arb(2) ** -self.bits
        values = [
            _far_value(self._expansions[w], z + steps, parity * (-1) ** steps) for w in self.sums
        ]
        values = [*(value + error * (1 + abs(value)) for value in values), acb(1)]
        for k in range(steps, 0, -1):
            self._step_back(values, z + k, partial(ball_power, z=z + k, parity=parity * (-1) ** k))
        return values

    @cached_property
    def _matrices(self) -> dict[tuple[Fraction, int], Any]:
        """For each base and power of the logarithm, the coefficients of all sums."""
        empty = partial(np.zeros, (len(self.places), self.order), np.longdouble)
        matrices: dict[tuple[Fraction, int], Any] = defaultdict(empty)
        for indices, place in self.places.items():
            for base, series in self._expansions[indices].items():
                for logs, polynomial in enumerate(series):
                    row = [*map(long_float, polynomial.coeffs())]
                    matrices[base, logs][place, : len(row)] = row
        return matrices

    def on_array(self, z: Any, parity: int) -> Any:
        """A row for each sum at a flat array of finite points, in the precision of that."""
        steps = self._steps(z.real, z.imag)
        order = np.argsort(-steps)  # so that the points that take a step come first
        z, steps = z[order], steps[order]
        far, signs = z + steps, parity * (1 - 2 * (steps % 2))
        powers = np.vander(1 / far, self.order, increasing=True).T
        values = np.zeros((len(self.places), len(z)), z.dtype)
        for (base, logs), matrix in self._matrices.items():
            rows = matrix.any(axis=1)
            factor = array_power(base, far, signs) * np.log(far) ** logs
            values[rows] += matrix[rows].astype(z.dtype) @ (powers * factor)
        for k in range(steps.max(initial=0), 0, -1):
            near = z[: np.count_nonzero(steps >= k)] + k
            power = partial(array_power, z=near, parity=parity * (-1) ** k)
            self._step_back(values[:, : len(near)], near, power)
        return values[:, np.argsort(order)]


def ball_power(base: Fraction, z: Any, parity: int) -> Any:
    sign = parity if base < 0 else 1
    return sign if abs(base) == 1 else sign * (z * _ball(abs(base)).log()).exp()


def array_power(base: Fraction, z: Any, parity: Any) -> Any:
    sign = parity if base < 0 else 1
    rate = np.log(abs(np.longdouble(base.numerator) / base.denominator))
    return sign * np.exp(z * z.dtype.type(rate)) if rate else sign


def long_float(ball: Any) -> Any:
    """A real ball in NumPy's longest floating-point type."""
    head = float(ball)
    return np.longdouble(head) + float(ball - head)


def _partial_sums(index: RealIndex, inner: Sequence[Any]) -> list[Any]:
    slope, offset, weight, base = index
    terms = (_ball(base) ** i / (slope * i + offset) ** weight * x for i, x in enumerate(inner, 1))
    return [*accumulate(terms)]


def _far_value(expansion: _Expansion, z: Any, parity: int) -> Any:
    total, inverse, logarithm = acb(0), 1 / z, z.log()
    for base, series in expansion.items():
        value = acb(0)
        for polynomial in reversed(series):
            value = value * logarithm + polynomial(inverse)
        total += value * ball_power(base, z, parity)
    return total


@lru_cache(maxsize=2000)
def _one_sum(indices: RealSum, bits: int) -> ContinuedSums:
    return ContinuedSums([indices], bits)


def nested_sum_at(indices: RealSum, point: Callable[[int], Any], parity: int, bits: int) -> Any:
    """
    The sum at the ball ``point(precision)``.

    EXAMPLES::

        sage: from fractions import Fraction
        sage: from sage_sigma.harmonic.continuation import RealIndex, nested_sum_at
        sage: from sage_sigma.polylogs.numerics import to_ball
        sage: harmonic = (RealIndex(1r, 0r, 1r, Fraction(1r)),)
        sage: nested_sum_at(harmonic, lambda precision: to_ball(1/2, precision), 1r, 53r)
        0.613705638880109
    """

    def compute(precision: int) -> Any:
        return _one_sum(indices, precision).at_ball(point(2 * precision), parity)[-2]

    return to_precision(compute, bits)
