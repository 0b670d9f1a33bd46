"""The public call for asymptotic expansions."""

from __future__ import annotations

from collections import defaultdict
from math import comb
from typing import Any

from sage.functions.log import log
from sage.functions.other import factorial
from sage.symbolic.expression import Expression

from ..answers.closed_form import warn_of
from ..answers.intake import Intake
from ..answers.remarks import remarks_of
from ..errors import UnsupportedError
from ..harmonic.asymptotics import limit_constant, pieces
from ..harmonic.formal_series import Growth
from ..limits import limits
from ..multisums.definite.closing import OpenSum
from ..notation.construction import add_all, as_integer
from ..rings.constants import named
from ..rings.elements import Accumulator, Element
from ..rings.gamma_relations import relate_gammas
from ..supervision import time_limited
from ..translation.parameters import default_parameters
from ..translation.workspace import Workspace, as_expression, as_symbol, in_workspace


def _series(element: Element, order: int) -> dict[tuple[Growth, int], Element]:
    """The coefficient of each growth and power of ``log(x)``, down to ``x^(-order)``."""
    totals: dict[tuple[Growth, int], Accumulator] = defaultdict(Accumulator)
    gamma = named("euler_gamma")
    for piece in pieces(element, 0):
        depth = order - (-piece.growth.exponent).integer_part()  # the floor, plus one
        if depth <= 0:
            continue
        for (lowered, logs), value in piece.expand(0, depth).items():
            value *= limit_constant(piece.constant)
            for power in range(logs + 1):  # L = log(x) + euler_gamma
                totals[piece.growth.raised(-lowered), power].add_product(
                    value * comb(logs, power), gamma ** (logs - power)
                )
    return {key: c for key, total in totals.items() if (c := relate_gammas(total.result()))}


@time_limited
def asymptotic_expansion(
    expr: Any, n: Any, order: int = 2, *, timeout: float | None = None
) -> Expression:
    """
    The asymptotic expansion of nested sums and products for large integers ``n``.

    It is a sum of terms ``c^n * factorial(n)^s * n^r * log(n)^j``. Beside each ``c`` and ``s``,
    all powers down to ``r = -order`` are given, with ``r`` counted without its symbolic part.
    Terms that are exponentially smaller than others have no asymptotic meaning on their own.

    EXAMPLES::

        sage: n = var('n')
        sage: asymptotic_expansion(S(1, n), n)
        euler_gamma + 1/2/n - 1/12/n^2 + log(n)
        sage: asymptotic_expansion(S(2, 1, n), n, 1)
        -(euler_gamma + 1)/n - log(n)/n + 2*zeta(3)
        sage: asymptotic_expansion(binomial(2*n, n), n)
        4^n/(sqrt(pi)*sqrt(n)) - 1/8*4^n/(sqrt(pi)*n^(3/2))
    """
    intake = Intake(variable := as_symbol(n, "the variable"))
    expression = intake.expression(expr)
    intake.warn()
    depth = as_integer(as_expression(order))
    if depth is None:
        raise UnsupportedError(f"the order must be an integer, not {order}")
    limits.check("expansion_order", abs(depth), "the order of the expansion")
    if others := [p for p in default_parameters([expression]) if str(p) != str(variable)]:
        raise UnsupportedError(f"{others[0]} is a second integer parameter")

    def work(workspace: Workspace) -> Expression:
        try:
            germ = workspace.evaluator.closed(workspace.reader.read(expression), workspace.chart)
        except OpenSum:
            raise UnsupportedError(f"{expression} has no closed form to expand") from None
        writer, terms = workspace.writer, []
        warn_of(remarks_of(germ.region, writer, workspace.variables))
        for ((base, factorials, exponent), logs), value in _series(germ.element, depth).items():
            scale = writer.fraction(base, {}) ** variable * factorial(variable) ** factorials
            power = variable ** writer.expanded(exponent, {}) * log(variable) ** logs
            terms.append(writer.write(value, {}) * scale * power)
        return add_all(terms)

    return in_workspace(work, [variable], [expression], True)
