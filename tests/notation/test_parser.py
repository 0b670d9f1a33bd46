"""The notation of ``parse``."""

from random import Random

import pytest

from sage_sigma.errors import LimitError, ParseError, PoleError, SigmaError
from sage_sigma.limits import limits
from sage_sigma.notation.parser import parse

from sage.symbolic.ring import SR


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^3^2", "512"),
        ("-2**2", "-4"),
        ("2^-2*3", "3/4"),
        ("1/2/3 - -1", "7/6"),
        ("010", "10"),
        ("1 + # a comment\n 2", "3"),
        ("(-1)^(10^30 + 1)", "-1"),
        ("binomial(-1, -1) + binomial(2, 3)", "0"),
        ("binomial(-3, 2)", "6"),
        ("binomial(1/2, 2)", "-1/8"),
        ("binomial(10^12, 10^12 - 1)", "1000000000000"),
        ("rising_factorial(-2, 2)", "2"),
        ("harmonic_number(2, 2) + floor(7/2)", "17/4"),
        ("S([2], [1/2], 2)", "9/16"),
        ("unit_step(0) + unit_step(-1) + kronecker_delta(2, 2)", "2"),
        ("x + 2*x^2*y - 3*x^2*y + 2*x^2*y^-1*y^2", "x^2*y + x"),
    ],
)
def test_values(text, value):
    assert str(parse(text)) == value


@pytest.mark.parametrize(
    "text",
    [
        "S(2, -1, n)",
        "S((2,), (1/2,), n)",
        "S(((2, 1, 3),), (-1,), n + 1)",
        "S(2, +Infinity)",
        "Sum(Product(j + x, j, 1, k), k, 0, +Infinity)",
        "sum(1/k, k, 1, n)",
        "product(k, k, 1, n)",
        "pochhammer(-2, k)",
        "binomial(n, n)",
        "binomial(n + 2, n)",
        "binomial(n, n + 1)",
        "zeta(2)",
        "e",
        "e^x",
        "log2",
        "euler_gamma",
        "catalan",
        "(2*I + 1)*x",
        "dilog(x)",
        "polylog(4, 1/2)",
        "psi(1, x)",
        "harmonic_number(n, 2)",
        "floor(1/2*n)",
        "unit_step(n - 3)",
        "kronecker_delta(2, n)",
        "erf(x)",
        "max(k, n)",
        "f(x, 1)",
        "as",
        "-Infinity",
    ],
)
def test_printing_inverts_parsing(text):
    assert str(parse(text)) == text


@pytest.mark.parametrize("text", ["binomial(n, n)", "binomial(n + 2, n)", "binomial(n, n - 1)"])
def test_binomials_vanish_at_negative_lower_arguments(text):
    assert str(parse(text).subs(n=-3)) == "0"


def test_names_are_sages_symbols_and_functions():
    x = SR.var("x")
    assert (parse("sin(x) + exp(x) + gamma(x)") - x.sin() - x.exp() - x.gamma()).is_trivial_zero()


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("", 1, 1, "end of the text"),
        ("1 +\n  2.5", 2, 3, "fraction"),
        ("1e5", 1, 1, "fraction"),
        ("2 x", 1, 3, "expected an operator"),
        ("f(x,\n (y", 2, 2, "never closed"),
        ("(x]", 1, 3, "found ']'"),
        ("x + (1, 2)", 1, 3, "list"),
        ("x + binomial(n)", 1, 5, "2 arguments"),
        ("Sum(k, 2, 1, n)", 1, 1, "must be a symbol"),
        ("S(0, n)", 1, 1, "non-zero integer"),
        ("open('name')", 1, 6, "expected an expression"),
        ("x.real", 1, 2, "expected an operator"),
    ],
)
def test_malformed_text_is_located(text, line, column, cause):
    with pytest.raises(ParseError, match=cause) as error:
        parse(text)
    assert (error.value.line, error.value.column) == (line, column)


@pytest.mark.parametrize(
    "text",
    [
        "1/0",
        "0^-1",
        "1/(x-x)",
        "factorial(-1)",
        "gamma(0)",
        "1/gamma(-2)",
        "zeta(1)",
        "log(0)",
        "psi(0)",
        "psi(1,-1)",
        "harmonic_number(-1)",
        "S(1,-1)",
        "pochhammer(1,-1)",
        "polylog(1,1)",
        "oo-oo",
        "0*oo",
    ],
)
def test_poles(text):
    with pytest.raises(PoleError, match="line 1, column"):
        parse(text)


@pytest.mark.parametrize(
    "text",
    [
        "(" * 10**5,
        "x^" * 10**5 + "x",
        "9" * (10**6 + 1),
        "10^10^10",
        "((2*x)^10000)^10000",
        "(1 + I)^(10^10)",
        "exp(10^10*log(2))",
        "factorial(10^12)",
        "gamma(10^12 + 1/2)",
        "binomial(10^12, 10^11)",
        "pochhammer(x, 10^12)",
        "S((1,), (2,), 10^6)",
        "S(10^12, 2)",
    ],
    ids=lambda text: text[:25],
)
def test_limits(text):
    with pytest.raises(LimitError, match=r"limits\.\w+ = "):
        parse(text)


def test_limits_are_adjustable(monkeypatch):
    monkeypatch.setattr(limits, "nesting", 2)
    assert str(parse("((x))")) == "x"
    with pytest.raises(LimitError):
        parse("(((x)))")


def test_long_sums_and_numbers():
    polynomial = parse("".join(f"+{i}*x^{i}" for i in range(1, 3001)))
    assert int(polynomial.subs(x=1)) == 3000 * 3001 // 2
    assert int(parse("1" + "0" * 5000)) == 10**5000


def test_random_text_raises_only_our_errors():
    random = Random(1)
    words = [
        "(",
        "(",
        ")",
        ")",
        ",",
        ",",
        "+",
        "-",
        "*",
        "/",
        "^",
        "0",
        "1",
        "2",
        "x",
        "k",
        "oo",
        "I",
        "S(",
        "Sum(",
        "gamma(",
        "binomial(",
        "log(",
        "f(",
        ".",
        "[",
        "]",
    ]
    parsed = 0
    for _ in range(5000):
        try:
            parse(" ".join(random.choices(words, k=random.randint(1, 7))))
        except SigmaError:
            continue
        parsed += 1
    assert parsed > 100
