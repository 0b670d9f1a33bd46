"""Recurrences over a ``DifferenceRing`` or a ``PiSigmaField``, solved in that parent."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ..arithmetic.number_field import FieldTooSmall, using_field
from ..errors import UnsupportedError
from ..karr.parent import PiSigmaField
from ..recurrences.dalembertian import solve
from ..recurrences.interlacing import interlacing_modulus
from ..recurrences.operators import Operator
from ..rings.shifts import last_integer_pole

SolutionParts = tuple[list[Any], Any, int, list[str]]


def _in_field(field: Any, elements: Sequence[Any], first: int) -> SolutionParts:
    found = field.solve(elements[:-1], elements[-1:])
    ranges = [field.regular_from(y) for y in (*elements, *(y for _, y in found))]
    caveats = ["only solutions in the field are sought"]
    if checked := [last for _, last in ranges if last is not None]:
        caveats.append(f"poles are ruled out only up to {min(checked)}")
    particular = next((y / c for [c], y in found if c), None)
    first = max(first, *(start for start, _ in ranges))
    return [y for [c], y in found if not c], particular, first, caveats


def solutions_in_parent(elements: Sequence[Any], first: int) -> SolutionParts | None:
    """
    The kernel, a particular solution, their start and caveats, for coefficients and a right side.

    A ring gives ``None`` if it may lack some of the solutions in nested sums and products.
    """
    ring = elements[0].parent()
    if isinstance(ring, PiSigmaField):
        return _in_field(ring, elements, first)
    values = [element.value for element in elements]
    fractions = [c for value in values[:-1] if (c := value.as_rational()) is not None]
    with using_field(ring.field), suppress(FieldTooSmall, UnsupportedError):
        if len(fractions) == len(values) - 1:
            kernel, particular = solve(operator := Operator(fractions, 0), values[-1])
            if len(kernel) == operator.order or interlacing_modulus(operator) is None:
                poles = (last_integer_pole(y, 0) for y in (*values, *kernel, particular) if y)
                special = None if particular is None else ring.wrap(particular)
                return [*map(ring.wrap, kernel)], special, max(first, max(poles) + 1), []
    return None
