"""Do some work in a forked process, which is watched from outside and never outlives this one."""

from __future__ import annotations

import ctypes
import gc
import math
import os
import select
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from cysignals.pysignals import changesignal

from ..errors import LimitError, UnsupportedError

Send = Callable[[bytes], None]

_POLL_SECONDS = 0.05
_HEADER_BYTES = 8  # the length of a message; an empty one says that the work is done
_PR_SET_PDEATHSIG = 1
_prctl = getattr(ctypes.CDLL(None), "prctl", None)


class Budget(NamedTuple):
    """Seconds of wall time, and megabytes of memory beyond this process's; ``None`` is no limit."""

    timeout: float | None = None
    memory: float | None = None


class Stopped(LimitError):
    """A child did not finish. The ``cause`` is ``timeout``, ``memory``, ``killed`` or ``crash``."""

    def __init__(self, cause: str, message: str) -> None:
        super().__init__(message)
        self.cause = cause


def require_main_thread() -> None:
    if threading.current_thread() is not threading.main_thread():
        raise UnsupportedError(
            "sage_sigma computes only in the main thread, as Sage's PARI crashes in any other; "
            "use processes in place of threads"
        )


def megabytes(pid: int) -> float:
    """The memory that a process has allocated and used, without libraries; 0 if it is unknown."""
    with suppress(OSError):
        lines = Path(f"/proc/{pid}/status").read_bytes().splitlines()
        sizes = (int(x.split()[1]) for x in lines if x.startswith((b"RssAnon:", b"VmSwap:")))
        return sum(sizes) * 1024 / 10**6
    return 0


def exit_with_parent(parent: int) -> None:
    """End this process when its parent ends, so that a killed run leaves nothing computing."""

    def watch() -> None:
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())  # they are Sage's
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        os._exit(1)

    # A thread gets no turn during a call into FLINT, so it is only for systems other than Linux.
    if _prctl is None or _prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL)):
        threading.Thread(target=watch, daemon=True).start()
    if os.getppid() != parent:
        os._exit(1)


@contextmanager
def orderly_end() -> Iterator[None]:
    """Let a signal that would end this process, which only waits, first unwind the block."""
    received: list[int] = []

    def unwind(number: int, _: Any) -> None:
        received.append(number)
        raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    try:
        with ExitStack() as handlers:
            for number in (signal.SIGHUP, signal.SIGTERM):
                # Python does not see Sage's handler of a hang-up, which would exit with 0.
                if is_main and signal.getsignal(number) == signal.SIG_DFL:
                    handlers.enter_context(changesignal(number, unwind))
            yield
    finally:
        if received:
            signal.signal(received[0], signal.SIG_DFL)
            signal.raise_signal(received[0])


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):
            stream.flush()


def _leave_signals_to_parent() -> None:
    """A terminal or a batch system signals the whole group, and only the parent is to react."""
    signal.set_wakeup_fd(-1)
    for number in signal.valid_signals():
        if number in (signal.SIGCHLD, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        elif number in (signal.SIGINT, signal.SIGHUP) or callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_IGN)


def _be_child(work: Callable[[Send], None], pipe: int, parent: int, mask: Any) -> NoReturn:
    try:
        gc.freeze()  # the parent's garbage, such as a temporary file, is not ours to remove
        exit_with_parent(parent)
        _leave_signals_to_parent()
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        file = os.fdopen(pipe, "wb", closefd=False)

        def send(message: bytes) -> None:
            file.write(len(message).to_bytes(_HEADER_BYTES) + message)
            file.flush()

        work(send)
        _flush()
        send(b"")
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)


def _listen(pipe: int, receive: Send, check: Callable[[], float]) -> bool:
    """Pass on the messages, and tell whether the work came to its end."""
    poll, unread = select.poll(), bytearray()  # select() fails beyond 1024 open files
    poll.register(pipe, select.POLLIN)
    while True:
        if poll.poll(1000 * check()):
            if not (chunk := os.read(pipe, 1 << 16)):
                return False
            unread += chunk
        while len(unread) >= (end := _HEADER_BYTES + int.from_bytes(unread[:_HEADER_BYTES])):
            if end == _HEADER_BYTES:
                return True
            receive(bytes(unread[_HEADER_BYTES:end]))
            del unread[:end]


def _end(pid: int) -> int | None:
    """Kill a child and give its exit code, unless the user's handling of SIGCHLD has taken that."""
    try:
        ended, status = os.waitpid(pid, os.WNOHANG)
        if not ended:
            os.kill(pid, signal.SIGKILL)
            status = os.waitpid(pid, 0)[1]
    except (ChildProcessError, ProcessLookupError):
        return None
    return os.waitstatus_to_exitcode(status)


def _death(code: int | None) -> Stopped:
    if code is None or code >= 0:
        return Stopped("crash", "the worker ended early" + f", with exit code {code}" * bool(code))
    name = next((known.name for known in signal.Signals if known == -code), f"signal {-code}")
    hint = "; that happens when memory runs out" * (-code in (signal.SIGKILL, signal.SIGABRT))
    return Stopped("killed", f"the worker was killed by {name}{hint}")


def run_child(
    work: Callable[[Send], None],
    receive: Send,
    budget: Budget = Budget(),  # noqa: B008 (it is a tuple)
    beat: Callable[[], None] = lambda: None,
) -> None:
    """
    Call ``work(send)`` in a child, and ``receive`` here with each message, which is not empty.

    ``beat`` is called many times a second. Raises ``Stopped`` if the work does not come to its end.
    """
    require_main_thread()
    _flush()
    parent, pid = os.getpid(), 0
    started, inherited = time.monotonic(), megabytes(parent) if budget.memory else 0

    def check() -> float:
        """Enforce the budget, and give the seconds until the next check."""
        if (left := started + (budget.timeout or math.inf) - time.monotonic()) < 0:
            raise Stopped("timeout", f"the timeout of {budget.timeout:g} seconds has passed")
        if budget.memory is not None and megabytes(pid) - inherited > budget.memory:
            raise Stopped("memory", f"it needs more than {budget.memory:g} MB")
        beat()
        return min(left, _POLL_SECONDS)

    mask = signal.pthread_sigmask(signal.SIG_BLOCK, ())
    reading, writing = os.pipe()
    try:
        try:
            # An interrupt must neither lose the child nor send it back into the caller's code.
            signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
            # Python warns of other threads, such as a kernel's, which the child does not need.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                pid = os.fork()
            if not pid:
                os.close(reading)
                _be_child(work, writing, parent, mask)
        finally:
            os.close(writing)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        is_done = _listen(reading, receive, check)
    finally:
        code = _end(pid) if pid else None
        os.close(reading)
    if not is_done:
        raise _death(code)
