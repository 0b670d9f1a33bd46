"""``define``, which makes a function known to every reader, writer and solver."""

from __future__ import annotations

from functools import partial
from typing import Any

from sage.misc.latex import latex
from sage.symbolic.expression import Expression
from sage.symbolic.function import BuiltinFunction, Function
from sage.symbolic.ring import SR

from ..errors import PoleError, UnsupportedError
from ..multisums.special_functions import FUNCTIONS
from ..multisums.tree import GUARDS
from .construction import apply_function, bits_of, packed, unpacked
from .entries import ENTRIES, FunctionEntry
from .vocabulary import NOTATIONS, WRITERS, Counts, call_named, check_name, read_as


def define(name: str, counts: Counts, head: Any = None, **fields: Any) -> Any:
    """
    Describe the function ``name``, and return it as a symbolic function.

    ``counts`` is its number of arguments, or a tuple of the possible numbers, which is empty if
    any will do. ``head`` is the symbolic function, if there is one already. ``doc/extending.md``
    lists the ``fields``.

    EXAMPLES::

        sage: from sage_sigma.notation import define
        sage: n, k = var('n k')
        sage: pronic = define('pronic', 1, definition=lambda x: x*(x + 1))
        sage: pronic(k), pronic(3), evaluate_multi_sum(1/pronic(k), [(k, 1, n)])
        (pronic(k), 12, n/(n + 1))
    """
    entry = FunctionEntry(check_name(name), head or DefinedFunction(name), **fields)
    ENTRIES[name] = entry
    for notation in NOTATIONS:
        names = " ".join(entry.names_in(notation))
        read_as(notation, names, counts, partial(_applied, entry.head), entry.takes_tuples)
    if entry.germ:
        FUNCTIONS[name] = entry.germ
    if entry.kind == "guard":
        GUARDS.add(name)
    return entry.head


def _applied(head: Any, *arguments: Any) -> Expression:
    if isinstance(head, DefinedFunction):
        return Function.__call__(head, *map(packed, arguments))
    return apply_function(head, arguments)


def plain_if_possible(value: Expression, arguments: tuple[Any, ...]) -> Any:
    """Follow Sage's functions, which return plain numbers for plain numbers."""
    is_plain = value.is_numeric() and not any(isinstance(x, Expression) for x in arguments)
    return value.pyobject() if is_plain else value


def _symbols(argument: Any) -> set[str]:
    if isinstance(argument, tuple):
        return set().union(*map(_symbols, argument))
    return set(map(str, argument.variables()))


class OurFunction(BuiltinFunction):
    """A symbolic function that Sage's own conversions do not know."""

    def __init__(self, name: str, count: int = 0) -> None:
        BuiltinFunction.__init__(self, name, nargs=count, evalf_params_first=False)

    def _mathematica_init_evaled_(self, *operands: Any) -> str:
        return WRITERS["mathematica"](Function.__call__(self, *operands, hold=True))

    def _sympy_init_(self) -> str:
        entry = ENTRIES[self.name()]
        if not isinstance(self, DefinedFunction) or not entry.sympy or "sympy" in entry.written:
            # Sage would take SymPy's function of the same name, whose arguments differ.
            raise UnsupportedError(f"Sage cannot convert {self} for SymPy; use to_sympy")
        return entry.names_in("sympy")[0]


class DefinedFunction(OurFunction):
    """A symbolic function that takes its values from the entry of its name."""

    def __reduce__(self) -> Any:
        return _head_named, (self.name(),)

    def __call__(self, *arguments: Any, hold: bool = False, **_options: Any) -> Any:
        if hold:
            return Function.__call__(self, *map(packed, unpacked(arguments)), hold=True)
        return plain_if_possible(call_named(self.name(), unpacked(arguments)), arguments)

    def _eval_(self, *operands: Any) -> Expression | None:
        entry, arguments = ENTRIES[self.name()], unpacked(operands)
        try:
            if entry.exact:
                return entry.exact(*arguments)
            is_constant = not _symbols(arguments)
            return entry.definition(*arguments) if entry.definition and is_constant else None
        except (PoleError, ZeroDivisionError):
            raise PoleError(f"{self._print_(*operands)} is undefined") from None

    def _evalf_(self, *operands: Any, parent: Any = None, **_options: Any) -> Any:
        entry, arguments, bits = ENTRIES[self.name()], unpacked(operands), bits_of(parent)
        if entry.numeric and not _symbols(arguments):
            value = entry.numeric(bits, *arguments)
        elif entry.definition:
            value = SR(entry.definition(*arguments)).n(bits)
        else:
            raise TypeError(f"cannot evaluate {self._print_(*operands)} numerically")
        return value if parent is None else parent(value)

    def _tderivative_(self, *operands: Any, diff_param: Expression) -> Expression:
        entry, arguments = ENTRIES[self.name()], unpacked(operands)
        if str(diff_param) not in _symbols(arguments):
            return SR.zero()
        if entry.derivative:
            return entry.derivative(diff_param, *arguments)
        if entry.definition:
            return SR(entry.definition(*arguments)).diff(diff_param)
        raise UnsupportedError(f"{self._print_(*operands)} has no derivative in {diff_param}")

    def _print_(self, *operands: Any) -> str:
        return f"{self.name()}({', '.join(map(repr, unpacked(operands)))})"

    def _print_latex_(self, *operands: Any) -> str:
        texts = [str(latex(argument)) for argument in unpacked(operands)]
        if custom := ENTRIES[self.name()].latex:
            return custom(*texts)
        name = self.name().replace("_", r"\_")
        return rf"\operatorname{{{name}}}\left({', '.join(texts)}\right)"


def _head_named(name: str) -> Any:
    if name not in ENTRIES:
        raise UnsupportedError(f"the function {name} must be defined before it is loaded")
    return ENTRIES[name].head
