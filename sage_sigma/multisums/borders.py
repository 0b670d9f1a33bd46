"""Putting a bound in for the innermost variable."""

from __future__ import annotations

from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import field_cache
from ..rings.elements import Element, take_word
from ..rings.letters import Word
from ..rings.monomials import Monomial
from ..rings.shifts import evaluate, shift
from .germs import DefiniteWord, Germ, GermAccumulator
from .infinity import constant_term
from .regions import Region, factor_image, factorial_arguments, word_region


def at_bound(element: Element, slot: int, top: Form | None) -> Germ:
    """
    The element at ``top``, or its constant term at infinity if that is ``None``.

    The element must be regular at ``top`` for large outer variables. Its words in ``slot``
    become pending, always at the homogeneous part of ``top``.
    """
    if top is None:
        return constant_term(element, slot)
    if not top.slopes:
        return Germ(evaluate(element, slot, top.constant))
    if top.homogeneous == Form.variable(slot):
        return Germ(shift(element, slot, top.constant)).requiring(top)
    if top.constant > 0:  # up there single words may have poles that cancel
        shifted = shift(element, slot, top.constant)
        return _on_diagonal(shifted, slot, top.homogeneous).requiring(top.homogeneous)
    return _on_diagonal(element, slot, top).requiring(top)


@field_cache
def _word_at(word: Word, top: Form) -> Germ:
    """A word at a bound with a negative constant part."""
    slot = word[0].slot
    return _on_diagonal(shift(Element.of(1, word), slot, top.constant), slot, top.homogeneous)


def _on_diagonal(element: Element, slot: int, top: Form) -> Germ:
    total = GermAccumulator()
    monomials: dict[Monomial, None] = {}
    denominators, all_words = {}, {}
    for term, words in element:
        word, others = take_word(words, slot)
        image = term.substitute(slot, top)
        if word and top.constant and image.coefficient:
            total.add(_word_at(word, top), Element({(image.monomial, others): image.coefficient}))
        else:
            target = total.pending[DefiniteWord(word, top)] if word else total.element
            target.parts[image.monomial, others].append(image.coefficient)
        denominators.update(term.coefficient.denominator)
        monomials[term.monomial] = None
        all_words.update(dict.fromkeys(words))
    # A pole counts even if it cancels on the diagonal: 0/0 depends on the way there.
    for factor in denominators:
        total.region.require_nonzero(factor_image(factor, slot, top))
    regular = Region(*map(word_region, all_words))
    for monomial in monomials:
        for argument in factorial_arguments(monomial):
            regular.require(argument)
    total.region.include(regular.substitute(slot, top))
    return total.result()
