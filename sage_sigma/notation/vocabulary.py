"""What the names of constants and functions mean in each notation."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

from sage.functions.log import exp
from sage.rings.infinity import infinity
from sage.symbolic import constants
from sage.symbolic.expression import Expression
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.function_factory import function_factory
from sage.symbolic.ring import SR

from ..errors import PoleError, UnsupportedError

try:
    from sage.symbolic.symbols import symbol_table
except ImportError:  # Sage 9.5
    from sage.symbolic.expression import symbol_table

Argument = Any  # an Expression, or a tuple of Arguments
Counts = int | tuple[int, ...]

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"
NOT_IN_NAMES = rf"\W{SUPERSCRIPTS}¼-¾⅐-⅞"
NAME = rf"[^{NOT_IN_NAMES}\d][^{NOT_IN_NAMES}]*"

NOTATIONS = ("sage", "mathematica", "form", "sympy")

# A value, and its names in each notation; of several the first is written.
_CONSTANTS = [
    (infinity, "oo Infinity infinity inf Inf ∞", r"Infinity \[Infinity] ∞", "inf", "Infinity"),
    (constants.pi, "pi π", r"Pi \[Pi] π", "pi_ pi", "Pi"),
    (exp(SR.one()), "e", r"E \[ExponentialE]", "ee_", "Exp1"),
    (constants.I, "I", r"I \[ImaginaryI] \[ImaginaryJ]", "i_", "ImaginaryUnit"),
    (constants.euler_gamma, "euler_gamma", "EulerGamma", "[euler_gamma] em_", "EulerGamma"),
    (constants.catalan, "catalan", "Catalan", "catalan", "Catalan"),
    (constants.golden_ratio, "golden_ratio", "GoldenRatio", "[golden_ratio]", "GoldenRatio"),
    (constants.glaisher, "glaisher", "Glaisher", "", ""),
    (constants.khinchin, "khinchin", "Khinchin", "", ""),
    (constants.log2, "log2", "", "", ""),
]
CONSTANTS_IN: dict[str, dict[str, Expression]] = {
    notation: {name: SR(value) for value, *names in _CONSTANTS for name in names[place].split()}
    for place, notation in enumerate(NOTATIONS)
}
CONSTANTS = CONSTANTS_IN["sage"]
READERS: dict[str, dict[str, Callable[[Sequence[Argument]], Expression]]] = defaultdict(dict)
"""For each notation the names of functions, with what makes a call of a list of arguments."""
WRITERS: dict[str, Callable[[Expression], str]] = {}
"""What prints an expression for one of Sage's interfaces."""

# Sage gives these a meaning, but has no symbolic function for them.
_NOT_SYMBOLIC = """
    bell_number bernoulli bernoulli_polynomial catalan_number derivative diff euler_number euler_phi
    eulerian_number falling_factorial fibonacci gaussian_binomial gcd integral integrate lcm lim
    log10 log2 lucas_number1 lucas_number2 mod moebius multinomial multizeta number_of_partitions
    prod q_binomial q_factorial q_pochhammer round stirling_number1 stirling_number2 subfactorial
"""


def read_as(
    notation: str,
    names: str,
    counts: Counts,
    constructor: Callable[..., Expression],
    takes_tuples: bool = False,
) -> None:
    """
    Let a call of any of the ``names`` in a notation mean ``constructor(*arguments)``.

    EXAMPLES::

        sage: from sage_sigma.notation import read_as
        sage: read_as('sage', 'twice', 1, lambda x: 2*x)
        sage: parse('twice(n + 1)')
        2*n + 2
    """

    def read(name: str, arguments: Sequence[Argument]) -> Expression:
        if not takes_tuples:
            refuse_tuples(name, arguments)
        if counts:
            check_count(name, arguments, *(counts if isinstance(counts, tuple) else [counts]))
        try:
            return SR(constructor(*arguments))
        except RuntimeError as error:
            if "indeterminate" not in str(error):
                raise
            raise PoleError(f"{name} has no value at an infinite argument") from None

    READERS[notation].update({name: partial(read, name) for name in names.split()})
    reserved_functions.cache_clear()


@cache
def reserved_functions(count: int) -> frozenset[str]:
    """Return the names that have a meaning when called with ``count`` arguments."""
    fitting = (name for name, f in _SAGE_FUNCTIONS.items() if f.number_of_arguments() == count)
    return frozenset({*READERS["sage"], *fitting, *_NOT_SYMBOLIC.split()})


def constant_name(notation: str, value: Expression) -> str | None:
    """What a notation calls a constant."""
    return next(
        (k for k, known in CONSTANTS_IN[notation].items() if str(known) == str(value)), None
    )


def check_name(name: str) -> str:
    """Return ``name``, unless it would read as more than a name in a formula or a file."""
    if not re.fullmatch(NAME, name):
        raise UnsupportedError(f"{name!r} is no identifier and cannot name a symbol or function")
    return name


def call_named(name: str, arguments: Sequence[Argument]) -> Expression:
    """Apply the function called ``name``; an unknown name is a formal function."""
    if name in READERS["sage"]:
        return READERS["sage"][name](arguments)
    refuse_tuples(name, arguments)
    if name in _NOT_SYMBOLIC.split():
        raise UnsupportedError(f"Sage's {name} has no counterpart in sage_sigma")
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
