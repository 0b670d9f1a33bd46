"""All d'Alembertian solutions of a recurrence, as identities in the ring of words."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from ..arithmetic.number_field import active, field_cache
from ..arithmetic.rational_functions import RationalFunction
from ..rings.elements import Element, antidifference, take_word
from ..rings.products import Term, product_of, shift_quotient
from .echelon import echelon_form, reduced
from .hypergeometric import hypergeometric_family
from .large_operators import grown_ansatz, particular_by_ansatz
from .operators import Operator, without_family
from .rational import rational_solutions

_POLE_DEGREES = (8, inf)  # poles of high degree bring many letters, which are rarely needed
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
    factors = []
    while family := hypergeometric_family(operator):
        multiples, rest = without_family(operator.coefficients, family, operator.shift)
        factors += [(family[0], u) for u in multiples]
        operator = Operator(rest, operator.slot)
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


def undo_factors(terms: Sequence[Term], image: Element, slot: int) -> Element:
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


def _is_complete(operator: Operator, rhs: Element, found: Solutions) -> bool:
    """Whether no solution is missing. Only a kernel smaller than the order needs factoring."""
    if len(found.homogeneous) == operator.normalized.order:
        return found.particular is not None
    terms, rest = _split_terms(operator)
    if len(found.homogeneous) < len(terms):
        return False
    return found.particular is not None or solve_rest(rest, rhs) is None


def _solve_by_ansatz(operator: Operator, rhs: Element) -> Solutions | None:
    for pole_degree in _POLE_DEGREES:
        ansatz = grown_ansatz(operator.normalized, pole_degree)
        kernel = [node.element for node in ansatz.kernel]
        found = Solutions(kernel, particular_by_ansatz(operator, ansatz, rhs))
        if _is_complete(operator, rhs, found):
            return found
    return None


def _solve_by_factors(operator: Operator, rhs: Element) -> Solutions:
    slot, (terms, rest) = operator.slot, _split_terms(operator)
    kernel = [undo_factors(terms[:i], Element.of(term), slot) for i, term in enumerate(terms)]
    image = solve_rest(rest, rhs)
    return Solutions(kernel, None if image is None else undo_factors(terms, image, slot))


def solve(operator: Operator, rhs: Element) -> Solutions:
    """All d'Alembertian ``y`` with ``operator(y) = rhs``, in reduced echelon form."""
    found = _solve_by_ansatz(operator, rhs) if _suits_ansatz(operator) else None
    kernel, particular = found or _solve_by_factors(operator, rhs)
    basis = echelon_form(kernel, operator.slot)
    return Solutions(basis, particular and reduced(particular, basis, operator.slot))
