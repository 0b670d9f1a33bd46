"""Progress bar and log of a long run."""

from __future__ import annotations

import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from ..rings.elements import Element
from .tree import Iteration

logger = logging.getLogger("sage_sigma")
logger.setLevel(logger.level or logging.WARNING)  # `sage FILE` would show all of level INFO

_QUIET_SECONDS = 2  # a run that ends sooner shows no bar


@dataclass
class _Display:
    bar: Any = None
    order: str = ""


_run = _Display()


def progress_bar(enabled: bool | None, **options: Any) -> Any:
    """A tqdm bar; ``None`` enables it in a terminal or notebook."""
    is_interactive = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    if not (is_interactive if enabled is None else enabled):
        return None
    # Imported late, as it is slow. Its widget for notebooks fails with the ipywidgets of Sage 9.5.
    from tqdm import tqdm

    class Bar(tqdm):
        # tqdm's own lock is shared with forked children, one of which may be killed holding it.
        _lock = threading.RLock()
        monitor_interval = 0

    return Bar(delay=0 if enabled else _QUIET_SECONDS, leave=False, **options)


@contextmanager
def supervised(progress: bool | None) -> Iterator[None]:
    """Show the progress of the sums that are done inside."""
    previous = _run.bar
    _run.bar = progress_bar(progress, bar_format="{desc} [{n} steps, {elapsed}]", miniters=0)
    try:
        yield
    finally:
        if _run.bar is not None:
            _run.bar.close()
        _run.bar, _run.order = previous, ""


def tick() -> None:
    if _run.bar is not None:
        _run.bar.update()


def announce_order(text: str) -> None:
    """Name the order of the expansion that the next sums belong to."""
    _run.order = text


@contextmanager
def working_on(node: Iteration, summand: Element) -> Iterator[None]:
    label = f"sum over {node.index}{_run.order}: {len(summand.terms)} terms"
    if _run.bar is not None:
        _run.bar.set_description_str(label, refresh=not _run.bar.delay)
    tick()
    started = time.process_time()
    logger.debug("%s", label)
    yield
    logger.info("%s, done in %.2f s", label, time.process_time() - started)
