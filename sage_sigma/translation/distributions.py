"""Functions on (0, 1) with steps, deltas and powers of ``x``, and their Mellin transforms."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

from sage.functions.generalized import dirac_delta, unit_step
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.rational_functions import RationalFunction
from ..errors import DivergentSumError, UnsupportedError
from ..harmonic.inverse_mellin import Distribution, by_support
from ..harmonic.mellin import N, to_the_n, transform
from ..notation.construction import add_all, as_integer, as_rational
from ..notation.functions import substitute
from ..notation.syntax import function_name
from ..polylogs.arguments import lies_on_path, require_regular_inside, singular_part_at_one
from ..polylogs.hyperlogarithms import (
    Hyperlogarithm,
    antiderivative,
    partial_fractions,
    scaled,
    series_at_zero,
)
from ..rings.elements import Element
from ..rings.shifts import evaluate
from .polylog_reading import FunctionOfOneSymbol

_STEPS = ("unit_step", "heaviside")
_ZERO = Element.of(0)


class WrittenPiece(NamedTuple):
    """``factor * x^exponent`` on ``0 < x < end``, or times Dirac's delta at ``x = end``."""

    factor: Expression
    end: Any = 1
    is_point: bool = False
    exponent: Expression = SR.zero()

    @property
    def kind(self) -> tuple[Any, bool, str]:
        return self.end, self.is_point, str(self.exponent)


def _products(left: list[WrittenPiece], right: list[WrittenPiece]) -> list[WrittenPiece]:
    pieces = []
    for a in left:
        for b in right:
            point, other = (a, b) if a.is_point else (b, a)
            if point.is_point and (other.is_point or point.end == other.end != 1):
                raise UnsupportedError("a delta is multiplied by a delta or by a step at its place")
            if not point.is_point or point.end <= other.end:
                end, exponent = min(a.end, b.end), a.exponent + b.exponent
                pieces.append(WrittenPiece(a.factor * b.factor, end, point.is_point, exponent))
    return _merged(pieces)


def _merged(pieces: list[WrittenPiece]) -> list[WrittenPiece]:
    groups = defaultdict(list)
    for piece in pieces:
        groups[piece.kind].append(piece)
    return [g[0]._replace(factor=add_all([piece.factor for piece in g])) for g in groups.values()]


def _of_jump(call: Expression, x: Expression) -> list[WrittenPiece]:
    [argument] = call.operands()
    slope, start = as_rational(argument.diff(x)), as_rational(substitute(argument, {x: SR(0)}))
    if not slope or start is None:
        raise UnsupportedError(f"the argument of {call} must be linear, with rational coefficients")
    place, one = -start / slope, SR.one()
    if function_name(call) not in _STEPS:
        if not place:
            raise UnsupportedError(f"{call} at the lower end has no Mellin transform")
        return [WrittenPiece(one / abs(slope), place, True)] if 0 < place <= 1 else []
    below = [WrittenPiece(one if slope < 0 else -one, min(place, 1))] if place > 0 else []
    return below if slope < 0 else _merged([WrittenPiece(one), *below])


def pieces_of(expr: Expression, x: Expression) -> list[WrittenPiece]:
    """The expression as a sum of pieces of different kinds."""
    head, operands = expr.operator(), expr.operands()
    if head is None or x not in set(expr.variables()):
        return [WrittenPiece(expr)]
    if head is add_vararg:
        return _merged([piece for operand in operands for piece in pieces_of(operand, x)])
    if head is mul_vararg:
        return reduce(_products, (pieces_of(operand, x) for operand in operands))
    if head is operator.pow:
        base, exponent = operands
        if as_integer(exponent) is None and base.is_trivially_equal(x) and not exponent.has(x):
            return [WrittenPiece(SR.one(), exponent=exponent)]
        is_plain = [p.kind for p in pieces_of(base, x)] == [WrittenPiece(base).kind]
        if not is_plain and 0 < (as_integer(exponent) or 0) < 100:
            return reduce(_products, [pieces_of(base, x)] * int(exponent))
    return (
        _of_jump(expr, x)
        if function_name(expr) in (*_STEPS, "dirac_delta")
        else [WrittenPiece(expr)]
    )


class ScaledPiece(NamedTuple):
    """A piece in ``y = x/end``."""

    function: Hyperlogarithm
    end: RationalFunction
    is_point: bool
    exponent: RationalFunction


def read_on_unit_interval(expr: Expression, reader: FunctionOfOneSymbol) -> Hyperlogarithm:
    """A function that is regular on (0, 1)."""
    function = reader.read(expr)
    if any(map(lies_on_path, reader.turns)):
        raise UnsupportedError("a term is singular inside the interval of integration")
    reader.small += [point.inverse() for point in require_regular_inside(function, reader.slot)]
    return function


def read_parts(expr: Expression, reader: FunctionOfOneSymbol) -> Iterator[ScaledPiece]:
    x = reader.x
    for factor, end, is_point, exponent in pieces_of(expr, x):
        factor = factor if end == 1 else substitute(factor, {x: end * x}) * SR(end) ** exponent
        function = read_on_unit_interval(factor / end if is_point else factor, reader)
        yield ScaledPiece(function, reader.fraction(SR(end)), is_point, reader.fraction(exponent))


def pole_order(part: ScaledPiece, slot: int) -> int:
    """The highest power of ``1/x`` in a coefficient; the transform holds for larger ``N``."""
    kernels = (k for c in part.function.values() for k in partial_fractions(c, slot))
    orders = (-kernel.exponent for kernel in kernels if not kernel.point)
    return 0 if part.is_point else max([0, *orders])


def moment(parts: Sequence[ScaledPiece], slot: int, n: int) -> Element:
    """The transform at one integer, by integration."""
    terms = []
    for part in parts:
        if part.is_point or n + (part.exponent.as_fraction() or 0) > pole_order(part, slot):
            terms.append(evaluate(part_transform(part, slot), 0, n))
            continue
        integrand = scaled(part.function, RationalFunction.variable(slot) ** (n - 1))
        primitive = antiderivative(integrand, slot)
        if part.exponent or series_at_zero(primitive, slot, 1):
            if sum(not other.is_point for other in parts) > 1:
                raise UnsupportedError("a term of the integral diverges at the lower end")
            raise DivergentSumError("the integral diverges at the lower end")
        terms.append(singular_part_at_one(primitive, slot).get((0, 0), _ZERO) * part.end**n)
    return Element.sum(terms)


def part_transform(part: ScaledPiece, slot: int) -> Element:
    if part.is_point:
        value = singular_part_at_one(part.function, slot)
        if value.keys() - {(0, 0)}:
            raise DivergentSumError("a delta is multiplied by a function that is singular there")
        return value.get((0, 0), _ZERO) * to_the_n(part.end)
    image = transform(part.function, slot)
    if part.exponent:
        if any(words or monomial.slots for monomial, words in image.terms):
            raise UnsupportedError("a power that is no integer needs a polynomial in x and log(x)")
        image = Element({k: c.substitute(0, N + part.exponent) for k, c in image.terms.items()})
    return image * to_the_n(part.end)


def write_distribution(distribution: Distribution, reader: FunctionOfOneSymbol) -> Expression:
    x, writer, terms = reader.x, reader.workspace.writer, []
    for (end, is_point, exponent), function in by_support(distribution).items():
        value, edge = reader.write(function, "words"), writer.fraction(end, {})
        if is_point:
            terms.append(value * edge * dirac_delta(edge - x, hold=True))
            continue
        value *= x ** writer.expanded(exponent, {})
        if as_integer(edge) != 1:
            value = substitute(value, {x: x / edge}) * unit_step(edge - x, hold=True)
        terms.append(value)
    return add_all(terms)
