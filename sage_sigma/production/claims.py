"""
Claims by which processes that share a directory avoid doing the same sum.

A claim is a file ``NAME.claim.N``, created exclusively and touched while its owner lives. To take
over a stale claim is to create the next number, which only one process can do. A lost race costs
at most double work, since results are written atomically and agree.
"""

from __future__ import annotations

import os
import socket
import time
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import NamedTemporaryFile

from .documents import Document, JobError, digest, retried

LEASE_SECONDS = 120.0
_BEATS_PER_LEASE = 8


@cache
def _machine() -> str:
    """Equal for processes that see each other's ids, which containers on one host do not."""
    marks = [socket.gethostname()]
    with suppress(OSError):
        marks.append(Path("/proc/sys/kernel/random/boot_id").read_text())
        marks.append(str(Path("/proc/self/ns/pid").readlink()))
    return digest(*marks)[:16]


def _is_alive(pid: int) -> bool:
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        return True
    with suppress(OSError):  # a dead process stays listed until its parent asks for it
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return True


def _now(directory: Path) -> float:
    """The time by the clock of the file server, which need not agree with ours."""
    try:
        with NamedTemporaryFile(dir=directory, prefix=".clock") as probe:
            return Path(probe.name).stat().st_mtime
    except OSError:
        return time.time()


def _claims(directory: Path, name: str) -> dict[int, Path]:
    paths = retried(lambda: list(directory.glob(f"{name}.claim.*")))
    return {int(path.suffix[1:]): path for path in paths if path.suffix[1:].isdigit()}


def _remove(path: Path) -> None:
    retried(lambda: path.unlink(missing_ok=True))


def _live_owner(path: Path) -> str | None:
    try:
        age = _now(path.parent) - retried(path.stat).st_mtime
        claim = Document.read(path, "claim")
        pid, lease = int(claim["pid"]), float(claim["lease"])
    except FileNotFoundError:
        return None
    except (JobError, ValueError):  # damaged, or an earlier release is writing it just now
        return "an unknown process" if age <= LEASE_SECONDS / _BEATS_PER_LEASE else None
    if age > lease or (claim["machine"] == _machine() and not _is_alive(pid)):
        return None
    return f"process {pid} on {claim['host']}"


def owner(directory: Path, name: str) -> str | None:
    """Who is working on a part, if anyone is."""
    claims = _claims(directory, name)
    return _live_owner(claims[max(claims)]) if claims else None


class Claim:
    """A claim that this process holds."""

    def __init__(self, path: Path, lease: float) -> None:
        self._path = path
        self._interval = lease / _BEATS_PER_LEASE
        self._touched = time.monotonic()

    @staticmethod
    def acquire(directory: Path, name: str, lease: float) -> Claim | None:
        """The claim on a part, unless a live process has it."""
        earlier = _claims(directory, name)
        if earlier and _live_owner(earlier[max(earlier)]):
            return None
        path = directory / f"{name}.claim.{max(earlier, default=0) + 1}"
        fields = {"host": socket.gethostname(), "machine": _machine(), "pid": os.getpid()}
        if not Document.of("claim", [*fields.items(), ("lease", lease)]).write(path, replace=False):
            return None
        for stale in earlier.values():
            _remove(stale)
        return Claim(path, lease)

    def beat(self) -> None:
        """Show that the owner lives."""
        if time.monotonic() - self._touched >= self._interval:
            self._touched = time.monotonic()
            with suppress(OSError):  # it was taken over; the result is welcome all the same
                os.utime(self._path)

    def release(self) -> None:
        _remove(self._path)
