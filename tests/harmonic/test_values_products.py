"""Constant terms of words with Gamma functions, against series summed numerically."""

import random
from fractions import Fraction

import pytest
from constant_values import (
    X,
    Y,
    Z,
    constant_of,
    fraction_value,
    is_close,
    mp,
    numeric_constant,
    temporary_cache,  # noqa: F401
    to_mpmath,
)

from sage_sigma.arithmetic.linear_forms import Form
from sage_sigma.arithmetic.rational_functions import ONE, RationalFunction
from sage_sigma.harmonic.numerics import series_limit
from sage_sigma.rings.constants import constant_power, gamma_value, named, zeta
from sage_sigma.rings.elements import Element, sum_from_one
from sage_sigma.rings.products import Term, factorial, power, rising

from sage.rings.real_mpfr import RealField

LENGTH, INDEX = Form.variable(0), RationalFunction.variable(0)
HALF, QUARTER = Fraction(1, 2), Fraction(1, 4)
PI, LOG_2 = named("pi"), named("log", ONE * 2)
HARMONIC, ODD = (1, 0, 1, 0, 1), (1, 0, 2, 1, 1)


def nested(*summands):
    result = Element.of(1)
    for summand in reversed(summands):
        result = sum_from_one(result * summand, 0)
    return result


def binomial_sum(*letters):
    """A letter ``(x, e, a, b, c)`` is ``x^i * (binomial(2*i, i)/4^i)^e / (a*i + b)^c``."""
    central = rising(ONE / 2, LENGTH) / factorial(LENGTH)
    return nested(
        *(
            power(ONE * x, LENGTH) * central**e * Term((INDEX * a + b) ** -c)
            for x, e, a, b, c in letters
        )
    )


def summed_directly(*letters):
    real = RealField(2200)
    totals, central = [real(0)] * len(letters) + [real(1)], real(1)

    def term(i):
        nonlocal central
        central *= real(2 * i - 1) / (2 * i)
        for place, (x, e, a, b, c) in reversed(list(enumerate(letters))):
            base = real(x.numerator) / x.denominator
            last = base**i * central**e / real(a * i + b) ** c * totals[place + 1]
            totals[place] += last
        return last

    return to_mpmath(series_limit(term, 1, 80))


def test_classical_binomial_series():
    assert constant_of(binomial_sum((-QUARTER, -1, 1, 0, 3))) * 5 == zeta(3) * -2
    assert constant_of(binomial_sum((QUARTER, -1, 1, 0, 2))) * 3 == zeta(2)
    assert constant_of(binomial_sum((QUARTER, -1, 1, 0, 4))) * 36 == zeta(4) * 17
    assert constant_of(binomial_sum((HALF, -1, 1, 0, -1))) == PI + Element.of(3)
    assert constant_of(binomial_sum((1, -1, 1, 0, 3))) * 2 == PI**2 * LOG_2 * 2 - zeta(3) * 7
    assert constant_of(binomial_sum((QUARTER, 1, 2, 1, 3))) + Element.of(1) == PI**3 * Fraction(
        7, 216
    )
    assert (
        constant_of(binomial_sum((HALF, -1, 2, 1, 1), HARMONIC)) * 2
        == named("catalan") * 4 - PI * LOG_2
    )


@pytest.mark.parametrize(
    "letters",
    [
        [(1, -1, 1, 0, 2), ODD],
        [(1, 0, 1, 0, 2), (1, 1, 1, 0, 1)],
        [(QUARTER, -1, 1, 0, 2), HARMONIC],
        [(QUARTER, -1, 2, 1, 2)],
        [(-QUARTER, -1, 1, 0, 2)],
        [(-QUARTER, 1, 1, 0, 2)],
        [(Fraction(1, 8), -1, 1, 0, 2)],
        [(-1, -1, 1, 0, 1)],
    ],
    ids=str,
)
def test_binomial_series(letters):
    assert is_close(numeric_constant(lambda: binomial_sum(*letters))[0], summed_directly(*letters))


def test_random_nested_binomial_series():
    generator = random.Random(5)
    for x in (HALF, HALF, QUARTER, Fraction(-9, 16), Fraction(-1, 8)):
        outer = (x, -1, *generator.choice([(1, 0, 1), (2, 1, 1), (1, 0, 0)]))
        letters = [outer, generator.choice([HARMONIC, ODD])]
        value, _ = numeric_constant(lambda letters=letters: binomial_sum(*letters))
        assert is_close(value, summed_directly(*letters))


def test_a_divergent_binomial_sum_respects_products():
    harmonic, central = binomial_sum(HARMONIC), binomial_sum((1, 1, 1, 0, 1))
    assert constant_of(harmonic * central) == Element.of(0)
    assert constant_of(binomial_sum(HARMONIC, HARMONIC) * central) == zeta(2) * LOG_2


def test_unknown_series_are_left():
    assert constant_of(binomial_sum((HALF, 2, 1, 0, 1))) is None
    assert constant_of(binomial_sum((Fraction(1, 7), -1, 1, 0, 5))) is None
    assert constant_of(binomial_sum((HALF, 1, 1, 0, 0), (2, -1, 1, 0, 1))) is None
    assert constant_of(nested(factorial(LENGTH) ** -2)) is None


def test_exponential_series():
    series = nested(power(X, LENGTH) / factorial(LENGTH))
    assert constant_of(series) == Element.of(constant_power(None, Element.of(X))) - Element.of(1)
    sine = numeric_constant(lambda: nested(power(-X * X, LENGTH) / factorial(LENGTH * 2 + 1)))[0]
    assert is_close(sine, mp.sinc(fraction_value(X)) - 1)
    thirds = numeric_constant(lambda: nested(factorial(LENGTH * 3 + 1) ** -1))[0]
    assert is_close(thirds, sum(1 / mp.factorial(3 * i + 1) for i in range(1, 20)))


def test_binomial_theorem_and_its_derivative():
    x, a = fraction_value(X), fraction_value(Y)
    term = power(X, LENGTH) * rising(Y, LENGTH) / factorial(LENGTH)
    assert is_close(numeric_constant(lambda: nested(term))[0], (1 - x) ** -a - 1)
    derivative = numeric_constant(lambda: nested(term, Term((INDEX + Y - 1).inverse())))[0]
    assert is_close(derivative, -mp.log(1 - x) * (1 - x) ** -a)


def gauss_term(a, b, c):
    return rising(a, LENGTH) * rising(b, LENGTH) / (rising(c, LENGTH) * factorial(LENGTH))


def test_gauss_sum():
    value = gamma_value(Z) * gamma_value(Z - X - Y) / (gamma_value(Z - X) * gamma_value(Z - Y))
    assert constant_of(nested(gauss_term(X, Y, Z))) == Element.of(value) - Element.of(1)


def test_gauss_sum_that_diverges_like_a_logarithm():
    """Ramanujan: the sum of ``B(i)^2`` from 0 is ``(log(n) + euler_gamma + 4*log(2))/pi``."""
    value = constant_of(binomial_sum((1, 2, 1, 0, 0)))
    assert value == LOG_2 * PI**-1 * 4 - Element.of(1)


def test_consequences_of_the_gauss_sum():
    a, b, c = map(fraction_value, (X, Y, Z))
    beta = rising(X, LENGTH) / factorial(LENGTH) * Term((INDEX + Y) ** -2)
    expected = -mp.beta(b, 1 - a) * (mp.digamma(b) - mp.digamma(b + 1 - a)) - b**-2
    assert is_close(numeric_constant(lambda: nested(beta))[0], expected)
    quotient = rising(X, LENGTH) / rising(Z, LENGTH) * Term(INDEX**-1)
    assert is_close(
        numeric_constant(lambda: nested(quotient))[0], mp.digamma(c) - mp.digamma(c - a)
    )
    derivative = numeric_constant(lambda: nested(quotient, Term((INDEX + X - 1) ** -1)))[0]
    assert is_close(derivative, mp.psi(1, c - a))


def test_a_beta_function_times_a_harmonic_sum():
    term = factorial(LENGTH - 1) / rising(Z + 1, LENGTH)
    value = numeric_constant(lambda: nested(term, Term(INDEX**-1)))[0]
    assert is_close(value, mp.psi(1, fraction_value(Z)))
