"""Images of polynomials modulo a prime."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random
from typing import Any

from flint import fmpq_poly, nmod_poly
from sage.arith.misc import primes
from sage.rings.infinity import Infinity

from .number_field import active
from .polynomials import ALGEBRAIC_SLOT, CONTEXT, SLOTS, Polynomial, slots_of

Univariate = Any  # flint.fmpq_poly or flint.fmpz_poly
Image = Any  # flint.nmod_poly

LARGE = 2**62


def primes_from(start: int) -> Iterator[int]:
    """The primes from ``start`` up."""
    return map(int, primes(start, Infinity, proof=False))  # the test is exact below 2^64


def univariate(polynomial: Polynomial, slot: int) -> Univariate:
    """A polynomial in which only ``slot`` occurs, as a dense one."""
    if len(polynomial) == polynomial.total_degree() + 1:  # no gaps, so no exponents need reading
        return fmpq_poly(polynomial.coeffs()[::-1])
    coefficients = [0] * (polynomial.degrees()[slot] + 1)
    for exponents, coefficient in polynomial.terms():
        coefficients[exponents[slot]] = coefficient
    return fmpq_poly(coefficients)


def multivariate(polynomial: Univariate, slot: int) -> Polynomial:
    """The inverse of ``univariate``."""
    before, after = (0,) * slot, (0,) * (SLOTS - slot - 1)
    terms = enumerate(polynomial.coeffs())
    return CONTEXT.from_dict({(*before, power, *after): c for power, c in terms if c})


def reduce_modulo(polynomial: Univariate, prime: int) -> Image:
    """A dense polynomial over Q modulo a prime that divides no denominator."""
    return nmod_poly(polynomial.numer(), prime) * pow(int(polynomial.denom()), -1, prime)


class Specialization:
    """A ring homomorphism from integer polynomials to polynomials in ``slot`` modulo a prime."""

    def __init__(self, slot: int, prime: int, generator: int) -> None:
        self.slot = slot
        self.prime = prime
        draw = Random(prime)
        self.values = [draw.randrange(prime) for _ in range(ALGEBRAIC_SLOT)] + [generator]

    def __call__(self, polynomial: Polynomial) -> Image:
        values = {slot: self.values[slot] for slot in slots_of(polynomial) - {self.slot}}
        return reduce_modulo(univariate(polynomial.subs(values), self.slot), self.prime)

    def monic(self, polynomial: Polynomial) -> Image:
        image = self(polynomial)
        return image * (1 / image.leading_coefficient())


def specializations(slot: int, start: int = LARGE) -> Iterator[Specialization]:
    """One specialization for each prime from ``start`` up at which the number field has a root."""
    modulus = active.field.modulus
    for prime in primes_from(start):
        if modulus is None:
            yield Specialization(slot, prime, 0)
            continue
        minimal = univariate(modulus, ALGEBRAIC_SLOT)
        if minimal.denom() % prime and (roots := reduce_modulo(minimal, prime).roots()):
            yield Specialization(slot, prime, min(int(root) for root, _ in roots))
