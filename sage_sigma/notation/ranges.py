"""Ranges as other systems mean them, in terms of ours, which go up by 1 and may be empty."""

from __future__ import annotations

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from .construction import as_integer, reciprocal
from .quantifiers import Quantifier, Sum, substitute, unused_variant
from .vocabulary import call_named


def karr_range(quantifier: Quantifier, body: Expression, *span: Expression) -> Expression:
    """A sum or product that counts a reversed range negatively, as Karr, Maple and SymPy do."""
    index, lower, upper = span
    forward = quantifier(body, index, lower, upper)
    length = as_integer(upper - lower + 1)
    if length is not None and length >= 0:
        return forward
    backward = quantifier(body, index, upper + 1, lower - 1)
    inverse = -backward if quantifier is Sum else reciprocal(backward)
    if length is not None:
        return inverse
    return forward + inverse if quantifier is Sum else forward * inverse


def stepped(body: Expression, *span: Expression) -> list[Expression]:
    """``(body, index, lower, upper)`` for a range ``(index, start, stop, step)``."""
    index, start, stop, step = span
    if not as_integer(step) or not index.is_symbol() or start.is_infinity():
        raise UnsupportedError(f"a range needs a symbol, a start and an integer step, not {step}")
    if as_integer(step) == 1:
        return [body, index, start, stop]
    steps = (stop - start) / step
    count = unused_variant(index, [body, start, stop]) if start.has(index) else index
    last = steps if steps.is_infinity() else call_named("floor", [steps])
    return [substitute(body, {index: start + step * count}), count, SR.zero(), last]
