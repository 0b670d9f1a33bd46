"""Liouvillian solutions: those that are d'Alembertian on each residue class."""

from __future__ import annotations

from ..arithmetic.rational_functions import RationalFunction
from ..errors import UnsupportedError
from ..rings.elements import Element
from .dalembertian import factor
from .local_types import newton_edges
from .operators import Operator
from .sections import Sections

_LARGEST_MODULUS = 6


def _has_cycle_of_bases(operator: Operator, modulus: int) -> bool:
    """
    Whether some ``z^modulus - c`` divides the polynomial of an edge of the Newton polygon.

    That is the polynomial of ``E^modulus - r(x)``, and so a cheap condition for such a factor.
    """
    slot = operator.slot
    for edge in newton_edges(operator.normalized).values():
        coefficients = edge.coefficients(slot)
        parts = (coefficients[residue::modulus] for residue in range(modulus))
        polynomials = filter(None, (RationalFunction.from_coefficients(p, slot) for p in parts))
        factors = [{f for f in p.factored()[1] if slot in f.slots} for p in polynomials]
        if set.intersection(*factors):
            return True
    return False


def interlacing_modulus(operator: Operator) -> int | None:
    """
    The least modulus for which the operator has more solutions than the d'Alembertian ones.

    An irreducible factor with Liouvillian solutions interlaces as many hypergeometric terms as
    its order (Hendriks and Singer, 1999), so the order bounds the modulus.
    """
    rest = factor(operator).rest
    for modulus in range(2, min(rest.order, _LARGEST_MODULUS) + 1):
        if not _has_cycle_of_bases(rest, modulus):
            continue
        try:
            if factor(Sections(rest, [Element.of(0)] * modulus).recurrence(0)[0]).quotients:
                return modulus
        except UnsupportedError:  # a solution is not ruled out
            return modulus
    return None
