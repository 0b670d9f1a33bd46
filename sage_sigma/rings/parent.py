"""The ring of words as a Sage parent. The symbolic layer adds reading and printing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.categories.commutative_algebras import CommutativeAlgebras
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.element import CommutativeAlgebraElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.unique_representation import UniqueRepresentation

from ..arithmetic.number_field import ConstantField, using_field
from ..arithmetic.polynomials import GENERIC_SLOTS
from ..arithmetic.rational_functions import RationalFunction
from ..errors import PoleError, UnsupportedError
from .elements import Element, antidifference
from .s_sums import Index, s_sum
from .shifts import evaluate, last_integer_pole, shift


class NestedSumElement(CommutativeAlgebraElement):
    """A sequence in canonical form. Two are equal if they agree for all large arguments."""

    def __init__(self, parent: NestedSumRing, value: Element) -> None:
        CommutativeAlgebraElement.__init__(self, parent)
        self.value = value

    def _new(self, compute: Callable[[], Element]) -> Any:
        parent = self.parent()
        with using_field(parent.field):
            return parent.element_class(parent, compute())

    def _add_(self, other: NestedSumElement) -> Any:
        return self._new(lambda: self.value + other.value)

    def _neg_(self) -> Any:
        return self._new(lambda: -self.value)

    def _mul_(self, other: NestedSumElement) -> Any:
        return self._new(lambda: self.value * other.value)

    def _lmul_(self, scalar: Any) -> Any:
        return self * self.parent()(scalar)

    def _div_(self, other: NestedSumElement) -> Any:
        return self * ~other

    def __invert__(self) -> Any:
        if not self:
            raise ZeroDivisionError("division by zero")
        if self.value.as_term() is None:
            raise UnsupportedError(f"{self} is not one hypergeometric term, so it is not inverted")
        return self._new(lambda: self.value**-1)

    def __bool__(self) -> bool:
        return bool(self.value)

    def __hash__(self) -> int:
        fraction = self.value.as_rational()
        return hash(self.value if fraction is None else self.parent().sage_fraction(fraction))

    def _richcmp_(self, other: NestedSumElement, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return (self.value == other.value) == (op == op_EQ)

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


class NestedSumRing(UniqueRepresentation, Parent):
    """Nested sums over hypergeometric terms in ``variable``, with generic ``parameters``."""

    Element: Any = NestedSumElement

    def __init__(self, variable: str, parameters: tuple[str, ...], field: ConstantField) -> None:
        self.field, self.parameters = field, parameters
        self._slots = [0, *GENERIC_SLOTS[: len(parameters)]]
        self._polynomials = PolynomialRing(field.sage_field, [variable, *parameters])
        constants = field.sage_field
        if parameters:
            constants = PolynomialRing(constants, list(parameters)).fraction_field()
        Parent.__init__(self, constants, names=(variable,), category=CommutativeAlgebras(constants))

    def _repr_(self) -> str:
        return f"Difference ring of nested sums in {self.variable_name()} over {self.base_ring()}"

    def rational_functions(self) -> Any:
        """
        Sage's field of rational functions in the variable and the parameters.

        EXAMPLES::

            sage: DifferenceRing('n', 'x').rational_functions()
            Fraction Field of Multivariate Polynomial Ring in n, x over Rational Field
        """
        return self._polynomials.fraction_field()

    def sage_fraction(self, fraction: RationalFunction) -> Any:
        with using_field(self.field):
            parts = fraction.numerator, fraction.expanded_denominator()
        top, bottom = (
            self.field.to_sage_polynomial(p, self._slots, self._polynomials) for p in parts
        )
        return self.rational_functions()(top) / bottom

    def sage_constant(self, fraction: RationalFunction) -> Any:
        value = self.sage_fraction(fraction)
        point = [self.base_ring().zero(), *(self.base_ring().gens() if self.parameters else ())]
        top, bottom = map(self._polynomials, (value.numerator(), value.denominator()))
        return self.base_ring()(top(*point) / bottom(*point))

    def _coerce_map_from_(self, other: Any) -> bool:
        return bool(self.rational_functions().has_coerce_map_from(other))

    def _element_constructor_(self, value: Any) -> Any:
        fraction = self.rational_functions()(value)
        parts = fraction.numerator(), fraction.denominator()
        top, bottom = (
            RationalFunction(self.field.from_sage_polynomial(p, self._slots)) for p in parts
        )
        with using_field(self.field):
            return self.element_class(self, Element.of(top / bottom))

    def ngens(self) -> int:
        return 1

    def gen(self, index: int = 0) -> Any:
        """
        The variable.

        EXAMPLES::

            sage: DifferenceRing('n').gen().sigma()
            n + 1
        """
        return self.gens()[index]

    def gens(self) -> tuple[Any]:
        return (self.element_class(self, Element.of(RationalFunction.variable(0))),)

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
            return self.element_class(self, s_sum(word, 0))

    def _an_element_(self) -> Any:
        return self.gen() * self.harmonic_sum(1)

    def some_elements(self) -> list[Any]:
        sums = [self.harmonic_sum(-2, 1), self.harmonic_sum(-1).sum() / (self.gen() + 1)]
        return [self.zero(), self.one(), self.an_element(), *sums]

    def characteristic(self) -> Any:
        return ZZ.zero()

    def is_field(self, proof: bool = True) -> bool:
        return False

    def is_integral_domain(self, proof: bool = True) -> bool:
        return False  # (1 + (-1)^n) * (1 - (-1)^n) is zero

    def _test_sigma(self, **options: Any) -> None:
        """The shift is a ring automorphism that agrees with evaluation."""
        tester = self._tester(**options)
        for a in tester.some_elements():
            tester.assertEqual(a.sigma().sigma(-1), a)
            tester.assertEqual(a.sigma()(4), a(5))
            tester.assertEqual(a.sum() - a.sum().sigma(-1), a)
            for b in tester.some_elements():
                tester.assertEqual((a * b).sigma(), a.sigma() * b.sigma())
                tester.assertEqual((a * b)(3), a(3) * b(3))
