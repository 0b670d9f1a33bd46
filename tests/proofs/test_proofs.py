"""Certificates, readable proofs and identities."""

import shutil
import subprocess

import pytest

from sage_sigma import evaluate_multi_sum, prove_identity
from sage_sigma.answers.conditions import Conditions
from sage_sigma.multisums import ranges
from sage_sigma.multisums.definite import closing as definite_words
from sage_sigma.multisums.definite import holonomic
from sage_sigma.multisums.steps import BorderStep, RecurrenceStep, ReductionStep, TelescopingStep
from sage_sigma.rings.elements import Element
from sage_sigma.rings.s_sums import RationalFunction

SINGLE = "Sum(binomial(n,k)*S(1,k)^2,k,0,n)"
DOUBLE = "Sum((-1)^k*binomial(n,k)*Sum(binomial(k,j)/factorial(j),j,0,k),k,0,n)"
QUADRUPLE = (
    "Sum(Sum(Sum(Sum((-1)^(i+m+1)*2*binomial(k,i)*binomial(m,j)*binomial(n,m)*factorial(i+j)"
    "*factorial(k-1)*factorial(j+k)*factorial(m-j)/(i*factorial(i+j+1)*factorial(k)"
    "*factorial(k+m+1)),i,1,k),k,0,oo),j,0,m),m,0,n)"
)
ONE = Element.of(1)


@pytest.mark.parametrize(
    "text", [SINGLE, DOUBLE, QUADRUPLE, "Sum(binomial(n-k,k),k,0,n)", "Sum(pi^k*S(1,k),k,0,n)"]
)
def test_verification_needs_no_solver(text, monkeypatch):
    result = evaluate_multi_sum(text)
    certificate = result.certificate()
    for module, names in (
        (definite_words, ["solve", "undo_factors", "product_of", "fit", "find_relation"]),
        (ranges, ["antidifference"]),
        (holonomic, ["rational_solutions", "find_relation"]),
    ):
        for name in names:
            monkeypatch.delattr(module, name)
    assert result.verify(certificate)


@pytest.mark.parametrize(
    ("text", "kind", "field", "change"),
    [
        (
            SINGLE,
            TelescopingStep,
            "primitive",
            lambda g: g + Element.of(RationalFunction.variable(1)),
        ),
        (SINGLE, BorderStep, "below", lambda border: border + ONE),
        (SINGLE, BorderStep, "above", lambda border: border.times(ONE * 2)),
        (SINGLE, RecurrenceStep, "initial", lambda values: [values[0] + ONE]),
        (SINGLE, RecurrenceStep, "solution", lambda solution: solution * 2),
        (SINGLE, RecurrenceStep, "rhs", lambda rhs: rhs + ONE),
        (SINGLE, RecurrenceStep, "coefficients", lambda c: [c[0] * 2, c[1]]),
        (DOUBLE, ReductionStep, "certificate", lambda germ: germ.times(ONE * 2)),
    ],
)
def test_tampering_is_noticed(text, kind, field, change):
    result = evaluate_multi_sum(text)
    certificate = result.certificate()
    step = [s for s in certificate.steps if isinstance(s, kind) and getattr(s, field) is not None][
        -1
    ]
    setattr(step, field, change(getattr(step, field)))
    assert not result.verify(certificate)


def test_a_missing_step_is_noticed():
    result = evaluate_multi_sum(SINGLE)
    certificate = result.certificate()
    certificate.steps.pop()
    assert not result.verify(certificate)


def test_an_overstated_range_is_noticed():
    result = evaluate_multi_sum("Sum((-1)^k*binomial(n,k),k,0,n)")
    assert result.verify()
    result.validity = Conditions(result.validity.domain)
    assert not result.verify()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
@pytest.mark.parametrize("text", [SINGLE, DOUBLE, "Sum(x_1^k/(k*(k+1)),k,1,oo)"])
def test_the_latex_proof_compiles(text, tmp_path):
    (tmp_path / "proof.tex").write_text(evaluate_multi_sum(text).proof().document())
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "proof.tex"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "proof.pdf").stat().st_size


def test_a_proof_names_what_is_not_proved():
    result = evaluate_multi_sum("Sum(k,k,0,n)")
    result.caveats = ["a constant was identified numerically"]
    assert "Not proved: a constant was identified numerically" in str(result.proof())


def test_a_late_counterexample_is_found():
    verdict = prove_identity("Sum(binomial(9,k),k,0,n)", "512", [("n", 8, "oo")])
    assert (bool(verdict), verdict.counterexample, verdict.difference) == (False, {"n": 8}, -1)
    verdict = prove_identity(
        "Sum(binomial(n,k)^3,k,0,n)+binomial(n,12)", "Sum(binomial(n,k)^3,k,0,n)"
    )
    assert verdict.counterexample == {"n": 12}


def test_an_identity_with_two_parameters():
    domain = [("m", 0, "oo"), ("n", 0, "oo")]
    left, right = (
        "Sum(binomial(m,k)*binomial(n+k,m),k,0,m)",
        "Sum(2^k*binomial(m,k)*binomial(n,k),k,0,m)",
    )
    assert str(prove_identity(left, right, domain)) == "proved"


def test_an_expansion_has_a_proof():
    series = evaluate_multi_sum("Sum(1/(j+ep),j,3,n)", expand_in=("ep", 0, 1))
    assert series.verify()
    assert "the coefficient of ep in" in str(series[1].proof())
