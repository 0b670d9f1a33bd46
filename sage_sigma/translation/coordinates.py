"""
From the slots of a chart back to the user's parameters.

Where ``n >= m``, a slot may stand for ``n - m``; what is simple in the slots is then not so
in the parameters.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sage.symbolic.expression import Expression

from ..arithmetic.polynomials import Polynomial
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..notation.construction import as_integer

_MOST_TERMS, _HIGHEST_DEGREE = 200, 20
_LARGEST_OFFSET = 20


def _linear_parts(value: Expression) -> tuple[list[tuple[Expression, int]], int]:
    """Exponents with multiplicities, and a small integer, that add up to the value."""
    symbols = () if value.is_symbol() else value.variables()
    slopes = [(symbol, as_integer(value.coefficient(symbol, 1)) or 0) for symbol in symbols]
    if len(slopes) > 1:
        offset = as_integer(value - sum(slope * symbol for symbol, slope in slopes))
        if offset is not None and abs(offset) <= _LARGEST_OFFSET:
            return slopes, offset
    return [(value, 1)], 0


def powers_of_parameters(
    bases: Mapping[int, RationalFunction], variables: Mapping[int, Expression]
) -> tuple[RationalFunction, list[tuple[RationalFunction, Expression]]]:
    """Powers with the slots as exponents, as a constant and one power for each parameter."""
    constant = ONE
    powers: dict[Expression, RationalFunction] = {}
    for slot, base in bases.items():
        parts, offset = _linear_parts(variables[slot])
        constant *= base**offset
        for exponent, slope in parts:
            powers[exponent] = powers.get(exponent, ONE) * base**slope
    return constant, [(base, exponent) for exponent, base in powers.items() if base != ONE]


def multiplied_out(
    written: Expression, polynomial: Polynomial, indices: Sequence[Expression]
) -> Expression:
    """A polynomial in the ``indices`` as one in the parameters, unless that is much longer."""
    if all(index.is_symbol() for index in indices):
        return written
    if len(polynomial) > _MOST_TERMS or not 1 < polynomial.total_degree() <= _HIGHEST_DEGREE:
        return written
    return min(written.expand(), written, key=lambda form: len(str(form)))


def simpler_side(top: Expression, bottom: Expression) -> Expression:
    """Of ``bottom`` and ``top - bottom``, the one with fewer parameters."""
    return min(bottom, top - bottom, key=lambda side: len(side.variables()))
