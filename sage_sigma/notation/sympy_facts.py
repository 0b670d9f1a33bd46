"""What an input from SymPy says besides its formula: assumptions, and the user's own symbols."""

from __future__ import annotations

import sys
from dataclasses import dataclass, field
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from .sympy_input import free_ranges, from_sympy
from .vocabulary import CONSTANTS


@dataclass
class SympyFacts:
    """The facts about some expressions."""

    integers: list[Expression] = field(default_factory=list)
    """The symbols that are known to be integers."""
    negative: list[tuple[Expression, Expression, Expression]] = field(default_factory=list)
    """The range of each of those that is not positive."""
    bounds: list[tuple[Expression, str]] = field(default_factory=list)
    """What should not be negative, and the caveat, if any, for a domain on which it can be."""
    symbols: dict[str, Any] = field(default_factory=dict)
    """SymPy's symbols by our names, and its functions by those with ``()``."""


def facts_of(*arguments: Any) -> SympyFacts:
    """
    Collect the facts from the arguments of a public call, before they are converted.

    EXAMPLES::

        sage: import sympy
        sage: from sage_sigma.notation.sympy_facts import facts_of
        sage: facts_of(sympy.Symbol('n', integer=True, positive=True) + 1).bounds
        [(n - 1, '')]
    """
    facts = SympyFacts()
    if (sympy := sys.modules.get("sympy")) is None:
        return facts
    free: dict[str, Any] = {}
    for item in arguments:
        if isinstance(item, sympy.Basic):
            symbols = (symbol for symbol in item.free_symbols if symbol.is_Symbol)
            free |= {str(from_sympy(symbol)): symbol for symbol in symbols}
            calls = item.atoms(sympy.core.function.AppliedUndef)
            facts.symbols |= {f"{call.func.__name__}()": call.func for call in calls}
            facts.symbols |= {f"{x.base.name}()": x.base for x in item.atoms(sympy.Indexed)}
            for index, length in free_ranges(item):
                caveat = f"the range of {index} is empty where {length} < 0, and not inverted"
                facts.bounds.append((from_sympy(length), caveat))
    for name, symbol in sorted(free.items()):
        if symbol.is_integer:
            _add_integer(facts, SR.symbol(name), symbol)
    facts.symbols |= free
    return facts


def _add_integer(facts: SympyFacts, ours: Expression, theirs: Any) -> None:
    facts.integers.append(ours)
    if theirs.is_nonpositive:
        facts.negative.append((ours, -CONSTANTS["oo"], SR(-1 if theirs.is_negative else 0)))
    elif theirs.is_nonnegative:
        facts.bounds.append((ours - 1 if theirs.is_positive else ours, ""))
