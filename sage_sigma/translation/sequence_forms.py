"""Elements in the names of the sequences that the input had, and with the plainest indices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from fractions import Fraction
from math import prod

from ..arithmetic.linear_forms import Form
from ..arithmetic.polynomials import ALGEBRAIC_SLOT
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..multisums.triangles import Triangle
from ..notation.families.named_sequences import DECLARATIONS
from ..rings.elements import Element, Key, sum_from_one
from ..rings.letters import Word
from ..rings.monomials import Member, Monomial, Rising
from ..rings.products import Term, factorial, power
from ..rings.recurrent import Recurrent
from ..rings.sequences import Indexed

_EXPONENTS = sorted(range(-40, 41), key=abs)
_MOST_TERMS = 60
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
    return sum(not is_over_rationals(fraction) for fraction in fractions)


def _without_roots(term: Term, sequence: Recurrent) -> Element:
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


def _undo_binet(element: Element, sequence: Recurrent) -> Element:
    def of_word(word: Word) -> Element:
        if not word:
            return Element.of(1)
        summand = _without_roots(word[0].term, sequence) * of_word(word[1:])
        return sum_from_one(summand, word[0].slot)

    return Element.sum(
        prod(map(of_word, words), start=_without_roots(term, sequence)) for term, words in element
    )


def in_named_sequences(element: Element, names: Collection[str]) -> Element:
    """The element without the roots that Binet's formulas have brought in, if they all cancel."""
    for declaration in (DECLARATIONS[name] for name in names if name in DECLARATIONS):
        if declaration.argument_count or not _algebraic_parts(element):
            continue
        sequence = Recurrent.of(declaration, ()).relatives[0]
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


def _other_bases(sequence: Recurrent, main: Form) -> Iterator[Images]:
    """The two members of the normal form through other pairs of members, of relatives too."""
    steps = range(-3, 9) if sequence.roots() else range(sequence.start, 5)
    family = sequence.relatives
    pairs = [((x, i), (x, i + 1)) for x in family for i in steps]
    pairs += [((sequence, i), (x, i)) for x in family[1:] for i in steps]
    normal = [Member(sequence, (main + sequence.start + i,)) for i in range(2)]

    def weights(relative: Recurrent, step: int) -> list[RationalFunction]:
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
        if isinstance(sequence, Recurrent) and sequence.order == 2:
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
