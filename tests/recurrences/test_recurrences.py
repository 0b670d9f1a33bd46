"""The solver, against operators that are built from known solutions and against unrolling."""

from math import comb, prod
from random import Random

import pytest

from sage_sigma.arithmetic.linear_algebra import relations
from sage_sigma.arithmetic.number_field import FieldTooSmall, active, in_large_enough_field
from sage_sigma.arithmetic.polynomials import GENERIC_SLOTS
from sage_sigma.arithmetic.rational_functions import ONE, ZERO, RationalFunction
from sage_sigma.errors import SigmaError, UnsupportedError
from sage_sigma.recurrences import dalembertian, rational
from sage_sigma.recurrences.dalembertian import factor, solve, solve_rest
from sage_sigma.recurrences.guessing import guess
from sage_sigma.recurrences.operators import Operator
from sage_sigma.recurrences.p_curvature import excludes_first_order_factors
from sage_sigma.recurrences.polynomial import polynomial_solutions
from sage_sigma.recurrences.rational import rational_solutions
from sage_sigma.rings.constants import zeta
from sage_sigma.rings.elements import Element, sum_from_one
from sage_sigma.rings.products import product_of
from sage_sigma.rings.s_sums import Index, s_sum
from sage_sigma.rings.shifts import evaluate, shift

n = RationalFunction.variable(0)
a, b, c = (RationalFunction.variable(slot) for slot in GENERIC_SLOTS[:3])
NOTHING = Element.of(0)


def operator_of(*coefficients, slot=0):
    return Operator([ONE * coefficient for coefficient in coefficients], slot)


def harmonic(*indices, slot=0):
    return s_sum(tuple(Index(1, 0, abs(i), ONE * (i // abs(i))) for i in indices), slot)


def hypergeometric(quotient, slot=0):
    """A term with ``h(x)/h(x-1) = quotient``."""
    return Element.of(product_of(ONE * quotient, slot))


def annihilator(elements, slot=0):
    """The operator of least order for all elements, from the first relation among their shifts."""
    vectors = []
    while not (found := relations(vectors)):
        vectors.append(
            {(i, key): value for i, y in enumerate(elements) for key, value in y.terms.items()}
        )
        elements = [shift(y, slot) for y in elements]
    return Operator(found[0], slot)


def in_span(element, basis, slot=0):
    """Whether an element is a combination with constant weights, by its Casoratian."""
    vectors = [
        {
            (step, key): value
            for step in range(len(basis) + 1)
            for key, value in shift(y, slot, step).terms.items()
        }
        for y in [*basis, element]
    ]
    found = relations(vectors)
    return len(found) == 1 and not any(weight.depends_on(slot) for weight in found[0])


def assert_recovers(elements, slot=0):
    operator = annihilator(elements, slot)
    basis = solve(operator, NOTHING).homogeneous
    assert len(basis) == operator.order
    assert not any(operator.apply(y) for y in basis)
    assert all(in_span(y, basis, slot) for y in elements)


def random_fraction(draw, spread=4):
    below = [n * draw.choice((1, 1, 2)) + draw.randint(-spread, spread) for _ in range(3)]
    below = draw.sample([*below, n * n + 1], draw.randint(0, 2))
    return (n * draw.randint(0, 2) + draw.randint(1, 5)) / prod(below, start=ONE)


def random_term(draw):
    quotients = [1, 1, -1, 2, n, ONE / n, (n * 4 - 2) / n, n * n + 1, (n * 3 + 1) / (n * 2 + 1)]
    return hypergeometric(draw.choice(quotients)) * random_fraction(draw)


def random_solution(draw):
    summand = hypergeometric(draw.choice([1, -1, 2, n])) * (n * draw.randint(1, 2) + 1) ** -1
    sums = [Element.of(1), harmonic(draw.choice((1, 2, -1))), sum_from_one(summand, 0)]
    return random_term(draw) * draw.choice(sums)


def test_apply_agrees_with_the_values():
    operator, y = operator_of(n, 0, ONE / (n + 1), 0), harmonic(2, -1) * hypergeometric(n)
    assert operator.order == 2
    expected = evaluate(y, 0, 3) * 3 + evaluate(y, 0, 5) * (ONE / 4)
    assert evaluate(operator.apply(y), 0, 3) == expected


def test_the_zero_operator_is_refused():
    with pytest.raises(SigmaError, match="not zero"):
        operator_of(0, 0)


def test_polynomial_solutions_with_parameters():
    found = polynomial_solutions(operator_of(-1, 1), [n * n, a * n])
    assert [weights for _, weights in found] == [[ZERO, ZERO], [ONE, ZERO], [ZERO, ONE]]
    assert found[1].value == n * (n - 1) * (n * 2 - 1) / 6
    assert found[2].value == a * n * (n - 1) / 2


def test_only_a_combination_of_right_sides_has_a_rational_solution():
    _, (value, weights) = rational_solutions(operator_of(-1, 1), [ONE / n, ONE * 2 / (n + 3)])
    assert weights == [ONE * -2, ONE]
    assert value == (ONE / n + ONE / (n + 1) + ONE / (n + 2)) * 2


@pytest.mark.parametrize("small_degree", [0, 1000], ids=["modular count", "universal bound"])
@pytest.mark.parametrize("seed", range(12))
def test_rational_solutions_are_recovered(seed, small_degree, monkeypatch):
    monkeypatch.setattr(rational, "_SMALL_DEGREE", small_degree)
    draw = Random(seed)
    known, particular = random_fraction(draw, 12), Element.of(random_fraction(draw, 12))
    operator = operator_of(n + 1, 1, -1) * annihilator([Element.of(known)])
    kernel, (value, [weight]) = rational_solutions(
        operator, [operator.apply(particular).as_rational()]
    )
    assert not (kernel.value / known).depends_on(0)
    assert not ((value / weight - particular.as_rational()) / known).depends_on(0)


def test_distant_poles_stay_apart():
    distant = Element.of(ONE / (n * (n + 10**4)))
    basis = solve(annihilator([distant, Element.of(1)]), NOTHING).homogeneous
    assert basis == [Element.of(1), distant]


def test_distant_singularities_without_a_solution():
    operator = operator_of(n * n + n, n * n * -3 + 7, (n + 2000) * (n + 1) * 2)
    assert solve(operator, Element.of(ONE / (n * (n + 2000)))) == ([], None)


def test_solutions_that_span_the_distance_are_found():
    span = prod((n + i for i in range(120)), start=ONE)
    for known in (span, ONE / span):
        operator = operator_of(n + 1, 1, -1) * operator_of(-known.shift(0) / known, 1)
        [(value, _)] = rational_solutions(operator)
        assert value == known


@pytest.mark.parametrize("seed", range(20))
def test_random_solutions_are_recovered(seed):
    draw = Random(seed)
    assert_recovers([random_solution(draw) for _ in range(2)])


@pytest.mark.parametrize("seed", range(10))
def test_factors_multiply_back(seed):
    draw = Random(seed)
    right = annihilator([random_term(draw), random_term(draw)])
    operator = operator_of(0, n + 1, 1, -1) * right
    quotients, rest = factor(operator)
    assert len(quotients) == right.order
    for quotient in reversed(quotients):
        rest = rest * operator_of(-quotient, 1)
    assert rest == operator


@pytest.mark.parametrize("seed", range(10))
def test_particular_solutions_are_recovered(seed):
    draw = Random(seed)
    operator = operator_of(n + 1, 1, -1) * annihilator([random_term(draw)])
    known = random_solution(draw) * zeta(3) + random_term(draw)
    rhs = operator.apply(known)
    assert operator.apply(solve(operator, rhs).particular) == rhs


def test_the_basis_is_tidy():
    one, first = Element.of(1), harmonic(1)
    mixed = [first * 7 + one * 3, harmonic(2, 1) + first * 5, harmonic(2) - one]
    basis = solve(annihilator(mixed), NOTHING).homogeneous
    assert basis == [one, first, harmonic(2), harmonic(2, 1)]


def test_the_particular_solution_is_reduced():
    operator = operator_of(n + 1, n * -2 - 3, n + 2)
    expected = harmonic(1, 2, -2) * zeta(3)
    assert solve(operator, operator.apply(expected)).particular == expected


@pytest.mark.parametrize("zeros", [0, 1, 2])
def test_an_operator_with_one_term(zeros):
    operator = operator_of(*[0] * zeros, n + a)
    assert solve(operator, operator.apply(harmonic(1, 2))) == ([], harmonic(1, 2))


def test_a_zero_trailing_coefficient():
    operator = operator_of(0, -n - 2, 1)
    [factorial], particular = solve(operator, Element.of(1))
    assert factorial == hypergeometric(n)
    assert operator.apply(particular) == Element.of(1)


def test_a_missing_particular_solution():
    bessel = operator_of(1, (n + 1) * -2 / a, 1)
    assert solve_rest(bessel, bessel.apply(harmonic(1))) == harmonic(1)
    assert solve(bessel, harmonic(1)) == ([], None)


def test_outer_variables_and_symbols_are_constants():
    k = RationalFunction.variable(1)
    binomial = hypergeometric((n - k + 1) / k, 1)
    assert_recovers([binomial * harmonic(1, slot=1), hypergeometric(a * (k + b), 1)], 1)
    operator, known = operator_of(k + n, 1, -1, slot=1), binomial * harmonic(2) * (k + a)
    assert solve(operator, operator.apply(known)) == ([], known)


@pytest.mark.parametrize(
    ("coefficients", "dimension", "degree"),
    [
        ((-1, -1, 1), 2, 2),
        ((n * n - 2, n * -2 - 1, 1), 2, 2),
        ((n + 1, 0, n + 3), 2, 2),
        ((-2, 0, 0, 1), 3, 6),
        ((a * a * -2, 0, 1), 2, 2),
        ((n * n + a * a, n * -2 - 1, 1), 2, 2),
    ],
    ids=["Fibonacci", "root of a coefficient", "i", "cube roots", "symbolic base", "symbolic root"],
)
def test_algebraic_solutions(coefficients, dimension, degree):
    def work():
        operator = operator_of(*coefficients)
        basis = solve(operator, NOTHING).homogeneous
        assert not any(operator.apply(y) for y in basis)
        return len(basis), active.field.degree

    with pytest.raises(FieldTooSmall):
        work()
    assert in_large_enough_field(work) == (dimension, degree)


def test_an_algebraic_function_of_a_symbol_is_unsupported():
    with pytest.raises(UnsupportedError, match="algebraic function"):
        solve(operator_of(a, 1, -1), NOTHING)


def power_sum_operator(power):
    return guess([sum(comb(m, k) ** power for k in range(m + 1)) for m in range(120)], 0)


@pytest.mark.parametrize(
    "build",
    [
        lambda: operator_of(n + 1, 1, -1),
        lambda: operator_of((n + 1) ** 3, (n * 2 + 3) * (n * n * -17 - n * 51 - 39), (n + 2) ** 3),
        lambda: operator_of(n + 1, (n * 2 + 3) * -a, n + 2),
        lambda: operator_of((n + a) * (n + b), (n * n + c) * a, (n + c) * (n + a + b)),
        lambda: operator_of(n**7 + n + a, n**7 - 3, n**7 + n * n * 5 + 2),
        lambda: operator_of(n + 1, n * 3 + 3, n + 1) * operator_of(n + 1, 1, -1),
        lambda: power_sum_operator(3),
        lambda: power_sum_operator(7),
    ],
    ids=["involutions", "Apery", "Legendre", "symbols", "large classes", "left factor", "3", "7"],
)
def test_no_solution_needs_no_larger_field(build):
    assert solve(build(), NOTHING).homogeneous == []


@pytest.mark.parametrize("seed", range(5))
def test_the_p_curvature_spares_operators_with_a_factor(seed):
    draw = Random(seed)
    left = operator_of(*(random_fraction(draw) for _ in range(3)))
    assert excludes_first_order_factors((left * operator_of(n + 1, 1, -1)).normalized)
    for right in (operator_of(random_fraction(draw), 1), operator_of(n * n - 2, n * -2 - 1, 1)):
        assert not excludes_first_order_factors((left * right).normalized)


@pytest.mark.parametrize("seed", [0, 1, 6])
def test_the_ansatz_agrees_with_factoring(seed, monkeypatch):
    draw = Random(seed)
    operator = annihilator([random_solution(draw), harmonic(-2, 1) * random_fraction(draw, 1)])
    symbolic = harmonic(-1) * ((n * a + b) / (a + 1))
    rhs = operator.apply(harmonic(2, 1) * random_fraction(draw, 1) * zeta(3) + symbolic)
    monkeypatch.setattr(dalembertian, "_LARGE_DEGREE", 10**6)
    by_factoring = solve(operator, rhs)
    monkeypatch.setattr(dalembertian, "_LARGE_DEGREE", 0)
    monkeypatch.setattr(dalembertian, "_solve_by_factors", None)
    assert solve(operator, rhs) == by_factoring


def test_a_small_operator_with_large_solutions():
    operator = operator_of(n + 1, n * -3 + 7, (n + 30) * 2)
    basis = solve(operator, NOTHING).homogeneous
    assert len(basis) == 2
    assert not any(operator.apply(y) for y in basis)


def test_a_large_operator_with_a_left_factor(monkeypatch):
    monkeypatch.setattr(dalembertian, "_LARGE_DEGREE", 0)
    operator = operator_of(n + 1, 1, -1) * annihilator([harmonic(2, 1)])
    expected = [Element.of(1), harmonic(2), harmonic(2, 1)]
    assert solve(operator, Element.of(ONE / (n * 2 + 1))) == (expected, None)


def test_from_values_to_harmonic_sums():
    known = harmonic(2, -1, 1) * (ONE / (n + 1)) + harmonic(-3, 1) * (n / (n + 2)) + harmonic(4)
    values = [evaluate(known, 0, m).as_rational().as_fraction() for m in range(1, 400)]
    operator = guess(values, 1)
    assert operator == annihilator([known])
    assert in_span(known, solve(operator, NOTHING).homogeneous)


def test_a_large_operator_is_applied_as_term_by_term():
    x = RationalFunction.variable(0)
    large, small = Operator([(x + 2) ** 70 / (x + 5), x**65 + x], 0), Operator([ONE, -x, x + 1], 0)
    element = sum_from_one(Element.of(x**-2), 0) * (x + 3) ** -1
    product = Operator([x, (x + 1) ** 70 / (x + 7)], 0) * large * small
    assert len(product.coefficients[-1].numerator) > 60
    by_terms = Element.sum(shift(element, 0, i) * c for i, c in enumerate(product.coefficients))
    assert product.apply(element) == by_terms
