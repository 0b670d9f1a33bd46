"""Sines in denominators, which the towers take as rational functions of ``exp(I*k*x)``."""

import re

import pytest
from brute_force import agree, assert_right, up_to, value

from sage_sigma import evaluate_multi_sum, parse, telescope


@pytest.mark.parametrize(
    ("summand", "closes"),
    [
        ("1/(sin(k*x)*sin((k+1)*x))", True),
        ("1/(cos(k*x+y)*cos((k+1)*x+y))", True),
        ("tan(k*x)*tan((k+1)*x)", True),
        ("1/(cos(k)*cos(k+1))", True),
        ("sech(k*x)*sech((k+1)*x)", True),
        ("k*cot(k*x)", False),
    ],
)
def test_sums(summand, closes):
    result = evaluate_multi_sum(text := f"Sum({summand},k,1,n)")
    assert_right(result, text, up_to(3), x="2/7", y="5/3")
    assert not re.search(r"\bI\b|e\^", str(result.expression))
    assert ("Sum" not in str(result)) == closes
    assert result.verify()


def test_telescope():
    primitive = telescope(summand := "1/(sin(k*x)*sin((k+1)*x))", parse("k"))
    assert agree(value(primitive, k=3, x=1) - value(primitive, k=2, x=1), value(summand, k=2, x=1))
