"""All d'Alembertian solutions of a recurrence, as identities in the ring of words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ..arithmetic.number_field import active, field_cache
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..rings.elements import Element, Key, antidifference, take_word
from ..rings.monomials import Monomial
from ..rings.products import Term, product_of, shift_quotient
from ..rings.shifts import shift
from .ansatz import Ansatz
from .echelon import echelon_form, reduced
from .hypergeometric import hypergeometric_family
from .local_types import candidate_quotients, possible_signs, valuation_growths
from .operators import Operator
from .rational import normalized_sides, rational_solutions

_LARGE_DEGREE = 30  # from here on, summing across apparent singularities is the slower way


class Factorization(NamedTuple):
    """
    ``operator = rest * (E - quotients[-1]) * ... * (E - quotients[0])``.

    No quotient is zero, and ``rest`` has no hypergeometric solution. It starts with as many
    zero coefficients as the operator.
    """

    quotients: list[RationalFunction]
    rest: Operator


class Solutions(NamedTuple):
    """A basis of the d'Alembertian kernel, and one solution, or ``None`` if there is none."""

    homogeneous: list[Element]
    particular: Element | None


@field_cache
def _split(operator: Operator) -> tuple[list[tuple[RationalFunction, RationalFunction]], Operator]:
    """For each right factor the ``q`` and ``u`` such that it is ``E - q*u(x+1)/u(x)``; the rest."""
    slot, factors = operator.slot, []
    while family := hypergeometric_family(operator):
        base, multiples = family
        while multiples:
            first, *others = multiples
            quotient = base * first.shift(slot) / first
            factors.append((base, first))
            operator = operator.without_right_factor(quotient)
            multiples = [base * u.shift(slot) - quotient * u for u in others]
    return factors, operator


def factor(operator: Operator) -> Factorization:
    """Split off first-order right factors for as long as there is one."""
    factors, rest = _split(operator)
    return Factorization([base * u.shift(operator.slot) / u for base, u in factors], rest)


def _split_terms(operator: Operator) -> tuple[list[Term], Operator]:
    """As ``factor``, with the term that each factor annihilates."""
    slot, (factors, rest) = operator.slot, _split(operator)
    return [product_of(base.shift(slot, -1), slot) * Term(u) for base, u in factors], rest


def solve_rest(rest: Operator, rhs: Element) -> Element | None:
    """
    The d'Alembertian ``y`` with ``rest(y) = rhs``, if ``rest`` has no hypergeometric solution.

    The coefficient of a longest word of ``y`` is mapped to that word's coefficient in ``rhs``.
    """
    slot, parts = rest.slot, []
    if rest.order == 0:
        return rhs * rest.coefficients[0].inverse()
    while rhs:
        length = max(len(take_word(words, slot)[0]) for _, words in rhs.terms)
        longest = {}
        for (monomial, words), coefficient in rhs.terms.items():
            if len(take_word(words, slot)[0]) == length:
                twisted = rest.twisted(shift_quotient(monomial, slot))
                solutions = rational_solutions(twisted, [coefficient])
                if not solutions:
                    return None
                [(value, [weight])] = solutions
                longest[monomial, words] = value / weight
        parts.append(Element(longest))
        rhs -= rest.apply(parts[-1])
    return Element.sum(parts)


def _undo_factors(terms: Sequence[Term], image: Element, slot: int) -> Element:
    """A preimage under the product of the first-order operators that annihilate the terms."""
    for term in reversed(terms):
        summand = image * term.shift(slot, 1) ** -1
        image = (antidifference(summand, slot) - summand) * term
    return image


def _suits_ansatz(operator: Operator) -> bool:
    """Whether the operator is over Q, and it or the terms of its factors have a high degree."""
    slot, coefficients = operator.slot, operator.normalized.coefficients
    if active.field.modulus is not None or any(c.slots - {slot} for c in coefficients):
        return False
    if len(coefficients) < 3:
        return False
    if max(c.degree(slot) for c in coefficients) > _LARGE_DEGREE:
        return True
    numerators = (term.coefficient.numerator for term in _split_terms(operator)[0])
    return any(numerator.degrees()[slot] > _LARGE_DEGREE for numerator in numerators)


def _grown_ansatz(operator: Operator) -> Ansatz:
    """The solutions that the ansatz finds, first with signs alone and then with all products."""
    slot, ansatz = operator.slot, Ansatz(operator)
    if not ansatz.grow([Monomial.of({}, {slot: sign}) for sign in possible_signs(operator)]):
        quotients = candidate_quotients(operator, valuation_growths(operator))
        ansatz.grow([product_of(q.shift(slot, -1), slot).monomial for q in quotients])
    return ansatz


def _particular_by_ansatz(operator: Operator, ansatz: Ansatz, rhs: Element) -> Element | None:
    """A solution, one for each constant factor in the right side; ``None`` proves nothing."""
    slot, step = operator.slot, operator.lowest_shift
    if not rhs:
        return rhs
    [scale] = normalized_sides(operator, [ONE])
    groups: dict[Key, dict[Key, RationalFunction]] = defaultdict(dict)
    for (monomial, words), coefficient in (shift(rhs, slot, -step) * scale).terms.items():
        (moving, fixed), (word, others) = monomial.split(slot), take_word(words, slot)
        for term in [Term(coefficient, moving), *(letter.term for letter in word)]:
            quotient = shift_quotient(term.monomial, slot)
            if (term.coefficient.slots | quotient.slots) - {slot}:
                return None
        groups[fixed, others][moving, (word,) if word else ()] = coefficient
    parts = []
    for constant, terms in groups.items():
        if (part := ansatz.particular(Element(terms))) is None:
            return None
        parts.append(part * Element({constant: ONE}))
    return Element.sum(parts)


def solve(operator: Operator, rhs: Element) -> Solutions:
    """All d'Alembertian ``y`` with ``operator(y) = rhs``, in reduced echelon form."""
    slot = operator.slot
    kernel: list[Element] = []
    particular = None
    if _suits_ansatz(operator):
        ansatz = _grown_ansatz(operator.normalized)
        kernel = [node.element for node in ansatz.kernel]
        particular = _particular_by_ansatz(operator, ansatz, rhs)
    if particular is None or len(kernel) < operator.normalized.order:
        terms, rest = _split_terms(operator)
        if len(kernel) < len(terms):
            kernel = [_undo_factors(terms[:i], Element.of(h), slot) for i, h in enumerate(terms)]
        if particular is None and (image := solve_rest(rest, rhs)) is not None:
            particular = _undo_factors(terms, image, slot)
    basis = echelon_form(kernel, slot)
    return Solutions(basis, None if particular is None else reduced(particular, basis, slot))
