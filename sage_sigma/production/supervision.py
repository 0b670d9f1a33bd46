"""Run one task in a child process, under limits of time and memory."""

from __future__ import annotations

import json
import os
import sys
import traceback
from collections.abc import Callable
from pathlib import Path

from ..errors import SigmaError
from ..supervision.children import Budget, Stopped, exit_with_parent, run_child
from .documents import Document
from .evaluation import evaluate_task
from .results import Failure, Task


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


def supervise(task: Task, budget: Budget, beat: Callable[[], None] = lambda: None) -> Document:
    """The result of a task or its failure. ``beat`` is called several times a second."""
    messages: list[bytes] = []
    try:
        run_child(lambda send: send(str(_attempt(task)).encode()), messages.append, budget, beat)
    except Stopped as stop:
        return Failure(stop.cause, str(stop)).document()
    return read_outcome(messages[0].decode())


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
