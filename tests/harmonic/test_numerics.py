"""Numerical sums against PARI, mpmath and classical values."""

import random
from fractions import Fraction
from functools import cache
from math import comb

import pytest
from constant_values import is_close, mp, to_mpmath

from sage_sigma.errors import DivergentSumError, PoleError, SigmaError
from sage_sigma.harmonic.numerics import _from_tails, nested_sum_at_infinity, series_limit

from sage.rings.complex_mpfr import ComplexField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ


def nested(*letters, bits=100):
    return to_mpmath(nested_sum_at_infinity(letters, bits))


@cache
def harmonic(k):
    return harmonic(k - 1) + QQ(1) / k if k else QQ(0)


def test_backward_summation_agrees_with_pari():
    generator = random.Random(1)
    bases = [QQ(1), QQ(-1), QQ(1) / 2, QQ(-2) / 3]
    for _ in range(12):
        x, y = generator.choices(bases, k=2)
        s, t = generator.randint(1 + (x == 1), 4), generator.randint(1, 3)
        letters = [(2, 0, s, x), (1, 0, t, y), (3, 0, 1, x)]
        ratios = [*map(ComplexField(150), (x, x * y, x * y * x))]
        assert is_close(
            nested(*letters), to_mpmath(_from_tails(letters, ratios, ComplexField(150)))
        )


def test_bases_that_pari_refuses_or_that_are_tiny():
    assert is_close(
        nested((1, 0, 1, QQ(99) / 100), (1, 0, 1, 1)),
        mp.polylog(2, mp.mpf(99) / 100) + mp.log(100) ** 2 / 2,
    )
    assert is_close(nested((1, 0, 2, QQ(10) ** -60), (1, 0, 1, QQ(1) / 2)) * 10**60, mp.mpf(1) / 2)


def test_offsets_and_bases_on_the_unit_circle():
    assert is_close(nested((2, 1, 2, -1)), mp.catalan - 1)
    assert is_close(nested((3, -200, 2, 1)), mp.psi(1, mp.mpf(-197) / 3) / 9)
    assert is_close(nested((1, 0, 3, QQbar.zeta(7))), mp.polylog(3, mp.expjpi(mp.mpf(2) / 7)))


def test_an_inner_sum_may_grow():
    expected = 3 * mp.polylog(4, 0.5) + mp.log(2) ** 4 / 8 - 3 * mp.zeta(4) / 8
    assert is_close(nested((1, 0, 3, QQ(1) / 2), (1, 0, 1, 2)), expected)


def test_rounded_bases_whose_product_is_one():
    third = ComplexField(250)(1) / 3
    exact = nested((1, 0, 1, QQ(1) / 3), (1, 0, 1, 3))
    assert is_close(nested((1, 0, 1, third), (1, 0, 1, 3)), exact)


def test_high_precision():
    field = ComplexField(600)
    value = nested_sum_at_infinity(((1, 0, 2, 1), (1, 0, 1, 1)), 600)
    assert value.parent() is field
    assert abs(value - 2 * field(3).zeta()) < field(2).real() ** -595


@pytest.mark.parametrize(
    "letters",
    [[(2, 1, 1, 1)], [(1, 0, 1, 1), (1, 0, 2, 1)], [(1, 0, 5, QQ(1) / 2), (1, 0, 1, -3)]],
)
def test_divergent_nested_sums(letters):
    with pytest.raises(DivergentSumError):
        nested(*letters)


def test_pole():
    with pytest.raises(PoleError):
        nested((2, -6, 2, 1))


SERIES = {
    "geometric": (lambda k: Fraction(1, k * 2**k), mp.log(2)),
    "slow geometric": (lambda k: QQ((99, 100)) ** k / k, mp.log(100)),
    "alternating": (lambda k: QQ(-1) ** k / k, -mp.log(2)),
    "alternating with log": (
        lambda k: (-1) ** k * harmonic(k) / k,
        mp.log(2) ** 2 / 2 - mp.zeta(2) / 2,
    ),
    "even terms only": (lambda k: QQ((1 - k % 2, k**2)), mp.zeta(2) / 4),
    "squared log": (lambda k: harmonic(k) ** 2 / k**2, 17 * mp.zeta(4) / 4),
    "root and log": (lambda k: comb(2 * k, k) * harmonic(k) / (4**k * k), 2 * mp.zeta(2)),
    "third root": (
        lambda k: ComplexField(2400)(k).real().nth_root(3) ** -4,
        mp.zeta(mp.mpf(4) / 3),
    ),
    "finite": (lambda k: comb(5, k), 31),
}


@pytest.mark.parametrize("name", SERIES)
def test_series(name):
    term, expected = SERIES[name]
    assert is_close(to_mpmath(series_limit(term, 1, 80)), expected)


UNCONFIRMED = {
    "harmonic": lambda k: QQ(1) / k,
    "oscillating": lambda k: (-1) ** k * QQ(k + 1) / k,
    "period three": lambda k: k % 3 - 1 + QQ(1) / k**2,
    "growing": lambda k: QQ(-2) ** k,
    "slowly growing": lambda k: QQ((-10001, 10000)) ** k / k,
    "root": lambda k: QQ((comb(2 * k, k), 4**k)),
    "rounded terms": lambda k: 1.0 / k**2,
}


@pytest.mark.parametrize("name", UNCONFIRMED)
def test_series_without_confirmed_digits(name):
    with pytest.raises(SigmaError):
        series_limit(UNCONFIRMED[name], 1, 53)
