"""The public calls for S-sums at complex arguments."""

from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import Any

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..answers.continued import ContinuedFunction, ContinuedTerm, checked_precision
from ..answers.intake import Intake
from ..errors import PoleError, UnsupportedError
from ..harmonic.continued_elements import depends_on_parity, laurent_series, real_base, real_sum
from ..harmonic.mellin import by_sum
from ..limits import limits
from ..notation.construction import add_all, as_integer
from ..notation.functions import free_symbols
from ..polylogs.hyperlogarithms import partial_fractions
from ..rings.elements import Element
from ..supervision import time_limited
from ..translation.polylog_reading import germ_of
from ..translation.workspace import Workspace, as_expression, as_symbol, in_workspace


def as_parity(parity: Any) -> int | None:
    if parity is not None and as_integer(parity) not in (1, -1):
        raise UnsupportedError(f"parity is 1 for even and -1 for odd points, not {parity!r}")
    return None if parity is None else int(parity)


def as_whole_number(value: Any, role: str) -> int:
    if (number := as_integer(as_expression(value))) is None:
        raise UnsupportedError(f"{role} must be an integer, not {value}")
    return number


def _continued(expression: Expression, workspace: Workspace, parity: int | None) -> Element:
    element = germ_of(expression, workspace).element
    if parity is None and depends_on_parity(element):
        raise UnsupportedError(
            f"the continuations from even and odd {workspace.names[0]} differ; give parity=1 or -1"
        )
    return element


def _coefficients(
    expression: Expression, variable: Expression, parity: int | None, point: int, order: int
) -> dict[int, Expression]:
    def work(workspace: Workspace) -> dict[int, Expression]:
        series = laurent_series(
            _continued(expression, workspace, parity), point, parity or 1, order
        )
        return {power: workspace.writer.write(c, {}) for power, c in series.items()}

    limits.check("shift_distance", abs(point), "the point of expansion")
    return in_workspace(work, [variable], [expression], shifts_parameters=True)


def _at_integer(expression: Expression, variable: Expression, parity: int, point: int) -> Any:
    coefficients = _coefficients(expression, variable, parity, point, 0)
    if coefficients.keys() - {0}:
        raise PoleError(f"the function has a pole at {point}")
    return coefficients.get(0, SR.zero())


@time_limited
def analytic_continuation(
    expr: Any, N: Any, parity: Any = None, prec: Any = None, *, timeout: float | None = None
) -> ContinuedFunction:
    """
    The formula that S-sums have at large integers ``N``, as a function of complex ``N``.

    INPUT:

    - ``expr`` -- harmonic sums, or generalized and cyclotomic ones with bases from -1 to 1,
      times powers and rational functions; it may hold no other symbol
    - ``parity`` -- 1 or -1, to continue from even or from odd ``N``; needed if these differ
    - ``prec`` -- a number of bits; by default double precision. A call may give it too.

    OUTPUT: a function of a complex number or a NumPy array

    EXAMPLES::

        sage: N = var('N')
        sage: function = analytic_continuation(S(-2, 1, N), N, parity=1)
        sage: function(2, prec=53), S(-2, 1, 2).n()
        (-0.625000000000000, -0.625000000000000)
        sage: import numpy
        sage: function(numpy.array([2, 1.5 + 3*I])).real.round(6).tolist()
        [-0.625, -0.745799]
    """
    variable, sign, bits = as_symbol(N, "the variable"), as_parity(parity), checked_precision(prec)
    intake = Intake(variable)
    expression = intake.expression(expr)
    if others := [symbol for symbol in free_symbols(expression) if str(symbol) != str(variable)]:
        raise UnsupportedError(f"the function depends on {others[0]}; substitute a fraction for it")

    def work(workspace: Workspace) -> list[ContinuedTerm]:
        groups: dict[Any, dict[Any, Expression]] = defaultdict(dict)
        writer = workspace.writer
        for base, word, coefficient in by_sum(_continued(expression, workspace, sign)):
            for kernel, constant in partial_fractions(coefficient, 0).items():
                groups[real_base(base), kernel][real_sum(word)] = writer.write(constant, {})
        return [
            ContinuedTerm(base, writer.fraction(pole, {}), exponent, sums)
            for (base, (pole, exponent)), sums in groups.items()
        ]

    summands = in_workspace(work, [variable], [expression], shifts_parameters=True)
    intake.warn()
    at_integer = partial(_at_integer, expression, variable, sign or 1)
    return ContinuedFunction(summands, sign or 1, bits, at_integer)


@time_limited
def pole_expansion(
    expr: Any,
    N: Any,
    point: Any,
    order: Any = 0,
    parity: Any = None,
    *,
    timeout: float | None = None,
) -> Expression:
    """
    The Laurent series of the analytic continuation at an integer, up to ``(N - point)^order``.

    ``expr`` and ``parity`` are as for ``analytic_continuation``, but other symbols may occur.
    For large ``N`` there is ``asymptotic_expansion``.

    EXAMPLES::

        sage: N = var('N')
        sage: pole_expansion(S(1, N)/N^2, N, 0, 1)
        2/5*N*zeta(2)^2 + zeta(2)/N - zeta(3)
        sage: pole_expansion(S(-1, N - 2), N, 1, parity=1)
        1/(N - 1) - 2*log(2)
    """
    variable, sign = as_symbol(N, "the variable"), as_parity(parity)
    centre, highest = as_whole_number(point, "the point"), as_whole_number(order, "the order")
    limits.check("expansion_order", abs(highest), "the order of the expansion")
    intake = Intake(variable)
    coefficients = _coefficients(intake.expression(expr), variable, sign, centre, highest)
    intake.warn()
    return add_all([c * (variable - centre) ** i if i else c for i, c in coefficients.items()])
