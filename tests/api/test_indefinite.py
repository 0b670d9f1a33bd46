"""sigma_reduce, to_s_sums and the telescopers."""

from random import Random

import pytest
from brute_force import agree, assert_right, up_to, value

from sage_sigma import clear_caches, parameterized_telescope, sigma_reduce, telescope, to_s_sums
from sage_sigma.rings import generators

ZEROS = [
    "S(1,n)*S(2,n)-S(1,2,n)-S(2,1,n)+S(3,n)",
    "S(2,2*n)+S(-2,2*n)-S(2,n)/2",
    "12^n-(-2)^(2*n)*3^n",
    "(1+(-1)^n)*(1-(-1)^n)*S(1,n)",
    "(-1)^(n*(n+1)/2)*(-1)^(n*(n-1)/2)-(-1)^n",
    "(1+sqrt(2))^n*(1-sqrt(2))^n-(-1)^n",
    "binomial(-1/2,n)-(-1/4)^n*binomial(2*n,n)",
    "gamma(3*n+3)-3^(3*n+5/2)/(2*pi)*gamma(n+1)*gamma(n+4/3)*gamma(n+5/3)",
    "gamma(2*n+2*x)-2^(2*n+2*x-1)*gamma(n+x)*gamma(n+x+1/2)/sqrt(pi)",
    "gamma(n+1/4)*gamma(3/4-n)-(-1)^n*sqrt(2)*pi",
    "Product(k^2-2,k,1,n)-pochhammer(1+sqrt(2),n)*pochhammer(1-sqrt(2),n)",
    "Product(k^2+1,k,1,2*n)-Product((4*k^2+1)*(4*k^2-4*k+2),k,1,n)",
    "Sum(pi^k,k,0,n)*(pi-1)-pi^(n+1)+1",
    "harmonic_number(n,2)-S(2,n)",
]


@pytest.mark.parametrize("text", ZEROS)
def test_zero_is_recognised(text):
    assert str(sigma_reduce(text, "n")) == "0"


def random_sum(random):
    body = "1"
    for index, upper in (("j", "k"), ("k", random.choice(["n", "n+2", "n-1"]))):
        product = random.choice(["1", "(-1)^@", "2^@", "binomial(2*@,@)", "1/factorial(@)"])
        pole = random.choice(["1", "@", "(@+2)^2", "2*@-1", "@^2+1"])
        inner = random.choice(["1", "1", "S(1,@+1)", "S(-2,@)"])
        term = f"(@+{random.randint(0, 2)})*{product}*{inner}/({pole})".replace("@", index)
        body = f"Sum({term}*{body},{index},{random.randint(1, 3)},{upper})"
    return body


@pytest.mark.parametrize("seed", range(25))
def test_random_nested_sums(seed):
    text = random_sum(Random(seed))
    assert_right(sigma_reduce(text, "n"), text, up_to(6))


@pytest.mark.parametrize(
    "text",
    [
        "Sum(floor(k/2)*S(1,k),k,0,n)",
        "Sum(1/(2+(-1)^k),k,0,n)",
        "Sum(2^(k/2),k,0,n)",
        "Sum(1/(k^2+sqrt(5)*k+1),k,0,n)",
        "Sum(1/k,k,n+1,3*n)",
        "Product(k-3,k,1,n)",
        "Product((k-n)*k,k,n+1,2*n)",
        "Sum(psi(k+1/2),k,0,n)",
    ],
)
def test_unusual_summands(text):
    assert_right(sigma_reduce(text, "n"), text, up_to(7))


def test_denominators_have_least_degree():
    text = "Sum(1/(k^2+1)-1/((k+2)^2+1)+1/(k*(k+1)^2),k,1,n)"
    result = sigma_reduce(text, "n")
    assert "Sum" not in str(result)
    assert_right(result, text, up_to(4))


def test_a_summand_keeps_its_product_of_sums():
    result = sigma_reduce("Sum(binomial(2*k,k)*S(1,k)*S(2,k),k,1,n)", "n")
    assert str(result) == "Sum(S(2, i2)*S(1, i2)*binomial(2*i2, i2), i2, 1, n)"


def test_depth_is_lowered_by_parts():
    text = "Sum(factorial(k)*S(2,1,k),k,1,n)"
    result = sigma_reduce(text, "n")
    assert "i3" not in str(result)
    assert "S(2, 1, i3)" in str(to_s_sums(text, "n"))
    assert_right(result, text, up_to(5))


@pytest.mark.parametrize("goal", ["depth", "objects", "degree"])
def test_each_goal_keeps_the_value(goal):
    text = "Sum(Sum(factorial(j)*S(1,j),j,1,k)^2/k,k,1,n)"
    assert_right(sigma_reduce(text, "n", minimize=goal), text, up_to(4))


def test_the_basis_is_the_customary_one():
    for indices in ("2, 1", "3, 1", "2, 1, 1", "-2, 1", "-1, 1"):
        assert str(to_s_sums(f"S({indices}, n)", "n")) == f"S({indices}, n)"
    assert str(to_s_sums("Sum((-1)^k/(2*k+1),k,1,n)", "n")) == "S(((2, 1, 1),), (-1,), n)"


def test_bound_indices_avoid_the_users_symbols():
    text = "Sum(factorial(k)*i1^k,k,1,n)"
    assert_right(sigma_reduce(text, "n"), text, up_to(4), i1="2/3")


@pytest.mark.parametrize(
    "summand", ["k*S(1,k)", "(-1)^k*binomial(x,k)", "S(1,k)/(k*(k+1))-1/k^2", "S(1,k+1)-S(1,k)"]
)
def test_certificates_telescope(summand):
    g = telescope(summand, "k")
    for k in (1, 4):
        difference = value(g, k=k + 1, x="2/7") - value(g, k=k, x="2/7")
        assert difference == value(summand, k=k, x="2/7")


@pytest.mark.parametrize("summand", ["1/k", "factorial(k)", "S(1,k)/k", "binomial(x,k)"])
def test_no_certificate(summand):
    assert telescope(summand, "k") is None


def test_constants_may_be_transcendental():
    summands = ["pi/k", "1/(k+1)", "1/k^2"]
    [(constants, g)] = parameterized_telescope(summands, "k")
    combination = "+".join(f"({c})*({f})" for c, f in zip(constants, summands, strict=True))
    assert agree(value(combination, k=3), value(g, k=4) - value(g, k=3))


@pytest.mark.parametrize(
    "text",
    [
        "Sum(2^k/k*Sum(binomial(2*j,j)*S(1,j+1)/j,j,1,k),k,1,n)",
        "Sum(factorial(k)*Sum(3^j*S(-2,j)/(2*j+1),j,2,k),k,1,n)*Sum((-1)^k/(2*k+1),k,0,n)",
        "Sum(Sum(x^j/j,j,1,k)^2/(k^2+1),k,1,n+1)*S(1,2,n)",
    ],
)
def test_long_answers_keep_their_nesting_and_their_value(text, monkeypatch):
    usual = sigma_reduce(text, "n")
    monkeypatch.setattr(generators, "_MANY_WORDS", 0)
    monkeypatch.setattr(generators, "_MOST_REORDERED", 0)
    clear_caches()
    nested = sigma_reduce(text, "n")
    assert_right(nested, text, up_to(6), x="2/7")
    assert str(sigma_reduce(nested.expression - usual.expression, "n")) == "0"
