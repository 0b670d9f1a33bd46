"""
The elements of a level in other forms: in the ring of words, if they lie there, and as trees,
which can be read again at other arguments.
"""

from __future__ import annotations

from ...arithmetic.linear_forms import Form
from ...arithmetic.polynomials import Polynomial, coefficients_in, slots_of
from ...arithmetic.rational_functions import ONE, RationalFunction
from ...karr.fields import order_at_zero
from ...karr.pairs import ONE_PAIR, Pair
from ...multisums.tree import Add, Multiplication, Multiply, Node, Power, Summation, Value, Variable
from ...rings.elements import Element
from ...rings.products import power
from .level import Level

_SOURCE = "a term of a certificate"


def _fraction_in_words(level: Level, fraction: RationalFunction) -> Element | None:
    slot = next((s for s in fraction.slots if not level.is_rational(frozenset([s]))), None)
    if slot is None:
        return Element.of(fraction)
    meaning, lowest = level.meaning(slot), order_at_zero(fraction, slot)
    polynomial = fraction * RationalFunction.variable(slot) ** -lowest
    if meaning is None or meaning.element is None or polynomial.has_pole_in(slot):
        return None
    if lowest < 0 and meaning.element.as_term() is None:
        return None
    terms = []
    for exponent, coefficient in enumerate(polynomial.coefficients(slot), lowest):
        if (part := _fraction_in_words(level, coefficient)) is None:
            return None
        terms.append(part * meaning.element**exponent)
    return Element.sum(terms)


def to_words(level: Level, element: Pair) -> Element | None:
    """The same sequence in the ring of words, if it is written in that ring's terms."""
    plain, alternating = (_fraction_in_words(level, part) for part in element.parts())
    if plain is None or alternating is None:
        return None
    return plain + alternating * power(-ONE, level.variable)


def _number(value: int | RationalFunction) -> Node:
    return Value(Element.of(value), value)


def chart_of(*forms: Form) -> dict[str, Form]:
    """The chart on which a tree of an element has these values for the levels' variables."""
    return {f"#{slot}": form for slot, form in enumerate(forms)}


def tree_of(level: Level, element: Pair) -> Node:
    """Each generator is the sum, product or power that defines it."""
    plain, alternating = (_fraction(level, part) for part in element.parts())
    if element.is_plain:
        return plain
    return Add([plain, Multiply([_sign(level), alternating], _SOURCE)], _SOURCE)


def _sign(level: Level) -> Node:
    return Power([_number(-1), Variable(f"#{level.slot}")], _SOURCE)


def _fraction(level: Level, fraction: RationalFunction) -> Node:
    unit, factors = fraction.factored() if fraction else (fraction, {})
    powers = (Power([_polynomial(level, f.polynomial), _number(e)]) for f, e in factors.items())
    return Multiply([_number(unit), *powers], _SOURCE)


def _polynomial(level: Level, polynomial: Polynomial) -> Node:
    slot = next((slot for slot in slots_of(polynomial) if level.owner(slot)), None)
    if slot is None:
        return _number(RationalFunction(polynomial))
    base, terms = _generator(level, slot), enumerate(coefficients_in(polynomial, slot))
    powers = ([_polynomial(level, c), Power([base, _number(i)])] for i, c in terms if c != 0)
    return Add([*map(Multiply, powers)], _SOURCE)


def _generator(level: Level, slot: int) -> Node:
    owner = level.owner(slot)
    assert owner is not None
    name = f"#{owner.slot}"
    if slot in (owner.slot, owner.sign_slot):
        return Variable(name) if slot == owner.slot else _sign(owner)
    if ("tree", slot) not in owner.cache:
        _, alpha, beta, start, _ = owner.tower.generators[slot]
        if power := owner.power(slot):
            node: Node = Power([_number(power.base), _fraction(owner, power.exponent)], _SOURCE)
        else:
            kind, step = (Summation, beta) if alpha == ONE_PAIR else (Multiplication, alpha)
            body = tree_of(owner, owner.tower.shift(step, -1))
            node = kind(body, name, _number(start + 1), Variable(name), _SOURCE)
        owner.cache["tree", slot] = node
    return owner.cache["tree", slot]  # type: ignore[no-any-return]
