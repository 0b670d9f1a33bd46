"""
Solutions that hold a square root of the symbols, such as ``sqrt(1 + 4*x)``.

A change of one symbol makes the root rational. The work is done in the new symbol, and the root
is put in for it at the end. Either value of the root gives the same answer.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from sage.rings.integer_ring import ZZ
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...arithmetic.rational_functions import ONE, RationalFunction
from ...notation.functions import substitute
from ...recurrences.hypergeometric import RootOfSymbolsError
from ...translation.workspace import Workspace


class NewVariable(Exception):
    """``symbol`` is ``image``, a function of ``new``; and ``new`` is ``root``."""

    def __init__(
        self, symbol: Expression, image: Expression, new: Expression, root: Expression
    ) -> None:
        super().__init__(symbol)
        self.symbol, self.image, self.new, self.root = symbol, image, new, root

    def forward(self, expression: Expression) -> Expression:
        return substitute(expression, {self.symbol: self.image})

    def backward(self, expression: Expression) -> Expression:
        return substitute(expression, {self.new: self.root})


def _square_free(radicand: RationalFunction) -> RationalFunction:
    """The radicand without square factors, and without a square in its content."""
    unit, factors = radicand.factored()
    number = unit.as_fraction()
    if number is not None:
        unit = ONE * int(ZZ(number.numerator * number.denominator).squarefree_part())
    return unit * RationalFunction.of_factors({f: e % 2 for f, e in factors.items()})


def _new_variable(radicand: RationalFunction, workspace: Workspace) -> NewVariable | None:
    def write(fraction: RationalFunction) -> Expression:
        return workspace.writer.expanded(fraction, {})

    radicand, names = _square_free(radicand), workspace.reader.generic
    new = workspace.writer.index(0, "t")
    for name in sorted(names, key=lambda name: radicand.degree(workspace.symbols.slots[name])):
        coefficients = radicand.coefficients(workspace.symbols.slots[name])
        root = write(radicand) ** (SR(1) / 2)
        if len(coefficients) == 2:
            constant, slope = map(write, coefficients)
            return NewVariable(names[name], (new**2 - constant) / slope, new, root)
        if len(coefficients) == 3 and coefficients[2] == ONE:  # Euler's substitution
            constant, half = write(coefficients[0]), write(coefficients[1] / 2)
            image = (new + (half**2 - constant) / new) / 2 - half
            return NewVariable(names[name], image, new, names[name] + half + root)
    return None


@contextmanager
def rationalizing(workspace: Workspace) -> Iterator[None]:
    """Raise ``NewVariable`` where a change of one symbol gives the missing root."""
    try:
        yield
    except RootOfSymbolsError as error:
        for radicand in error.radicands:
            if (change := _new_variable(radicand, workspace)) is not None:
                raise change from None
        raise
