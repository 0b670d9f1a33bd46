"""Laurent expansions against the exact value at a tiny ep."""

import logging
from fractions import Fraction
from random import Random

import pytest
from brute_force import agree, inexact, mp, value

from sage_sigma import (
    DivergentSumError,
    LimitError,
    UnsupportedError,
    clear_caches,
    evaluate_multi_sum,
    series_for_product,
)
from sage_sigma.multisums.definite import closing as definite_words

TINY = Fraction(1, 10**9)
N = [("n", 0, "oo")]
QUADRUPLE_SUMMAND = (
    "(-1)^(i+m+1)*2*binomial(k,i)*binomial(m,j)*binomial(n,m)*factorial(i+j)*factorial(k-1)"
    "*factorial(j+k)*factorial(m-j)/(i*factorial(i+j+1)*factorial(k)*factorial(k+m+1))"
)
QUADRUPLE = QUADRUPLE_SUMMAND, [("i", 1, "k"), ("k", 0, "oo"), ("j", 0, "m"), ("m", 0, "n")]


def assert_expands(series, exact, **point):
    """What the series leaves out is of the next order."""
    generic = {name: x for name, x in point.items() if name != "n"}
    integers = {name: x for name, x in point.items() if name == "n"}
    rest = inexact(exact)
    for order, coefficient in series.coefficients.items():
        rest -= inexact(value(coefficient.at(**integers), **generic)) * inexact(TINY) ** order
    assert abs(rest) < inexact(TINY) ** series.highest * 1e-3


def random_sum(random):
    def gamma():
        start = random.choice(["k", "n-k", "k-n", "n+k"])
        return (
            f"gamma({start}+{random.randint(-1, 2)}+{random.choice(['ep', '-ep/2', '2*ep'])})",
            start,
        )

    (top, start), pole = gamma(), random.choice(["k+ep", "k-2+ep", "n-k-ep", "2*k+1+ep"])
    below = f"gamma({start}+{random.randint(0, 2)}+3*ep)"
    weight = random.choice(
        ["1", "(-1)^k"] + ["(-1)^k*binomial(n,k)"] * (start == "k" and pole[0] == "k")
    )
    return (
        f"Sum({weight}*{top}/({below}*({pole})),k,{random.randint(0, 1)},n+{random.randint(0, 1)})"
    )


@pytest.mark.parametrize("seed", range(20))
def test_random_finite_expansions(seed):
    text = random_sum(Random(seed))
    series = evaluate_multi_sum(text, domain=N, expand_in=("ep", 0, 1))
    for n in (0, 1, 6):
        assert_expands(series, value(text, n=n, ep=TINY), n=n)


@pytest.mark.parametrize(
    "text",
    [
        "gamma(ep-n)*gamma(2*n+1/2-ep)",
        "pochhammer(ep-2,n)*binomial(x+ep,n)*(x+ep)^n",
        "binomial(2*n+ep,n)*4^ep*(1+ep)^(1/2)*log(2+ep)/ep",
        "S((1,1),(1+ep,x),n)/ep",
        "(4*pi)^(ep+1/2)*gamma(n+ep)",
    ],
)
def test_products(text):
    series = series_for_product(text, ("ep", 0, 2), N)
    for n in (0, 2, 5):
        assert_expands(series, value(text, n=n, ep=TINY, x="2/7"), n=n, x="2/7")


@pytest.mark.parametrize("seed", range(6))
def test_random_gauss_series(seed):
    random = Random(seed)
    a, b, c = (f"{random.randint(0, 1)}+{slope}*ep" for slope in random.sample([-2, -1, 1, 3], 3))
    z = random.choice(["1/2", "-1", "1"])
    text = f"pochhammer({a},k)*pochhammer({b},k)/(pochhammer(3+{c},k)*factorial(k))*({z})^k"
    series = evaluate_multi_sum(text, [("k", 0, "oo")], expand_in=("ep", 0, 2))
    arguments = [inexact(value(x, ep=TINY)) for x in (a, b, f"3+{c}", z)]
    assert_expands(series, mp.hyp2f1(*arguments))


def test_euler_gamma_cancels():
    series = series_for_product("exp(euler_gamma*ep)*gamma(1+ep)", ("ep", 0, 4))
    assert "euler_gamma" not in str(series)


def test_a_pole_at_one_point_only_is_kept():
    series = evaluate_multi_sum("Sum(1/(k+n+ep),k,0,n)", domain=N, expand_in=("ep", 0, 0))
    assert (series.lowest, str(series[-1]), series[-1].at(n=0)) == (-1, "0 for n >= 1", 1)


def test_a_slowly_converging_sum_gets_its_true_coefficients():
    series = evaluate_multi_sum("Sum(ep*gamma(k+1)/gamma(k+2+ep),k,0,oo)", expand_in=("ep", 0, 1))
    assert_expands(series, 1 / mp.gamma(1 + inexact(TINY)))
    assert list(map(str, series.assumptions)) == ["real_part(ep) > 0"]


def test_a_slowly_converging_sum_with_a_logarithm():
    text = "Sum(gamma(k+1)/gamma(k+2+ep)*S(1,k),k,0,oo)"
    series = evaluate_multi_sum(text, expand_in=("ep", -2, 1))
    assert_expands(series, 1 / (inexact(TINY) ** 2 * mp.gamma(1 + inexact(TINY))))


@pytest.mark.parametrize(
    ("summand", "error"),
    [
        ("ep/(1+k^2*ep^2)", UnsupportedError),
        ("ep^3*(1-ep)^k", UnsupportedError),
        ("ep^3/k", DivergentSumError),
        ("ep^3*gamma(k+ep)/gamma(k)", DivergentSumError),
    ],
)
def test_no_termwise_result_where_that_is_false(summand, error):
    with pytest.raises(error):
        evaluate_multi_sum(summand, [("k", 1, "oo")], expand_in=("ep", 0, 1))


def test_the_quadruple_sum_of_the_survey(caplog):
    with caplog.at_level(logging.INFO, logger="sage_sigma"):
        result = evaluate_multi_sum(*QUADRUPLE)
    assert agree(value(result.expression, n=7), value("2*S(2,n)/(n+1)^2+2/(n+1)^4", n=7))
    assert "sum over j" in caplog.text


def test_the_progress_bar_names_the_sum_and_the_orders(capsys):
    evaluate_multi_sum("Sum(1/(k+ep),k,1,n)", expand_in=("ep", 0, 1))
    assert not capsys.readouterr().err
    evaluate_multi_sum("Sum(1/(k+ep),k,1,n)", expand_in=("ep", 0, 1), progress=True)
    assert "sum over k, orders 0 to 1" in capsys.readouterr().err


def test_timeout():
    with pytest.raises(LimitError, match="timeout"):
        evaluate_multi_sum("Sum(binomial(n,k)^30*S(1,k)^9,k,0,n)", timeout=0.05)


@pytest.mark.parametrize("steps", [1, 7, 15])
def test_an_interrupt_leaves_the_caches_usable(monkeypatch, steps):
    clear_caches()
    left = iter(range(steps))

    def interrupt():
        if next(left, None) is None:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(definite_words, "tick", interrupt)
        with pytest.raises(KeyboardInterrupt):
            evaluate_multi_sum(*QUADRUPLE)
    assert value(evaluate_multi_sum(*QUADRUPLE).at(n=2)) == Fraction(49, 162)
