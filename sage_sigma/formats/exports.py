"""Hand expressions and answers to other systems."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Any

from ..errors import UnsupportedError
from ..notation.construction import to_expression
from ..notation.vocabulary import WRITERS
from .writing import format_expression


def to_sympy(expr: Any) -> Any:
    """
    Return an expression or an answer for SymPy, without its conditions.

    An answer to an input from SymPy has the symbols of that input; all others are plain.
    S-sums become ``harmonic`` or nested ``Sum``. A bound gets a ``Max`` where the range could be
    reversed, since SymPy does not take such a range to be empty.

    EXAMPLES::

        sage: n, k = var('n k')
        sage: print(to_sympy(S(2, 1, n)))
        Sum(harmonic(i2)/i2**2, (i2, 1, n))
        sage: print(to_sympy(Sum(1/k, k, 3, n)))
        Sum(1/k, (k, 3, Max(2, n)))
    """
    if not find_spec("sympy"):
        raise UnsupportedError("the export to SymPy needs the package sympy")
    from ..notation.sympy_output import SympyWriter

    expression = to_expression(expr)
    own = dict(getattr(getattr(expr, "conditions", None), "own_symbols", ()))
    natural = expr.validity.natural_parameters() if hasattr(expr, "validity") else ()
    return SympyWriter(expression, own).write(expression, frozenset(natural))


class Exports:
    """The exports of an answer."""

    def to_sympy(self) -> Any:
        """
        The expression for SymPy; see the function ``to_sympy``.

        EXAMPLES::

            sage: n, k = var('n k')
            sage: print(evaluate_multi_sum(S(1, k), [(k, 1, n)]).to_sympy())
            -n + (n + 1)*harmonic(n)
        """
        return to_sympy(self)

    _sympy_ = to_sympy

    def _mathematica_init_(self) -> str:
        return WRITERS["mathematica"](to_expression(self))

    def to_mathematica(self, name: str | None = None) -> str:
        """
        Input for Mathematica that defines ``name``; a comment tells where it holds.

        EXAMPLES::

            sage: n, k = var('n k')
            sage: result = evaluate_multi_sum(1/(k*(k + n)), [(k, 1, oo)], [(n, 0, oo)])
            sage: print(result.to_mathematica('F'))
            (* Written by sage_sigma *)
            (* Holds for n >= 1 *)
            F = S[1, n]/n;
        """
        return format_expression(self, "mathematica", name)

    def to_form(self, name: str | None = None) -> str:
        """
        Input for FORM that defines ``name``; a comment tells where it holds.

        EXAMPLES::

            sage: n, k = var('n k')
            sage: result = evaluate_multi_sum(1/(k*(k + n)), [(k, 1, oo)], [(n, 0, oo)])
            sage: print(result.to_form('F'))
            * Written by sage_sigma
            * Holds for n >= 1
            Symbols n;
            CFunctions R, S, den;
            Local F =
                + S(R(1), n)*den(n);
        """
        return format_expression(self, "form", name)
