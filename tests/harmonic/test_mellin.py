"""Mellin transforms against quadrature, exact moments and their inverses."""

import random

import pytest
from brute_force import mp

from sage_sigma import (
    DivergentSumError,
    S,
    UnsupportedError,
    evaluate_multi_sum,
    hpl,
    inverse_mellin_transform,
    mellin_convolution,
    mellin_transform,
    parse,
    polylog_integral,
    polylog_reduce,
    sigma_reduce,
)

x, N = parse("x"), parse("N")
log = mp.log


def at(expr, **values):
    return complex(expr.subs({parse(k): parse(str(v)) for k, v in values.items()}).n(120))


@pytest.mark.parametrize(
    ("text", "integrand"),
    [
        ("log(x)*log(1 + x)/(1 + x)^2", lambda t: t**3 * log(t) * log(1 + t) / (1 + t) ** 2),
        ("log(1 - x)^2/(1 - x)", lambda t: (t**3 - 1) * log(1 - t) ** 2 / (1 - t)),
        ("log(1 + x)/(1 - x)", lambda t: (t**3 * log(1 + t) - log(2)) / (1 - t)),
        ("log(x)/(1 - x)^2", lambda t: (t**3 * log(t) / (1 - t) + 1) / (1 - t)),
        ("polylog(2, 1 - x)/x^2", lambda t: t * mp.polylog(2, 1 - t)),
        ("log(2 - x)/(3 + x)", lambda t: t**3 * log(2 - t) / (3 + t)),
        ("log(1 + 2*x)/(1 + x^2)", lambda t: t**3 * log(1 + 2 * t) / (1 + t**2)),
        ("x^(1/3)*log(x)", lambda t: t**3 * mp.cbrt(t) * log(t)),
        ("unit_step(x - 1/2)*log(1 - x)", lambda t: t**3 * log(1 - t) * (t > 0.5)),
    ],
)
def test_fourth_moment_by_quadrature(text, integrand):
    with mp.workdps(20):
        true = complex(mp.quad(integrand, [0, 0.5, 1]))
    assert at(mellin_transform(text, x, N).expression, N=4) == pytest.approx(true, rel=1e-11)


def test_deltas():
    result = mellin_transform("hpl((2,), x)*dirac_delta(1 - x) + x*dirac_delta(3*x - 1)", x, N)
    assert at(result.expression, N=2) == pytest.approx(at(parse("zeta(2) + 1/27")))


@pytest.mark.parametrize("seed", range(8))
def test_random_function_comes_back(seed):
    rng = random.Random(seed)
    kernel = parse(rng.choice(["1/(1 - x)", "1/(1 + x)", "1/(1 + x)^2", "1/x", "x^2", "1/(2 - x)"]))
    f = kernel * hpl(tuple(rng.choice([0, 1, -1]) for _ in range(3)), x)
    back = inverse_mellin_transform(mellin_transform(f, x, N), N, x)
    assert str(polylog_reduce(back - f, x)) == "0"


@pytest.mark.parametrize(
    "text",
    [
        "S(1, -2, 1, N + 1)/(N - 1)^2",
        "(-1)^N*S(2, N)*S(-1, N)/(N*(N + 2)) + 3",
        "N*(S(2, 1, N) - 2*zeta(3))",
        "S((2, 1), (1/2, -1/2), N)/(N + 1)",
        "S(1, N)/2^N + 1/(2*N + 1)^2",
    ],
)
@pytest.mark.parametrize("parity", [1, -1])
def test_sums_come_back_on_their_parity(text, parity):
    back = mellin_transform(inverse_mellin_transform(text, N, x, parity), x, N).expression
    n = 6 if parity == 1 else 7
    assert at(back, N=n) == pytest.approx(at(parse(text), N=n), rel=1e-14)


def test_high_weight_comes_back_exactly():
    total = S(1, 2, 1, 2, N) / (N + 1) - S(1, N) ** 2 * S(3, 1, N) / N
    back = mellin_transform(inverse_mellin_transform(total, N, x), x, N)
    assert str(sigma_reduce(back.expression - total, N).expression) == "0"


def test_first_moments():
    result = mellin_transform("log(1 - x)/x", x, N)
    assert not result.holds_at(N=1)
    assert str(result.at(N=1)) == str(polylog_integral("log(1 - x)/x", x, 0, 1)) == "-zeta(2)"
    with pytest.raises(DivergentSumError):
        mellin_transform("1/x", x, N).at(N=1)
    assert not mellin_transform("x^(-3/2)", x, N).holds_at(N=1)


def test_conditions_travel():
    assert str(mellin_transform("1/(1 - a*x)", x, N).assumptions) == "[abs(a) < 1]"
    assert not mellin_transform(evaluate_multi_sum("Sum(x^k/k^2, k, 1, oo)"), x, N).assumptions
    with pytest.raises(UnsupportedError, match="holds only if"):
        mellin_transform(evaluate_multi_sum("Sum((-2*x)^k/k, k, 1, oo)"), x, N)
    with pytest.warns(UserWarning, match=r"abs\(a\) < 1"):
        inverse_mellin_transform(mellin_transform("1/(1 - a*x)", x, N), N, x)


def test_convolution_by_quadrature():
    result = mellin_convolution("1/(1 - x)", "log(x)/(1 + x)", x).expression
    point = mp.mpf(1) / 3

    def g(t):
        return log(t) / (1 + t)

    inside = mp.quad(lambda y: (g(point / y) / y - g(point)) / (1 - y), [point, 1])
    assert at(result, x="1/3") == pytest.approx(complex(inside + g(point) * log(1 - point)))


@pytest.mark.parametrize(
    ("text", "error"),
    [
        ("1/(1 - x)^2", DivergentSumError),
        ("log(1 - x)*dirac_delta(1 - x)", DivergentSumError),
        ("1/(1 - 2*x)", UnsupportedError),
        ("polylog(2, 2*x)", UnsupportedError),
        ("log(1 - 4*x + 4*x^2)", UnsupportedError),
        ("sin(x)", UnsupportedError),
        ("sqrt(x)*log(1 - x)", UnsupportedError),
        ("dirac_delta(1 - x)^2", UnsupportedError),
        ("N*x", UnsupportedError),
    ],
)
def test_refused_functions(text, error):
    with pytest.raises(error):
        mellin_transform(text, x, N)


@pytest.mark.parametrize(
    "text", ["S(-1, N)", "N", "2^N/N", "1/factorial(N)", "S(1, 2*N)", "S(1, N)/(2*N + 1)", "x/N"]
)
def test_refused_sums(text):
    with pytest.raises(UnsupportedError):
        inverse_mellin_transform(text, N, x)
