"""Members of sequences as germs."""

from __future__ import annotations

from functools import partial

from ...arithmetic.linear_forms import Form
from ...arithmetic.rational_functions import RationalFunction
from ...errors import PoleError, UnsupportedError
from ...rings.elements import Element, normalized
from ...rings.reciprocals import binomial_reciprocal
from ...rings.recurrent import Declaration, RecurrentSequence
from ...rings.sequences import Indexed, Indices, Unspecified
from ..germs import Germ
from ..special_functions import FUNCTIONS, integer_form, split_linear


def member_germ(sequence: Indexed, indices: Indices) -> Germ:
    """The member in normal form, with the region where that holds."""
    if (border := sequence.border(indices)) is not None:
        return border  # type: ignore[no-any-return]
    try:
        if any(form.sign < 0 for form in sequence.domain(indices)):
            raise ZeroDivisionError
        germ = Germ(normalized(Element.of(sequence.term(indices))))
    except ZeroDivisionError:
        raise PoleError(f"{sequence.name} is not defined at this index") from None
    germ.region.require_regular(germ.element)
    return germ.requiring(*sequence.domain(indices))


def recurrent_germ(
    declaration: Declaration, index: RationalFunction, *arguments: RationalFunction
) -> Germ:
    sequence, form = RecurrentSequence.of(declaration, arguments), integer_form(index)
    if form.sign < 0 and not declaration.is_bilateral:
        raise UnsupportedError(f"{sequence.name} is taken at a negative index")
    try:
        if form.slopes:
            sequence.require_regular()
        germ = Germ(normalized(sequence.element(form)))
    except ZeroDivisionError:
        raise UnsupportedError(f"the recurrence of {sequence.name} is singular here") from None
    germ.region.require_regular(germ.element)
    return germ.requiring(*sequence.domain((form,)))


def reciprocal_member(germ: Germ) -> Germ | None:
    """The inverse of a germ that is like Binet's formula."""
    if (term := binomial_reciprocal(germ.element)) is None:
        return None
    inverse = Germ(Element.of(term)).within(germ.region)
    inverse.region.require_regular(inverse.element)
    return inverse


def _index_and_offset(argument: RationalFunction) -> tuple[Form, RationalFunction]:
    form, offset = split_linear(argument)
    whole = offset.integer_part() if offset else 0
    return form + whole, offset - whole


def _unspecified(name: str, *arguments: RationalFunction) -> Germ:
    indices, offsets = zip(*map(_index_and_offset, arguments), strict=True)
    return member_germ(Unspecified(name, offsets), indices)


def formal_call(name: str) -> str:
    """The name of the ``Call`` that stands for a formal function."""
    FUNCTIONS[key := f"formal {name}"] = partial(_unspecified, name)
    return key
