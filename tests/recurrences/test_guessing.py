"""Guessing, against known recurrences and against sequences unrolled from random ones."""

from fractions import Fraction
from itertools import islice
from math import comb, factorial, isqrt
from random import Random

import pytest

from sage_sigma.arithmetic.modular import primes_from, reduce_modulo, univariate
from sage_sigma.arithmetic.rational_functions import ONE, RationalFunction
from sage_sigma.arithmetic.reconstruction import Reconstruction
from sage_sigma.errors import SigmaError
from sage_sigma.recurrences.guessing import FIRST_PRIME, guess
from sage_sigma.recurrences.modular_divisors import common_right_divisor
from sage_sigma.recurrences.operators import Operator

n = RationalFunction.variable(0)


def value_at(polynomial, point):
    return polynomial.substitute(0, ONE * point).as_fraction()


def unroll(coefficients, initial, start, count):
    *lower, leading = coefficients
    values = [Fraction(value) for value in initial]
    for i in range(count - len(initial)):
        total = sum(value_at(c, start + i) * value for c, value in zip(lower, values[i:]))
        values.append(-total / value_at(leading, start + i))
    return values


def test_catalan_numbers_from_few_values():
    values = [Fraction(comb(2 * m, m), m + 1) for m in range(8)]
    assert guess(values, 0).coefficients == (n * -4 - 2, n + 2)


def test_start_and_slot():
    k = RationalFunction.variable(2)
    values = [Fraction(1, factorial(m)) for m in range(5, 20)]
    assert guess(values, 5, slot=2) == Operator([-ONE, k + 1], 2)


@pytest.mark.parametrize("seed", range(10))
def test_random_recurrences_are_recovered(seed):
    draw = Random(seed)
    order, degree, size = draw.randint(1, 4), draw.randint(1, 4), 10 ** draw.choice((2, 60))
    coefficients = [
        RationalFunction.from_coefficients([ONE * draw.randint(1, size) for _ in range(degree)], 0)
        for _ in range(order + 1)
    ]
    values = unroll(coefficients, [draw.randint(1, 99) for _ in range(order)], 2, 50)
    assert guess(values, 2) == Operator(coefficients, 0).normalized


@pytest.mark.parametrize("count", range(27, 40, 2))
def test_the_order_is_least_even_if_the_degree_is_then_high(count):
    polynomial = n**12 + n * 3 + 7
    operator = guess([value_at(polynomial, m) for m in range(count)], 0)
    assert operator.coefficients == (-polynomial.shift(0), polynomial)


def test_an_exceptional_value_is_excused_by_a_factor():
    values = [Fraction(5), *(Fraction(2**m) for m in range(1, 20))]
    assert guess(values, 0).coefficients == (n * -2, n)


def test_sequences_with_zeros():
    assert guess([Fraction(0)] * 6, 0).coefficients == (ONE,)
    assert guess([Fraction(m == 2) for m in range(12)], 0).coefficients == (n - 2,)
    assert guess([Fraction(m % 3 == 0) for m in range(30)], 0).order == 3


def test_a_prime_in_the_values_does_no_harm():
    first, second = islice(primes_from(FIRST_PRIME), 2)
    for ratio in (Fraction(first, second), Fraction(second, first), Fraction(first + 1)):
        expected = (ONE * -ratio.numerator, ONE * ratio.denominator)
        assert guess([ratio**m for m in range(12)], 0).coefficients == expected


@pytest.mark.parametrize("count", [0, 1, 3])
def test_too_few_values(count):
    with pytest.raises(SigmaError, match="too few values"):
        guess([Fraction(1)] * count, 0)


@pytest.mark.parametrize(
    "values",
    [
        list(islice(primes_from(2), 80)),
        [m**m for m in range(80)],
        [int(isqrt(m) ** 2 == m) for m in range(99)],
        [2**m + (m == 29) for m in range(30)],
        [2**m + next(primes_from(FIRST_PRIME)) * m**m for m in range(30)],
    ],
    ids=["primes", "m^m", "squares", "wrong last value", "recurrent modulo a prime"],
)
def test_no_recurrence(values):
    with pytest.raises(SigmaError, match="no recurrence"):
        guess([Fraction(value) for value in values], 0)


def test_reconstruction_waits_for_enough_primes():
    numerators, denominator = [1, -(7**90), 0, 5**100], 3**30
    reconstruction, proposals = Reconstruction(), []
    for prime in islice(primes_from(FIRST_PRIME), 5):
        reconstruction.add([a * pow(denominator, -1, prime) % prime for a in numerators], prime)
        proposals.append(reconstruction.propose())
    assert proposals == [None] * 4 + [(numerators, denominator)]


@pytest.mark.parametrize("seed", range(6))
def test_many_values_are_passed_in_blocks(seed):
    draw = Random(seed)
    coefficients = [
        RationalFunction.from_coefficients([ONE * draw.randint(1, 9) for _ in range(seed + 2)], 0)
        for _ in range(draw.randint(2, 7))
    ]
    values = unroll(coefficients, [draw.randint(1, 99) for _ in coefficients[1:]], 2, 450)
    assert guess(values, 2) == Operator(coefficients, 0).normalized


def test_many_values_with_exceptions_and_zeros():
    powers = [Fraction(2**m) for m in range(500)]
    assert guess([Fraction(5), *powers[1:]], 0).coefficients == (n * -2, n)
    assert guess([x * (m % 3 == 0) for m, x in enumerate(powers)], 0).order == 3
    assert guess([Fraction(m == 2) for m in range(500)], 0).coefficients == (n - 2,)
    with pytest.raises(SigmaError, match="no recurrence"):
        guess([*powers[:-1], Fraction(1)], 0)


@pytest.mark.parametrize("seed", range(6))
def test_common_right_divisor_of_products(seed):
    draw, prime = Random(seed), next(primes_from(FIRST_PRIME))

    def operator(order):
        parts = [n**2 * draw.randint(1, 9) + n * draw.randint(1, 99) + 1 for _ in range(order + 1)]
        return Operator(parts, 0)

    def image(operator):
        return [reduce_modulo(univariate(c.numerator, 0), prime) for c in operator.coefficients]

    divisor = operator(seed % 3) * Operator([ONE * 0] * (seed % 2) + [ONE], 0)
    found = common_right_divisor([image(operator(3) * divisor) for _ in range(2)])
    expected = image(divisor)
    assert [c * expected[-1] for c in found] == [c * found[-1] for c in expected]
