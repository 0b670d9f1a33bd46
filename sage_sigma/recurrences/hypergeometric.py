"""First-order right factors, which are the quotients of hypergeometric solutions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar

from ..arithmetic.factors import Factor
from ..arithmetic.number_field import ConstantField, FieldTooSmall, active, using_field
from ..arithmetic.polynomials import ALGEBRAIC_SLOT, coefficients_in, substitute
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from .local_types import (
    Growths,
    candidate_quotients,
    newton_polygon,
    possible_signs,
    valuation_growths,
)
from .operators import Operator
from .p_curvature import excludes_first_order_factors
from .rational import rational_solutions

Family = tuple[RationalFunction, list[RationalFunction]]


def _first_family(operator: Operator, quotients: Iterable[RationalFunction]) -> Family | None:
    for quotient in quotients:
        if solutions := rational_solutions(operator.twisted(quotient)):
            return quotient, [solution.value for solution in solutions]
    return None


def _unsplit_factors(operator: Operator, growths: Growths) -> list[Factor]:
    """The non-linear polynomials whose roots a solution could tell apart, the smallest first."""
    slot = operator.slot
    factors = [f for edge in newton_polygon(operator).values() for f in edge.factored()[1]]
    factors += [factor for factor, growth in growths.items() if len(growth) > 1]
    return sorted((f for f in factors if f.degrees[slot] > 1), key=lambda f: f.degrees[slot])


def _splitting_numbers(factors: Sequence[Factor], slot: int) -> Iterator[Any]:
    """Algebraic numbers, each of which splits one of the factors."""
    field = active.field
    for factor in factors:
        if factor.slots <= {slot, ALGEBRAIC_SLOT}:
            numbers = [field.to_qqbar(c) for c in coefficients_in(factor.polynomial, slot)]
            yield PolynomialRing(QQbar, "x")(numbers).roots(multiplicities=False)[-1]


def _embedded(operator: Operator, field: ConstantField) -> Operator:
    generator = field.from_qqbar(active.field.generator)
    images = (substitute(c.numerator, ALGEBRAIC_SLOT, generator) for c in operator.coefficients)
    return Operator([RationalFunction(field.reduce(image)) for image in images], operator.slot)


def _ask_for_larger_field(operator: Operator, unsplit: Sequence[Factor]) -> None:
    """Raise ``FieldTooSmall`` if there is a solution over an extension, and there is none here."""
    number = next(_splitting_numbers(unsplit, operator.slot), None)
    if number is None:
        raise UnsupportedError(
            "a recurrence may have a solution that holds an algebraic function of its symbols"
        )
    field = active.field.extended(number)
    embedded = _embedded(operator, field)
    with using_field(field):
        try:
            found = hypergeometric_family(embedded)
        except FieldTooSmall as signal:
            raise FieldTooSmall(number, *signal.numbers) from None
    if found:
        raise FieldTooSmall(number)


def hypergeometric_family(operator: Operator) -> Family | None:
    """
    The quotient of a term ``h``, and a basis of the rational ``u`` with ``operator(u*h) = 0``.

    The basis is not empty. ``None`` proves that there is no hypergeometric solution over the
    algebraic closure; ``FieldTooSmall`` is raised only if there is one over a larger field.
    """
    operator = operator.normalized
    if operator.order < 2:
        first, last = operator.coefficients[0], operator.coefficients[-1]
        return (-first / last, [ONE]) if operator.order else None
    if not newton_polygon(operator):
        return None
    signs = possible_signs(operator)
    if family := _first_family(operator, signs):
        return family
    growths = valuation_growths(operator)
    candidates = (q for q in candidate_quotients(operator, growths) if q not in signs)
    if family := _first_family(operator, candidates):
        return family
    unsplit = _unsplit_factors(operator, growths)
    if unsplit and not excludes_first_order_factors(operator):
        _ask_for_larger_field(operator, unsplit)
    return None
