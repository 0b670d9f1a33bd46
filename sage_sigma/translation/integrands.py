"""An expression with integrals as products of powers on the unit cube, and the way back."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any

from sage.functions.gamma import psi2
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..arithmetic.number_field import flint_rational
from ..arithmetic.polynomials import INDEX_SLOTS
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..differential.integrals.beta import BetaSum
from ..differential.integrals.cube import Cube
from ..differential.integrals.indices import IndexScope
from ..differential.integrals.insertions import pole_count, without_spurious_poles
from ..differential.integrals.integrands import (
    Integrand,
    Refusal,
    Special,
    SumRange,
    is_integral,
    logarithm,
    multiplied,
    power,
)
from ..errors import UnsupportedError
from ..limits import limits
from ..notation.construction import add_all, as_integer, as_rational, multiply_all, rebuilt
from ..notation.construction import power as symbolic_power
from ..notation.functions import NestedSumFunction, s_sum, s_sum_parts
from ..notation.integrals import Integral, has_integral
from ..notation.quantifiers import Sum, free_symbols, quantifier_of, substitute, unused_variant
from ..notation.syntax import function_name
from ..notation.vocabulary import CONSTANTS, call_named
from .workspace import Workspace


@dataclass(frozen=True)
class SymbolicWeight:
    """A factor that the algorithms carry along without looking at it."""

    text: str
    expression: Expression = field(compare=False, repr=False)
    translator: IntegrandTranslator = field(compare=False, repr=False)

    def at(self, slot: int, value: RationalFunction, cube: Cube) -> list[Integrand]:
        if slot in cube:
            return [Integrand(cube, weights=(self,))]
        own = self.translator
        image = substitute(self.expression, {own.indices[slot]: own.write_fraction(value)})
        return own.read(image, IndexScope(0, ()))


class IntegrandTranslator:
    """
    For one expression in which integrals occur linearly; ``body`` is their common integrand.

    ``indices`` has a symbol for each integer slot. Parameters have their own; all others are new.
    """

    def __init__(self, workspace: Workspace, expression: Expression) -> None:
        self.workspace, self.expression = workspace, expression
        self.indices = index_symbols(workspace)
        self._integers = {str(symbol): slot for slot, symbol in self.indices.items()}
        self._taken = [*free_symbols(expression), *self.indices.values()]
        self.ends: dict[int, tuple[Expression, Expression, Expression]] = {}
        self._is_eager = True
        self.body = self._on_cube(expression)
        self.cube: Cube = tuple(sorted(self.ends))
        self._names = {str(variable) for variable, _, _ in self.ends.values()}

    def _on_cube(self, expr: Expression) -> Expression:
        if not has_integral(expr):
            return expr
        operands = expr.operands()
        if expr.operator() in (add_vararg, mul_vararg):
            return rebuilt(expr, [*map(self._on_cube, operands)])
        is_linear = quantifier_of(expr) in (Integral, Sum)
        if not is_linear or any(map(has_integral, operands[1:])):
            raise UnsupportedError(f"an integral may not stand inside {expr}")
        body, variable, lower, upper = operands
        if quantifier_of(expr) is Sum:
            return Sum(self._on_cube(body), variable, lower, upper)
        is_taken = str(variable) in map(str, self._taken)
        t = unused_variant(variable, [*self._taken, self.expression]) if is_taken else variable
        self._taken.append(t)
        self.ends[self.workspace.reader.generic_slot(t)] = t, lower, upper
        image, rate = _parametrization(t, lower, upper)
        return self._on_cube(substitute(body, {variable: image})) * rate

    def fraction(self, expr: Expression) -> RationalFunction | None:
        """The expression, if it is a rational function over Q."""
        head, operands = expr.operator(), expr.operands()
        if (number := as_rational(expr)) is not None:
            return ONE * flint_rational(number)
        if expr.is_symbol():
            slot = self._integers.get(str(expr))
            generic_slot = self.workspace.reader.generic_slot
            return RationalFunction.variable(generic_slot(expr) if slot is None else slot)
        if head is operator.pow and (exponent := as_integer(operands[1])) is not None:
            limits.check("degree", abs(exponent), "the degree of a power")
            base = self.fraction(operands[0])
            if base is not None and not base and exponent < 0:
                raise Refusal("divides by zero")
            return None if base is None else base ** int(exponent)
        if head not in (add_vararg, mul_vararg):
            return None
        parts = [x for x in map(self.fraction, operands) if x is not None]
        if len(parts) < len(operands):
            return None
        return RationalFunction.sum(parts) if head is add_vararg else prod(parts, start=ONE)

    def linear(self, expr: Expression) -> RationalFunction | None:
        form = self.fraction(expr)
        if form is None or form.denominator or not form.slots.isdisjoint(self.cube):
            return None
        return form if form.numerator.total_degree() <= 1 else None

    def terms(self, scope: IndexScope) -> list[Integrand]:
        """
        The integrand. Insertions that are written as sums one by one need the fewest indices, but
        a difference quotient of another is seen only as a whole.
        """
        self._is_eager = True
        terms = self.read(self.body, scope)
        if len(terms) > 1 and (poles := pole_count(terms, scope)):
            self._is_eager = False
            whole = without_spurious_poles(self.read(self.body, scope), scope)
            return whole if pole_count(whole, scope) < poles else terms
        return terms

    def _simplified(self, terms: list[Integrand], scope: IndexScope) -> list[Integrand]:
        return without_spurious_poles(terms, scope) if self._is_eager else terms

    def read(self, expr: Expression, scope: IndexScope) -> list[Integrand]:
        head, operands, cube = expr.operator(), expr.operands(), self.cube
        is_constant = self._names.isdisjoint(map(str, free_symbols(expr)))
        if head is mul_vararg:
            return self._product(operands, scope)
        if head is operator.pow and (found := self._power(operands[0], operands[1], is_constant)):
            return found
        if (fraction := self.fraction(expr)) is not None:
            return [power(fraction, ONE, cube)] if fraction else []
        argument = self.fraction(operands[-1]) if operands and head is not add_vararg else None
        is_read = argument is not None and (not is_constant or (argument.as_fraction() or 0) > 0)
        if function_name(expr) == "log" and argument is not None and is_read:
            return logarithm(argument, cube)
        if is_constant:
            return [Integrand(cube, weights=(SymbolicWeight(str(expr), expr, self),))]
        if head is add_vararg:
            return self._simplified([y for x in operands for y in self.read(x, scope)], scope)
        if head is operator.pow and (count := as_integer(operands[1]) or 0) > 0:
            limits.check("weight", count, "the power of a sum or logarithm")
            return self._product([operands[0]] * count, scope)
        if (parts := _as_sum(expr)) is not None:
            return self._sum(*parts, scope)
        raise UnsupportedError(
            f"{expr} is no product of powers and logarithms of polynomials with linear exponents"
        )

    def _power(self, base: Expression, exponent: Expression, is_constant: bool) -> list[Integrand]:
        fraction, form = self.fraction(base), self.linear(exponent)
        if fraction is None and base.operator() is operator.pow and form and is_integral(form):
            inner, rate = base.operands()
            return self._power(inner, rate * exponent, is_constant)
        if not fraction or form is None:
            return []
        is_kept = is_constant and fraction.value is None and not is_integral(form)
        return [] if is_kept else [power(fraction, form, self.cube)]

    def _product(self, factors: Sequence[Expression], scope: IndexScope) -> list[Integrand]:
        parts = []
        for factor in factors:
            parts.append(self.read(factor, scope))
            scope = scope.beside(parts[-1])
        terms = [Integrand(self.cube)]
        for part in sorted(parts, key=len):  # each insertion meets the denominators by itself
            terms = self._simplified(multiplied([terms, part], self.cube), scope)
        return terms

    def _sum(
        self,
        body: Expression,
        index: Expression,
        lower: Expression,
        upper: Expression,
        scope: IndexScope,
    ) -> list[Integrand]:
        slot = scope.new_index(Integrand(self.cube))
        first, last = self.linear(lower), self.linear(upper)
        is_linear = upper.is_positive_infinity() or (last is not None and is_integral(last))
        if first is None or not is_integral(first) or not is_linear:
            raise UnsupportedError(f"the bounds {lower} and {upper} are not both integer-linear")
        span = SumRange(slot, first, last)
        inner = replace(scope, outer=[*scope.outer, span])
        terms = self.read(substitute(body, {index: self.indices[slot]}), inner)
        if last is None and any(base.depends_on(slot) for term in terms for base in term.bases):
            raise UnsupportedError(f"the series of {body} is not integrated term by term")
        return [replace(term, ranges=(span, *term.ranges)) for term in terms]

    def write_fraction(self, fraction: RationalFunction) -> Expression:
        return self.workspace.writer.expanded(fraction, self.indices)

    def _write_weight(self, weight: Any) -> Expression:
        if not isinstance(weight, Special):
            return weight.expression
        arguments = [*map(self.write_fraction, weight.arguments)]
        is_held = weight.name == "psi" and bool(weight.arguments[0])  # or zeta(2) would be pi^2/6
        value = psi2(*arguments, hold=True) if is_held else call_named(weight.name, arguments)
        return symbolic_power(value, SR(weight.exponent))

    def write(self, term: Integrand, more: Sequence[Expression] = ()) -> Expression:
        """The term, with ``more`` factors under its sums."""
        show = self.write_fraction
        factors = [self.workspace.writer.fraction(term.scale, self.indices), *more]
        factors += [symbolic_power(show(base), show(e)) for base, e in term.powers.items()]
        factors += [call_named("log", [show(base)]) for base in term.logs]
        value = multiply_all([*factors, *map(self._write_weight, term.weights)])
        for slot, lower, upper in reversed(term.ranges):
            top = CONSTANTS["oo"] if upper is None else show(upper)
            value = Sum(value, self.indices[slot], show(lower), top)
        return value

    def write_sums(self, sums: Sequence[BetaSum]) -> Expression:
        def product(factors: Sequence[Sequence[Integrand]]) -> Expression:
            return multiply_all([add_all([*map(self.write, factor)]) for factor in factors])

        totals = ((front, add_all([*map(product, parts)])) for front, parts in sums)
        return add_all([self.write(front, [x]) for front, x in totals if not x.is_trivial_zero()])

    def error(self, refusal: Refusal) -> Exception:
        """The refusal in the user's symbols."""

        def show(part: Any) -> str:
            if isinstance(part, RationalFunction):
                return str(self.write_fraction(part))
            ends = (f"{self.ends[slot][0]} = {self.ends[slot][1 + end]}" for slot, end, _ in part)
            return ", ".join(sorted(ends))

        text = refusal.text.format(*map(show, refusal.parts))
        is_scaled = any((str(a), str(b)) != ("0", "1") for _, a, b in self.ends.values())
        fractions = (part for part in refusal.parts if isinstance(part, RationalFunction))
        if is_scaled and any(not part.slots.isdisjoint(self.cube) for part in fractions):
            text += ", after each range is mapped to that from 0 to 1"
        return refusal.kind(f"{self.expression} {text}")


def _as_sum(expr: Expression) -> tuple[Expression, Expression, Expression, Expression] | None:
    """The body, index and bounds of a sum, an S-sum or a polylogarithm."""
    operands, k = expr.operands(), SR.symbol()
    if quantifier_of(expr) is Sum:
        return operands[0], operands[1], operands[2], operands[3]
    if isinstance(expr.operator(), NestedSumFunction):
        ((slope, offset, weight, base), *inner), upper = s_sum_parts(expr)
        return base**k / (slope * k + offset) ** weight * s_sum(inner, k), k, SR(1), upper
    if function_name(expr) in ("polylog", "dilog"):
        order, argument = [SR(2), *operands][-2:]
        if (as_integer(order) or 0) > 0:
            return argument**k / k**order, k, SR(1), CONSTANTS["oo"]
    return None


def index_symbols(workspace: Workspace) -> dict[int, Expression]:
    first = len(workspace.parameters)
    new = {
        slot: workspace.writer.index(slot - first + 1, "k") for slot in range(first, INDEX_SLOTS)
    }
    return workspace.variables | new


def _parametrization(
    t: Expression, lower: Expression, upper: Expression
) -> tuple[Expression, Expression]:
    """A variable that runs between the bounds as ``t`` runs from 0 to 1, and its derivative."""
    if not lower.is_infinity() and upper.is_positive_infinity():
        return lower + t / (1 - t), (1 - t) ** -2
    if lower.is_negative_infinity() and not upper.is_infinity():
        return upper - (1 - t) / t, t**-2
    if lower.is_infinity() or upper.is_infinity():
        raise UnsupportedError(f"split the range from {lower} to {upper} at a finite point")
    return lower + (upper - lower) * t, upper - lower
