"""A vector over Q from its images modulo several primes."""

from __future__ import annotations

from collections.abc import Sequence

from sage.arith.misc import rational_reconstruction

_SPARE_BITS = 32  # a wrong entry passes with probability about 2^-32


class Reconstruction:
    """Chinese remaindering, image by image. What it proposes must still be checked."""

    def __init__(self) -> None:
        self.modulus = 1
        self._residues: list[int] = []

    def add(self, image: Sequence[int], prime: int) -> None:
        modulus, inverse = self.modulus, pow(self.modulus, -1, prime)
        self._residues = [
            known + modulus * ((int(value) - known) * inverse % prime)
            for known, value in zip(self._residues or [0] * len(image), image, strict=True)
        ]
        self.modulus *= prime

    def _balanced(self, value: int) -> int:
        half = self.modulus // 2
        return (value + half) % self.modulus - half

    def propose(self) -> tuple[list[int], int] | None:
        """
        Numerators and their common denominator, or ``None`` if more primes are needed.

        Once the denominator is known an entry needs only half the primes, so the small
        entries should come first.
        """
        bound, denominator = self.modulus >> _SPARE_BITS, 1
        numerators: list[tuple[int, int]] = []
        for residue in self._residues:
            numerator = self._balanced(residue * denominator)
            if abs(numerator) > bound:
                try:
                    fraction = rational_reconstruction(numerator, self.modulus)
                except (ArithmeticError, ValueError):
                    return None
                numerator, extra = int(fraction.numerator()), int(fraction.denominator())
                if abs(numerator) * extra > bound:
                    return None
                denominator *= extra
            numerators.append((numerator, denominator))
        return [above * (denominator // below) for above, below in numerators], denominator
