"""Regions in which the elements of a level are defined, or not zero."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable

from ...arithmetic.factors import Factor
from ...arithmetic.polynomials import ALGEBRAIC_SLOT, CONTEXT, GENERATORS, SLOTS
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...errors import UnsupportedError
from ...karr.equivalence import Irreducible, atoms_of
from ...karr.fields import as_element
from ...karr.pairs import ONE_PAIR, Pair
from ...karr.zeros import BOTH_PARITIES, nonvanishing
from ...multisums.regions import Region
from ...qseries import powers
from ...rings.constants import PI
from ...rings.monomials import Constant
from .level import Known, Level
from .writing import write

Parities = tuple[int, ...]
_FIRST_VALUES = 3


def _two_powers(level: Level, factor: Factor) -> Region | None:
    """A sum of two products of powers vanishes only where each base has one exponent in both."""
    slots = [slot for slot in factor.slots if level.owner(slot) is not None]
    bases = {slot: power for slot in slots if (power := level.power(slot))}
    groups: dict[tuple[int, ...], dict[tuple[int, ...], object]] = defaultdict(dict)
    for exponents, number in factor.polynomial.terms():
        constant = tuple(0 if slot in slots else exponents[slot] for slot in range(SLOTS))
        groups[tuple(int(exponents[slot]) for slot in slots)][constant] = number
    if len(bases) < len(slots) or len(groups) != 2:
        return None
    (first, second), (a, b) = (
        groups,
        (RationalFunction(CONTEXT.from_dict(g)) for g in groups.values()),
    )
    if (a / b).factored()[0].value is None:  # as in exp(I*k*x) + I; the bases are rational
        return Region()
    sign, atoms = atoms_of(-a / b)
    gaps: dict[Irreducible, RationalFunction] = {atom: ONE * e for atom, e in atoms.items()}
    for (base, exponent), x, y in zip(bases.values(), first, second):
        [atom] = atoms_of(base)[1]
        gaps[atom] = gaps.get(atom, ZERO) + exponent * (x - y)
    region = Region()
    if sign > 0:
        simplest = min(filter(None, gaps.values()), key=lambda gap: gap.numerator.total_degree())
        region.require_nonzero(simplest.factored()[1])
    return region


def _in_powers(level: Level, factor: Factor) -> Region | None:
    """For a polynomial in the integer variables and the powers ``q^x`` of symbols."""
    ring, polynomial = level.setting.ring, as_element(factor)
    for slot in (s for s in factor.slots if s > level.slot and level.owner(s)):
        power = level.power(slot)
        if power is None or not power.base.slots or power.base not in ring.bases:
            return None
        if power.exponent not in map(RationalFunction.variable, range(level.slot + 1)):
            return None
        image = ring.slot(power.base, min(power.exponent.slots))
        polynomial = polynomial.substitute(slot, RationalFunction.variable(image))
    return powers.nonzero(ring, polynomial.factored()[1])


def _assume(level: Level, factor: Factor, where: str) -> None:
    expression = write(level, Pair.of(as_element(factor)))
    level.setting.assumed[f"{expression} {where}"] = expression, where


def _has_unproved_constant(level: Level, slots: frozenset[int]) -> bool:
    """Whether a number stands for a symbol although it may be algebraic over the others."""
    workspace = level.setting.workspace
    named = (
        s
        for name, s in workspace.symbols.slots.items()
        if isinstance(name, Constant) and name != PI
    )
    return any(
        not workspace.writer.polynomial(GENERATORS[s], {}).variables() for s in named if s in slots
    )


def _with_outer_variables(level: Level, factor: Factor) -> int:
    """Where the first values stop vanishing identically; about other zeros nothing is known."""
    _assume(level, factor, "in the range of summation")
    start, element = level.tower.start_of(factor.slots), Pair.of(as_element(factor))
    points = range(start, start + _FIRST_VALUES)
    return max([start, *(k + 1 for k in points if not level.tower.value(element, k))])


def _first_nonzero(level: Level, factor: Factor, parities: Parities) -> int:
    slots = level.tower.closure(factor.slots)
    if ALGEBRAIC_SLOT in slots:
        raise UnsupportedError("cannot tell where a denominator with complex numbers vanishes")
    if any(level.owner(slot) not in (None, level) for slot in slots):
        return _with_outer_variables(level, factor)
    first, checked = nonvanishing(level.tower, factor, parities)
    if _has_unproved_constant(level, slots):
        _assume(level, factor, "through a relation among its constants")
    if checked is not None:
        kind = "" if parities == BOTH_PARITIES else ("even ", "odd ")[parities[0]]
        _assume(level, factor, f"at {kind}arguments above {checked}")
    return first


def _factor_region(level: Level, factor: Factor, parities: Parities) -> Region:
    region, generators = Region(), level.tower.generators
    if factor.slots.isdisjoint(generators):
        if level.outer is not None:
            region.include(nonzero(level.outer, level.lowered(as_element(factor))))
    elif level.is_rational(factor.slots):
        region.require_nonzero([factor])
    elif (decided := _in_powers(level, factor)) is not None:
        return decided
    elif len(factor.polynomial) > 1 or generators[min(factor.slots)].alpha == ONE_PAIR:
        if (decided := _two_powers(level, factor)) is not None and not decided.nonzero:
            return decided
        region.require(level.variable - _first_nonzero(level, factor, parities))
    return region


def _guard(
    level: Level, element: Pair, factors: Callable[[RationalFunction], dict[Factor, int]]
) -> Region:
    meanings = filter(None, map(level.meaning, element.slots))
    region = Region(*(meaning.region for meaning in meanings))
    sides = factors(element.even), factors(element.odd)
    for factor in sides[0] | sides[1]:
        key = factor, tuple(parity for parity in BOTH_PARITIES if factor in sides[parity])
        if key not in level.cache:
            level.cache[key] = _factor_region(level, *key)
        region.include(level.cache[key])
    return region


def regular(level: Level, element: Pair) -> Region:
    """Where the element has a value."""
    return _guard(level, element, lambda fraction: fraction.denominator)


def nonzero(level: Level, element: Pair) -> Region:
    """Where the element has a value other than zero."""
    if not element.is_unit:
        raise UnsupportedError("a denominator vanishes for one parity of a parameter")
    return _guard(level, element, lambda fraction: fraction.factored()[1])


def up_to(level: Level, step: Region, start: int) -> Region:
    """The points that are reached from ``start`` by steps which all begin inside ``step``."""
    region = step.along(level.slot, start, level.variable - 1)
    region.require(level.variable - start)
    return region


def anchor_of(level: Level, shape: Pair, step: Region, is_product: bool) -> int:
    """The point whose value ``anchored`` takes."""
    return Region(step, (nonzero if is_product else regular)(level, shape)).least(level.slot)


def anchored(
    level: Level, shape: Pair, step: Region, value_at: Callable[[int], Known], is_product: bool
) -> Known:
    """
    The sequence that has the quotient or difference of ``shape`` in ``step``.

    ``value_at`` gives its values as constants; one of them fixes the factor or the offset.
    """
    own = (nonzero if is_product else regular)(level, shape)
    start = anchor_of(level, shape, step, is_product)
    actual, formal = value_at(start), Pair.of(level.tower.value(shape, start))
    value = shape * actual.value / formal if is_product else shape + actual.value - formal
    region = Region(up_to(level, step, start), own.along(level.slot, start, level.variable))
    return Known(value, Region(region, actual.region, regular(level, value)))
