"""Coupled systems, against a plain recursion in Sage's rational functions."""

import pickle
from random import Random

import pytest

from sage_sigma import (
    NoClosedFormError,
    ParseError,
    PoleError,
    UnsupportedError,
    guess_recurrence,
    parse,
    read_matrix,
    series_coefficients,
    series_for_product,
    solve_differential_system,
    solve_recurrence,
    solve_recurrence_system,
)
from sage_sigma.notation.functions import substitute

# isort: split
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

CONSTANTS = QQ["ep"].fraction_field()
FRACTIONS = CONSTANTS["x"].fraction_field()
EP, X = CONSTANTS.gen(), FRACTIONS.gen()
HIGHEST, COUNT = 1, 7
EXPANSION = ("ep", 0, HIGHEST)


def laurent(fraction, base, name):
    ring = LaurentSeriesRing(base, name, default_prec=3 * COUNT)
    return ring(fraction.numerator()) / ring(fraction.denominator())


def as_text(table, variable="x"):
    return [[str(entry).replace("x", variable) for entry in row] for row in table]


def hidden_basis(random, size, steps=4):
    """A product of shears that have poles in ep, so that no order of the matrix is triangular."""
    change = matrix.identity(FRACTIONS, size)
    for _ in range(steps):
        i, j = random.sample(range(size), 2)
        entry = random.choice([1, -2]) * X ** random.randrange(2) * EP ** random.randrange(-1, 2)
        change.add_multiple_of_row(i, j, entry)
    return change


def triangular(random, size, poles):
    def entry(i, j):
        weight = random.randrange(-2, 3) + random.randrange(-2, 3) * EP
        return weight / random.choice(poles) if j <= i else 0

    return matrix(FRACTIONS, size, size, entry)


def taylor_terms(table, count):
    series = [[laurent(entry, CONSTANTS, "x") for entry in row] for row in table]
    return [matrix(CONSTANTS, [[s[k] for s in row] for row in series]) for k in range(count)]


def convolved(terms, values, n):
    return sum(terms[k] * values[n - k] for k in range(n + 1))


def series_solution(system, first):
    """The coefficients of the solution, at an ordinary or a regular singular point."""
    terms, values = taylor_terms(system * X, COUNT), [first]
    for n in range(1, COUNT):
        values.append((n - terms[0]).solve_right(convolved(terms[1:], values, n - 1)))
    return values


def assert_expands_to(series, value, **point):
    truth = laurent(CONSTANTS(value), QQ, "ep")
    assert series.lowest <= min(truth.valuation(), 0)
    for order, answer in series.coefficients.items():
        assert answer.at(**point) - truth[order] == 0
        if answer.holds_at(**point):
            assert substitute(answer.expression, point).expand() - truth[order] == 0


def assert_solves(system, initial, truth):
    closed = solve_differential_system(as_text(system), "x", "n", initial, EXPANSION)
    moments = series_coefficients(as_text(system), "x", COUNT, initial, EXPANSION)
    for n, values in enumerate(truth):
        for formula, table, value in zip(closed, moments, values, strict=True):
            assert_expands_to(formula, value, n=n)
            assert_expands_to(table[n], value)
    assert all(series[HIGHEST].holds_at(n=20) for series in closed)


def in_hidden_basis(plain, change, first):
    slopes = change.apply_map(lambda entry: entry.derivative())
    known, terms = series_solution(plain, first), taylor_terms(change, COUNT)
    truth = [convolved(terms, known, n) for n in range(COUNT)]
    return (slopes + change * plain) * change.inverse(), truth


@pytest.mark.parametrize("seed", range(6))
def test_triangular_system_in_a_hidden_basis(seed):
    random, size = Random(seed), 2 + seed % 2
    plain = triangular(random, size, [X - 1, X + 2])
    first = vector(CONSTANTS, range(1, size + 1))
    system, truth = in_hidden_basis(plain, hidden_basis(random, size), first)
    assert_solves(system, [*map(str, truth[0])], truth)


@pytest.mark.parametrize("seed", range(4))
def test_regular_singular_point_in_a_hidden_basis(seed):
    random = Random(seed)
    residue = matrix.diagonal(FRACTIONS, [0, seed - 1 + EP])  # from 2 on, a pole enters late
    plain = triangular(random, 2, [X - 1]) + residue / X
    change = hidden_basis(random, 2, 2) * matrix.diagonal(FRACTIONS, [1, X**2])
    change *= hidden_basis(random, 2, 2)
    system, truth = in_hidden_basis(plain, change, vector(CONSTANTS, [1, 0]))
    assert_solves(system, {n: [*map(str, truth[n])] for n in range(5)}, truth)


@pytest.mark.parametrize("seed", range(5))
def test_recurrences_in_a_hidden_basis(seed):
    random, size = Random(seed), 2 + seed % 2
    plain = triangular(random, size, [X + 3]) + matrix.diagonal(FRACTIONS, [1, -1, 2][:size])
    change = hidden_basis(random, size, 3)
    system = change.apply_map(lambda entry: entry(X + 1)) * plain * change.inverse()
    rhs, value = ["1/(n + 1)"] + ["0"] * (size - 1), vector(CONSTANTS, range(size))
    found = solve_recurrence_system(as_text(system, "n"), "n", rhs, [*range(size)], EXPANSION)
    for n in range(COUNT):
        for series, entry in zip(found, value, strict=True):
            assert_expands_to(series, entry, n=n)
        value = matrix(CONSTANTS, [[entry(n) for entry in row] for row in system]) * value
        value[0] += QQ(1) / (n + 1)
    assert all(series[HIGHEST].holds_at(n=20) for series in found)


@pytest.mark.parametrize(
    ("system", "first"),
    [
        ([[(2 + EP) / (1 - 4 * X)]], [1]),  # no rational solution
        ([[1 + EP, 0], [1, 0]], [1, 2]),  # an irregular point at infinity
        ([[EP * X / (X**2 + 1), 0], [1 / (X + 1), 0]], [1, 0]),  # complex singular points
        ([[0, 1 / (X * (1 - X))], [(1 + EP) / 4, 0]], [1, 0]),  # elliptic
    ],
)
def test_blocks_beyond_rational_solutions(system, first):
    system = matrix(FRACTIONS, system)
    assert_solves(system, first, series_solution(system, vector(CONSTANTS, first)))


@pytest.mark.parametrize("seed", range(3))
def test_function_of_x_has_the_known_series(seed):
    random = Random(seed)
    plain = triangular(random, 2, [X - 1, X + 2]) + matrix.diagonal(FRACTIONS, [0, EP - 1]) / X
    system, truth = in_hidden_basis(plain, hidden_basis(random, 2), vector(CONSTANTS, [1, 0]))
    moved = [[entry(X - 3) for entry in row] for row in system]
    given = {"initial_values": [*map(str, truth[0])], "expand_in": EXPANSION, "point": 3}
    step = QQ(1) / 1000
    for i, series in enumerate(solve_differential_system(as_text(moved), "x", **given)):
        near = laurent(sum(values[i] * step**n for n, values in enumerate(truth)), QQ, "ep")
        for order, answer in series.coefficients.items():
            assert abs(answer.subs(x=3 + step).n(200) - near[order]) < 1e-16


def test_elliptic_block_has_hypergeometric_coefficients():
    system = [[0, 1], ["1/(4*x*(1-x))", "(2*x-1)/(x*(1-x))"]]
    f, _ = solve_differential_system(system, "x", "n", [1, None])
    assert str(f) == "(1/16)^n*binomial(2*n, n)^2"
    with pytest.raises(UnsupportedError, match=r"components \[0, 1\] has no rational solution"):
        solve_differential_system(system, "x", initial_values=[1, None])


def test_symbols_and_constants_take_the_slow_recursion_to_the_same_values():
    initial, expansion = ["gamma(ep)", "c"], ("ep", -1, 1)
    general = [["ep/(1 - a*x)", 0], ["1/(1 + x)", "-ep/(1 + x)"]]
    special = [[entry and entry.replace("a", "3") for entry in row] for row in general]
    slow, fast = (series_coefficients(m, "x", 5, initial, expansion)[1] for m in (general, special))
    closed = solve_differential_system(general, "x", "n", initial, expansion)[1]
    for order in (-1, 0, 1):
        assert (slow[4][order].subs(a=3) - fast[4][order].expression).expand().is_trivial_zero()
        assert (closed[order].at(n=4, a=3) - fast[4][order].expression).expand().is_trivial_zero()


def test_point_and_exponent():
    [f] = solve_differential_system([["ep/(x-1) + 1/(2-x)"]], "x", "n", [5], point=1, exponent="ep")
    assert str(f) == "5"


def test_moments_lead_to_the_closed_form_by_guessing():
    [f] = series_coefficients([["(1 + ep)/(1 - x)"]], "x", 40, [1], ("ep", 0, 1))
    values = pickle.loads(pickle.dumps(f)).order(1)
    closed = solve_recurrence(guess_recurrence(values, "n"), initial_values=values[:3])
    assert str(closed.expression) == "S(1, n)"
    assert len(f) == 40 and f[-1][1].expression - values[39] == 0
    with pytest.raises(UnsupportedError, match="not computed"):
        f.order(2)


def test_values_that_are_cut_off_are_not_taken_as_exact():
    system, expansion = [[0, "1/(ep*(1 - x))"], [0, 0]], ("ep", 0, 0)
    short, long = (series_for_product("gamma(1 + ep)", ("ep", 0, top)) for top in (0, 1))
    with pytest.raises(UnsupportedError, match="value 1 at 0 is needed up to the order 1"):
        solve_differential_system(system, "x", "n", [0, short], expansion)
    f, _ = solve_differential_system(system, "x", "n", [0, long], expansion)
    assert str(f[0].at(n=2)) == "-1/2*euler_gamma"


def test_block_without_closed_form_is_named():
    system = [[0, 0, 0], [1, 0, 1], [0, "x + 1", 0]]
    with pytest.raises(NoClosedFormError, match=r"components \[1, 2\].*D\^2") as caught:
        solve_differential_system(system, "x", "n", [0, 1, 0])
    assert (caught.value.block, str(caught.value.operator)) == ([1, 2], "[-x - 1, 0, 1]")
    values = series_coefficients(system, "x", 8, [0, 1, 0])[1].order()
    assert str(caught.value.recurrence.terms(values[:3], 8)) == str(values)
    with pytest.raises(NoClosedFormError, match=r"components \[0, 1\].*E\^2"):
        solve_recurrence_system([[0, 1], ["n + 1", 1]], "n", initial_values=[0, 1])


@pytest.mark.parametrize(
    ("system", "initial", "message"),
    [
        ([["1/x^2"]], [0], "irregular singular point"),
        ([["1/ep"]], [1], "grows without bound"),
        ([["1/(x + ep)"]], [1], "tends to the origin"),
        ([["2/x"]], [0], "power 2 in the component 0"),
        ([[0, 1], [0, "-1/x"]], [1, 1], "no power series"),
        ([["x/(x^2 - 1)"]], [1], "residue class modulo 2"),
        ([["log(x + 2)"]], [1], "no rational function"),
        ([["gamma(1 + ep)"]], [1], "no rational function"),
        ([["n"]], [1], "free of n"),
        ([[1]], ["x"], "free of x"),
        ([[1, 2]], [1], "must have 1 entries"),
        ([[1]], [1, 2], "must have 1 entries"),
        ([[1]], None, "must be a list"),
        ([[1]], {-1: [1]}, "from 0 up"),
        ([], [], "empty"),
    ],
)
def test_refusals(system, initial, message):
    with pytest.raises(UnsupportedError, match=message):
        solve_differential_system(system, "x", "n", initial, EXPANSION)


def test_recurrence_through_a_pole_in_ep_or_in_n():
    [f] = solve_recurrence_system([["(n + 1)/(n - 2 + ep)"]], "n", None, [1], ("ep", 0, 0))
    value = CONSTANTS(1)
    for n in range(COUNT):
        assert_expands_to(f, value, n=n)
        value *= (n + 1) / (n - 2 + EP)
    with pytest.raises(PoleError):
        solve_recurrence_system([["1/(n - 2)"]], "n", initial_values=[1])
    [f] = solve_recurrence_system([["1/(n - 2)"]], "n", initial_values={3: [1]})
    assert f.at(n=6) - QQ(1) / 6 == 0


def test_matrix_file(tmp_path):
    path = tmp_path / "system.m"
    path.write_text("(* two masters *)\n{{-eps/x, 0},\n {1/(x\\\n+1), 2 eps}}\n")
    assert str(read_matrix(path)) == str(
        [[parse("-eps/x"), 0], [parse("1/(x+1)"), 2 * SR.var("eps")]]
    )
    for text in ("x + 1", "{1, 2}", "{{1}} + {{2}}", "{{{1}}}", "{{1, 2}", "2 {{1}}"):
        path.write_text(text)
        with pytest.raises((UnsupportedError, ParseError)):
            read_matrix(path)
