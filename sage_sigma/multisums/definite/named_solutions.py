"""Solutions of a recurrence among the named sequences that its sum is made of."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import combinations_with_replacement, islice, product

from ...arithmetic.linear_forms import Form
from ...arithmetic.polynomials import SPARE_SLOT
from ...arithmetic.rational_functions import ZERO, RationalFunction
from ...arithmetic.residues import root
from ...errors import UnsupportedError
from ...recurrences.operators import Operator
from ...rings.elements import Element, Key, normalized
from ...rings.monomials import Monomial
from ...rings.products import is_constant, product_of
from ...rings.recurrent import RecurrentSequence
from ..germs import Germ

_SHIFTS = (0, 1)
_MOST_CANDIDATES = 30


def closed_under_shifts(element: Element, slot: int) -> list[Element]:
    """The terms with members of sequences, in groups whose span the shift keeps."""
    groups: dict[object, dict[Key, RationalFunction]] = defaultdict(dict)
    for (monomial, words), coefficient in element.terms.items():
        if members := monomial.split(slot)[0].members:
            families = frozenset((m.sequence, *(x.slopes for x in m.indices)) for m in members)
            others = monomial * Monomial.of(members) ** -1
            groups[families, others][monomial, words] = coefficient
    return [*map(Element, groups.values())]


def _invariant(row: list[RationalFunction], slot: int) -> RationalFunction:
    """What a recurrence of order 2 keeps when its solutions are multiplied by a product."""
    return row[1] * row[1].shift(slot, -1) / (row[0] * row[2].shift(slot, -1))


def _candidates(sequences: Collection[RecurrentSequence]) -> Iterator[RecurrentSequence]:
    """
    The sequences and their kin, with an unknown as the last argument. The other arguments are
    the given ones, or sums of them as in a convolution.
    """
    given = [x for sequence in sequences for x in sequence.arguments[:-1]]
    sums = [ZERO, *given, *(x + y for x, y in combinations_with_replacement(given, 2))]
    pool = list(dict.fromkeys(x + step for step in (0, 1, -1) for x in sums))
    for declaration in {x: None for s in sequences for x in (s.declaration, *s.declaration.kin)}:
        count = declaration.argument_count
        for others in islice(product(pool, repeat=max(count - 1, 0)), _MOST_CANDIDATES):
            yield RecurrentSequence.of(
                declaration, [*others, RationalFunction.variable(SPARE_SLOT)][:count]
            )


def _matches(
    sequence: RecurrentSequence, operator: Operator, index: Form
) -> Iterator[RecurrentSequence]:
    """The sequence at those values of the unknown that give it the operator's invariant."""
    slot, row = operator.slot, [*sequence.row(RationalFunction.of_form(index))]
    if len(row) != 3 or not all(row):
        return
    gap = _invariant(row, slot) - _invariant([*operator.coefficients], slot)
    if not gap and not sequence.arguments:
        yield sequence
    for factor, exponent in gap.factored()[1].items() if gap else ():
        is_linear = exponent > 0 and factor.degrees[SPARE_SLOT] == 1
        if is_linear and is_constant(value := root(factor, SPARE_SLOT)):
            yield RecurrentSequence.of(sequence.declaration, [*sequence.arguments[:-1], value])


def named_solutions(operator: Operator, germ: Germ) -> Iterator[Element]:
    """Products times a sequence like those in the germ's letters, that the operator kills."""
    slot, coefficients = operator.slot, operator.coefficients
    members = (m for part in germ.pending for a in part.word for m in a.term.monomial.members)
    found = {m.sequence: None for m in members if isinstance(m.sequence, RecurrentSequence)}
    if len(coefficients) != 3 or not all(coefficients):
        return
    for step, candidate in product(_SHIFTS, _candidates(found)):
        index = Form.variable(slot) + step
        for match in _matches(candidate, operator, index):
            with suppress(UnsupportedError, ZeroDivisionError):
                match.require_regular()
                first, middle, _ = match.row(RationalFunction.of_form(index))
                quotient = middle * coefficients[0] / (first * coefficients[1])
                scale = product_of(quotient.shift(slot, -1), slot)
                yield from (normalized(x.element(index)) * scale for x in match.relatives)
