"""The scalar differential equations of a block, and the rational solutions that they bound."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from ...arithmetic.linear_algebra import relations
from ...arithmetic.rational_functions import ONE, ZERO, RationalFunction, common_denominator
from ...polylogs.hyperlogarithms import linear_root
from ..calculus import derivative, laurent_polynomial
from .gauges import BasisChange
from .matrices import Matrix, Row, combine, cyclic_relation


def on_powers(operator: Sequence[RationalFunction], slot: int) -> dict[int, RationalFunction]:
    """The ``q`` with which ``sum(operator[k]*D^k)`` maps ``x^n`` to ``sum(q[d](n)*x^(n+d))``."""
    images: dict[int, RationalFunction] = defaultdict(lambda: ZERO)
    falling = ONE
    for k, polynomial in enumerate(operator):
        for degree, coefficient in laurent_polynomial(polynomial, slot).items():
            images[degree - k] += coefficient * falling
        falling *= RationalFunction.variable(0) - k
    return dict(images)


def _integer_roots(polynomial: RationalFunction) -> list[int]:
    forms = [factor.form for factor in polynomial.factored()[1]]
    return [-form.constant for form in forms if form is not None and form.slopes == (1,)]


def _candidates(
    operator: Sequence[RationalFunction], points: Sequence[RationalFunction], slot: int
) -> list[RationalFunction]:
    """A basis of the fractions that the exponents at the singular points and at infinity allow."""
    x, fixed = RationalFunction.variable(slot), ONE
    for point in points:
        images = on_powers([c.substitute(slot, x + point) for c in operator], slot)
        if not (exponents := _integer_roots(images[min(images)])):
            return []
        fixed *= (x - point) ** min(exponents)
    images = on_powers(operator, slot)
    if not (degrees := _integer_roots(images[max(images)])):
        return []
    return [fixed * x**k for k in range(max(degrees) - fixed.degree(slot) + 1)]


def _numerators(vectors: Sequence[Row], slot: int) -> list[dict[tuple[int, int], RationalFunction]]:
    """The vectors over one denominator, as the coefficients of their numerators."""
    poles = common_denominator(entry for vector in vectors for entry in vector.values())
    scale = RationalFunction.of_factors(poles)
    return [
        {
            (i, k): c
            for i, x in vector.items()
            for k, c in laurent_polynomial(x * scale, slot).items()
        }
        for vector in vectors
    ]


def rational_solution(matrix: Matrix, slot: int) -> Row | None:
    """A solution of ``y' = matrix*y`` in rational functions that is not zero, if there is one."""
    poles = common_denominator(entry for row in matrix for entry in row.values())
    points = [linear_root(factor, slot) for factor in poles if slot in factor.slots]
    step, ansatz, defects = BasisChange(matrix, slot).step, [], []
    for j in range(len(matrix)):
        column = {i: row[j] for i, row in enumerate(matrix) if j in row}
        for y in _candidates(cyclic_relation(j, step)[0], points, slot):
            ansatz.append({j: y})
            defects.append(combine([(-y, column), (derivative(y, slot), {j: ONE})]))
    found = relations(_numerators(defects, slot))
    return combine(zip(found[0], ansatz, strict=True)) if found else None
