"""Certificates with lemmas and hypotheses: multi-sums, named sequences, solved recurrences."""

import json
import random
from itertools import product

import pytest

from sage_sigma import Recurrence, UnsupportedError, evaluate_multi_sum, parse, solve_recurrence
from sage_sigma.checker import Rejected, check
from sage_sigma.checker import parse as tree_of
from sage_sigma.notation.families.named_sequences import DECLARATIONS
from sage_sigma.notation.functions import substitute
from sage_sigma.proofs.standalone.documents import StatedIdentity
from sage_sigma.proofs.standalone.hypotheses import hypotheses_for
from sage_sigma.sequences import declare_sequence

TRIANGLES = ["stirling_number1(n,k)", "stirling_number2(n,k)", "eulerian_number(n,k)"]
RECURRENT = [
    f"{name}({', '.join(['n', *['2/7', '3/5', '5/3'][: x.argument_count]])})"
    for name, x in DECLARATIONS.items()
]


def checked(answer):
    """The document, which is accepted, and is not with a change that shows only far out."""
    document = json.loads(answer.certificate().to_json())
    assert check(json.dumps(document)).startswith(document["left"])
    with pytest.raises(Rejected):
        check(json.dumps(document | {"right": f"{document['right']} + binomial(n,5000)"}))
    return document


def double_sum(rng):
    body = "1"
    for index, top in ("jk", "kn"):
        near = f"{rng.choice(['1', '(-1)', '2'])}^{index}/({index}+{rng.randint(0, 2)})"
        far = rng.choice([f"1/({top}-{index}+{rng.randint(0, 1)})", f"binomial({top},{index})"])
        inner = rng.choice(["1", f"S(1,{index})", f"S(-1,{index}+1)"])
        body = f"Sum({near}*{far}*{inner}*{body},{index},1,{top}-1)"
    return body


@pytest.mark.parametrize("seed", [0, 2, 3, 4])
def test_a_double_sum_is_proved_by_lemmas(seed):
    document = checked(evaluate_multi_sum(double_sum(random.Random(seed)), domain=[("n", 1, "oo")]))
    assert len(document["lemmas"]) > 4


@pytest.mark.parametrize(
    "text",
    [
        "Sum(Sum((-1)^j*binomial(k,j)*S(1,j)/(n-j+1),j,0,k)/(k+1),k,0,n)",
        "Sum(S(2,n-k)*S(1,k)/(k*binomial(n,k)),k,1,n-1)",
        "Sum(binomial(n,k)*x^k*S(1,1,k)/(k+1),k,0,n)",
    ],
)
def test_each_lemma_is_true_and_is_needed(text):
    document = checked(evaluate_multi_sum(text, domain=[("n", 1, "oo")]))
    for place in range(0, len(document["lemmas"]), 5):
        lemmas = [*document["lemmas"]]
        lemmas[place] = lemmas[place] | {"right": lemmas[place]["right"] + " + 1"}
        with pytest.raises(Rejected):
            check(json.dumps(document | {"lemmas": lemmas}))
        assert f'"fact": {place},' in json.dumps(document)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("S(1,n)^2", "2*S(1,1,n)-S(2,n)"),
        ("S(-1,n+1)*S((2,),(x,),n+1)", "S((1,2),(-1,x),n+1)+S((2,1),(x,-1),n+1)-S((3,),(-x,),n+1)"),
        ("S(2,1,n+2)", "S(2,1,n)+S(1,n+1)/(n+1)^2+S(1,n+2)/(n+2)^2"),
        ("cos(pi/3)+sin(pi/4)", "1/2+sqrt(2)/2"),
        ("cos(2*pi/5)", "(sqrt(5)-1)/4"),
        ("sin(2*pi/7)+sin(4*pi/7)+sin(8*pi/7)", "sqrt(7)/2"),
        ("log(12*(n+1)/(n+2)^2)", "2*log(2)+log(3)+log(n+1)-2*log(n+2)"),
        ("(2*n+2)^(x+1)", "2^x*(n+1)^x*(2*n+2)"),
    ],
)
def test_relations_that_need_no_step(left, right):
    gap = substitute(parse(f"{left}-({right})"), {"n": parse("3"), "x": parse("2/7")})
    assert abs(gap.n(100)) < 1e-25
    document = json.loads(StatedIdentity(left, right, ["n"], ["n"], []).document(5))
    assert document["proof"] == {"steps": []}


@pytest.mark.parametrize(
    ("left", "right", "first"),
    [
        ("Product(1+1/(k*S(1,k-1)),k,2,n)", "S(1,n)", 1),
        ("Sum(Sum(binomial(k+1,j),j,k+1,n),k,0,n-1)", "n", 0),
        ("Sum(binomial(n,2*k+2)*max(k,n),k,n,floor(n/2))", "0", 0),
        ("Sum(binomial(n,k)*Sum(binomial(k,2*j),j,0,k),k,0,n)", "(3^n+1)/2", 0),
        ("Sum(unit_step(k-n)/(k-2),k,1,n)", "1/(n-2)", 3),
        ("qbinomial(n-1,1,q)", "(1-q^(n-1))/(1-q)", 0),
    ],
)
def test_ranges_that_are_empty_or_end_near_a_border(left, right, first):
    assert StatedIdentity(left, right, ["n"], [f"n-{first}"], []).document(30)


@pytest.mark.parametrize(
    "text",
    [
        "Sum(Sum(binomial(m,i)*binomial(n,j)*(i-j)^2,i,0,m),j,0,n)",
        "Sum(Sum(max(i,j,2),i,1,n),j,1,n)",
    ],
)
def test_a_term_with_a_polynomial_factor(text):
    assert checked(evaluate_multi_sum(text))


@pytest.mark.parametrize("call", [*RECURRENT, *TRIANGLES])
def test_the_hypotheses_hold_for_the_sequence(call):
    found = [x for _, x in hypotheses_for(tree_of(call), {"n", "k"}, ())]
    assert len(found) >= 2
    for hypothesis in found:
        for point in product(range(-3, 5), repeat=len(hypothesis["variables"])):
            values = dict(zip(hypothesis["variables"], map(parse, map(str, point))))
            if all(substitute(parse(x), values) >= 0 for x in hypothesis["domain"]):
                gap = parse(f"{hypothesis['left']} - ({hypothesis['right']})")
                assert substitute(gap, values).pyobject() == 0, (hypothesis, point)


@pytest.mark.parametrize(
    "text",
    [
        "Sum(fibonacci(k)^2,k,0,n)",
        "Sum(fibonacci(k-3)*lucas(n-k),k,0,n)",
        "Sum(legendre_P(k,x)*legendre_P(n-k,x),k,0,n)",
        "Sum((2*k+1)*legendre_P(k,x)*legendre_P(k,y),k,0,n)",
        "Sum(x^k*stirling_number1(n,k),k,0,n)",
        "Sum(eulerian_number(n,k),k,0,n)",
    ],
)
def test_a_named_sequence_is_stated_by_its_recurrence(text):
    document = checked(evaluate_multi_sum(text))
    assert "such that" in check(json.dumps(document))
    with pytest.raises(Rejected):
        check(json.dumps(document | {"hypotheses": document["hypotheses"][::-1]}))


def test_a_declared_sequence():
    declare_sequence("matchings", Recurrence(["-n-1", -1, 1], 0, "n"), [1, 1])
    assert checked(evaluate_multi_sum("Sum(k*matchings(k-1),k,1,n)"))["sequences"] == ["matchings"]


@pytest.mark.parametrize(
    ("coefficients", "rhs", "values"),
    [
        (["n+1", "-2*n-3", "n+2"], 0, {0: 1, 1: 3}),
        ([-1, -1, 1], 1, {0: 0, 1: 1}),
        (["-2*A", 1], "S(1,n)", {2: 5}),
        (["-(1-x*q^n)", 1], 0, {0: 1}),
        (["n+2", "q^n"], 1, {0: 1}),
        ([3, "2^n"], 0, {0: 1}),
        ([0, "n+1"], "S(1,n)", {0: 2}),
        ([-3, "x", 2], 0, {0: 0, 1: 2}),
    ],
)
def test_the_solution_of_a_recurrence(coefficients, rhs, values):
    answer = solve_recurrence(Recurrence(coefficients, rhs, "n"), initial_values=values)
    document = checked(answer)
    assert document["left"] == f"{document['sequences'][0]}(n)"
    assert "Definition 1" in str(answer.proof())
    answer.expression += 1
    assert not answer.verify()


def test_lemmas_are_told():
    told = str(evaluate_multi_sum("Sum(S(1,k)*S(1,n-k)/k,k,1,n-1)").proof())
    assert "M1(n) = Sum(S(1, k)*S(1, -k + n)/k, k, 1, n - 1)" in told
    assert "For n - 1 >= 0, M1(n - 1) is" in told
    assert "W1" not in told


@pytest.mark.parametrize("seconds", [0, -1, "soon"])
def test_the_time_must_be_positive(seconds):
    with pytest.raises(UnsupportedError, match="seconds must be a positive number"):
        evaluate_multi_sum("Sum(k,k,0,n)").certificate().to_json(seconds)
