"""The public calls for functions of one symbol that are built from polylogarithms."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from sage.functions.log import function_log
from sage.symbolic.expression import Expression

from ..answers.closed_form import ClosedForm
from ..answers.conditions import Conditions
from ..answers.intake import Intake
from ..answers.intervals import Rewriting, conditions_of_reading, in_unit_disc, on_unit_interval
from ..errors import DivergentSumError, UnsupportedError
from ..limits import limits
from ..notation.construction import add_all, as_rational
from ..notation.functions import free_symbols, substitute
from ..polylogs.arguments import singular_part_at_one
from ..polylogs.hyperlogarithms import Hyperlogarithm, antiderivative, series_at_zero
from ..rings.elements import Element
from ..supervision import time_limited
from ..translation.distributions import read_on_unit_interval
from ..translation.polylog_reading import BASES, FunctionOfOneSymbol
from ..translation.workspace import as_expression, as_symbol, in_workspace
from .continuation import as_whole_number

Outcome = TypeVar("Outcome")


def with_reader(
    work: Callable[[FunctionOfOneSymbol], Outcome],
    x: Expression,
    inputs: list[Expression],
    parameters: tuple[Expression, ...] = (),
) -> Outcome:
    """Run ``work`` with a reader for functions of ``x``."""
    return in_workspace(lambda w: work(FunctionOfOneSymbol(w, x)), parameters, inputs, True)


def as_function(expr: Any, x: Expression) -> tuple[Expression, Conditions]:
    """An argument in which all symbols are generic, and its conditions."""
    intake = Intake(x)
    return intake.expression(expr), intake.along(0).provisos


def _rewritten(
    expr: Any,
    x: Any,
    basis: str,
    operation: Callable[[Hyperlogarithm, int], Hyperlogarithm],
) -> ClosedForm:
    if basis not in BASES:
        raise UnsupportedError(f"basis must be one of {list(BASES)}, not {basis!r}")
    symbol = as_symbol(x, "the variable")
    expression, brought = as_function(expr, symbol)

    def work(reader: FunctionOfOneSymbol) -> ClosedForm:
        result = reader.write(operation(reader.read(expression), reader.slot), basis)
        return ClosedForm(result, brought & conditions_of_reading(reader), Rewriting())

    return with_reader(work, symbol, [expression])


@time_limited
def polylog_reduce(
    expr: Any, x: Any, basis: str = "lyndon", *, timeout: float | None = None
) -> ClosedForm:
    """
    Write logarithms and polylogarithms of rational functions of ``x`` as ones of ``x`` itself.

    The form is canonical, so that an identity comes out as 0. The ``basis`` is one of

    - ``"lyndon"`` -- a polynomial in algebraically independent ``hpl`` and ``gpl``
    - ``"words"`` -- a linear combination of them, with all products multiplied out
    - ``"classical"`` -- as the first, with ``log`` and ``polylog`` where those suffice

    EXAMPLES::

        sage: x = var('x')
        sage: polylog_reduce(hpl((1,), x)*hpl((2,), x), x, "words")
        2*hpl((2, 1), x) + hpl((1, 2), x)
        sage: polylog_reduce(hpl((1, 0), x), x)
        hpl((1,), x)*hpl((0,), x) - hpl((2,), x)
        sage: polylog_reduce(hpl((2,), 1 - x), x, "classical")
        -log(x)*log(-x + 1) - polylog(2, x) + zeta(2) if x < 1 and x > 0
    """
    return _rewritten(expr, x, basis, lambda function, _: function)


@time_limited
def polylog_integral(
    expr: Any,
    x: Any,
    lower: Any = None,
    upper: Any = None,
    basis: str = "words",
    *,
    timeout: float | None = None,
) -> ClosedForm:
    """
    Integrate rational functions times logarithms and polylogarithms.

    Without bounds the result is the antiderivative whose series at 0 has no constant term, in
    the ``basis`` of ``polylog_reduce``. Between bounds no term may be singular; ``upper`` may
    be ``oo``.

    EXAMPLES::

        sage: x = var('x')
        sage: polylog_integral(hpl((1,), x)/(1 + x), x)
        hpl((-1, 1), x)
        sage: polylog_integral(log(x)*log(1 - x)/x, x, 0, 1)
        zeta(3)
        sage: polylog_integral(polylog(2, -x)/(1 + x)^2, x, 0, oo)
        -zeta(2)
    """
    if lower is None and upper is None:
        return _rewritten(expr, x, basis, antiderivative)
    symbol, start, stop = as_symbol(x, "the variable"), as_expression(lower), as_expression(upper)
    if start.is_infinity() or str(symbol) in map(str, free_symbols(start) + free_symbols(stop)):
        raise UnsupportedError(f"the lower bound must be finite, and both free of {symbol}")
    expression, brought = as_function(expr, symbol)
    if stop.is_infinity():
        path = start + symbol / (1 - symbol) * (1 if stop.is_positive_infinity() else -1)
    else:
        path = start + (stop - start) * symbol
    integrand = substitute(expression, {symbol: path}) * path.diff(symbol)
    brought = on_unit_interval(brought.subs({str(symbol): path}), symbol)

    def work(reader: FunctionOfOneSymbol) -> ClosedForm:
        primitive = antiderivative(read_on_unit_interval(integrand, reader), reader.slot)
        end, writer = singular_part_at_one(primitive, reader.slot), reader.workspace.writer
        if series_at_zero(primitive, reader.slot, 1) or end.keys() - {(0, 0)}:
            raise DivergentSumError(f"the integral of {expression} diverges at an end")
        conditions = on_unit_interval(in_unit_disc(reader.small, writer), symbol) & brought
        return ClosedForm(writer.write(end.get((0, 0), Element.of(0)), {}), conditions, Rewriting())

    return with_reader(work, symbol, [integrand])


@time_limited
def polylog_series(
    expr: Any, x: Any, order: Any, at: Any = 0, *, timeout: float | None = None
) -> ClosedForm:
    """
    The terms below ``t^order`` of the series in ``t`` and ``log(t)``, for small positive ``t``.

    ``t`` is ``x`` at 0 and ``1/x`` at ``oo``. Any other rational point is approached from the
    side of 0, so ``t`` is ``1 - x`` at 1.

    EXAMPLES::

        sage: x = var('x')
        sage: polylog_series(hpl((1, 0), x), x, 2)
        x*log(x) - x
        sage: polylog_series(hpl((2,), x), x, 2, at=1)
        -(x - 1)*log(-x + 1) + x + zeta(2) - 1
    """
    symbol, centre = as_symbol(x, "the variable"), as_expression(at)
    count, point = as_whole_number(order, "the order"), as_rational(centre)
    limits.check("expansion_order", abs(count), "the order of the expansion")
    if centre.is_positive_infinity():
        path = distance = 1 / symbol
    elif point is None:
        raise UnsupportedError(f"the point of expansion must be rational or oo, not {at}")
    else:
        side = -1 if point > 0 else 1
        path, distance = centre + side * symbol, side * (symbol - centre)
    expression, brought = as_function(expr, symbol)
    moved = substitute(expression, {symbol: path})

    def work(reader: FunctionOfOneSymbol) -> ClosedForm:
        series, writer = (
            series_at_zero(reader.read(moved), reader.slot, count),
            reader.workspace.writer,
        )
        terms = [
            writer.write(c, {}) * distance**power * function_log(distance) ** logs
            for (power, logs), c in series.items()
        ]
        return ClosedForm(add_all(terms), brought & in_unit_disc(reader.small, writer), Rewriting())

    return with_reader(work, symbol, [moved])
