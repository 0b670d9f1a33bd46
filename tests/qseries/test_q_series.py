"""Infinite q-series and q-products against their partial sums."""

import random
import re
from fractions import Fraction

import pytest
from brute_force import inexact, value
from q_shorthand import spelled

from sage_sigma import UnsupportedError, evaluate_multi_sum, generate_recurrence, prove_identity

AT = dict(zip("qzabcn", map(Fraction, ["1/5", "1/9", "1/700", "3", "-2/7", "2"])))


def truncated(text):
    """Sums end before products do, since an answer may cancel many digits."""
    text = re.sub(r"\boo\b", "11", str(text)).replace("+Infinity", "26")
    return inexact(value(text, **AT))


def assert_sums_up(text):
    result = evaluate_multi_sum(spelled(text), domain=[("n", 0, "oo")] * ("n" in text))
    assert "abs(q) < 1" in map(str, result.assumptions)
    assert "Sum" not in str(result)
    assert abs(truncated(result.expression) / truncated(spelled(text)) - 1) < 1e-7
    return result


@pytest.mark.parametrize(
    "text",
    [
        "Sum(P(b,1/a;k)/P(c,q;k)*(c*a/b)^k,k,0,oo)",
        "Sum(P(b;k)*q^(k*(k+1)/2)/P(q;k),k,0,oo)",
        "Sum(q^(k^2+n*k)/P(q;k)/P(q;n+k),k,0,oo)",
        "Sum((-1)^k*q^(k*(3*k-1)/2),k,-oo,oo)",
        "Sum(q^(k*(k+1)/2),k,0,oo)",
        "Sum(P(b;k)/P(a;k)*z^k,k,-oo,oo)",
        "Sum(q^k*P(b;k),k,0,oo)",
        "Product((1-b*q^k)/(1+q^(2*k)),k,1,oo)",
    ],
    ids=range(8),
)
def test_classical_series(text):
    assert assert_sums_up(text).verify()


@pytest.mark.parametrize("seed", range(6))
def test_shifted_series(seed):
    rng = random.Random(seed)
    term = rng.choice(["z^k/P(q;k+#)", "z^k*P(b;k+#)/P(q;k+#)", "q^(k*(k-1)/2+#*k)*c^k/P(q;k+#)"])
    text = f"Sum({term}*{rng.choice(['1', '(1+b*q^k)'])},k,{rng.randint(2, 4)},oo)"
    assert_sums_up(re.sub("#", lambda _: f"({rng.randint(-2, 2)})", text))


def test_relations_among_infinite_products():
    assert prove_identity("qpochhammer(-q,q,oo)", "1/qpochhammer(q,q^2,oo)")


@pytest.mark.parametrize(
    "term", ["q^(-k^2)", "qpochhammer(a,q,k)", "2^k/qpochhammer(q,q,k)", "q^k/(1-q^k)"]
)
def test_series_that_diverge_or_stay_open_are_refused(term):
    with pytest.raises(UnsupportedError):
        evaluate_multi_sum(f"Sum({term},k,1,oo)")


def test_a_recurrence_for_a_series_without_closed_form():
    text = spelled("Sum(q^(k^2+n*k)/P(q;k),k,0,oo)")
    recurrence = generate_recurrence(text, "n")
    shifts = (text.replace("n*k", f"(n+{i})*k") for i in range(3))
    terms = [
        truncated(c) * truncated(x) for c, x in zip(recurrence.coefficients, shifts, strict=True)
    ]
    assert abs(sum(terms)) < 1e-30
