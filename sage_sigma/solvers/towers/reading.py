"""
From trees to the elements of a level.

The ring of words takes each subtree that it can, and then the q-terms do. A sum or product beyond
them is known by its difference or quotient, and by one value. A definite sum without a closed form
is ``Unclosed``; so are its multiples, and the total of several may have a closed form again.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from ...arithmetic.linear_forms import Form, NeedsResidues
from ...errors import PoleError, UnsupportedError
from ...karr.pairs import ZERO_PAIR, Pair
from ...limits import limits
from ...multisums import tree
from ...multisums.blame import blaming
from ...multisums.definite.closing import OpenSum
from ...multisums.evaluator import Chart, Evaluator
from ...multisums.germs import Germ
from ...multisums.journal import journal
from ...multisums.powers import OutsideTheRing, as_coefficient, general_power
from ...multisums.regions import Region
from ...multisums.special_functions import integer_form
from ...multisums.steps import BorderStep
from ...multisums.tree import Iteration, Multiplication, Node
from ...qseries.evaluator import in_terms
from ...qseries.functions import Q_GERMS
from ...rings.elements import Element
from ...rings.shifts import evaluate, shift
from .guards import anchor_of, anchored, nonzero, up_to
from .images import chart_of, tree_of
from .level import Known, Level
from .products import product_with
from .q_terms import from_germ, known_of
from .relations import (
    TowerRelation,
    Unclosed,
    Unresolved,
    added,
    can_be_added,
    scaled,
    solution_with_values,
)
from .rewriting import as_products, direction_of, separated
from .steps import proved_primitive, proved_product
from .sums import sum_with
from .words import from_words, product_of_all, sum_of_all

DefiniteSummer = Callable[["LevelReader", Iteration, Chart], Known | Unclosed]


def at_point(chart: Chart, slot: int, image: Form) -> dict[str, Form]:
    return {name: form.substitute(slot, image) for name, form in chart.items()}


def within(known: Known, *regions: Region) -> Known:
    return Known(known.value, Region(known.region, *regions))


def _outcome_within(outcome: Known | Unclosed, region: Region) -> Known | Unclosed:
    if isinstance(outcome, Known):
        return within(outcome, region)
    needed = Region(outcome.relation.region, region)
    return Unclosed(outcome.cause, outcome.relation._replace(region=needed))


def _closed(outcome: Known | Unclosed) -> Known:
    if isinstance(outcome, Unclosed):
        raise Unresolved("a definite sum has no closed form") from None
    return outcome


class LevelReader:
    """Converts trees on charts in the variables of ``level`` and of the outer levels."""

    def __init__(self, level: Level, definite: DefiniteSummer, words: Evaluator) -> None:
        self.level, self.definite, self.words = level, definite, words
        self._outer = None if level.outer is None else LevelReader(level.outer, definite, words)

    def convert(self, node: Node, chart: Chart) -> Known:
        """The tree as an element; raises ``Unresolved`` if it is none."""
        with blaming(node):
            return _closed(self.express(node, chart))

    def express(self, node: Node, chart: Chart) -> Known | Unclosed:
        forms = tuple(chart[name] for name in node.variables)
        if (key := (node, forms, self.words)) not in self.level.cache:
            is_constant = not any(form.slope(self.level.slot) for form in forms)
            convert = self._constant if is_constant else self._moving
            self.level.cache[key] = convert(node, chart)
        return self.level.cache[key]  # type: ignore[no-any-return]

    def _constant(self, node: Node, chart: Chart) -> Known:
        if self._outer is not None:
            return self.level.lifted(self._outer.convert(node, chart))
        try:
            germ = self._in_words(node, chart)
        except OutsideTheRing:
            if (terms := in_terms(self.level.setting.ring, self.words, node, chart)) is None:
                raise
            return known_of(self.level, terms)
        return Known(self.level.setting.constant(germ.element), germ.region)

    def _in_words(self, node: Node, chart: Chart) -> Germ:
        try:
            return self.words.closed(node, chart)
        except OpenSum:
            raise UnsupportedError(f"{node} has no closed form") from None

    def _moving(self, node: Node, chart: Chart) -> Known | Unclosed:
        name = node.name if isinstance(node, tree.Call) else None
        is_leaf = isinstance(node, tree.Call | tree.SSum | tree.Variable)
        try:
            germ = self._in_words(node, chart)
        except (UnsupportedError, NeedsResidues):
            if is_leaf and name != "exp" and name not in Q_GERMS:
                raise
        else:
            return within(from_words(self.level, germ.element), germ.region)
        try:
            if (terms := in_terms(self.level.setting.ring, self.words, node, chart)) is not None:
                return from_germ(self.level, terms, node)
        except NeedsResidues as signal:
            with suppress(UnsupportedError):  # the towers have the sign, and so need fewer classes
                return self._by_parts(node, chart)
            raise signal
        return self._by_parts(node, chart)

    def _by_parts(self, node: Node, chart: Chart) -> Known | Unclosed:
        if isinstance(node, tree.Add | tree.Multiply):
            return self._combined(node, chart)
        with blaming(node):
            if isinstance(node, Iteration):
                return self._quantifier(node, chart)
            if not isinstance(node, tree.Call):
                return self._power(node.children[0], node.children[1], chart)
            if node.name in Q_GERMS:
                return self._q_function(node, chart)
            return self._power(None, node.children[0], chart)

    def _q_function(self, node: tree.Call, chart: Chart) -> Known:
        """One whose base or argument the q-terms do not have."""
        germ = self._in_words(node.children[-1], chart)
        length = integer_form(as_coefficient(germ.element, self.words.symbols, "a length"))
        value = self.convert(as_products(node, length.sign < 0), chart)
        return within(value, germ.requiring(-length - 1 if length.sign < 0 else length).region)

    def _combined(self, node: tree.Add | tree.Multiply, chart: Chart) -> Known | Unclosed:
        """Sums without closed forms hand on their recurrences, since they may cancel."""
        outcomes = [self.express(child, chart) for child in node.children]
        parts = [outcome for outcome in outcomes if isinstance(outcome, Known)]
        unclosed = {x: y for x, y in zip(node.children, outcomes) if isinstance(y, Unclosed)}
        known = (sum_of_all if isinstance(node, tree.Add) else product_of_all)(parts)
        if not unclosed:
            return known
        first, relations = next(iter(unclosed.values())), [y.relation for y in unclosed.values()]
        if self.level.outer is None and all(map(can_be_added, relations)):
            if isinstance(node, tree.Add) and len(relations) > 1:
                if found := self.matching([*unclosed], chart, added(self.level, relations)):
                    return sum_of_all([known, found])
            elif isinstance(node, tree.Multiply) and len(relations) == 1 and known.value.is_unit:
                return Unclosed(first.cause, scaled(self.level, first.relation, known))
        with blaming(first.cause):
            return _closed(first)

    def matching(self, terms: list[Node], chart: Chart, relation: TowerRelation) -> Known | None:
        """The sum of the terms, which satisfies the recurrence, if it is d'Alembertian."""

        def value_at(point: int) -> Known:
            there = at_point(chart, 0, Form((), point))
            return sum_of_all(self.convert(term, there) for term in terms)

        return solution_with_values(self.level, relation, value_at)

    def inverse(self, known: Known) -> Known:
        if not known.value.is_unit:
            raise PoleError("a denominator vanishes for all large arguments of one parity or both")
        return Known(known.value**-1, Region(known.region, nonzero(self.level, known.value)))

    def _power(self, base: Node | None, exponent: Node, chart: Chart) -> Known:
        degree = self._in_words(exponent, chart)
        fraction = degree.element.as_rational()
        if (
            base is not None
            and fraction is not None
            and (whole := fraction.as_integer()) is not None
        ):
            limits.check("exponent", abs(whole), "an exponent")
            known = self.convert(base, chart)
            value, region = self.inverse(known) if whole < 0 else known
            return Known(value ** abs(whole), Region(region, degree.region))
        germs = [degree] if base is None else [degree, self._in_words(base, chart)]
        known = self._exponential(germs[1].element if germs[1:] else None, degree.element)
        return within(known, *(germ.region for germ in germs))

    def _exponential(self, base: Element | None, exponent: Element) -> Known:
        """A constant to the power of a polynomial is the product of its power to the difference."""
        level, symbols = self.level, self.level.setting.workspace.symbols
        with suppress(OutsideTheRing):
            germ = general_power(base, exponent, symbols)
            return within(from_words(level, germ.element), germ.region)
        poles = as_coefficient(exponent, symbols, "an exponent").denominator
        if any(level.owner(slot) for factor in poles for slot in factor.slots):
            raise UnsupportedError("an exponent is no polynomial in the integer variables")
        if self._outer is not None and level.slot not in exponent.slots:
            return level.lifted(self._outer._exponential(base, exponent))
        quotient = self._exponential(base, shift(exponent, level.slot) - exponent)

        def value_at(point: int) -> Known:
            return self._exponential(base, evaluate(exponent, level.slot, point))

        shape = proved_product(level, quotient.value, product_with)
        return anchored(level, shape, quotient.region, value_at, True)

    def bounds(self, node: Iteration, chart: Chart) -> tuple[Form, Form, Region]:
        if node.upper is None:
            raise UnsupportedError(
                "an infinite sum or product needs a summand in the ring of words, or q-terms"
            )
        germs = [self._in_words(end, chart) for end in (node.lower, node.upper)]
        symbols = self.level.setting.workspace.symbols
        lower, upper = (integer_form(as_coefficient(g.element, symbols, "a bound")) for g in germs)
        return lower, upper, Region(*(germ.region for germ in germs))

    def terms(self, node: Iteration, chart: Chart, first: Form, count: int) -> Known:
        """The sum or product of ``count`` terms; a negative count undoes those before ``first``."""
        limits.check("evaluated_terms", abs(count), "the number of terms")
        places = range(min(count, 0), max(count, 0))
        parts = [self.convert(node.body, {**chart, node.index: first + i}) for i in places]
        if isinstance(node, Multiplication):
            if count < 0 and not all(part.value.is_unit for part in parts):
                raise UnsupportedError("a product over a shrinking range has factors zero")
            return self.inverse(product_of_all(parts)) if count < 0 else product_of_all(parts)
        value, region = sum_of_all(parts)
        return Known(-value if count < 0 else value, region)

    def _quantifier(self, node: Iteration, chart: Chart) -> Known | Unclosed:
        lower, upper, region = self.bounds(node, chart)
        count = upper - lower + 1
        if not count.slopes:
            return within(self.terms(node, chart, lower, max(count.constant, 0)), region)
        if count.sign < 0:
            region.require(-count)
            return within(self.terms(node, chart, lower, 0), region)
        region.require(count)
        direction = direction_of(self.words, node, chart, self.level.slot)
        if direction is not None:
            return self._indefinite(node, chart, direction, region)
        if (parts := separated(node, distribute=self.level.outer is not None)) is not None:
            return _outcome_within(self.express(parts, chart), region)
        if self._outer is not None and len(node.variables) == 1:
            return self._through_first_level(node, chart)
        if isinstance(node, Multiplication) or self.level.outer is not None:
            raise UnsupportedError("the body depends on a parameter in a way that is not supported")
        return _outcome_within(self.definite(self, node, chart), region)

    def _through_first_level(self, node: Iteration, chart: Chart) -> Known:
        """A definite sum in one variable is solved in the outermost level, and read again here."""
        first, [name] = self, node.variables
        while first._outer is not None:
            first = first._outer
        level, place = first.level, chart[name]
        if place.sign < 0:
            raise UnsupportedError("a definite sum is taken at a negative argument")
        outcome = first.express(node, {name: level.variable})
        if isinstance(outcome, Unclosed):
            raise UnsupportedError("an inner sum has no closed form")
        region = outcome.region.substitute(level.slot, place)
        region.require(place)
        return within(self.convert(tree_of(level, outcome.value), chart_of(place)), region)

    def _last_change(self, node: Iteration, chart: Chart, direction: int) -> Known:
        """The difference or quotient of the values at ``k`` and at ``k - 1``."""
        slot = self.level.slot
        lower, upper, _ = self.bounds(node, chart)
        rise, fall = (end.slope(slot) - direction for end in (upper, lower))
        ends = [
            self.terms(node, chart, upper + 1 - rise, rise),
            self.terms(node, chart, lower, -fall),
        ]
        combine = product_of_all if isinstance(node, Multiplication) else sum_of_all
        return combine(ends)

    def _with_change(
        self, change: Pair, step: Region, value_at: Callable[[int], Known], is_product: bool
    ) -> Known:
        level = self.level
        if is_product:
            shape = proved_product(level, change, product_with)
        else:
            shape = proved_primitive(level, change, lambda: sum_with(level, change))
        known = anchored(level, shape, step, value_at, is_product)
        first = anchor_of(level, shape, step, is_product)
        term, ends = level.tower.shift(change, -1), (value_at(first).value, known.value)
        border = BorderStep(level.slot, term, first + 1, level.variable, *ends, is_product)
        journal.current.note(border, level)
        return known

    def _indefinite(self, node: Iteration, chart: Chart, direction: int, valid: Region) -> Known:
        """The body stays the same if the variable grows by one and the index by ``direction``."""
        level, slot, is_product = self.level, self.level.slot, isinstance(node, Multiplication)
        change, step = self._last_change(node, chart, direction)
        if is_product and change.is_unit:
            step.include(nonzero(level, change))
        change = level.tower.shift(change)
        step = Region(valid, Region(step, valid).substitute(slot, level.variable + 1))

        def value_at(point: int) -> Known:
            return self.convert(node, at_point(chart, slot, Form((), point)))

        if not is_product or change.is_unit:
            return self._with_change(change, step, value_at, is_product)
        start = step.least(slot)
        region = Region(up_to(level, step, start), value_at(start).region)
        region.require(level.variable - start - 2)
        return Known(ZERO_PAIR, region)
