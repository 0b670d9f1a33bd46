"""The elements of a ``PiSigmaField``."""

from __future__ import annotations

from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.structure.element import FieldElement

from ..errors import PoleError
from ..rings.sage_parents import DifferenceElement
from .pairs import Pair


def _restore(parent: Any, fraction: Any) -> Any:
    return parent(fraction)


class PiSigmaElement(DifferenceElement, FieldElement):
    r"""
    A rational function of the generators of a ``PiSigmaField``. Calling it gives its exact value.

    EXAMPLES::

        sage: F = PiSigmaField().sum_extension('k', 1); k = F.gen()
        sage: H = F.sum_extension('H', 1/(k + 1)).gen()
        sage: f = k/H; f, f(3)
        (k/H, 18/11)
        sage: latex(f)
        \frac{k}{H}
        sage: f(0)
        Traceback (most recent call last):
        ...
        PoleError: k/H has no value at 0
    """

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.parent(), self.fraction())

    def _repr_(self) -> str:
        return repr(self.fraction())

    def _latex_(self) -> str:
        return str(latex(self.fraction()))

    def __hash__(self) -> int:
        if self.is_constant():
            return hash(self.parent().constant(self.value))
        return hash(self.value if self.value.denominator else self.fraction())

    def __invert__(self) -> PiSigmaElement:
        return self._new(self.value.inverse)

    def __call__(self, point: Any) -> Any:
        try:
            value = self.parent().tower.value(Pair.of(self.value), int(ZZ(point)))
        except ZeroDivisionError:
            raise PoleError(f"{self} has no value at {point}") from None
        return self.parent().constant(value)

    def fraction(self) -> Any:
        """
        The element in Sage's field of rational functions, which has no shift.

        EXAMPLES::

            sage: k = PiSigmaField().sum_extension('k', 1).gen()
            sage: (1/k + 1).fraction().numerator()
            k + 1
        """
        return self.parent().to_fraction(self.value)

    def sigma(self, steps: Any = 1) -> PiSigmaElement:
        """
        The shift by any integer.

        EXAMPLES::

            sage: F = PiSigmaField().sum_extension('k', 1); k = F.gen()
            sage: p = F.product_extension('p', k + 1).gen()
            sage: p.sigma(), p.sigma(-1)
            (k*p + p, p/k)
        """
        return self.parent().wrap(self.parent().tower.plain.shift(self.value, int(ZZ(steps))))

    def is_constant(self) -> bool:
        """
        Whether the shift fixes the element.

        EXAMPLES::

            sage: k = PiSigmaField().sum_extension('k', 1).gen()
            sage: k.is_constant(), (k.sigma() - k).is_constant()
            (False, True)
        """
        return bool(self.parent().tower.plain.is_constant(self.value))
