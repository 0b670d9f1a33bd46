"""``telescope`` and ``parameterized_telescope`` in towers."""

from __future__ import annotations

from collections.abc import Sequence

from sage.symbolic.expression import Expression

from ...arithmetic.linear_algebra import primitive
from ...errors import UnsupportedError, VerificationError
from ...karr.pairs import Pair
from ...karr.telescoping import telescopers, weighted
from ...multisums.regions import Region
from ...multisums.tree import Node
from ...rings.elements import Element
from .guards import regular
from .session import Session, in_session

WrittenTelescoper = tuple[list[Expression], Expression]


def _confirm(
    session: Session, trees: Sequence[Node], found: WrittenTelescoper, region: Region
) -> None:
    level = session.level
    region = Region(region, region.substitute(level.slot, level.variable + 1))
    *outer, k = region.interior_point(level.slot + 1, 1)
    weights, g = [session.read(c) for c in found[0]], session.read(found[1])
    values = [session.value(node, *outer, k) for node in (*weights, *trees, g)]
    values.append(session.value(g, *outer, k + 1))
    *terms, before, after = [Element.of(0) if value is None else value for value in values]
    left = Element.sum(c * f for c, f in zip(terms, terms[len(weights) :]))
    if None not in values and session.workspace.symbols.absorb(left) != after - before:
        raise VerificationError("a certificate differs from direct evaluation")


def _certificates(
    session: Session, summands: Sequence[Expression], monic: bool
) -> list[WrittenTelescoper]:
    trees, level = [session.read(summand) for summand in summands], session.level
    values, regions = zip(*map(session.convert, trees))
    found, written = telescopers(level.tower, values), []
    if len(found) < len(values):  # the answer claims that there are no others
        if any(outer.sign_slot is not None for outer in level.chain()):
            raise UnsupportedError("the summands hold the sign of another integer parameter")
        if level.outer is None:
            session.refuse_caveats()
    for weights, certificate in found:
        if level.tower.shift(certificate) - certificate != weighted(weights, values):
            raise VerificationError("a certificate does not satisfy its equation")
        place = max(i for i, weight in enumerate(weights) if weight)
        scale = Pair.of(weights[place] if monic else weights[place] / primitive(weights)[place])
        constants = [session.write(Pair.of(weight) / scale) for weight in weights]
        written.append((constants, session.write(certificate / scale)))
        _confirm(session, trees, written[-1], Region(regular(level, certificate), *regions))
    return written


def telescope_in_tower(
    summands: Sequence[Expression], parameters: Sequence[Expression], monic: bool
) -> list[WrittenTelescoper]:
    """The certificates in the last of the ``parameters``."""
    return in_session(lambda s: _certificates(s, summands, monic), parameters, summands)
