"""One call of ``define`` reaches every reader, writer and solver."""

import pickle
from math import comb

import pytest

from sage_sigma import Sum, evaluate_multi_sum, parse, read_expression, to_sympy, write_expression
from sage_sigma.errors import ParseError, PoleError, UnsupportedError
from sage_sigma.notation import define
from sage_sigma.notation.construction import to_expression

from sage.functions.other import binomial
from sage.symbolic.ring import SR

k, n, x = SR.var("k n x")
ballot = define("ballot", 1, definition=lambda m: binomial(2 * m, m) / (m + 1))
horner = define(
    "horner",
    2,
    takes_tuples=True,
    mathematica="Horner",
    definition=lambda items, y: sum(item * y**i for i, item in enumerate(items)),
)


def test_a_definition_gives_values_and_sums():
    assert [ballot(i) for i in range(5)] == [1, 1, 2, 5, 14]
    answer = evaluate_multi_sum(Sum(ballot(k) / 4**k, k, 0, n))
    assert answer.at(n=6) * 4**6 == sum(comb(2 * i, i) // (i + 1) * 4 ** (6 - i) for i in range(7))
    with pytest.raises(PoleError, match=r"ballot\(-1\)"):
        ballot(k).subs(k=-1)


def test_tuples_as_arguments():
    call = parse("horner((1, n, 3), x)")
    assert str(call) == "horner((1, n, 3), x)"
    assert call.subs(n=2, x=10) == 321
    assert str(call.diff(x)) == "n + 6*x"
    assert str(pickle.loads(pickle.dumps(call))) == str(call)
    assert abs(horner((1, 1), parse("pi")).n() - 4.14159265358979) < 1e-12


@pytest.mark.parametrize("format", ["sage", "mathematica"])
def test_files(tmp_path, format):
    write_expression(horner((n,), x), tmp_path / "out", format)
    assert str(read_expression(tmp_path / "out")) == "horner((n,), x)"


def test_a_notation_without_the_name_gets_the_definition(tmp_path):
    write_expression(1 / ballot(n), tmp_path / "out.m")
    assert str(read_expression(tmp_path / "out.m")) == "(n + 1)/binomial(2*n, n)"
    pytest.importorskip("sympy")
    assert str(to_expression(to_sympy(ballot(n)))) == "binomial(2*n, n)/(n + 1)"


def test_arguments_are_checked():
    with pytest.raises(UnsupportedError, match="1 argument"):
        ballot(1, 2)
    with pytest.raises(ParseError, match="no list"):
        parse("ballot((1, 2))")
