"""Divergent, undefined, true and false are statements about the user's domain."""

from fractions import Fraction
from random import Random

import pytest
from brute_force import agree, value

from sage_sigma import (
    DivergentSumError,
    NoClosedFormError,
    PoleError,
    Recurrence,
    UnsupportedError,
    evaluate_multi_sum,
    find_linear_combination,
    parameterized_telescope,
    parse,
    prove_identity,
    solve_recurrence,
    telescope,
)

from sage.symbolic.assumptions import assume, forget

n, m, k, x, ep, oo = map(parse, ["n", "m", "k", "x", "ep", "oo"])


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("Sum(1/(k-5),k,0,n)", 0, 4),
        ("Sum(binomial(21-n,k),k,0,10-n)", 0, 10),
        ("Sum(binomial(n,k)^3,k,0,n)", 2, 7),
        ("Sum(1/(S(1,k)-25/12),k,1,n)", 0, 3),
        ("Sum(k,k,n,900)", 0, 900),
        ("Sum(1/(k*(k-9)),k,n,-1)", -6, -1),
    ],
)
def test_the_formula_is_for_a_bounded_domain(text, first, last):
    answer = evaluate_multi_sum(text, domain=[(n, first, last)])
    for point in {first, first + 1, (first + last) // 2, last}:
        assert answer.holds_at(n=point)
        assert value(answer.expression.subs(n=point)) == value(text, n=point)
    assert answer.verify()


def test_a_domain_of_negative_numbers():
    assert str(evaluate_multi_sum("Sum(k,k,1,-m)", domain=[(m, -oo, -1)])) == "1/2*(m - 1)*m"


def test_convergence_on_a_bounded_domain():
    text = "Sum(binomial(k+n,n)/pochhammer(k+1,5),k,0,oo)"
    assert evaluate_multi_sum(text, domain=[(n, 0, 3)]).at(n=0) == parse("1/96")
    with pytest.raises(DivergentSumError):
        evaluate_multi_sum(text, domain=[(n, 4, 6)])
    with pytest.raises(PoleError):
        evaluate_multi_sum("Sum(1/(k-5),k,0,n)", domain=[(n, 5, 9)])
    with pytest.raises(NoClosedFormError):
        evaluate_multi_sum("Sum(binomial(n,k)^3,k,0,n)", domain=[(n, 0, 10**6)])


def test_one_bounded_parameter_beside_a_free_one():
    text = "Sum(k/(m-4),k,0,n)+Sum(1/(k-3),k,0,m)"
    answer = evaluate_multi_sum(text, domain=[(m, 0, 2), (n, 0, oo)])
    assert all(value(answer.at(m=i, n=9)) == value(text, m=i, n=9) for i in range(3))
    series = evaluate_multi_sum("Sum(1/((k-5)*(1+k*ep)),k,0,n)", (), [(n, 0, 4)], (ep, 0, 1))
    assert value(series[1].at(n=3)) == value("-Sum(k/(k-5),k,0,3)")


def test_cases_cover_the_domain():
    text = "Sum(abs(k)*binomial(2*n,2*n),k,m,n)"
    answer = evaluate_multi_sum(text, domain=[(m, -oo, oo), (n, 0, oo)])
    for point in [(i, j) for i in range(-3, 5) for j in range(4)]:
        at = dict(zip((m, n), point))
        case = next(c for c in answer.cases() if all(bool(r.subs(at)) for r in c.where))
        assert value(case.expression.subs(at)) == value(text, m=point[0], n=point[1])


def test_an_order_with_an_exceptional_line_is_summed():
    series = evaluate_multi_sum("Sum(1/(k+ep),k,m+1,n)", expand_in=(ep, 0, 1))
    total = evaluate_multi_sum(series[1], [(m, 0, 5)])
    assert value(total.at(n=3)) == value("-Sum(Sum(1/k^2,k,m+1,3),m,0,5)")


@pytest.mark.parametrize(
    "text",
    [
        "Sum(x^k,k,-oo,oo)",
        "Sum((2*x)^k,k,0,oo)+Sum(x^(-2*k),k,0,oo)",
        "Sum(x^k+y^k+(x*y)^(-k),k,0,oo)",
        "Sum(pochhammer(a,k)/factorial(k),k,0,oo)+Sum(factorial(k)/pochhammer(a,k),k,0,oo)",
    ],
)
def test_conditions_that_nothing_satisfies(text):
    with pytest.raises(DivergentSumError, match="nothing satisfies"):
        evaluate_multi_sum(text)


def test_a_ring_of_convergence_is_no_contradiction():
    assert evaluate_multi_sum("Sum(x^k/2^abs(k),k,-oo,oo)").at(x=1) == 3


@pytest.mark.parametrize(
    ("relations", "text", "error"),
    [
        ([x > 2], "Sum(x^k,k,0,oo)", DivergentSumError),
        ([x < -1], "Sum(x^k/k,k,1,oo)", DivergentSumError),
        ([x > 0, x < 1], "Sum(x^-k,k,0,oo)", DivergentSumError),
        ([x >= 1], "Sum(x^k,k,0,oo)", UnsupportedError),
    ],
)
def test_divergence_where_the_user_assumes(relations, text, error):
    try:
        assume(*relations)
        with pytest.raises(error):
            evaluate_multi_sum(text)
    finally:
        forget()


@pytest.mark.parametrize("seed", range(12))
def test_an_identity_that_fails_at_one_far_point_is_false(seed):
    random = Random(seed)
    far, lowest = random.choice([40, 70, 1200]) + random.randint(0, 9), random.randint(0, 30)
    summand = random.choice(["k", "2^k", "k^2-n"])
    left = f"Sum({summand},k,0,n)"
    right = evaluate_multi_sum(left).expression
    flaw = random.choice([f"kronecker_delta(n,{far})", f"unit_step(n-{far})*unit_step({far}-n)"])
    verdict = prove_identity(f"{left}+{flaw}", right, [(n, lowest, oo)])
    assert (bool(verdict), verdict.counterexample) == (False, {"n": far})
    assert str(prove_identity(f"{left}+{flaw}", right, [(n, far + 1, oo)])) == "proved"


def test_identities_far_from_the_origin():
    assert not prove_identity("Sum(1,k,n,500)", 0, [(n, 400, oo)])
    assert prove_identity("unit_step(n-1000)", 0, [(n, 0, oo)]).counterexample == {"n": 1000}
    assert not prove_identity("kronecker_delta(m,n+700)", 0, [(m, 0, oo), (n, 0, oo)])
    assert str(prove_identity("n^3", "n", [(n, -1, 1)])) == "proved"
    assert not prove_identity("n^3", "n", [(n, -1, 2)])


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("Sum(x^(-k)/k,k,1,oo)", "log(x/(x-1))"),
        ("Sum(x^k/k,k,1,oo)", "log(1/(1-x))"),
        ("Sum((1-(-1)^k)*x^k/k,k,1,oo)", "log((1+x)/(1-x))"),
        ("Sum((x/2)^k/k,k,1,oo)", "log(2)-log(2-x)"),
    ],
)
def test_identities_between_logarithms(left, right):
    verdict = prove_identity(left, right)
    assert verdict and verdict.verify() and verdict.answer.assumptions
    assert not prove_identity(left, f"2*({right})")


def test_what_depends_on_the_branch_is_not_decided():
    for left, right in ("log(x^2)", "2*log(x)"), ("3*Sum(x^k/k,k,1,oo)", "log(1/(1-x)^3)"):
        with pytest.raises(UnsupportedError):
            prove_identity(left, right)


@pytest.mark.parametrize(
    "text",
    [
        "binomial(k,n)*S(1,n)",
        "(-1)^k*binomial(n,k)*S(1,n)",
        "binomial(5,k)",
        "abs(k-3)",
        "k+kronecker_delta(k,n)*S(1,n)",
        "Sum(1,j,4,k)",
    ],
)
def test_a_certificate_holds_in_every_region(text):
    g = telescope(text, k)
    for point in [(i, j) for i in (1, 3) for j in range(8)]:
        after, before = (value(g.subs(n=point[0], k=point[1] + step)) for step in (1, 0))
        assert after - before == value(text, n=point[0], k=point[1])


def test_no_certificate_where_the_summand_lives():
    assert telescope("binomial(k,n)*S(1,n)/factorial(k)", k) is None
    assert len(parameterized_telescope(["binomial(k,n)*S(1,n)", "binomial(k,n)/2^k"], k)) == 1


def test_a_recurrence_that_loses_an_order_at_zero():
    recurrence = Recurrence([-ep, -1, 1], 0, n)
    series = solve_recurrence(recurrence, initial_values=[1, 1], expand_in=(ep, 0, 2))
    exact = [term.expand() for term in recurrence.terms([1, 1], 9)]
    for order in range(3):
        assert [series[order].at(n=i) for i in range(9)] == [
            y.coefficient(ep, order) for y in exact
        ]
    assert series.verify()
    late = solve_recurrence(Recurrence([0, -2, 1], 0, n), initial_values=[5, 1])
    assert [late.at(n=i) for i in range(4)] == [5, 1, 2, 4] and late.verify()


@pytest.mark.parametrize("values", [{0: 1, 4: 1}, {0: 1}, {2: 5, 7: 0}])
def test_a_singular_equation_is_a_condition(values):
    with pytest.raises(UnsupportedError, match="contradict"):
        solve_recurrence(Recurrence([-1, n - 3], 0, n), initial_values=values)


@pytest.mark.parametrize("seed", range(6))
def test_values_with_gaps(seed):
    random = Random(seed)
    a, b = random.randint(1, 5), Fraction(random.randint(1, 5), 2)
    truth = f"{a}*2^n+{b}*factorial(n)"
    places = sorted(random.sample(range(2, 12), 2 + seed % 2))
    given = {i: value(truth, n=i) for i in places}
    recurrence = Recurrence([2 * n * (n + 1), -(n**2) - 3 * n + 2, n - 1], 0, n)
    for answer in (
        solve_recurrence(recurrence, initial_values=given),
        find_linear_combination(solve_recurrence(recurrence), given),
    ):
        assert agree(value(answer.at(n=13)), value(truth, n=13)) and answer.verify()


def test_a_solution_that_vanishes_has_a_proof():
    answer = solve_recurrence(Recurrence([-n, 1], 0, n), initial_values=[1])
    assert (str(answer), answer.verify()) == ("0 for n >= 1", True)


def test_a_false_identity_with_an_integral_on_a_bounded_domain():
    assert prove_identity("Integral(x^n,x,0,1)", "1/(n+2)", [(n, 0, 3)]).counterexample == {"n": 0}
