"""Parameter integrals, against quadrature."""

import re
from math import factorial
from random import Random

import numpy as np
import pytest

from sage_sigma import (
    DivergentSumError,
    Integral,
    NoClosedFormError,
    UnsupportedError,
    evaluate_multi_sum,
    generate_recurrence,
    integral_to_sums,
    parse,
    prove_identity,
    read_expression,
    telescope,
    write_expression,
)
from sage_sigma.notation.functions import substitute

# isort: split
from sage.symbolic.integration.integral import definite_integral

NATURAL = [("n", 0, "oo")]
BEUKERS = "(x*(1-x)*y*(1-y))^n/(1-x*y)^(n+1)"


def variables_of(text):
    return [name for name in "xyz" if re.search(rf"\b{name}\b", text)]


def integral(text):
    for name in variables_of(text):
        text = f"Integral({text}, {name}, 0, 1)"
    return text


def quadrature(text, **values):
    """The tanh-sinh rule. It knows 1 - x apart from x, so that nothing cancels at the border."""
    names, weight = variables_of(text), 1
    step, scope = (0.04, 0.1, 0.2)[len(names) - 1], {"log": np.log, "sqrt": np.sqrt, **values}
    for axis, name in enumerate(names):
        t = (np.arange(-4, 4, step) + step * (axis + 1) / 4).reshape([-1] + [1] * axis)
        x, rest = (1 / (1 + np.exp(sign * np.pi * np.sinh(t))) for sign in (-1, 1))
        scope |= {name: x, name.upper(): rest}
        weight = weight * step * np.pi * np.cosh(t) * x * rest
    text = re.sub(r"\(1-([xyz])\)", lambda match: f"({match[1].upper()})", text)
    text = text.replace("(1-x*y)", "(X+x*Y)").replace("^", "**")
    with np.errstate(all="ignore"):  # the outermost nodes may coincide, and have no weight
        values = eval(text, scope) * weight
    return float(np.nan_to_num(values, posinf=0, neginf=0).sum())


def number(expression):
    return complex(expression.n()).real


def close_to(value):
    return pytest.approx(value, rel=1e-6, abs=1e-8)


def random_factors(random):
    """Bases with the slope of their exponent in ep, and the rest of the integrand."""
    if random.random() < 0.5:
        bases = ["x", "(1-x)", random.choice(["(1+x)", "(2-x)", "(1+2*x)"])]
        moving = ["x^n", "x^(n+1)*(1-x)", "(1-x)^n", "(1-x^n)/(1-x)", "x^n*log(x)/(1-x)"]
    else:
        bases = ["x", "(1-y)", random.choice(["(1-x*y)", "(2-x*y)", "(1-x)"])]
        moving = ["x^n*y", "(x*y)^n", "(1-x*y)^n"]
        moving += ["(x^n-y^n)/(x-y)", "(x+y-x*y)^n"] * (bases[2] != "(2-x*y)")
    others = ["1", "log(x)", "log(1-x)", f"1/{bases[2]}" if bases[2] != "(1-x)" else "(1+x)"]
    slopes = [random.randrange(-2, 3) for _ in bases]
    return dict(zip(bases, slopes, strict=True)), f"{random.choice(moving)}*{random.choice(others)}"


@pytest.mark.parametrize("seed", range(24))
def test_random_expansion_agrees_with_quadrature(seed):
    slopes, rest = random_factors(Random(seed))
    text = "*".join([rest, *(f"{base}^({slope}*ep)" for base, slope in slopes.items())])
    series = evaluate_multi_sum(integral(text), domain=NATURAL, expand_in=("ep", 0, 1))
    logarithm = "+".join(
        f"({slope})*log{base if base[0] == '(' else '(x)'}" for base, slope in slopes.items()
    )
    for order, answer in series.coefficients.items():
        assert answer.holds_at(n=3)
        for n in (0, 3):
            truth = quadrature(f"{rest}*({logarithm})^{order}", n=n) / factorial(order)
            assert number(answer.at(n=n)) == close_to(truth)


@pytest.mark.parametrize(
    "text",
    [
        "x^n*log(x)^2*log(1-x)/(1-x)",
        "x^n*log((1+x)/2)/(1-x)",
        "x^n*log(1+x)^2",
        "x^n/(1+x)^2",
        "x^n/(1+x+x^2)",
        "x^n/((1+x)*(2-x))",
        "x^n*log(x)/((1-x)*(1+x))",
        "x^(2*n)*sqrt(1-x^2)*(1+x)",
        "x^n/sqrt(x*(1-x))",
        "(1-x^3)^n*log(x)",
        "(1-x)^n/(1+x)^(n+1)",
        "(1-(1-x)^n)/x",
        "(x^n+(1-x)^n-1)/(x*(1-x))",
        "((-x)^n-1)/(1+x)",
        "(1+x)^(n-1)",
        "(1-x^n)*(1-y^n)/((1-x)*(1-y))",
        "(1-x^n)/((1-x)*(1-x*y))",
        "(1-(1-x*y)^n)/(x*y)",
        "(x*y)^n*log(x*y)/(1-x*y)",
        "(2-x-y)*x^n/(1-x*y)^2",
        "x^n/(x+y)",
        "(x-y)^(2*n)",
        "(x*z+y*(1-z))^n*log(1-z)",
    ],
)
def test_closed_form_agrees_with_quadrature(text):
    answer = evaluate_multi_sum(integral(text), domain=NATURAL)
    assert answer.holds_at(n=4)
    truth = text.replace("(2-x-y)", "((1-x)+(1-y))")
    for n in (1, 4):
        assert number(answer.at(n=n)) == close_to(quadrature(truth, n=n))


@pytest.mark.parametrize(
    ("text", "equal"),
    [
        ("(x^n-1-n*(x-1))/(1-x)^2", "n*S(1,n) - n"),
        ("((x^n-y^n)/(x-y)-n*y^(n-1))/(x-y)", "S(1,n-1)"),
        ("x^n/((x-y)*(x-z))+y^n/((y-x)*(y-z))+z^n/((z-x)*(z-y))", "3*(S(1,n)^2-S(2,n))/(n+1)"),
        ("x^n*polylog(2,x)", "zeta(2)/(n+1) - S(1,n+1)/(n+1)^2"),
        ("(Sum(binomial(n,k)*x^k,k,0,n)-1)/x", "Sum((2^k-1)/k,k,1,n)"),
        ("Sum(binomial(n,k)*(-x)^k*S(1,k),k,0,n)/x", "-S(2,n)"),
        ("S((1,1),(x,x),n)", "Sum(Sum(1/(i*j*(i+j+1)),j,1,i),i,1,n)"),
        ("1/(1-(1-x*y)*z)", "2*zeta(3)"),
    ],
)
def test_cancellations_and_sums_inside(text, equal):
    assert prove_identity(integral(text), equal, [("n", 1, "oo")])


def test_pole_at_an_end_point():
    """With g = x^n/(1 + x), the pole is g(1)/ep and the rest is the integral of g - g(1)."""
    series = evaluate_multi_sum(integral("x^n/(1+x)*(1-x)^(ep-1)"), (), NATURAL, ("ep", -1, 1))
    assert str(series[-1]) == "1/2"
    for order in (0, 1):
        truth = quadrature(f"-(2*x^2+2*x+1)/(2+2*x)*log(1-x)^{order}")
        assert number(series[order].at(n=3)) == close_to(truth)


def test_poles_from_below_and_at_a_corner():
    below = evaluate_multi_sum(integral("(x*(1-x))^(-1-ep)"), expand_in=("ep", -1, 1))
    assert [str(answer) for answer in below] == ["-2", "0", "2*zeta(2)"]
    corner = evaluate_multi_sum(integral("(1-x*y)^(ep-2)"), expand_in=("ep", -1, 1))
    assert [str(answer.expression) for answer in corner] == ["1", "1", "-zeta(2) + 1"]


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("x^n/(1-x)", "at x = 1"),
        ("x^(ep-2)", "at x = 0"),
        ("y^n*log(1-x)/x^2", "at x = 0"),
        ("(x^n-2)/(1-x)", "at x = 1"),
        ("(x^ep-1)/(1-x)^3", "at x = 1"),
        ("x^(ep-1)*(1-x)^(-1-ep)", "x = 1 for small positive ep, and diverges at x = 0"),
        ("x^n/(1-x*y)^2", "at x = 1, y = 1"),
        ("1/(x+y^2)^(3/2)", "at x = 0, y = 0"),
        ("x^n/(1-2*x)", "vanishes"),
        ("x^(5-n)", "at x = 0 unless"),
    ],
)
def test_divergence_names_its_place(text, place):
    with pytest.raises(DivergentSumError, match=place):
        evaluate_multi_sum(integral(text), (), NATURAL, ("ep", 0, 0))


@pytest.mark.parametrize(
    "text",
    [
        "exp(x)*x^n",
        "x^(n^2)",
        "(1-2*x)^(1/2)",
        "1/log(x)",
        "1/(x+n)",
        "Sum(binomial(n,k)*(-x)^k,k,0,n)/(1-x)",  # converges, though each term diverges
        "(1-(x*y)^(1/2))/(1-x*y)^2",
    ],
)
def test_what_is_not_decided_is_no_verdict(text):
    with pytest.raises(UnsupportedError):
        evaluate_multi_sum(integral(text), domain=NATURAL)


def test_divergence_at_small_values_is_an_exception():
    answer = evaluate_multi_sum(integral("x^(n-3/2)"), domain=NATURAL)
    assert str(answer) == "2/(2*n - 1) for n >= 1"
    with pytest.raises(DivergentSumError, match="x = 0"):
        answer.at(n=0)
    assert str(evaluate_multi_sum(integral("x^(n-1)*log(1-x)"), (), NATURAL).at(n=0)) == "-zeta(2)"


def test_verdicts_heed_the_domain():
    answer = evaluate_multi_sum(integral("x^(11/2-n)"), domain=[("n", 0, 8)])
    assert [answer.holds_at(n=n) for n in (6, 7)] == [True, False]
    with pytest.raises(DivergentSumError, match="if its coefficient there is not zero"):
        evaluate_multi_sum(integral("n/x"), domain=NATURAL)


def test_generic_symbols_get_assumptions():
    beta = evaluate_multi_sum(integral("x^a*(1-x)^b"))
    assert str(beta.assumptions) == "[real_part(a) > -1, real_part(b) > -1]"
    massive = evaluate_multi_sum(integral("x^n/(1-a*x)"), domain=NATURAL)
    assert str(massive.assumptions) == "[abs(a) < 1]"
    value = massive.at(n=2, a=parse("-1/2"))
    assert number(value) == close_to(quadrature("x^2/(1+x/2)"))
    ratio = evaluate_multi_sum(integral("x^n*log(x+a*(1-x))"), domain=NATURAL)
    assert number(ratio.at(n=2, a=parse("3/2"))) == close_to(quadrature("x^2*log(1.5-x/2)"))


@pytest.mark.parametrize(
    ("text", "equal"),
    [
        ("Integral(Integral(x^n*y, y, 0, 1 - x), x, 0, 1)", "1/((n+1)*(n+2)*(n+3))"),
        ("Integral(x^n/(1+x)^(2*n+2), x, 0, oo)", "1/((2*n+1)*binomial(2*n,n))"),
        ("Integral(x^n, x, a, 0)", "-a^(n+1)/(n+1)"),
        ("Sum(binomial(n,k)*Integral(x^k*(1-x)^(n-k), x, 0, 1), k, 0, n)", "1"),
        ("Integral(x*Integral(x^n, x, 0, 1), x, 0, 1)^2", "1/(4*(n+1)^2)"),
        ("x*Integral(x^n, x, 0, 1)", "x/(n+1)"),
    ],
)
def test_other_ranges_and_places(text, equal):
    verdict = prove_identity(text, equal, NATURAL)
    assert verdict and verdict.verify()


def test_the_multi_sum_of_an_integral():
    vertex = integral("(x^n-y^n)/(x-y)*(1-y)^(ep-1)")
    sums = integral_to_sums(vertex, NATURAL)
    assert "Integral" not in str(sums) and str(sums.assumptions) == "[real_part(ep) > 0]"
    value = substitute(sums.expression, {"n": 3, "ep": parse("1/2")})
    assert number(value) == close_to(quadrature("(x^2+x*y+y^2)/(1-y)^0.5"))
    assert not integral_to_sums(vertex, NATURAL, small="ep").assumptions


def test_regularization_continues_from_where_the_integral_converges():
    continued = integral_to_sums(integral("x^(ep-2)*(1-x)"), small="ep", regularize=True)
    series = evaluate_multi_sum(continued, expand_in=("ep", -1, 0))
    assert [str(answer.expression) for answer in series] == ["-1", "-1"]
    assert "continued" in series.caveats[0]
    with pytest.raises(DivergentSumError):
        integral_to_sums(integral("x^(ep-2)*(1-x)^(-1-ep)"), small="ep", regularize=True)


@pytest.mark.parametrize(
    ("text", "order"),
    [
        (BEUKERS, 2),
        ("(1+x+x^2)^n", 1),
        ("(x*(1-x))^n/(1+x)^(n+1)", 2),
        ("x^n/sqrt(1+x^3)", 3),
        ("(n+1)*2^n*x^(n-1)*(1+x)^n", 1),
        ("(x+y+x*y^2)^n", 2),
        ("x^n*(1-x*y)^(-1/2)*(1-y)^(1/2)", 1),
        ("x^n*log(x)/(1+x+x^2)", 2),
        ("(x^n-y^n)/(x-y)", 1),
    ],
)
def test_recurrence_agrees_with_quadrature(text, order):
    recurrence = generate_recurrence(integral(text), "n")
    assert recurrence.order <= order and recurrence.valid_from <= 1
    for n in (recurrence.valid_from, 3):
        *weights, rhs = (number(substitute(part, {"n": n})) for part in recurrence.parts)
        *terms, last = (c * quadrature(text, n=n + j) for j, c in enumerate(weights))
        assert last == close_to(rhs - sum(terms))


def test_certificate_proves_the_recurrence():
    recurrence = generate_recurrence(integral(BEUKERS), "n")
    assert str(recurrence.coefficients) == "[-(n + 1)^2, 11*n^2 + 33*n + 25, (n + 2)^2]"
    n, point = parse("n"), {"n": 5, "x": parse("1/3"), "y": parse("2/7")}
    left = sum(
        c * recurrence.integrand.subs(n=n + j) for j, c in enumerate(recurrence.coefficients)
    )
    right = sum(g.diff(parse(name)) for name, g in recurrence.certificate.items())
    assert substitute(left - right, point).is_trivial_zero()


def test_integral_without_closed_form_is_compared_with_a_sum():
    inner = "Sum((-1)^(n+m)/(m^2*binomial(n,m)*binomial(n+m,m)),m,1,k)"
    total = f"(-1)^n*Sum(binomial(n,k)^2*binomial(n+k,k)*(zeta(2)+2*S(-2,n)+{inner}),k,0,n)"
    assert prove_identity(integral(BEUKERS), total)
    assert prove_identity(integral(BEUKERS), f"{total} + n").counterexample == {"n": 1}
    with pytest.raises(NoClosedFormError):
        evaluate_multi_sum(integral(BEUKERS), domain=NATURAL)


def test_notation(tmp_path):
    n, x = parse("n"), parse("x")
    moment = Integral(x**n, x, 0, 1)
    assert str(parse(str(moment))) == str(moment.subs(x=2)) == "Integral(x^n, x, 0, 1)"
    assert str(moment.subs(n=x)) == "Integral(x1^x, x1, 0, 1)"
    write_expression(moment, tmp_path / "moment.m")
    assert str(read_expression(tmp_path / "moment.m")) == str(moment)
    held = definite_integral(x**n, x, 0, 1, hold=True)
    assert str(evaluate_multi_sum(held, domain=NATURAL)) == "1/(n + 1)"
    with pytest.raises(UnsupportedError, match="integral_to_sums"):
        telescope(moment, n)
