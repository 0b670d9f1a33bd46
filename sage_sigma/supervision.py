"""Run a call under a time limit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm

from .errors import LimitError, UnsupportedError

T = TypeVar("T")

REDUCERS: dict[type, Callable[[Any], tuple[Any, ...]]] = {}
"""Stand-ins for ``__reduce__``, for the classes that their own pickling would alter."""


def positive(value: Any, role: str) -> float | None:
    try:
        if value is None or float(value) > 0:
            return None if value is None else float(value)
    except (TypeError, ValueError):
        pass
    raise UnsupportedError(f"{role} must be a positive number, not {value!r}")


@contextmanager
def time_limit(timeout: float | None) -> Iterator[None]:
    if (seconds := positive(timeout, "timeout")) is None:
        yield
        return
    try:
        try:
            alarm(seconds)
            yield
        finally:
            cancel_alarm()
    except AlarmInterrupt:
        raise LimitError(f"the timeout of {timeout} seconds has passed") from None


def run_call(work: Callable[[], T], timeout: float | None = None) -> T:
    """The value of ``work()``; raises ``LimitError`` after ``timeout`` seconds."""
    with time_limit(timeout):
        return work()
