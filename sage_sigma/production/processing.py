"""Evaluate the parts of a compact expression in parallel."""

from __future__ import annotations

import json
import os
import time
from dataclasses import replace
from os import PathLike
from typing import Any

from sage.parallel.decorate import parallel

from ..api.evaluation import as_expansion
from ..errors import UnsupportedError
from ..multisums.progress import progress_bar
from ..supervision import positive, process_count
from ..supervision.children import (
    Budget,
    Send,
    Stopped,
    exit_with_parent,
    megabytes,
    orderly_end,
    require_main_thread,
    run_child,
)
from .claims import LEASE_SECONDS
from .cluster import ClusterRun
from .compact import CompactExpression, Triple, as_compact
from .directory import JobDirectory, JobReport, tasks_of
from .documents import JobError
from .results import Failure
from .runs import Run
from .supervision import supervise

_POLL_SECONDS = 0.5
_SKIPPED = "skipped"


def _attempt(run: Run, name: str, parent: int) -> str:
    """In a forked process: do one part, and return the kind of its outcome or else an error."""
    exit_with_parent(parent)
    try:
        if (claim := run.claim(name)) is None:
            return _SKIPPED
        outcome = supervise(run.tasks[name], run.budget, claim.beat)
        run.finish(name, claim, outcome)
    except OSError as error:  # versions of Sage differ in what they do with an exception
        return f"OSError: {error}"
    return outcome.kind


def _note(run: Run, name: str, answer: str) -> None:
    if answer.startswith("OSError"):
        raise JobError(f"cannot work on {name} in {run.directory.path}: {answer}")
    if answer not in (_SKIPPED, "result", "failure"):
        failure = Failure("killed", "the process that supervised the worker was killed")
        if (claim := run.claim(name)) is not None:
            run.finish(name, claim, failure.document())
    if answer != _SKIPPED:
        run.count(name, answer == "result")


def _work_here(run: Run, names: list[str], ncpus: int) -> None:
    # @parallel waits for any child and cancels any alarm, so it gets a process to itself.
    def distribute(send: Send) -> None:
        parent = os.getpid()
        forked = parallel(p_iter="fork", ncpus=ncpus)(lambda name: _attempt(run, name, parent))
        for ((name,), _), answer in forked([(name,) for name in names]):
            send(json.dumps([name, answer]).encode())

    try:
        run_child(distribute, lambda message: _note(run, *json.loads(message)))
    except Stopped as stop:
        raise JobError(f"the run in {run.directory.path} was cut short: {stop}") from None


def expansion_texts(expand_in: Any, domain: list[Triple]) -> Triple | None:
    """The argument ``expand_in``, checked and as text."""
    if expand_in is None:
        return None
    texts = tuple(map(str, as_expansion(expand_in)[:3]))
    if any(texts[0] == triple[0] for triple in domain):
        raise UnsupportedError(f"{texts[0]} is an integer parameter, so it cannot be small")
    return texts


def process_each_sum(
    compact: CompactExpression | str | PathLike[str],
    directory: str | PathLike[str],
    expand_in: Any = None,
    ncpus: int | None = None,
    client: Any = None,
    *,
    timeout: float | None = None,
    memory: float | None = None,
    wait: bool = True,
    lease: float = LEASE_SECONDS,
    progress: bool | None = None,
) -> JobReport:
    """
    Evaluate each part of a compact expression, and keep the results in a directory.

    Only the parts without a sound result are done, the largest first. Any number of processes
    may work on one directory at once. A part that fails does not stop the others.

    INPUT:

    - ``compact`` -- a result of ``reduce_multi_sums``, or the path of a saved one
    - ``expand_in`` -- ``(symbol, lowest, highest)`` to get Laurent expansions
    - ``ncpus`` -- the number of sums done at once on this machine; by default one for each core
    - ``client`` -- a Dask client, whose workers do the sums instead; they need no shared disk
    - ``timeout``, ``memory`` -- the seconds that one sum may take, and the megabytes that it may
      add to those of the session
    - ``wait`` -- whether to wait for the sums that other processes are working on
    - ``lease`` -- the seconds of silence after which others may take over a sum from this call
    - ``progress`` -- whether to show a progress bar; by default in a terminal or notebook

    OUTPUT: a ``JobReport``

    EXAMPLES::

        sage: n, k = var('n k')
        sage: compact = reduce_multi_sums(Sum(2^k*k, k, 0, n) + Sum(binomial(n, k), k, 0, n))
        sage: directory = tmp_dir()
        sage: process_each_sum(compact, directory, ncpus=2)
        2 done, 0 failed, 0 pending
        sage: process_each_sum(compact, directory).computed
        []
    """
    compact, processes = as_compact(compact), process_count(ncpus)
    budget = Budget(positive(timeout, "timeout"), positive(memory, "memory"))
    if client is not None and (ncpus is not None or not hasattr(client, "submit")):
        raise UnsupportedError("client must be a Dask client, and cannot be given with ncpus")
    if client is None:
        require_main_thread()
    if budget.memory is not None and client is None and not megabytes(os.getpid()):
        raise UnsupportedError("a limit on memory needs the /proc file system of Linux")
    seconds = positive(lease, "lease") or LEASE_SECONDS
    expansion = expansion_texts(expand_in, compact.domain)
    job = JobDirectory.prepared(directory, compact, expansion)
    run = Run(job, tasks_of(compact, expansion), budget, seconds)
    run.bar = progress_bar(progress, desc="evaluating", total=len(run.tasks), unit=" parts")
    try:
        with orderly_end():
            _work_until_settled(run, processes, client, wait)
    finally:
        if run.bar is not None:
            run.bar.close()
    return replace(job.report(), computed=run.computed)


def _work_until_settled(run: Run, processes: int, client: Any, wait: bool) -> None:
    while (names := run.available()) or (wait and run.unsettled()):
        if not names:
            time.sleep(_POLL_SECONDS)
        elif client is None:
            _work_here(run, names, processes)
        else:
            ClusterRun(run, client).work_on(names)
