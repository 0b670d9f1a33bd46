"""
Reduce a large file in segments: side by side, and each saved as soon as it is done.

The segments depend on the file alone, so the result is the same for any number of processes and
after any interruption. A worker reports no error. It only leaves its segment undone, and the
calling process, which then does that one itself, meets the error in the order of the file.
"""

from __future__ import annotations

import mmap
import os
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import PackageNotFoundError, version
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from sage.parallel.decorate import parallel

from ...errors import SigmaError
from ...limits import limits
from ...multisums.progress import progress_bar
from ...polylogs.cache import cache_folder
from ...supervision import process_count
from ...supervision.children import Stopped, exit_with_parent, run_child
from ..documents import Document, JobError, digest
from ..passes import LargerDomain, Merging, PartTexts, ReductionPass, logger
from ..skeletons import SkeletonParser
from .batches import Batch, NotPlain
from .statements import FileStatement
from .states import KIND, restore, spellings_of, state_of
from .table import TermTable

SEGMENT_LENGTH = 1 << 24
_LONGEST_SEGMENT = 1 << 29
_USUAL_SEGMENTS = 8  # each repeats some work if the terms are in no order
_KEPT_SECONDS = 30 * 24 * 3600
_FAILED = -1

Show = Callable[[int], object]


class Means(NamedTuple):
    """The options of a reduction that have no effect on its result."""

    progress: bool | None
    processes: int
    directory: Path | None

    @staticmethod
    def of(progress: bool | None, ncpus: Any, directory: str | PathLike[str] | None) -> Means:
        return Means(progress, process_count(ncpus), None if directory is None else Path(directory))

    @contextmanager
    def counter(self, title: str, **options: Any) -> Iterator[Show]:
        """A function that shows a count in a progress bar."""
        if (bar := progress_bar(self.progress, desc=title, **options)) is None:
            yield lambda count: None
            return
        with bar:
            yield lambda count: bar.update(count - bar.n)

    @contextmanager
    def folder(self) -> Iterator[Path]:
        """A place for segments; without a cache folder they are not kept."""
        if (folder := self.directory or _pruned_cache()) is not None:
            folder.mkdir(parents=True, exist_ok=True)
            yield folder
        else:
            with tempfile.TemporaryDirectory() as name:
                yield Path(name)


def _pruned_cache() -> Path | None:
    """Our part of the cache folder, without the segments that nobody has come back for."""
    try:
        folder = cache_folder() / "reductions"
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    with suppress(OSError):
        for path in folder.glob(f"*.{KIND}*"):
            if path.stat().st_mtime < time.time() - _KEPT_SECONDS:
                path.unlink()
    return folder if os.access(folder, os.W_OK) else None


def _segment_count(length: int) -> int:
    """An even number, or 1 for a small file."""
    pairs = min(_USUAL_SEGMENTS // 2, max(1, length // (2 * SEGMENT_LENGTH)))
    return 1 if length < SEGMENT_LENGTH else 2 * max(pairs, length // (2 * _LONGEST_SEGMENT))


def _read(
    reduction: ReductionPass, statement: FileStatement, source: Iterable[Batch], show: Show
) -> dict[str, str]:
    """Add batches to a pass, and return how they spell the names."""
    parser = SkeletonParser(statement.grammar())
    table = TermTable(reduction, statement.dialect, parser)
    for batch in source:
        table.add(batch)
        show(batch.position)
    table.flush()
    return parser.spellings


def _name(statement: FileStatement, merging: Merging, count: int) -> str:
    """A hash of all that the segments depend on."""
    release = ""
    with suppress(PackageNotFoundError):
        release = version("sage_sigma")
    domain = merging.domain.parameters, merging.domain.constraints, merging.by_range
    place = statement.content.hexdigest(), statement.dialect.name, statement.number, count
    return digest(repr((place, domain, limits, release)))[:32]


class _Segments:
    """The segments of one reduction. ``_done`` counts the bytes of each, also for the workers."""

    def __init__(self, statement: FileStatement, merging: Merging, folder: Path) -> None:
        self._statement, self._merging = statement, merging
        count = _segment_count(statement.length)
        name = _name(statement, merging, count)
        self.paths = [folder / f"{name}-{number + 1}.{KIND}" for number in range(count)]
        self._starts = [statement.length * number // count for number in range(count + 1)]
        self._done = memoryview(mmap.mmap(-1, 8 * count)).cast("q")
        self._stream: Iterator[Batch] = iter(())
        self._next: Batch | None = None
        self._passed = count

    def _batches(self, number: int) -> Iterator[Batch]:
        """A compressed file has no random access, so one stream serves for all later segments."""
        if number <= self._passed:
            self._stream = self._statement.batches()
            self._next = next(self._stream, None)
        self._passed = number
        is_last = number == len(self.paths) - 1
        while self._next and (is_last or self._next.position <= self._starts[number + 1]):
            if self._next.position > self._starts[number]:
                yield self._next
            self._next = next(self._stream, None)

    def _computed(self, number: int, beat: Callable[[], object]) -> Document:
        def note(position: int) -> None:
            self._done[number] = position - self._starts[number]
            beat()

        def work(reduction: ReductionPass) -> Document:
            spellings = _read(reduction, self._statement, self._batches(number), note)
            return state_of(reduction, spellings)

        return self._merging.run(work)

    def _work_on(self, numbers: list[int], parent: int) -> None:
        def stop_if_in_vain() -> None:
            if _FAILED in self._done[:number]:
                raise JobError("an earlier segment has failed")

        exit_with_parent(parent)
        for number in numbers:
            try:
                self._computed(number, stop_if_in_vain).write(self.paths[number])
            except Exception:
                self._done[number] = _FAILED
                return

    def _progress(self) -> int:
        return sum(max(0, count) for count in self._done)

    def compute_missing(self, processes: int, show: Show) -> None:
        """Let workers save the segments that an earlier call has not."""
        missing = [number for number, path in enumerate(self.paths) if not path.exists()]
        for number in set(range(len(self.paths))).difference(missing):
            logger.info("segment %d of %d was done earlier", number + 1, len(self.paths))
            self._done[number] = self._starts[number + 1] - self._starts[number]
        processes = min(processes, len(missing))

        # @parallel waits for any child and cancels any alarm, so it gets a process to itself.
        def distribute(_: object) -> None:
            parent = os.getpid()
            forked = parallel(p_iter="fork", ncpus=processes)(
                lambda lane: self._work_on(missing[lane::processes], parent)
            )
            list(forked([*range(processes)]))

        def beat() -> None:
            show(self._progress())

        if processes > 1:
            with suppress(Stopped):
                run_child(distribute, lambda _: None, beat=beat)

    def state(self, number: int, show: Show) -> Document:
        """A segment as it was saved, or else as it is computed now."""
        with suppress(OSError, JobError):
            return Document.read(self.paths[number], KIND)
        state = self._computed(number, lambda: show(self._progress()))
        try:
            state.write(self.paths[number])
        except OSError as error:
            logger.warning("the reduction could not be resumed from here: %s", error)
        return state

    def remove(self) -> None:
        """Also the drafts that a killed process has left."""
        for path in self.paths:
            for found in (path, *path.parent.glob(f".{path.name}.*")):
                with suppress(OSError):
                    found.unlink()


def reduce_statement(statement: FileStatement, means: Means, merging: Merging) -> PartTexts:
    """The master sums of a statement that uses no others, and its terms without sums."""
    with means.counter("reducing", total=statement.length, unit="B", unit_scale=True) as show:
        if _segment_count(statement.length) > 1:
            with means.folder() as folder:
                segments = _Segments(statement, merging, folder)
                return _from_segments(segments, statement, means.processes, merging, show)

        def work(reduction: ReductionPass) -> PartTexts:
            _read(reduction, statement, statement.batches(), show)
            return reduction.texts()

        return merging.run(work)


def _from_segments(
    segments: _Segments, statement: FileStatement, processes: int, merging: Merging, show: Show
) -> PartTexts:
    def work(reduction: ReductionPass) -> PartTexts:
        spellings: dict[str, str] = {}
        for number in range(len(segments.paths)):
            state = segments.state(number, show)
            for meaning, spelling in spellings_of(state).items():
                if spellings.setdefault(meaning, spelling) != spelling:
                    raise NotPlain  # two names would become one
            restore(reduction, state)
        return reduction.texts()

    segments.compute_missing(processes, show)
    try:
        texts = merging.run(work)
    except (SigmaError, LargerDomain, NotPlain):
        segments.remove()
        raise
    segments.remove()
    return texts
