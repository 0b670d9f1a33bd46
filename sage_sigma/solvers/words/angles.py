"""
Angles such as ``pi*k/n`` and ``pi*k/101``.

The unit ``pi/n`` becomes a generic symbol. A finite sum is analytic in it, so the answer holds for
the true unit too, except where one of its denominators vanishes. A denominator is a polynomial in
a root of unity, whose degree grows with ``n``; so only finitely many ``n`` need a test.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from sage.arith.functions import lcm
from sage.arith.misc import euler_phi
from sage.functions.trig import cos, sin
from sage.rings.complex_arb import ComplexBallField
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ...answers.cases import Piece
from ...answers.closed_form import ClosedForm
from ...answers.conditions import Conditions
from ...answers.derived import DerivedSource
from ...answers.sources import Source
from ...errors import NoClosedFormError, PoleError, UnsupportedError
from ...multisums.domains import Condition
from ...notation.construction import add_all, apply_function, as_integer, as_rational, rebuilt
from ...notation.functions import free_symbols, quantifier_of, substitute
from ...notation.quantifiers import unused_variant
from ...notation.syntax import function_name, subexpressions
from ...notation.vocabulary import CONSTANTS
from ...translation.parameters import linear_form
from ...translation.trigonometry.mirror import shortest, with_common_factor
from ...translation.trigonometry.pairing import Pairing
from ...translation.trigonometry.phases import numeric_factor
from ...translation.trigonometry.reading import (
    EXPONENTS,
    is_sine,
    rational_in,
    terms_of,
)
from .problem import Problem

_PI, _UNIT = CONSTANTS["pi"], CONSTANTS["I"]
_CUSTOMARY = 12  # the roots of unity of this order have short names
_HIGHEST_DEGREE = 200


def _is_wave(expr: Expression) -> bool:
    return is_sine(expr) or function_name(expr) == "exp"


def _with_angles(expr: Expression, change: Callable[[Any, Expression], Expression]) -> Expression:
    """The expression with ``change(function, argument)`` for each sine and exponential."""
    head, operands = expr.operator(), expr.operands()
    if _is_wave(expr):
        return change(head, operands[0])
    if not any(map(_is_wave, subexpressions(expr))):
        return expr
    operands = [_with_angles(operand, change) for operand in operands]
    if head in (add_vararg, mul_vararg, operator.pow):
        return rebuilt(expr, operands)
    return head(*operands) if quantifier_of(expr) else apply_function(head, operands)


def _order(term: Expression) -> int:
    """The denominator of the number in a term."""
    number = numeric_factor(term)
    return int(lcm([QQ(part).denominator() for part in (number.real_part(), number.imag_part())]))


def _divisor(problem: Problem) -> Expression | None:
    """The ``d`` of the angles ``pi*k/d``: a large number, or linear in the parameters."""
    parts = list(subexpressions(problem.expression))
    indices = {str(x.operands()[1]) for x in parts if quantifier_of(x)}
    integers = indices | {*map(str, problem.domain.parameters)}
    terms = [term for x in parts if _is_wave(x) for term in terms_of(x.operands()[0])]
    moving = [x for x in terms if x.has(_PI) and indices & {*map(str, x.variables())}]
    divisors = {}
    for below in ((term / numeric_factor(term)).denominator() for term in moving):
        if below.variables() and integers.issuperset(map(str, below.variables())):
            primitive = below / below.content(below.variables()[0])
            divisors[str(primitive)] = primitive
    if divisors:
        return next(iter(divisors.values())) if len(divisors) == 1 else None
    slopes = [x for x in moving if integers.issuperset(map(str, x.variables()))]
    order = lcm([_order(term) for term in slopes])
    return SR(order) if _CUSTOMARY % order else None


def _in_unit(expr: Expression, divisor: Expression, unit: Expression) -> Expression:
    def changed(term: Expression) -> Expression:
        if divisor.variables():
            rest = (term * divisor).normalize()
            is_part = term.denominator().has(divisor.variables()[0])
        else:
            rest, order = term * divisor, _order(term)
            is_part = bool(_CUSTOMARY % order) and as_integer(divisor / order) is not None
        return rest * unit / _PI if is_part and term.has(_PI) else term

    def change(function: Any, argument: Expression) -> Expression:
        return apply_function(function, [add_all([*map(changed, terms_of(argument))])])

    return _with_angles(expr, change)


def _reduced(function: Any, argument: Expression) -> Expression:
    """The call without the quarter turns in its argument, and without a leading minus sign."""
    name = function.name()
    quarter = _PI * (_UNIT if name == "exp" else 1) / 2
    argument = argument.normalize()
    count = 0
    if name in ("exp", "sin", "cos"):
        below = argument.denominator()
        for n in below.variables()[:1]:  # the polynomial part
            ratio = (argument.numerator() / quarter).expand().coefficient(n, 1)
            count = as_integer(rational_in(ratio / below.expand().coefficient(n, 1))) or 0
    rest = (argument - count * quarter).normalize()
    rest = shortest(with_common_factor(rest), rest.expand())
    if name not in ("sin", "cos"):
        return apply_function(function, [rest]) * _UNIT**count
    sign = -1 if str(rest).startswith("-") else 1
    sine, cosine = sign * sin(sign * rest), cos(sign * rest)
    return [sine, cosine, -sine, -cosine][(count + (name == "cos")) % 4]


def _denominators(expr: Expression) -> Iterator[Expression]:
    for part in subexpressions(expr):
        if part.operator() is operator.pow:
            base, exponent = part.operands()
            if (as_rational(exponent) or 1) < 0:
                yield base
        elif is_sine(part) and min(powers := EXPONENTS[function_name(part)]) < 0:
            yield (sin if powers[0] < 0 else cos)(*part.operands())


def _degree(expr: Expression, divisor: Expression, scales: list[Any]) -> Any:
    """A bound on the angles, in units, in a polynomial in sines; ``scales`` collects them."""
    head, operands = expr.operator(), expr.operands()
    if _is_wave(expr):
        turn = operands[0] * divisor / _PI / (1 if is_sine(expr) else _UNIT)
        if (scale := rational_in(turn.normalize())) is not None:
            scales.append(scale)
            return abs(scale)
    elif head in (add_vararg, mul_vararg):
        return (max if head is add_vararg else sum)(_degree(x, divisor, scales) for x in operands)
    elif head is operator.pow and (as_integer(operands[1]) or 0) > 0:
        return _degree(operands[0], divisor, scales) * QQ(operands[1])
    if expr.is_numeric() or (expr.is_symbol() and not divisor.has(expr)):
        return QQ(0)
    raise UnsupportedError(f"cannot tell for which {divisor} the denominator {expr} vanishes")


def _is_nonzero(value: Expression) -> bool:
    """Whether the value is proved not to vanish for all values of its symbols."""
    sample = {x: QQ((3, 11 + 6 * i)) for i, x in enumerate(free_symbols(value))}
    with suppress(TypeError, ValueError, NotImplementedError, PoleError):
        return bool(ComplexBallField(200)(substitute(value, sample)).is_nonzero())
    return False


def _is_generic(below: Expression, divisor: Expression, symbols: list[Expression]) -> bool:
    """Whether the symbols keep a denominator from vanishing, whatever the divisor is."""
    slopes = [below.operands()[0].diff(x) for x in symbols] if is_sine(below) else []
    if any(map(rational_in, slopes)):
        return True
    scaled = substitute(below, {x: x * divisor for x in symbols})
    scaled = _with_angles(scaled, lambda f, angle: apply_function(f, [angle.normalize()]))
    return {*map(str, free_symbols(scaled))} <= {*map(str, symbols)} and _is_nonzero(scaled)


def _zeros(below: Expression, divisor: Expression, problem: Problem) -> list[int]:
    """The positive values of the divisor at which a denominator may vanish."""
    [name], scales = divisor.variables(), [QQ(1)]
    others = {*map(str, free_symbols(below))} - {*map(str, problem.domain.parameters)}
    if _is_generic(below, divisor, [x for x in free_symbols(below) if str(x) in others]):
        return []
    if any(str(x) not in others | {str(name)} for x in free_symbols(below)):
        raise UnsupportedError(f"cannot tell where the denominator {below} vanishes")
    degree = _degree(below, divisor, scales)
    step = int(lcm([scale.denominator() for scale in scales]))
    bound = int(4 * degree * step)  # that of the norm from Q(I)
    if bound > _HIGHEST_DEGREE:
        raise UnsupportedError(f"cannot tell for which {divisor} the denominator {below} vanishes")
    slope, offset = divisor.coefficient(name, 1), divisor.subs({name: 0})

    def vanishes(value: int) -> bool:
        return not _is_nonzero(substitute(below, {name: (value - offset) / slope}))

    if vanishes(last := bound**2 + 1):
        raise UnsupportedError(f"the denominator {below} may vanish for all {divisor}")
    return [d for d in range(1, last) if euler_phi(2 * step * d) <= bound and vanishes(d)]


@dataclass(frozen=True, eq=False)
class AngleSource(DerivedSource):
    """``value`` is ``pi/d``."""

    def expression(self) -> Expression:
        return self._tidied(_with_angles(super().expression(), _reduced))

    def _tidied(self, expression: Expression) -> Expression:
        """The relations that the true unit adds may shorten the answer."""
        names = frozenset(map(str, self.problem.domain.parameters))
        pairing = Pairing(True, names, lambda _: self.symbol, list)
        if not self.value.variables() or any(map(quantifier_of, subexpressions(expression))):
            return expression
        return shortest(expression, pairing.simplified(expression))

    def conditions(self) -> Conditions:
        divisor, conditions = _PI / self.value, self.inner.conditions
        name, poles = str(self.symbol), {}
        generic = _in_unit(self.problem.expression, divisor, self.symbol)
        for below in (*_denominators(self.inner.expression), *_denominators(generic)):
            if name in map(str, below.variables()):
                below = _with_angles(substitute(below, {name: self.value}), _reduced)
                poles[str(below)] = below
        form, zeros = linear_form(divisor, conditions.domain.parameters), set()
        for below in poles.values():
            if free_symbols(below) and divisor.variables() and below.has(divisor.variables()[0]):
                zeros.update(_zeros(below, divisor, self.problem))
            elif not _is_nonzero(below) or {*map(str, free_symbols(below))} & {
                *map(str, conditions.domain.parameters)
            }:
                raise UnsupportedError(f"the denominator {below} may vanish")
        strata = [[Condition(form - zero, "==")] for zero in sorted(zeros)]
        strata += [[Condition(-form, ">=")]] * bool(form.slopes)
        strata = [stratum for stratum in strata if conditions.domain.points(stratum) != []]
        return conditions & Conditions(conditions.domain, strata)

    def value_at(self, point: tuple[int, ...], known: Expression | None) -> Expression:
        values = dict(zip(self.problem.domain.parameters, point, strict=True))
        return substitute(self.problem.expression if known is None else known, values)

    def pieces(self, answer: ClosedForm) -> list[Piece]:
        return Source.pieces(self, answer)


def solve_with_angle(
    problem: Problem, solve: Callable[[Problem], dict[int, ClosedForm]]
) -> ClosedForm | None:
    """The answer, if the problem has such angles; with a number as divisor the field may do too."""
    if problem.expansion is not None or not problem.domain.parameters:
        return None
    if not problem.expression.has(_PI) or (divisor := _divisor(problem)) is None:
        return None
    if any(x.is_infinity() for x in subexpressions(problem.expression)):
        return None
    unit = unused_variant(SR.symbol("theta"), [problem.expression])
    generic = _in_unit(problem.expression, divisor, unit)
    try:
        free = {*map(str, free_symbols(generic))}
        moving = (x for x in _denominators(generic) if not free >= {*map(str, x.variables())})
        if len(divisor.variables()) > 1 or any(x.has(unit) for x in moving):
            raise UnsupportedError(f"the angle {_PI / divisor} is not supported in a denominator")
        inner = solve(replace(problem, expression=generic))[0]
        sums = [x for x in subexpressions(inner.expression) if quantifier_of(x) and x.has(unit)]
        if inner.conditions.nonzero or inner.caveats or (sums and divisor.variables()):
            raise UnsupportedError(f"no closed form is known for the angle {_PI / divisor}")
        return AngleSource(problem, inner, unit, _PI / divisor).answer()
    except (UnsupportedError, PoleError, NoClosedFormError) as error:
        if not divisor.variables():
            return None
        if isinstance(error, UnsupportedError):
            raise
        raise UnsupportedError(f"no closed form is known for the angle {_PI / divisor}") from None
