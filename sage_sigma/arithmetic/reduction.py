"""
The modified Abramov-Petkovšek reduction (Chen, Huang, Kauers and Li, ISSAC 2015).

Let ``h(x+1)/h(x) = u(x)/v(x+1)`` with polynomials ``u`` and ``v``, such that no two of their
distinct factors are shifts of each other. Then

    (u*q*h)(x) - (u*q*h)(x-1) = (u(x)*q(x) - v(x)*q(x-1)) * h(x).

Choosing ``q`` moves a pole of ``r*h`` one step along its shift class, or lowers the degree of
a polynomial ``r``. What cannot be moved is a combination of basis fractions; it depends
linearly on ``r`` and is zero exactly when ``r*h`` is a difference.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ..limits import limits
from .factors import Factor
from .rational_functions import ONE, ZERO, RationalFunction
from .residues import residue


class BasisFraction(NamedTuple):
    """``x^degree / pole^order``, or ``x^degree`` if there is no pole."""

    pole: Factor | None
    order: int
    degree: int

    def fraction(self, slot: int) -> RationalFunction:
        power = RationalFunction.variable(slot) ** self.degree
        return power if self.pole is None else power * RationalFunction.of_factors(self.poles)

    @property
    def poles(self) -> dict[Factor, int]:
        return {} if self.pole is None else {self.pole: -self.order}


Remainder = dict[BasisFraction, RationalFunction]


class _MonicImage(NamedTuple):
    """A monic polynomial ``u*q - v*q(x-1)`` without its leading coefficient, and its ``q``."""

    lower: list[RationalFunction]
    source: RationalFunction


class Reducer:
    """The reduction for ``u = scale * rising`` and ``v = falling``, in the variable ``slot``."""

    def __init__(
        self,
        slot: int,
        scale: RationalFunction,
        rising: Mapping[Factor, int],
        falling: Mapping[Factor, int],
    ) -> None:
        self.slot = slot
        self.u = scale * RationalFunction.of_factors(rising)
        self.v = RationalFunction.of_factors(falling)
        self._u_inverse = scale.inverse() * RationalFunction(ONE.numerator, dict(rising))
        self._v_inverse = RationalFunction(ONE.numerator, dict(falling))
        # A pole cannot pass a zero of u or v, so that zero represents its class.
        self._anchors = dict(factor.shift_class(slot) for factor in (*rising, *falling))
        self._images: dict[int, _MonicImage] = {}
        self._relation: tuple[int, dict[int, RationalFunction], RationalFunction] | None = None
        self._sources = 0
        self._degree_gain, exceptional = self._leading_behaviour()
        self._extend_images(exceptional)

    def _leading_behaviour(self) -> tuple[int, int]:
        """By how much the degree of ``q`` grows, and the degree at which it may grow less."""
        u, v = self.u.coefficients(self.slot), self.v.coefficients(self.slot)
        if len(u) != len(v) or u[-1] != v[-1]:
            return max(len(u), len(v)) - 1, -1
        exceptional = ((v[-2] - u[-2]) / u[-1]).as_integer() if len(u) > 1 else 0
        return len(u) - 2, -1 if exceptional is None else exceptional

    def _extend_images(self, highest_source: int) -> None:
        x = RationalFunction.variable(self.slot)
        while self._sources <= highest_source:
            source = x**self._sources
            image = self._difference(source).coefficients(self.slot)
            if image and len(image) - 1 == self._sources + self._degree_gain:
                inverse = image.pop().inverse()
                self._images[len(image)] = _MonicImage(
                    [c * inverse for c in image], source * inverse
                )
            else:
                self._add_relation(image, source)
            self._sources += 1

    def _add_relation(self, image: list[RationalFunction], source: RationalFunction) -> None:
        """Keep the image of the exceptional degree, solved for its simplest coefficient."""
        sources, rest = self._reduce_polynomial(image)
        if rest:
            # A pivot with a non-linear factor would put poles in that the sum does not have.
            pivot = min(rest, key=lambda degree: (_nonlinearity(rest[degree]), -degree))
            inverse = rest.pop(pivot).inverse()
            source = (source - RationalFunction.sum(sources)) * inverse
            self._relation = pivot, {degree: c * inverse for degree, c in rest.items()}, source

    def _reduce_polynomial(
        self, coefficients: list[RationalFunction]
    ) -> tuple[list[RationalFunction], dict[int, RationalFunction]]:
        """Some ``q`` whose images take the polynomial down to the returned coefficients."""
        sources, rest = [], {}
        while coefficients:
            if len(coefficients) - 1 in self._images:
                sources.append(self._eliminate_top(coefficients))
            elif top := coefficients.pop():
                rest[len(coefficients)] = top
        if self._relation is not None and (top := rest.pop(self._relation[0], ZERO)):
            _, others, source = self._relation
            sources.append(top * source)
            for degree, coefficient in others.items():
                rest[degree] = rest.get(degree, ZERO) - top * coefficient
        return sources, {degree: c for degree, c in rest.items() if c}

    def _difference(self, q: RationalFunction) -> RationalFunction:
        return self.u * q - self.v * q.shift(self.slot, -1)

    def _eliminate_top(self, coefficients: list[RationalFunction]) -> RationalFunction:
        """Remove the last coefficient with an image, and return the ``q`` that this took."""
        top = coefficients.pop()
        if not top:
            return ZERO
        image = self._images[len(coefficients)]
        for degree, coefficient in enumerate(image.lower):
            if coefficient:
                coefficients[degree] -= top * coefficient
        return top * image.source

    def _distance(self, pole: Factor) -> int:
        representative, step = pole.shift_class(self.slot)
        return step - self._anchors.get(representative, 0)

    def reduce(self, fraction: RationalFunction) -> tuple[RationalFunction, Remainder]:
        """``g`` and the remainder in ``fraction*h = (g*h)(x) - (g*h)(x-1) + remainder*h``."""
        slot = self.slot
        sources: list[RationalFunction] = []
        remainder: Remainder = {}
        while poles := [factor for factor in fraction.denominator if slot in factor.slots]:
            pole = max(poles, key=lambda factor: abs(self._distance(factor)))
            order, distance = fraction.denominator[pole], self._distance(pole)
            limits.check("shift_distance", abs(distance), "the distance of a pole")
            others = {f: e for f, e in fraction.denominator.items() if f is not pole}
            cofactor = RationalFunction(fraction.numerator, others)
            power = RationalFunction(ONE.numerator, {pole: order})
            if distance == 0:
                top = residue(cofactor, pole, slot)
                fraction -= top * power
                for degree, coefficient in enumerate(top.coefficients(slot)):
                    if coefficient:
                        remainder[BasisFraction(pole, order, degree)] = coefficient
                continue
            if distance > 0:
                q = residue(cofactor * self._u_inverse, pole, slot) * power
            else:
                q = -(residue(cofactor * self._v_inverse, pole, slot) * power).shift(slot, 1)
            sources.append(q)
            fraction = RationalFunction.sum((fraction, -self.u * q, self.v * q.shift(slot, -1)))
        coefficients = fraction.coefficients(slot)
        self._extend_images(len(coefficients) - 1 - self._degree_gain)
        more, rest = self._reduce_polynomial(coefficients)
        remainder.update({BasisFraction(None, 0, degree): c for degree, c in rest.items()})
        return self.u * RationalFunction.sum([*sources, *more]), remainder


def _nonlinearity(fraction: RationalFunction) -> int:
    degrees = (int(factor.polynomial.total_degree()) for factor in fraction.factored()[1])
    return max([1, *degrees])
