"""
Inputs with a large integer offset, such as ``1/(k*(k + 10000))``.

Over a common denominator the answer would grow with the square of the offset. So the offset
becomes a further integer parameter, the leading one. Sums up to that parameter are rational in
the others, and with the number put back in they are the answer's partial fractions.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import gcd

from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ...answers.closed_form import ClosedForm
from ...answers.conditions import Conditions
from ...answers.derived import DerivedSource
from ...arithmetic.linear_forms import Form
from ...errors import SigmaError, VerificationError
from ...limits import limits
from ...multisums.domains import Condition
from ...notation.construction import apply_function, as_integer, power, rebuilt
from ...notation.entries import kind_of
from ...notation.functions import NestedSumFunction, free_symbols, quantifier_of, substitute
from ...notation.quantifiers import unused_variant
from ...notation.syntax import Scope
from ...translation.parameters import Domain
from .problem import Problem

_FAR = 150  # a nearer offset costs less than a further parameter
_SPREAD = 50  # offsets within this distance share the parameter

Change = Callable[[Expression, int, int], Expression]


def _slope(term: Expression, integers: Scope) -> int | None:
    """The slope of an integer variable in one term of a linear form; 0 for a generic symbol."""
    factors = term.operands() if term.operator() is mul_vararg else [term, SR(1)]
    if len(factors) != 2 or not factors[0].is_symbol():
        return None
    return as_integer(factors[1]) if str(factors[0]) in integers else 0


def _in_form(form: Expression, integers: Scope, change: Change) -> Expression:
    """A linear form after ``change(form, unit, offset)``, if its offset in units is large."""
    *terms, last = form.operands() if form.operator() is add_vararg else [form]
    slopes, constant = [_slope(term, integers) for term in terms], as_integer(last)
    if constant is None or None in slopes or (terms and not any(slopes)):
        return form
    unit = (gcd(*filter(None, slopes)) or 1) * (1 if constant > 0 else -1)
    return change(form, unit, constant // unit) if constant // unit >= _FAR else form


def _with_offsets(expr: Expression, integers: Scope, change: Change) -> Expression:
    """``expr`` with ``change`` applied to its denominators, bounds and shifted arguments."""
    head, old = expr.operator(), expr.operands()
    if head is None or not expr.variables():
        return expr
    if (quantifier := quantifier_of(expr)) is not None:
        body, index, *bounds = old
        body = _with_offsets(body, integers | {str(index)}, change)
        new = [body, index, *(_in_form(end, integers, change) for end in bounds)]
        return expr if all(map(operator.is_, old, new)) else quantifier(*new)
    if isinstance(head, NestedSumFunction):
        upper = old[-1] if old[-1].is_numeric() else _in_form(old[-1], integers, change)
        return expr if upper is old[-1] else head(*old[:-1], upper)
    if head is operator.pow and (as_integer(old[1]) or 0) < 0:
        if (base := _in_form(old[0], integers, change)) is not old[0]:
            return power(base, old[1])
    elif kind_of(expr) == "shifted":
        new = [_in_form(argument, integers, change) for argument in old]
        return expr if all(map(operator.is_, old, new)) else apply_function(head, new)
    elif head not in (add_vararg, mul_vararg, operator.pow):
        return expr
    new = [_with_offsets(operand, integers, change) for operand in old]
    return expr if all(map(operator.is_, old, new)) else rebuilt(expr, new)


def _has_sum(expr: Expression) -> bool:
    is_sum = quantifier_of(expr) is not None or isinstance(expr.operator(), NestedSumFunction)
    return is_sum or any(map(_has_sum, expr.operands()))


class _AtOffset(DerivedSource):
    """The answer with a number in place of its leading parameter."""

    def expression(self) -> Expression:
        return self._put_back(self.inner.expression)

    def _put_back(self, expr: Expression) -> Expression:
        """Sums with sums inside stay, since writing them out would take quadratic time."""
        head, operands = expr.operator(), expr.operands()
        if str(self.symbol) not in map(str, free_symbols(expr)):
            return expr
        if (quantifier := quantifier_of(expr)) is not None and _has_sum(operands[0]):
            return quantifier(*map(self._put_back, operands))
        if head in (add_vararg, mul_vararg, operator.pow):
            return rebuilt(expr, [*map(self._put_back, operands)])
        return substitute(expr, {self.symbol: self.value})

    def conditions(self) -> Conditions:
        general = self.inner.conditions
        fixed = replace(general, nonzero=()).subs({str(self.symbol): self.value})
        exceptions = self.problem.domain.merged([*map(list, fixed.exceptions)])
        nonzero = [*map(self._put_back, general.nonzero)]
        return replace(fixed, domain=self.problem.domain, exceptions=exceptions, nonzero=nonzero)

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        return self.problem.value_at(point, known)


def _far_offset(problem: Problem, integers: Scope) -> int | None:
    """The least of the large offsets, if there are some and all lie close together."""
    offsets = set()

    def note(form: Expression, _: int, offset: int) -> Expression:
        offsets.add(offset)
        return form

    _with_offsets(problem.expression, integers, note)
    if not offsets or max(offsets) > min(limits.shift_distance, min(offsets) + _SPREAD):
        return None
    return min(offsets) if integers or "Infinity" in str(problem.expression) else None


def has_far_offset(expression: Expression, domain: Domain) -> bool:
    """Whether a canonical form of the expression, or of its closed form, would be huge."""
    integers = frozenset(map(str, domain.parameters))
    return _far_offset(Problem(expression, domain), integers) is not None


def _reaches_far(part: Sequence[Condition]) -> bool:
    return all(c.relation == "%" or (c.relation == ">=" and c.form.sign > 0) for c in part)


def _may_be_zero(problem: Problem, answer: ClosedForm, offset: int) -> bool:
    """Whether the answer may vanish unseen, as partial fractions are no canonical form."""
    if len(problem.domain.parameters) != 1 or "Infinity" in str(problem.expression):
        return False
    points = [(5,), (offset + _SPREAD + 5,), (2 * (offset + _SPREAD) + 5,)]
    point = next(filter(answer.conditions.contains, points), None)
    if point is None or answer.expression.is_trivial_zero():
        return False
    return bool(problem.value_at(point, None).is_trivial_zero())


def solve_with_far_offset(
    problem: Problem, solve: Callable[[Problem], dict[int, ClosedForm]]
) -> ClosedForm | None:
    """The answer through a parameter for the offset; ``None`` if that route does not serve."""
    domain = problem.domain
    integers = frozenset(map(str, domain.parameters))
    if problem.expansion is not None or (offset := _far_offset(problem, integers)) is None:
        return None
    symbol = unused_variant(SR.symbol("d"), [problem.expression, *domain.parameters])
    expression = _with_offsets(
        problem.expression, integers, lambda form, unit, _: form + unit * (symbol - offset)
    )
    natural = Form.variable(len(integers))
    wider = Domain((*domain.parameters, symbol), (*domain.constraints, natural))
    try:
        # S(1, n + d) and S(1, n) would be dependent sums once d is a number again.
        general = solve(replace(problem, expression=expression, domain=wider, rewrites=False))[0]
        answer = _AtOffset(problem, general, symbol, SR(offset)).answer()
        is_narrow = any(map(_reaches_far, answer.conditions.exceptions))
        return None if is_narrow or _may_be_zero(problem, answer, offset) else answer
    except VerificationError:
        raise
    except SigmaError:
        return None
