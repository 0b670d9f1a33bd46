"""What the difference rings and fields share as parents of Sage."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.coerce_exceptions import CoercionException
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.unique_representation import UniqueRepresentation

from ..arithmetic.number_field import ConstantField, using_field
from ..arithmetic.sage_fractions import SageFractions


class DifferenceElement:
    """The arithmetic of an element of Sage whose ``value`` is in canonical form."""

    parent: Callable[[], Any]

    def __init__(self, parent: DifferenceParent, value: Any) -> None:
        super().__init__(parent)  # type: ignore[call-arg]
        self.value = value

    def _new(self, compute: Callable[[], Any]) -> Any:
        with using_field(self.parent().field):
            return self.parent().wrap(compute())

    def _add_(self, other: DifferenceElement) -> Any:
        return self._new(lambda: self.value + other.value)

    def _neg_(self) -> Any:
        return self._new(lambda: -self.value)

    def _mul_(self, other: DifferenceElement) -> Any:
        return self._new(lambda: self.value * other.value)

    def _div_(self, other: Any) -> Any:
        return self * ~other

    def __bool__(self) -> bool:
        return bool(self.value)

    def _richcmp_(self, other: DifferenceElement, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return (self.value == other.value) == (op == op_EQ)


class DifferenceParent(UniqueRepresentation, Parent):
    """
    A ring with a shift ``sigma`` that extends Sage's rational functions in ``slots``' names.

    Those of them that are not among ``names`` are constants, and generate the base ring.
    """

    def __init__(
        self, names: tuple[str, ...], slots: Mapping[str, int], field: ConstantField, category: Any
    ) -> None:
        def fractions(chosen: Sequence[str]) -> SageFractions:
            ring = PolynomialRing(field.sage_field, chosen) if chosen else field.sage_field
            return SageFractions(ring.fraction_field(), [slots[name] for name in chosen], field)

        self.field, self.slots = field, slots
        self.fractions = fractions([*slots])
        self.constants = fractions([name for name in slots if name not in names])
        base = self.constants.parent
        Parent.__init__(self, base, names=names, category=category(base))

    def wrap(self, value: Any) -> Any:
        return self.element_class(self, value)

    def rational_functions(self) -> Any:
        """
        Sage's field of rational functions in the generators and the symbols. It coerces to here.

        EXAMPLES::

            sage: DifferenceRing('n', 'x').rational_functions()
            Fraction Field of Multivariate Polynomial Ring in n, x over Rational Field
            sage: PiSigmaField().sum_extension('k', 1).gen() - QQ['k'].gen()
            0
        """
        return self.fractions.parent

    def _coerce_map_from_(self, other: Any) -> Any:
        if self.rational_functions().has_coerce_map_from(other):
            return True
        # Rational functions over the base go in by evaluation, as Sage cannot always flatten them.
        ring = PolynomialRing(self.base(), self.variable_names()) if self.ngens() else self.base()
        if isinstance(other, FractionField_generic) and self.has_coerce_map_from(other.ring()):
            return lambda _, x: self(x.numerator()) / self(x.denominator())
        return ring.has_coerce_map_from(other) and (lambda _, x: self(ring(x)(*self.gens())))

    def _pushout_(self, other: Any) -> None:
        """Sage would build polynomials over this ring, in which one name has two meanings."""
        shared = self.slots.keys() & other.gens_dict_recursive().keys()
        if shared and not (self.has_coerce_map_from(other) or other.has_coerce_map_from(self)):
            raise CoercionException(f"{min(shared)} has another meaning in {other}")

    def ngens(self) -> int:
        return len(self.variable_names())

    def gens(self) -> tuple[Any, ...]:
        return tuple(self(self.rational_functions().gens_dict()[x]) for x in self.variable_names())

    def gen(self, index: int = -1) -> Any:
        """
        A generator, by default the last one.

        EXAMPLES::

            sage: F = PiSigmaField().sum_extension('k', 1).product_extension('p', 2)
            sage: F.gen(), F.gen(0), DifferenceRing('n').gen().sigma()
            (p, k, n + 1)
        """
        return self.gens()[index]

    def characteristic(self) -> Any:
        return ZZ.zero()

    def telescope(self, summand: Any) -> Any:
        r"""
        A `g` with `\sigma(g) - g` equal to ``summand``, or ``None`` if there is none.

        It is sought as in ``parameterized_telescope``.

        EXAMPLES::

            sage: F = PiSigmaField().sum_extension('k', 1); k = F.gen()
            sage: F.telescope(1/(k*(k + 1))), F.telescope(1/k)
            (-1/k, None)
        """
        return next((g / c for [c], g in self.parameterized_telescope([summand])), None)

    def _test_shift(self, **options: Any) -> None:
        """The shift is an automorphism that fixes the base, and certificates hold."""
        tester = self._tester(**options)
        constant = self(self.base().an_element())
        for a in tester.some_elements():
            tester.assertEqual(a.sigma().sigma(-1), a)
            g = self.telescope(difference := a.sigma() - a)
            tester.assertTrue(g is None or g.sigma() - g == difference)
            for b in tester.some_elements():
                tester.assertEqual((a * b + constant).sigma(), a.sigma() * b.sigma() + constant)

    def _test_rational_functions(self, **options: Any) -> None:
        """The coercion from Sage's rational functions is a homomorphism."""
        tester, field = self._tester(**options), self.rational_functions()
        for a in (field.an_element(), *field.gens()):
            tester.assertEqual(self.coerce((a + 2) / (a**2 + 3)) * (self(a) ** 2 + 3), self(a) + 2)
