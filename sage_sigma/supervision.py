"""Run a call under a time limit."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm

from .errors import LimitError, UnsupportedError

T = TypeVar("T")


@contextmanager
def time_limit(timeout: float | None) -> Iterator[None]:
    if timeout is None:
        yield
        return
    if not float(timeout) > 0:
        raise UnsupportedError(f"timeout must be a positive number of seconds, not {timeout}")
    try:
        try:
            alarm(float(timeout))
            yield
        finally:
            cancel_alarm()
    except AlarmInterrupt:
        raise LimitError(f"the timeout of {timeout} seconds has passed") from None


def run_call(work: Callable[[], T], timeout: float | None = None) -> T:
    """The value of ``work()``; raises ``LimitError`` after ``timeout`` seconds."""
    with time_limit(timeout):
        return work()
