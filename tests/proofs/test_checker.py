"""The stand-alone checker: what it accepts is true, whatever is done to a certificate."""

import copy
import json
import random
import re
import subprocess
import sys
from itertools import product
from pathlib import Path

import pytest

from sage_sigma import SigmaError, UnsupportedError, checker, evaluate_multi_sum, parse
from sage_sigma.checker import Rejected, check
from sage_sigma.cli import main
from sage_sigma.notation.functions import substitute
from sage_sigma.proofs.standalone.documents import StatedIdentity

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
                if at(document["left"]) != at(document["right"]):
                    return False
            except (SigmaError, ZeroDivisionError, ValueError):
                return False
    return True


def places(node):
    for key, item in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(item, dict | list):
            yield from places(item)


def damaged(document, rng, among=None):
    """A copy with one number changed, one formula changed, or one part dropped."""
    document = copy.deepcopy(document)
    chosen = [(document, among)] if among else list(places(document))
    node, key = rng.choice(chosen)
    if isinstance(item := node[key], list) and item:
        node, key = rng.choice(list(places(item)))
    if isinstance(item := node[key], str):
        numbers = list(re.finditer(r"(?<!\w)(\d+|[nmk])(?!\w)", item))
        if numbers and rng.random() < 0.7:
            found = rng.choice(numbers)
            node[key] = (
                f"{item[: found.start()]}({found[0]}{rng.choice('+-')}1){item[found.end() :]}"
            )
        else:
            node[key] = item + rng.choice(["+1", "-1", "*0", "+kronecker_delta(n,5)"])
    elif isinstance(item, int):
        node[key] += rng.choice([-1, 1, -item])
    elif isinstance(node, list):
        del node[key]
    else:
        node[key] = {"steps": []}
    return document


@pytest.mark.parametrize("name", TRUE)
def test_damage_never_proves_a_false_claim(name, documents):
    rng, refused = random.Random(name), 0
    assert is_accepted(documents[name])
    for among in [None, "left", "right", "domain", "exceptions"] * 4:
        document = damaged(documents[name], rng, among)
        for candidate in (document, damaged(document, rng)):
            if not is_accepted(candidate):
                refused += 1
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


NO_STEPS = {"steps": []}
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
    ],
    ids=lambda x: x[:30] if isinstance(x, str) else "",
)
def test_a_forged_proof_is_rejected(left, proof, fields, documents):
    assert not is_accepted(forged(documents, left, proof, **fields))


def fuzzed(text, rng):
    pieces = [
        *'()[]{},:"^*/+-0n',
        "99999",
        "null",
        "true",
        "1.5",
        "[]",
        "{}",
        "oo",
        "At",
        "\\ud800",
    ]
    for _ in range(rng.choice([1, 1, 2, 4])):
        start, other = rng.randrange(len(text)), rng.randrange(len(text))
        new = rng.choice([rng.choice(pieces), "", text[other : other + rng.randrange(12)]])
        text = text[:start] + new + text[start + rng.randrange(3) :]
    return text


def mistyped(document, rng):
    document = copy.deepcopy(document)
    (node, key), (other, its) = rng.sample(list(places(document)), 2)
    node[key] = rng.choice(
        [None, True, 1.5, -1, 10**30, "", [], {}, [[]], copy.deepcopy(other[its])]
    )
    return document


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
    ("text", "cause"), [("Sum(1/k^2,k,1,oo)", "infinite"), ("Sum(e^k,k,0,n)", "not know")]
)
def test_a_refusal_names_its_cause(text, cause):
    with pytest.raises(UnsupportedError, match=f"no stand-alone certificate: .*{cause}"):
        evaluate_multi_sum(text).certificate().to_json()


def test_verify_and_proof_need_nothing_of_the_solver(monkeypatch):
    answer = evaluate_multi_sum("Sum(binomial(m,i)*S(1,i),i,0,m)")
    monkeypatch.delattr(type(answer.source), "prove")
    assert answer.verify()
    text = str(answer.proof())
    assert "induction on m" in text
    assert "G(i) =" in text
    answer.expression += 1
    assert not answer.verify()
