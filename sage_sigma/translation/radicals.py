"""Algebraic numbers as exact symbolic expressions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import permutations
from math import comb, gcd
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
from ..notation.construction import as_rational

_BITS = 200


def _square_root(number: Any) -> Expression:
    square_free = (number.numerator() * number.denominator()).squarefree_part()
    root = SR(abs(square_free)) ** QQ((1, 2)) * (number / square_free).sqrt()
    return root * I if square_free < 0 else root


def _root_of_unity(numerator: int, order: int) -> Expression:
    return exp(2 * SR(pi) * I * QQ((numerator, order)))


def _candidates(polynomial: Any) -> Iterator[Expression]:
    """Expressions among which each root of a monic irreducible polynomial occurs, if any."""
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
    elif degree == 4 and not centered[1]:
        for sign in (1, -1):
            square = -centered[2] / 2 + sign * _square_root(centered[2] ** 2 / 4 - centered[0])
            root = (
                I * (-square) ** QQ((1, 2)) if square.n(_BITS).real() < 0 else square ** QQ((1, 2))
            )
            yield from (center + root, center - root)


@lru_cache(maxsize=100)
def _in_sympy_order(polynomial: Any) -> list[Any]:
    """The roots in ``QQbar``, by their index in ``complex_root_of``."""
    roots = [root for root, count in polynomial.roots(QQbar) for _ in range(count)]
    real = sorted(root for root in roots if root.imag() == 0)
    others = sorted((root for root in roots if root.imag() != 0), key=lambda root: root.imag().n())
    if len(others) > 2:  # only SymPy knows their order; it is slow, so few bits are asked for
        gaps = (abs((a - b).n(_BITS)) / abs(a.n(_BITS)) for a, b in permutations({*others}, 2))
        bits, symbolic = 10 - int(min(gaps).log2()), polynomial(SR.symbol("z"))
        targets = [complex_root_of(symbolic, j).n(bits) for j in range(len(real), len(roots))]
        others = [min(others, key=lambda root: abs(root.n(_BITS) - target)) for target in targets]
    return [*real, *others]


def in_radicals(number: Any) -> Expression:
    """An element of ``QQbar``, in radicals where a simple formula gives them."""
    if (minimal := number.minpoly()).degree() == 1:
        return SR(QQ(number))
    if candidates := list(_candidates(minimal)):
        return min(candidates, key=lambda root: abs(root.n(_BITS) - number.n(_BITS)))
    index = _in_sympy_order(minimal).index(number)
    return complex_root_of((minimal * minimal.denominator())(SR.symbol("z")), index)


def _cardano(q: Expression, p: Expression) -> list[Expression]:
    part = (-q / 2 + (q**2 / 4 + p**3 / 27) ** QQ((1, 2))) ** QQ((1, 3))
    return [part * _root_of_unity(j, 3) - p / 3 / part * _root_of_unity(-j, 3) for j in range(3)]


def _ferrari(r: Expression, q: Expression, p: Expression) -> list[Expression]:
    resolvent = all_roots([-(q**2), p**2 - 4 * r, 2 * p, SR(1)])
    assert resolvent is not None
    step = resolvent[0] ** QQ((1, 2))
    halves = [(s / 2, (-(s**2) - 2 * p - 2 * q / s) ** QQ((1, 2)) / 2) for s in (step, -step)]
    return [middle + sign * radius for middle, radius in halves for sign in (1, -1)]


def all_roots(coefficients: Sequence[Expression]) -> list[Expression] | None:
    """
    The roots of an irreducible polynomial, with any one branch of each radical.

    Above the fourth degree, a polynomial with symbols may have no such expressions.

    EXAMPLES::

        sage: from sage_sigma.translation.radicals import all_roots
        sage: all_roots([-x, SR(0), SR(1)])
        [sqrt(x), -sqrt(x)]
        sage: all_roots([SR(-1), SR(1), SR(0), SR(3)])[0]
        complex_root_of(3*z^3 + z - 1, 0)
    """
    degree, leading = len(coefficients) - 1, coefficients[-1]
    stride = gcd(*(i for i, c in enumerate(coefficients) if not c.is_trivial_zero()))
    if degree == 1:
        return [-coefficients[0] / leading]
    if stride > 1:
        powers = all_roots(coefficients[::stride])
        turns = [_root_of_unity(j, stride) for j in range(stride)]
        return powers and [power ** QQ((1, stride)) * turn for power in powers for turn in turns]
    if degree == 2:
        half = coefficients[1] / 2
        radical = (half**2 - coefficients[0] * leading).expand() ** QQ((1, 2))
        return [(radical - half) / leading, (-radical - half) / leading]
    if all(as_rational(c) is not None for c in coefficients):
        polynomial = sum(c * SR.symbol("z") ** i for i, c in enumerate(coefficients))
        return [complex_root_of(polynomial, j) for j in range(degree)]
    center = -coefficients[-2] / leading / degree
    lower = [
        (
            sum(comb(i, j) * c * center ** (i - j) for i, c in enumerate(coefficients[j:], j))
            / leading
        ).expand()
        for j in range(degree - 1)
    ]
    if all(c.is_trivial_zero() for c in lower[1 :: 2 if degree == 4 else 1]):
        centered = all_roots([*lower, SR(0), SR(1)])
    else:
        centered = _cardano(*lower) if degree == 3 else _ferrari(*lower) if degree == 4 else None
    return centered and [center + root for root in centered]


def indexed_root(expr: Expression) -> Any:
    """``complex_root_of(polynomial, index)`` in ``QQbar``, or ``None`` if it is not over Q."""
    try:
        polynomial, index = expr.operands()
        return _in_sympy_order(polynomial.polynomial(QQ))[int(index)]
    except (TypeError, ValueError, IndexError, AttributeError, NotImplementedError):
        return None


class FieldBasis:
    """A basis of a number field made of products of its generators, the user's coming first."""

    def __init__(self, field: ConstantField, given: Sequence[Expression]) -> None:
        self.field = field
        self.expressions, self._numbers = [SR(1)], [field.sage_field(1)]
        for expression in given:
            try:
                self._adjoin(expression, QQbar(expression))
            except (FieldTooSmall, TypeError, ValueError, NotImplementedError):
                continue
        for number in field.numbers:
            self._adjoin(in_radicals(number), number)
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
