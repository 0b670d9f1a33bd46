"""A recurrence of a multi-sum is shortened only where the shorter one is proved."""

from sage_sigma import generate_recurrence, parse
from sage_sigma.arithmetic.rational_functions import ONE, RationalFunction
from sage_sigma.notation.functions import substitute
from sage_sigma.recurrences.operators import Operator
from sage_sigma.solvers.words.lower_order import lower_order


def test_a_double_sum_with_symbols_gets_its_least_recurrence():
    total = parse("Sum(Sum(binomial(k, j)*binomial(n - k, j)*x^k*y^j, j, 0, n - k), k, 0, n)")
    recurrence = generate_recurrence(total, "n")
    assert (recurrence.order, recurrence.valid_from) == (2, 0)
    for n in range(6):
        terms = (c * substitute(total, {"n": n + i}) for i, c in enumerate(recurrence.coefficients))
        assert substitute(sum(terms), {"n": n}).expand().is_trivial_zero()


def test_a_factor_is_taken_only_for_its_own_solutions():
    n = RationalFunction.variable(0)
    factorials = Operator([-n - 1, ONE], 0)
    known = Operator([ONE, n + 2, ONE], 0) * factorials
    found = lower_order(known, 0, lambda i: ONE * [1, 1, 2][i])
    assert found.normalized == factorials.normalized
    assert lower_order(known, 0, lambda i: ONE * [1, 1, 3][i]) is None
