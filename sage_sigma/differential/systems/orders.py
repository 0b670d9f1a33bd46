"""The system for the orders of the unknowns in the small parameter, which is free of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...errors import UnsupportedError
from ...multisums.expansion.laurent import by_order, expand, lowest_order
from ...rings.constants import named
from ...rings.elements import Element
from ...rings.gamma_relations import relate_gammas
from ...rings.monomials import Constant
from ..calculus import laurent_terms
from .gauges import BasisChange, least_weights, valuations
from .matrices import Matrix, Row

_REMAINDER = "remainder"


def remainder(name: str, order: int) -> Element:
    """The unknown coefficient at which the expansion of a given value is cut off."""
    return named(_REMAINDER, name, order)


def _remainders(element: Element) -> list[Constant]:
    atoms = (atom for monomial, _ in element.terms for atom in monomial.powers)
    return [atom for atom in atoms if isinstance(atom, Constant) and atom.name == _REMAINDER]


def may_vanish(element: Element, small: int) -> bool:
    """Whether the element is zero, as far as the expansions that it came from are known."""
    unknown = {key: c for key, c in element.terms.items() if _remainders(Element({key: c}))}
    if unknown:
        element = expand(element, small, lowest_order(Element(unknown), small) - 1).element
    return not relate_gammas(element)


def tame_small_poles(gauge: BasisChange, small: int) -> None:
    if (block := gauge.tame_poles(small, 0)) is not None:
        raise UnsupportedError(
            f"in the block of the components {block}, the order of the poles in the expansion "
            "parameter grows without bound"
        )


class Orders:
    """
    The orders of the new unknowns that the old ones need, up to their order ``highest``.

    After ``start``, the unknowns are the ``labels``: pairs of a component and an order. They
    satisfy the system ``matrix``, and ``outputs[i][k]`` gives order ``k`` of the old unknown ``i``.
    """

    def __init__(self, gauge: BasisChange, small: int, highest: int) -> None:
        self.gauge, self.small, self.highest = gauge, small, highest
        self._edges = valuations(gauge.matrix, small)
        size, forward = len(gauge.matrix), valuations(gauge.forward, small)
        wanted = {j: min(row[j] for row in forward if j in row) - highest for j in range(size)}
        uses = [{i: row[j] for i, row in enumerate(self._edges) if j in row} for j in range(size)]
        weights = least_weights(uses, wanted)
        assert weights is not None
        self.tops = [-weights[j] for j in range(size)]

    def start(self, vectors: Sequence[Sequence[Element]]) -> list[list[Element]]:
        """Set the system up for all that enters it: first values, and right sides. Expand these."""
        expanded = [list(map(self._expanded, vector, self.tops)) for vector in vectors]
        lowest: dict[int, int] = {}
        for vector in expanded:
            for i, series in enumerate(vector):
                if series:
                    lowest[i] = min(*series, lowest.get(i, self.tops[i]))
        weights = least_weights(self._edges, lowest)
        assert weights is not None
        self._bottoms = weights
        self.labels = [(i, k) for i in sorted(weights) for k in range(weights[i], self.tops[i] + 1)]
        self._places = {label: place for place, label in enumerate(self.labels)}
        rows = [self._rows(row, top) for row, top in zip(self.gauge.matrix, self.tops, strict=True)]
        self.matrix: Matrix = [rows[i].get(k, {}) for i, k in self.labels]
        self.outputs = [self._rows(row, self.highest) for row in self.gauge.forward]
        zero = Element.of(0)
        return [[vector[i].get(k, zero) for i, k in self.labels] for vector in expanded]

    def output_orders(self, value: Element) -> dict[int, Element]:
        """The expansion of a value of an old unknown."""
        return self._expanded(value, self.highest)

    def _expanded(self, value: Element, top: int) -> dict[int, Element]:
        series = by_order(expand(value, self.small, top).element)
        for order, coefficient in series.items():
            for name, cut in (atom.arguments for atom in _remainders(coefficient)):
                needed = cut + top - order
                raise UnsupportedError(f"{name} is needed up to the order {needed} at least")
        return series

    def _rows(self, row: Row, top: int) -> dict[int, Row]:
        """The orders of ``row*g`` up to ``top``."""
        rows: dict[int, Row] = {}
        for j in row.keys() & self._bottoms.keys():
            for step, entry in laurent_terms(row[j], self.small, top - self._bottoms[j]).items():
                for order in range(self._bottoms[j], top - step + 1):
                    rows.setdefault(order + step, {})[self._places[j, order]] = entry
        return rows


Outputs = Sequence[Mapping[int, Row]]
