"""``telescope`` and ``parameterized_telescope`` in towers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, islice

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...arithmetic.linear_algebra import primitive
from ...errors import PoleError, UnsupportedError, VerificationError
from ...karr.pairs import Pair
from ...karr.telescoping import telescopers, weighted
from ...multisums.domains import anchored, outside
from ...multisums.regions import Region
from ...notation.construction import add_all
from ...notation.functions import substitute
from ...translation.parameters import Domain
from ..coverage import Coverage
from .cells import TowerCells, TowerReadBack
from .claims import MOST_CELLS
from .session import Session, in_session

WrittenTelescoper = tuple[list[Expression], Expression]

_MOST_CHARTS = 6


def _holds_everywhere(
    session: Session, summands: Sequence[Expression], found: WrittenTelescoper
) -> bool:
    """Whether the equation holds for all parameters from 0 up, wherever its terms have values."""
    workspace, (constants, g) = session.workspace, found
    k, domain = workspace.parameters[-1], Domain(tuple(workspace.parameters), workspace.whole.forms)
    missed = add_all([c * f for c, f in zip(constants, summands)]) - substitute(g, {k: k + 1}) + g
    read_back = TowerReadBack(TowerCells(missed, workspace), {0: SR(0)})
    read_back.confirm(session.level.setting.cell)
    failures = Coverage(domain, workspace, read_back.compare, MOST_CELLS).failures
    return all(isinstance(failure.cause, PoleError) for failure in failures)


def _certificates(
    session: Session, summands: Sequence[Expression], monic: bool
) -> list[WrittenTelescoper]:
    trees, level = [session.read(summand) for summand in summands], session.level
    values = [session.convert(tree).value for tree in trees]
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
    return written


def telescope_in_tower(
    summands: Sequence[Expression], parameters: Sequence[Expression], monic: bool
) -> list[WrittenTelescoper]:
    """The certificates in the last of the ``parameters``."""

    def work(session: Session) -> list[WrittenTelescoper]:
        workspace, whole = session.workspace, session.workspace.whole
        region = Region(*(session.convert(session.read(f)).region for f in summands))
        others = islice(chain.from_iterable(map(anchored, outside(whole, region))), _MOST_CHARTS)
        for cell in (whole, *others):
            if len(cell.free_slots) == len(cell.forms) and cell.is_dense:
                there = session if cell is whole else Session(workspace, cell, session.ring)
                found = _certificates(there, summands, monic)
                if all(_holds_everywhere(there, summands, x) for x in found):
                    return found
        raise UnsupportedError("the summand changes its form, and no certificate serves all parts")

    return in_session(work, parameters, summands)
