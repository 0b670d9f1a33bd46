"""Any constant as a base: values against brute force, and verdicts on convergence."""

from random import Random

import pytest
from brute_force import agree, assert_right, mp, up_to, value

from sage_sigma import DivergentSumError, UnsupportedError, evaluate_multi_sum, sigma_reduce

POWERS = [
    "exp(I*pi*k/3)",
    "exp(I*pi*k/2)",
    "x^(k/2)",
    "x^(k/3)",
    "(2*x)^(k/2)",
    "(1+x)^(k/2)",
    "(1+x^2)^(k/2)",
    "exp(-k)",
    "exp(k*x)",
    "pi^k",
    "pi^(k/2)",
    "log(2)^k",
    "log(2)^(k/2)",
    "sqrt(4^k)",
    "sqrt(exp(k)*3^k)",
    "2^(k*x)",
    "x^k",
    "sqrt(x)^k",
    "exp(I*k*x)",
]
OTHERS = ["1", "k", "1/(k+1)", "1/factorial(k)", "S(1,k)"]


@pytest.mark.parametrize("seed", range(16))
def test_random_products_of_powers(seed):
    random = Random(seed)
    text = f"Sum({'*'.join(random.sample(POWERS, 2))}*{random.choice(OTHERS)},k,0,n)"
    result = evaluate_multi_sum(text)
    for x in ("2/7", "-5/3"):  # a negative value tells the branches apart
        assert_right(result, text, up_to(3), x=x)
    assert result.verify()


@pytest.mark.parametrize(
    "zero",
    [
        "exp(n*log(6)) - 2^n*3^n",
        "exp(2*pi*I*n/3)^3 - 1",
        "sqrt(x)^(2*n) - x^n",
        "(4*x)^(n/2) - 2^n*sqrt(x)^n",
        "pi^(n*x) - exp(n*x*log(pi))",
        "I^(n*x) - exp(I*pi*n*x/2)",
    ],
)
def test_one_basis(zero):
    assert str(sigma_reduce(zero, "n")) == "0"


@pytest.mark.parametrize(
    "term",
    [
        "exp(-k)",
        "exp(-k)/k^2",
        "k*(2/pi)^k",
        "(1-exp(-1))^k/k",
        "log(2)^k/factorial(k)",
        "(I*pi)^k/factorial(k)",
        "binomial(2*k,k)/exp(2*k)",
    ],
)
def test_series_with_a_number_as_base(term):
    result = evaluate_multi_sum(f"Sum({term},k,1,oo)")
    assert not result.assumptions
    assert agree(value(result.expression), value(f"Sum({term},k,1,200)"))


def test_a_number_in_the_exponent():
    result = evaluate_multi_sum("Sum(gamma(k)/gamma(k+pi),k,1,oo)")
    assert not result.assumptions
    assert agree(value(result.expression), 1 / ((mp.pi - 1) * mp.gamma(mp.pi)))


@pytest.mark.parametrize(
    "text",
    [
        "Sum(exp(k),k,0,oo)",
        "Sum((pi/3)^k/k^5,k,1,oo)",
        "Sum(binomial(2*k,k)/pi^k,k,0,oo)",
        "Sum(gamma(k+pi)/gamma(k+4),k,1,oo)",
        "Sum(exp(I*k),k,0,oo)",
        "Sum(exp(k*x)+exp(-k*x),k,0,oo)",
        "Product(exp(1),k,1,oo)",
    ],
)
def test_divergence(text):
    with pytest.raises(DivergentSumError):
        evaluate_multi_sum(text)


@pytest.mark.parametrize(
    "text",
    [
        "Sum((1/x)^(k/2),k,0,n)",
        "Sum(sqrt(x^k),k,0,n)",
        "Sum((gamma(1/4)*gamma(3/4)/pi/sqrt(2))^k,k,0,oo)",
    ],
)
def test_what_is_not_decided_is_refused(text):
    with pytest.raises(UnsupportedError):
        evaluate_multi_sum(text)
