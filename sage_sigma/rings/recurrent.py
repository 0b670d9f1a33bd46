"""Sequences that a linear recurrence and initial values define."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sage.rings.qqbar import QQbar

from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import field_cache, sage_rational
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from ..limits import limits
from .constants import algebraic
from .elements import Element
from .products import Term, power
from .sequences import Combination, Indexed, Indices

_INDEX = RationalFunction.variable(0)


@dataclass(eq=False, repr=False)
class Declaration:
    """
    ``row(n, *arguments)`` are the coefficients of the members from ``n`` on in the recurrence, and
    ``initial(1, *arguments)`` the values from 0 on. The recurrence starts with the last of them.
    Both work in any ring. ``relatives`` have the same constant coefficients, and are written in
    the first of them.
    """

    name: str
    row: Callable[..., Sequence[Any]]
    initial: Callable[..., Sequence[Any]]
    argument_count: int = 0
    is_bilateral: bool = False  # whether the coefficients are constant, and hold below 0 too
    relatives: list[Declaration] = field(default_factory=list)
    kin: list[Declaration] = field(default_factory=list)  # what its definite sums may come to

    def __repr__(self) -> str:
        return self.name

    def unroll(self, known: list[Any], count: int, one: Any, arguments: Sequence[Any]) -> None:
        """Extend a list of the first values to this many."""
        limits.check("evaluated_terms", count, f"the index of {self.name}")
        known += [] if known else self.initial(one, *arguments)
        order = len(self.row(one, *arguments)) - 1
        while len(known) < count:
            *lower, leading = self.row(one * (len(known) - order), *arguments)
            terms = (c * y for c, y in zip(lower, known[-order:], strict=True))
            known.append(-sum(terms, one * 0) / leading)

    def below_zero(self, index: int, one: Any, arguments: Sequence[Any]) -> Any:
        if not self.is_bilateral:
            raise ZeroDivisionError
        row, values = self.row(one, *arguments)[::-1], self.initial(one, *arguments)[::-1]
        known, count = list[Any](), len(values) - index
        Declaration(self.name, lambda _: row, lambda _: values).unroll(known, count, one, ())
        return known[-1]


@dataclass(frozen=True)
class RecurrentSequence(Indexed):
    """Its normal form are the members at a homogeneous form plus ``start``, and the next ones."""

    declaration: Declaration = field(kw_only=True)

    @staticmethod
    def of(declaration: Declaration, arguments: Sequence[RationalFunction]) -> RecurrentSequence:
        return RecurrentSequence(declaration.name, tuple(arguments), declaration=declaration)

    def row(self, index: RationalFunction) -> Sequence[RationalFunction]:
        return self.declaration.row(index, *self.arguments)

    @cached_property
    def order(self) -> int:
        return len(self.row(ONE)) - 1

    @cached_property
    def start(self) -> int:
        return len(self.declaration.initial(ONE, *self.arguments)) - self.order

    @property
    def relatives(self) -> list[RecurrentSequence]:
        return [RecurrentSequence.of(x, self.arguments) for x in self.declaration.relatives] or [
            self
        ]

    def require_regular(self) -> None:
        """Raise an error unless the recurrence can be run both ways from its start on."""
        first, *_, last = self.row(_INDEX + self.start)
        forms = (factor.form for c in (first, last) if c for factor in c.factored()[1])
        zeros = [self.start - f.constant for f in forms if f and f.slopes == (1,)]
        if not first or not last or max(zeros, default=-1) >= self.start:
            place = f" at {max(zeros)}" if first and last else ""
            raise UnsupportedError(
                f"the first or last coefficient in the recurrence of {self.name} vanishes{place}"
            )

    def value(self, point: tuple[int, ...]) -> Term:
        if (index := point[0]) < 0:
            return Term(self.declaration.below_zero(index, ONE, self.arguments))
        self.declaration.unroll(known := _values(self), index + 1, ONE, self.arguments)
        return Term(known[index])

    def rewritten(self, indices: Indices) -> Combination | None:
        [index] = indices
        if 0 <= index.constant - self.start < self.order:
            return None
        weights = self.weights(index.homogeneous, index.constant)
        return [(c, (index.homogeneous + self.start + i,)) for i, c in enumerate(weights) if c]

    def weights(self, main: Form, step: int) -> list[RationalFunction]:
        """The member at ``main + step`` in the normal form."""
        limits.check("shift_distance", abs(step), f"the shift in the index of {self.name}")
        order, known = self.order, _weights(self, main)
        while step not in known:
            is_forward = step > self.start
            low = max(known) - order + 1 if is_forward else min(known) - 1
            row = dict(enumerate(self.row(RationalFunction.of_form(main + low)), low))
            scale = -row.pop(new := low + order * is_forward).inverse()
            columns = zip(*([x * c for x in known[i]] for i, c in row.items()), strict=True)
            known[new] = [RationalFunction.sum(column) * scale for column in columns]
        return known[step]

    def domain(self, indices: Indices) -> list[Form]:
        [index] = indices
        if self.declaration.is_bilateral or not index.slopes:
            return []
        return [index.homogeneous, index - self.start]

    def in_basis(self) -> list[RationalFunction]:
        """For order 2, the weights of the first relative at ``n`` and at ``n + 1`` in this one."""
        a, b, c = (self.relatives[0].value((i,)).coefficient for i in range(3))
        y, z = (self.value((i,)).coefficient for i in range(2))
        return [weight / (a * c - b * b) for weight in (y * c - z * b, z * a - y * b)]

    def roots(self) -> tuple[RationalFunction, RationalFunction] | None:
        """The two irrational roots of a recurrence with numbers as its coefficients."""
        if self.arguments or not self.declaration.is_bilateral or self.order != 2:
            return None
        c, b, a = (sage_rational(coefficient.value) for coefficient in self.row(ONE))
        if (discriminant := b * b - 4 * a * c).is_square():
            return None
        root, (_, middle, last) = _square_root(discriminant), self.row(ONE)
        return (root - middle) / (last * 2), (-root - middle) / (last * 2)

    def element(self, index: Form) -> Element:
        """
        A member at any index, not yet in normal form. With ``roots`` it is Binet's formula, as the
        ring knows all relations among powers.
        """
        if index.slopes and (roots := self.roots()):
            first, second = (self.value((i,)).coefficient for i in range(2))
            return Element.sum(
                Element.of(power(root, index)) * ((second - other * first) / (root - other))
                for root, other in (roots, roots[::-1])
            )
        if (basis := self.relatives[0]) == self:
            return Element.of(self.term((index,)))
        return Element.sum(basis.element(index + i) * c for i, c in enumerate(self.in_basis()))


@field_cache
def _square_root(number: Any) -> RationalFunction:
    return algebraic(QQbar(number).sqrt())


@field_cache
def _values(sequence: RecurrentSequence) -> list[RationalFunction]:
    """The values from 0 on that are known so far."""
    return []


@field_cache
def _weights(sequence: RecurrentSequence, main: Form) -> dict[int, list[RationalFunction]]:
    """The shifts of a member that are known so far in the normal form."""
    places = range(sequence.order)
    return {sequence.start + i: [ONE * int(i == j) for j in places] for i in places}
