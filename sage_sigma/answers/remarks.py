"""What a region asks beyond bounds on the parameters, in the user's symbols."""

from __future__ import annotations

from sage.functions.other import abs_symbolic, real_part
from sage.symbolic.expression import Expression

from ..arithmetic.polynomials import constant_term, to_fraction
from ..multisums.regions import Assumption, Region
from ..translation.writer import Variables, Writer
from .conditions import Conditions


def _relation(assumption: Assumption, writer: Writer, variables: Variables) -> Expression:
    kind, value = assumption
    sign = 1 if value.numerator.leading_coefficient() > 0 else -1
    if kind == "small":
        return abs_symbolic(writer.fraction(value * sign, {}), hold=True) < 1
    symbolic = value - (0 if value.denominator else to_fraction(constant_term(value.numerator)))
    side = real_part(writer.expanded(symbolic * sign, variables), hold=True)
    bound = writer.expanded((symbolic - value) * sign, {})
    return side < bound if sign > 0 else side > bound


def remarks_of(region: Region, writer: Writer, variables: Variables) -> Conditions:
    """The region's assumptions, caveats and denominators, with ``variables`` for the slots."""
    trusted = [writer.expanded(x.value, {}) for x in region.assumptions if x.kind == "uniform"]
    return Conditions() & Conditions(
        nonzero=[writer.polynomial(factor.polynomial, variables) for factor in region.nonzero],
        assumptions=[
            _relation(x, writer, variables) for x in region.assumptions if x.kind != "uniform"
        ],
        caveats=[f"termwise expansion in {symbol} was tested, not proved" for symbol in trusted],
    )
