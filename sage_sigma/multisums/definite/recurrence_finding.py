"""A recurrence for a germ, or for a sequence that has one germ on each residue class."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count
from typing import NamedTuple

from ...arithmetic.linear_algebra import RelationFinder
from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import RationalFunction
from ...limits import limits
from ...rings.elements import Element
from ..germs import Germ, Pending
from ..regions import Region
from .closing import is_open, next_germ, resolve_words
from .word_systems import check_order, coordinates, reachable


class SplitRelation(NamedTuple):
    """Coefficients in ``n``, and for each class ``n = d*m + r`` a right side in ``m``."""

    coefficients: list[RationalFunction]
    sides: list[Germ]


def _words_to_cancel(germs: Sequence[Germ], slot: int, mode: str) -> Callable[[Pending], bool]:
    """
    Which definite words the recurrence must cancel, and not replace by their closed forms.

    The mode ``plain`` replaces only the sums that the summand had, as border terms bring them
    in. ``refined`` keeps only the longest words, and ``open`` only those without closed form.
    """
    words = [definite.word for germ in germs for definite in germ.pending]
    longest = max(map(len, words), default=0)
    if mode == "open":
        return is_open
    if mode == "refined":
        return lambda definite: len(definite.word) == longest
    inner = {other for word in words for letter in word[1:] for other in reachable(letter, slot)}
    return lambda definite: len(definite.word) in (0, longest) or definite.word[0] not in inner


def find_split_relation(germs: Sequence[Germ], slot: int, mode: str) -> SplitRelation:
    """The recurrence of least order for the sequence whose value at ``d*m + r`` is ``germs[r]``."""
    modulus, keep = len(germs), _words_to_cancel(germs, slot, mode)
    n = Form.variable(slot)
    values = [resolve_words(germ, keep) for germ in germs]  # at d*m, d*m + 1, ...
    finder = RelationFinder()
    for order in count():
        limits.check("recurrence_order", order, "the order of the recurrence")
        check_order(germs[0], order)
        while len(values) < order + modulus:
            values.append(next_germ(values[-modulus], slot, keep))
        vector = {}
        for residue in range(modulus):
            m = RationalFunction.of_form(n - residue) / modulus
            for key, entry in coordinates(values[residue + order]).items():
                vector[residue, key] = entry.substitute(slot, m) if modulus > 1 else entry
        if (coefficients := finder.add(vector)) is not None:
            break
    assert coefficients is not None
    sides = []
    for residue in range(modulus):
        window, image = values[residue : residue + order + 1], n * modulus + residue
        weights = [c.substitute(slot, RationalFunction.of_form(image)) for c in coefficients]
        side = Element.sum(g.element * weight for g, weight in zip(window, weights, strict=True))
        sides.append(Germ(side, Region(*(germ.region for germ in window))))
    return SplitRelation(coefficients, sides)
