"""
Two nested finite sums in the other order.

A line like ``3*j = k`` splits ``k`` into residue classes. If the inner sum has no closed form on
them, its recurrences for a step of three are huge. Summed over ``k`` first, no split is needed.
"""

from __future__ import annotations

from typing import NamedTuple

from ..arithmetic.linear_forms import Form
from .ranges import Span
from .regions import Region
from .tree import Add, Call, Iteration, Multiply, Node, Summation, Variable, flat_factors, number


class Exchange(NamedTuple):
    """
    ``turned`` sums over the index of ``inner``; its bounds are still to be widened to the least
    and the largest that the old outer index gives. ``weights`` sums the factors beside ``inner``.
    """

    inner: Summation
    turned: Summation
    weights: Summation


def _is_monotonic(node: Node, name: str) -> bool:
    moving = [child for child in node.children if name in child.variables]
    is_floor = isinstance(node, Call) and node.name == "floor"
    if not moving:
        return True
    is_plain = is_floor or isinstance(node, Add | Multiply)
    return is_plain and len(moving) == 1 and _is_monotonic(moving[0], name)


def _without_floor(bound: Node) -> Node:
    """An upper bound that admits the same integers."""
    terms = list(bound.children) if isinstance(bound, Add) else [bound]
    for place, term in enumerate(terms):
        if isinstance(term, Call) and term.name == "floor":
            return Add([*terms[:place], *term.children, *terms[place + 1 :]], bound.source)
    return bound


def _if_at_most(low: Node, high: Node) -> Node:
    return Call("unit_step", [Add([high, Multiply([number(-1), low])])], f"{low} <= {high}")


def exchange_of(node: Iteration) -> Exchange | None:
    """``None`` unless the body is one finite sum times factors without sums."""
    factors = flat_factors(node.body)
    sums = [factor for factor in factors if factor.has_sum]
    if not isinstance(node, Summation) or len(sums) != 1 or not node.is_finite:
        return None
    [inner], others = sums, [factor for factor in factors if not factor.has_sum]
    if not isinstance(inner, Summation) or inner.upper is None:
        return None
    if inner.index in (node.index, *node.variables) or node.index in node.variables:
        return None
    if not all(_is_monotonic(bound, node.index) for bound in (inner.lower, inner.upper)):
        return None
    index, parts = Variable(inner.index), flat_factors(inner.body)
    guards = [_if_at_most(inner.lower, index), _if_at_most(index, _without_floor(inner.upper))]
    outside = [part for part in parts if part.has_sum and node.index not in part.variables]

    def summed(terms: list[Node]) -> Summation:
        body = Multiply(terms, node.body.source)
        return Summation(body, node.index, node.lower, node.upper, node.source)

    first = summed([*guards, *others, *(part for part in parts if part not in outside)])
    body = Multiply([first, *outside], node.source)
    turned = Summation(body, inner.index, inner.lower, inner.upper, node.source)
    return Exchange(inner, turned, summed(others))


def widened(
    lowers: list[tuple[Form, Region]], uppers: list[tuple[Form, Region]]
) -> tuple[Span, Region]:
    """The range that covers those at both ends of the outer sum, and where it does."""
    region, ends = Region(*(part for _, part in lowers + uppers)), []
    for (first, _), (second, _) in (lowers, uppers):
        low, high = (first, second) if (second - first).sign >= 0 else (second, first)
        region.require(high - low)
        ends.append((low, high))
    return Span(Form(), 1, 0, ends[1][1]).from_place(ends[0][0]), region
