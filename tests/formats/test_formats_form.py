"""What we write runs in FORM, and what FORM prints reads back."""

import shutil
import subprocess

import pytest

from sage_sigma.formats import read_expression, write_expression
from sage_sigma.notation.functions import substitute
from sage_sigma.notation.parser import parse

pytestmark = pytest.mark.skipif(shutil.which("form") is None, reason="FORM is not installed")

EVALUATION = """#-
Symbols [a], [b], [i1], [i2], [i3];
CFunctions S, R, den, sign, fac, invfac, bino, theta, delta;
#include expression.h
.sort
Multiply replace_(n, {n});
#do depth = 1, 3
    id S(R([a]?, ?rest), [b]?) = sum_([i`depth'], 1, [b],
        sig_([a])^[i`depth'] * den([i`depth'])^abs_([a]) * S(R(?rest), [i`depth']));
    id S(R, [b]?) = 1;
    .sort
#enddo
Multiply replace_(sign, sign_, fac, fac_, invfac, invfac_, bino, binom_);
Multiply replace_(theta, theta_, delta, delta_);
id den([a]?) = 1/[a];
Print;
.end
"""


def run_form(program):
    """Run a program and return the file with its output."""
    result = subprocess.run(
        ["form", program.name], cwd=program.parent, capture_output=True, text=True, timeout=60
    )
    assert result.returncode == 0, result.stdout
    output = program.with_suffix(".out")
    output.write_text(result.stdout)
    return output


@pytest.mark.parametrize("n", [2, 5])
@pytest.mark.parametrize(
    "text",
    [
        "(-1)^n*S(2,-1,n)/(n+1)^2 - 3/7*S(1,n-1)^2",
        "Sum(binomial(n,k)*S(1,k)^2*(1/2)^k, k, 0, n)",
        "Sum(Sum(k, k, 3, k)/factorial(k), k, 1, n)^2",
        "Sum(Sum(n, n, 1, n), n, 1, n)",
        "unit_step(n-3)*n + kronecker_delta(n,2)*10^200",
    ],
)
def test_form_computes_the_same_value(tmp_path, text, n):
    write_expression(parse(text), tmp_path / "expression.h")
    program = tmp_path / "evaluate.frm"
    program.write_text(EVALUATION.format(n=n))
    assert str(read_expression(run_form(program))) == str(substitute(parse(text), {"n": n}))


@pytest.mark.parametrize(
    "text",
    [
        "0",
        "_dabc_pow_2_over_n*x_1*as*X*inf_/_1_minus_x + L*L(M) + ε",
        "pi*I*e^x*euler_gamma*catalan*zeta(3)*sqrt(x)*log(2)*harmonic_number(n)",
        "S(((2,1,3),),(-x,),oo)*Product(k^2+1,k,1,n)*gamma(x)/gamma(n)*2^n",
        "(x + 10^90*y)^7",
    ],
)
def test_a_written_program_prints_its_expression(tmp_path, text):
    program = tmp_path / "program.frm"
    write_expression(parse(text), program)
    assert (read_expression(run_form(program)) - parse(text)).expand().is_trivial_zero()
