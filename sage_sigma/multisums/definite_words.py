"""
Closed forms of definite words: creative telescoping carried to its end.

Shifting a parameter ``y`` in a word and reducing again gives words that are no longer. So the
definite words satisfy a block-triangular system of first order in ``y``. A block of size one
is solved by indefinite summation. Anything else gets a scalar recurrence, whose d'Alembertian
solutions are matched with initial values, each a definite sum with one parameter less.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import prod
from typing import NamedTuple

from ..arithmetic.linear_algebra import RelationFinder, express
from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import field_cache
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import LimitError, UnsupportedError
from ..harmonic.asymptotics import limit_constant
from ..limits import limits
from ..recurrences.dalembertian import solve
from ..recurrences.interlacing import interlacing_modulus
from ..recurrences.operators import Operator
from ..rings.elements import Element, antidifference
from ..rings.letters import Letter
from ..rings.monomials import UNIT
from ..rings.products import Term, product_of
from ..rings.shifts import evaluate, last_integer_pole, shift, word_value
from .borders import at_bound
from .checks import check_equal
from .germs import DefiniteWord, Germ, GermAccumulator
from .infinity import constant_term, unmarked
from .progress import tick
from .regions import Region, word_region

_LARGEST_BLOCK = 4  # past this, one recurrence for the whole sum beats one for each word


class Relation(NamedTuple):
    """``operator(A) = rhs`` on ``region``; ``shifts`` are ``A`` and its shifts, if known."""

    operator: Operator
    rhs: Element
    region: Region
    shifts: Sequence[Germ] = ()


class OpenSum(Exception):
    """A germ satisfies ``relation`` and is none of its d'Alembertian solutions."""

    def __init__(self, relation: Relation, words: Sequence[DefiniteWord] = ()) -> None:
        super().__init__(relation)
        self.relation = relation
        self.words = words

    def interlacing(self) -> int | None:
        """A modulus on whose residue classes the simplest open words may have closed forms."""
        slot, shortest = self.relation.operator.slot, min(len(w.word) for w in self.words)
        simplest = [word for word in self.words if len(word.word) == shortest]
        moduli = []
        for word in simplest:
            alone = Germ(Element.of(0), Region(), {word: Element.of(1)})
            operator = find_relation(alone, slot, lambda other: closed_word(other) is None).operator
            moduli.append(interlacing_modulus(operator))
        return max(filter(None, moduli), default=None)


def resolve(germ: Germ) -> Germ:
    """The germ without pending words; raises ``OpenSum`` if there is no such form."""
    germ = resolve_words(germ)
    if not germ.pending:
        return germ
    slots = frozenset().union(*(word.slots | c.slots for word, c in germ.pending.items()))
    open_part = Germ(Element.of(0), Region(), germ.pending)
    try:
        closed = _solve_total(open_part, max(slots), lambda word: closed_word(word) is None)
    except OpenSum as signal:
        operator, rhs, region, _ = signal.relation
        rhs += operator.apply(germ.element)
        raise OpenSum(
            Relation(operator, rhs, Region(region, germ.region)), [*germ.pending]
        ) from None
    result = Germ.sum([Germ(germ.element, germ.region), closed])
    check_equal(germ, result)
    return result


def resolve_words(germ: Germ, keep: Callable[[DefiniteWord], bool] | None = None) -> Germ:
    """Replace each pending word that has a closed form of its own, unless it is to be kept."""
    if not germ.pending:
        return germ
    total = GermAccumulator()
    total.add(Germ(germ.element, germ.region))
    for word, coefficient in germ.pending.items():
        closed = None if keep and keep(word) else closed_word(word)
        if closed is None:
            total.pending[word].add(coefficient)
        else:
            total.add(closed, coefficient)
    return total.result()


@field_cache
def step(definite: DefiniteWord, slot: int) -> Germ:
    """The word at ``y + 1`` in terms of words at ``y``."""
    word, top = definite
    if slot not in definite.slots:  # the word's own index may even share this slot
        return Germ(Element.of(0), _defined(definite), {definite: Element.of(1)})
    for letter in word:
        if not all(factor.is_integer_linear for factor in letter.term.coefficient.denominator):
            raise UnsupportedError(
                "a denominator depends on the index and on an integer parameter, and not "
                "through one linear combination of them; such a sum satisfies no recurrence"
            )
    own = word[0].slot
    shifted = shift(Element.of(1, word), slot)
    image = at_bound(shifted, own, None if top is None else top + top.slope(slot))
    defined = _defined(definite)
    return image.within(defined, defined.substitute(slot, Form.variable(slot) + 1))


@field_cache
def _defined(definite: DefiniteWord) -> Region:
    word, top = definite
    if top is None:
        return constant_term(Element.of(1, word), word[0].slot).region
    region = word_region(word).substitute(word[0].slot, top)
    region.require(top)
    return region


@field_cache
def _successors(letter: Letter, slot: int) -> list[Letter]:
    if slot >= letter.slot:
        return []
    words = shift(Element.of(1, (letter,)), slot).by_word(letter.slot)
    return [word[0] for word in words if word]


@field_cache
def reachable(letter: Letter, slot: int) -> dict[Letter, None]:
    found, queue = {letter: None}, [letter]
    while queue:
        for successor in _successors(queue.pop(), slot):
            if successor not in found:
                found[successor] = None
                queue.append(successor)
    return found


@field_cache
def _letter_block(letter: Letter, slot: int) -> list[Letter]:
    """The letters that shifts of ``slot`` lead to from this one, and back."""
    return [other for other in reachable(letter, slot) if letter in reachable(other, slot)]


@field_cache
def closed_word(definite: DefiniteWord) -> Germ | None:
    """The closed form of one word, or ``None`` if it has none or lies in a large block."""
    tick()
    if not definite.slots:
        return unmarked(limit_constant(definite.word))
    slot = max(definite.slots)
    image = step(definite, slot)
    blocks = [_letter_block(letter, slot) for letter in definite.word]
    size = prod(map(len, blocks))
    if size > _LARGEST_BLOCK:
        return None

    def in_block(other: DefiniteWord) -> bool:
        same_length = len(other.word) == len(blocks)
        return same_length and all(a in b for a, b in zip(other.word, blocks, strict=True))

    alone = Germ(Element.of(0), _defined(definite), {definite: Element.of(1)})
    try:
        if size > 1:
            return _solve_total(alone, slot, in_block, only_kept=True)
        image = resolve_words(image, in_block)
        if list(image.pending) != [definite]:
            return None
        quotient = image.pending[definite].as_rational()
        assert quotient is not None
        relation = Relation(Operator([-quotient, ONE], slot), image.element, image.region)
        return _match(alone, relation, _solve_first_order(quotient, image.element, slot), in_block)
    except (OpenSum, _BlockedError):
        return None


class _BlockedError(Exception):
    """A block rests on a word that has no closed form."""


def _solve_first_order(
    quotient: RationalFunction, rhs: Element, slot: int
) -> tuple[list[Element], Element]:
    """The solutions of ``A(y+1) = quotient * A(y) + rhs``."""
    homogeneous = product_of(quotient.shift(slot, -1), slot)
    summand = rhs * homogeneous.shift(slot, 1) ** -1
    return [Element.of(homogeneous)], (antidifference(summand, slot) - summand) * homogeneous


def next_germ(germ: Germ, slot: int, keep: Callable[[DefiniteWord], bool]) -> Germ:
    """The germ at ``y + 1``, with the words that are not kept in closed form where possible."""
    total = GermAccumulator()
    region = germ.region.substitute(slot, Form.variable(slot) + 1)
    total.add(Germ(shift(germ.element, slot), region))
    for word, coefficient in germ.pending.items():
        total.add(step(word, slot), shift(coefficient, slot))
    return resolve_words(total.result(), keep)


def coordinates(germ: Germ) -> dict[object, RationalFunction]:
    """The pending part as a vector over the rational functions."""
    return {(word, key): c for word, part in germ.pending.items() for key, c in part.terms.items()}


def find_relation(
    germ: Germ, slot: int, keep: Callable[[DefiniteWord], bool], only_kept: bool = False
) -> Relation:
    """The recurrence of least order in which the pending words cancel."""
    finder, shifts = RelationFinder(), [germ]
    while (coefficients := finder.add(coordinates(shifts[-1]))) is None:
        if len(shifts) > limits.recurrence_order:
            raise LimitError(
                f"no recurrence up to limits.recurrence_order = {limits.recurrence_order}"
            )
        shifts.append(next_germ(shifts[-1], slot, keep))
        if only_kept and not all(map(keep, shifts[-1].pending)):
            raise _BlockedError
    rhs = Element.sum(g.element * c for g, c in zip(shifts, coefficients, strict=True))
    return Relation(Operator(coefficients, slot), rhs, Region(*(g.region for g in shifts)), shifts)


def _solve_total(
    germ: Germ, slot: int, keep: Callable[[DefiniteWord], bool], only_kept: bool = False
) -> Germ:
    germ = germ.within(*map(_defined, germ.pending))
    for coefficient in germ.pending.values():
        germ.region.require_regular(coefficient)
    relation = find_relation(germ, slot, keep, only_kept)
    solutions = solve(relation.operator, relation.rhs)
    if solutions.particular is None:
        raise OpenSum(relation)
    return _match(germ, relation, (solutions.homogeneous, solutions.particular), keep)


def _region_from_system(
    relation: Relation, solution: Element, first: int, keep: Callable[[DefiniteWord], bool]
) -> Region | None:
    """
    Where the solution holds, shown by the words' own system. Unlike the scalar recurrence, that
    has no apparent singularities. It serves if the shifts of the germ determine every word.
    """
    slot, shifts = relation.operator.slot, relation.shifts[:-1]
    words = list({word: None for germ in shifts for word in germ.pending})
    units = [Germ(Element.of(0), Region(), {word: Element.of(1)}) for word in words]
    weights = express([*map(coordinates, units)], [*map(coordinates, shifts)])
    if weights is None:
        return None
    parts = [shift(solution, slot, i) - germ.element for i, germ in enumerate(shifts)]
    values = [Element.sum(p * c for p, c in zip(parts, row, strict=True)) for row in weights]
    steps = Region(*(next_germ(unit, slot, keep).region for unit in units))
    first = max(first, steps.least(slot), *(last_integer_pole(v, slot) + 1 for v in values))
    region = steps.along(slot, first, Form.variable(slot) - 1)
    region.require(Form.variable(slot) - first)
    for unit, value in zip(units, values, strict=True):
        try:
            initial = resolve(_initial_value(unit, slot, first))
        except OpenSum:
            return None
        if initial.element != evaluate(value, slot, first):
            return None
        region.include(initial.region)
    return region


def _match(
    germ: Germ,
    relation: Relation,
    solutions: tuple[list[Element], Element],
    keep: Callable[[DefiniteWord], bool],
) -> Germ:
    """The solution of ``relation`` that has the initial values of the germ."""
    slot, order = relation.operator.slot, relation.operator.order
    (homogeneous, particular), conditions = solutions, Region(relation.region)
    conditions.require_nonzero(relation.operator.coefficients[-1].factored()[1])
    poles = [last_integer_pole(solution, slot) for solution in (particular, *homogeneous)]
    first = max(conditions.least(slot), max(poles) + 1)
    try:
        initial = [resolve(_initial_value(germ, slot, first + i)) for i in range(order)]
    except OpenSum:
        raise OpenSum(relation) from None
    gaps = [
        value.element - evaluate(particular, slot, first + i) for i, value in enumerate(initial)
    ]
    combination = fit(homogeneous, gaps, slot, first)
    if combination is None:
        raise OpenSum(relation)
    solution, variable = particular + combination, Form.variable(slot)
    region = Region(germ.region)
    region.require(variable - first)
    if all(word.top is not None and word.top.outermost == slot for word in germ.pending):
        # For each y this is an identity of the ring, and so holds wherever it has a value.
        region.assumptions.update(conditions.assumptions)
    elif order > 1 and (shown := _region_from_system(relation, solution, first, keep)):
        return Germ(solution, Region(germ.region, shown))
    else:
        region.include(conditions.along(slot, first, variable - order))
    return Germ(solution, region).within(*(value.region for value in initial))


def fit(solutions: list[Element], values: list[Element], slot: int, first: int) -> Element | None:
    """The combination of the solutions with these values from ``first`` on, if there is one."""
    columns, scaled = [], []
    for solution in solutions:
        entries = [evaluate(solution, slot, first + i).as_term() for i in range(len(values))]
        terms = [term for term in entries if term is not None]
        [monomial] = {term.monomial for term in terms if term.coefficient} or {UNIT}
        assert len(terms) == len(values)
        columns.append({i: term.coefficient for i, term in enumerate(terms)})
        scaled.append(solution * Term(ONE, monomial**-1))
    keys = list(dict.fromkeys(key for value in values for key in value.terms))
    targets = [{i: v.terms[key] for i, v in enumerate(values) if key in v.terms} for key in keys]
    weights = _express(targets, columns)
    if weights is None:
        return None
    return Element.sum(
        solution * Element({key: w[i] for key, w in zip(keys, weights, strict=True) if w[i]})
        for i, solution in enumerate(scaled)
    )


def _express(
    targets: list[dict[int, RationalFunction]], columns: list[dict[int, RationalFunction]]
) -> list[list[RationalFunction]] | None:
    if len(columns) == 1 and list(columns[0]) == [0] and columns[0][0]:
        inverse = columns[0][0].inverse()
        return [[target[0] * inverse] for target in targets]
    return express(targets, columns)


def _initial_value(germ: Germ, slot: int, value: int) -> Germ:
    """The pending part at one value of its innermost variable."""
    total = GermAccumulator()
    for definite, coefficient in germ.pending.items():
        word, top = definite
        if slot not in definite.slots:
            total.pending[definite].add(evaluate(coefficient, slot, value))
            continue
        bound = None if top is None else top.substitute(slot, Form((), value))
        if bound is not None and not bound.slopes:
            image = Germ(evaluate(word_value(word, bound.constant), slot, value))
        else:
            image = at_bound(evaluate(Element.of(1, word), slot, value), word[0].slot, bound)
        total.add(image, evaluate(coefficient, slot, value))
    return total.result()
