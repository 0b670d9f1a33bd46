"""
Sums with a parameter in the summand as S-sums: ``S(1, m + n) - S(1, n)`` for ``1/(i + n)`` up to m.

Both ends of the shifted range become integer variables of their own. On a chart that has a slot for
each, the sum is a polynomial in S-sums.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from contextlib import nullcontext
from fractions import Fraction
from typing import NamedTuple

from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.linear_forms import Form, NeedsResidues
from ..arithmetic.polynomials import INDEX_SLOTS
from ..errors import SigmaError, VerificationError
from ..multisums.definite.closing import OpenSum
from ..multisums.domains import compose
from ..multisums.evaluator import Evaluator
from ..multisums.journal import Journal, journal, using_journal
from ..notation.construction import as_integer, rebuilt
from ..notation.functions import Sum, free_symbols, quantifier_of, substitute
from ..notation.quantifiers import unused_variant
from ..rings.elements import Element
from ..rings.products import Term
from .parameters import linear_form
from .reader import Reader
from .workspace import Workspace

_ARITHMETIC = (add_vararg, mul_vararg, operator.pow)
_LONGEST_TEXT = 4000


class Coordinates(NamedTuple):
    """The parameters as forms in the slots, and the slots as linear expressions in those."""

    forms: Sequence[Form]
    variables: Sequence[Expression]


class _NoSSum(Exception):
    pass


def has_parameter_in_sum(expr: Expression, names: Sequence[str]) -> bool:
    """Whether one of these symbols occurs in a summand."""
    if quantifier_of(expr) is Sum:
        return any(str(symbol) in names for symbol in free_symbols(expr.operands()[0]))
    operands = expr.operands() if expr.operator() in _ARITHMETIC else ()
    return any(has_parameter_in_sum(operand, names) for operand in operands)


def _shifts(expr: Expression, index: Expression, parameters: Sequence[Expression]) -> set[Form]:
    """The forms that a summand adds to its indices, if it is a product of poles and powers."""
    head, operands = expr.operator(), expr.operands()
    if quantifier_of(expr) is Sum:
        return _shifts(operands[0], operands[1], parameters)
    if head is operator.pow and not operands[0].variables():
        return set()
    if head is operator.pow and (as_integer(operands[1]) or 0) < 0:
        form = linear_form(operands[0], [index, *parameters])
        if not form.slope(0) or any(slope % form.slope(0) for slope in form.slopes):
            raise _NoSSum
        return {Form.of([slope // form.slope(0) for slope in form.slopes[1:]])}
    if head is not None and head not in _ARITHMETIC:
        raise _NoSSum
    return {shift for operand in operands for shift in _shifts(operand, index, parameters)}


def _direction(form: Form, count: int) -> list[Fraction]:
    """Orders forms by size up to a factor, so that ``2*n - m`` comes inside the slot of ``n``."""
    return [Fraction(form.slope(slot), form.slopes[form.outermost]) for slot in range(count)]


class _EndsAsVariables:
    def __init__(self, expression: Expression, at: Coordinates, workspace: Workspace) -> None:
        self.expression, self.at, self.workspace = expression, at, workspace
        self.ends: dict[Form, Expression] = {}  # forms in the parameters, and their symbols

    def _end(self, form: Form) -> Expression:
        if form not in self.ends:
            context = [self.expression, *self.workspace.parameters, *self.ends.values()]
            self.ends[form] = unused_variant(SR.symbol("end"), context)
        return self.ends[form]

    def _between_ends(self, expr: Expression) -> Expression:
        """The expression with the symbols of the ends in the sums that have parameters."""
        parameters = self.workspace.parameters
        if not has_parameter_in_sum(expr, self.workspace.names):
            return expr
        if expr.operator() in _ARITHMETIC:
            return rebuilt(expr, [*map(self._between_ends, expr.operands())])
        body, index, lower, upper = expr.operands()
        shift, *others = _shifts(body, index, parameters) or [Form()]
        sign, top = compose(shift, self.at.forms).sign, linear_form(upper, parameters)
        if others or not shift.slopes:
            raise _NoSSum
        near, far = self._end(shift * sign), self._end((shift + top.homogeneous) * sign)
        values = dict.fromkeys(parameters, SR(0))
        values[parameters[shift.innermost]] = sign * near / shift.slopes[-1]
        return Sum(substitute(body, values), index, lower, sign * (far - near) + top.constant)

    def _chart(self) -> tuple[dict[str, Form], dict[int, Expression], dict[int, Form]]:
        """A chart with slots for the ends, their values, and the new slots in the old ones."""
        count, workspace = len(self.at.variables), self.workspace
        images = {end: compose(end, self.at.forms) for end in self.ends}
        new = [end for end, image in images.items() if sum(map(bool, image.slopes)) > 1]
        if count + len(new) >= INDEX_SLOTS - 2 or any(i.sign <= 0 for i in images.values()):
            raise _NoSSum
        places = [
            *((Form.variable(slot), value) for slot, value in enumerate(self.at.variables)),
            *((images[end], workspace.writer.form(end, workspace.variables)) for end in new),
        ]
        places.sort(key=lambda place: _direction(place[0], count), reverse=True)
        slots = {image: Form.variable(slot) for slot, (image, _) in enumerate(places)}
        old = [slots[Form.variable(slot)] for slot in range(count)]
        chart = {name: compose(f, old) for name, f in zip(workspace.names, self.at.forms)}
        for end, image in images.items():
            chart[str(self.ends[end])] = slots[image] if end in new else compose(image, old)
        in_old = {slots[images[end]].innermost: compose(images[end], old) for end in new}
        return chart, {slot: value for slot, (_, value) in enumerate(places)}, in_old

    def result(self) -> Expression:
        workspace, decoupled = self.workspace, self._between_ends(self.expression)
        chart, variables, in_old = self._chart()
        reader = Reader(workspace.symbols, chart)
        reader.known.update(workspace.reader.known)
        element = Evaluator(workspace.symbols).closed(reader.read(decoupled), chart).element
        parts = []
        for (monomial, words), coefficient in element.terms.items():
            term = Term(coefficient, monomial)
            for slot, image in in_old.items():  # so that the coefficients can cancel
                term = term.substitute(slot, image)
            parts.append(Element({(term.monomial, words): term.coefficient}))
        return workspace.writer.write(Element.sum(parts), variables)


def in_s_sums(expression: Expression, at: Coordinates, workspace: Workspace) -> Expression:
    """The expression with no parameter in a summand, if S-sums allow that at a like length."""
    if not has_parameter_in_sum(expression, workspace.names):
        return expression
    if (length := len(str(expression))) > _LONGEST_TEXT:
        return expression
    try:
        # The new form is compared with the input afterwards, so these steps are no part of a proof.
        with using_journal(Journal()) if journal.current.holds_proof else nullcontext():
            result = _EndsAsVariables(expression, at, workspace).result()
    except VerificationError:
        raise
    except (_NoSSum, SigmaError, OpenSum, NeedsResidues):
        return expression
    is_plain = not has_parameter_in_sum(result, workspace.names)
    return result if is_plain and len(str(result)) <= 2 * length + 40 else expression
