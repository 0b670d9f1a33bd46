"""Constant terms of generalized and cyclotomic sums, against direct numerical summation."""

import random
from fractions import Fraction

import pytest
from constant_values import (
    X,
    Y,
    assert_sum_is_right,
    constant_of,
    fraction_value,
    indices_of,
    is_close,
    mp,
    names_in,
    numeric,
    numeric_constant,
    reduced_sum,
    temporary_cache,  # noqa: F401
    to_mpmath,
)

from sage_sigma.arithmetic.linear_forms import Form
from sage_sigma.arithmetic.number_field import in_large_enough_field
from sage_sigma.arithmetic.rational_functions import ONE, RationalFunction
from sage_sigma.harmonic.values import log, polylog
from sage_sigma.rings.constants import algebraic, named, zeta
from sage_sigma.rings.elements import Element, sum_from_one
from sage_sigma.rings.products import Term, power
from sage_sigma.rings.s_sums import s_sum

from sage.rings.qqbar import QQbar

HALF, THIRD = Fraction(1, 2), Fraction(1, 3)
PI, LOG_2, UNIT = named("pi"), named("log", ONE * 2), Element.of(1)
INDEX = RationalFunction.variable(0)


def test_sums_at_one_half_are_alternating_sums():
    assert reduced_sum((1, HALF), 1) * 2 == zeta(2)
    expected = named("polylog", 4, ONE / 2) * 24 + LOG_2**4 - zeta(4) * 3
    assert reduced_sum((3, HALF), (1, 2)) * 8 == expected


def test_random_sums_with_rational_and_generic_bases():
    generator = random.Random(4)
    for products in ([1, HALF], [HALF, -1, 1], [THIRD, -HALF, Fraction(3, 4)], [X, -X, Y, 1]):
        for _ in range(5):
            leading = [ONE * p for p in generator.choices(products, k=generator.randint(2, 3))]
            bases = [own / outer for outer, own in zip([ONE, *leading], leading)]
            weights = [generator.randint(1, 2) for _ in bases]
            weights[0] = 2 if bases[0] == ONE else weights[0]
            assert_sum_is_right(*zip(weights, bases))


def test_generic_bases_give_polylogarithms():
    logarithm = named("log", ONE - X)
    assert reduced_sum((1, X)) == -logarithm
    assert reduced_sum((1, X), 1) == named("polylog", 2, X) + logarithm**2 * HALF
    assert reduced_sum((1, X), 1, 1, 1) == -named("polylog", 4, X / (X - 1))
    assert (
        assert_sum_is_right((2, X), 1) == assert_sum_is_right((1, X), (1, Y)) == {"log", "polylog"}
    )
    assert reduced_sum((2, X), (1, Y)) == named("polylog", 3, X * Y) + named(
        "gpl", ONE * 0, X.inverse(), (X * Y).inverse()
    )


def test_equal_polylogarithms_cancel():
    assert reduced_sum((3, X * X)) == (reduced_sum((3, X)) + reduced_sum((3, -X))) * 4
    ramanujan = reduced_sum((2, THIRD)) * 6 - reduced_sum((2, THIRD**2))
    assert ramanujan == zeta(2) * 2 - named("log", ONE * 3) ** 2


@pytest.mark.parametrize("weight", [1, 2, 3, 4])
def test_polylogarithms_at_rational_numbers(weight):
    for x in (Fraction(-7, 2), Fraction(-1), Fraction(4, 9), Fraction(5, 6), HALF):
        assert is_close(numeric(polylog(weight, ONE * x)), mp.polylog(weight, to_mpmath(x)))


def test_values_on_the_branch_cuts():
    assert polylog(2, ONE * 4) == named("polylog", 2, ONE * 4)
    assert is_close(in_large_enough_field(lambda: numeric(log(ONE * -6))), mp.log(-6))


def test_logarithms_of_quadratic_numbers():
    generator = random.Random(6)
    for radicand in (-1, -3, -5, 2, 5, 10):
        x, y, z = (generator.randint(1, 30) for _ in range(3))
        number = (x + y * QQbar(radicand).sqrt()) / z

        def check(number=number):
            point = algebraic(number)
            assert log(point * point / 3) == log(point) * 2 - log(ONE * 3)
            assert is_close(numeric(log(point)), mp.log(to_mpmath(number)))

        in_large_enough_field(check)


def test_cyclotomic_constants_need_no_number_field():
    assert reduced_sum((2, 1, 1, 1)) == LOG_2 - UNIT
    assert reduced_sum((2, 1, 1, -1)) * 4 == PI - UNIT * 4
    assert reduced_sum((4, 1, 2, 1)) * 16 == PI**2 + named("catalan") * 8 - UNIT * 16
    assert reduced_sum((2, 1, 5, -1)) + UNIT == PI**5 * Fraction(5, 1536)
    assert names_in(reduced_sum((2, 1, 1, -1), 1)) == {"pi", "catalan", "log"}


@pytest.mark.parametrize("slope", [3, 4, 5, 6, 7, 8, 12, 15])
def test_psi_values(slope):
    for weight in (1, 2, 3):
        value, _ = numeric_constant(lambda c=weight: s_sum(indices_of((slope, slope - 1, c, 1)), 0))
        psi = mp.psi(weight - 1, 2 - mp.mpf(1) / slope) + (mp.euler if weight == 1 else 0)
        assert is_close(value, psi / mp.factorial(weight - 1) / (-slope) ** weight)


def test_the_multiplication_formula_cancels():
    sevenths = Element.sum(reduced_sum((7, offset, 3, 1)) for offset in range(1, 7))
    first_terms = Element.of(sum(Fraction(1, k**3) for k in range(1, 7)))
    assert sevenths + first_terms == zeta(3) * Fraction(342, 343)


@pytest.mark.parametrize(
    ("slope", "signs", "weight"), [(2, [1], 5), (2, [1, -1], 4), (3, [1], 3), (3, [1, -1], 3)]
)
def test_random_nested_cyclotomic_sums(slope, signs, weight):
    generator = random.Random(7)
    for _ in range(5):
        weights = generator.choice([(2, weight - 2), (weight - 1, 1), (2,) + (1,) * (weight - 2)])
        offsets = [generator.randrange(slope) for _ in weights]
        assert_sum_is_right(
            *((slope, b, c, generator.choice(signs)) for b, c in zip(offsets, weights))
        )


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ([(2, 1, 1, 1)], [(2, 1, 1, 1), 1]),
        ([(2, 1, 1, 1), 1], [(2, 1, 1, -1)]),
        ([1, 1], [(2, X)]),
        ([(2, 1, 1, 1)], [(1, X * X)]),
    ],
    ids=str,
)
def test_divergent_sums_respect_products(left, right):
    product = s_sum(indices_of(*left), 0) * s_sum(indices_of(*right), 0)
    assert is_close(
        numeric(constant_of(product)), numeric(reduced_sum(*left) * reduced_sum(*right))
    )


def test_bailey_borwein_plouffe():
    weights = {1: 4, 4: -2, 5: -1, 6: -1}

    def check():
        total = Element.sum(reduced_sum((8, b, 1, Fraction(1, 16))) * c for b, c in weights.items())
        assert total + Element.of(sum(Fraction(c, b) for b, c in weights.items())) == PI

    in_large_enough_field(check)


def test_generic_and_irrational_poles():
    a = fraction_value(X)

    def single(term):
        return numeric_constant(lambda: sum_from_one(Element.of(term()), 0))[0]

    assert is_close(single(lambda: (INDEX + X) ** -1), -mp.digamma(a + 1) - mp.euler)
    assert is_close(single(lambda: (INDEX * 3 - X - 7) ** -3), -mp.psi(2, (-a - 4) / 3) / 54)
    alternating = single(lambda: power(-ONE, Form.variable(0)) * Term((INDEX + X) ** -2))
    assert is_close(alternating, mp.nsum(lambda i: (-1) ** i / (i + a) ** 2, [1, mp.inf]))
    assert is_close(single(lambda: (INDEX**2 + 1) ** -1), (mp.pi * mp.coth(mp.pi) - 1) / 2)


def test_exponential_growth_has_no_constant_term():
    assert reduced_sum((1, 2)) is None


def test_generic_symbols_get_their_values():
    assert is_close(numeric(Element.of(X / (Y + 1))), mp.mpf(11) / 21)
