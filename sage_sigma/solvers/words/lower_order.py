"""
A shorter recurrence for a sequence that has a proved one.

Creative telescoping in a multi-sum often gives a left multiple ``Q*M`` of the least operator ``M``.
``M`` is guessed from values. If it divides the known operator, then ``M(A)`` solves ``Q``, and so
it is zero once it vanishes at enough places beyond the singularities of ``Q``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from ...arithmetic.linear_algebra import relations
from ...arithmetic.polynomials import ALGEBRAIC_SLOT
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...arithmetic.residues import root
from ...errors import SigmaError
from ...recurrences.guessing import guess
from ...recurrences.operators import Operator

_GUESSED_FROM = 120  # values
_MOST_UNKNOWNS, _FARTHEST = 12, 20  # with generic symbols; and singularities


def _at(fraction: RationalFunction, place: int) -> RationalFunction:
    return fraction.substitute(0, ONE * place)


def _applied(
    coefficients: Sequence[RationalFunction], values: Sequence[RationalFunction], place: int
) -> RationalFunction:
    return RationalFunction.sum(
        _at(c, place) * values[place + i] for i, c in enumerate(coefficients)
    )


def _extended(
    known: Operator, values: Sequence[RationalFunction], count: int
) -> list[RationalFunction]:
    *others, last = known.coefficients
    result = list(values)
    for place in range(len(result) - known.order, count - known.order):
        result.append(-_applied(others, result, place) / _at(last, place))
    return result


def _past_zeros(polynomials: Iterable[RationalFunction]) -> int:
    """The least place from 0 on, from which none of them vanishes."""
    factors = (f for p in polynomials for f in p.factored()[1] if f.degrees[0] == 1)
    return max([0, *(x + 1 for f in factors if (x := root(f, 0).as_integer()) is not None)])


def _left_quotient(known: Operator, factor: Operator) -> list[RationalFunction] | None:
    rest, quotient = list(known.coefficients), []
    for step in reversed(range(known.order - factor.order + 1)):
        moved = [c.shift(0, step) for c in factor.coefficients]
        quotient.append(rest[step + factor.order] / moved[-1])
        for i, c in enumerate(moved):
            rest[step + i] -= quotient[-1] * c
    return None if any(rest) else quotient[::-1]


def _guessed(known: Operator, values: list[RationalFunction]) -> Operator | None:
    """With symbols, a guess at numbers gives the order and the degree."""
    slots = sorted({s for x in (*known.coefficients, *values) for s in x.slots} - {0})
    if ALGEBRAIC_SLOT in slots:
        return None

    def numeric(fraction: RationalFunction) -> RationalFunction:
        for slot in slots:
            fraction = fraction.substitute(slot, ONE * Fraction(slot * slot + 2, 101))
        return fraction

    special = Operator([*map(numeric, known.coefficients)], 0)
    numbers = _extended(special, [*map(numeric, values)], _GUESSED_FROM)
    found = guess([x.as_fraction() or Fraction(0) for x in numbers], 0)
    if not 0 < found.order < known.order:
        return None
    if not slots:
        return found
    size = max(c.degree(0) for c in found.coefficients if c) + 1
    if (count := size * (found.order + 1)) > _MOST_UNKNOWNS:
        return None
    values = _extended(known, values, count + known.order + 2)
    columns = [(i, d) for i in range(found.order + 1) for d in range(size)]
    for row in relations({n: values[n + i] * n**d for n in range(count + 2)} for i, d in columns):
        parts = [row[i : i + size] for i in range(0, count, size)]
        return Operator([RationalFunction.from_coefficients(part, 0) for part in parts], 0)
    return None


def lower_order(
    known: Operator, first: int, value: Callable[[int], RationalFunction]
) -> Operator | None:
    """
    An operator of lower order that annihilates the sequence from 0 on, if one is found.

    The operator ``known`` in slot 0 has polynomial coefficients, and does so from ``first`` on.
    """
    regular = max(first, _past_zeros(known.coefficients[-1:]))
    if regular > _FARTHEST:
        return None
    try:
        values = [*map(value, range(regular + known.order))]
        factor = _guessed(known, values)
    except (SigmaError, ZeroDivisionError):
        return None
    if factor is None or (quotient := _left_quotient(known, factor)) is None:
        return None
    poles = (RationalFunction(c.expanded_denominator()) for c in quotient)
    proved = max(first, _past_zeros([RationalFunction(quotient[-1].numerator), *poles]))
    if proved > 2 * _FARTHEST:
        return None
    values = _extended(known, values, proved + known.order + 1)
    places = range(proved + len(quotient) - 1)
    return None if any(_applied(factor.coefficients, values, n) for n in places) else factor
