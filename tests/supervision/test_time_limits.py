"""A call with a timeout ends, gives what it gives without one, and leaves the process as it was."""

import os
import random
import resource
import signal
import threading
import time
from contextlib import suppress

import pytest
from cysignals.pysignals import changesignal

from sage_sigma import (
    LimitError,
    NoClosedFormError,
    ParseError,
    SigmaError,
    Sum,
    UnsupportedError,
    evaluate_multi_sum,
    parse,
    telescope,
)
from sage_sigma.supervision import run_call

from flint import fmpz
from sage.libs.pari import pari
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

AMPLE = 600
n, k, x = SR.var("n k x")


def test_a_timeout_at_a_random_moment():
    generator = random.Random(12)
    texts = [
        "Sum((1+I)^k*(k+I),k,0,n)",
        "Sum((-1)^k*binomial(n,k)*S(1,k),k,0,n)",
        "Sum(1/k^2,k,1,oo)",
    ]
    expected = {text: str(evaluate_multi_sum(text)) for text in texts}
    stopped = 0
    for _ in range(60):
        text, seconds = generator.choice(texts), 10 ** generator.uniform(-5, -0.5)
        try:
            assert str(evaluate_multi_sum(text, timeout=seconds)) == expected[text]
        except LimitError:
            stopped += 1
    assert stopped
    assert {text: str(evaluate_multi_sum(text)) for text in texts} == expected


@pytest.mark.parametrize(
    "endless",
    [
        lambda: fmpz(2**4096 + 1).factor(),
        lambda: pari(2**4096 + 1).factor(),
        lambda: time.sleep(AMPLE),
    ],
    ids=["FLINT", "PARI", "Python"],
)
def test_a_call_is_ended_wherever_it_is(endless):
    with pytest.raises(LimitError, match=r"timeout of 0\.2 seconds"):
        run_call(endless, 0.2)


def test_reading_the_input_counts():
    with pytest.raises(LimitError, match="timeout"):
        evaluate_multi_sum("S(2,1,20000)*Sum(k,k,0,n)", timeout=0.1)


def test_a_warning_comes_back():
    with pytest.warns(UserWarning, match="holds only"):
        telescope(evaluate_multi_sum("Sum(x^j,j,0,oo)"), k, timeout=AMPLE)


def test_no_process_or_descriptor_is_left():
    psutil = pytest.importorskip("psutil")
    process = psutil.Process()
    children, descriptors = set(process.children()), process.num_fds()
    run_call(int, AMPLE)
    with suppress(LimitError):
        run_call(lambda: time.sleep(AMPLE), 0.01)
    assert set(process.children()) <= children and process.num_fds() <= descriptors


def test_a_worker_that_dies_is_an_error():
    with pytest.raises(LimitError, match="killed by SIGKILL"):
        run_call(lambda: os.kill(os.getpid(), signal.SIGKILL), AMPLE)


def test_the_users_alarm_rings_during_a_call():
    def ring(*_):
        raise TimeoutError

    with changesignal(signal.SIGALRM, ring), pytest.raises(TimeoutError):
        signal.setitimer(signal.ITIMER_REAL, AMPLE)
        run_call(int, AMPLE)
        try:
            # It repeats, since Python drops an exception that is raised in a hook of fork.
            assert signal.setitimer(signal.ITIMER_REAL, 0.2, 5)[0] > 0
            run_call(lambda: time.sleep(AMPLE), AMPLE)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)


def test_a_signal_to_the_group_is_handled_once(tmp_path):
    def signal_both():
        for pid in (os.getpid(), os.getppid()):
            os.kill(pid, signal.SIGUSR1)
        return "done"

    with changesignal(signal.SIGUSR1, lambda *_: (tmp_path / str(os.getpid())).touch()):
        assert run_call(signal_both, AMPLE) == "done"
    assert [path.name for path in tmp_path.iterdir()] == [str(os.getpid())]


def test_a_session_that_ignores_its_children():
    with changesignal(signal.SIGCHLD, signal.SIG_IGN):
        assert run_call(lambda: 7, AMPLE) == 7


def test_a_session_with_many_open_files():
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(limits[0], 2048), limits[1]))
    descriptors = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
    try:
        assert run_call(lambda: b"x" * 10**6, AMPLE) == b"x" * 10**6
    finally:
        for descriptor in descriptors:
            os.close(descriptor)
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)


@pytest.mark.parametrize("timeout", [None, AMPLE])
def test_another_thread_is_refused(timeout):
    errors = []

    def call():
        with pytest.raises(UnsupportedError, match="main thread") as caught:
            evaluate_multi_sum("Sum((1+I)^k,k,0,n)", timeout=timeout)
        errors.append(caught)

    thread = threading.Thread(target=call)
    thread.start()
    thread.join()
    assert errors


@pytest.mark.parametrize("timeout", [0, -1, "soon", float("nan")])
def test_a_bad_timeout(timeout):
    with pytest.raises(UnsupportedError, match="positive"):
        run_call(int, timeout)


@pytest.mark.parametrize(
    "text", ["zeta(2)*S(2,1,n)", "binomial(n,n)", "2*(n+1)*Sum(polylog(2,1/2)/k,k,1,n)"]
)
def test_held_forms_come_back(text):
    assert str(run_call(lambda: [parse(text)], AMPLE)) == str([parse(text)])


def test_the_users_own_function_comes_back():
    seven = SR(7)  # a closure, which Sage cannot pickle
    own = function("own", latex_name="o", eval_func=lambda _, at: seven if str(at) == "0" else None)
    answer, pid = run_call(
        lambda: (evaluate_multi_sum(Sum(own(x) * k, k, 1, n)), os.getpid()), AMPLE
    )
    assert pid != os.getpid()
    assert answer.at(n=3).subs(x=0) == 42
    assert run_call(lambda: own(x), AMPLE).operator() is own


def test_an_answer_keeps_its_proof():
    answer = evaluate_multi_sum("Sum((-1)^k*binomial(n,k)*S(1,k),k,0,n)", timeout=AMPLE)
    assert (str(answer), answer.at(n=0), answer.verify()) == ("-1/n for n >= 1", 0, True)


def test_errors_come_back_whole():
    with pytest.raises(NoClosedFormError) as caught:
        evaluate_multi_sum("zeta(2) + Sum(binomial(n,k)^3,k,0,n)", timeout=AMPLE)
    assert caught.value.recurrence.order >= 2 and "zeta(2)" in str(caught.value.simplified)
    with pytest.raises(ParseError, match="line 1, column") as caught:
        run_call(lambda: parse("1 + ("), AMPLE)
    assert caught.value.line == 1
    with pytest.raises(ZeroDivisionError) as caught:
        run_call(lambda: 1 / 0, AMPLE)
    assert "<lambda>" in caught.value.__notes__[0]


@pytest.mark.parametrize("text", ["Sum(1/k,k,1,oo)", "Sum(1/(k-5),k,0,n)", "Sum(x^k/k,k,1,oo)"])
def test_the_work_is_done_in_the_child_alone(text):
    done_here = []
    with suppress(SigmaError):
        run_call(lambda: done_here.append(text) or evaluate_multi_sum(text), AMPLE)
    assert not done_here


def test_a_value_that_cannot_be_pickled():
    assert run_call(lambda: lambda: 7, AMPLE)() == 7
