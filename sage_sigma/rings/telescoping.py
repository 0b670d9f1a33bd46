"""
Parameterized telescoping as a kernel computation.

Every element has an antidifference in the ring of all words. A combination telescopes in a
smaller ring exactly when its antidifference needs no Lyndon word outside that ring.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction

from ..arithmetic.linear_algebra import relations
from ..arithmetic.polynomials import GENERIC_SLOTS
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import LimitError
from .elements import Element, antidifference
from .letters import Word
from .lyndon import in_lyndon_words
from .monomials import Monomial
from .products import Term


def sums_of(elements: Iterable[Element], slot: int) -> set[Word]:
    """The Lyndon words in ``slot`` that the elements and their inner sums consist of."""
    found: set[Word] = set()
    queue = list(elements)
    while queue:
        for product in in_lyndon_words(queue.pop()):
            for word in product:
                if word[0].slot == slot and word not in found:
                    found.add(word)
                    queue.append(Element.of(1, word[1:]))
    return found


class _Constants:
    """Spare slots for the products and sums that are free of the variable, and so are constants."""

    def __init__(self, spare: Iterable[int]) -> None:
        self._spare = iter(spare)
        self._slots: dict[Hashable, tuple[int, Element]] = {}

    def _symbol(self, name: Hashable, value: Element) -> RationalFunction:
        if name not in self._slots:
            if (slot := next(self._spare, None)) is None:
                raise LimitError(f"more than {len(GENERIC_SLOTS)} symbols and constants occur")
            self._slots[name] = slot, value
        return RationalFunction.variable(self._slots[name][0])

    def encode(self, monomial: Monomial, words: Iterable[Word]) -> RationalFunction:
        result = ONE
        for atom, exponent in monomial.powers.items():
            root = Monomial.of({atom: Fraction(1, exponent.denominator)})
            result *= self._symbol(root, Element.of(Term(ONE, root))) ** exponent.numerator
        for slot, base in monomial.bases.items():
            geometric = Monomial.of({}, {slot: base})
            result *= self._symbol(geometric, Element.of(Term(ONE, geometric)))
        for word in words:
            result *= self._symbol(word, Element.of(1, word))
        return result

    def decode(self, polynomial: RationalFunction, done: int = 0) -> Element:
        if done == len(self._slots):
            return Element.of(polynomial)
        slot, value = list(self._slots.values())[done]
        parts = enumerate(polynomial.coefficients(slot))
        return Element.sum(self.decode(c, done + 1) * value**degree for degree, c in parts)


def telescopers(
    summands: Sequence[Element], slot: int, allowed: set[Word], spare_slots: Iterable[int]
) -> list[tuple[list[Element], Element]]:
    """
    A basis of the constants ``c``, each with ``g``, such that ``sum(c[i] * summands[i])`` is
    ``g(x+1) - g(x)`` and ``g`` holds no sums in ``slot`` but the allowed ones.
    """
    primitives = [antidifference(summand, slot) - summand for summand in summands]
    constants, vectors = _Constants(spare_slots), []
    for primitive in primitives:
        vector: dict[Hashable, RationalFunction] = {}
        for product, coefficient in in_lyndon_words(primitive).items():
            own = tuple(word for word in product if word[0].slot == slot)
            for term, _ in coefficient if not allowed.issuperset(own) else ():
                moving, fixed = term.monomial.split(slot)
                entry = term.coefficient * constants.encode(fixed, product[: -len(own)])
                vector[own, moving] = entry + vector.get((own, moving), 0)
        vectors.append(vector)
    found = [[constants.decode(c) for c in relation] for relation in relations(vectors)]
    return [(c, Element.sum(a * g for a, g in zip(c, primitives, strict=True))) for c in found]
