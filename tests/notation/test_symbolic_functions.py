"""S, Sum, Product and pochhammer."""

import pickle
import subprocess
import sys
from fractions import Fraction
from itertools import product
from math import prod
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest

from sage_sigma.errors import LimitError, PoleError, UnsupportedError
from sage_sigma.notation.functions import (
    Product,
    S,
    Sum,
    free_symbols,
    pochhammer,
    s_sum,
    s_sum_parts,
    substitute,
)
from sage_sigma.notation.parser import parse

from sage.misc.latex import latex
from sage.rings.complex_mpfr import ComplexField
from sage.rings.infinity import infinity
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

j, k, m, n, x = SR.var("j k m n x")
HALF = QQ(1) / 2


def same(left, right):
    return (SR(left) - right).expand().is_trivial_zero()


def by_definition(letters, upper):
    return sum(
        prod(Fraction(x) ** i / (a * i + b) ** c for (a, b, c, x), i in zip(letters, indices))
        for indices in product(range(1, upper + 1), repeat=len(letters))
        if list(indices) == sorted(indices, reverse=True)
    )


@pytest.mark.parametrize("seed", range(20))
def test_s_agrees_with_its_definition(seed):
    random = Random(seed)
    letters = [
        (*random.choice([(1, 0), (1, 0), (2, 1), (3, -1)]), random.randint(1, 3), base)
        for base in random.choices(["1", "-1", "1/2", "-3"], k=random.randint(1, 3))
    ]
    expr = s_sum([(a, b, c, QQ(base)) for a, b, c, base in letters], n)
    assert [(a, b, c, str(base)) for a, b, c, base in s_sum_parts(expr)[0]] == letters
    for upper in (0, 1, 4):
        assert str(expr.subs(n=upper)) == str(by_definition(letters, upper))


def test_s_is_exact_at_python_integers():
    assert S(1, 2, 2) == QQ(13) / 8
    assert S(1, 2, 2).parent() is QQ


def test_s_takes_its_plainest_form():
    assert str(S(((1, 0, 2), (1, 0, 1)), (1, -1), n)) == "S(2, -1, n)"
    assert str(S([(1, 0, 2)], [HALF], n)) == "S((2,), (1/2,), n)"
    assert str(S((2,), (x,), n).subs(x=-1)) == "S(-2, n)"
    assert str(S((2, (2, 1, 1)), (1, 1), n)) == "S(((1, 0, 2), (2, 1, 1)), (1, 1), n)"


def test_s_with_a_symbolic_base():
    assert same(S((2, 1), (x, 2), n).subs(n=2), 2 * x + x**2)


@pytest.mark.parametrize(
    "arguments",
    [
        (n,),
        (0, n),
        (HALF, n),
        (1.0, n),
        (k, n),
        ((1, 2), n),
        ((1, 2), (1,), n),
        ((), (), n),
        ((-1,), (2,), n),
        (((0, 1, 1),), (1,), n),
        (((2, 1),), (1,), n),
        ((1,), ((2,),), n),
        (1, (2,), n),
        (1, "n"),
    ],
    ids=str,
)
def test_s_refuses_malformed_arguments(arguments):
    with pytest.raises(UnsupportedError):
        S(*arguments)


def test_poles_and_limits_of_s():
    with pytest.raises(PoleError, match="negative integer -1"):
        S(1, n - 1).subs(n=0)
    with pytest.raises(PoleError, match="i = 2"):
        S(((2, -4, 1),), (1,), n)
    with pytest.raises(LimitError):
        S((1,), (2,), 10**12)


def test_s_at_infinity_asks_the_numerics(monkeypatch):
    calls = []

    def nested_sum_at_infinity(letters, bits):
        calls.append(letters)
        return ComplexField(bits)(1) / 3

    module = SimpleNamespace(nested_sum_at_infinity=nested_sum_at_infinity)
    monkeypatch.setitem(sys.modules, "sage_sigma.harmonic.numerics", module)
    expr = S((2, 1), (HALF, -1), infinity)
    assert str(expr) == "S((2, 1), (1/2, -1), +Infinity)"
    assert abs((3 * expr).n(200) - 1) < 2.0**-195
    assert calls[-1] == ((1, 0, 2, HALF), (1, 0, 1, -1))


def test_sums_are_inert_until_substituted():
    assert str(Sum(k, k, 1, 3)) == "Sum(k, k, 1, 3)"
    assert Sum(k, k, 1, 3).n() == 6
    assert same(Sum(x**k, k, m, n).subs(m=1, n=2), x + x**2)
    assert str(Sum(x**k, k, m, n).subs(n=2)) == "Sum(x^k, k, m, 2)"
    assert same(Sum(Product(j, j, 1, k), k, 0, n).subs(n=4), 34)


def test_empty_ranges_do_not_look_at_the_body():
    assert same(Sum(1 / n, k, 1, n).subs(n=0), 0)
    assert same(Product(1 / k, k, 0, n).subs(n=-5), 1)
    assert same(Sum(Sum(1 / n, j, 1, k), k, 0, n).subs(n=0), 0)


def test_the_index_is_bound():
    assert str(Sum(x / k, k, 1, n).subs(k=3)) == "Sum(x/k, k, 1, n)"
    assert same(Sum(k, k, 1, k).subs(k=3), 6)
    assert same(Sum(x / k, k, 1, n).subs(x=k).subs(k=6, n=3), 11)
    assert same(Sum(x / k, k, 1, n).subs({x: k, k: x}).subs(k=6, n=3), 11)
    assert same(Sum(n * k, k, 1, n).subs(n=n + 1).subs(n=1), 6)
    assert same(Sum(Sum(k, k, 1, k), k, 1, n).subs(n=3), 10)
    assert same(substitute(Sum(x / k, k, 1, n), {x: k}).subs(k=6, n=3), 11)


def test_substitution_keeps_binomials_right_at_negative_integers():
    expr = parse("Sum(x*binomial(k, k), k, -2, n)")
    assert same(expr.subs(x=m).subs(m=1, n=1), 2)
    assert same(parse("Sum(binomial(x, k), k, 0, n)").subs(x=HALF, n=2), QQ(11) / 8)


@pytest.mark.parametrize("body", ["1/k", "gamma(k)", "1/factorial(k - 1)", "S(1, k - 1)"])
def test_a_pole_in_the_range_is_named(body):
    with pytest.raises(PoleError, match="at k = 0"):
        Sum(parse(body), k, 0, n).subs(n=2)


def test_a_vanishing_guard_hides_a_pole():
    expr = parse("unit_step(n - 3)/(n - 2) + 5*kronecker_delta(n, 2)")
    assert [int(substitute(expr, {n: value})) for value in (1, 2, 3)] == [0, 5, 1]


def test_free_symbols():
    assert str(free_symbols(Sum(S((1,), (x,), k), k, m, n))) == "(m, n, x)"
    assert str(free_symbols(Product(k, k, 1, k))) == "(k,)"
    assert str(free_symbols(parse("sum(product(j, j, 1, k), k, 1, n)"))) == "(n,)"


def test_the_index_must_be_a_symbol():
    with pytest.raises(UnsupportedError, match="must be a symbol"):
        Sum(k, k + 1, 1, n)


def test_pochhammer():
    assert [pochhammer(-2, i) for i in range(4)] == [1, -2, 2, 0]
    assert pochhammer(HALF, -2) == QQ(4) / 3
    assert str(pochhammer(-2, k)) == "pochhammer(-2, k)"
    assert abs(pochhammer(1, HALF).n() - 0.886226925452758) < 1e-14
    with pytest.raises(PoleError):
        pochhammer(1, k).subs(k=-1)


def test_latex():
    assert latex(S((2, 1), (HALF, x), n)) == r"S_{2,1}\left(\frac{1}{2}, x; n\right)"
    assert latex(Sum(k + 1, k, 1, n)) == r"\left(\sum_{k=1}^{n} \left(k + 1\right)\right)"
    assert latex(pochhammer(x, n)) == r"\left(x\right)_{n}"


def test_pickles_load_in_another_process():
    expr = Sum(S(((2, 1, 1),), (-1,), k) * pochhammer(2, k), k, 1, n) * Product(j, j, 1, n)
    program = (
        "import pickle, sys, sage_sigma.notation.functions;"
        "print(pickle.load(sys.stdin.buffer).subs(n=2))"
    )
    result = subprocess.run(
        [sys.executable, "-c", program],
        input=pickle.dumps(expr),
        capture_output=True,
        check=True,
        cwd=Path(__file__).parents[2],
    )
    assert result.stdout.strip() == b"-44/15"
