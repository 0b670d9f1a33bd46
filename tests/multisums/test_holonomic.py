"""Sums over sums that have no closed form."""

from fractions import Fraction

import pytest
from brute_force import agree, assert_right, assert_satisfies, inexact, up_to, value

from sage_sigma import NoClosedFormError, evaluate_multi_sum, generate_recurrence, prove_identity

STREHL = "Sum(binomial(n,k)*binomial(n+k,k)*Sum(binomial(k,j)^3,j,0,k),k,0,n)"
CARLITZ = "Sum(Sum(binomial(i+j,i)*binomial(n-i,j)*binomial(n-j,n-i-j),j,0,n-i),i,0,n)"


@pytest.mark.parametrize(
    ("text", "closed"),
    [
        (
            "Sum(Sum(binomial(i+j,i)^2*binomial(4*n-2*i-2*j,2*n-2*i),j,0,n),i,0,n)",
            "(2*n + 1)*binomial(2*n, n)^2",
        ),
        (CARLITZ, None),
        ("Sum((-1)^k*binomial(n,k)*Sum(binomial(k,j)/factorial(j),j,0,k),k,0,n)", None),
    ],
)
def test_closed_forms(text, closed):
    result = evaluate_multi_sum(text)
    assert closed in (None, str(result))
    assert_right(result, text, up_to(6))
    assert result.verify()


def test_strehl_has_the_recurrence_of_apery():
    recurrence = generate_recurrence(STREHL, "n")
    assert (recurrence.order, str(recurrence.coefficients[-1])) == (2, "(n + 2)^3")
    assert_satisfies(STREHL, recurrence)
    with pytest.raises(NoClosedFormError):
        evaluate_multi_sum(STREHL)
    assert prove_identity(STREHL, "Sum(binomial(n,k)^2*binomial(n+k,k)^2,k,0,n)").verify()


def test_an_inhomogeneous_recurrence():
    text = "Sum(2^k*Sum(binomial(k,j)^2*binomial(k+j,j),j,1,k),k,2,n+1)"
    assert_satisfies(text, generate_recurrence(text, "n"))


def test_a_triple_sum():
    inner = "Sum(binomial(j,i)^3,i,0,j)"
    text = f"Sum((-1)^(n-k)*binomial(n,k)*Sum(binomial(k,j)*{inner},j,0,k),k,0,n)"
    assert prove_identity(text, "Sum(binomial(n,i)^3,i,0,n)")


def test_an_expansion():
    text = "Sum((-1)^k*binomial(n,k)*Sum(binomial(k,j)/gamma(j+1+ep),j,0,k),k,0,n)"
    series, tiny = evaluate_multi_sum(text, expand_in=("ep", 0, 1)), Fraction(1, 10**12)
    assert abs(inexact(value(series.expression, n=4, ep=tiny)) - value(text, n=4, ep=tiny)) < 1e-22


def test_initial_values_are_taken_where_the_inner_closed_forms_fail():
    inner = "binomial(n,r)*binomial(n,s)*binomial(n+s,s)*binomial(n+r,r)*binomial(2*n-r-s,n)"
    text = f"Sum(Sum((-1)^(n+r+s)*{inner},s,0,n),r,0,n)"
    assert str(prove_identity(text, "Sum(binomial(n,k)^4,k,0,n)")) == "proved"


def test_two_parameters():
    inner = "binomial(i+j,i)*binomial(m-i+j,j)*binomial(n-j+i,i)*binomial(m+n-i-j,m-i)"
    text = f"Sum(Sum({inner},j,0,n),i,0,m)"
    assert_right(
        evaluate_multi_sum(text), text, [{"m": m, "n": n} for m in range(4) for n in range(4)]
    )


def test_partial_sums_of_an_open_sum():
    text = "Sum(Sum(binomial(k,j)^3,j,0,k),k,0,n)"
    with pytest.raises(NoClosedFormError) as caught:
        evaluate_multi_sum(text)
    assert_satisfies(text, caught.value.recurrence)


@pytest.mark.parametrize("power", [1, 2])
def test_an_inner_sum_with_a_closed_form_for_each_parity(power):
    text = f"Sum(Sum((-1)^j*binomial(k,j)^2,j,0,k)^{power},k,0,n)"
    assert_right(evaluate_multi_sum(text), text, up_to(7))
    series = evaluate_multi_sum("Sum(Sum((-1)^j*binomial(k,j)^2,j,0,k)/3^k,k,0,oo)")
    assert agree(value(series), value("3/sqrt(13)"))
