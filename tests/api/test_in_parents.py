"""Elements of difference rings and fields, and Ore polynomials, as the input of a solver."""

import pytest
from brute_force import value

from sage_sigma import DifferenceRing, PiSigmaField, UnsupportedError, parse
from sage_sigma.api.in_parents import solutions_in_parent
from sage_sigma.translation.ore_operators import from_ore, to_ore
from sage_sigma.translation.parent_elements import as_elements, as_sequences

from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing
from sage.rings.rational_field import QQ

COUNTER = PiSigmaField(QQ["q"]).sum_extension("k", 1)
HARMONIC = COUNTER.sum_extension("H", 1 / (COUNTER.gen() + 1))


def image(coefficients, y):
    return sum(c * y.sigma(i) for i, c in enumerate(coefficients))


@pytest.mark.parametrize("parent", [DifferenceRing("k", "q"), HARMONIC], ids=["ring", "field"])
def test_rational_functions_of_sage_coerce(parent):
    k, q = parent.gen(0), parent(QQ["q"].gen())
    nested = QQ["q"].fraction_field()["k"]
    assert not k - QQ["k"].gen()
    assert (k * QQ["k"].gen()).parent() is parent
    assert 1 / (nested.gen() + 1 / nested.base_ring().gen()) == q / (k * q + 1)
    assert hash(k + 1) == hash(QQ["k"].gen() + 1)
    for operation in (lambda a, b: a - b, lambda a, b: b * a):
        with pytest.raises(TypeError):
            operation(k, QQ["k", "y"].gen())


def test_a_ring_solves_with_its_own_elements():
    ring = DifferenceRing("n")
    n = ring.gen()
    *coefficients, rhs = elements = as_elements([n + 1, -(2 * n + 3), n + 2, "1/(n-3)"])
    kernel, particular, first, caveats = solutions_in_parent(elements, 0)
    assert (kernel, first, caveats) == ([1, ring.harmonic_sum(1)], 4, [])
    assert particular.parent() is ring
    assert image(coefficients, particular) == rhs


@pytest.mark.parametrize("parts", [(-1, -1, 1, 0), ("-n-1", 0, 1, 0), ("S(1,n+1)", -1, 0)])
def test_a_ring_that_lacks_solutions_gives_none(parts):
    assert solutions_in_parent([*map(DifferenceRing("n"), parts)], 0) is None


def test_a_ring_with_numbers_solves_fibonacci():
    ring = DifferenceRing("n", numbers=["sqrt(5)"])
    kernel = solutions_in_parent([*map(ring, (-1, -1, 1, 0))], 0)[0]
    assert [bool(y) and not image((-1, -1, 1), y) for y in kernel] == [True, True]


def test_a_field_solves_with_its_own_elements():
    k, h = HARMONIC.gens()
    kernel, particular, first, caveats = solutions_in_parent(as_elements([-h, h.sigma(), 1]), 0)
    assert (kernel, particular, first) == ([1 / h], k / h, 1)
    assert caveats == ["only solutions in the field are sought"]


def test_elements_of_a_field_as_sequences():
    k, h = HARMONIC.gens()
    field = HARMONIC.product_extension("p", h, start=2, initial=3).product_extension("x", 2)
    element = field.gen(2) * field.gen() / (h + k)
    expression, n = as_sequences([element], "n")
    assert [QQ(value(expression, n=i)) for i in (2, 5)] == [element(2), element(5)]
    assert str(n) == "n"


def test_values_outside_the_parent():
    n = DifferenceRing("n").gen()
    assert as_elements([n, "y"]) is as_elements([n], "k") is as_elements([parse("n"), 1]) is None
    with pytest.raises(UnsupportedError, match="one field"):
        as_elements([HARMONIC.gen(), n])


def test_ore_polynomials_of_sage():
    n, x = parse("n"), parse("x")
    operator = to_ore([-x / (n + 1), parse("1")], n)
    coefficients, variable = from_ore(operator * operator)
    assert [str(c.expand()) for c in coefficients] == ["x^2", "-2*n*x - 2*x", "n^2 + 3*n + 2"]
    field = QQ["x", "n"].fraction_field()
    ring = OrePolynomialRing(field, field.hom([field.gen(0), field.gen(1) + 1]), "E")
    assert to_ore(coefficients, variable, ring) == to_ore([-x, n + 1], n, ring) ** 2


def test_other_ore_polynomials_are_refused():
    base = QQ["n"]
    for twist in (base.hom([base.gen() + 2]), base.hom([2 * base.gen()]), base.derivation()):
        with pytest.raises(UnsupportedError, match="not an algebra of shifts"):
            from_ore(OrePolynomialRing(base, twist, "E").gen())
