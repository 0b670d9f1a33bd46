"""The wanted statement of a file, found in a quick first pass."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from hashlib import sha256
from pathlib import Path
from uuid import uuid4

from sage.symbolic.expression import Expression

from ...formats.dialect import Dialect, FileGrammar
from ...formats.files import ExpressionFile
from ...notation.grammar import Locator
from .batches import Batch, NotPlain, batches
from .blocks import BlockScanner


class FileStatement:
    """The statement with a ``number``, in a text with a ``length`` and a ``content`` hash."""

    def __init__(
        self, path: Path, dialect: Dialect, name: str | None, show: Callable[[int], object]
    ) -> None:
        def watch(data: bytes) -> None:
            self.content.update(data)
            if b"#" in data and b"#include" in data.lower():  # that file may change unseen
                self.content.update(uuid4().bytes)
            show(scanner.position)

        self.path, self.dialect, self.content = path, dialect, sha256()
        scanner = BlockScanner(path, watch)
        with scanner.true_places():
            self._file = ExpressionFile(path, dialect.name, scanner.chunks())
            self.number = self._file.find(name)
        self.length = scanner.position
        self._plain_names: set[str] = set()
        if not self._file.is_plain(self.number):
            raise NotPlain

    def batches(self) -> Iterator[Batch]:
        return batches(self.path, self.dialect, self.number)

    def grammar(self) -> type[FileGrammar]:
        """The grammar, which now also checks the names that the first pass did not see."""
        check, base = self._require_plain, self.dialect.grammar

        def parse(grammar: FileGrammar, text: str, locate: Locator | None = None) -> Expression:
            check(base.names_in(text))
            return base.parse(grammar, text, locate)

        return type(f"Checking{base.__name__}", (base,), {"parse": parse})

    def _require_plain(self, names: set[str]) -> None:
        if new := names - self._plain_names:
            if not self._file.is_plain(self.number, new):
                raise NotPlain
            self._plain_names |= new
