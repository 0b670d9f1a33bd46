"""Unspecified and named sequences, against sums of values that the tests compute themselves."""

import pickle
import random
from fractions import Fraction
from functools import cache
from math import comb, factorial

import pytest

from sage_sigma import (
    NoClosedFormError,
    PoleError,
    Recurrence,
    UnsupportedError,
    evaluate_multi_sum,
    generate_recurrence,
    parse,
    prove_identity,
    sigma_reduce,
    solve_recurrence,
    telescope,
)
from sage_sigma.formats import format_expression
from sage_sigma.sequences import declare_sequence

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

X, Y = Fraction(2, 7), Fraction(5, 3)
TRIANGLE = [("m", 0, "n"), ("n", 0, "oo")]


def choose(top, k):
    return Fraction(product(top - i for i in range(k)), factorial(k)) if k >= 0 else Fraction(0)


def product(factors):
    result = Fraction(1)
    for factor in factors:
        result *= factor
    return result


def jacobi(n, a, b, x):
    return sum(
        choose(n + a, n - s) * choose(n + b, s) * ((x - 1) / 2) ** s * ((x + 1) / 2) ** (n - s)
        for s in range(n + 1)
    )


def laguerre(n, a, x):
    return sum(choose(n + a, n - i) * (-x) ** i / factorial(i) for i in range(n + 1))


def gegenbauer(n, a, x):
    return sum(
        (-1) ** i * choose(n - i + a - 1, n - i) * comb(n - i, i) * (2 * x) ** (n - 2 * i)
        for i in range(n // 2 + 1)
    )


def hermite(n, x):
    return sum(
        (-1) ** i * factorial(n) * (2 * x) ** (n - 2 * i) / (factorial(i) * factorial(n - 2 * i))
        for i in range(n // 2 + 1)
    )


def fibonacci(n):
    if n < 0:
        return (-1) ** (1 - n) * fibonacci(-n)
    return sum(comb(n - 1 - i, i) for i in range((n + 1) // 2))


def blocks(n, k):
    terms = ((-1) ** (k - j) * comb(k, j) * j**n for j in range(k + 1))
    return Fraction(sum(terms), factorial(k)) if k >= 0 else 0


def cycles(n, k):
    coefficients = [1]
    for i in range(n):
        coefficients = [i * a + b for a, b in zip([*coefficients, 0], [0, *coefficients])]
    return coefficients[k] if 0 <= k <= n else 0


def bernoulli_polynomial(x, n):
    return sum(
        Fraction((-1) ** j * comb(i, j), i + 1) * (x + j) ** n
        for i in range(n + 1)
        for j in range(i + 1)
    )


# Explicit formulas, where the package uses recurrences. The first argument is the index.
FUNCTIONS = {
    "X": lambda n: pow(n + 100, 65537, 1009) + 1,
    "Y": lambda n: pow(n + 100, 65537, 1013) + 1,
    "fibonacci": fibonacci,
    "lucas": lambda n: fibonacci(n - 1) + fibonacci(n + 1),
    "catalan_number": lambda n: comb(2 * n, n) // (n + 1),
    "bernoulli": lambda n: bernoulli_polynomial(0, n),
    "stirling_number1": lambda n, k: cycles(n, int(k)),
    "stirling_number2": lambda n, k: blocks(n, int(k)),
    "eulerian_number": lambda n, k: sum(
        (-1) ** j * comb(n + 1, j) * (k + 1 - j) ** n for j in range(int(k) + 1)
    ),
    "legendre_P": lambda n, x: jacobi(n, 0, 0, x),
    "jacobi_P": jacobi,
    "laguerre": lambda n, x: laguerre(n, 0, x),
    "gen_laguerre": laguerre,
    "gegenbauer": gegenbauer,
    "hermite": hermite,
    "chebyshev_U": lambda n, x: gegenbauer(n, 1, x),
    "chebyshev_T": lambda n, x: (
        jacobi(n, *[Fraction(-1, 2)] * 2, x) / choose(n - Fraction(1, 2), n)
    ),
    "factorial": factorial,
    "S": lambda c, n: sum(Fraction(1, i**c) for i in range(1, int(n) + 1)),
}


@cache
def call(name, *arguments):
    if name == "binomial":
        return choose(arguments[0], int(arguments[1]))
    if name == "pochhammer":
        return product(arguments[0] + i for i in range(int(arguments[1])))
    if name == "falling_factorial":
        return product(arguments[0] - i for i in range(int(arguments[1])))
    if name == "kronecker_delta":
        return int(arguments[0] == arguments[1])
    if name == "bernoulli_polynomial":
        return bernoulli_polynomial(arguments[0], int(arguments[1]))
    return FUNCTIONS[name](int(arguments[0]), *arguments[1:])


def value(expr, point):
    head, operands = expr.operator(), expr.operands()
    if head is None:
        return Fraction(point[str(expr)] if expr.is_symbol() else str(expr))
    name = head.name() if hasattr(head, "name") else head.__name__
    if name in ("Sum", "Product"):
        body, index, *ends = operands
        lower, upper = (int(value(end, point)) for end in ends)
        terms = (value(body, {**point, str(index): i}) for i in range(lower, upper + 1))
        return Fraction(sum(terms) if name == "Sum" else product(terms))
    values = [value(operand, point) for operand in operands]
    if name in ("add_vararg", "mul_vararg", "pow"):
        return head(*values)
    return Fraction(call(name, *values))


def checked(text, domain=()):
    answer = evaluate_multi_sum(text, (), domain)
    rows = range(7)
    points = [{"n": n, "m": m} for n in rows for m in range(n + 1)] if domain else []
    points = [p for p in points or [{"n": n} for n in rows] if answer.holds_at(**p)]
    assert len(points) >= 3, answer
    given, has_roots = parse(text), "sqrt" in str(answer)
    for point in points:
        found, expected = (value(e, {"x": X, "y": Y, **point}) for e in (answer.expression, given))
        assert found == (pytest.approx(expected) if has_roots else expected), answer
    assert answer.verify(), text
    return answer


KNOWN = {
    "Sum((-1)^k*factorial(k - 1)*stirling_number2(n, k), k, 1, n)": "0",
    "Sum((-1)^(n - k)*binomial(n, k)*k^n, k, 0, n)": "factorial(n)",
    "Sum(X(k), k, 0, n) - Sum(X(k), k, 0, n - 1)": "X(n)",
    "Sum(X(k) - X(k - 1), k, 1, n + 1)": "X(n + 1) - X(0)",
    "Sum(X(2*k) + X(2*k + 1), k, 0, n) - Sum(X(2*n + 1 - k), k, 0, 2*n + 1)": "0",
    "Sum((X(k + 1) - X(k))/(X(k)*X(k + 1)), k, 1, n)": "1/X(1) - 1/X(n + 1)",
    "Product(X(k + 1)/X(k), k, 1, n)": "X(n + 1)/X(1)",
    "Sum((X(k + 1) - 1)*Product(X(j), j, 1, k), k, 0, n) - Product(X(j), j, 1, n + 1)": "-1",
    "Sum(k*fibonacci(k), k, 0, n)": "n*fibonacci(n + 2) - fibonacci(n + 3) + 2",
    "Sum(binomial(n, k)*lucas(k), k, 0, n)": "lucas(2*n)",
    "Sum((-1)^k/(fibonacci(k)*fibonacci(k + 1)), k, 1, n)": "-fibonacci(n)/fibonacci(n + 1)",
    "Sum(catalan_number(k)*catalan_number(n - k), k, 0, n)": "catalan_number(n + 1)",
    "Sum(binomial(n, k)*bernoulli(n - k)*x^k, k, 0, n)": "bernoulli_polynomial(x, n)",
    "Sum(binomial(n + 1, k)*bernoulli(k), k, 0, n)": "0",
    "Sum(stirling_number2(n, k)*falling_factorial(x, k), k, 0, n)": "x^n",
    "Sum(eulerian_number(n, k)*binomial(x + k, n), k, 0, n)": "x^n",
    "Sum(binomial(n, k)*hermite(k, x)*(2*y)^(n - k), k, 0, n)": "hermite(n, x + y)",
    "Sum(legendre_P(k, x)*legendre_P(n - k, x), k, 0, n)": "chebyshev_U(n, x)",
    "Sum(laguerre(k, x)*laguerre(n - k, y), k, 0, n)": "gen_laguerre(n, 1, x + y)",
}
KNOWN_IN_TWO = {
    "Sum((-1)^(m - k)*binomial(m, k)*k^n, k, 0, m)": "factorial(m)*stirling_number2(n, m)",
    "Sum(binomial(n, k)*stirling_number2(k, m), k, 0, n)": "stirling_number2(n + 1, m + 1)",
    "Sum(eulerian_number(n, k)*binomial(k, n - m), k, 0, n)": "factorial(m)*stirling_number2(n, m)",
    "Sum(stirling_number1(k, m)/factorial(k), k, 0, n)": (
        "stirling_number1(n + 1, m + 1)/factorial(n)"
    ),
    "Sum(k*stirling_number2(n + k, k), k, 0, m)": "stirling_number2(m + n + 1, m)",
    "Sum((-1)^(n - k)*stirling_number2(n, k)*stirling_number1(k, m), k, 0, n)": (
        "kronecker_delta(m, n)"
    ),
}


@pytest.mark.parametrize("text", [*KNOWN, *KNOWN_IN_TWO])
def test_known_sums_come_in_their_names(text):
    answer = checked(text, TRIANGLE if text in KNOWN_IN_TWO else ())
    assert str(answer.expression) == str(parse({**KNOWN, **KNOWN_IN_TWO}[text]))


POLYNOMIALS = ["legendre_P({}, x)", "hermite({}, x)", "laguerre({}, x)", "chebyshev_T({}, x)"]
POLYNOMIALS += ["chebyshev_U({}, x)", "gegenbauer({}, y, x)", "jacobi_P({}, 1, 1/2, x)"]
CLASSES = {
    "unspecified": ["X({})", "Y({})", "1/X({})", "X(2*({}))", "Sum(X(j), j, 0, {})"],
    "constant coefficients": ["fibonacci({})", "lucas({})", "fibonacci(2*({}))"],
    "reciprocal": ["1/fibonacci({} + 1)", "1/lucas({})", "fibonacci({})"],
    "polynomials": POLYNOMIALS,
    "others": ["catalan_number({})", "bernoulli({})", "stirling_number2(2*({0}), {0})"],
}
WEIGHTS = ["1", "k", "(-1)^k", "k^2/2^k", "1/(k + 1)", "1/(k + 3)", "1/factorial(k)", "(n - k)"]


def random_summand(rng, kind):
    count = 1 if kind == "polynomials" else rng.choice([1, 2])
    members = [rng.choice(CLASSES[kind]).format(f"k + {rng.randrange(3)}") for _ in range(count)]
    return "*".join([rng.choice(WEIGHTS), *members])


@pytest.mark.parametrize("kind", CLASSES)
def test_random_sums_match_brute_force(kind):
    rng = random.Random(kind)
    for _ in range(5):
        checked(f"Sum({random_summand(rng, kind)}, k, {rng.randrange(3)}, n)")


@pytest.mark.parametrize("kind", CLASSES)
def test_random_differences_telescope(kind):
    rng, k = random.Random(kind), SR.symbol("k")
    for _ in range(6):
        term = parse(random_summand(rng, kind).replace("(n - k)", "k"))
        whole = f"Sum({term.subs({k: k + 1}) - term}, k, 0, n - 1)"
        ends = term.subs({k: SR.symbol("n")}) - term.subs({k: 0})
        assert prove_identity(whole, ends), term


@pytest.mark.parametrize("summand", ["k^m", "(2*k + 2)^(m + 1)", "k*(-k)^m", "Sum(j^m, j, 0, k)"])
def test_power_sums_are_bernoulli_polynomials(summand):
    answer = checked(f"Sum({summand}, k, 0, n)", [("n", 0, "oo"), ("m", 0, "oo")])
    assert "Sum" not in str(answer)


def test_random_rows_of_triangles():
    rng = random.Random(1)
    for _ in range(8):
        triangle = rng.choice(["stirling_number1", "eulerian_number"])
        power = "*x^k" * (triangle == "stirling_number1")
        weight = f"(k + {rng.randrange(3)})^{rng.randrange(2)}"
        row = f"n + {rng.randrange(2)}"
        checked(f"Sum({weight}{power}*{triangle}({row}, k), k, 0, {row})")


@pytest.mark.parametrize(
    "summand",
    [
        "fibonacci(k)*x^k",
        "k*legendre_P(k, y)*(x/4)^k",
        "hermite(k, y)*x^k/factorial(k)",
        "hermite(k, y)*hermite(k, 1)*(x/2)^k/factorial(k)",
        "gen_laguerre(k, 1/2, y)*x^k",
        "chebyshev_T(k, y)*(x/4)^k/k",
        "(-1)^k/(fibonacci(k)*fibonacci(k + 1))",
    ],
)
def test_series_match_their_partial_sums(summand):
    answer = evaluate_multi_sum(f"Sum({summand}, k, 1, oo)")
    found = answer.expression.subs(x=QQ(X), y=QQ(Y)).n()
    assert abs(found - float(value(parse(f"Sum({summand}, k, 1, 45)"), {"x": X, "y": Y}))) < 1e-11
    assert answer.verify()


def test_a_generating_function_names_both_roots():
    answer = evaluate_multi_sum("Sum(legendre_P(k, y)*x^k, k, 0, oo)")
    sizes = [relation.lhs().subs(x=1, y=QQ((5, 3))).n() for relation in answer.assumptions]
    assert sorted(sizes) == pytest.approx([1 / 3, 3])


@pytest.mark.parametrize(
    "text",
    [
        "Sum(binomial(n, k)*X(k), k, 0, n)",
        "Sum(X(k) - X(k + 1), k, 0, oo)",
        "Sum(1/(1 + X(k)), k, 0, n)",
        "Sum(1/legendre_P(k, x), k, 0, n)",
        "Sum(stirling_number2(n, k), k, 0, n)",
        "Sum(legendre_P(k, 3)/2^k, k, 0, oo)",
    ],
)
def test_what_is_not_decided_is_refused(text):
    with pytest.raises(UnsupportedError):
        evaluate_multi_sum(text)


def test_a_polynomial_that_is_not_summed_may_divide():
    checked("Sum(k, k, 0, n)*hermite(n^2, x)/legendre_P(n, x)")


def test_a_zero_of_a_sequence_is_a_pole():
    with pytest.raises(PoleError):
        evaluate_multi_sum("Sum(1/fibonacci(k), k, 0, n)")


def test_no_certificate_is_a_proof_only_for_unspecified_sequences():
    assert telescope("X(k)", "k") is None
    with pytest.raises(UnsupportedError, match="no proof"):
        telescope("legendre_P(k, x)", "k")


def test_a_false_identity_is_refuted():
    verdict = prove_identity("Sum(fibonacci(k)^2, k, 0, n)", "fibonacci(n)^2")
    assert verdict.counterexample == {"n": 2}


def test_sequences_in_recurrences():
    found = solve_recurrence(Recurrence([-2, 1], "X(n)", "n"), initial_values={0: 0})
    assert value(found.expression, {"n": 3}) == sum(call("X", i) * 2 ** (2 - i) for i in range(3))
    recurrence = generate_recurrence("Sum(binomial(n, k)*legendre_P(k, x), k, 0, n)", "n")
    assert recurrence.order == 2


def test_answers_have_values_and_can_be_stored():
    answer = sigma_reduce("Sum(X(k + 1) - X(k) + fibonacci(k), k, 0, n)", "n")
    for each in (answer, pickle.loads(pickle.dumps(answer))):
        assert str(each.at(n=4)) == str(parse("X(5) - X(0) + 7"))
    assert "Fibonacci[" in format_expression(answer.expression, "mathematica")


def test_declared_sequences():
    declare_sequence("involutions", Recurrence(["-n - 1", -1, 1], 0, "n"), [1, 1])
    FUNCTIONS["involutions"] = lambda n: sum(
        comb(n, 2 * i) * factorial(2 * i) // (2**i * factorial(i)) for i in range(n // 2 + 1)
    )
    answer = checked("Sum(k*involutions(k - 1), k, 1, n)")
    assert str(answer.expression) == "involutions(n + 1) - 1"
    declare_sequence("late", Recurrence(["-n", "-t", 1], 0, "n"), [7, 1, "t"], ["t"])
    assert str(parse("late(3, 2) + late(0, 2)")) == "12"
    assert prove_identity("late(n + 2, x)", "x*late(n + 1, x) + n*late(n, x)", [("n", 1, "oo")])
    assert not prove_identity("late(n + 2, x)", "x*late(n + 1, x)", [("n", 0, "oo")])


@pytest.mark.parametrize(
    ("name", "recurrence", "values", "cause"),
    [
        ("fibonacci", ([1, 1, -1], 0), [0, 1], "has a meaning"),
        ("bad", ([1, 1, -1], 1), [0, 1], "homogeneous"),
        ("bad", ([1, 1, -1], 0), [0], "needs 2 initial values"),
        ("bad", (["n - 2", 1, -1], 0), [0, 1], "vanishes at 2"),
        ("bad", (["t", 1, -1], 0), [0, 1], "t is no rational function"),
    ],
)
def test_bad_declarations(name, recurrence, values, cause):
    with pytest.raises(UnsupportedError, match=cause):
        declare_sequence(name, Recurrence(*recurrence, "n"), values)


DELANNOY = "Sum(binomial({0}, j)*binomial({0} + j, j), j, 0, {0})"


def test_products_of_sums_without_closed_form():
    left = f"Sum((2*k + 1)*{DELANNOY.format('k')}^2, k, 0, n - 1)"
    right = "n^2*Sum(binomial(n-1, k)*binomial(n+k, k)*binomial(2*k, k)*2^k/(k + 1), k, 0, n - 1)"
    assert prove_identity(left, right, [("n", 1, "oo")]).verify()
    square = f"{DELANNOY.format('n')}^2"
    recurrence = generate_recurrence(square, "n")
    terms = enumerate(recurrence.coefficients)
    assert not sum(value(c, {"n": 2}) * value(parse(square), {"n": 2 + i}) for i, c in terms)
    with pytest.raises(NoClosedFormError):
        evaluate_multi_sum(square)
