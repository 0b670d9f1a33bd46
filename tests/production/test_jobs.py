"""Runs that are disturbed end, after a rerun, in the result of an undisturbed one."""

import multiprocessing
import os
import shutil
import signal
import time
from contextlib import contextmanager

import pytest

from sage_sigma import (
    CompactExpression,
    JobError,
    UnsupportedError,
    combine_expression,
    job_status,
    parse,
    process_each_sum,
    reduce_multi_sums,
)
from sage_sigma.multisums import evaluator
from sage_sigma.notation.functions import substitute
from sage_sigma.production import supervision
from sage_sigma.production.documents import Document

INPUT = (
    "Sum(Sum(binomial(j, i)/(i + 1), i, 0, j), j, 0, n) + Sum(binomial(n, j)*S(1, j), j, 0, n)"
    "+ Sum(3^j*j, j, 1, n) + Sum(binomial(n, j)^2, j, 0, n) + Sum(1/j^2, j, 1, n)"
)
NAMES = [f"sum-{number}" for number in range(1, 6)]
FORK = multiprocessing.get_context("fork")


@pytest.fixture(scope="module")
def compact():
    return reduce_multi_sums(parse(INPUT), [("n", 1, "oo")])


@pytest.fixture(scope="module")
def finished(compact, tmp_path_factory):
    directory = tmp_path_factory.mktemp("undisturbed")
    assert process_each_sum(compact, directory, ncpus=1).computed == NAMES
    return directory


@pytest.fixture(scope="module")
def expected(compact, finished):
    result = combine_expression(compact, finished)
    for n in range(1, 5):
        assert result.at(n=n) == substitute(parse(INPUT), {"n": n})
    return str(result)


@pytest.fixture
def copy(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "copy")


@contextmanager
def in_the_double_sum(action):
    """Make the worker that has the double sum call ``action`` after its first summation step."""
    evaluate_task, sum_head = supervision.evaluate_task, evaluator.sum_head

    def disturbed_step(*arguments):
        evaluator.sum_head = sum_head
        head = sum_head(*arguments)
        action()
        return head

    def disturbed_task(task):  # runs in a forked process
        if "Sum(Sum(" in task.text:
            evaluator.sum_head = disturbed_step
        return evaluate_task(task)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(supervision, "evaluate_task", disturbed_task)
        yield


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def hoard():
    chunks = []
    while len(chunks) < 100:
        chunks.append(b"x" * 10**7)
        time.sleep(0.01)
    time.sleep(60)


def kill_supervisor():
    os.kill(os.getppid(), signal.SIGKILL)
    time.sleep(60)


def test_a_rerun_does_only_what_is_missing(compact, copy, expected):
    (copy / "sum-2.result").unlink()
    with pytest.raises(JobError, match="not started: sum-2"):
        combine_expression(compact, copy)
    assert job_status(copy).pending == ["sum-2"]
    assert process_each_sum(compact, copy).computed == ["sum-2"]
    assert str(combine_expression(compact, copy)) == expected


@pytest.mark.parametrize(
    ("action", "limits", "cause", "words"),
    [
        (lambda: os.kill(os.getpid(), signal.SIGKILL), {}, "killed", "SIGKILL"),
        (kill_supervisor, {}, "killed", "supervised"),
        (lambda: 1 / 0, {}, "crash", "ZeroDivisionError"),
        (lambda: time.sleep(600), {"timeout": 1}, "timeout", "1 seconds"),
        (hoard, {"memory": 100}, "memory", "MB"),
    ],
)
def test_a_sum_that_dies_is_reported_and_done_again(
    compact, copy, expected, action, limits, cause, words
):
    is_limited = bool(limits)  # the other sums are not to meet a limit on a slow machine
    for name in NAMES[:1] if is_limited else NAMES[:3]:
        (copy / f"{name}.result").unlink()
    with in_the_double_sum(action):
        report = process_each_sum(compact, copy, ncpus=2, **limits)
    assert (report.done, report.pending, report.failed["sum-1"].cause) == (NAMES[1:], [], cause)
    assert words in job_status(copy).failed["sum-1"].message
    with pytest.raises(JobError, match=f"sum-1 failed: {cause}"):
        combine_expression(compact, copy)
    assert process_each_sum(compact, copy).computed == ["sum-1"]
    assert str(combine_expression(compact, copy)) == expected


def test_the_claim_of_a_killed_run_is_taken_over(compact, tmp_path, expected):
    directory, inside = tmp_path / "job", tmp_path / "inside"
    with in_the_double_sum(lambda: (inside.touch(), time.sleep(600))):
        run = FORK.Process(target=process_each_sum, args=(compact, directory), kwargs={"ncpus": 1})
        run.start()
    try:
        wait_until(inside.exists)
        report = process_each_sum(compact, directory, ncpus=1, wait=False)
        assert (report.computed, list(report.running)) == (NAMES[1:], ["sum-1"])
    finally:
        run.kill()
        run.join()
    assert list(directory.glob("sum-1.claim.*"))
    assert process_each_sum(compact, directory).computed == ["sum-1"]
    assert not list(directory.glob("*.claim.*"))
    assert str(combine_expression(compact, directory)) == expected


def test_a_claim_from_another_machine_counts_until_its_lease_ends(compact, copy):
    (copy / "sum-3.result").unlink()
    claim = copy / "sum-3.claim.1"
    fields = {"host": "elsewhere", "machine": "other", "pid": 1, "lease": 1000}
    Document.of("claim", fields.items()).write(claim)
    report = process_each_sum(compact, copy, wait=False)
    assert (report.computed, report.running) == ([], {"sum-3": "process 1 on elsewhere"})
    os.utime(claim, (time.time() - 2000,) * 2)
    assert process_each_sum(compact, copy).computed == ["sum-3"]


def test_a_claim_is_renewed_during_a_long_sum(compact, copy):
    (copy / "sum-1.result").unlink()

    def outlast_the_claim():
        claim = copy / "sum-1.claim.1"
        os.utime(claim, (0, 0))
        wait_until(lambda: claim.stat().st_mtime > 0)

    with in_the_double_sum(outlast_the_claim):
        assert process_each_sum(compact, copy, lease=0.5).computed == ["sum-1"]


def test_two_processes_share_a_directory(compact, tmp_path, expected):
    directory, lists = tmp_path / "job", FORK.SimpleQueue()

    def work():
        report = process_each_sum(compact, directory, ncpus=1)
        lists.put(report.computed if report.is_complete else [])

    # Whoever has the first sum cannot finish it alone.
    with in_the_double_sum(lambda: wait_until((directory / "sum-2.result").exists)):
        runs = [FORK.Process(target=work) for _ in range(2)]
        for run in runs:
            run.start()
    for run in runs:
        run.join()
    assert [run.exitcode for run in runs] == [0, 0]
    first, second = lists.get(), lists.get()
    assert first and second and sorted(first + second) == NAMES
    assert str(combine_expression(compact, directory)) == expected


@pytest.mark.parametrize(
    "damage",
    [
        lambda data, _: data[: len(data) // 2],
        lambda data, _: data.replace(b"formula: 0; ", b"formula: 0; 2*"),
        lambda data, _: b"\xff\0" * len(data),
        lambda _, directory: (directory / "sum-1.result").read_bytes(),
    ],
    ids=["cut off", "altered", "overwritten", "of another sum"],
)
def test_a_damaged_result_is_refused_and_done_again(compact, copy, expected, damage):
    path = copy / "sum-4.result"
    path.write_bytes(damage(path.read_bytes(), copy))
    with pytest.raises(JobError, match="sum-4 is damaged"):
        combine_expression(compact, copy)
    assert process_each_sum(compact, copy).computed == ["sum-4"]
    assert str(combine_expression(compact, copy)) == expected


def test_a_directory_of_another_job_is_refused(compact, copy, tmp_path):
    other = reduce_multi_sums(parse(INPUT), [("n", 2, "oo")])
    for call in (process_each_sum, combine_expression):
        with pytest.raises(JobError, match="another job"):
            call(other, copy)
    with pytest.raises(JobError, match="it has no expansion"):
        process_each_sum(compact, copy, expand_in=("ep", 0, 1))
    with pytest.raises(JobError, match="holds no job"):
        combine_expression(compact, tmp_path)


def test_a_sum_without_a_value_or_closed_form_does_not_stop_the_others(tmp_path):
    text = "Sum(binomial(n, j)^3, j, 0, n) + Sum(1/j, j, 1, oo) + Sum(j, j, 1, n)"
    report = process_each_sum(reduce_multi_sums(parse(text)), tmp_path)
    causes = sorted(failure.cause for failure in report.failed.values())
    assert (causes, len(report.done)) == (["DivergentSumError", "NoClosedFormError"], 1)


@pytest.mark.parametrize(
    "options",
    [{"ncpus": 0}, {"ncpus": 1.5}, {"timeout": -1}, {"client": "x"}, {"expand_in": ("n", 0, 1)}],
)
def test_bad_options_leave_no_directory(compact, tmp_path, options):
    with pytest.raises(UnsupportedError):
        process_each_sum(compact, tmp_path / "job", **options)
    assert not (tmp_path / "job").exists()


def test_a_part_with_a_far_offset_stays_in_partial_fractions(tmp_path):
    sums = ["Sum(S(3, k + 400), k, 0, n)", "Sum(k, k, 0, n)"]
    compact = CompactExpression(sums, [], [("n", "0", "oo")])
    process_each_sum(compact, tmp_path)
    total = combine_expression(compact, tmp_path)
    assert total.at(n=1) == parse("S(3, 400) + S(3, 401) + 1")
    assert "1/(n + 400)^3" in str(total)
