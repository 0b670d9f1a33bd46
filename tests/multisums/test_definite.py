"""Finite definite sums against brute force, with their borders and exceptional points."""

from random import Random

import pytest
from brute_force import assert_right, assert_satisfies, up_to, value

from sage_sigma import (
    LimitError,
    NoClosedFormError,
    ParseError,
    PoleError,
    UnsupportedError,
    VerificationError,
    evaluate_multi_sum,
    parse,
)
from sage_sigma.multisums import ranges
from sage_sigma.rings.elements import Element

CLOSED = {
    "Sum(binomial(n,k)^2,k,0,n)": "binomial(2*n, n)",
    "Sum((-1)^k*binomial(2*n,k)^3,k,0,2*n)": "(-1)^n*factorial(3*n)/factorial(n)^3",
    "Sum((-1)^k*binomial(n,k)*binomial(3*k,n),k,0,n)": "(-3)^n",
    "Sum((1+3*(n-2*k)*S(1,k))*binomial(n,k)^3,k,0,n)": "(-1)^n",
    "Sum(binomial(n,k)^2*S(1,k),k,0,n)": "-(S(1, 2*n) - 2*S(1, n))*binomial(2*n, n)",
    "Sum((-1)^k*binomial(n,k),k,0,n)": "0 for n >= 1",
    "Sum((-1)^k*k*binomial(n,k)*S(1,k),k,0,n)": "1/(n - 1) for n >= 2",
    "Sum(binomial(n,2*k)*binomial(2*k,k)/4^k,k,0,n)": "binomial(2*n, n)/2^n",
    "Sum(binomial(n,k)^3,k,0,n)-Sum(binomial(n,k)^3,k,1,n+3)": "1",
}


@pytest.mark.parametrize(("text", "closed"), CLOSED.items())
def test_known_identities(text, closed):
    result = evaluate_multi_sum(text)
    assert str(result) == closed
    assert_right(result, text, up_to(7))


@pytest.mark.parametrize(
    "text",
    [
        "Sum(binomial(n,k)*S(1,k)^2,k,0,n)",
        "Sum(binomial(n-k,k),k,0,n)",
        "Sum(binomial(n-k,k)*x^k,k,0,n)",
        "Sum(binomial(n,2*k)*(x^2+1)^k,k,0,n)",
        "Sum(1/(k+n+1)*Sum(binomial(n,j)*S(1,j),j,0,n),k,0,n)",
        "Sum((-1)^k*binomial(n,k)^2,k,0,n)",
        "Sum(binomial(n,k)*x^k/(k+1),k,0,2*n+1)",
        "Sum(1/(2*k-2*n-1),k,-n,3*n)",
        "Sum(Sum(1/(i*j*(i+j)),j,1,n-i),i,1,n-1)",
        "Sum(Sum(binomial(n,j),j,0,k)^2,k,0,n)",
        "Sum(Sum(1,j,k,n-k),k,0,n)",
        "Sum(Sum(1/max(i,j,3/2)^2,i,1,n),j,1,min(n,2*n-3))",
        "Sum(abs(k-n/2)*binomial(n,k),k,0,n)",
        # On odd n the formula for even n has a pole, which its zero factor must not hide.
        "Sum((2*k+n-2)*binomial(2-n,k+2)*binomial(n+k+1,k-1),k,-1,floor(n/2))",
    ],
)
def test_sums_with_one_parameter(text):
    assert_right(evaluate_multi_sum(text), text, up_to(9), x="2/7")


def random_summand(random):
    def linear():
        return random.choice(["k", "n-k", "n+k"]) + f"+{random.randint(1, 3)}"

    factors = [f"binomial(n+{random.randint(-1, 2)},k+{random.randint(-1, 1)})", "(-1)^k", "x^k"]
    return f"{random.choice(factors)}*S({random.choice([1, 2, -1])},{linear()})/({linear()})"


@pytest.mark.parametrize("seed", range(25))
def test_random_borders(seed):
    random = Random(seed)
    text = f"Sum({random_summand(random)},k,{random.randint(0, 2)},n-{random.randint(0, 2)})"
    try:
        result = evaluate_multi_sum(text)
    except NoClosedFormError as error:
        assert_satisfies(text, error.recurrence, x="2/7")
    else:
        assert_right(result, text, up_to(6), x="2/7")


@pytest.mark.parametrize(
    ("text", "upper"),
    [
        ("Sum(binomial(m,k)/binomial(n,k),k,0,m)", "n"),
        ("Sum(binomial(m,k)*binomial(n,k),k,0,m)", "oo"),
        ("Sum((-1)^k*binomial(n,k)*binomial(k,m),k,m,n)", "n"),
        ("Sum(S(1,k),k,m,n)", "oo"),
        ("Sum(1/(n+1-k),k,0,m)", "n"),
    ],
)
def test_sums_with_two_parameters(text, upper):
    result = evaluate_multi_sum(text, domain=[("m", 0, upper), ("n", 0, "oo")])
    points = [{"m": m, "n": n} for n in range(6) for m in range(n + 1 if upper == "n" else 6)]
    assert_right(result, text, points)


def test_exceptional_diagonal_is_shown():
    result = evaluate_multi_sum(
        "(-1)^k*binomial(n,k)*binomial(k,m)", [("k", "m", "n")], [("m", 0, "n"), ("n", 0, "oo")]
    )
    assert str(result) == "0 for n >= m + 1"
    assert (result.holds_at(m=3, n=3), result.at(m=3, n=3)) == (False, -1)


def test_a_long_sum_of_numbers():
    assert str(evaluate_multi_sum("Sum(1/(k*(k+1)),k,1,10^9)")) == "1000000000/1000000001"


def test_negative_parameters():
    text = "Sum(k,k,-3,n)"
    assert_right(evaluate_multi_sum(text, domain=[("n", -6, "oo")]), text, up_to(3, -6))


def test_unknown_function_of_a_parameter_is_a_constant():
    assert str(evaluate_multi_sum("Sum(f(n)*binomial(n,k),k,0,n)")) == "2^n*f(n)"


def test_no_closed_form_carries_the_recurrence_and_the_simplified_part():
    text = "Sum(binomial(n,k)^3+k,k,0,n)"
    with pytest.raises(NoClosedFormError) as caught:
        evaluate_multi_sum(text)
    assert_satisfies(text, caught.value.recurrence)
    assert value(caught.value.simplified, n=5) == value(text, n=5)


@pytest.mark.parametrize(
    ("text", "error", "cause"),
    [
        ("Sum(1/(k-3),k,1,n)", PoleError, r"1/\(k - 3\) at k = 3"),
        ("Sum(1/(k-n),k,1,2*n)", PoleError, "division by zero"),
        ("Sum(factorial(n-k),k,0,n+1)", PoleError, "Gamma function is at a pole"),
        ("Sum(k,k,1,n^2)", UnsupportedError, r"bound n\^2 is not integer-linear"),
        ("Sum(k,k,1,n/2)", UnsupportedError, "not integer-linear"),
        ("Sum(erf(k),k,1,n)", UnsupportedError, r"erf\(k\) is not a supported function of k"),
        ("Sum(1/(k^2+n^2),k,1,n)", UnsupportedError, "satisfies no recurrence"),
        ("Sum(0.5^k,k,1,n)", ParseError, "fraction"),
        ("Sum(k,k,1,n", ParseError, "line 1"),
        ("Sum(1/(k-10^12),k,1,n)", LimitError, "limits.shift_distance"),
    ],
)
def test_bad_input(text, error, cause):
    with pytest.raises(error, match=cause):
        evaluate_multi_sum(text)


def test_bad_arguments():
    k = parse("k")
    with pytest.raises(UnsupportedError, match="float"):
        evaluate_multi_sum(0.5 * k, [(k, 0, "n")])
    with pytest.raises(UnsupportedError, match="must be a list"):
        evaluate_multi_sum(k, [(k, 0)])
    with pytest.raises(UnsupportedError, match="domain is empty"):
        evaluate_multi_sum(k, [(k, 0, "n")], [("n", 3, 1)])
    with pytest.raises(UnsupportedError, match="outside the domain"):
        evaluate_multi_sum(k, [(k, 0, "n")]).at(n=-1)


def test_a_false_step_is_an_error_and_no_answer(monkeypatch):
    true_antidifference = ranges.antidifference

    def false_antidifference(summand, slot):
        return true_antidifference(summand + Element.of(1), slot)

    monkeypatch.setattr(ranges, "antidifference", false_antidifference)
    with pytest.raises(VerificationError):
        evaluate_multi_sum("Sum(binomial(n,k),k,0,n)")


def test_an_answer_with_the_roots_of_a_cubic():
    text = "z*Sum(binomial(n+k,3*k),k,0,n)"
    result = evaluate_multi_sum(text)
    assert "complex_root_of" in str(result)
    assert str(result.at(n=9, z=2)) == str(value(text, n=9, z=2))


def test_an_answer_is_summed_with_its_exceptions():
    inner = evaluate_multi_sum("Sum(binomial(2*n,2*k),k,0,n)")
    assert not inner.holds_at(n=0)
    assert evaluate_multi_sum(inner, [("n", 0, "m")]).at(m=2) == 1 + 2 + 8
