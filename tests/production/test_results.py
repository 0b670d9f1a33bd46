"""The combined result against direct summation, at ordinary and at exceptional points."""

from random import Random

import pytest

from sage_sigma import (
    JobError,
    PoleError,
    combine_expression,
    parse,
    process_each_sum,
    reduce_multi_sums,
    sigma_reduce,
)
from sage_sigma.notation.functions import substitute
from sage_sigma.production.documents import Document


def produce(source, directory, domain=(), expand_in=None, **options):
    compact = reduce_multi_sums(source, domain, **options)
    report = process_each_sum(compact, directory, expand_in, ncpus=2)
    assert report.is_complete, report
    return combine_expression(compact, directory)


def is_zero(expression):
    return expression.expand().is_trivial_zero()


def test_gamma_sums_with_long_polynomials_against_a_tiny_epsilon(tmp_path):
    random = Random(7)

    def polynomial(x, y, degree):
        powers = [(a, b) for a in range(degree + 1) for b in range(degree + 1 - a)]
        return "".join(f"{random.randint(-99, 99):+}*{x}^{a}*{y}^{b}" for a, b in powers)

    def term():
        a, b, c = (random.randrange(2) for _ in range(3))
        summand = (
            f"({polynomial('j', 'i', 2)})*(-1)^i*binomial(j, i)"
            f"*gamma(i + 1 - ep)/gamma(i + {2 + a} + ep)/(j + 1)"
        )
        total = f"Sum(Sum({summand}, i, {b}, j), j, {2 + a}, n - {c})"
        return f"({polynomial('n', 'ep', 5)})*gamma(ep)/(n + {a})*{total}"

    path = tmp_path / "sums.txt"
    path.write_text("\n+ ".join(term() for _ in range(6)))
    series = produce(path, tmp_path / "job", [("n", 1, "oo")], ("ep", 0, 1))
    assert series.lowest == -1
    small, expression = parse("1/10^20"), parse(path.read_text())
    for n in (1, 2, 3, 4, 7):
        values = {order: series[order].at(n=n) for order in (-1, 0, 1)}
        rest = substitute(expression, {"n": n, "ep": small})
        rest -= sum(value * small**order for order, value in values.items())
        assert abs(rest.n(600)) < 1e-28
        for order, value in values.items():
            if series[order].holds_at(n=n):
                assert abs((substitute(series[order].expression, {"n": n}) - value).n(200)) < 1e-40
    assert series[1].holds_at(n=4)


@pytest.mark.parametrize(
    ("text", "exceptional"),
    [
        ("Sum(1/j, j, 1, n) + Sum(1/j^2, j, 4, n)", [0, 1, 2]),
        ("Sum((-1)^j*binomial(n, j)*S(1, j), j, 0, n) + Sum(2^j, j, 1, n)", [0]),
        ("Sum(j*binomial(n, j), j, 0, n) + Sum(binomial(n + 1, j + 1)*j, j, 1, n)", []),
        ("Sum(1/j, j, 4, n) + Sum(1/(j + 1), j, 0, n - 1) - Sum(1/j, j, 4, n + 1)", [0, 1, 2]),
        ("Sum(1/S(1, j) - 1/S(1, j - 1), j, 2, n) + Sum(1/j, j, 1, n)", [0]),
    ],
)
def test_exceptional_points_are_exactly_those_where_the_formula_fails(tmp_path, text, exceptional):
    result = produce(parse(text), tmp_path)
    assert [n for n in range(8) if not result.holds_at(n=n)] == exceptional
    for n in range(8):
        expected = substitute(parse(text), {"n": n})
        assert is_zero(result.at(n=n) - expected)
        assert n in exceptional or is_zero(substitute(result.expression, {"n": n}) - expected)


def test_exceptional_lines_of_two_parameters(tmp_path):
    expression = parse("Sum((-1)^j*binomial(m, j), j, 0, m) + Sum(n*j, j, 2, m - 1)")
    result = produce(expression, tmp_path, [("m", 0, "n"), ("n", 0, "oo")])
    assert result.holds_at(n=9, m=5)
    for point in ({"n": n, "m": m} for n in range(5) for m in range(n + 1)):
        expected = substitute(expression, point)
        assert is_zero(result.at(**point) - expected)
        if result.holds_at(**point):
            assert is_zero(substitute(result.expression, point) - expected)


def test_a_point_without_a_value_is_exceptional(tmp_path):
    result = produce(parse("Sum(j, j, 3, n)/(n - 2) + Sum(1/j, j, 1, n)"), tmp_path)
    assert [result.holds_at(n=n) for n in range(4)] == [False, False, False, True]
    assert result.at(n=1) == 1
    with pytest.raises(PoleError):
        result.at(n=2)


def test_a_pole_at_one_point_below_the_requested_orders_is_kept(tmp_path):
    expression = parse("Sum(1/(n + ep), j, 0, n) + Sum(2^j, j, 0, n)")
    series = produce(expression, tmp_path, expand_in=("ep", 0, 0))
    assert series.lowest == -1
    assert (series[-1].at(n=0), series[-1].holds_at(n=0), series[-1].at(n=1)) == (1, False, 0)
    assert (series[0].at(n=0), series[0].at(n=1)) == (1, 5)


def test_relations_among_the_results_are_eliminated(tmp_path):
    text = "Sum((-1)^j*binomial(n, j)/j^2, j, 1, n) + Sum(S(1, j)/j, j, 1, n)"
    assert str(produce(parse(text), tmp_path)) == "0"


def test_infinite_sums_and_their_constants(tmp_path):
    text = "Sum(S(1, j)/j^2, j, 1, oo) - 2*Sum(1/j^3, j, 3, oo) + Sum(1/(j*(j + n)), j, 2, oo)"
    compact = reduce_multi_sums(parse(text), [("n", 1, "oo")])
    assert len(compact.master_sums) == 1
    result = produce(parse(text), tmp_path, [("n", 1, "oo")])
    assert str(result.expression) == str(
        sigma_reduce("9/4 + S(1, n)/n - 1/(n + 1)", "n").expression
    )


def test_assumptions_of_the_parts_reach_the_total(tmp_path):
    result = produce(parse("Sum(x^j, j, 1, oo) + Sum(y^j, j, 0, oo) + Sum(j, j, 1, n)"), tmp_path)
    assert [str(relation) for relation in result.assumptions] == ["abs(x) < 1", "abs(y) < 1"]
    assert str(result.at(n=3, x=parse("1/2"), y=parse("1/3"))) == "17/2"


def test_merging_by_range_keeps_a_closed_form_that_no_product_has_alone(tmp_path):
    text = "Sum(binomial(n, j)^3*(1 + 3*(n - 2*j)*S(1, j)), j, 0, n)"
    assert str(produce(parse(text), tmp_path, merge="range")) == "(-1)^n"


def test_nothing_is_left_of_an_input_that_cancels(tmp_path):
    expression = parse("Sum(1/j, j, 1, n) - Sum(1/(k + 1), k, 0, n - 1) + 0*ep")
    series = produce(expression, tmp_path, [("n", 3, "oo")], ("ep", -1, 0))
    assert [str(coefficient) for coefficient in series] == ["0", "0"]


def test_the_total_can_be_verified(tmp_path):
    expression = parse("Sum(binomial(n, j)*S(1, j), j, 0, n) + Sum(1/(j + ep), j, 3, n)")
    series = produce(expression, tmp_path, expand_in=("ep", 0, 1))
    assert series.verify()
    series[1].expression += 1
    assert not series.verify()


@pytest.mark.parametrize(
    "line",
    [
        ("formula", "-999999999999; 1"),
        ("except", "0; == 0 0 0 0 1"),
        ("except", "0; % 0 0 1"),
        ("value", "0; 1 2; 0"),
        ("assume", "x; ~; 1"),
    ],
)
def test_an_impossible_line_with_a_valid_checksum_is_refused(tmp_path, line):
    compact = reduce_multi_sums(parse("Sum(1/k, k, 1, n)"))
    process_each_sum(compact, tmp_path, expand_in=("ep", 0, 0), ncpus=1)
    path = tmp_path / "sum-1.result"
    fields = [("input", Document.read(path, "result")["input"]), ("formula", "0; S(1, n)")]
    Document.of("result", [*fields, line]).write(path)
    with pytest.raises(JobError, match="sum-1"):
        combine_expression(compact, tmp_path)
