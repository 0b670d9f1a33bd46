"""
Parameterized telescoping in the ring of words, for written summands.

A certificate comes from the summands' germs on one cell, and must then hold on all others.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from sage.symbolic.expression import Expression

from ...answers.cases import UNDEFINED, selector
from ...answers.closed_form import warn_user
from ...answers.remarks import remarks_of
from ...arithmetic.linear_forms import Form
from ...arithmetic.polynomials import GENERIC_SLOTS
from ...errors import SigmaError, UnsupportedError, VerificationError
from ...multisums.definite.closing import OpenSum
from ...multisums.domains import Cell, Condition, anchored, outside
from ...multisums.germs import Germ
from ...multisums.regions import Region
from ...multisums.tree import Call, Iteration, Node, SSum
from ...notation.construction import add_all
from ...notation.functions import substitute
from ...rings.elements import Element
from ...rings.shifts import shift
from ...rings.telescoping import sums_of, telescopers
from ...translation.parameters import Domain
from ...translation.workspace import Workspace
from .cells import InputOnCells
from .pieces import Pieces

_Written = tuple[list[Expression], Expression]

_MOST_CELLS = 6


def _outermost_sums(node: Node) -> Iterator[Node]:
    if isinstance(node, Iteration | SSum) or (isinstance(node, Call) and node.name == "psi"):
        yield node
    else:
        for child in node.children:
            yield from _outermost_sums(child)


def _germ(workspace: Workspace, node: Node, cell: Cell) -> Germ:
    try:
        return workspace.evaluator.closed(node, cell.chart(workspace.names))
    except OpenSum:
        raise UnsupportedError(f"{node} is no indefinite nested sum") from None


def _require_complete(elements: list[Element], slot: int) -> None:
    """That nothing was found proves nothing for sequences with relations beyond the ring's."""
    letters = (a.term for x in elements for _, words in x.terms for word in words for a in word)
    for _, monomial in chain(letters, (term for x in elements for term, _ in x)):
        for member in monomial.split(slot)[0].members:
            if member.sequence.has_relations:
                raise UnsupportedError(
                    f"no certificate was found; over {member.sequence.name} that is no proof"
                )


def _on_cell(workspace: Workspace, trees: list[Node], cell: Cell, monic: bool) -> list[_Written]:
    def write(value: Element) -> Expression:
        return workspace.writer.write(value, workspace.variables_of(cell))

    slot = len(workspace.parameters) - 1
    elements = [_germ(workspace, tree, cell).element for tree in trees]
    sums = [_germ(workspace, x, cell).element for tree in trees for x in _outermost_sums(tree)]
    spare = GENERIC_SLOTS[len(workspace.symbols.slots) :]
    found = telescopers(elements, slot, sums_of([*elements, *sums], slot), spare)
    if not found:
        _require_complete(elements, slot)
    for constants, g in found:
        combination = Element.sum(c * f for c, f in zip(constants, elements, strict=True))
        if shift(g, slot) - g != combination:
            raise VerificationError("a certificate does not satisfy its equation")
    if monic:
        found = [([Element.of(1)], g * constants[0] ** -1) for constants, g in found]
    return [([write(c) for c in constants], write(g)) for constants, g in found]


def _mended(
    workspace: Workspace, summands: Sequence[Expression], found: _Written
) -> _Written | None:
    """The certificate with a step after each single term that it misses, if those are all."""
    (constants, g), (*_, k) = found, workspace.parameters
    slot = len(workspace.parameters) - 1
    missed = add_all([c * f for c, f in zip(constants, summands)]) - substitute(g, {k: k + 1}) + g
    domain = Domain(tuple(workspace.parameters), workspace.whole.forms)
    for stratum, value in Pieces(InputOnCells(missed, None, workspace), domain, {}).at_order(0):
        if isinstance(value, UNDEFINED):
            continue
        places = [c.form for c in stratum if c.relation == "==" and c.form.slope(slot) == 1]
        if isinstance(value, SigmaError) or not places:
            return None
        place = Form.variable(slot) - places[0]
        there = [c._replace(form=c.form.substitute(slot, place)) for c in stratum]
        after = [*(c for c in there if c.form.slopes), Condition(places[0] - 1, ">=")]
        g += selector(domain, after) * substitute(value, {k: domain.expression(place)})
    return constants, g


def telescope_in_words(
    workspace: Workspace, summands: Sequence[Expression], monic: bool
) -> list[_Written]:
    """The certificates in the innermost parameter, for all parameters from 0 up."""
    trees, whole = [*map(workspace.reader.read, summands)], workspace.whole
    region = Region(*(_germ(workspace, tree, whole).region for tree in trees))
    if remarks := remarks_of(region, workspace.writer, workspace.variables).remarks(str, str):
        warn_user(f"the summand has a value only{remarks}")
    if not region.bounds:
        return _on_cell(workspace, trees, whole, monic)
    others = islice(chain.from_iterable(map(anchored, outside(whole, region))), _MOST_CELLS)
    for cell in (whole, *others):
        if len(cell.free_slots) == len(cell.forms) and cell.is_dense:
            found = [
                _mended(workspace, summands, x) for x in _on_cell(workspace, trees, cell, monic)
            ]
            if None not in found:
                return [x for x in found if x is not None]
    raise UnsupportedError("the summand changes its form, and no certificate serves all its parts")
