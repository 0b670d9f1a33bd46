"""The compact expression has the value of the input, as direct substitution shows."""

from random import Random

import pytest

from sage_sigma import (
    CompactExpression,
    JobError,
    ParseError,
    PoleError,
    UnsupportedError,
    evaluate_multi_sum,
    parse,
    read_expression,
    reduce_multi_sums,
    write_expression,
)
from sage_sigma.formats.form import FormGrammar
from sage_sigma.formats.mathematica import MathematicaGrammar
from sage_sigma.formats.native import NativeFileGrammar
from sage_sigma.notation.functions import substitute
from sage_sigma.production.skeletons import SkeletonParser

from sage.symbolic.function_factory import function_factory

LONG = "3*n^2*x - 5/7*n*x^3 + 12*x^2 - n^4 + 1"
FROM_ZERO = [("n", 0, "oo")]


def number(expression, point):
    return substitute(expression, {**point, "x": parse("2/7"), "ep": parse("3/11")}).n(200)


def assert_same_values(compact, expression, points):
    total = compact.expression
    for point in points:
        expected = number(expression, point)
        assert abs(number(total, point) - expected) <= 1e-45 * (1 + abs(expected)), point


def shifted_copies(template, seed, count):
    """Copies of a text in which each ``#`` is a random integer from 0 to 2."""
    random = Random(seed)
    head, *rests = template.split("#")
    copies = (head + "".join(f"{random.randrange(3)}{r}" for r in rests) for _ in range(count))
    return "\n+ ".join(f"{random.randint(1, 99)}*{copy}" for copy in copies)


FAMILIES = {
    "binomial": ("Sum((-1)^j*binomial(n + #, j)*x^j/(j + 1 + #), j, #, n - #)", 1),
    "beyond the support": ("Sum(binomial(n - # + 2, j - #), j, -#, n + 2 + #)", 1),
    "gamma": ("Sum(gamma(j + # + ep)*gamma(n - j + # - ep)/gamma(j + 1 + #), j, #, n - #)", 1),
    "harmonic": ("Sum(S(1, j + #)*S(-2, j + #)*2^j/(j + 1 + #), j, #, n - #)", 2),
    "reflected harmonic": ("Sum(S(1, n - j + #)/(j + 1 + #), j, #, n - #)", 1),
    "triangle": ("Sum(Sum(binomial(j, i)*(i + #)/(j + 1 + #), i, #, j), j, #, n - #)", 3),
    "simplex": ("Sum(Sum(gamma(n - j - i + 1 + #)*x^i, i, #, n - j - #), j, #, n - #)", 5),
    "moving start": ("Sum(binomial(2*n + 2, j + #)/(j + 1), j, n + #, 2*n - #)", 1),
    "guards": ("unit_step(n - 1 - #)/n*Sum(kronecker_delta(j, #) + 1/(j + 1), j, #, n)", 1),
    "product": ("Sum(binomial(n, j), j, #, n)*Sum(1/(n + j + 1), j, #, n - #)", 3),
    "algebraic": ("Sum(I^j*(j + #*sqrt(2))/(j + pi), j, #, n - #)", 1),
}


@pytest.mark.parametrize("family", FAMILIES)
def test_copies_merge_and_keep_their_value_where_ranges_are_empty(family):
    template, most = FAMILIES[family]
    expression = parse(shifted_copies(template, family, 6))
    compact = reduce_multi_sums(expression, FROM_ZERO)
    assert 1 <= len(compact.master_sums) <= most
    assert_same_values(compact, expression, [{"n": n} for n in range(9)])


def test_two_parameters():
    template = "Sum(binomial(m, j)*gamma(n - j + 1 + #)/(j + 1 + #), j, #, m - #)"
    expression = parse(shifted_copies(template, 1, 6))
    compact = reduce_multi_sums(expression, [("m", 0, "n"), ("n", 1, "oo")])
    assert len(compact.master_sums) == 1
    points = [{"n": n, "m": m} for n in range(1, 7) for m in range(n + 1)]
    assert_same_values(compact, expression, points)


def test_parameters_that_the_domain_omits_start_at_zero():
    expression = parse("Sum(1/j, j, 1, n) + S(1, m)*Sum(1/j, j, 2, n) + Sum(2^j, j, 3, p)")
    compact = reduce_multi_sums(expression)
    assert sorted(symbol for symbol, *_ in compact.domain) == ["m", "n", "p"]
    assert_same_values(compact, expression, [{"n": n, "m": 2, "p": 4 - n} for n in range(5)])


def test_equal_sums_in_different_forms_cancel():
    text = (
        "Sum(factorial(2*j)/factorial(j)^2*S(1, j)^2, j, 0, n)"
        "- Sum(4^(k - 20)*pochhammer(1/2, k - 20)/gamma(k - 19)"
        "*(2*S(1, 1, k - 20) - S(2, k - 20)), k, 20, n + 20)"
    )
    assert reduce_multi_sums(parse(text), FROM_ZERO).parts == []


def test_merging_by_range():
    expression = parse("Sum(2^j/j, j, 1, n) + Sum(binomial(n, j), j, 0, n - 1) + Sum(x^j, j, 2, n)")
    by_summand, by_range = (reduce_multi_sums(expression, merge=m) for m in ("summand", "range"))
    assert (len(by_summand.master_sums), len(by_range.master_sums)) == (3, 1)
    assert_same_values(by_range, expression, [{"n": n} for n in range(6)])


@pytest.mark.parametrize(
    "text",
    [
        "Sum(binomial(n, 2*j), j, 0, n)",
        "Sum(1/(n^2 - j^2 + j + 1), j, 0, n)",
        "Sum(j, j, 0, floor(n/2))",
        "Sum(1/S(1, j), j, 1, n)",
        "Sum(f(n^2), n, 1, n)",
        "Sum(binomial(n, j), j, 0, n)^2",
    ],
)
def test_a_sum_without_a_canonical_form_stays_as_it_is(text):
    compact = reduce_multi_sums(parse(text), FROM_ZERO)
    assert [str(part.expression) for part in compact.parts] == [str(parse(text))]


def test_sums_with_a_far_offset_stay_together_as_they_are(tmp_path):
    far = "Sum(S(5, k + 2500), k, 0, n) + 2*Sum(S(2, k), k, 2500, n + 2500)"
    (path := tmp_path / "sums").write_text(text := f"{far} + Sum(1/k, k, 1, n)")
    for source in (parse(text), path):
        first, _ = reduce_multi_sums(source, FROM_ZERO).master_sums
        assert (first.expression - parse(far)).is_trivial_zero()
    divergent = parse("Sum(1/k, k, 1, oo) - Sum(1/(k + 200), k, 1, oo)")
    assert len(reduce_multi_sums(divergent).master_sums) == 1


def test_an_answer_counts_with_its_true_values():
    text = "Sum((-1)^k*binomial(n, k)*S(1, k), k, 0, n)"  # -1/n, but 0 at n = 0
    total = reduce_multi_sums(evaluate_multi_sum(text), FROM_ZERO).expression
    assert [str(substitute(total, {"n": n})) for n in range(3)] == ["0", "-1", "-1/2"]
    from_three = evaluate_multi_sum("Sum(1/k, k, 3, n)", domain=[("n", 3, "oo")])
    for domain in ((), FROM_ZERO):
        with pytest.raises(UnsupportedError, match="domain"):
            reduce_multi_sums(from_three, domain)
    with pytest.warns(UserWarning, match="abs"):
        reduce_multi_sums(evaluate_multi_sum("Sum(x^k, k, 0, oo)"))


def test_a_pole_in_front_of_an_empty_sum_stays_a_pole():
    compact = reduce_multi_sums(parse("Sum(1/j, j, 3, n)/(n - 1)"), FROM_ZERO)
    with pytest.raises(PoleError):
        substitute(compact.expression, {"n": 1})
    assert str(substitute(compact.expression, {"n": 4})) == "7/36"


@pytest.mark.parametrize("suffix", [".txt", ".m", ".h"])
def test_files_in_each_format(tmp_path, suffix):
    inner = "(2*j^3*n - 7*j^2*x + 11*n^2*j - 4)"
    template = f"({LONG})/(n + 1 + #)*Sum({inner}*binomial(n, j)*S(1, j + #), j, #, n - #)"
    expression, path = parse(shifted_copies(template, 2, 5)), tmp_path / f"sums{suffix}"
    write_expression(expression, path, name="F")
    compact = reduce_multi_sums(path, FROM_ZERO)
    assert len(compact.master_sums) == 1
    assert_same_values(compact, expression, [{"n": n} for n in range(7)])


def test_named_statements_and_sums_as_factors(tmp_path):
    path = tmp_path / "sums.h"
    path.write_text(
        f"L A = sum1(j,1,n)*den(j)*(j^2*x - 3/4*j*n^2 + 5*n^3 + 7) + sum1(j,2,n)*({LONG});\n"
        f"L B = 2*A + sum1(j,0,n)*bino(n,j)*({LONG});\nL C = sum1(j,0,n)*({LONG});\n"
    )
    for name in "ABC":
        compact = reduce_multi_sums(path, FROM_ZERO, name=name)
        assert_same_values(compact, read_expression(path, name), [{"n": n} for n in range(4)])
    with pytest.raises(UnsupportedError, match="name one of A, B, C"):
        reduce_multi_sums(path, FROM_ZERO)


@pytest.mark.parametrize(
    ("grammar", "text", "holes"),
    [
        (NativeFileGrammar, f"({LONG})*gamma(n)/({LONG} + x^5)^2", 2),
        (NativeFileGrammar, "(-n^2/4*x + 3/4*n/5 - 007*n^02*v1 + n^0*v10)", 1),
        (NativeFileGrammar, f"-({LONG})^2", 1),
        (NativeFileGrammar, f"gamma({LONG})", 0),
        (NativeFileGrammar, f"log(({LONG}))*2^({LONG})", 0),
        (NativeFileGrammar, f"({LONG} + pi^2*I)", 0),
        (NativeFileGrammar, f"({LONG})*longPolynomial0", 0),
        (NativeFileGrammar, f"({LONG} + n^2^3)", 0),
        (MathematicaGrammar, "Gamma[n]*((3*n^2)/4 - (-5*x^3*N)/7 +\n 12*n*x^2)", 1),
        (MathematicaGrammar, f"({LONG})! + (E^2*{LONG})", 0),
        (FormGrammar, f"den(n)*(\n + {LONG}\n )", 1),
        (FormGrammar, "(3/4*n^-2*x - x^-1*n + 5*n^-1*n^3 - 2*n^2 + 7)^2", 1),
        (FormGrammar, f"[({LONG})]", 0),
    ],
)
def test_the_fast_route_agrees_with_the_grammar(grammar, text, holes):
    skeleton = SkeletonParser(grammar).parse(text)
    assert len(skeleton.polynomials) == holes
    point = {name: i + 2 for i, name in enumerate(["n", "x", "N", "v1", "v10"])}
    expected = grammar({}, {}).parse(text)
    if holes:
        assert str(substitute(parse(str(skeleton)) - expected, point)) == "0"
    else:
        assert str(skeleton) == str(expected)


@pytest.mark.parametrize(
    "fault", [f"({LONG})*gamma(n,,1)", f"({LONG} + 0.5*n)", f"({LONG} + *n)", f"({LONG})*(n"]
)
def test_errors_are_those_of_the_general_reader(tmp_path, fault):
    path = tmp_path / "sums.txt"
    path.write_text(f"({LONG})*Sum(j, j, 1, n)\n+ {fault}\n")
    with pytest.raises(ParseError) as expected:
        read_expression(path)
    with pytest.raises(ParseError) as found:
        reduce_multi_sums(path)
    assert str(found.value) == str(expected.value)
    assert found.value.line == 2


def test_saving_and_loading(tmp_path):
    compact = reduce_multi_sums(parse(shifted_copies(FAMILIES["gamma"][0], 3, 4)), FROM_ZERO)
    path = tmp_path / "compact.txt"
    compact.save(path)
    loaded = CompactExpression.load(path)
    assert (loaded.parts, loaded.domain) == (compact.parts, compact.domain)
    text = path.read_text()
    for damaged, cause in [
        (text[: len(text) // 2], "cut off"),
        (text.replace("gamma", "Gamma", 1), "altered"),
        (text.replace("compact 1", "compact 2"), "version 2"),
        ("n + 1", "no compact file"),
    ]:
        path.write_text(damaged)
        with pytest.raises(JobError, match=cause):
            CompactExpression.load(path)


def test_bad_arguments(tmp_path):
    with pytest.raises(FileNotFoundError):
        reduce_multi_sums(str(tmp_path / "missing"))
    with pytest.raises(UnsupportedError, match="merge must be"):
        reduce_multi_sums(parse("n"), merge="all")
    with pytest.raises(UnsupportedError, match="float"):
        reduce_multi_sums(parse("Sum(j, j, 1, n)") * 0.5)
    with pytest.raises(UnsupportedError, match="cannot be called e"):
        reduce_multi_sums(parse("Sum(j, j, 1, n)") * parse("n").parent().symbol("e"))
    with pytest.raises(UnsupportedError, match="cannot be called gamma"):
        reduce_multi_sums(parse("Sum(j, j, 1, n)") * function_factory("gamma")(3))
    with pytest.raises(UnsupportedError, match="ncpus"):
        reduce_multi_sums(parse("n"), ncpus=0)
