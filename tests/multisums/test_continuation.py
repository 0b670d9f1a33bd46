"""Expansions that are continued from where the sum converges."""

import pytest
from brute_force import inexact, mp, value

from sage_sigma import DivergentSumError, UnsupportedError, evaluate_multi_sum, parse

ep = parse("ep")
TINY = "1/1000000000000"


def at_tiny_value(series, **point):
    terms = (value(series[i].at(**point)) * value(TINY) ** i for i in series.coefficients)
    return mp.fsum(map(inexact, terms))


@pytest.mark.parametrize(
    ("a", "b", "c"),
    [("1-ep", "2", "1+ep"), ("3/2", "1+ep", "1+3*ep"), ("2-ep", "2-ep", "1"), ("1", "1", "1+ep")],
)
def test_gauss_sum_beyond_its_convergence(a, b, c):
    text = f"Sum(pochhammer({a},k)*pochhammer({b},k)/(pochhammer({c},k)*factorial(k)),k,0,oo)"
    series = evaluate_multi_sum(text, expand_in=(ep, -1, 1), regularize=True)
    a, b, c = (inexact(value(x, ep=TINY)) for x in (a, b, c))
    truth = mp.gamma(c) * mp.gamma(c - a - b) * mp.rgamma(c - a) * mp.rgamma(c - b)
    assert abs(at_tiny_value(series) - truth) < 1e-20
    assert "continued" in series.caveats[0] and not series.assumptions
    assert series.verify()
    with pytest.raises(DivergentSumError, match="regularize"):
        evaluate_multi_sum(text, expand_in=(ep, -1, 1))


def test_a_convergent_sum_needs_no_continuation():
    series = evaluate_multi_sum("Sum(1/(k+ep)^2,k,1,oo)", expand_in=(ep, 0, 1), regularize=True)
    assert not series.caveats


def test_what_no_regulator_reaches():
    for summand in ("1/k+ep/k^2", "pochhammer(ep,k)/factorial(k)+k*factorial(k)/pochhammer(ep,k)"):
        with pytest.raises(DivergentSumError):
            evaluate_multi_sum(f"Sum({summand},k,1,oo)", expand_in=(ep, 0, 0), regularize=True)
    with pytest.raises(UnsupportedError, match="expand_in"):
        evaluate_multi_sum("Sum(k,k,1,oo)", regularize=True)


def test_an_integral_is_continued():
    series = evaluate_multi_sum(
        "Integral(x^(ep-2)*(1-x),x,0,1)", (), (), (ep, -1, 0), regularize=True
    )
    assert [series[i].expression for i in (-1, 0)] == [-1, -1]
    assert series.caveats
