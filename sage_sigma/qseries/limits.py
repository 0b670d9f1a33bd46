"""Convergence and limits of terms, where each base lies in the unit disc."""

from __future__ import annotations

from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from ..karr.fields import end_coefficient, order_at_zero
from ..multisums.germs import ZERO_GERM, Germ
from ..multisums.regions import Assumption, Region
from ..multisums.special_functions import of_term
from ..rings.monomials import UNIT, Constant, Monomial
from ..rings.products import Term
from .powers import Powers, by_exponent, exact_logarithm
from .terms import ENDLESS, QProduct, quotient_of, regular

_GROWS = "the terms do not fall geometrically where the base has an absolute value below 1"


def _small(value: RationalFunction) -> Region:
    region = Region()
    if value.slots:
        region.assumptions[Assumption("small", value)] = None
    elif not -1 < (value.as_fraction() or 0) < 1:
        raise UnsupportedError(_GROWS)
    return region


def at_zero(ring: Powers, fraction: RationalFunction, slot: int) -> tuple[RationalFunction, Region]:
    """The value where all powers with this variable are zero, which is their limit."""
    region = Region()
    slots = [s for s, name in ring.names.items() if name.slot == slot and s in fraction.slots]
    zeros = dict.fromkeys(slots, 0)
    if any(factor.polynomial.subs(zeros).is_zero() for factor in fraction.denominator):
        raise UnsupportedError(_GROWS)
    for power in slots:
        region.include(_small(ring.names[power].base))
        is_zero = not fraction or order_at_zero(fraction, power) > 0
        fraction = fraction * 0 if is_zero else end_coefficient(fraction, power, leading=False)
    return fraction, region


def _ratio_at_infinity(
    ring: Powers, quotient: RationalFunction, slot: int
) -> tuple[RationalFunction, Region]:
    ratio, region = at_zero(ring, quotient, slot)
    for factor in quotient.denominator:  # one that tends to zero with a polynomial is not bounded
        if slot in factor.slots and not factor.slots.isdisjoint(ring.names):
            raise UnsupportedError("a denominator holds both an index and its power")
    if ratio and ratio.degree(slot) > 0:
        raise UnsupportedError(_GROWS)
    is_zero = not ratio or ratio.degree(slot) < 0
    return ratio * 0 if is_zero else end_coefficient(ratio, slot), region


def decay(ring: Powers, term: Term, slot: int) -> Region:
    """Where the term falls at least geometrically in its innermost variable."""
    ratio, region = _ratio_at_infinity(ring, quotient_of(ring, term, slot), slot)
    for base in ring.bases if ratio else ():
        above, below = (
            next(iter(by_exponent(ring, part, base))).homogeneous
            for part in (ratio.numerator, ratio.expanded_denominator())
        )
        form = above - below
        ratio /= ring.power(base, form)
        exponent = exact_logarithm(ratio, base) or exact_logarithm(-ratio, base)
        if ratio in (ONE, -ONE) or exponent is not None:
            if (form + (exponent or 0)).sign <= 0:
                raise UnsupportedError(_GROWS)
            region.require(form + (exponent or 0) - 1)
            return Region(region, _small(base))
        if min(form.slopes, default=0) < 0:
            raise UnsupportedError("convergence depends on an integer parameter")
        region.include(_small(base) if form.slopes else Region())
    if ring.indices(ratio.slots):
        raise UnsupportedError("convergence depends on an integer parameter")
    return Region(region, _small(ratio))


def limit(ring: Powers, term: Term, slot: int) -> Germ:
    """The limit in the innermost variable, of a term that is regular from some point on."""
    if not term.coefficient:
        return ZERO_GERM
    if _ratio_at_infinity(ring, quotient_of(ring, term, slot), slot)[0] != ONE:
        return ZERO_GERM.within(decay(ring, term, slot))
    moving, fixed = term.monomial.split(slot)
    value, region = _ratio_at_infinity(ring, term.coefficient, slot)
    result = Term(value, fixed)
    for atom, exponent in moving.powers.items():
        if not isinstance(atom, QProduct) or atom.length.slope(slot) < 0:
            break
        region.include(_small(atom.base))
        result *= Term(
            ONE, Monomial.of({Constant(ENDLESS, (atom.base, atom.polynomial)): exponent})
        )
        moving *= Monomial.of({atom: -exponent})
    if moving is not UNIT:
        raise UnsupportedError("the limit of a product is not known")
    return of_term(result).within(region, regular(ring, result))
