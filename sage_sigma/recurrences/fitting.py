"""The combination of solutions that has given values."""

from __future__ import annotations

from ..arithmetic.linear_algebra import express
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..rings.elements import Element
from ..rings.monomials import UNIT
from ..rings.products import Term
from ..rings.shifts import evaluate


def fit(solutions: list[Element], values: list[Element], slot: int, first: int) -> Element | None:
    """The combination of the solutions with these values from ``first`` on, if there is one."""
    columns, scaled = [], []
    for solution in solutions:
        entries = [evaluate(solution, slot, first + i).as_term() for i in range(len(values))]
        terms = [term for term in entries if term is not None]
        [monomial] = {term.monomial for term in terms if term.coefficient} or {UNIT}
        assert len(terms) == len(values)
        columns.append({i: term.coefficient for i, term in enumerate(terms)})
        scaled.append(solution * Term(ONE, monomial**-1))
    keys = list(dict.fromkeys(key for value in values for key in value.terms))
    targets = [{i: v.terms[key] for i, v in enumerate(values) if key in v.terms} for key in keys]
    weights = _express(targets, columns)
    if weights is None:
        return None
    return Element.sum(
        solution * Element({key: w[i] for key, w in zip(keys, weights, strict=True) if w[i]})
        for i, solution in enumerate(scaled)
    )


def _express(
    targets: list[dict[int, RationalFunction]], columns: list[dict[int, RationalFunction]]
) -> list[list[RationalFunction]] | None:
    if len(columns) == 1 and list(columns[0]) == [0] and columns[0][0]:
        inverse = columns[0][0].inverse()
        return [[target[0] * inverse] for target in targets]
    return express(targets, columns)
