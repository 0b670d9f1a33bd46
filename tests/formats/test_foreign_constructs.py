"""A construct that changes a value is followed or refused by name; any other is passed over."""

import gzip
import os
import shutil
import subprocess

import pytest

from sage_sigma import evaluate_multi_sum, parse, read_expression, write_expression
from sage_sigma.errors import LimitError, ParseError, UnsupportedError
from sage_sigma.formats import decoding, format_expression
from sage_sigma.formats.files import ExpressionFile


@pytest.fixture
def read(tmp_path):
    def read(text, suffix, name="g", **options):
        path = tmp_path / f"input.{suffix}"
        path.write_text(text, encoding="utf-8")
        return read_expression(path, name, **options)

    return read


def assert_same(expr, text):
    assert (expr - parse(text)).expand().is_trivial_zero(), f"{expr} is not {text}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"g = a \[Minus] 2 \[Times] b \[Divide] c\[InvisibleTimes]d;", "a - 2*b*d/c"),
        (r"g = a\[ThinSpace]\[CurlyEpsilon] × b² − 1;", "a*curlyepsilon*b^2 - 1"),
        ("g = 2*^2 x - 3*^-1 + x^1*^1;", "200*x - 3/10 + x^10"),
        ("g = S[R[2, 1], n] + HarmonicSums`S[1, Global`n];", "S(2,1,n) + S(1,n)"),
        ("g = Simplify[a + (b // Expand)] + Collect[c, {x}] // Together;", "a + b + c"),
        ("g = Inactive[Sum][k, {k, 1, n, 2}];", "Sum(2*k + 1, k, 0, floor((n - 1)/2))"),
        ("g = Binomial[-3, -5] + Binomial[-5, -3] x;", "6"),
        ("g = Beta[a, b] + Mod[n, 2];", "gamma(a)*gamma(b)/gamma(a+b) + n - 2*floor(n/2)"),
        ("g = Complex[1, 2] Subtract[a, b] + PolyLog[2, 1, x];", "(1+2*I)*(a-b) + polylog(3,x)"),
        ("#!/usr/bin/env wolframscript\ng = S[1, n];", "S(1, n)"),
        ("g = eta x; eta = 1/n;", "x/n"),
        ("eta = 1; g = eta; eta = 2; Clear[eta];", "1"),
        ("eta = 1; Clear[eta]; g = eta x;", "eta*x"),
        ('ClearAll["Global`*"]\n<< HarmonicSums`\nNeeds["Sigma`"]\ng = x + y\nPrint[g]', "x + y"),
        ('h[x_] := Module[{n = 1}, x; n]\nh::usage = "h(* x; =";\ng = n', "n"),
        ('r = {y[1] == 1, a -> -b}; t = x >= 1; g = x; Export["(.m", g]; g // N', "x"),
        ("$RecursionLimit = 99;\nDo[Print[i], {i, 3}]\ng = x;\nQuit[]\ng = y;", "x"),
        ("c[1] = 2;\ng = x;\nc[2] = 3;", "x"),
    ],
)
def test_mathematica_is_followed(read, text, expected):
    assert_same(read(text, "m"), expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (r"g = τ - \[Tau];", "rename"),
        ("g = a ** b;", "NonCommutativeMultiply"),
        (r"g = a \[CenterDot] b;", "CenterDot"),
        ("g = a + b /. a -> 1;", "ReplaceAll"),
        ("g = a + b // N;", "// N"),
        ("g = v[[1]] + f'[x];", "Part"),
        ("g = 2^^101;", "base"),
        ("g = x + If[n > 0, 1, 0];", "Mathematica's If"),
        ("g = D[x^2, x];", "Mathematica's D "),
        ("g = JacobiSN[x, m];", "JacobiSN"),
        ("g = 3 Degree;", "Degree"),
        ("g = h[2]; h[x_] := x^2;", "h has a definition by patterns"),
        ("c[1] = 2; g = c[1];", "c is defined at single arguments"),
        ("g = 1; Do[g += i, {i, 3}];", "g is changed"),
        ("{a, b} = {1, 2}; g = a;", "a is changed"),
        ("a = 1; g := a; a = 2;", "changes its value"),
        ("g = a; a = g + 1;", "in terms of itself"),
        ("f = x; g = f[1];", "used as a function"),
        ('Get["values.m"]; g = a;', "Get of values.m"),
        ("g = 1; g *= 2;", "expected a definition"),
        ("g = a\nS[1, n];", "expected an operator"),
        ('g = a; Print["b];', "string is never closed"),
    ],
)
def test_mathematica_is_refused_by_name(read, text, cause):
    with pytest.raises(ParseError, match=cause):
        read(text, "m")


FORM_PROGRAMS = [
    ('#define W "4"\n#redefine W "3"\nL g = SUM_(j,1,`W\',Fac_(j));', "9"),
    ("L g = sum_(j,5,1,-2,j*x) + I_^2 + sig_(0)*mod_(-1,3) + Max_(1,2);", "9*x + 3"),
    ("S ep(:1), w#=3; Functions A; Vectors p; CF f(s); L g = x; L h = ep;", "x"),
    ("#procedure p()\nid x = `y';\n#endprocedure\nL h = 1;\n.sort\nDrop h;\nL g = h + x;", "x + 1"),
    ("L g = x\n#include terms.h\n + 1;", "x + x^2 - 12*x^3 + 1"),
    ("L g = x;\nPrint;\n.end\nL g = 2*x;", "x"),
]


@pytest.mark.parametrize(("text", "expected"), FORM_PROGRAMS)
def test_form_is_followed(read, tmp_path, text, expected):
    (tmp_path / "terms.h").write_text("* two terms\n + x^2\n - 1\\\n  2*x^3\n")
    ending = "" if ".end" in text else "\nPrint;\n.end"
    program = f"#-\nSymbols x, j;\n{text}{ending}\n"
    value = read(program, "frm")
    if shutil.which("form"):
        log = subprocess.run(["form", "input.frm"], cwd=tmp_path, capture_output=True, text=True)
        assert_same(read(log.stdout, "out"), expected)
    assert_same(value.subs(x=parse("x")), expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Symbols x, ep(:1);\nL g = (1 + ep)^3;", r"ep is declared as ep\(:1\)"),
        ("AutoDeclare Symbol ep(-2:2);\nL h = ep1^3;\nL g = h;", "ep1 is declared"),
        ("S w#=3;\nL g = w^3;", "w is declared"),
        ("F A, B;\nL g = A(1)*B(1) - B(1)*A(1);", "does not commute"),
        ("CFunction f(antisymmetric);\nL g = f(1, 1);", "antisymmetric"),
        ("Vector p;\nL g = p(1);", "vector"),
        ("Table t(1:2);\nFill t(1) = 2;\nL g = t(1);", "Table"),
        ("L g = d_(1, 2);", "FORM's d_"),
        ("L g = x*g5_;", "FORM's g5_"),
        ("L g = `N';", "`N' is not defined"),
        ("L g = x\n#include gone.h\n;", "gone.h"),
        ("#ifndef `A'\nL g = x;\t* `B'", "#ifndef"),
        ("L g = x;\t* `B'\n#call simplify", "#call"),
        ("Symbols x\nLocal g = x;", "expected ';'"),
    ],
)
def test_form_is_refused_by_name(read, text, cause):
    with pytest.raises(ParseError, match=cause):
        read(text, "frm")


def test_a_file_that_includes_itself(read):
    with pytest.raises(LimitError, match="#include"):
        read("#include input.frm\nL g = 1;", "frm")


def test_customary_names_are_read_on_request(read):
    text = "L g = z3*ln2*[1-x]^-1 + [dabc^2/n]*delta_(1 - x) + delta_(N - 2);"
    expected = "zeta(3)*log(2)/(1-x) + _dabc_pow_2_over_n*dirac_delta(1-x) + kronecker_delta(N-2,0)"
    assert_same(read(text, "h", interpret=True), expected)
    assert "z3" in str(read(text, "h"))


def test_a_statement_is_plain_if_no_other_bears_on_it(tmp_path):
    path = tmp_path / "input.m"
    path.write_text("a = eta; b = h[1]; c = x; eta = 1; h[x_] := x;")
    file = ExpressionFile(path, None)
    assert [file.is_plain(file.find(name)) for name in "abc"] == [False, False, True]
    assert not file.is_plain(file.find("c"), ["eta"])


@pytest.mark.parametrize("length", [1, 2, 3])
def test_strings_across_chunks(read, monkeypatch, length):
    monkeypatch.setattr(decoding, "CHUNK_LENGTH", length)
    assert_same(read('Print["(* \\" ;[", "\\\\"]; (* " *) g = x;', "m", format="mathematica"), "x")


def test_compressed_files(tmp_path):
    packed, path = gzip.compress(b"g = Pi x;"), tmp_path / "g.m.gz"
    path.write_bytes(packed)
    assert_same(read_expression(path), "pi*x")
    path.write_bytes(packed[:-5])
    with pytest.raises(ParseError, match="cut off"):
        read_expression(path)
    with pytest.raises(UnsupportedError, match="gzip"):
        write_expression(1, path)


def test_mathematicas_own_names_are_not_written_for_a_users(tmp_path):
    expr = parse("D(x, y) + N(x)*N + Re(x)*Degree*GoldenRatio + BesselJ(1, x)")
    assert "D$[x, y]" in format_expression(expr, "mathematica")
    write_expression(expr, tmp_path / "out.m")
    assert_same(read_expression(tmp_path / "out.m"), str(expr))


def test_sages_interface_to_mathematica():
    expr = parse("Sum(S((2,), (1/2,), k)*harmonic_number(k), k, 1, n)")
    assert expr._mathematica_init_().startswith("Sum[")
    assert "{k, 1, n}" in expr._mathematica_init_()
    assert_same(parse(expr._mathematica_init_()), str(expr))
    assert evaluate_multi_sum("Sum(1/k^2, k, 1, n)")._mathematica_init_() == "S[2, n]"


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_expression(1, tmp_path / "out.m")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        write_expression(2, tmp_path / "out.m")
    assert [int(read_expression(path)) for path in tmp_path.iterdir()] == [1]


def test_a_temporary_file_that_is_held_open_gets_the_text(tmp_path):
    with (tmp_path / "out.m").open("w+") as file:
        write_expression(7, file.name)
        assert "expr = 7;" in file.read()
