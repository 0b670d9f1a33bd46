"""A run among signals, other processes and a file system that fails."""

import errno
import os
import resource
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from sage_sigma import job_status, parse, process_each_sum, reduce_multi_sums
from sage_sigma.formats.atomic import write_atomically
from sage_sigma.production import supervision

psutil = pytest.importorskip("psutil")

# A run whose sum waits for the file "go", or with the argument "flint" stays in FLINT for ever.
RUN = """
import os, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits SIG_IGN
if sys.argv[1] == "sage first":
    import cysignals
from sage_sigma import cli
from sage_sigma.production import supervision
from flint import fmpz

def held_up(task, evaluate=supervision.evaluate_task):
    open("inside", "w").close()
    if sys.argv[1] == "flint":
        fmpz(2**4096 + 1).factor()
    while not os.path.exists("go"):
        time.sleep(0.02)
    return evaluate(task)

supervision.evaluate_task = held_up
sys.exit(cli.main(["run", "sums.txt", "job", "--output", "total.txt"]))
"""


def wait_until(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture(scope="module")
def compact():
    return reduce_multi_sums(parse("Sum(k, k, 0, n)"))


@pytest.fixture
def started(tmp_path):
    """Start a run in a group of its own, and return it when it is inside its sum."""
    runs = []

    def start(mode, hang_up=signal.SIG_DFL):
        (tmp_path / "sums.txt").write_text("Sum(k, k, 0, n)")
        paths = os.pathsep.join([str(Path(supervision.__file__).parents[2]), *sys.path])
        program = f"import signal; signal.signal(signal.SIGHUP, signal.{hang_up.name})\n{RUN}"
        options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": paths}, "process_group": 0}
        runs.append(subprocess.Popen([sys.executable, "-c", program, mode], **options))
        wait_until(lambda: (tmp_path / "inside").exists() or runs[-1].poll() is not None)
        return runs[-1]

    yield start
    for run in runs:
        run.kill()
        run.wait()


@pytest.mark.parametrize("mode", ["plain", "sage first"])
def test_a_hang_up_under_nohup(started, tmp_path, mode):
    run = started(mode, signal.SIG_IGN)
    os.killpg(run.pid, signal.SIGHUP)
    (tmp_path / "go").touch()
    assert run.wait() == 0 and (tmp_path / "total.txt").exists()


@pytest.mark.parametrize(
    ("mode", "number", "code"),
    [
        ("flint", signal.SIGKILL, -signal.SIGKILL),
        ("flint", signal.SIGINT, 130),
        ("flint", signal.SIGTERM, -signal.SIGTERM),
        ("sage first", signal.SIGHUP, -signal.SIGHUP),
    ],
)
def test_a_run_that_is_ended_fails_and_leaves_nothing(started, tmp_path, mode, number, code):
    run = started(mode)
    workers = psutil.Process(run.pid).children(recursive=True)
    workers = [worker for worker in workers if "-c" in worker.cmdline()]  # not Sage's cleaner
    run.send_signal(number)
    try:
        assert run.wait() == code and workers
        wait_until(lambda: all(map(has_ended, workers)))
    finally:
        for worker in workers:
            has_ended(worker) or worker.kill()
    report = job_status(tmp_path / "job")
    assert (report.pending, report.running) == (["sum-1"], {})


def test_the_users_child_and_alarm_are_left_alone(compact, tmp_path):
    child = subprocess.Popen(["sh", "-c", "exit 7"])
    wait_until(lambda: has_ended(psutil.Process(child.pid)))
    signal.setitimer(signal.ITIMER_REAL, 6000)
    try:
        assert process_each_sum(compact, tmp_path).is_complete
    finally:
        assert signal.setitimer(signal.ITIMER_REAL, 0)[0] > 0
    assert child.wait() == 7


def test_the_sessions_memory_is_not_the_sums(compact, tmp_path, monkeypatch):
    evaluate = supervision.evaluate_task
    monkeypatch.setattr(
        supervision, "evaluate_task", lambda task: time.sleep(0.3) or evaluate(task)
    )
    ballast = b"x" * 10**8
    assert process_each_sum(compact, tmp_path, memory=len(ballast) / 2e6).is_complete


@pytest.mark.parametrize(
    ("owner", "name"), [(Path, "read_text"), (Path, "glob"), (Path, "unlink"), (os, "fsync")]
)
def test_a_stale_handle_is_tried_again(compact, tmp_path, monkeypatch, owner, name):
    real, calls = getattr(owner, name), []

    def every_other_time(*arguments, **options):
        calls.append(None)
        if len(calls) % 2:
            raise OSError(errno.ESTALE, os.strerror(errno.ESTALE))
        return real(*arguments, **options)

    monkeypatch.setattr(owner, name, every_other_time)
    assert process_each_sum(compact, tmp_path).computed == ["sum-1"]


def test_a_full_disk_keeps_the_old_file(tmp_path):
    path, limits = tmp_path / "file", resource.getrlimit(resource.RLIMIT_FSIZE)
    path.write_text("old")
    with pytest.raises(OSError, match="file'"):
        try:
            resource.setrlimit(resource.RLIMIT_FSIZE, (10, limits[1]))
            write_atomically(path, "new" * 10)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_rewritten_file_keeps_its_link_and_mode(tmp_path):
    path, link = tmp_path / "file", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    assert write_atomically(link, "new") and not write_atomically(link, "newer", replace=False)
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )
