"""The public calls for Mellin transforms."""

from __future__ import annotations

from dataclasses import dataclass
from math import floor
from typing import Any

from sage.functions.other import real_part
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..answers.closed_form import ClosedForm
from ..answers.conditions import Conditions
from ..answers.intake import Intake
from ..answers.intervals import Rewriting, in_unit_disc, on_unit_interval
from ..answers.sources import Source
from ..arithmetic.linear_forms import Form
from ..errors import UnsupportedError
from ..harmonic.inverse_mellin import by_support, inverse_transform
from ..multisums.domains import Condition
from ..notation.functions import free_symbols
from ..polylogs.arguments import require_regular_inside
from ..rings.elements import Element
from ..supervision import time_limited
from ..translation.distributions import (
    ScaledPiece,
    moment,
    part_transform,
    pole_order,
    read_parts,
    write_distribution,
)
from ..translation.parameters import Domain
from ..translation.polylog_reading import FunctionOfOneSymbol
from ..translation.workspace import as_symbol
from .continuation import as_parity
from .polylogarithms import as_function, with_reader


@dataclass(frozen=True, eq=False)
class Moments(Source):
    """The integrals of ``x^(N-1)*function``."""

    function: Expression
    x: Expression
    N: Expression

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        def work(reader: FunctionOfOneSymbol) -> Expression:
            parts = [*read_parts(self.function, reader)]
            return reader.workspace.writer.write(moment(parts, reader.slot, point[0]), {})

        return with_reader(work, self.x, [self.function], (self.N,))


def _two_symbols(own: Any, other: Any) -> tuple[Expression, Expression]:
    symbols = as_symbol(own, "the variable"), as_symbol(other, "the new variable")
    if str(symbols[0]) == str(symbols[1]):
        raise UnsupportedError(f"the transform needs two different variables, not {own} twice")
    return symbols


def _require_free_of(expression: Expression, symbol: Expression) -> None:
    if str(symbol) in map(str, free_symbols(expression)):
        raise UnsupportedError(f"the input already depends on {symbol}, the new variable")


def _convergence(parts: list[ScaledPiece], reader: FunctionOfOneSymbol) -> Conditions:
    """From which ``N`` on the integral of each term converges at 0."""
    writer, first, relations = reader.workspace.writer, 1, []
    for part in parts:
        order, exponent = pole_order(part, reader.slot), part.exponent.as_fraction()
        if exponent is not None:
            first = max(first, floor(order - exponent) + 1)
        elif not part.is_point:
            relations.append(real_part(writer.expanded(part.exponent, {}), hold=True) > order - 1)
    domain = Domain(tuple(reader.workspace.parameters), (Form((1,), -1),))
    exceptions = [(Condition(Form((-1,), first - 1), ">="),)] if first > 1 else []
    return Conditions(domain, exceptions, assumptions=relations).subs({})


def _transform(parts: list[ScaledPiece], reader: FunctionOfOneSymbol) -> Element:
    return Element.sum(part_transform(part, reader.slot) for part in parts)


def _inverse(element: Element, reader: FunctionOfOneSymbol, parity: int | None) -> ClosedForm:
    try:
        distribution = inverse_transform(element, reader.slot, parity)
    except UnsupportedError as error:
        raise UnsupportedError(f"no inverse Mellin transform is found, since {error}") from None
    for function in by_support(distribution).values():
        reader.small += [point.inverse() for point in require_regular_inside(function, reader.slot)]
    conditions = in_unit_disc(reader.small, reader.workspace.writer)
    return ClosedForm(write_distribution(distribution, reader), conditions, Rewriting())


@time_limited
def mellin_transform(f: Any, x: Any, N: Any, *, timeout: float | None = None) -> ClosedForm:
    """
    The integral of ``x^(N-1)*f`` over (0, 1), in S-sums, for the integers ``N`` from 1 up.

    ``f`` is built from rational functions, logarithms, polylogarithms, ``dirac_delta`` and
    ``unit_step``. What diverges at ``x = 1``, a sum of ``c*log(1 - x)^j/(1 - x)``, is a plus
    distribution, and ``dirac_delta(1 - x)`` counts in full.

    EXAMPLES::

        sage: x, N = var('x N')
        sage: mellin_transform(hpl((1,), x), x, N)
        S(1, N)/N
        sage: mellin_transform(2/(1 - x) - 1 - x + 3/2*dirac_delta(1 - x), x, N)
        1/2*(3*N^2 + 3*N + 2)/((N + 1)*N) - 2*S(1, N)
        sage: mellin_transform(log(x)/x, x, N)
        -1/(N - 1)^2 for N >= 2
    """
    symbol, variable = _two_symbols(x, N)
    function, brought = as_function(f, symbol)
    _require_free_of(function, variable)
    brought = on_unit_interval(brought, symbol)

    def work(reader: FunctionOfOneSymbol) -> ClosedForm:
        parts, writer = [*read_parts(function, reader)], reader.workspace.writer
        expression = writer.write(_transform(parts, reader), reader.workspace.variables)
        small = on_unit_interval(in_unit_disc(reader.small, writer), symbol)
        conditions = _convergence(parts, reader) & small & brought
        return ClosedForm(expression, conditions, Moments(function, symbol, variable))

    return with_reader(work, symbol, [function], (variable,))


@time_limited
def inverse_mellin_transform(
    F: Any, N: Any, x: Any, parity: Any = None, *, timeout: float | None = None
) -> Expression:
    """
    The function of ``x`` whose ``mellin_transform`` is the formula that ``F`` has at large ``N``.

    ``F`` is built from harmonic and generalized sums, powers and rational functions. ``parity``
    is 1 or -1 to match ``F`` at even or odd ``N`` only, and is needed if these differ.

    EXAMPLES::

        sage: x, N = var('x N')
        sage: inverse_mellin_transform(S(1, N), N, x)
        x/(x - 1)
        sage: inverse_mellin_transform(S(-1, N), N, x, parity=1)
        -dirac_delta(-x + 1)*log(2) + x/(x + 1)
        sage: inverse_mellin_transform(1/(2^N*N^2), N, x)
        -hpl((0,), 2*x)*unit_step(-x + 1/2)
    """
    (variable, symbol), sign = _two_symbols(N, x), as_parity(parity)
    intake = Intake(variable)
    expression = intake.expression(F)
    _require_free_of(expression, symbol)

    def work(reader: FunctionOfOneSymbol) -> ClosedForm:
        return _inverse(reader.constant(expression), reader, sign)

    result = intake.expression(with_reader(work, symbol, [expression], (variable,)))
    intake.warn()
    return result


@time_limited
def mellin_convolution(f: Any, g: Any, x: Any, *, timeout: float | None = None) -> ClosedForm:
    """
    The integral of ``f(y)*g(x/y)/y`` over ``x < y < 1``, whose transform is the product of theirs.

    The arguments and the result are distributions on (0, 1), as for ``mellin_transform``.

    EXAMPLES::

        sage: x = var('x')
        sage: mellin_convolution(x, 1/(1 + x), x)
        x*hpl((0,), x) - x*hpl((-1,), x) + x*log(2) - x + 1
    """
    symbol = as_symbol(x, "the variable")
    (first, mine), (second, theirs) = as_function(f, symbol), as_function(g, symbol)
    brought = on_unit_interval(mine & theirs, symbol)

    def work(reader: FunctionOfOneSymbol) -> ClosedForm:
        factors = [_transform([*read_parts(h, reader)], reader) for h in (first, second)]
        answer = _inverse(factors[0] * factors[1], reader, None)
        conditions = on_unit_interval(answer.conditions, symbol) & brought
        return ClosedForm(answer.expression, conditions, Rewriting())

    return with_reader(work, symbol, [first, second], (SR.symbol(),))
