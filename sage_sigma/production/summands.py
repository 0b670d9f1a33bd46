"""The canonical form of a summand, at any forms for its variables."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import groupby
from operator import attrgetter, mul
from typing import NamedTuple

from ..arithmetic.linear_forms import Form
from ..multisums.evaluator import Evaluator
from ..multisums.powers import as_coefficient
from ..multisums.regions import Region
from ..multisums.special_functions import integer_form
from ..multisums.symbols import Symbols
from ..multisums.tree import GUARDS, Call, Node
from ..rings.elements import Element
from ..translation.parameters import default_parameters
from .boxes import Unmergeable
from .nests import Depths, Scoped
from .piles import Factored
from .reading import SkeletonReader
from .skeletons import HOLE_MARK, is_hole

_KEPT_FACTORS = 20_000
_LONGEST_KEPT = 400
_RANK = attrgetter("rank")


class NewParameter(Exception):
    """A bound holds a symbol that the domain lacks, so the work must start again."""


class FactoredValue(NamedTuple):
    """A product, times a sum of several terms if there is one, and where that is the value."""

    product: Factored
    several: Element | None
    region: Region


class Operand:
    """A factor of a summand, which remembers its values."""

    def __init__(self, node: Node, symbols: Symbols) -> None:
        self.node = node
        self.is_guard = isinstance(node, Call) and node.name in GUARDS
        self._symbols = symbols
        self._values: dict[tuple[Form, ...], FactoredValue] = {}

    def at(self, forms: tuple[Form, ...]) -> FactoredValue:
        """The value with forms for the variables of the node."""
        if (value := self._values.get(forms)) is None:
            chart = dict(zip(self.node.variables, forms, strict=True))
            germ = Evaluator(self._symbols).closed(self.node, chart)
            if (term := germ.element.as_term()) is None:
                value = FactoredValue(Factored((), {}), germ.element, germ.region)
            else:
                value = FactoredValue(Factored.of(term), None, germ.region)
            self._values[forms] = value
        return value


class Placed:
    """An operand in a scope. ``rank`` counts the variables there, and then puts guards first."""

    def __init__(self, operand: Operand, scope: Depths) -> None:
        self.operand = operand
        self.rank = max(scope.values(), default=-1) + 1, not operand.is_guard
        self._places = [scope[name] for name in operand.node.variables]

    def at(self, images: Sequence[Form]) -> FactoredValue:
        return self.operand.at(tuple([images[place] for place in self._places]))


class Summand(NamedTuple):
    """A product ``front`` that is regular on the whole range, times factors still to evaluate."""

    front: Factored
    factors: Sequence[Placed]

    def _values(self, images: Sequence[Form]) -> list[FactoredValue]:
        """The factors whose variables have images. A zero hides the poles after it."""
        values: list[FactoredValue] = []
        for (variables, _), group in groupby(sorted(self.factors, key=_RANK), key=_RANK):
            if variables > len(images) or any(value.product.is_zero for value in values):
                break
            values += [factor.at(images) for factor in group]
        return values

    def outer_region(self, images: Sequence[Form]) -> Region:
        """Where the factors in front of an empty range are defined."""
        return Region(*(value.region for value in self._values(images)))

    def at(self, images: Sequence[Form]) -> tuple[list[Factored], Region]:
        """Products that add up to the summand, and where they do so and are all finite."""
        values = self._values(images)
        region = Region(*(value.region for value in values))
        product = Factored.product(value.product for value in values)
        if not product.is_zero:
            product = Factored.product([product, self.front.at(images)])
        if product.is_zero:
            return [], region
        products = [product]
        if sums := [value.several for value in values if value.several is not None]:
            terms = reduce(mul, sums)
            products = [Factored.product([product, Factored.of(*item)]) for item in terms]
        for item in products:
            item.require_regular(region)
        return products, region


class SummandReader:
    """Reads the factors and bounds of terms. Short ones recur, and are kept by their text."""

    def __init__(self, reader: SkeletonReader) -> None:
        self.reader = reader
        self._operands: dict[tuple[str, frozenset[str]], Operand] = {}

    def summand(self, factors: Sequence[Scoped]) -> Summand:
        holes = [self.reader.filling(*factor) for factor in factors if is_hole(factor.expression)]
        others = [self.placed(factor) for factor in factors if not is_hole(factor.expression)]
        return Summand(Factored(tuple(holes), {}), others)

    def placed(self, factor: Scoped) -> Placed:
        expression, scope = factor
        parameters = len(self.reader.parameters)
        key = str(expression), frozenset(name for name in scope if scope[name] >= parameters)
        operand = self._operands.get(key)
        if operand is None:
            if any(str(symbol) not in scope for symbol in default_parameters([expression])):
                raise NewParameter
            node = self.reader.read_inside(expression, key[1])
            operand = Operand(node, self.reader.symbols)
            if len(self._operands) >= _KEPT_FACTORS:
                self._operands.clear()
            if len(key[0]) <= _LONGEST_KEPT and HOLE_MARK not in key[0]:
                self._operands[key] = operand
        return Placed(operand, scope)

    def bound(self, bound: Scoped, images: Sequence[Form]) -> Form:
        """A bound as a form in the slots."""
        if any(str(symbol) not in bound.scope for symbol in bound.expression.variables()):
            raise NewParameter
        node = self.placed(bound).operand.node
        chart = {name: images[bound.scope[name]] for name in node.variables}
        germ = Evaluator(self.reader.symbols).closed(node, chart)
        if germ.region.bounds:
            raise Unmergeable("a bound is linear only piecewise")
        return integer_form(as_coefficient(germ.element, self.reader.symbols, "a bound"))
