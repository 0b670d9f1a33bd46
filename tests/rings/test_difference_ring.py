"""The ring as a Sage parent."""

from fractions import Fraction

import pytest
from brute_force import value

from sage_sigma import DifferenceRing, PoleError, UnsupportedError

from sage.misc.latex import latex
from sage.misc.persist import dumps, loads
from sage.misc.sage_unittest import TestSuite as Suite
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR


@pytest.mark.parametrize("arguments", [("n",), ("n", "x y"), ("n", (), ["sqrt(5)"])])
def test_sage_test_suite(arguments):
    Suite(DifferenceRing(*arguments)).run(raise_on_failure=True)


def test_parents_are_unique_and_coerce():
    ring, wider = DifferenceRing("n"), DifferenceRing("n", ["x"])
    assert ring is DifferenceRing(SR.var("n"))
    n = PolynomialRing(QQ, "n").gen()
    assert ring.harmonic_sum(1).sigma() - 1 / (n + 1) == ring.harmonic_sum(1)
    assert (ring.gen() * wider("x^n")).parent() is wider
    assert hash(ring(3)) == hash(3)


TEXTS = [
    "S(2,-1,n+2)*binomial(2*n,n)",
    "Sum(factorial(k)*S(1,k)/(k^2+1),k,1,2*n)",
    "Product((k^2+x)/(2*k+1),k,1,n)*pochhammer(x,2*n)",
]


@pytest.mark.parametrize("text", TEXTS)
def test_values_shift_and_pickling(text):
    element = DifferenceRing("n", "x")(text)
    expected = value(text, n=4, x=Fraction(2, 7))
    assert value(element(4), x=Fraction(2, 7)) == expected
    assert value(SR(element.sigma(3)), n=1, x=Fraction(2, 7)) == expected
    assert loads(dumps(element)) == element


def test_latex():
    assert latex(DifferenceRing("n").harmonic_sum(2, 1)) == r"S_{2,1}\left(n\right)"


def test_refusals_name_their_cause():
    ring = DifferenceRing("n")
    with pytest.raises(UnsupportedError, match="y is no parameter"):
        ring("y^n")
    with pytest.raises(UnsupportedError, match="lack a root"):
        ring("sqrt(2)^n")
    with pytest.raises(UnsupportedError, match="not inverted"):
        1 / ring.harmonic_sum(1)
    with pytest.raises(PoleError):
        ring("1/(n-3)").sum()
    with pytest.raises(PoleError):
        ring("1/(n-3)")(3)
