"""
Domains of integer parameters, and how to cover them with charts.

A germ holds near the far corner of its chart. Whatever its region leaves out is a finite
union of polyhedra; each gets a chart of its own, until nothing is left.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, product
from math import gcd, lcm
from typing import NamedTuple

from ..arithmetic.linear_forms import Form, NeedsResidues
from ..limits import limits
from .regions import Region

_MIRROR_COST = 40  # so that a range which neither end settles is soon given up


class Condition(NamedTuple):
    """A form in the parameters is at least 0, equal to 0, or a multiple of ``modulus``."""

    form: Form
    relation: str  # ">=", "==" or "%"
    modulus: int = 0

    def holds_at(self, point: Sequence[int]) -> bool:
        value = self.form.at(point)
        if self.relation == "%":
            return value % self.modulus == 0
        return value >= 0 if self.relation == ">=" else value == 0


class Cell(NamedTuple):
    """
    The parameters ``forms``, outermost first, at all slots from 0 up that meet ``constraints``.

    Form ``i`` holds no slot after slot ``i``. If it lacks that one, so do all other forms.
    """

    forms: tuple[Form, ...]
    constraints: tuple[Form, ...] = ()

    @staticmethod
    def at(point: Sequence[int]) -> Cell:
        return Cell(tuple(Form((), value) for value in point))

    def chart(self, names: Sequence[str]) -> dict[str, Form]:
        return dict(zip(names, self.forms, strict=True))

    @property
    def free_slots(self) -> list[int]:
        return [slot for slot, form in enumerate(self.forms) if form.slope(slot)]

    @property
    def is_dense(self) -> bool:
        """Whether the cell has all residue classes of the parameters."""
        return all(abs(form.slope(slot)) <= 1 for slot, form in enumerate(self.forms))

    def substitute(self, slot: int, image: Form) -> Cell:
        return Cell(
            tuple(form.substitute(slot, image) for form in self.forms),
            (*(form.substitute(slot, image) for form in self.constraints), image),
        )

    def stride(self, slot: int) -> int:
        """Into how many residue classes a slot has been split."""
        return gcd(*(form.slope(slot) for form in self.forms))

    def residue_classes(self, slot: int, modulus: int) -> list[Cell]:
        stride = max(abs(self.forms[slot].slope(slot)), self.stride(slot)) * modulus
        limits.check("residue_classes", stride, "the number of residue classes")
        return [self.substitute(slot, Form.variable(slot) * modulus + r) for r in range(modulus)]

    def restricted(self, *constraints: Form) -> Cell:
        return Cell(self.forms, (*self.constraints, *constraints))

    def in_parameters(self, form: Form) -> tuple[Form, int]:
        """A form in the slots as a form in the parameters over a positive integer."""
        rest = [Fraction(form.slope(slot)) for slot in range(len(self.forms))]
        slopes, constant = [Fraction(0)] * len(rest), Fraction(form.constant)
        for slot in reversed(self.free_slots):
            parameter = self.forms[slot]
            slopes[slot] = rest[slot] / parameter.slope(slot)
            constant -= slopes[slot] * parameter.constant
            rest = [c - slopes[slot] * parameter.slope(i) for i, c in enumerate(rest)]
        scale = lcm(*(c.denominator for c in (*slopes, constant)))
        return Form.of([int(c * scale) for c in slopes], int(constant * scale)), scale

    def conditions(self) -> list[Condition]:
        """The cell as conditions on the parameters."""
        found = []
        for slot, form in enumerate(self.forms):
            if form.slope(slot):
                value, scale = self.in_parameters(Form.variable(slot))
                residue = Form.of([a % scale for a in value.slopes], -(-value.constant % scale))
                found += [Condition(residue, "%", scale)] * (scale > 1) + [Condition(value, ">=")]
            else:
                value, scale = self.in_parameters(form)
                found.append(Condition(Form.variable(slot) * scale - value, "=="))
        found += [Condition(self.in_parameters(form)[0], ">=") for form in self.constraints]
        return found


def _tightest(constraints: Sequence[Form]) -> list[Form] | None:
    """The constraints without the needless ones, or ``None`` if they plainly contradict."""
    constants: dict[tuple[int, ...], int] = {}
    for form in constraints:
        if max(form.slopes, default=0) <= 0 and form.constant < 0:
            return None
        if min(form.slopes, default=0) < 0 or form.constant < 0:
            slopes, constant = form.floor_divide(form.content)
            constants[slopes] = min(constant, constants.get(slopes, constant))
    for slopes, constant in constants.items():
        if constants.get((-Form(slopes)).slopes, -constant) + constant < 0:
            return None
    return [Form(slopes, constant) for slopes, constant in constants.items()]


def anchored(cell: Cell) -> Iterator[Cell]:
    """Cells that make up this one, and whose constraints all have a positive sign."""
    constraints = _tightest(cell.constraints)
    if constraints is None:
        return
    cell = Cell(cell.forms, tuple(constraints))
    negative = [form for form in constraints if form.sign < 0]
    if not negative:
        yield cell
        return
    form = min(negative, key=lambda form: sum(map(bool, form.slopes)))
    while form.innermost != form.outermost and form.slopes[-1] < 0:
        form = form.substitute(form.innermost, Form())  # implied, as no slot is negative
    slot, slope = form.innermost, form.slopes[-1]
    if slope < 0:
        least = max(
            [0, *(-c.constant for c in constraints if c.slopes == Form.variable(slot).slopes)]
        )
        values = range(least, form.constant // -slope + 1)
        parts: Iterator[Cell] = (cell.substitute(slot, Form((), value)) for value in values)
    else:
        try:
            edge = -form.substitute(slot, Form()).floor_divide(slope)
            parts = iter([cell.substitute(slot, Form.variable(slot) + edge)])
        except NeedsResidues as signal:
            parts = iter(cell.residue_classes(signal.slot, signal.modulus))
    for part in parts:
        yield from anchored(part)


def cells_of(constraints: Sequence[Form], dimension: int) -> Iterator[Cell]:
    """Anchored cells that make up the integer points at which no constraint is negative."""
    choices = [(Form.variable(i), -Form.variable(i) - 1) for i in range(dimension)]
    for forms in product(*choices):
        images = tuple(compose(form, forms) for form in constraints)
        yield from anchored(Cell(forms, images))


def compose(form: Form, images: Sequence[Form] | Mapping[int, Form]) -> Form:
    total = Form((), form.constant)
    for slot, slope in enumerate(form.slopes):
        total += images[slot] * slope
    return total


def outside(cell: Cell, region: Region) -> Iterator[Cell]:
    """Cells, not anchored, that make up the part of a cell that violates the region's bounds."""
    for form in sorted(region.forms):
        yield cell.restricted(-form - 1)
        cell = cell.restricted(form)


def mirrored(cell: Cell) -> Cell | None:
    """The same points, with a slot that counts down from its upper bound, if one has such."""
    for form in _tightest(cell.constraints) or ():
        if form.sign < 0 and form.innermost == form.outermost:
            return cell.substitute(form.innermost, form)
    return None


def cover(
    cells: Iterable[Cell], examine: Callable[[Cell], Iterable[Cell]], budget: int | None = None
) -> Iterator[Cell]:
    """
    Call ``examine`` on cells until all of the given ones are dealt with, and yield the parts that
    it was not called on because they consist of too many.

    ``examine`` returns the parts of its cell that it has not settled. The cell is anchored, unless
    it is a long range that is seen from its upper end.
    """
    queue, budget = deque(cells), budget or limits.cases
    while queue:
        whole = queue.popleft()
        parts = list(islice(anchored(whole), budget + 1))
        if len(parts) <= budget:
            budget -= len(parts)
        elif budget >= _MIRROR_COST and (top := mirrored(whole)) is not None:
            parts, budget = [top], budget - _MIRROR_COST
        else:
            yield whole
            continue
        for cell in parts:
            try:
                queue.extend(examine(cell))
            except NeedsResidues as signal:
                queue.extendleft(reversed(cell.residue_classes(signal.slot, signal.modulus)))
