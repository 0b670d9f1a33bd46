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
    columns = [[evaluate(y, slot, first + i) for i in range(len(values))] for y in solutions]
    weights = weights_for(columns, values)
    if weights is None:
        return None
    return Element.sum(y * weight for y, weight in zip(solutions, weights, strict=True))


def weights_for(columns: list[list[Element]], values: list[Element]) -> list[Element] | None:
    """The combination of columns, each one monomial times fractions, that gives the values."""
    vectors, scales = [], []
    for column in columns:
        terms = [term for entry in column if (term := entry.as_term()) is not None]
        [monomial] = {term.monomial for term in terms if term.coefficient} or {UNIT}
        assert len(terms) == len(values)
        vectors.append({i: term.coefficient for i, term in enumerate(terms)})
        scales.append(Term(ONE, monomial**-1))
    keys = list(dict.fromkeys(key for value in values for key in value.terms))
    targets = [{i: v.terms[key] for i, v in enumerate(values) if key in v.terms} for key in keys]
    weights = _express(targets, vectors)
    if weights is None:
        return None
    return [
        Element({key: w[i] for key, w in zip(keys, weights, strict=True) if w[i]}) * scale
        for i, scale in enumerate(scales)
    ]


def _express(
    targets: list[dict[int, RationalFunction]], columns: list[dict[int, RationalFunction]]
) -> list[list[RationalFunction]] | None:
    if len(columns) == 1 and list(columns[0]) == [0] and columns[0][0]:
        inverse = columns[0][0].inverse()
        return [[target[0] * inverse] for target in targets]
    return express(targets, columns)
