"""Elements of a ``DifferenceRing`` or a ``PiSigmaField`` among the arguments of a public call."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.structure.element import get_coercion_model
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from ..karr.parent import PiSigmaField
from ..notation.functions import Product, Sum, substitute
from ..notation.quantifiers import unused_variant
from ..rings.sage_parents import DifferenceElement


def as_elements(values: Sequence[Any], variable: Any = None) -> list[Any] | None:
    """
    The values in their common difference ring or field, if one of them is an element of such.

    A ring serves only for its own variable, and for values that it holds.
    """
    elements = [value for value in values if isinstance(value, DifferenceElement)]
    if not elements:
        return None
    try:
        parent = get_coercion_model().common_parent(*elements)
        is_own = variable is None or str(variable) in parent.variable_names()
        return [*map(parent, values)] if is_own or isinstance(parent, PiSigmaField) else None
    except (TypeError, UnsupportedError):
        if any(isinstance(element.parent(), PiSigmaField) for element in elements):
            raise UnsupportedError(f"{values} do not lie in one field") from None
        return None


def as_sequences(elements: Sequence[Any], variable: Any = None) -> list[Expression]:
    """
    The elements of one parent as expressions, and last their variable.

    By default that has the name of the first generator.

    EXAMPLES::

        sage: from sage_sigma.translation.parent_elements import as_sequences
        sage: F = PiSigmaField().sum_extension('k', 1); k = F.gen()
        sage: as_sequences([k * F.sum_extension('H', 1/(k + 1)).gen()])
        [k*Sum(1/i1, i1, 1, k), k]
    """
    parent = elements[0].parent()
    n = SR.symbol(str(variable if variable is not None else (*parent.variable_names(), "n")[0]))
    if not isinstance(parent, PiSigmaField):
        return [*map(SR, elements), n]
    if str(n) in parent.base().gens_dict_recursive():
        raise UnsupportedError(f"{n} is a constant of the field")
    images: dict[str, Expression] = {}

    def write(value: Any) -> Expression:
        return substitute(SR(parent.to_fraction(value)), images)

    for name in parent.variable_names():
        _, alpha, beta, start, initial = parent.tower.generators[parent.slots[name]]
        step = write((beta or alpha).even)
        i = unused_variant(SR.symbol("i"), [step, n])
        loop = substitute(step, {n: i - 1}), i, start + 1, n
        if beta:
            images[name] = write(initial) + (Sum(*loop) if step.has(n) else step * (n - start))
        else:
            images[name] = write(initial) * (Product(*loop) if step.has(n) else step ** (n - start))
    return [*(write(element.value) for element in elements), n]
