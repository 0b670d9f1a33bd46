"""The public calls for indefinite and parameterized telescoping."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from sage.symbolic.expression import Expression

from ..arithmetic.polynomials import GENERIC_SLOTS
from ..errors import UnsupportedError, VerificationError
from ..multisums.definite.closing import OpenSum
from ..multisums.powers import OutsideTheRing
from ..multisums.tree import Call, Iteration, Node, SSum
from ..rings.elements import Element
from ..rings.shifts import shift
from ..rings.telescoping import sums_of, telescopers
from ..solvers.towers.telescopers import WrittenTelescoper, telescope_in_tower
from ..translation.parameters import default_parameters
from ..translation.workspace import Workspace, as_expression, as_symbol, in_workspace


def _outermost_sums(node: Node) -> Iterator[Node]:
    if isinstance(node, Iteration | SSum) or (isinstance(node, Call) and node.name == "psi"):
        yield node
    else:
        for child in node.children:
            yield from _outermost_sums(child)


def _solve(summands: Any, k: Any, monic: bool) -> list[WrittenTelescoper]:
    expressions, variable = [as_expression(f) for f in summands], as_symbol(k, "the variable")
    others = [s for s in default_parameters(expressions) if str(s) != str(variable)]
    slot = len(others)

    def work(workspace: Workspace) -> list[WrittenTelescoper]:
        def element(node: Node) -> Element:
            try:
                return workspace.evaluator.closed(node, workspace.chart).element
            except OpenSum:
                raise UnsupportedError(f"{node} is no indefinite nested sum") from None

        def write(value: Element) -> Expression:
            return workspace.writer.write(value, workspace.variables)

        trees = [workspace.reader.read(expression) for expression in expressions]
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

    parameters = [*reversed(others), variable]
    with suppress(OutsideTheRing):
        return in_workspace(work, parameters, expressions, shifts_parameters=True)
    return telescope_in_tower(expressions, parameters, monic)


def parameterized_telescope(summands: Any, k: Any) -> list[WrittenTelescoper]:
    """
    A basis of the ``(constants, g)`` with ``sum(c[i] * summands[i]) == g(k+1) - g(k)``.

    The constants are free of ``k`` and not all zero, and ``g`` uses no sums beyond those that
    the summands consist of. The equation holds wherever all its terms are defined. An empty
    list is a proof that there is no solution.

    EXAMPLES::

        sage: n, k = var('n k')
        sage: parameterized_telescope([binomial(n, k), binomial(n + 1, k)], k)
        [([-2, 1], -k*binomial(n + 1, k)/(n + 1))]
        sage: parameterized_telescope([1/k, 1/k^2], k)
        []
    """
    if not isinstance(summands, list | tuple):
        raise UnsupportedError("the summands must be given as a list")
    return _solve(summands, k, monic=False)


def telescope(f: Any, k: Any) -> Expression | None:
    """
    A ``g`` with ``f(k) == g(k+1) - g(k)`` that uses no sums beyond those that ``f`` consists of.

    ``None`` is a proof that there is none. ``sigma_reduce`` of the sum adds the sums it needs.

    EXAMPLES::

        sage: k = var('k')
        sage: telescope(k*factorial(k), k)
        factorial(k)
        sage: telescope(S(1, k), k)
        k*S(1, k) - k
        sage: telescope(1/k, k) is None
        True
    """
    found = _solve([f], k, monic=True)
    return found[0][1] if found else None
