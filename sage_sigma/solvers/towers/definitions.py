"""
Checking the definitions of the generators in a certificate.

Nothing here needs the generators to be independent: equal elements are equal sequences in any
tower. So a generator only has to be well defined, and no solver is called.
"""

from __future__ import annotations

from ...arithmetic.polynomials import ALGEBRAIC_SLOT
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction
from ...karr.equivalence import atoms_of
from ...karr.pairs import ONE_PAIR, Pair
from ...karr.tower import Extension
from ...multisums.regions import Region
from ...multisums.steps import require
from .guards import nonzero, regular, up_to
from .level import Definition, Exponential, Level, Meaning, Setting


def require_defined(level: Level, *elements: Pair) -> None:
    symbols = level.setting.symbol_slots
    slots = (slot for element in elements for slot in element.slots)
    symbols = symbols | {ALGEBRAIC_SLOT}
    require(all(s in symbols or level.owner(s) for s in slots), "a generator has no definition")


def _is_power(level: Level, generator: Extension, power: Exponential) -> bool:
    """Whether the product is ``base^exponent``; the guards of denominators rely on that."""
    base, exponent = power
    rate = exponent.shift(level.slot) - exponent
    if generator.start or exponent.substitute(level.slot, ZERO) or not generator.alpha.is_plain:
        return False
    if rate == ONE:
        sign, atoms = atoms_of(base)
        is_atom = sign > 0 and list(atoms.values()) == [1]
        return is_atom and generator.alpha.even == base and not any(map(level.owner, base.slots))
    slots = (s for s in generator.alpha.slots if level.power(s) == (base, rate))
    return any(generator.alpha.even == RationalFunction.variable(slot) for slot in slots)


def _region_of(level: Level, generator: Extension) -> Region:
    """Where a new sum has values, or a new product has values other than zero."""
    slot, alpha, beta, start, _ = generator
    require_defined(level, alpha, beta)
    if alpha == ONE_PAIR:
        body, plain = level.tower.shift(beta, -1), Extension.sum(slot, beta, start)
        step = regular(level, body).substitute(level.slot, level.variable + 1)
    else:
        body, plain = alpha, Extension.product(slot, alpha, start)
        step = nonzero(level, alpha)
    first = max(step.least(level.slot), level.tower.start_of(body.slots))
    require(generator == plain and start >= first, "a generator is not well defined")
    return up_to(level, step, start)


def adjoin_checked(setting: Setting, definition: Definition) -> None:
    require(definition.level < len(setting.levels), "a definition comes early")
    level = setting.levels[definition.level]
    slot, generator, power = definition.slot, definition.generator, definition.power
    require(slot in level.setting.free_slots, "a slot is defined twice")
    level.setting.free_slots.remove(slot)
    if generator is None:
        require(level.sign_slot is None, "a sign is defined twice")
        level.name_sign(slot)
        return
    require(generator.slot == slot, "a generator lies in another slot")
    require(power is None or _is_power(level, generator, power), "a product is not its power")
    level.adjoin(generator, Meaning(_region_of(level, generator), definition.element, power))
