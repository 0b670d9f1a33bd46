"""Multi-sums that need another order of summation, or whose parts hide relations."""

import pytest
from brute_force import agree, assert_right, assert_satisfies, up_to, value

from sage_sigma import PoleError, evaluate_multi_sum, generate_recurrence


@pytest.mark.parametrize(
    "text",
    [
        "Sum((-1)^k*binomial(n,k)*Sum(binomial(k,2*j)/factorial(j),j,0,floor(k/2)),k,0,n)",
        "Sum((-1)^k*binomial(n,k)*Sum(binomial(k,j)*binomial(j,k-j)*3^j,j,0,k),k,0,n)",
        "Sum(k*Sum(binomial(n-j,2*n-2*j-k)/factorial(j),j,0,floor((2*n-k)/2)-1),k,1,2*n)",
        "Sum(Sum(binomial(j,k-2*j)/factorial(j),j,1,floor(k/2)),k,2,n)",
    ],
)
def test_inner_sums_that_are_open_on_residue_classes(text):
    recurrence = generate_recurrence(text, "n")
    assert recurrence.valid_from < 4
    assert_satisfies(text, recurrence)


def test_the_other_order_gives_a_closed_form():
    text = "Sum(Sum(binomial(n-j,k-2*j)*binomial(n,j)*3^j,j,0,floor(k/2)),k,0,2*n)"
    result = evaluate_multi_sum(text)
    assert str(result) == "5^n"
    assert_right(result, text, up_to(6))
    assert result.verify()


def test_an_empty_inner_sum_hides_no_pole():
    with pytest.raises(PoleError):
        evaluate_multi_sum(
            "Sum(Sum(binomial(n-j,k-2*j)*binomial(n,j)*3^j,j,1,floor(k/2))/(k-1),k,0,2*n)"
        )


def test_an_apparent_pole_that_is_not_linear():
    text = (
        "Sum(Sum(binomial(n,j)^2*binomial(n,i)^2*binomial(n+j,n)*binomial(n+j-i,n)"
        "*binomial(2*n-i,n),i,0,j),j,0,n)"
    )
    recurrence = generate_recurrence(text, "n")
    assert (recurrence.order, recurrence.valid_from) == (2, 0)
    assert_satisfies(text, recurrence)


def test_the_order_is_the_least():
    text = (
        "Sum(Sum(binomial(7/3+j,j)*binomial(4/3,j)*binomial(j,i)*binomial(n,i)*binomial(i,n-j)"
        "/((2*i-1)*(2*j+1)*(2*n-2*i-1)),j,0,n),i,0,n)"
    )
    recurrence = generate_recurrence(text, "n")
    assert (recurrence.order, recurrence.valid_from) == (3, 0)
    assert_satisfies(text, recurrence)


def test_a_series_whose_convergence_rests_on_an_unknown_constant():
    result = evaluate_multi_sum(
        "Sum(Sum(Sum((-1)^k/binomial(j,k)/k^2,k,1,j)/binomial(m,j)"
        "/(j*(j+1)*(m-j)^2),j,1,m-1),m,1,oo)"
    )
    assert agree(value(result.expression), value("85/8*zeta(5)-23/4*zeta(2)*zeta(3)"))
    assert result.verify()
