"""Liouvillian solutions: those that are d'Alembertian on each residue class."""

from __future__ import annotations

from ..arithmetic.linear_algebra import RelationFinder
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..errors import UnsupportedError
from .dalembertian import factor
from .local_types import newton_edges
from .operators import Operator

_LARGEST_MODULUS = 6


def section(operator: Operator, modulus: int) -> Operator:
    """The operator of least order that annihilates ``y(modulus * x)`` for all solutions ``y``."""
    slot, (*lower, leading) = operator.slot, operator.coefficients
    top = [-c / leading for c in lower]
    finder, remainder = RelationFinder(), [ONE, *[ZERO] * (operator.order - 1)]
    while (relation := finder.add(dict(enumerate(remainder)))) is None:
        for _ in range(modulus):
            *shifted, last = [c.shift(slot) for c in remainder]
            remainder = [a + last * b for a, b in zip([ZERO, *shifted], top, strict=True)]
    image = RationalFunction.variable(slot) * modulus
    return Operator([c.substitute(slot, image) for c in relation], slot)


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
            if factor(section(rest, modulus)).quotients:
                return modulus
        except UnsupportedError:  # a solution is not ruled out
            return modulus
    return None
