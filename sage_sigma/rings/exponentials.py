"""What the form of a constant shows: its logarithm, and whether it is real or positive."""

from __future__ import annotations

from typing import Any

from ..arithmetic.rational_functions import ONE, RationalFunction
from .constants import PI, as_algebraic, named
from .elements import Element
from .monomials import UNIT, Constant, Exponent
from .products import Term


def radicand(atom: Any) -> RationalFunction | None:
    """The base, if the powers of this atom are its roots."""
    is_power = isinstance(atom, Constant) and atom.name == "power"
    return atom.arguments[0] if is_power and atom.arguments[1:] == (UNIT, ONE) else None


def exponent_of(atom: Constant) -> Element | None:
    """An element whose exponential is ``pi`` or a ``power``, and likewise for their roots."""
    if atom.name != "power":
        return named("log_pi") if atom == PI else None
    base, monomial, part = atom.arguments
    exponent = Element.of(Term(part, monomial))
    return exponent if base is None else exponent * named("log", base)


def is_positive(atom: Any) -> bool:
    """Whether the form of a constant shows it to be a positive number."""
    if atom.name == "power":
        return is_real(exponent_of(atom) or Element.of(0))
    if atom.name in ("log", "gamma"):
        return bool((atom.arguments[0].as_fraction() or 0) > int(atom.name == "log"))
    return atom.name in ("pi", "log_pi", "euler_gamma", "catalan", "zeta")


def is_real(constant: Element) -> bool:
    """Whether the form of a constant shows it to be a real number."""
    for (monomial, _), coefficient in constant.terms.items():
        number = as_algebraic(coefficient)
        if number is None or number.imag() != 0 or not all(map(is_positive, monomial.powers)):
            return False
    return True


def real_logarithm(atom: Any, exponent: Exponent) -> Element | None:
    """The logarithm of a power of ``pi``, or of the exponential of a real number."""
    logarithm = exponent_of(atom) if is_positive(atom) else None
    return None if logarithm is None else logarithm * exponent
