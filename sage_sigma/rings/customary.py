"""Monomials as people write them: ``binomial(2*n, n)`` for ``4^n * (1/2)_n / n!``."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import gcd
from typing import Any, NamedTuple

from ..arithmetic.linear_forms import Form
from ..arithmetic.rational_functions import ONE, RationalFunction
from .constants import PI
from .monomials import Constant, Exponent, Member, Monomial, PolynomialProduct, Rising
from .products import Term, factorial, power, rising

_LARGEST_STRIDE = 12


class Symbol(NamedTuple):
    """
    A power of ``factorial(a)``, ``binomial(a, b)``, ``pochhammer(a, b)`` or ``gamma(a)``, with
    rational functions as arguments; of ``product(factor, length)``; of ``member(sequence,
    indices)``; or of ``constant(atom)``.
    """

    name: str
    arguments: tuple[Any, ...]
    exponent: Exponent


class CustomaryForm(NamedTuple):
    """A monomial is ``scale`` times the symbols and the powers of the bases."""

    scale: RationalFunction
    bases: dict[int, RationalFunction]
    symbols: list[Symbol]


def _take_factorials(rest: Term) -> tuple[dict[Form, int], Term]:
    """Undo Gauss's multiplication formula where all its factors are there."""
    factorials: dict[Form, int] = {}
    if not rest.monomial.powers:
        return factorials, rest
    for stride in range(_LARGEST_STRIDE, 0, -1):
        offsets = [ONE * Fraction(j, stride) for j in range(1, stride + 1) if gcd(j, stride) == 1]
        for atom in list(rest.monomial.powers):
            if isinstance(atom, Rising) and atom.offset == offsets[0]:
                exponents = {rest.monomial.powers.get(Rising(atom.length, c)) for c in offsets}
                if len(exponents) == 1:
                    exponent = int(rest.monomial.powers[atom])
                    factorials[atom.length * stride] = exponent
                    rest /= factorial(atom.length * stride) ** exponent
    return factorials, rest


def _take_binomials(factorials: dict[Form, int]) -> list[Symbol]:
    symbols = []
    for top in sorted(factorials, key=lambda form: form.slopes + (0,) * 16, reverse=True):
        for bottom in sorted(factorials, key=lambda form: (sum(map(abs, form.slopes)), form)):
            sign, other = (1 if factorials[top] > 0 else -1), top - bottom
            room = [-sign * factorials.get(part, 0) for part in (bottom, other)]
            count = min(abs(factorials[top]), room[0] // 2 if bottom == other else min(room))
            if count > 0 and top not in (bottom, other):
                factorials[top] -= sign * count
                factorials[bottom] += sign * count
                factorials[other] += sign * count
                arguments = tuple(map(RationalFunction.of_form, (top, bottom)))
                symbols.append(Symbol("binomial", arguments, sign * count))
    return symbols


def _divides_all(
    factor: RationalFunction, sign: int, fractions: Sequence[RationalFunction]
) -> bool:
    """Whether each fraction has the factor in its numerator (``sign > 0``) or denominator."""
    if sign > 0:
        return all((c / factor).denominator == c.denominator for c in fractions)
    return all((c * factor).denominator != c.denominator for c in fractions)


def _best_step(
    argument: RationalFunction, exponent: int, fractions: Sequence[RationalFunction], lowest: int
) -> int:
    """How far to shift the argument of a Gamma function, so that it absorbs common factors."""
    step = 0
    while step < 20 and _divides_all(argument + step, exponent, fractions):
        step += 1
    while lowest < step <= 0 and _divides_all(argument + step - 1, -exponent, fractions):
        step -= 1
    return step


def _neighbours(
    top: RationalFunction, bottom: RationalFunction
) -> Iterator[tuple[tuple[RationalFunction, RationalFunction], RationalFunction, RationalFunction]]:
    """Adjacent binomials, each with the numerator and denominator of its ratio to this one."""
    other = top - bottom
    yield (top + 1, bottom), top + 1, other + 1
    yield (top - 1, bottom), other, top
    yield (top, bottom + 1), other, bottom + 1
    yield (top, bottom - 1), bottom, other + 1
    yield (top + 1, bottom + 1), top + 1, bottom + 1
    yield (top - 1, bottom - 1), bottom, top


def _absorbing_binomial(
    symbol: Symbol, rest: Term, fractions: Sequence[RationalFunction]
) -> tuple[Symbol, Term]:
    """Shift a binomial in several variables while that cancels a pole of each coefficient."""
    top, bottom = symbol.arguments
    if len(top.slots | bottom.slots) < 2:  # binomial(2*n, n) is better known than its shifts
        return symbol, rest
    exponent, scaled = int(symbol.exponent), [c * rest.coefficient for c in fractions]
    for arguments, above, below in _neighbours(top, bottom):
        if _divides_all(above, exponent, scaled) and _divides_all(below, -exponent, scaled):
            rest = Term(rest.coefficient * (below / above) ** exponent, rest.monomial)
            return _absorbing_binomial(symbol._replace(arguments=arguments), rest, fractions)
    return symbol, rest


def _take_rising(
    atom: Rising, rest: Term, factorials: dict[Form, int], fractions: Sequence[RationalFunction]
) -> tuple[Symbol, Term]:
    exponent, length = int(rest.monomial.powers[atom]), RationalFunction.of_form(atom.length)
    step = _best_step(atom.offset + length, exponent, fractions, -20)
    offset = atom.offset + step
    head = PI if atom.offset == ONE / 2 else Constant("gamma", (atom.offset,))
    head_exponent = exponent * (Fraction(1, 2) if head == PI else 1)
    if rest.monomial.powers.get(head) == head_exponent:
        value = Term(ONE, Monomial.of({head: head_exponent}))
        value *= rising(atom.offset, atom.length + step) ** exponent
        return Symbol("gamma", (offset + length,), exponent), rest / value
    value = rising(offset, atom.length) ** exponent
    is_falling = offset.as_fraction() is None and offset.numerator.leading_coefficient() < 0
    if is_falling and factorials.get(atom.length, 0) * exponent <= -(exponent**2):
        factorials[atom.length] += exponent
        value *= power(-ONE, atom.length) ** exponent
        return Symbol("binomial", (-offset, length), exponent), rest / value
    return Symbol("pochhammer", (offset, length), exponent), rest / value


def customary_form(monomial: Monomial, fractions: Sequence[RationalFunction]) -> CustomaryForm:
    """The monomial in the form that makes these coefficients of it simplest."""
    factorials, rest = _take_factorials(Term(ONE, monomial))
    symbols = []
    for binomial in _take_binomials(factorials):
        symbol, rest = _absorbing_binomial(binomial, rest, fractions)
        symbols.append(symbol)
    for atom in list(rest.monomial.powers):
        if isinstance(atom, Rising):
            scaled = [c * rest.coefficient for c in fractions]
            symbol, rest = _take_rising(atom, rest, factorials, scaled)
            symbols.append(symbol)
    for form, exponent in factorials.items():
        if exponent:
            scaled = [c * rest.coefficient for c in fractions]
            step = _best_step(RationalFunction.of_form(form + 1), exponent, scaled, -1)
            rest /= (factorial(form + step) / factorial(form)) ** exponent
            symbols.append(Symbol("factorial", (RationalFunction.of_form(form + step),), exponent))
    for atom, remaining in rest.monomial.powers.items():
        if isinstance(atom, PolynomialProduct):
            symbols.append(Symbol("product", (atom.factor, atom.length), remaining))
        elif isinstance(atom, Member):
            symbols.append(Symbol("member", (atom.sequence, atom.indices), remaining))
        else:
            symbols.append(Symbol("constant", (atom,), remaining))
    return CustomaryForm(rest.coefficient, rest.monomial.bases, symbols)
