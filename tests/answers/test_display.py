"""What a terminal and a notebook show of an answer."""

import re

from sage_sigma import evaluate_multi_sum, parse
from sage_sigma.answers.closed_form import ClosedForm
from sage_sigma.answers.series import LaurentExpansion


def answer_with(count):
    terms = " + ".join(f"S({i % 7 + 1}, {i // 7 % 9 + 1}, n)/(n + {i})" for i in range(1, count))
    short = evaluate_multi_sum("Sum((-1)^k*binomial(n, k)*S(1, k), k, 0, n)")
    return ClosedForm(parse(f"(-1)^n*({terms}) + 1/n"), short.conditions, short.source)


def test_a_long_answer_breaks_into_lines_that_read_back():
    answer = answer_with(40)
    lines = repr(answer).removesuffix(" for n >= 1").splitlines()
    assert len(lines) > 5
    assert max(map(len, lines)) <= 100
    assert " ".join(repr(answer).split()) == str(answer)
    shown = answer._repr_latex_()
    assert shown.count("S_") == 39
    for row in shown.split(r"\\"):
        assert row.count(r"\left") == row.count(r"\right")


def test_a_very_long_answer_is_abridged_with_its_size_and_conditions():
    answer = answer_with(600)
    size = f"{len(str(answer.expression)):,} characters"
    for shown in (repr(answer), answer._repr_latex_()):
        assert size in shown
        assert re.search("for .?n", shown)
        assert shown.count("S") < 300
    assert str(answer).count("S(") == 599


def test_each_order_of_a_long_expansion_is_shown():
    series = LaurentExpansion(parse("ep"), {-1: answer_with(600), 0: answer_with(3)})
    for shown in (repr(series), series._repr_latex_()):
        assert shown.count("characters in all") == 1
        assert len(re.findall("for .?n", shown)) == 2
    assert str(series).count("S(") == 601


def test_few_cases_are_shown_but_not_single_points():
    domain = [("m", "-oo", "n"), ("n", 0, "oo")]
    answer = evaluate_multi_sum("Sum(abs(k), k, m, n)", domain=domain)
    assert repr(answer).splitlines() == [str(answer), repr(answer.cases()[0])]
    assert r"m \leq" in answer._repr_latex_()
    assert repr(evaluate_multi_sum("Sum(binomial(2*n, 2*k), k, 0, n)")) == "1/2*4^n for n >= 1"
