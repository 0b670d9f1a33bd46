"""
Nested sums of ``x^i/(a*i + b)^c`` as iterated integrals.

With ``N`` a common multiple of the slopes, a letter is a sum over ``m = N*i + residue``. Sums over
``m1 > m2 > ... > 0`` in residue classes are combinations of multiple polylogarithms, whose
letters are the ``N``-th roots of the inverse products of the leading bases.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, product
from math import comb, lcm, prod
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ

from .atoms import rational, root_of_unity, zeta_value
from .logarithms import rational_log
from .periods import Period
from .relations import ORIGIN
from .words import Combination, collect, difference, leading_run, linear, without_leading

LetterTriple = tuple[int, int, int]  # slope, offset and weight, with 0 <= offset < slope


class _Stretch(NamedTuple):
    """``1/(N*i + residue)^weight`` times the bases after the previous part, up to ``last``."""

    residue: int
    weight: int
    last: int


_Stretches = tuple[_Stretch, ...]


def _merge(outer: _Stretch, inner: _Stretch) -> Combination:
    """The partial fractions of a product."""
    total = outer.weight + inner.weight
    if outer.residue == inner.residue:
        return {_Stretch(outer.residue, total, inner.last): 1}
    return {
        _Stretch(own.residue, own.weight - k, inner.last): (-1) ** k
        * comb(other.weight + k - 1, k)
        / Fraction(other.residue - own.residue) ** (other.weight + k)
        for own, other in ((outer, inner), (inner, outer))
        for k in range(own.weight)
    }


def _strict_sums(parts: _Stretches, may_tie: Sequence[bool]) -> Combination:
    """A sum in which some neighbouring indices may be equal, as sums in which none may."""
    sums: Combination = {parts[:1]: Fraction(1)}
    for part, tie in zip(parts[1:], may_tie):
        terms = [((*head, part), c) for head, c in sums.items()]
        for head, c in sums.items() if tie else ():
            terms += [((*head[:-1], merged), c * d) for merged, d in _merge(head[-1], part).items()]
        sums = collect(terms)
    return sums


@lru_cache(maxsize=20_000)
def _in_classes(parts: _Stretches) -> Combination:
    """A sum over ``i1 > i2 > ... > 0`` as sums over ``m1 > m2 > ... > 0``."""
    may_tie = [outer.residue > inner.residue for outer, inner in pairwise(parts)]
    excess = [(key, c) for key, c in _strict_sums(parts, may_tie).items() if key != parts]
    at_zero = Fraction(1)
    for place in reversed(range(len(parts))):  # the terms with i = 0 from this place on
        if not parts[place].residue or not all(may_tie[place:]):
            break
        at_zero /= parts[place].residue ** parts[place].weight
        excess += [(key, c * at_zero) for key, c in _strict_sums(parts[:place], may_tie).items()]
    return difference({parts: Fraction(1)}, linear(_in_classes, collect(excess)))


def common_slope(shapes: Sequence[LetterTriple]) -> int:
    return lcm(*(slope for slope, _, _ in shapes))


def as_integrals(
    shapes: Sequence[LetterTriple],
    roots: Sequence[Sequence[Any]],
    origin: Any,
    coefficient: Callable[[Fraction, list[tuple[Any, int]]], Any],
) -> Combination:
    """
    The sum as a combination of words, which may start with the letter 1.

    ``roots[j]`` lists the letters that belong to the bases up to place ``j``, and ``coefficient``
    multiplies a rational number by powers of letters.
    """
    slope = common_slope(shapes)
    parts = tuple(_Stretch(b * slope // a, c, last) for last, (a, b, c) in enumerate(shapes))
    scale = prod((slope // a) ** c for a, _, c in shapes)

    def words(key: _Stretches, factor: Fraction) -> Iterator[tuple[Any, Any]]:
        factor *= scale * Fraction(-1, slope) ** len(key)
        residues = [part.residue for part in key]
        exponents = [own - inner for own, inner in zip(residues, [*residues[1:], 0])]
        for letters in product(*(roots[part.last] for part in key)):
            blocks = ((origin,) * (part.weight - 1) + (a,) for part, a in zip(key, letters))
            yield sum(blocks, ()), coefficient(factor, list(zip(letters, exponents)))

    in_classes = linear(_in_classes, _strict_sums(parts, [True] * len(parts)))
    return collect(term for key, factor in in_classes.items() for term in words(key, factor))


def level_of(shapes: Sequence[LetterTriple], turns: Sequence[Fraction]) -> int:
    """The order of the letters of a sum whose bases are ``exp(2*pi*I*turn)``."""
    return common_slope(shapes) * lcm(*(turn.denominator for turn in turns))


def at_roots_of_unity(
    shapes: Sequence[LetterTriple], turns: Sequence[Fraction], level: int
) -> Combination:
    """The same for bases on the unit circle, in the letters of a table."""
    step = level // common_slope(shapes)
    firsts = [int(-sum(turns[: place + 1]) * step) % step for place in range(len(turns))]
    root = root_of_unity(Fraction(1, level))
    powers = [root**k for k in range(level)]

    def coefficient(factor: Fraction, letters: list[tuple[int, int]]) -> Any:
        exponent = sum(letter * power for letter, power in letters) % level
        return powers[exponent] * rational(factor) if exponent else rational(factor)

    return as_integrals(
        shapes, [range(first, level, step) for first in firsts], ORIGIN, coefficient
    )


def divergence_constants(shift: Period) -> Iterator[Period]:
    """
    For ``j = 0, 1, ...`` the constant term of the partial sums of the power series ``T^j/j!``,
    where ``T = shift - log(1 - t)``.

    Those of ``(1 - t)^-u`` grow like ``exp(u*(L - euler_gamma))/gamma(1 + u)``.
    """
    constants = [Period.number(1)]
    while True:
        yield constants[-1]
        order = len(constants)
        logarithmic = [shift, *(zeta_value(k) * -((-1) ** k) for k in range(2, order + 1))]
        terms = (a * b for a, b in zip(logarithmic, reversed(constants)))
        constants.append(Period.sum(terms) * QQ((1, order)))


def constant_term_parts(
    combination: Combination, unity: Any, slope: int
) -> Iterator[tuple[Period, Combination]]:
    """
    Factors and combinations of convergent words whose products add up to the constant term.

    Near ``t = 1`` a word is a polynomial in ``log(1 - t)``. Its series is cut at ``slope * n``.
    """
    for factor in divergence_constants(rational_log(slope)):
        if not combination:
            return
        yield factor, linear(lambda word: without_leading(word, unity), combination)
        combination = {w[1:]: -c for w, c in combination.items() if leading_run(w, unity)}
