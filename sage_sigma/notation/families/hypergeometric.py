"""The hypergeometric function, and the special functions that are cases of it."""

from __future__ import annotations

from typing import Any

from sage.functions import bessel, error, special
from sage.functions.hypergeometric import hypergeometric
from sage.symbolic.expression import Expression

from ...errors import UnsupportedError
from ..construction import unpacked
from ..defining import define


def _hypergeometric(function: Any, *arguments: Any) -> Expression:
    upper, lower, z = unpacked(arguments)
    if not isinstance(upper, tuple) or not isinstance(lower, tuple) or isinstance(z, tuple):
        raise UnsupportedError("hypergeometric takes two lists of parameters and an argument")
    return function(upper, lower, z)


define(
    "hypergeometric",
    3,
    hypergeometric,
    takes_tuples=True,
    build=_hypergeometric,
    mathematica="HypergeometricPFQ",
    sympy="hyper",
)
define("erf", 1, error.erf, mathematica="Erf", sympy="erf")
define("erfi", 1, error.erfi, mathematica="Erfi", sympy="erfi")
define("bessel_J", 2, bessel.bessel_J, mathematica="BesselJ", sympy="besselj")
define("bessel_I", 2, bessel.bessel_I, mathematica="BesselI", sympy="besseli")
define("elliptic_kc", 1, special.elliptic_kc, mathematica="EllipticK", sympy="elliptic_k")
define("elliptic_ec", 1, special.elliptic_ec, mathematica="EllipticE", sympy="elliptic_e")
