"""From a ``Sum`` to its hypergeometric parameters, and back."""

from __future__ import annotations

from itertools import product
from typing import Any, NamedTuple

from sage.functions.log import exp
from sage.misc.misc_c import prod
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...notation.construction import add_all, as_integer, as_rational, multiply_all
from ...notation.functions import Sum, free_symbols, substitute
from ...notation.syntax import function_name
from ...notation.vocabulary import CONSTANTS, call_named
from ...translation.written_form import as_power, factors_of
from .contiguity import PochhammerSeries
from .fractions import NotOfThisKind, SeriesField, as_whole, is_pole

_FARTHEST = 30  # the most terms that are taken out of a series, and the largest offset
_MOST_PARAMETERS = 16
_GAMMAS: dict[str, Any] = {
    "gamma": lambda x: [(x, 1)],
    "factorial": lambda x: [(x + 1, 1)],
    "pochhammer": lambda x, count: [(x + count, 1), (x, -1)],
    "binomial": lambda x, y: [(x + 1, 1), (y + 1, -1), (x - y + 1, -1)],
}


class ReadSeries(NamedTuple):
    """A sum as ``head + scale*series``."""

    field: SeriesField
    head: Expression
    scale: Expression
    series: PochhammerSeries

    @property
    def base(self) -> Expression:
        return self.field.expanded(self.series.base)


def base_and_rest(body: Expression, index: Expression) -> tuple[Expression, list[Expression]]:
    """The ``z`` of the factor ``z^index``, and the other factors that depend on the index."""
    bases, rest = [], []
    for factor in (x for x in factors_of(body) if x.has(index)):
        base, exponent = as_power(factor)
        if function_name(factor) == "exp":
            base, exponent = exp(SR.one()), factor.operands()[0]
        if not exponent.has(index):
            rest.append(factor)
        elif base.has(index) or (slope := exponent.diff(index).expand()).has(index):
            raise NotOfThisKind
        else:
            bases.append(base**slope)
    return multiply_all(bases), rest


def _gamma_quotient(field: SeriesField, argument: Expression) -> tuple[Any, list[Any], int]:
    """``Gamma(m*k + c)`` grows by ``m^m`` times the ``k + offset``, to the sign of ``m``."""
    linear = field.polynomial(fraction := field.read(argument))
    slope = as_whole(linear[1])
    if linear.degree() > 1 or slope is None or fraction.denominator().degree(field.index):
        raise NotOfThisKind
    if abs(slope) > _MOST_PARAMETERS:
        raise NotOfThisKind
    offsets = [(linear[0] + j) / slope for j in range(min(slope, 0), max(slope, 0))]
    return SR(slope or 1) ** slope, offsets, 1 if slope > 0 else -1


def _parameters(
    body: Expression, field: SeriesField
) -> tuple[Expression, list[Any], list[Any], Any]:
    """The base, the upper and lower parameters and the weight, for a sum that starts at 0."""
    base, factors = base_and_rest(body, field.values[0])
    upper, lower, fraction = [], [], field.field.one()  # type: list[Any], list[Any], Any
    for factor in factors:
        call, exponent = as_power(factor)
        if function_name(call) not in _GAMMAS or (count := as_integer(exponent)) is None:
            fraction *= field.read(factor)
            continue
        for argument, sign in _GAMMAS[function_name(call)](*call.operands()):
            scale, offsets, side = _gamma_quotient(field, argument)
            base *= scale ** (sign * count)
            (upper if side * sign * count > 0 else lower).extend(offsets * abs(count))
    for offset, count in field.offsets(field.field(fraction.denominator()), field.index):
        upper += [offset] * count
        lower += [offset + 1] * count
    return base, upper, lower, field.polynomial(fraction.numerator())


def _cancelled(upper: list[Any], lower: list[Any], weight: Any) -> Any:
    """Shorten the lists, and move what fits of the weight into them; return the new weight."""
    k = weight.parent().gen()
    for gap in range(_FARTHEST):
        for a, b in product(list(upper), list(lower)):
            if a in upper and b in lower and a - b == gap:
                upper.remove(a)
                lower.remove(b)
                weight *= prod(k + b + j for j in range(gap))
    for values, step in ((upper, 1), (lower, -1)):
        for place in range(len(values)):
            while not weight(-(root := values[place] + min(step, 0))) and not is_pole(root):
                weight //= k + root
                values[place] += step
    return weight / weight[0]


def read_series(call: Expression) -> ReadSeries:
    """Raises ``NotOfThisKind`` unless the terms are hypergeometric, and do not end."""
    body, index, start, _ = call.operands()
    field = SeriesField(index, free_symbols(body))
    base, upper, lower, weight = _parameters(body, field)
    if (first := as_integer(start)) is None or not len(upper) <= len(lower) <= _MOST_PARAMETERS:
        raise NotOfThisKind
    wholes = [whole for whole in map(as_whole, upper + lower) if whole is not None]
    origin = max([first, *(1 - whole for whole in wholes)])
    while not weight(origin):
        origin += 1
    if max(map(abs, [origin, first, *wholes])) > _FARTHEST:
        raise NotOfThisKind
    *head, scale = (substitute(body, {index: k}) for k in range(first, origin + 1))
    if scale.is_trivial_zero():
        raise NotOfThisKind
    upper, lower = [a + origin for a in upper], [b + origin for b in lower]
    weight = _cancelled(upper, lower, weight(weight.parent().gen() + origin))
    number, field.values[2] = as_rational(base), base
    fraction = field.field(field.base if number is None else number)
    upper, lower = (sorted(values, key=str) for values in (upper, lower))
    return ReadSeries(
        field, add_all(head), scale, PochhammerSeries((*upper,), (*lower,), fraction, weight)
    )


def with_factorial(series: PochhammerSeries) -> PochhammerSeries:
    """The same series, with an integer as its last lower parameter, and that the least."""
    wholes = [b for b in series.lower if as_whole(b) is not None]
    if not wholes:
        one = series.base**0
        return series._replace(upper=(*series.upper, one), lower=(*series.lower, one))
    lower = list(series.lower)
    lower.append(lower.pop(lower.index(min(wholes, key=lambda b: as_whole(b) or 0))))
    return series._replace(lower=tuple(lower))


def from_factorial(series: PochhammerSeries) -> PochhammerSeries:
    """For a result of ``with_factorial``, the multiple that has the terms before the first too."""
    steps, k = series.lower[-1] - 1, series.weight.parent().gen()
    moved = series.moved([-steps] * len(series.upper + series.lower))
    return moved._replace(weight=series.weight(k - steps))


def convergence(read: ReadSeries) -> list[Expression]:
    """What the symbols must satisfy; raises ``NotOfThisKind`` if no values will do."""
    series, number = read.series, as_rational(read.base)
    if len(series.upper) < len(series.lower):
        return []
    if number is None and not free_symbols(read.base):
        raise NotOfThisKind
    if number is None:
        return [abs(read.base) < 1]
    if abs(number) < 1:
        return []
    excess = read.field.expanded(series.decay - int(number == 1))
    if abs(number) > 1 or not (free_symbols(excess) or (as_rational(excess) or 0) > 0):
        raise NotOfThisKind
    return [excess.real_part(hold=True) > 0] if free_symbols(excess) else []


def as_sum(series: PochhammerSeries, field: SeriesField) -> Expression:
    index = field.values[0]
    above, below = (
        multiply_all([call_named("pochhammer", [field.expanded(a), index]) for a in values])
        for values in (series.upper, series.lower)
    )
    weight = field.factored(series.weight(field.field(field.index)))
    return Sum(
        weight * field.expanded(series.base) ** index * above / below, index, 0, CONSTANTS["oo"]
    )
