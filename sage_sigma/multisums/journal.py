"""
The journal through which both engines get the steps of their work.

Normally a solver computes a step, and it is forgotten. To make a certificate the steps are
recorded. To verify one, the work runs again, and takes each step from the certificate.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ..arithmetic.number_field import active
from ..errors import UnsupportedError
from .steps import Step, require

AnyStep = TypeVar("AnyStep", bound=Step)
Listener = Callable[[Step, Any], None]


class MissingStep(UnsupportedError):
    """The certificate lacks a step. What a solver refused has none, and is so refused again."""


class Journal:
    """Leaves each step to its solver."""

    holds_proof = False  # if so, no shortcut may go around the steps

    def step(
        self,
        question: Callable[[], Hashable],
        solve: Callable[[], AnyStep],
        check: Callable[[AnyStep], AnyStep | None],
        place: Any = None,
    ) -> AnyStep:
        """
        The step that answers ``question()``.

        ``check`` calls no solver. It raises ``VerificationError`` at a false step, and may give
        an equal one to go on with. ``place`` is where the step's values live, if not in words.
        """
        return solve()

    def note(self, own: Step, place: Any = None) -> None:
        """State a step that needs no solver."""

        def check(step: Step) -> None:
            require(step.content() == own.content(), "a border term or a recurrence is false")

        self.step(own.content, lambda: own, check, place)


class Recorder(Journal):
    """Keeps each step, after those on which it rests."""

    holds_proof = True

    def __init__(self) -> None:
        self.steps: dict[Hashable, Step] = {}

    def step(self, question: Any, solve: Any, check: Any, place: Any = None) -> Any:
        if (key := question()) not in self.steps:
            found = solve()
            found.question = key
            self.steps.setdefault(key, found)  # the solver may have asked for this very step
        return self.steps[key]


class Replay(Journal):
    """Hands out the steps of a certificate, each after its check; ``listener`` hears each once."""

    holds_proof = True

    def __init__(self, steps: Iterable[Step], listener: Listener | None = None) -> None:
        self._steps = {step.question: step for step in steps}
        self._listener = listener
        self.used: set[Hashable] = set()

    def step(self, question: Any, solve: Any, check: Any, place: Any = None) -> Any:
        if (key := question()) not in self._steps:
            raise MissingStep("the certificate lacks a step")
        step = check(self._steps[key]) or self._steps[key]
        if key not in self.used and self._listener is not None:
            self._listener(step, place)
        self.used.add(key)
        return step


class _Current:
    current = Journal()


journal = _Current()


@contextmanager
def using_journal(new: Journal) -> Iterator[None]:
    """Work with another journal, and with empty caches so that no step is passed over."""
    field = active.field
    previous, caches = journal.current, field.caches
    journal.current, field.caches = new, {}
    try:
        yield
    finally:
        journal.current, field.caches = previous, caches
