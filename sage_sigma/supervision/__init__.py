"""
Limits of time and memory that leave the process sound.

An alarm cannot stop FLINT, and may crash PARI. So a call with a limit runs in a forked child, as
under Sage's ``@fork``, and is killed from outside. This process gets no timer and no handler.

EXAMPLES::

    sage: from sage_sigma.supervision import run_call
    sage: run_call(lambda: factor(2^64 + 1), timeout=600)
    274177 * 67280421310721
    sage: run_call(lambda: factor(2^4096 + 1), timeout=0.1)
    Traceback (most recent call last):
    ...
    LimitError: the timeout of 0.1 seconds has passed
"""

from __future__ import annotations

import logging
import os
import traceback
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, ParamSpec, TypeVar, cast

from sage.misc.decorators import sage_wraps

from ..errors import LimitError, SigmaError, UnsupportedError
from .children import Budget, Send, Stopped, require_main_thread, run_child
from .transport import REDUCERS, Transport

__all__ = ["REDUCERS", "positive", "process_count", "run_call", "time_limited"]

T = TypeVar("T")
P = ParamSpec("P")

_log = logging.getLogger(__name__)


def positive(value: Any, role: str) -> float | None:
    try:
        if value is None or float(value) > 0:
            return None if value is None else float(value)
    except (TypeError, ValueError):
        pass
    raise UnsupportedError(f"{role} must be a positive number, not {value!r}")


def process_count(ncpus: Any) -> int:
    """The argument ``ncpus``, checked; ``None`` is one for each core."""
    if (count := positive(ncpus, "ncpus")) is None:
        has_affinity = hasattr(os, "sched_getaffinity")  # a batch system may grant only some cores
        return len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    if not count.is_integer():
        raise UnsupportedError(f"ncpus must be an integer, not {ncpus}")
    return int(count)


def _outcome(work: Callable[[], T]) -> tuple[T | None, Exception | None]:
    try:
        return work(), None
    except Exception as error:
        if not isinstance(error, SigmaError):
            error.add_note("".join(["In the worker:\n", *traceback.format_tb(error.__traceback__)]))
        return None, error


def run_call(work: Callable[[], T], timeout: float | None = None) -> T:
    """
    The value of ``work()``; raises ``LimitError`` after ``timeout`` seconds.

    With a timeout only the value or error and the warnings come back, and no change in memory.
    """
    require_main_thread()
    if (seconds := positive(timeout, "timeout")) is None:
        return work()
    transport, messages = Transport(), list[bytes]()

    def answer(send: Send) -> None:
        with warnings.catch_warnings(record=True) as caught:
            outcome = _outcome(work)
        packed, _ = _outcome(lambda: transport.pack((*outcome, [w.message for w in caught])))
        if packed is not None:
            send(packed)

    try:
        run_child(answer, messages.append, Budget(seconds))
    except Stopped as stop:
        raise LimitError(str(stop)) from None
    outcome, _ = _outcome(lambda: transport.unpack(messages[0]))
    if outcome is None:
        _log.info("the outcome cannot be pickled; the call, which ended in time, is made again")
        return work()
    value, error, remarks = outcome
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)
    if error is not None:
        raise error
    return value  # type: ignore[return-value]


def time_limited(function: Callable[P, T]) -> Callable[P, T]:
    """Enforce the keyword ``timeout`` of a public call on all of it, reading the input included."""

    def limited(*arguments: Any, timeout: float | None = None, **options: Any) -> T:
        require_main_thread()
        work = partial(function, *arguments, **options)
        return work() if timeout is None else run_call(work, timeout)

    return cast(Callable[P, T], sage_wraps(function)(limited))
