"""What the ansatz is asked: the monomials of the kernel, and right sides free of constants."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ..arithmetic.polynomials import (
    GENERATORS,
    coefficients_over,
    product,
    slots_of,
)
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..rings.elements import Element, Key, take_word
from ..rings.monomials import Monomial
from ..rings.products import Term, product_of, shift_quotient
from ..rings.shifts import shift
from .ansatz import Ansatz
from .local_types import candidate_quotients, possible_signs, valuation_growths
from .operators import Operator
from .rational import normalized_sides


def grown_ansatz(operator: Operator, pole_degree: float) -> Ansatz:
    """The solutions that the ansatz finds, first with signs alone and then with all products."""
    slot, ansatz = operator.slot, Ansatz(operator, pole_degree)
    if not ansatz.grow([Monomial.of({}, {slot: sign}) for sign in possible_signs(operator)]):
        quotients = candidate_quotients(operator, valuation_growths(operator))
        ansatz.grow([product_of(q.shift(slot, -1), slot).monomial for q in quotients])
    return ansatz


def _by_constant(rhs: Element, slot: int) -> Iterator[tuple[Element, Element]]:
    """``rhs`` as a sum of constants times elements that have no other constants as factors."""
    groups: dict[tuple[Key, RationalFunction], list[Element]] = defaultdict(list)
    for (monomial, words), coefficient in rhs.terms.items():
        (moving, fixed), (word, others) = monomial.split(slot), take_word(words, slot)
        poles = {f: e for f, e in coefficient.denominator.items() if slot in f.slots}
        outside = {f: e for f, e in coefficient.denominator.items() if f not in poles}
        symbols = sorted(slots_of(coefficient.numerator) - {slot})
        for powers, part in coefficients_over(coefficient.numerator, symbols).items():
            scale = product([GENERATORS[symbol] ** e for symbol, e in zip(symbols, powers)])
            term = Term(RationalFunction.cancelled(part, poles), moving)
            constant = (fixed, others), RationalFunction.cancelled(scale, outside)
            groups[constant].append(Element.of(term, word))
    for (key, factor), summands in groups.items():
        yield Element({key: factor}), Element.sum(summands)


def _is_univariate(element: Element, slot: int) -> bool:
    terms = [t for term, words in element for t in (term, *(a.term for w in words for a in w))]
    fractions = (f for t in terms for f in (t.coefficient, shift_quotient(t.monomial, slot)))
    return all(fraction.slots <= {slot} for fraction in fractions)


def particular_by_ansatz(operator: Operator, ansatz: Ansatz, rhs: Element) -> Element | None:
    """A solution, if the ansatz finds one; ``None`` proves nothing."""
    slot, solutions = operator.slot, []
    [scale] = normalized_sides(operator, [ONE])
    for constant, part in _by_constant(shift(rhs, slot, -operator.lowest_shift) * scale, slot):
        solution = ansatz.particular(part) if _is_univariate(part, slot) else None
        if solution is None:
            return None
        solutions.append(solution * constant)
    return Element.sum(solutions)
