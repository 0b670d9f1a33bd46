"""The q-Pochhammer symbol and the q-binomial as germs."""

from __future__ import annotations

from ..arithmetic.linear_forms import Form
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import PoleError, UnsupportedError
from ..limits import limits
from ..multisums.germs import ZERO_GERM, Germ
from ..multisums.powers import OutsideTheRing
from ..multisums.special_functions import integer_form, invert_term, multiply, of_term
from ..rings.elements import Element
from ..rings.monomials import UNIT
from ..rings.products import Term, multiply_all, power
from .powers import Powers, by_exponent, exact_logarithm
from .terms import X, as_fraction, invertible, product, regular


def _fixed_length(length: RationalFunction) -> int:
    count = integer_form(length)
    if count.slopes:
        raise OutsideTheRing("the length of a q-product depends on an integer variable")
    limits.check("degree", abs(count.constant), "the number of factors of a q-product")
    return count.constant


def _factors(start: RationalFunction, base: RationalFunction, count: int) -> list[RationalFunction]:
    if not base and count < 0:
        raise PoleError("zero is raised to a negative power")
    return [ONE - start * base**i for i in range(min(count, 0), max(count, 0))]


def fixed_pochhammer(
    start: RationalFunction, base: RationalFunction, length: RationalFunction
) -> Germ:
    """In the ring of words, which has the symbol only at a fixed length."""
    count = _fixed_length(length)
    value = of_term(Term(multiply_all(_factors(start, base, count))))
    return invert_term(value) if count < 0 else value


def fixed_reciprocal(
    start: RationalFunction, base: RationalFunction, length: RationalFunction
) -> Germ:
    """The reciprocal of the symbol, which is zero at its poles."""
    count = _fixed_length(length)
    value = of_term(Term(multiply_all(_factors(start, base, count))))
    return value if count < 0 else invert_term(value)


def fixed_binomial(
    start: RationalFunction, base: RationalFunction, length: RationalFunction
) -> Germ:
    """``(start; base)`` over ``(base; base)`` at a fixed length, and zero at a negative one."""
    if (count := _fixed_length(length)) < 0:
        return ZERO_GERM
    if not all(below := _factors(base, base, count)):
        raise UnsupportedError("the base of a q-binomial is a root of unity")
    value = ONE
    for above, factor in zip(_factors(start, base, count), below):
        value = value * above / factor
    return of_term(Term(value))


def inverse(ring: Powers, germ: Germ) -> Germ:
    if not germ.element:
        raise PoleError("division by zero")
    common = Term(ONE, next(iter(germ.element.terms))[0])
    term = Term(as_fraction(ring, germ.element * common**-1)) * common
    return Germ(Element.of(term**-1), germ.region).within(invertible(ring, term))


def single_base(ring: Powers, base: RationalFunction) -> tuple[int, RationalFunction, int]:
    """The sign, the base of the call and the exponent that make up the base of a q-product."""
    is_constant = base and not ring.indices(base.slots)
    sign, powers = ring.exponents(base, takes_number=True) if is_constant else (1, {})
    if len(powers) != 1:
        raise OutsideTheRing("the base of a q-product is no power of one symbol or number")
    return sign, *powers.popitem()


def split_start(
    ring: Powers, start: RationalFunction, base: RationalFunction
) -> tuple[RationalFunction, Form]:
    """A constant and a form, such that the start is the constant times the base to that power."""
    exponents = (
        by_exponent(ring, p, base) for p in (start.numerator, start.expanded_denominator())
    )
    above, below = (next(iter(groups)).homogeneous for groups in exponents)
    constant = start / ring.power(base, above - below)
    if ring.indices(constant.slots):
        raise OutsideTheRing("the argument of a q-product is no constant times a power of its base")
    return constant, above - below


def _ratio(
    ring: Powers, base: RationalFunction, factor: RationalFunction, above: Form, below: Form
) -> Germ:
    top, bottom = (product(ring, base, factor, length) for length in (above, below))
    return of_term(top / bottom).within(regular(ring, top), regular(ring, bottom**-1))


def _through_zero(ring: Powers, base: RationalFunction, step: int, first: Form, last: Form) -> Germ:
    """The product of ``1 - base^(step*i)`` from ``first`` to ``last``, or its continuation."""
    if first.sign > 0 and last.sign >= 0:
        factor = ONE - ring.power(base, X * step)
        return _ratio(ring, base, factor, last, first - 1).requiring(last, first - 1)
    if first.sign > 0:
        raise PoleError("a q-Pochhammer symbol has a pole, or a zero in a denominator")
    if last.sign < 0:
        return _through_zero(ring, base, -step, -last, -first)
    return ZERO_GERM.requiring(-first, last)


def pochhammer(ring: Powers, start: Element, base: RationalFunction, length: Form) -> Germ:
    """``(start; base)`` at a length of either sign."""
    if not start:
        return of_term(Term(ONE))
    sign, root, step = single_base(ring, base)
    if sign < 0:
        even = pochhammer(ring, start, base**2, (length + 1).floor_divide(2))
        return multiply(even, pochhammer(ring, start * base, base**2, length.floor_divide(2)))
    fraction = as_fraction(ring, start)
    if not length.slopes:
        count = _fixed_length(RationalFunction.of_form(length))
        value = of_term(Term(multiply_all(_factors(fraction, base, count)), UNIT))
        return inverse(ring, value) if count < 0 else value
    constant, offset = split_start(ring, fraction, root)
    first = offset.floor_divide(abs(step)) * (1 if step > 0 else -1)
    exponent = exact_logarithm(constant, root)
    if exponent is not None and exponent % step == 0:
        first += exponent // step
        return _through_zero(ring, root, step, first, first + length - 1)
    factor = ONE - constant * ring.power(root, X * step)
    return _ratio(ring, root, factor, first + length - 1, first - 1)


def reciprocal(ring: Powers, start: Element, base: RationalFunction, length: Form) -> Germ:
    """The reciprocal of ``(start; base)``, which is zero at its poles."""
    sign, root, step = single_base(ring, base)
    scale = Term(ring.power(root, length * step)) * power(ONE * sign, length)
    return pochhammer(ring, start * scale, base, -length)


def binomial(ring: Powers, start: Element, base: RationalFunction, length: Form) -> Germ:
    """``(start; base)`` over ``(base; base)``, and zero at a negative length."""
    if length.sign < 0:
        return ZERO_GERM.requiring(-length - 1)
    below = reciprocal(ring, Element.of(base), base, length)
    return multiply(pochhammer(ring, start, base, length), below).requiring(length)


Q_GERMS = {"qpochhammer": pochhammer, "qbinomial": binomial}
