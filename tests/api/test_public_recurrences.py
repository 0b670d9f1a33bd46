"""Finding, solving and fitting recurrences through the public calls."""

from fractions import Fraction

import pytest
from brute_force import agree, assert_right, assert_satisfies, up_to, value

from sage_sigma import (
    NoClosedFormError,
    Recurrence,
    UnsupportedError,
    find_linear_combination,
    generate_recurrence,
    guess_recurrence,
    solve_recurrence,
)

SURVEY_SUM = "Sum(binomial(n,k)*S(1,k)^2,k,0,n)"


@pytest.mark.parametrize(
    ("text", "order"),
    [
        (SURVEY_SUM, 4),
        ("Sum(binomial(n,k)^2*binomial(n+k,k)^2,k,0,n)", 2),
        ("Sum(binomial(3*n,k)*x^k,k,0,n)", 1),
        ("Sum(binomial(n-k,k)*x^k,k,0,n)", 2),
        ("Sum(binomial(n,3*k),k,0,n)", 3),
        ("Sum(binomial(n,k)/(k-2),k,3,n-1)", 2),
    ],
)
def test_recurrences_hold_from_where_they_say(text, order):
    recurrence = generate_recurrence(text, "n")
    assert recurrence.order == order
    assert_satisfies(text, recurrence, x="2/7")


def test_refined_recurrence_is_shorter():
    recurrence = generate_recurrence(SURVEY_SUM, "n", refine=True)
    assert recurrence.order <= 2
    assert_satisfies(SURVEY_SUM, recurrence)


def test_recurrence_with_a_second_parameter():
    text = "Sum(binomial(n,k),k,0,m)"
    assert_satisfies(text, generate_recurrence(text, "n"), first=3, m=3)


RECURRENCES = [
    (["n+1", "-(2*n+3)", "n+2"], "S(2,n)", 2),
    (["-1", "-1", "1"], "n", 2),
    (["1", "-2*x", "1"], "1", 2),
    (["-(n+1)", "0", "1"], "1", 2),
    (["-(n+2)", "0", "0", "1"], "0", 3),
    (["(n+1)*2", "-(n+2)", "-2", "1"], "n", 3),
    (["-1", "-1", "-1", "1"], "0", 3),
    (["1", "0", "0", "1"], "(-1)^n", 3),
    (["n^2-3", "-(2*n+1)", "1"], "0", 2),
    (["-(n-4)", "n-2"], "1/(n-3)", 1),
]


@pytest.mark.parametrize("simplify", [True, False])
@pytest.mark.parametrize(("coefficients", "rhs", "count"), RECURRENCES)
def test_solutions_satisfy_the_recurrence(coefficients, rhs, count, simplify):
    recurrence = Recurrence(coefficients, rhs, "n")
    solutions = solve_recurrence(recurrence, simplify=simplify)
    assert len(solutions.homogeneous) == count
    for solution in solutions.homogeneous:
        assert_satisfies(solution, recurrence, "0", solutions.valid_from, x="2/7")
    assert_satisfies(solutions.particular, recurrence, first=solutions.valid_from, x="2/7")


def test_no_solution():
    solutions = solve_recurrence(Recurrence(["-(n+1)", "-1", "1"], "S(1,n)", "n"))
    assert (solutions.homogeneous, solutions.particular) == ([], None)


def test_equation_in_a_function():
    solutions = solve_recurrence("a(n) - 2*a(n-1) - 1")
    assert (str(solutions.homogeneous), solutions.particular) == ("[2^n]", -1)


@pytest.mark.parametrize("simplify", [True, False])
def test_the_survey_spiral_by_hand(simplify):
    solutions = solve_recurrence(generate_recurrence(SURVEY_SUM, "n"), simplify=simplify)
    assert_right(find_linear_combination(solutions, SURVEY_SUM), SURVEY_SUM, up_to(7))


def test_a_target_that_does_not_fit_is_refused():
    solutions = solve_recurrence(Recurrence([-2, 1], 0, "n"))
    with pytest.raises(UnsupportedError, match="does not satisfy"):
        find_linear_combination(solutions, "Sum(binomial(n,k)^2,k,0,n)")
    with pytest.raises(UnsupportedError, match="value at 2 does not satisfy"):
        find_linear_combination(solutions, {0: 1, 1: 2, 2: 5})


def test_values_must_reach_past_a_singularity():
    recurrence = Recurrence(["-(n-3)", "n-3"], 0, "n")
    with pytest.raises(UnsupportedError, match="do not determine"):
        solve_recurrence(recurrence, initial_values={0: 1})
    result = solve_recurrence(recurrence, initial_values={0: 1, 4: 7})
    assert (str(result), result.at(n=2)) == ("7 for n >= 4", 1)


def test_values_outside_the_solutions():
    recurrence = Recurrence(["-(n+1)", "-1", "1"], 0, "n")
    with pytest.raises(NoClosedFormError):
        solve_recurrence(recurrence, initial_values={0: 1, 1: 1})


def test_interlaced_solution_with_initial_values():
    recurrence = Recurrence(["-(n+1)", "0", "1"], 1, "n")
    result = solve_recurrence(recurrence, initial_values={0: 1, 1: 3})
    assert [value(result.expression, n=n) for n in range(6)] == [1, 3, 2, 7, 7, 29]
    again = find_linear_combination(solve_recurrence(recurrence), {0: 1, 1: 3})
    assert (str(again), again.at(n=5)) == (str(result), 29)


def test_a_guess_stays_marked():
    values = [value("S(1,n)^2", n=n) for n in range(60)]
    solutions = solve_recurrence(guess_recurrence(values, "n"))
    result = find_linear_combination(solutions, dict(enumerate(values)))
    assert str(result) == "S(1, n)^2 (the recurrence was guessed, not proved)"


def test_laurent_solution_matches_the_unrolled_recurrence():
    recurrence = Recurrence(["n+1+ep", "-(2*n+3+ep^2)", "n+2"], "gamma(ep)/(n+1+ep)", "n")
    series = solve_recurrence(recurrence, initial_values={0: "1/ep", 1: 1}, expand_in=("ep", 0, 1))
    assert series.lowest == -1
    ep = Fraction(1, 10**12)
    terms = [value("1/ep+0*pi", ep=ep), 1]
    for n in range(4):
        low, middle, high = (value(f"({c})+0*pi", n=n, ep=ep) for c in recurrence.coefficients)
        terms.append(
            (value(recurrence.rhs, n=n, ep=ep) - low * terms[n] - middle * terms[n + 1]) / high
        )
    assert agree(value(f"{series.expression}+0*pi", n=5, ep=ep) - terms[5], Fraction(0), digits=20)
