"""
Work on a job with a Dask client. Only this process touches the job directory.

Sage can neither be imported nor run in the threads of a Dask worker. So a task starts a Python
process of its own, and the workers and the scheduler need no settings and never import Sage.
"""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from uuid import uuid4

from .claims import Claim
from .documents import Document, JobError
from .results import Failure
from .runs import Run
from .supervision import read_outcome

_POLL_SECONDS = 0.1
_QUEUED_AHEAD = 2  # so that an adaptive cluster sees a reason to grow


def _remote_call() -> Callable[[str, str], tuple[str, str]]:
    """A function that Dask sends by value, since it is nested and imports what it needs."""

    def is_wanted() -> bool:
        """Dask cannot stop a task that runs, and only marks it when its client has given it up."""
        from distributed import get_worker

        try:
            worker = get_worker()
            state = worker.state.tasks[worker.get_current_task()].state
        except (ValueError, AttributeError):  # this is not a thread of the worker
            return True
        except KeyError:
            return False
        return state != "cancelled" and worker.status.name not in ("closing", "closed")

    def evaluate_sum(task: str, budget: str) -> tuple[str, str]:
        import os
        import subprocess
        import sys
        from tempfile import TemporaryFile

        program = "from sage_sigma.production.supervision import serve; serve()"
        with TemporaryFile() as source:
            source.write(task.encode())
            source.seek(0)
            with subprocess.Popen(
                [sys.executable, "-c", program, budget, str(os.getpid())],
                stdin=source,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            ) as process:
                try:
                    while is_wanted():
                        with suppress(subprocess.TimeoutExpired):
                            text, errors = process.communicate(timeout=_POLL_SECONDS)
                            return text, f"exit code {process.returncode}: {errors.strip()[-300:]}"
                finally:
                    process.kill()
        return "", "a cancelled task"

    return evaluate_sum


def _outcome(future: Any, fingerprint: str) -> Document:
    if future.status == "cancelled":
        return Failure("lost", "Dask cancelled the task, or the scheduler is gone").document()
    try:
        text, ending = future.result()
    except Exception as error:  # Dask raises whatever ended the task or the connection
        return Failure("lost", f"{type(error).__name__}: {error}").document()
    try:
        outcome = read_outcome(text)
    except JobError:
        return Failure("crash", f"the process on the worker ended with {ending}").document()
    if outcome.kind == "result" and outcome["input"] != fingerprint:
        return Failure("crash", "the worker has another version of sage_sigma").document()
    return outcome


class ClusterRun:
    """Keeps the cluster busy, and claims no more than that takes."""

    def __init__(self, run: Run, client: Any) -> None:
        self._run, self._client = run, client
        self._flying: dict[str, tuple[Claim, Any]] = {}

    def work_on(self, names: list[str]) -> None:
        waiting = names[::-1]
        try:
            while waiting or self._flying:
                room = self._capacity() if waiting else 0
                while waiting and len(self._flying) < room:
                    self._submit(waiting.pop(), priority=len(waiting))
                if not self._harvest():
                    time.sleep(_POLL_SECONDS)
        finally:
            for claim, future in self._flying.values():
                claim.release()
                with suppress(Exception):  # the connection may be what has failed
                    future.cancel()

    def _capacity(self) -> int:
        return int(sum(self._client.nthreads().values())) + _QUEUED_AHEAD

    def _submit(self, name: str, priority: int) -> None:
        if (claim := self._run.claim(name)) is None:
            return
        arguments = str(self._run.tasks[name].document()), json.dumps(self._run.budget)
        key = f"sage-sigma-{name}-{uuid4().hex}"
        try:
            future = self._client.submit(_remote_call(), *arguments, key=key, priority=priority)
        except BaseException:
            claim.release()
            raise
        self._flying[name] = claim, future

    def _harvest(self) -> bool:
        """Record what has finished, and tell whether anything has."""
        for claim, _ in self._flying.values():
            claim.beat()
        # A "lost" result is one that Dask computes again.
        ended = ("finished", "error", "cancelled")
        finished = [name for name, (_, future) in self._flying.items() if future.status in ended]
        for name in finished:
            claim, future = self._flying[name]
            outcome = _outcome(future, self._run.tasks[name].fingerprint)
            del self._flying[name]
            self._run.finish(name, claim, outcome)
            self._run.count(name, outcome.kind == "result")
        return bool(finished)
