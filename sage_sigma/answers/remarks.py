"""What a region asks beyond bounds on the parameters, in the user's symbols."""

from __future__ import annotations

from collections.abc import Iterator

from sage.functions.other import abs_symbolic, imag_part, real_part
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression

from ..arithmetic.polynomials import SPARE_SLOT, constant_term, content, to_fraction
from ..arithmetic.rational_functions import RationalFunction
from ..errors import UnsupportedError
from ..multisums.regions import Assumption, Region
from ..multisums.sizes import angle_of, is_met
from ..rings.elements import Element
from ..rings.exponentials import is_real
from ..translation.writer import Variables, Writer
from .conditions import Conditions


def _on_angle(angle: Element, is_strict: bool, writer: Writer) -> Expression:
    """The condition that ``exp(I*angle)`` lies in the unit disc."""
    terms = [term for term, _ in angle if not is_real(Element.of(term))]
    leading = terms[0].coefficient.numerator
    scale = abs(content(leading)) * (1 if leading.leading_coefficient() > 0 else -1)
    moving = Element.sum(map(Element.of, terms)) * (1 / scale)
    side = imag_part(writer.write(moving, {}), hold=True)
    if scale > 0:
        return side > 0 if is_strict else side >= 0
    return side < 0 if is_strict else side <= 0


def _relation(assumption: Assumption, writer: Writer, variables: Variables) -> Expression:
    kind, value = assumption
    sign = 1 if value.numerator.leading_coefficient() > 0 else -1
    if kind != "negative":
        angle = angle_of(value, writer.reader.symbols)
        if angle is not None and not is_real(angle):
            return _on_angle(angle, kind == "small", writer)
        return abs_symbolic(writer.fraction(value * sign, {}), hold=True) < 1
    symbolic = value - (0 if value.denominator else to_fraction(constant_term(value.numerator)))
    side = real_part(writer.expanded(symbolic * sign, variables), hold=True)
    bound = writer.expanded((symbolic - value) * sign, {})
    return side < bound if sign > 0 else side > bound


def _on_roots(assumption: Assumption, writer: Writer) -> Iterator[Expression]:
    constant, middle, leading = assumption.value.coefficients(SPARE_SLOT)
    centre = middle / (leading * -2)
    unit, factors = (centre * centre - constant / leading).factored()
    outside = RationalFunction.of_factors({f: e // 2 for f, e in factors.items()})
    inside = unit * RationalFunction.of_factors({f: e % 2 for f, e in factors.items()})
    root = writer.fraction(outside, {}) * writer.expanded(inside, {}) ** QQ((1, 2))
    for sign in (1, -1):
        yield abs_symbolic(writer.fraction(centre, {}) + sign * root, hold=True) < 1


def _open_relations(region: Region, writer: Writer, variables: Variables) -> Iterator[Expression]:
    """The assumptions that hold a symbol; those on numbers are decided."""
    for assumption in (x for x in region.assumptions if not x.is_trusted):
        if assumption.kind == "roots":
            yield from _on_roots(assumption, writer)
            continue
        verdict = is_met(assumption, writer.reader.symbols)
        if verdict is None:
            yield _relation(assumption, writer, variables)
        elif not verdict:
            relation = _relation(assumption, writer, variables)
            raise UnsupportedError(f"a limit is known only if {relation}, which is false")


def _caveat(trusted: Assumption, writer: Writer) -> str:
    if trusted.kind == "zero":
        return "a constant on which convergence rests is zero to 48 digits, which is no proof"
    return f"termwise expansion in {writer.expanded(trusted.value, {})} was tested, not proved"


def remarks_of(region: Region, writer: Writer, variables: Variables) -> Conditions:
    """The region's assumptions, caveats and denominators, with ``variables`` for the slots."""
    return Conditions() & Conditions(
        nonzero=[writer.polynomial(factor.polynomial, variables) for factor in region.nonzero],
        assumptions=[*_open_relations(region, writer, variables)],
        caveats=[_caveat(x, writer) for x in region.assumptions if x.is_trusted],
    )
