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
from importlib import import_module
from typing import Any, NoReturn

from sage.functions.gamma import gamma, psi
from sage.functions.other import binomial
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..errors import PoleError, UnsupportedError
from ..limits import limits

# Past this argument Sage's own expansion of a special function is slow and of no use.
_LARGEST_EXPANDED = 200


def to_expression(value: Any) -> Expression:
    """Convert to the symbolic ring, or raise ``UnsupportedError``."""
    if isinstance(value, Expression):
        return value
    if isinstance(value, Fraction):
        return SR(QQ((value.numerator, value.denominator)))
    if "sympy" in sys.modules and isinstance(value, getattr(sys.modules["sympy"], "Basic", ())):
        return import_module("sage_sigma.notation.sympy_input").from_sympy(value)
    if not isinstance(value, str | bytes | tuple | list):
        try:
            return SR(ZZ(value) if isinstance(value, int) else value)
        except (TypeError, ValueError):
            pass
    raise UnsupportedError(f"{value!r} is not a symbolic expression")


def refuse_sympy(function: Any) -> NoReturn:
    """Stop Sage's conversion, which would take SymPy's unrelated function of the same name."""
    raise UnsupportedError(f"Sage cannot convert {function} for SymPy; use to_sympy")


def as_rational(value: Any) -> Rational | None:
    """Return ``value`` in ``QQ`` if it is literally a rational number, else ``None``."""
    if isinstance(value, Expression):
        if not value.is_numeric():
            return None
        value = value.pyobject()
    return QQ(value) if isinstance(value, int | Integer | Rational) else None


def as_integer(value: Any) -> int | None:
    """Return ``value`` as an ``int`` if it is literally an integer, else ``None``."""
    if isinstance(value, Expression):
        value = value.pyobject() if value.is_numeric() else None
    if isinstance(value, int | Integer):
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
        return fold_pairwise(operator.add, terms) if terms else SR.zero()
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
        _check_power(base, number)
    try:
        value = base**exponent
    except (ArithmeticError, RuntimeError, ValueError):
        value = None
    if value is None or value.is_infinity():
        raise PoleError(f"({base})^({exponent}) has no finite value")
    return value


def _check_power(base: Expression, exponent: Rational) -> None:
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
    rule = _RULES.get(function.name()) if isinstance(function, BuiltinFunction) else None
    try:
        value = SR(rule(function, *arguments) if rule else function(*arguments))
    except (ArithmeticError, RuntimeError, ValueError) as error:
        if isinstance(error, RecursionError):
            raise
        raise _pole(function, arguments) from error
    if value.is_infinity():
        raise _pole(function, arguments)
    return value


def _pole(function: Any, arguments: Sequence[Any]) -> PoleError:
    return PoleError(f"{function.name()}({', '.join(map(str, arguments))}) is undefined")


def _is_large(*arguments: Expression) -> bool:
    numbers = map(as_rational, arguments)
    return any(x is not None and x.height() > _LARGEST_EXPANDED for x in numbers)


def _refuse_below(least: int, function: Any, argument: Expression) -> None:
    integer = as_integer(argument)
    if integer is not None and integer < least:
        raise _pole(function, [argument])


def _binomial(_function: Any, top: Expression, bottom: Expression) -> Expression:
    length = as_integer(bottom)
    if length is None:
        return binomial(top, bottom, hold=True)
    whole_top = as_integer(top)
    if whole_top is not None and whole_top >= 0:
        length = min(length, whole_top - length)
    if length < 0:
        return SR.zero()
    if top.is_numeric():
        return rising_product(top - length + 1, length) / ZZ(length).factorial()
    return binomial(top, bottom, hold=length > _LARGEST_EXPANDED)


def _gamma_like(function: Any, argument: Expression) -> Expression:
    is_gamma = function.name() == "gamma"
    _refuse_below(1 if is_gamma else 0, function, argument)
    number = as_rational(argument)
    if number is not None:
        limits.check("factorial_argument", int(abs(number)), f"the argument of {function.name()}")
    return function(argument)


def _gamma(function: Any, argument: Expression, *incomplete: Expression) -> Expression:
    if incomplete:
        return gamma(argument, *incomplete, hold=True)
    return _gamma_like(function, argument)


def _psi(function: Any, *arguments: Expression) -> Expression:
    _refuse_below(1, function, arguments[-1])
    return psi(*arguments, hold=_is_large(*arguments))


def _harmonic_number(function: Any, upper: Expression, *order: Expression) -> Expression:
    _refuse_below(0, function, upper)
    if order and not order[0].is_symbol() and as_rational(order[0]) is None:
        # Sage compares the order with 1, even to print it, and asks Maxima.
        raise UnsupportedError("the order of a harmonic number must be a number or a symbol")
    return function(upper, *order, hold=_is_large(upper, *order))


def _zeta(function: Any, argument: Expression) -> Expression:
    if as_integer(argument) == 1:
        raise _pole(function, [argument])
    return function(argument, hold=True)


def _polylog(function: Any, *arguments: Expression) -> Expression:
    return function(*arguments, hold=_is_large(*arguments))


def _rounding(function: Any, argument: Expression) -> Expression:
    if as_rational(argument) is not None:
        return function(argument)
    # Their own __call__ rounds an irrational constant in spite of ``hold``, and may ask Maxima.
    return BuiltinFunction.__call__(function, argument, hold=True)


def _exp(function: Any, argument: Expression) -> Expression:
    # Sage turns exp(c*log(b)) into the power b^c.
    if argument.operator() is mul_vararg:
        *others, last = argument.operands()
        coefficient = as_rational(last)
        if coefficient is not None and len(others) == 1 and str(others[0].operator()) == "log":
            _check_power(others[0].operands()[0], coefficient)
    return function(argument)


_RULES: dict[str, Callable[..., Expression]] = {
    "binomial": _binomial,
    "ceil": _rounding,
    "dilog": _polylog,
    "exp": _exp,
    "factorial": _gamma_like,
    "floor": _rounding,
    "gamma": _gamma,
    "harmonic_number": _harmonic_number,
    "polylog": _polylog,
    "psi": _psi,
    "zeta": _zeta,
}


def rebuilt(expr: Expression, operands: list[Expression]) -> Expression:
    """A sum, product or power with other operands."""
    head = expr.operator()
    if head in (add_vararg, mul_vararg):
        return (add_all if head is add_vararg else multiply_all)(operands)
    return power(*operands)
