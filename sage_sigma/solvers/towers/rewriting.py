"""Ways to see a sum or product as indefinite although its body holds the variable."""

from __future__ import annotations

from ...arithmetic.linear_forms import Form, NeedsResidues
from ...errors import SigmaError
from ...multisums.evaluator import Chart, Evaluator
from ...multisums.tree import (
    Add,
    Call,
    Iteration,
    Multiplication,
    Multiply,
    Node,
    Power,
    SSum,
    Summation,
    Value,
    Variable,
    number,
)

_DIRECTIONS = (1, -1, 2, -2, 3, -3)


def _is_elementary(node: Node) -> bool:
    return not isinstance(node, Call | SSum | Iteration) and all(map(_is_elementary, node.children))


def _agrees(evaluator: Evaluator, node: Node, here: Chart, there: Chart) -> bool:
    """True only if the tree has the same value on both charts, at all integers of either sign."""
    if all(here[name] == there[name] for name in node.variables):
        return True
    if isinstance(node, Variable):
        return False
    if isinstance(node, Iteration):
        bound = {node.index: Form.variable(max(len(form.slopes) for form in here.values()))}
        ends_agree = all(_agrees(evaluator, end, here, there) for end in node.children[1:])
        return ends_agree and _agrees(evaluator, node.body, {**here, **bound}, {**there, **bound})
    if all(_agrees(evaluator, child, here, there) for child in node.children):
        return True
    try:
        germs = [evaluator.closed(node, chart) for chart in (here, there) if _is_elementary(node)]
    except (SigmaError, NeedsResidues):
        return False
    is_exact = bool(germs) and not any(g.region.bounds or g.region.nonzero for g in germs)
    return is_exact and germs[0].element == germs[1].element


def direction_of(evaluator: Evaluator, node: Iteration, chart: Chart, slot: int) -> int | None:
    """A ``c`` with ``body(k + 1, index + c) = body(k, index)``, for the variable in ``slot``."""
    if not any(chart[name].slope(slot) for name in node.outer_variables):
        return 0
    index = Form.variable(slot + 1)
    moved = {name: form + form.slope(slot) for name, form in chart.items()}
    for direction in _DIRECTIONS:
        here, there = {**chart, node.index: index}, {**moved, node.index: index + direction}
        if _agrees(evaluator, node.body, here, there):
            return direction
    return None


def _over(node: Iteration, body: Node, kind: type[Iteration] | None = None) -> Node:
    return (kind or type(node))(body, node.index, node.lower, node.upper, node.source)


def as_products(call: Call, is_negative: bool) -> Node:
    """A q-Pochhammer symbol or q-binomial by its definition, at a length of one sign."""
    start, base, length = call.children
    index, source = Variable(name := f"#{id(call)}"), call.source

    def symbol(first: Node) -> Node:
        factor = Add([number(1), Multiply([number(-1), first, Power([base, index])])], source)
        if is_negative:
            return Power([Multiplication(factor, name, length, number(-1), source), number(-1)])
        return Multiplication(factor, name, number(0), Add([length, number(-1)]), source)

    if call.name == "qpochhammer":
        return symbol(start)
    return (
        number(0) if is_negative else Multiply([symbol(start), Power([symbol(base), number(-1)])])
    )


def _is_integer(node: Node) -> bool:
    fraction = node.element.as_rational() if isinstance(node, Value) else None
    return fraction is not None and fraction.as_integer() is not None


def separated(node: Iteration, distribute: bool) -> Node | None:
    """An equal tree whose quantifiers have smaller bodies; sums of sums only if ``distribute``."""
    body, source = node.body, node.source
    if isinstance(node, Multiplication):
        if isinstance(body, Multiply):
            return Multiply([_over(node, child) for child in body.children], source)
        if isinstance(body, Power) and _is_integer(body.children[1]):
            return Power([_over(node, body.children[0]), body.children[1]], source)
        if isinstance(body, Power) and not body.children[0].variables:
            return Power([body.children[0], _over(node, body.children[1], Summation)], source)
        return None
    if isinstance(body, Multiply):
        outside = [child for child in body.children if node.index not in child.variables]
        inside = [child for child in body.children if node.index in child.variables]
        if inside and any(child.variables for child in outside):
            return Multiply([*outside, _over(node, Multiply(inside, body.source))], source)
    if isinstance(body, Add) and distribute:
        return Add([_over(node, child) for child in body.children], source)
    return None
