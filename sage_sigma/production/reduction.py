"""From many sums to a few master sums."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from os import PathLike
from typing import Any

from sage.symbolic.expression import Expression

from ..answers.closed_form import ClosedForm
from ..answers.intake import Intake
from ..answers.series import LaurentExpansion
from ..errors import UnsupportedError
from ..supervision import time_limited
from ..translation.parameters import Domain, as_triples
from ..translation.workspace import as_expression
from .compact import CompactExpression, Triple
from .flat.segments import Means
from .passes import LargerDomain, Merging
from .sources import Source, require_printable, source_of

MERGES = ("summand", "range")

Triples = list[tuple[Expression, Expression, Expression]]


def _reduce(source: Source, triples: Triples, by_range: bool) -> CompactExpression:
    domain = Domain.of(triples, [])
    given = {str(symbol) for symbol, _, _ in triples}
    implied = [symbol for symbol in reversed(domain.parameters) if str(symbol) not in given]
    texts: list[Triple] = [tuple(map(str, triple)) for triple in triples]
    texts += [(str(symbol), "0", "+Infinity") for symbol in implied]
    try:
        return CompactExpression(*source(Merging(domain, by_range)), texts)
    except LargerDomain as signal:
        symbols = [*implied, *signal.args]
    return _reduce(source, triples + _from_zero(symbols), by_range)


def _from_zero(symbols: Iterable[Expression]) -> Triples:
    return [(symbol, as_expression(0), as_expression("oo")) for symbol in symbols]


def _taken_in(
    answer: ClosedForm | LaurentExpansion, triples: Triples
) -> tuple[Expression, Triples]:
    """An answer with its true values, and a domain that has its parameters."""
    given, intake = {str(symbol) for symbol, _, _ in triples}, Intake()
    parameters = reversed(answer.conditions.domain.parameters)
    triples = triples + _from_zero(symbol for symbol in parameters if str(symbol) not in given)
    expression = intake.expression(answer)
    if remarks := intake.on_domain(triples, [expression]).remarks(str, str):
        warnings.warn(f"the result holds only as its input does:{remarks}", stacklevel=4)
    return expression, triples


@time_limited
def reduce_multi_sums(
    expr_or_path: Any,
    domain: Any = (),
    *,
    merge: str = "summand",
    name: str | None = None,
    format: str | None = None,
    progress: bool | None = None,
    timeout: float | None = None,
    ncpus: int | None = None,
    directory: str | PathLike[str] | None = None,
) -> CompactExpression:
    """
    Merge a linear combination of multi-sums into a few master sums.

    The ranges are synchronized, and the summands written with algebraically independent
    products and sums. A sum that cannot be brought to that form stays as it is.

    INPUT:

    - ``expr_or_path`` -- an expression, or the path of a file, which may be gzipped and is
      never held in memory; a string is a path
    - ``domain`` -- the integer parameters, as for ``evaluate_multi_sum``
    - ``merge`` -- ``'summand'`` for one sum for each range and hypergeometric product, or
      ``'range'`` for one sum for each range. Infinite sums are always merged by range.
    - ``name``, ``format`` -- as for ``read_expression``
    - ``progress`` -- whether to show a progress bar; by default in a terminal or notebook
    - ``timeout`` -- seconds after which ``LimitError`` is raised
    - ``ncpus`` -- processes for a large file; by default one for each core
    - ``directory`` -- where the finished segments of a large file are kept until the end, so
      that the same call resumes after an interruption; by default in the cache folder

    OUTPUT: a ``CompactExpression``

    EXAMPLES::

        sage: n, k = var('n k')
        sage: f = Sum(binomial(n, k)*k, k, 0, n) - Sum(n*binomial(n - 1, k - 1), k, 2, n)
        sage: compact = reduce_multi_sums(f, [(n, 2, oo)]); compact
        0 master sums and 1 term without sums
        sage: compact.expression
        n
        sage: g = Sum(2^k/k, k, 1, n) + Sum(S(1, k + 1)/k, k, 1, n)
        sage: [len(reduce_multi_sums(g, merge=way).master_sums) for way in ('summand', 'range')]
        [2, 1]
    """
    if merge not in MERGES:
        raise UnsupportedError(f"merge must be 'summand' or 'range', not {merge!r}")
    triples = as_triples(domain, "the domain")
    if isinstance(expr_or_path, ClosedForm | LaurentExpansion):
        expr_or_path, triples = _taken_in(expr_or_path, triples)
    require_printable(end for triple in triples for end in triple)
    source = source_of(expr_or_path, name, format, Means.of(progress, ncpus, directory))
    return _reduce(source, triples, merge == "range")
