"""Integrals of powers and logarithms of ``x`` and ``1 - x``, as derivatives of Beta functions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from math import ceil, factorial, prod
from typing import NamedTuple

from ...arithmetic.rational_functions import ONE, RationalFunction
from ..systems.matrices import combine
from .cube import Cube, edge, edges, monomials
from .expansions import BinomialExpander, stride_of
from .indices import IndexScope, margin, numeric_part
from .integrands import Integrand, Refusal, collected, power

Factors = list[list[Integrand]]  # a product of sums
PsiPolynomial = dict[tuple[tuple[int, int], ...], int]  # a factor is an order and an argument
_BOTH = 2  # the arguments 0 and 1 are a and b, and this is a + b


class BetaSum(NamedTuple):
    """``front`` times the sum of the products in ``parts``, all under the ranges of ``front``."""

    front: Integrand
    parts: list[Factors]


def _differentiated(polynomial: PsiPolynomial, side: int) -> PsiPolynomial:
    """The derivative in ``a`` or ``b`` of the polynomial times the Beta function, over that."""
    result: PsiPolynomial = defaultdict(int)
    for factors, c in polynomial.items():
        result[tuple(sorted([*factors, (0, side)]))] += c
        result[tuple(sorted([*factors, (0, _BOTH)]))] -= c
        for i, (order, argument) in enumerate(factors):
            if argument in (side, _BOTH):
                result[tuple(sorted([*factors[:i], (order + 1, argument), *factors[i + 1 :]]))] += c
    return result


def _in_polygammas(
    a: RationalFunction, b: RationalFunction, i: int, j: int, cube: Cube
) -> Iterator[Integrand]:
    """Derivative ``(i, j)`` of the Beta function, over that function."""
    one: PsiPolynomial = {(): 1}
    for factors, c in reduce(_differentiated, [0] * i + [1] * j, one).items():
        term = Integrand(cube, ONE * c)
        for order, argument in factors:
            term = term.times("psi", ONE * order, (a, b, a + b)[argument])
        yield term


def _steps(form: RationalFunction, term: Integrand, scope: IndexScope) -> int:
    """How far the argument of a Gamma function must rise to be clear of the poles."""
    least = scope.least(form, term)
    is_clear = form != numeric_part(form) or (form.value is not None and form.as_integer() is None)
    return 0 if is_clear or isinstance(least, float) or least > 0 else 1 + ceil(-least)


def _regulated(
    a: RationalFunction, b: RationalFunction, left: int, right: int, most: tuple[int, int]
) -> dict[tuple[int, int], RationalFunction]:
    """The Laurent series of ``B(a + s, b + t)/B(a + left + s, b + right + t)``, up to ``most``."""
    factors = [{(0, 0): a + b + step, (1, 0): ONE, (0, 1): ONE} for step in range(left + right)]
    factors += [{(k, 0): c for k, c in _reciprocal(a + i, most[0])} for i in range(left)]
    factors += [{(0, k): c for k, c in _reciprocal(b + i, most[1])} for i in range(right)]
    series = {(0, 0): ONE}
    for factor in factors:
        series = combine(
            (c, {(i + k, j + m): x for (i, j), x in series.items()}) for (k, m), c in factor.items()
        )
    return {(i, j): c for (i, j), c in series.items() if i <= most[0] and j <= most[1]}


def _reciprocal(value: RationalFunction, most: int) -> list[tuple[int, RationalFunction]]:
    """The series of ``1/(value + s)``, with one term to spare for the pole of another factor."""
    return [(k, -((-value) ** (-k - 1))) for k in range(most + 2)] if value else [(-1, ONE)]


def beta_integral(
    a: RationalFunction,
    b: RationalFunction,
    logs: tuple[int, int],
    term: Integrand,
    scope: IndexScope,
) -> Factors:
    """The finite part of the integral of ``x^(a-1)*(1-x)^(b-1)`` times powers of logarithms."""
    cube, (m, n) = term.cube, logs
    for near, far, own, other in ((a, b, m, n), (b, a, n, m)):
        if far == ONE and not other:
            value = (-near) ** (-own - 1) * -factorial(own) if near else near
            return [[Integrand(cube, value)]]
    left, right = _steps(a, term, scope), _steps(b, term, scope)
    right += _steps(a + b + left + right, term, scope)
    series = _regulated(a, b, left, right, logs)
    a, b, scale = a + left, b + right, ONE * (factorial(m) * factorial(n))
    derivatives = (
        part * (c * scale / (factorial(m - i) * factorial(n - j)))
        for (i, j), c in series.items()
        for part in _in_polygammas(a, b, m - i, n - j, cube)
    )
    gammas = Integrand(cube).times("gamma", a).times("gamma", b).times("gamma", a + b, exponent=-1)
    return [[gammas], collected(derivatives)]


def _clear_of_poles(term: Integrand, scope: IndexScope) -> Iterator[Integrand]:
    """The same sum, in which an exponent that moves does not pass through a negative integer."""
    for distance in edges(term.cube):
        form = term.exponent(distance) + 1
        if form.slots and form == numeric_part(form) and not scope.ensure(margin(form, True), term):
            if (parts := scope.peeled(term, form)) is None:
                raise Refusal("leads to a sum over powers {} that may be singular", form - 1)
            yield from (y for x in parts for y in _clear_of_poles(x, scope))
            return
    yield term


def _integrated(term: Integrand, scope: IndexScope) -> BetaSum:
    cube, lengths, tails = term.cube, [], []
    for slot in cube:
        stride = stride_of(term, slot, scope)
        lengths.append(stride.length if stride else 1)
        tails.append(stride.exponent if stride else term.exponent(edge(slot, 1)))
        term *= power(ONE - edge(slot, 0) ** lengths[-1], -tails[-1], cube)
    heads = [term.exponent(edge(slot, 0)) for slot in cube]
    others = (base for base in term.bases if base not in edges(cube)[::2])
    polynomial = prod((base ** (term.powers[base].as_integer() or 0) for base in others), start=ONE)
    constants = {b: e for b, e in term.powers.items() if b.slots.isdisjoint(cube)}
    parts = []
    for powers, coefficient in monomials(polynomial, cube).items():
        factors: Factors = []
        for slot, head, tail, length, extra in zip(
            cube, heads, tails, lengths, powers, strict=True
        ):
            logs = term.logs.count(edge(slot, 0)), term.logs.count(edge(slot, 1))
            factors += beta_integral((head + extra + 1) / length, tail + 1, logs, term, scope)
            coefficient /= length ** (logs[0] + 1)
        parts.append([[Integrand(cube, coefficient)], *factors])
    return BetaSum(replace(term, powers=constants, logs=()), parts)


def beta_sums(terms: Sequence[Integrand], scope: IndexScope) -> list[BetaSum]:
    """The integral of terms that have passed the test of convergence."""
    expanded = (y for x in terms for y in BinomialExpander(scope, x.cube).expanded(x))
    return [_integrated(y, scope) for x in expanded for y in _clear_of_poles(x, scope)]
