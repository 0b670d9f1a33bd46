"""Finite q-sums against brute force and against published closed forms."""

import random
import re
from fractions import Fraction

import pytest
from brute_force import assert_right, assert_satisfies, up_to, value
from q_shorthand import spelled

from sage_sigma import (
    NoClosedFormError,
    PoleError,
    UnsupportedError,
    evaluate_multi_sum,
    generate_recurrence,
    parse,
    prove_identity,
    telescope,
)

n = parse("n")
GENERIC = dict(zip("qabcd", map(Fraction, ["2/5", "3/7", "-5/11", "13/17", "3"])))
JACKSON = (
    "Sum((1-a*q^(2*k))/(1-a)*P(a,b,c,d,a^2*q^(n+1)/b/c/d,q^-n;k)*q^k"
    "/P(a*q/b,a*q/c,a*q/d,b*c*d/q^n/a,a*q^(n+1),q;k),k,0,n)"
)


@pytest.mark.parametrize(
    ("total", "closed"),
    [
        ("Sum(P(a,q^-n;k)/P(c,q;k)*q^k,k,0,n)", "a^n*P(c/a;n)/P(c;n)"),
        ("Sum(P(a,b,q^-n;k)/P(c,a*b*q^(1-n)/c,q;k)*q^k,k,0,n)", "P(c/a,c/b;n)/P(c,c/a/b;n)"),
        (
            JACKSON,
            "P(a*q,a*q/b/c,a*q/b/d,a*q/c/d;n)/P(a*q/b,a*q/c,a*q/d,a*q/b/c/d;n)",
        ),
        ("Sum((-1)^k*q^(k*(3*k+1)/2)*[2*n,n+k]^3,k,-n,n)", "P(q;3*n)/P(q;n)^3"),
        ("Sum(q^(k*(k-1)/2)*a^k*[2*n,n+k],k,-n-2,2*n)", "P(-a,-q/a;n)"),
        ("Sum(q^(k^2-k)*[n,k]*[n,k-1],k,0,oo)", "[2*n,n+1]"),
        ("Sum((-1)^k*[n,k],k,0,n)", "(1+(-1)^n)/2*qpochhammer(q,q^2,floor(n/2))"),
        ("Sum(q^k*qbinomial(n,k,q^2),k,0,n)", "P(-q;n)"),
        ("Sum(q^(k/2)*[n,k],k,0,n)", "qpochhammer(-sqrt(q),sqrt(q),n)"),
        ("Sum((-1)^k*q^(k*(3*k+1)/2)*[n,floor((n-3*k)/2)],k,-n,n)", "1"),
        ("Product(1-a*q^(2*k),k,1,n)", "qpochhammer(a*q^2,q^2,n)"),
    ],
    ids=range(11),
)
def test_published_closed_forms(total, closed):
    result = evaluate_multi_sum(spelled(total), domain=[(n, 0, "oo")])
    assert str(result) == str(parse(spelled(closed)))
    assert_right(result, spelled(total).replace(",oo", ",n"), up_to(3), **GENERIC)
    assert result.verify()


FACTORS = """
    [n+#,k+#] [k+#,@] P(a;k+#) 1/P(q;k+2) P(q^-n;k) P(q^#;k) q^(k*(k-1)/2) (-1)^k a^k (k+#)
    (1-q^(k+#)) 1/(1-a*q^k) qpochhammer(a,-q,k) qpochhammer(a,1/q,k+#)
"""


@pytest.mark.parametrize("seed", range(16))
def test_random_sums_are_right_at_their_borders(seed):
    rng = random.Random(seed)
    lower, upper = rng.choice(["0", "1", "-1", "@"]), rng.choice(["n", "n+#", "2*n", "@", "4"])
    text = f"Sum({'*'.join(rng.sample(FACTORS.split(), rng.randint(1, 2)))},k,{lower},{upper})"
    text = re.sub("#", lambda _: str(rng.randint(-2, 2)), text.replace("@", rng.choice("nnm")))
    domain = [("m", 0, "oo"), (n, rng.choice([0, -2]), "oo")]
    try:
        result = evaluate_multi_sum(spelled(text), domain=domain[not re.search(r"\bm\b", text) :])
    except NoClosedFormError as error:
        assert_satisfies(spelled(text), error.recurrence, **GENERIC)
        return
    points = [{"n": x, "m": y} for x in (*range(domain[1][1], 4), 6) for y in (0, 1, 5)]
    assert_right(result, spelled(text), points, **GENERIC)


def test_any_base_is_read_by_the_definition():
    text = "Sum(qpochhammer(a,1+q,k-2)*(1+q)^k,k,0,n)"
    assert_right(evaluate_multi_sum(text), text, up_to(5), **GENERIC)


def test_two_parameters_on_both_sides_of_their_diagonal():
    result = evaluate_multi_sum(
        spelled("Sum(q^(k^2)*[n,k]*[m,k],k,0,n)"), domain=[(n, 0, "oo"), ("m", 0, "oo")]
    )
    assert str(result) == "qbinomial(m + n, n, q)"
    result.expression += 1
    assert not result.verify()


def test_a_pole_counts_only_inside_the_domain():
    text = "Sum(1/(q^k-q^9),k,0,n)"
    with pytest.raises(PoleError):
        evaluate_multi_sum(text)
    assert_right(evaluate_multi_sum(text, domain=[(n, 2, 7)]), text, up_to(7, 2), **GENERIC)


def test_sums_in_denominators_on_residue_classes_and_beyond_a_diagonal():
    text = "Sum(1/(k*S(1,k)*S(1,k-1)),k,m+2,floor(n/2))"
    result = evaluate_multi_sum(text, domain=[("m", 0, "oo"), (n, -2, "oo")])
    assert_right(result, text, [{"n": x, "m": y} for x in range(-2, 11) for y in range(4)])
    assert result.verify()


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("Sum(q^(k^2)/P(q;k)/P(q;n-k),k,0,n)", "(-1)^k*q^(k*(5*k-1)/2)/P(q;n-k)/P(q;n+k)"),
        ("Sum(q^(k^2)*[n,k],k,0,n)", "(-1)^k*q^(k*(5*k+1)/2)*[2*n,n+2*k]"),
        ("Sum(q^(k^2)*[n-k,k],k,0,floor(n/2))", "(-1)^k*q^(k*(5*k+1)/2)*[n,floor((n-5*k)/2)]"),
    ],
    ids=range(3),
)
def test_finite_rogers_ramanujan_identities(left, right):
    left, right = parse(spelled(left)), parse(spelled(f"Sum({right},k,-n,n)"))
    verdict = prove_identity(left, right)
    assert str(verdict) == "proved" and verdict.verify()


def test_a_false_identity_between_open_sums():
    left, right = (spelled(f"Sum(q^({x})*[n,k],k,0,n)") for x in ("k^2", "2*k^2-k"))
    assert prove_identity(left, right).counterexample == {"n": 2}


@pytest.mark.parametrize(
    "text", ["Sum([n,k]*a^k,k,0,n)", "q^n+2*Sum([n-k,k]*q^(k^2),k,0,floor(n/2))"]
)
def test_recurrences(text):
    recurrence = generate_recurrence(spelled(text), n)
    assert recurrence.order <= 3
    assert_satisfies(spelled(text), recurrence, **GENERIC)


def test_a_reciprocal_is_zero_at_a_pole():
    result = evaluate_multi_sum(spelled("Sum(q^(k^2)/P(q;n-k)/P(q;k)^2,k,-2,n+3)"))
    assert str(result) == "qpochhammer(q, q, n)^(-2)"


def test_a_certificate_holds_below_the_support_too():
    g = telescope(spelled("[k+2,k-2]*q^k"), "k")
    for x in range(5):
        step = value(g, k=x + 1, **GENERIC) - value(g, k=x, **GENERIC)
        assert step == value(spelled("[k+2,k-2]*q^k"), k=x, **GENERIC)


def test_numbers_as_bases():
    assert str(evaluate_multi_sum("Sum(qbinomial(n,k,2)*2^(k*(k-1)/2),k,0,n)")) == (
        "qpochhammer(-1, 2, n)"
    )
    assert str(evaluate_multi_sum("Sum(qbinomial(n,k,1),k,0,n)")) == "2^n"
    with pytest.raises(UnsupportedError, match="root of unity"):
        evaluate_multi_sum("Sum(qbinomial(n,k,-1),k,0,n)")


def test_a_length_is_an_integer_by_default():
    assert str(evaluate_multi_sum(spelled("Sum(q^k*[m+k,m],k,0,n)"))).startswith("qbinomial(m + n")
