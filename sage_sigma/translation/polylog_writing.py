"""Iterated integrals as ``hpl`` and ``gpl``: the constants of an answer, and functions of ``x``."""

from __future__ import annotations

from collections.abc import Callable

from sage.functions.hyperbolic import arcsinh, arctanh
from sage.functions.log import dilog, exp, function_log
from sage.functions.trig import arcsin, arctan
from sage.symbolic.expression import Expression
from sage.symbolic.operators import mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.rational_functions import ONE, RationalFunction
from ..notation.construction import add_all
from ..notation.families.iterated_integrals import from_goncharov, hpl
from ..polylogs.conformal import CIRCLE, cover_variable
from ..polylogs.polylogarithms import PointWord
from ..rings.elements import Element
from ..rings.monomials import Constant

POLYLOG_ATOMS = frozenset({"gpl", "on_cover", "inverse_function"})

_INVERSES = {"arcsin": arcsin, "arcsinh": arcsinh, "arctan": arctan, "arctanh": arctanh}


def _goncharov(word: PointWord, write: Callable[[RationalFunction], Expression]) -> Expression:
    """The word at 1; letters that differ only in sign give their size to the argument."""
    scale = word[-1] if word[-1].numerator.leading_coefficient() > 0 else -word[-1]
    if any(letter and letter not in (scale, -scale) for letter in word):
        scale = ONE
    return from_goncharov([write(letter / scale) for letter in word], write(scale.inverse()))


def _written(atom: Constant, write: Callable[[Element], Expression]) -> Expression:
    if atom.name == "gpl":
        return _goncharov(atom.arguments, lambda fraction: write(Element.of(fraction)))
    if atom.name == "inverse_function":
        name, argument = atom.arguments
        return (_INVERSES | {"log": function_log})[name](write(argument), hold=True)
    inner, cover, *sides = atom.arguments

    def at_variable(fraction: RationalFunction) -> Expression:
        """A Möbius map of the variable, as one quotient."""
        if not fraction.depends_on(0):
            return write(Element.of(fraction))
        above, below = (
            [exp(write(*sides)), SR.one()]
            if cover == CIRCLE
            else map(write, cover_variable(cover, *sides))
        )
        parts = map(RationalFunction, (fraction.numerator, fraction.expanded_denominator()))
        top, bottom = (
            add_all(
                [x * write(Element.of(c)) for x, c in zip((below, above), part.coefficients(0))]
            )
            for part in parts
        )
        return top / bottom

    if inner.name == "gpl":
        return _goncharov(inner.arguments, at_variable)
    *order, argument = inner.arguments
    if order and order[0] > 2:  # Sage's polylog has no numerical value at a radical
        return SR(hpl(tuple(order), at_variable(argument)))
    return (dilog if order else function_log)(at_variable(argument), hold=True)


def write_polylog_atom(
    atom: Constant, write: Callable[[Element], Expression]
) -> tuple[int, Expression]:
    """One of the ``POLYLOG_ATOMS`` as a sign and a call."""
    value = _written(atom, write)
    return (-1, -value) if value.operator() is mul_vararg else (1, value)
