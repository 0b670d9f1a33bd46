"""
The inverse Mellin transform of S-sums with rational coefficients, by elimination.

The transform of a word times a kernel has one deepest sum, and each sum over a power of
``N + m`` is the deepest of exactly one. A factor ``c^N`` squeezes the function into (0, c).
"""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..errors import UnsupportedError
from ..polylogs.arguments import lies_on_path, real_value
from ..polylogs.hyperlogarithms import Hyperlogarithm, Kernel, gathered, partial_fractions
from ..polylogs.polylogarithms import PointWord
from ..rings.elements import Accumulator, Element
from ..rings.letters import Word
from ..rings.products import Term
from ..rings.s_sums import index_of
from .mellin import N, basic_transform, boundary_value, by_sum, euler_derivative, to_the_n


class Support(NamedTuple):
    """
    The factor that a hyperlogarithm in ``y = x/end`` has: ``y^exponent`` on ``0 < y < 1``, or
    Dirac's delta at ``y = 1``.
    """

    end: RationalFunction = ONE
    is_point: bool = False
    exponent: RationalFunction = ZERO


Distribution = dict[tuple[Support, PointWord], Element]


class _Preimage(NamedTuple):
    """A sum over a kernel in ``N`` is the transform of ``scale*kernel*word``, plus ``rest``."""

    kernel: Kernel
    word: PointWord
    scale: Element
    rest: Element
    base: RationalFunction  # the transform has the sum times base^N


def _letters(sums: Word) -> PointWord:
    """The word whose first letter is the inverse product of the bases of the sum."""
    word: PointWord = ()
    point = ONE
    for index in map(index_of, reversed(sums)):
        if index is None or index.slope != 1:
            raise UnsupportedError("a sum is neither a harmonic nor a generalized S-sum")
        point /= index.base
        if lies_on_path(point):
            raise UnsupportedError(
                "the last bases of an S-sum multiply to more than 1, which puts a singular "
                "point inside the interval"
            )
        word = (point, *[ZERO] * (index.weight - 1), *word)
    return word


@field_cache
def _preimage(sums: Word, factor: Kernel) -> _Preimage:
    word = _letters(sums)
    base = word[0] if word else ONE
    if not factor.exponent:
        kernel, word = Kernel(word[0], -1), word[1:]
    elif (offset := factor.point.as_integer()) is not None:
        kernel, word = Kernel(ZERO, -offset), (ZERO,) * (-factor.exponent - 1) + word
    else:
        raise UnsupportedError(
            "an S-sum has a coefficient with a pole at a point that is no integer"
        )
    image = basic_transform(kernel, word)
    target = Element.of(to_the_n(base), sums) * factor.fraction(0)
    [(key, fraction)] = target.terms.items()
    scale = fraction / image.terms[key]
    return _Preimage(kernel, word, Element.of(scale), target - image * scale, base)


class _Elimination:
    """Removes the deepest sums first; ``higher`` keeps the terms with a factor ``N``, over N."""

    def __init__(self, element: Element, slot: int) -> None:
        self.slot = slot
        self.terms: list[tuple[tuple[Support, PointWord], Element]] = []
        self.higher = Accumulator()
        self._by_depth: dict[int, Accumulator] = defaultdict(Accumulator)
        self._postpone(element)
        for depth in range(max(self._by_depth, default=0), -1, -1):
            for base, sums, coefficient in by_sum(self._by_depth[depth].result()):
                for factor, constant in partial_fractions(coefficient, 0).items():
                    self._remove(base, sums, factor, constant)

    def _postpone(self, element: Element) -> None:
        for key, coefficient in element.terms.items():
            self._by_depth[len(key[1][0]) if key[1] else 0].parts[key].append(coefficient)

    def _remove(
        self, base: RationalFunction, sums: Word, factor: Kernel, constant: Element
    ) -> None:
        point, exponent = factor
        if exponent > 0:
            self.higher.add(constant.times_word(sums), to_the_n(base) * Term(N ** (exponent - 1)))
        elif not sums and not exponent:
            self.terms.append(((Support(base, is_point=True), ()), constant))
        elif not sums and point.as_integer() is None:
            label = Support(base, exponent=-point), (ZERO,) * (-exponent - 1)
            self.terms.append((label, constant if exponent % 2 else -constant))
        else:
            kernel, word, scale, rest, own_base = _preimage(sums, factor)
            end = base / own_base
            self.terms.append(((Support(end), word), constant * scale * kernel.fraction(self.slot)))
            for term, _ in constant * to_the_n(end):
                self._postpone(rest * term)


def _with_parity(distribution: Distribution, parity: int | None) -> Distribution:
    def moved(support: Support, word: PointWord, c: Element) -> tuple[Any, Element]:
        if parity is None or (real_value(support.end) or 0) >= 0:
            return (support, word), c
        return (support._replace(end=-support.end), word), c * parity

    return gathered(moved(*label, c) for label, c in distribution.items())


def by_support(distribution: Distribution) -> dict[Support, Hyperlogarithm]:
    parts: dict[Support, Hyperlogarithm] = defaultdict(dict)
    for (support, word), coefficient in distribution.items():
        parts[support][word] = coefficient
    return dict(parts)


def _inverse(element: Element, slot: int, parity: int | None) -> Distribution:
    elimination = _Elimination(element, slot)
    terms, higher = elimination.terms, elimination.higher.result()
    for support, function in by_support(_inverse(higher, slot, parity) if higher else {}).items():
        boundary = None if support.is_point else boundary_value(function, slot)
        if boundary is None:
            raise UnsupportedError("it grows like a power, which needs derivatives of a delta")
        terms.append(((support._replace(is_point=True), ()), boundary))
        terms += [((support, w), -c) for w, c in euler_derivative(function, slot).items()]
    return _with_parity(gathered(terms), parity)


def inverse_transform(element: Element, slot: int, parity: int | None) -> Distribution:
    """The distribution in the variable of ``slot``; ``parity`` stands for ``(-1)^N``."""
    distribution = _inverse(element, slot, parity)
    for support in by_support(distribution):
        if (end := real_value(support.end)) is None:
            raise UnsupportedError("it holds a power whose base is not a real number")
        if abs(end) > 1:
            raise UnsupportedError("it grows exponentially")
        if end < 0:
            raise UnsupportedError("it differs between even and odd points; give parity=1 or -1")
    return distribution
