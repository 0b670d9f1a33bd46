"""
Products as elements of a level.

Each generator belongs to one prime, irreducible constant or shift class. So they are
independent, and ``2^k`` and ``4^k`` can come in either order.
"""

from __future__ import annotations

from ...arithmetic.factors import Factor
from ...arithmetic.linear_forms import Form, NeedsResidues
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...errors import UnsupportedError
from ...karr.equivalence import Irreducible, place_of
from ...karr.fields import as_element, end_coefficient
from ...karr.pairs import ONE_PAIR, SIGN, Pair
from ...karr.quotients import decompose, highest_atom, shell
from ...karr.telescoping import power_in_tower
from ...karr.tower import Extension
from ...multisums.regions import Region
from ...rings.elements import Element, sum_from_one
from ...rings.monomials import Monomial
from ...rings.products import Term, multiply_all, power, product_of, shift_quotient
from .guards import nonzero, up_to
from .level import Exponential, Level, Meaning

_DEPENDENT = "a product with an alternating factor is algebraic over the other products"


def _as_fraction(atom: Irreducible) -> RationalFunction:
    return ONE * atom if isinstance(atom, int) else as_element(atom)


def _adjoin(
    level: Level,
    alpha: Pair,
    element: Element | None = None,
    exponential: Exponential | None = None,
) -> Extension:
    if not level.tower.is_plain and power_in_tower(level.tower, alpha) is not None:
        raise UnsupportedError(_DEPENDENT)
    step = nonzero(level, alpha)
    start = step.least(level.slot)
    assert start == 0 or (element is None and exponential is None)
    generator = Extension.product(level.setting.new_slot(), alpha, start)
    level.adjoin(generator, Meaning(up_to(level, step, start), element, exponential))
    return generator


def _power_generator(
    level: Level, alpha: RationalFunction, base: RationalFunction, rate: RationalFunction
) -> Extension:
    """The product of ``alpha = base^rate``."""
    exponent = sum_from_one(Element.of(rate.shift(level.slot, -1)), level.slot).as_rational()
    assert exponent is not None
    element = Element.of(power(base, level.variable)) if rate == ONE else None
    return _adjoin(level, Pair.of(alpha), element, Exponential(base, exponent))


def _hypergeometric_generator(level: Level, factor: Factor) -> Extension | None:
    """The product of a polynomial in the integer variables, if the ring of words has it."""
    try:
        atoms = product_of(as_element(factor), level.slot).monomial.powers
    except (NeedsResidues, UnsupportedError):
        return None
    term = Term(ONE, Monomial.of(atoms))
    alpha, region = shift_quotient(term.monomial, level.slot), Region()
    region.require_nonzero(alpha.factored()[1])
    if region.least(level.slot) or decompose(level.tower.plain, alpha).powers.get(factor) != 1:
        return None
    return _adjoin(level, Pair.of(alpha), Element.of(term / term.substitute(level.slot, Form())))


def _q_factor(level: Level, representative: Factor, quotient: RationalFunction) -> Pair:
    """The member of a class that the quotient has, as in ``1 - a*q^k``, moved past its zeros."""
    top = level.tower.plain.holding(representative.slots)
    members = (
        f
        for f in quotient.factored()[1]
        if top.moves(f) and level.tower.plain.holding(f.slots) is top
    )
    factor = next((f for f in members if place_of(top, f)[0] is representative), representative)
    if nonzero(level, Pair.of(as_element(representative))).least(level.slot):
        factor = representative
    alpha, end = as_element(factor), end_coefficient(as_element(factor), top.slot, leading=False)
    if len(end.numerator) == 1 and (end.slots or end in (ONE, -ONE)):
        alpha /= end
    return level.tower.shift(Pair.of(alpha), nonzero(level, Pair.of(alpha)).least(level.slot))


def _new_generator(level: Level, atom: Irreducible, quotient: RationalFunction) -> Extension:
    element = _as_fraction(atom)
    moving = [slot for slot in element.slots if level.owner(slot) is not None]
    if isinstance(atom, int) or not moving:
        return _power_generator(level, element, element, ONE)
    if len(atom.polynomial) == 1 and (exponential := level.power(moving[0])):
        return _power_generator(level, element, *exponential)
    if level.tower.plain.is_constant(element):
        return _adjoin(level, Pair.of(element))
    if level.is_rational(atom.slots) and (generator := _hypergeometric_generator(level, atom)):
        return generator
    if all(map(level.power, moving)):
        return _adjoin(level, _q_factor(level, atom, quotient))
    return _adjoin(level, level.tower.shift(Pair.of(element)))


def _plain_part(level: Level, quotient: Pair) -> Pair:
    """A quotient without signs that accounts for the plain atoms of the double step."""
    tower = level.tower
    powers = decompose(tower.doubled[0], (tower.shift(quotient) * quotient).even).powers
    atoms = (Pair.of(_as_fraction(atom)) ** exponent for atom, exponent in powers.items())
    square = multiply_all(atom.even for atom in atoms if tower.is_over_plain(atom))
    halves = ((atom, int(e / 2)) for atom, e in decompose(tower.plain, square).powers.items())
    return Pair.of(multiply_all(_as_fraction(atom) ** exponent for atom, exponent in halves))


def _alternating_product(level: Level, quotient: Pair) -> Pair:
    plain = _plain_part(level, quotient)
    product = product_with(level, plain)
    found = power_in_tower(level.tower, quotient)
    if found is None:
        return product * _adjoin(level, quotient / plain).element
    if found[0] > 1:
        raise UnsupportedError(_DEPENDENT)
    return found[1]


def product_with(level: Level, quotient: Pair) -> Pair:
    """A unit ``h`` with ``sigma(h) = quotient * h``; the level grows as needed."""
    if not (quotient.is_plain and level.tower.is_over_plain(quotient)):
        return _alternating_product(level, quotient)
    rest, result = quotient.even, ONE_PAIR
    while (parts := decompose(level.tower.plain, rest)).powers:
        atom = highest_atom(level.tower.plain, parts.powers)
        if ("product", atom) not in level.cache:
            level.cache["product", atom] = _new_generator(level, atom, rest)
        generator, exponent = level.cache["product", atom], parts.powers[atom]
        rest /= generator.alpha.even**exponent
        result *= generator.element**exponent
    result *= Pair.of(shell(level.tower.plain, parts.moved))
    return result * SIGN if parts.sign < 0 else result
