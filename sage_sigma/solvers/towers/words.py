"""From the ring of words to a level."""

from __future__ import annotations

from collections.abc import Iterable

from ...arithmetic.rational_functions import ONE
from ...karr.pairs import ONE_PAIR, Pair
from ...karr.telescoping import antidifference
from ...karr.tower import Extension
from ...multisums.regions import Region, word_region
from ...rings.elements import Element
from ...rings.letters import Word
from ...rings.lyndon import in_lyndon_words
from ...rings.monomials import UNIT, Monomial
from ...rings.products import Term, shift_quotient
from ...rings.shifts import evaluate
from .guards import anchored, nonzero, regular, up_to
from .level import Known, Level, Meaning
from .products import product_with
from .steps import proved_primitive, proved_product


def product_of_all(factors: Iterable[Known]) -> Known:
    value, region = ONE_PAIR, Region()
    for factor in factors:
        value *= factor.value
        region.include(factor.region)
    return Known(value, region)


def sum_of_all(summands: Iterable[Known]) -> Known:
    parts = list(summands)
    return Known(Pair.sum(part.value for part in parts), Region(*(part.region for part in parts)))


def adjoin_sum(level: Level, body: Pair, element: Element | None = None) -> Pair:
    """A new ``t`` with ``t(k) - t(k-1) = body``; ``element`` is that sum from 1 up."""
    step = regular(level, body).substitute(level.slot, level.variable + 1)
    start = max(step.least(level.slot), level.tower.start_of(body.slots))
    generator = Extension.sum(level.setting.new_slot(), level.tower.shift(body), start)
    region = Region(up_to(level, step, start))
    return level.adjoin(generator, Meaning(region, None if start else element))


def constant_of(level: Level, element: Element) -> Known:
    """An element without the level's variable."""
    if level.outer is None:
        return Known(level.setting.constant(element), Region())
    return level.lifted(from_words(level.outer, element))


def _anchored_to(
    level: Level, shape: Pair, step: Region, element: Element, is_product: bool
) -> Known:
    def value_at(point: int) -> Known:
        return constant_of(level, evaluate(element, level.slot, point))

    return anchored(level, shape, step, value_at, is_product)


def _monomial(level: Level, monomial: Monomial) -> Known:
    moving, fixed = monomial.split(level.slot)
    if moving not in level.cache:
        quotient, element = (
            Pair.of(shift_quotient(moving, level.slot)),
            Element.of(Term(ONE, moving)),
        )
        shape, step = proved_product(level, quotient, product_with), nonzero(level, quotient)
        level.cache[moving] = _anchored_to(level, shape, step, element, is_product=True)
    if fixed is UNIT:
        return level.cache[moving]  # type: ignore[no-any-return]
    return product_of_all([level.cache[moving], constant_of(level, Element.of(Term(ONE, fixed)))])


def _word(level: Level, word: Word) -> Known:
    element = Element.of(1, word)
    if word[0].slot != level.slot:
        return constant_of(level, element)
    if word not in level.cache:
        body = from_words(level, Element.of(word[0].term, word[1:]))
        summand = level.tower.shift(body.value)

        def solve() -> Pair:
            if (found := antidifference(level.tower, summand)) is not None:
                return found
            is_exact = body.region.least(level.slot) <= 1
            return adjoin_sum(level, body.value, element if is_exact else None)

        shape = proved_primitive(level, summand, solve)
        step = Region(body.region, word_region(word)).substitute(level.slot, level.variable + 1)
        level.cache[word] = _anchored_to(level, shape, step, element, is_product=False)
    return level.cache[word]  # type: ignore[no-any-return]


def from_words(level: Level, element: Element) -> Known:
    """The same sequence in the level, which grows as needed."""
    element, region = level.setting.with_constants_as_symbols(element), Region()
    region.require_regular(element)
    terms = []
    for words, part in sorted(in_lyndon_words(element).items(), key=lambda i: sum(map(len, i[0]))):
        sums = [_word(level, word) for word in words]
        for (coefficient, monomial), _ in part:
            own = Known(Pair.of(coefficient), regular(level, Pair.of(coefficient)))
            terms.append(product_of_all([own, _monomial(level, monomial), *sums]))
    value, needed = sum_of_all(terms)
    return Known(value, Region(region, needed))
