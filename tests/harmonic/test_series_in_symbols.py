"""Series in symbols as polylogarithms, against their partial sums."""

import pytest
from brute_force import mp

from sage_sigma import Sum, evaluate_multi_sum, parse, prove_identity

k = parse("k")


def at(expr, point):
    return complex(expr.subs({parse(name): parse(value) for name, value in point.items()}).n(90))


@pytest.mark.parametrize(
    ("summand", "points"),
    [
        ("x^k*S(-2, 1, k)/(k + 1)", ["-1/3"]),
        ("x^k*S((1, 1), (1/2, -1), k)/k^2", ["1/4 + I/5"]),
        ("x^k/(k^3*binomial(2*k, k))", ["1", "-1", "I", "-I - 1/2"]),
        ("(-x)^k*S(1, 2*k)/(k^2*binomial(2*k, k))", ["1", "-1", "I - 1/2"]),
        ("(x/(2 - x))^k*S(1, k)/(k*binomial(2*k, k))", ["1", "5", "-I"]),
        ("(-(1 - x)^2/x)^k*S(1, k)/(k^2*binomial(2*k, k))", ["1/2", "2", "1 + I"]),
        ("(-x)^k*S(1, k)/binomial(2*k, k)", ["1", "-1"]),
        ("(x/(1 + x))^k/(k*binomial(2*k, k))", ["1", "-1/3"]),
        ("(-x)^k*S(-1, k)*S(1, 2*k)/(2*k + 1)", ["1/4", "-1/4"]),
        ("x^k*S(2, 1, -1, 2, k)/k^2", ["1/3"]),
        ("x^k*S(2, k)*binomial(2*k, k)/k", ["1/12", "-1/12"]),
        ("x^(2*k)*S(1, k)*binomial(2*k, k)/(2*k + 1)", ["1/4", "-1/4", "-I/4"]),
        ("x^k*Sum(binomial(2*j, j)/j, j, 1, k)/(k*binomial(2*k, k))", ["1/3", "-1/3", "I/3"]),
    ],
)
def test_series_is_its_partial_sum(summand, points):
    term = parse(summand)
    result = evaluate_multi_sum(Sum(term, k, 1, parse("oo")))
    terms = [term.subs(k=i) for i in range(1, 31)]
    for x in points:
        assert result.holds_at(x=parse(x))
        true = sum(at(t, {"x": x}) for t in terms)
        assert at(result.expression, {"x": x}) == pytest.approx(true, rel=1e-11)
    assert "Infinity" not in str(result)


def test_an_answer_is_recognized_when_it_comes_back():
    series = parse("Sum(x^k/(k^3*binomial(2*k, k)), k, 1, oo)")
    answer = evaluate_multi_sum(series)
    assert answer.verify()
    assert prove_identity(series, parse(str(answer.expression)))


def test_roots_multiply():
    series = "Sum(x^k/(k*binomial(2*k, k)), k, 1, oo)"
    assert str(evaluate_multi_sum(f"{series}^2*(4 - x)/x").expression) == "4*arcsin(1/2*sqrt(x))^2"


def test_a_polylogarithm_in_the_input_cancels():
    assert (
        str(evaluate_multi_sum("Sum(x^k*S(1, k - 1)/k^3, k, 1, oo) - hpl((3, 1), x)").expression)
        == "0"
    )


def test_weight_five_at_a_sixth_root_of_unity():
    result = evaluate_multi_sum("Sum(1/(k^5*binomial(2*k, k)), k, 1, oo)")
    true = sum(at(parse(f"1/({i}^5*binomial(2*{i}, {i}))"), {}) for i in range(1, 30))
    assert "Infinity" not in str(result)
    polygamma = {parse("psi(3, 1/3)"): float(mp.psi(3, mp.mpf(1) / 3))}
    assert complex(result.expression.subs(polygamma)) == pytest.approx(true, rel=1e-13)
