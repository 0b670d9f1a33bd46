"""
Polynomials in indefinite sums whose terms cancel, through their difference.

The product of two deep sums has tens of thousands of words. Here each sum stays a variable with
``T(x) - T(x-1) = summand(x)``. If the heaviest terms cancel from ``E(x) - E(x-1)`` in these
variables, as they do after summation by parts, only what is left is written in words and summed.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, reduce
from typing import NamedTuple

from ..arithmetic.linear_forms import Form, NeedsResidues
from ..errors import PoleError, UnsupportedError, VerificationError
from ..rings.constants import constant_term
from ..rings.elements import Accumulator, Element
from ..rings.gamma_relations import relate_gammas
from ..rings.letters import Word
from ..rings.monomials import Constant, Monomial
from ..rings.products import Term
from ..rings.shifts import evaluate
from .definite.closing import OpenSum
from .germs import Germ
from .ranges import sum_head
from .regions import Region
from .special_functions import integer_form
from .tree import Add, Multiply, Node, Power, Summation, Value, is_cheap_at

Closed = Callable[[Node, Mapping[str, Form]], Germ]

_LEAST_DEPTH = 3  # of all sums in one product; below it the words are few
_MOST_TERMS = 20_000
_LONGEST_SHIFT = 4


class _NoGain(Exception):
    """The ring of words is the better place for this input."""


class _IndefiniteSum(NamedTuple):
    """The sum of ``summand`` from ``first`` on; ``weight`` counts the sums in a term of it."""

    summand: Element
    first: int
    weight: int


def _whole_exponent(node: Node) -> int:
    """The exponent of a power, if it is a positive integer, and otherwise 0."""
    if not isinstance(node, Power) or not isinstance(exponent := node.children[1], Value):
        return 0
    fraction = exponent.element.as_rational()
    return max(0, (fraction and fraction.as_integer()) or 0)


def _factors(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Multiply):
        return node.children
    return node.children[:1] * _whole_exponent(node)


def _multiplies_deep_sums(node: Node) -> bool:
    depths = [factor.depth for factor in _factors(node) if factor.has_sum]
    if len(depths) > 1 and sum(depths) >= _LEAST_DEPTH:
        return True
    return any(_multiplies_deep_sums(child) for child in node.children if child.has_sum)


def _product(left: Element, right: Element) -> Element:
    if len(left.terms) * len(right.terms) > _MOST_TERMS:
        raise _NoGain
    return left * right


class _Polynomials:
    """Elements in the variable in ``slot`` that have no words; an atom stands for each sum."""

    def __init__(self, closed: Closed, slot: int) -> None:
        self.closed, self.slot, self.x = closed, slot, Form.variable(slot)
        self._sums: dict[Constant, _IndefiniteSum] = {}
        self._atoms: dict[_IndefiniteSum, Constant] = {}
        self.of_node = cache(self._of_node)
        self._moved = cache(self._move)
        self._in_words = cache(self._sum_in_words)

    def _split(self, monomial: Monomial) -> tuple[list[Constant], Monomial]:
        """The sums in a monomial, each as often as it occurs, and the rest."""
        sums = {atom: e for atom, e in monomial.powers.items() if atom in self._sums}
        repeated = [a for a, e in sums.items() if isinstance(a, Constant) for _ in range(int(e))]
        return repeated, monomial * Monomial.of(sums) ** -1

    def weight(self, element: Element) -> int:
        products = (self._split(monomial)[0] for monomial, _ in element.terms)
        return max((sum(self._sums[a].weight for a in atoms) for atoms in products), default=0)

    def _variable(self, summand: Element, first: int) -> Element:
        definition = _IndefiniteSum(summand, first, self.weight(summand) + 1)
        atom = self._atoms.setdefault(definition, Constant("sum", (len(self._atoms),)))
        self._sums[atom] = definition
        return Element.of(constant_term(atom))

    def _of_word(self, word: Word) -> Element:
        return self._variable(self._of_word(word[1:]) * word[0].term, 1) if word else Element.of(1)

    def _of_node(self, node: Node, place: Form) -> Germ:
        """A node with ``place`` for its only variable."""
        if isinstance(node, Add):
            return Germ.sum(self.of_node(child, place) for child in node.children)
        if factors := [self.of_node(factor, place) for factor in _factors(node)]:
            product = reduce(_product, (factor.element for factor in factors))
            return Germ(product, Region(*(factor.region for factor in factors)))
        if isinstance(node, Summation) and node.variables and not node.outer_variables:
            return self._of_sum(node, place)
        germ = self.closed(node, dict.fromkeys(node.variables, place))
        region = Region(germ.region)
        region.require_regular(germ.element)
        region.require(self.x - 1)
        terms = (self._of_word(words[0] if words else ()) * term for term, words in germ.element)
        return Germ(Element.sum(terms), region)

    def _of_sum(self, node: Summation, place: Form) -> Germ:
        bounds = [self.of_node(bound, place) for bound in node.children[1:]]
        fractions = [bound.element.as_rational() for bound in bounds]
        forms = [integer_form(fraction) for fraction in fractions if fraction is not None]
        if [form.homogeneous for form in forms] != [Form(), self.x]:
            raise _NoGain
        lower, step = (form.constant for form in forms)
        body = self.of_node(node.body, self.x)
        first = max(lower, body.region.least(self.slot))
        if abs(step) > _LONGEST_SHIFT or not is_cheap_at(node, max(first, -lower), _MOST_TERMS):
            raise _NoGain
        value = self._variable(body.element, first)
        for _ in range(abs(step)):
            value = self.shift(value, 1 if step > 0 else -1)
        early = [self.closed(node.body, {node.index: Form((), i)}) for i in range(lower, first)]
        total = Germ.sum([Germ(value), *early]).requiring(self.x + min(step, 0) - first)
        return total.within(*(bound.region for bound in bounds))

    def _move(self, atom: Constant, step: int) -> Element:
        summand = self._sums[atom].summand
        return Element.of(constant_term(atom)) + (self.shift(summand, 1) if step > 0 else -summand)

    def shift(self, element: Element, step: int) -> Element:
        """One step up or down."""
        total = Accumulator()
        for (monomial, _), coefficient in element.terms.items():
            atoms, rest = self._split(monomial)
            product = reduce(_product, (self._moved(a, step) for a in atoms), Element.of(1))
            total.add(product, Term(coefficient, rest).shift(self.slot, step))
            if total.has_more_keys_than(_MOST_TERMS):
                raise _NoGain
        return total.result()

    def _sum_in_words(self, atom: Constant) -> Element:
        summand, first, _ = self._sums[atom]
        return self.sum(summand, first)

    def sum(self, summand: Element, first: int) -> Element:
        """The sum from ``first`` to the variable, in words."""
        total = Accumulator()
        for (monomial, _), coefficient in summand.terms.items():
            atoms, rest = self._split(monomial)
            product = reduce(Element.__mul__, map(self._in_words, atoms), Element.of(1))
            total.add(product, Term(coefficient, rest))
        return sum_head(Germ(total.result()), self.slot, first, self.x, True)[0].element


def _through_difference(node: Node, place: Form, closed: Closed) -> Germ:
    slot = place.innermost
    ring = _Polynomials(closed, slot)
    germ = ring.of_node(node, place)
    difference = germ.element - ring.shift(germ.element, -1)
    start = germ.region.least(slot)
    if difference and ring.weight(difference) >= ring.weight(germ.element) - 1:
        raise _NoGain
    if not is_cheap_at(node, abs(start + place.constant), _MOST_TERMS):
        raise _NoGain
    initial, following = (
        closed(node, dict.fromkeys(node.variables, Form((), place.constant + point))).element
        for point in (start, start + 2)
    )
    value = initial + ring.sum(difference, start + 1)
    if relate_gammas(evaluate(value, slot, start + 2) - following):
        raise VerificationError(f"the difference of {node} differs from direct evaluation")
    return Germ(value, germ.region)


def through_difference(node: Add, chart: Mapping[str, Form], closed: Closed) -> Germ | None:
    """The germ of a sum of terms in one variable, if this route saves work."""
    if len(node.variables) != 1 or not node.is_finite or not node.has_sum:
        return None
    place = chart[node.variables[0]]
    if not place.slopes or place.homogeneous != Form.variable(place.innermost):
        return None
    if sum(child.has_sum for child in node.children) < 2 or not _multiplies_deep_sums(node):
        return None
    try:
        return _through_difference(node, place, closed)
    except (_NoGain, UnsupportedError, PoleError, NeedsResidues, OpenSum):
        return None  # the other route names the cause
