"""The ring of words as a Sage parent. ``DifferenceRing`` adds reading and printing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.categories.commutative_algebras import CommutativeAlgebras
from sage.structure.element import CommutativeAlgebraElement

from ..arithmetic.number_field import ConstantField, using_field
from ..arithmetic.polynomials import GENERIC_SLOTS
from ..arithmetic.rational_functions import RationalFunction
from ..errors import LimitError, PoleError, UnsupportedError
from .elements import Element, antidifference
from .s_sums import Index, s_sum
from .sage_parents import DifferenceElement, DifferenceParent
from .shifts import evaluate, last_integer_pole, shift
from .telescoping import sums_of, telescopers


class NestedSumElement(DifferenceElement, CommutativeAlgebraElement):
    """A sequence in canonical form. Two are equal if they agree for all large arguments."""

    def _lmul_(self, scalar: Any) -> Any:
        return self * self.parent()(scalar)

    def __invert__(self) -> Any:
        if not self:
            raise ZeroDivisionError("division by zero")
        if self.value.as_term() is None:
            raise UnsupportedError(f"{self} is not one hypergeometric term, so it is not inverted")
        return self._new(lambda: self.value**-1)

    def __hash__(self) -> int:
        fraction = self.value.as_rational()
        return hash(self.value if fraction is None else self.parent().sage_fraction(fraction))

    def sigma(self, step: int = 1) -> Any:
        """
        The sequence shifted by ``step``.

        EXAMPLES::

            sage: R = DifferenceRing('n')
            sage: R.harmonic_sum(1).sigma()
            1/(n + 1) + S(1, n)
        """
        return self._new(lambda: shift(self.value, 0, int(step)))

    def sum(self, start: int = 1) -> Any:
        """
        The sum of the terms from ``start`` up to the variable.

        EXAMPLES::

            sage: R = DifferenceRing('n')
            sage: R.harmonic_sum(1).sum()
            (n + 1)*S(1, n) - n
        """
        if start < 0 or last_integer_pole(self.value, 0) >= start:
            raise PoleError(f"{self} is not defined at all integers from {start} on")

        def compute() -> Element:
            primitive = antidifference(self.value, 0)
            return primitive - evaluate(primitive - self.value, 0, int(start))

        return self._new(compute)

    def __call__(self, point: int) -> Any:
        """
        The exact value at an integer from 0 up, as a constant of the ring.

        EXAMPLES::

            sage: DifferenceRing('n').harmonic_sum(2, 1)(3)
            341/216
        """
        if point != int(point) or point < 0:
            raise UnsupportedError(f"a sequence has values at integers from 0 up, not at {point}")
        try:
            value = self._new(lambda: evaluate(self.value, 0, int(point)))
        except ZeroDivisionError:
            raise PoleError(f"{self} has a pole at {point}") from None
        fraction = value.value.as_rational()
        return value if fraction is None else self.parent().sage_constant(fraction)


class NestedSumRing(DifferenceParent):
    """Nested sums over hypergeometric terms in ``variable``, with generic ``parameters``."""

    Element: Any = NestedSumElement

    def __init__(self, variable: str, parameters: tuple[str, ...], field: ConstantField) -> None:
        self.parameters = parameters
        if len(parameters) > len(GENERIC_SLOTS):
            raise LimitError(f"more than {len(GENERIC_SLOTS)} symbols occur")
        slots = {variable: 0, **dict(zip(parameters, GENERIC_SLOTS))}
        super().__init__((variable,), slots, field, CommutativeAlgebras)

    def _repr_(self) -> str:
        return f"Difference ring of nested sums in {self.variable_name()} over {self.base_ring()}"

    def sage_fraction(self, fraction: RationalFunction) -> Any:
        return self.fractions.to_sage(fraction)

    def sage_constant(self, fraction: RationalFunction) -> Any:
        return self.constants.to_sage(fraction)

    def _element_constructor_(self, value: Any) -> Any:
        return self.wrap(Element.of(self.fractions.from_sage(value)))

    def parameterized_telescope(self, summands: Sequence[Any]) -> list[tuple[list[Any], Any]]:
        r"""
        A basis of the constants `c`, each with a `g`, such that `\sum c_i f_i = \sigma(g) - g`.

        `g` uses no sums beyond those that the summands consist of; ``sum`` adds what it needs.

        EXAMPLES::

            sage: R = DifferenceRing('n'); n = R.gen()
            sage: R.parameterized_telescope([1/n, 1/(n + 1), 1/n^2])
            [([-1, 1, 0], 1/n)]
        """
        values, spare = [self(f).value for f in summands], GENERIC_SLOTS[len(self.parameters) :]
        with using_field(self.field):
            found = telescopers(values, 0, sums_of(values, 0), spare)
        return [([*map(self.wrap, constants)], self.wrap(g)) for constants, g in found]

    def harmonic_sum(self, *indices: int) -> Any:
        """
        The harmonic sum with these non-zero indices.

        EXAMPLES::

            sage: DifferenceRing('n').harmonic_sum(1, 1)
            1/2*S(1, n)^2 + 1/2*S(2, n)
        """
        if any(index != int(index) or not index for index in indices):
            raise UnsupportedError(
                f"the indices of a harmonic sum are non-zero integers: {indices}"
            )
        signs = [RationalFunction.number(1 if index > 0 else -1) for index in indices]
        word = tuple(Index(1, 0, abs(int(i)), x) for i, x in zip(indices, signs, strict=True))
        with using_field(self.field):
            return self.wrap(s_sum(word, 0))

    def _an_element_(self) -> Any:
        return self.gen() * self.harmonic_sum(1)

    def some_elements(self) -> list[Any]:
        sums = [self.harmonic_sum(-2, 1), self.harmonic_sum(-1).sum() / (self.gen() + 1)]
        return [self.zero(), self.one(), self.an_element(), *sums]

    def is_field(self, proof: bool = True) -> bool:
        return False

    def is_integral_domain(self, proof: bool = True) -> bool:
        return False  # (1 + (-1)^n) * (1 - (-1)^n) is zero

    def _test_values(self, **options: Any) -> None:
        """Shifts, sums and products agree with the values of the sequences."""
        tester = self._tester(**options)
        for a in tester.some_elements():
            tester.assertEqual((a.sigma()(4), a.sum()(2)), (a(5), a(1) + a(2)))
            tester.assertEqual((a * self.an_element())(3), a(3) * self.an_element()(3))
