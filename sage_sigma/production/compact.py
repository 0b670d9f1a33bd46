"""The compact expression: master sums and terms without sums, kept as text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression

from ..errors import UnsupportedError
from ..notation.construction import add_all
from ..notation.parser import parse
from .documents import Document, digest

Triple = tuple[str, ...]
"""A symbol and two bounds or orders, as text."""


def triple_text(triple: Iterable[object]) -> str:
    return "; ".join(map(str, triple))


def read_triple(text: str) -> Triple:
    return tuple(text.split("; "))


@dataclass(frozen=True)
class Part:
    """One master sum, or terms without sums. ``SR(part)`` is its ``expression``."""

    name: str
    text: str

    @property
    def expression(self) -> Expression:
        return parse(self.text)

    def _symbolic_(self, ring: Any) -> Expression:
        return ring(self.expression)

    def __repr__(self) -> str:
        text = self.text
        return text if len(text) <= 200 else f"{text[:100]} ... {text[-95:]}"

    def _repr_latex_(self) -> str | None:
        """A part of many pages is not typeset, so a notebook shows its short text."""
        return f"$${self.expression._latex_()}$$" if len(self.text) <= 2000 else None


def _depth(text: str) -> int:
    """The depth to which sums nest in a text."""
    open_sums: list[int] = []
    deepest = brackets = 0
    for stretch in text.split("Sum(")[1:]:
        open_sums.append(brackets)
        deepest, brackets = max(deepest, len(open_sums)), brackets + 1
        for closed in stretch.split(")")[:-1]:
            brackets += closed.count("(") - 1
            open_sums = [level for level in open_sums if level < brackets]
        brackets += stretch.rpartition(")")[2].count("(")
    return deepest


def _named(stem: str, texts: Iterable[str]) -> list[Part]:
    """Parts in the order of the work that they likely take: by depth, then by length."""
    ordered = sorted(texts, key=lambda text: (-_depth(text), -len(text), text))
    return [Part(f"{stem}-{number}", text) for number, text in enumerate(ordered, 1)]


class CompactExpression(SageObject):
    """
    The result of ``reduce_multi_sums``; on its domain it equals the input.

    - ``master_sums`` -- the parts that are sums, the largest first
    - ``sum_free_terms`` -- the other parts, mostly borders that were split off
    - ``expression`` -- the total of both as a symbolic expression, also given by ``SR(compact)``

    EXAMPLES::

        sage: n, k = var('n k')
        sage: compact = reduce_multi_sums(Sum(1/k, k, 1, n) + Sum(1/k^2, k, 2, n), [(n, 1, oo)])
        sage: compact
        1 master sum and 1 term without sums
        sage: compact.master_sums, compact.sum_free_terms
        ([Sum((j1 + 1)/j1^2, j1, 2, n)], [1])
    """

    def __init__(
        self, sums: Iterable[str], terms: Iterable[str], domain: Sequence[Triple], origin: str = ""
    ) -> None:
        self.master_sums = _named("sum", sums)
        self.sum_free_terms = _named("term", terms)
        self.domain = list(domain)
        self.origin = origin

    @property
    def parts(self) -> list[Part]:
        return self.master_sums + self.sum_free_terms

    @property
    def expression(self) -> Expression:
        return add_all([part.expression for part in self.parts])

    def _symbolic_(self, ring: Any) -> Expression:
        return ring(self.expression)

    def _repr_(self) -> str:
        counts = {"master sum": len(self.master_sums), "term": len(self.sum_free_terms)}
        phrases = (f"{count} {noun}{'s' * (count != 1)}" for noun, count in counts.items())
        return " and ".join(phrases) + " without sums"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the domain and the parts."""
        return digest(*map(triple_text, self.domain), *(digest(part.text) for part in self.parts))

    def save(self, path: str | PathLike[str]) -> None:
        """
        Write a text file that ``load`` reads.

        EXAMPLES::

            sage: n, k = var('n k')
            sage: path = tmp_filename()
            sage: reduce_multi_sums(Sum(2^k/k, k, 1, n), [(n, 0, oo)]).save(path)
            sage: print(open(path).read())
            sage_sigma compact 1
            domain: n; 0; +Infinity
            sum: Sum(1/j1*(2^j1), j1, 1, n)
            sha256: ...
        """
        fields = [("origin", self.origin)] if self.origin else []
        fields += [("domain", triple_text(triple)) for triple in self.domain]
        fields += [("sum", part.text) for part in self.master_sums]
        fields += [("term", part.text) for part in self.sum_free_terms]
        Document.of("compact", fields).write(Path(path))

    @staticmethod
    def load(path: str | PathLike[str]) -> CompactExpression:
        """
        Read a file that ``save`` wrote; a damaged one raises ``JobError``.

        EXAMPLES::

            sage: n, k = var('n k')
            sage: path = tmp_filename()
            sage: reduce_multi_sums(Sum(1/k, k, 1, n), [(n, 0, oo)]).save(path)
            sage: CompactExpression.load(path).master_sums
            [Sum(1/j1, j1, 1, n)]
        """
        document = Document.read(Path(path), "compact")
        domain = [*map(read_triple, document.all("domain"))]
        origin = "".join(document.all("origin"))
        return CompactExpression(document.all("sum"), document.all("term"), domain, origin)


def as_compact(compact: CompactExpression | str | PathLike[str]) -> CompactExpression:
    """The argument of a public function, which may be the path of a saved expression."""
    if isinstance(compact, str | PathLike):
        return CompactExpression.load(compact)
    if not isinstance(compact, CompactExpression):
        raise UnsupportedError(
            f"expected a result of reduce_multi_sums or its file, not {type(compact).__name__}"
        )
    return compact
