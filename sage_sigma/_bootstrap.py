"""Load python-flint and Sage in the one way in which they work together."""

from __future__ import annotations

import importlib
import os
import signal
import sys
from contextlib import suppress

_NO_SAGE = (
    "sage_sigma needs SageMath. Install it into an existing Sage, or get Sage as wheels with "
    "`pip install '.[passagemath]'` in a checkout of sage_sigma."
)


def _load_flint() -> None:
    # Without DEEPBIND the wheel's symbols bind to the FLINT that Sage loaded, which crashes.
    flags = sys.getdlopenflags()
    sys.setdlopenflags(os.RTLD_NOW | getattr(os, "RTLD_DEEPBIND", 0))
    try:
        importlib.import_module("flint")
    finally:
        sys.setdlopenflags(flags)


def _load_signal_handlers() -> None:
    """Load Sage's, except over the user's: at a hang-up it exits with 0, even under ``nohup``."""
    before = {n: signal.getsignal(n) for n in (signal.SIGHUP, signal.SIGALRM, signal.SIGINT)}
    kept = [n for n, handler in before.items() if handler == signal.SIG_IGN]
    if "cysignals" not in sys.modules:
        kept += [signal.SIGHUP] + [signal.SIGALRM] * callable(before[signal.SIGALRM])
    with suppress(ImportError, TypeError, ValueError):  # no Sage, a handler in C, another thread
        importlib.import_module("cysignals")
        for number in kept:
            signal.signal(number, before[number])


def _load_sage() -> str:
    """Initialise Sage, whose modules cannot be imported singly, and name its top module."""
    for name in ("sage.all", "sage.all__sagemath_symbolics"):
        try:
            importlib.import_module(name)
        except ModuleNotFoundError as error:
            if error.name not in ("sage", name):
                raise
        else:
            return name
    raise ImportError(_NO_SAGE)


_load_flint()
_load_signal_handlers()
SAGE_GLOBALS = _load_sage()
