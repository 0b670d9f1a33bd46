"""The fast route for files gives what the general reader gives: values, poles and errors."""

import gzip
import logging
import os
import re
import subprocess
import time
from unittest.mock import Mock

import pytest
from production.flat_files import damaged, random_file

from sage_sigma import (
    LimitError,
    ParseError,
    PoleError,
    SigmaError,
    parse,
    reduce_multi_sums,
)
from sage_sigma.formats import decoding
from sage_sigma.notation.functions import free_symbols, substitute
from sage_sigma.production import sources
from sage_sigma.production.flat import batches, blocks, segments, table
from sage_sigma.production.passes import ReductionPass

NOTATIONS = ["form", "mathematica", "sage"]
DOMAIN = [("n", 0, "oo")]
KNOWN = "S|Sum|binomial|factorial|gamma|kronecker_delta|sqrt|unit_step"
FORMAL = re.compile(rf"\b(?!(?:{KNOWN})\()(\w+)\(")


@pytest.fixture(autouse=True)
def small_scale(monkeypatch, tmp_path):
    """Chunks, blocks and batches of a few terms."""
    monkeypatch.setattr(decoding, "CHUNK_LENGTH", 700)
    monkeypatch.setattr(blocks, "SHORTEST_BLOCK", 60)
    monkeypatch.setattr(batches, "BATCH_LENGTH", 300)
    monkeypatch.setattr(blocks, "KEPT_LENGTH", 500)
    monkeypatch.setenv("SAGE_SIGMA_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def in_segments(monkeypatch):
    monkeypatch.setattr(segments, "SEGMENT_LENGTH", 400)


def written(folder, text, name="sums"):
    (folder / name).write_text(text)
    return folder / name


def term_by_term(path, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sources, "FileStatement", Mock(side_effect=batches.NotPlain))
        return reduce_multi_sums(path, DOMAIN, **options)


def value(compact, n):
    """A number, or ``None`` at a pole. Other symbols and functions get values by their names."""
    text = " + ".join(["0", *(part.text for part in compact.parts)])
    total = parse(FORMAL.sub(lambda name: f"max({sum(name[1].encode())}/97, ", text))
    names = map(str, free_symbols(total))
    point = {name: parse(f"{sum(name.encode()) % 89 + 1}/101") for name in names}
    try:
        return substitute(total, point | {name: 2 for name, *_ in compact.domain} | {"n": n}).n(300)
    except PoleError:
        return None


def assert_same(found, expected, points=(0, 1, 2, 4)):
    for n in points:
        ours, theirs = value(found, n), value(expected, n)
        assert (ours is None) == (theirs is None), n
        assert ours is None or abs(ours - theirs) <= 1e-25 * (1 + abs(theirs)), n


def assert_as_general_reader(path, **options):
    try:
        expected = term_by_term(path, **options)
    except SigmaError as error:
        with pytest.raises(type(error)) as found:
            reduce_multi_sums(path, DOMAIN, **options)
        assert str(found.value) == str(error)
    else:
        assert_same(reduce_multi_sums(path, DOMAIN, **options), expected)


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize("seed", range(3))
def test_random_files(tmp_path, notation, seed):
    path = written(tmp_path, random_file(f"{notation}{seed}", notation))
    assert_same(
        reduce_multi_sums(path, DOMAIN, format=notation), term_by_term(path, format=notation)
    )


@pytest.mark.parametrize("notation", NOTATIONS)
def test_damaged_files(tmp_path, notation):
    text = random_file(notation, notation, terms=12, is_wild=False)
    for seed in range(12):
        assert_as_general_reader(written(tmp_path, damaged(text, seed)), format=notation)


@pytest.mark.parametrize(
    ("notation", "text"),
    [
        ("form", "sum1(j,0,n)*den(j)*j + 2*sum1(j,0,n)*den(j)*j^2*x - 3*sum1(j,0,n)*den(j)*j*n"),
        ("form", "den(n)*n^2*x + den(n)*n"),
        ("form", "den(n)*n^2*x + den(n)*x"),
        ("form", "n*den(n - 1) - den(n - 1)"),
        ("form", "[a b]*x + [ab]*x + 2*[a + b] + 3*[a+b]^2"),
        ("form", "(sum1(j,1,n)*x + 1)*j + (sum1(j,1,n)*x + 1)*j^2"),
        ("form", "x*sum1(j,1,n)*sum2(j,1,n)"),
        ("form", "x/sum1(j,1,n)"),
        ("form", "2*invfac(-1)*x + 0*x + 3*x^0"),
        ("form", "inf*0 + x"),
        ("form", "e*x + [e_]*x"),
        ("sage", "n*Sum(1/(j + n), j, 0, n) + 3*n^2*x*Sum(1/(j + n), j, 0, n)"),
        ("sage", "n*Sum(1/(j + n), j, 0, n) + 3*x*Sum(1/(j + n), j, 0, n)"),
        ("sage", "j*Sum(j*Sum(j^2, j, 1, j), j, 1, n) + n*Sum(n, n, 1, n)"),
        ("sage", "2*Sum(1/j, j, 1, n)*Sum(2^j/j, j, 1, n) + x*Sum(1/j, j, 1, n)^2"),
        ("sage", "x/(2/0)"),
        ("sage", "x/(y/(12*x^2 - 5*x^2 - 7*x*x))"),
        ("sage", "2^-x*3/4^2*x**2 - -x^2^2 + 2*-x + 6/(2*x)/(3/x) + (2*x)^2 + 2^(3*x)*5"),
        ("sage", "x* *2"),
        ("sage", "3*x y"),
        ("sage", "12\n34*x"),
        ("sage", "2*ε^2*x - ε*3 + x²*2"),
        ("mathematica", r"1/2x + 3 x^2 n! - (2*\[Epsilon]^2*x)/(3*\[Epsilon]) + (x)(n)/(x)(2)"),
        ("mathematica", r"2*x\[Minus]n*3 + 4/x\[Times]n"),
        ("mathematica", "3*x*HoldForm[Sum[2*i*j, {j, 1, n}, {i, j}]] - (5*Sum[j*x, {j, n}])/7"),
        ("mathematica", "2*x\n(n + 1)"),
        ("mathematica", "2*f[3* ^2] + x"),
        ("mathematica", "2*^-3*x + 3*x/2*^2"),
    ],
)
def test_traps(tmp_path, notation, text):
    assert_as_general_reader(written(tmp_path, f"F = {text};"), format=notation)


def test_plain_terms_never_reach_the_general_reader(tmp_path, monkeypatch):
    monkeypatch.setattr(ReductionPass, "add", lambda *_: pytest.fail("a term was read alone"))
    for notation in NOTATIONS:
        text = random_file(1, notation, is_wild=False)
        if notation == "mathematica":
            text = text.replace("F =", "F = (").replace("\n  ;", ");")
        assert reduce_multi_sums(written(tmp_path, text), [("n", 3, "oo")], format=notation).parts


@pytest.mark.parametrize(
    "template",
    [
        "F = x*(1 TERMS) + (2 TERMS)*x;",
        "F = (1 TERMS + x\n (n + 1) TERMS) + x + (TERMS) - (TERMS);",
        "F = (1 TERMS + f[x,,] TERMS);",
        "F = (1 TERMS) (2 TERMS);",
        "F = x (* 1 TERMS *) TERMS;",
        "G = 1 TERMS;\nF = 2 TERMS;\nH = 3 TERMS;",
        "G = 1 TERMS;\nF = 2 TERMS + 3*G TERMS;",
        "F = 1 TERMS;\nF = 2 TERMS;",
        "F = 1 TERMS + 3*y TERMS;\ny = 2;",
        "F = 1 TERMS + 3*F TERMS;",
        "G = 1 TERMS;\nh[y_] := 2;\nF = 1 TERMS + 3*h[x] TERMS;",
        "F = 1 TERMS\nPrint[F] TERMS;",
        r"F = 1 TERMS \[Minus] 2*^3*x + x*Inactive[Sum][j, {j, n}] TERMS;",
        "F = 1 TERMS TERMS) + x;",
        "F = 1 TERMS + (x TERMS;",
        "F = 1 TERMS + " + "(" * 160 + "x" + ")" * 160 + " TERMS;",
        "F = 1 TERMS + 0.5 TERMS;",
    ],
)
@pytest.mark.parametrize("separator", [" ", "\n"])
def test_blocks_in_any_surroundings(tmp_path, monkeypatch, template, separator):
    terms = separator.join(f"+ {i}*x^{i % 4}*S[1, n]" for i in range(1, 40))
    monkeypatch.setattr(decoding, "CHUNK_LENGTH", 300)
    path = written(tmp_path, template.replace("TERMS", terms))
    assert_as_general_reader(path, name="F", format="mathematica")


def test_an_included_file(tmp_path):
    written(tmp_path, "".join(f"+ {i}*sum1(j,1,n)*den(j)*\n x^{i}\n" for i in range(99)), "a.h")
    assert_as_general_reader(written(tmp_path, "Local F = 1\n#include a.h\n;\n.end\n"))


def test_a_long_comment_line_hides_nothing_after_it(tmp_path):
    path = written(tmp_path, "F = 1 # " + "+ 2*x " * 280 + "\n" + "+ 3*x\n" * 200 + ";")
    assert str(reduce_multi_sums(path).expression) == "600*x + 1"


def test_a_full_table_is_emptied(tmp_path, monkeypatch):
    path = written(tmp_path, random_file(5, "form", is_wild=False))
    expected = reduce_multi_sums(path, DOMAIN)
    monkeypatch.setattr(table, "MOST_BYTES", 0)
    monkeypatch.setattr(table, "MOST_KNOWN", 0)
    assert_same(reduce_multi_sums(path, DOMAIN), expected)


@pytest.mark.parametrize("notation", NOTATIONS)
def test_segments_give_one_result_for_any_number_of_processes(tmp_path, in_segments, notation):
    path = written(tmp_path, random_file(f"segments {notation}", notation))
    alone, shared = (reduce_multi_sums(path, DOMAIN, format=notation, ncpus=k) for k in (1, 2))
    assert alone.fingerprint == shared.fingerprint
    assert_same(shared, term_by_term(path, format=notation))
    assert not any((tmp_path / "cache" / "reductions").iterdir())


def spread(*terms):
    """A text with each term in a segment of its own."""
    return "".join(f"+ {term}\n" + "+ 0\n" * 400 for term in terms)


@pytest.mark.parametrize(
    "terms",
    [
        ["Sum(x^j/(j + y), j, 1, n)*y", "Sum(y*x^j/(j + y + 1), j, 2, n)", "z*Sum(y^j, j, 0, n)"],
        ["sqrt(2)*Sum(I^j/(j + sqrt(2)), j, 1, n)", "sqrt(3)*Sum(1/(j^2 + 1), j, 1, n)"],
        ["pi*Sum(1/j, j, 1, n)", "Sum(1/(j + pi), j, 1, n)", "sqrt(pi)/(n + sqrt(pi))"],
        ["Sum(S(1, j)*S(2, n - j), j, 0, n)", "Sum(S(1, j + 1)*S(2, n - j), j, 1, n)"],
        ["Sum(1/(j + 1), j, n, 2*n)", "Sum(binomial(n, 2*j), j, 0, n)", "1/(n - 2)"],
        ["Sum(1/j, j, 1, n)", "Sum(x/j, j, 1, m)", "Sum(1/j, j, 2, n)"],
        ["Sum(f(j + 1)*j, j, 0, n)", "f(n)*Sum(f(j), j, 2, n - 1)", "Sum(f(j + 1), j, 2, n)"],
    ],
)
def test_segments_with_different_symbols_and_numbers(tmp_path, in_segments, terms):
    path = written(tmp_path, spread(*terms))
    found, expected = reduce_multi_sums(path, DOMAIN, ncpus=1), term_by_term(path)
    assert len(found.master_sums) == len(expected.master_sums)
    assert_same(found, expected)


def test_segments_keep_the_cutoff_of_infinite_sums(tmp_path, in_segments):
    terms = "Sum(j, j, n, oo)", "Sum(-j, j, 0, oo)", "Sum(2^-j - j, j, n, oo)"
    path = written(tmp_path, spread(*terms))
    found, expected = reduce_multi_sums(path, DOMAIN, ncpus=1), term_by_term(path)
    assert len(found.master_sums) == 2
    assert str(found.expression) == str(expected.expression)


def test_errors_in_segments(tmp_path, in_segments):
    with pytest.raises(ParseError, match="line 402, column 7: expected an expression"):
        reduce_multi_sums(written(tmp_path, spread("x", "f(x,,1)", "1/0")), ncpus=2)
    with pytest.raises(ParseError, match="would both be the symbol e_"):
        reduce_multi_sums(written(tmp_path, spread("e", "[e_]")), format="form", ncpus=1)
    assert not any((tmp_path / "cache" / "reductions").iterdir())


def test_an_interrupted_reduction_resumes(tmp_path, in_segments, monkeypatch, caplog):
    path = written(tmp_path, random_file(7, "form", terms=60, is_wild=False))
    options = {"ncpus": 1, "directory": tmp_path / "kept"}
    expected, state_of, calls = reduce_multi_sums(path, DOMAIN, **options), segments.state_of, []

    def counted(*arguments):
        calls.append(None)
        if len(calls) == 4:
            raise KeyboardInterrupt
        return state_of(*arguments)

    monkeypatch.setattr(segments, "state_of", counted)
    with pytest.raises(KeyboardInterrupt):
        reduce_multi_sums(path, DOMAIN, **options)
    kept = sorted(options["directory"].iterdir())
    assert len(kept) == 3
    kept[1].write_text(kept[1].read_text().replace("1", "2", 30))
    other = reduce_multi_sums(written(tmp_path, spread("x", "x"), "other"), DOMAIN, **options)
    assert str(other.expression) == "2*x"
    before = len(calls)
    with caplog.at_level(logging.INFO, "sage_sigma"):
        assert reduce_multi_sums(path, DOMAIN, **options).fingerprint == expected.fingerprint
    assert "segment 3 of 8 was done earlier" in caplog.text
    assert len(calls) - before == 8 - 2
    assert not any(options["directory"].iterdir())


def test_a_timeout_ends_the_workers(tmp_path, in_segments, monkeypatch):
    def hang(*_):
        (tmp_path / f"{os.getpid()}.pid").touch()
        time.sleep(600)

    def is_running(pid):
        state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True)
        return state.stdout.strip()[:1] not in ("", "Z")

    monkeypatch.setattr(segments, "state_of", hang)
    with pytest.raises(LimitError, match="timeout"):
        reduce_multi_sums(written(tmp_path, spread("x", "y")), ncpus=2, timeout=4)
    workers, deadline = [path.stem for path in tmp_path.glob("*.pid")], time.monotonic() + 20
    while any(map(is_running, workers)) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert len(workers) == 2
    assert not any(map(is_running, workers))


def test_a_compressed_file(tmp_path, in_segments):
    text = random_file(9, "form", is_wild=False)
    (packed := tmp_path / "sums.gz").write_bytes(gzip.compress(text.encode()))
    expected = reduce_multi_sums(written(tmp_path, text), DOMAIN, ncpus=1)
    assert reduce_multi_sums(packed, DOMAIN, ncpus=2).fingerprint == expected.fingerprint
    packed.write_bytes(packed.read_bytes()[:-20])
    with pytest.raises(ParseError, match="cut off"):
        reduce_multi_sums(packed, DOMAIN)


def test_the_progress_bar_counts_bytes(tmp_path, capsys):
    reduce_multi_sums(written(tmp_path, spread("x")), progress=True)
    assert "/1.60k" in capsys.readouterr().err
