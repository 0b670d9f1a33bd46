"""Sums in which Sage finds no leading term keep their value, and lose their plain symbol."""

import pytest

from sage_sigma import evaluate_multi_sum, parse
from sage_sigma.notation.functions import substitute

CRASHING = "2*q^(3*n+3) - q^(n+3) - q^(4*n+1) - q^(2*n+1) + q + q^(4*n) - q^(2*n)"


@pytest.mark.parametrize("text", [CRASHING, "q^(2*n) - q^n + 5*q - 3 + 1/x + x + sqrt(q)"])
def test_the_symbol_is_taken_out(text):
    total = parse(text)
    assert "q" in map(str, total.operands())
    assert total.operator() is parse("x*q").operator()
    at_point = text.replace("sqrt(q)", "2").replace("q", "4").replace("n", "2").replace("x", "7")
    assert substitute(total, {"q": parse("4"), "n": parse("2"), "x": parse("7")}) == parse(at_point)


@pytest.mark.parametrize("text", ["q^(2*n) + q^n + q", "q^2 + q^(2*n) - q^n + q", "q^n - q + 1"])
def test_other_sums_stay(text):
    assert len(parse(text).operands()) >= 3


@pytest.mark.parametrize("q", ["q", "p", "r", "t", "u", "v"])  # the fault depends on hashes
def test_an_answer_with_such_a_sum(q):
    text = f"Sum(qpochhammer({q}^(-n),{q},k)*(1-{q}^(k-2)),k,-n,2*n)"
    values = {"n": parse("3"), q: parse("2/5")}
    answer = evaluate_multi_sum(text, domain=[("n", 2, 7)])
    assert substitute(answer.expression, values) == substitute(parse(text), values)
