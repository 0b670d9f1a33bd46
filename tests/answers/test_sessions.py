"""What a user meets in a Sage session: input, arithmetic, saving, exports and printing."""

import importlib
import os
import subprocess
import sys
from fractions import Fraction

import pytest
import sympy

import sage_sigma
from sage_sigma import (
    ParseError,
    PoleError,
    Recurrence,
    S,
    Sum,
    UnsupportedError,
    evaluate_multi_sum,
    find_linear_combination,
    generate_recurrence,
    parse,
    read_expression,
    solve_recurrence,
    to_sympy,
    write_expression,
)
from sage_sigma._bootstrap import SAGE_GLOBALS
from sage_sigma.notation.functions import substitute

from sage.functions.log import harmonic_number
from sage.functions.other import sqrt, symbolic_product, symbolic_sum
from sage.misc.latex import latex
from sage.misc.persist import dumps, load, loads, save
from sage.repl.preparse import preparse
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

n, m, k, x, ep = SR.var("n m k x ep")
N, K = sympy.symbols("n k")
ALTERNATING = "Sum((-1)^k*binomial(n,k)*S(1,k),k,0,n)"  # -1/n, but 0 at n = 0
ANSWERS = [
    ALTERNATING,
    "Sum(1/(k+n)^2,k,1,oo)+S(1,n)",
    "Sum(k^2*x,k,0,n)",
    "Sum(2*x+2,k,1,1)",
    "Sum(binomial(n,k)*S(1,k)^2,k,0,n)",
    "Sum(binomial(2*k,k)*S(-2,k)/(k+1),k,0,n)",
    "Sum((-1)^k/(2*k+1)^2+x^k/(k^2+1),k,1,n)",
    "Sum(binomial(n,2*k)*(-1)^k,k,0,n)",
    "Sum(Product(j^2+1,j,1,k)*pochhammer(x,k),k,0,n)",
    "Sum(floor(k/2),k,0,n)",
    "Sum(S(1,k)/2^k/k^3,k,1,oo)",
]


def run(code, **environment):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_no_global_of_sage_is_shadowed():
    is_whole = SAGE_GLOBALS == "sage.all"
    modules = [SAGE_GLOBALS, "sage.all_cmdline" if is_whole else "sage.all__sagemath_repl"]
    theirs = {name for module in modules for name in vars(importlib.import_module(module))}
    assert theirs & set(sage_sigma.__all__) == set()


def test_the_import_loads_no_optional_package():
    code = """
import importlib, sys
try:
    import sage.all
except ImportError:
    import sage.all__sagemath_symbolics
before = set(sys.modules)
import sage_sigma
print(*{name.partition('.')[0] for name in set(sys.modules) - before})
"""
    assert {"sympy", "dask", "distributed", "scipy", "matplotlib"}.isdisjoint(run(code).split())


def test_preparsed_input():
    line = preparse("evaluate_multi_sum(k^2/2^k + 1/3, [(k, 0, n)]).at(n=2)")
    scope = {**vars(sage_sigma), "Integer": ZZ, "n": n, "k": k}
    assert str(eval(line, scope)) == "5/2"


@pytest.mark.parametrize(
    ("summand", "bounds", "value"),
    [
        (2, (k, 1, n), "6"),
        (ZZ(2), (k, ZZ(0), n), "8"),
        (Fraction(1, 2), (k, 1, n), "3/2"),
        (QQ["k"].gen() ** 2, (QQ["k"].gen(), 1, QQ["n"].gen()), "14"),
        (QQ["k,n"].gen(1) / QQ["k,n"].gen(0), (k, 1, n), "11/2"),
        (harmonic_number(k, 2), (k, 1, n), "65/18"),
        (symbolic_sum(1 / x, x, 1, k), (k, 1, n), "13/3"),
        (symbolic_product(x + 1, x, 1, k), (k, 1, n), "32"),
        (sympy.harmonic(K, 2), (K, sympy.Integer(1), N), "65/18"),
        (sympy.rf(-5, K), (K, 0, N), "-44"),
        (sympy.ff(5, K), (K, 0, N), "86"),
        (sympy.catalan(K), (K, 0, N), "9"),
        (sympy.Poly(K**2, K), (K, 0, N), "14"),
        (sympy.Sum(sympy.binomial(K, N) / 2, (N, 0, K)), (K, 0, N), "15/2"),
        (sympy.Product(N + 1, (N, 1, K)), (K, 1, N), "32"),
    ],
    ids=str,
)
def test_kinds_of_input(summand, bounds, value):
    assert str(evaluate_multi_sum(summand, [bounds]).at(n=3)) == value


@pytest.mark.parametrize(
    "expr", [sympy.Float(0.5), sympy.zoo, sympy.besselj(0, K), sympy.nan, K > 1]
)
def test_sympy_input_without_a_counterpart_is_refused(expr):
    with pytest.raises(UnsupportedError):
        evaluate_multi_sum(expr, [(k, 1, n)])


def test_arithmetic_keeps_the_exceptions():
    result = evaluate_multi_sum(ALTERNATING)
    outcomes = [result + 1, 1 - result, n * result, ZZ(2) * result, result / 2, -result, result**2]
    assert [str(r.at(n=2)) for r in outcomes] == ["1/2", "3/2", "-1", "-1", "-1/4", "1/2", "1/4"]
    assert [str(r.at(n=0)) for r in outcomes] == ["1", "1", "0", "0", "0", "0", "0"]
    assert not any(r.holds_at(n=0) for r in outcomes)
    assert str(n * result) == "-1 for n >= 1"


def test_arithmetic_joins_domains_and_assumptions():
    first = evaluate_multi_sum(ALTERNATING)
    total = first + evaluate_multi_sum(ALTERNATING.replace("n,k", "m,k").replace(",n)", ",m)"))
    points = [(0, 2), (2, 0), (1, 2)]
    assert [total.holds_at(n=a, m=b) for a, b in points] == [False, False, True]
    assert [str(total.at(n=a, m=b)) for a, b in points] == ["-1/2", "-1/2", "-3/2"]
    assert str(first * evaluate_multi_sum("Sum(x^k,k,0,oo)")).endswith("if abs(x) < 1")


def test_a_quotient_does_not_hold_where_its_divisor_vanishes():
    result = evaluate_multi_sum("Sum(1,k,1,n)")
    for quotient in (result / result, result / n, result * (1 / n), n * result**-1):
        assert (quotient.holds_at(n=0), quotient.holds_at(n=1)) == (False, True)
        with pytest.raises(PoleError):
            quotient.at(n=0)


def test_arithmetic_on_expansions_agrees_with_expanding_the_outcome():
    def expanded(expr, highest):
        return evaluate_multi_sum(expr, expand_in=(ep, -1, highest))

    f, g = parse("Sum(1/(k+ep),k,0,n)"), parse("Sum(1/(k-ep),k,1,n)")
    a, b, c = expanded(f, 1), expanded(g, 2), evaluate_multi_sum(ALTERNATING)
    for ours, expr, highest in [
        (a * b, f * g, 0),
        (a**2, f**2, 0),
        (b - a / ep, g - f / ep, 0),
        (1 / ep**3 + (n + ep) * a, 1 / ep**3 + (n + ep) * f, 1),
        (c * a + c, (f + 1) * parse(ALTERNATING), 1),
    ]:
        assert ours.highest == highest
        for point in (0, 3):
            difference = ours.subs(n=point) - expanded(expr, highest).subs(n=point)
            assert difference.expand().is_trivial_zero()
    with pytest.raises(UnsupportedError):
        a / (1 + ep)


def test_subs_n_and_latex():
    result = evaluate_multi_sum(ALTERNATING)
    assert [str(result.subs(x)) for x in (n == 0, {n: 2}, {"n": m})] == ["0", "-1/2", "-1/m"]
    assert abs(evaluate_multi_sum("Sum(1/k^2,k,1,oo)").n() - 1.6449340668) < 1e-9
    assert latex(result + 1) == r"-\frac{1}{n} + 1\text{ for }n \geq 1"


@pytest.mark.parametrize("text", ANSWERS)
def test_an_answer_is_loaded_as_it_was_saved(text):
    result = evaluate_multi_sum(text)
    loaded = loads(dumps(result))
    assert str(loaded) == str(result)
    assert [str(loaded.at(n=i)) for i in range(3)] == [str(result.at(n=i)) for i in range(3)]


def test_saving_keeps_a_binomial_that_sage_would_rewrite():
    recurrence = loads(dumps(Recurrence([-1, 1], "binomial(n,n)*zeta(2)", n, -2)))
    assert str(recurrence.terms({-2: 0}, 4)) == "[0, 0, 0, zeta(2)]"


def test_saved_answers_load_in_another_session(tmp_path):
    solutions = solve_recurrence(Recurrence([-1, 1], "zeta(2)/(n+1)", n))
    objects = [
        solutions,
        find_linear_combination(solutions, {0: 1}),
        evaluate_multi_sum("gamma(1+ep)*Sum(1/(k+ep),k,0,n)", expand_in=(ep, -1, 1)),
        evaluate_multi_sum(ALTERNATING) * parse("zeta(2)"),
    ]
    path = str(tmp_path / "answers.sobj")
    save(objects, path)
    assert str(load(path)[1].at(n=1)) == "zeta(2) + 1"
    code = f"import sage_sigma; from sage.misc.persist import load; print(load({path!r}))"
    assert run(code).strip() == str(objects)


def test_printing_is_the_same_in_every_session():
    code = "from sage_sigma import *\nfor text in {}: print(evaluate_multi_sum(text))"
    forward = run(code.format(ANSWERS), PYTHONHASHSEED="1").splitlines()
    backward = run(code.format(ANSWERS[::-1]), PYTHONHASHSEED="2").splitlines()
    assert forward == backward[::-1]


@pytest.mark.parametrize("text", ANSWERS[:-1])
def test_sympy_finds_the_same_values(text):
    result = evaluate_multi_sum(text)
    ours = complex(result.at(n=3, x=QQ(1) / 3).n())
    theirs = sympy.sympify(result).subs({N: 3, sympy.Symbol("x"): sympy.Rational(1, 3)}).doit()
    assert abs(complex(theirs) - ours) < 1e-9


def test_an_empty_sum_stays_empty_in_sympy():
    assert to_sympy(Sum(k, k, 3, n)).subs(N, 0).doit() == 0
    assert to_sympy(Sum(Sum(m, m, 2, k), k, -3, n)).subs(N, 2).doit() == 2


def test_sage_does_not_mistake_our_functions_for_those_of_sympy():
    for expr in (S(1, n), Sum(k, k, 1, n)):
        with pytest.raises(UnsupportedError, match="to_sympy"):
            expr._sympy_()


@pytest.mark.parametrize("suffix", [".m", ".h", ".txt"])
def test_an_exported_file_tells_where_the_answer_holds(suffix, tmp_path):
    path = tmp_path / f"answer{suffix}"
    write_expression(evaluate_multi_sum(ALTERNATING), path)
    assert "Holds for n >= 1" in path.read_text()
    assert str(read_expression(path)) == "-1/n"


def test_an_exported_expansion_tells_its_order():
    series = evaluate_multi_sum(ALTERNATING + "/(1-ep)", expand_in=(ep, 0, 0))
    assert "(* Up to O(ep^1) *)\n(* Order 0: Holds for n >= 1 *)" in series.to_mathematica()


def test_brackets_that_sage_does_not_print_are_not_guessed():
    expr = x ** (1 / sqrt(m))
    try:
        assert str(substitute(parse(str(expr)), {x: 9, m: 4})) == "3"
    except ParseError as error:
        assert "ambiguous" in str(error)


def test_a_recurrence_lists_its_terms():
    apery = generate_recurrence("Sum(binomial(n,k)^2*binomial(n+k,k)^2,k,0,n)", n)
    assert str(apery.terms([1, 5], 5)) == "[1, 5, 73, 1445, 33001]"
    assert str(Recurrence([-x, 1], 1, n).terms({2: 0}, 3)) == "[0, 1, x + 1]"
    singular = Recurrence([-n * (n - 1), n - 1], 0, n)
    assert str(singular.terms({0: 1, 2: 7}, 4)) == "[1, 0, 7, 14]"
    with pytest.raises(UnsupportedError, match="term at 2 is left open"):
        singular.terms([1], 4)
    with pytest.raises(UnsupportedError, match="contradict"):
        apery.terms([1, 5, 74], 4)


def test_a_recurrence_converts_to_ore_algebra_and_back():
    pytest.importorskip("ore_algebra")
    operator = Recurrence([-(4 * n + 2) / (n + 2), 1], 0, n).to_ore_operator()
    assert operator.to_list([1], 6) == [1, 1, 2, 5, 14, 42]
    assert str(Recurrence(operator).terms([1], 6)) == "[1, 1, 2, 5, 14, 42]"
    with_parameter = Recurrence([-x, n + m], 0, n).to_ore_operator()
    assert str(Recurrence(with_parameter).coefficients) == "[-x, m + n]"


@pytest.mark.parametrize(("coefficient", "rhs"), [(n, 1), (2**n, 0), (sqrt(2), 0)])
def test_what_no_operator_can_hold_is_refused(coefficient, rhs):
    with pytest.raises(UnsupportedError, match=r"right side|no rational"):
        Recurrence([coefficient, 1], rhs, n).to_ore_operator()
