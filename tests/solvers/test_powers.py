"""Symbolic and fractional powers, and logarithms: against brute force and extrapolation."""

from random import Random

import pytest
from brute_force import NAMES, agree, assert_right, assert_satisfies, mp, numeric, up_to, value

from sage_sigma import (
    DivergentSumError,
    UnsupportedError,
    evaluate_multi_sum,
    generate_recurrence,
    parse,
    prove_identity,
    telescope,
)

VALUES = {"s": "7/2", "x": "2/7"}
ATOMS = ["@^s", "1/(2*@+1)^s", "sqrt(@+1)", "(@+x)^(s-1)", "log(@+1)", "log(2+1/@)", "log(@^2+1)"]
WEIGHTS = ["1", "@", "(-1)^@", "x^@", "1/(@+1)", "(n-@)"]


@pytest.fixture(autouse=True)
def zeta_functions(monkeypatch):
    monkeypatch.setitem(NAMES, "hurwitz_zeta", numeric(mp.zeta))
    monkeypatch.setitem(NAMES, "zetaderiv", numeric(lambda order, s: mp.zeta(s, 1, order)))


@pytest.mark.parametrize("seed", range(20))
def test_random_finite_sums(seed):
    random = Random(seed)
    term = f"{random.choice(WEIGHTS)}*{random.choice(ATOMS)}"
    body = f"{term.replace('@', f'(k+{random.randint(1, 2)})')}-{term.replace('@', 'k')}"
    text = f"Sum({body},k,1,n)"
    result = evaluate_multi_sum(text)
    assert "Sum" not in str(result)
    assert_right(result, text, up_to(4), **VALUES)
    assert result.verify()


@pytest.mark.parametrize(
    ("text", "closed"),
    [
        ("Sum(log((2*k+1)/(2*k-1)),k,1,n)", "log(2*n + 1)"),
        ("Sum(log(k),k,1,n)", "log(factorial(n))"),
        ("Sum(1/(sqrt(k)+sqrt(k+1)),k,1,99)", "9"),
        ("Sum(1/k-log(1+1/k),k,1,oo)", "euler_gamma"),
        ("Sum(1/k^s,k,1,oo)", "zeta(s) if real_part(s) > 1"),
        ("Sum(1/k^pi,k,1,oo)", "zeta(pi)"),
        ("Sum(1/(k*log(k)^2),k,2,oo)", "Sum(1/(k*log(k)^2), k, 2, +Infinity)"),
    ],
)
def test_written_forms(text, closed):
    assert str(evaluate_multi_sum(text)) == closed


def test_faulhaber():
    result = evaluate_multi_sum("Sum(k^m,k,1,n)", domain=[("n", 0, "oo"), ("m", 0, "oo")])
    assert "bernoulli_polynomial" in str(result)
    for n, m in [(0, 0), (3, 0), (4, 1), (5, 6)]:
        assert result.at(n=n, m=m) == sum(k**m for k in range(1, n + 1))


@pytest.mark.parametrize(
    ("summand", "first"),
    [
        ("(k+3/2)*log((k+2)/(k+1))-1", 0),
        ("k*log((2*k+1)/(2*k-1))-1", 3),
        ("log(1-1/(9*k^2))", 1),
        ("(-1)^k*log(k)/k", 2),
        ("(-1)^k*(k*log(1+1/k)-1)", 1),
        ("(-1)^k/(2*k+1)^s", 1),
        ("(-1)^k*k*log(k+1)^2/(k+1)^s", 2),
        ("(-1)^k/(k+x)^s", 0),
        ("sqrt(k)*x^k", 0),
    ],
)
def test_series_against_extrapolation(summand, first):
    result = evaluate_multi_sum(f"Sum({summand},k,{first},oo)")
    with mp.workdps(25):
        expected = mp.nsum(lambda k: value(summand, k=int(k), **VALUES), [first, mp.inf])
    assert agree(value(result.expression, **VALUES), expected, digits=12)
    assert result.verify()


@pytest.mark.parametrize(
    "text",
    [
        "Sum(1/sqrt(k),k,1,oo)",
        "Sum(log(1+1/k),k,1,oo)",
        "Sum(1/(k*log(k)),k,2,oo)",
        "Sum((-1)^k*log(k),k,1,oo)",
        "Sum(1/k^(1+I),k,1,oo)",
        "Sum(2^k/k^pi,k,1,oo)",
        "Product(1+1/k^(2/3),k,1,oo)",
    ],
)
def test_divergence(text):
    with pytest.raises(DivergentSumError):
        evaluate_multi_sum(text)


@pytest.mark.parametrize(
    "text",
    [
        "Sum(log(k-2)-log(k-3),k,0,n)",
        "Sum(1/log(k+1)-1/log(k),k,1,n)",
        "Sum(1/k^s,k,0,oo)",
        "Sum(k^k,k,1,n)",
    ],
)
def test_refusals(text):
    with pytest.raises(UnsupportedError):
        evaluate_multi_sum(text)


def test_other_calls():
    assert str(telescope("log(1+1/k)", parse("k"))) == "log(k)"
    text = "Sum(sqrt(k)*(n-k),k,1,n)"
    assert_satisfies(text, generate_recurrence(text, parse("n")))
    assert prove_identity("Sum(log(1+1/k),k,1,n)", "log(n+1)")
