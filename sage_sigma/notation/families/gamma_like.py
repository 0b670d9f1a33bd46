"""The Gamma function, its quotients and its logarithmic derivatives."""

from __future__ import annotations

from functools import partial
from typing import Any

from sage.functions.gamma import gamma, gamma1, psi, psi1
from sage.functions.other import binomial, factorial
from sage.rings.integer_ring import ZZ
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...limits import limits
from ...multisums import special_functions as germs
from ...multisums.tree import Node
from ..construction import (
    LARGEST_EXPANDED,
    add_all,
    as_integer,
    as_rational,
    is_large,
    multiply_all,
    reciprocal,
    refuse_below,
    rising_product,
)
from ..defining import DefinedFunction, define
from ..entries import Reading
from ..syntax import as_weight
from ..vocabulary import call_named, read_as

_define = partial(define, kind="shifted")


def _gamma(function: Any, argument: Expression, *incomplete: Expression) -> Expression:
    if incomplete:
        return gamma(argument, *incomplete, hold=True)
    refuse_below(int(function.name() == "gamma"), function, argument)
    if (number := as_rational(argument)) is not None:
        limits.check("factorial_argument", int(abs(number)), f"the argument of {function.name()}")
    return function(argument)


def _gamma_node(reading: Reading, expr: Expression) -> Node | None:
    argument, *incomplete = expr.operands()
    return None if incomplete else reading.call("gamma", expr, argument)


_define(
    "gamma",
    (1, 2),
    gamma1,
    mathematica="Gamma",
    form="Gamma",
    sympy="gamma uppergamma",
    written={"sympy": lambda *both: ("uppergamma" if both[1:] else "gamma", *both)},
    build=_gamma,
    germ=germs.gamma,
    node=_gamma_node,
)
_define(
    "factorial",
    1,
    factorial,
    mathematica="Factorial SigmaFactorial",
    form="fac fac_",
    sympy="factorial",
    build=_gamma,
    node=lambda reading, expr: reading.call("gamma", expr, expr.operands()[0] + 1),
)


def _inverse_gamma(name: str, first_regular: int, argument: Expression) -> Expression:
    integer = as_integer(argument)
    if integer is not None and integer < first_regular:
        return SR.zero()
    return reciprocal(call_named(name, [argument]))


read_as("form", "invfac invfac_", 1, partial(_inverse_gamma, "factorial", 0))
read_as("form", "InvGamma", 1, partial(_inverse_gamma, "gamma", 1))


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
    return binomial(top, bottom, hold=length > LARGEST_EXPANDED)


_define(
    "binomial",
    2,
    binomial,
    mathematica="Binomial SigmaBinomial",
    form="bino binom_",
    sympy="binomial",
    build=_binomial,
    numeric=lambda bits, n, k: (gamma(n + 1) / gamma(k + 1) / gamma(n - k + 1)).n(bits),
    germ=germs.binomial,
)


def _mathematicas_binomial(top: Expression, bottom: Expression) -> Expression:
    """Mathematica continues the symmetry to negative integers, where ours is 0."""
    is_negative = (as_integer(top) or 0) < 0 and (as_integer(bottom) or 0) < 0
    return _binomial(binomial, top, top - bottom if is_negative else bottom)


def _beta(a: Expression, b: Expression) -> Expression:
    return _gamma(gamma1, a) * _gamma(gamma1, b) * _inverse_gamma("gamma", 1, a + b)


def _multinomial(*parts: Expression) -> Expression:
    below = [_inverse_gamma("factorial", 0, part) for part in parts]
    return multiply_all([_gamma(factorial, add_all(parts)), *below])


read_as("mathematica", "Binomial", 2, _mathematicas_binomial)
read_as("mathematica", "Multinomial", (), _multinomial)
read_as("mathematica", "Beta", 2, _beta)
read_as("sympy", "beta", (1, 2), lambda *pair: _beta(pair[0], pair[-1]))
read_as("sage", "Γ", 1, partial(_gamma, gamma1))
read_as("form", "invbino", 2, lambda n, k: reciprocal(_binomial(binomial, n, k)))
read_as("sympy", "catalan", 1, lambda n: _binomial(binomial, 2 * n, n) * reciprocal(n + 1))


class PochhammerFunction(DefinedFunction):
    r"""
    ``pochhammer(x, k)`` is `x (x+1) \cdots (x+k-1)`, and `1/((x-1) \cdots (x+k))` for `k < 0`.

    Unlike Sage's ``rising_factorial`` it is right when ``x`` is a negative integer.

    EXAMPLES::

        sage: from sage_sigma.notation.functions import pochhammer
        sage: k, x = var('k x')
        sage: [pochhammer(-2, k).subs(k=i) for i in range(-1, 4)]
        [-1/3, 1, -2, 2, 0]
        sage: pochhammer(x, 2)
        (x + 1)*x
    """

    def __init__(self) -> None:
        super().__init__("pochhammer", 2)


def _rising(start: Expression, length: Expression) -> Expression | None:
    integer = as_integer(length)
    return None if integer is None else rising_product(start, integer)


def _rising_numerically(bits: int, start: Expression, length: Expression) -> Any:
    x, k = start.n(bits + 20), length.n(bits + 20)
    return rising_product(SR(x), int(k)).n(bits) if k in ZZ else gamma(x + k) / gamma(x)


pochhammer: Any = _define(
    "pochhammer",
    2,
    PochhammerFunction(),
    mathematica="Pochhammer SigmaPochhammer",
    sympy="RisingFactorial",
    exact=_rising,
    numeric=_rising_numerically,
    derivative=lambda t, x, k: (
        pochhammer(x, k) * (psi(x + k) * (x + k).diff(t) - psi(x) * x.diff(t))
    ),
    latex=r"\left({}\right)_{{{}}}".format,
    germ=germs.pochhammer,
)
read_as("sage", "rising_factorial", 2, pochhammer)
read_as("mathematica", "FactorialPower", 2, lambda x, k: pochhammer(x - k + 1, k))
read_as("sympy", "FallingFactorial", 2, lambda x, k: pochhammer(x - k + 1, k))


def _psi(function: Any, *arguments: Expression) -> Expression:
    refuse_below(1, function, arguments[-1])
    return psi(*arguments, hold=is_large(*arguments))


def _psi_node(reading: Reading, expr: Expression) -> Node:
    order, argument = [SR.zero(), *expr.operands()][-2:]
    as_weight(order)
    return reading.call("psi", expr, order, argument)


_define(
    "psi",
    (1, 2),
    psi1,
    mathematica="PolyGamma",
    sympy="polygamma",
    written={"sympy": lambda *arguments: ("polygamma", *(0, *arguments)[-2:])},
    build=_psi,
    germ=germs.polygamma,
    node=_psi_node,
)
read_as("sympy", "digamma", 1, partial(_psi, psi1))
read_as("sympy", "trigamma", 1, partial(_psi, psi1, SR.one()))
