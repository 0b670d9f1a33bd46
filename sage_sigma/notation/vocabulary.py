"""What the names of constants and functions mean in the notation of sage_sigma."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from sage.functions.gamma import gamma1, psi1
from sage.functions.generalized import kronecker_delta, unit_step
from sage.functions.log import dilog, exp, function_log, harmonic_number, polylog
from sage.functions.other import (
    abs_symbolic,
    binomial,
    ceil,
    factorial,
    floor,
    symbolic_product,
    symbolic_sum,
)
from sage.functions.transcendental import zeta
from sage.functions.trig import cos, sin
from sage.rings.infinity import infinity
from sage.symbolic import constants
from sage.symbolic.expression import Expression
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.function_factory import function_factory
from sage.symbolic.ring import SR

from ..errors import UnsupportedError
from .construction import apply_function, power, reciprocal
from .functions import Product, S, Sum, pochhammer
from .q_functions import qbinomial, qpochhammer

try:
    from sage.symbolic.symbols import symbol_table
except ImportError:  # Sage 9.5
    from sage.symbolic.expression import symbol_table

Argument = Any  # an Expression, or a tuple of Arguments

NAME = r"[^\W\d]\w*"

CONSTANTS: dict[str, Expression] = {
    "oo": SR(infinity),
    "Infinity": SR(infinity),
    "pi": SR(constants.pi),
    "e": exp(SR.one()),
    "I": SR(constants.I),
    "euler_gamma": SR(constants.euler_gamma),
    "catalan": SR(constants.catalan),
    "log2": SR(constants.log2),
}


def _guarded(function: Any) -> Callable[..., Expression]:
    return lambda *arguments: apply_function(function, arguments)


def _log(argument: Expression, base: Expression | None = None) -> Expression:
    value = apply_function(function_log, [argument])
    return value if base is None else value * reciprocal(_log(base))


def _held(ours: Any, theirs: Any, *arguments: Expression) -> Expression:
    """Build one of Sage's held sums or products, with the checks of ours."""
    return theirs(*ours(*arguments).operands())


# name: (constructor, allowed numbers of arguments)
_FUNCTIONS: dict[str, tuple[Callable[..., Expression], tuple[int, ...]]] = {
    "Product": (Product, (4,)),
    "Sum": (Sum, (4,)),
    "abs": (_guarded(abs_symbolic), (1,)),
    "binomial": (_guarded(binomial), (2,)),
    "ceil": (_guarded(ceil), (1,)),
    "cos": (_guarded(cos), (1,)),
    "dilog": (_guarded(dilog), (1,)),
    "exp": (_guarded(exp), (1,)),
    "factorial": (_guarded(factorial), (1,)),
    "floor": (_guarded(floor), (1,)),
    "gamma": (_guarded(gamma1), (1, 2)),
    "harmonic_number": (_guarded(harmonic_number), (1, 2)),
    "kronecker_delta": (_guarded(kronecker_delta), (2,)),
    "log": (_log, (1, 2)),
    "pochhammer": (pochhammer, (2,)),
    "polylog": (_guarded(polylog), (2,)),
    "product": (partial(_held, Product, symbolic_product), (4,)),
    "psi": (_guarded(psi1), (1, 2)),
    "qbinomial": (qbinomial, (3,)),
    "qpochhammer": (qpochhammer, (3,)),
    "rising_factorial": (pochhammer, (2,)),
    "sin": (_guarded(sin), (1,)),
    "sqrt": (partial(power, exponent=SR.one() / 2), (1,)),
    "sum": (partial(_held, Sum, symbolic_sum), (4,)),
    "unit_step": (_guarded(unit_step), (1,)),
    "zeta": (_guarded(zeta), (1,)),
}


@cache
def reserved_functions(count: int) -> frozenset[str]:
    """Return the names that have a meaning when called with ``count`` arguments."""
    fitting = (name for name, f in _SAGE_FUNCTIONS.items() if f.number_of_arguments() == count)
    return frozenset({"S", "max", "min", *_FUNCTIONS, *fitting})


def check_name(name: str) -> str:
    """Return ``name``, unless it would read as more than a name in a formula or a file."""
    if not re.fullmatch(NAME, name):
        raise UnsupportedError(f"{name!r} is no identifier and cannot name a symbol or function")
    return name


def delta(left: Expression, right: Expression | None = None) -> Expression:
    """Return Kronecker's delta, which compares a single argument with 0."""
    return apply_function(kronecker_delta, [left, SR.zero() if right is None else right])


def call_named(name: str, arguments: Sequence[Argument]) -> Expression:
    """Apply the function called ``name``; an unknown name is a formal function."""
    if name == "S":
        return SR(S(*arguments))
    refuse_tuples(name, arguments)
    if name in _FUNCTIONS:
        constructor, counts = _FUNCTIONS[name]
        check_count(name, arguments, *counts)
        return constructor(*arguments)
    if name in reserved_functions(len(arguments)):
        # The base class, because some functions refuse ``hold`` or compute in spite of it.
        return BuiltinFunction.__call__(_SAGE_FUNCTIONS[name], *arguments, hold=True)
    return call_formal(name, arguments)


def call_formal(name: str, arguments: Sequence[Argument]) -> Expression:
    """Apply a function about which nothing is known."""
    refuse_tuples(name, arguments)
    return _formal(name)(*arguments)


def refuse_tuples(name: str, arguments: Sequence[Argument]) -> None:
    """Raise ``UnsupportedError`` unless all arguments are expressions."""
    if any(isinstance(argument, tuple) for argument in arguments):
        raise UnsupportedError(f"{name} takes no list as an argument")


def check_count(name: str, arguments: Sequence[Argument], *counts: int) -> None:
    """Raise ``UnsupportedError`` unless the number of arguments is among ``counts``."""
    if len(arguments) not in counts:
        wanted = " or ".join(map(str, counts))
        noun = "argument" if counts == (1,) else "arguments"
        raise UnsupportedError(f"{name} takes {wanted} {noun}, not {len(arguments)}")


_formal = cache(function_factory)
# A copy, since each formal function replaces the entry of its name in Sage's table.
_SAGE_FUNCTIONS = {
    name: function
    for name, function in symbol_table["functions"].items()
    if isinstance(function, BuiltinFunction) and function.name() == name
}
