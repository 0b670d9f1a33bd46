"""Bad input ends in a ``SigmaError``, and a user's names stay the user's."""

import os
import subprocess
import sys
from contextlib import suppress
from itertools import islice

import fuzz
import pytest
import sympy

from sage_sigma import (
    LimitError,
    Recurrence,
    S,
    SigmaError,
    Sum,
    UnsupportedError,
    evaluate_multi_sum,
    guess_recurrence,
    parse,
    read_expression,
    solve_recurrence,
    write_expression,
)
from sage_sigma.limits import limits

from sage.symbolic.constants import pi
from sage.symbolic.function_factory import function_factory
from sage.symbolic.ring import SR

n, k = SR.var("n k")
NAMES = ["i", "j", "e", "I", "N", "A", "S", "pi", "oo", "i1", "j1", "k1", "self", "Sum", "E"]
HUGE = [
    "(" * 10**5,
    "2^" * 10**4 + "2",
    "9" * (10**6 + 1),
    "10^10^10",
    "*".join(["9^999999"] * 1000),
    "factorial(10^12)",
    "S((1,),(2,),10^12)",
    *(
        f"Sum({summand},k,1,n)"
        for summand in [
            "1/(k-10^12)",
            "1/(k+10^12)",
            "k^(10^6)",
            "(k+x)^(10^5)",
            "2^(10^12*k)",
            "2^(k+10^12)",
            "factorial(k+10^12)",
            "binomial(n,10^12)",
            "S(1,k+10^12)",
            "S(10^12,k)",
            "harmonic_number(k,10^12)",
            "psi(10^12,k)",
            "polylog(10^12,1/2)",
            "floor(k/10^12)",
        ]
    ),
    "Sum(2^k/k,k,1,10^12)",
    "Sum(1/k,k,1,n+10^12)",
]
# Sage reserves much address space that it never uses, so the cap counts from what it has.
CAPPED = """
import resource, sys
from sage_sigma import LimitError, evaluate_multi_sum
reserved = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (reserved + 1500 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
for line in sys.stdin:
    try:
        evaluate_multi_sum(line)
        print('answered', line[:40])
    except LimitError:
        print('refused', flush=True)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_huge_input_is_refused_within_two_gigabytes():
    command, texts = [sys.executable, "-c", CAPPED], "\n".join(HUGE)
    done = subprocess.run(command, input=texts, capture_output=True, text=True, env=os.environ)
    assert done.stdout.splitlines() == ["refused"] * len(HUGE), done.stderr


def test_huge_orders_are_refused():
    with pytest.raises(LimitError, match="expansion_order"):
        evaluate_multi_sum("1/(1-ep)", expand_in=("ep", 0, 10**12))
    with pytest.raises(LimitError, match="shift_distance"):
        Recurrence("f(n+10^12)-f(n)")
    with pytest.raises(LimitError, match="evaluated_terms"):
        Recurrence([1, 1], 0, n).terms([1], 10**12)


@pytest.mark.parametrize(
    ("field", "text"),
    [
        ("nesting", "(((((1)))))"),
        ("token_length", "12345"),
        ("file_size", "1+2+3"),
        ("exponent", "x^5"),
        ("degree", "Sum(k^5,k,1,n)"),
        ("weight", "S(5,n)"),
        ("shift_distance", "Sum(1/(k+50),k,1,n)"),
    ],
)
def test_a_limit_can_be_adjusted(field, text, monkeypatch, tmp_path):
    path = tmp_path / "input"
    path.write_text(text)
    with monkeypatch.context() as patch, pytest.raises(LimitError, match=f"limits.{field} = 4"):
        patch.setattr(limits, field, 4)
        evaluate_multi_sum(read_expression(path))
    evaluate_multi_sum(read_expression(path))


def test_an_s_sum_that_was_read_before_is_checked_again(monkeypatch):
    assert str(evaluate_multi_sum("S(5,1,m)")) == "S(5, 1, m)"
    with pytest.raises(UnsupportedError, match="not an integer"):
        solve_recurrence(Recurrence([-1, 1], parse("S(5,1,m)"), n))
    monkeypatch.setattr(limits, "weight", 4)
    with pytest.raises(LimitError, match="weight"):
        evaluate_multi_sum("S(5,1,m)")


@pytest.mark.parametrize(
    "call",
    [
        lambda: evaluate_multi_sum(None),
        lambda: evaluate_multi_sum(b"k"),
        lambda: evaluate_multi_sum(k / 2.0, [(k, 1, n)]),
        lambda: evaluate_multi_sum(k, [(k, 1)]),
        lambda: evaluate_multi_sum(k == 1, [(k, 1, n)]),
        lambda: evaluate_multi_sum(k).subs(5),
        lambda: evaluate_multi_sum(k) + "1",
        lambda: evaluate_multi_sum(k) ** n,
        lambda: Recurrence([1, 1], 0, n, 0.5),
        lambda: Recurrence([1, 1], 0, n).terms(5, 5),
        lambda: guess_recurrence(5, n),
    ],
)
def test_wrong_arguments(call):
    with pytest.raises(UnsupportedError):
        call()


@pytest.mark.parametrize("target", [*fuzz.SAMPLES, "job"])
def test_damaged_text_raises_only_our_errors(target, tmp_path):
    for _, read in islice(fuzz.cases(target, tmp_path, seed=1), 60 if target == "job" else 300):
        with suppress(SigmaError):
            read()


@pytest.mark.parametrize("name", NAMES)
def test_a_symbol_may_have_any_name(name, tmp_path):
    symbol = SR.symbol(name)
    as_base = evaluate_multi_sum(symbol**k * S(1, k) / (k**3 + k), [(k, 1, n)])
    assert str(as_base.at(**{"n": 2, name: 3})) == "57/20"
    values = {sympy.Symbol("n"): 2, sympy.Symbol(name): 3}
    assert str(as_base.to_sympy().subs(values).doit()) == "57/20"
    as_bound = evaluate_multi_sum(S(1, k) / (k**2 + 1), [(k, 1, symbol)])
    assert str(as_bound.at(**{name: 2})) == "4/5"
    as_index = evaluate_multi_sum(S(1, symbol) / (symbol**2 + 1), [(symbol, 1, n)])
    assert str(as_index.at(n=2)) == "4/5"
    for suffix in (".m", ".h", ".txt"):
        write_expression(Sum(symbol**k, k, 1, n), tmp_path / f"sum{suffix}")
        back = read_expression(tmp_path / f"sum{suffix}")
        [renamed] = (s for s in back.variables() if str(s) not in ("k", "n"))
        assert str(back.subs({renamed: 3, n: 2})) == "12"


def test_a_symbol_is_not_the_constant_of_the_same_name():
    f = function_factory("f")
    result = evaluate_multi_sum(f(SR.symbol("pi")) - f(pi), [(k, 1, n)])
    assert (result.at(n=1, pi=0) - f(0) + f(pi)).is_trivial_zero()


def test_a_formal_function_is_not_the_known_one_of_the_same_name():
    answer = evaluate_multi_sum(function_factory("psi")(k), [(k, 1, n)])
    assert str(answer) == "Sum(psi(i1), i1, 1, n)"


def test_the_unknown_of_a_recurrence_avoids_the_symbols():
    assert str(Recurrence([parse("A"), 1], 0, n)) == "A*A1(n) + A1(n + 1) == 0 for n >= 0"


@pytest.mark.parametrize("name", ["a%b", r"a}\input{b", "<b>a</b>", "a;b", "a+b", "`a'"])
def test_a_name_that_would_read_as_markup_or_code_is_refused(name, tmp_path):
    for symbol in (SR.symbol(name), sympy.Symbol(name)):
        with pytest.raises(UnsupportedError, match="no identifier"):
            evaluate_multi_sum(symbol, [(k, 1, n)])
        for suffix in (".m", ".h", ".txt"):
            with pytest.raises(UnsupportedError, match="no identifier"):
                write_expression(symbol, tmp_path / f"name{suffix}")
