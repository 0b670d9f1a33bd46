"""Hypergeometric terms in canonical form: powers, Pochhammer symbols and products."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from sage.misc.misc_c import prod as balanced_product

from ..arithmetic.factors import Factor
from ..arithmetic.linear_forms import Form
from ..arithmetic.number_field import field_cache
from ..arithmetic.polynomials import INDEX_SLOTS, to_fraction
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..arithmetic.residues import root
from ..errors import UnsupportedError
from ..limits import limits
from .monomials import UNIT, Atom, Constant, Member, Monomial, PolynomialProduct, Rising

_DUMMY = RationalFunction.variable(0)
_fraction_of = field_cache(RationalFunction.of_form)


class Term(NamedTuple):
    """A rational function times a monomial."""

    coefficient: RationalFunction
    monomial: Monomial = UNIT

    def __mul__(self, other: Term) -> Term:  # type: ignore[override]
        return Term(self.coefficient * other.coefficient, self.monomial * other.monomial)

    def __pow__(self, exponent: int) -> Term:
        return Term(self.coefficient**exponent, self.monomial**exponent)

    def __truediv__(self, other: Term) -> Term:
        return self * other**-1

    def substitute(self, slot: int, image: Form) -> Term:
        coefficient, monomial = self
        if coefficient.value is None:
            coefficient = coefficient.substitute(slot, _fraction_of(image))
        if slot not in monomial.slots:
            return Term(coefficient, monomial)
        scale, monomial = substitute_monomial(monomial, slot, image)
        return Term(coefficient * scale, monomial)

    def shift(self, slot: int, step: int) -> Term:
        coefficient = self.coefficient.shift(slot, step)
        if slot in self.monomial.slots:
            if self.monomial.members:
                return self.substitute(slot, Form.variable(slot) + step)
            coefficient = coefficient * shift_quotient(self.monomial, slot, step)
        return Term(coefficient, self.monomial)


def is_constant(fraction: RationalFunction) -> bool:
    """Whether no integer variable occurs."""
    return min(fraction.slots, default=INDEX_SLOTS) >= INDEX_SLOTS


def power(base: RationalFunction, exponent: Form) -> Term:
    """A non-zero constant to the power of a form."""
    limits.check("exponent", max(map(abs, (exponent.constant, *exponent.slopes))), "an exponent")
    bases = {slot: base**slope for slot, slope in enumerate(exponent.slopes)}
    return Term(base**exponent.constant, Monomial.of({}, bases))


def multiply_all(factors: Iterable[RationalFunction]) -> RationalFunction:
    return balanced_product(parts) if (parts := list(factors)) else ONE


def _steps(polynomial: RationalFunction, start: Form, count: int) -> RationalFunction:
    """The product of ``polynomial(start + i)`` for ``1 <= i <= count``, for any integer count."""
    if start.slopes:
        limits.check("shift_distance", abs(count), "the shift in the argument of a product")
    limits.check("factorial_argument", abs(count), "the number of factors of a product")
    places = range(1, count + 1) if count >= 0 else range(count + 1, 1)
    values = (polynomial.substitute(0, RationalFunction.of_form(start + i)) for i in places)
    return multiply_all(values if count >= 0 else (value.inverse() for value in values))


def rising(offset: RationalFunction, length: Form) -> Term:
    """
    ``Gamma(offset + length) / Gamma(offset)`` for a constant offset.

    An integer offset must be positive, and then a length that is not constant must have a
    positive sign.
    """
    return polynomial_product(_DUMMY + offset - 1, length)


def factorial(argument: Form) -> Term:
    return rising(ONE, argument)


@field_cache
def polynomial_product(polynomial: RationalFunction, length: Form) -> Term:
    """The product of ``polynomial(i)`` for ``1 <= i <= length``; it is irreducible in slot 0."""
    main = length.homogeneous
    if length.constant or not length.slopes:
        head = polynomial_product(polynomial, main) if length.slopes else Term(ONE)
        return head * Term(_steps(polynomial, main, length.constant))
    if length.sign < 0:
        return polynomial_product(polynomial.substitute(0, ONE - _DUMMY), -length) ** -1
    stride = length.content
    if stride > 1:  # Gauss's multiplication formula
        limits.check("shift_distance", stride, "the slope in the argument of a product")
        result = Term(ONE)
        for residue in range(stride):
            section = polynomial.substitute(0, _DUMMY * stride - residue)
            result = result * polynomial_product(section, length.floor_divide(stride))
        return result
    atom, step = _atom_of(polynomial, length)
    representative = _polynomial_of(atom)
    scale = polynomial / representative.shift(0, step)
    correction = _steps(representative, length, step) / _steps(representative, Form(), step)
    return power(scale, length) * Term(correction, Monomial.of({atom: 1}))


def _atom_of(polynomial: RationalFunction, length: Form) -> tuple[Rising | PolynomialProduct, int]:
    """The atom of a polynomial's shift class, and the shift from the atom's polynomial to it."""
    [factor] = [factor for factor in polynomial.factored()[1] if 0 in factor.slots]
    if factor.degrees[0] > 1:
        representative, step = factor.shift_class(0)
        return PolynomialProduct(length, representative), step
    offset = ONE - root(factor, 0)
    step = offset.integer_part()
    return Rising(length, offset - step), step


def _polynomial_of(atom: Rising | PolynomialProduct) -> RationalFunction:
    if isinstance(atom, Rising):
        return _DUMMY + atom.offset - 1
    return RationalFunction(atom.factor.polynomial)


@field_cache
def substitute_monomial(monomial: Monomial, slot: int, image: Form) -> Term:
    """Put a form in for a variable; raises ``ZeroDivisionError`` at a pole of a factorial."""
    moving, rest = monomial.split(slot)
    result = power(moving.bases.get(slot, ONE), image) * Term(ONE, rest)
    for atom, exponent in moving.powers.items():
        assert not isinstance(atom, Constant)
        if isinstance(atom, Member):
            indices = tuple(index.substitute(slot, image) for index in atom.indices)
            result = result * atom.sequence.term(indices) ** int(exponent)
            continue
        length = atom.length.substitute(slot, image)
        result = result * polynomial_product(_polynomial_of(atom), length) ** int(exponent)
    return result


def shift_quotient(monomial: Monomial, slot: int, step: int = 1) -> RationalFunction:
    """The shifted monomial over the monomial."""
    moving = monomial.split(slot)[0]
    for member in moving.members:
        raise UnsupportedError(
            f"a hypergeometric term is needed, and {member.sequence.name} is none"
        )
    return substitute_monomial(moving, slot, Form.variable(slot) + step).coefficient


def _direction(factor: Factor) -> tuple[Form, RationalFunction]:
    """A primitive form of positive sign and a polynomial in slot 0 that compose to ``factor``."""
    if not factor.is_integer_linear:
        raise UnsupportedError(
            "a product has a factor that depends on several integer variables, "
            "and not through one linear combination of them"
        )
    slots = sorted(slot for slot in factor.slots if slot < INDEX_SLOTS)
    rates = {s: to_fraction(factor.polynomial.derivative(s).leading_coefficient()) for s in slots}
    ratios = [rates.get(slot, Fraction(0)) / rates[slots[0]] for slot in range(slots[-1] + 1)]
    scale = lcm(*(ratio.denominator for ratio in ratios))
    polynomial = RationalFunction(factor.polynomial)
    for slot in slots[1:]:
        polynomial = polynomial.substitute(slot, ZERO)
    direction = Form.of([int(ratio * scale) for ratio in ratios])
    return direction, polynomial.substitute(slots[0], _DUMMY / scale)


def split_shifts(
    quotient: RationalFunction, slot: int
) -> tuple[RationalFunction, RationalFunction, dict[Factor, int]]:
    """Write ``quotient`` as ``c * s(x)/s(x-1)`` times representatives; return the three."""
    scale, factors = quotient.factored()
    shell: dict[Factor, int] = {}
    classes: dict[Factor, int] = {}
    for factor, exponent in factors.items():
        if slot not in factor.slots:
            scale = scale * RationalFunction.of_factors({factor: exponent})
            continue
        representative, step = factor.shift_class(slot)
        limits.check("shift_distance", abs(step), "the shift in a factor of a product")
        classes[representative] = classes.get(representative, 0) + exponent
        for place in range(1, step + 1) if step > 0 else range(step + 1, 1):
            member = representative.shift(slot, place)
            shell[member] = shell.get(member, 0) + (exponent if step > 0 else -exponent)
    return scale, RationalFunction.of_factors(shell), {f: e for f, e in classes.items() if e}


@field_cache
def product_of(quotient: RationalFunction, slot: int) -> Term:
    """A term ``h`` with ``h(x)/h(x-1) = quotient``."""
    totals: dict[Atom, Fraction] = {}
    for factor, exponent in split_shifts(quotient, slot)[2].items():
        direction, polynomial = _direction(factor)
        atom = _atom_of(polynomial, direction)[0]
        totals[atom] = totals.get(atom, 0) + Fraction(exponent, direction.slope(slot))
    monomial = Monomial.of({atom: int(total) for atom, total in totals.items()})
    scale, shell, left = split_shifts(quotient * shift_quotient(monomial, slot, -1), slot)
    for factor in left:  # such as 2*x + n alone, which needs the parity of n
        direction = _direction(factor)[0]
        direction.floor_divide(abs(direction.slope(slot)))
    if not is_constant(scale):
        raise UnsupportedError("the base of a power depends on an integer variable")
    return Term(shell, monomial) * power(scale, Form.variable(slot))
