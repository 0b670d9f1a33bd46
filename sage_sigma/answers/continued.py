"""A combination of S-sums as a numerical function of complex ``N``."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression

from ..errors import PoleError, UnsupportedError
from ..harmonic.continuation import ContinuedSums, RealSum, array_power, ball_power, long_float
from ..notation.construction import as_integer, to_expression
from ..notation.floats import ball_of, float_precision
from ..polylogs.numerics import UNIT_BALL, to_precision

_DOUBLE, _LONG_DOUBLE = 53, 66
_TOLERANCE = 2.0**-42  # for the estimate of a relative error
_BLOCK = 20_000  # points that are evaluated together


class ContinuedTerm(NamedTuple):
    """``base^N * (N - pole)^exponent`` times S-sums with constant coefficients."""

    base: Fraction
    pole: Expression
    exponent: int
    sums: dict[RealSum, Expression]


def checked_precision(prec: Any) -> int | None:
    bits = None if prec is None else as_integer(prec)
    if prec is not None and (bits is None or bits < 2):
        raise UnsupportedError(f"prec must be a number of bits, not {prec!r}")
    return bits


class ContinuedFunction(SageObject):
    """
    The value of ``analytic_continuation``. Call it with a number or a NumPy array.

    Without ``prec`` the result is in double precision, with 12 or more digits right; points
    where too much cancels are computed again with more. At a pole it raises ``PoleError``,
    and an array gets ``nan``.

    EXAMPLES::

        sage: N = var('N')
        sage: function = analytic_continuation(S(1, N)/N, N)
        sage: function(1/2, prec=80)
        1.2274112777602187623311
        sage: function(0, prec=53)
        1.64493406684823
        sage: function(-1)
        Traceback (most recent call last):
        ...
        PoleError: the function has a pole at -1
    """

    def __init__(
        self,
        summands: Sequence[ContinuedTerm],
        parity: int,
        prec: int | None,
        at_integer: Callable[[int], Expression],
    ) -> None:
        """``at_integer`` gives the exact value where single terms have poles."""
        self._summands, self._parity, self._prec = summands, parity, prec
        self._at_integer = at_integer
        self._numbers: dict[int, tuple[ContinuedSums, list[Any], list[Any]]] = {}

    def __reduce__(self) -> Any:
        return ContinuedFunction, (self._summands, self._parity, self._prec, self._at_integer)

    def _repr_(self) -> str:
        return "analytic continuation of S-sums, as a function of a complex number or an array"

    def __call__(self, point: Any, prec: Any = None) -> Any:
        bits = checked_precision(prec) or self._prec
        if isinstance(point, np.ndarray | list | tuple):
            if bits:
                return np.frompyfunc(lambda z: self(z, bits), 1, 1)(np.asarray(point, object))
            return self._on_array(_as_array(point))
        number = to_expression(point.item() if isinstance(point, np.generic) else point)
        is_endless = number.is_infinity() or "nan" in str(number).lower()
        if number.variables() or is_endless or number.is_relational():
            raise UnsupportedError(f"{point} is no complex number")
        own = float_precision([number])
        if bits or (own or 0) > _DOUBLE:
            return self._precisely(number, bits or own or _DOUBLE)
        if own:  # an exact number near a pole must not be rounded
            values, is_sure = self._in_floats(_as_array([complex(number)]))
        return complex(values[0] if own and is_sure[0] else self._precisely(number, _DOUBLE))

    def _at_precision(self, bits: int) -> tuple[ContinuedSums, list[Any], list[Any]]:
        """The sums, and for each summand its pole and its coefficients, as balls."""
        if bits not in self._numbers:
            sums = ContinuedSums((w for summand in self._summands for w in summand.sums), bits)
            poles = [ball_of(s.pole, 2 * bits) for s in self._summands]
            coefficients = [
                {sums.places[w]: _constant(c, bits) for w, c in summand.sums.items()}
                for summand in self._summands
            ]
            self._numbers[bits] = sums, poles, coefficients
        return self._numbers[bits]

    def _precisely(self, number: Expression, bits: int) -> Any:
        def compute(precision: int) -> Any:
            sums, poles, coefficients = self._at_precision(precision)
            z = ball_of(number, 2 * precision)
            values, total = sums.at_ball(z, self._parity), z * 0
            for (base, _, exponent, _), pole, row in zip(self._summands, poles, coefficients):
                factor = ball_power(base, z, self._parity) * (z - pole) ** exponent
                total += factor * sum(c * values[place] for place, c in row.items())
            return total

        try:
            return to_precision(compute, bits)
        except PoleError:
            nearest = round(complex(number).real)
            if ball_of(number, 8 * bits) != nearest:
                raise PoleError(f"a term of the function has a pole at {number}") from None
        exact = self._at_integer(nearest)
        return to_precision(lambda precision: _constant(exact, precision), bits)

    @cached_property
    def _floats(self) -> tuple[ContinuedSums, Any, Any]:
        sums, poles, coefficients = self._at_precision(_LONG_DOUBLE)
        matrix = np.zeros((len(poles), len(sums.places)), np.clongdouble)
        for line, row in zip(matrix, coefficients):
            line[[*row]] = [*map(_long_complex, row.values())]
        return sums, np.array([*map(_long_complex, poles)], np.clongdouble), matrix

    def _in_floats(self, z: Any) -> tuple[Any, Any]:
        """The values in the precision of the points, and where they have 12 digits."""
        sums, (poles, matrix) = self._floats[0], (x.astype(z.dtype) for x in self._floats[1:])
        total, size = np.zeros_like(z), np.zeros(len(z))
        with np.errstate(all="ignore"):
            values = sums.on_array(z, self._parity)
            bounds = abs(matrix) @ np.maximum(abs(values), 1)
            for term, pole, row, bound in zip(self._summands, poles, matrix @ values, bounds):
                factor = array_power(term.base, z, self._parity) * (z - pole) ** term.exponent
                total += factor * row
                size += abs(factor) * bound
            error = size * max(np.finfo(z.dtype).eps, 2.0**-_LONG_DOUBLE)
            return total, np.isfinite(size) & (error <= _TOLERANCE * abs(total))

    def _on_array(self, points: Any) -> Any:
        """Points where too much cancels are taken again, in a longer type and then in balls."""
        flat = points.ravel()
        result, is_sure = np.empty_like(flat), np.zeros(len(flat), bool)
        for kind in (complex, np.clongdouble):
            doubtful = np.flatnonzero(~is_sure)
            for start in range(0, len(doubtful), _BLOCK):
                block = doubtful[start : start + _BLOCK]
                result[block], is_sure[block] = self._in_floats(flat[block].astype(kind))
        for place in np.flatnonzero(~is_sure):
            try:
                result[place] = self._precisely(to_expression(complex(flat[place])), _DOUBLE)
            except PoleError:
                result[place] = np.nan
        return result.reshape(points.shape)


def _long_complex(ball: Any) -> Any:
    return long_float(ball.real) + long_float(ball.imag) * np.clongdouble(1j)


def _as_array(points: Any) -> Any:
    try:
        array = np.array(points, complex)
    except (TypeError, ValueError):
        raise UnsupportedError("the points must be complex numbers") from None
    if not np.isfinite(array).all():
        raise UnsupportedError("the points must be finite")
    return array


def _constant(expr: Expression, bits: int) -> Any:
    """A ball whose radius covers what may cancel in the constant."""
    ball = ball_of(expr, 2 * bits)
    return ball + (ball - ball_of(expr, bits + 20)) * UNIT_BALL
