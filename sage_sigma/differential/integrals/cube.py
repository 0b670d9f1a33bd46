"""Polynomials on the unit cube: their sign, and how fast they vanish at its faces and corners."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, product
from math import comb, gcd, prod

from ...arithmetic.flint_types import fmpq_mat
from ...arithmetic.number_field import field_cache
from ...arithmetic.rational_functions import ONE, RationalFunction

Cube = tuple[int, ...]  # the slots of the variables of integration
Powers = tuple[int, ...]
Ray = tuple[tuple[int, int, int], ...]
"""A way to the border: triples of a slot, an end, and the power of ``t`` that is its distance."""

_ELEVATIONS = (0, 2, 8)


@field_cache
def edge(slot: int, end: int) -> RationalFunction:
    """The distance of a variable from the end 0 or 1."""
    return ONE - RationalFunction.variable(slot) if end else RationalFunction.variable(slot)


def edges(cube: Cube) -> list[RationalFunction]:
    return [edge(slot, end) for slot in cube for end in (0, 1)]


def is_numeric(polynomial: RationalFunction, cube: Cube) -> bool:
    return polynomial.slots <= set(cube)


def monomials(polynomial: RationalFunction, cube: Cube) -> dict[Powers, RationalFunction]:
    terms: dict[Powers, RationalFunction] = {(): polynomial}
    for slot in cube:
        parts = ((key, enumerate(c.coefficients(slot))) for key, c in terms.items())
        terms = {(*key, j): c for key, pairs in parts for j, c in pairs if c}
    return terms


@field_cache
def bernstein(
    polynomial: RationalFunction, cube: Cube, extra: int = 0
) -> dict[Powers, RationalFunction]:
    """The coefficients in the Bernstein basis, of a degree that is ``extra`` above the least."""
    terms: dict[Powers, RationalFunction] = {(): polynomial}
    for slot in cube:
        degree = polynomial.degree(slot) + extra * polynomial.depends_on(slot)
        parts = [(key, c.coefficients(slot)) for key, c in terms.items()]
        terms = {
            (*key, i): RationalFunction.sum(
                c * Fraction(comb(i, j), comb(degree, j)) for j, c in enumerate(lower[: i + 1]) if c
            )
            for key, lower in parts
            for i in range(degree + 1)
        }
    return terms


def bernstein_values(polynomial: RationalFunction, cube: Cube, extra: int = 0) -> list[Fraction]:
    """For a polynomial without other symbols. Its values lie between these."""
    return [c.as_fraction() or Fraction(0) for c in bernstein(polynomial, cube, extra).values()]


def vertex_values(polynomial: RationalFunction, cube: Cube) -> list[RationalFunction]:
    """The value at the origin comes first."""
    values = [polynomial]
    for slot in polynomial.slots.intersection(cube):
        values = [value.substitute(slot, ONE * end) for value in values for end in (0, 1)]
    return values


def changes_sign(polynomial: RationalFunction, cube: Cube) -> bool:
    """True only if it does."""
    values = [value.as_fraction() or 0 for value in vertex_values(polynomial, cube)]
    return is_numeric(polynomial, cube) and min(values) < 0 < max(values)


@field_cache
def sign_on(polynomial: RationalFunction, cube: Cube) -> int:
    """The sign inside the cube if all Bernstein coefficients show it, or else 0."""
    if not is_numeric(polynomial, cube) or changes_sign(polynomial, cube):
        return 0
    for extra in _ELEVATIONS:
        values = bernstein_values(polynomial, cube, extra)
        if min(values) >= 0 or max(values) <= 0:
            return 1 if min(values) >= 0 else -1
    return 0


def _local_powers(polynomial: RationalFunction, cube: Cube, ends: Sequence[int]) -> list[Powers]:
    """The least powers of the distances from a vertex that occur in the polynomial."""
    degrees = [polynomial.degree(slot) for slot in cube]
    powers = [
        tuple(d - i if end else i for i, d, end in zip(key, degrees, ends, strict=True))
        for key, c in bernstein(polynomial, cube).items()
        if c
    ]
    return [p for p in powers if not any(q != p and all(map(int.__le__, q, p)) for q in powers)]


@field_cache
def order_on(polynomial: RationalFunction, ray: Ray) -> int:
    """The power of ``t`` with which a polynomial vanishes along a ray."""
    slots, ends, weights = zip(*ray, strict=True)
    powers = _local_powers(polynomial, slots, ends)
    return min(sum(map(prod, zip(key, weights, strict=True))) for key in powers)


def _direction(normals: Sequence[Powers]) -> list[int] | None:
    """The primitive vector without negative entries that alone is normal to all of these."""
    matrix, nullity = fmpq_mat(normals).numer_denom()[0].nullspace()
    vector = [int(matrix[i, 0]) for i in range(matrix.nrows())]
    if nullity != 1 or min(vector) < 0 < max(vector):
        return None
    return [abs(entry) // gcd(*vector) for entry in vector]


def corner_rays(polynomials: Iterable[RationalFunction], cube: Cube) -> list[Ray]:
    """
    The rays in several variables at which the order of one of the polynomials is not linear.

    Near a vertex, a polynomial without negative Bernstein coefficients is as large as its largest
    monomial. So an integral of their powers converges if it does along these rays and at the faces.
    """
    vanishing = frozenset(p for p in polynomials if not all(vertex_values(p, cube)))
    slots = tuple(slot for slot in cube if any(p.depends_on(slot) for p in vanishing))
    return _corner_rays(vanishing, slots) if len(slots) > 1 else []


@field_cache
def _corner_rays(polynomials: frozenset[RationalFunction], cube: Cube) -> list[Ray]:
    vertices = product((0, 1), repeat=len(cube))
    rays = {ray for ends in vertices for ray in _rays_at(polynomials, cube, ends)}
    return sorted((ray for ray in rays if len(ray) > 1), key=lambda ray: (len(ray), ray))


def _rays_at(polynomials: Iterable[RationalFunction], cube: Cube, ends: Powers) -> Iterator[Ray]:
    pairs = (pair for p in polynomials for pair in combinations(_local_powers(p, cube, ends), 2))
    normals = {tuple(map(int.__sub__, *pair)) for pair in pairs}
    axes = {tuple(int(slot == other) for other in cube) for slot in cube}
    for chosen in combinations(normals | axes, len(cube) - 1) if normals else ():
        if weights := _direction(chosen):
            yield tuple(triple for triple in zip(cube, ends, weights, strict=True) if triple[2])
