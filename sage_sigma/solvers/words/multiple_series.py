"""
Multiple series, summed in a better order than the one they are written in.

Summed one index after the other, ``x^j*y^k/(j + k)^2`` gives an answer that holds only if
``abs(y/x) < 1``. Where a series converges absolutely any order will do, and by total degree its
letters are its true singular points. The convergence is then uniform in a small parameter too.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial, reduce
from typing import Any, NamedTuple

from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ...answers.assumptions import decide
from ...answers.closed_form import ClosedForm
from ...answers.conditions import Conditions
from ...answers.rearranged import Rearrangement
from ...errors import DivergentSumError, NoClosedFormError, PoleError, SigmaError, UnsupportedError
from ...notation.construction import add_all, as_integer, as_rational, multiply_all
from ...notation.functions import Sum, free_symbols, quantifier_of, substitute
from ...notation.syntax import function_name
from ...notation.vocabulary import CONSTANTS
from .horn_regions import Convergence, convergence_of
from .kallen import KallenVariables
from .problem import Problem

Answers = dict[int, ClosedForm]
Solve = Callable[[Problem], Answers]

_INFINITY = CONSTANTS["oo"]
_FAILURES = (UnsupportedError, DivergentSumError)


class MultipleSeries(NamedTuple):
    """The sum of ``body`` over all natural numbers for each index, the innermost first."""

    body: Expression
    indices: tuple[Expression, ...]

    def iterated(self, turns: int) -> Expression:
        result = self.body
        for index in self.indices[turns:] + self.indices[:turns]:
            result = Sum(result, index, 0, _INFINITY)
        return result

    def by_degree(self) -> Expression:
        """Each index now counts itself and those inside it."""
        steps = zip(self.indices[1:], self.indices)
        result = substitute(self.body, {outer: outer - inner for outer, inner in steps})
        for index, upper in zip(self.indices, (*self.indices[1:], _INFINITY)):
            result = Sum(result, index, 0, upper)
        return result


def _is_endless(expr: Expression) -> bool:
    return quantifier_of(expr) is Sum and bool(expr.operands()[3].is_positive_infinity())


def _split_off(body: Expression, is_wanted: Callable[[Expression], bool]) -> list[Expression]:
    """The operands of the one wanted sum among the factors, with the others taken inside."""
    factors = body.operands() if body.operator() is mul_vararg else [body]
    wanted = [factor for factor in factors if is_wanted(factor)]
    outside = multiply_all([factor for factor in factors if not is_wanted(factor)])
    if len(wanted) != 1 or str(wanted[0].operands()[1]) in map(str, free_symbols(outside)):
        return []
    inside, *rest = wanted[0].operands()
    return [outside * inside, *rest]


def _as_cone(body: Expression, index: Expression) -> MultipleSeries | None:
    """A sum over ``0 <= k <= index/d`` under the series, through ``index = d*k + m``."""
    if not (parts := _split_off(body, lambda factor: quantifier_of(factor) is Sum)):
        return None
    inside, inner, lower, upper = parts
    bound = upper.operands()[0] if function_name(upper) == "floor" else upper
    stride = as_integer(index / bound) if as_rational(bound) is None else None
    if as_integer(lower) != 0 or not stride or stride < 0:
        return None
    return MultipleSeries(substitute(inside, {index: stride * inner + index}), (inner, index))


def as_multiple_series(expr: Expression) -> MultipleSeries | None:
    indices: list[Expression] = []
    while parts := _split_off(expr, _is_endless):
        body, index, lower, _ = parts
        if lower.is_infinity() or str(index) in map(str, indices):
            return None
        expr, indices = substitute(body, {index: index + lower}), [index, *indices]
    if len(indices) == 1:
        return _as_cone(expr, indices[0])
    return MultipleSeries(expr, tuple(indices)) if indices else None


def _mapped(
    expr: Expression,
    change: Callable[[MultipleSeries, Sequence[Expression]], Expression],
    *bound: Expression,
) -> Expression:
    """Change each outermost multiple series; ``change`` also gets the indices around it."""
    head = expr.operator()
    if _is_endless(expr):
        series = as_multiple_series(expr)
        return expr if series is None else change(series, bound)
    if quantifier_of(expr) is Sum:
        body, index, lower, upper = expr.operands()
        changed = _mapped(body, change, *bound, index)
        return expr if changed is body else Sum(changed, index, lower, upper)
    if head not in (add_vararg, mul_vararg, operator.pow):
        return expr
    operands = expr.operands()
    parts = [_mapped(operand, change, *bound) for operand in operands]
    if all(map(operator.is_, parts, operands)):
        return expr
    return {add_vararg: add_all, mul_vararg: multiply_all}.get(head, lambda p: p[0] ** p[1])(parts)


def _regions(problem: Problem) -> list[Convergence]:
    """Of all multiple series in the problem; empty unless each is known to converge somewhere."""
    found: list[Convergence] = []

    def note(series: MultipleSeries, bound: Sequence[Expression]) -> Expression:
        found.append(convergence_of(series.body, series.indices, bound, problem))
        return SR.one()

    try:
        _mapped(problem.expression, note)
    except SigmaError:
        return []
    return found


def _fails(relation: Expression, point: dict[str, Expression]) -> bool:
    try:
        return decide(relation, point) is False
    except UnsupportedError:  # it holds a function without numerical values
        return False


def _leaves_out(claimed: Conditions, region: Conditions) -> bool:
    """Whether a point near the origin, with symbols of unlike size, lies in the region alone."""
    discs = [x for x in claimed.assumptions if function_name(x.lhs()) == "abs"]
    names = sorted({str(symbol) for x in discs for symbol in free_symbols(x)})
    for larger in names:
        sizes = (SR(1) / 10 ** (3 if name == larger else 9) for name in names)
        point = {name: size / (7 + i) for i, (name, size) in enumerate(zip(names, sizes))}
        is_inside = not any(_fails(x, point) for x in region.assumptions)
        if is_inside and any(_fails(x, point) for x in discs):
            return True
    return False


def _is_all_horn(expr: Expression) -> bool:
    """Whether every infinite sum is one of the sums of a multiple series."""
    return "Infinity" not in str(_mapped(expr, lambda series, _: series.body))


class _Rearranger:
    def __init__(self, problem: Problem, regions: list[Convergence], solve: Solve) -> None:
        self._problem, self._regions, self._solve = problem, regions, solve
        self.region = reduce(operator.and_, (region.conditions for region in regions))
        self._implied = {text for region in regions for text in region.implied}

    def attempts(self) -> Iterator[Callable[[], Answers]]:
        """The ways to sum, the most promising first."""
        if len(self._regions) == 1 and (bailey := self._regions[0].bailey):
            taken = [self._problem.expression, *self._problem.domain.parameters]
            taken += self._problem.expansion[:1] if self._problem.expansion else ()
            yield partial(self._in_kallen_variables, KallenVariables(bailey, taken))
        yield partial(self._in_order, MultipleSeries.by_degree)
        for turns in range(max(region.dimension for region in self._regions)):
            yield partial(self._in_order, partial(MultipleSeries.iterated, turns=turns + 1))

    def _inner(self, order: Callable[[MultipleSeries], Expression]) -> Answers:
        expression, expansion = self._problem.expression, self._problem.expansion
        if expansion is not None:
            expansion = expansion._replace(is_uniform=_is_all_horn(expression))
        changed = _mapped(expression, lambda series, _: order(series))
        return self._solve(replace(self._problem, expression=changed, expansion=expansion))

    def _answer(
        self,
        order: int,
        inner: ClosedForm,
        expression: Expression,
        kept: list[Expression],
        *images: Any,
    ) -> ClosedForm:
        expansion = self._problem.expansion and self._problem.expansion._replace(highest=order)
        conditions = (
            replace(inner.conditions, assumptions=kept) & self.region & self._problem.given.provisos
        )
        problem = replace(self._problem, expansion=expansion)
        return Rearrangement(problem, inner, expression, conditions, images).answer()

    def _in_order(self, order: Callable[[MultipleSeries], Expression]) -> Answers:
        return {
            i: self._answer(
                i, x, x.expression, [a for a in x.assumptions if str(a) not in self._implied]
            )
            for i, x in self._inner(order).items()
        }

    def _in_kallen_variables(self, change: KallenVariables) -> Answers:
        answers = {}
        for i, inner in self._inner(lambda series: change.forward(*series)).items():
            kept = [relation for relation in inner.assumptions if not change.is_in(relation)]
            expression = change.backward(inner.expression)
            answers[i] = self._answer(i, inner, expression, kept, *change.description())
        return answers


def _in_another_order(problem: Problem, solve: Solve, claimed: Conditions | None) -> Answers | None:
    """Answers that hold near the origin, if those with the ``claimed`` conditions do not."""
    if not (regions := _regions(problem)):
        return None
    rearranger = _Rearranger(problem, regions, solve)
    if claimed is not None and not _leaves_out(claimed, rearranger.region):
        return None
    fallback = None
    for attempt in rearranger.attempts():
        with suppress(*_FAILURES, NoClosedFormError, PoleError):
            answers = attempt()
            if not _leaves_out(answers[max(answers)].conditions, rearranger.region):
                return answers
            fallback = fallback or answers
    return fallback if claimed is None else None


def in_best_order(problem: Problem, solve: Solve) -> Answers:
    """The answers as ``solve`` gives them, unless another order of summation gives better ones."""
    try:
        answers = solve(problem)
    except _FAILURES:
        if (other := _in_another_order(problem, solve, None)) is None:
            raise
        return other
    claimed = answers[max(answers)].conditions
    is_narrow = _leaves_out(claimed, Conditions())
    return (is_narrow and _in_another_order(problem, solve, claimed)) or answers
