"""The elements of a ``PiSigmaField``."""

from __future__ import annotations

from typing import Any

from sage.misc.latex import latex
from sage.rings.integer_ring import ZZ
from sage.structure.element import FieldElement
from sage.structure.richcmp import op_EQ, op_NE

from ..arithmetic.rational_functions import RationalFunction
from ..errors import PoleError
from .pairs import Pair


def _restore(parent: Any, fraction: Any) -> Any:
    return parent(fraction)


class PiSigmaElement(FieldElement):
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

    def __init__(self, parent: Any, value: RationalFunction) -> None:
        FieldElement.__init__(self, parent)
        self.value = value

    def _new(self, value: RationalFunction) -> PiSigmaElement:
        return type(self)(self.parent(), value)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.parent(), self.fraction())

    def _repr_(self) -> str:
        return repr(self.fraction())

    def _latex_(self) -> str:
        return str(latex(self.fraction()))

    def __hash__(self) -> int:
        return hash(self.parent().constant(self.value) if self.is_constant() else self.value)

    def __bool__(self) -> bool:
        return bool(self.value)

    def _richcmp_(self, other: PiSigmaElement, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return (self.value == other.value) == (op == op_EQ)

    def _add_(self, other: PiSigmaElement) -> PiSigmaElement:
        return self._new(self.value + other.value)

    def _neg_(self) -> PiSigmaElement:
        return self._new(-self.value)

    def _mul_(self, other: PiSigmaElement) -> PiSigmaElement:
        return self._new(self.value * other.value)

    def _div_(self, other: PiSigmaElement) -> PiSigmaElement:
        return self._new(self.value / other.value)

    def __invert__(self) -> PiSigmaElement:
        return self._new(self.value.inverse())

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
        return self._new(self.parent().tower.plain.shift(self.value, int(ZZ(steps))))

    def is_constant(self) -> bool:
        """
        Whether the shift fixes the element.

        EXAMPLES::

            sage: k = PiSigmaField().sum_extension('k', 1).gen()
            sage: k.is_constant(), (k.sigma() - k).is_constant()
            (False, True)
        """
        return bool(self.parent().tower.plain.is_constant(self.value))
