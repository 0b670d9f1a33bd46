"""Words from indices, and numerical values of constants, for the tests of the constant terms."""

from fractions import Fraction
from functools import cache
from math import prod

import pytest
from brute_force import mp

from sage_sigma.arithmetic.number_field import active, in_large_enough_field
from sage_sigma.arithmetic.polynomials import ALGEBRAIC_SLOT, GENERIC_SLOTS
from sage_sigma.arithmetic.rational_functions import ONE, RationalFunction
from sage_sigma.harmonic.numerics import nested_sum_at_infinity
from sage_sigma.harmonic.values import constant_at_infinity
from sage_sigma.polylogs.numerics import goncharov, to_ball
from sage_sigma.rings.elements import Element
from sage_sigma.rings.s_sums import Index, s_sum

from sage.rings.complex_mpfr import ComplexField

BITS = 130
COMPLEX = ComplexField(BITS)
X, Y, Z = (RationalFunction.variable(slot) for slot in GENERIC_SLOTS[:3])
GENERIC_VALUES = dict(zip(GENERIC_SLOTS, [Fraction(2, 7), Fraction(-5, 11), Fraction(43, 13)]))


@pytest.fixture(autouse=True, scope="module")
def temporary_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SAGE_SIGMA_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


def to_mpmath(number):
    if isinstance(number, int | Fraction):
        return mp.mpf(number.numerator) / number.denominator
    parts = (COMPLEX(number).real().exact_rational(), COMPLEX(number).imag().exact_rational())
    real, imaginary = (mp.mpf(int(q.numerator())) / int(q.denominator()) for q in parts)
    return mp.mpc(real, imaginary) if imaginary else real


def to_sage(number):
    return COMPLEX(str(mp.re(number)), str(mp.im(number)))


def _polynomial_value(polynomial):
    point = {**GENERIC_VALUES, ALGEBRAIC_SLOT: active.field.generator}
    return sum(
        mp.mpf(int(c.p))
        / int(c.q)
        * prod(to_mpmath(point[s]) ** int(e) for s, e in enumerate(es) if e)
        for es, c in polynomial.terms()
    )


def fraction_value(fraction):
    return _polynomial_value(fraction.numerator) / _polynomial_value(
        fraction.expanded_denominator()
    )


@cache
def _sum_value(letters):
    return to_mpmath(nested_sum_at_infinity([(*shape, to_sage(x)) for *shape, x in letters], 100))


def sum_value(indices):
    return _sum_value(tuple((a, b, c, fraction_value(x)) for a, b, c, x in indices))


def _goncharov_value(letters):
    points = [*map(to_sage, letters), 1]
    return to_mpmath(goncharov(lambda bits: [to_ball(a, bits) for a in points], BITS))


def _constant_value(constant):
    arguments = constant.arguments
    if constant.name == "S":
        return sum_value(arguments)
    if constant.name == "gpl":
        return _goncharov_value([*map(fraction_value, arguments)])
    if constant.name == "power":
        base, monomial, exponent = arguments
        power = _monomial_value(monomial) * fraction_value(exponent)
        return mp.exp(power) if base is None else fraction_value(base) ** power
    if not arguments:
        return +getattr(mp, constant.name.removesuffix("_gamma"))
    numbers = [a if isinstance(a, int) else fraction_value(a) for a in arguments]
    return getattr(mp, constant.name)(*numbers)


def _monomial_value(monomial):
    return prod(_constant_value(atom) ** to_mpmath(e) for atom, e in monomial.powers.items())


def numeric(element):
    """The value of a constant element, by mpmath but for nested sums."""
    # Not fsum: Sage 9.5 runs its argument inside sig_on(), where PARI objects must not be freed.
    return sum(fraction_value(c) * _monomial_value(m) for (m, _), c in element.terms.items())


def constant_of(element):
    """The constant term of an element whose coefficients converge or oscillate."""
    total = Element.of(0)
    for term, words in element:
        if not term.monomial.slots and term.coefficient.degree(0) == 0:
            numerator = RationalFunction(term.coefficient.numerator)
            denominator = RationalFunction(term.coefficient.expanded_denominator())
            limit = numerator.coefficients(0)[-1] / denominator.coefficients(0)[-1]
            value = constant_at_infinity(words[0] if words else ())
            if value is None:
                return None
            total += value * term._replace(coefficient=limit)
    return total


def indices_of(*letters):
    """A letter is a signed weight, ``(weight, base)`` or ``(slope, offset, weight, base)``."""
    letters = [(abs(a), abs(a) // a) if isinstance(a, int) else a for a in letters]
    return tuple(Index(*(1, 0, *letter[:-1])[-3:], ONE * letter[-1]) for letter in letters)


def reduced_sum(*letters):
    return constant_of(s_sum(indices_of(*letters), 0))


def numeric_constant(make_element):
    """The numerical constant term, and the names in it, in whatever field that takes."""

    def work():
        constant = constant_of(make_element())
        return numeric(constant), names_in(constant)

    return in_large_enough_field(work)


def names_in(element):
    return {atom.name for term, _ in element for atom in term.monomial.powers}


def is_close(first, second):
    return abs(first - second) < mp.mpf(10) ** -22 * max(1, abs(second))


def assert_sum_is_right(*letters):
    value, names = numeric_constant(lambda: s_sum(indices_of(*letters), 0))
    assert is_close(value, sum_value(indices_of(*letters))), letters
    return names
