"""From skeletons to the trees of the summation algorithms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sage.symbolic.expression import Expression

from ..arithmetic.polynomials import (
    CONTEXT,
    GENERATORS,
    INDEX_SLOTS,
    Polynomial,
    slots_of,
    substitute,
)
from ..arithmetic.rational_functions import RationalFunction
from ..errors import LimitError
from ..multisums.germs import Germ
from ..multisums.special_functions import FUNCTIONS
from ..multisums.tree import Call, Node, Value, Variable
from ..notation.syntax import Scope
from ..rings.elements import Element
from ..translation.reader import Reader
from .skeletons import is_hole


def compose_polynomial(polynomial: Polynomial, images: Sequence[Polynomial]) -> Polynomial:
    """Put ``images[i]`` in for the variable in slot ``i``, all at once."""
    moved = [s for s in sorted(slots_of(polynomial)) if s < len(images)]
    moved = [slot for slot in moved if images[slot] != GENERATORS[slot]]
    if any(max(slots_of(images[slot]), default=0) > slot for slot in moved):
        return polynomial.compose(*images, *GENERATORS[len(images) :])
    for slot in moved:  # no image holds a variable that is replaced later
        polynomial = substitute(polynomial, slot, images[slot])
    return polynomial


def _polynomial_at(template: RationalFunction, *arguments: RationalFunction) -> Germ:
    images = [argument.numerator for argument in arguments]
    return Germ(Element.of(RationalFunction(compose_polynomial(template.numerator, images))))


# The first argument is a polynomial whose index slots stand for the other arguments.
FUNCTIONS["polynomial"] = _polynomial_at


class SkeletonReader(Reader):
    """A reader that fills holes from ``polynomials``."""

    polynomials: Sequence[Polynomial] = ()

    def read_inside(self, expr: Expression, indices: Scope) -> Node:
        """Read a part of a summand. Nothing is kept, since holes differ from term to term."""
        try:
            return self._node(expr, indices)
        finally:
            self._nodes.clear()

    def filling(self, hole: Expression, slots: Mapping[str, int]) -> Polynomial:
        """The polynomial of a hole, with the integer variables in the given slots."""
        number, *symbols = hole.operands()
        places = [slots[str(s)] if str(s) in slots else self.generic_slot(s) for s in symbols]
        return self.polynomials[int(number)].project_to_context(CONTEXT, dict(enumerate(places)))

    def _compound(self, expr: Expression, bound: Scope) -> Node | None:
        if not is_hole(expr):
            return super()._compound(expr, bound)
        integers = self._integers(expr, bound)
        # Outer variables first, as in the slots, which makes most substitutions trivial.
        names = sorted(integers, key=lambda name: (name in bound, name))
        if len(names) > INDEX_SLOTS:
            raise LimitError(f"a polynomial has more than {INDEX_SLOTS} integer variables")
        template = self.filling(expr, {name: slot for slot, name in enumerate(names)})
        value = Value(Element.of(RationalFunction(template)))
        return Call("polynomial", [value, *map(Variable, names)], expr)
