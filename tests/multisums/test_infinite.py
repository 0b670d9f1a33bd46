"""Infinite sums and asymptotic expansions against independent numerics."""

from itertools import pairwise
from random import Random

import pytest
from brute_force import agree, inexact, mp, value

from sage_sigma import (
    DivergentSumError,
    Sum,
    UnsupportedError,
    asymptotic_expansion,
    evaluate_multi_sum,
    parse,
)

N_FROM_ONE = [("n", 1, "oo")]


def extrapolated(term, first, logs):
    """The limit of partial sums that expand in log(N)^j / N^i along even N."""
    shapes = [(0, 0)] + [(i, j) for i in range(1, 9) for j in range(logs + 1)]
    nodes = [200 - 4 * i for i in range(len(shapes))]
    sums = {first - 1: mp.mpf(0)}
    for k in range(first, nodes[0] + 1):
        sums[k] = sums[k - 1] + inexact(term(k))
    rows = [[mp.log(x) ** j * (mp.mpf(200) / x) ** i for i, j in shapes] for x in nodes]
    return mp.lu_solve(mp.matrix(rows), mp.matrix([sums[x] for x in nodes]))[0]


def random_convergent(random):
    def shifted():
        return random.choice(["k", "k+1", "k+n", "k+n+2"])

    sign = random.choice(["1", "(-1)^k", "(1/2)^k"])
    return f"{sign}*S({random.choice([1, 2, -1])},{shifted()})/(({shifted()})*({shifted()}))"


@pytest.mark.parametrize("seed", range(20))
def test_random_convergent_sums(seed):
    summand = random_convergent(Random(seed))
    result = evaluate_multi_sum(summand, [("k", 1, "oo")], [("n", 0, "oo")])
    for n in (0, 3):
        expected = extrapolated(lambda k, n=n: value(summand, k=k, n=n), 1, logs=1)
        assert agree(value(result.at(n=n)), expected, digits=10)


@pytest.mark.parametrize(
    ("text", "closed"),
    [
        ("Sum(1/k^2,k,1,oo)", "zeta(2)"),
        ("Sum(S(1,k)/k^2,k,1,oo)-2*S(3,oo)", "0"),
        ("Sum(1/(2*k-1)-1/(2*k),k,1,oo)", "log(2)"),
        ("Sum(S(1,2*k)-S(1,k)-log(2)+1/(4*k),k,1,oo)", None),
        ("Sum((-1)^floor(k/2)/(k+1),k,0,oo)", "1/4*pi + 1/2*log(2)"),
        ("Sum(Sum(1/(j*k*(j+k)),j,1,oo),k,1,oo)", "2*zeta(3)"),
        ("Sum(1/(4*k^2-1),k,-oo,oo)", "0"),
        # The pieces of these tails grow exponentially.
        ("Sum(2^k/k*(log(2)-S((1,),(1/2,),k)),k,1,oo)", "1/2*zeta(2)"),
    ],
)
def test_constants(text, closed):
    result = evaluate_multi_sum(text)
    if closed is None:
        summand = str(parse(text).operands()[0])
        assert agree(value(result), extrapolated(lambda k: value(summand, k=k), 1, 0), digits=12)
    else:
        assert str(result) == closed


def value_of_series(expression, **point):
    """Like ``value``, with every infinite ``Sum`` extrapolated on its own."""
    if expression.operator() == Sum:
        body, index, first, _ = map(str, expression.operands())
        return extrapolated(lambda k: value(body, **{index: k}, **point), int(first), logs=2)
    if "Sum" not in str(expression):
        return inexact(value(expression, **point))
    return expression.operator()(*(value_of_series(x, **point) for x in expression.operands()))


@pytest.mark.parametrize(
    ("summand", "is_closed"),
    [
        ("S(1,k)/k^12", True),
        ("S(1,k)/(2*k+1)^8", True),
        ("S(1,k)/(k*(5*k+1))", True),
        ("S(1,k)/(k*(k+x))", True),
        ("S(1,k)/(k+x)^3", True),
        ("S(1,k+1)/((2*k-x)*(k+x))", True),
        ("S(1,k)/(k^2+1)", True),
        ("k^2/(k^3+2)-1/k", False),
        ("S(2,k)/(k*(k+x))", False),
        ("S(1,k)^2/(k*(3*k+x))", False),
        ("S(-1,k)/((k+x)*(k-x))", False),
    ],
)
def test_series_with_any_poles(summand, is_closed):
    result = evaluate_multi_sum(summand, [("k", 1, "oo")])
    assert ("Infinity" not in str(result)) == is_closed
    expected = extrapolated(lambda k: value(summand, k=k, x="2/7"), 1, logs=2)
    assert agree(value_of_series(result.expression, x="2/7"), expected, digits=10)


@pytest.mark.parametrize(
    "summand",
    [
        "S(-1,k)/((k-x)*(k+n+1))",
        "1/((k+n+x)*(k^3+2))",
        "S(2,k)/((k+n+x)*(k+x))",
        "(-1)^k*Sum(1/(j+2*x),j,1,k)/((k+n+x)*(k+x))",
    ],
)
def test_series_that_stay_beside_a_parameter(summand):
    result = evaluate_multi_sum(summand, [("k", 1, "oo")], N_FROM_ONE)
    expected = extrapolated(lambda k: value(summand, k=k, n=2, x="2/7"), 1, logs=1)
    assert agree(value_of_series(result.at(n=2), x="2/7"), expected, digits=10)


def test_psi_prints_in_one_order_beside_its_derivatives():
    result = evaluate_multi_sum("Sum(1/(k+x)^2+1/(k+x)-1/k,k,1,oo)")
    assert str(result) == "-euler_gamma + psi(1, x + 1) - psi(0, x + 1)"
    assert str(evaluate_multi_sum("Sum(1/(k+x)-1/k,k,1,oo)")) == "-euler_gamma - psi(x + 1)"


def test_one_series_at_two_depths_cancels():
    series = "Sum(1/factorial(k)^2,k,0,oo)"
    text = f"Sum(Sum(1/(2^j*factorial(k)^2),k,0,oo),j,1,oo)-{series}"
    assert str(evaluate_multi_sum(text)) == "0"


def test_a_terminating_series_is_finite():
    assert str(evaluate_multi_sum("Sum(binomial(n,k),k,0,oo)", domain=[("n", 0, "oo")])) == "2^n"


def test_exceptional_parameter_diverges():
    result = evaluate_multi_sum("Sum(1/binomial(n+k,k),k,0,oo)", domain=[("n", 0, "oo")])
    assert str(result) == "n/(n - 1) for n >= 2"
    with pytest.raises(DivergentSumError):
        result.at(n=1)


@pytest.mark.parametrize(
    "summand",
    [
        "1/k",
        "(-1)^k",
        "(-1)^floor(k/2)",
        "(-1)^k*S(1,k)",
        "binomial(2*k,k)/4^k",
        "2^k/k^9",
        "factorial(k)*x^k",
        "I^k",
        "2^k*(zeta(2)-S(2,k)-1/k+1/(2*k^2)-1/(6*k^3))",
        "S(1,k+n)-S(1,k)",
        "S(1,k)/(k+x)",
        "k^2/(k^3+2)",
        "S(2,k)/(k+x)-1/k",
    ],
)
def test_divergence(summand):
    with pytest.raises(DivergentSumError):
        evaluate_multi_sum(summand, [("k", 1, "oo")], N_FROM_ONE)


def test_assumptions():
    result = evaluate_multi_sum("Sum(x^k*S((1,),(y,),k),k,1,oo)")
    assert list(map(str, result.assumptions)) == ["abs(x) < 1", "abs(x*y) < 1"]
    assert agree(value(result.expression, x="1/3", y="1/2"), mp.log(mp.mpf(6) / 5) * 3 / 2)
    gauss = evaluate_multi_sum("Sum(pochhammer(a,k)/pochhammer(c,k),k,0,oo)")
    assert list(map(str, gauss.assumptions)) == ["real_part(a - c) < -1"]


def test_digits_survive_cancellation():
    result = evaluate_multi_sum("Sum(1/(2^k*k),k,200,oo)")
    expected = sum(mp.mpf(2) ** -k / k for k in range(200, 400))
    assert abs(mp.mpf(str(result.n(digits=20))) / expected - 1) < 1e-19


def test_gauss_needs_no_more_than_convergence():
    text = "Sum(pochhammer(a,k)*pochhammer(b,k)/(pochhammer(c,k)*factorial(k)),k,0,oo)"
    result = evaluate_multi_sum(text)
    assert list(map(str, result.assumptions)) == ["real_part(a + b - c) < 0"]
    assert agree(
        value(result.expression, a="1/4", b="1/2", c="9/8"), mp.hyp2f1(0.25, 0.5, 1.125, 1)
    )


def test_a_constant_without_a_name_has_a_numerical_value():
    result = evaluate_multi_sum("Sum(1/factorial(k)^2,k,0,oo)")
    assert abs(mp.mpf(str(result.n(digits=40))) - mp.besseli(0, 2)) < 1e-38


@pytest.mark.parametrize(
    "text",
    [
        "S(1,1,n)",
        "S(-2,1,n)",
        "S(1,2*n)*S(((2,1,2),),(-1,),n)",
        "S((1,1),(1/2,2),n)",
        "Sum(binomial(2*k,k)/4^k*S(1,k)/k,k,1,n)",
        "gamma(n+1/3)/gamma(n+1)*S(1,n)",
    ],
)
def test_asymptotic_expansion(text):
    series = asymptotic_expansion(text, "n", 6)
    assert agree(value(f"{series}+0*pi", n=151), inexact(value(text, n=151)), digits=12)
    assert not agree(value(asymptotic_expansion(text, "n", 1), n=151), value(text, n=151), 12)


@pytest.mark.parametrize(
    ("factor", "first"),
    [
        ("1-1/k^2", "2"),
        ("4*k^2/(4*k^2-1)", "1"),
        ("(k^3-1)/(k^3+1)", "2"),
        ("1-x^2/k^2", "1"),
        ("1-n^2/k^2", "n+1"),
        ("1-n^2/k^2", "1"),
        ("(3*k+n)*(3*k+2)/((3*k+1)*(3*k+n+1))", "1"),
        ("k/(k+n)", "1"),
    ],
)
def test_infinite_products(factor, first):
    result = evaluate_multi_sum(f"Product({factor},k,{first},oo)", domain=[("n", 0, "oo")])
    for n in (0, 2):
        start, products = int(value(first, n=n)), [1]
        for k in range(start, 201):
            products.append(products[-1] * value(factor, k=k, n=n, x="2/7"))
        steps = dict(enumerate((new - old for old, new in pairwise(products)), start))
        expected = 1 + extrapolated(steps.get, start, logs=0)
        assert abs(inexact(value(result.at(n=n), x="2/7")) - expected) < 1e-9


def test_infinite_products_that_are_refused():
    for factor in ("1+1/k", "-1", "k-3"):
        with pytest.raises(DivergentSumError, match="non-zero factors"):
            evaluate_multi_sum(f"Product({factor},k,1,oo)")
    with pytest.raises(UnsupportedError, match="residue classes"):
        evaluate_multi_sum("Product(1+(-1)^floor(k/2)/k,k,3,oo)")
