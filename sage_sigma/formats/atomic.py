"""Write a file so that a reader, or a full disk, never leaves or finds half of it."""

from __future__ import annotations

import os
import shutil
from contextlib import suppress
from pathlib import Path
from uuid import uuid4


def write_atomically(path: Path, text: str, replace: bool = True) -> bool:
    """Make the whole file appear at once, and tell whether it did: ``replace=False`` keeps one."""
    if replace and path.exists() and not path.is_file():  # a pipe or a terminal
        path.write_text(text, encoding="utf-8", newline="\n")
        return True
    target = Path(os.path.realpath(path))  # a symbolic link stays one
    draft = target.with_name(f".{target.name[:50]}.{uuid4().hex}")
    try:
        with draft.open("x", encoding="utf-8", newline="\n") as file:
            with suppress(OSError):
                shutil.copymode(target, draft)
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        if not replace:
            return _place_unless_there(draft, target)
        draft.replace(target)
        return True
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def _place_unless_there(draft: Path, path: Path) -> bool:
    try:
        os.link(draft, path)
    except FileExistsError:  # which NFS also says if it has repeated a request that succeeded
        return draft.stat().st_nlink > 1
    except OSError:  # the file system has no hard links
        if path.exists():
            return False
        draft.replace(path)
    return True
