"""
Sums over ``k`` of a term times a sum up to ``k`` times a sum up to ``n - k``.

In the ring of words the second sum has letters that hold ``n``, and its product with the first
spreads over thousands of words whose closed forms mostly cancel. Here the two stay apart. A
*split* element has coefficients in ``n`` and ``k``, and its word in the slot of ``n`` runs up to
``n - k``. Summation by parts leaves a letter times two words, and under a shift of ``n`` the
sums of these satisfy a triangular system, as definite words do.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from ...arithmetic.linear_forms import Form
from ...arithmetic.number_field import field_cache
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...errors import UnsupportedError
from ...recurrences.fitting import fit
from ...rings.elements import Accumulator, Element, Words, take_word
from ...rings.letters import Letter, Word, reduce_term
from ...rings.monomials import UNIT, Monomial
from ...rings.products import Term
from ...rings.shifts import evaluate, map_element, shift, word_value
from ..borders import at_bound
from ..germs import DefiniteWord, Germ, GermAccumulator
from ..progress import tick
from ..regions import Region
from .closing import closed_word, first_order_solutions, resolve_words
from .word_systems import letter_block


class Slots(NamedTuple):
    """The slots of ``n`` and ``k``."""

    outer: int
    inner: int

    @property
    def distance(self) -> Form:
        return Form.variable(self.outer) - Form.variable(self.inner)

    def words(self, words: Words) -> tuple[Word, Word]:
        """The words up to ``k`` and up to ``n - k``."""
        return take_word(words, self.inner)[0], take_word(words, self.outer)[0]


class _Convolution(NamedTuple):
    """The sum over ``1 <= k <= n`` of a letter times the words of a split element."""

    letter: Letter
    words: Words


def _of_words(words: Words) -> Element:
    return Element({(UNIT, words): ONE})


def split(element: Element, slots: Slots) -> Element:
    """The split element of one whose outer slot holds ``n - k``."""
    if any(len(a.slots) > 1 for _, words in element.terms for word in words for a in word):
        raise UnsupportedError("a sum depends on both ends of a convolution")
    return map_element(element, lambda t: t.substitute(slots.outer, slots.distance), _of_words)


@field_cache
def _difference(words: Words, slots: Slots) -> Element:
    """The words at ``k`` less those at ``k - 1``."""
    product = _of_words(words)
    return split(product - shift(shift(product, slots.inner, -1), slots.outer), slots)


def _near_start(element: Element, slots: Slots, place: int) -> Germ:
    total = Accumulator()
    for term, words in element:
        near, far = slots.words(words)
        value = shift(Element.of(1, far), slots.outer, -place) * word_value(near, place)
        total.add(value, term.substitute(slots.inner, Form((), place)))
    return Germ(total.result()).requiring(Form.variable(slots.outer) - place)


def _near_end(element: Element, slots: Slots, distance: int) -> Germ:
    total = Accumulator()
    for term, words in element:
        near, far = slots.words(words)
        total.add(word_value(far, distance).times_word(near), term)
    top = Form.variable(slots.outer) - distance
    return resolve_words(at_bound(total.result(), slots.inner, top))


def _by_parts(summand: Element, slots: Slots) -> tuple[Element, dict[_Convolution, Element]]:
    """``G`` and weighted letters times words, whose total is ``summand - G(k) + G(k-1)``."""
    Group = dict[tuple[Monomial, Words], list[RationalFunction]]
    by_length: dict[int, Group] = defaultdict(lambda: defaultdict(list))
    for (monomial, words), coefficient in summand.terms.items():
        by_length[sum(map(len, words))][monomial, words].append(coefficient)
    primitive: dict[tuple[Monomial, Words], RationalFunction] = {}
    weights: dict[_Convolution, Accumulator] = defaultdict(Accumulator)
    for length in range(max(by_length, default=-1), -1, -1):
        for (monomial, words), parts in by_length[length].items():
            if not (coefficient := RationalFunction.sum(parts)):
                continue
            moving, fixed = monomial.split(slots.inner)
            certificate, letters = reduce_term(coefficient, moving, slots.inner)
            for letter, weight in letters:
                weights[_Convolution(letter, words)].parts[fixed, ()].append(weight)
            if certificate:
                primitive[monomial, words] = certificate
                earlier = Term(-certificate, monomial).shift(slots.inner, -1)
                for key, c in (_difference(words, slots) * earlier).terms.items():
                    by_length[sum(map(len, key[1]))][key].append(c)
    totals = {part: weight.result() for part, weight in weights.items()}
    return Element(primitive), {part: total for part, total in totals.items() if total}


def _reduced(
    summand: Element, slots: Slots, first: int, gap: int
) -> tuple[Germ, dict[_Convolution, Element]]:
    """The sum over ``first <= k <= n - gap`` as border terms plus multiples of convolutions."""
    primitive, weights = _by_parts(summand, slots)
    top, regular = Form.variable(slots.outer) - gap, Region()
    for element in (primitive, *weights.values()):
        regular.require_regular(element)
    region = regular.along(slots.inner, first - 1, top)
    region.require(top - first + 1)
    borders = [_near_end(primitive, slots, gap), _near_start(-primitive, slots, first - 1)]
    if first > 1 or gap:
        rest = -Element.sum(c * _of_words(w) * a.term for (a, w), c in weights.items())
        borders += [_near_start(rest, slots, place) for place in range(1, first)]
        borders += [_near_end(rest, slots, distance) for distance in range(gap)]
    return Germ.sum(borders).within(region), weights


def _total(borders: Germ, weights: dict[_Convolution, Element], slots: Slots) -> Germ:
    total = GermAccumulator()
    total.add(borders)
    for part, weight in weights.items():
        total.add(_closed(part, slots), weight)
    return total.result()


@field_cache
def _closed(part: _Convolution, slots: Slots) -> Germ:
    (letter, words), slot = part, slots.outer
    near, far = slots.words(words)
    plain = closed_word(DefiniteWord((letter,) if far else (letter, *near), Form.variable(slot)))
    if plain is None or (far and len(letter_block(letter, slot)) > 1):
        raise UnsupportedError("a convolution satisfies no recurrence of order one")
    if not far:
        return plain
    tick()
    # The term at k = n + 1 is zero, as the far sum is empty there.
    following = split(shift(_of_words(words), slot), slots) * letter.term.shift(slot, 1)
    borders, weights = _reduced(following, slots, 1, 0)
    quotient = weights.pop(part).as_rational()
    assert quotient is not None
    rhs = _total(borders, weights, slots)
    homogeneous, particular = first_order_solutions(quotient, rhs.element, slot)
    region = Region(rhs.region, plain.region)
    for solution in (particular, Element.of(homogeneous), Element.of(homogeneous**-1)):
        region.require_regular(solution)
    first = region.least(slot)
    gap = _value(part, slots, first) - evaluate(particular, slot, first)
    constant_part = fit([Element.of(homogeneous)], [gap], slot, first)
    assert constant_part is not None
    return Germ(particular + constant_part, region)


def _value(part: _Convolution, slots: Slots, point: int) -> Element:
    (near, far), terms = slots.words(part.words), []
    for place in range(1, point):
        term = part.letter.term.substitute(slots.inner, Form((), place))
        value = word_value(near, place) * word_value(far, point - place)
        terms.append(value * term.substitute(slots.outer, Form((), point)))
    return Element.sum(terms)


def convolution(summand: Element, slots: Slots, first: int, gap: int) -> Germ:
    """
    The sum of a split element over ``1 <= first <= k <= n - gap``, where it must be regular.

    Raises ``UnsupportedError`` where this route fails, which does not rule out a closed form.
    """
    return _total(*_reduced(summand, slots, first, gap), slots)
