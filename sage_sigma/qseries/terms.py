"""q-hypergeometric terms in canonical form, their substitutions and their regions."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations_with_replacement

from ..arithmetic.factors import Factor
from ..arithmetic.linear_forms import Form, NeedsResidues
from ..arithmetic.polynomials import INDEX_SLOTS
from ..arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ..karr.fields import as_element
from ..karr.quotients import decompose, shell
from ..limits import limits
from ..multisums.powers import OutsideTheRing
from ..multisums.regions import Region, factorial_arguments
from ..multisums.special_functions import integer_form
from ..rings import products
from ..rings.elements import Element
from ..rings.monomials import UNIT, Constant, Monomial
from ..rings.products import Term, multiply_all
from .powers import Powers, by_exponent, cached, field_of, logarithm, nonzero

ENDLESS = "q_product"  # the constant with the arguments of a ``QProduct`` of infinite length
X = Form.variable(0)


@dataclass(frozen=True)
class QProduct:
    """
    The product of ``polynomial`` at ``base^i`` for ``1 <= i <= length``, with ``i`` in slot 0.

    The polynomial is irreducible, has the constant term 1, and represents its shift class.
    ``length`` is homogeneous, primitive and of positive sign.
    """

    length: Form
    base: RationalFunction
    polynomial: RationalFunction


@dataclass(frozen=True)
class Quadratic:
    """``base^(x*y)`` for the variables in two slots, and ``base^(x*(x-1)/2)`` if they are one."""

    base: RationalFunction
    slots: tuple[int, int]

    @property
    def length(self) -> Form:
        """A form in its variables, by which a monomial knows them."""
        return Form.variable(self.slots[0]) + Form.variable(self.slots[1])

    @property
    def exponent(self) -> RationalFunction:
        x, y = map(RationalFunction.variable, self.slots)
        return x * (x - 1) / 2 if x == y else x * y


def is_endless(atom: object) -> bool:
    return isinstance(atom, Constant) and atom.name == ENDLESS


def slots_in(ring: Powers, term: Term) -> frozenset[int]:
    """The integer variables that occur."""
    return term.monomial.slots | ring.indices(term.coefficient.slots)


def lifted(ring: Powers, term: Term) -> Term:
    """A term of the ring of words, with the powers of the bases moved into its coefficient."""
    coefficient, rests = term.coefficient, dict(term.monomial.bases)
    for slot, base in ((slot, base) for slot in rests for base in ring.bases):
        if exponent := logarithm(rests[slot], base):
            coefficient *= ring.power(base, Form.variable(slot) * exponent)
            rests[slot] /= base**exponent
    return Term(coefficient, Monomial.of(term.monomial.powers, rests))


def as_fraction(ring: Powers, element: Element) -> RationalFunction:
    """The element as a coefficient, if need be after new bases or symbols."""
    for monomial, _ in element.terms:
        if any(is_endless(atom) or not isinstance(atom, Constant) for atom in monomial.powers):
            raise OutsideTheRing("a product stands where a rational function is needed")
        for slot, base in monomial.bases.items():
            if ring.exponents(base)[0] < 0:
                raise NeedsResidues(slot, 2)
    ring.symbols.promote(element)
    if (fraction := element.as_rational()) is None:
        raise OutsideTheRing("a power stands where a rational function is needed")
    return fraction


def quadratic_parts(
    exponent: RationalFunction,
) -> tuple[dict[tuple[int, int], RationalFunction], RationalFunction]:
    """The coefficient of the exponent of each ``Quadratic``, and the linear rest."""
    slots, parts = sorted(slot for slot in exponent.slots if slot < INDEX_SLOTS), {}
    for i, j in combinations_with_replacement(slots, 2):
        part = exponent.shift(i) - exponent
        if part := part.shift(j) - part:
            if not products.is_constant(part):
                raise OutsideTheRing("an exponent is no polynomial of degree two")
            parts[i, j] = part
            exponent -= part * Quadratic(ONE, (i, j)).exponent
    return parts, exponent


def exponential(ring: Powers, base: RationalFunction, exponent: RationalFunction) -> Term:
    """A base to the power of a polynomial with integer values."""
    parts, linear = quadratic_parts(exponent)
    atoms = {Quadratic(base, slots): c.as_integer() or 0 for slots, c in parts.items()}
    return Term(ring.power(base, integer_form(linear)), Monomial.of(atoms))


def _steps(ring: Powers, factor: RationalFunction, start: Form, count: int) -> RationalFunction:
    """The product of ``factor`` at ``start + i`` for ``1 <= i <= count``, for any integer count."""
    size = count**2 if start.slopes else abs(count)  # these factors are multiplied out
    limits.check("degree", size, "the degree of the factors that a q-product is shifted by")
    places = range(1, count + 1) if count >= 0 else range(count + 1, 1)
    values = (ring.substitute(factor, 0, start + i) for i in places)
    return multiply_all(values if count >= 0 else (value.inverse() for value in values))


@cached
def product(ring: Powers, base: RationalFunction, factor: RationalFunction, length: Form) -> Term:
    """The product of a rational function of ``base^i``, which has no zero or pole on the way."""
    slot, result = ring.slot(base), Term(ONE)
    scale, factors = factor.factored()
    for part, exponent in factors.items():
        polynomial = as_element(part)
        if slot not in part.slots:
            scale *= polynomial**exponent
        elif len(part.polynomial) == 1:
            count = RationalFunction.of_form(length)
            result *= exponential(ring, base, count * (count + 1) * exponent / 2)
        else:
            end = polynomial.substitute(slot, ZERO)
            scale *= end**exponent
            result *= _irreducible(ring, base, polynomial / end, length) ** exponent
    return result * lifted(ring, products.power(scale, length))


def _representative(
    ring: Powers, base: RationalFunction, polynomial: RationalFunction
) -> tuple[RationalFunction, int]:
    """The representative of a shift class, and the shift from it to the polynomial."""
    coefficients = polynomial.coefficients(ring.slot(base))
    step = -(-logarithm(coefficients[-1], base) // (len(coefficients) - 1))
    return ring.substitute(polynomial, 0, X - step), step


@cached
def _irreducible(
    ring: Powers, base: RationalFunction, polynomial: RationalFunction, length: Form
) -> Term:
    main = length.homogeneous
    if length.constant or not length.slopes:
        head = _irreducible(ring, base, polynomial, main) if length.slopes else Term(ONE)
        return head * Term(_steps(ring, polynomial, main, length.constant))
    if length.sign < 0:
        return product(ring, base, ring.substitute(polynomial, 0, -X + 1), -length) ** -1
    if (stride := length.content) > 1:
        limits.check("degree", stride, "the slope in the length of a q-product")
        result = Term(ONE)
        for residue in range(stride):
            section = ring.substitute(polynomial, 0, X * stride - residue)
            result *= product(ring, base, section, length.floor_divide(stride))
        return result
    member, step = _representative(ring, base, polynomial)
    correction = _steps(ring, member, length, step) / _steps(ring, member, Form(), step)
    return Term(correction, Monomial.of({QProduct(length, base, member): 1}))


@cached
def _monomial_at(ring: Powers, monomial: Monomial, slot: int, image: Form) -> Term:
    own = {a: e for a, e in monomial.powers.items() if isinstance(a, QProduct | Quadratic)}
    others = monomial * Monomial.of(own) ** -1
    result = lifted(ring, products.substitute_monomial(others, slot, image))
    for atom, exponent in own.items():
        if isinstance(atom, QProduct):
            length = atom.length.substitute(slot, image)
            value = _irreducible(ring, atom.base, atom.polynomial, length)
        else:
            degree = atom.exponent.substitute(slot, RationalFunction.of_form(image))
            value = exponential(ring, atom.base, degree)
        result *= value ** int(exponent)
    return result


def substitute(ring: Powers, term: Term, slot: int, image: Form) -> Term:
    """Put a form in for a variable; the term must be regular there."""
    coefficient = ring.substitute(term.coefficient, slot, image)
    if slot not in term.monomial.slots:
        return Term(coefficient, term.monomial)
    return Term(coefficient) * _monomial_at(ring, term.monomial, slot, image)


def shift(ring: Powers, term: Term, slot: int, step: int = 1) -> Term:
    shifted = substitute(ring, term, slot, Form.variable(slot) + step)
    if shifted.monomial is not term.monomial:
        raise OutsideTheRing("two numbers among the bases are not independent")
    return shifted


def quotient_of(ring: Powers, term: Term, slot: int) -> RationalFunction:
    """The shifted term over the term."""
    return shift(ring, term, slot).coefficient / term.coefficient


def is_factorial(ring: Powers, atom: object) -> bool:
    """Whether an atom is ``(q; q)``, the only q-product with poles."""
    return isinstance(atom, QProduct) and atom.polynomial == ONE - ring.power(atom.base, X)


def regular(ring: Powers, term: Term) -> Region:
    """Where the term has a value."""
    region = nonzero(ring, term.coefficient.denominator)
    lengths = [a.length for a in term.monomial.powers if is_factorial(ring, a)]  # type: ignore[union-attr]
    for length in (*lengths, *factorial_arguments(term.monomial)):
        region.require(length)
    return region


def invertible(ring: Powers, term: Term) -> Region:
    """Where the term has a value other than zero."""
    return Region(regular(ring, term), nonzero(ring, term.coefficient.factored()[1]))


def _atom_of(ring: Powers, factor: Factor) -> QProduct:
    """The q-product of a factor that holds its variables through one power."""
    base = next(ring.names[slot].base for slot in sorted(factor.slots) if slot in ring.names)
    groups = by_exponent(ring, factor.polynomial, base)
    lowest = next(f for f in groups if all((g - f).sign >= 0 for g in groups)).homogeneous
    gap = next(f.homogeneous - lowest for f in groups if f.homogeneous != lowest)
    direction, parts = gap.floor_divide(gap.content), []
    for form, part in groups.items():
        outer = direction.outermost
        degree = (form - lowest).slope(outer) // direction.slope(outer)
        coefficient = RationalFunction(part)
        if (form - lowest - direction * degree).slopes or ring.indices(coefficient.slots):
            raise OutsideTheRing("the factor of a product depends on several powers")
        parts.append(coefficient * ring.power(base, X * degree + form.constant))
    polynomial = RationalFunction.sum(parts)
    polynomial /= polynomial.substitute(ring.slot(base), ZERO)
    return QProduct(direction, base, _representative(ring, base, polynomial)[0])


def _geometric(ring: Powers, ratio: RationalFunction, slot: int) -> Term:
    """A term with a quotient in which the powers of the bases occur only as factors."""
    result, x = Term(ONE), RationalFunction.variable(slot)
    for factor, exponent in ratio.factored()[1].items():
        if ring.names.keys() & factor.slots:
            if len(factor.polynomial) > 1:
                raise OutsideTheRing("the base of a power depends on an integer variable")
            name = ring.names[min(factor.slots)]
            degree = Quadratic(name.base, (slot, name.slot)).exponent
            result *= exponential(ring, name.base, degree * exponent)
            ratio /= as_element(factor) ** exponent
    if x.slots.isdisjoint(ratio.slots) and products.is_constant(ratio):
        return result * lifted(ring, products.power(ratio, Form.variable(slot)))
    return result * lifted(ring, products.product_of(ratio.shift(slot, -1), slot))


def _moves(ring: Powers, factor: Factor | int, slot: int) -> bool:
    """Whether a factor of several terms holds a power with this variable."""
    is_sum = isinstance(factor, Factor) and len(factor.polynomial) > 1
    return is_sum and slot in ring.indices(factor.slots & ring.names.keys())  # type: ignore[union-attr]


@cached
def term_with(ring: Powers, quotient: RationalFunction, slot: int) -> Term:
    """A term ``h`` with ``h(x+1) = quotient * h(x)``."""
    field, totals = field_of(ring, slot, [quotient]), Counter[QProduct]()
    for factor, exponent in decompose(field, quotient).powers.items():
        if _moves(ring, factor, slot):
            atom = _atom_of(ring, factor)  # type: ignore[arg-type]
            totals[atom] += Fraction(exponent, atom.length.slope(slot))  # type: ignore[assignment]
    result = Term(ONE, Monomial.of({atom: int(total) for atom, total in totals.items()}))
    _, left, moved = decompose(field, quotient / quotient_of(ring, result, slot))
    for factor in (f for f in left if _moves(ring, f, slot)):  # as q^(2*x+n) - 1 alone
        length = _atom_of(ring, factor).length  # type: ignore[arg-type]
        length.floor_divide(abs(length.slope(slot)))
    result *= Term(shell(field, moved), UNIT)
    return result * _geometric(ring, quotient / quotient_of(ring, result, slot), slot)
