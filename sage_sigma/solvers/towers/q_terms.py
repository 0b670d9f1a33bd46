"""From q-hypergeometric terms, and from their sums that are no terms, to a level."""

from __future__ import annotations

from typing import Any

from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...errors import UnsupportedError
from ...karr.dalembertian import image_of
from ...karr.pairs import ONE_PAIR, Pair
from ...multisums.germs import Germ
from ...multisums.regions import Region
from ...multisums.special_functions import multiply
from ...multisums.tree import Node
from ...qseries import terms
from ...qseries.closing import sum_at
from ...qseries.telescoping import AnySum, germ_at, is_infinite, leading_slot, relation_of, sums_of
from ...rings.elements import Element
from ...rings.monomials import Monomial
from ...rings.products import Term, power
from .guards import anchored, nonzero, regular
from .level import Known, Level
from .products import product_with
from .relations import TowerRelation, Unclosed, Unresolved, added, scaled, solution_with_values
from .steps import proved_product
from .words import constant_of, from_words, product_of_all, sum_of_all

_ONE = Element.of(1)


def _fraction(level: Level, fraction: RationalFunction) -> Known:
    for slot, name in level.setting.ring.names.items():
        if slot in fraction.slots:
            image = from_words(level, Element.of(power(name.base, Form.variable(name.slot))))
            fraction = fraction.substitute(slot, image.value.even)
    return Known(Pair.of(fraction), regular(level, Pair.of(fraction)))


def _constant(level: Level, term: Term) -> Known:
    """A term without the level's variable."""
    if level.outer is not None:
        return level.lifted(_term(level.outer, term))
    if any(map(terms.is_endless, term.monomial.powers)):
        raise UnsupportedError("an infinite q-product stands beside a sum that is no q-term")
    return constant_of(level, Element.of(term))


def _moving(level: Level, monomial: Monomial) -> Known:
    if (key := (Term, monomial)) not in level.cache:
        ring, term = level.setting.ring, Term(ONE, monomial)
        quotient = _fraction(level, terms.quotient_of(ring, term, level.slot)).value
        own = terms.regular(ring, term)
        step = Region(own, own.substitute(level.slot, level.variable + 1), nonzero(level, quotient))

        def value_at(point: int) -> Known:
            return _constant(level, terms.substitute(ring, term, level.slot, Form((), point)))

        shape = proved_product(level, quotient, product_with)
        level.cache[key] = anchored(level, shape, step, value_at, True)
    return level.cache[key]  # type: ignore[no-any-return]


def _term(level: Level, term: Term) -> Known:
    moving, fixed = term.monomial.split(level.slot)
    parts = [_fraction(level, term.coefficient)]
    parts += [_constant(level, Term(ONE, fixed))] if fixed.text else []
    return product_of_all([*parts, _moving(level, moving)] if moving.text else parts)


def _without_sums(level: Level, germ: Germ) -> Known:
    value, region = sum_of_all(_term(level, term) for term, _ in germ.element)
    return Known(value, Region(region, germ.region))


def _relation(level: Level, total: AnySum) -> TowerRelation:
    _, weights, rhs = relation_of(level.setting.ring, total)
    parts = [*(_fraction(level, weight) for weight in weights), _without_sums(level, rhs)]
    *coefficients, side = (part.value for part in parts)
    return TowerRelation(coefficients, side, Region(*(part.region for part in parts)))


def _with_known(level: Level, relation: TowerRelation, known: Known) -> TowerRelation:
    """The recurrence of the sequence plus an element."""
    coefficients, rhs, region = relation
    rhs += image_of(level.tower, coefficients, known.value)
    return TowerRelation(coefficients, rhs, Region(region, known.region))


def _multiple(level: Level, total: AnySum, coefficient: Element) -> TowerRelation:
    """The recurrence of a sum times one term."""
    relation = _relation(level, total)
    if coefficient == _ONE:
        return relation
    return scaled(level, relation, _without_sums(level, Germ(coefficient)))


def _total(level: Level, sums: dict[AnySum, Element]) -> Known | TowerRelation:
    """A combination of sums in the level's variable, or else its recurrence."""
    ring, relations = level.setting.ring, [_multiple(level, *entry) for entry in sums.items()]
    relation = added(level, relations) if len(sums) > 1 else relations[0]

    def value_at(point: int) -> Known:
        values = (
            multiply(
                sum_at(ring, x, level.slot, point),
                germ_at(ring, Germ(c), level.slot, Form((), point)),
            )
            for x, c in sums.items()
        )
        return known_of(level, Germ.sum(values))

    return solution_with_values(level, relation, value_at) or relation


def _sum(level: Level, total: AnySum) -> Known:
    if leading_slot(level.setting.ring, total) == level.slot:
        if isinstance(found := _total(level, {total: _ONE}), Known):
            return found
    elif level.outer is not None:
        return level.lifted(_sum(level.outer, total))
    if is_infinite(total):
        raise UnsupportedError("no closed form of an infinite q-series was found")
    raise Unresolved("a definite sum has no closed form")


def known_of(level: Level, germ: Germ) -> Known:
    multiples = (
        product_of_all([_sum(level, total), _without_sums(level, Germ(coefficient))])
        for total, coefficient in sums_of(germ).items()
    )
    return sum_of_all([_without_sums(level, germ), *multiples])


def from_germ(level: Level, germ: Germ, cause: Node) -> Known | Unclosed:
    """A settled germ. Its sums of higher order may cancel, and so are solved together."""
    ring, sums = level.setting.ring, sums_of(germ)
    hard = {
        total: coefficient
        for total, coefficient in sums.items()
        if leading_slot(ring, total) == level.slot
        and coefficient.as_term() is not None
        and len(relation_of(ring, total).weights) > 2
    }
    rest: Any = {total: coefficient for total, coefficient in sums.items() if total not in hard}
    known = known_of(level, Germ(germ.element, germ.region, rest))
    if not hard:
        return known
    if isinstance(found := _total(level, hard), Known):
        return sum_of_all([known, found])
    return Unclosed(cause, _with_known(level, found, known))


def relation_for(level: Level, germ: Germ) -> TowerRelation:
    """A recurrence for a collected germ in the variable of an outermost level."""
    if any(leading_slot(level.setting.ring, total) < 0 for total in sums_of(germ)):
        raise UnsupportedError("an infinite q-series does not depend on the variable")
    multiples = [(x, Element.of(term)) for x, c in sums_of(germ).items() for term, _ in c]
    relations = [_multiple(level, *entry) for entry in multiples]
    parts = [_without_sums(level, germ)]
    for (weight,), rhs, region in (x for x in relations if len(x.coefficients) == 1):
        parts.append(Known(rhs / weight, Region(region, nonzero(level, weight))))
    known, relations = sum_of_all(parts), [x for x in relations if len(x.coefficients) > 1]
    if not relations:
        return TowerRelation([ONE_PAIR], *known)
    return _with_known(level, added(level, relations) if relations[1:] else relations[0], known)
