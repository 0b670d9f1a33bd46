"""Solving and guessing recurrences."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from sage.misc.latex import latex
from sage.structure.sage_object import SageObject
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..answers.recurrence import Recurrence
from ..errors import UnsupportedError, VerificationError
from ..multisums.powers import OutsideTheRing
from ..multisums.progress import supervised
from ..notation.construction import as_rational
from ..notation.functions import Sum, substitute
from ..notation.saving import KeepsHeldForms
from ..recurrences.dalembertian import factor, solve, solve_rest
from ..recurrences.guessing import guess
from ..rings.elements import Element
from ..rings.products import Term, product_of
from ..rings.shifts import shift
from ..solvers.towers.solving import solve_in_tower
from ..solvers.words.equation import Equation, as_recurrence, as_values, with_equation
from ..solvers.words.liouvillian import more_solutions
from ..solvers.words.rationalizing import NewVariable, rationalizing
from ..translation.workspace import Workspace, as_expression, as_symbol, in_workspace
from .combination import expand_solution, fit_values
from .evaluation import as_expansion


class RecurrenceSolutions(KeepsHeldForms, SageObject):
    """
    All solutions of ``recurrence`` in nested sums and products, for ``n >= valid_from``.

    They are ``particular`` plus any combination of ``homogeneous``. If ``particular`` is
    ``None``, there is none.

    EXAMPLES::

        sage: n = var('n')
        sage: solve_recurrence(Recurrence([-2, 1], 3^n, n))
        homogeneous: [2^n], particular: 3^n, for n >= 0
    """

    def __init__(
        self,
        recurrence: Recurrence,
        homogeneous: Sequence[Expression],
        particular: Expression | None,
        valid_from: int,
        caveats: Sequence[str] = (),
    ) -> None:
        self.recurrence = recurrence
        self.homogeneous = list(homogeneous)
        self.particular = particular
        self.valid_from = valid_from
        self.caveats = list(caveats)

    def _repr_(self) -> str:
        start = f"{self.recurrence.variable} >= {self.valid_from}"
        start += "".join(f" ({caveat})" for caveat in self.caveats)
        return f"homogeneous: {self.homogeneous}, particular: {self.particular}, for {start}"

    def _latex_(self) -> str:
        terms = [rf"c_{{{i}}} \left({latex(h)}\right)" for i, h in enumerate(self.homogeneous, 1)]
        last = (
            r"\text{(no particular solution)}"
            if self.particular is None
            else latex(self.particular)
        )
        start = latex(self.recurrence.variable >= self.valid_from)
        total = " + ".join([*terms, last]).replace("+ -", "- ")
        return rf"{total} \quad ({start})"

    def _repr_latex_(self) -> str:
        return f"$${self._latex_()}$$"


def _simplified(equation: Equation) -> RecurrenceSolutions:
    homogeneous, particular = solve(equation.operator, equation.rhs)
    checks = [(h, Element.of(0)) for h in homogeneous] + [(particular, equation.rhs)]
    if any(y is not None and equation.operator.apply(y) != image for y, image in checks):
        raise VerificationError("a solution does not satisfy the recurrence")
    written = [equation.write(solution) for solution in homogeneous]
    special = None if particular is None else equation.write(particular)
    written, special = more_solutions(equation, written, special)
    return RecurrenceSolutions(equation.recurrence, written, special, equation.first)


def _nested(equation: Equation) -> RecurrenceSolutions:
    """The solutions as the factorization gives them: one more sum for each factor."""
    quotients, rest = factor(equation.operator)
    terms = [product_of(quotient.shift(0, -1), 0) for quotient in quotients]
    image = solve_rest(rest, equation.rhs)
    writer, variable = equation.workspace.writer, equation.recurrence.variable

    def nest(outer: Sequence[Term], innermost: Element) -> Expression:
        # With y = h(n) * Sum(f(i - 1)/h(i), i, start, n), the factor of h maps y to f.
        layers = [*map(Element.of, outer), innermost]
        summands = [
            shift(inner, 0, -1) * term**-1 for term, inner in zip(outer, layers[1:], strict=True)
        ]
        parts = [equation.write(part) for part in (layers[0], *summands)]
        start, value = equation.first + 1, SR(1)
        for depth in range(len(outer), 0, -1):
            index = writer.index(len(outer) - depth + 1, "j")
            body = substitute(parts[depth], {variable: index}) * substitute(
                value, {variable: index - 1}
            )
            value = Sum(body, index, start, variable)
        return parts[0] * value

    written = [nest(terms[:i], Element.of(term)) for i, term in enumerate(terms)]
    special = None if image is None else nest(terms, image) if image else SR(0)
    written, special = more_solutions(equation, written, special)
    return RecurrenceSolutions(equation.recurrence, written, special, equation.first)


def _all_solutions(recurrence: Recurrence, simplify: bool) -> RecurrenceSolutions:
    def work(equation: Equation) -> RecurrenceSolutions:
        with rationalizing(equation.workspace):
            return _simplified(equation) if simplify else _nested(equation)

    try:
        with suppress(OutsideTheRing):
            return with_equation(recurrence, work)
    except NewVariable as change:
        *coefficients, rhs = map(change.forward, (*recurrence.coefficients, recurrence.rhs))
        changed = Recurrence(coefficients, rhs, recurrence.variable, recurrence.valid_from)
        inner = _all_solutions(changed, simplify)
        homogeneous = [change.backward(solution) for solution in inner.homogeneous]
        particular = None if inner.particular is None else change.backward(inner.particular)
        return RecurrenceSolutions(recurrence, homogeneous, particular, inner.valid_from)
    return RecurrenceSolutions(recurrence, *solve_in_tower(recurrence, solve_recurrence))


def solve_recurrence(
    rec: Any,
    simplify: bool = True,
    initial_values: Any = None,
    expand_in: Any = None,
    *,
    timeout: float | None = None,
) -> Any:
    """
    All solutions of a linear recurrence in indefinite nested sums and products.

    INPUT:

    - ``rec`` -- a ``Recurrence``, or anything that converts to one
    - ``simplify`` -- if false, the solutions keep one nested sum for each first-order factor
    - ``initial_values`` -- ``{n: value}``; the answer is then the ``ClosedForm`` of that sequence
    - ``expand_in`` -- ``(symbol, lowest, highest)``, for a ``LaurentExpansion`` of that sequence

    EXAMPLES::

        sage: n, ep = var('n ep')
        sage: rec = Recurrence([n + 1, -(2*n + 3), n + 2], 0, n)
        sage: solve_recurrence(rec)
        homogeneous: [1, S(1, n)], particular: 0, for n >= 0
        sage: solve_recurrence(rec, initial_values={0: 1, 1: 3})
        2*S(1, n) + 1
        sage: rec = Recurrence([-(n + 1 + ep), n + 1], 0, n)
        sage: solve_recurrence(rec, initial_values={0: 1/ep}, expand_in=(ep, -1, 1))
        (1)*ep^-1 + (S(1, n)) + (1/2*S(1, n)^2 - 1/2*S(2, n))*ep + O(ep^2)
    """
    recurrence = as_recurrence(rec)
    with supervised(None, timeout):
        if initial_values is None:
            if expand_in is not None:
                raise UnsupportedError("an expansion needs initial_values")
            return _all_solutions(recurrence, simplify)
        if expand_in is None:
            return fit_values(recurrence, as_values(initial_values))
        return expand_solution(recurrence, as_values(initial_values), as_expansion(expand_in))


def guess_recurrence(values: Any, n: Any, start: int = 0) -> Recurrence:
    """
    A homogeneous recurrence of least order for rational values at ``start``, ``start + 1``, ...

    It is confirmed on values that were not used to find it, and marked as guessed.

    EXAMPLES::

        sage: n = var('n')
        sage: guess_recurrence([binomial(2*i, i) for i in range(20)], n)
        -(4*n + 2)*A(n) + (n + 1)*A(n + 1) == 0 for n >= 0 (guessed, not proved)
    """
    if not isinstance(values, Iterable):
        raise UnsupportedError(f"the values must be a list, not {values}")
    variable, fractions = as_symbol(n, "the variable"), []
    for value in values:
        number = as_rational(as_expression(value))
        if number is None:
            raise UnsupportedError(f"{value} is not a rational number")
        fractions.append(Fraction(int(number.numerator()), int(number.denominator())))
    operator = guess(fractions, int(start))

    def work(workspace: Workspace) -> list[Expression]:
        return [workspace.writer.fraction(c, workspace.variables) for c in operator.coefficients]

    return Recurrence(in_workspace(work, [variable], []), 0, variable, start, guessed=True)
