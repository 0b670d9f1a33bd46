"""The claims that answers and recurrences make, and their proofs for the checker."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import count
from typing import Any, ClassVar

from sage.symbolic.expression import Expression
from sage.symbolic.function import SymbolicFunction

from ...answers.closed_form import ClosedForm
from ...answers.conditions import Conditions
from ...answers.recurrence import Recurrence
from ...arithmetic.linear_forms import Form
from ...checker import NAME, Rejected, free_names, parse, renamed, require
from ...errors import LimitError, SigmaError, UnsupportedError
from ...multisums.domains import Condition
from ...notation.functions import free_symbols
from ...notation.syntax import subexpressions
from ...supervision import positive, run_call
from .documents import StatedIdentity
from .hypotheses import of_recurrence
from .printing import text_of, tree_text
from .search import Refuted

SECONDS = 120.0
_SECONDS_FOR_A_HINT, _GRACE = 20, 30
_REFUSAL = "this answer has no stand-alone certificate"


def with_names(claim: StatedIdentity, expressions: Iterable[Expression]) -> StatedIdentity:
    """Tells the symbols from the constants and the arbitrary functions, as Sage does."""
    constants, sequences = set[str](), set[str]()
    for expression in expressions:
        symbols = set(map(str, free_symbols(expression)))
        names = free_names(parse(text_of(expression))) - {"I", "pi", "oo"}
        for name in sorted(symbols - names):
            raise Rejected(f"the checker cannot take {name} for a symbol")
        constants |= names - symbols
        heads = (x.operator() for x in subexpressions(expression))
        sequences |= {x.name() for x in heads if isinstance(x, SymbolicFunction)}
    return claim._replace(constants=sorted(constants), sequences=sorted(sequences))


@dataclass
class SolverHints:
    """The solver's word on formulas in the cutoff. The public layer provides ``evaluate``."""

    evaluate: ClassVar[Callable[..., ClosedForm]]
    assumptions: str

    def _answer(self, text: str, domain: Any = ()) -> ClosedForm:
        try:
            answer = SolverHints.evaluate(text, domain=domain, timeout=_SECONDS_FOR_A_HINT)
        except SigmaError as error:
            raise Rejected(str(error)) from None
        is_assumed = {*map(str, answer.assumptions)} <= {*self.assumptions.split(" and ")}
        require(is_assumed and not answer.caveats, "a hint holds only under further conditions")
        return answer

    def closed_form(self, text: str, cutoff: str) -> tuple[str, int]:
        answer = self._answer(text, [(cutoff, 0, "oo")])
        if (points := answer.conditions.exceptional_points()) is None:
            raise Rejected("a hint has infinitely many exceptions")
        return text_of(answer.expression), max((point + 1 for (point,) in points), default=0)

    def limit(self, text: str, cutoff: str) -> str:
        tree = renamed(parse(text), lambda name: "oo" if name == cutoff else name)
        limit = text_of(self._answer(tree_text(tree)).expression)
        require("oo" not in free_names(parse(limit)), "the limit has no shorter name")
        return limit


def stated(left: str, right: str, conditions: Conditions) -> StatedIdentity:
    domain = conditions.domain

    def text(form: Form) -> str:
        return str(sum(a * x for a, x in zip(form.slopes, domain.parameters)) + form.constant)

    def condition(c: Condition) -> dict[str, Any]:
        key = "nonnegative" if c.relation == ">=" else "zero"
        return {key: text(c.form)} | ({"modulus": int(c.modulus)} if c.relation == "%" else {})

    return StatedIdentity(
        left,
        right,
        [*map(str, domain.parameters)],
        [*map(text, domain.constraints)],
        [[*map(condition, stratum)] for stratum in conditions.exceptions],
    )


def with_limits(claim: StatedIdentity, conditions: Conditions, **limits: Any) -> StatedIdentity:
    """Assumptions on generic symbols are left out of a finite identity, which needs none."""
    if not (claim := claim._replace(limits=limits)).has_limits():
        return claim
    for caveat in conditions.caveats:
        raise Rejected(f"the checker cannot state a caveat: {caveat}")
    relations = [*map(str, conditions.assumptions), *(f"{p} != 0" for p in conditions.nonzero)]
    return claim._replace(limits=limits | {"assumptions": " and ".join(relations)})


def _claim_on_sequence(
    answer: ClosedForm, recurrence: Recurrence, values: Mapping[int, Expression]
) -> StatedIdentity:
    """It is for each sequence with this recurrence and these values."""
    formulas, n = [answer.expression, *recurrence.parts, *values.values()], str(recurrence.variable)
    claim = with_names(stated("", text_of(answer.expression), answer.conditions), formulas)
    used = set(re.findall(NAME, " ".join(map(str, [*formulas, n]))))
    name = next(x for i in count() if (x := f"A{i or ''}") not in used)
    start = max(recurrence.valid_from, min(values))
    row, call = recurrence.coefficients, name + "({})"
    hypotheses = of_recurrence(call, n, row, recurrence.rhs, start, values)
    claim = claim._replace(left=call.format(n), sequences=[name, *claim.sequences])
    return with_limits(claim._replace(hypotheses=hypotheses), answer.conditions)


def claim_of(answer: ClosedForm, sides: Sequence[Expression] = ()) -> StatedIdentity:
    """For a coefficient of an expansion, the claim is the series up to its order."""
    problem, conditions = getattr(answer.source, "problem", answer.source), answer.conditions
    limits: dict[str, Any] = {}
    if sides:
        formulas, right = [*sides], text_of(sides[1])
    elif (definition := answer.source.definition()) is not None:
        formulas, right = [definition, answer.expression], text_of(answer.expression)
    elif given := answer.source.recurrence_and_values():
        return _claim_on_sequence(answer, *given)
    elif answer.place is not None and hasattr(problem, "domain") and hasattr(problem, "expression"):
        series, order = answer.place
        orders = {i: c for i, c in series.coefficients.items() if i < order} | {order: answer}
        formulas = [problem.expression, *(c.expression for c in orders.values())]
        right = " + ".join(
            f"({text_of(c.expression)})*{series.symbol}^{i}" for i, c in orders.items()
        )
        conditions = reduce(operator.and_, (c.conditions for c in orders.values()))
        limits = {"symbol": str(series.symbol), "order": int(order)}
    else:
        raise Rejected("the checker proves identities between formulas, and this is none")
    left = text_of(formulas[0])
    if (sums := getattr(answer.source, "sums", None)) is not None:  # those of an integral
        require(not sides, "an identity between integrals is not stated to the checker")
        formulas[0], limits["sums"] = sums.expression, text_of(sums.expression)
    return with_limits(with_names(stated(left, right, conditions), formulas), conditions, **limits)


def exported(claim: Callable[[], StatedIdentity], seconds: float | None) -> str:
    """The search and the check watch the clock, but only a kill ends a long operation of FLINT."""
    limit = positive(seconds, "seconds") or SECONDS

    def work() -> str:
        try:
            hints = SolverHints((identity := claim()).limits.get("assumptions", ""))
            return identity.document(limit, hints)
        except Rejected as error:
            raise UnsupportedError(f"{_REFUSAL}: {error}") from None

    try:
        return run_call(work, 2 * limit + _GRACE)
    except LimitError as error:
        raise UnsupportedError(f"{_REFUSAL}: {error}") from None


def document_of(
    answer: ClosedForm, sides: Sequence[Expression] = (), seconds: float | None = None
) -> str:
    return exported(lambda: claim_of(answer, sides), seconds)


def verdict_on(answer: ClosedForm, seconds: float) -> str | bool | None:
    """A full proof, or false at a counterexample, or ``None`` if neither is found."""
    try:
        return None if (claim := claim_of(answer)).has_limits() else claim.document(seconds)
    except Refuted:
        return None if answer.conditions.nonzero or answer.assumptions else False
    except Rejected:
        return None
