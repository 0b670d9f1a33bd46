"""
Multiplicative relations among constant values of the Gamma function.

Monomials keep each value as it came, which reads best. Two monomials are merged only when
Gauss's multiplication formula and the reflection formula show that their quotient is free of
Gamma values.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm
from typing import Any

from sage.arith.misc import prime_divisors
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ..arithmetic.polynomials import constant_term, content, to_fraction
from ..arithmetic.rational_functions import ONE, RationalFunction
from .constants import PI, algebraic, constant_power, gamma_value
from .constants import constant_term as constant
from .elements import Accumulator, Element
from .exponentials import radicand
from .monomials import UNIT, Constant, Exponent, Monomial
from .products import Term

_HIGHEST_LEVEL = 60


def _gammas(monomial: Monomial) -> dict[Constant, Exponent]:
    powers = monomial.powers.items()
    return {a: e for a, e in powers if isinstance(a, Constant) and a.name == "gamma"}


def _direction(atom: Constant) -> tuple[RationalFunction, Fraction] | None:
    """The symbolic part of the argument, as a primitive polynomial and a positive multiple."""
    argument = atom.arguments[0]
    if argument.denominator or argument.value is not None:
        return None
    symbolic = argument - constant_term(argument.numerator)
    scale = abs(to_fraction(content(symbolic.numerator)))
    return symbolic / scale, scale


def _multiplication_formula(argument: RationalFunction, parts: int) -> Term:
    """``Gamma(argument)`` through ``Gamma((argument + j)/parts)``."""
    half = Fraction(1 - parts, 2)
    result = constant_power(ONE * parts, Element.of(argument - Fraction(1, 2)))
    result *= constant_power(ONE * 2, Element.of(half)) * constant(PI, half)
    for j in range(parts):
        result *= gamma_value((argument + j) / parts)
    return result


def _split_symbolic(element: Element) -> Element:
    """The element with one multiple of each symbolic direction in its Gamma values."""
    atoms = {atom: _direction(atom) for monomial, _ in element.terms for atom in _gammas(monomial)}
    units: dict[RationalFunction, Fraction] = {}
    for direction, scale in filter(None, atoms.values()):
        unit = units.get(direction, scale)
        units[direction] = Fraction(
            gcd(unit.numerator, scale.numerator), lcm(unit.denominator, scale.denominator)
        )
    total = Accumulator()
    for term, words in element:
        for atom, exponent in _gammas(term.monomial).items():
            if (found := atoms[atom]) and found[1] != units[found[0]] and exponent % 1 == 0:
                split = _multiplication_formula(atom.arguments[0], int(found[1] / units[found[0]]))
                term *= (split / constant(atom)) ** int(exponent)
        total.parts[term.monomial, words].append(term.coefficient)
    return total.result()


@lru_cache(maxsize=16)
def _relations(level: int) -> tuple[Any, list[tuple[Any, Any]]]:
    """Rows of exponents of ``Gamma(a/level)``; for each, its value's square and power of pi."""
    rows, values = [], []

    def add(numerators: Mapping[int, int], square: Any, pi_power: Any) -> None:
        rows.append([numerators.get(a, 0) for a in range(1, level)])
        values.append((square, pi_power))

    for a in range(1, level // 2 + 1):
        sine = (QQbar.zeta(2 * level) ** a).imag()
        add({a: 1 + (2 * a == level), level - a: 1 + (2 * a == level)}, sine**-2, 1)
    for p in prime_divisors(level):
        for a in range(1, level // p):
            numerators = dict.fromkeys(range(a, level, level // p), 1)
            numerators[p * a] = numerators.get(p * a, 0) - 1
            square = AA(2) ** (p - 1) * AA(p) ** (1 - QQ((2 * p * a, level)))
            add(numerators, square, QQ((p - 1, 2)))
    return matrix(QQ, rows), values


def _rational_part(monomial: Monomial) -> dict[Fraction, Exponent]:
    values = ((atom.arguments[0].as_fraction(), e) for atom, e in _gammas(monomial).items())
    return {value: exponent for value, exponent in values if value is not None}


def _merge_rational(element: Element) -> Element:
    parts = {monomial: _rational_part(monomial) for monomial, _ in element.terms}
    level = lcm(*(value.denominator for part in parts.values() for value in part))
    if not 2 < level <= _HIGHEST_LEVEL:
        return element
    relations, values = _relations(level)
    invariants = relations.right_kernel_matrix()
    zero = vector(QQ, level - 1)
    classes: dict[Hashable, Any] = {tuple(invariants * zero): zero}
    total = Accumulator()
    for term, words in element:
        exponents = vector(QQ, level - 1)
        for value, exponent in parts[term.monomial].items():
            exponents[int(value * level) - 1] = QQ((exponent.numerator, exponent.denominator))
        excess = exponents - classes.setdefault(tuple(invariants * exponents), exponents)
        if excess:
            term *= _value_of(excess, level, relations.solve_left(excess), values)
        total.parts[term.monomial, words].append(term.coefficient)
    return total.result()


def _value_of(excess: Any, level: int, weights: Any, values: list[tuple[Any, Any]]) -> Term:
    """One, as the closed form of a product of Gamma values over that product."""
    number, pi_power = AA(1), QQ(0)
    for weight, (square, exponent) in zip(weights, values, strict=True):
        number, pi_power = number * square ** (weight / 2), pi_power + weight * exponent
    powers = {Constant("gamma", (ONE * a / level,)): -e for a, e in enumerate(excess, 1)}
    fractions = {
        atom: Fraction(int(e.numerator()), int(e.denominator()))
        for atom, e in (*powers.items(), (PI, pi_power))
    }
    return Term(algebraic(number), Monomial.of(fractions))


def _whole_powers(monomial: Monomial) -> Term:
    """The factor that moves the whole powers among its roots of symbols into the coefficient."""
    factor = Term(ONE)
    for atom, exponent in monomial.powers.items():
        if (base := radicand(atom)) is not None and (whole := exponent // 1):
            factor *= Term(base**whole, Monomial.of({atom: -whole}))
    return factor


def relate_gammas(element: Element) -> Element:
    """The element with the relations among its roots, and its Gamma values where terms merge."""
    factors = {monomial: _whole_powers(monomial) for monomial in {m for m, _ in element.terms}}
    if any(factor.monomial is not UNIT for factor in factors.values()):
        element = Element.sum(
            Element({key: c}) * factors[key[0]] for key, c in element.terms.items()
        )
    if not any(_gammas(monomial) for monomial, _ in element.terms):
        return element
    element = _merge_rational(element)
    if len(element.terms) < 2:
        return element
    return min(element, _split_symbolic(element), key=lambda e: len(e.terms))
