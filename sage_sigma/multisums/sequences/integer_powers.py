"""Powers such as ``k^n``, whose base and exponent are both integer forms."""

from __future__ import annotations

from dataclasses import dataclass
from math import gcd

from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...errors import UnsupportedError
from ...limits import limits
from ...rings.elements import Element
from ...rings.monomials import Member, Monomial
from ...rings.products import Term, power
from ...rings.sequences import Combination, Indices
from ..germs import ZERO_GERM, Germ
from ..special_functions import FUNCTIONS, integer_form
from .members import member_germ
from .transforms import Transformable
from .triangles import PARTITIONS


@dataclass(frozen=True)
class IntegerPower(Transformable):
    """The indices are the exponent and the base; ``0^0`` is 1."""

    def value(self, point: tuple[int, ...]) -> Term:
        return self.term(tuple(Form((), x) for x in point))

    def term(self, indices: Indices) -> Term:
        exponent, base = indices
        if not exponent.slopes:
            limits.check("degree", abs(exponent.constant), "the degree of a power")
            return Term(RationalFunction.of_form(base) ** exponent.constant)
        unit = gcd(*base.slopes, base.constant) * base.sign or 1
        base = (base * base.sign).floor_divide(abs(unit))
        rest = {} if base == Form((), 1) else {Member(self, (exponent, base)): 1}
        return power(ONE * unit, exponent) * Term(ONE, Monomial.of(rest))

    def rewritten(self, indices: Indices) -> Combination | None:
        exponent, base = indices
        if not exponent.constant or exponent.innermost >= base.innermost:
            return None
        return [(RationalFunction.of_form(base) ** exponent.constant, (exponent.homogeneous, base))]

    def domain(self, indices: Indices) -> list[Form]:
        exponent, base = indices
        if not exponent.slopes:
            return []
        return [exponent.homogeneous, exponent] if exponent.sign > 0 else [base * base.sign - 1]

    def border(self, indices: Indices) -> Germ | None:
        exponent, base = indices
        return ZERO_GERM.requiring(exponent - 1) if not base.sign and exponent.sign > 0 else None

    def definite_sum(self, term: Term, slot: int, top: Form) -> Germ | None:
        """A pole at zero goes into the exponent first."""
        k, [member, *_] = Form.variable(slot), term.monomial.members
        order = sum(e for factor, e in term.coefficient.denominator.items() if factor.form == k)
        if order and member.sequence == self and member.indices[1] == k:
            lower = Member(self, (member.indices[0] - order, k))
            scale = RationalFunction.variable(slot) ** order
            term *= Term(scale, Monomial.of({member: -1, lower: 1}))
        elif order:
            return None
        return super().definite_sum(term, slot, top)

    def transform(self, fixed: Indices, ratio: RationalFunction, top: Form) -> Germ | None:
        """Differences of a power at zero are Stirling numbers."""
        [exponent] = fixed
        if ratio != -ONE or exponent.sign < 0:
            return None
        value = PARTITIONS.germ(*map(RationalFunction.of_form, (exponent, top)))
        return value.times(Element.of(power(ratio, top))).requiring(exponent)


INTEGER_POWER = IntegerPower("a power")


def _integer_power(base: RationalFunction, exponent: RationalFunction) -> Germ:
    try:
        indices = integer_form(exponent), integer_form(base)
    except UnsupportedError:
        raise UnsupportedError("an integer variable is raised to no fixed power") from None
    return member_germ(INTEGER_POWER, indices)


FUNCTIONS[INTEGER_POWER.name] = _integer_power


def power_sum_exponent(term: Term, slot: int) -> Form | None:
    """The ``e`` for which a term is ``k^e``, if that holds an integer variable."""
    k = RationalFunction.variable(slot)
    for member in term.monomial.members:
        degree = max(term.coefficient.degree(slot), 0)
        exponent = member.indices[0]
        is_plain = term == Term(k**degree) * INTEGER_POWER.term((exponent, Form.variable(slot)))
        if is_plain and exponent.sign > 0 and not exponent.slope(slot):
            return exponent + degree
    return None
