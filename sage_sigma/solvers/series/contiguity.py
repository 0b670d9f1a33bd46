"""
Linear relations among series whose parameters differ by integers.

Such series are polynomials times one term ``t``. With ``t(k + 1)/t(k) = A(k)/B(k)``, the multiple
``A(k)*C(k + 1) - B(k - 1)*C(k)`` of ``t`` telescopes for every polynomial ``C``, and its sum is
``-B(-1)*C(0)``. So a relation is a dependence among remainders, and ``C`` is its certificate.
On the unit circle a divergent series stands for its analytic continuation in the parameters.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ

from .fractions import NotOfThisKind, as_whole, is_pole


class PochhammerSeries(NamedTuple):
    """The sum from 0 of ``weight(k)*base^k``, times ``(a)_k`` for ``upper`` over ``lower``."""

    upper: tuple[Any, ...]
    lower: tuple[Any, ...]
    base: Any
    weight: Any

    @property
    def decay(self) -> Any:
        """On the unit circle, the terms fall like ``k`` to minus this power."""
        return self.base * 0 + sum(self.lower) - sum(self.upper) - self.weight.degree()

    @property
    def is_at_one(self) -> bool:
        return bool(len(self.upper) == len(self.lower) and self.base == 1)

    @property
    def has_value(self) -> bool:
        """Whether the continuation in the parameters is analytic here."""
        return not any(map(is_pole, [*self.lower, *[self.decay - 1] * self.is_at_one]))

    @property
    def is_regular(self) -> bool:
        """Whether the series has a value, and does not end."""
        return self.has_value and not any(map(is_pole, self.upper))

    def moved(self, offsets: Sequence[Any]) -> PochhammerSeries:
        """With the offsets added to the upper parameters and then to the lower ones."""
        values = tuple(a + d for a, d in zip(self.upper + self.lower, offsets, strict=True))
        return self._replace(upper=values[: len(self.upper)], lower=values[len(self.upper) :])


def _shrunk(polynomial: Any) -> Any:
    """With monic denominators; Sage lets a common number in a fraction grow without bound."""
    if (field := polynomial.base_ring()) is QQ:
        return polynomial
    parts = ((c.numerator(), c.denominator()) for c in polynomial.list())
    return polynomial.parent()([field(p / q.lc(), q / q.lc()) for p, q in parts])


class CommonTerm:
    """The term ``t`` of some regular series, and their ``weights`` as multiples of it."""

    def __init__(self, members: Sequence[PochhammerSeries]) -> None:
        first = members[0]
        self.k = k = first.weight.parent().gen()
        self.weights = [member.weight for member in members]
        self.above, self.below = first.base + 0 * k, k**0
        for column in zip(*(member.upper for member in members), strict=True):
            self.above *= k + self._common(column, 1)
        for column in zip(*(member.lower for member in members), strict=True):
            self.below *= k + self._common(column, -1) - 1
        self.size = max(len(first.upper), len(first.lower)) - first.is_at_one

    def _common(self, column: Sequence[Any], sign: int) -> Any:
        """The least upper or greatest lower parameter; the weights take up the difference."""
        steps = [sign * (as_whole(a - column[0]) or 0) for a in column]
        common = column[steps.index(min(steps))]
        for place, (a, step) in enumerate(zip(column, steps)):
            for j in range(step - min(steps)):
                self.weights[place] *= self.k * ~((common if sign > 0 else a) + j) + 1
        return common

    def difference(self, certificate: Any) -> Any:
        return self.above * certificate(self.k + 1) - self.below * certificate

    def remainder(self, weight: Any) -> tuple[Any, Any]:
        """The weight modulo differences, and the certificate for what was taken away."""
        k, certificate = self.k, 0 * self.k
        while (degree := weight.degree() - self.size) >= 0:
            image = self.above * (k + 1) ** degree - self.below * k**degree
            if image.degree() != weight.degree():
                raise NotOfThisKind
            scale = weight.leading_coefficient() / image.leading_coefficient()
            weight, certificate = _shrunk(weight - scale * image), certificate + scale * k**degree
        return weight, _shrunk(certificate)


class SeriesRelation(NamedTuple):
    """The first of the ``members`` is ``constant`` plus the others times the ``coefficients``."""

    members: Sequence[PochhammerSeries]
    coefficients: Sequence[Any]
    constant: Any
    certificate: Any

    def holds(self) -> bool:
        term = CommonTerm(self.members)
        target, *others = term.weights
        rest = target - sum(c * w for c, w in zip(self.coefficients, others, strict=True))
        is_difference = rest == term.difference(self.certificate)
        return bool(is_difference and self.constant == -term.below[0] * self.certificate[0])


def are_proportional(first: PochhammerSeries, second: PochhammerSeries) -> bool:
    """A quick test for a relation between two series."""
    term = CommonTerm([first, second])
    left, right = (term.remainder(weight)[0] for weight in term.weights)
    return bool(left and right and left.monic() == right.monic())


def relation(target: PochhammerSeries, others: Sequence[PochhammerSeries]) -> SeriesRelation | None:
    members = [target, *others]
    if not all(member.is_regular for member in members):
        return None
    term, field = CommonTerm(members), target.weight.base_ring()
    remainders, certificates = zip(*map(term.remainder, term.weights))
    rows = [[r[j] for r in (*remainders[1:], remainders[0])] for j in range(term.size)]
    echelon = matrix(field, term.size, len(members), rows).echelon_form()
    if len(others) in echelon.pivots():
        return None
    coefficients = [field.zero()] * len(others)
    for row, column in enumerate(echelon.pivots()):
        coefficients[column] = echelon[row, len(others)]
    certificate = certificates[0] - sum(c * x for c, x in zip(coefficients, certificates[1:]))
    return SeriesRelation(members, coefficients, -term.below[0] * certificate[0], certificate)


def partial_sum(series: PochhammerSeries, count: int) -> Any:
    """The first terms; no lower parameter may be a pole."""
    total, term = 0 * series.base, 1
    for k in range(count):
        total += term * series.weight(k)
        term *= series.base * prod(a + k for a in series.upper) / prod(b + k for b in series.lower)
    return total
