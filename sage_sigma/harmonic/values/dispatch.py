"""Choose the method for a word."""

from __future__ import annotations

from itertools import accumulate
from operator import mul

from ...arithmetic.number_field import field_cache
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...polylogs.words import leading_run, lyndon_length
from ...rings.constants import as_algebraic, named
from ...rings.elements import Element
from ...rings.letters import Letter, Word
from ...rings.s_sums import Index, index_of
from .binomial_sums import binomial_sum
from .hypergeometric import hypergeometric_sum
from .nested_sums import on_unit_circle, through_polylogarithms, turn_of
from .poles import pole_sum

_HARMONIC = Index(1, 0, 1, ONE)


@field_cache
def constant_at_infinity(word: Word) -> Element | None:
    """
    The constant term of a word's expansion in ``c^x * x!^s * x^r * (log(x) + euler_gamma)^j``.

    ``None`` means that no reduction is known. No product of leading letters may grow
    exponentially, and generic bases count as small enough for that.
    """
    if not word:
        return Element.of(1)
    if any(letter.term.monomial.powers for letter in word):
        return _with_products(word)
    leading_bases = map(as_algebraic, accumulate(map(_base, word), mul))
    if any(base is not None and abs(base) > 1 for base in leading_bases):
        return None
    indices = [index for index in map(index_of, word) if index is not None]
    if len(indices) == len(word) and (value := _reduced(indices)) is not None:
        return value
    is_generic = as_algebraic(_base(word[0])) is None
    if (value := binomial_sum(word) if is_generic else _through_psi(word)) is not None:
        return value
    if len(indices) < len(word) or _stuffle_cut(word) < len(word):
        return _by_stuffle(word)
    return None if _diverges(word[0]) else named("S", *indices)


def _through_psi(word: Word) -> Element | None:
    if len(word) == 2 and index_of(word[1]) == _HARMONIC and index_of(word[0]) != _HARMONIC:
        return pole_sum(word[0], with_harmonic=True)
    return pole_sum(word[0]) if len(word) == 1 else None


def _with_products(word: Word) -> Element | None:
    value = binomial_sum(word)
    return hypergeometric_sum(word) if value is None else value


def _reduced(indices: list[Index]) -> Element | None:
    turns = [turn for turn in (turn_of(index.base) for index in indices) if turn is not None]
    if len(turns) == len(indices):
        return on_unit_circle(indices, turns)
    return through_polylogarithms(indices)


def _base(letter: Letter) -> RationalFunction:
    return letter.term.monomial.bases.get(letter.slot, ONE)


def _diverges(letter: Letter) -> bool:
    return _base(letter) == ONE and letter.term.coefficient.degree(letter.slot) >= -1


def _stuffle_cut(word: Word) -> int:
    """Where the word splits into factors that grow at most like logarithms, or its length."""
    harmonic = [index_of(letter) == _HARMONIC for letter in word]
    if all(turn_of(_base(letter)) is not None for letter in word):
        return lyndon_length([(h, _diverges(a), a.rank) for h, a in zip(harmonic, word)])
    return 1 if leading_run(tuple(harmonic), True) else len(word)


def _by_stuffle(word: Word) -> Element | None:
    """The product of two parts of the word holds the word itself and smaller ones."""
    cut = _stuffle_cut(word)
    if cut == len(word):
        return None
    head, tail = constant_at_infinity(word[:cut]), constant_at_infinity(word[cut:])
    if head is None or tail is None:
        return None
    product = (Element.of(1, word[:cut]) * Element.of(1, word[cut:])).by_word(word[0].slot)
    count = product.pop(word)
    total = [head * tail]
    for other, coefficient in product.items():
        value = None if coefficient.slots else constant_at_infinity(other)
        if value is None:
            return None
        total.append(-value * coefficient)
    return Element.sum(total) * count**-1
