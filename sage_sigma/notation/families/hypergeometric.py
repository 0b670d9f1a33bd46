"""The hypergeometric function, and the special functions that are cases of it."""

from __future__ import annotations

from functools import partial
from typing import Any

import mpmath

from sage.functions import bessel, error, special
from sage.functions.hypergeometric import hypergeometric
from sage.rings.complex_mpfr import ComplexField
from sage.symbolic.expression import Expression

from ...errors import UnsupportedError
from ..construction import unpacked
from ..defining import define


def _hypergeometric(function: Any, *arguments: Any) -> Expression:
    upper, lower, z = unpacked(arguments)
    if not isinstance(upper, tuple) or not isinstance(lower, tuple) or isinstance(z, tuple):
        raise UnsupportedError("hypergeometric takes two lists of parameters and an argument")
    return function(upper, lower, z)


def _by_mpmath(name: str, bits: int, *arguments: Expression) -> Any:
    """Sage 9.5 cannot take mpmath's numbers back if those are gmpy2's, so they pass as text."""
    field = ComplexField(bits)
    with mpmath.workprec(bits):
        numbers = (field(x.n(bits)) for x in arguments)
        value = getattr(mpmath, name)(*(mpmath.mpc(str(x.real()), str(x.imag())) for x in numbers))
        result = field(str(value.real), str(value.imag))
    return result if result.imag() else result.real()


define(
    "hypergeometric",
    3,
    hypergeometric,
    takes_tuples=True,
    build=_hypergeometric,
    mathematica="HypergeometricPFQ",
    sympy="hyper",
)
for _head, _mathematica, _sympy, _in_mpmath in (
    (error.erf, "Erf", "erf", "erf"),
    (error.erfi, "Erfi", "erfi", "erfi"),
    (bessel.bessel_J, "BesselJ", "besselj", "besselj"),
    (bessel.bessel_I, "BesselI", "besseli", "besseli"),
    (special.elliptic_kc, "EllipticK", "elliptic_k", "ellipk"),
    (special.elliptic_ec, "EllipticE", "elliptic_e", "ellipe"),
):
    _fields = {"mathematica": _mathematica, "sympy": _sympy}
    _count = _head.number_of_arguments()
    define(_head.name(), _count, _head, numeric=partial(_by_mpmath, _in_mpmath), **_fields)
