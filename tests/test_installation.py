"""The package outside its checkout. Tests marked ``index`` fetch the build tools with pip."""

import json
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
MAIN_JOB = """
import sage_sigma
print(sage_sigma.__file__)
print(sage_sigma.evaluate_multi_sum('Sum((-1)^k*binomial(n,k)*S(1,k),k,0,n)'))
"""
WITHOUT_SAGE = """
import sys
class Hidden:
    def find_spec(self, name, *_):
        if name == 'sage':
            raise ModuleNotFoundError(name, name=name)
sys.meta_path.insert(0, Hidden())
for name in [name for name in sys.modules if name.partition('.')[0] == 'sage']:
    del sys.modules[name]
try:
    import sage_sigma
except ImportError as error:
    print(error)
"""


def run(command, cwd, path=(), stderr=subprocess.PIPE):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, path))}
    streams = {"stdout": subprocess.PIPE, "stderr": stderr}
    done = subprocess.run(command, cwd=cwd, env=environment, text=True, **streams)
    assert done.returncode == 0, (done.stdout, done.stderr)
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    shutil.copytree(ROOT / "sage_sigma", copy / "sage_sigma", ignore=lambda *_: ["__pycache__"])
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    directory = tmp_path_factory.mktemp("wheel")
    run([*PIP, "wheel", "--no-deps", "--wheel-dir", directory, source], directory)
    return next(directory.glob("*.whl"))


def check_installation(requirement, directory):
    site = directory / "site"
    run([*PIP, "install", "--no-deps", "--target", site, requirement], directory)
    location, answer = run([sys.executable, "-c", MAIN_JOB], directory, [site]).splitlines()
    assert (Path(location).parent.parent, answer) == (site, "-1/n for n >= 1")
    script = [site / "bin" / "sage-sigma", "sum", "Sum(binomial(n,k),k,0,n)"]
    assert "2^n" in run(script, directory, [site])


@pytest.mark.index
def test_from_a_wheel(wheel, tmp_path):
    check_installation(wheel, tmp_path)


@pytest.mark.index
def test_from_a_git_url(source, tmp_path):
    repository = shutil.copytree(source, tmp_path / "repository", ignore=lambda *_: ["build"])
    git = ["git", "-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Add the package"]):
        run([*git, *arguments], repository)
    check_installation(f"git+{repository.as_uri()}", tmp_path)


@pytest.mark.index
def test_installing_changes_no_package_of_sage(wheel, tmp_path):
    # Without regard to what is there, so that this is all that could ever be replaced.
    options = ["--dry-run", "--ignore-installed", "--report", "report.json"]
    run([*PIP, "install", *options, wheel], tmp_path)
    report = json.loads((tmp_path / "report.json").read_text(encoding="utf-8"))
    names = {item["metadata"]["name"].replace("-", "_") for item in report["install"]}
    assert names == {"sage_sigma", "python_flint", "tqdm"}


def test_without_sage_the_import_tells_how_to_get_one(tmp_path):
    message = run([sys.executable, "-c", WITHOUT_SAGE], tmp_path, [ROOT])
    assert "needs SageMath" in message
    assert "pip install '.[passagemath]'" in message


def run_sage(arguments, directory):
    """Run the ``sage`` command of this interpreter, and return all that it prints."""
    script = Path(sys.executable).with_name("sage")
    sage = script if script.exists() else shutil.which("sage")
    if sage is None:
        pytest.skip("there is no sage command")
    return run_in_checkout([sage, *arguments], directory)


def run_in_checkout(command, directory):
    # A system Sage finds python-flint in the environment that runs this test.
    sites = [entry for entry in sys.path if entry.startswith(sys.prefix)]
    return run(command, directory, [ROOT, ROOT / "tests", *sites], stderr=subprocess.STDOUT)


def test_sages_doctester_runs_the_examples_of_a_module(tmp_path):
    options = ["--force-lib", "--optional=sage", "--environment=doctest_environment"]
    options.append(ROOT / "sage_sigma" / "errors.py")
    if find_spec("sage.doctest.__main__"):  # upstream Sage has no `sage -t`, and Debian's only that
        output = run_in_checkout([sys.executable, "-m", "sage.doctest", *options], tmp_path)
    else:
        output = run_sage(["-t", *options], tmp_path)
    assert "All tests passed" in output


def test_a_script_prints_only_its_own_output(tmp_path):
    (tmp_path / "script.py").write_text(MAIN_JOB, encoding="utf-8")
    assert run_sage(["script.py"], tmp_path).splitlines()[1:] == ["-1/n for n >= 1"]
