"""Definitions for the functions that the checker does not know, which a certificate states."""

from __future__ import annotations

from collections.abc import Collection
from itertools import count
from math import lcm

from ...checker import Tree, free_names, subtrees

_BY_FORMULA = """
catalan_number(n) = factorial(2*n)/(factorial(n)*factorial(n + 1))
falling_factorial(y, n) = pochhammer(y - n + 1, n)
""".strip().splitlines()
# In terms of u = exp(t) or exp(I*t), and its reciprocal v.
_REAL = {"exp": "{u}", "sinh": "({u} - {v})/2", "cosh": "({u} + {v})/2"}
_CIRCULAR = {
    "sin": "({u} - {v})/(2*I)",
    "cos": "({u} + {v})/2",
    "tan": "({u} - {v})/(I*({u} + {v}))",
    "cot": "I*({u} + {v})/({u} - {v})",
}


def _is_multiple(tree: Tree, unit: Collection[str]) -> bool:
    """Whether each term has all the names of the unit."""
    if isinstance(tree, tuple) and tree[0] in "+*":
        parts = all if tree[0] == "+" else any
        return all(parts(_is_multiple(x, [name]) for x in tree[1:]) for name in unit)
    return {*unit} <= free_names(tree)


def _exponentials(
    tree: Tree, formulas: dict[str, str], symbols: Collection[str], base: str
) -> list[str]:
    """
    Multiples of pi give powers of -1. For the multiples of another unit, ``base`` stands for the
    exponential of that unit, so what holds for a generic ``base`` holds for these functions.
    """
    calls = [x for x in subtrees(tree) if x[0][1:] in formulas and x[0][0] == "?"]
    unit = sorted(set().union(*map(free_names, calls)) & {*symbols, "pi", "I"})
    parts = (x for call in calls for x in subtrees(call))
    scale = lcm(*(x[1] for x in parts if x[::2] == ("^", -1) and isinstance(x[1], int)))
    if unit == (["pi"] if formulas is _CIRCULAR else ["I", "pi"]):
        base, scale = "(-1)", 1
    elif len(unit) > 1 + ("I" in unit) or not all(_is_multiple(x[1], unit) for x in calls):
        unit, scale = [], 1
    t = "tt" if "t" in unit else "t"
    exponent = "/".join([f"{scale}*{t}".removeprefix("1*"), *unit])
    u, v = f"{base}^({exponent})", f"{base}^(-{exponent})"
    names = sorted({call[0][1:] for call in calls})
    return [f"{name}({t}) = {formulas[name].format(u=u, v=v)}" for name in names]


def definitions_for(tree: Tree, symbols: Collection[str], taken: Collection[str]) -> list[str]:
    used = {x[0][1:] for x in subtrees(tree) if x[0][0] == "?"}
    found = [text for text in _BY_FORMULA if text.partition("(")[0] in used]
    for letter, formulas in (("w", _REAL), ("z", _CIRCULAR)):
        base = next(name for i in count() if (name := f"{letter}{i or ''}") not in taken)
        found += _exponentials(tree, formulas, symbols, base)
    return found
