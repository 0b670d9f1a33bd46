"""The integer parameters of an input, their domain, and the part of it where an answer holds."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import Any, NamedTuple

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..arithmetic.linear_forms import Form
from ..errors import UnsupportedError
from ..limits import limits
from ..multisums.domains import Cell, Condition, cells_of
from ..multisums.regions import Region
from ..notation.construction import as_integer
from ..notation.entries import entry_of
from ..notation.functions import NestedSumFunction, free_symbols, quantifier_of, s_sum_parts
from ..notation.integrals import Integral
from ..notation.syntax import function_name
from .workspace import as_expression, as_symbol

Triple = tuple[Expression, Expression, Expression]

_MOST_POINTS = 64
_STEPS = (0, 5, 16, 39)


def _integer_symbols(expr: Expression, bound: frozenset[str]) -> Iterator[tuple[float, Expression]]:
    """The symbols in lower bounds with rank 0, in other bounds with 1, and in indices between."""
    operands, ends = expr.operands(), list[tuple[float, Expression]]()
    if operands and quantifier_of(expr) is not None:
        body, index, lower, upper = operands
        ends, operands = [(0, lower), (1, upper)] * (quantifier_of(expr) is not Integral), []
        yield from _integer_symbols(body, bound | {str(index)})
    elif isinstance(expr.operator(), NestedSumFunction):
        ends, operands = [(1, s_sum_parts(expr)[1])], []
    elif function_name(expr) == "harmonic_number" and len(operands[0].variables()) == 1:
        ends = [(1, operands[0])]
    elif operands and (entry := entry_of(expr.operator())):
        ends = [(0.75, index) for index in operands[entry.indices]]
    for rank, end in ends:
        yield from ((rank, symbol) for symbol in free_symbols(end) if str(symbol) not in bound)
    for operand in operands:
        yield from _integer_symbols(operand, bound)


def default_parameters(
    expressions: Iterable[Expression], leading: Expression | None = None
) -> list[Expression]:
    """The integer parameters, the leading one first; a lower bound leads its upper bound."""
    ranks: dict[str, tuple[float, Expression]] = {}
    found = [pair for expr in expressions for pair in _integer_symbols(expr, frozenset())]
    for rank, symbol in [*found, *([] if leading is None else [(0.5, leading)])]:
        if str(symbol) not in ranks or rank < ranks[str(symbol)][0]:
            ranks[str(symbol)] = rank, symbol
    return [ranks[name][1] for name in sorted(ranks, key=lambda name: (ranks[name][0], name))]


def as_triples(entries: Any, role: str) -> list[Triple]:
    """A list of ``(symbol, lower, upper)``; one triple may stand for the list."""
    if isinstance(entries, tuple | list) and entries and not isinstance(entries[0], tuple | list):
        entries = [entries]
    if not isinstance(entries, tuple | list) or any(
        not isinstance(entry, tuple | list) or len(entry) != 3 for entry in entries
    ):
        raise UnsupportedError(f"{role} must be a list of (symbol, lower, upper), not {entries}")
    return [
        (
            as_symbol(symbol, f"the first entry in {role}"),
            as_expression(lower),
            as_expression(upper),
        )
        for symbol, lower, upper in entries
    ]


class Expansion(NamedTuple):
    """The orders of a Laurent expansion in ``symbol`` that are asked for."""

    symbol: Expression
    lowest: int
    highest: int
    is_uniform: bool = False  # whether all series are known to converge uniformly in the symbol
    is_continued: bool = False  # whether it may be continued from where the sums converge


def as_expansion(expand_in: Any) -> Expansion:
    """The argument ``(symbol, lowest, highest)``, checked."""
    triples = as_triples(expand_in, "the expansion")
    orders = [as_integer(order) for _, *ends in triples for order in ends]
    if len(orders) != 2 or orders[0] is None or orders[1] is None or orders[0] > orders[1]:
        raise UnsupportedError(
            f"an expansion is (symbol, lowest, highest) with integer orders, not {expand_in}"
        )
    limits.check("expansion_order", max(abs(orders[0]), abs(orders[1])), "the order of expansion")
    return Expansion(triples[0][0], orders[0], orders[1])


def linear_form(expr: Expression, parameters: Sequence[Expression]) -> Form:
    expanded = expr.expand()
    slopes = [as_integer(expanded.coefficient(parameter, 1)) or 0 for parameter in parameters]
    rest = expanded - sum(a * x for a, x in zip(slopes, parameters, strict=True))
    constant = as_integer(rest.expand())
    if constant is None:
        raise UnsupportedError(f"the bound {expr} of the domain is not integer-linear")
    return Form.of(slopes, constant)


def _spaced(constraints: Sequence[Form], outer: tuple[int, ...]) -> list[int]:
    """Values of the parameter after the ``outer`` ones, in which the constraints end."""
    pairs = [(form.slopes[-1], form.at(outer)) for form in constraints]
    first = max((-(rest // slope) for slope, rest in pairs if slope > 0), default=None)
    last = min((rest // -slope for slope, rest in pairs if slope < 0), default=None)
    if first is None:
        return [(last or 0) - step for step in _STEPS]
    if last is None:
        return [first + step for step in _STEPS]
    return list(range(first, last + 1, max(last - first, 0) // 16 + 1))


@dataclass(frozen=True, eq=False)
class Domain:
    """The integer ``parameters``, outermost first, where none of ``constraints`` is negative."""

    parameters: tuple[Expression, ...]
    constraints: tuple[Form, ...]

    @staticmethod
    def of(
        given: Any,
        expressions: Sequence[Expression],
        leading: Expression | None = None,
        unbounded: Sequence[Expression] = (),
    ) -> Domain:
        """
        The user's domain, and from 0 up for the other integer parameters of the expressions.

        Those that are ``unbounded``, outermost first, are integers of either sign.
        """
        if isinstance(given, Domain):
            return given
        triples = as_triples(given, "the domain")
        names = [str(symbol) for symbol, _, _ in triples]
        if len(set(names)) < len(names):
            raise UnsupportedError("the domain lists a parameter twice")
        in_bounds = [s for _, *ends in triples for end in ends for s in free_symbols(end)]
        inherited, infinity = [*reversed(unbounded)], as_expression("oo")
        found = default_parameters(expressions, leading)
        for symbol in in_bounds + (inherited + found if leading is None else found + inherited):
            if str(symbol) not in names:
                names.append(str(symbol))
                lower = -infinity if str(symbol) in map(str, unbounded) else SR(0)
                triples.append((symbol, lower, infinity))
        parameters = tuple(symbol for symbol, _, _ in reversed(triples))
        constraints = []
        for slot, (_, lower, upper) in enumerate(reversed(triples)):
            if not lower.is_negative_infinity():
                constraints.append(Form.variable(slot) - linear_form(lower, parameters))
            if not upper.is_positive_infinity():
                constraints.append(linear_form(upper, parameters) - Form.variable(slot))
        return Domain(parameters, ()).restricted(*constraints)

    def restricted(self, *constraints: Form) -> Domain:
        domain = Domain(self.parameters, tuple(dict.fromkeys((*self.constraints, *constraints))))
        if domain.is_empty():
            raise UnsupportedError("the domain is empty")
        return domain

    def ensures(self, form: Form) -> bool:
        """Whether the form is nowhere negative."""
        return not self._admits([Condition(-form - 1, ">=")])

    def is_empty(self) -> bool:
        return not self._admits([])

    @property
    def upper_bounds(self) -> list[Form]:
        """The constraints that bound one parameter by a number from above."""
        return [
            f for f in self.constraints if f.slopes and f.sign < 0 and f.innermost == f.outermost
        ]

    def cells(self) -> Iterator[Cell]:
        """Cells that cover the domain. They ignore the ``upper_bounds``, to get a formula."""
        loose = [form for form in self.constraints if form.slopes and form not in self.upper_bounds]
        cells = cells_of(loose, len(self.parameters))
        return (c for c in cells if not self.upper_bounds or self._admits(c.conditions()))

    def near_corners(self, conditions: Sequence[Condition] = ()) -> Iterator[tuple[int, ...]]:
        """Points that meet the conditions, from the corners of their cells outwards."""
        cells = list(islice(self._cells_with(conditions), _MOST_POINTS))
        for radius in range(_MOST_POINTS):
            for cell in cells:
                region, free = Region(), cell.free_slots
                for form in cell.constraints:
                    region.require(form)
                corner = region.interior_point(len(cell.forms), 0)
                for steps in product(range(radius + 1), repeat=len(free)):
                    slots = [x + dict(zip(free, steps)).get(i, 0) for i, x in enumerate(corner)]
                    point = tuple(form.at(slots) for form in cell.forms)
                    is_inside = self.contains(point) and all(c.holds_at(point) for c in conditions)
                    if max(steps, default=0) == radius and is_inside:
                        yield point

    def spread(self) -> list[tuple[int, ...]]:
        """Some points, evenly spaced where a parameter has two bounds."""
        points: list[tuple[int, ...]] = [()]
        for slot in range(len(self.parameters)):
            own = [form for form in self.constraints if form.innermost == slot]
            points = [(*outer, x) for outer in points for x in _spaced(own, outer)]
            points = points[:: len(points) // _MOST_POINTS**2 + 1]
        return points or [*islice(self.near_corners(), 1)]

    def point(self, values: Mapping[str, Any]) -> tuple[int, ...]:
        point = []
        for parameter in self.parameters:
            if str(parameter) not in values:
                raise UnsupportedError(f"a value for the parameter {parameter} is missing")
            value = as_integer(as_expression(values[str(parameter)]))
            if value is None:
                raise UnsupportedError(
                    f"{parameter} must be an integer, not {values[str(parameter)]}"
                )
            point.append(value)
        return tuple(point)

    def contains(self, point: Sequence[int]) -> bool:
        return all(form.at(point) >= 0 for form in self.constraints)

    def _cells_with(self, conditions: Iterable[Condition]) -> Iterator[Cell]:
        """Cells for the points that meet the conditions, congruences aside."""
        forms = list(self.constraints)
        for form, relation, _ in conditions:
            forms += {">=": [form], "==": [form, -form], "%": []}[relation]
        return cells_of(forms, len(self.parameters))

    def _admits(self, conditions: Iterable[Condition]) -> bool:
        """False only if no point of the domain meets the conditions."""
        return next(self._cells_with(conditions), None) is not None

    def points(self, conditions: Sequence[Condition]) -> list[tuple[int, ...]] | None:
        """The points that meet the conditions, if they are few."""
        cells = list(islice(self._cells_with(conditions), _MOST_POINTS + 1))
        if len(cells) > _MOST_POINTS or any(cell.free_slots for cell in cells):
            return None
        points = (tuple(form.constant for form in cell.forms) for cell in cells)
        return [point for point in points if all(c.holds_at(point) for c in conditions)]

    def is_covered(self, part: Sequence[Condition], others: Sequence[Sequence[Condition]]) -> bool:
        """True only if each point of ``part`` lies in one of the other parts."""
        if not self._admits(part) or any(set(other) <= set(part) for other in others):
            return True
        for place, other in enumerate(others):
            if all(c.relation != "%" for c in other) and self._admits([*part, *other]):
                signs = [
                    (c.form, s) for c in other for s in ((-1,) if c.relation == ">=" else (1, -1))
                ]
                beyond = ([*part, Condition(form * sign - 1, ">=")] for form, sign in signs)
                return all(self.is_covered(rest, others[place + 1 :]) for rest in beyond)
        return False

    def merged(self, parts: list[list[Condition]]) -> list[list[Condition]]:
        """The same union, with half-spaces where they serve and without needless parts."""
        halves = {c: None for part in parts for c in part if c.relation == ">="}
        parts = parts + [[half] for half in halves if self.is_covered([half], parts)]
        for part in list(parts):
            if self.is_covered(part, others := [other for other in parts if other is not part]):
                parts = others
        return parts

    def describe(self, cell: Cell) -> list[Condition] | None:
        """The fewest conditions that cut a cell out of the domain; ``None`` if it lies outside."""
        conditions = list(dict.fromkeys(cell.conditions()))
        if not self._admits(conditions):
            return None
        for condition in list(conditions):
            others = [other for other in conditions if other != condition]
            if condition.relation == ">=" and not self._admits(
                [*others, Condition(-condition.form - 1, ">=")]
            ):
                conditions = others
        return conditions

    def expression(self, form: Form) -> Expression:
        return sum((a * x for a, x in zip(form.slopes, self.parameters)), SR(form.constant))

    def relation(self, condition: Condition) -> Expression:
        """A condition with no minus sign on either side."""
        form, relation, _ = condition
        terms = list(zip(form.slopes, self.parameters, strict=False))
        positive = sum((a * x for a, x in terms if a > 0), SR(0))
        negative = sum((-a * x for a, x in terms if a < 0), SR(0))
        if relation != ">=":
            return positive == negative - form.constant
        if positive.is_trivial_zero():
            return negative <= SR(form.constant)
        return positive >= negative - form.constant

    def avoiding(self, conditions: Sequence[Condition]) -> Expression:
        """A relation that rules the conditions out together."""
        for condition in (c for c in conditions if c.relation != "%"):
            if condition.relation == "==":
                return self.relation(condition).negation()
            return self.relation(Condition(-condition.form - 1, ">="))
        raise UnsupportedError("an answer holds on some residue classes only of a generic symbol")
