"""Text files in the user's cache folder, with a version and a checksum in their first line."""

from __future__ import annotations

import hashlib
import logging
import os
from pathlib import Path

from sage.misc.temporary_file import atomic_write

VERSION = 1

_log = logging.getLogger(__name__)


def cache_folder() -> Path:
    """Raises ``RuntimeError`` if it depends on a home folder and there is none."""
    if chosen := os.environ.get("SAGE_SIGMA_CACHE"):
        return Path(chosen)
    base = Path(os.environ.get("XDG_CACHE_HOME", ""))
    return (base if base.is_absolute() else Path.home() / ".cache") / "sage_sigma"


def _path(name: str) -> Path:
    return cache_folder() / f"{name}.v{VERSION}.txt"


def _header(name: str, body: str) -> str:
    return f"sage_sigma {VERSION} {name} {hashlib.sha256(body.encode()).hexdigest()}"


def load(name: str) -> str | None:
    """The text stored under ``name``, or ``None`` if it is missing or damaged."""
    try:
        header, _, body = _path(name).read_text(encoding="ascii").partition("\n")
    except (OSError, RuntimeError, UnicodeDecodeError):
        return None
    return body if header == _header(name, body) else None


def store(name: str, body: str) -> None:
    """Replace the file in one step, so that other processes see all of it or nothing."""
    try:
        path = _path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        with atomic_write(str(path), binary=True) as stream:
            stream.write(f"{_header(name, body)}\n{body}".encode("ascii"))
    except (OSError, RuntimeError) as error:
        _log.info("the table %s is not cached: %s", name, error)
