"""The commands, their output and their exit codes."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from sage_sigma import CompactExpression, cli, parse, read_expression
from sage_sigma.notation.functions import substitute

SUMS = "L F = sum1(j,1,n)*den(j+ep) + cf*sum1(j,2,n)*den(j+ep) + sum1(j,0,n)*bino(n,j);\n"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run a command line in a directory that holds ``sums.h``; return its code and output."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sums.h").write_text(SUMS)

    def run(line):
        code = cli.main(line.split())
        return code, "".join(capsys.readouterr())

    return run


def test_one_sum(command):
    assert command("sum -Sum(binomial(n,k),k,0,n)") == (0, "-2^n\n")
    assert command("sum Sum(1/k,k,1,oo)")[0] == 1


def test_the_stages_one_by_one(command, tmp_path):
    assert command("reduce sums.h masters --domain n 1 oo --ncpus 1 --timeout 600") == (
        0,
        "2 master sums and 1 term without sums\n",
    )
    assert command("status job")[0] == 5
    assert command("process masters job --expand ep -1 1") == (0, "3 done, 0 failed, 0 pending\n")
    assert command("status job")[0] == 0
    assert command("combine masters job --output total.m") == (0, "wrote total.m\n")
    value = substitute(read_expression("total.m"), {"n": 2})
    assert (value - parse("4 + 3/2 + cf/2 - ep*(5/4 + cf/4)")).expand().is_trivial_zero()
    (tmp_path / "job" / "sum-2.result").unlink()
    assert command("status job") == (4, "2 done, 0 failed, 1 pending\nnot started: sum-2\n")
    code, text = command("combine masters job")
    assert (code, "sum-2" in text) == (5, True)
    assert command("process masters job --expand ep -1 2")[0] == 5


def test_run_resumes_without_reducing_again(command, tmp_path, monkeypatch):
    line = "run sums.h job --expand ep 0 0 --output job/total.txt"
    code, text = command(line)
    assert (code, "order 0 holds for n >= 1" in text) == (0, True)
    (tmp_path / "job" / "sum-1.result").unlink()
    with monkeypatch.context() as patch:
        patch.setattr(cli, "reduce_multi_sums", None)
        assert command(line) == (0, text)
    saved = (tmp_path / "job" / "compact.txt").read_text()
    (tmp_path / "sums.h").write_text(SUMS.replace("cf", "ca"))
    assert command(line)[0] == 5
    assert (tmp_path / "job" / "compact.txt").read_text() == saved


def test_a_failed_sum(command, tmp_path):
    (tmp_path / "sums.h").write_text("L F = sum1(j,0,n)*bino(n,j)^3;")
    code, text = command("run sums.h job")
    assert (code, "sum-1 failed: NoClosedFormError" in text) == (3, True)
    assert command("status job")[0] == 3


def test_bad_input(command, tmp_path):
    assert command("reduce missing.h masters")[0] == 6
    assert command("reduce sums.h nowhere/masters")[0] == 6
    assert command("reduce sums.h sums.h")[0] == 1
    assert command("reduce sums.h masters --ncpus 0")[0] == 1
    assert command("reduce sums.h masters --timeout 1e-6")[0] == 1
    assert command("process sums.h job")[0] == 5
    (tmp_path / "sums.h").write_text(SUMS[:-10])
    code, text = command("reduce sums.h masters")
    assert (code, text.startswith("ParseError: line 1, column")) == (1, True)
    with pytest.raises(SystemExit, match="2"):
        command("process masters")


def test_another_process_finds_the_same_master_sums(command):
    command("reduce sums.h here")
    paths = os.pathsep.join([str(Path(cli.__file__).parents[1]), *sys.path])
    environment = {**os.environ, "PYTHONHASHSEED": "12345", "PYTHONPATH": paths}
    line = [sys.executable, "-m", "sage_sigma.cli", "reduce", "sums.h", "there"]
    subprocess.run(line, env=environment, check=True, capture_output=True)
    assert CompactExpression.load("here").parts == CompactExpression.load("there").parts
