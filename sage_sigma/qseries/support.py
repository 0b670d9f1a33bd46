"""
Sums over the whole support of q-binomials, whose recurrences have no border terms.

Such a summand is the value at ``t = 1`` of a rational function of ``t`` with the same quotients, in
which ``t*q^k`` stands for ``q^k``. A telescoping identity holds for that at all integers ``k``,
whatever poles its certificate has. Far outside the support the certificate is zero at ``t = 1``.
"""

from __future__ import annotations

from ..arithmetic.linear_forms import Form
from ..arithmetic.rational_functions import RationalFunction
from ..errors import UnsupportedError
from ..multisums.evaluator import Chart, Evaluator
from ..multisums.regions import Region
from ..multisums.special_functions import integer_form
from ..multisums.tree import Add, Call, Multiply, Node, Power, Summation, Value, Variable
from .functions import single_base, split_start
from .powers import Powers, exact_logarithm
from .terms import as_fraction

_OTHER = "the sum does not run over the whole support of q-binomials"


def _is_natural_power(node: Node) -> bool:
    exponent = node.children[1] if isinstance(node, Power) else None
    fraction = exponent.element.as_rational() if isinstance(exponent, Value) else None
    return fraction is not None and (fraction.as_integer() or 0) > 0


def _has_one_formula(node: Node, index: str) -> bool:
    """Whether the germ is the value for indices of either sign, on each residue class."""
    if index not in node.variables or isinstance(node, Variable):
        return True
    is_smooth = isinstance(node, Add | Multiply) or (
        isinstance(node, Call) and node.name == "floor"
    )
    if isinstance(node, Power):
        base = node.children[0]
        is_smooth = _is_natural_power(node) or (not base.variables and str(base) != "0")
    return is_smooth and all(_has_one_formula(child, index) for child in node.children)


def _binomials(node: Node, index: str) -> list[Call]:
    if _has_one_formula(node, index):
        return []
    if isinstance(node, Multiply) or _is_natural_power(node):
        return [call for child in node.children for call in _binomials(child, index)]
    is_binomial = isinstance(node, Call) and node.name == "qbinomial"
    if not is_binomial or not all(_has_one_formula(child, index) for child in node.children):
        raise UnsupportedError(_OTHER)
    return [node]  # type: ignore[list-item]


def _fixed_factors(node: Node, index: str) -> list[Node]:
    """The largest parts without the index."""
    if index not in node.variables:
        return [node]
    return [part for child in node.children for part in _fixed_factors(child, index)]


def _lengths(ring: Powers, values: list[RationalFunction]) -> tuple[Form, Form]:
    """``k`` and ``n - k``, for the arguments of the node of ``qbinomial(n, k, q)``."""
    start, base, length = values
    sign, root, step = single_base(ring, base)
    constant, offset = split_start(ring, start, root)
    exponent = exact_logarithm(constant, root)
    if sign < 0 or step < 0 or exponent is None or exponent % step:
        raise UnsupportedError(_OTHER)
    return integer_form(length), (offset + exponent).floor_divide(step) - 1


def whole_support(
    ring: Powers, terms: Evaluator, node: Summation, chart: Chart, slot: int, width: int
) -> Region:
    """Where the range holds the support, on each class of the index modulo ``width``."""
    region = Region()

    def value(part: Node, there: Chart) -> RationalFunction:
        germ = terms.closed(part, there)
        region.include(germ.region)
        return as_fraction(ring, germ.element)

    calls = _binomials(node.body, node.index)
    lower, upper = (integer_form(value(end, chart)) for end in node.children[1:])
    for residue in range(width):
        there = {**chart, node.index: Form.variable(slot) * width + residue}
        for factor in _fixed_factors(node.body, node.index):
            region.include(terms.closed(factor, there).region)
        pairs = [_lengths(ring, [value(x, there) for x in call.children]) for call in calls]
        if any((a + b).slope(slot) or (a + b).sign < 0 for a, b in pairs):
            raise UnsupportedError(_OTHER)
        for a, b in pairs:
            region.require(a + b)
        for sign, beyond in ((1, lower - 1 - residue), (-1, upper + 1 - residue)):
            edges = (x for pair in pairs for x in pair if x.slope(slot) * sign > 0)
            there_too = (x.substitute(slot, Form()) * width + beyond * x.slope(slot) for x in edges)
            if not (margins := [-x - 1 for x in there_too if (-x - 1).sign >= 0]):
                raise UnsupportedError(_OTHER)
            region.require(max(margins, key=lambda x: (min((*x.slopes, 0)), x.constant)))
    if any(form.slope(slot) for form in region.forms):
        raise UnsupportedError(_OTHER)
    return region
