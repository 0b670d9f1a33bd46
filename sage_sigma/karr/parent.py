"""ΠΣ*-fields as Sage parents."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.categories.fields import Fields
from sage.misc.latex import latex
from sage.rings.rational_field import QQ
from sage.structure.category_object import normalize_names
from sage.structure.unique_representation import UniqueRepresentation

from ..arithmetic.number_field import RATIONALS
from ..arithmetic.polynomials import ALGEBRAIC_SLOT
from ..arithmetic.rational_functions import ZERO, RationalFunction
from ..errors import LimitError, PoleError, SigmaError, UnsupportedError
from ..rings.sage_parents import DifferenceParent
from .conversion import constant_field
from .element import PiSigmaElement
from .pairs import Pair
from .quotients import power_as_quotient
from .solver import separated, solve
from .telescoping import telescopers
from .tower import Extension, Tower
from .zeros import Nonvanishing, nonvanishing


class NewConstantsError(SigmaError):
    """
    An extension would add constants, as ``element`` of the smaller field shows.

    For a sum, ``element`` is an antidifference. For a product, its quotient under the shift is
    that of the product to the power ``exponent``.

    EXAMPLES::

        sage: F = PiSigmaField().product_extension('p', 4)
        sage: try:
        ....:     F.product_extension('t', 2)
        ....: except NewConstantsError as error:
        ....:     error, error.element, error.exponent
        (NewConstantsError('t^2/(p) would be a new constant'), p, 2)
    """

    def __init__(self, message: str, element: Any = None, exponent: int = 1) -> None:
        super().__init__(message)
        self.element, self.exponent = element, exponent


class PiSigmaField(DifferenceParent):
    r"""
    A field of sums and products with the shift `\sigma`, whose constants are ``constants``.

    ``constants`` is ``QQ`` or a field of rational functions over it. Each extension gives a new
    field, into which the smaller ones coerce.

    EXAMPLES::

        sage: F = PiSigmaField(QQ).sum_extension('k', 1); k = F.gen()
        sage: G = F.sum_extension('H', 1/(k + 1)); H = G.gen(); G
        PiSigma field over Rational Field with k -> k + 1, H -> H + 1/(k + 1)
        sage: g = G.telescope(k*H); g.sigma() - g
        k*H
        sage: g(11) - g(1) == sum(i*S(1, i) for i in range(1, 11))
        True
        sage: TestSuite(G).run()
    """

    Element = PiSigmaElement

    @staticmethod
    def __classcall__(cls: type, constants: Any = QQ, step: Any = None) -> Any:
        if step is None:
            constants = constant_field(constants)
        return UniqueRepresentation.__classcall__(cls, constants, step)

    def __init__(self, constants: Any, step: Any) -> None:
        self._below = None if step is None else constants
        self.tower = Tower()
        names: tuple[str, ...] = ()
        if step is None:
            known = () if constants is QQ else constants.variable_names()
        else:
            name, is_product, value, start, initial = step
            names, known = (*constants.variable_names(), name), (*constants.slots, name)
            make = Extension.product if is_product else Extension.sum
            top = make(len(constants.slots), Pair.of(value.value), start, initial.value)
            self.tower = Tower(constants.tower, top)
        if len(known) >= ALGEBRAIC_SLOT:
            raise LimitError(f"more than {ALGEBRAIC_SLOT - 1} symbols and generators are needed")
        slots = {name: slot for slot, name in enumerate(known)}
        super().__init__(names, slots, RATIONALS, lambda _: Fields().Infinite())

    def _rules(self, show: Any, arrow: str) -> str:
        rules = []
        for t, extension in zip(self.gens(), self.tower.generators.values()):
            if extension.beta:
                rules.append(f"{show(t)} {arrow} {show(t)} + {show(t.sigma() - t)}")
            else:
                rules.append(f"{show(t)} {arrow} {show(t.sigma())}")
        return ", ".join(rules)

    def _repr_(self) -> str:
        rules = self._rules(repr, "->")
        return f"PiSigma field over {self.base()}" + (f" with {rules}" if rules else "")

    def _latex_(self) -> str:
        rules = self._rules(latex, r"\mapsto")
        return str(latex(self.base())) + (rf"\left({rules}\right)" if rules else "")

    def to_fraction(self, value: RationalFunction) -> Any:
        return self.fractions.to_sage(value)

    def constant(self, value: RationalFunction) -> Any:
        return self.constants.to_sage(value)

    def _element_constructor_(self, value: Any = 0) -> Any:
        if isinstance(value, PiSigmaElement):
            if self.has_coerce_map_from(value.parent()):
                return self.wrap(value.value)
            if not value.parent().has_coerce_map_from(self):
                raise TypeError(f"{value} lies in a different tower")
            value = repr(value)
        return self.wrap(self.fractions.from_sage(value))

    def _coerce_map_from_(self, other: Any) -> Any:
        if isinstance(other, PiSigmaField):
            return self._below is not None and bool(self._below.has_coerce_map_from(other))
        return super()._coerce_map_from_(other)

    def _an_element_(self) -> Any:
        return sum(self.gens(), self(2))

    def some_elements(self) -> list[Any]:
        return [self.zero(), self.one(), *self.gens(), ~self.an_element()]

    def regular_from(self, element: Any, nonzero: bool = False) -> Nonvanishing:
        """From where on an element has no pole and, if that is asked, no zero."""
        value = element.value
        factors = value.factored()[1] if nonzero else value.denominator
        found = [nonvanishing(self.tower, factor) for factor in factors]
        first = max([self.tower.start_of(value.slots), *(each.first for each in found)])
        return Nonvanishing(first, min((c for _, c in found if c is not None), default=None))

    def _extension(self, name: Any, is_product: bool, value: Any, start: Any, initial: Any) -> Any:
        [name] = normalize_names(1, str(name))
        if name in self.slots:
            raise UnsupportedError(f"the name {name} is taken")
        if start is None:
            start = self.regular_from(value, is_product).first
        step = name, is_product, value, int(start), self(self.base()(initial))
        return PiSigmaField(self, step)

    def sum_extension(self, name: Any, beta: Any, start: Any = None, initial: Any = 0) -> Any:
        r"""
        Adjoin `t` with `\sigma(t) = t + \beta`, and the value ``initial`` at ``start``.

        By default it starts after the last pole of `\beta` that is found.

        EXAMPLES::

            sage: F = PiSigmaField().sum_extension('k', 1); k = F.gen()
            sage: F.sum_extension('H', 1/(k + 1)).gen()(4)
            25/12
            sage: F.sum_extension('t', 1/((k + 1)*(k + 2)))
            Traceback (most recent call last):
            ...
            NewConstantsError: t - (k/(k + 1)) would be a new constant
        """
        if (witness := self.telescope(beta)) is not None:
            raise NewConstantsError(f"{name} - ({witness}) would be a new constant", witness)
        return self._extension(name, False, self(beta), start, initial)

    def product_extension(self, name: Any, alpha: Any, start: Any = None, initial: Any = 1) -> Any:
        r"""
        Adjoin `t` with `\sigma(t) = \alpha t`, and the value ``initial`` at ``start``.

        By default it starts after the last zero or pole of `\alpha` that is found.

        EXAMPLES::

            sage: q = QQ['q'].gen()
            sage: F = PiSigmaField(q.parent()).product_extension('x', q); x = F.gen()
            sage: F.product_extension('p', 1 - q*x).gen()(2)
            q^3 - q^2 - q + 1
        """
        alpha = self(alpha)
        if not alpha or not self(initial):
            raise PoleError("a product has a quotient and an initial value that are not zero")
        if found := power_as_quotient(self.tower.plain, alpha.value):
            exponent, witness = found[0], self.wrap(found[1])
            power = f"{name}^{exponent}" if exponent > 1 else name
            raise NewConstantsError(
                f"{power}/({witness}) would be a new constant", witness, exponent
            )
        return self._extension(name, True, alpha, start, initial)

    def parameterized_telescope(self, summands: Sequence[Any]) -> list[tuple[list[Any], Any]]:
        r"""
        A basis of the constants `c`, each with a `g`, such that `\sum c_i f_i = \sigma(g) - g`.

        EXAMPLES::

            sage: F = PiSigmaField().sum_extension('k', 1); k = F.gen()
            sage: F.parameterized_telescope([1/k, 1/(k + 1), 1/k^2])
            [([-1, 1, 0], 1/k)]
        """
        found = telescopers(self.tower, [Pair.of(self(f).value) for f in summands])
        return [([*map(self.constant, c)], self.wrap(g.even)) for c, g in found]

    def solve(
        self, coefficients: Sequence[Any], sides: Sequence[Any] = ()
    ) -> list[tuple[list[Any], Any]]:
        r"""
        A basis of the `(c, y)` in this field with `\sum a_i \sigma^i(y) = \sum c_j f_j`.

        The `a_i` are ``coefficients`` and the `f_j` are ``sides``. The solutions with `c = 0`
        come first.

        EXAMPLES::

            sage: F = PiSigmaField().sum_extension('k', 1); k = F.gen()
            sage: G = F.sum_extension('H', 1/(k + 1)); H = G.gen()
            sage: G.solve([-H, H.sigma()], [1])
            [([0], 1/H), ([1], k/H)]
        """
        operator = tuple(self(a).value for a in coefficients)
        if not any(operator):
            raise UnsupportedError("all coefficients of the equation are zero")
        values = [self(f).value for f in sides]
        kernel, others = separated(solve(self.tower.plain, operator, values))
        found = [*((y, [ZERO] * len(sides)) for y in kernel), *others]
        return [([*map(self.constant, weights)], self.wrap(y)) for y, weights in found]
