"""hpl and gpl as symbolic functions, against mpmath, quadrature and each other."""

import random
import shutil
import subprocess

import pytest
from brute_force import mp

from sage_sigma import (
    DivergentSumError,
    PoleError,
    UnsupportedError,
    evaluate_multi_sum,
    from_ginac,
    gpl,
    hpl,
    parse,
    polylog_integral,
    polylog_reduce,
    polylog_series,
    read_expression,
    to_ginac,
    write_expression,
)

from sage.ext.fast_callable import fast_callable
from sage.misc.persist import dumps, loads
from sage.symbolic.ring import SR

x = parse("x")


def number(text, bits=100, **values):
    expr = SR(parse(text) if isinstance(text, str) else text)
    return expr.subs({parse(name): parse(value) for name, value in values.items()}).n(bits)


def assert_close(ours, theirs, digits=26):
    assert abs(ours - theirs) <= 10**-digits * max(abs(theirs), 1)


def random_indices(rng, weight):
    return tuple(rng.choice([0, 1, -1]) for _ in range(weight))


@pytest.mark.parametrize(
    "point", ["1/3", "-7", "3", "1 + I/1000", "2*I", "10^6", "-1", "1 - 10^-40"]
)
def test_classical_functions_with_their_branches(point):
    assert_close(number(f"gpl((1,), {point})"), number(f"log(1 - ({point}))", 300))
    assert_close(number(f"hpl((0, 0), {point})"), number(f"log({point})^2/2", 300))
    with mp.workdps(60):
        z = number(point, 200)
        z = mp.mpc(str(z.real()), str(z.imag())) - mp.mpc(0, "1e-55")
        assert_close(complex(number(f"hpl((3,), {point})")), complex(mp.polylog(3, z)), 14)


def test_the_side_of_a_cut_is_kept_at_any_distance():
    assert_close(number("gpl((1,), 3 + I/10^90)", 53), number("log(2) - I*pi"), 14)
    assert_close(number("gpl((1,), 1 - 10^-300)", 53), number("-300*log(10)"), 14)


def test_small_values_keep_their_digits():
    assert_close(number("hpl((1, 1, 1), 10^-30)*6*10^90"), 1, 25)
    assert_close(number("gpl((10^40, 10^40), 1)*2*10^80"), 1, 25)


@pytest.mark.parametrize("seed", range(6))
def test_values_respect_the_shuffle_product(seed):
    rng = random.Random(seed)
    a, b, c = (parse(rng.choice(["0", "1", "1/2", "2/3 - I/100", "I", "-3"])) for _ in range(3))
    z = parse(rng.choice(["3/4", "2", "-2 + I"]))
    shuffled = gpl((a, b, c), z) + gpl((b, a, c), z) + gpl((b, c, a), z)
    assert_close(number(gpl((a,), z) * gpl((b, c), z), 120), number(shuffled, 120))


@pytest.mark.parametrize("indices", [(2, 1), (-1, 2, 0), (1, 0, 0), (-2, -1, 1, 1), (0, 0)])
def test_values_at_one_are_the_limits(indices):
    exact = SR(hpl(indices, 1))
    assert "hpl" not in str(exact)
    assert_close(number(exact), number(hpl(indices, parse("1 - 10^-35"))))


@pytest.mark.parametrize(
    "text", ["hpl((1, 2), 1)", "hpl((0,), 0)", "gpl((y, 1), y)", "hpl((-1,), -1)"]
)
def test_singular_points_are_errors(text):
    with pytest.raises(PoleError):
        parse(text)


@pytest.mark.parametrize("arguments", [(1, x), ((x,), x), ((1,), (2,)), ((1,), parse("oo"))])
def test_bad_arguments(arguments):
    with pytest.raises(UnsupportedError):
        hpl(*arguments)


@pytest.mark.parametrize("text", ["hpl((2, -1, 0), x^2)", "gpl((x, 2, x^2 - 3, 0), 1/5)"])
def test_derivative_is_the_slope(text):
    f = parse(text)
    above, below = (number(f, 300, x=f"2/3 + {step}") for step in ("10^-20", "-10^-20"))
    assert_close(number(f.diff(x), 200, x="2/3"), (above - below) * 10**20 / 2)


@pytest.mark.parametrize(
    "text", ["hpl((1, -2), x)/x^2", "gpl((2, 0), 3*x)", "hpl((1, 1, 1, 1), x)"]
)
def test_both_series_are_the_function(text):
    f = parse(text)
    assert "Order" in str(f.series(x, 4))
    for series in (f.series(x, 4).truncate(), polylog_series(f, x, 4).expression):
        assert_close(number(series, x="10^-6"), number(f, x="10^-6"), 21)


@pytest.mark.parametrize(
    ("at", "point"), [("1", "1 - 10^-8"), ("oo", "10^8"), ("-1", "-1 + 10^-8")]
)
def test_series_at_singular_points(at, point):
    f = hpl((1, -1, 0), x)
    assert_close(number(polylog_series(f, x, 3, at=at).expression, x=point), number(f, x=point), 20)


ARGUMENTS = [
    "1 - x",
    "-x",
    "1/x",
    "x^2",
    "(1 - x)/(1 + x)",
    "x/(x - 1)",
    "-1/x",
    "1 + x",
    "1 - 2*x",
]


@pytest.mark.parametrize("argument", ARGUMENTS)
def test_changes_of_argument(argument):
    rng = random.Random(argument)
    for basis in ("words", "lyndon", "classical"):
        f = hpl(random_indices(rng, 3), parse(argument))
        result = polylog_reduce(f, x, basis)
        assert result.holds_at(x=parse("2/7"))
        assert_close(number(result.expression, 140, x="2/7"), number(f, x="2/7"))


def test_a_change_of_argument_ends_at_the_next_singular_point():
    assert not polylog_reduce("hpl((1, 0), 1 - 2*x)", x).holds_at(x=parse("3/4"))


def test_a_functional_equation_is_zero():
    landen = "polylog(3, x) + polylog(3, 1 - x) + polylog(3, 1 - 1/x)"
    right = "zeta(3) + log(x)^3/6 + zeta(2)*log(x) - log(x)^2*log(1 - x)/2"
    assert str(polylog_reduce(f"{landen} - ({right})", x).expression) == "0"


@pytest.mark.parametrize(
    "text", ["hpl((1, 0), x)/(1 + x)^3", "x*log(x)^2/(1 + x^2)", "gpl((a,), x)/x^2"]
)
def test_antiderivatives(text):
    difference = polylog_integral(text, x).expression.diff(x) - parse(text)
    assert_close(number(difference, x="2/7", a="3"), 0)


def test_definite_integrals():
    with mp.workdps(25):
        true = mp.quad(lambda t: mp.log(t) * mp.log(1 + t) / (2 + t) ** 2, [1, 3])
    ours = polylog_integral("log(x)*log(1 + x)/(2 + x)^2", x, 1, 3)
    assert_close(complex(ours.n()), complex(true), 14)
    assert str(polylog_integral("log(1 + x)/(1 + x^2)", x, 0, 1)) == "1/8*pi*log(2)"
    with pytest.raises(DivergentSumError):
        polylog_integral("log(x)/(1 - x)^2", x, 0, 1)
    with pytest.raises(UnsupportedError, match="singular inside"):
        polylog_integral("1/(2*x - 1)", x, 0, 1)


def test_an_integrand_keeps_its_conditions():
    series = evaluate_multi_sum("Sum((a*x)^k/k, k, 1, oo)")
    assert str(polylog_integral(series, x, 0, 1).assumptions) == "[abs(a) < 1]"
    with pytest.raises(UnsupportedError, match="holds only if"):
        polylog_integral(evaluate_multi_sum("Sum((-x)^k/k, k, 1, oo)"), x, 0, 2)


def test_compiled_as_for_a_plot():
    compiled = fast_callable(x * hpl((1, -1), x), vars=[x], domain=float)
    assert_close(compiled(0.25), float(number("hpl((1, -1), 1/4)/4")), 15)
    assert str(compiled(1.0)) == "nan"


@pytest.mark.parametrize("suffix", [".m", ".h", ".sage"])
def test_files_and_saving(suffix, tmp_path):
    f = parse("hpl((2, -1, 0), x)*gpl((a, 1/2), 1 - x) + hpl((1,), x)")
    write_expression(f, tmp_path / f"f{suffix}")
    assert str(read_expression(tmp_path / f"f{suffix}")) == str(f)
    assert str(loads(dumps(f))) == str(from_ginac(to_ginac(f))) == str(f)


@pytest.mark.skipif(not shutil.which("ginsh"), reason="needs GiNaC")
@pytest.mark.parametrize(
    "text", ["hpl((2, -1, 0), 1/3)", "gpl((1/2, I, 1/3), 1)", "S((2, 1), (1/2, -1), oo) + pi"]
)
def test_ginac_has_the_same_value(text):
    program = f"evalf({to_ginac(parse(text))});"
    output = subprocess.run(["ginsh"], input=program, text=True, capture_output=True, check=True)
    assert_close(complex(number(text)), complex(output.stdout.strip().replace("*I", "j")), 14)
