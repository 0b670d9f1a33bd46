"""
The text format of everything that production runs keep on disk.

A document is a line ``sage_sigma KIND VERSION``, lines ``key: value``, and a last line with the
SHA-256 of all before it. Values are data, at most in the notation of ``parse``.
"""

from __future__ import annotations

import errno
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

from ..errors import SigmaError
from ..formats.atomic import write_atomically

T = TypeVar("T")

VERSION = 1
_SEAL = "sha256: "
_PAUSES = (0, 0.01, 0.1, 0.5, 2)


class JobError(SigmaError):
    """
    A saved file or a job directory is incomplete, damaged or from another job.

    EXAMPLES::

        sage: issubclass(JobError, SigmaError)
        True
    """


def retried(access: Callable[[], T]) -> T:
    """Try again while NFS finds a handle stale, as when another host has replaced the file."""
    for seconds in _PAUSES:
        try:
            return access()
        except OSError as error:
            if error.errno != errno.ESTALE:
                raise
        time.sleep(seconds)
    return access()


def _one_line(text: str) -> str:
    return text.replace("\n", " ").replace("\r", " ")


def digest(*texts: str) -> str:
    return sha256("\n".join(texts).encode()).hexdigest()


@dataclass(frozen=True)
class Document:
    kind: str
    fields: tuple[tuple[str, str], ...]

    @staticmethod
    def of(kind: str, fields: Iterable[tuple[str, object]]) -> Document:
        return Document(kind, tuple((key, _one_line(str(value))) for key, value in fields))

    def __str__(self) -> str:
        lines = [f"sage_sigma {self.kind} {VERSION}", *(f"{k}: {v}" for k, v in self.fields)]
        body = "\n".join([*lines, ""])
        return f"{body}{_SEAL}{digest(body)}\n"

    @staticmethod
    def parse(text: str, kind: str) -> Document:
        head = text[:200].partition("\n")[0].split()
        if head[:2] != ["sage_sigma", kind] or len(head) != 3:
            raise JobError(f"it is no {kind} file of sage_sigma")
        if head[2] != str(VERSION):
            raise JobError(f"it has format version {head[2]}, and only {VERSION} can be read")
        body, _, seal = text.rpartition(_SEAL)
        if seal.strip() != digest(body):
            raise JobError("it is cut off or altered: the checksum does not match")
        pairs = (line.partition(": ") for line in body.split("\n")[1:-1])
        return Document(kind, tuple((key, value) for key, _, value in pairs))

    @staticmethod
    def read(path: Path, kind: str) -> Document:
        text = retried(lambda: path.read_text(encoding="utf-8", errors="replace"))
        try:
            return Document.parse(text, kind)
        except JobError as error:
            raise JobError(f"{path}: {error}") from None

    def all(self, key: str) -> list[str]:
        return [value for name, value in self.fields if name == key]

    def __getitem__(self, key: str) -> str:
        values = self.all(key)
        if len(values) != 1:
            raise JobError(f"a {self.kind} file must have one line {key!r}, not {len(values)}")
        return values[0]

    def write(self, path: Path, replace: bool = True) -> bool:
        """Make the whole file appear at once; unless ``replace``, an existing one stays."""
        return retried(lambda: write_atomically(path, str(self), replace))
