"""SymPy's conventions, judged by SymPy's own values."""

import pytest

from sage_sigma.errors import UnsupportedError
from sage_sigma.notation.construction import to_expression
from sage_sigma.notation.functions import substitute
from sage_sigma.notation.sympy_facts import facts_of

sp = pytest.importorskip("sympy")
j, k, n = sp.symbols("j k n", integer=True, nonnegative=True)
A, B = sp.symbols("A B", commutative=False)
CASES = sp.Piecewise((1 / (k - 1), k > 1), (7, sp.Eq(k, 0) | (k > n)), (3, True))


@pytest.mark.parametrize(
    "expr",
    [
        sp.Sum(j, (j, k + 3, n), (k, 0, n)),
        sp.Sum(sp.Sum(j + 1, (j, 2, k)), (k, 0, n)),
        sp.Sum(sp.Product(j + 5, (j, k + 2, n - k)), (k, 0, n)),
        sp.Sum(k * n, (k, 5, 1)) + sp.Product(k, (k, 5, 1)),
        sp.Sum(CASES, (k, 0, n)),
        sp.Sum(sp.Heaviside(k - 2) + sp.Heaviside(k - 1, 0) + sp.Mod(k - 5, 3), (k, 0, n)),
        sp.Sum(sp.Max(k, 2) * sp.ff(n, k) * sp.beta(k + 1, n + 1), (k, 0, n)),
    ],
    ids=str,
)
@pytest.mark.parametrize("point", [0, 4])
def test_values_are_sympys(expr, point):
    theirs = by_terms(expr.subs(n, point))
    assert str(substitute(to_expression(expr), {"n": point})) == str(theirs)


def by_terms(expr):
    """SymPy's value of each term, with the range inverted as its manual says."""
    if isinstance(expr, sp.Sum | sp.Product):
        *inner, (index, lower, upper) = expr.limits
        body = expr.func(expr.function, *inner) if inner else expr.function
        points = range(lower, upper + 1) or range(upper + 1, lower)
        terms, sign = [by_terms(body.subs(index, i)) for i in points], 1 if lower <= upper else -1
        return sp.Add(*terms) * sign if isinstance(expr, sp.Sum) else sp.Mul(*terms) ** sign
    return sp.expand_func(expr.func(*map(by_terms, expr.args))) if expr.args else expr


def test_a_range_that_is_never_reversed_stays_one_sum():
    assert str(to_expression(sp.Sum(j, (j, k + 1, n), (k, 0, n)))).count("Sum") == 2


@pytest.mark.parametrize(
    ("expr", "cause"),
    [
        (A * B - B * A, "commute"),
        (n + sp.Symbol("n"), "two of SymPy's symbols"),
        (sp.Piecewise((1, sp.Symbol("x") > 0), (0, True)), "integers"),
        (sp.Piecewise((1, n > 3)), "last case"),
        (sp.Derivative(sp.Function("f")(n), n), "no counterpart"),
        (sp.zoo, "no counterpart"),
        (sp.MatrixSymbol("M", 2, 2), "commute"),
    ],
    ids=str,
)
def test_refusals(expr, cause):
    with pytest.raises(UnsupportedError, match=cause):
        to_expression(expr)


def test_facts():
    m, p = sp.Symbol("m", integer=True), sp.Symbol("p", integer=True, positive=True)
    facts = facts_of(sp.Sum(k * m * sp.Symbol("x"), (k, 3, n)), p)
    assert str(facts.integers) == "[m, n, p]"
    assert [str(bound) for bound, _ in facts.bounds] == ["n - 2", "n", "p - 1"]
