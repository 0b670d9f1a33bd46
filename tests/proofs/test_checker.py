"""The stand-alone checker: what it accepts is true, whatever is done to a certificate."""

import json
import random
import re
import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest
from damage import damaged, fuzzed, mistyped

from sage_sigma import (
    SigmaError,
    UnsupportedError,
    checker,
    evaluate_multi_sum,
    generate_recurrence,
    parse,
)
from sage_sigma.checker import Rejected, check
from sage_sigma.cli import main
from sage_sigma.notation.functions import substitute
from sage_sigma.proofs.standalone.definitions import _BY_FORMULA
from sage_sigma.proofs.standalone.documents import StatedIdentity
from sage_sigma.proofs.standalone.search import Refuted

AT_ZERO = [[{"zero": "n"}]]
TRUE = {
    "binomial": StatedIdentity("Sum(binomial(n,k),k,0,n)", "2^n", "n", ["n"], []),
    "harmonic": StatedIdentity(
        "Sum((-1)^k*binomial(n,k)*S(1,k),k,0,n)", "-1/n", "n", ["n"], AT_ZERO
    ),
    "even": StatedIdentity("Sum(binomial(2*n,2*k),k,0,n)", "4^n/2", "n", ["n"], AT_ZERO),
    "poles": StatedIdentity("Sum(1/((k-3)*(k-4)),k,5,n)", "1-1/(n-3)", "n", ["n-4"], []),
    "floor": StatedIdentity("Sum(1,k,0,floor(n/2))", "(2*n+3+(-1)^n)/4", "n", ["n"], []),
    "two": StatedIdentity("Sum(binomial(k,m),k,0,n)", "binomial(n+1,m+1)", "mn", ["m", "n"], []),
    "double": StatedIdentity(
        "Sum(Sum(binomial(n,k)*binomial(k,j),j,0,k),k,0,n)", "3^n", "n", ["n"], []
    ),
    "product": StatedIdentity("Product(1-1/k^2,k,2,n)", "(n+1)/(2*n)", "n", ["n-1"], []),
    "denominator": StatedIdentity(
        "Sum(1/(k*S(1,k)*S(1,k-1)),k,2,n)", "1-1/S(1,n)", "n", ["n-1"], []
    ),
    "q": StatedIdentity(
        "Sum(q^(k*(k-1)/2)*x^k*qbinomial(n,k,q),k,0,n)", "qpochhammer(-x,q,n)", "n", ["n"], []
    ),
    "halves": StatedIdentity(
        "Sum(binomial(-1/2,k)*(-1)^k,k,0,n)", "(2*n+1)*binomial(2*n,n)/4^n", "n", ["n"], []
    ),
    "defined": StatedIdentity(
        "Sum(legendre_P(k,1/3)*(2*k+1),k,0,n)",
        "3*(n+1)*(legendre_P(n,1/3)-legendre_P(n+1,1/3))/2",
        "n",
        ["n"],
        [],
    ),
    "lemmas": StatedIdentity(
        "Sum(S(1,k)*S(1,n-k)/k,k,1,n-1)",
        "S(1,n)^3/2-S(2,n)*S(1,n)/2-S(3,n)+S(2,1,n)",
        "n",
        ["n"],
        [],
    ),
    "stride": StatedIdentity(
        "Sum(binomial(n,k)*floor(k/2),k,0,n)", "(n-1)*2^n/4", "n", ["n"], AT_ZERO
    ),
    "triangle": StatedIdentity(
        "Sum(binomial(n,k)*stirling_number2(k,m),k,0,n)",
        "stirling_number2(n+1,m+1)",
        "mn",
        ["m", "n"],
        [],
    ),
    "roots": StatedIdentity("Sum(1/(sqrt(k)+sqrt(k+1)),k,0,n)", "sqrt(n+1)", "n", ["n"], []),
    "logarithm": StatedIdentity("Sum(log(1+1/k),k,1,n)", "log(n+1)", "n", ["n"], []),
    "powers": StatedIdentity("Product(2^k,k,1,n)", "2^(n*(n+1)/2)", "n", ["n"], []),
    "sums": StatedIdentity(
        "Sum(binomial(n,k)/(k+1)^2,k,0,n)", "Sum((2^j-1)/j,j,1,n+1)/(n+1)", "n", ["n"], []
    ),
}


def written(claim):
    return json.loads(claim._replace(variables=list(claim.variables)).document(60))


@pytest.fixture(scope="module")
def documents():
    return {name: written(claim) for name, claim in TRUE.items()}


def is_accepted(document):
    try:
        return bool(check(json.dumps(document), 5))
    except Rejected:
        return False


def is_true_at_small_points(document):
    """By Sage's arithmetic, which shares nothing with the checker."""
    for point in product(range(-2, 7), repeat=len(document["variables"])):
        values = dict(zip(document["variables"], map(parse, map(str, point))))
        values |= {x: parse(f"{i + 2}/7") for i, x in enumerate(document["symbols"])}

        def at(text, values=values):
            return substitute(parse(text), values).pyobject()

        def meets(c):
            if "nonnegative" in c:
                return at(c["nonnegative"]) >= 0
            return at(c["zero"]) % c["modulus"] == 0 if "modulus" in c else at(c["zero"]) == 0

        is_claimed = all(at(form) >= 0 for form in document["domain"])
        if is_claimed and not any(all(map(meets, x)) for x in document["exceptions"]):
            try:
                gap = parse(f"{document['left']} - ({document['right']})")
                if abs(substitute(gap, values).n(200)) > 1e-40:
                    return False
            except (SigmaError, ZeroDivisionError, ValueError):
                return False
    return True


@pytest.mark.parametrize("name", TRUE)
def test_damage_never_proves_a_false_claim(name, documents):
    rng, refused = random.Random(name), 0
    assert is_accepted(documents[name])
    for among in [None, "left", "right", "domain", "exceptions"] * 4:
        document = damaged(documents[name], rng, among)
        for candidate in (document, damaged(document, rng)):
            if not is_accepted(candidate):
                refused += 1
            elif candidate.get("hypotheses") != documents[name].get("hypotheses"):
                verdict = check(json.dumps(candidate))
                assert all(
                    f"{x['left']} = {x['right']}" in verdict for x in candidate["hypotheses"]
                )
            elif {**candidate, "proof": 0} != {**documents[name], "proof": 0}:
                assert is_true_at_small_points(candidate), candidate
    assert refused > 20


@pytest.mark.parametrize("name", TRUE)
def test_a_change_far_out_is_seen(name, documents):
    document = documents[name]
    assert not is_accepted({**document, "right": f"({document['right']}) + binomial(n,5000)"})


def test_the_search_proves_no_false_claim():
    rng, refused = random.Random(1), 0
    for name in ("binomial", "harmonic", "poles", "floor", "two", "product") * 4:
        claim = TRUE[name]._asdict() | {"variables": list(TRUE[name].variables)}
        claim = damaged(claim, rng, rng.choice(["left", "right", "domain"]))
        try:
            document = json.loads(StatedIdentity(**claim).document(0.5))
        except Rejected:
            refused += 1
        else:
            assert is_true_at_small_points(document), claim
    assert refused > 12


def forged(documents, left, proof, **fields):
    return {**documents["binomial"], "left": left, "right": "0", "proof": proof, **fields}


def induction(step, direction=1):
    return {"induction": "n", "direction": direction, "proof": {"steps": [step]}}


def telescoping(total, g, first="0", last="n", times="1"):
    step = {"telescope": [{"sum": total, "times": times}], "index": "k", "antidifference": g}
    return {"steps": [step | {"from": first, "to": last, "proof": {"steps": []}}]}


def fact(left, right, *domain, proof=None):
    statement = {"left": left, "right": right, "variables": ["n"], "domain": [*domain]}
    return statement | ({"proof": proof} if proof else {})


def using(number, place="n"):
    return {"steps": [{"use": [{"fact": number, "at": [place]}]}]}


NO_STEPS = {"steps": []}
ONES = "Sum(1,k,1,n)"
POLE = "Sum(1/((k-7)*(k-6)),k,0,n)"


@pytest.mark.parametrize(
    ("left", "proof", "fields"),
    [
        ("1", induction({"earlier": 0, "times": "-1"}), {}),
        ("1", induction({"earlier": -1, "times": "-1"}), {}),
        ("1", induction({"earlier": 1, "times": "-1"}), {}),
        ("1", induction({"earlier": 1, "times": "-1"}, -1), {}),
        ("1", induction({"earlier": 1, "times": "-1"}, 0), {}),
        ("1", induction({"earlier": 1, "times": "-1"}), {"domain": []}),
        ("1", {"residues": "n", "quotient": "k", "cases": []}, {}),
        ("n", {"residues": "n", "quotient": "n", "cases": [NO_STEPS] * 2}, {}),
        ("1", {"exception": 0}, {"exceptions": AT_ZERO}),
        ("1", {"exception": -1}, {}),
        ("1", {"steps": [{"lemma": "1", "proof": NO_STEPS}]}, {}),
        ("(n-9)/(n-9)-1", NO_STEPS, {}),
        ("(q^n-q^9)/(q^n-q^9)-1", NO_STEPS, {"symbols": ["q"], "bases": ["q"]}),
        ("(n^2-2*m^2-1)/(n^2-2*m^2-1)-1", NO_STEPS, {"variables": ["n", "m"]}),
        ("0/(2^n-512)", NO_STEPS, {}),
        ("0/((-1)^n+1)", NO_STEPS, {}),
        ("0/S(1,n)", NO_STEPS, {}),
        ("0/Sum(k-4,k,0,n)", NO_STEPS, {}),
        ("0/(2^n+n/2+1/4)+0/(2^n+n/2)", NO_STEPS, {"domain": ["n+1"]}),
        ("0*gamma(9-n)", NO_STEPS, {}),
        ("0*S(1,9-n)", NO_STEPS, {}),
        (f"{POLE}-{POLE}", NO_STEPS, {}),
        (f"{POLE}+1/(n-6)+1/7", telescoping(POLE, "-1/(k-7)"), {}),
        ("Sum(1,k,0,n)", telescoping("Sum(1,k,0,n)", "0", times="0"), {}),
        ("Sum(1,k,5,n)-n+4", telescoping("Sum(1,k,5,n)", "k", "5"), {}),
        ("Sum(1,k,0,n)-n-2", telescoping("Sum(1,k,0,n)", "k", "-1"), {}),
        ("sqrt(x^2)-x", NO_STEPS, {"symbols": ["x"]}),
        ("sqrt(-2)*sqrt(-3)-sqrt(6)", NO_STEPS, {}),
        ("((-1)^n)^(1/2)-I^n", NO_STEPS, {}),
        ("(-1)^(2*x)-1", NO_STEPS, {"symbols": ["x"]}),
        ("Sum(x,x,1,2)-2*x", NO_STEPS, {"symbols": ["x"]}),
        ("binomial(-1,n)-binomial(-1,-1-n)", NO_STEPS, {}),
        ("__import__('os').getpid()", NO_STEPS, {}),
        ("9^9^9^9", NO_STEPS, {}),
        ("(" * 10**5, NO_STEPS, {}),
        ("0", NO_STEPS, {"version": 2}),
        ("0", NO_STEPS, {"assumptions": []}),
        ("1", {}, {"domain": ["-1"]}),
        (
            "2*k-n",
            {"residues": "n", "quotient": "k", "cases": [NO_STEPS, {"exception": 0}]},
            {"exceptions": [[{"zero": "n-1", "modulus": 2}]]},
        ),
        (f"x^({POLE}-{POLE})-1", NO_STEPS, {"symbols": ["x"], "domain": [f"x^({POLE}-{POLE})"]}),
        ("gamma(1/2-n)*gamma(1/2+n)-pi", NO_STEPS, {}),
        ("1", {"steps": [{"trust": "1", "is": "0"}]}, {}),
        ("0*f(n)", NO_STEPS, {}),
        ("f(n)-f(n+1)", NO_STEPS, {"sequences": ["f"]}),
        ("f(n)/f(n)-1", NO_STEPS, {"sequences": ["f"]}),
        ("gamma(n+1)", NO_STEPS, {"definitions": ["gamma(y) = 0"]}),
        ("f(1)", NO_STEPS, {"definitions": ["f(y) = 1", "f(y) = 0"]}),
        ("Sum(f(1),n,0,0)", NO_STEPS, {"definitions": ["f(y) = n"]}),
        ("Sum(f(j),j,1,1)-3", NO_STEPS, {"definitions": ["f(y) = Sum(y,j,1,2)"]}),
        (ONES, using(0), {"lemmas": [fact(ONES, "0", "n", proof=using(0))]}),
        (ONES, using(-1), {"lemmas": [fact(ONES, "0", "n", proof=using(-1))]}),
        (ONES, using(0), {"lemmas": [fact(ONES, "0", "-n", proof=NO_STEPS)]}),
        (ONES, using(0), {"lemmas": [fact(ONES, "0", "n")]}),
        (ONES, using(0), {"hypotheses": [fact(ONES, "0", "n")]}),
        ("f(n)", using(0), {"sequences": ["f"], "hypotheses": [fact("f(n)", "0", "n-1")]}),
        ("f(n)", using(0), {"sequences": ["f"], "hypotheses": [fact("(n-9)*f(n)", "0")]}),
        ("f(n)", using(0), {"sequences": ["f"], "hypotheses": [fact("f(n)^2", "0*f(n)+f(n)")]}),
        ("f(n)", NO_STEPS, {"abbreviations": ["f(y) = 0"]}),
        ("f(n)", NO_STEPS, {"abbreviations": ["f(y) = 0"], "sequences": ["f"]}),
        ("0", NO_STEPS, {"abbreviations": ["f(y) = Sum(f(y) + 1, k, 0, y)"]}),
        ("0", NO_STEPS, {"abbreviations": ["f(y) = g(y)", "g(y) = f(y)"]}),
        (
            "1",
            induction({"earlier": 1, "moving": {"m": -1}, "times": "-1"}),
            {"variables": ["n", "m"], "domain": ["n-m"]},
        ),
        (ONES, {"steps": [{"stride": ONES, "by": 0}]}, {}),
        ("S(1,n)^2-2*S(1,1,n)", NO_STEPS, {}),
        ("S(1,n+1)-S(1,n)", NO_STEPS, {}),
        ("S(1,n)*S(1,2*n)-2*S(1,1,n)+S(2,n)", NO_STEPS, {}),
        ("Sum(1^k*(1*k+0)^(-1),k,1,n-3)+1/(n-2)-S(1,n)+1/n+1/(n-1)", NO_STEPS, {}),
        ("0*S((1,),(1/0,),n)", NO_STEPS, {}),
        ("(S(1,n)^9999)^9999", NO_STEPS, {}),
        ("(-1)^(1/3)-1/2+I*sqrt(3)/2", NO_STEPS, {}),
        ("sqrt((n-9)^2)-n+9", NO_STEPS, {}),
        ("(n-9)^x*(9-n)^x-(-(n-9)^2)^x", NO_STEPS, {"symbols": ["x"]}),
        ("n^n/n^n-1+0/n^x", NO_STEPS, {"symbols": ["x"]}),
        ("unit_step(n-9)*0/(n-9)", {"split": "n-9", "then": NO_STEPS, "else": NO_STEPS}, {}),
        ("0*log(n)", NO_STEPS, {}),
        ("log((n+1)^2)-2*log(-n-1)", NO_STEPS, {}),
        ("0/(x^(n*y)-1)", NO_STEPS, {"symbols": ["x", "y"]}),
        ("0/(4^x-2^(2*x)+(-1)^(1/3)-1/2-I*sqrt(3)/2)", NO_STEPS, {"symbols": ["x"]}),
        (
            "2^(5*n/2)-8^n",
            using(0),
            {"lemmas": [fact("2^n", "2^n", proof=NO_STEPS)]},
        ),
        ("S(" + "1," * 10**5 + "n)", NO_STEPS, {}),
        ("f(" + "1" * 4400 + ")", NO_STEPS, {"definitions": ["f(y) = y"]}),
        ("f(f(f(n)))", NO_STEPS, {"definitions": ["f(y) = y" + "+y" * 490]}),
        ("1/(n^9240-1)", NO_STEPS, {}),
        ("At(m,m,1,m,0)", NO_STEPS, {}),
        ("0", NO_STEPS, {"variables": ["n", "m"], "domain": [f"n+{i}*m" for i in range(2500)]}),
        ("f(" * 60 + "n" + ")" * 60, NO_STEPS, {"definitions": ["f(y) = y + y"]}),
    ],
    ids=lambda x: x[:30] if isinstance(x, str) else "",
)
def test_a_forged_proof_is_rejected(left, proof, fields, documents):
    assert not is_accepted(forged(documents, left, proof, **fields))


def test_long_sums_of_numbers_end_with_the_time(documents):
    text = "Sum(Sum(Sum(1,i,1,9999),j,1,9999),k,1,9999)"
    with pytest.raises(Rejected, match="the time is up"):
        check(json.dumps(forged(documents, text, NO_STEPS)), 0.1)


@pytest.mark.parametrize(("sign", "direction"), [("-", -1), ("+", 1)])
def test_an_induction_cannot_start_at_the_cutoff(sign, direction, documents):
    step = {"split": f"N{sign}n-1", "else": {}, "then": {"steps": [{"earlier": 1, "times": "-1"}]}}
    inside = {"induction": "n", "direction": direction, "proof": step}
    proof = {"split": f"N{sign}n", "else": {}, "then": inside}
    document = forged(documents, "1", proof, indices=["N"], limits={"cutoff": "N"}, domain=[])
    with pytest.raises(Rejected, match="an induction has no start"):
        check(json.dumps(document))


def test_the_reader_refuses_cleanly(documents):
    rng, refused = random.Random(2), 0
    for document in [*documents.values()] * 10:
        for text in (fuzzed(json.dumps(document), rng), json.dumps(mistyped(document, rng))):
            try:
                check(text, 0.2)
            except Rejected:
                refused += 1
    assert refused > 130


def test_the_example_of_the_manual(documents):
    page = (Path(__file__).parents[2] / "doc" / "certificates.md").read_text(encoding="utf-8")
    proof = json.loads(page.split("```json")[1].split("```")[0])
    assert is_accepted({**documents["binomial"], "proof": proof})


def test_the_checker_runs_without_sage(tmp_path, capsys):
    path = tmp_path / "proof.json"
    assert main(["sum", "Sum(binomial(n,k)*S(1,k),k,0,n)", "--certificate", str(path)]) == 0
    alone = "import runpy, sys; sys.modules.update(sage=None, sage_sigma=None); del sys.argv[0]; "
    alone += "runpy.run_path(sys.argv[0], run_name='__main__')"
    run = subprocess.run([sys.executable, "-c", alone, checker.__file__, path], capture_output=True)
    assert (run.returncode, run.stdout[:11]) == (0, b"proved: Sum")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"right": "2^n"}))
    assert main(["check", str(path)]) == 1
    assert "not proved" in capsys.readouterr().err
    assert main(["check", str(tmp_path / "missing")]) == 6


@pytest.mark.parametrize(
    ("text", "cause"),
    [("Product(X(k+1)/X(k),k,1,n)", "denominator"), ("Sum(bernoulli(k),k,0,n)", "not know")],
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(UnsupportedError, match=f"no stand-alone certificate: .*{cause}"):
        evaluate_multi_sum(text).certificate().to_json()


@pytest.mark.parametrize("text", _BY_FORMULA)
def test_a_definition_gives_the_values_of_its_function(text):
    head = text.partition(" = ")[0]
    for n in range(5):
        call = re.sub(
            r"\b[nya]\b", lambda x, n=n: {"n": str(n), "y": "2/7", "a": "3/5"}[x[0]], head
        )
        value = evaluate_multi_sum(call).expression
        assert text in check(StatedIdentity(call, str(value), [], [], []).document(5))


@pytest.mark.parametrize(
    "text",
    [
        "Sum(sin(a+k*x),k,0,n)",
        "Sum(binomial(n,k)*cos(2*pi*k/3),k,0,n)",
        "Sum(binomial(n,k)*cos(k*x),k,0,n)",
        "Sum(exp(k*x/2),k,0,n)",
        "Sum(k*(X(k+1)-X(k)),k,0,n)",
    ],
)
def test_other_functions_are_defined_or_arbitrary(text):
    document = json.loads(evaluate_multi_sum(text).certificate().to_json())
    assert is_accepted(document)
    assert not is_accepted({**document, "left": document["left"].replace("0, n)", "0, n + 1)")})


@pytest.mark.parametrize(
    "text",
    ["Sum(binomial(n,k)^3,k,0,n)", "Sum(1/(n-k),k,0,m)", "Sum(x^k*qbinomial(n,k,q),k,0,n)"],
)
def test_a_recurrence_has_a_certificate(text):
    recurrence = generate_recurrence(text, "n")
    assert ", n, n + 1)" in check(recurrence.certificate().to_json())
    recurrence.rhs += 1
    with pytest.raises(UnsupportedError):
        recurrence.certificate().to_json(5)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Sum(S(1,k)/(k*(k+m+1)),k,1,oo)", {"domain": [("m", 0, "oo")]}),
        ("Sum(binomial(m,k)/(k+1+ep),k,0,m)", {"expand_in": ("ep", 0, 0)}),
    ],
)
def test_the_steps_of_the_solver_are_told_in_the_variables_of_the_input(text, options):
    answer = evaluate_multi_sum(text, **options)
    told = str((answer[0] if "ep" in text else answer).proof())
    assert "A(m + 1)" in told
    assert "Its value at k less" in told
    assert not re.search(r"\b[xjhk]\d", told)


def test_related_definitions_refute_nothing():
    with pytest.raises(Rejected) as caught:
        StatedIdentity("exp(I*x)", "cos(x) + I*sin(x)", [], [], []).document(5)
    assert not isinstance(caught.value, Refuted)
    assert "Put cos(t) = " in str(evaluate_multi_sum("Sum(cos(k*x),k,0,n)").proof())


def test_verify_and_proof_need_nothing_of_the_solver(monkeypatch):
    answer = evaluate_multi_sum("Sum(binomial(m,i)*S(1,i),i,0,m)")
    monkeypatch.delattr(type(answer.source), "prove")
    assert answer.verify()
    text = str(answer.proof())
    assert "induction on m" in text
    assert "G(i) =" in text
    answer.expression += 1
    assert not answer.verify()
