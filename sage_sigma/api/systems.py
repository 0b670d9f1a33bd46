"""The public calls for coupled systems."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sage.structure.element import Matrix, Vector
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..answers.intake import Intake
from ..answers.series import LaurentExpansion
from ..errors import UnsupportedError
from ..limits import limits
from ..multisums.progress import supervised
from ..notation.construction import as_integer
from ..notation.functions import free_symbols, substitute
from ..solvers.systems import CoupledSystem
from ..supervision import time_limited
from ..translation.parameters import Expansion, as_expansion
from ..translation.systems import GivenValue
from ..translation.workspace import as_expression, as_symbol

_Given = dict[int, list[GivenValue | None]]


def _as_list(value: Any, role: str, size: int | None = None) -> list[Any]:
    if not isinstance(value, list | tuple | Vector):
        raise UnsupportedError(f"{role} must be a list, not {value}")
    if size is not None and len(value) != size:
        raise UnsupportedError(f"{role} must have {size} entries, not {len(value)}")
    return list(value)


def _as_count(value: Any, role: str) -> int:
    number = as_integer(as_expression(value))
    if number is None or number < 0:
        raise UnsupportedError(f"{role} must be an integer from 0 up, not {value}")
    limits.check("evaluated_terms", number, role)
    return int(number)


def _as_exact(value: Any, intake: Intake, role: str) -> Expression:
    if isinstance(value, LaurentExpansion):
        raise UnsupportedError(f"{role} must be exact, not an expansion that is cut off")
    return intake.expression(value)


def _as_rows(matrix: Any, intake: Intake) -> list[list[Expression]]:
    rows = _as_list(matrix.rows() if isinstance(matrix, Matrix) else matrix, "the matrix")
    if not rows:
        raise UnsupportedError("the matrix is empty")
    entries = (_as_list(row, "a row of the matrix", len(rows)) for row in rows)
    return [[_as_exact(x, intake, "an entry of the matrix") for x in row] for row in entries]


def _as_given(values: Any, size: int, intake: Intake, expansion: Expansion | None) -> _Given:
    def entry(value: Any) -> GivenValue | None:
        if not isinstance(value, LaurentExpansion):
            return None if value is None else GivenValue(intake.expression(value))
        if expansion is None or str(value.symbol) != str(expansion.symbol):
            raise UnsupportedError(f"a value that is expanded in {value.symbol} needs expand_in")
        return GivenValue(intake.expression(value), value.highest + 1)

    table = values if isinstance(values, Mapping) and values else {0: values}
    return {
        _as_count(place, "the place of a value"): [
            *map(entry, _as_list(x, "the initial values", size))
        ]
        for place, x in table.items()
    }


def _require_free(
    expressions: Sequence[Expression], symbols: Sequence[Expression], role: str
) -> None:
    present = {str(symbol) for expression in expressions for symbol in free_symbols(expression)}
    for name in present.intersection(map(str, symbols)):
        raise UnsupportedError(f"{role} must be free of {name}")


def _system(
    rows: Sequence[Sequence[Expression]],
    values: Any,
    expand_in: Any,
    intake: Intake,
    variables: Sequence[Expression],
) -> CoupledSystem:
    expansion = None if expand_in is None else as_expansion(expand_in)
    names = [*map(str, variables), *([str(expansion.symbol)] if expansion else [])]
    if len(set(names)) < len(names):
        raise UnsupportedError(f"the symbols {', '.join(names)} must differ")
    given = _as_given(values, len(rows), intake, expansion)
    known = [x.expression for vector in given.values() for x in vector if x is not None]
    _require_free(known, variables, "the initial values")
    return CoupledSystem(rows, given, expansion, intake.along(0))


def _differential_system(
    matrix: Any,
    variables: Sequence[Expression],
    values: Any,
    expand_in: Any,
    point: Any,
    exponent: Any,
) -> CoupledSystem:
    x, intake = variables[0], Intake(variables[-1])
    rows, point, exponent = _as_rows(matrix, intake), as_expression(point), as_expression(exponent)
    _require_free([entry for row in rows for entry in row], variables[1:], "the matrix")
    _require_free([point, exponent], variables, "the point and the exponent")
    rows = [[substitute(entry, {x: x + point}) for entry in row] for row in rows]
    for i, row in enumerate(rows):
        row[i] -= exponent / x
    return _system(rows, values, expand_in, intake, variables)


@time_limited
def series_coefficients(
    matrix: Any,
    x: Any,
    count: Any,
    initial_values: Any,
    expand_in: Any = None,
    *,
    point: Any = 0,
    exponent: Any = 0,
    timeout: float | None = None,
    progress: bool | None = None,
) -> list[Any]:
    """
    The first ``count`` coefficients of the power series ``f`` with ``f' = matrix*f``, exactly.

    The arguments are those of ``solve_differential_system``. The answer has a
    ``SeriesCoefficients`` for each component. No closed form needs to exist.

    EXAMPLES::

        sage: x, ep = var('x ep')
        sage: M = [[0, ep/(1 - x)], [ep/(1 + x), 0]]
        sage: f, g = series_coefficients(M, x, 1000, [1/ep, zeta(3)], (ep, -1, 1))
        sage: f[2]
        (0)*ep^-1 + (0) + (1/2*zeta(3) + 1/2)*ep + O(ep^2)
        sage: g.order(0)[:4]
        [zeta(3), 1, -1/2, 1/3]
    """
    variable, length = as_symbol(x, "the variable"), _as_count(count, "the number of coefficients")
    system = _differential_system(matrix, [variable], initial_values, expand_in, point, exponent)
    return system.moments(variable, length, progress)


@time_limited
def solve_differential_system(
    matrix: Any,
    x: Any,
    n: Any = None,
    initial_values: Any = None,
    expand_in: Any = None,
    *,
    point: Any = 0,
    exponent: Any = 0,
    timeout: float | None = None,
    progress: bool | None = None,
) -> list[Any]:
    """
    The coefficient of ``x^n`` in the power series ``f`` with ``f' = matrix*f``, in closed form.

    INPUT:

    - ``matrix`` -- a square matrix of rational functions, or the list of its rows
    - ``n`` -- without it, the answer is the series itself, in ``hpl`` and ``gpl``
    - ``initial_values`` -- ``f(0)``, or ``{k: coefficients of x^k}`` for the leading terms at a
      regular singular point. ``None`` leaves an entry to the equations.
    - ``expand_in`` -- ``(symbol, lowest, highest)`` to get Laurent expansions at zero
    - ``point``, ``exponent`` -- ``f`` is the sum of the coefficients times
      ``(x - point)^(n + exponent)``

    OUTPUT: for each component a ``ClosedForm``, or with ``expand_in`` a ``LaurentExpansion``

    EXAMPLES::

        sage: x, n, ep = var('x n ep')
        sage: M = [[0, ep/(1 - x)], [ep/(1 + x), 0]]
        sage: f, g = solve_differential_system(M, x, n, [1, 0], (ep, 0, 2))
        sage: g[1], f[2]
        (-(-1)^n/n for n >= 1, -S(-1, n)/n + (-1)^n/n^2 for n >= 1)
        sage: solve_differential_system([[0, 0], [1/(1 - x), -2/x]], x, n, [1, None])
        [0 for n >= 1, 1/(n + 2) for n >= 1]
        sage: solve_differential_system(M, x, initial_values=[1, 0], expand_in=(ep, 0, 2))[0]
        (1) + (0)*ep + (hpl((1, -1), x))*ep^2 + O(ep^3)

    A block without a closed form is named::

        sage: solve_differential_system([[0, 1], [x + 1, 0]], x, n, [1, 0])
        Traceback (most recent call last):
        ...
        NoClosedFormError: the block of the components [0, 1] has no solution in nested sums and
        products with these values; its scalar operator is (1)*D^2 + (-x - 1)
    """
    variables = [as_symbol(x, "the variable")]
    variables += [] if n is None else [as_symbol(n, "the exponent of the variable")]
    system = _differential_system(matrix, variables, initial_values, expand_in, point, exponent)
    with supervised(progress):
        if n is None:
            return system.solve_in_functions(variables[0], as_expression(point))
        return system.solve_differential(*variables)


@time_limited
def solve_recurrence_system(
    matrix: Any,
    n: Any,
    rhs: Any = None,
    initial_values: Any = None,
    expand_in: Any = None,
    *,
    timeout: float | None = None,
    progress: bool | None = None,
) -> list[Any]:
    """
    The sequences with ``f(n+1) = matrix*f(n) + rhs``, in closed form.

    ``rhs`` may hold nested sums and products. ``initial_values`` is ``f(0)``, or ``{k: f(k)}`` to
    start at ``k``. The rest is as for ``solve_differential_system``.

    EXAMPLES::

        sage: n, ep = var('n ep')
        sage: M = [[1, ep/(n + 1)], [ep/(n + 1), 1]]
        sage: f, g = solve_recurrence_system(M, n, [0, 2^n], [1, 0], (ep, 0, 1))
        sage: f
        (1) + (-S(1, n) + 1/2*S((1,), (2,), n))*ep + O(ep^2)
        sage: g
        (2^n - 1) + (S(1, n))*ep + O(ep^2)
    """
    variable = as_symbol(n, "the variable")
    intake = Intake(variable)
    rows = _as_rows(matrix, intake)
    sides = [SR.zero()] * len(rows) if rhs is None else _as_list(rhs, "the right side", len(rows))
    sides = [_as_exact(side, intake, "the right side") for side in sides]
    system = _system(rows, initial_values, expand_in, intake, [variable])
    (start, values), *others = system.given.items()
    if others or None in values:
        raise UnsupportedError("the initial values must be those of all components at one place")
    if not system.conditions.domain.contains([start]):
        raise UnsupportedError(f"an answer among the arguments does not hold from {start} on")
    with supervised(progress):
        return system.solve_recurrences(sides, variable)
