"""Answers to inputs from SymPy."""

import pytest

from sage_sigma import evaluate_multi_sum, parse

sp = pytest.importorskip("sympy")
k, n = sp.symbols("k n", integer=True, nonnegative=True)


def test_own_symbols_come_back():
    a = sp.IndexedBase("a")
    answer = evaluate_multi_sum(sp.Sum(k * a[0], (k, 1, n)))
    assert answer.to_sympy().subs({n: 3, a[0]: 2}) == 12
    assert (answer + 1).to_sympy().subs({n: 3, a[0]: 2}) == 13
    assert evaluate_multi_sum(answer, [(n, 0, 2)]).to_sympy() == 4 * a[0]


def test_an_integer_symbol_is_a_parameter():
    m = sp.Symbol("m", integer=True, negative=True)
    assert str(evaluate_multi_sum(sp.Sum(sp.KroneckerDelta(k, n), (k, 0, sp.oo)))) == "1"
    assert str(evaluate_multi_sum(sp.Sum(sp.KroneckerDelta(k, -m), (k, 1, sp.oo))).at(m=-2)) == "1"


def test_a_range_that_sympy_would_invert_is_left_out_or_named():
    total = sp.Sum(1, (k, 3, n))
    answer = evaluate_multi_sum(total)
    assert answer.holds_at(n=2) and not answer.holds_at(n=1) and not answer.caveats
    assert evaluate_multi_sum(total, domain=[(n, 0, parse("oo"))]).caveats
