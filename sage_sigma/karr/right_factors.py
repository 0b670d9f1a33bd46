"""First-order right factors of an operator over a ΠΣ*-field."""

from __future__ import annotations

from ..arithmetic.linear_algebra import primitive
from ..arithmetic.number_field import FieldTooSmall
from ..arithmetic.polynomials import INDEX_SLOTS
from ..arithmetic.rational_functions import ONE
from ..errors import UnsupportedError
from ..recurrences.hypergeometric import hypergeometric_family
from ..recurrences.operators import Family, Operator
from .candidates import Candidates
from .fields import Field
from .operators import TowerOperator, twisted
from .solver import solve


class NeedsAlgebraicNumbers(UnsupportedError):
    def __str__(self) -> str:
        return "a recurrence with sums or products may have a solution with algebraic numbers"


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
            return hypergeometric_family(Operator(operator, level.slot))
        except FieldTooSmall:
            raise NeedsAlgebraicNumbers from None
    candidates = Candidates()
    for quotient in candidates.of(level, operator):
        if solutions := solve(level, twisted(level, operator, quotient), []):
            return quotient, [solution.value for solution in solutions]
    if candidates.may_be_algebraic:
        raise NeedsAlgebraicNumbers
    return None
