"""All solutions of a recurrence in the ring of words, written out."""

from __future__ import annotations

from collections.abc import Sequence

from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...answers.solutions import RecurrenceSolutions
from ...errors import VerificationError
from ...notation.functions import Sum, substitute
from ...recurrences.dalembertian import factor, solve, solve_rest
from ...rings.elements import Element
from ...rings.products import Term, product_of
from ...rings.shifts import shift
from .equation import Equation
from .liouvillian import more_solutions


def _completed(
    equation: Equation, homogeneous: list[Expression], particular: Expression | None
) -> RecurrenceSolutions:
    solutions = more_solutions(equation, homogeneous, particular)
    return RecurrenceSolutions(
        equation.recurrence.under(equation.needed), *solutions, equation.first
    )


def simplified_solutions(equation: Equation) -> RecurrenceSolutions:
    homogeneous, particular = solve(equation.operator, equation.rhs)
    checks = [(h, Element.of(0)) for h in homogeneous] + [(particular, equation.rhs)]
    if any(y is not None and equation.operator.apply(y) != image for y, image in checks):
        raise VerificationError("a solution does not satisfy the recurrence")
    written = [equation.write(solution) for solution in homogeneous]
    special = None if particular is None else equation.write(particular)
    return _completed(equation, written, special)


def nested_solutions(equation: Equation) -> RecurrenceSolutions:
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
    return _completed(equation, written, special)
