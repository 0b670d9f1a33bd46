"""One call's share of the work on a job directory."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..supervision.children import Budget
from .claims import Claim, owner
from .directory import JobDirectory
from .documents import Document
from .results import Task


class Run:
    """A part is settled once it has a result, or has failed since this run began."""

    def __init__(
        self, directory: JobDirectory, tasks: Mapping[str, Task], budget: Budget, lease: float
    ) -> None:
        self.directory, self.tasks, self.budget, self.lease = directory, tasks, budget, lease
        self.bar: Any = None
        self.computed: list[str] = []
        self._old_failures = {name: directory.failure(name) for name in tasks}
        self._open = list(tasks)

    def _is_settled(self, name: str) -> bool:
        has_failed = self.directory.failure(name) not in (None, self._old_failures[name])
        return has_failed or self.directory.is_done(name)

    def unsettled(self) -> list[str]:
        """The parts that are still to do, the largest first."""
        self._open = [name for name in self._open if not self._is_settled(name)]
        self._show()
        return list(self._open)

    def available(self) -> list[str]:
        return [name for name in self.unsettled() if owner(self.directory.path, name) is None]

    def claim(self, name: str) -> Claim | None:
        """The claim on a part, unless another process has it or has settled it."""
        claim = Claim.acquire(self.directory.path, name, self.lease)
        if claim is not None and self._is_settled(name):
            claim.release()
            return None
        return claim

    def finish(self, name: str, claim: Claim, outcome: Document) -> None:
        try:
            self.directory.record(name, outcome)
        finally:
            claim.release()

    def count(self, name: str, has_result: bool) -> None:
        """Note that this run has made its attempt at a part."""
        self.computed += [name] * has_result
        self._open = [other for other in self._open if other != name]
        self._show()

    def _show(self) -> None:
        if self.bar is not None:
            self.bar.update(len(self.tasks) - len(self._open) - self.bar.n)
