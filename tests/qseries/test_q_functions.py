"""The q-Pochhammer symbol and the q-binomial as symbolic functions."""

from fractions import Fraction

import pytest
from brute_force import agree, value

from sage_sigma import PoleError, UnsupportedError, parse, qbinomial, qpochhammer
from sage_sigma.formats import format_expression
from sage_sigma.notation.functions import substitute

from sage.misc.persist import dumps, loads
from sage.rings.rational_field import QQ

n, k, q, a, oo = map(parse, ("n", "k", "q", "a", "oo"))
AT = {"q": Fraction(2, 5), "a": Fraction(3, 7)}


@pytest.mark.parametrize("text", ["qbinomial(n,k,q)", "qpochhammer(a*q^n,q,k)"])
def test_values_at_all_signs(text):
    for point in ({"n": x, "k": y} for x in range(-3, 5) for y in range(-3, 6)):
        assert agree(value(substitute(parse(text), point), **AT), value(text, **point, **AT))


def test_a_pole_at_a_negative_length_is_an_error():
    with pytest.raises(PoleError):
        qpochhammer(q, q, -1)


def test_the_q_binomial_is_a_polynomial_at_roots_of_unity():
    assert (qbinomial(6, 2, 1), qbinomial(6, 2, -1), qbinomial(-2, 3, 1)) == (15, 3, -4)


def test_infinite_length():
    third = QQ((1, 3))
    pentagonal = sum((-1) ** (j % 2) * third ** (j * (3 * j - 1) // 2) for j in range(-12, 13))
    assert abs(qpochhammer(third, third, oo).n(200) - pentagonal) < 2**-190
    with pytest.raises(UnsupportedError, match="below 1"):
        qpochhammer(third, 2, oo).n()


@pytest.mark.parametrize("length", [-2, 0, 3])
def test_derivative(length):
    derivative = substitute(qpochhammer(a, q, k).diff(q), {k: length})
    assert value(derivative, **AT) == value(parse(str(qpochhammer(a, q, length))).diff(q), **AT)


def test_notations():
    both = qpochhammer(a, q, oo) * qbinomial(n, k, q)
    assert parse(str(both)).is_trivially_equal(both)
    assert loads(dumps(both)).is_trivially_equal(both)
    assert "QBinomial[n, k, q]" in format_expression(both, "mathematica")
