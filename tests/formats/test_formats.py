"""Reading and writing files."""

import codecs
import tracemalloc

import pytest

from sage_sigma.errors import LimitError, ParseError, UnsupportedError
from sage_sigma.formats import (
    decoding,
    detect_format,
    expression_names,
    files,
    format_expression,
    iter_terms,
    read_expression,
    write_expression,
)
from sage_sigma.notation.parser import parse

from sage.symbolic.ring import SR

FORMATS = ["sage", "mathematica", "form"]
SAMPLES = {
    "sage": """# Müller's result (draft; x = {
eta = 1/(n + 1);
F = 123456789012345678901234567890*eta*S(2, -1, n)  # first term
    - cf*Sum(binomial(n, k)/k^2, k, 1, n);
""",
    "mathematica": """(* Müller's result (* draft; *)
   x = { *)
eta = 1/(n + 1)
F = 123456789012345678901234567890 eta S[2, -1, n] -
  cf*HoldForm[Sum[Binomial[n, k]/k^2, {k, 1, n}]]
""",
    "form": """#-
* Müller's result (draft; x = {
Symbols n, k, cf;
CF S, R, den, bino;
Local eta = den(1 + n); * a factor
.sort
L   F =
       + 123456789012345678901234567890*eta*S(R(2,-1),n)
* second term
       - cf*sum_(k,1,n,bino(n,k)*k^-2)
      ;
Print +s F;
.end
""",
}
SAMPLE_VALUE = parse(
    "123456789012345678901234567890*S(2,-1,n)/(n+1) - cf*Sum(binomial(n,k)/k^2,k,1,n)"
)
SAVED_AS = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without mark": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "latin-1": lambda text: text.encode("latin-1"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "continued number": lambda text: text.replace("5678", "56\\\n      78").encode(),
    "continued name": lambda text: text.replace("eta", "e\\\nta").encode(),
    "continued product": lambda text: text.replace("cf*", "cf\\\n*").encode(),
    "broken number": lambda text: text.replace("5678", "56\n  78").encode(),
}


@pytest.fixture
def file(tmp_path):
    def save(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def assert_same(left, right):
    assert (left - right).is_trivial_zero(), f"{left} is not {right}"


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("format", FORMATS)
def test_files_read_alike_however_they_were_saved(file, format, saved_as):
    path = file(SAVED_AS[saved_as](SAMPLES[format]))
    assert detect_format(path) == format
    assert expression_names(path) == ["eta", "F"]
    assert_same(read_expression(path, "F"), SAMPLE_VALUE)


@pytest.mark.parametrize("length", [1, 2, 3, 7])
@pytest.mark.parametrize(
    ("format", "text"),
    [
        ("sage", "# a + (\nF = 2*-x^-2 # ;\n - (y + 1)"),
        ("mathematica", "(* (*) ; *) *)F = 2*-x^-2 (**)\n - (y(* ) *) + 1)"),
        ("form", "* a + (\nL F = 2*-x^-2\n* ;\n - (y + 1\\\n*1);"),
    ],
)
def test_chunk_borders_do_not_matter(file, monkeypatch, format, text, length):
    monkeypatch.setattr(decoding, "CHUNK_LENGTH", length)
    monkeypatch.setattr(files, "_KEPT_CHARACTERS", 0)
    assert str(list(iter_terms(file(text), format=format))) == "[-2/x^2, -y - 1]"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("S[1,2,{2,1/2},N]", "S((1,2),(2,1/2),N)"),
        ("S[{{2,1,-3}},N] + S[{{2,1,1}},{x},N]", "S(((2,1,3),),(-1,),N)+S(((2,1,1),),(x,),N)"),
        ("n!^2/(2 n)! 2^n!", "factorial(n)^2/factorial(2*n)*2^factorial(n)"),
        (r"Sum[1/Subscript[\[Tau], 1], {Subscript[\[Tau], 1], N}]", "Sum(1/tau_1, tau_1, 1, N)"),
        ("Sum[f[i,j], {i,0,n}, {j,i,Infinity}]", "Sum(Sum(f(i,j),j,i,oo),i,0,n)"),
        ("as L[M] H[{-3,0},x] z3", "as*L(M)*H(List(-3,0),x)*z3"),
        ("E^x Pi I + Log[2, x] + PolyGamma[1, x]", "e^x*pi*I + log(x)/log(2) + psi(1, x)"),
        ("UnitStep[n-3] + KroneckerDelta[n]", "unit_step(n-3) + kronecker_delta(n, 0)"),
        ("e + pi + gamma[0]", "e_ + pi_ + gamma_(0)"),
        ("Binomial[n, n]", "binomial(n, n)"),
        ("a = 2; a = a x; a = a + Pi", "2*x + pi"),
        ("S(R(1,-2), - 1 + N)*sign(N)", "S(1,-2,N-1)*(-1)^N"),
        ("S(R(1,-2),X(1/2,x),inf)", "S((1,2),(1/2,-x),oo)"),
        ("fac(n)*invfac(k)*invbino(n,j) + invfac(-1)", "factorial(n)/factorial(k)/binomial(n,j)"),
        ("Gamma(1+e)*InvGamma(n)", "gamma(1+e_)/gamma(n)"),
        ("L F = [dabc^2/n]*[1-x]^-1*H(R(4),x);", "_dabc_pow_2_over_n/_1_minus_x*H(R(4),x)"),
        ("theta(N-3) + delta(N-2)", "unit_step(N-3) + kronecker_delta(N-2, 0)"),
        ("sum1(j,1,n)*den(j) + den(j)", "Sum(1/j,j,1,n) + 1/j"),
        ("sum2(i,1,n)*sum1(j,1,i)*den(j)", "Sum(Sum(1/j,j,1,i),i,1,n)"),
        ("sum2(i,1,n)*sum1(j,1,n)*i*j", "Sum(Sum(i*j,i,1,n),j,1,n)"),
        ("den(j)*(sum1(j,1,n)*x + 2)", "Sum(x/j,j,1,n) + 2/j"),
        ("den(1 + sum1(j,1,n)*j)*j", "j/(1 + Sum(j,j,1,n))"),
        ("+Sum(1/k, k, 1, n)\n+S(1, n)\n*x", "Sum(1/k,k,1,n) + S(1,n)*x"),
    ],
)
def test_notations(file, text, expected):
    assert_same(read_expression(file(text)), parse(expected))


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("", 1, 1, "no expression"),
        ("L F = x\n + den(1 + N", 2, 7, "never closed"),
        ("L F = x\n + den(N)\n", 2, 10, "ends before the ';'"),
        ("L F = x\nL G = y;", 1, 8, "expected ';'"),
        ("L F = x;\nid x = 1;", 2, 1, "run the program"),
        ("L F = x;\nMultiply 2;", 2, 1, "run the program"),
        ("#do i = 1, 2\nL F = x;", 1, 1, "run the program"),
        ("L F = sum1(j,1,n)^2;", 1, 7, "power"),
        ("L F = sum1(j,1,i)*sum2(i,1,j);", 1, 7, "own indices"),
        ("L F = S(1,n);", 1, 7, r"S\(R"),
        ("L F = 12\\\n  34*0.5;", 2, 6, "fraction"),
        ("F = f[x] +", 1, 11, "end of the text"),
        ("F = f[x]);", 1, 9, "closes nothing"),
        ("F = f[x];\n (* a (* b *)", 2, 2, "comment is never closed"),
        ("F = f[x]; + y", 1, 11, "expected a definition"),
        ("f[n_] := n", 1, 1, "no expression"),
        ("f[x]\ng[x]", 2, 1, "expected an operator"),
        ("f[x^2\n3]", 2, 1, "expected an operator"),
        ("f[n!!]", 1, 4, "Factorial2"),
        ("f[x] /. x -> 1", 1, 6, "ReplaceAll"),
        ("Sum[k, {k, 1, n, x}]", 1, 1, "integer step"),
        (r"tau + \[Tau]", 1, 7, "rename"),
        ("F = x\n*y;", 2, 1, "give the format"),
        (b"F = caf\xe9;", 1, 8, "expected an operator"),
    ],
)
def test_malformed_files_are_located(file, text, line, column, cause):
    with pytest.raises(ParseError, match=cause) as error:
        read_expression(file(text))
    assert (error.value.line, error.value.column) == (line, column)


def test_a_truncated_file_fails_before_the_first_term(file):
    with pytest.raises(ParseError):
        iter_terms(file("L F = x + y + z"))


def test_limits_hold_in_files(file):
    with pytest.raises(LimitError):
        read_expression(file("f[" * 10**5))
    with pytest.raises(LimitError):
        read_expression(file("a = 10^1000;" + "a = a*a;" * 40))


def test_choosing_by_name(file):
    path = file("A = 1; B = 1/0; C = A + 1;")
    assert str(read_expression(path, "C")) == "2"
    for name in (None, "D"):
        with pytest.raises(UnsupportedError, match="A, B, C"):
            read_expression(path, name)


def test_long_chains_of_definitions(file):
    text = "a0 = x;" + "".join(f"a{i + 1} = a{i} + 1;" for i in range(1500))
    assert str(read_expression(file(text), "a1500")) == "x + 1500"


def test_streaming_holds_a_fraction_of_the_file(file, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK_LENGTH", 4096)
    monkeypatch.setattr(files, "_KEPT_CHARACTERS", 4096)
    path = file("L F =" + "".join(f" + {i}*den(n){' ' * 2000}" for i in range(1000)) + ";")
    tracemalloc.start()
    total = sum(int(term.subs(n=1)) for term in iter_terms(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert total == 999 * 1000 // 2
    assert peak < path.stat().st_size // 4


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    "text",
    [
        "0",
        "-3/4",
        "-x/(n+1)^2/(n+2) + 2/3*(n+1)*x",
        "(-1)^n*(1/2)^(n+1)*x^(2/3)*sqrt(n+1)/y^n",
        "(2-3*I)*x + I + (-I)^n + pi*e^x + e + euler_gamma*catalan",
        "S(2,-1,n)*S((2,1),(1/2,-x),n+1)*S(((2,1,3),(1,0,1)),(-1,1),oo)",
        "Sum(Sum(binomial(k,k)/binomial(n,j),j,0,k)^2,k,1,n)/Product(k^2+1,k,1,n)",
        "gamma(x)/gamma(x+n)^2*factorial(n)/factorial(k)*pochhammer(x,n)",
        "zeta(2)*log(2)*dilog(x)*polylog(4,1/2)*psi(1,x)*harmonic_number(n,2)*floor(n/2)",
        "unit_step(n-3) + kronecker_delta(n-2,0)",
        "E*Pi + N*as + inf_ + X*R + x_1 + e_ + _dabc_pow_2_over_n + _x + ε + expr",
        "den(x)*Gamma(x)*sum1(x)*gamma_(x)*L(M)*f_1(x)*beta(0)*harmonic_number_(x)*R(R)",
    ],
)
def test_writing_and_reading_gives_the_expression_back(tmp_path, format, text):
    write_expression(parse(text), tmp_path / "out", format)
    assert_same(read_expression(tmp_path / "out"), parse(text))


@pytest.mark.parametrize(
    ("suffix", "format"), [("m", "mathematica"), ("h", "form"), ("frm", "form"), ("txt", "sage")]
)
def test_the_suffix_chooses_the_format(tmp_path, suffix, format):
    path = tmp_path / f"out.{suffix}"
    write_expression(7, path, name="seven")
    assert (detect_format(path), int(read_expression(path, "seven"))) == (format, 7)


def test_mathematica_lines_end_in_an_operator():
    expr = parse("+".join(f"{i}*S({i},n)/(n+{i})" for i in range(1, 30)))
    _, *lines, last = format_expression(expr, "mathematica").splitlines()
    assert len(lines) > 5
    assert all(line[-1] in "+*/," and len(line) <= 80 for line in lines)
    assert last.endswith(";")


@pytest.mark.parametrize("format", FORMATS)
def test_a_users_e_does_not_become_eulers_number(tmp_path, format):
    write_expression(SR.symbol("e") + parse("e"), tmp_path / "out", format)
    assert_same(read_expression(tmp_path / "out"), parse("e_ + e"))


@pytest.mark.parametrize("format", FORMATS)
def test_what_cannot_be_written_leaves_no_file(tmp_path, format):
    x = SR.var("x")
    for expr in (0.5 * x, SR.symbol("a; b"), x == 1):
        with pytest.raises(UnsupportedError):
            write_expression(expr, tmp_path / "out", format)
    assert not (tmp_path / "out").exists()
