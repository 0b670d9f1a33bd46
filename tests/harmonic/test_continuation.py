"""S-sums at complex points, against mpmath, exact values and Mellin integrals."""

import random

import numpy as np
import pytest
from brute_force import mp

from sage_sigma import (
    PoleError,
    S,
    UnsupportedError,
    analytic_continuation,
    mellin_transform,
    parse,
    pole_expansion,
)

from sage.misc.persist import dumps, loads

N = parse("N")
POINTS = np.array([0.5, 2.5 + 3j, -7.25 + 0.5j, -300 + 40j, 1e6 - 1e5j, -0.999, 1e-9])


def test_single_sums_are_polygamma_functions():
    with mp.workdps(40):
        points = [mp.mpc(z) for z in POINTS]
        third = [complex(mp.zeta(3) + mp.psi(2, z + 1) / 2) for z in points]
        odd = [-mp.log(2) - (mp.psi(0, z / 2 + 1) - mp.psi(0, (z + 1) / 2)) / 2 for z in points]
    assert analytic_continuation(S(3, N), N)(POINTS) == pytest.approx(third, rel=1e-12, abs=0)
    assert analytic_continuation(S(-1, N), N, -1)(POINTS) == pytest.approx(
        [*map(complex, odd)], rel=1e-12
    )


@pytest.mark.parametrize("seed", range(5))
def test_weight_eight_at_integers_and_in_both_precisions(seed):
    rng, indices = random.Random(seed), []
    while (room := 8 - sum(map(abs, indices))) > 0:
        indices.append(rng.choice([1, -1]) * rng.randint(1, min(room, 3)))
    n = 4 + seed
    function = analytic_continuation(S(*indices, N) / (N + 2), N, parity=(-1) ** n)
    assert abs(function(n, prec=150) / (S(*indices, n) / (n + 2)) - 1) < 1e-43
    precise = [*map(complex, function(POINTS[:5], prec=60))]
    assert function(POINTS[:5]) == pytest.approx(precise, rel=1e-12, abs=0)


def test_a_mellin_transform_is_its_integral():
    function = analytic_continuation(mellin_transform("log(x)*log(1 - x)/(1 + x)", "x", N), N)
    z = 2.5 + 1j
    true = mp.quad(lambda t: t ** (z - 1) * mp.log(t) * mp.log(1 - t) / (1 + t), [0, 1])
    assert function(z) == pytest.approx(complex(true), rel=1e-12)


@pytest.mark.parametrize(
    "text", ["S((2, 1), (1/2, -1), N)*2^N", "S(((2, 1, 2), (1, 0, 1)), (-1, 1), N)", "S(1, 3*N)"]
)
def test_other_sums_at_an_integer(text):
    exact = complex(parse(text).subs(N=3))
    assert analytic_continuation(text, N, parity=-1)(3) == pytest.approx(exact, rel=1e-12)


def test_cancellation_costs_no_digits():
    function = analytic_continuation("S(2, N) - zeta(2) + 1/N", N)
    assert function(np.array([1e8]))[0] == pytest.approx(0.5e-16 - 1e-24 / 6, rel=1e-12, abs=0)


def test_poles_and_removable_ones():
    function = loads(dumps(analytic_continuation("S(1, N - 1)/(N - 1)", N)))
    assert function(1) == pytest.approx(np.pi**2 / 6)
    with pytest.raises(PoleError):
        function(0)
    with pytest.raises(UnsupportedError):
        function(float("nan"))
    assert np.isnan(function(np.array([[0, 2.0]]))).tolist() == [[True, False]]


@pytest.mark.parametrize(
    ("text", "point", "parity"),
    [
        ("S(-2, 1, N)/N^2", 0, -1),
        ("S(1, -1, N - 2)/(N - 1)", 1, 1),
        ("S((1, 1), (1/2, 1), N)/3^N", -2, None),
    ],
)
def test_laurent_series_are_the_function(text, point, parity):
    z = point + parse("10^-12")
    series = pole_expansion(text, N, point, 1, parity).subs(N=z).n(300)
    assert abs(series - analytic_continuation(text, N, parity)(z, prec=250)) < 1e-21


@pytest.mark.parametrize("text", ["S(-1, N)", "a*S(1, N)", "S((1,), (2,), N)", "factorial(N)"])
def test_refusals(text):
    with pytest.raises(UnsupportedError):
        analytic_continuation(text, N)


def test_numerical_values_of_s():
    assert complex(S(2, parse("5/2 + I")).n()) == pytest.approx(
        complex(mp.zeta(2) - mp.psi(1, 3.5 + 1j))
    )
    step = S(-2, 1, 10**9 + 1).n(200) - S(-2, 1, 10**9).n(200)
    assert float(step) == pytest.approx(
        -float(mp.harmonic(10**9 + 1)) / (10**9 + 1) ** 2, rel=1e-14, abs=0
    )
    with pytest.raises(UnsupportedError, match="parity"):
        S(-1, parse("1/2")).n()
