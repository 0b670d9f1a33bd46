"""The parameters that a sum really depends on, and the cone in which they lie."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import gcd
from typing import NamedTuple

from ...checker import (
    Cell,
    Form,
    Range,
    is_empty,
    is_fixed,
    minus,
    mix,
    opposite,
    plus,
    require,
    tightened,
)


class Chart(NamedTuple):
    """The first ``size`` integer variables, where no form of the ``cone`` is negative."""

    size: int
    cone: frozenset[Form]


def slopes_of(form: Form) -> Form:
    return (*form[:-1], 0)


def forms_of(atom: Range) -> tuple[Form, ...]:
    return atom.first, atom.last, *atom.arguments


def with_forms(atom: Range, forms: Sequence[Form]) -> Range:
    return Range(atom.kind, atom.body, forms[0], forms[1], tuple(forms[2:]))


def moved(atom: Range, slot: int, count: int) -> Range:
    """The sum where a variable is greater by ``count``."""
    return with_forms(atom, [plus(form, count * form[slot]) for form in forms_of(atom)])


def _at(form: Form, point: Sequence[Form]) -> Form:
    image = (0,) * (len(form) - 1) + form[-1:]
    for slope, x in zip(form, point):
        image = mix(image, x, slope)
    return image


def point_of(pattern: Range, size: int, atom: Range) -> list[Form] | None:
    """The values of the first variables at which the pattern is the atom, if they are plain."""
    zero, pairs = (0,) * len(atom.last), [*zip(forms_of(pattern), forms_of(atom))]
    point, unknown = [zero] * size, set(range(size))
    for form, image in pairs * size:
        if len(slots := [i for i in unknown if form[i]]) == 1 and abs(form[slots[0]]) == 1:
            point[slots[0]] = mix(zero, mix(image, _at(form, point), -1), form[slots[0]])
            unknown -= {*slots}
    return point if all(_at(form, point) == image for form, image in pairs) else None


@lru_cache(maxsize=1000)
def _shadow(forms: frozenset[Form], slots: tuple[int, ...]) -> frozenset[Form]:
    """The facets of the cone's projection on these slots, which become the first ones."""
    cone = tightened(map(slopes_of, forms))
    for i in sorted({i for form in cone for i, a in enumerate(form) if a} - {*slots}):
        lower, upper = [f for f in cone if f[i] > 0], [f for f in cone if f[i] < 0]
        pairs = (mix(mix(f, f, -g[i] - 1), g, f[i]) for f in lower for g in upper)
        cone = tightened([*pairs, *(f for f in cone if not f[i])])
    for form in sorted(cone):
        if is_empty(tightened([*(cone - {form}), opposite(form)])):
            cone -= {form}
    return frozenset((*(f[i] for i in slots), *[0] * (len(f) - len(slots))) for f in cone)


def located(atom: Range, cell: Cell) -> tuple[Chart, Range, list[Form]]:
    """A chart, a sum on it, and the point without constant terms at which that is the atom."""
    require(atom.kind == "Sum", "a product has no master sums")
    forms, width = forms_of(atom), len(atom.last)
    moving = [slopes_of(form) for form in forms if not is_fixed(form)]
    primitive = [tuple(a // gcd(*form) for a in form) for form in moving]
    if len({max(x, minus(x)) for x in primitive}) == 1:
        length = slopes_of(mix(atom.last, atom.first, -1))
        point = [tuple(a // gcd(*length) for a in length)]
        slot = next(i for i, a in enumerate(length) if a)
        rows = [[form[slot] // point[0][slot]] for form in forms]
        cone = frozenset([(1, *[0] * (width - 1))])
    else:
        slots = tuple(i for i in range(width) if any(form[i] for form in moving))
        point = [tuple(int(i == slot) for i in range(width)) for slot in slots]
        rows, cone = [[form[i] for i in slots] for form in forms], _shadow(cell.forms, slots)
    padding = [0] * (width - len(point) - 1)
    base = with_forms(atom, [(*row, *padding, form[-1]) for row, form in zip(rows, forms)])
    return Chart(len(point), cone), base, point
