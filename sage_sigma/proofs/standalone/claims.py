"""The claim that an answer makes, and its proof for the checker."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.symbolic.expression import Expression

from ...answers.closed_form import ClosedForm
from ...arithmetic.linear_forms import Form
from ...checker import Rejected, free_names, parse
from ...errors import UnsupportedError
from ...multisums.domains import Condition
from ...notation.functions import free_symbols
from .documents import StatedIdentity
from .search import Refuted

SECONDS = 120.0


def _text(expression: Expression) -> str:
    """The checker must take the same names for symbols as Sage does."""
    text, symbols = str(expression), set(map(str, free_symbols(expression)))
    if "Infinity" in text:
        raise Rejected("the checker takes no limits, and the claim has an infinite range")
    names = free_names(parse(text)) - {"I", "pi"}
    for name in sorted(names ^ symbols):
        raise Rejected(f"the checker does not know the constant {name}")
    return text


def claim_of(answer: ClosedForm, sides: Sequence[Expression] = ()) -> StatedIdentity:
    """Assumptions on generic symbols are left out: a finite identity needs none."""
    domain = answer.conditions.domain

    def text(form: Form) -> str:
        return str(sum(a * x for a, x in zip(form.slopes, domain.parameters)) + form.constant)

    def condition(c: Condition) -> dict[str, Any]:
        key = "nonnegative" if c.relation == ">=" else "zero"
        return {key: text(c.form)} | ({"modulus": int(c.modulus)} if c.relation == "%" else {})

    if not sides and (definition := answer.source.definition()) is not None:
        sides = definition, answer.expression
    if not sides:
        raise Rejected("the checker proves identities between formulas, and this is none")
    return StatedIdentity(
        _text(sides[0]),
        _text(sides[1]),
        [*map(str, domain.parameters)],
        [*map(text, domain.constraints)],
        [[*map(condition, stratum)] for stratum in answer.conditions.exceptions],
    )


def document_of(
    answer: ClosedForm, sides: Sequence[Expression] = (), seconds: float | None = None
) -> str:
    try:
        return claim_of(answer, sides).document(SECONDS if seconds is None else seconds)
    except Rejected as error:
        raise UnsupportedError(f"this answer has no stand-alone certificate: {error}") from None


def verdict_on(answer: ClosedForm, seconds: float) -> str | bool | None:
    """A checked document, or false at a counterexample, or ``None`` if neither is found."""
    try:
        return claim_of(answer).document(seconds)
    except Refuted:
        return None if answer.conditions.nonzero or answer.assumptions else False
    except Rejected:
        return None
