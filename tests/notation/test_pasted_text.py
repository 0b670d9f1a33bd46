"""Text as people paste it."""

import pytest

from sage_sigma import parse
from sage_sigma.errors import ParseError


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("(−1)^k×2·k÷k! – x", "(-1)^k*2*k/factorial(k) - x"),
        ("k² + 2ᵏ⁺¹*x⁻¹ - (a+b)²ⁿ + n!²", "k^2 + 2^(k+1)/x - (a+b)^(2*n) + factorial(n)^2"),
        ("-k²^3 + 2^k!", "-k^6 + 2^factorial(k)"),
        ("√2*π + √(x+1) + Γ(x)*ζ(3)*ln(x)", "sqrt(2)*pi + sqrt(x+1) + gamma(x)*zeta(3)*log(x)"),
        ("𝑛 + n\u00a0+ ｘ", "2*n + x"),
        *((f"Sum(1/2^k,k,0,{top})", "Sum(1/2^k,k,0,oo)") for top in ("inf", "infinity", "∞")),
        ("Sum[Binomial[n,k] Pi, {k,0,n}];", "Sum(binomial(n,k)*pi,k,0,n)"),
        ("sum(GAMMA(k)*Pi*gamma, k=1..n);", "Sum(gamma(k)*pi*euler_gamma,k,1,n)"),
        (
            "add(mul(harmonic(j), j = 1 .. k), k=0..n)",
            "Sum(Product(harmonic_number(j),j,1,k),k,0,n)",
        ),
        ("sum(k, k=5..2) + add(k, k=5..2) + dilog(x)", "-Sum(k,k,3,4) + Sum(k,k,5,2) + dilog(1-x)"),
        ("Sum(rf(x,j)*E**k, (j,0,k), (k,0,oo))", "Sum(Sum(pochhammer(x,j)*e^k,j,0,k),k,0,oo)"),
        ("E + summation(S(1)/2*harmonic(k), (k,1,n))", "e + Sum(harmonic_number(k)/2,k,1,n)"),
        ("S(1)/2*Product(Rational(1,3)*k, (k,1,n))", "Product(k/3,k,1,n)/2"),
    ],
)
def test_text_means_what_it_says(text, plain):
    assert (parse(text) - parse(plain)).is_trivial_zero()


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("Sum(n(n+1)*k,k,1,n)", r"write n\*\("),
        ("x(1-x)", r"write x\*\("),
        ("pi(n+1)", r"write pi\*\("),
        ("2k", r"needs a '\*'"),
        ("(a+b)(c+d)", r"needs a '\*'"),
        ("k!!", "double factorial"),
        ("|x|", "abs"),
        ("½", "expected an expression"),
        (r"\sum_k k", "LaTeX"),
        ("gcd(n, k)", "Sage's gcd"),
        ("sum(Zeta(1, k), k=2..n)", "1 argument"),
        ("sum(signum(k), k=2..n)", "Maple's signum"),
        ("sum(k, k=1..)", "expected an expression"),
        ("Sum(k, (k, 1))", "two bounds"),
    ],
)
def test_doubtful_text_is_refused_with_advice(text, advice):
    with pytest.raises(ParseError, match=advice):
        parse(text)


def test_a_symbol_may_share_its_name_with_a_plain_call():
    assert str(parse("L*L(M) + c*c(1)").variables()) == "(L, M, c)"
