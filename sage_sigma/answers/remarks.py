"""What a region asks beyond bounds on the parameters, in the user's symbols."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from sage.functions.other import abs_symbolic, imag_part, real_part
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi
from sage.symbolic.expression import Expression

from ..arithmetic.polynomials import SPARE_SLOT, constant_term, content, to_fraction
from ..arithmetic.rational_functions import ONE, RationalFunction
from ..errors import UnsupportedError
from ..multisums.fourier import whole_angle
from ..multisums.regions import Assumption, Region
from ..multisums.sizes import angle_of, is_met
from ..rings.elements import Element
from ..rings.exponentials import is_real
from ..rings.products import Term
from ..translation.writer import Variables, Writer
from .conditions import Conditions


def _split_angle(angle: Element, writer: Writer) -> tuple[Expression, Expression, Expression]:
    """``x`` and real numbers ``a`` and ``b`` with ``angle = a*x + b``."""
    terms = sorted((term for term, _ in angle if not is_real(Element.of(term))), key=repr)
    fixed = [Term(ONE * x, m) for (c, m) in terms if (x := _constant_in(c))]
    moving = Element.sum(map(Element.of, terms)) - Element.sum(map(Element.of, fixed))
    leading = terms[0].coefficient.numerator
    unit = abs(content(leading)) * (1 if leading.leading_coefficient() > 0 else -1)
    scale = Element.of(Term(ONE * unit, terms[0].monomial))
    symbolic, factor, offset = (
        writer.write(x, {}) for x in (moving * scale**-1, scale, angle - moving)
    )
    return symbolic, factor, offset


def _constant_in(value: RationalFunction) -> Fraction:
    return Fraction(0) if value.denominator else to_fraction(constant_term(value.numerator))


def _on_angle(angle: Element, is_strict: bool, writer: Writer) -> Expression:
    """The condition that ``exp(I*angle)`` lies in the unit disc."""
    symbolic, scale, _ = _split_angle(angle, writer)
    side = imag_part(symbolic, hold=True)
    if float(scale) > 0:
        return side > 0 if is_strict else side >= 0
    return side < 0 if is_strict else side <= 0


def _windows(region: Region, writer: Writer) -> dict[str, list[Expression]]:
    """The narrowest bounds on each real angle, by its text."""
    bounds: dict[str, tuple[list[Expression], list[Expression]]] = defaultdict(lambda: ([], []))
    for kind, point in sorted(region.assumptions, key=lambda x: x.kind != "turn"):
        if "turn" in kind and (angle := whole_angle(point, writer.reader.symbols)) is not None:
            x, scale, offset = _split_angle(angle, writer)
            low, high = sorted([-offset / scale, (2 * pi - offset) / scale], key=float)
            bounds[str(x)][0].append(x > low if kind == "turn" else x >= low)
            bounds[str(x)][1].append(x < high if kind == "turn" else x <= high)
    return {
        text: [pick(side, key=lambda x: float(x.rhs())) for pick, side in zip((max, min), sides)]
        for text, sides in bounds.items()
    }


def _relation(assumption: Assumption, writer: Writer, variables: Variables) -> Expression:
    kind, value = assumption
    sign = 1 if value.numerator.leading_coefficient() > 0 else -1
    if kind != "negative":
        angle = angle_of(value, writer.reader.symbols)
        if angle is not None and not is_real(angle):
            return _on_angle(angle, kind == "small", writer)
        return abs_symbolic(writer.real_form(writer.fraction(value * sign, {}), {}), hold=True) < 1
    symbolic = value - _constant_in(value)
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
    windows = _windows(region, writer)
    yield from (relation for window in windows.values() for relation in window)
    real = {f"imag_part({text})" for text in windows}
    for assumption in region.assumptions:
        if assumption.kind == "roots":
            yield from _on_roots(assumption, writer)
        if assumption.kind not in ("small", "bounded", "negative"):
            continue
        verdict = is_met(assumption, writer.reader.symbols)
        if verdict is None:
            relation = _relation(assumption, writer, variables)
            if assumption.kind != "bounded" or str(relation.lhs()) not in real:
                yield relation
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
