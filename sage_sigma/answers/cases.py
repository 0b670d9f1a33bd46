"""The values of an answer on the strata where its expression does not hold."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.functions.generalized import kronecker_delta, unit_step
from sage.functions.other import floor
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..errors import DivergentSumError, PoleError, SigmaError, UnsupportedError
from ..multisums.domains import Condition
from ..notation.construction import add_all, apply_function, multiply_all
from ..translation.parameters import Domain
from .exceptional_sets import Stratum, as_lower_bound

UNDEFINED = PoleError, DivergentSumError


class Piece(NamedTuple):
    """The formula on a stratum, or the reason why there is none."""

    stratum: Stratum
    value: Expression | SigmaError


class Case(NamedTuple):
    """
    A formula, and the relations ``where`` it holds.

    The ``expression`` is ``None`` where the input is undefined. A case without relations stands
    for all that the others leave.
    """

    expression: Expression | None
    where: tuple[Expression, ...]

    def __repr__(self) -> str:
        place = f"for {' and '.join(map(str, self.where))}" if self.where else "otherwise"
        return f"{'undefined' if self.expression is None else self.expression} {place}"


def _sides(domain: Domain, condition: Condition) -> tuple[Expression, Expression]:
    if condition.relation != "%":
        return tuple(domain.relation(condition).operands())  # type: ignore[return-value]
    value, modulus = domain.expression(condition.form.homogeneous), condition.modulus
    rest = value - modulus * apply_function(floor, [value / modulus])
    return rest, SR(-condition.form.constant % modulus)


def as_case(domain: Domain, piece: Piece) -> Case:
    stratum, value = piece
    if isinstance(value, SigmaError) and not isinstance(value, UNDEFINED):
        place = " and ".join(str(domain.relation(condition)) for condition in stratum)
        raise UnsupportedError(f"no formula is known for {place}: {value}")
    where = (
        domain.relation(c) if c.relation != "%" else (x := _sides(domain, c))[0] == x[1]
        for c in stratum
    )
    return Case(None if isinstance(value, SigmaError) else value, tuple(where))


def selector(domain: Domain, stratum: Stratum) -> Expression:
    """One on the stratum and zero elsewhere, where it hides any pole beside it."""
    return multiply_all(
        [
            apply_function(unit_step, [domain.expression(condition.form)])
            if condition.relation == ">="
            else apply_function(kronecker_delta, _sides(domain, condition))
            for condition in stratum
        ]
    )


def patched(expression: Expression, domain: Domain, pieces: Sequence[Piece]) -> Expression:
    """One expression with the values of the pieces on their strata, which must be disjoint."""
    selectors, parts = [selector(domain, stratum) for stratum, _ in pieces], []
    for piece, there in zip(pieces, selectors):
        value = as_case(domain, piece).expression
        parts.append(there / (1 - there) if value is None else there * value)
    if (bound := as_lower_bound(domain, [stratum for stratum, _ in pieces])) is not None:
        elsewhere = selector(domain, [bound])
    else:
        elsewhere = apply_function(kronecker_delta, [add_all(selectors), SR(0)])
    return add_all([elsewhere * expression, *parts])
