"""All d'Alembertian solutions of a recurrence, as identities in the ring of words."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..arithmetic.rational_functions import RationalFunction
from ..rings.elements import Element, antidifference, take_word
from ..rings.products import Term, product_of, shift_quotient
from .echelon import echelon_form, reduced
from .hypergeometric import hypergeometric_family
from .operators import Operator
from .rational import rational_solutions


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


def factor(operator: Operator) -> Factorization:
    """Split off first-order right factors for as long as there is one."""
    slot, quotients = operator.slot, []
    while family := hypergeometric_family(operator):
        base, multiples = family
        while multiples:
            first, *others = multiples
            quotient = base * first.shift(slot) / first
            quotients.append(quotient)
            operator = operator.without_right_factor(quotient)
            multiples = [base * u.shift(slot) - quotient * u for u in others]
    return Factorization(quotients, operator)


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


def solve(operator: Operator, rhs: Element) -> Solutions:
    """All d'Alembertian ``y`` with ``operator(y) = rhs``, in reduced echelon form."""
    slot = operator.slot
    quotients, rest = factor(operator)
    terms = [product_of(quotient.shift(slot, -1), slot) for quotient in quotients]
    kernel = (_undo_factors(terms[:i], Element.of(term), slot) for i, term in enumerate(terms))
    basis = echelon_form(kernel, slot)
    image = solve_rest(rest, rhs)
    if image is None:
        return Solutions(basis, None)
    return Solutions(basis, reduced(_undo_factors(terms, image, slot), basis, slot))
