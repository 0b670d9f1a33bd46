"""Answers with algebraic bases, against the terms of their recurrences in floating point."""

from fractions import Fraction
from random import Random

import pytest
from brute_force import inexact, value

from sage_sigma import (
    LimitError,
    Recurrence,
    UnsupportedError,
    evaluate_multi_sum,
    find_linear_combination,
    generate_recurrence,
    parse,
    solve_recurrence,
)
from sage_sigma.translation.radicals import all_roots, in_radicals, indexed_root

from sage.misc.persist import dumps, loads
from sage.rings.complex_double import CDF
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ


def number(expression, n=0):
    return complex(inexact(value(expression, n=n, x=Fraction(-2, 7), y=Fraction(5, 3))))


def is_close(a, b):
    return abs(a - b) < 1e-9 * (1 + abs(b))


def recurrence_of(text, rhs="0"):
    return Recurrence(text.split(";"), rhs, "n")


RECURRENCES = [
    ("-1;1;0;3", "0"),
    ("-1;0;0;-1;1", "2^n+n"),
    ("-1;-1;-1;1", "1/(n+1)"),
    ("2;1;-3;-1;1", "2^n*S(1,n)"),
    ("1;2;1;-2;-2;0;1", "1"),
    ("-1;n+1;0;3*(n+1)*(n+2)*(n+3)", "1"),
    ("-(n+1);-(n+2);0;0;0;n+6", "0"),
    ("0;-1;-1;0;1", "n"),
    ("x/2;1;x/2", "1/(n+2)"),
    ("x^3+y^3;x*y;1", "0"),
    ("-x;-1;0;1", "y^n"),
    ("y;x;1;1;2", "0"),
    ("y;0;x;0;1", "0"),
    ("-1;I;0;1", "0"),
]


@pytest.mark.parametrize(("coefficients", "rhs"), RECURRENCES)
def test_solutions_and_initial_values(coefficients, rhs):
    recurrence = recurrence_of(coefficients, rhs)
    solutions = solve_recurrence(recurrence)

    def image(y, n):
        return sum(number(c, n) * number(y, n + i) for i, c in enumerate(recurrence.coefficients))

    first = solutions.valid_from
    assert len(solutions.homogeneous) == recurrence.order - coefficients.startswith("0")
    assert all(is_close(image(y, first), 0) for y in solutions.homogeneous)
    assert is_close(image(solutions.particular, first), number(recurrence.rhs, first))
    initial = [1, -2, 4, 3, 0, 7][: recurrence.order]
    answer, terms = find_linear_combination(solutions, initial), recurrence.terms(initial, 8)
    points = [n for n in (0, 1, 7) if answer.holds_at(n=n)]
    assert 7 in points
    assert all(is_close(number(answer.expression, n), number(terms[n])) for n in points)


@pytest.mark.parametrize("seed", range(6))
def test_random_constant_coefficients(seed):
    draw = Random(seed)
    coefficients = [draw.choice((-3, -2, -1, 1, 2, 5)) for _ in range(draw.randint(4, 8))]
    recurrence, initial = Recurrence(coefficients, "n*(-1)^n", "n"), coefficients[1:]
    answer = solve_recurrence(recurrence, initial_values=initial)
    assert is_close(number(answer.expression, 12), number(recurrence.terms(initial, 13)[12]))


@pytest.mark.parametrize(
    "text", ["Sum(k*binomial(n+k,4*k),k,0,n)", "Sum(x^k*binomial(n+k,3*k),k,0,n)"]
)
def test_sums(text):
    answer = loads(dumps(evaluate_multi_sum(text)))
    for n in (0, 1, 8):
        expected = value(text, n=n, x=Fraction(-2, 7))
        assert is_close(number(answer.expression, n), float(expected))
        assert is_close(number(answer.at(n=n)), float(expected))
    assert answer.verify()
    answer.expression += 1
    assert not answer.verify()


def test_a_cubic_keeps_its_certificate():
    answer = solve_recurrence(recurrence_of("-1;-1;-1;1"), initial_values=[0, 0, 1])
    assert answer.at(n=10) == 81
    assert answer.verify(answer.certificate())


@pytest.mark.parametrize(
    "text",
    [
        "Sum(Sum(binomial(j+k,3*k)*x^k,k,0,j),j,0,n)",
        "Sum(Sum(binomial(j+k,2*k)*x^k,k,0,j)*binomial(n,j),j,0,n)",
    ],
)
def test_a_recurrence_needs_no_roots(text):
    recurrence = generate_recurrence(text, "n")
    at = {"x": Fraction(2, 7)}
    terms = (
        value(c, n=2, **at) * value(text, n=2 + i, **at)
        for i, c in enumerate(recurrence.coefficients)
    )
    assert sum(terms) == value(recurrence.rhs, n=2, **at)


def test_an_infinite_sum_in_the_input_brings_its_condition():
    recurrence = recurrence_of("-1;1;0;3", "Sum(x^k,k,0,oo)")
    for result in solve_recurrence(recurrence), solve_recurrence(recurrence, True, [1, 2, 3]):
        assert [*map(str, result.conditions.assumptions)] == ["abs(x) < 1"]


def test_a_quintic_with_symbols_is_refused():
    with pytest.raises(UnsupportedError, match="algebraic function"):
        solve_recurrence(recurrence_of("-x;-1;0;0;0;1"))


@pytest.mark.parametrize(
    "text", ["x;3;3;1", "x;4;6;4;1", "x;6;7;4;1", "x;y;0;0;1", "x;0;y;0;1;0;1"]
)
def test_all_roots_are_distinct_roots(text):
    coefficients = [*map(parse, text.split(";"))]
    roots = [*map(number, all_roots(coefficients))]
    expected = CDF["z"]([*map(number, coefficients)]).roots(multiplicities=False)
    assert len(roots) == len(expected)
    assert all(any(is_close(root, other) for root in roots) for other in expected)


@pytest.mark.parametrize("coefficients", [[-1, 1, 0, 3], [1, -3, 0, 1], [1, 1, 0, 0, 1]])
def test_indexed_roots_are_those_of_sympy(coefficients):
    for root in QQ["z"](coefficients).roots(QQbar, multiplicities=False):
        written = in_radicals(root)
        assert abs(written.n(20) - root.n(20)) < 1e-3
        assert indexed_root(written) == root


def test_nested_powers_are_refused_before_they_are_expanded():
    with pytest.raises(LimitError, match=r"limits\.degree"):
        evaluate_multi_sum("Sum(((k+1)^200+1)^200,k,0,n)")
