"""Parameterized telescoping in the ring of words, for written summands."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.symbolic.expression import Expression

from ...arithmetic.polynomials import GENERIC_SLOTS
from ...errors import UnsupportedError, VerificationError
from ...multisums.definite.closing import OpenSum
from ...multisums.tree import Call, Iteration, Node, SSum
from ...rings.elements import Element
from ...rings.shifts import shift
from ...rings.telescoping import sums_of, telescopers
from ...translation.workspace import Workspace


def _outermost_sums(node: Node) -> Iterator[Node]:
    if isinstance(node, Iteration | SSum) or (isinstance(node, Call) and node.name == "psi"):
        yield node
    else:
        for child in node.children:
            yield from _outermost_sums(child)


def telescope_in_words(
    workspace: Workspace, summands: Sequence[Expression], monic: bool
) -> list[tuple[list[Expression], Expression]]:
    """The certificates in the innermost parameter."""

    def element(node: Node) -> Element:
        try:
            return workspace.evaluator.closed(node, workspace.chart).element
        except OpenSum:
            raise UnsupportedError(f"{node} is no indefinite nested sum") from None

    def write(value: Element) -> Expression:
        return workspace.writer.write(value, workspace.variables)

    slot, trees = len(workspace.parameters) - 1, [*map(workspace.reader.read, summands)]
    elements = [element(tree) for tree in trees]
    sums = [element(node) for tree in trees for node in _outermost_sums(tree)]
    spare = GENERIC_SLOTS[len(workspace.symbols.slots) :]
    found = telescopers(elements, slot, sums_of([*elements, *sums], slot), spare)
    for constants, g in found:
        combination = Element.sum(c * f for c, f in zip(constants, elements, strict=True))
        if shift(g, slot) - g != combination:
            raise VerificationError("a certificate does not satisfy its equation")
    if monic:
        found = [([], g * constants[0] ** -1) for constants, g in found]
    return [([write(c) for c in constants], write(g)) for constants, g in found]
