"""The work that the benchmark times. Each function does its imports, and returns the job."""

import sys
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate, product
from math import lcm
from random import Random
from unittest.mock import patch

Job = Callable[[], object]

APERY = "binomial(n,k)^2*binomial(n+k,k)^2"
HARMONIC = [
    "binomial(n,k)*S(1,k)",
    "binomial(n,k)^2*S(1,k)",
    "(1+3*(n-2*k)*S(1,k))*binomial(n,k)^3",
]
QUADRUPLE = (
    "(-1)^(i+m+1)*exp(-3*ep*euler_gamma/2)*binomial(k,i)*binomial(m,j)*binomial(n,m)"
    "*gamma(1-ep/2)*gamma(ep/2)*gamma(i-ep/2)*gamma(i+j+1-ep)*gamma(k-3*ep/2)*gamma(j+k+1+ep/2)"
    "*gamma(m+2)*gamma(m-j+1-ep)/(factorial(k)*gamma(i+1-ep/2)*gamma(i+j+2-3*ep/2)"
    "*gamma(m+2+ep/2)*gamma(k+m+2-ep/2))"
)
QUADRUPLE_AT_ONE_ORDER = (
    "(-1)^(i+m+1)*2*binomial(k,i)*binomial(m,j)*binomial(n,m)*factorial(i+j)*factorial(k-1)"
    "*factorial(j+k)*factorial(m-j)/(i*factorial(i+j+1)*factorial(k)*factorial(k+m+1))"
)


def recurrence(summand: str) -> Job:
    from sage_sigma import generate_recurrence

    return lambda: generate_recurrence(f"Sum({summand},k,0,n)", "n")


def closed_form(summand: str) -> Job:
    from sage_sigma import evaluate_multi_sum

    return lambda: evaluate_multi_sum(f"Sum({summand},k,0,n)")


def quadruple(mode: str) -> Job:
    from sage_sigma import evaluate_multi_sum

    outer, domain = [("k", 0, "oo"), ("j", 0, "m"), ("m", 0, "n")], [("n", 2, "oo")]
    if mode == "one order":
        return lambda: evaluate_multi_sum(QUADRUPLE_AT_ONE_ORDER, [("i", 1, "k"), *outer], domain)
    return lambda: evaluate_multi_sum(QUADRUPLE, [("i", 0, "k"), *outer], domain, ("ep", -3, 1))


def _indices(weight: int) -> list[tuple[int, ...]]:
    if not weight:
        return [()]
    firsts = product(range(1, weight + 1), (1, -1))
    return [(a * sign, *rest) for a, sign in firsts for rest in _indices(weight - a)]


def algebraic_basis(weight: str) -> Job:
    """Each alternating sum of one weight in the basis; the job gives the number that remain."""
    from sage_sigma import S, parse, to_s_sums

    n = parse("n")
    sums = [S(*indices, n) for indices in _indices(int(weight))]
    return lambda: sum(to_s_sums(each, n).is_trivially_equal(each) for each in sums)


def _annihilator(workspace, total):
    """The coefficients of a recurrence, by removing one longest word at a time from its image."""
    from sage_sigma.arithmetic.linear_algebra import primitive
    from sage_sigma.arithmetic.rational_functions import ONE, ZERO
    from sage_sigma.rings.elements import Element
    from sage_sigma.rings.shifts import shift

    image = workspace.evaluator.closed(workspace.reader.read(total), workspace.chart).element
    operator = [ONE]
    while image:
        key, shifted = max(image.terms, key=lambda key: sum(map(len, key[1]))), shift(image, 0)
        old, new = image.terms[key], shifted.terms[key]
        image = shifted * old - image * new
        pairs = zip([ZERO, *operator], [*operator, ZERO])
        operator = [before.shift(0) * old - c * new for before, c in pairs]
        row = primitive([*operator, *image.terms.values()])
        operator, image = (
            row[: len(operator)],
            Element(dict(zip(image.terms, row[len(operator) :]))),
        )
    return [workspace.writer.expanded(c, workspace.variables) for c in operator]


def _combination(count: int) -> list[tuple[int, int, tuple[int, ...]]]:
    """The ``a``, ``b`` and indices of terms ``(n + a)/(n + b)^2`` times a sum of weight 6."""
    random = Random(1)
    sums = random.sample([indices for indices in _indices(6) if len(indices) > 3], count)
    return [(random.randint(4, 40), random.randint(1, 3), indices) for indices in sums]


def _as_text(terms) -> str:
    return "+".join(f"(n+{a})/(n+{b})^2*S({str(s)[1:-1]}, n)" for a, b, s in terms)


def large_recurrence(count: str) -> Job:
    """Solve a recurrence of a combination of alternating sums of weight 6, with initial values."""
    from sage_sigma import Recurrence, clear_caches, parse, sigma_reduce, solve_recurrence
    from sage_sigma.translation.workspace import in_workspace

    n, total = parse("n"), parse(_as_text(_combination(int(count))))
    coefficients = in_workspace(lambda workspace: _annihilator(workspace, total), [n], [total])
    order = len(coefficients) - 1
    values = {point: total.subs({n: point}) for point in range(order + 5)}
    print(f"order {order}, degree {coefficients[-1].degree(n)}", file=sys.stderr)
    clear_caches()

    def job():
        answer = solve_recurrence(Recurrence(coefficients, 0, n), initial_values=values)
        assert sigma_reduce(answer.expression - total, n).expression.is_trivial_zero()

    return job


def _first_values(terms, count: int) -> list[Fraction]:
    """In integers, over one denominator."""
    scale = lcm(*range(1, count + 3)) ** 8
    totals = [0] * count
    for a, b, indices in terms:
        values = [scale] * count
        for index in reversed(indices):
            sign = -1 if index < 0 else 1
            summands = (sign**i * values[i] // i ** abs(index) for i in range(1, count))
            values = list(accumulate(summands, initial=0))
        totals = [t + v * (i + a) // (i + b) ** 2 for i, (t, v) in enumerate(zip(totals, values))]
    return [Fraction(total, scale) for total in totals]


def from_values(sums_and_values: str) -> Job:
    """The same combination from its first values alone: guess, solve and combine."""
    import sage_sigma as sigma

    sums, count = map(int, sums_and_values.split(","))
    values = _first_values(_combination(sums), count)

    def job():
        solutions = sigma.solve_recurrence(sigma.guess_recurrence(values, "n"))
        answer = sigma.find_linear_combination(solutions, values).expression
        difference = answer - sigma.parse(_as_text(_combination(sums)))
        assert sigma.sigma_reduce(difference, "n").expression.is_trivial_zero()

    return job


def far_poles(distance: str) -> Job:
    from sage_sigma import sigma_reduce

    return lambda: sigma_reduce(f"Sum(1/(k*(k+{distance})),k,1,n)", "n")


def many_terms(count: str) -> Job:
    from sage_sigma import evaluate_multi_sum

    terms = "+".join(f"{base}^k/(k+1)" for base in range(2, int(count) + 2))
    return lambda: evaluate_multi_sum(f"Sum(binomial(n,k)*({terms}),k,0,n)")


def sympy_extras(summand: str) -> Job:
    from sympy import binomial, harmonic, symbols
    from sympy_extras.concrete import definite_sum

    n, k = symbols("n k")
    summands = [
        binomial(n, k) * harmonic(k),
        binomial(n, k) ** 2 * harmonic(k),
        (1 + 3 * (n - 2 * k) * harmonic(k)) * binomial(n, k) ** 3,
    ]
    return lambda: definite_sum(summands[HARMONIC.index(summand)], (k, 0, n))


def ore_algebra(power: str) -> Job:
    import sage_sigma  # noqa: F401  (initialises Sage)

    # isort: split
    from ore_algebra import OreAlgebra

    from sage.rings.integer_ring import ZZ

    ring = ZZ["n", "k"]
    algebra, (n, k) = OreAlgebra(ring, "Sn", "Sk"), ring.gens()
    shift_n, shift_k = algebra.gens()
    p = int(power)
    ideal = algebra.ideal(
        [(n + 1 - k) ** p * shift_n - (n + 1) ** p, (k + 1) ** p * shift_k - (n - k) ** p]
    )
    return lambda: ideal.ct(shift_k - 1, certificates=False)


def _recorded(owner: object, name: str, job: Job) -> list[tuple]:
    """The arguments of each call that a job makes to a function."""
    with patch.object(owner, name, autospec=True, side_effect=getattr(owner, name)) as spy:
        job()
    return [call.args for call in spy.call_args_list]


def factorizations(engine: str) -> Job:
    """What is factored over Q on the way to three closed forms."""
    from sage_sigma.arithmetic import factors, number_field

    calls = _recorded(factors, "_irreducible_parts", lambda: [closed_form(f)() for f in HARMONIC])
    polynomials = [polynomial for (polynomial,) in calls if polynomial.total_degree() > 1]
    factor = number_field.RATIONALS.split if engine == "sage" else factors._irreducible_parts
    factor(polynomials[0])
    return lambda: [factor(polynomial) for polynomial in polynomials]


def fraction_kernel(engine: str) -> Job:
    """The linear system over Q(n) that gives the recurrence of the sum of binomial(n,k)^12."""
    from sage_sigma.arithmetic.linear_algebra import RelationFinder, relations
    from sage_sigma.arithmetic.rational_functions import ZERO
    from sage_sigma.arithmetic.sage_fractions import SageFractions

    from sage.matrix.constructor import matrix
    from sage.rings.rational_field import QQ

    vectors = [v for _, v in _recorded(RelationFinder, "add", recurrence("binomial(n,k)^12"))]
    if engine != "sage":
        return lambda: relations(vectors)
    keys, to_sage = (
        {key for v in vectors for key in v},
        SageFractions(QQ["n"].fraction_field(), [0]).to_sage,
    )
    return lambda: matrix(
        [[to_sage(v.get(key, ZERO)) for v in vectors] for key in keys]
    ).right_kernel_matrix()


def modular_kernels(engine: str) -> Job:
    """The five largest systems modulo a prime in the solution of a recurrence of order 19."""
    from sage_sigma.recurrences import ansatz

    from sage.matrix.constructor import matrix
    from sage.rings.finite_rings.finite_field_constructor import GF

    calls = _recorded(ansatz, "free_columns", large_recurrence("4"))
    tables = sorted((table for (table,) in calls), key=lambda table: table.ncols())[-5:]
    if engine != "sage":
        return lambda: [ansatz.free_columns(table) for table in tables]
    copies = [matrix(GF(t.modulus()), t.nrows(), [*map(int, t.entries())]) for t in tables]
    return lambda: [copy.right_kernel_matrix() for copy in copies]
