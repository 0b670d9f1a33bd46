"""What a release offered and stored keeps working. ``record.py`` wrote the fixtures."""

import importlib
import pkgutil
import shutil
from pathlib import Path

import pytest
from brute_force import agree, value

import sage_sigma as s
from sage_sigma import _moved

from sage.misc.persist import load

FOLDER = Path(__file__).with_name("95a3452")
ORDER_ZERO = "Sum(binomial(n,j)/(j+1),j,2,n)+Sum(x^j/j,j,1,n)"


@pytest.fixture(scope="module")
def saved():
    return load(str(FOLDER / "objects.sobj"))


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("exception", "Sum(binomial(2*n,2*k),k,0,n)"),
        ("assumption", "x^n*(n+1-n*x)/(1-x)^2"),
        ("far offset", "Sum(1/((k+1)*(k+160)),k,0,n)"),
        ("square root", "Sum(binomial(n-k,k)*x^k,k,0,n)"),
        ("arithmetic", "3*Sum(1/k,k,3,n)-1"),
        ("tower", "1/S(1,n+1)-1"),
        ("sequence", "2*3^n"),
        ("tower sequence", "Product(S(1,k),k,1,n)"),
    ],
)
def test_saved_answer_has_its_values_and_its_proof(saved, name, truth):
    for n in (0, 4):
        assert agree(value(saved[name].at(n=n), x="2/7"), value(truth, n=n, x="2/7"))
    assert name == "arithmetic" or saved[name].verify()


def test_saved_conditions_are_kept(saved):
    assert str(saved["exception"]) == "1/2*4^n for n >= 1"
    assert str(saved["assumption"].conditions) == "if abs(x) < 1"
    assert saved["sequence"].caveats == saved["guessed"].caveats != []
    assert [*map(str, saved["recurrence"].assumptions)] == ["abs(x) < 1"]
    assert saved["solutions"].valid_from == 2
    assert not saved["expansion"][0].holds_at(n=0)


def test_other_saved_objects(saved):
    assert saved["generic parameter"].at(n=2, m=3) == 0
    assert saved["generic parameter"].verify()
    assert saved["interlaced"].at(n=6) == 15
    assert saved["guessed"].terms([1], 4) == [1, 3, 9, 27]
    assert saved["identity"].verify()
    assert "Claim" in str(saved["proof"])
    assert (saved["ring element"](2), saved["field element"](2)) == (1.25, 1.5)
    assert value(saved["combined"][0].at(n=3), x=2) == value(ORDER_ZERO, n=3, x=2)
    assert s.find_linear_combination(saved["solutions"], {2: 0}).at(n=4) == 2.5


def test_job_directory_is_resumed(tmp_path):
    job = shutil.copytree(FOLDER / "job", tmp_path / "job")
    (job / "sum-2.result").unlink()
    s.process_each_sum(FOLDER / "compact.txt", job, expand_in=("ep", -1, 0), ncpus=1)
    series = s.combine_expression(FOLDER / "compact.txt", job)
    assert value(series[0].at(n=4), x=2) == value(ORDER_ZERO, n=4, x=2)


def test_each_former_module_leads_to_its_names():
    for former, today in _moved.MODULES.items():
        old, new = (importlib.import_module(f"sage_sigma.{path}") for path in (former, today))
        assert all(getattr(old, name) is getattr(new, name) for name in old.__all__)
    for former, today in _moved.NAMES.items():
        old, new = (pkgutil.resolve_name(f"sage_sigma.{path}") for path in (former, today))
        assert old is new
    assert s.symbolic.parser.parse is s.parse
    with pytest.raises(ImportError):
        importlib.import_module("sage_sigma.symbolic.never_there")
