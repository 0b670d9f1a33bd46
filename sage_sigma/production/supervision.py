"""
Run one task in a child process, under limits of time and memory.

The limits are enforced from outside, since a call into flint cannot be interrupted.
"""

from __future__ import annotations

import json
import os
import select
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, NoReturn

from ..errors import SigmaError
from .documents import Document, JobError
from .evaluation import evaluate_task
from .results import Failure, Task

_POLL_SECONDS = 0.2
_MEGABYTE = 10**6


class Budget(NamedTuple):
    """Seconds of wall time, and megabytes of resident memory; ``None`` is no limit."""

    timeout: float | None = None
    memory: float | None = None


def read_outcome(text: str) -> Document:
    """The result or failure that a text holds."""
    return Document.parse(text, "failure" if text.startswith("sage_sigma failure") else "result")


def _attempt(task: Task) -> Document:
    try:
        return evaluate_task(task).document(task)
    except MemoryError:
        return Failure("memory", "the memory ran out").document()
    except SigmaError as error:
        return Failure(type(error).__name__, str(error)).document()
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{Path(place.filename).name}, line {place.lineno}"
        return Failure("crash", f"{type(error).__name__}: {error} ({where})").document()


def exit_with_parent(parent: int) -> None:
    """End this process soon after its parent, so that a killed run leaves nothing computing."""

    def watch() -> None:
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())  # they are Sage's
        while os.getppid() == parent:
            time.sleep(_POLL_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _child(task: Task, pipe: int, parent: int) -> NoReturn:
    try:
        exit_with_parent(parent)
        with os.fdopen(pipe, "w", encoding="utf-8") as file:
            file.write(str(_attempt(task)))
        os._exit(0)
    finally:
        os._exit(1)


def _megabytes(pid: int) -> float:
    try:
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
    except OSError:
        return 0
    return pages * os.sysconf("SC_PAGE_SIZE") / _MEGABYTE


def can_measure_memory() -> bool:
    return _megabytes(os.getpid()) > 0


def _collect(pid: int, pipe: int, budget: Budget, beat: Callable[[], None]) -> bytes | Failure:
    """What the child writes until it ends, or else the limit that it passes."""
    started, chunks = time.monotonic(), []
    while True:
        if select.select([pipe], [], [], _POLL_SECONDS)[0]:
            chunks.append(os.read(pipe, 1 << 20))
            if not chunks[-1]:
                return b"".join(chunks)
        elif budget.timeout is not None and time.monotonic() - started > budget.timeout:
            return Failure("timeout", f"no result within {budget.timeout:g} seconds")
        elif budget.memory is not None and _megabytes(pid) > budget.memory:
            return Failure("memory", f"it needs more than {budget.memory:g} MB")
        beat()


def _death(status: int) -> Failure:
    if not os.WIFSIGNALED(status):
        return Failure("crash", f"the worker ended with exit code {os.WEXITSTATUS(status)}")
    number = os.WTERMSIG(status)
    hint = "; the system does that when memory runs out" * (number == signal.SIGKILL)
    return Failure("killed", f"the worker was killed by {signal.Signals(number).name}{hint}")


def supervise(task: Task, budget: Budget, beat: Callable[[], None] = lambda: None) -> Document:
    """The result of a task or its failure. ``beat`` is called several times a second."""
    parent, (reading, writing) = os.getpid(), os.pipe()
    if not (pid := os.fork()):
        os.close(reading)
        _child(task, writing, parent)
    os.close(writing)
    output: bytes | Failure | None = None
    try:
        output = _collect(pid, reading, budget, beat)
    finally:
        os.close(reading)
        if not isinstance(output, bytes):
            os.kill(pid, signal.SIGKILL)
        status = os.waitpid(pid, 0)[1]
    if isinstance(output, Failure):
        return output.document()
    try:
        return read_outcome(output.decode(errors="replace"))
    except JobError:
        return _death(status).document()


def serve() -> None:
    """
    Read a task from standard input and print its outcome.

    The program's arguments are the budget in JSON, and the process with which it is to end.
    """
    exit_with_parent(int(sys.argv[2]))
    output = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # stray prints must not reach the outcome
    task = Task.from_document(Document.parse(sys.stdin.buffer.read().decode(), "task"))
    outcome = supervise(task, Budget(*json.loads(sys.argv[1])))
    with os.fdopen(output, "w", encoding="utf-8") as file:
        file.write(str(outcome))
