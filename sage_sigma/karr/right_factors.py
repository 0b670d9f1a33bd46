"""First-order right factors of an operator over a ΠΣ*-field."""

from __future__ import annotations

from typing import NamedTuple

from ..arithmetic.linear_algebra import primitive
from ..arithmetic.number_field import FieldTooSmall
from ..arithmetic.polynomials import INDEX_SLOTS
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from ..recurrences import operators
from ..recurrences.hypergeometric import Family, hypergeometric_family
from .candidates import Candidates
from .fields import Field
from .operators import TowerOperator, twisted
from .solver import solve


class NeedsAlgebraicNumbers(UnsupportedError):
    def __str__(self) -> str:
        return "a recurrence with sums or products may have a solution with algebraic numbers"


class TowerFactorization(NamedTuple):
    """
    ``operator = rest * (sigma - quotients[-1]) * ... * (sigma - quotients[0])``.

    ``rest`` has no hypergeometric solution. If ``is_complete``, it has none over the algebraic
    closure of the constants either.
    """

    quotients: list[RationalFunction]
    rest: TowerOperator
    is_complete: bool


def _is_rational(level: Field, operator: TowerOperator) -> bool:
    """Whether the coefficients are rational functions of a counter in an index slot."""
    indices = {slot for c in operator for slot in c.slots if slot < INDEX_SLOTS}
    return level.height == 1 and level.beta == ONE and indices == {level.slot}


def family(field: Field, operator: TowerOperator) -> Family | None:
    """The quotient of a product ``h``, and a basis of the ``u`` with ``operator(u*h) = 0``."""
    if len(operator) < 3:
        return (-operator[0] / operator[1], [ONE]) if operator[1:] else None
    operator = tuple(primitive(operator))
    level = field.holding(frozenset().union(*(c.slots for c in operator)))
    if _is_rational(level, operator):
        try:
            return hypergeometric_family(operators.Operator(operator, level.slot))
        except FieldTooSmall:
            raise NeedsAlgebraicNumbers from None
    candidates = Candidates()
    for quotient in candidates.of(level, operator):
        if solutions := solve(level, twisted(level, operator, quotient), []):
            return quotient, [solution.value for solution in solutions]
    if candidates.may_be_algebraic:
        raise NeedsAlgebraicNumbers
    return None


def left_cofactor(
    field: Field, operator: TowerOperator, quotient: RationalFunction
) -> TowerOperator:
    """The ``M`` with ``operator = M * (sigma - quotient)``, which must exist."""
    cofactor = operator[-1:]
    for i in range(len(operator) - 2, 0, -1):
        cofactor = (operator[i] + cofactor[0] * field.shift(quotient, i), *cofactor)
    return cofactor


def factor(field: Field, operator: TowerOperator) -> TowerFactorization:
    """Split off first-order right factors; neither end of the operator is zero."""
    quotients: list[RationalFunction] = []
    while True:
        try:
            found = family(field, operator)
        except NeedsAlgebraicNumbers:
            return TowerFactorization(quotients, operator, is_complete=False)
        if found is None:
            return TowerFactorization(quotients, operator, is_complete=True)
        base, multiples = found
        while multiples:
            quotients.append(base * field.shift(multiples[0]) / multiples[0])
            operator = left_cofactor(field, operator, quotients[-1])
            multiples = [base * field.shift(u) - quotients[-1] * u for u in multiples[1:]]
