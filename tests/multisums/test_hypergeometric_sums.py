"""Terminating hypergeometric series in several generic symbols, against brute force."""

import pytest
from brute_force import agree, assert_right, up_to, value

from sage_sigma import LimitError, evaluate_multi_sum, parse

VALUES = {"x": "2/7", "y": "3/11", "z": "-5/13"}


def series(upper, lower, factor="1"):
    above, below = ("*".join(f"pochhammer({a},k)" for a in p.split(",")) for p in (upper, lower))
    return f"Sum({factor}*{above}/(factorial(k)*{below}),k,0,n)"


DOUGALL = series("x,y,z,-n", "1+x-y,1+x-z,1+x+n", "(x+2*k)")
DIXON = series("x,y,-n", "1+x-y,1+x+n")
SAALSCHUETZ = series("x,y,-n", "z,1+x+y-z-n")


@pytest.mark.parametrize(
    "text",
    [
        DOUGALL,
        DIXON,
        f"{DIXON}+{SAALSCHUETZ}",
        f"Sum({DIXON.replace('n', 'j')},j,0,n)",
        series("-n,n+1,x", "y,2*x+1-y"),
        series("x,y,-n", "1+x-y,1+x+n", "Sum(1/(y+j)+1/(1+x-y+j),j,0,k-1)"),
        "Sum(binomial(x+2*k,k)*binomial(y+2*n-2*k,n-k)*x/(x+2*k),k,0,n)",
    ],
)
def test_closed_forms_are_right_and_proved(text):
    result = evaluate_multi_sum(text)
    assert_right(result, text, up_to(3), **VALUES)
    assert result.verify()


def test_a_transformation_is_zero():
    right = "pochhammer(z-x,n)/pochhammer(z,n)*" + series("-n,x,1/3-y", "1/3,1+x-z-n")
    assert str(evaluate_multi_sum(f"{series('-n,x,y', '1/3,z')}-{right}")) == "0"


def test_values_keep_their_factors():
    result = evaluate_multi_sum(DOUGALL)
    at_thirty = result.at(n=30)
    assert len(at_thirty.operands()) == 121
    assert agree(value(at_thirty, **VALUES), value(DOUGALL, n=30, **VALUES))
    with pytest.raises(LimitError):
        result.at(n=10**12)


@pytest.mark.parametrize(
    "text",
    [
        "pochhammer(x+y,n)/(2*x+2*y+n)",
        "(2*x+2*y+n)*(S(1,n)+pi)/pochhammer(x+y,n)^2*(x+y+7)",
    ],
)
def test_values_cancel_common_factors(text):
    at_pole = evaluate_multi_sum(text, domain=[("n", 0, "oo")]).at(n=14, x=-7, y=0)
    factors = parse("1") * parse("*".join(f"({i}-7)" for i in range(14) if i != 7))
    harmonic = parse("S(1,14)+pi")
    expected = factors / 2 if text.startswith("poch") else 2 * harmonic / factors**2
    assert (at_pole - expected).expand().is_trivial_zero()
