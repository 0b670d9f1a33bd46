"""The assumptions and caveats of a computation, in the user's symbols."""

from __future__ import annotations

from fractions import Fraction

from sage.functions.other import abs_symbolic, real_part
from sage.symbolic.expression import Expression

from ..arithmetic.polynomials import constant_term, to_fraction
from ..multisums.regions import Assumption, Region
from .writer import Variables, Writer


class Remarks:
    """Collects what regions ask beyond bounds on the parameters."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._strongest: dict[str, tuple[Fraction, Expression]] = {}
        self._caveats: dict[str, None] = {}
        self._nonzero: dict[str, Expression] = {}

    def add(self, region: Region, variables: Variables) -> None:
        for factor in region.nonzero:
            polynomial = self._writer.polynomial(factor.polynomial, variables)
            self._nonzero[str(polynomial)] = polynomial
        for assumption in region.assumptions:
            self._add(assumption, variables)

    def _add(self, assumption: Assumption, variables: Variables) -> None:
        kind, value = assumption
        if kind == "uniform":
            symbol = self._writer.expanded(value, {})
            self._caveats[f"termwise expansion in {symbol} was tested, not proved"] = None
        elif kind == "small":
            positive = value if value.numerator.leading_coefficient() > 0 else -value
            relation = abs_symbolic(self._writer.fraction(positive, {}), hold=True) < 1
            self._strongest[str(relation)] = Fraction(0), relation
        else:
            margin = (
                Fraction(0) if value.denominator else to_fraction(constant_term(value.numerator))
            )
            symbolic = value - margin
            key = str(self._writer.expanded(symbolic, variables))
            if key not in self._strongest or margin > self._strongest[key][0]:
                if symbolic.numerator.leading_coefficient() > 0:
                    side = real_part(self._writer.expanded(symbolic, variables), hold=True)
                    relation = side < self._writer.expanded(symbolic - value, {})
                else:
                    side = real_part(self._writer.expanded(-symbolic, variables), hold=True)
                    relation = side > self._writer.expanded(value - symbolic, {})
                self._strongest[key] = margin, relation

    @property
    def assumptions(self) -> list[Expression]:
        return [self._strongest[key][1] for key in sorted(self._strongest)]

    @property
    def caveats(self) -> list[str]:
        return sorted(self._caveats)

    @property
    def nonzero(self) -> list[Expression]:
        return [self._nonzero[key] for key in sorted(self._nonzero)]
