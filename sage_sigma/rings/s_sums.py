"""Harmonic, generalized and cyclotomic sums as elements, and letters as their indices."""

from __future__ import annotations

from typing import NamedTuple

from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import ONE, RationalFunction
from .elements import Element, sum_from_one
from .letters import Letter
from .monomials import Monomial
from .products import Term


class Index(NamedTuple):
    """The summand ``base^i / (slope*i + offset)^weight``."""

    slope: int
    offset: int
    weight: int
    base: RationalFunction


@field_cache
def s_sum(indices: tuple[Index, ...], slot: int) -> Element:
    """The nested sum with these indices, the outermost first, up to the variable in ``slot``."""
    if not indices:
        return Element.of(1)
    slope, offset, weight, base = indices[0]
    if not base:
        return Element.of(0)
    denominator = RationalFunction.variable(slot) * slope + offset
    summand = Term(denominator**-weight, Monomial.of({}, {slot: base}))
    return sum_from_one(s_sum(indices[1:], slot) * summand, slot)


@field_cache
def index_of(letter: Letter) -> Index | None:
    """The letter as an index of an S-sum, if it is one."""
    monomial, (pole, order, _) = letter.term.monomial, letter.basis
    if monomial.powers or pole is None or pole.form is None or pole.slots != {letter.slot}:
        return None
    base = monomial.bases.get(letter.slot, ONE)
    return Index(pole.form.slopes[-1], pole.form.constant, order, base)
