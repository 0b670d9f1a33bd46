"""The job directory: what the job is, and the result or failure of each part."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from os import PathLike
from pathlib import Path
from uuid import uuid4

from . import claims
from .compact import CompactExpression, Triple, read_triple, triple_text
from .documents import Document, JobError, retried
from .results import Failure, Result, Task

_PART_NAME = re.compile(r"(sum|term)-[0-9]{1,18}")
JOB_FILE = "job.txt"


@dataclass
class JobReport:
    """
    The state of a job directory, by the names of the parts.

    - ``done`` -- those with a result
    - ``failed`` -- the ``cause`` and ``message`` of each whose last attempt failed
    - ``pending`` -- all others; of these, ``running`` tells who works on one, and ``damaged``
      what is wrong with its file
    - ``computed`` -- those that this call finished

    EXAMPLES::

        sage: n, k = var('n k')
        sage: compact = reduce_multi_sums(Sum(binomial(n, k)^3, k, 0, n) + Sum(k, k, 0, n))
        sage: report = process_each_sum(compact, tmp_dir(), ncpus=1)
        sage: report.done, report.failed['sum-1'].cause, report.is_complete
        (['sum-2'], 'NoClosedFormError', False)
    """

    done: list[str] = field(default_factory=list)
    failed: dict[str, Failure] = field(default_factory=dict)
    pending: list[str] = field(default_factory=list)
    running: dict[str, str] = field(default_factory=dict)
    damaged: dict[str, str] = field(default_factory=dict)
    computed: list[str] = field(default_factory=list)

    @property
    def is_complete(self) -> bool:
        return not self.failed and not self.pending

    def __repr__(self) -> str:
        head = f"{len(self.done)} done, {len(self.failed)} failed, {len(self.pending)} pending"
        lines = [f"{name} failed: {failure!r}" for name, failure in self.failed.items()]
        lines += [f"{name} is damaged: {cause}" for name, cause in self.damaged.items()]
        lines += [f"{name} is running in {owner}" for name, owner in self.running.items()]
        waiting = [name for name in self.pending if name not in self.running | self.damaged]
        lines += [f"not started: {', '.join(waiting)}"] * bool(waiting)
        return "\n".join([head, *lines])

    def _repr_html_(self) -> str:
        rows = [("done", len(self.done), ", ".join(self.done))]
        rows += [("failed", 1, f"{name}: {failure!r}") for name, failure in self.failed.items()]
        notes = {name: f"running in {owner}" for name, owner in self.running.items()} | self.damaged
        names = [f"{name} ({notes[name]})" if name in notes else name for name in self.pending]
        rows += [("pending", len(names), ", ".join(names))]
        cells = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in rows)
        body = "".join(f"<tr>{row}</tr>" for row in cells)
        return f"<table><tr><th>state</th><th>parts</th><th>names</th></tr>{body}</table>"


def tasks_of(compact: CompactExpression, expand_in: Triple | None) -> dict[str, Task]:
    """The tasks by name, the largest first."""
    return {part.name: Task(part.text, tuple(compact.domain), expand_in) for part in compact.parts}


def _describe(expand_in: Triple | None) -> str:
    return "no expansion" if expand_in is None else f"expand_in=({', '.join(expand_in)})"


class JobDirectory:
    """A directory that holds a job."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = Path(path)
        try:
            job = Document.read(self.path / JOB_FILE, "job")
        except (FileNotFoundError, NotADirectoryError):
            raise JobError(f"{self.path} holds no job: {JOB_FILE} is missing") from None
        self.fingerprint = job["compact"]
        self.expand_in = next(map(read_triple, job.all("expand")), None)
        self.inputs: Mapping[str, str] = {x[0]: x[-1] for x in map(read_triple, job.all("part"))}
        for name in self.inputs:
            if not _PART_NAME.fullmatch(name):  # it becomes the name of a file
                raise JobError(f"{self.path / JOB_FILE}: {name!r:.80} is no name of a part")

    @staticmethod
    def prepared(
        path: str | PathLike[str], compact: CompactExpression, expand_in: Triple | None
    ) -> JobDirectory:
        """The directory of this job, which is made unless it exists."""
        fields = [("compact", compact.fingerprint)]
        fields += [("expand", triple_text(expand_in))] if expand_in else []
        tasks = tasks_of(compact, expand_in)
        fields += [("part", f"{name}; {task.fingerprint}") for name, task in tasks.items()]
        retried(lambda: Path(path).mkdir(parents=True, exist_ok=True))
        Document.of("job", fields).write(Path(path, JOB_FILE), replace=False)
        directory = JobDirectory(path)
        directory.require(compact)
        if directory.expand_in != expand_in:
            found, wanted = _describe(directory.expand_in), _describe(expand_in)
            raise JobError(f"{path} belongs to another job: it has {found}, not {wanted}")
        return directory

    def require(self, compact: CompactExpression) -> None:
        if self.fingerprint != compact.fingerprint:
            raise JobError(f"{self.path} belongs to another job: its sums or their domain differ")

    def result(self, name: str) -> Result | None:
        """The result of a part, if there is a file; raises ``JobError`` if that is unusable."""
        path = self.path / f"{name}.result"
        try:
            document = Document.read(path, "result")
        except FileNotFoundError:
            return None
        if document["input"] != self.inputs[name]:
            raise JobError(f"{path}: it is the result of another sum, or for other options")
        return Result.from_document(document)

    def is_done(self, name: str) -> bool:
        try:
            return self.result(name) is not None
        except JobError:
            return False

    def failure(self, name: str) -> Document | None:
        try:
            return Document.read(self.path / f"{name}.failed", "failure")
        except (FileNotFoundError, JobError):
            return None

    def record(self, name: str, outcome: Document) -> None:
        """Keep a result or a failure. Each failure is marked, to tell it from an earlier one."""
        failed = self.path / f"{name}.failed"
        if outcome.kind == "result":
            outcome.write(self.path / f"{name}.result")
            retried(lambda: failed.unlink(missing_ok=True))
        else:
            Failure.from_document(outcome).document(("attempt", uuid4().hex)).write(failed)

    def report(self) -> JobReport:
        report = JobReport()
        for name in self.inputs:
            try:
                if self.result(name) is not None:
                    report.done.append(name)
                    continue
            except JobError as error:
                report.damaged[name] = str(error)
            if (owner := claims.owner(self.path, name)) is not None:
                report.running[name] = owner
            elif (failure := self.failure(name)) is not None:
                report.failed[name] = Failure.from_document(failure)
                continue
            report.pending.append(name)
        return report


def job_status(directory: str | PathLike[str]) -> JobReport:
    """
    Tell what is done, failed and pending in a job directory, without computing anything.

    EXAMPLES::

        sage: n, k = var('n k')
        sage: directory = tmp_dir()
        sage: _ = process_each_sum(reduce_multi_sums(Sum(k, k, 0, n)), directory)
        sage: job_status(directory)
        1 done, 0 failed, 0 pending
    """
    return JobDirectory(directory).report()
