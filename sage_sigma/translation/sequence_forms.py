"""Elements in the names of the sequences that the input had, and with the plainest indices."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, product
from math import prod

from ..arithmetic.linear_forms import Form
from ..arithmetic.polynomials import ALGEBRAIC_SLOT
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..multisums.sequences.triangles import Triangle
from ..notation.families.named_sequences import DECLARATIONS
from ..rings.elements import Accumulator, Element, Key, Words, normalized, sum_from_one
from ..rings.letters import Word
from ..rings.monomials import Member, Monomial, Rising
from ..rings.products import Term, factorial, power
from ..rings.reciprocals import Reciprocal, binomial_reciprocal
from ..rings.recurrent import RecurrentSequence
from ..rings.sequences import Indexed
from ..rings.shifts import evaluate

_EXPONENTS = sorted(range(-40, 41), key=abs)
_MOST_TERMS, _POINTS = 60, 3
_CATALAN = "catalan_number"
_HALF = ONE * Fraction(1, 2)

Images = dict[Member, Element]


def is_over_rationals(fraction: RationalFunction) -> bool:
    """Whether the algebraic numbers cancel once the denominator is multiplied out."""
    if ALGEBRAIC_SLOT not in fraction.slots:
        return True
    parts = fraction.numerator, fraction.expanded_denominator()
    return all(part.degrees()[ALGEBRAIC_SLOT] <= 0 for part in parts)


def _algebraic_parts(element: Element) -> int:
    """How many coefficients and bases hold an algebraic number, those of the letters included."""
    letters = [letter.term for _, words in element.terms for word in words for letter in word]
    terms = [*(term for term, _ in element), *letters]
    fractions = (x for c, monomial in terms for x in (c, *monomial.bases.values()))
    inverses = (m for _, x in terms for m in x.members if isinstance(m.sequence, Reciprocal))
    return sum(not is_over_rationals(fraction) for fraction in fractions) + len([*inverses])


def _without_roots(term: Term, sequence: RecurrentSequence) -> Element:
    """A term, with the powers of the sequence's roots in its bases as members of the sequence."""
    root, other = sequence.roots() or (ONE, ONE)
    index = Form()
    for slot, base in term.monomial.bases.items():
        fitting = (e for e in _EXPONENTS if ALGEBRAIC_SLOT not in (base * root**-e).slots)
        index += Form.variable(slot) * next(fitting, 0)
    if index.sign < 0:
        root, other, index = other, root, -index
        term *= power(other, index) * power(root * other, -index)
    else:
        term *= power(root, -index)
    first, second = (sequence.value((i,)).coefficient for i in range(2))
    now, then = (Element.of(sequence.term((index + i,))) for i in range(2))
    return (then - now * other) * (second - first * other).inverse() * term


@dataclass(frozen=True)
class _Denominator(Indexed):
    """A named sequence whose members are only written, and so are not rewritten."""

    sequence: RecurrentSequence = field(kw_only=True)

    is_invertible = True

    def value(self, point: tuple[int, ...]) -> Term:
        return self.sequence.value(point)


def _denominator(member: Member, sequence: RecurrentSequence) -> tuple[Element, Term]:
    """The named member of which a ``Reciprocal`` is a part, by Binet's formula and by name."""
    root, other = sequence.roots() or (ONE, ONE)
    ratio, [index] = member.sequence.arguments[1], member.indices
    slope = abs(next((e for e in _EXPONENTS if (other / root) ** e == ratio), 0))
    for step, relative in product(_EXPONENTS, sequence.relatives) if slope else ():
        value = relative.element(at := index * slope + step)
        if (inverse := binomial_reciprocal(value)) and inverse.monomial.members == {member: 1}:
            return value, _Denominator(relative.name, sequence=relative).term((at,))
    return Element.of(1), Term(ONE)


def _over_one_denominator(element: Element, sequence: RecurrentSequence) -> Element:
    exponents = Counter[Member]()
    for monomial, _ in element.terms:
        exponents |= {
            m: e for m, e in monomial.members.items() if isinstance(m.sequence, Reciprocal)
        }
    below = Term(ONE)
    for member in exponents.elements():
        value, name = _denominator(member, sequence)
        element, below = normalized(element * value), below * name
    above = Element.sum(_without_roots(term, sequence) for term, _ in element)
    cancelling = {
        Member(sequence, member.indices): Element.of(member.sequence.term(member.indices))
        for member in below.monomial.members
        if member.sequence.sequence == sequence and len(exponents) == 1
    }
    return _replaced(above, cancelling) * below**-1


def _is_rational_multiple(element: Element) -> bool:
    scale = next(iter(element.terms.values()), ONE).factored()[0]
    return not _algebraic_parts(element * scale.inverse())


def _with_constant(fractions: Element, sequence: RecurrentSequence) -> tuple[Element, Element]:
    """Terms with denominators, less a constant that lets the roots cancel; and that constant."""
    plain = _over_one_denominator(fractions, sequence)
    apart = Element.sum(_over_one_denominator(Element.of(x), sequence) for x, _ in fractions)
    if good := [x for x in (plain, apart) if _is_rational_multiple(x)]:
        return min(good, key=lambda x: _cost(x, ())), Element.of(0)
    for point in range(_POINTS):
        with suppress(ZeroDivisionError):
            value = fractions
            for slot in sorted(fractions.slots, reverse=True):
                value = evaluate(value, slot, point)
            return _over_one_denominator(fractions - value, sequence), value
    return plain, Element.of(0)


def _without_sums(element: Element, sequence: RecurrentSequence) -> Element:
    groups: dict[Hashable, Accumulator] = defaultdict(Accumulator)
    for term, _ in element:
        members = (m for m in term.monomial.members if isinstance(m.sequence, Reciprocal))
        key = frozenset((m.sequence.arguments[1], m.indices[0].slopes) for m in members)
        groups[key].add(Element.of(term))
    whole = _over_one_denominator(groups.pop(frozenset(), Accumulator()).result(), sequence)
    parts = (_with_constant(group.result(), sequence) for group in groups.values())
    return Element.sum([whole, *chain.from_iterable(parts)])


def _undo_binet(element: Element, sequence: RecurrentSequence) -> Element:
    def of_word(word: Word) -> Element:
        if not word:
            return Element.of(1)
        summand = _without_sums(Element.of(word[0].term), sequence) * of_word(word[1:])
        return sum_from_one(summand, word[0].slot)

    groups: dict[Words, Accumulator] = defaultdict(Accumulator)
    for term, words in element:
        groups[words].add(Element.of(term))
    return Element.sum(
        prod(map(of_word, words), start=_without_sums(group.result(), sequence))
        for words, group in groups.items()
    )


def in_named_sequences(element: Element, names: Collection[str]) -> Element:
    """The element without the roots that Binet's formulas have brought in, if they all cancel."""
    for declaration in (DECLARATIONS[name] for name in names if name in DECLARATIONS):
        if declaration.argument_count or not _algebraic_parts(element):
            continue
        sequence = RecurrentSequence.of(declaration, ()).relatives[0]
        if sequence.roots() and not _algebraic_parts(other := _undo_binet(element, sequence)):
            return other
    return element


def _cost(element: Element, names: Collection[str]) -> float:
    """About the printed length."""
    total = 0.0
    for (monomial, _), coefficient in element.terms.items():
        parts = coefficient.factored()[1] if len(coefficient.numerator) < _MOST_TERMS else {}
        total += sum(len(str(factor.polynomial)) + 2 for factor in parts)
        total += 4 * _MOST_TERMS * (len(coefficient.numerator) >= _MOST_TERMS)
        total += len(str(coefficient.numerator.leading_coefficient()).lstrip("-").replace("1", ""))
        for member in monomial.members:
            shifts = sum(abs(index.constant) for index in member.indices)
            total += 15 + shifts / 4 + 3 * (member.sequence.name not in names)
    return total


def _replaced(element: Element, images: Images) -> Element:
    def image(term: Term) -> Element:
        present = {m: e for m, e in term.monomial.members.items() if m in images}
        rest = Element.of(term / Term(ONE, Monomial.of(present)))
        return prod((images[member] ** e for member, e in present.items()), start=rest)

    return Element.sum(image(term) for term, _ in element)


def _other_bases(sequence: RecurrentSequence, main: Form) -> Iterator[Images]:
    """The two members of the normal form through other pairs of members, of relatives too."""
    steps = range(-3, 9) if sequence.roots() else range(sequence.start, 5)
    family = sequence.relatives
    pairs = [((x, i), (x, i + 1)) for x in family for i in steps]
    pairs += [((sequence, i), (x, i)) for x in family[1:] for i in steps]
    normal = [Member(sequence, (main + sequence.start + i,)) for i in range(2)]

    def weights(relative: RecurrentSequence, step: int) -> list[RationalFunction]:
        now, then = (sequence.weights(main, step + i) for i in range(2))
        if relative == sequence:
            return now
        a, b = relative.in_basis()
        return [x * a + y * b for x, y in zip(now, then, strict=True)]

    for pair in pairs:
        (a, b), (c, d) = (weights(*member) for member in pair)
        first, second = (Element.of(x.term((main + i,))) for x, i in pair)
        if determinant := a * d - b * c:
            images = first * d - second * b, second * a - first * c
            yield {m: x * determinant.inverse() for m, x in zip(normal, images, strict=True)}


def _in_next_row(member: Member) -> Iterator[Images]:
    """A member of a triangle through its neighbour and the member below the two."""
    triangle, (n, k) = member.sequence, member.indices
    same, lower = triangle.weights_at(n + 1, k + 1)
    below, beside = (Element.of(triangle.term((n + i, k + 1))) for i in (1, 0))
    if lower:
        yield {member: (below - beside * same) * lower.inverse()}


def _with_catalan_numbers(element: Element) -> Iterator[Element]:
    [(monomial, _), *_] = element.terms
    for atom, exponent in monomial.powers.items():
        if isinstance(atom, Rising) and atom.offset == _HALF:
            for n in (atom.length + step for step in range(3)):
                value = factorial(n * 2) / (factorial(n) * factorial(n + 1))
                yield element * (Indexed(_CATALAN).term((n,)) / value) ** int(exponent)


def _plainest_group(element: Element, names: Collection[str]) -> Element:
    def cost(candidate: Element) -> float:
        return _cost(candidate, names)

    members = {member: None for monomial, _ in element.terms for member in monomial.members}
    families = {(m.sequence, m.indices[0].homogeneous): None for m in members}
    for sequence, main in families:
        if isinstance(sequence, RecurrentSequence) and sequence.order == 2:
            others = (_replaced(element, images) for images in _other_bases(sequence, main))
            element = min(element, *others, key=cost)
    for member in (m for m in members if isinstance(m.sequence, Triangle)):
        if member.indices[0].constant >= 0:
            element = min(
                [element, *(_replaced(element, x) for x in _in_next_row(member))], key=cost
            )
    if _CATALAN in names:
        element = min(_with_catalan_numbers(element), key=cost, default=element)
    return element


def with_plainest_members(element: Element, names: Collection[str]) -> Element:
    """An element without sums, in the members that make it shortest; it leaves the normal form."""
    has_members = any(monomial.members for monomial, _ in element.terms)
    if not (has_members or _CATALAN in names) or len(element.terms) > _MOST_TERMS:
        return element
    groups: dict[Monomial, dict[Key, RationalFunction]] = defaultdict(dict)
    for (monomial, words), coefficient in element.terms.items():
        groups[monomial * Monomial.of(monomial.members) ** -1][monomial, words] = coefficient
    return Element.sum(_plainest_group(Element(group), names) for group in groups.values())
