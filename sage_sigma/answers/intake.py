"""The arguments of a public call, and the conditions that the answers among them bring along."""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sage.symbolic.expression import Expression

from ..arithmetic.linear_forms import Form
from ..errors import UnsupportedError
from ..multisums.domains import Condition
from ..notation.construction import add_all, as_integer
from ..notation.functions import free_symbols, substitute
from ..notation.sympy_facts import SympyFacts, facts_of
from ..translation.assumed import assumed_relations, declared
from ..translation.parameters import Domain, Triple, as_triples, default_parameters, linear_form
from ..translation.workspace import as_expression
from .closed_form import ClosedForm, warn_of
from .conditions import Conditions, distinct, from_place
from .series import LaurentExpansion

_INEQUALITIES = {
    operator.ge: ((1,), 0),
    operator.gt: ((1,), 1),
    operator.le: ((-1,), 0),
    operator.lt: ((-1,), 1),
    operator.eq: ((1, -1), 0),
}


class Intake:
    """
    Turns arguments into expressions; an answer counts with its true values.

    A call about sequences names their ``variable``. Other parameters are generic there, so what
    an answer says of those becomes assumptions.
    """

    def __init__(self, variable: Expression | None = None) -> None:
        self._variable = variable
        self._brought: list[Conditions] = []
        self._plain: list[Any] = []

    def expression(self, value: Any, place: int | None = None) -> Expression:
        """With a ``place``, the argument is needed at that value of the variable only."""
        if isinstance(value, LaurentExpansion):
            orders = value.coefficients.items()
            return add_all([self.expression(c, place) * value.symbol**i for i, c in orders])
        if not isinstance(value, ClosedForm):
            self._plain.append(value)
            return as_expression(value)
        conditions, expression = value.conditions, value.expression
        names = set(map(str, conditions.domain.parameters))
        if self._variable is None or names <= {str(self._variable)}:
            conditions = replace(conditions, exceptions=(), nonzero=())
            expression = value.true_expression()
        if place is not None:
            conditions = conditions.subs({str(self._variable): as_expression(place)})
        self._brought.append(conditions)
        return expression

    def values(self, table: Any) -> dict[int, Expression]:
        """The terms of a sequence, given as ``{integer: value}``; a list counts from 0."""
        if isinstance(table, list | tuple):
            table = dict(enumerate(table))
        places = [as_integer(as_expression(x)) for x in table] if isinstance(table, Mapping) else []
        if not places or None in places:
            raise UnsupportedError("values must be given as a list or as {integer: value}")
        return {i: self.expression(x, i) for i, x in zip(places, table.values()) if i is not None}

    def on_domain(
        self,
        given: Any,
        expressions: Sequence[Expression],
        ranges: Sequence[Triple] = (),
        leading: Expression | None = None,
    ) -> Conditions:
        """
        The conditions of a problem in which the arguments are summed over ``ranges``.

        A parameter of an answer keeps its range unless the domain ``given`` lists it.
        """
        facts = facts_of(*self._plain)
        total = Conditions(own_symbols=[*facts.symbols.items()])
        for conditions in self._brought:
            total &= conditions
        indices = {str(index) for index, _, _ in ranges}
        for relation in total.assumptions:
            if not indices.isdisjoint(map(str, free_symbols(relation))):
                raise UnsupportedError(f"an answer that holds if {relation} cannot be summed")
        bounds = [total.domain.expression(form) for form in total.domain.constraints]
        listed = {str(symbol) for symbol, _, _ in as_triples(given, "the domain")}
        negative = [span for span in facts.negative if str(span[0]) not in indices | listed]
        given = [*as_triples(given, "the domain"), *negative]
        usual = set(map(str, default_parameters(expressions) if facts.integers else ()))
        unusual = [p for p in facts.integers if str(p) not in usual]
        integers = distinct([*total.domain.parameters, *unusual])
        kept = [p for p in integers if str(p) not in indices | {str(p) for p, _, _ in given}]
        domain = Domain.of(given, expressions, leading, kept)
        for bound in bounds:
            names = set(map(str, bound.variables()))
            if names - listed and not names & indices:
                domain = domain.restricted(linear_form(bound, domain.parameters))
        for bound in bounds:
            if not is_ensured(bound, ranges, domain):
                raise UnsupportedError(
                    f"an answer is needed outside its domain, which has {bound} >= 0"
                )
        own = _within(facts, domain, ranges, listed)
        return _as_assumed(own.domain) & own.provisos & total.provisos

    def along(self, first: int) -> Conditions:
        """The conditions of a call about a sequence, from ``first`` on or from where they allow."""
        result = Conditions(own_symbols=[*facts_of(*self._plain).symbols.items()])
        for conditions in self._brought:
            domain, relations = conditions.domain, [p != 0 for p in conditions.nonzero]
            for form in filter(lambda form: form.slopes, domain.constraints):
                least = as_integer(self._variable - domain.expression(form))
                first = first if least is None else max(first, least)
                relations += [domain.relation(Condition(form, ">="))] * (least is None)
            relations += [domain.avoiding(stratum) for stratum in conditions.exceptions]
            result &= conditions.provisos & Conditions(assumptions=distinct(relations))
        return from_place(self._variable, first) & result

    def warn(self) -> None:
        """For a call whose result is a bare expression, which cannot carry conditions."""
        warn_of(self.along(0))


def _as_assumed(domain: Domain) -> Conditions:
    """The part of a domain that ``assume`` allows; Sage has built the input for that part."""
    for relation in assumed_relations():
        with suppress(UnsupportedError):  # it is not about the parameters
            gap = linear_form(relation.lhs() - relation.rhs(), domain.parameters)
            signs, margin = _INEQUALITIES.get(relation.operator(), ((), 0))
            domain = Domain(
                domain.parameters, (*domain.constraints, *(gap * s - margin for s in signs))
            )
    others = [
        [Condition(Form.variable(slot) - int(parity == "even"), "%", 2)]
        for symbol, parity in declared("even", "odd")
        for slot, parameter in enumerate(domain.parameters)
        if str(symbol) == str(parameter)
    ]
    return Conditions(domain.restricted(), others)


def _within(
    facts: SympyFacts, domain: Domain, ranges: Sequence[Triple], listed: set[str]
) -> Conditions:
    """The part of the domain on which an input from SymPy means the same here, or a caveat."""
    for bound, _ in facts.bounds:
        if set(map(str, bound.variables())) - listed and not is_ensured(bound, ranges, domain):
            with suppress(UnsupportedError):  # it is not linear in the parameters
                part = domain.restricted(linear_form(bound, domain.parameters))
                domain = domain if part.is_empty() else part
    doubts = {text for bound, text in facts.bounds if not is_ensured(bound, ranges, domain)}
    return Conditions(domain, caveats=sorted(doubts - {""}))


def is_ensured(bound: Expression, ranges: Sequence[Triple], domain: Domain) -> bool:
    """Whether a linear expression is nowhere negative on the ranges over the domain."""
    for index, lower, upper in ranges:
        if slope := as_integer(bound.expand().coefficient(index, 1)):
            bound = substitute(bound, {index: lower if slope > 0 else upper})
    try:
        return domain.ensures(linear_form(bound, domain.parameters))
    except UnsupportedError:  # an end of a range is infinite or not linear
        return False
