"""The public call that shows the multi-sum of an integral."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ..answers.closed_form import ClosedForm
from ..answers.intake import Intake
from ..solvers.integrals import IntegralSource
from ..solvers.words.problem import Problem
from ..supervision import time_limited
from ..translation.parameters import Expansion
from ..translation.workspace import as_symbol


@time_limited
def integral_to_sums(
    expr: Any,
    domain: Any = (),
    small: Any = None,
    *,
    regularize: bool = False,
    timeout: float | None = None,
) -> ClosedForm:
    """
    The expression with a multi-sum of Gamma functions in place of each ``Integral``.

    ``domain`` is as for ``evaluate_multi_sum``. The answer says what convergence needs of the
    generic symbols. If the symbol ``small`` is named, the integral has to converge on one side of 0
    in it, and the multi-sum continues it from there. With ``regularize`` it may converge for any
    range of that symbol, as in dimensional regularization.

    EXAMPLES::

        sage: n, x, y, ep = var('n x y ep')
        sage: integral_to_sums(Integral(x^n*(1 - x)^(ep - 1), x, 0, 1), [(n, 0, oo)])
        gamma(ep)*gamma(n + 1)/gamma(ep + n + 1) if real_part(ep) > 0
        sage: vertex = Integral(Integral((x^n - y^n)/(x - y), x, 0, 1), y, 0, 1)
        sage: integral_to_sums(vertex, [(n, 0, oo)])
        Sum(-1/((k1 - n)*(k1 + 1)), k1, 0, n - 1)
    """
    expression = (intake := Intake()).expression(expr)
    problem = Problem.under(intake.on_domain(domain, [expression]), expression)
    expansion = None if small is None else Expansion(as_symbol(small, "the small parameter"), 0, 0)
    sums, conditions = replace(problem, expansion=expansion).with_sums(regularize)
    source = IntegralSource(problem, sums, None, conditions)
    return ClosedForm(sums.expression, conditions, source)
