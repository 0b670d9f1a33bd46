"""
Values of answers that hold Pochhammer symbols in several generic symbols.

Coefficients have expanded numerators, and forty linear factors in four symbols would expand to
a hundred thousand terms. So these factors stay apart from the rest of the value.
"""

from __future__ import annotations

from collections import Counter

from sage.symbolic.expression import Expression

from ..arithmetic.factors import Factor
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..limits import limits
from ..multisums.evaluator import Chart
from ..multisums.tree import Call, Multiply, Node, Power
from ..notation.construction import multiply_all
from ..rings.elements import Element
from ..rings.gamma_relations import relate_gammas
from .workspace import Workspace

_MOST_EXPANDED = 12  # up to this many factors, the usual way is quick


def _linear_factors(
    node: Node, chart: Chart, workspace: Workspace
) -> list[tuple[RationalFunction, int]]:
    """The factors with their exponents, if the node is a power of such a Pochhammer symbol."""
    base, *exponent = node.children if isinstance(node, Power) else (node,)
    if not isinstance(base, Call) or base.name != "pochhammer":
        return []
    arguments = [workspace.evaluator.closed(x, chart) for x in (*base.children, *exponent)]
    offset, *others = [germ.element.as_rational() for germ in arguments]
    length, power, *_ = [None if x is None else x.as_integer() for x in (*others, ONE)]
    if offset is None or len(offset.slots) < 2 or length is None or power is None:
        return []
    limits.check("factorial_argument", length, "the number of factors")
    return [(offset + i, power) for i in range(length)]


def _cancel(rest: Element, factor: Factor, exponent: int) -> tuple[Element, int]:
    """Move as much of the power into ``rest`` as cancels there, and give the exponent left."""

    def order(element: Element) -> int:
        return max((c.denominator.get(factor, 0) for c in element.terms.values()), default=0)

    if exponent > 0:
        moved = min(exponent, order(rest))
    elif order(rest):
        moved = 0
    else:
        moved = exponent + order(rest * RationalFunction.of_factors({factor: exponent}))
    return rest * RationalFunction.of_factors({factor: moved}), exponent - moved


def factored_value(answer: Expression, chart: Chart, workspace: Workspace) -> Expression | None:
    """The value at a point where the answer holds, or ``None`` if it has few such factors."""
    tree = workspace.reader.read(answer)
    children = tree.children if isinstance(tree, Multiply) else (tree,)
    parts = [(child, _linear_factors(child, chart, workspace)) for child in children]
    if sum(abs(power) for _, factors in parts for _, power in factors) <= _MOST_EXPANDED:
        return None
    others = Multiply([child for child, factors in parts if not factors], answer)
    rest = relate_gammas(workspace.evaluator.closed(others, chart).element)
    exponents: Counter[Factor] = Counter()
    for _, factors in parts:
        for fraction, power in factors:
            unit, powers = fraction.factored()
            rest *= unit**power
            exponents.update({factor: e * power for factor, e in powers.items()})
    written = []
    for factor, exponent in exponents.items():
        rest, left = _cancel(rest, factor, exponent)
        written.append(workspace.writer.polynomial(factor.polynomial, {}) ** left)
    return multiply_all([workspace.writer.write(rest, {}), *written])
