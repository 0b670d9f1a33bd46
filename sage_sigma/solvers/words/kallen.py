"""
Double series that grow like Appell's F4, whose answers hold ``sqrt((1 - x - y)^2 - 4*x*y)``.

With ``x = -u/((1 - u)*(1 - v))`` and ``y = -v/((1 - u)*(1 - v))`` that root is rational, and the
binomial theorem turns the series into one in ``u`` and ``v`` whose coefficients are finite sums.
Where ``sqrt(abs(x)) + sqrt(abs(y)) < 1``, each of ``u``, ``v`` and ``u*v`` has a real part below 1.
So an answer that is singular only where one of them is 1 holds on that whole region.
"""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence

from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ...arithmetic.factors import Factor
from ...arithmetic.rational_functions import ZERO, RationalFunction
from ...arithmetic.residues import residue
from ...errors import UnsupportedError
from ...multisums.powers import as_coefficient
from ...notation.construction import add_all, as_integer, multiply_all, unpacked
from ...notation.families.iterated_integrals import as_goncharov
from ...notation.functions import Sum, free_symbols, substitute
from ...notation.quantifiers import unused_variant
from ...notation.syntax import function_name, is_rational_function
from ...notation.vocabulary import CONSTANTS, call_named
from ...translation.polylog_reading import germ_of
from ...translation.workspace import Workspace, in_workspace

_REFUSAL = "the answer is not known to continue to the whole region of convergence"


def _singular_parts(call: Expression) -> Iterator[Expression]:
    """The functions at whose zeros and poles a polylogarithm branches."""
    name, last = function_name(call), call.operands()[-1]
    if name in ("hpl", "gpl"):
        yield from (
            last - letter for letter in as_goncharov(call)[1] if not letter.is_trivial_zero()
        )
    elif name in ("log", "polylog", "dilog"):
        yield last if name == "log" else 1 - last
    else:
        raise UnsupportedError(_REFUSAL)


class KallenVariables:
    """The change from the bases ``x`` and ``y`` to ``u`` and ``v``, and back."""

    def __init__(self, bailey: Sequence[Expression], taken: Sequence[Expression]) -> None:
        self.x, self.y, self.a, self.b = bailey
        names = (unused_variant(SR.symbol(name), taken) for name in ("u", "v", "p", "q", "r"))
        self.u, self.v, self._x, self._y, self._root = names
        self._taken = taken

    def forward(self, body: Expression, indices: Sequence[Expression]) -> Expression:
        """The series; the powers in front make the finite sums of F4 two of Vandermonde's."""
        (j, k), u, v, a, b = indices, self.u, self.v, self.a, self.b
        m, n = (unused_variant(SR.symbol(name), self._taken) for name in ("m", "l"))
        factors = [body, (-1) ** (j + k) / (self.x**j * self.y**k)]
        for start, length in ((a, m - j), (b, n - k)):
            factors.append(call_named("pochhammer", [start + j + k, length]))
            factors.append(1 / call_named("factorial", [length]))
        coefficient = Sum(Sum(multiply_all(factors), j, 0, m), k, 0, n)
        series = Sum(Sum(coefficient * u**m * v**n, m, 0, CONSTANTS["oo"]), n, 0, CONSTANTS["oo"])
        return (1 - u) ** a * (1 - v) ** b * series

    def is_in(self, expr: Expression) -> bool:
        return not {str(self.u), str(self.v)}.isdisjoint(map(str, free_symbols(expr)))

    def description(self) -> list[tuple[Expression, Expression]]:
        return [(symbol, self._in_bases(image)) for symbol, image in self._images().items()]

    def _images(self) -> dict[Expression, Expression]:
        below = 1 - self._x - self._y + self._root
        return {self.u: -2 * self._x / below, self.v: -2 * self._y / below}

    def _in_bases(self, expr: Expression) -> Expression:
        root = ((1 - self.x - self.y) ** 2 - 4 * self.x * self.y) ** (SR(1) / 2)
        return substitute(expr, {self._x: self.x, self._y: self.y, self._root: root})

    def backward(self, answer: Expression) -> Expression:
        return in_workspace(lambda workspace: self._moved(answer, workspace), [], [answer])

    def _moved(self, expr: Expression, workspace: Workspace) -> Expression:
        head, operands = expr.operator(), expr.operands()
        if not self.is_in(expr):
            return expr
        if is_rational_function(expr):
            return self._fraction(expr, workspace)
        if head in (add_vararg, mul_vararg):
            combine = add_all if head is add_vararg else multiply_all
            rational = combine([x for x in operands if is_rational_function(x)])
            others = (x for x in operands if not is_rational_function(x))
            return combine([self._moved(x, workspace) for x in (rational, *others)])
        if head is operator.pow and (as_integer(operands[1]) or 0) > 0:
            return self._moved(operands[0], workspace) ** operands[1]
        allowed = _factors(
            self.u * self.v * (1 - self.u) * (1 - self.v) * (1 - self.u * self.v), workspace
        )
        if any(not _factors(part, workspace) <= allowed for part in _singular_parts(expr)):
            raise UnsupportedError(_REFUSAL)
        *front, last = unpacked(operands)
        moved = [
            tuple(self._moved(a, workspace) for a in x) if isinstance(x, tuple) else x
            for x in front
        ]
        return call_named(function_name(expr), [*moved, self._moved(last, workspace)])

    def _fraction(self, expr: Expression, workspace: Workspace) -> Expression:
        """The shortest of some ways to write a rational function of ``u`` and ``v``."""
        radicand = (1 - self._x - self._y) ** 2 - 4 * self._x * self._y
        [modulus] = _factors(self._root**2 - radicand, workspace)
        slot, write = workspace.reader.generic_slot(self._root), workspace.writer.fraction
        direct = _read(substitute(expr, self._images()), workspace)
        even, odd = [*residue(direct, modulus, slot).coefficients(slot), ZERO, ZERO][:2]
        forms = [
            write(direct, {}),
            write(even, {}) + write(odd, {}) * self._root,
            write(even, {}) + write(odd * _read(radicand, workspace), {}) / self._root,
        ]
        return min(map(self._in_bases, forms), key=lambda form: len(str(form)))


def _read(expr: Expression, workspace: Workspace) -> RationalFunction:
    return as_coefficient(germ_of(expr, workspace).element, workspace.symbols, "a coefficient")


def _factors(expr: Expression, workspace: Workspace) -> set[Factor]:
    return set(_read(expr, workspace).factored()[1])
