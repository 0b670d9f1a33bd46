"""
Polynomials in constants with Sage numbers as coefficients.

They are independent of the active number field, so roots of unity that cancel in the end never
make it grow.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from sage.rings.rational_field import QQ

from .words import collect


class Period:
    """A map from sorted tuples of atoms to non-zero coefficients."""

    __slots__ = ("terms",)

    def __init__(self, terms: dict[tuple[Any, ...], Any]) -> None:
        self.terms = terms

    @staticmethod
    def number(number: Any) -> Period:
        return Period({(): QQ.one()}) * number

    @staticmethod
    def atom(atom: Any) -> Period:
        return Period({(atom,): QQ.one()})

    @staticmethod
    def sum(summands: Iterable[Period]) -> Period:
        return Period(collect(term for summand in summands for term in summand.terms.items()))

    def __repr__(self) -> str:
        return " + ".join(f"({c})*{atoms}" for atoms, c in self.terms.items()) or "0"

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: Period) -> Period:
        return Period.sum((self, other))

    def __sub__(self, other: Period) -> Period:
        return self + other * -1

    def __mul__(self, other: Any) -> Period:
        if not isinstance(other, Period):
            return Period({atoms: c * other for atoms, c in self.terms.items()} if other else {})
        return Period(
            collect(
                (tuple(sorted(left + right)), a * b)
                for left, a in self.terms.items()
                for right, b in other.terms.items()
            )
        )

    def __pow__(self, exponent: int) -> Period:
        return self * self ** (exponent - 1) if exponent else Period.number(1)

    def linear_part(self) -> Period:
        return Period({atoms: c for atoms, c in self.terms.items() if len(atoms) == 1})

    def substitute(self, image: Callable[[tuple[Any, ...]], Period]) -> Period:
        """Replace each product of atoms."""
        return Period.sum(image(atoms) * c for atoms, c in self.terms.items())


class Elimination:
    """Solves vanishing values for atoms that occur linearly; earlier ``unknowns`` go first."""

    def __init__(self, unknowns: Iterable[Any]) -> None:
        self.open = list(unknowns)
        self.solved: dict[Any, Period] = {}

    def value(self, atom: Any) -> Period:
        return self.solved[atom] if atom in self.solved else Period.atom(atom)

    def _reduce(self, value: Period) -> Period:
        return value.substitute(
            lambda atoms: self.value(atoms[0]) if len(atoms) == 1 else Period({atoms: QQ.one()})
        )

    def add(self, relation: Period) -> bool:
        """Whether the relation settles one more unknown."""
        relation = self._reduce(relation)
        unknown = next((atom for atom in self.open if (atom,) in relation.terms), None)
        if unknown is None:
            return False
        self.open.remove(unknown)
        solution = Period.atom(unknown) - relation * ~relation.terms[unknown,]
        self.solved[unknown] = solution
        for atom, value in self.solved.items():
            if (unknown,) in value.terms:
                self.solved[atom] = (
                    value + (solution - Period.atom(unknown)) * value.terms[unknown,]
                )
        return True
