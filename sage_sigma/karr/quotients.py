"""
Which elements are quotients ``sigma(g)/g``.

Modulo such quotients an element is a sign times powers of primes and of one factor for each
shift class. It is a quotient itself exactly when that is a product of powers of the ``alpha``.
"""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from ..arithmetic.factors import Factor
from ..arithmetic.linear_algebra import express
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..rings.products import multiply_all
from .equivalence import Irreducible, Place, atoms_of, place_of
from .fields import Field, as_element, cached_in_field


class Decomposition(NamedTuple):
    """``sign * prod(atom^powers[atom]) * sigma(s)/s``, where ``s = shell(field, moved)``."""

    sign: int
    powers: dict[Irreducible, int]
    moved: dict[Place, int]


@cached_in_field
def decompose(field: Field, fraction: RationalFunction) -> Decomposition:
    """Move each factor to its representative, from the top generator down."""
    sign, atoms = atoms_of(fraction)
    powers, moved = Counter(atoms), Counter[Place]()
    for level in field.levels():
        for factor, exponent in list(powers.items()):
            if isinstance(factor, int) or field.holding(factor.slots) is not level:
                continue
            if level.moves(factor) and (place := place_of(level, factor)).step:
                image = level.shift(as_element(place.representative), place.step)
                image_sign, image_atoms = atoms_of(image)
                sign *= image_sign ** abs(exponent)
                powers.subtract({atom: e * exponent for atom, e in image_atoms.items()})
                powers[place.representative] += exponent
                moved[place] += exponent
    return Decomposition(sign, {atom: e for atom, e in powers.items() if e}, dict(moved))


def shell(field: Field, moved: dict[Place, int]) -> RationalFunction:
    """The ``s`` with ``sigma(s)/s = prod((sigma^step(p)/p)^moved[p, step])``."""
    return multiply_all(
        field.shift(as_element(factor), i) ** (exponent if step > 0 else -exponent)
        for (factor, step), exponent in moved.items()
        for i in range(min(step, 0), max(step, 0))
        if exponent
    )


def product_exponents(field: Field, fraction: RationalFunction) -> dict[Field, Fraction] | None:
    """The rational ``e`` with ``fraction = prod(alpha^e)`` up to signs and quotients of shells."""
    levels = [level for level in field.levels() if level.is_product]
    target, *vectors = (
        {atom: ONE * e for atom, e in decompose(field, element).powers.items()}
        for element in (fraction, *(level.alpha for level in levels))
    )
    found = express([target], vectors)
    if found is None:
        return None
    return {level: c.as_fraction() or Fraction(0) for level, c in zip(levels, found[0])}


def power_as_quotient(
    field: Field, fraction: RationalFunction
) -> tuple[int, RationalFunction] | None:
    """The least ``n > 0`` and a ``g`` with ``sigma(g)/g = fraction^n``, if there are any."""
    exponents = product_exponents(field, fraction)
    if exponents is None:
        return None
    order = lcm(*(e.denominator for e in exponents.values()))
    monomial = multiply_all(level.generator ** int(e * order) for level, e in exponents.items())
    rest = decompose(field, fraction**order * monomial / field.shift(monomial))
    solution = monomial * shell(field, rest.moved)
    return (order, solution) if rest.sign > 0 else (2 * order, solution**2)


def highest_atom(field: Field, powers: dict[Irreducible, int]) -> Irreducible:
    """An atom whose top generator is the last."""
    return max(powers, key=lambda a: field.holding(a.slots).height if isinstance(a, Factor) else -1)
