"""The public calls on input that needs a field of sums and products."""

import random
from fractions import Fraction
from math import factorial, prod

import pytest

from sage_sigma import (
    NoClosedFormError,
    PoleError,
    Recurrence,
    UnsupportedError,
    evaluate_multi_sum,
    find_linear_combination,
    generate_recurrence,
    parameterized_telescope,
    parse,
    qbinomial,
    qpochhammer,
    sigma_reduce,
    solve_recurrence,
    telescope,
)
from sage_sigma.notation.functions import Sum, substitute
from sage_sigma.solvers.towers.session import in_session
from sage_sigma.solvers.towers.sums import sum_with
from sage_sigma.solvers.towers.telescopers import telescope_in_tower

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

n, m, k, q, a, b, c = map(parse, "nmkqabc")
VALUES = {"q": QQ(3) / 7, "a": QQ(2) / 11, "b": QQ(13) / 5, "c": QQ(7) / 17}


def value(expression, **point):
    """The exact value, by putting in numbers and unrolling the sums."""
    expression = parse(expression) if isinstance(expression, str) else expression
    return QQ(substitute(expression, {x: SR(y) for x, y in {**VALUES, **point}.items()}))


def gaussian(top, bottom):
    base = VALUES["q"]
    return prod((1 - base ** (top - i)) / (1 - base ** (i + 1)) for i in range(bottom))


def assert_agrees(result, source, points=range(8)):
    assert not result.caveats
    assert result.holds_at(n=max(points))
    for point in (point for point in points if result.holds_at(n=point)):
        assert value(result.expression, n=point) == value(source, n=point)


def assert_solves(recurrence, solution, rhs, start):
    for point in range(start, start + 4):
        terms = enumerate(recurrence.coefficients)
        left = sum(value(x, n=point) * value(solution, n=point + i) for i, x in terms)
        assert left == value(SR(rhs), n=point)


@pytest.mark.parametrize(
    ("text", "sums"),
    [
        ("Sum(2^k/((2^k+1)*(2^(k+3)+1)),k,0,n)", 0),
        ("Sum(k*factorial(k)/((factorial(k)+1)*(factorial(k+1)+1)),k,1,n)", 0),
        ("Sum(1/(k*S(1,k)*S(1,k-1))+1/k^2,k,2,n)", 0),
        ("Sum((-1)^k/S(1,k)+(-1)^k/S(1,k+1),k,1,n)", 0),
        ("Sum((-1)^k/(k*S(-1,k)*S(-1,k-1))+1/k^2,k,2,n)", 0),
        ("Sum(Product(S(1,i),i,1,k)*(S(1,k+1)-1),k,1,n)", 0),
        ("Sum(q^(k^2)*(q^(2*k+1)-1),k,0,n)", 0),
        ("Sum(q^k*Product((1-a*q^(i-1))/(1-q^i),i,1,k),k,0,n)", 0),
        ("Product(2*S(-1,k+1)/S(-1,k),k,1,n)", 0),
        ("Sum(3/S(1,k+1),k,1,n)-Sum(1/S(1,k),k,1,n)", 1),
        ("Sum(2^(n-k)/S(1,k),k,1,n)", 1),
        ("Sum(1/(2^k+(-1)^k),k,2,n)", 1),
        ("Sum(Sum(1/S(1,i),i,1,k),k,1,n)", 2),
    ],
)
def test_reduction(text, sums):
    result = sigma_reduce(text, n)
    assert_agrees(result, text)
    assert str(result.expression).count("Sum(") == sums


@pytest.mark.parametrize("factor", ["1/k^2", "1/S(1,k)"])
def test_parts_lower_the_depth(factor):
    text = f"Sum({factor}*Sum(1/S(1,i),i,1,k),k,1,n)"
    result = sigma_reduce(text, n)
    assert_agrees(result, text, range(6))
    assert "j2" not in str(result.expression)


@pytest.mark.parametrize(
    "text",
    [
        "Product(1+1/(k*S(1,k-1)),k,2,n)-S(1,n)",
        "Sum(1/S(1,k),k,1,2*n)-Sum(1/S(1,2*k)+1/S(1,2*k-1),k,1,n)",
        "Product(4^k-1,k,1,n)-Product(2^k-1,k,1,n)*Product(2^k+1,k,1,n)",
        "Product(q^k,k,1,n)^2-q^(n^2+n)",
        "Sum(1/S(1,n-k+1),k,1,n)-Sum(1/S(1,k),k,1,n)",
    ],
)
def test_zero_is_recognised(text):
    assert sigma_reduce(text, n).expression.is_trivial_zero()


@pytest.mark.parametrize(
    "text",
    [
        "Sum(1/(S(1,k)-3/2),k,1,n)",
        "Sum(1/(2^k-2^40),k,0,n)",
        "Sum(1/(2^k-k^2),k,3,n)",
        "Sum(1/(q^k-q^3),k,0,n)",
        "1/(S(1,n)^2-2*S(1,1,n)+S(2,n))",
    ],
)
def test_a_pole_in_the_range_is_an_error(text):
    with pytest.raises(PoleError):
        sigma_reduce(text, n)


def test_validity_is_exact():
    result = sigma_reduce("1/(factorial(n)-720)", n)
    assert [point for point in range(12) if not result.holds_at(n=point)] == [6]
    result = sigma_reduce("Product(S(1,k)-137/60,k,1,n)", n)
    assert str(result) == "0 for n >= 5"
    assert result.at(n=1) == 1 - QQ(137) / 60


def test_poles_at_integer_parameters_are_excluded():
    result = evaluate_multi_sum(
        "2^k/((2^k-m)*(2^(k+1)-m))", [(k, 0, n)], [(n, 0, "oo"), (m, 0, "oo")]
    )
    assert [x for x in range(20) if not result.holds_at(n=2, m=x)] == [1, 2, 4, 8]
    assert result.at(n=1, m=3) == QQ(1) / 2 - 2


def test_two_parameters_in_bounds():
    text = "Sum(S(1,m)/(k*S(1,k)*S(1,k-1)),k,2,n)"
    result = evaluate_multi_sum(text)
    assert result.holds_at(n=4, m=2) and not result.holds_at(n=0, m=2)
    assert value(result.expression, n=4, m=2) == value(text, n=4, m=2)


def test_an_unproved_denominator_is_reported():
    [caveat] = sigma_reduce("Sum(1/(S(1,k)-100),k,0,n)", n).caveats
    assert "S(1, n) - 100" in caveat
    assert "not proved" in str(solve_recurrence(Recurrence([-1, 1], "1/(S(1,n)-100)", n)))
    with pytest.raises(UnsupportedError, match="not proved"):
        telescope("Product(S(1,i)-100,i,1,k)", k)


@pytest.mark.parametrize("text", ["Sum(1/(sqrt(2)+S(1,k)),k,1,n)", "Sum(1/(2^k+1),k,0,oo)"])
def test_input_beyond_the_limits_is_refused(text):
    with pytest.raises(UnsupportedError):
        evaluate_multi_sum(text)


def test_telescopers():
    g = telescope("k*factorial(k)/((factorial(k)+1)*(factorial(k+1)+1))", k)
    assert value(g, k=5) - value(g, k=1) == QQ(Fraction(1, 2) - Fraction(1, factorial(5) + 1))
    assert telescope("1/S(1,k)", k) is None
    assert parameterized_telescope(["1/S(1,k)", "k/S(1,k)"], k) == []
    summands = [qbinomial(n + i, k, q) * q ** (k * (k - 1) / 2) * a**k for i in (0, 1)]
    [(constants, g)] = parameterized_telescope(summands, k)
    left = sum(value(x * f, n=6, k=3) for x, f in zip(constants, summands))
    assert left == value(g, n=6, k=4) - value(g, n=6, k=3) != 0


def random_summand(rng):
    objects = ["S(1,k)", "S(2,k)", "S(-1,k)", "2^k", "(-1)^k", "factorial(k)", "k", "1/(k+1)", "1"]
    term = parse("*".join(rng.choices(objects, k=3)))
    return term if rng.random() < 0.6 else substitute(term, {"k": k + 1}) - term


@pytest.mark.parametrize("seed", range(30))
def test_the_engines_agree_on_telescoping(seed):
    rng = random.Random(seed)
    summands = [random_summand(rng) for _ in range(2)]
    in_words, in_tower = (
        parameterized_telescope(summands, k),
        telescope_in_tower(summands, [k], False),
    )
    spans = [
        matrix(QQ, len(found), 2, [x for c, _ in found for x in c])
        for found in (in_words, in_tower)
    ]
    assert spans[0].row_space() == spans[1].row_space()
    for constants, g in in_tower:
        left = sum(value(x * f, k=4) for x, f in zip(constants, summands))
        assert left == value(g, k=5) - value(g, k=4)


@pytest.mark.parametrize("seed", range(10))
def test_the_engines_agree_on_sums(seed):
    summand = random_summand(random.Random(50 + seed))

    def primitive(session):
        body = session.convert(session.read(summand)).value
        return session.write(sum_with(session.level, body))

    g = in_session(primitive, [k], [summand])
    difference = Sum(summand, k, 1, n) - substitute(g, {"k": n + 1})
    assert sigma_reduce(difference, n).expression == -value(g, k=1)


def test_the_q_binomial_theorem():
    total = Sum(qbinomial(n, k, q) * q ** (k * (k - 1) / 2) * a**k, k, 0, n)
    result = evaluate_multi_sum(total)
    assert sigma_reduce(result.expression - qpochhammer(-a, q, n), n).expression.is_trivial_zero()
    assert value(result.expression, n=5) == prod(
        1 + VALUES["a"] * VALUES["q"] ** i for i in range(5)
    )
    recurrence = generate_recurrence(total, n)
    assert (recurrence.order, recurrence.valid_from) == (1, 0)
    assert_agrees(find_linear_combination(solve_recurrence(recurrence), total), total, range(5))


def test_q_vandermonde():
    summand = qbinomial(n, k, q) * qbinomial(m, k, q) * q ** (k * k)
    result = evaluate_multi_sum(summand, [(k, 0, n)], [(n, 0, "oo"), (m, 0, "oo")])
    for x, y in [(0, 0), (3, 1), (2, 5), (4, 4)]:
        assert result.holds_at(n=x, m=y)
        assert value(result.expression, n=x, m=y) == gaussian(x + y, x)


def by_factorials(top, bottom):
    whole, left, right = (f"Product(1-q^j,j,1,{x})" for x in (top, bottom, f"{top}-({bottom})"))
    return f"{whole}/({left}*{right})"


@pytest.mark.parametrize(
    "text",
    [
        f"Sum(q^(k^2)*{by_factorials('n', 'k')}*{by_factorials('m', 'k')},k,0,n)",
        f"Sum(q^(k^2+k)*{by_factorials('n', 'k')}*{by_factorials('m-2', 'k+1')},k,0,n)",
        f"Sum((-1)^k*q^(k*(k-1)/2)*{by_factorials('n', 'k')}*{by_factorials('m+n-k', 'n')},k,0,n)",
        f"Sum(q^((m+1)*(n-k))*{by_factorials('m+k-1', 'k')}*{by_factorials('n-k+1', '1')},k,0,n)",
    ],
    ids=range(4),
)
def test_products_up_to_a_second_parameter(text):
    result = evaluate_multi_sum(text, domain=[(n, 0, "oo"), (m, 0, "oo")])
    assert result.holds_at(n=3, m=7)
    for point in ({"n": x, "m": y} for x in range(4) for y in (0, 1, 2, 3, 4, 7)):
        expected = value(text, **point)
        assert value(result.at(**point)) == expected
        assert not result.holds_at(**point) or value(result.expression, **point) == expected
    assert result.verify()


@pytest.mark.parametrize(
    "summand",
    [
        (c * q**n / b) ** k
        * qpochhammer(q**-n, q, k)
        * qpochhammer(b, q, k)
        / (qpochhammer(q, q, k) * qpochhammer(c, q, k)),
        parse("(-2^(n+1))^k"),
        parse("(q^k)^(k+1)*(q^(2*k+2)-1)"),
    ],
    ids=range(3),
)
def test_powers_of_powers(summand):
    assert_agrees(evaluate_multi_sum(summand, [(k, 0, n)]), Sum(summand, k, 0, n), range(5))


def test_a_root_of_a_power_is_not_rewritten():
    with pytest.raises(UnsupportedError, match=r"not a supported function|no rational function"):
        evaluate_multi_sum("Sum((q^n)^(k/2),k,0,n)")


@pytest.mark.parametrize(
    "summand",
    [
        q**k
        * qpochhammer(q**-n, q, k)
        * qpochhammer(b, q, k)
        / qpochhammer(q, q, k)
        / qpochhammer(c, q, k),
        (-1) ** k * qbinomial(n, k, q),
        (-1) ** (n - k) * qbinomial(n, k, q) * q ** ((n - k) * (n - k - 1) / 2) * a**k,
        (-1) ** k * qbinomial(n, k, q) * q ** (k * (k + 1) / 2) / (1 - q ** (k + 1)),
        parse("(n-k)/S(1,k+1)"),
        parse("1/(2^n+2^k)"),
    ],
    ids=range(6),
)
def test_definite_sums(summand):
    total = Sum(summand, k, 0, n)
    assert_agrees(evaluate_multi_sum(total), total, range(6))
    recurrence = generate_recurrence(total, n)
    assert not recurrence.assumptions
    assert_solves(recurrence, total, recurrence.rhs, recurrence.valid_from)


def test_galois_numbers_have_no_closed_form():
    total = Sum(qbinomial(n, k, q), k, 0, n)
    with pytest.raises(NoClosedFormError) as caught:
        evaluate_multi_sum(total)
    assert_solves(caught.value.recurrence, total, 0, 0)


def assert_basis(recurrence, count):
    found = solve_recurrence(recurrence)
    start = found.valid_from
    for solution in found.homogeneous:
        assert_solves(recurrence, solution, 0, start)
    values = [[value(y, n=start + i) for i in range(count + 2)] for y in found.homogeneous]
    assert len(values) == matrix(QQ, values).rank() == count
    if found.particular is not None:
        assert_solves(recurrence, found.particular, recurrence.rhs, start)
    return found


@pytest.mark.parametrize(
    ("coefficients", "rhs", "count"),
    [
        (["2*S(1,n)", "-3*S(1,n+1)", "S(1,n+2)"], "1", 2),
        (["2*S(-1,n)", "-3*S(-1,n+1)", "S(-1,n+2)"], "1", 2),
        (["-S(1,n)", "3*S(1,n+1)", "-3*S(1,n+2)", "S(1,n+3)"], "1/(n+1)", 3),
        (["0", "2*(2^n+1)", "-3*(2^(n+1)+1)", "2^(n+2)+1"], "2^n", 2),
        (["S(1,n+1)", "-1-S(1,n+1)", "1"], "0", 2),
        (["q^(n+1)", "-1-q^(n+1)", "1"], "0", 2),
        (["-S(1,n+1)", "0", "1"], "1", 2),
        (["2", "-3", "1"], "1/S(1,n)", 2),
        (["S(1,n)", "1", "1"], "S(1,n)+2", 0),
    ],
)
def test_recurrences(coefficients, rhs, count):
    assert assert_basis(Recurrence(coefficients, rhs, n), count).particular is not None


def test_a_missing_particular_solution_is_reported():
    assert assert_basis(Recurrence(["S(1,n)", 1, 1], 1, n), 0).particular is None


def test_algebraic_solutions_are_found_or_refused():
    found = solve_recurrence(Recurrence(["-S(1,n)", "-S(1,n+1)", "S(1,n+2)"], 0, n))
    roots = [substitute(y, {"n": SR(1)}) for y in found.homogeneous]
    assert [(x * x - x - 1).expand().is_trivial_zero() for x in roots] == [True, True]
    with pytest.raises(UnsupportedError, match="algebraic"):
        solve_recurrence(Recurrence(["-S(1,n)", "-S(1,n)-1", "S(1,n)+n"], 0, n))


@pytest.mark.parametrize("seed", range(8))
def test_a_random_recurrence_gives_back_its_solutions(seed):
    rng = random.Random(seed)
    inner = rng.choice(["S(1,n)", "2^n", "factorial(n)", "q^n"])
    products = rng.sample(["1", "3^n", "factorial(2*n)", f"Product({inner}+1,n,1,n)"], 2)
    y, z = (parse(f"{h}*({inner}+{rng.randint(1, 3)})^{rng.choice([1, -1, 2])}") for h in products)
    ys, zs = ([substitute(x, {"n": n + i}) / x for i in range(3)] for x in (y, z))
    coefficients = [ys[i] * zs[j] - ys[j] * zs[i] for i, j in ((1, 2), (2, 0), (0, 1))]
    found = assert_basis(Recurrence(coefficients, 0, n), 2)
    points = range(found.valid_from, found.valid_from + 4)
    assert (
        matrix(QQ, [[value(x, n=i) for i in points] for x in (y, z, *found.homogeneous)]).rank()
        == 2
    )


def test_algebraic_solutions_do_not_hide_a_matching_one():
    recurrence = Recurrence(["S(1,n)", 0, "-2*S(1,n+2)", "S(1,n+3)"], 0, n)
    values = {i: 1 / value("S(1,n)", n=i) for i in (1, 2, 3)}
    assert str(solve_recurrence(recurrence, initial_values=values)) == "1/S(1, n)"
    with pytest.raises(UnsupportedError, match="algebraic"):
        solve_recurrence(recurrence, initial_values={1: 1, 2: 0, 3: 0})


def test_initial_values():
    recurrence = Recurrence(["2*S(1,n)", "-3*S(1,n+1)", "S(1,n+2)"], 1, n)
    result = find_linear_combination(solve_recurrence(recurrence), {0: 1, 1: 5})
    assert (result.holds_at(n=0), result.at(n=0), result.at(n=1)) == (False, 1, 5)
    assert result.at(n=2) == QQ(32) / 3
    assert_solves(recurrence, result.expression, 1, 1)
    with pytest.raises(UnsupportedError, match="does not satisfy"):
        solve_recurrence(recurrence, initial_values={1: 1, 2: 1, 3: 1})
    with pytest.raises(UnsupportedError, match="does not satisfy"):
        find_linear_combination(solve_recurrence(recurrence), "Sum(1/S(1,k),k,1,n)")
    with pytest.raises(NoClosedFormError):
        solve_recurrence(Recurrence(["S(1,n+1)", 1, 1], 0, n), initial_values=[1, 1])


def test_q_functions_in_text():
    result = evaluate_multi_sum("Sum(qbinomial(n,k,q^2)*q^k,k,0,n)-qpochhammer(-q,q,n)")
    assert str(result) == "0"
