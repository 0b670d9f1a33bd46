"""First-order right factors, which are the quotients of hypergeometric solutions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from ..arithmetic.factors import Factor
from ..arithmetic.modular import univariate
from ..arithmetic.number_field import FieldTooSmall, active, using_field
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from ..rings.products import is_constant
from .extensions import embedded, splitting_numbers
from .local_types import (
    Growths,
    candidate_quotients,
    newton_polygon,
    possible_signs,
    valuation_growths,
)
from .modular_types import factors_to_split
from .operators import Family, Operator
from .p_curvature import excludes_first_order_factors
from .rational import rational_solutions


def _first_family(operator: Operator, quotients: Iterable[RationalFunction]) -> Family | None:
    for quotient in quotients:
        if solutions := rational_solutions(operator.twisted(quotient)):
            return quotient, [solution.value for solution in solutions]
    return None


def _suspects(operator: Operator, growths: Growths) -> Iterator[list[Factor]]:
    """Sets of non-linear polynomials, over whose roots modular images suggest a solution."""
    slot = operator.slot
    unsplit = [f for f, growth in growths.items() if len(growth) > 1 and f.degrees[slot] > 1]
    # The p-curvature needs no roots, but cannot exclude anything for most binomial sums.
    if unsplit and excludes_first_order_factors(operator):
        return
    for slope, edge in newton_polygon(operator).items():
        for characteristic in (f for f in edge.factored()[1] if slot in f.slots):
            if factors := factors_to_split(operator, slope, characteristic, unsplit):
                yield factors


class RootOfSymbolsError(UnsupportedError):
    """A solution may hold an algebraic function, such as the root of one of the ``radicands``."""

    radicands: Sequence[RationalFunction] = ()

    def __reduce__(self) -> tuple[type[UnsupportedError], tuple[object, ...]]:
        return UnsupportedError, self.args


class NeedsSplittingField(Exception):
    """A solution may hold the roots of a polynomial of which one root does not give the others."""


roots_are_spared = ContextVar("roots_are_spared", default=False)


@contextmanager
def sparing_roots(is_sparing: bool = True) -> Iterator[None]:
    """Raise ``NeedsSplittingField`` in place of building one."""
    token = roots_are_spared.set(is_sparing)
    try:
        yield
    finally:
        roots_are_spared.reset(token)


def unless_roots_are_spared() -> suppress:
    """While ``sparing_roots``, give up optional work that needs them."""
    signals = (NeedsSplittingField, RootOfSymbolsError) if roots_are_spared.get() else ()
    return suppress(*signals)


def _is_cheap(factor: Factor, slot: int) -> bool:
    """Whether one root gives all the others, as a square root or a root of unity does."""
    is_over_q = factor.slots == {slot}
    return factor.degrees[slot] < 3 or (
        is_over_q and bool(univariate(factor.polynomial, slot).numer().is_cyclotomic())
    )


def _ask_for_larger_field(operator: Operator, factors: Sequence[Factor]) -> None:
    """Raise ``FieldTooSmall`` if splitting the factors leads to a solution."""
    if roots_are_spared.get() and not all(_is_cheap(f, operator.slot) for f in factors):
        raise NeedsSplittingField
    numbers = next(filter(None, (splitting_numbers(f, operator.slot) for f in factors)), None)
    if numbers is None:
        error = RootOfSymbolsError(
            "a recurrence may have a solution that holds an algebraic function of its symbols"
        )
        parts = (RationalFunction(f.polynomial).coefficients(operator.slot) for f in factors)
        discriminants = [c[1] ** 2 - c[0] * c[2] * 4 for c in parts if len(c) == 3]
        error.radicands = [d for d in discriminants if is_constant(d)]
        raise error
    field = active.field.extended(*numbers)
    operator = embedded(operator, field)
    with using_field(field):
        try:
            found = hypergeometric_family(operator)
        except FieldTooSmall as signal:
            raise FieldTooSmall(*numbers, *signal.numbers) from None
    if found:
        raise FieldTooSmall(*numbers)


def hypergeometric_family(operator: Operator) -> Family | None:
    """
    The quotient of a term ``h``, and a basis of the rational ``u`` with ``operator(u*h) = 0``.

    The basis is not empty. ``None`` proves that there is no hypergeometric solution over the
    algebraic closure; ``FieldTooSmall`` is raised only if there is one over a larger field.
    """
    operator = operator.normalized
    if operator.order < 2:
        first, last = operator.coefficients[0], operator.coefficients[-1]
        return (-first / last, [ONE]) if operator.order else None
    if not newton_polygon(operator):
        return None
    signs = possible_signs(operator)
    if family := _first_family(operator, signs):
        return family
    growths = valuation_growths(operator)
    candidates = (q for q in candidate_quotients(operator, growths) if q not in signs)
    if family := _first_family(operator, candidates):
        return family
    if factors := next(_suspects(operator, growths), None):
        _ask_for_larger_field(operator, factors)
    return None
