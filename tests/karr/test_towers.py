"""Karr's algorithm in fields that are built by hand."""

import pickle
import random
from fractions import Fraction

import pytest

from sage_sigma import NewConstantsError, PiSigmaField, PoleError, UnsupportedError
from sage_sigma.karr.equivalence import shift_distance
from sage_sigma.karr.zeros import nonvanishing

from sage.misc.latex import latex
from sage.misc.sage_unittest import TestSuite as SageTestSuite
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ


def standard_field():
    """k, the harmonic numbers of orders 1 and 2, 2^k and k!."""
    field = PiSigmaField().sum_extension("k", 1)
    k = field.gen()
    field = field.sum_extension("H", 1 / (k + 1)).sum_extension("G", 1 / (k + 1) ** 2)
    return field.product_extension("p", 2).product_extension("f", k + 1)


def random_polynomial(field, rng):
    while True:
        terms = [rng.choice([1, 2, -1, 3]) * rng.choice(field.gens()) for _ in range(2)]
        if value := terms[0] * rng.choice([1, 1, *field.gens()]) + rng.choice([0, terms[1], 1, -2]):
            return value


def random_element(field, rng):
    return random_polynomial(field, rng) / random_polynomial(field, rng)


def random_field(rng, height):
    field = PiSigmaField().sum_extension("k", 1)
    while field.ngens() < height:
        name, polynomial = f"t{field.ngens()}", random_polynomial(field, rng)
        try:
            if rng.random() < 0.5:
                field = field.sum_extension(name, 1 / polynomial, start=0)
            else:
                field = field.product_extension(name, rng.choice([polynomial, 2, 3]), start=0)
        except NewConstantsError:
            continue
    return field


def apply(operator, element):
    return sum(a * element.sigma(i) for i, a in enumerate(operator))


def annihilator(solutions):
    operator = [solutions[0].parent().one()]
    for solution in solutions:
        if image := apply(operator, solution):
            quotient = image.sigma() / image
            shifted = [0, *(a.sigma() for a in operator)]
            operator = [b - quotient * a for a, b in zip([*operator, 0], shifted)]
    return operator


def irreducible_factor(element):
    [factor] = element.value.factored()[1]
    return factor


def test_the_field_obeys_sage():
    field = standard_field()
    k, harmonic = field.gens()[:2]
    SageTestSuite(field).run(raise_on_failure=True)
    assert field is standard_field()
    assert pickle.loads(pickle.dumps(harmonic / k)) == harmonic / k
    small = PiSigmaField().sum_extension("k", 1)
    assert (small.gen() + harmonic).parent() is field
    assert small(k + 1) == small.gen() + 1
    assert field((harmonic / k).fraction()) == harmonic / k
    assert hash(field(QQ(2) / 3)) == hash(QQ(2) / 3)
    assert r"\mapsto" in latex(field)


def test_values_follow_the_definitions():
    k, harmonic, second, power, factorial = standard_field().gens()
    expected = sum(Fraction(1, i) + Fraction(1, i * i) for i in range(1, 6)) * Fraction(32, 125)
    assert ((harmonic + second) * power / (factorial + k))(5) == QQ(expected)
    assert (1 / harmonic).sigma(2)(3) == 1 / harmonic(5)
    with pytest.raises(PoleError):
        (1 / (2 * harmonic - 3))(2)


def test_a_generator_starts_after_its_poles():
    field = standard_field()
    total = field.sum_extension("t", 1 / (field.gen(3) - 8)).gen()
    assert total(6) == QQ(1) / 8 + QQ(1) / 24
    with pytest.raises(PoleError):
        total(3)


def test_new_constants_are_refused_with_a_witness():
    field = standard_field()
    k, harmonic, _, power, _ = field.gens()
    with pytest.raises(NewConstantsError) as caught:
        field.sum_extension("t", harmonic / (k + 1))
    assert caught.value.element.sigma() - caught.value.element == harmonic / (k + 1)
    for quotient, exponent in [(4 * (k + 3), 1), (-harmonic.sigma(2) / harmonic, 2), (-1, 2)]:
        with pytest.raises(NewConstantsError) as caught:
            field.product_extension("t", quotient)
        witness = caught.value.element
        assert (witness.sigma() / witness, caught.value.exponent) == (quotient**exponent, exponent)
    assert field.product_extension("t", power).gen()(4) == 64


def test_bad_extensions_are_refused():
    field = standard_field()
    with pytest.raises(UnsupportedError):
        field.sum_extension("k", 1 / field.gen())
    with pytest.raises(PoleError):
        field.product_extension("t", 0)
    with pytest.raises(UnsupportedError):
        PiSigmaField(QQ.algebraic_closure())


def test_q_shifts_need_no_counter():
    q = PolynomialRing(QQ, "q").gen()
    field = PiSigmaField(q.parent()).product_extension("x", q)
    x = field.gen()
    pochhammer = field.product_extension("p", 1 - q * x).gen()
    g = pochhammer.parent().telescope(x / pochhammer)
    assert g(4) - g(0) == sum(q**i / pochhammer(i) for i in range(4))
    assert field.telescope(1 / (1 - x)) is None


@pytest.mark.parametrize("seed", range(12))
def test_shift_equivalence_finds_the_distance(seed):
    rng = random.Random(seed)
    field, step = random_field(rng, 3), rng.randint(-3, 3)
    element = field.gen() + random_polynomial(field, rng) ** 2 + 1
    level = field.tower.plain
    source, target, other = (
        next(filter(level.moves, x.value.factored()[1]))
        for x in (element, element.sigma(step), element + field.gen() ** 7)
    )
    assert shift_distance(level, source, target) == step
    assert shift_distance(level, source, other) is None


@pytest.mark.parametrize("seed", range(30))
def test_a_difference_is_summable(seed):
    rng = random.Random(seed)
    field = random_field(rng, 2 + seed % 3)
    element = random_element(field, rng)
    assert (field.telescope(element.sigma() - element) - element).is_constant()


@pytest.mark.parametrize("seed", range(15))
def test_parameterized_first_order_equations(seed):
    rng = random.Random(100 + seed)
    field = random_field(rng, 2 + seed % 2)
    operator = [random_polynomial(field, rng), random_polynomial(field, rng)]
    hidden, other = random_element(field, rng), random_element(field, rng)
    sides = [apply(operator, hidden) + 3 * other, other]
    found = field.solve(operator, sides)
    assert all(apply(operator, y) == c[0] * sides[0] + c[1] * sides[1] for c, y in found)
    weights = [c for c, _ in found if any(c)]
    assert len(weights) == 2 or weights[0][1] == -3 * weights[0][0]


@pytest.mark.parametrize("seed", range(15))
def test_an_operator_gives_back_its_solutions(seed):
    rng = random.Random(200 + seed)
    field = random_field(rng, 2 + seed % 2)
    operator = annihilator([random_element(field, rng), random_polynomial(field, rng)])
    found = [y for _, y in field.solve(operator)]
    assert not any(apply(operator, y) for y in found)
    assert len(annihilator(found)) == len(operator) == len(found) + 1


def test_high_powers_of_a_sum_are_found():
    harmonic = standard_field().gen(1)
    operator = annihilator([harmonic**5, harmonic**4 + 1])
    assert len(harmonic.parent().solve(operator)) == 2


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("2*H - 3", 3),
        ("p - k^2", 5),
        ("f - 720", 7),
        ("G - 2", 0),
        ("H - 5", 0),
        ("H - G", 2),
        ("3*p*H - 6*k*G - 39/2", 4),
        ("3600*G - 5269", 6),
        ("f - 3*k*p + 168", 5),
    ],
)
def test_the_last_zero_is_proved(text, first):
    field = standard_field()
    element = field(text)
    assert nonvanishing(field.tower, irreducible_factor(element)) == (first, None)
    assert first == max([-1, *(i for i in range(100) if not element(i))]) + 1


def test_a_distant_crossing_is_not_claimed():
    field = standard_field()
    assert nonvanishing(field.tower, irreducible_factor(field("H - 100"))).checked == 1000
