"""Multiple series on their whole region of convergence, against truncated sums."""

from itertools import product

import pytest

from sage_sigma import DivergentSumError, UnsupportedError, evaluate_multi_sum, parse

from sage.rings.rational_field import QQ

x, y, j, k, ep = map(parse, ["x", "y", "j", "k", "ep"])
F1 = "pochhammer(1, j + k)*pochhammer(1 + ep, j)*pochhammer(ep, k)/pochhammer(2 - ep, j + k)"
F4 = "pochhammer(ep, j + k)*pochhammer(2*ep, j + k)/(pochhammer(1 - ep, j)*factorial(k))"


def double(summand):
    return f"Sum(Sum({summand}, j, 0, oo), k, 0, oo)"


def truncated(coefficient, point, degree=17, **values):
    term = parse(coefficient).subs(**values)
    pairs = (pair for pair in product(range(degree), repeat=2) if sum(pair) < degree)
    return sum(term.subs(j=a, k=b).n(100) * point[0] ** a * point[1] ** b for a, b in pairs)


def value(answer, point):
    assert answer.holds_at(x=point[0], y=point[1])
    return answer.expression.subs(x=point[0], y=point[1]).n(150)


POINTS = [(QQ((1, 40)), QQ((1, 30))), (QQ((1, 25)), QQ((-1, 50)))]


@pytest.mark.parametrize(
    "coefficient",
    [
        "S(1, j + k)/(j + k + 1)^2",
        "binomial(j + k, j)^2",
        "binomial(j + k, j)^2/((j + 1)*(k + 1))",
        "binomial(j + k, j)^2*S(1, j)",
        "factorial(2*j + k)/(factorial(j)^2*factorial(k))",
    ],
)
def test_double_series(coefficient):
    answer = evaluate_multi_sum(double(f"{coefficient}*x^j*y^k"))
    for point in POINTS:
        assert abs(value(answer, point) - truncated(coefficient, point)) < 1e-12


@pytest.mark.parametrize("coefficient", [F1, F4])
def test_expansion(coefficient):
    coefficient += "/(factorial(j)*factorial(k))"
    series = evaluate_multi_sum(double(f"{coefficient}*x^j*y^k"), expand_in=(ep, 0, 2))
    small, point = QQ((1, 10**4)), POINTS[0]
    total = sum(value(answer, point) * small**order for order, answer in enumerate(series))
    assert abs(total - truncated(coefficient, point, ep=small)) < small**3


def test_the_region_is_that_of_the_series():
    answer = evaluate_multi_sum(double("x^j*y^k/(j + k + 1)^2"))
    assert answer.holds_at(x=QQ((1, 9)), y=QQ((-8, 9)))
    assert not answer.holds_at(x=QQ((1, 9)), y=2)
    assert answer.verify()
    assert "converges absolutely" in str(answer.proof())


def test_the_root_of_kallen_is_right_near_the_border():
    answer = evaluate_multi_sum(double("binomial(j + k, j)^2*S(1, j + k)*x^j*y^k"))
    assert not answer.holds_at(x=QQ((1, 3)), y=QQ((1, 3)))
    # On an axis the series is a single one.
    near_axis = value(answer, (QQ((9, 10)), QQ((1, 10**30))))
    assert abs(near_axis - parse("10*log(10)").n(100)) < 1e-14


def test_numbers_as_bases():
    answer = evaluate_multi_sum(double("S(1, j)/(j + k + 1)^2/(40^j*30^k)"))
    assert abs(answer.n() - truncated("S(1, j)/(j + k + 1)^2", POINTS[0])) < 1e-12
    with pytest.raises((DivergentSumError, UnsupportedError)):
        evaluate_multi_sum(double("binomial(j + k, j)^2/(3^j*(-3)^k)"))


def test_a_finite_inner_range_is_a_cone():
    inner = "Sum(binomial(n, k)*binomial(n - k, k)*x^n, k, 0, floor(n/2))"
    answer = evaluate_multi_sum(f"Sum({inner}, n, 0, oo)")
    assert abs(answer.at(x=QQ((1, 5))).n() - parse("1/sqrt(1 - 2/5 - 3/25)").n()) < 1e-14


def test_a_border_that_grows_faster_counts():
    border = "kronecker_delta(j, 0)*5^k"
    answer = evaluate_multi_sum(double(f"(1/(j + k + 1)^2 + {border})*x^j*y^k"))
    assert not answer.holds_at(x=QQ((1, 2)), y=QQ((1, 3)))
    assert answer.holds_at(x=QQ((1, 20)), y=QQ((1, 10)))
