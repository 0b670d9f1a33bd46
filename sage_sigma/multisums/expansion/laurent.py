"""
Laurent expansion of an element in a generic symbol.

A truncated series is a germ in which the constant ``ORDER`` stands for the symbol, so that
summation treats all orders at once and shares its work between them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from math import factorial
from typing import Any

from ...arithmetic.factors import Factor
from ...arithmetic.linear_forms import Form
from ...arithmetic.number_field import field_cache
from ...arithmetic.polynomials import GENERATORS
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...errors import UnsupportedError
from ...harmonic.asymptotics import psi_value
from ...harmonic.values import log
from ...limits import limits
from ...rings.constants import constant_power, gamma_value
from ...rings.elements import Accumulator, Element, Words, sum_from_one
from ...rings.letters import Letter
from ...rings.monomials import Atom, Constant, Member, Monomial, PolynomialProduct, Rising
from ...rings.products import Term, power, rising
from ..germs import Germ
from ..regions import Region
from ..special_functions import nested_sum_at

ORDER = Constant("order")

Taylor = list[Element]  # the coefficients from order 0 on


def mentions(value: Any, slot: int) -> bool:
    """Whether the symbol in ``slot`` occurs in an element or in any part of one."""
    if isinstance(value, RationalFunction):
        return value.depends_on(slot)
    if isinstance(value, Element):
        return any(mentions(item, slot) for item in value.terms.items())
    if isinstance(value, tuple):
        return any(mentions(part, slot) for part in value)
    return _part_mentions(value, slot)


@field_cache
def _part_mentions(value: Any, slot: int) -> bool:
    if isinstance(value, Monomial):
        return mentions((*value.powers, *value.bases.values()), slot)
    if isinstance(value, Letter):
        return mentions(value.term, slot)
    if isinstance(value, Constant):
        return mentions(value.arguments, slot)
    if isinstance(value, Member):
        return slot in value.sequence.slots
    if isinstance(value, Rising | PolynomialProduct):
        return mentions(value.offset if isinstance(value, Rising) else value.factor, slot)
    return slot in getattr(value, "slots", ())


@field_cache
def order_monomial(order: int) -> Monomial:
    return Monomial.of({ORDER: order})


def order_of(monomial: Monomial) -> int:
    return int(monomial.powers.get(ORDER, 0))


def by_order(series: Element) -> dict[int, Element]:
    """The coefficients of a series."""
    groups: dict[int, dict[Any, RationalFunction]] = defaultdict(dict)
    for (monomial, words), coefficient in series.terms.items():
        order = order_of(monomial)
        groups[order][monomial * order_monomial(-order), words] = coefficient
    return {order: Element(groups[order]) for order in sorted(groups)}


def valuation(series: Element, default: int) -> int:
    return min((order_of(monomial) for monomial, _ in series.terms), default=default)


def truncate(series: Element, highest: int) -> Element:
    return Element({key: c for key, c in series.terms.items() if order_of(key[0]) <= highest})


def multiply_series(left: Element, right: Element, highest: int) -> Element:
    total = Accumulator()
    for order, part in by_order(left).items():
        total.add_product(part * Term(ONE, order_monomial(order)), truncate(right, highest - order))
    return total.result()


def pole_order(fraction: RationalFunction, slot: int) -> int:
    """The order of the pole at zero, negative at a zero."""
    if order := fraction.denominator.get(Factor.of(GENERATORS[slot])):
        return order
    return -int(fraction.numerator.term_content().degrees()[slot])


@field_cache
def _reciprocal_taylor(factor: Factor, slot: int, length: int) -> list[RationalFunction]:
    head, *tail = RationalFunction(factor.polynomial).coefficients(slot)
    result = [head.inverse()]
    for i in range(1, length):
        parts = (c * result[i - j] for j, c in enumerate(tail[:i], 1) if c)
        result.append(-RationalFunction.sum(parts) * result[0])
    return result


def _convolve(
    left: Sequence[RationalFunction], right: Sequence[RationalFunction], length: int
) -> list[RationalFunction]:
    return [
        RationalFunction.sum(a * right[i - j] for j, a in enumerate(left[: i + 1]) if a)
        for i in range(length)
    ]


def fraction_taylor(fraction: RationalFunction, slot: int, length: int) -> list[RationalFunction]:
    """The first Taylor coefficients of a rational function that is finite at zero."""
    moving = {f: e for f, e in fraction.denominator.items() if slot in f.slots}
    fixed = {f: e for f, e in fraction.denominator.items() if f not in moving}
    numerator = RationalFunction(fraction.numerator % GENERATORS[slot] ** length, fixed)
    result = [*numerator.coefficients(slot), *[ZERO] * length][:length]
    for factor, exponent in moving.items():
        if factor.polynomial == GENERATORS[slot]:
            raise UnsupportedError("an argument or base has a pole in the expansion parameter")
        for _ in range(exponent):
            result = _convolve(result, _reciprocal_taylor(factor, slot, length), length)
    return result


def _compose(outer: Taylor, inner: Sequence[RationalFunction]) -> Taylor:
    """``outer(inner - inner[0])``."""
    length, small = len(inner), [ZERO, *inner[1:]]
    totals, small_power = [Accumulator() for _ in inner], [ONE, *[ZERO] * (length - 1)]
    for coefficient in outer:
        for total, weight in zip(totals, small_power, strict=True):
            if weight:
                total.add(coefficient, Term(weight))
        small_power = _convolve(small_power, small, length)
    return [total.result() for total in totals]


def _product(left: Taylor, right: Taylor) -> Taylor:
    totals = [Accumulator() for _ in left]
    for i, a in enumerate(left):
        for j, b in enumerate(right[: len(left) - i]):
            totals[i + j].add_product(a, b)
    return [total.result() for total in totals]


def _exponential(exponent: Taylor) -> Taylor:
    """The exponential of the series without its constant term."""
    result = [Element.of(1)]
    for i in range(1, len(exponent)):
        total = Accumulator()
        for j in range(1, i + 1):
            total.add_product(exponent[j] * (ONE * j / i), result[i - j])
        result.append(total.result())
    return result


def _log_taylor(argument: RationalFunction, slot: int, length: int) -> Taylor:
    series = fraction_taylor(argument, slot, length)
    if not series[0]:
        raise UnsupportedError("a base or a logarithm is singular where the expansion is taken")
    tail = (Element.of(-((-series[0]) ** -j) / j) for j in range(1, length))
    return _compose([log(series[0]), *tail], series)


def _psi_taylor(atom: Constant, slot: int, length: int) -> Taylor:
    order, series = atom.arguments[0], fraction_taylor(atom.arguments[1], slot, length)
    if (whole := series[0].as_integer()) is not None and whole < 1:
        raise UnsupportedError("an argument is not linear in the expansion parameter")
    derivatives = [psi_value(order + j, series[0]) * (ONE / factorial(j)) for j in range(length)]
    return _compose(derivatives, series)


@field_cache
def _power_sum(offset: RationalFunction, weight: int, count: Form) -> Germ:
    """The sum of ``1/(offset + i)^weight`` for ``0 <= i < count``."""

    def build(slot: int) -> Element:
        summand = (RationalFunction.variable(slot) + offset - 1) ** -weight
        return sum_from_one(Element.of(summand), slot)

    return nested_sum_at(build, count)


def _atom_logarithm(atom: Atom, slot: int, length: int, region: Region) -> tuple[Term, Taylor]:
    """The value of an atom at zero, and the series of its logarithm from order 1 on."""
    if isinstance(atom, Rising) or (isinstance(atom, Constant) and atom.name == "gamma"):
        argument = atom.offset if isinstance(atom, Rising) else atom.arguments[0]
        series = fraction_taylor(argument, slot, length)
        if (whole := series[0].as_integer()) is not None and whole < 1:
            raise UnsupportedError("an argument is not linear in the expansion parameter")
        if isinstance(atom, Constant):
            tail = [psi_value(j - 1, series[0]) * (ONE / factorial(j)) for j in range(1, length)]
            return gamma_value(series[0]), _compose([Element.of(0), *tail], series)
        region.require(atom.length)
        sums = [_power_sum(series[0], j, atom.length) for j in range(1, length)]
        region.include(Region(*(germ.region for germ in sums)))
        tail = [germ.element * (ONE * (-1) ** (j + 1) / j) for j, germ in enumerate(sums, 1)]
        return rising(series[0], atom.length), _compose([Element.of(0), *tail], series)
    raise UnsupportedError("a function of the expansion parameter cannot be expanded")


@field_cache
def _monomial_taylor(monomial: Monomial, slot: int, length: int) -> tuple[Taylor, Region]:
    region, head = Region(), Term(ONE)
    exponents, factors = [Accumulator() for _ in range(length)], []

    def add(series: Taylor, weight: RationalFunction) -> None:
        for total, coefficient in zip(exponents, series, strict=True):
            total.add(coefficient, Term(weight))

    for variable, base in monomial.bases.items():
        if base.depends_on(slot):
            add(_log_taylor(base, slot, length), RationalFunction.variable(variable))
        head *= power(base.substitute(slot, ZERO), Form.variable(variable))
    for atom, exponent in monomial.powers.items():
        name = atom.name if isinstance(atom, Constant) else ""
        if not mentions(atom, slot):
            head *= Term(ONE, Monomial.of({atom: exponent}))
        elif (
            isinstance(atom, Constant) and name == "power" and not mentions(atom.arguments[1], slot)
        ):
            value, series = _power_logarithm(atom, ONE * exponent, slot, length)
            head *= value
            add(series, ONE)
        elif isinstance(atom, Constant) and name == "log" and exponent == abs(int(exponent)):
            factors += [_log_taylor(atom.arguments[0], slot, length)] * int(exponent)
        elif isinstance(atom, Constant) and name == "psi" and exponent == abs(int(exponent)):
            factors += [_psi_taylor(atom, slot, length)] * int(exponent)
        elif exponent != int(exponent):
            raise UnsupportedError("a root of a Gamma function cannot be expanded")
        else:
            value, series = _atom_logarithm(atom, slot, length, region)
            head *= value ** int(exponent)
            add(series, ONE * exponent)
    result = _exponential([total.result() for total in exponents])
    for factor in factors:
        result = _product(result, factor)
    return [coefficient * head for coefficient in result], region


def _power_logarithm(
    atom: Constant, scale: RationalFunction, slot: int, length: int
) -> tuple[Term, Taylor]:
    base, monomial, fraction = atom.arguments
    exponent = [
        Element.of(Term(c, monomial)) for c in fraction_taylor(fraction * scale, slot, length)
    ]
    if base is None:
        return constant_power(None, exponent[0]), exponent
    series = _product(exponent, _log_taylor(base, slot, length))
    return constant_power(base.substitute(slot, ZERO), exponent[0]), series


@field_cache
def _words_series(words: Words, slot: int, highest: int) -> Germ:
    if not mentions(words, slot):
        return Germ(Element({(order_monomial(0), words): ONE}))
    if len(words) > 1:
        left, right = (_words_series(part, slot, highest) for part in (words[:-1], words[-1:]))
        value = multiply_series(left.element, right.element, highest)
        return Germ(value, Region(left.region, right.region))
    [(letter, *rest)] = words
    summand = expand(Element.of(letter.term, tuple(rest)), slot, highest)
    if summand.region.least(letter.slot) > 1 or valuation(summand.element, 0) < 0:
        raise UnsupportedError("a nested sum has a pole in the expansion parameter")
    region = summand.region.along(letter.slot, 1, Form.variable(letter.slot))
    return Germ(sum_from_one(summand.element, letter.slot), region)


def _as_series(coefficients: Sequence[Element], lowest: int = 0) -> Element:
    parts = enumerate(coefficients, lowest)
    return Element.sum(part * Term(ONE, order_monomial(order)) for order, part in parts)


def lowest_order(element: Element, slot: int) -> int:
    """A lower bound on the orders in the expansion of a non-zero element."""
    return -max(pole_order(coefficient, slot) for coefficient in element.terms.values())


def expand(element: Element, slot: int, highest: int) -> Germ:
    """The Laurent series at zero, up to the order ``highest``, and where it holds."""
    total, region = Accumulator(), Region()
    symbol = RationalFunction.variable(slot)
    for (monomial, words), coefficient in element.terms.items():
        lowest = -pole_order(coefficient, slot)
        regular = coefficient * symbol**-lowest
        # Even a term beyond the highest order gains a pole where a denominator vanishes at zero.
        region.require_nonzero(
            RationalFunction(ONE.numerator, regular.denominator).substitute(slot, ZERO).denominator
        )
        length = max(highest - lowest + 1, 1)
        limits.check("expansion_order", length, "the number of orders")
        taylor, conditions = _monomial_taylor(monomial, slot, length)
        sums = _words_series(words, slot, length - 1)
        region.include(Region(conditions, sums.region))
        fractions = [Element.of(c) for c in fraction_taylor(regular, slot, length)]
        series = _as_series(_product(fractions, taylor), lowest)
        if words:
            series = multiply_series(series, sums.element, highest)
        total.add(truncate(series, highest))
    return Germ(total.result(), region)
