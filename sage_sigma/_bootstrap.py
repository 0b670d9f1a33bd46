"""Load python-flint and Sage in the one way in which they work together."""

from __future__ import annotations

import importlib
import os
import sys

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
SAGE_GLOBALS = _load_sage()
