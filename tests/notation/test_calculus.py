"""Derivatives, series and numbers of our functions."""

import pytest

from sage_sigma import parse
from sage_sigma.errors import UnsupportedError
from sage_sigma.notation.numbers import numerical_value

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

k, n, x = SR.var("k n x")


@pytest.mark.parametrize(
    "text",
    [
        "Sum(1/(k + x), k, 1, n)",
        "x*Sum(Product(j + x^2, j, 1, k)*S(1, k), k, 1, n)^2",
        "S((2, 1), (x, 1 - x), n)",
        "S(((2, 1, 1), (1, 0, 2)), (2, x), n)*S(1, n)",
        "x*Sum(x, x, 1, n)",
        "pochhammer(2*x + 1, n)",
    ],
)
def test_derivatives_agree_with_those_of_the_terms(text):
    expr, point = parse(text), QQ(1) / 3
    difference = expr.diff(x, 2).subs(n=3) - expr.subs(n=3).diff(x, 2)
    assert abs(difference.subs(x=point).n(100)) < 1e-20


def test_series_of_a_sum():
    series = parse("Sum(1/(k + x), k, 1, n)").series(x, 3).truncate()
    assert str(series.subs(n=2)) == "9/8*x^2 - 5/4*x + 3/2"


def test_series_within_a_product_and_at_another_point():
    expr = parse("Sum(1/(k + x), k, 1, n)*Product(k + x, k, 1, n)*Sum(k, k, 1, n)/(x - 1)")
    ours, theirs = expr.series(x == 1, 2).truncate(), expr.subs(n=3).series(x == 1, 2).truncate()
    assert (ours.subs(n=3) - theirs).expand().is_trivial_zero()


@pytest.mark.parametrize(
    "text", ["Sum(1/(k + x), k, 0, n)", "Sum(1/(n - k + x), k, 1, n)", "Product(k + x, k, -3, n)"]
)
def test_a_series_with_a_singular_term_is_refused(text):
    with pytest.raises(UnsupportedError, match="expand_in"):
        parse(text).series(x, 2)


@pytest.mark.parametrize("text", ["Sum(1/k, k, 1, n)", "Product(k, k, n, 9)", "S(1, 2*n)"])
def test_a_bound_has_no_derivative(text):
    assert parse(text).diff(k).is_trivial_zero()
    with pytest.raises(UnsupportedError, match="bound"):
        parse(text).diff(n)


@pytest.mark.parametrize(
    ("text", "other"),
    [
        ("exp(polylog(3, 1/sqrt(2)))", "exp(Sum(2^(-k/2)/k^3, k, 1, oo))"),
        ("Sum(polylog(3, k/sqrt(5)), k, 1, 1)", "Sum(5^(-k/2)/k^3, k, 1, oo)"),
        ("binomial(1/3, 1/2)", "gamma(4/3)/gamma(3/2)/gamma(5/6)"),
    ],
)
def test_numbers_that_sage_does_not_give(text, other):
    assert abs(numerical_value(parse(text), 70) - parse(other).n(70)) < 1e-18


def test_nested_series_go_on_from_their_last_term():
    nested = parse("Sum(Sum(Sum(1/i, i, 1, j)/j^2, j, 1, k)/k^2, k, 1, oo)")
    for series in (nested, parse("Sum(S(2, 1, k)/k^2, k, 1, oo)")):
        assert abs(series.n() - parse("S(2, 2, 1, oo)").n()) < 1e-13
    values = [parse(f"S(2, -1, {upper})") for upper in (40, 41, 40)]
    assert str(values[0]) == str(values[2]) == str(values[1] - parse("S(-1, 41)/41^2"))


def test_a_number_for_a_hypergeometric_function_beside_a_binomial():
    expr = parse("hypergeometric((1,), (2,), 1)*binomial(1/2, pi)")
    exact = parse("(exp(1) - 1)*gamma(3/2)/gamma(pi + 1)/gamma(3/2 - pi)")
    assert abs(numerical_value(expr, 60) - exact.n(60)) < 1e-14
