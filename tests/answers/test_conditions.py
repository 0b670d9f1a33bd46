"""An answer brings its exceptions, assumptions and caveats into every call that takes it."""

import copy
from random import Random

import pytest
from brute_force import agree, value

from sage_sigma import (
    DifferenceRing,
    DivergentSumError,
    PiSigmaField,
    PoleError,
    Recurrence,
    Sum,
    UnsupportedError,
    asymptotic_expansion,
    evaluate_multi_sum,
    find_linear_combination,
    generate_recurrence,
    guess_recurrence,
    parse,
    prove_identity,
    sigma_reduce,
    solve_recurrence,
    telescope,
    to_s_sums,
)

from sage.symbolic.assumptions import assume, forget

n, m, k, x, ep, oo = map(parse, ["n", "m", "k", "x", "ep", "oo"])
GEOMETRIC = "Sum(x^k,k,n,oo)"


def with_exceptions(seed):
    random = Random(seed)
    summand = random.choice(["1", "k", "binomial(2*n,2*k)", "(-1)^k*binomial(n,k)", "2^k*(n-k)"])
    return f"Sum({summand},k,{random.randint(0, 4)},n-{random.randint(0, 2)})"


@pytest.mark.parametrize("seed", range(10))
def test_answers_fed_back_count_with_their_true_values(seed):
    text = with_exceptions(seed)
    answer, truth = 2 * evaluate_multi_sum(text) + 1, f"(2*{text}+1)"
    total = f"Sum({truth},n,0,m)"
    summed = [evaluate_multi_sum(answer, [(n, 0, m)]), evaluate_multi_sum(Sum(answer, n, 0, m))]
    sequence = solve_recurrence(Recurrence([-1, 1], answer, n), initial_values=[0])
    reduced, recurrence = sigma_reduce(answer, n), generate_recurrence(answer, n)
    for i in range(7):
        for result in summed:
            assert value(result.at(m=i)) == value(total, m=i)
            assert not result.holds_at(m=i) or value(result.expression, m=i) == value(total, m=i)
        assert value(sequence.at(n=i + 1)) == value(total, m=i)
        assert value(reduced.at(n=i)) == value(truth, n=i)
        assert not reduced.holds_at(n=i) or value(reduced.expression, n=i) == value(truth, n=i)
        started = solve_recurrence(Recurrence([-1, 1], 0, n), initial_values={i: answer})
        assert value(started.at(n=9)) == value(truth, n=i)
    first, terms = recurrence.valid_from, enumerate(recurrence.coefficients)
    left = sum(value(c, n=first) * value(truth, n=first + i) for i, c in terms)
    assert left == value(recurrence.rhs, n=first)
    assert str(prove_identity(answer, truth)) == "proved"
    assert all(result.verify() for result in (*summed, sequence, reduced))


def results_from(answer):
    rising = Recurrence([-1, 1], answer, n)
    plain = Recurrence([-1, 1], 0, n)
    return [
        answer + 1,
        evaluate_multi_sum(answer, [(n, 0, m)]),
        evaluate_multi_sum(answer / (1 + ep), expand_in=(ep, 0, 1)),
        sigma_reduce(answer, n),
        rising,
        solve_recurrence(rising),
        solve_recurrence(rising, initial_values=[0]),
        solve_recurrence(Recurrence(["-S(1,n+1)", 1], 0, n), initial_values=[answer]),
        find_linear_combination(solve_recurrence(plain), {2: answer}),
        generate_recurrence(answer, n),
        prove_identity(answer, answer.expression).answer,
    ]


def test_assumptions_reach_every_result():
    for result in results_from(evaluate_multi_sum(GEOMETRIC)):
        assert [*map(str, result.assumptions)] == ["abs(x) < 1"]
        assert "abs(x) < 1" in str(result)


def test_a_guess_stays_a_guess():
    guessed = guess_recurrence([2**i for i in range(20)], n)
    for result in results_from(solve_recurrence(guessed, initial_values=[1])):
        assert result.caveats
        assert "guessed" in str(result)


@pytest.mark.parametrize("call", [telescope, to_s_sums, asymptotic_expansion])
def test_a_bare_expression_warns_of_what_it_cannot_carry(call):
    for argument in (evaluate_multi_sum(GEOMETRIC), GEOMETRIC):
        with pytest.warns(UserWarning, match=r"abs\(x\) < 1"):
            call(argument, n)


def test_values_respect_the_assumptions():
    answer = evaluate_multi_sum(GEOMETRIC)
    assert answer.holds_at(n=1) and answer.holds_at(n=1, x="1/pi")
    assert answer.at(n=1, x="1/2") == 1
    for outside in (2, -1, "I", "exp(I)", "pi/3"):
        assert not answer.holds_at(n=1, x=outside)
        for call in (answer.at, answer.subs, (2 * answer).at):
            with pytest.raises(UnsupportedError, match="only if"):
                call(n=1, x=outside)
    with pytest.raises(UnsupportedError, match="only if"):
        answer.subs(x=3)


def test_dropped_conditions_do_not_verify():
    for answer in (evaluate_multi_sum(GEOMETRIC), sigma_reduce(evaluate_multi_sum(GEOMETRIC), n)):
        assert answer.verify()
        answer.assumptions = []
        assert not answer.verify()


def test_an_answer_keeps_its_domain():
    late = evaluate_multi_sum("Sum(1,k,3,n)", domain=[(n, 5, oo)])
    assert not sigma_reduce(late, n).holds_at(n=4)
    assert Recurrence([-1, 1], late, n).valid_from == 5
    assert evaluate_multi_sum(late, [(n, 5, m)]).at(m=6) == 7
    for ranges, domain in ([(n, 0, m)], ()), ((), [(n, 0, oo)]), ([(n, m, 9)], ()):
        with pytest.raises(UnsupportedError, match="outside its domain"):
            evaluate_multi_sum(late, ranges, domain)


def test_exceptions_in_two_parameters():
    text = "Sum(1/k,k,m+1,n)"
    tail = evaluate_multi_sum(text)
    total = evaluate_multi_sum(3 * tail, [(m, 0, 4)])
    assert all(value(total.at(n=i)) == 3 * value(f"Sum({text},m,0,4)", n=i) for i in range(7))
    assert agree(value(tail.subs(n=0), m=3), 0)


def test_an_undefined_point_stays_undefined():
    answer = evaluate_multi_sum("Sum(1/(k*(k+n-1)),k,1,oo)", domain=[(n, 0, oo)])
    assert not sigma_reduce(answer, n).holds_at(n=0)
    with pytest.raises(PoleError, match="division by zero"):
        evaluate_multi_sum(answer, [(n, 0, 3)])


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy])
def test_copies(clone):
    for result in results_from(evaluate_multi_sum(GEOMETRIC)):
        assert str(clone(result)) == str(result)


def test_a_series_in_a_recurrence_brings_its_condition():
    rising = Recurrence([-1, 1], GEOMETRIC, n)
    started = solve_recurrence(Recurrence([-2, 1], 0, n), initial_values=["Sum(x^k,k,0,oo)"])
    for result in (solve_recurrence(rising), solve_recurrence(rising, initial_values=[0]), started):
        assert [*map(str, result.assumptions)] == ["abs(x) < 1"]
    assert started.verify()


@pytest.fixture
def session():
    yield assume
    forget()


@pytest.mark.parametrize(("parity", "point"), [("even", 6), ("odd", 7)])
@pytest.mark.parametrize("text", ["Sum((-1)^k*k,k,0,n)", "Sum((-1)^k/(S(-1,k)+3),k,1,n)"])
def test_an_assumed_parity(session, text, parity, point):
    session(n, parity)
    sign = str(parse("(-1)^n"))
    answer = evaluate_multi_sum(text)
    assert value(answer.expression, n=point) == value(text, n=point)
    assert answer.holds_at(n=point) and not answer.holds_at(n=point + 1)
    assert answer.verify()
    assert str(parse("(-1)^n")) == sign


def test_assumed_bounds_narrow_the_domain(session):
    session(n > 1, n > k)
    assert str(evaluate_multi_sum("Sum(1,k,3,n)")) == "n - 2"


def test_elements_in_elements_out():
    field = PiSigmaField().sum_extension("k", 1)
    field = field.sum_extension("H", 1 / (field.gen() + 1))
    g = telescope(h := field.gens()[-1])
    assert g.parent() is field and g.sigma() - g == h
    ring = DifferenceRing("n")
    solutions = solve_recurrence(Recurrence([ring(-2), ring(1)], ring("2^n")))
    [y] = solutions.homogeneous
    assert y.parent() is ring and y.sigma() == 2 * y
    assert find_linear_combination(solutions, [0]).at(n=3) == 12


def test_an_answer_inside_a_sum():
    assert evaluate_multi_sum(Sum(evaluate_multi_sum(GEOMETRIC), n, 0, m)).assumptions
    late = evaluate_multi_sum("Sum(1,k,3,n)", domain=[(n, 5, oo)])
    assert evaluate_multi_sum(Sum(late, n, 5, m)).at(m=6) == 7
    with pytest.raises(PoleError):
        evaluate_multi_sum(Sum(late, n, 0, m))


def test_no_claim_at_a_pole_in_a_generic_symbol():
    answer = evaluate_multi_sum("Sum(x^k,k,0,n)")
    assert answer.holds_at(n=3, x=2) and not answer.holds_at(n=3, x=1)


def test_derivative_of_an_answer():
    slope = evaluate_multi_sum("Sum(x^k,k,3,n)").diff(x, 2)
    for i in range(6):
        assert value(slope.at(n=i, x=2)) == value("Sum(k*(k-1)*2^(k-2),k,3,n)", n=i)
    assert slope.verify()
    slope.expression += 1
    assert not slope.verify()
    for call in (lambda: slope.diff(n), lambda: slope.series(x, 2)):
        with pytest.raises(UnsupportedError):
            call()


def test_equal_sides_must_have_a_value():
    assert prove_identity(GEOMETRIC, GEOMETRIC).answer.assumptions
    with pytest.raises(DivergentSumError):
        prove_identity("Sum(1/k,k,1,oo)", "Sum(1/k,k,1,oo)")
