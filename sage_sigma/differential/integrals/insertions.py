"""
Operator insertions: sums of powers, such as ``(x^n - y^n)/(x - y)``, whose denominator cancels.

A combination ``F(n)`` of the powers ``A[i]^n`` is ``sum(c[j] * h(n - j; A[0], ..., A[j]))`` by
Newton's interpolation, where ``h(m; ...)`` is the sum of all monomials of degree ``m``. The
``c[j]`` are combinations of ``F(0), F(1), ...``, in which the denominator cancels by itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf

from ...arithmetic.polynomials import content, to_fraction
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction, common_denominator
from .indices import IndexScope
from .integrands import Integrand, collected, constant_of, exponent_gaps, is_integral, power

Geometric = tuple[RationalFunction, RationalFunction]  # a coefficient, and a ratio


def _as_geometric(term: Integrand, first: Integrand, count: RationalFunction) -> Geometric | None:
    """``term/first`` as ``coefficient * ratio^count``."""
    gaps = exponent_gaps(term, first)
    if gaps is None or not all(map(is_integral, gaps.values())):
        return None
    coefficient, ratio = term.scale / first.scale, ONE
    for base, gap in gaps.items():
        rate = ((gap - constant_of(gap)) / (count - constant_of(count))).as_integer()
        if rate is None:
            return None
        coefficient *= base ** ((gap - count * rate).as_integer() or 0)
        ratio *= base**rate
    return coefficient, ratio


def _counts(terms: Sequence[Integrand], scope: IndexScope) -> Iterator[RationalFunction]:
    """Forms from 0 up, by whose multiples other terms have higher exponents than the first."""
    for term in terms[1:]:
        for gap in (exponent_gaps(term, terms[0]) or {}).values():
            if is_integral(gap) and gap.slots:
                direction = gap - constant_of(gap)
                direction /= to_fraction(content(direction.numerator))
                for form in (direction, -direction):
                    if (least := scope.least(form, term)) > -inf:
                        yield form - int(least // 1)
                        break
                break


def _newton(
    parts: Sequence[Geometric], count: RationalFunction
) -> tuple[list[RationalFunction], list[RationalFunction]] | None:
    """The nodes and the ``c[j]``; a factor that is polynomial in ``count`` repeats its node."""
    slot = max(count.slots)
    if any(c.has_pole_in(slot) or ratio.depends_on(slot) for c, ratio in parts):
        return None
    nodes = [ratio for c, ratio in parts for _ in range(c.degree(slot) + 1)]
    rest, rate = count.substitute(slot, ZERO), count.coefficients(slot)[1]
    values = [
        RationalFunction.sum(c.substitute(slot, (ONE * n - rest) / rate) * r**n for c, r in parts)
        for n in range(len(nodes))
    ]
    coefficients = []
    for node in nodes:
        coefficients.append(values[0])
        values = [later - node * earlier for earlier, later in pairwise(values)]
    return nodes, coefficients


def _complete_sum(
    term: Integrand, nodes: Sequence[RationalFunction], degree: RationalFunction, scope: IndexScope
) -> Integrand:
    """The term times the sum of all monomials of this degree in the nodes."""
    for node in nodes[:0:-1]:
        term, index = scope.summed(term, ZERO, degree)
        term, degree = term * power(node, index, term.cube), degree - index
    return term * power(nodes[0], degree, term.cube)


def pole_count(terms: Sequence[Integrand], scope: IndexScope) -> float:
    """The sum over the bases of their highest pole of an integer order that is bounded."""
    orders: dict[RationalFunction, float] = {}
    for term in terms:
        for base in (base for base in term.bases if is_integral(term.powers[base])):
            if (least := scope.least(term.powers[base], term)) > -inf:
                orders[base] = max(orders.get(base, 0), float(-least))
    return sum(orders.values())


def _divided(terms: Sequence[Integrand], scope: IndexScope) -> list[Integrand] | None:
    """The terms, of which the first and some others have lost a common pole."""
    first = terms[0]
    for count in _counts(terms, scope):
        found = {i: _as_geometric(term, first, count) for i, term in enumerate(terms)}
        parts = {i: part for i, part in found.items() if part is not None}
        poles = common_denominator(c for c, _ in parts.values())
        fixed = {f: e for f, e in poles.items() if f.slots.isdisjoint(first.cube)}
        scale = RationalFunction.of_factors(fixed)
        if (newton := _newton([(c * scale, r) for c, r in parts.values()], count)) is None:
            continue
        nodes, coefficients = newton
        new = [
            _complete_sum(first * (c / scale), nodes[: j + 1], count - j, scope)
            for j, c in enumerate(coefficients)
            if c
        ]
        if pole_count(new, scope) < pole_count([terms[i] for i in parts], scope):
            return [*(term for i, term in enumerate(terms) if i not in parts), *new]
    return None


def without_spurious_poles(terms: Sequence[Integrand], scope: IndexScope) -> list[Integrand]:
    """The same sum, with like terms collected and its operator insertions as finite sums."""
    terms = collected(terms)
    for place in range(len(terms)) if len(terms) > 1 and pole_count(terms, scope) else ():
        if (divided := _divided([*terms[place:], *terms[:place]], scope)) is not None:
            return without_spurious_poles(divided, scope)
    return terms
