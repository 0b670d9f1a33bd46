"""Products of powers and logarithms of polynomials, summed over ranges."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any, NamedTuple, Protocol

from ...arithmetic.flint_types import fmpz
from ...arithmetic.polynomials import INDEX_SLOTS, constant_term
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...errors import PoleError, UnsupportedError
from ..calculus import derivative
from .cube import Cube, is_numeric, sign_on, vertex_values


class Refusal(Exception):
    """Why an integral gets no value; ``text`` has a ``{}`` for each of the ``parts``."""

    def __init__(self, text: str, *parts: Any, kind: type[Exception] = UnsupportedError) -> None:
        super().__init__(text)
        self.text, self.parts, self.kind = text, parts, kind


class Weight(Protocol):
    """A factor that is free of the variables of integration, and that is only carried along."""

    def at(self, slot: int, value: RationalFunction, cube: Cube) -> list[Integrand]: ...


class Special(NamedTuple):
    """A power of ``binomial``, ``pochhammer``, ``gamma``, ``psi``, ``log`` or ``unit_step``."""

    name: str
    arguments: tuple[RationalFunction, ...]
    exponent: int = 1

    def at(self, slot: int, value: RationalFunction, cube: Cube) -> list[Integrand]:
        arguments = tuple(argument.substitute(slot, value) for argument in self.arguments)
        return [Integrand(cube, weights=(self._replace(arguments=arguments),))]


class SumRange(NamedTuple):
    slot: int
    lower: RationalFunction
    upper: RationalFunction | None


def constant_of(form: RationalFunction) -> RationalFunction:
    return RationalFunction.number(constant_term(form.numerator))


def is_integral(form: RationalFunction) -> bool:
    """Whether a polynomial is an integer wherever the integer variables are."""
    is_plain = not form.denominator and all(slot < INDEX_SLOTS for slot in form.slots)
    return is_plain and all(c.q == 1 for c in form.numerator.coeffs())


@dataclass(frozen=True, eq=False)
class Integrand:
    """
    The product of ``scale``, ``powers``, the logarithms of ``logs`` and ``weights``, summed over
    ``ranges``, of which the outermost comes first.

    A base that depends on the cube is an irreducible polynomial. It is positive there if it has a
    known sign, and 1 at a vertex if it has other symbols.
    """

    cube: Cube
    scale: RationalFunction = ONE
    powers: dict[RationalFunction, RationalFunction] = field(default_factory=dict)
    logs: tuple[RationalFunction, ...] = ()
    weights: tuple[Weight, ...] = ()
    ranges: tuple[SumRange, ...] = ()

    def __mul__(self, other: Integrand | RationalFunction) -> Integrand:
        if not isinstance(other, Integrand):
            return self * power(other, ONE, self.cube)
        scale, powers = self.scale * other.scale, dict(self.powers)
        for base, exponent in other.powers.items():
            total = powers.pop(base, ZERO) + exponent
            if base.slots.isdisjoint(self.cube) and (whole := total.as_integer()) is not None:
                scale *= base**whole
            elif total:
                powers[base] = total
        logs = tuple(sorted((*self.logs, *other.logs), key=repr))
        weights = tuple(sorted((*self.weights, *other.weights), key=repr))
        return Integrand(self.cube, scale, powers, logs, weights, self.ranges + other.ranges)

    def exponent(self, base: RationalFunction) -> RationalFunction:
        return self.powers.get(base, ZERO)

    @property
    def bases(self) -> list[RationalFunction]:
        """Those that depend on the cube."""
        return [base for base in self.powers if not base.slots.isdisjoint(self.cube)]

    def without(self, base: RationalFunction) -> Integrand:
        return replace(self, powers={b: e for b, e in self.powers.items() if b != base})

    def without_log(self, base: RationalFunction) -> Integrand:
        return replace(self, logs=tuple(other for other in self.logs if other != base))

    def times(self, name: str, *arguments: RationalFunction, exponent: int = 1) -> Integrand:
        return self * Integrand(self.cube, weights=(Special(name, arguments, exponent),))

    def derivative(self, slot: int) -> list[Integrand]:
        rate = RationalFunction.sum(e * derivative(b, slot) / b for b, e in self.powers.items())
        terms = [self * rate]
        for i, base in enumerate(self.logs):
            others = replace(self, logs=self.logs[:i] + self.logs[i + 1 :])
            terms.append(others * (derivative(base, slot) / base))
        return [term for term in terms if term.scale]

    def at(self, slot: int, value: RationalFunction) -> list[Integrand]:
        """With a value for an index, whose range goes, or for a variable of integration."""

        def put(fraction: RationalFunction) -> RationalFunction:
            return fraction.substitute(slot, value)

        others = (r for r in self.ranges if r.slot != slot)
        ranges = [SumRange(i, put(a), None if b is None else put(b)) for i, a, b in others]
        try:
            factors = [[power(put(b), put(e), self.cube)] for b, e in self.powers.items()]
            factors.append([Integrand(self.cube, put(self.scale), ranges=tuple(ranges))])
        except ZeroDivisionError:
            raise Refusal("a summand has a pole at the index {}", value, kind=PoleError) from None
        factors += [logarithm(put(base), self.cube) for base in self.logs]
        factors += [weight.at(slot, value, self.cube) for weight in self.weights]
        return multiplied(factors, self.cube)


def multiplied(factors: Iterable[Sequence[Integrand]], cube: Cube) -> list[Integrand]:
    """A product of sums, multiplied out."""
    terms = [Integrand(cube)]
    for factor in factors:
        terms = [term * other for term in terms for other in factor if other.scale]
    return terms


def _oriented(
    fraction: RationalFunction, cube: Cube
) -> tuple[RationalFunction, dict[RationalFunction, int]]:
    """A factor that is free of the cube, and the exponents of the bases that make up the rest."""
    unit, factors = fraction.factored()
    bases = {}
    for factor, exponent in factors.items():
        polynomial = divisor = RationalFunction(factor.polynomial)
        if not factor.slots.isdisjoint(cube):
            divisor = ONE * (sign_on(polynomial, cube) or 1)
            if not is_numeric(polynomial, cube) and min(factor.slots) >= INDEX_SLOTS:
                values = filter(None, vertex_values(polynomial, cube))
                divisor = min(values, key=lambda value: bool(value.slots), default=ONE)
            bases[polynomial / divisor] = exponent
        unit *= divisor**exponent
    return unit, bases


def _primes(number: RationalFunction) -> dict[RationalFunction, int]:
    assert number.value is not None
    parts = ((number.value.p, 1), (number.value.q, -1))
    return {ONE * int(p): e * sign for part, sign in parts for p, e in fmpz(part).factor()}


def _require_positive(fraction: RationalFunction, cube: Cube) -> None:
    """Powers and logarithms go over to the factors, if at most one of these is not positive."""
    unit, bases = _oriented(fraction, cube)
    doubtful = [base for base in bases if not sign_on(base, cube)]
    is_near_one = all(ONE in vertex_values(b, cube) and not is_numeric(b, cube) for b in doubtful)
    if doubtful and not (is_near_one and (unit.as_fraction() or 0) > 0):
        raise Refusal("{} is not known to be positive on the range of integration", fraction)


def power(fraction: RationalFunction, exponent: RationalFunction, cube: Cube) -> Integrand:
    """A rational function to a power that is linear in the integer variables."""
    whole = exponent.as_integer()
    if whole is not None and fraction.slots.isdisjoint(cube):
        return Integrand(cube, fraction**whole)
    if not fraction:
        raise Refusal("zero is raised to the power {}", exponent)
    unit, bases = _oriented(fraction, cube)
    if not is_integral(exponent):
        _require_positive(fraction, cube)
    elif whole is None:
        unit, symbols = unit.factored()
        bases |= {RationalFunction(factor.polynomial): e for factor, e in symbols.items()}
    if whole is None and unit.value is not None:
        unit, bases = ONE * (1 if unit.value > 0 else -1), bases | _primes(unit)
    if unit != ONE:
        bases[unit] = 1
    return Integrand(cube) * Integrand(cube, powers={b: exponent * e for b, e in bases.items()})


def logarithm(fraction: RationalFunction, cube: Cube) -> list[Integrand]:
    if not fraction:
        raise Refusal("the logarithm of zero is taken", kind=PoleError)
    _require_positive(fraction, cube)
    unit, bases = _oriented(fraction, cube)
    constants = _primes(unit) if (unit.as_fraction() or 0) > 0 else {unit: 1}
    terms = [Integrand(cube, ONE * e).times("log", base) for base, e in constants.items()]
    return terms + [Integrand(cube, ONE * e, logs=(base,)) for base, e in bases.items()]


def exponent_gaps(
    term: Integrand, other: Integrand
) -> dict[RationalFunction, RationalFunction] | None:
    """By how much the exponents of ``term`` are higher, if nothing else but the scale differs."""
    if (term.logs, term.weights, term.ranges) != (other.logs, other.weights, other.ranges):
        return None
    return {base: term.exponent(base) - other.exponent(base) for base in term.powers | other.powers}


def _rational_ratio(term: Integrand, other: Integrand) -> RationalFunction | None:
    if (gaps := exponent_gaps(term, other)) is None:
        return None
    turns = gaps.get(-ONE, ZERO)
    if is_integral((turns - constant_of(turns)) / 2):  # even slopes do not change the sign
        gaps[-ONE] = constant_of(turns)
    steps = [(base, gap.as_integer()) for base, gap in gaps.items()]
    if any(step is None for _, step in steps):
        return None
    return prod((base ** (step or 0) for base, step in steps), start=term.scale / other.scale)


def collected(terms: Iterable[Integrand]) -> list[Integrand]:
    """The same sum, in which no term is a rational multiple of another."""
    groups: list[tuple[Integrand, list[RationalFunction]]] = []
    for term in (term for term in terms if term.scale):
        for first, ratios in groups:
            if (ratio := _rational_ratio(term, first)) is not None:
                ratios.append(ratio)
                break
        else:
            groups.append((term, [ONE]))
    totals = ((first, RationalFunction.sum(ratios)) for first, ratios in groups)
    return [first * total for first, total in totals if total]
