"""
Recurrence operators as Ore polynomials: those of Sage's ``OrePolynomialRing``, and of ore_algebra.

EXAMPLES::

    sage: from sage_sigma.translation.ore_operators import from_ore, to_ore
    sage: n = var('n')
    sage: L = to_ore([-(4*n + 2)/(n + 2), SR(1)], n); L
    (n + 2)*Sn - 4*n - 2
    sage: from_ore(L.parent().gen() * L)
    ([0, -4*n - 6, n + 3], n)
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from typing import Any

from sage.arith.functions import lcm
from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..notation.construction import as_integer, as_rational
from ..notation.functions import free_symbols


def is_ore_operator(value: Any) -> bool:
    ring = value.parent() if hasattr(value, "parent") else None
    return isinstance(ring, OrePolynomialRing) or hasattr(ring, "is_S")


def _shifted_variable(ring: Any) -> str:
    """The name of the one variable that the ring's generator raises by 1."""
    base = ring.base_ring()
    if not isinstance(ring, OrePolynomialRing):
        steps = {str(base.gen()): int(bool(ring.is_S()))}
    else:
        sigma: Any = None if ring.twisting_derivation() else ring.twisting_morphism()
        symbols = base.gens_dict_recursive().items() if sigma else ()
        steps = {name: step for name, x in symbols if (step := sigma(base(x)) - x)}
    if [*steps.values()] != [1] or base.characteristic():
        raise UnsupportedError(f"{ring} is not an algebra of shifts")
    return next(iter(steps))


def from_ore(element: Any) -> tuple[list[Expression], Expression]:
    """The coefficients and the variable of an operator."""
    variable = SR.symbol(_shifted_variable(element.parent()))
    return [SR(c) for c in element.list()], variable


def _as_fraction(expr: Expression, field: Any) -> Any:
    head, operands = expr.operator(), expr.operands()
    if expr.is_symbol():
        return field.gens_dict()[str(expr)]
    if head in (add_vararg, mul_vararg):
        return head(*(_as_fraction(operand, field) for operand in operands))
    if head is operator.pow and (exponent := as_integer(operands[1])) is not None:
        return _as_fraction(operands[0], field) ** exponent
    if (number := as_rational(expr)) is None:
        raise UnsupportedError("the coefficients are no rational functions over QQ")
    return field(number)


def to_ore(coefficients: Sequence[Expression], variable: Expression, ring: Any = None) -> Any:
    """
    The operator without denominators, in ``ring``.

    That is by default Sage's, over the polynomials in the variable with the other symbols in the
    field of constants. It may also be ore_algebra's function ``OreAlgebra``, which then builds it.
    """
    name = str(variable)
    others = sorted({str(s) for c in coefficients for s in free_symbols(c)} - {name})
    flat = PolynomialRing(QQ, [*others, name], len(others) + 1)
    fractions = [_as_fraction(c, flat.fraction_field()) for c in coefficients]
    scale = lcm([fraction.denominator() for fraction in fractions])
    base = PolynomialRing(PolynomialRing(QQ, others).fraction_field() if others else QQ, name)
    if ring is None:
        ring = OrePolynomialRing(base, base.hom([base.gen() + 1]), f"S{name}")
    elif not hasattr(ring, "base_ring"):
        ring = ring(base, f"S{name}")
    base = ring.base_ring()
    symbols = base.gens_dict_recursive()
    if _shifted_variable(ring) != name or not symbols.keys() >= {*others}:
        raise UnsupportedError(f"{ring} is not an algebra of shifts in {name} with these symbols")
    images = [base(symbols[symbol]) for symbol in (*others, name)]
    return ring([base(flat(fraction * scale)(*images)) for fraction in fractions])
