"""
Build symbolic expressions without Sage's pitfalls.

Left to itself Sage rewrites ``binomial(n, n)`` to 1, which is false at ``n = -1``, takes
``gamma(0)`` for a number, and tries to compute ``10^10^10``. The constructors here keep every
value at integers, and raise ``PoleError`` at a pole and ``LimitError`` before a huge computation.
"""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..errors import PoleError, UnsupportedError
from ..limits import limits
from .entries import entry_of
from .phased_roots import as_radicand
from .term_order import safe_to_multiply

# Past this argument Sage's own expansion of a special function is slow and of no use.
LARGEST_EXPANDED = 200
_INTEGERS = (int, Integer)

CONVERTERS: dict[tuple[str, str], Callable[[Any], Expression]] = {}
"""The readers of other libraries' objects, by the names of the library and of its base class."""


def to_expression(value: Any) -> Expression:
    """Convert to the symbolic ring, or raise ``UnsupportedError``."""
    if isinstance(value, Expression):
        return value
    if isinstance(value, Fraction):
        return SR(QQ((value.numerator, value.denominator)))
    for (library, base), convert in CONVERTERS.items():
        if isinstance(value, getattr(sys.modules.get(library), base, ())):
            return convert(value)
    if not isinstance(value, str | bytes | tuple | list):
        try:
            return SR(ZZ(value) if isinstance(value, int) else value)
        except (TypeError, ValueError):
            pass
    raise UnsupportedError(f"{value!r} is not a symbolic expression")


def unpacked(argument: Any) -> Any:
    """An expression, or a tuple of such arguments, from any shape in which Sage passes one."""
    if isinstance(argument, Expression):
        if argument.is_numeric() or argument.operator() is not tuple:
            return argument
        return tuple([x if x.is_numeric() else unpacked(x) for x in argument.operands()])
    is_tuple = isinstance(argument, tuple | list)
    return tuple(map(unpacked, argument)) if is_tuple else to_expression(argument)


def packed(argument: Any) -> Expression:
    """An argument as an operand; a tuple becomes one expression."""
    return SR._force_pyobject(argument) if isinstance(argument, tuple) else to_expression(argument)


def bits_of(parent: Any) -> int:
    """The precision that Sage asks for, when it hands ``parent`` to ``_evalf_``."""
    return int(parent.precision()) if hasattr(parent, "precision") else 53


def as_rational(value: Any) -> Rational | None:
    """Return ``value`` in ``QQ`` if it is literally a rational number, else ``None``."""
    if isinstance(value, Expression):
        if not value.is_numeric():
            return None
        value = value.pyobject()
    if isinstance(value, Rational):
        return value
    return Rational(value) if isinstance(value, _INTEGERS) else None


def as_integer(value: Any) -> int | None:
    """Return ``value`` as an ``int`` if it is literally an integer, else ``None``."""
    if type(value) is int:
        return value
    if isinstance(value, Expression):
        value = value.pyobject() if value.is_numeric() else None
    if isinstance(value, _INTEGERS):
        return int(value)
    return int(value) if isinstance(value, Rational) and value.denominator() == 1 else None


def fold_pairwise(combine: Callable[[Any, Any], Any], items: Sequence[Any]) -> Any:
    """Combine a non-empty sequence in a balanced tree; from left to right is quadratic."""
    while len(items) > 1:
        paired = list(map(combine, items[::2], items[1::2]))
        items = [*paired, items[-1]] if len(items) % 2 else paired
    return items[0]


def add_all(terms: Sequence[Expression]) -> Expression:
    """Return the sum of ``terms``."""
    try:
        return safe_to_multiply(SR(fold_pairwise(operator.add, terms))) if terms else SR.zero()
    except RuntimeError as error:
        raise PoleError("a sum of infinite terms has no value") from error


def multiply_all(factors: Sequence[Expression]) -> Expression:
    """Return the product of ``factors``."""
    try:
        return fold_pairwise(operator.mul, factors) if factors else SR.one()
    except RuntimeError as error:
        raise PoleError("a product with an infinite factor has no value") from error


def reciprocal(value: Expression) -> Expression:
    """Return ``1/value``."""
    if value.is_trivial_zero():
        raise PoleError("division by zero")
    return ~value


def power(base: Expression, exponent: Expression) -> Expression:
    """Return ``base^exponent``."""
    number = as_rational(exponent)
    if number is not None:
        if number < 0 and base.is_trivial_zero():
            raise PoleError("division by zero")
        if number.denominator() == 1 and abs(number) > 2 and as_integer(base) in (-1, 0, 1):
            return base ** (2 - ZZ(number) % 2)
        check_power(base, number)
        base = base if number.denominator() == 1 else as_radicand(base)
    try:
        value = base**exponent
    except (ArithmeticError, RuntimeError, ValueError):
        value = None
    if value is None or value.is_infinity():
        raise PoleError(f"({base})^({exponent}) has no finite value")
    return value


def check_power(base: Expression, exponent: Rational) -> None:
    size = int(exponent.height())
    limits.check("exponent", size, "an exponent")
    if size > 2 or base.operator() is not add_vararg:
        limits.check("integer_bits", size * _coefficient_bits(base), "the size of a power")


def number_size(expr: Expression) -> int:
    """Return the bits in the numeric factor of ``expr``."""
    factor = expr.operands()[-1] if expr.operator() is mul_vararg else expr
    return _coefficient_bits(factor) if factor.is_numeric() else 0


def check_number_size(expr: Expression, subject: str) -> None:
    """Raise ``LimitError`` if the numeric factor of ``expr`` is too large."""
    limits.check("integer_bits", number_size(expr), subject)


def _coefficient_bits(expr: Expression) -> int:
    """Bound the size of the numbers that Sage multiplies out in a power of ``expr``."""
    if expr.is_numeric():
        parts = [as_rational(expr)]
        if parts[0] is None:
            parts = [as_rational(expr.real_part()), as_rational(expr.imag_part())]
        return max((int(part.height().nbits()) for part in parts if part is not None), default=0)
    if expr.operator() in (add_vararg, mul_vararg):
        return max(map(_coefficient_bits, expr.operands()))
    if expr.operator() is operator.pow:
        return _coefficient_bits(expr.operands()[0])
    return 0


def rising_product(start: Expression, length: int) -> Expression:
    """Return ``start (start + 1) ... (start + length - 1)``, or its continuation below 0."""
    limits.check("factorial_argument", abs(length), "the number of factors")
    limits.check("integer_bits", abs(length) * _coefficient_bits(start), "the size of a product")
    if length >= 0:
        return multiply_all([start + offset for offset in range(length)])
    return reciprocal(multiply_all([start + offset for offset in range(length, 0)]))


def apply_function(function: Any, arguments: Sequence[Any]) -> Expression:
    """Return ``function(*arguments)`` for a Sage symbolic function."""
    rule = entry.build if (entry := entry_of(function)) else None
    try:
        value = SR(rule(function, *arguments) if rule else function(*arguments))
    except (ArithmeticError, RuntimeError, ValueError) as error:
        if isinstance(error, RecursionError):
            raise
        raise pole_of(function, arguments) from error
    if value.is_infinity():
        raise pole_of(function, arguments)
    return value


def pole_of(function: Any, arguments: Sequence[Any]) -> PoleError:
    return PoleError(f"{function.name()}({', '.join(map(str, arguments))}) is undefined")


def is_large(*arguments: Expression) -> bool:
    numbers = map(as_rational, arguments)
    return any(x is not None and x.height() > LARGEST_EXPANDED for x in numbers)


def refuse_below(least: int, function: Any, argument: Expression) -> None:
    integer = as_integer(argument)
    if integer is not None and integer < least:
        raise pole_of(function, [argument])


def rebuilt(expr: Expression, operands: list[Expression]) -> Expression:
    """A sum, product or power with other operands."""
    head = expr.operator()
    if head in (add_vararg, mul_vararg):
        return (add_all if head is add_vararg else multiply_all)(operands)
    return power(*operands)
