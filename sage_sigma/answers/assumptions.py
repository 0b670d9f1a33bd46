"""Relations on generic symbols, such as ``abs(x) < 1``: deciding and comparing them."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping
from contextlib import suppress

from sage.rings.complex_arb import ComplexBallField
from sage.rings.qqbar import QQbar
from sage.symbolic.expression import Expression

from ..errors import PoleError, UnsupportedError
from ..notation.construction import as_rational
from ..notation.functions import free_symbols, substitute

_PRECISIONS = (64, 1024)
_ABOVE, _BELOW = (operator.gt, operator.ge), (operator.lt, operator.le)


def sign_of(number: Expression) -> int | None:
    """The sign of the real part, or else of the imaginary part; ``None`` if it is not proved."""
    if number.is_trivial_zero():
        return 0
    with suppress(TypeError, ValueError, NotImplementedError, AttributeError):
        for bits in _PRECISIONS:
            ball = ComplexBallField(bits)(number)
            for part in (ball.real(), ball.imag()):
                if part.is_nonzero():
                    return 1 if part > 0 else -1
        return 0 if QQbar(number).is_zero() else None
    return None


def decide(relation: Expression, values: Mapping[str, Expression]) -> bool | Expression:
    """The truth of a relation at these values, or what is left of it if it still has symbols."""
    try:
        left, right = (substitute(side, values) for side in relation.operands())
    except PoleError:
        return False
    if free_symbols(left - right):
        return relation.operator()(left, right)
    if (sign := sign_of(left - right)) is None:
        raise UnsupportedError(f"cannot decide whether {relation.operator()(left, right)}")
    return bool(relation.operator()(sign, 0))


def follows(relation: Expression, stronger: Expression) -> bool:
    """Whether the two are the same, or bound one expression in one way, ``stronger`` more."""
    kind = relation.operator()
    if kind is not stronger.operator() or str(relation.lhs()) != str(stronger.lhs()):
        return False
    gap = as_rational(relation.rhs() - stronger.rhs())
    return gap is not None and (gap == 0 or kind in (_BELOW if gap > 0 else _ABOVE))


def strongest(relations: Iterable[Expression]) -> list[Expression]:
    """The relations that follow from no other, in a fixed order."""
    distinct = [x for _, x in sorted({str(x): x for x in relations}.items())]
    return [x for x in distinct if not any(y is not x and follows(x, y) for y in distinct)]
