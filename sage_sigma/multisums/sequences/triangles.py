"""
Triangles of numbers with ``T(n, k) = same(n, k)*T(n-1, k) + lower(n, k)*T(n-1, k-1)``.

``T(0, 0)`` is 1, and ``T(n, k)`` is 0 unless ``0 <= k <= n``. Along a row no recurrence holds, so
there a triangle is summed as an unspecified sequence. The mixed recurrence then gives the shift of
such a sum in its outer variable (Chyzak, Kauers and Salvy, ISSAC 2009).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ...arithmetic.linear_forms import Form
from ...arithmetic.number_field import field_cache
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...limits import limits
from ...rings.elements import Element, antidifference, normalized
from ...rings.monomials import Monomial
from ...rings.products import Term
from ...rings.sequences import Combination, Indexed, Indices
from ...rings.shifts import evaluate, shift
from ..definite.closing import first_order_solutions
from ..germs import ZERO_GERM, Germ
from ..special_functions import integer_form, nested_sum_at
from .members import member_germ


@dataclass(frozen=True)
class Triangle(Indexed):
    """``weights(n, k)`` are ``same`` and ``lower``, in any ring."""

    weights: Callable[[Any, Any], tuple[Any, Any]] = field(kw_only=True, repr=False)

    def number(self, n: int, k: int) -> int:
        if not 0 <= k <= n:
            return 0
        limits.check("evaluated_terms", n * min(k, n - k), f"the work for {self.name}")
        limits.check("factorial_argument", n, f"the index of {self.name}")
        row = {0: 1}
        for i in range(1, n + 1):
            pairs = ((j, self.weights(i, j)) for j in range(max(0, k - n + i), min(i, k) + 1))
            row = {j: a * row.get(j, 0) + b * row.get(j - 1, 0) for j, (a, b) in pairs}
        return row[k]

    def value(self, point: tuple[int, ...]) -> Term:
        return Term(ONE * self.number(*point))

    def weights_at(self, n: Form, k: Form) -> list[RationalFunction]:
        return [ONE * w for w in self.weights(*map(RationalFunction.of_form, (n, k)))]

    def rewritten(self, indices: Indices) -> Combination | None:
        """The index that is outer to the other goes to its homogeneous part, where it can."""
        n, k = indices
        if 0 <= n.innermost < k.innermost and n.constant > 0:
            same, lower = self.weights_at(n, k)
            return [(same, (n - 1, k)), (lower, (n - 1, k - 1))]
        if 0 <= k.innermost < n.innermost and k.constant < 0:
            return self.in_next_column(indices)
        return None

    def in_next_column(self, indices: Indices) -> Combination | None:
        n, k = indices
        same, lower = self.weights_at(n + 1, k + 1)
        return [(ONE, (n + 1, k + 1)), (-same, (n, k + 1))] if lower == ONE else None

    def in_next_line(self, indices: Indices, slot: int) -> Combination | None:
        """Through two members of the next column or diagonal, if ``slot`` runs along one."""
        n, k = indices
        if not k.slope(slot):
            return self.in_next_column(indices)
        same, lower = self.weights_at(n + 1, k)
        is_diagonal = k.slope(slot) == n.slope(slot) and same
        return [(ONE / same, (n + 1, k)), (-lower / same, (n, k - 1))] if is_diagonal else None

    def domain(self, indices: Indices) -> list[Form]:
        n = indices[0]
        return [n.homogeneous + min(n.constant, 0)] if n.sign > 0 else []

    def germ(self, *indices: RationalFunction) -> Germ:
        n, k = map(integer_form, indices)
        value = member_germ(self, (n, k))
        return value.requiring(k, n - k) if n.slopes and self.border((n, k)) is None else value

    def border(self, indices: Indices) -> Germ | None:
        n, k = indices
        for form in (k, n - k):
            if form.sign < 0:
                return ZERO_GERM.requiring(-form - 1)
        for is_column, place in ((True, k), (False, n - k)):
            if n.slopes and not place.slopes:
                limits.check("weight", place.constant, f"an index of {self.name}")
                line = partial(_line, self, is_column, place.constant)
                return nested_sum_at(line, n).requiring(n - place - 1)
        return None


CYCLES = Triangle("stirling_number1", weights=lambda n, k: (n - 1, 1))
PARTITIONS = Triangle("stirling_number2", weights=lambda n, k: (k, 1))
ASCENTS = Triangle("eulerian_number", weights=lambda n, k: (k + 1, n - k))
TRIANGLES = CYCLES, PARTITIONS, ASCENTS


@field_cache
def _line(triangle: Triangle, is_column: bool, place: int, slot: int) -> Element:
    """``T(n, place)`` or ``T(n, n - place)``, for ``n > place``."""
    if place < 0:
        return Element.of(0)
    n = Form.variable(slot) + 1
    same, lower = triangle.weights_at(n, Form((), place) if is_column else n - place)
    own, other = (same, lower) if is_column else (lower, same)
    rhs = _line(triangle, is_column, place - 1, slot) * other
    if not own:
        return shift(rhs, slot, -1)
    homogeneous, particular = first_order_solutions(own, rhs, slot)
    first = triangle.number(place + 1, place if is_column else 1)
    gap = Element.of(first) - evaluate(particular, slot, place + 1)
    return particular + gap * (homogeneous / homogeneous.substitute(slot, Form((), place + 1)))


def telescoping_form(body: Germ, slot: int) -> Germ:
    """The summand on the next line of its triangle, if it then telescopes; or else as it is."""
    if not any(isinstance(m.sequence, Triangle) for x, _ in body.element.terms for m in x.members):
        return body
    parts = []
    for (monomial, words), coefficient in body.element.terms.items():
        members = [m for m in monomial.split(slot)[0].members if isinstance(m.sequence, Triangle)]
        image = Element.of(1)
        for member in members:
            triangle = member.sequence
            if (combination := triangle.in_next_line(member.indices, slot)) is None:
                return body
            image *= Element.sum(Element.of(triangle.term(at)) * c for c, at in combination)
            monomial *= Monomial.of({member: -1})
        parts.append(Element({(monomial, words): coefficient}) * image)
    other = Germ(normalized(Element.sum(parts))).within(body.region)
    other.region.require_regular(other.element)
    sums = [len(antidifference(x.element, slot).by_word(slot).keys() - {()}) for x in (body, other)]
    return other if sums[1] < sums[0] else body
