"""Single cyclotomic sums as harmonic sums at multiples: ``S(1, 2*n)`` for the odd terms."""

from __future__ import annotations

from ..arithmetic.rational_functions import ONE, RationalFunction
from .elements import Element
from .generators import Generator, InGenerators, Total
from .s_sums import Index, index_of, s_sum


def _single_index(generator: Generator) -> Index | None:
    index = index_of(generator.letter) if generator.length == 1 else None
    return index if index is not None and index.base == ONE else None


def _size(polynomial: InGenerators) -> int:
    fractions = (c for coefficient in polynomial.values() for c in coefficient.terms.values())
    return sum(len(c.numerator) + len(c.denominator) + 1 for c in fractions)


def _first_class(index: Index, slot: int, known: dict[Index, Generator]) -> InGenerators:
    """The sum over ``1/(a*i + 1)^c``, from ``S(c, a*x)`` and the other residue classes."""

    def generator(other: Index) -> Generator:
        [(_, [word])] = s_sum((other,), slot).terms
        return known.setdefault(other, Generator(word[0], (), word))

    slope, weight, x = index.slope, index.weight, RationalFunction.variable(slot)
    plain = generator(Index(1, 0, weight, ONE))
    whole = Generator(plain.letter, (), plain.word)
    whole.multiple, whole.rank = slope, (*plain.rank, slope)
    total = Total().add({(whole,): Element.of(1)}, Element.of(1))
    for offset in range(1, slope):
        ends = (x * slope + offset) ** -weight - (ONE * offset) ** -weight
        total.parts[()].add(Element.of(ends))
    for offset in (0, *range(2, slope)):
        for (_, [word]), scale in s_sum((Index(slope, offset, weight, ONE),), slot).terms.items():
            found = index_of(word[0])
            assert found is not None
            total.parts[(generator(found),)].add(Element.of(-scale))
    return total.result()


def with_multiples(polynomial: InGenerators) -> InGenerators:
    """The polynomial with sums at multiples of the variable, if that makes it smaller."""
    generators = list({g: None for product in polynomial for g in product})
    slots = {g.letter.slot for g in generators}
    indices = {g: index for g in generators if (index := _single_index(g))}
    is_simple = all(g in indices or (g.word and _is_plain(g)) for g in generators)
    if len(slots) != 1 or not is_simple:
        return polynomial
    known = {index: g for g, index in indices.items()}
    firsts = sorted((g for g, i in indices.items() if i.offset == 1), key=lambda g: indices[g][:3])
    best = polynomial
    for generator in reversed(firsts):
        image = _first_class(indices[generator], generator.letter.slot, known)
        total = Total()
        for product, coefficient in polynomial.items():
            part = {tuple(g for g in product if g is not generator): coefficient}
            for _ in range(product.count(generator)):
                part = Total().add_product(part, image).result()
            total.add(part, Element.of(1))
        polynomial = total.result()
        if _size(polynomial) <= _size(best):
            best = polynomial
    return best


def _is_plain(generator: Generator) -> bool:
    return all((index := index_of(letter)) and index.slope == 1 for letter in generator.word)
