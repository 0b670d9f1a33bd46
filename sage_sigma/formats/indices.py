"""S-sums as Mathematica and FORM files write them, where a sign may sit in any index."""

from __future__ import annotations

from collections.abc import Sequence

from sage.symbolic.expression import Expression
from sage.symbolic.function import SymbolicFunction
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..notation.construction import as_integer, to_expression
from ..notation.functions import S
from ..notation.vocabulary import Argument


def members(expr: Expression, name: str) -> list[Expression] | None:
    """The items of a list that is written as a call, such as ``R(2, 1)``."""
    head = expr.operator()
    return expr.operands() if isinstance(head, SymbolicFunction) and head.name() == name else None


def signed_s_sum(
    indices: Sequence[Argument], bases: Sequence[Argument] | None, upper: Argument
) -> Expression:
    """Return an S-sum. An index is ``c`` or ``(a, b, c)``; ``c < 0`` negates its base."""
    if bases is None:
        bases = [SR.one()] * len(indices)
    if not indices or len(indices) != len(bases):
        raise UnsupportedError("S needs at least one index, and as many bases as indices")
    positive_indices, signed_bases = [], []
    for index, base in zip(indices, map(to_expression, bases)):
        *linear_form, weight = index if isinstance(index, tuple) else [index]
        if (as_integer(weight) or 0) < 0:
            weight, base = -weight, -base
        positive_indices.append((*linear_form, weight) if linear_form else weight)
        signed_bases.append(base)
    return SR(S(positive_indices, signed_bases, upper))
