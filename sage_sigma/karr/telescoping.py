"""Parameterized telescoping in a tower, and the tests for its extensions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..arithmetic.rational_functions import ONE, RationalFunction
from .fields import combination
from .operators import DIFFERENCE, combined
from .pairs import ZERO_PAIR, Pair
from .quotients import power_as_quotient
from .solver import separated, solve
from .tower import Tower


class Telescoper(NamedTuple):
    """``sum(weights[i] * summands[i]) = sigma(certificate) - certificate``."""

    weights: Sequence[RationalFunction]
    certificate: Pair


def weighted(weights: Sequence[RationalFunction], elements: Sequence[Pair]) -> Pair:
    return Pair.sum(Pair.of(c) * element for c, element in zip(weights, elements) if c)


def _by_parts(tower: Tower, summands: Sequence[Pair]) -> list[Telescoper]:
    """No generator has a sign, so the parts with and without ``(-1)^k`` telescope apart."""
    plain, alternating = zip(*(summand.parts() for summand in summands))
    first = separated(solve(tower.plain, DIFFERENCE, plain))[1]
    sides = [combination(solution.weights, alternating) for solution in first]
    if not any(sides):
        return [Telescoper(weights, Pair.of(value)) for value, weights in first]
    second = separated(solve(tower.plain, (-ONE, -ONE), sides))[1]
    both = ((combined(c, first), g) for g, c in second)
    return [Telescoper(weights, Pair.of(value, g)) for (value, weights), g in both]


def _by_double_steps(tower: Tower, summands: Sequence[Pair]) -> list[Telescoper]:
    """At even ``k`` solve ``sigma^2(g) - g = sigma(f) + f``; at odd ``k``, ``g = sigma(g) - f``."""
    sides = [(tower.shift(summand) + summand).even for summand in summands]
    return [
        Telescoper(c, Pair(even, (tower.shift(Pair.of(even)) - weighted(c, summands)).odd))
        for even, c in separated(solve(tower.doubled[0], DIFFERENCE, sides))[1]
    ]


def telescopers(tower: Tower, summands: Sequence[Pair]) -> list[Telescoper]:
    """A basis of the weights for which the summands telescope, each with a certificate."""
    if not summands:
        return []
    return (_by_parts if tower.is_plain else _by_double_steps)(tower, summands)


def antidifference(tower: Tower, summand: Pair) -> Pair | None:
    """A ``g`` with ``sigma(g) - g = summand``. If there is none, the sum adds no constants."""
    if not summand:
        return ZERO_PAIR
    for (weight,), certificate in telescopers(tower, [summand]):
        return certificate / Pair.of(weight)
    return None


def power_in_tower(tower: Tower, quotient: Pair) -> tuple[int, Pair] | None:
    """
    The least ``n > 0`` and a unit ``g`` with ``sigma(g) = quotient^n * g``.

    If there are none, a product with this quotient adds no constants.
    """
    found = power_as_quotient(tower.doubled[0], (tower.shift(quotient) * quotient).even)
    if found is None:
        return None
    order, even = found
    return order, Pair(even, (tower.shift(Pair.of(even)) / quotient**order).odd)
