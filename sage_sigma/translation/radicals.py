"""Algebraic numbers as exact symbolic expressions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from sage.functions.log import exp
from sage.functions.other import complex_root_of
from sage.matrix.constructor import matrix
from sage.modules.free_module_element import vector
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..arithmetic.number_field import ConstantField, FieldTooSmall

_BITS = 200


def _square_root(number: Any) -> Expression:
    square_free = (number.numerator() * number.denominator()).squarefree_part()
    root = SR(abs(square_free)) ** QQ((1, 2)) * (number / square_free).sqrt()
    return root * I if square_free < 0 else root


def _root_of_unity(numerator: int, order: int) -> Expression:
    return exp(2 * SR(pi) * I * QQ((numerator, order)))


def _candidates(polynomial: Any, cardano: bool) -> Iterator[Expression]:
    """Expressions among which each root of a monic irreducible polynomial occurs."""
    degree = int(polynomial.degree())
    center = -polynomial[degree - 1] / degree
    centered = polynomial(polynomial.parent().gen() + center)
    if degree == 2:
        yield from (center + sign * _square_root(-centered[0]) for sign in (1, -1))
    elif order := polynomial.is_cyclotomic(certificate=True):
        yield from (_root_of_unity(j, order) for j in range(order))
    elif len(centered.exponents()) == 2:
        radius = SR(abs(centered[0])) ** QQ((1, degree))
        yield from (center + radius * _root_of_unity(j, 2 * degree) for j in range(2 * degree))
    elif degree == 3 and cardano:
        q, p = centered[0], centered[1]
        cube = -q / 2 + _square_root(q**2 / 4 + p**3 / 27)
        sign = -1 if cube.n(_BITS).real() < 0 else 1
        for j in range(3):
            part = sign * (sign * cube) ** QQ((1, 3)) * _root_of_unity(j, 3)
            yield center + part - p / (3 * part)
    elif degree == 4 and not centered[1]:
        for sign in (1, -1):
            square = -centered[2] / 2 + sign * _square_root(centered[2] ** 2 / 4 - centered[0])
            root = (
                I * (-square) ** QQ((1, 2)) if square.n(_BITS).real() < 0 else square ** QQ((1, 2))
            )
            yield from (center + root, center - root)
    else:
        symbolic = polynomial(SR.symbol("z"))
        yield from (complex_root_of(symbolic, j) for j in range(degree))


def in_radicals(number: Any, cardano: bool = True) -> Expression:
    """An element of ``QQbar``, in radicals where a simple formula gives them."""
    if number.minpoly().degree() == 1:
        return SR(QQ(number))
    target = number.n(_BITS)
    candidates = _candidates(number.minpoly(), cardano)
    return min(candidates, key=lambda root: abs(root.n(_BITS) - target))


def indexed_root(expr: Expression) -> Any:
    """``complex_root_of(polynomial, index)`` in ``QQbar``, or ``None`` if it is not over Q."""
    try:
        roots = expr.operands()[0].polynomial(QQ).roots(QQbar, multiplicities=False)
        target = expr.n(_BITS)
    except (TypeError, ValueError, IndexError, AttributeError, NotImplementedError):
        return None
    return min(roots, key=lambda root: abs(root.n(_BITS) - target))


class FieldBasis:
    """A basis of a number field made of products of its generators, the user's coming first."""

    def __init__(self, field: ConstantField, given: Sequence[Expression], cardano: bool) -> None:
        self.field = field
        self.expressions, self._numbers = [SR(1)], [field.sage_field(1)]
        for expression in given:
            try:
                self._adjoin(expression, QQbar(expression))
            except (FieldTooSmall, TypeError, ValueError, NotImplementedError):
                continue
        for number in field.numbers:
            self._adjoin(in_radicals(number, cardano), number)
        self._inverse = ~matrix(QQ, [number.list() for number in self._numbers])

    def _adjoin(self, expression: Expression, number: Any) -> None:
        element = self.field.to_sage(self.field.from_qqbar(number))
        if number.minpoly().degree() == 2:  # use the bare square root
            center = -number.minpoly()[1] / 2
            square = QQ((element - center) ** 2)
            scale = (square / (square.numerator() * square.denominator()).squarefree_part()).sqrt()
            element = (element - center) / scale
            expression = in_radicals((number - center) / scale)
        old = list(zip(self.expressions, self._numbers, strict=True))
        for power in range(1, self.field.degree):
            rows = [x.list() for x in (*self._numbers, element**power)]
            if matrix(QQ, rows).rank() < len(rows):
                break
            self.expressions += [expression**power * factor for factor, _ in old]
            self._numbers += [element**power * value for _, value in old]

    def generator_power(self, exponent: int) -> list[Any]:
        """The coordinates of a power of the field's own generator."""
        return list(vector(QQ, (self.field.sage_field.gen() ** exponent).list()) * self._inverse)
